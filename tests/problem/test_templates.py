import pytest

from structtui.errors import InputError
from structtui.model.assessment import Assessor
from structtui.problem.editing.templates import TEMPLATES
from structtui.problem.validate import build_problem
from tests.structures.reference import worst_direct_ratio
from tests.support import solve

FILLED = [name for name in TEMPLATES if not name.startswith("blank")]


def problem_of(name, **dimensions):
    return build_problem(TEMPLATES[name].document(dimensions))


@pytest.mark.parametrize("name", ["formula", "pratt", "warren", "tower", "plate"])
def test_a_template_starts_feasible_and_gets_lighter(name):
    problem = problem_of(name)
    start, outcome = Assessor(problem).assess(), solve(problem)
    assert problem.warnings == ()
    assert start.feasible
    assert outcome.verdict.status.solved
    assert outcome.best.objective < 0.8 * start.objective


@pytest.mark.parametrize("name", ["portal", "multi-storey", "building"])
@pytest.mark.parametrize(("section", "passes"), [("W14X74", True), ("W14X22", False)])
def test_a_frame_template_needs_ordinary_sections(name, section, passes):
    problem = problem_of(name)
    design = {variable.name: section for variable in problem.variables}
    assert problem.warnings == ()
    assert Assessor(problem).assess(design).feasible == passes


@pytest.mark.parametrize(
    ("name", "dimensions"),
    [("portal", {}), ("multi-storey", {}), ("building", {"bays_x": 1, "storeys": 1})],
)
def test_a_frame_template_ends_at_a_design_that_passes_an_independent_direct_analysis(
    name, dimensions
):
    problem = problem_of(name, **dimensions)
    assert not any("K" in member for member in problem.document["frame"]["members"])
    outcome = solve(problem, max_combinations=0)
    design = dict(zip((each.name for each in problem.variables), outcome.best.design, strict=True))
    assert outcome.verdict.status.solved and outcome.verdict.stability.warnings == []
    assert 0.6 < worst_direct_ratio(problem, design) <= 1


def test_a_slender_tower_stands():
    stability = solve(
        problem_of("tower", height=30, base=1.2, top=1, load=400, wind=0.1)
    ).verdict.stability
    assert stability.buckling_factor == pytest.approx(10, rel=1e-4)
    assert stability.warnings == []


def test_a_building_carries_its_floors_and_the_wind_on_each_face():
    problem = problem_of(
        "building", bays_x=3, bays_y=2, storeys=2, span=5, height=4, load=8, wind=1
    )
    totals = {
        k: case["total_load"] for k, case in Assessor(problem).assess().analysis.cases().items()
    }
    assert totals["live"] == pytest.approx([0, 0, -4 * 15 * 10 * 2])
    # The lower half of the first storey's wall stands on the ground.
    assert totals["wind_x"] == pytest.approx([10 * 6, 0, 0])
    assert totals["wind_y"] == pytest.approx([0, 15 * 6, 0])


@pytest.mark.parametrize("name", FILLED)
def test_the_fewest_parts_still_stand(name):
    counts = {d.name: d.counts[0] for d in TEMPLATES[name].dimensions if d.counts}
    problem = problem_of(name, **counts)
    assert problem.warnings == ()
    assert Assessor(problem).assess().objective > 0


def test_a_pratt_truss_has_its_diagonals_in_tension():
    problem = problem_of("pratt", panels="8")
    members = Assessor(problem).assess().analysis.cases()["main"]["members"]
    rows = problem.document["truss"]["members"]
    inner = [row["id"] for row in rows if row["group"] in ("diagonal2", "diagonal3", "diagonal4")]
    assert [members[str(member)]["stress"] > 0 for member in inner] == [True] * 6


def test_every_bad_dimension_is_named():
    with pytest.raises(InputError) as caught:
        problem_of("pratt", span="-1", depth="deep", panels="5", load="")
    assert [fault.path for fault in caught.value.faults] == [("span",), ("depth",), ("panels",)]
