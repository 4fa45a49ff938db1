"""What must hold for every kind of structure, and which loading each limit applies to."""

import numpy as np
import pytest
from pytest import approx

from structtui.problem.formulas.formula import Response
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from structtui.structures import factorisation
from structtui.structures.analyser import analyser_for
from tests.structures.models import (
    PIECES,
    analysed,
    having,
    joined,
    kind_of,
    limits,
    main_case,
    prepared,
    random_frame,
    random_plate,
    random_truss,
    terms,
)

STRUCTURES = [random_truss(1, 2), random_truss(2), random_plate(3), random_frame(4)]


def hanger(**keys):
    """Two bars of length 5 at slopes of 4 in 3: a load of 8 puts 5 in each."""
    nodes = [
        {"id": "left", "x": -3, "y": 4, "fix": "xy"},
        {"id": "right", "x": 3, "y": 4, "fix": "xy"},
        {"id": "tip", "x": 0, "y": 0},
    ]
    members = joined([("left", "tip"), ("right", "tip")])
    truss = {"E": 100, "density": 0.1, "area": 2, "nodes": nodes, "members": members}
    return {"truss": {**truss, "loads": [{"node": "tip", "fy": -8}], **keys}}


def test_two_bars_by_hand():
    assert main_case(hanger()) == {
        "displacements": {"left": [0, 0], "right": [0, 0], "tip": approx([0, -0.15625])},
        "reactions": {"left": approx([-3, 4]), "right": approx([3, 4])},
        "members": {"1": {"stress": approx(2.5)}, "2": {"stress": approx(2.5)}},
        "total_load": [0, -8],
        "total_reaction": approx([0, 8]),
        "analysis": "first-order",
    }


def test_half_of_a_bars_weight_goes_to_each_end():
    case = main_case(hanger(self_weight="main"))
    assert case["members"]["1"]["stress"] == approx(2.5 * 9 / 8)
    assert case["reactions"]["left"][1] == approx(5)


def test_limits_of_a_strut():
    keys = {"max_tension": 1, "max_compression": 5, "buckling": 0.5, "max_uy": 0.5}
    document = hanger(loads=[{"node": "tip", "fy": 8}], **keys)
    ratios = {"stress": 0.5, "buckling": 2.5 / 4}
    by_member = {f"{name} {bar}": ratio for name, ratio in ratios.items() for bar in "12"}
    assert limits(document) == approx({**by_member, "uy tip": 0.3125})
    check = analysed(document).member_checks()[0]
    assert (check.clause, check.ratio, terms(check)["N"]) == ("buckling", approx(0.625), approx(-5))


def test_service_combinations_take_the_displacement_limits_and_others_the_strength():
    document = hanger(
        loads=[{"case": case, "node": "tip", "fy": -4} for case in ("dead", "live", "live")],
        combinations={"ult": {"dead": 2, "live": 3}, "sls": {"live": 1}},
        service=["sls"],
        max_stress=10,
        max_uy=1,
    )
    expected = {"stress 1 (ult)": 1, "stress 2 (ult)": 1, "uy tip (sls)": 0.15625}
    assert limits(document) == approx(expected)
    cases = analysed(document).cases()
    stresses = {name: case["members"]["1"]["stress"] for name, case in cases.items()}
    assert stresses == approx({"ult": 10, "sls": 2.5, "dead": 1.25, "live": 2.5})


def test_responses_come_first_in_the_order_asked():
    structure = build_problem(hanger(combinations={"twice": {"main": 2}})).structure
    asked = [("uy", "tip", "main"), ("volume",), ("stress", "2"), ("weight",), ("ux", "left")]
    analyser = analyser_for(structure, [Response(*response) for response in asked])
    assert analyser.analyse(np.empty(0)).values == approx([-0.15625, 20, 5, 2, 0])


def test_a_plate_in_uniform_tension_passes_the_patch_test():
    document = having(load_problem("smith-4").document)
    document["plate"]["nodes"][2]["fix"] = "x"
    case = analysed(document).cases()["tension"]
    assert [element["stress"] for element in case["elements"].values()] == approx([5000, 5000])
    assert case["displacements"]["4"] == approx([6e-3, -0.3 * 6e-3])


@pytest.mark.parametrize("document", STRUCTURES)
def test_reactions_balance_the_loads(document):
    document = having(document, self_weight="dead")
    analysis = analysed(document)
    sketch = analysis.sketch()
    places = np.pad(sketch.coordinates, [(0, 0), (0, 3 - sketch.coordinates.shape[1])])
    for name, case in analysis.cases().items():
        forces = np.zeros(places.shape)
        axes = sketch.coordinates.shape[1]
        forces[:, :axes] = sketch.loads[name]
        loads = document[kind_of(document)]["loads"]
        couple = sum(load.get("mz", 0) for load in loads if load["case"] == name)
        for node, reaction in case["reactions"].items():
            forces[int(node), :axes] += reaction[:axes]
            couple += sum(reaction[axes:])
        assert forces.sum(axis=0) == approx([0, 0, 0], abs=1e-8)
        assert np.cross(places, forces).sum(axis=0) == approx([0, 0, -couple], abs=1e-6)


def stresses(document):
    cases = analysed(document).cases()
    table = PIECES[kind_of(document)]
    return {(name, i): row["stress"] for name in cases for i, row in cases[name][table].items()}


@pytest.mark.parametrize("document", STRUCTURES)
def test_turning_and_renumbering_change_nothing(document):
    document = having(document)
    structure = document[kind_of(document)]
    for node in structure["nodes"]:
        node["fix"] = "" if node["fix"] == "x" else node["fix"]
    for load in structure.get("member_loads", ()):
        load.pop("direction", None)
    expected = stresses(document)

    for rows, x, y in ((structure["nodes"], "x", "y"), (structure["loads"], "fx", "fy")):
        for row in rows:
            turned = complex(row[x], row[y]) * np.exp(2.1j)
            row[x], row[y] = float(turned.real), float(turned.imag)
    for rows in (rows for rows in structure.values() if isinstance(rows, list)):
        np.random.default_rng(0).shuffle(rows)
    assert stresses(document) == approx(expected, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("document", [random_truss(1, 3, 70), random_plate(1, 12, 9)])
def test_dense_banded_and_sparse_solvers_agree(document, monkeypatch):
    banded = stresses(document)
    monkeypatch.setattr(factorisation, "_WIDEST_BAND", 0)
    assert stresses(document) == approx(banded, rel=1e-7, abs=1e-9)
    monkeypatch.setattr(factorisation, "_MOST_DENSE", 1000)
    assert stresses(document) == approx(banded, rel=1e-7, abs=1e-9)


def test_a_structure_with_nothing_free_passes_its_loads_to_the_supports():
    document = hanger(max_stress=1, area="a") | {"variables": {"a": 2}}
    document["truss"]["nodes"][2]["fix"] = "xy"
    analysis = analysed(document)
    assert analysis.cases()["main"]["reactions"]["tip"] == [0, 8]
    assert analysis.jacobian(np.arange(2)) == approx(np.array([[1], [0]]))
    assert not analysis.hessian(np.ones(5)).any()


def test_a_mechanism_still_has_a_picture():
    analyser, inputs = prepared(hanger(members=joined([("left", "tip"), ("left", "right")])))
    sketch = analyser.sketch(inputs)
    assert sketch.elements.tolist() == [[0, 2], [0, 1]]
    assert sketch.loads["main"][2].tolist() == [0, -8]
    assert not sketch.deflections
