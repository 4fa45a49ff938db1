"""Natural frequencies, and optima at which they repeat."""

import math

import numpy as np
import pytest
from pytest import approx

from structtui.errors import InputError
from structtui.problem.validate import build_problem, revise
from structtui.structures.eigen import modes
from structtui.structures.interface import AnalysisError
from tests.structures.models import analysed, joined, limits, prepared, tower
from tests.support import solve


def asking(document, count):
    named = {f"f{k}": f"frequency({k}) >= 0" for k in range(1, count + 1)}
    return document | {"objective": {"minimize": "frequency(1)"}, "constraints": named}


def rod(count, **keys):
    """Along x, held at one end, with length, area and modulus 1."""
    nodes = [{"id": i, "x": i / count, "y": 0, "fix": "y" if i else "xy"} for i in range(count + 1)]
    members = joined((i, i + 1) for i in range(count))
    return {"truss": {"E": 1, "area": 1, "density": 1, "nodes": nodes, "members": members, **keys}}


def cross(**keys):
    """A mass on four diagonal bars. Each diagonal is a group, and a spring of its own."""
    ends = [(1, 1), (-1, -1), (1, -1), (-1, 1)]
    nodes = [{"id": i, "x": x, "y": y, "fix": "xy"} for i, (x, y) in enumerate(ends, 1)]
    members = joined([(0, i) for i in range(1, 5)], ({"group": group} for group in "aabb"))
    truss = {"E": 100, "density": 0, "size": {"start": 1, "min": 1e-3}, "members": members}
    nodes.append({"id": 0, "x": 0, "y": 0, "mass": 1})
    return {"truss": {**truss, "nodes": nodes, **keys}, "objective": {"minimize": "volume"}}


def test_one_bar_with_a_mass_carries_a_third_of_its_own():
    document = rod(1, density=6, gravity=2, mass=3, min_frequencies=[1])
    assert limits(document) == approx({"frequency 1": 2 * math.pi / math.sqrt(1 / (3 + 1))})


@pytest.mark.parametrize("count", [100, 400])
def test_a_rod_has_odd_quarter_waves(count):
    assert analysed(asking(rod(count), 3)).values == approx([0.25, 0.75, 1.25], rel=3e-4)


def test_the_sparse_solver_finds_both_of_a_repeated_pair(monkeypatch):
    document = asking(tower(12), 6)
    exact = analysed(document).values
    monkeypatch.setattr(modes, "_MOST_DENSE", 0)
    assert np.diff(exact).min() < 1e-6
    assert analysed(document).values == approx(exact)


def test_no_row_exceeds_that_of_its_mode():
    analyser, inputs = prepared(asking(tower(2, min_frequencies=[20, 20, 30]), 3))
    for spread in (0, 0.01, 0.3):
        values = analyser.analyse(inputs * np.random.default_rng(0).normal(1, spread, 32)).values
        for mode, required in enumerate([20, 20, 30]):
            rows = values[3:][np.array(analyser.limit_names) == f"frequency {mode + 1}"]
            assert rows.max() == approx(required / values[mode], rel=1e-12)


def test_frequencies_need_mass():
    with pytest.raises((AnalysisError, InputError), match="mass"):
        analysed(rod(2, density=0, min_frequencies=[1]))


def spring_area(frequency):
    return (2 * math.pi * frequency) ** 2 / (2 * 100 / 2**0.5)


def test_a_repeated_lowest_frequency_is_optimal():
    outcome = solve(revise(build_problem(cross(min_frequencies=[2])), start={"a": 3}))
    assert outcome.verdict.status == "optimal"
    assert outcome.best.design == approx([spring_area(2)] * 2, rel=1e-5)


def test_a_symmetric_start_is_not_taken_for_the_optimum():
    """Only the second mode needs 2 Hz, so one diagonal can be lighter than the other."""
    outcome = solve(build_problem(cross(min_frequencies=[1, 2])))
    assert sorted(outcome.best.design) == approx([spring_area(1), spring_area(2)], rel=1e-5)


def test_a_tower_finds_its_symmetric_optimum_from_an_uneven_start():
    symmetric = solve(build_problem(tower(2, grouped=True, min_frequencies=[20])))
    problem = build_problem(tower(2, min_frequencies=[20]))
    rng = np.random.default_rng(0)
    start = {variable.name: variable.start * rng.uniform(0.5, 2) for variable in problem.variables}
    uneven = solve(revise(problem, start=start))
    assert uneven.verdict.status == symmetric.verdict.status == "optimal"
    assert uneven.best.objective == approx(symmetric.best.objective, rel=1e-5)
