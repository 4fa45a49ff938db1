"""Nothing is overwritten, and no file's runs are taken for another's."""

import json
import shutil
from pathlib import Path

import pytest

import structtui as api
from structtui.cli.main import main
from structtui.errors import InputError
from structtui.runs.session import Session
from tests.importing.decks import ROOF, deck

ROOF_PROBLEM = """\
[truss]
E = 1000
density = 1
max_stress = 10
size = { start = 5, min = 0.1 }
nodes = [{ id = 1, x = 0, y = 0, fix = "xy" }, { id = 2, x = 1, y = 0, fix = "y" }]
members = "roof-members.csv"
loads = "tables/loads.csv"
"""


@pytest.fixture
def structtui(capsys, tmp_path, monkeypatch):
    """The JSON of a command, or what it says if it is refused."""
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.setenv("STRUCTTUI_SESSIONS", "sessions")

    def command(line):
        code = main([*line.split(), "--json"])
        out, command.said = capsys.readouterr()
        return command.said if code == 2 else json.loads(out)

    return command


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)


def contents():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


@pytest.fixture
def roof(structtui):
    write("roof.toml", ROOF_PROBLEM)
    write("roof-members.csv", "id,from,to\n1,1,2\n")
    write("tables/loads.csv", "node,fx\n2,20\n")
    structtui("run roof.toml")


@pytest.mark.parametrize("recorded", [True, False])
def test_an_export_keeps_what_a_problem_is_read_from(structtui, roof, recorded):
    Path("link.toml").symlink_to("roof.toml")
    targets = ["roof.toml", "link.toml", "roof.csv", "tables/../roof-members.csv"]
    if recorded:
        targets.append("tables/loads.csv")
    else:  # as in a session of format 1
        Path("sessions/roof/sources").unlink()
    before = contents()
    for target in targets:
        assert "a problem is read from this file" in structtui(f"export roof --to {target}")
    with pytest.raises(InputError, match="a problem is read"):
        api.open_session("roof")[0].export("roof.toml")
    assert contents() == before
    assert structtui("export roof --to roof.toml --force") == {"files": ["roof.toml"]}


def test_an_export_replaces_what_was_named_and_what_it_wrote(structtui, roof):
    for name in ("out.csv", "out.toml", "out.html"):
        write(name, "old")
        assert structtui(f"export roof --to {name}") == structtui(f"export roof --to {name}")
        assert Path(name).read_text() != "old"
    write("out-members.csv", "member,from,to\nmine,1,2\n")
    assert "not an earlier export; choose another" in structtui("export roof --to out.csv")
    structtui("run out.toml")
    assert "a problem is read" in structtui("export roof --to out.toml")


def test_an_import_replaces_only_an_untouched_import(structtui):
    model = deck(ROOF + "INCLUDE 'more.toml'")
    write("more.toml", "$ nothing")
    assert "the model is read from" in structtui(f"import {model} --to more.toml --force")
    command = f"import {model} --to out.toml"
    assert structtui(command)["files"] == structtui(command + " --as frame")["files"]
    write("out.toml", Path("out.toml").read_text() + "max_stress = 20\n")
    assert "may hold your work" in structtui(command)
    assert structtui(command + " --force")["files"] == ["out.toml"]
    structtui("run out.toml")
    assert "may hold your work" in structtui(command)


def beam(folder, least):
    text = f'variables.x = {{ start = 9, min = {least} }}\nobjective.minimize = "x"\n'
    write(f"{folder}/beam.toml", text)


def test_a_path_means_that_files_runs(structtui):
    for folder, least in (("A", 1), ("B", 2), ("A/B", 3), (".", 4)):
        beam(folder, least)
    assert structtui("run A/beam.toml")["session"] == "sessions/beam"
    assert "that file has not been run" in structtui("show B/beam.toml")
    assert structtui("run B/beam.toml")["session"] == "sessions/beam-B"
    assert structtui("run A/B/beam.toml")["session"] == "sessions/beam-B-2"
    assert structtui("run beam")["session"] == "sessions/beam-project"
    for path, least in (("A/beam.toml", 1), ("B/../B/beam", 2), ("A/B/beam.toml", 3)):
        assert structtui(f"show {path}")["objective"] == least
        assert structtui(f"restart {path}")["objective"] == least
        structtui(f"export {path} --to result.json")
        assert json.loads(Path("result.json").read_text())["objective"] == least
    assert structtui("show beam")["objective"] == 1
    assert "for the runs of beam.toml, write beam.toml" in structtui.said
    assert structtui("show beam.toml")["objective"] == 4


def test_one_comparison_keeps_two_files_apart(structtui):
    beam("A", 1)
    beam("B", 2)
    runs = structtui("compare A/beam.toml B/beam.toml --methods sqp")["runs"]
    assert [run["session"] for run in runs] == ["sessions/beam", "sessions/beam-B"]


def test_a_session_follows_its_file(structtui, monkeypatch):
    beam("A", 1)
    beam("B", 2)
    structtui("run A/beam.toml")
    structtui("restart beam --problem B/beam.toml")
    monkeypatch.chdir(shutil.copytree(".", "../clone"))
    assert structtui("run A/beam.toml")["run"] == 3
    Path("A").rename("moved")
    assert structtui("run moved/beam.toml")["run"] == 4
    Path("sessions/beam").rename("sessions/kept")
    assert structtui("show moved/beam.toml")["session"] == "sessions/kept"


def test_a_session_with_no_record_keeps_its_name(structtui):
    beam("A", 1)
    structtui("run A/beam.toml")
    Path("sessions/beam/sources").unlink()
    assert structtui("show A/beam.toml")["run"] == 1
    assert structtui("run A/beam.toml")["run"] == 2


def test_a_copy_under_another_name_starts_its_own_session(structtui):
    beam("A", 1)
    structtui("run A/beam.toml")
    session, copy = Session(Path("sessions/beam")), shutil.copy("A/beam.toml", "copy.toml")
    assert session.for_fresh_run(api.load("A/beam.toml")) is session
    assert session.for_fresh_run(api.load(copy)).name == "copy"
