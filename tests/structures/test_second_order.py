"""Second-order and direct analysis, against closed forms, published values and other programs."""

import math

import numpy as np
import pytest
from pytest import approx

from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from tests.structures.models import (
    analysed,
    having,
    joined,
    limits,
    member,
    portal,
    random_frame,
    random_space_frame,
    terms,
)
from tests.structures.reference import Frame
from tests.support import PROBLEMS

RIGIDITY = 29000 * 484
BOTH = {"combinations": {"both": {"dead": 1.2, "wind": 1.0}}, "self_weight": "dead"}


def stability(name):
    return load_problem(PROBLEMS / "stability" / f"{name}.toml")


def peaks(document, case):
    """The terms of the first member's check under one loading."""
    only = {case: document["frame"]["combinations"][case]}
    return terms(analysed(having(document, combinations=only)).member_checks()[0])


@pytest.mark.parametrize(("thrust", "sag"), [(150, 0.224601), (300, 0.261055), (450, 0.311588)])
def test_a_pinned_column_bows(thrust, sag):
    problem, k = stability("pinned-column"), math.sqrt(thrust / RIGIDITY)
    moment = 0.2 / 12 * (1 / math.cos(k * 168) - 1) / k**2
    assert peaks(problem.document, f"p{thrust}")["M"] == approx(moment, rel=1e-5)
    assert limits(problem)[f"deflection 1 (p{thrust})"] * 336 / 360 == approx(sag, rel=1e-5)


@pytest.mark.parametrize(
    ("case", "moment", "sway"),
    [
        ("p0", 336, 0.900852),
        ("p100", 469.067, 1.33067),
        ("p200", 848.979, 2.5649),
        ("pull", 226.064, 0.549681),
    ],
)
def test_a_cantilever_sways(case, moment, sway):
    found = analysed(stability("cantilever-column")).cases()[case]
    assert found["reactions"]["foot"][2] == approx(moment, rel=1e-5)
    assert found["displacements"]["head"][0] == approx(sway, rel=1e-5)
    assert found["analysis"] == "second-order"


@pytest.mark.parametrize(
    ("load", "exact"),
    [
        ({"kind": "point", "p": 1, "at": 0.5}, lambda k: math.tan(k * 168) / (2 * k)),
        ({"kind": "moment", "m": 1, "at": 0.25}, lambda k: math.cos(k * 84) / math.sin(k * 336)),
    ],
)
def test_a_force_or_a_couple_within_a_strut(load, exact):
    keys = {"I": 484, "stability": "second-order", "loads": [{"node": 2, "fx": -900}]}
    (check,) = analysed(member(336, member_loads=[load], **keys)).member_checks()
    assert terms(check)["M"] == approx(exact(math.sqrt(900 / RIGIDITY)), rel=2e-3)


def test_direct_analysis_of_a_leaning_column():
    analysis = analysed(stability("leaning-column-direct"))
    found, cases = terms(analysis.member_checks()[0]), analysis.cases()
    expected = {"M": 1745.69, "N/A + M/S": 42.2076, "τb": 0.96, "Ni/Yi, x": 0.002}
    assert {symbol: found[symbol] for symbol in expected} == approx(expected, rel=1e-5)
    assert cases["strength"]["reactions"]["1"][2] == approx(1218.52, rel=1e-5)
    assert cases["service"]["displacements"]["2"][0] == approx(0.114031, rel=1e-5)


def test_notional_loads_act_either_way():
    document = having(stability("leaning-column-direct").document)
    document["frame"]["loads"][2]["fx"] = -8
    found = terms(analysed(document).member_checks()[0])
    assert (found["M"], found["Ni/Yi, x"]) == (approx(1745.69, rel=1e-5), -0.002)


def test_asd_is_analysed_at_1_6_times_its_loads():
    def moment(code, thrust):
        document = portal(thrust, code=code, Fy=50, section="W12X40", stability="direct")
        frame = {k: v for k, v in document["frame"].items() if k not in ("A", "I", "S")}
        frame["loads"][0]["fx"] = thrust / 100
        return terms(analysed({"frame": frame}).member_checks()[0])["M"]

    assert 1.6 * moment("aisc-360-asd", 220) == approx(moment("aisc-360-lrfd", 352), rel=1e-9)


def test_ziemians_frame_sways_under_gravity():
    analysis = analysed(stability("ziemian-two-storey"))
    sways = [analysis.cases()["main"]["displacements"][node][0] for node in "4679"]
    moments = {check.member: terms(check)["M"] for check in analysis.member_checks()}
    assert sways == approx([-0.683732, -0.651639, -0.971276, -1.0352], rel=1e-5)
    found = [moments[name] for name in ("c2", "c3", "c5", "c6")]
    assert found == approx([3434.22, 2780.95, 7033.32, 7060.48], rel=1e-5)


@pytest.mark.parametrize("seed", [1, 4])
def test_a_space_frame_agrees_with_a_fine_mesh(seed):
    problem = build_problem(having(random_space_frame(seed), **BOTH, stability="direct", Fy=5))
    analysis, reference = analysed(problem), Frame(problem)
    moved, forces = reference.solve("both")
    ours = analysis.cases()["both"]
    assert list(ours["displacements"].values()) == approx(moved, abs=1e-4 * abs(moved).max())
    ends = np.hstack([forces[:, 0, :6], forces[:, -1, 6:]])
    found = [result["end_forces"] for result in ours["members"].values()]
    assert found == approx(ends, abs=1e-4 * abs(ends).max())

    rows = problem.document["frame"]["members"]
    moduli = np.array([[row[name] for name in ("A", "S", "Sy")] for row in rows])[:, None]
    direct = abs(np.array(reference.direct("both")))
    stresses = [
        (direct[..., at] / moduli).sum(axis=-1).max(axis=(0, 2)) for at in ([0, 5, 4], [6, 11, 10])
    ]
    checked = analysed(having(problem.document, max_stress=1)).member_checks()
    assert [check.ratio for check in checked] == approx(np.maximum(*stresses), rel=5e-3)
    assert min(terms(check)["τb"] for check in checked) < 0.99


def divided(document, count):
    """Each member as `count` rows. Its loads must be uniform over its length."""
    frame = having(document)["frame"]
    nodes, members, loads = {n["id"]: n for n in frame["nodes"]}, [], []
    for row in frame["members"]:
        a, b = nodes[row["from"]], nodes[row["to"]]
        ids = [a["id"], *(f"{row['id']}.{k}" for k in range(1, count)), b["id"]]
        for k in range(count):
            place = {x: a[x] + (b[x] - a[x]) * k / count for x in "xyz" if x in a}
            frame["nodes"] += [{"id": ids[k], **place}] if k else []
            release = row.get("release", "none")
            kept = release if (release, k) in (("start", 0), ("end", count - 1)) else "none"
            name = f"{row['id']}/{k}"
            members.append(row | {"id": name, "from": ids[k], "to": ids[k + 1], "release": kept})
            own = (load for load in frame.get("member_loads", []) if load["member"] == row["id"])
            loads += [load | {"member": name} for load in own]
    return {"frame": frame | {"members": members, "member_loads": loads}}


def worst_by_member(document, count):
    checks = analysed(divided(document, count)).member_checks()
    return np.reshape([check.ratio for check in checks], (-1, count)).max(axis=1)


@pytest.mark.parametrize("analysis", ["first-order", "second-order", "direct"])
@pytest.mark.parametrize("code", ["aisc-360-lrfd", "aisc-360-asd", "aisc-asd-7"])
def test_dividing_a_member_changes_no_ratio(code, analysis):
    loads = {"loads": [{"node": 2, "fx": -40}], "member_loads": [{"kind": "uniform", "w": -0.04}]}
    document = member(300, **loads, section="W8X31", Fy=50, code=code, stability=analysis)
    assert worst_by_member(document, 3) == approx(worst_by_member(document, 1), rel=1e-3)


def test_dividing_the_members_of_a_space_frame_changes_no_stress():
    document = having(random_space_frame(4), **BOTH, stability="second-order", max_stress=20)
    assert worst_by_member(document, 3) == approx(worst_by_member(document, 1), rel=1e-5)


def test_a_brace_shortens_only_the_length_that_it_holds():
    nodes = [
        {"id": i, "x": 0, "y": 0, "z": 120 * i, "fix": f}
        for i, f in enumerate(["xyz rz", "", "xy"])
    ]
    frame = {"E": 29000, "Fy": 50, "code": "aisc-360-lrfd", "section": "W8X31", "nodes": nodes}
    frame |= {"members": joined([(0, 1), (1, 2)]), "loads": [{"node": 2, "fz": -10}]}

    def slenderness(fix):
        nodes[1]["fix"] = fix
        return terms(analysed({"frame": frame}).member_checks()[0])["Lc/r"]

    found = [slenderness(fix) for fix in ("", "x", "y", "xy")]
    assert found == approx([240 / 2.02, 240 / 2.02, 240 / 3.47, 120 / 2.02])


def test_every_kind_of_load_keeps_its_statics_when_the_axial_force_is_slight():
    document = having(random_frame(3), **BOTH, E=29000e7, max_stress=1, max_deflection=1e-7)
    document["frame"]["member_loads"] = [
        load for load in document["frame"]["member_loads"] if not {"dT", "excess"} & set(load)
    ]
    second = limits(having(document, stability="second-order"))
    assert {name: second[name] for name in limits(document)} == approx(limits(document), rel=1e-6)


@pytest.mark.parametrize("thrust", [800, 1500, 1e6])
def test_past_its_critical_load_a_frame_fails_and_keeps_first_order_forces(thrust):
    document = portal(thrust, max_stress=1e9)
    analysis = analysed(document)
    first = analysed(having(document, stability="first-order")).cases()["main"]
    assert analysis.buckled
    assert limits(document)["stability"] > 20
    assert analysis.cases()["main"]["analysis"] == "first-order"
    assert analysis.cases()["main"]["displacements"]["1"] == approx(first["displacements"]["1"])


def test_a_strut_that_nothing_bends_is_kept_from_buckling():
    euler = math.pi**2 * 29000 * 40 / 100**2
    found = [
        limits(member(100, loads=[{"node": 2, "fx": -share * euler}], stability="second-order"))
        for share in (0.5, 0.9, 0.995, 1.001)
    ]
    assert [each["stability"] for each in found[:3]] == approx([0, 0.9 / 0.99, 0.995 / 0.99])
    assert found[3]["stability"] > 20
