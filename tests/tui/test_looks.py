"""What the screen shows of a written-out session, and snapshots of it at two sizes.

Pane 4 has its own tests, so it is blanked here, and the method is made up: the snapshots then
change only when the panes do. `pytest tests/tui --snapshot-update` renews them.
"""

import re
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from msgspec.structs import replace as changed
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from structtui.methods.registry import METHODS
from structtui.methods.settings import Setting
from structtui.runs.records import Parent, Status
from structtui.runs.session import Session, sessions_folder
from structtui.tui.filters import to_ascii
from structtui.tui.panes.pictures import PicturePane
from tests.recording import header, iteration, verdict, write_log
from tests.screens import SIZES, workbench

BRACKET = """
title = "Wall bracket"
solver = { method = "steady" }

[truss]
E = 200000
density = 0.001
max_stress = 100
size = { start = 80, min = 1 }
nodes = [
  { id = 1, x = 0, y = 0, fix = "xy" },
  { id = 2, x = 0, y = 300, fix = "xy" },
  { id = 3, x = 400, y = 0 },
]
members = [{ id = 1, from = 1, to = 3 }, { id = 2, from = 2, to = 3 }]
loads = [{ node = 3, fy = -3000 }]
"""
SETTINGS = {"max_iterations": 50, "pace": "slow"}


class Text(SingleFileSnapshotExtension):
    _file_extension = "txt"
    _write_mode = WriteMode.TEXT


def log_of(designs, status, parent=None, **ending):
    """By statics the strut needs an area of 40 and the tie 50."""
    records = [
        iteration(
            number,
            design=[strut, tie],
            objective=0.4 * strut + 0.5 * tie,
            max_violation=max(40 / strut - 1, 50 / tie - 1, 0),
            feasible=strut >= 40 and tie >= 50,
            note="resized" if number else "start",
        )
        for number, (strut, tie) in enumerate(designs)
    ]
    problem = tomllib.loads(BRACKET)
    opening = header(name="bracket", problem=problem, variables=["A1", "A2"], method="steady")
    last = changed(verdict(len(records) - 1, status), result=records[-1], **ending)
    return [changed(opening, settings=SETTINGS, parent=parent), *records, last]


@pytest.fixture(autouse=True)
def session(monkeypatch):
    settings = (
        Setting("max_iterations", 50, "Stop after this many iterations"),
        Setting("pace", "slow", "How boldly it steps", choices=("slow", "fast")),
    )
    steady = replace(METHODS["sqp"], name="steady", summary="Made up", settings=settings)
    fussy = replace(steady, name="fussy", why_not=lambda problem: "it takes no trusses")
    for name in set(METHODS) - {"auto"}:
        monkeypatch.delitem(METHODS, name)
    monkeypatch.setitem(METHODS, "steady", steady)
    monkeypatch.setitem(METHODS, "fussy", fussy)
    monkeypatch.setattr("structtui.methods.registry.pick", lambda *_: (steady, "it is made up"))
    monkeypatch.setattr(PicturePane, "show", lambda self, scene: None)
    monkeypatch.setattr(PicturePane, "_request", lambda self: None)

    folder = sessions_folder() / "bracket"
    stopped = log_of([(80, 80), (60, 70), (50, 62)], Status.STOPPED, message="by the user")
    write_log(folder, 1, stopped)
    write_log(folder, 2, log_of([(60, 70), (55, 66)], Status.LIMIT, Parent(1, 1)))
    ending = {"message": "confirmed", "findings": {"continuous_objective": 40.5}}
    ending["sections"] = {"A1": "W8X10"}
    designs = [(50, 62), (32, 48), (40, 50)]
    write_log(folder, 3, log_of(designs, Status.OPTIMAL, Parent(1, 2), **ending))
    return Session(folder)


FLOWS = {
    "finished": ("5", "optimal: confirmed"),
    "replay": ("5 up", "now"),
    "tree": ("6 up a 'cautious tab 'too␣slow enter", "cautious"),
    "editing": ("] ] right enter '9", "1 error"),
    "method": ("2 down", "fussy does not apply to bracket"),
    "settings": ("3 down enter", "* was slow"),
    "check": ("] ] down i", "Member 2"),
    "question": ("6 d", "Delete run 3?"),
    "zoomed": ("] + z", "max_uy"),
}


@pytest.mark.parametrize("size", SIZES, ids=lambda size: f"{size[0]}x{size[1]}")
@pytest.mark.parametrize("flow", FLOWS)
async def test_snapshot(flow, size, snapshot):
    keys, expected = FLOWS[flow]
    async with workbench("bracket", size) as user:
        await user.press(keys)
        await user.sees(expected)
        assert await user.still_screen() == snapshot.use_extension(Text)


async def test_arrows_replay_the_run_in_every_pane():
    async with workbench("bracket") as user:
        await user.press("5 up")
        assert user.workspace.selection.record.iteration == 1
        await user.until(lambda: re.search(r"A1 +80 +1 +· +32\b", user.screen))
        await user.press("4 up")
        assert user.workspace.selection.record.iteration == 0


async def test_inspecting_gives_the_verdict_and_the_forces_of_any_iteration():
    async with workbench("bracket") as user:
        await user.press("i")
        await user.sees("optimal: confirmed", "continuous objective  40.5")
        await user.press("right")
        await user.sees("lightest real section", "W8X10")
        await user.press("q 5 up i right right")
        await user.sees("Run 3, iteration 1", "125.0%", "broken")
        await user.press("right")
        await user.sees("-4000", "1.250", "Member 1,")
        await user.press("right right")
        await user.until(lambda: re.search(r"node +fx +fy.*\n.*main +1 +4000 +0 ", user.screen))


async def test_deleting_a_run_keeps_those_restarted_from_it(session):
    async with workbench("bracket") as user:
        await user.press("6 home d y")
        assert [run.number for run in session.runs()] == [2, 3]
        assert user.run.number == 3


async def test_two_marked_designs_are_set_side_by_side():
    async with workbench("bracket") as user:
        await user.press("5 m 6 home m")
        assert type(user.app.screen).__name__ == "DesignsScreen"
        await user.press("q")
        assert user.app.screen is user.main


async def test_export_compare_and_sweep_are_a_key_away():
    async with workbench("bracket") as user:
        await user.press("E 'result.json enter")
        assert '"optimal"' in Path("result.json").read_text()
        for key, heading in (("c", "Compare bracket"), ("S", "Sweep bracket")):
            await user.press(key)
            await user.sees(heading)
            await user.press("escape")
            assert user.app.screen is user.main


async def test_the_palette_runs_any_panes_action_and_help_lists_the_keys():
    async with workbench("bracket") as user:
        await user.press("ctrl+p 'annotate enter 'kept enter")
        assert user.run.notes.label == "kept"
        await user.press("?")
        await user.sees("6 Runs", "Name and annotate the run", "Anywhere")


async def test_damage_is_reported_and_hides_nothing_else(session):
    lines = session.log_path(3).read_bytes().splitlines(keepends=True)
    write_log(session.folder, 3, [*lines[:2], b"\x00garbage\n", *lines[3:]])
    write_log(session.folder, 2, [b"not a log\n"])
    async with workbench("bracket") as user:
        await user.sees("line 3 is damaged", "run-0002.jsonl cannot be read", "1 unreadable")
        await user.press("5 up")
        assert user.workspace.selection.record.iteration == 0
        assert [branch.run.number for branch in user.workspace.selection.tree] == [1, 3]


async def test_a_run_whose_process_died_reads_interrupted(session):
    write_log(session.folder, 4, log_of([(80, 80), (60, 70)], Status.OPTIMAL)[:-1])
    async with workbench("bracket") as user:
        await user.sees("interrupted", "without a verdict")


async def test_runs_made_elsewhere_appear(session):
    async with workbench("bracket") as user:
        write_log(session.folder, 4, log_of([(41, 51)], Status.STALLED, Parent(3, 2)))
        await user.sees("  └ 4  stalled")
        assert user.run.number == 3


async def test_any_size_is_usable_and_the_old_size_looks_as_it_did():
    async with workbench("bracket") as user:
        await user.press("5")
        before = await user.still_screen()
        for size in ((50, 12), (3, 2), (200, 60), (120, 40)):
            await user.pilot.resize_terminal(*size)
            await user.press("1 2 3 4 6 5")
            if size[0] >= 50:
                await user.sees("optimal", "q quit")
        assert await user.still_screen() == before


def test_every_character_becomes_ascii_of_the_same_width():
    assert "".join(map(to_ascii, "╭─│é…漢⠁⣀σ")) == "+-|e.??'.?"
