"""Mechanisms are refused, in any units; slender or uneven structures are not."""

import math

import numpy as np
import pytest
from pytest import approx

from structtui.problem.load import load_problem
from structtui.structures import factorisation
from structtui.structures.interface import AnalysisError
from tests.structures.models import analysed, having, joined, main_case, member, random_plate
from tests.support import PROBLEMS

UNITS = [1e-6, 1, 1e6]


def girder(bays, length=1.0, angle=0.0, decades=0, missing=None):
    """A determinate cantilever truss whose areas are spread over some decades."""
    turn = length * np.exp(1j * angle)
    places = [complex(i // 2, i % 2) * turn for i in range(2 * bays + 2)]
    nodes = [
        {"id": i, "x": float(p.real), "y": float(p.imag), "fix": "xy" * (i < 2)}
        for i, p in enumerate(places)
    ]
    steps = [(0, 2), (1, 3), (2, 3), (0, 3)]
    pairs = [(2 * bay + a, 2 * bay + b) for bay in range(bays) for a, b in steps]
    pairs = [pair for pair in pairs if pair != missing]
    areas = 10 ** np.random.default_rng(bays).uniform(0, decades, len(pairs)) * length**2
    members = joined(pairs, ({"area": area} for area in areas.tolist()))
    loads = [{"node": 2 * bays, "fx": math.sin(angle), "fy": -math.cos(angle)}]
    return {"truss": {"E": 1e4, "density": 1, "nodes": nodes, "members": members, "loads": loads}}


def test_a_hinge_in_a_simply_supported_beam():
    with pytest.raises(AnalysisError, match="mechanism: node 'mid' is free to move in y") as error:
        analysed(load_problem(PROBLEMS / "awkward" / "hinged-mechanism.toml"))
    assert error.value.path == ("frame", "nodes", 1)


def test_a_frame_with_every_end_pinned():
    case = main_case(load_problem(PROBLEMS / "awkward" / "all-ends-pinned.toml"))
    assert case["displacements"]["apex"] == approx([0, -1.2012e-3, 0], abs=1e-7)
    assert case["members"]["3"]["end_forces"] == approx([16.008, 0, 0, -16.008, 0, 0], abs=1e-3)


def test_a_moment_on_a_pin():
    with pytest.raises(AnalysisError, match="node '2' is free to turn"):
        analysed(member(100, loads=[{"node": 2, "mz": 1}], release="end"))


@pytest.mark.parametrize("count", [100, 1000])
@pytest.mark.parametrize("unit", UNITS)
def test_a_finely_divided_cantilever(count, unit):
    document = member(1, A=unit**2, I=unit**4, E=1, loads=[{"node": count, "fy": unit**2}])
    nodes = [{"id": i, "x": i * unit, "y": 0, "fix": "xyr" * (i == 0)} for i in range(count + 1)]
    document = having(document, nodes=nodes, members=joined((i, i + 1) for i in range(count)))
    tip = main_case(document)["displacements"][str(count)]
    assert tip[1] == approx(unit * count**3 / 3, rel=1e-8)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(("bays", "decades"), [(3, 10), (20, 7), (300, 2)])
def test_very_different_areas(bays, decades, unit):
    reactions = main_case(girder(bays, unit, 0, decades))["reactions"]
    assert reactions["0"] == approx([bays, 1], rel=1e-5)


@pytest.mark.parametrize("widest_band", [0, 500])
@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(("bays", "decades"), [(3, 0), (3, 8), (150, 0), (150, 3)])
def test_a_missing_chord(bays, decades, unit, widest_band, monkeypatch):
    """The girder swings about the root of its other chord, so its tip moves most."""
    monkeypatch.setattr(factorisation, "_WIDEST_BAND", widest_band)
    with pytest.raises(
        AnalysisError, match=f"node '({2 * bays}|{2 * bays + 1})' is free to move in y"
    ):
        analysed(girder(bays, unit, 0.3, decades, missing=(1, 3)))


@pytest.mark.parametrize("sag", [0, math.sin(math.pi)])
def test_bars_in_a_line(sag):
    nodes = [{"id": i, "x": i, "y": sag * (i == 1), "fix": "xy" * (i != 1)} for i in range(3)]
    with pytest.raises(AnalysisError, match="node '1' is free to move in y"):
        analysed(having(girder(1), area=1, nodes=nodes, members=joined([(0, 1), (1, 2)])))


def test_a_plate_on_one_pin():
    document = random_plate(1)
    for node in document["plate"]["nodes"][1:]:
        node["fix"] = ""
    with pytest.raises(AnalysisError, match="mechanism"):
        analysed(document)


@pytest.mark.parametrize(
    ("table", "cell", "value", "cause"),
    [
        ("members", "area", 0, "area must be positive, but 'v' is 0"),
        ("members", "E", -2, "E must be positive, but 'v' is -2"),
        ("members", "max_tension", -1, "max_tension must be positive"),
        ("nodes", "x", 0, "member '1' has no length"),
    ],
)
def test_variables_that_make_a_member_impossible(table, cell, value, cause):
    document = girder(1) | {"variables": {"v": 1}}
    document["truss"][table][2][cell] = "v"
    with pytest.raises(AnalysisError, match=cause):
        analysed(document, v=value)


def test_variables_that_flatten_a_triangle():
    document = having(load_problem("smith-4").document) | {"variables": {"v": 12}}
    document["plate"]["nodes"][3]["y"] = "v"
    with pytest.raises(AnalysisError, match="element '1' is flat"):
        analysed(document, v=0)
