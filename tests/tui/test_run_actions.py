"""Choosing a method, and starting, holding, branching and leaving real runs."""

from pathlib import Path

import pytest

from benchmarks.kills import write_valley
from structtui.runs.defaults import load_defaults
from structtui.runs.records import Parent, Status
from tests.screens import workbench


async def paused_at(user, iteration):
    def there():
        return user.run.status is Status.PAUSED and len(user.run.iterations) == iteration + 1

    await user.until(there)
    await user.sees("paused")


async def test_a_method_that_does_not_apply_says_why_and_does_not_start():
    async with workbench("booth-beam") as user:
        await user.choose_method("bfgs")
        await user.sees("bfgs does not apply")
        await user.press("r")
        assert "bfgs does not apply to booth-beam" in user.main.query_one("Notice").text.plain
        assert user.run is None


async def test_settings_are_checked_marked_reset_and_saved_as_defaults():
    async with workbench("booth-beam") as user:
        solver = user.workspace.solver
        await user.press("3 enter '-4")
        await user.sees("max_iterations is a whole number")
        await user.press("ctrl+u '7 enter")
        await user.sees("Settings, 1 changed", "* was")
        await user.press("d")
        assert solver.changes == {}
        await user.press("enter '1 enter y")
        assert load_defaults() == {solver.method.name: {"max_iterations": 1}}
        await user.press("f")
        assert user.document["solver"] == {"method": "auto", "max_iterations": 1}
        await user.press("Y r")
        assert load_defaults() == {}
        assert (await user.run_ends()).status is Status.LIMIT


async def test_step_resume_pause_and_stop():
    async with workbench(write_valley(Path())) as user:
        await user.press("n n n")
        await paused_at(user, 2)
        await user.press("p")
        await user.until(lambda: len(user.run.iterations) > 10)
        assert user.workspace.selection.record is user.run.iterations[-1]
        await user.press("home p")
        await user.sees("paused")
        assert user.workspace.selection.record.iteration == 0
        await user.press("s")
        assert (await user.run_ends()).status is Status.STOPPED
        assert len(user.workspace.selection.tree) == 1


async def test_going_on_after_a_change_is_a_new_run_from_the_paused_design():
    async with workbench("ten-bar") as user:
        await user.press("n n")
        await paused_at(user, 1)
        first = user.run
        await user.press("1 down right right right right enter '7 enter")
        await user.press("t 'loads enter right right right enter '-50 enter")
        await user.sees("p go on")
        await user.press("p")
        second = await user.run_ends()
        assert second.header.parent == Parent(run=1, iteration=1)
        assert second.design(0) == first.design(1) | {"A2": 7}
        assert second.header.problem["truss"]["loads"][0]["fy"] == -50
        await user.until(lambda: first.status is Status.STOPPED)

        await user.press("6 up l")
        assert user.document["truss"]["loads"][0]["fy"] == -100


async def test_a_restart_matches_variables_by_name_and_takes_edited_starts():
    async with workbench("booth-beam") as user:
        await user.press("r")
        first = await user.run_ends()
        await user.press("1 right enter '4 enter a 'extra tab '9 enter 5 enter")
        second = await user.run_ends()
        assert second.design(0) == {"b": 4, "extra": 9, "h": first.design()["h"]}


async def test_quitting_asks_and_a_run_left_running_is_attached_to():
    valley = write_valley(Path())
    async with workbench(valley) as first:
        await first.press("n q")
        await first.sees("Leave run 1 running?")
        await first.press("y")
        assert first.app.return_code == 0
        async with workbench(valley) as second:
            await paused_at(second, 0)
            await second.press("n")
            await paused_at(second, 1)
            await second.press("q n")
            await second.until(lambda: second.run.refresh() or second.run.verdict)
            assert second.run.status is Status.STOPPED


async def test_a_folder_that_cannot_be_written_is_reported_and_the_result_still_shown():
    Path("in-the-way").touch()
    async with workbench("booth-beam", sessions="in-the-way/sessions") as user:
        await user.press("r")
        run = await user.run_ends()
        assert run.result.objective == pytest.approx(6603.85, rel=1e-5)
        await user.sees("not on disk", "cannot record in", "optimal")


async def test_the_tutorials_keys_for_the_classical_methods():
    async with workbench("ten-bar", size=(80, 24)) as user:
        await user.press("r")
        await user.run_ends()
        await user.press("4 left left")
        await user.sees("2 active", "30.73")  # A1's value, although pane 1 is now narrow
        await user.press("left left left up d z z # i")
        await user.sees("Displacements")
        await user.press("escape")
        await user.choose_method("slp")
        await user.press("5 home down down enter")
        await user.until(lambda: user.run.number == 2)
        await user.run_ends()
        await user.sees("5060.85")
        assert user.run.header.parent == Parent(1, 2)


async def test_g_looks_for_a_better_design_and_leaves_the_method_chosen():
    async with workbench("booth-beam") as user:
        await user.press("r")
        await user.run_ends()
        await user.sees("g looks")
        await user.press("g")
        await user.until(lambda: user.run.number == 2)
        run = await user.run_ends()
        assert (run.header.method, run.header.parent.run) == ("global", 1)
        assert (run.verdict.findings["proved"], user.workspace.solver.name) == (1, "auto")
