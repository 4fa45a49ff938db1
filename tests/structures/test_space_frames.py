"""Frames in space: their axes, supports, and bending about both axes."""

import numpy as np
import pytest
from pytest import approx

from structtui.errors import InputError
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from structtui.structures.interface import AnalysisError
from tests.structures.models import analysed, having, joined, limits, main_case, member, terms
from tests.support import PROBLEMS


def in_space(document):
    document["frame"]["nodes"][0]["z"] = 0
    return document


def beam(fixes, loads=(), member_loads=(), **keys):
    section = {} if "section" in keys else {"Iy": 10, "Sy": 4, "J": 3}
    return in_space(member(100, fixes, loads, member_loads, **section, **keys))


def test_bent_rolled_and_upright_cantilevers():
    found = main_case(load_problem(PROBLEMS / "stability" / "bent-cantilever.toml"))
    moved = {
        "a2": [0, 0, -48.717949, -20.673077, 4.326923, 0],
        "b1": [0, -5.620838, -11.899038, 0, 5.949519, -2.810419],
        "c1": [4.102564, 3.846154, -0.384615, -1.282051, 1.538462, 0],
    }
    for node, expected in moved.items():
        assert np.multiply(found["displacements"][node], 1e3) == approx(expected, abs=1e-6)
    forces = {
        "root": [0, 10, 0, 20, 0, 30, 75000],
        "rolled": [0, 8.660254, -5, 0, 15, 25.980762, 124951.9],
        "post": [100, -2, -2, 0, 4, -8, 56000],
    }
    for name, expected in forces.items():
        result = found["members"][name]
        assert [*result["end_forces"][:6], result["stress"]] == approx(expected, rel=1e-6, abs=1e-6)


def test_a_canopy_to_second_order():
    storm = analysed(load_problem(PROBLEMS / "stability" / "space-canopy.toml")).cases()["storm"]
    moved = [10.7465, -23.3797, -2.9141, 2.9002, -1.1604, -1.9898]
    assert np.multiply(storm["displacements"]["7"], 1e3) == approx(moved, abs=1e-4)
    assert storm["reactions"]["1"] == approx(
        [1.166, 5.202, 171.697, -11.458, 3.588, 1.768], abs=1e-3
    )
    at_end = [-189.011, -2.111, -2.171, -1.741, -6.024, 5.392]
    assert storm["members"]["4"]["end_forces"][6:] == approx(at_end, abs=1e-3)
    assert [storm["members"][name]["stress"] for name in "46"] == approx([66673, 58394], abs=1)


def test_a_beam_between_pins_may_spin_unless_a_torque_drives_it():
    load = {"kind": "uniform", "w": -1}
    found = main_case(beam(("xyz", "yz"), member_loads=[load]))
    assert found["displacements"]["1"] == approx([0, 0, 0, 0, 100**3 / (24 * 29000 * 40), 0])
    with pytest.raises(AnalysisError, match=r"free to turn \(rx\), and a moment acts"):
        analysed(beam(("xyz", "yz"), [{"node": 2, "mx": 1}]))
    held = main_case(beam(("xyz rx", "yz"), [{"node": 2, "mx": 1}], release="both"))
    assert held["displacements"]["2"] == approx([0, 0, 0, 100 * 2.6 / (29000 * 3), 0, 0])


def test_a_hinged_tripod_is_a_truss_and_a_bipod_is_a_mechanism():
    feet = [(3, 0), (-2, 2), (-1, -3)]
    nodes = [{"id": i, "x": x, "y": y, "z": 0, "fix": "pinned"} for i, (x, y) in enumerate(feet)]
    nodes.append({"id": 3, "x": 0.3, "y": 0.1, "z": 4})
    shared = {"E": 1e3, "nodes": nodes, "members": joined([(0, 3), (1, 3), (2, 3)])}
    shared["loads"] = [{"node": 3, "fx": 1, "fz": -5}]
    frame = {"frame": shared | {"A": 2, "I": 1, "Iy": 1, "J": 1, "release": "both"}}
    expected = main_case({"truss": shared | {"area": 2}})["displacements"]["3"]
    assert main_case(frame)["displacements"]["3"] == approx([*expected, 0, 0, 0])
    with pytest.raises(AnalysisError, match="mechanism"):
        analysed(having(frame, members=joined([(0, 3), (1, 3)]), release="none"))


def test_drift_and_deflection_take_the_worse_axis():
    load = {"kind": "uniform", "w": 0.01, "direction": "local_z"}
    found = limits(beam(("xyz", "yz"), member_loads=[load], max_deflection=1))
    assert found["deflection 1"] == approx(5 * 0.01 * 100**3 / (384 * 29000 * 10))
    found = limits(beam(("fixed", ""), [{"node": 2, "fy": 1, "fz": 2}], max_drift=1))
    assert found["drift 1"] == approx(100**2 / (3 * 29000 * 10))


def test_bending_about_both_axes_by_aisc():
    """Design Example H.1B, whose moments already hold the second-order effects."""
    loads = [{"node": 2, "fx": -400, "my": 250 * 12, "mz": 80 * 12}]
    keys = {"code": "aisc-360-lrfd", "Fy": 50, "section": "W14X99", "stability": "first-order"}
    keys["Cb"] = 1
    (check,) = analysed(in_space(member(168, ("xyz", "yz"), loads, Cm=0.6, **keys))).member_checks()
    assert terms(check)["Mcy"] / 12 == approx(311, abs=0.6)
    assert terms(check)["Vcy"] == approx(0.9 * 0.6 * 50 * 2 * 14.6 * 0.78)
    assert (check.ratio, check.clause) == (approx(0.929, abs=1e-3), "H1-1a")


@pytest.mark.parametrize(
    ("fix", "held"),
    [
        ("xyzr", "111111"),
        ("fixed", "111111"),
        ("Pinned", "111000"),
        ("xyz rz", "111001"),
        ("z, rx ry", "001110"),
    ],
)
def test_what_a_fix_holds(fix, held):
    structure = build_problem(beam((fix, "free"))).structure
    assert structure.held.T.tolist() == [[c == "1" for c in held], [False] * 6]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (beam(("rxyz", "")), "may hold only letters"),
        (in_space(member(100)), "a member in space needs Iy and J"),
        (in_space(member(100, sections="brown-ang")), "no weak axis"),
        (beam(("fixed", ""), code="aisc-asd-7", Fy=36), "one plane only"),
        (member(100, loads=[{"node": 2, "my": 1}]), "my needs a space frame"),
        (
            member(100, member_loads=[{"kind": "uniform", "w": 1, "direction": "z"}]),
            "z needs a space",
        ),
    ],
)
def test_what_is_refused(document, words):
    with pytest.raises(InputError, match=words):
        build_problem(document)
