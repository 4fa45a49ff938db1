"""A run of format 1 keeps the analysis and the checks that it was solved with."""

import json
from pathlib import Path

import pytest

import structtui
from structtui.cli.main import main
from structtui.problem.editing.draft import Draft
from structtui.problem.files.writing import problem_text
from structtui.runs.codec import decode_opening, encode
from structtui.runs.plan import same_but_for_start
from structtui.runs.records import FORMAT
from structtui.runs.session import Session
from structtui.tui.state import unsaved
from tests.recording import header
from tests.screens import workbench
from tests.test_sample_sessions import copy_of

NAME = "sample-catalogue"
OLD = {"stability": "first-order", "rules": "format-1"}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return copy_of(NAME)


def as_written(folder):
    return json.loads((folder / "run-0001.jsonl").read_text().splitlines()[0])["problem"]


def assumptions(document):
    return {key: document["frame"][key] for key in OLD if key in document["frame"]}


@pytest.mark.parametrize(
    ("format", "problem", "added"),
    [
        (1, {"frame": {"code": "aisc-360-lrfd"}}, OLD),
        (1, {"frame": {"E": float("inf")}}, {"stability": "first-order"}),
        (1, {"frame": {"code": " "}}, {"stability": "first-order"}),
        (1, {"truss": {"E": 1}}, {}),
        (1, {"frame": "damaged"}, {}),
        (2, {"frame": {"code": "aisc-360-lrfd"}}, {}),
    ],
)
def test_only_a_frame_of_format_1_gains_keys(format, problem, added):
    read = decode_opening(encode(header(format=format, problem=problem)))
    assert read.problem == ({"frame": problem["frame"] | added} if added else problem)
    assert decode_opening(encode(read)) == read


def test_a_restart_is_in_todays_format_under_the_old_assumptions(folder, capsys):
    before = (folder / "run-0001.jsonl").read_bytes()
    main(["restart", NAME, "--set", "max_analyses=1", "--json"])
    reply = json.loads(capsys.readouterr().out)
    parent, child = Session(folder).runs()
    assert (child.header.format, assumptions(child.header.problem)) == (FORMAT, OLD)
    assert child.iterations[0].feasible and child.result.objective == parent.result.objective
    assert child.header.reference == parent.header.reference
    assert reply["stability"] == "first-order"
    assert any("older, weaker rules" in warning for warning in reply["warnings"])
    assert (folder / "run-0001.jsonl").read_bytes() == before


def test_its_exported_problem_gives_the_old_checks_and_its_old_file_gives_todays(folder, capsys):
    (result,) = structtui.open_session(NAME)
    result.export("exported.toml")
    result.export("run.json")
    worst = max(json.loads(Path("run.json").read_text())["checks"], key=lambda c: c["ratio"])
    main(["analyze", "exported.toml", "--member", worst["member"], "--json"])
    assert json.loads(capsys.readouterr().out)["check"] == worst

    Path("old.toml").write_text(problem_text(as_written(folder)))
    main(["restart", NAME, "--problem", "old.toml", "--set", "max_analyses=1", "--json"])
    out, err = capsys.readouterr()
    assert json.loads(out)["stability"] == "direct"
    assert "run 1 used first-order analysis and the older member checks, but" in err
    with pytest.warns(UserWarning, match="this problem gets direct analysis"):
        edited = structtui.load("old.toml")
        structtui.restart(result, problem=edited, settings={"max_analyses": 1})


def test_spelling_out_the_default_makes_no_other_problem(folder):
    document = as_written(folder)
    coded = structtui.build(document)
    assert not same_but_for_start(coded, Session(folder).run().problem)
    for stability, same in (("direct", True), ("second-order", False)):
        stated = structtui.build(document | {"frame": document["frame"] | {"stability": stability}})
        assert same_but_for_start(coded, stated) == same


async def test_the_workbench_reopens_it_under_the_old_assumptions(folder):
    async with workbench(NAME) as user:
        assert assumptions(user.document) == OLD
        assert assumptions((await user.workspace.problem()).document) == OLD
        await user.sees("older, weaker rules")


@pytest.mark.parametrize("kept_in", ["file", "unsaved edits"])
async def test_the_workbench_says_when_its_problem_has_other_assumptions(folder, kept_in):
    if kept_in == "file":
        Path(f"{NAME}.toml").write_text(problem_text(as_written(folder)))
    else:
        name = Session(folder).run().header.name
        draft = Draft(as_written(folder) | {"title": "Edited"}, name)
        unsaved.keep(unsaved.place_for(name, folder), draft.recovery_text())
    async with workbench(NAME) as user:
        await user.sees("Run 1 used first-order analysis", "gets direct analysis")
        assert assumptions(user.document) == {}
        await user.press("6 l")
        assert assumptions(user.document) == OLD
