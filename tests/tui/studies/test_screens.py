"""Comparing, sweeping, exporting and two designs side by side, all by keys."""

import json
import threading

import pytest

from structtui.drawing.scene import Tab
from structtui.problem.load import load_problem
from structtui.runs.session import Session
from structtui.studies.study import Case, Outcome
from structtui.tui.screens.compare import CompareScreen
from structtui.tui.screens.designs import DesignsScreen
from structtui.tui.screens.dialogs import Form, Question
from structtui.tui.screens.export import ExportDialog
from structtui.tui.screens.sweep import SweepScreen
from structtui.tui.widgets.text import TextField
from tests.screens import SIZES
from tests.tui.stage import BEAM_PATH, THREE_BAR_PATH, Stage, settled, until, written_run


class WrittenStudy:
    """Its runs are on disk already. An endless one has its last case under way until stopped."""

    def __init__(self, outcomes, endless=False):
        self.cases = [outcome.case for outcome in outcomes]
        self.stopped = threading.Event()
        self._outcomes, self._endless = outcomes, endless

    def outcomes(self):
        yield from self._outcomes[: -1 if self._endless else None]
        if self._endless:
            self.stopped.wait(120)

    def under_way(self):
        return self._outcomes[-1:] if self._endless else []

    def stop(self):
        self.stopped.set()


def written_race(session):
    problem = load_problem("booth-beam")
    slow = [(1.817121 + 1.7 * 0.6**n, 18.171206 - 2 * 0.6**n) for n in range(14)]
    outcomes = []
    for number, (method, designs) in enumerate({"sqp": BEAM_PATH, "sumt": slow}.items(), 1):
        run = written_run(session.folder, problem, designs, number, method=method)
        outcomes.append(Outcome(Case(number, method, problem, method, session, None), run))
    return outcomes


async def fill_in(pilot, *values):
    """Type into the form's fields in turn, and accept it."""
    await until(lambda: isinstance(pilot.app.screen, Form))
    await pilot.pause()
    for field, value in zip(pilot.app.screen.query(TextField), values, strict=False):
        field.value = value
    await pilot.press("enter")


async def finished(pilot, screen):
    await until(lambda: screen.study and not screen.solving)
    return await settled(pilot)


@pytest.fixture
def session(tmp_path):
    return Session(tmp_path / "sessions" / "booth-beam")


@pytest.mark.parametrize("size", SIZES, ids=str)
async def test_a_race_shows_its_curves_and_tables(session, monkeypatch, snapshot, size):
    outcomes = written_race(session)
    screen = CompareScreen(outcomes[0].case.problem, session)
    monkeypatch.setattr(screen, "plan", lambda typed: WrittenStudy(outcomes))
    async with Stage().run_test(size=size) as pilot:
        await pilot.app.show(screen)
        await fill_in(pilot)
        assert await finished(pilot, screen) == snapshot(name="results")
        await pilot.press("right", "a", "l", "down")
        assert await settled(pilot) == snapshot(name="effort")
        await pilot.press("enter")
        assert pilot.app.results == [outcomes[1].run]


async def test_a_real_race_over_two_problems_is_rated_and_recorded(session):
    screen = CompareScreen(load_problem("booth-beam"), session)
    async with Stage().run_test(size=(120, 40)) as pilot:
        await pilot.app.show(screen)
        await fill_in(pilot, "sqp,mdf")
        await until(
            lambda: "did you mean 'mfd'" in str(pilot.app.screen.query_one(".note").content)
        )
        await fill_in(pilot, "sqp,mfd", "three-bar")
        assert "4 of 4" in await finished(pilot, screen)
        await pilot.press("left")
        assert "Ratings over 2 problems" in await settled(pilot)
        assert [row[:2] for row in screen.tables[-1].table.rows] == [["sqp", "2"], ["mfd", "2"]]
    for folder in session.folder, session.folder.with_name("three-bar"):
        assert [run.header.method for run in Session(folder).runs()] == ["sqp", "mfd"]


async def test_consent_for_one_problem_does_not_start_the_program_of_another(session):
    screen = CompareScreen(load_problem("booth-beam"), session, allow_command=True)
    async with Stage().run_test() as pilot:
        await pilot.app.show(screen)
        await fill_in(pilot, "sqp", "outside-beam")
        await until(lambda: "runs a program" in str(pilot.app.screen.query_one(".note").content))
        await pilot.press("escape")
        await until(lambda: pilot.app.results == [None])
    assert not session.folder.parent.exists()


async def test_a_case_under_way_is_drawn_and_leaving_asks_before_stopping(session, monkeypatch):
    outcomes = written_race(session)
    study = WrittenStudy(outcomes, endless=True)
    screen = CompareScreen(outcomes[0].case.problem, session)
    monkeypatch.setattr(screen, "plan", lambda typed: study)
    async with Stage().run_test() as pilot:
        await pilot.app.show(screen)
        await fill_in(pilot)
        await until(lambda: "sumt" in screen.view.picture)
        await pilot.press("q")
        assert isinstance(pilot.app.screen, Question)
        await pilot.press("n")
        assert (screen.solving, study.stopped.is_set()) == (True, False)
        await pilot.press("q", "y")
        await until(study.stopped.is_set)
        assert pilot.app.results == [None]


@pytest.mark.parametrize("size", SIZES, ids=str)
async def test_a_sweep_shows_the_optimum_against_its_parameter(
    session, monkeypatch, snapshot, size
):
    problem, outcomes = load_problem("three-bar"), []
    for number, load in enumerate([20, 25, 30], 1):
        designs = [(1, 1), [area * load / 20 for area in THREE_BAR_PATH[-1]]]
        case = Case(number, f"P={load}", problem, "sqp", session, None, {"P": load})
        outcomes.append(Outcome(case, written_run(session.folder, problem, designs, number)))
    screen = SweepScreen(problem, session, None, {})
    monkeypatch.setattr(screen, "plan", lambda typed: WrittenStudy(outcomes))
    async with Stage().run_test(size=size) as pilot:
        await pilot.app.show(screen)
        assert await settled(pilot) == snapshot(name="form")
        await fill_in(pilot)
        assert await finished(pilot, screen) == snapshot(name="cases")


async def test_a_real_sweep_opens_any_case_and_resumes_on_return(session):
    problem = load_problem("three-bar")
    async with Stage().run_test() as pilot:
        await pilot.app.show(screen := SweepScreen(problem, session, "sqp", {}))
        await fill_in(pilot, "P=10:30:2", "two")
        await until(lambda: "whole number" in str(pilot.app.screen.query_one(".note").content))
        await fill_in(pilot, "P=10:30:2", "2", "0", "1")
        assert "Distinct local optima" in await finished(pilot, screen)
        await pilot.press("right", "end", "enter")
        (run,) = pilot.app.results
        # The weight is in proportion to the load: 2.639 at 20.
        assert (run.number, run.result.objective) == (4, pytest.approx(2.638958 * 1.5, rel=1e-4))

        await pilot.app.show(screen := SweepScreen(problem, session, "sqp", {}))
        await fill_in(pilot)
        assert "4 of 4" in await finished(pilot, screen)
    assert session.numbers() == [1, 2, 3, 4]


async def test_export_writes_the_chosen_design_and_replaces_a_file_only_when_told_twice(tmp_path):
    run, to = written_run(tmp_path / "beam", "booth-beam", BEAM_PATH), tmp_path / "out.json"
    to.write_text("mine")
    async with Stage().run_test() as pilot:
        await pilot.app.show(dialog := ExportDialog(run, run.at(1)))
        await fill_in(pilot, str(tmp_path / "out.pdf"))
        await until(lambda: "must end in" in str(dialog.query_one(".note").content))
        await fill_in(pilot, str(to))
        await until(lambda: "exists" in str(dialog.query_one(".note").content))
        assert to.read_text() == "mine"
        await pilot.press("enter")
        await until(lambda: pilot.app.results == [[to]])
    assert json.loads(to.read_text())["variables"] == {"b": 1.7, "h": 16.8}


@pytest.mark.parametrize("size", SIZES, ids=str)
async def test_two_designs_side_by_side(tmp_path, snapshot, size):
    run = written_run(tmp_path, "three-bar", THREE_BAR_PATH)
    screen = DesignsScreen((run, run.at(0)), (run, run.at(3)))
    async with Stage().run_test(size=size) as pilot:
        await pilot.app.show(screen)
        assert await settled(pilot) == snapshot
        await pilot.press("2", "up", "up", "left", "left", "left")
        await settled(pilot)
        assert [pane.tab for pane in screen.pictures] == [Tab.CONSTRAINTS] * 2
        assert [record.iteration for _, record in screen.designs] == [0, 1]
        rows = {row[0]: row[1:] for row in map(screen.table.row, range(screen.table.count))}
        assert (*rows["A1"][:2], rows["A1"][2][0]) == ("1", "0.7", "-30%")
        await pilot.press("q")
        assert pilot.app.results == [None]
