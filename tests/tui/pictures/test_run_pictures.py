"""Convergence, the two lists of bars, and the design space."""

import re
import sys

import numpy as np
import pytest

from structtui.drawing.axis import Axis
from structtui.drawing.scene import Options, Scene, Tab
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.terminal.contours import ContourGrid
from structtui.drawing.terminal.convergence import Lineage
from structtui.drawing.terminal.renderer import Renderer
from structtui.errors import InputError
from structtui.model.assessment import Assessor
from structtui.model.constraint_result import ConstraintResult
from structtui.runs.session import Session
from tests import recording
from tests.support import problem_from
from tests.tui.stage import BEAM_PATH, THREE_BAR_PATH, picture, restarted_beam, written_run

PLANE = """
[variables]
x = { start = 8, min = 0, max = 10 }
y = { start = 8, min = 0, max = 10 }
[objective]
minimize = "x + 2*y - 12"
[constraints]
"""


def row_of(drawn, name):
    return next(line for line in drawn.split("\n") if line.startswith(f"{name} "))


@pytest.mark.parametrize("ascii_only", [False, True], ids=["unicode", "ascii"])
@pytest.mark.parametrize("tab", [tab for tab in Tab if tab is not Tab.RESULT])
def test_a_small_pane(tmp_path, snapshot, tab, ascii_only):
    run = written_run(tmp_path, "three-bar", THREE_BAR_PATH)
    drawn = picture(Scene(run=run, iteration=2), tab, (45, 9), ascii_only)
    assert drawn.isascii() == ascii_only
    assert "?" not in drawn
    assert drawn == snapshot


def test_the_mark_follows_the_selected_iteration(tmp_path):
    run = written_run(tmp_path, "booth-beam", BEAM_PATH)
    for selected in range(3):
        caption, *plot, ticks = picture(Scene(run=run, iteration=selected), Tab.CONVERGENCE).split(
            "\n"
        )
        assert f"objective {run.at(selected).objective:.6g}" in caption
        assert {line.index("●") for line in plot if "●" in line} == {ticks.index(str(selected))}


def test_a_restart_goes_on_from_the_design_that_it_left(tmp_path):
    run, parent = restarted_beam(tmp_path)
    before, after = Lineage().parts(run, [parent])
    assert before.objectives.tolist() == pytest.approx([11200, 9720])
    assert (before.iterations.tolist(), after.iterations.tolist()) == ([-1, 0], [0, 1, 2, 3])
    assert before.analyses[-1] == after.analyses[0]
    drawn = picture(Scene(run=run, ancestors=[parent]), Tab.CONVERGENCE)
    assert all(mark in drawn for mark in ("run 1", "◆", "run 2"))


def test_a_growing_log_is_drawn_to_its_end(tmp_path):
    records = recording.whole_log(9)[:-1]
    recording.write_log(tmp_path, 1, records[:4])
    run, lineage = Session(tmp_path).run(), Lineage()
    assert lineage.parts(run, [])[0].iterations.size == 3
    recording.write_log(tmp_path, 1, records)
    run.refresh()
    assert lineage.parts(run, [])[0].iterations.tolist() == list(range(9))


def test_a_negative_objective_has_its_distance_from_the_best_on_a_log_scale(tmp_path):
    run = written_run(tmp_path, problem_from(PLANE), [(8, 8), (2, 2), (0.01, 0.01), (0, 0)])
    drawn = picture(Scene(run=run), Tab.CONVERGENCE, logarithmic=True)
    assert "distance from the best" in drawn
    assert re.findall(r"(\S+)┤", drawn) == ["10", "1", "0.1", "0"]


def test_variables_fall_to_the_left_and_rise_to_the_right_in_proportion(tmp_path):
    run = written_run(tmp_path, problem_from(PLANE), [(4, 4), (2, 10)])
    drawn = picture(Scene(run=run), Tab.VARIABLES)
    fall, nothing = row_of(drawn, "x").split("│")
    words, rise = row_of(drawn, "y").split("│")
    assert ("×0.50" in fall, nothing, words.split()) == (True, "", ["y", "10", "×2.50", "max"])
    assert rise.count("▆") == pytest.approx(3 * fall.count("▆"), abs=2)


def test_a_long_list_has_pages_and_turns_to_the_row_being_edited():
    variables = "\n".join(f"v{n} = {n}" for n in range(1, 101))
    problem = problem_from(f"[variables]\n{variables}\n[objective]\nminimize = 'v1'")
    assert "17-32 of 100" in picture(Scene(problem), Tab.VARIABLES, (45, 9), page=1)
    assert "v99 " in picture(Scene(problem, highlight=("variables", "v99")), Tab.VARIABLES, (45, 9))


def test_constraints_come_worst_first_and_say_in_words_which_are_broken():
    problem = problem_from(PLANE + "easy = 'x <= 32'\nhard = 'y <= 5'\nmet = 'x + y <= 16'")
    rows = [line.split() for line in picture(Scene(problem), Tab.CONSTRAINTS).split("\n")[1:4]]
    assert [[row[0], *row[2:]] for row in rows] == [
        ["hard", "160%", "broken"],
        ["met", "100%", "active"],
        ["easy", "25%"],
    ]


def test_a_saving_is_the_verdicts_at_the_result_and_marked_as_an_estimate_elsewhere(tmp_path):
    problem = problem_from(PLANE + "floor = 'x + y >= 6'")
    priced = ConstraintResult("floor", 0, 6, 1, 0.06, True)
    run = written_run(tmp_path, problem, [(6, 0), (6, 0)], ending={"constraints": [priced]})
    # Easing the limit by 1% lets x, and so the objective, fall by 0.06.
    assert picture(Scene(run=run, iteration=0), Tab.CONSTRAINTS).strip().endswith("saves ~0.06")
    assert picture(Scene(run=run, iteration=1), Tab.CONSTRAINTS).strip().endswith("saves 0.06")


def contour_grid(constraint):
    problem = problem_from(PLANE + constraint)
    grid = ContourGrid(ShownDesign(problem), problem.variables, [Axis(0, 10), Axis(0, 10)])
    list(grid.advance())
    return grid, *np.meshgrid(np.linspace(0, 10, 41), np.linspace(10, 0, 21))


def test_the_contour_grid_finds_the_objective_and_the_infeasible_region():
    grid, x, y = contour_grid("ring = 'x^2 + y^2 >= 36'")
    assert grid.objectives(x.shape) == pytest.approx(x + 2 * y - 12)
    clear = np.abs(np.hypot(x, y) - 6) > 0.25
    assert (grid.infeasible(x.shape) == (np.hypot(x, y) < 6))[clear].all()


def test_an_equality_is_a_thin_feasible_band():
    grid, x, y = contour_grid("line = 'x + y == 9.1'")
    infeasible, distance = grid.infeasible(x.shape), np.abs(x + y - 9.1)
    assert not infeasible[distance < 0.15].any()
    assert infeasible[distance > 0.7].all()


def test_where_the_problem_is_undefined_counts_as_infeasible():
    grid, x, _ = contour_grid("root = 'sqrt(x - 5) <= 9'")
    assert (grid.infeasible(x.shape) == (x < 5))[np.abs(x - 5) > 0.3].all()


def test_a_replay_over_two_variables_analyses_nothing_again(tmp_path, monkeypatch):
    run, renderer = written_run(tmp_path, "booth-beam", BEAM_PATH), Renderer(False)
    *_, first = renderer.paint(Scene(run=run, iteration=1), Tab.DESIGN_SPACE, Options(), 60, 16)
    monkeypatch.delattr(Assessor, "values")
    *_, second = renderer.paint(Scene(run=run, iteration=2), Tab.DESIGN_SPACE, Options(), 60, 16)
    assert first.plain.rindex("●") > second.plain.rindex("●")


def test_no_picture_starts_an_outside_program(tmp_path):
    witness = tmp_path / "started"
    command = [sys.executable, "-c", f"open({str(witness)!r}, 'w')"]
    document = recording.BOWL | {
        "analysis": {"command": command, "outputs": ["mass"]},
        "constraints": {"light": "mass <= 1"},
    }
    recording.write_log(tmp_path, 1, recording.whole_log(problem=document))
    run = Session(tmp_path).run()
    for scene in Scene(run.problem), Scene(run=run), Scene(run=run, iteration=1):
        assert "no contours" in picture(scene, Tab.DESIGN_SPACE)
        with pytest.raises(InputError):
            picture(scene, Tab.CONSTRAINTS)
        for tab in Tab.CONVERGENCE, Tab.VARIABLES, Tab.STRUCTURE:
            picture(scene, tab)
    assert not witness.exists()
