"""The sparse derivatives against differences, and the sparse algebra against dense."""

import numpy as np
import pytest
from scipy import sparse

from structtui.model import tape
from structtui.model.protocol import Curvature
from structtui.model.scaled_model import ScaledModel
from structtui.model.sparse import frontal
from structtui.model.sparse.frontal import Elimination, Singular, Unplanned
from structtui.model.sparse.products import symmetric_products, with_squares
from structtui.model.sparse.saddle import SaddleSystem
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from tests.structures.models import all_varying, having, random_frame, random_plate, random_truss


def factorised(elimination, matrix):
    return elimination.factorise(elimination.gather(matrix), np.zeros(matrix.shape[0]))


def whole(curvature):
    rows = curvature.rows.toarray()
    return curvature.matrix.toarray() + rows.T * curvature.weights @ rows


@pytest.mark.parametrize(("size", "density"), [(1, 1), (40, 0.2), (900, 0.002)])
def test_the_factors_solve_and_count_negative_eigenvalues(size, density):
    random = np.random.default_rng(size)
    half = sparse.random_array((size, size), density=density, rng=random)
    matrix = (half + half.T + sparse.diags_array(random.normal(size=size))).tocsr()
    stages = random.integers(size // 3 + 1, size=size)
    by_stage = sparse.csr_array((np.ones(size), (stages, np.arange(size))))
    factors = factorised(Elimination(stages, by_stage @ abs(matrix)), matrix)
    right, dense = random.normal(size=size), matrix.toarray()
    assert factors.solve(right) == pytest.approx(np.linalg.solve(dense, right), rel=1e-5, abs=1e-7)
    assert factors.negative_eigenvalues == (np.linalg.eigvalsh(dense) < 0).sum()


def test_a_zero_diagonal_is_no_obstacle_but_a_singular_matrix_is_refused():
    elimination = Elimination(np.zeros(2, dtype=int), np.ones((1, 2)))
    factors = factorised(elimination, np.array([[0.0, 2.0], [2.0, 0.0]]))
    assert factors.solve(np.array([2.0, 6.0])) == pytest.approx([3, 1])
    assert factors.negative_eigenvalues == 1
    with pytest.raises(Singular):
        factorised(elimination, np.ones((2, 2)))


def test_a_front_with_too_many_pivots_is_split(monkeypatch):
    monkeypatch.setattr(frontal, "_MOST_PIVOTS", 10)
    half = np.random.default_rng(0).normal(size=(33, 33))
    elimination = Elimination(np.zeros(33, dtype=int), np.ones((1, 33)))
    assert max(front.pivots.size for front in elimination.fronts) <= 10
    assert (half + half.T) @ factorised(elimination, half + half.T).solve(half[0]) == pytest.approx(
        half[0]
    )


def test_an_entry_outside_the_plan_is_noticed():
    elimination = Elimination(np.arange(600), sparse.eye_array(600))
    with pytest.raises(Unplanned):
        elimination.gather(np.ones((600, 600)))


@pytest.mark.parametrize("long_rows", [3, 120])
def test_long_rows_are_kept_apart_while_they_are_few(long_rows):
    random = np.random.default_rng(0)
    short = sparse.random_array((50, 150), density=0.02, rng=random)
    rows = sparse.vstack([short, sparse.csr_array(random.normal(size=(long_rows, 150)))]).tocsr()
    weights, other = random.normal(size=rows.shape[0]), rows[::-1]
    found = with_squares(
        Curvature(sparse.csr_array((150, 150)), rows[:0], np.empty(0)), rows, weights
    )
    assert found.weights.size == (3 if long_rows == 3 else 0)
    assert whole(found) == pytest.approx(rows.T.toarray() * weights @ rows.toarray())
    for right in (rows, other):
        half = rows.T.toarray() * weights @ right.toarray()
        found = symmetric_products(rows, right, weights, sparse.csr_array((150, 150)))
        assert whole(found) == pytest.approx(half + half.T)


def test_the_inertia_tells_a_minimum_under_equilibrium():
    random, variables, states = np.random.default_rng(1), 90, 60
    size = variables + states
    half = sparse.random_array((size, size), density=0.02, rng=random)
    long = sparse.csr_array(random.normal(size=(2, size)))
    curvature = Curvature(sparse.csr_array(half + half.T), long, np.array([0.05, -0.02]))
    pushes = sparse.random_array((states, variables), density=0.03, rng=random)
    equilibrium = sparse.hstack([pushes, sparse.eye_array(states)], format="csr")
    follow = np.vstack([np.eye(variables), -pushes.toarray()])
    reduced = follow.T @ whole(curvature) @ follow
    needed = -np.linalg.eigvalsh(reduced)[0]

    system = SaddleSystem(variables, np.arange(states) // 2, lambda: None)
    system.assemble(curvature, equilibrium)
    assert not system.factorise(np.full(variables, 0.999 * needed))
    assert system.factorise(np.full(variables, 1.001 * needed))
    slope = random.normal(size=size)
    step = np.linalg.solve(reduced + 1.001 * needed * np.eye(variables), -slope @ follow)
    assert system.solve(slope, np.zeros(states))[0] == pytest.approx(follow @ step)


LOADING = {
    "self_weight": "dead",
    "combinations": {"a": {"dead": 1.2, "wind": 1.6}, "b": {"dead": 1}, "c": {"wind": -1}},
    "max_stress": 20.0,
    "max_displacement": 1.5,
}
OWN = {
    "objective": {"minimize": "weight^2 * (1 + ux(3, 'a')^2)"},
    "constraints": {"own": "volume * uy(3, 'c') + stress(2, 'b')^2 <= 1e3"},
}
VARIED = ("area", "thickness", "I", "x", "fy")
STRUCTURES = {
    "truss": having(random_truss(4), **LOADING, buckling=4.0) | OWN,
    "plate": having(random_plate(2), **LOADING) | OWN,
    "frame": having(random_frame(5), **LOADING) | OWN,
    "second order": having(random_frame(5), **LOADING, stability="second-order"),
}


@pytest.mark.parametrize("name", [*STRUCTURES, "eighteen-bar-shape", "welded-beam"])
def test_an_expansion_has_the_derivatives_of_its_values(name):
    known = name in STRUCTURES
    model = ScaledModel(
        build_problem(all_varying(STRUCTURES[name], VARIED)) if known else load_problem(name)
    )
    point, random = model.start, np.random.default_rng(0)
    first = model.expansion(point)
    assert first.values[1:] == pytest.approx(point.c, abs=1e-9)

    z = first.z * (1 + 1e-3 * random.normal(size=first.z.size))
    step = 1e-6 * z * random.normal(size=z.size)
    here, ahead, behind = (model.expansion(point, z + way * step) for way in (0, 1, -1))
    weights = random.normal(size=here.values.size)
    adjoint = random.normal(size=here.residual.size)

    def agree(found, expected):
        assert found == pytest.approx(
            expected, rel=1e-4, abs=1e-6 * np.abs(expected).max(initial=0)
        )

    agree(here.jacobian @ step, (ahead.values - behind.values) / 2)
    agree(here.residual_jacobian @ step, (ahead.residual - behind.residual) / 2)
    gradient = here.gradient(weights, adjoint)
    agree(gradient * z, (weights @ here.jacobian + adjoint @ here.residual_jacobian) * z)
    change = (ahead.gradient(weights, adjoint) - behind.gradient(weights, adjoint)) / 2
    agree(whole(here.curvature(weights, adjoint)) @ step * z, change * z)

    total = first.gradient(weights, first.adjoint(weights))[: point.x.size]
    agree(total, model.weighted_gradient(point, weights[1:], weights[0]))


@pytest.mark.parametrize("name", ["welded-beam", "speed-reducer", "cam"])
def test_a_large_tape_gives_the_derivatives_of_a_small_one(name, monkeypatch):
    def derivatives():
        model = ScaledModel(load_problem(name))
        point, rows = model.start, np.arange(model.start.c.size)
        smooth = [model.is_smooth(point, np.full(point.x.size, reach)) for reach in (1e-9, 10)]
        return (
            model.gradient(point),
            model.jacobian(point, rows),
            model.hessian(point, 1 + rows),
            smooth,
        )

    small = derivatives()
    monkeypatch.setattr(tape, "_MOST_DENSE", -1)
    for found, expected in zip(derivatives(), small, strict=True):
        assert found == pytest.approx(expected)
