"""Every derivative against central differences, with every cell of the structure a variable."""

import numpy as np
import pytest

from structtui.problem.load import load_problem
from tests.structures.models import (
    all_varying,
    having,
    joined,
    kind_of,
    member,
    portal,
    prepared,
    random_frame,
    random_plate,
    random_space_frame,
    random_truss,
)
from tests.structures.steel import EN, beam_document, posts

LOADING = {
    "self_weight": "dead",
    "combinations": {"a": {"dead": 1.2, "wind": 1.6}, "b": {"dead": 1, "wind": -1}},
    "max_stress": 20.0,
    "max_displacement": 1.5,
}
STEEL = {"Fy": 50.0, "K": 1.3, "Ky": 0.9, "Cb": 1.1, "Cm": 0.97, "max_drift": 0.01}
RESPONSES = {"constraints": {"own": "volume + ux(3, 'a') + uy(3, 'wind') + stress(2, 'b') <= 1e9"}}
CURVED = [{"sections": "brown-ang", "I": i} for i in (60.0, 300.0, 900.0, 12000.0, 150.0)]
LISTED = [{"group": f"g{i}", "sections": series} for i, series in enumerate(["W", "W12"] * 3)]
TUBES = [
    {"group": f"g{i}", "sections": each}
    for i, each in enumerate(["HSS12", "Pipe8", "W", "HSS8", "HSS16", "Pipe"])
]


def truss(dimensions, **keys):
    return having(random_truss(4, dimensions), **LOADING, buckling=4.0, **keys) | RESPONSES


def frame(sections=None, **keys):
    return having(random_frame(5, sections=sections), **LOADING, **keys) | RESPONSES


def supported(document):
    """With springs, and a support that settles."""
    structure = document[kind_of(document)]
    structure["nodes"][3] |= {"kx": 30.0, "ky": 50.0}
    structure["loads"].append({"case": "wind", "node": 0, "dx": 0.05, "dy": -0.1})
    return document


def bars(families, **keys):
    document = truss(2, Fy=50.0, K=0.9, units={"force": "kip", "length": "in"}, **keys)
    for place, row in enumerate(document["truss"]["members"]):
        row.pop("area", None)
        row |= {"group": f"g{place % len(families)}", "sections": families[place % len(families)]}
    return document


def divided(weak=None, **keys):
    """A beam-column in three rows, whose factors follow the moments of all three."""
    document = beam_document(EN, None, 7.0, 300.0, (50.0, -20.0), weak, sections="HEA", **keys)
    frame = document["frame"]
    frame["nodes"] += [{"id": 3, "x": 2.1, "y": 0}, {"id": 4, "x": 3.2, "y": 0}]
    frame["members"] = joined([(3, 1), (3, 4), (4, 2)], [{"group": "g4"}] * 3)
    frame["member_loads"] = [{"member": 3, "kind": "point", "p": -31.0, "at": 0.3}]
    return document


def stepped(document):
    """The sway follows the highest node and the lowest, so it has a kink where two are level."""
    for place, node in enumerate(document["frame"]["nodes"]):
        node["y"] += 0.1 * place
    return document


HEATED = [
    {"case": "wind", "member": 2, "kind": "temperature", "dT": 30.0, "alpha": 1e-5},
    {"case": "dead", "member": 2, "kind": "misfit", "excess": 0.02},
]
DOCUMENTS = {
    "plane truss": truss(2),
    "space truss": truss(3),
    "large truss": having(random_truss(1, 3, 60), **LOADING),
    "frequencies": truss(3, min_frequencies=[1, 2, 2], mass=3.0, gravity=386)
    | {"objective": {"maximize": "frequency(2)"}},
    "plate": having(random_plate(2), **LOADING) | RESPONSES,
    "frame": frame(max_deflection=0.003, max_drift=0.01),
    "asd-7": frame([*CURVED, {"A": 2.0, "I": 6.0, "S": 3.0}], code="aisc-asd-7", **STEEL),
    "lrfd": frame(LISTED, code="aisc-360-lrfd", **STEEL),
    "asd, first order": frame(TUBES, code="aisc-360-asd", stability="first-order", Fy=50.0),
    "eurocode": divided(stability="second-order"),
    "eurocode sway": stepped(posts(6.0, [300.0, 200.0])),
    "eurocode in space": divided((3.0, -1.0)),
    "bars to aisc": bars(["L", "2L", "HSS", "W", "Pipe"], code="aisc-360-lrfd"),
    "bars to eurocode": bars(["IPE", "RHS", "CHS"], code="en-1993"),
    "second order": supported(frame(stability="second-order", max_deflection=0.003)),
    "direct, yielding": frame(stability="direct", Fy=2.5, max_drift=0.01),
    "frame modes": frame(min_buckling=3, min_frequencies=[1], mass=2.0, gravity=386)
    | {"objective": {"maximize": "buckling_factor('wind')"}},
    "truss modes": supported(truss(3, min_buckling=3, member_loads=HEATED)),
    "near buckling": portal(thrust=530.0),
    "past buckling": portal(thrust=1500.0),
    "space frame": having(
        random_space_frame(3), **LOADING, stability="direct", Fy=50.0, min_buckling=2
    ),
    "space code": having(
        random_space_frame(3, LISTED), **LOADING, code="aisc-360-lrfd", Fy=50.0, max_drift=0.01
    ),
    "edge loads": having(
        random_plate(2),
        **LOADING,
        edge_loads=[{"n1": 9, "n2": 10, "pressure": 2.0, "case": "wind"}],
    ),
    "beam": member(
        200.0, member_loads=[{"kind": "uniform", "w": 0.2}], max_deflection=0.01, max_stress=9.0
    ),
}
FEWER = {
    "lrfd": ("K", "Fy", "fx"),
    "eurocode sway": ("y", "fy"),
    "eurocode": ("x", "Fy"),
    "eurocode in space": ("fx", "Fy"),
    "direct, yielding": ("A", "I", "Fy", "y", "fx"),
    "second order": ("A", "I", "y", "w", "kx", "dx"),
    "asd-7": ("I", "K", "Cm", "Fy", "E", "y"),
    "asd, first order": ("Fy", "E", "w", "fx"),
}
"""The work for a Hessian grows as the square of the columns that vary, so these have fewer."""
BETWEEN_SECTIONS = {"g0": 1.3, "g1": 0.4, "g2": 30.6, "g3": 9.5, "g4": 8.2, "g5": 20.7}


NAMES = [*DOCUMENTS, "two-bay-three-storey", "smith-9", "ten-bar"]


@pytest.fixture(scope="module", params=NAMES)
def design(request):
    name = request.param
    source = (
        all_varying(DOCUMENTS[name], FEWER.get(name, ()))
        if name in DOCUMENTS
        else load_problem(name)
    )
    analyser, inputs = prepared(source, **BETWEEN_SECTIONS)
    rng = np.random.default_rng(0)
    analysis = analyser.analyse(inputs)
    direction = inputs * rng.normal(size=inputs.size)
    sizes = np.maximum(np.abs(analysis.values), 1)
    return analyser, inputs, analysis, direction, rng.normal(size=sizes.size) / sizes


def differenced(function, step=1e-6):
    return (function(step) - function(-step)) / (2 * step)


def same(expected, share=2e-6):
    return pytest.approx(expected, rel=share, abs=share * np.median(np.abs(expected)) + 1e-8)


def test_slopes_of_every_row(design):
    analyser, inputs, analysis, direction, _ = design
    expected = differenced(lambda h: analyser.analyse(inputs + h * direction).values)
    assert analysis.slopes(direction) == same(expected)


def test_direct_and_adjoint_ways_agree(design):
    _, inputs, analysis, direction, weights = design
    rows = np.arange(weights.size)
    jacobian, few = analysis.jacobian(rows), rows[:: -(rows.size // 4 + 1)]
    assert jacobian @ direction == same(analysis.slopes(direction), 1e-9)
    assert analysis.jacobian(few) * inputs == same(jacobian[few] * inputs, 1e-9)
    assert analysis.weighted_gradient(weights) * inputs == same(weights @ jacobian * inputs, 1e-9)


def test_hessian(design):
    analyser, inputs, analysis, direction, weights = design
    expected = differenced(
        lambda h: analyser.analyse(inputs + h * direction).weighted_gradient(weights)
    )
    assert analysis.hessian(weights) @ direction * inputs == same(expected * inputs, 2e-5)


def test_linearisation_away_from_equilibrium(design):
    analyser, inputs, analysis, direction, _ = design
    if any(name.startswith(("critical", "stability")) for name in analyser.limit_names):
        pytest.skip("buckling modes are those of the true state, and are not found again")
    state, change = analysis.state * np.random.default_rng(1).normal(
        1, 0.1, (2, analysis.state.size)
    )
    linear = analysis.linearise(state)

    def moved(h):
        return analyser.analyse(inputs + h * direction).linearise(state + h * change)

    by_both = linear.values_by_input @ direction + linear.values_by_state @ change
    assert by_both == same(differenced(lambda h: moved(h).values))
    from_inputs = differenced(lambda h: moved(h).residual) - linear.residual_by_input @ direction
    assert analysis.solve(from_inputs) == same(change, 1e-4)
    assert state - analysis.solve(linear.residual) == same(analysis.state)


def test_strength_sensitivity_is_the_slope_of_resizing(design):
    _, inputs, analysis, direction, _ = design
    sensitivity = analysis.strength_sensitivity()
    strength = np.diff(sensitivity.indptr) > 0
    expected = differenced(lambda h: analysis.resized(inputs + h * direction))
    assert analysis.resized(inputs) == same(analysis.values, 1e-12)
    assert (-analysis.values * (sensitivity @ direction))[strength] == same(expected[strength])


def test_resizing_a_determinate_truss_is_exact():
    problem = load_problem("eighteen-bar-shape")
    analyser, inputs = prepared(problem)
    _, other = prepared(problem, **{v.name: 3.0 for v in problem.variables if v.is_size})
    assert analyser.analyse(inputs).resized(other) == same(analyser.analyse(other).values, 1e-9)


@pytest.mark.parametrize("name", ["twenty-five-bar", "smith-9"])
def test_scaling_powers(name):
    analyser, inputs = prepared(load_problem(name))
    expected = analyser.analyse(inputs).values * 1.7**analyser.scaling_powers
    assert analyser.analyse(1.7 * inputs).values == same(expected, 1e-9)


@pytest.mark.parametrize("name", ["eighteen-bar-shape", "ten-bar-frequency", "cofer-1"])
def test_no_scaling_powers_where_scaling_is_not_exact(name):
    assert prepared(load_problem(name))[0].scaling_powers is None


def test_an_unstressed_plate_has_finite_derivatives():
    document = having(random_plate(1), max_stress=1.0, loads=[{"node": 0, "fx": 1}])
    analyser, inputs = prepared(all_varying(document))
    analysis = analyser.analyse(inputs)
    weights = np.ones(analysis.values.size)
    assert not analysis.values[1:].any()
    assert np.isfinite(analysis.weighted_gradient(weights)).all()
    assert np.isfinite(analysis.hessian(weights)).all()
