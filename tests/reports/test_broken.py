"""Every view calls a limit broken exactly when the design is infeasible."""

import msgspec
import pytest

from structtui.drawing.geometry import utilisation_bands
from structtui.drawing.scene import Scene, Tab
from structtui.drawing.shown_design import ShownDesign
from structtui.model.constraint_result import ConstraintResult
from structtui.reports.tables.design import binding_table, constraints_table, ratio
from structtui.reports.text import Toned
from tests.support import formula_problem, problem_from, solve
from tests.tui.stage import picture


def tie(overstress):
    return problem_from(f"""
    [truss]
    E = 1000
    density = 1
    max_stress = 10
    size = {{ start = 1, min = 0.1 }}
    nodes = [{{ id = 1, x = 0, y = 0, fix = "xy" }}, {{ id = 2, x = 1, y = 0, fix = "y" }}]
    members = [{{ id = 1, from = 1, to = 2 }}]
    loads = [{{ node = 2, fx = {10 * (1 + overstress)} }}]
    """)


def opinions(problem):
    """Whether the start breaks a limit, by the run, the assessment, the tables and the bars."""
    shown, outcome = ShownDesign(problem), solve(problem, max_analyses=1)
    stored = msgspec.json.encode(outcome.verdict.constraints)
    return [
        not outcome.best.feasible,
        any(each.broken for each in msgspec.json.decode(stored, type=list[ConstraintResult])),
        not shown.assessment.feasible,
        binding_table(shown).title.startswith("Broken"),
        any(row[-1] == "broken" for row in constraints_table("", shown.constraints(), "").rows),
        "broken" in picture(Scene(problem=problem), Tab.CONSTRAINTS),
    ]


@pytest.mark.parametrize(("overstress", "broken"), [(5e-7, False), (2e-6, True), (5e-4, True)])
def test_a_member_just_over_its_limit(overstress, broken):
    shown = ShownDesign(problem := tie(overstress))
    [check] = shown.assessment.analysis.member_checks()
    assert set(opinions(problem)) == {broken}
    assert isinstance(ratio(check), Toned) == broken
    assert utilisation_bands(shown.sketch).tolist() == [4 if broken else 3]


@pytest.mark.parametrize(("x", "y", "broken"), [(3e-9, 1e-9, True), (1e12 + 1e-3, 1e12, False)])
def test_tiny_units_hide_nothing_and_huge_ones_are_not_broken_by_rounding(x, y, broken):
    assert set(opinions(formula_problem("x - 2*y", {"x": x, "y": y}, "x <= y"))) == {broken}
