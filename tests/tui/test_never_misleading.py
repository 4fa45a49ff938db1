"""A result is never taken for that of another problem, and no terminal's edits are lost."""

import json
import re
from pathlib import Path

from msgspec.structs import replace

from structtui.problem.editing.draft import Draft
from structtui.problem.examples import examples
from structtui.problem.load import load_problem
from structtui.problem.validate import revise
from structtui.runs.records import Parent, StudyCase
from structtui.runs.session import Session, sessions_folder
from structtui.studies.sweep import plan_sweep
from structtui.tui.state import unsaved
from structtui.tui.state.draft_check import check_draft
from structtui.tui.state.open_list import Pick
from structtui.tui.state.opening import open_pick
from structtui.tui.state.run_changes import changes_between, changes_since
from tests.screens import workbench
from tests.tui.stage import THREE_BAR_PATH, written_run

SPRING = """
parameters = { load = 20 }
variables = { x = { start = 1, min = 0 } }
objective = { minimize = "x" }
constraints = { strong = "x >= load" }
"""


def green(user):
    segments = (segment for line in user.lines for segment in line if segment.style)
    return [s.text for s in segments if s.style.color and s.style.color.number == 2]


async def test_an_edit_makes_the_result_out_of_date_and_undoing_it_does_not():
    written_run(sessions_folder() / "three-bar", "three-bar", THREE_BAR_PATH)
    async with workbench("three-bar", (80, 24)) as user:
        await user.sees(" optimal ")
        await user.press("right enter '2 enter")
        assert "out of date" not in user.screen
        await user.press("ctrl+p 'max_tension: enter enter '12 enter")
        await user.until(lambda: re.search("out of date .*max_tension .* 12\n", user.screen))
        await user.still_screen()
        assert "optimal" not in "".join(green(user))
        await user.press("E")
        await user.sees("has changed since this run: max_tension")
        await user.press("escape u")
        await user.until(lambda: "out of date" not in user.screen)
        await user.press("t 'nodes enter ctrl+a d")
        await user.sees("out of date", "4 nodes removed")


def test_a_restart_is_up_to_date_although_it_writes_starts_and_bounds_in(tmp_path):
    draft = Draft.open("three-bar")
    draft.set_value(("truss", "size"), 1)
    check = check_draft(draft)
    first = written_run(tmp_path, check.problem, THREE_BAR_PATH)
    restarted = revise(check.problem, start=first.design(2))
    second = written_run(tmp_path, restarted, THREE_BAR_PATH, 2, parent=Parent(1, 2))
    assert second.header.problem != first.header.problem
    assert changes_since(second, check) == changes_between(first, second) == []


async def test_runs_say_what_changed_and_a_study_is_one_row():
    Path("spring.toml").write_text(SPRING)
    problem, folder = load_problem("spring.toml"), sessions_folder() / "spring"
    written_run(folder, problem, [(20,)])
    written_run(folder, revise(problem, parameters={"load": 25}), [(25,)], 2)
    for number, load in ((3, 10), (4, 30)):
        case = StudyCase("sweep load", "today", f"load={load}")
        written_run(
            folder, revise(problem, parameters={"load": load}), [(load,)], number, case=case
        )
    async with workbench("spring.toml", (80, 24)) as user:
        await user.press("6")
        await user.sees("since run 4: load 30 → 20", "load 20 → 25", "▶ 3-4  2 optimal")
        assert "load = 10" not in user.screen
        await user.press("space up")
        await user.sees("load = 10", "load = 30", "since run 3: load 10 → 20")
        await user.press("up d")
        await user.sees("Delete the 2 runs of this study?")
        await user.press("y")
        assert [run.number for run in Session(folder).runs()] == [1, 2]


def test_a_studys_runs_know_their_case(tmp_path):
    Path("spring.toml").write_text(SPRING)
    study = plan_sweep(load_problem("spring.toml"), Session(tmp_path), vary=["load=1:2:2"], jobs=1)
    first, second = (outcome.run.header.case for outcome in study.outcomes())
    assert (first.study, first.label) == ("sweep load", "load=1")
    assert second == replace(first, label="load=2")


def terminal(start=None):
    workspace, notices = open_pick(Pick("named", "beam.toml"), sessions_folder())
    editing = workspace.editing
    if start:
        editing.draft.set_cell("variables", 0, "start", start)
        assert editing.keep()
    return editing, " ".join(notices)


def kept_starts():
    documents = (json.loads(unsaved.read(place))["document"] for place in unsaved.list_unsaved())
    return sorted(document["variables"]["b"]["start"] for document in documents)


def test_two_terminals_on_one_file_keep_both_sets_of_edits():
    Path("beam.toml").write_text(examples()["booth-beam"].read_text())
    first, told = terminal("1")
    assert told == ""
    second, told = terminal("2")
    assert "open in another terminal" in told
    first.draft.set_cell("variables", 0, "start", "3")
    for editing in (first, second):
        assert editing.keep()
        editing.presence.release()
    assert kept_starts() == [2, 3]

    third, told = terminal()
    assert "another terminal" not in told
    assert "1 other set of edits" in told
    third.save(None, False)
    assert len(kept_starts()) == 1


def test_edits_outlive_their_being_dropped_in_another_terminal():
    Path("beam.toml").write_text(examples()["booth-beam"].read_text())
    first, _ = terminal("1")
    second, _ = terminal()
    assert second.draft.undo()
    assert not second.keep()
    assert kept_starts() == [1]
    unsaved.discard(*unsaved.list_unsaved())
    assert first.keep()
    assert kept_starts() == [1]


async def test_quitting_does_not_ask_about_a_run_that_has_ended_and_f6_stops_from_a_cell():
    async with workbench("booth-beam") as user:
        await user.press("n 1 enter f6")
        assert user.main.problem.editing
        await user.press("escape q")
        assert user.app.return_code == 0
    async with workbench("booth-beam") as user:
        await user.until(lambda: not user.workspace.selection.live_runs)
        assert user.run.status == "stopped"
        await user.press("n q")
        await user.sees("Leave run 2 running?")
        user.run.resume()
        await user.until(lambda: user.app.return_code == 0)
        assert user.run.status == "optimal"
