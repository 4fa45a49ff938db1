"""Frames against hand solutions and the forces that Cofer tabulates."""

import numpy as np
import pytest
from pytest import approx

from structtui.errors import InputError
from structtui.problem.load import load_problem
from tests.structures.models import analysed, having, limits, main_case, member

L, E, A, INERTIA, S = 120, 29000, 5, 40, 8
EA, EI = E * A, E * INERTIA
FIXED = ("xyr", "xyr")
BOW = EI * 6.5e-6 * 50 / 10

# Each load, with the forces of fixed ends on the member: N, V, M at the start, then at the end.
FIXED_END_FORCES = [
    ({"kind": "uniform", "w": -1}, [0, L / 2, L**2 / 12, 0, L / 2, -(L**2) / 12]),
    (
        {"kind": "uniform", "w": -1, "end": 0.5},
        [0, 13 * L / 32, 11 * L**2 / 192, 0, 3 * L / 32, -5 * L**2 / 192],
    ),
    ({"kind": "uniform", "w": 1, "direction": "x"}, [-L / 2, 0, 0, -L / 2, 0, 0]),
    (
        {"kind": "linear", "w": 0, "w_end": -1},
        [0, 3 * L / 20, L**2 / 30, 0, 7 * L / 20, -(L**2) / 20],
    ),
    ({"kind": "point", "p": -64, "at": 0.25}, [0, 54, 9 * L, 0, 10, -3 * L]),
    ({"kind": "point", "p": -5, "at": 0}, [0, 5, 0, 0, 0, 0]),
    ({"kind": "point", "p": -5, "at": 1}, [0, 0, 0, 0, 5, 0]),
    ({"kind": "axial", "p": 8, "at": 0.25}, [-6, 0, 0, -2, 0, 0]),
    ({"kind": "temperature", "dT": 50, "alpha": 2e-5}, [EA / 1000, 0, 0, -EA / 1000, 0, 0]),
    ({"kind": "gradient", "dT": 50, "alpha": 6.5e-6, "depth": 10}, [0, 0, -BOW, 0, 0, BOW]),
    ({"kind": "misfit", "excess": 0.12}, [EA / 1000, 0, 0, -EA / 1000, 0, 0]),
]


@pytest.mark.parametrize("release", ["none", "start", "end", "both"])
@pytest.mark.parametrize(("load", "fixed"), FIXED_END_FORCES)
def test_each_member_load_with_each_release(load, fixed, release):
    """By moment distribution: freeing one end carries half its moment over to the other."""
    start, end = fixed[2], fixed[5]
    changes = {
        "none": (0, 0),
        "start": (-start, -start / 2),
        "end": (-end / 2, -end),
        "both": (-start, -end),
    }[release]
    shear = sum(changes) / L
    expected = np.add(fixed, [0, shear, changes[0], 0, -shear, changes[1]])
    case = main_case(member(L, FIXED, member_loads=[load], release=release))
    assert case["members"]["1"]["end_forces"] == approx(expected, abs=1e-9)
    assert case["reactions"]["1"] + case["reactions"]["2"] == approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("load", "fixes", "moment", "deflection"),
    [
        ({"kind": "uniform", "w": -1}, ("xy", "y"), L**2 / 8, 5 * L**4 / 384 / EI),
        (
            {"kind": "uniform", "w": 1},
            ("xyr", "y"),
            L**2 / 8,
            (39 + 55 * 33**0.5) / 65536 * L**4 / EI,
        ),
        (
            {"kind": "linear", "w": 0, "w_end": -1},
            ("xy", "y"),
            L**2 / 9 / 3**0.5,
            0.00652218423 * L**4 / EI,
        ),
        (
            {"kind": "point", "p": -1, "at": 0.8},
            ("xy", "y"),
            0.16 * L,
            0.2 * 0.96**1.5 / 9 / 3**0.5 * L**3 / EI,
        ),
        (
            {"kind": "gradient", "dT": 50, "alpha": 6.5e-6, "depth": 10},
            ("xy", "y"),
            0,
            BOW / EI * L**2 / 8,
        ),
    ],
)
def test_true_peaks(load, fixes, moment, deflection):
    found = limits(member(L, fixes, member_loads=[load], max_stress=2, max_deflection=0.01))
    assert found["stress 1"] == approx(moment / S / 2, rel=1e-9, abs=1e-9)
    assert found["deflection 1"] == approx(deflection / L / 0.01, rel=1e-8)


def test_a_warm_top_face_bows_a_cantilever_down():
    warm = {"kind": "gradient", "dT": 50, "alpha": 6.5e-6, "depth": 10}
    tip = main_case(member(L, ("xyr", ""), member_loads=[warm]))["displacements"]["2"]
    assert tip == approx([0, -BOW / EI * L**2 / 2, -BOW / EI * L])


def test_drift_is_the_offset_of_the_ends_and_deflection_is_from_the_chord():
    keys = {"max_drift": 0.002, "max_deflection": 0.002}
    found = limits(member(L, ("xyr", ""), loads=[{"node": 2, "fy": -1}], **keys))
    assert found["drift 1"] == approx(L**2 / (3 * EI) / 0.002)
    assert found["deflection 1"] == approx(L**2 / (9 * 3**0.5 * EI) / 0.002)


def test_stress_combines_force_and_moment_at_one_point():
    """The axial force is at the left end only, where the moment is still small."""
    loads = [{"kind": "axial", "p": 100, "at": 0.1}, {"kind": "point", "p": -4, "at": 0.5}]
    stress = main_case(member(L, member_loads=loads))["members"]["1"]["stress"]
    assert stress == approx(max(100 / A + 2 * 0.1 * L / S, L / S))


def test_a_member_without_a_section_modulus_has_no_stress():
    document = member(L, member_loads=[{"kind": "uniform", "w": -1}])
    del document["frame"]["S"]
    assert main_case(document)["members"]["1"]["stress"] is None
    with pytest.raises(InputError, match="needs the member's section modulus"):
        analysed(document | {"constraints": {"strong": "stress(1) <= 20"}})


def test_the_drawn_shape_follows_the_member():
    analysis = analysed(member(L, member_loads=[{"kind": "point", "p": -1, "at": 0.5}]))
    sketch = analysis.sketch()
    (shape,) = sketch.deflections["main"]
    assert shape[[0, 6, 12], 1] == approx([0, -(L**3) / 48 / EI, 0])
    assert shape[:, 1] == approx(shape[::-1, 1])
    assert sketch.loads["main"] == approx(np.array([[0, -0.5], [0, -0.5]]))


@pytest.mark.parametrize(
    ("example", "inertias", "axial", "moments"),
    [
        (1, None, [-21.79, -11.20, -30.65], [287.98, 432.02, 272.05]),
        (1, [144.16, 194.68, 148.89], [-22.19, -11.82, -30.99], [241.52, 478.48, 232.77]),
        (1, [104.22, 235.91, 114.97], [-22.54, -12.31, -31.24], [190.03, 529.97, 191.92]),
        (2, None, [13.74, -22.29, -13.74], [2428.16, 1660.36, 2374.23]),
        (2, [1196.58, 817.43, 1167.73], [12.72, -22.15, -12.72], [2573.41, 1539.30, 2473.71]),
        (3, None, [-60, -14.41, -60], [1737.99] * 3),
        (3, [992.76, 830.64, 992.75], [-60, -15.10, -60], [1820.87] * 3),
        (4, None, [-60, -58.98, -60], [1714.87] * 3),
        (4, [979.10, 975.30, 979.13], [-60, -59.11, -60], [1723.17] * 3),
        (5, [475.65, 144.77, 52.37], [-7.78, 5.00, -1.53], [1197.52, 257.12, 0]),
    ],
)
def test_cofers_tabulated_forces(example, inertias, axial, moments):
    """Tables 2 to 6. His first analysis has I = 1540 and A = 18 in every member."""
    problem = load_problem(f"cofer-{example}")
    if inertias:
        case = main_case(problem, **{f"I{i}": value for i, value in enumerate(inertias, 1)})
    else:
        document = having(problem.document, A=18, I=1540, S=1)
        for key in ("sections", "size"):
            del document["frame"][key]
        case = main_case(document)
    forces = np.array([result["end_forces"] for result in case["members"].values()])
    assert forces[:, 3] == approx(axial, abs=0.011)
    assert np.abs(forces[:, [2, 5]]).max(axis=1) == approx(moments, abs=0.06)
