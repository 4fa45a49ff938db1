"""The steel codes against published checks.

The AISC 360 figures are those of the AISC Design Examples, recomputed without rounding.
"""

import math

import numpy as np
import pytest
from pytest import approx

from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from structtui.structures.interface import AnalysisError
from tests.structures.models import analysed, having, limits, member, prepared, terms
from tests.support import solve

ASD7 = {"code": "aisc-asd-7", "E": 30000, "Fy": 36, "sections": "brown-ang"}
FIRST_ORDER = {"stability": "first-order"}


def check(length, thrust=0, moment=0, **keys):
    """A simply supported member with this compression, and this moment at one end."""
    loads = [{"node": 2, "fx": -thrust, "mz": moment}]
    (result,) = analysed(member(length, loads=loads, **keys)).member_checks()
    return result


def modern(method, section, length, thrust=0, moment=0, **keys):
    keys = {"Fy": 50, "stability": "first-order", "Cb": 1, "Cm": 1, **keys}
    return check(length, thrust, 12 * moment, code=f"aisc-360-{method}", section=section, **keys)


@pytest.mark.parametrize(
    ("given", "expected", "clause"),
    [
        (
            (99.89, 180, 22.54, 190.03),
            [4.6374, 10.2554, 4.6382, 4.8604, 18.5297, 38.808, 19.3350, 102.573, 0.9403, 0.9971],
            "fa/(0.6 Fy) + fb/Fb",
        ),
        (
            (240.28, 168, 12.31, 529.97),
            [7.1924, 24.1034, 5.7763, 1.7115, 21.9873, 29.084, 20.0397, None, None, 1.0015],
            "fa/Fa + fb/Fb",
        ),
        (
            (111.55, 180, 31.24, 191.92),
            [4.9006, 11.4298, 4.7680, 6.3747, 16.7912, 37.751, 19.4156, 108.395, 0.9602, 0.9948],
            "fa/(0.6 Fy) + fb/Fb",
        ),
    ],
)
def test_cofers_table_8(given, expected, clause):
    result = check(*given[1:], I=given[0], **ASD7)
    amplified = "fa/Fa + Cm fb/((1 - fa/F'e) Fb)"
    symbols = ["A", "S", "r", "fa", "fb", "KL/r", "Fa", "F'e", amplified, clause]
    assert [terms(result).get(symbol) for symbol in symbols] == approx(expected, rel=6e-5)
    assert (result.ratio, result.clause) == (approx(expected[-1], rel=6e-5), clause)
    assert terms(result)["Cc"] == approx(128.255, rel=1e-5)


@pytest.mark.parametrize(("inertia", "modulus"), [(9040, 505.2), (12100, 668.3), (19600, 1068.1)])
def test_large_brown_ang_sections(inertia, modulus):
    found = terms(check(100, 1, I=inertia, **ASD7))
    assert found["S"] == approx(modulus, abs=0.05)
    assert found["A"] == approx(0.0039 * (inertia + 2300))


def test_a_size_off_the_curves_is_refused():
    with pytest.raises(AnalysisError, match="off the brown-ang curves"):
        analysed(member(100, I="i", **ASD7) | {"variables": {"i": 10}})


def appendix_a(thrust, moment, found):
    """Cofer's rules as he states them, branch by branch."""
    fa, bending, slenderness = (
        abs(thrust) / found["A"],
        abs(moment) / found["S"] / 24,
        found["L"] / found["r"],
    )
    if thrust <= 0:
        return fa / 21.6 + bending
    euler = 12 * math.pi**2 * 30000 / (23 * slenderness**2)
    c = slenderness / math.sqrt(2 * math.pi**2 * 30000 / 36)
    allowed = (1 - c**2 / 2) * 36 / (5 / 3 + 3 * c / 8 - c**3 / 8) if c < 1 else euler
    ratio = fa / allowed + bending
    if fa / allowed > 0.15:
        ratio = max(fa / allowed + 0.85 * bending / (1 - fa / euler), fa / 21.6 + bending)
    return math.inf if fa > 0.99 * euler else max(ratio, slenderness / 200)


def h1(thrust, moment, found):
    if thrust <= 0:
        axial, bending = -thrust / found["Tc"], abs(moment) / found["Mc"]
    else:
        share = thrust * found["L"] ** 2 / (math.pi**2 * 29000 * found["I"])
        if share > 0.99:
            return math.inf
        axial, bending = (
            thrust / found["Pc"],
            max(1, 0.85 / (1 - share)) * abs(moment) / found["Mc"],
        )
    ratio = axial + 8 / 9 * bending if axial >= 0.2 else axial / 2 + bending
    return max(ratio, axial, abs(moment) / found["L"] / found["Vc"])


@pytest.mark.parametrize(
    ("keys", "rule"),
    [
        ({**ASD7, "I": 80}, appendix_a),
        ({"code": "aisc-360-lrfd", "Fy": 50, "section": "W8X31", "Cm": 0.85, **FIRST_ORDER}, h1),
    ],
)
def test_the_worst_row_is_the_codes_own_ratio(keys, rule):
    document = member("L", loads=[{"node": 2, "fx": "P", "mz": "M"}], **keys)
    document["frame"]["nodes"][0]["x"] = 0
    analyser, _ = prepared(document | {"variables": {"L": 100, "P": 1, "M": 1}})
    rng = np.random.default_rng(0)
    for _ in range(200):
        length, thrust, moment = rng.uniform(50, 1000), rng.normal(8, 25), rng.normal(0, 400)
        analysis = analyser.analyse(np.array([length, -thrust, moment]))
        (result,) = analysis.member_checks()
        expected = rule(thrust, moment, terms(result))
        assert result.ratio == analysis.values[1:].max()
        assert result.ratio == approx(expected) or (expected == math.inf and result.ratio > 1)


@pytest.mark.parametrize(
    "keys",
    [{**ASD7, "I": 80}, {"code": "aisc-360-asd", "Fy": 50, "section": "W8X10", **FIRST_ORDER}],
)
def test_a_buckled_member_fails_ever_more(keys):
    ratios = [check(400, thrust, 50, **keys).ratio for thrust in np.geomspace(20, 5000, 25)]
    assert np.isfinite(ratios).all()
    assert (np.diff(ratios) > 0).all()
    assert ratios[-1] > 100


def test_slenderness_limits_only_members_in_compression():
    found = [check(1000, thrust, I=52, **ASD7) for thrust in (0.01, 0, -0.01)]
    assert (found[0].clause, found[0].ratio) == ("KL/r <= 200", approx(5 / (52 / 0.21583) ** 0.25))
    assert max(found[1].ratio, found[2].ratio) < 0.001


def test_both_senses_of_axial_force_in_one_member_are_checked():
    load = {"kind": "axial", "p": 60, "at": 0.45}
    document = member(500, ("xy", "xy"), member_loads=[load], I=80, **ASD7)
    (result,) = analysed(document).member_checks()
    assert (terms(result)["T"], terms(result)["P"]) == approx((33, 27))
    assert result.ratio == approx(appendix_a(27, 0, terms(result)))


def test_cofers_fourth_design_fails_at_midspan():
    found = limits(load_problem("cofer-4"), I1=981.54, I2=978.29, I3=981.94)
    assert found["strength 2"] == approx(1.0707, abs=5e-5)


@pytest.mark.parametrize(
    ("section", "length", "keys", "symbol", "lrfd", "asd"),
    [
        ("W8X21", 300, {"thrust": -1}, "Tc", 277.2, 184.4),
        ("W14X132", 360, {}, "Pc", 893.2, 594.3),
        ("W14X90", 360, {"Ky": 0.5, "Lb": 180}, "Pc", 927.5, 617.1),
        ("W16X31", 60, {}, "Pc", 313.0, 208.2),
        ("W16X31", 180, {}, "Pc", 87.14, 57.98),
        ("W18X50", 420, {"Lb": 0}, "Mc", 378.8, 252.0),
        ("W18X50", 420, {"Lb": 140, "Cb": 1.01}, "Mc", 305.4, 203.2),
        ("W18X50", 420, {"Lb": 210, "Cb": 1.3}, "Mc", 287.8, 191.5),
        ("W18X50", 420, {"Lb": 80, "Cb": 2}, "Mc", 378.8, 252.0),
        ("W21X48", 480, {"Lb": 0}, "Mc", 398.0, 264.8),
        ("W24X62", 100, {}, "Vc", 305.7, 203.8),
    ],
)
def test_available_strengths(section, length, keys, symbol, lrfd, asd):
    found = [terms(modern(method, section, length, **keys))[symbol] for method in ("lrfd", "asd")]
    assert np.divide(found, 12 if symbol == "Mc" else 1) == approx([lrfd, asd], rel=3e-4)


@pytest.mark.parametrize(
    ("method", "section", "forces", "keys", "ratio", "clause"),
    [
        # H.1B's moments already include second-order effects, and this Cm keeps B1 at 1.
        ("lrfd", "W14X99", (400, 250), {"Cm": 0.6}, 0.7009, "H1-1a"),
        ("asd", "W14X99", (267, 167), {"Cm": 0.6}, 0.7035, "H1-1a"),
        ("lrfd", "W10X33", (30, 90), {"Cb": 1.14}, 0.7299, "H1-1b"),
        ("asd", "W10X33", (20, 60), {"Cb": 1.14}, 0.7322, "H1-1b"),
        ("lrfd", "W10X33", (30, 90), {"Cb": 1.14, "Cm": 0.6}, 0.7183, "H1-1b"),
    ],
)
def test_interaction(method, section, forces, keys, ratio, clause):
    result = modern(method, section, 168, *forces, **keys)
    assert (result.ratio, result.clause) == (approx(ratio, abs=1e-4), clause)
    assert (result.section, result.case) == (section, "main")


def test_shear_governs_a_short_beam_and_a_thin_web_has_a_lower_factor():
    result = modern("lrfd", "W16X26", 10, moment=100)
    assert (result.clause, result.ratio) == ("G2-1", approx(120 / (0.9 * 30 * 15.7 * 0.25)))


def test_a_noncompact_web_fails():
    result = modern("lrfd", "W16X26", 100, moment=1, Fy=150)
    assert result.ratio > 1
    assert "noncompact web" in result.clause


@pytest.mark.parametrize(
    "keys", [{"code": "aisc-360-lrfd", "section": "W10X33"}, {**ASD7, "I": 200}]
)
def test_checks_do_not_depend_on_units(keys):
    kip, inch = 4.4482216152605, 0.0254
    us = {"E": 29000, "Fy": 50, **keys}
    metric = us | {name: us[name] * kip / inch**2 for name in ("E", "Fy")}
    metric |= {"units": {"force": "kN", "length": "m"}} | (
        {"I": 200 * inch**4} if "I" in us else {}
    )
    expected = check(168, 60, 500, **us).ratio
    assert check(168 * inch, 60 * kip, 500 * kip * inch, **metric).ratio == approx(expected)


@pytest.mark.parametrize(
    ("columns", "ratios"), [("W10X60", (0.95, 0.82)), ("W10X49", (0.96, 0.94))]
)
def test_the_two_bay_benchmark(columns, ratios):
    """The ratios of a separate first-order analysis; this Cm keeps B1 at 1."""
    problem = build_problem(having(load_problem("pezeshk-two-bay").document, Cm=0.5, **FIRST_ORDER))
    chosen = {"beams": "W24X62", "columns": columns}
    design = {v.name: v.catalogue.sections.index(chosen[v.name]) for v in problem.variables}
    checks = analysed(problem, **design).member_checks()
    worst = [max(c.ratio for c in checks if c.section == name) for name in chosen.values()]
    assert worst == approx(ratios, abs=0.006)


def test_an_optimum_at_the_step_in_the_rules_is_reached():
    """With Cm = 1 the ratio jumps up as fa/Fa passes 0.15, here from under 1 to over it."""
    loads = [{"node": 2, "fx": -13, "mz": 340}]
    document = member(500, loads=loads, **ASD7, Cm=1, size={"start": 2000})
    outcome = solve(build_problem(document))
    (result,) = analysed(document, I1=outcome.best.design[0]).member_checks()
    assert outcome.verdict.status == "optimal"
    assert 0.1499 <= terms(result)["fa/Fa"] <= 0.15


def own_section(**dimensions):
    return {"sections": "own", "catalogues": {"own": [{"name": "built", **dimensions}]}}


def test_slender_flanges_lose_area_in_compression():
    """W6X15 at 100 ksi: b/t = 11.52 is over 0.56 √(E/Fn) = 9.67, and the web is stocky."""
    found = terms(modern("lrfd", "W6X15", 20, thrust=1, Fy=100))
    assert found["Fn"] == approx(97.257, abs=1e-3)
    # √(Fel/Fn) = 1.49 × 9.670/11.519 = 1.2508, so E7-3 keeps 0.9066 of flanges of 3.115 in².
    assert found["Ae"] == approx(4.43 - 0.0934 * 3.115, abs=1e-3)


def test_a_thin_web_buckles_in_shear():
    """W16X26 at 65 ksi: h/tw = 56.82 is over 1.10 √(5.34 E/Fy) = 53.69, so Cv1 = 0.9449."""
    found = terms(modern("lrfd", "W16X26", 10, moment=1, Fy=65))
    assert found["Vc"] == approx(0.9 * 0.6 * 65 * 15.7 * 0.25 * 0.9449, rel=1e-4)


def test_slender_flanges_buckle_in_bending():
    """bf/2tf = 28 is over √(E/Fy) = 24.08, and h/tw = 38 gives kc = 0.6489 in F3-2."""
    built = {"A": 16.75, "Ix": 968, "Zx": 114, "Iy": 114, "J": 1, "d": 20, "kdes": 0.5}
    keys = own_section(**built, bf=14, tf=0.25, tw=0.5)
    found = terms(modern("lrfd", "built", 100, moment=1, Lb=0, **keys))
    assert found["Mc"] == approx(0.9 * 0.9 * 29000 * 0.6489 * 96.8 / 28**2, rel=1e-4)
