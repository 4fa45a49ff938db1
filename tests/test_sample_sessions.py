"""Sessions stored by a release open whole in every later one. They are never recorded again."""

import json
import shutil
from pathlib import Path

import pytest

import structtui
from structtui.cli.main import main
from structtui.runs.records import Parent
from structtui.runs.session import Session, sessions_folder
from tests.screens import workbench

SAMPLES = Path(__file__).parent.parent / "sessions"
CHECKS = Path(__file__).parent / "released" / "member-checks.json"
# By run: method, status, objective, designs recorded, and parent.
RECORDED = {
    "sample-branches": {
        1: ("sizing", "optimal", 5076.669, 8, None),
        2: ("slp", "optimal", 5060.854, 34, Parent(1, 2)),
        3: ("mfd", "limit", 5131.117, 5, Parent(1, 2)),
        4: ("sqp", "optimal", 5060.854, 6, Parent(3, 4)),
    },
    "sample-beam": {
        1: ("mfd", "optimal", 6603.860, 13, None),
        2: ("sumt", "stopped", 7387.976, 4, Parent(1, 1)),
        4: ("dsfd", "interrupted", 6622.718, 4, Parent(3, 1)),
    },
    "sample-frame": {1: ("sizing", "optimal", 0.8086578, 7, None)},
    "sample-catalogue": {1: ("discrete", "optimal", 17789.21, 2, None)},
    "sample-plate": {1: ("sizing", "optimal", 114.5205, 5, None)},
    "sample-canopy": {1: ("sqp", "optimal", 3.567776, 8, None)},
    "sample-post": {
        1: ("sizing", "optimal", 0.462308, 7, None),
        2: ("sizing", "optimal", 0.4698222, 3, Parent(1, 6)),
    },
}


def copy_of(name):
    """Without any runs that a user of this clone has added."""
    folder = sessions_folder() / name
    shutil.copytree(SAMPLES / name, folder)
    for file in folder.glob("run-*"):
        if int(file.stem.removeprefix("run-")) > max(RECORDED[name]):
            file.unlink()
    return folder


@pytest.mark.parametrize("name", RECORDED)
def test_every_run_and_design_is_there(name):
    session = Session(copy_of(name))
    assert [run.number for run in session.runs()] == list(RECORDED[name])
    assert not session.damage
    for run in session.runs():
        method, status, objective, designs, parent = RECORDED[name][run.number]
        assert (run.header.method, run.status, run.header.parent) == (method, status, parent)
        assert (len(run.iterations), run.damage) == (designs, [])
        assert run.result.objective == pytest.approx(objective, rel=1e-6)


@pytest.mark.filterwarnings("ignore:its members are checked by the older")
@pytest.mark.parametrize("name", RECORDED)
def test_it_exports_and_restarts_from_the_design_that_was_stored(name, tmp_path):
    copy_of(name)
    last = structtui.open_session(name)[-1]
    last.export(tmp_path / "report.html")
    assert last.status in (tmp_path / "report.html").read_text(encoding="utf-8")

    stored = last.history[1]
    (start,) = structtui.restart(last, at=1, settings={"max_iterations": 0}).history
    assert start.design == stored.design
    assert start.objective == pytest.approx(stored.objective, rel=1e-9)
    assert start.max_violation == pytest.approx(stored.max_violation, abs=1e-8)


def checks_shown(name, folder):
    """The member checks and the analysis of a sample's first run, as its export has them."""
    assert main(["export", name, "--run", "1", "--to", str(folder / "run.json")]) == 0
    exported = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    checks = {check["member"]: by_symbol(check) for check in exported["checks"]}
    return {"checks": checks, "cases": exported["cases"], "sections": exported.get("sections", {})}


def by_symbol(check):
    return check | {"terms": {term["symbol"]: term["value"] for term in check["terms"]}}


def assert_holds(shown, released, path=""):
    """All that was released is still shown, perhaps among more."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in shown, path
            assert_holds(shown[key], value, f"{path}/{key}")
    else:
        assert shown == pytest.approx(released, rel=1e-6, abs=1e-7), path


@pytest.mark.parametrize(
    "name", ["sample-branches", "sample-frame", "sample-catalogue", "sample-plate"]
)
def test_a_structure_shows_the_member_checks_and_forces_that_it_did(name, tmp_path, capsys):
    copy_of(name)
    released = json.loads(CHECKS.read_text(encoding="utf-8"))[name]
    assert_holds(checks_shown(name, tmp_path), released)

    member, check = max(released["checks"].items(), key=lambda item: item[1]["ratio"])
    capsys.readouterr()
    assert main(["show", name, "--run", "1", "--member", member, "--json"]) == 0
    assert_holds(by_symbol(json.loads(capsys.readouterr().out)["check"]), check)


def test_format_2_holds_the_last_look_at_each_result():
    fallen, stayed = Session(copy_of("sample-post")).runs()
    (canopy,) = Session(copy_of("sample-canopy")).runs()
    assert {run.header.format for run in (fallen, stayed, canopy)} == {2}
    # The post tips over at its height times the stay's E A / L.
    assert fallen.stability.buckling_factor == pytest.approx(3 * 2.1e8 * 1e-6 / 4 / 400)
    assert (fallen.stability.collapses, stayed.stability.collapses) == (True, False)
    assert canopy.stability.analysis == "second-order"
    assert canopy.stability.remarks == ["torsion is not checked"]


def test_a_space_frame_on_springs_shows_the_forces_that_it_did(tmp_path):
    copy_of("sample-canopy")
    storm = checks_shown("sample-canopy", tmp_path)["cases"]["storm"]
    foot = [-7.393249, -0.4560335, 29.86414, 3.988825, -11.64082, 1.227704]
    assert_holds(storm, {"reactions": {"2": foot, "5": [0, 0, 7.384094, 0, 0, 0]}})


def test_labels_and_notes_are_kept_and_a_deleted_run_hands_on_its_child():
    notes = Session(copy_of("sample-branches")).run(1).notes
    assert (notes.label, notes.note) == ("default", "A local optimum: there is a lighter one.")
    beam = Session(copy_of("sample-beam"))
    assert beam.parent_of(beam.run(4)).run == 2


async def test_the_workbench_shows_the_branches():
    copy_of("sample-branches")
    async with workbench("sample-branches") as user:
        await user.sees("default", "lighter", "limit", "5060.85")
        assert user.run.number == 4
