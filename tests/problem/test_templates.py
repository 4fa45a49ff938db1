import pytest

from structtui.errors import InputError
from structtui.model.assessment import Assessor
from structtui.problem.editing.templates import TEMPLATES
from structtui.problem.validate import build_problem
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


@pytest.mark.parametrize("name", ["portal", "multi-storey"])
@pytest.mark.parametrize(("section", "passes"), [("W14X74", True), ("W14X22", False)])
def test_a_frame_template_needs_ordinary_sections(name, section, passes):
    problem = problem_of(name)
    design = {variable.name: section for variable in problem.variables}
    assert problem.warnings == ()
    assert Assessor(problem).assess(design).feasible == passes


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
