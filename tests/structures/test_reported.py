"""What real models need, and the faults that users of other programs report, by hand solutions."""

import math

import numpy as np
import pytest
from pytest import approx

from structtui.errors import InputError
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from tests.structures.models import analysed, having, joined, limits, main_case, member, terms
from tests.support import PROBLEMS, solve

LRFD = {"code": "aisc-360-lrfd", "Fy": 50}


def reported(name):
    return load_problem(PROBLEMS / "reported" / f"{name}.toml")


def warnings_of(source):
    problem = build_problem(source) if isinstance(source, dict) else source
    return " ".join(map(str, problem.warnings))


def test_a_spring_under_a_cantilever():
    document = member(4, ("xyr", ""), member_loads=[{"kind": "uniform", "w": -10}], E=500)
    document["frame"]["nodes"][1]["ky"] = 1000
    found = main_case(document)
    assert found["reactions"]["2"] == approx([0, 7.74194, 0], abs=1e-5)
    assert found["displacements"]["2"][1] == approx(-0.00774194, rel=1e-6)
    assert found["reactions"]["1"][2] == approx(49.0323, rel=1e-6)


def test_direct_analysis_softens_a_spring_too():
    document = member(100, ("xy", ""), [{"node": 2, "fx": -4, "fy": 1}], E=1e12, Fy=1e6)
    document["frame"]["nodes"][0]["kr"] = 1000
    (check,) = analysed(having(document, stability="direct")).member_checks()
    assert terms(check)["M"] == approx(100 / (1 - 400 / 800), rel=1e-3)


def test_a_frames_frequencies_from_one_member():
    document = member(20, ("xyr", ""), E=2e11, I=8.33e-6, A=0.01, density=7800)
    asking = {"constraints": {f"f{k}": f"frequency({k}) >= 0" for k in (1, 2)}}
    found = analysed(document | asking).values[:2]
    assert found == approx([0.204457, 0.204457 * (4.694091 / 1.875104) ** 2], rel=2e-5)
    lumped = having(document, density=0, min_frequencies=[1])
    lumped["frame"]["nodes"][1]["mass"] = 50
    assert 1 / limits(lumped)["frequency 1"] == approx(
        math.sqrt(3 * 1.666e6 / 8000 / 50) / math.tau
    )


def test_a_support_settles():
    analysis = analysed(reported("settlement-taken-for-a-force"))
    found = analysis.cases()["main"]
    assert [r[1] for r in found["reactions"].values()] == approx(
        [2.7778, -5.5556, 2.7778], abs=1e-4
    )
    assert found["members"]["1"]["end_forces"][5] == approx(16.667, abs=1e-3)
    assert found["displacements"]["2"][1] == -0.01
    assert not analysis.stability().warnings
    with pytest.raises(InputError, match="dx moves a support, but this node's fix does not hold x"):
        build_problem(member(1, loads=[{"node": 2, "dx": 1}]))


@pytest.mark.parametrize(
    "load", [{"kind": "temperature", "dT": 50, "alpha": 1.2e-5}, {"kind": "misfit", "excess": 6e-4}]
)
def test_a_warmed_bar_in_a_truss(load):
    nodes = [{"id": x, "x": x, "y": 0, "fix": "xy"} for x in (-1, 0, 1)] + [
        {"id": 2, "x": 0, "y": -1}
    ]
    truss = {"E": 2e5, "area": 1, "nodes": nodes, "members": joined([(-1, 2), (0, 2), (1, 2)])}
    found = main_case({"truss": truss | {"member_loads": [{"member": 2, **load}]}})
    assert found["displacements"]["2"] == approx([0, -3.51472e-4], abs=1e-9)
    assert [r["stress"] for r in found["members"].values()] == approx(
        [35.147, -49.706, 35.147], abs=1e-3
    )


def test_snow_lies_on_the_projected_length():
    document = member(4, member_loads=[{"kind": "uniform", "w": -2, "direction": "projected"}])
    document["frame"]["nodes"][1]["y"] = 3
    analysis = analysed(document)
    assert [r[1] for r in analysis.cases()["main"]["reactions"].values()] == approx([4, 4])
    assert terms(analysis.member_checks()[0])["M"] == approx(4)


@pytest.mark.parametrize(("at", "peak"), [(1 / 3, 8), (2 / 3, 8), (0, 12), (1, 12)])
def test_a_couple_along_a_member(at, peak):
    document = member(6, member_loads=[{"kind": "moment", "m": 12, "at": at}], max_stress=1)
    assert [r[1] for r in main_case(document)["reactions"].values()] == approx([2, -2])
    assert limits(document)["stress 1"] == approx(peak / 8)


def test_the_elliptic_membrane_of_nafems_le1():
    rings, rays = 24, 36
    grid = np.arange((rings + 1) * (rays + 1)).reshape(rings + 1, -1).tolist()
    nodes = []
    for i, j in np.ndindex(rings + 1, rays + 1):
        share, angle = (i / rings) ** 2, math.pi / 2 * (j / rays) ** 1.5
        x, y = (2000 + 1250 * share) * math.cos(angle), (1000 + 1750 * share) * math.sin(angle)
        nodes.append({"id": grid[i][j], "x": x, "y": y, "fix": {0: "y", rays: "x"}.get(j, "")})
    triangles = [
        (grid[i][j], grid[i + down][j + 1 - down], grid[i + 1][j + 1])
        for i, j, down in np.ndindex(rings, rays, 2)
    ]
    elements = [{"id": i, "n1": a, "n2": b, "n3": c} for i, (a, b, c) in enumerate(triangles)]
    edges = [
        {"n1": grid[-1][j + j % 2], "n2": grid[-1][j + 1 - j % 2], "pressure": -10}
        for j in range(rays)
    ]
    plate = {"E": 210000, "nu": 0.3, "thickness": 1, "nodes": nodes, "elements": elements}
    found = main_case({"plate": plate | {"edge_loads": edges}})
    assert found["total_load"] == approx([27500, 32500])
    assert max(result["stress"] for result in found["elements"].values()) == approx(92.7, rel=0.02)
    with pytest.raises(InputError, match="lie inside the plate"):
        build_problem({"plate": plate | {"edge_loads": [{"n1": 40, "n2": 41, "pressure": 1}]}})


@pytest.mark.parametrize(("margin", "section"), [({}, "W12X45"), ({"max_ratio": 0.7}, "W10X49")])
def test_a_members_own_margin(margin, section):
    problem = build_problem(
        member(180, loads=[{"node": 2, "fx": -300}], sections="W", **LRFD, **margin)
    )
    assert solve(problem).best.design == [section]
    (check,) = analysed(
        member(180, loads=[{"node": 2, "fx": -300}], section="W10X49", **LRFD, **margin)
    ).member_checks()
    assert (check.ratio, check.allowed) == (approx(0.668, abs=1e-3), margin.get("max_ratio", 1))


def hung_beam(w):
    document = member(
        240, ("xy", ""), member_loads=[{"kind": "uniform", "w": w}], sections="W", **LRFD
    )
    frame = document["frame"]
    frame["nodes"].append({"id": 3, "x": 0, "y": 120, "fix": "xy"})
    frame["members"][0]["section"] = "W12X40"
    frame["members"].append({"id": "rod", "from": 2, "to": 3, "A": "a", "release": "both"})
    return having(document, stability="first-order") | {
        "variables": {"a": {"start": 3, "min": 0.01}}
    }


def test_a_tie_rod_is_sized_for_yield_and_may_not_be_pushed():
    outcome = solve(build_problem(hung_beam(-0.1)))
    assert (outcome.verdict.status, outcome.best.design) == ("optimal", approx([0.5963], abs=1e-4))
    direct = analysed(having(hung_beam(-0.1), stability="direct"), a=0.5963).member_checks()[1]
    assert (direct.ratio, direct.clause) == (approx(1, abs=5e-3), "D2-1")
    lifted = analysed(hung_beam(0.01)).member_checks()[1]
    assert lifted.ratio > 1
    assert "must not be compressed" in lifted.clause


@pytest.mark.parametrize(
    ("name", "ratio", "clause", "in_format_1"),
    [
        ("column-free-to-twist", 1.254, "E4-1", 0.977),
        ("lightly-loaded-strut", 0.190, "E3-1", 0.095),
        ("tie-with-a-thin-web", 10 / (45 * 19.5), "D2-1", 1.325),
        ("divided-column", 1.251, "H1-1a", 0.970),
    ],
)
def test_member_checks_and_what_format_1_made_of_them(name, ratio, clause, in_format_1):
    document = having(reported(name).document, stability="first-order")
    worst = max(analysed(document).member_checks(), key=lambda check: check.ratio)
    assert (worst.ratio, worst.clause) == (approx(ratio, abs=6e-4), clause)
    old = analysed(having(document, rules="format-1")).member_checks()
    assert max(check.ratio for check in old) == approx(in_format_1, abs=6e-4)


def test_totals_show_a_load_that_acts_the_wrong_way():
    found = main_case(reported("load-totals"))
    assert (found["total_load"], found["total_reaction"]) == (approx([12, 0]), approx([-12, 0]))


@pytest.mark.parametrize("extra", [0, 600])
def test_a_node_on_a_member_that_it_does_not_join(extra):
    document = having(reported("post-under-undivided-beam").document)
    document["frame"]["nodes"] += [
        {"id": f"n{i}", "x": 20 + i, "y": 0, "fix": "xyr"} for i in range(extra)
    ]
    document["frame"]["members"] += joined((f"n{i}", f"n{i + 1}") for i in range(extra - 1))
    (warning,) = build_problem(document).warnings
    assert "node 'cap' lies on member 'girder'" in warning.cause
    assert "divide the member" in warning.cause


def test_inputs_that_nothing_uses_are_named():
    assert "aisc-asd-7 checks only in the plane, so it ignores Ky and Lb" in warnings_of(
        reported("weak-axis-ignored")
    )
    assert "there is no code to use Lb" in warnings_of(member(100, Lb=20))


@pytest.mark.parametrize(
    ("force", "length", "modulus", "strength", "words"),
    [
        ("kN", "m", 2e8, 3.55e5, None),
        ("N", "mm", 2.1e5, 355, None),
        ("kN", "m", 2.1e5, 355, "E = 210000 is implausible in kN/m^2"),
        ("N", "mm", 29000, 50, "implausible in N/mm^2"),
        ("kN", "m", 2e8, 355, "Fy = 355 is implausible"),
    ],
)
def test_a_modulus_in_the_wrong_units(force, length, modulus, strength, words):
    keys = LRFD | {"units": {"force": force, "length": length}, "E": modulus, "Fy": strength}
    found = warnings_of(member(5, loads=[{"node": 2, "fx": 1}], section="W8X31", **keys))
    assert words in found if words else not found


@pytest.mark.parametrize(
    ("table", "cell", "words"),
    [
        ("loads", {"uy": 1}, "a support is moved by dx, dy or dz"),
        ("loads", {"settlement": 1}, "a support is moved by"),
        ("loads", {"wy": 1}, "the choices are"),
        ("loads", {"py": 1}, "the choices are"),
        ("loads", {"Fy": 1}, "did you mean 'fy'"),
        ("nodes", {"dy": 1}, "in a row of loads"),
        ("nodes", {"angle": 45}, "inclined rollers are not supported"),
        ("nodes", {"fix": "roller 45"}, "inclined rollers are not supported"),
        ("members", {"tension_only": True}, "tension-only and compression-only members are not"),
        ("members", {"release": "semi-rigid"}, "semi-rigid joints are not supported"),
        ("members", {"end_spring": 100}, "semi-rigid joints are not supported"),
        ("member_loads", {"kind": "settlement"}, "a support is moved by"),
        ("member_loads", {"kind": "torsion"}, "a torque is mx, my or mz"),
        ("member_loads", {"kind": "unifrom"}, "did you mean 'uniform'"),
        ("member_loads", {"direction": "local_x"}, "is not one of"),
    ],
)
def test_advice_never_turns_one_load_into_another(table, cell, words):
    document = member(5, loads=[{"node": 2, "fx": 1}], member_loads=[{"kind": "uniform", "w": 1}])
    document["frame"][table][0] |= cell
    with pytest.raises(InputError) as refusal:
        build_problem(document)
    assert words in str(refusal.value)
    assert ("did you mean" in str(refusal.value)) == ("did you mean" in words)
