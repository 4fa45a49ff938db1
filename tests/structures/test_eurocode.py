"""EN 1993-1-1 against worked examples, recomputed without rounding, and hand solutions.

The examples are the JRC's (2014), Gardner and Nethercot's, Access Steel's SX001 and Schneider's.
"""

import math

import numpy as np
import pytest
from pytest import approx

from structtui.errors import InputError
from structtui.problem.sections.shapes import rolled_i
from structtui.problem.validate import build_problem
from tests.structures.models import analysed, having, joined, terms
from tests.structures.steel import (
    EN,
    bar,
    bar_document,
    beam,
    beam_document,
    checked,
    own,
    picked,
    posts,
)

ROOT_3 = math.sqrt(3)


def rolled(h, b, tw, tf, r):
    """Older British tables have other root radii than the bundled ones."""
    return own(**{k: float(v) for k, v in rolled_i(*np.array([h, b, tw, tf, r])).items()})


@pytest.mark.parametrize(
    ("section", "length", "thrust", "expected"),
    [
        ("HEB340", 4.335, 3326, {"λy": 0.387, "λz": 0.753, "χz": 0.6914, "Nb,Rd": 4194.5}),
        ("CHS244.5X10", 4, 1630, {"class N": 1, "λy": 0.631, "χy": 0.8779, "Nb,Rd": 2296}),
        ("IPE500", 4, 1000, {"class N": 4, "Aeff": 108.45e-4, "λz": 1.178, "Nb,Rd": 1887}),
    ],
)
def test_columns(section, length, thrust, expected):
    for found in (bar(EN, section, length, thrust), beam(EN, section, length, thrust)):
        assert picked(found, expected) == approx(expected, rel=1e-3)
        assert (found["ratio"], found["clause"]) == (approx(thrust / found["Nb,Rd"]), "6.46")


def test_a_tie_yields():
    found = bar(EN, "SHS100X100X5", 30, -500)
    assert (found["ratio"], found["clause"]) == (approx(500 / 665, rel=1e-3), "6.5")


def test_a_braced_beam():
    found = beam(EN, "IPE400", 4 * 114.3 / 75.9, w=75.9**2 / (2 * 114.3), Lb=0)
    expected = {"class": 1, "My,Rd": 464.0, "Vz,Rd": 875.1, "Vz,Ed": 75.9, "ratio": 0.2463}
    assert (picked(found, expected), found["clause"]) == (approx(expected, rel=5e-4), "6.12")


def test_a_section_under_axial_force_and_bending():
    keys = rolled(467.2, 192.8, 11.4, 19.6, 10.2) | {"Fy": 265e3, "Lb": 0}
    found = beam(EN, "own", 0.1, 1400, (400, 400), Cm=0.4, **keys)
    expected = {"class": 2, "My,Rd": 591.6, "MN,y,Rd": 426.7}
    assert picked(found, expected) == approx(expected, rel=3e-4)
    pole_free = 0.4218 + (1 - 0.3967 / 2) * 400 / 591.6
    assert (found["ratio"], found["clause"]) == (approx(pole_free, rel=3e-4), "6.31")


def test_lateral_torsional_buckling():
    found = beam(EN, "IPE330", 5.7, w=22.28, Fy=235e3)
    expected = {"C1": 1.131, "Mcr": 151.1, "λLT": 1.119, "χLT": 0.5694 / 0.9762, "Mb,Rd": 110.2}
    assert picked(found, expected) == approx(expected, rel=3e-3)
    assert found["ratio"] == approx(0.821, abs=2e-3)


def test_the_published_beam_with_its_load_on_the_top_flange():
    """That is not offered, so C1 is the one that gives its Mcr, 113.8. Then f is 1, not 0.985."""
    found = beam(EN, "IPE330", 5.7, w=22.28, Fy=235e3, Cb=1.131 * 113.8 / 151.1)
    assert (found["λLT"], found["χLT"]) == approx((1.289, 0.480), rel=2e-3)
    assert found["Mb,Rd"] == approx(92.14 * 0.985, rel=2e-3)


def braced_at_the_middle(**keys):
    document = beam_document(EN, "HEA200", 8, 300, w=4, Fy=235e3, Ky=1, Lb=4, **keys)
    frame = document["frame"]
    frame["nodes"].append({"id": 3, "x": 4, "y": 0})
    frame["members"] = joined([(1, 3), (2, 3)])
    frame["member_loads"].append({"member": 2, "kind": "uniform", "w": 4})
    return checked(document)


def test_a_beam_column_that_is_braced_sideways_at_its_middle():
    found = braced_at_the_middle()
    expected = {"χy": 0.579, "χz": 0.628, "Cmy": 0.95, "CmLT": 0.80, "C1": 1.317, "Mcr": 305.4}
    expected |= {"χLT": 0.985, "kyy": 1.261, "kzy": 0.941, "6.61": 0.815, "6.62": 0.681}
    assert picked(found, expected) == approx(expected, rel=3e-3)


def test_the_same_as_published():
    """Schneider has Mcr = 220.9 and γM1 = 1.1, which is the same as forces 1.1 times as large."""
    keys = {"Fy": 235e3, "Ky": 0.5, "Lb": 4, "Cb": 1.317 * 220.9 / 305.4}
    found = beam(EN, "HEA200", 8, 330, w=4.4, **keys)
    expected = {"χLT": 0.882, "kyy": 1.292, "6.61": 0.962}
    assert picked(found, expected) == approx(expected, rel=3e-3)


def test_a_column_bent_about_both_axes():
    keys = rolled(352.5, 318.4, 23, 37.7, 15.2) | {"Fy": 275e3, "K": 0.7}
    found = beam(EN, "own", 4.2, 3440, (420, -420), (110, 0), **keys)
    expected = {"χy": 0.988, "χz": 0.789, "χLT": 1, "kyy": 0.406, "kyz": 0.470, "kzy": 0.795}
    expected |= {"kzz": 0.783, "6.41": 0.340, "6.61": 0.656, "6.62": 0.965, "ratio": 0.965}
    assert picked(found, expected) == approx(expected, rel=2e-3)


def test_a_rectangular_tube_in_compression_and_bending():
    found = beam(EN, "RHS200X100X8", 4, 500, (40, 0))
    expected = {"class": 1, "χy": 0.828, "χz": 0.477, "kyy": 0.723, "kzy": 0.434, "MN,y,Rd": 91.46}
    expected |= {"χLT": 1, "6.61": 0.669, "6.62": 0.833, "ratio": 0.833}
    assert picked(found, expected) == approx(expected, rel=2e-3)


def test_a_long_rectangular_tube_twists_by_curve_d():
    found = beam(EN, "RHS200X100X8", 20, 0, (10, 10))
    critical = math.pi / 20 * 2.1e8 * math.sqrt(739e-8 * 1804e-8 / 2.6)
    slenderness = math.sqrt(281.9e-6 * 355e3 / critical)
    phi = (1 + 0.76 * (slenderness - 0.2) + slenderness**2) / 2
    assert found["χLT"] == approx(1 / (phi + math.sqrt(phi**2 - slenderness**2)), rel=1e-3)
    assert (found["ratio"], found["clause"]) == (approx(10 / found["Mb,Rd"]), "6.54")
    assert "χLT" not in beam(EN, "SHS100X100X5", 20, 0, (1, 1))


def test_a_very_slender_beam_is_held_to_its_critical_moment():
    found = beam(EN, "IPE300", 30, 0, (1, 1))
    assert found["Mb,Rd"] == approx(found["Mcr"])


def test_a_beam_in_tension_may_still_twist():
    pulled, free = (beam(EN, "IPE300", 8, thrust, (40, 40)) for thrust in (-50, 0))
    assert pulled["ratio"] == approx(free["ratio"]) == approx(40 / free["Mb,Rd"])


@pytest.mark.parametrize(
    ("section", "fy", "curves"),
    [
        *[("IPE300", 355, (0.21, 0.34)), ("HEB360", 355, (0.34, 0.49))],
        *[("HEM1000", 355, (0.21, 0.34)), ("UC356X406X634", 355, (0.34, 0.49))],
        *[("W36X441", 355, (0.34, 0.49)), ("W14X730", 355, (0.76, 0.76))],
        *[("IPE300", 460, (0.13, 0.13)), ("HEB360", 460, (0.21, 0.21))],
        *[("W14X730", 460, (0.49, 0.49)), ("SHS100X100X5", 460, (0.13, 0.13))],
        *[("SHS100X100X5", 355, (0.21, 0.21)), ("HSS4X4X1/4", 355, (0.49, 0.49))],
    ],
)
@pytest.mark.parametrize(("length", "per_metre"), [("m", 1), ("ft", 1 / 0.3048)])
def test_buckling_curves_on_their_boundaries(section, fy, curves, length, per_metre):
    keys = {"Fy": fy * 1e3 / per_metre**2, "E": 2.1e8 / per_metre**2}
    found = bar(EN, section, 3, 1, units={"force": "kN", "length": length}, **keys)
    assert (found["αy"], found["αz"]) == curves


def test_the_curves_for_twisting():
    assert [beam(EN, name, 5, 0, (1, 1))["αLT"] for name in ("IPE300", "IPE330")] == [0.34, 0.49]


@pytest.mark.parametrize(
    ("section", "thrust", "moment", "expected"),
    [
        # IPE500 in S355 has c/t = 41.76. Its web leaves classes 1, 2 and 3 at these forces.
        *[("IPE500", n, 50, c) for n, c in ((520, 1), (540, 2), (790, 2), (810, 3), (2960, 3))],
        *[("IPE500", 3000, 50, 4), ("IPE500", 100, 1e-9, 4), ("IPE500", -100, 0, 1)],
        *[("HEA160", 0, 1, 1), ("HEA200", 0, 1, 2), ("HEA300", 0, 1, 3)],
        *[("CHS168.3X6.3", 0, 1, 1), ("CHS168.3X4", 0, 1, 2), ("CHS273X5", 0, 1, 3)],
        *[("SHS140X140X5", 0, 1, 1), ("SHS160X160X5", 0, 1, 2), ("SHS180X180X5", 0, 1, 3)],
        *[("RHS400X200X8", 0, 1, 1), ("RHS400X200X8", 1000, 1, 3)],
    ],
)
def test_classes(section, thrust, moment, expected):
    assert beam(EN, section, 1, thrust, (moment, moment))["class"] == expected


def test_class_3_is_elastic_and_adds_its_stresses():
    """HEA300 has A = 112.5 cm², and Wel = 1260 and 420.6 cm³."""
    found = beam(EN, "HEA300", 0.5, -1000, (100, 100), (30, 30))
    stress = 1000 / 112.5e-4 + 100 / 1260e-6 + 30 / 420.6e-6
    assert (found["ratio"], found["clause"]) == (approx(stress / 355e3, rel=5e-4), "6.42")


def test_class_4_has_its_effective_area_in_bending_too():
    found = beam(EN, "IPE500", 0.1, 3000, (50, 50), Cm=0.4)
    stress = 3000 / 108.45e-4 + 50 / 1928e-6
    assert (found["ratio"], found["clause"]) == (approx(stress / 355e3, rel=5e-4), "6.44")


def test_every_wall_of_a_thin_tube_loses_area():
    plate = 37 / (56.8 * math.sqrt(235 / 355))
    lost = 4 * (1 - (plate - 0.22) / plate**2) * 185 * 5
    assert bar(EN, "SHS200X200X5", 1, 1)["Aeff"] * 1e6 == approx(3873 - lost, rel=2e-4)


THIN_FLANGE = rolled(300, 300, 10, 10, 10)


@pytest.mark.parametrize(
    ("section", "forces", "keys"),
    [
        ("CHS323.9X5", (1, (0, 0)), {}),
        ("CHS323.9X5", (0, (1, 1)), {}),
        ("own", (1, (0, 0)), THIN_FLANGE),
        ("own", (0, (0, 0), (1, 1)), THIN_FLANGE),
        ("own", (0, (1, 1)), rolled(1000, 200, 8, 20, 10)),
        ("SHS200X200X5", (0, (1, 1)), {}),
        ("RHS400X200X8", (0, (0, 0), (1, 1)), {}),
    ],
)
def test_class_4_that_is_not_covered_fails_but_may_be_a_tie(section, forces, keys):
    found = beam(EN, section, 1, *forces, **keys)
    assert found["ratio"] > 1 and "not covered" in found["clause"]
    assert beam(EN, section, 1, -1, **keys)["ratio"] < 0.01


def test_shear_lowers_the_moment_that_a_web_takes():
    found = beam(EN, "IPE400", 0.5, 0, (0, 400), Lb=0)
    rho = (2 * 800 / 875.1 - 1) ** 2
    assert found["My,Rd"] == approx(464.0 - rho * 0.373**2 * 0.0086 / 4 * 355e3, rel=3e-4)
    assert (found["ratio"], found["clause"]) == (approx(400 / found["My,Rd"]), "6.30")
    short = beam(EN, "IPE400", 0.1, 0, (0, 80), Lb=0)
    assert (short["ratio"], short["clause"]) == (approx(800 / 875.1, rel=1e-4), "6.17")


def test_shear_lowers_the_axial_force_that_a_web_takes():
    found = beam(EN, "IPE400", 0.01, -2000, (0, 8), Lb=0)
    area = 84.46e-4 - (2 * 800 / 875.1 - 1) ** 2 * 0.373 * 0.0086
    bending = (1 - (1 - 2 * 0.18 * 0.0135 / area) / 2) * 8 / found["My,Rd"]
    assert found["N + M"] == approx(2000 / (area * 355e3) + bending, rel=3e-4)


def test_shear_across_the_web_lowers_every_resistance():
    found = beam(EN, "HEB200", 0.05, 0, (0, 0), (0, 50))
    assert found["Vy,Rd"] == approx(2 * 0.2 * 0.015 * 355e3 / ROOT_3)
    left = 1 - (2 * 1000 / found["Vy,Rd"] - 1) ** 2
    assert found["Mz,Rd"] == approx(left * 305.8e-6 * 355e3, rel=3e-4)
    short = beam(EN, "HEB200", 0.001, 0, (0, 0), (0, 1))
    assert (short["ratio"], short["clause"]) == (approx(1000 / found["Vy,Rd"]), "6.17")


def test_the_shear_areas_of_tubes():
    box = beam(EN, "RHS200X100X8", 1, 0, (0, 1), (0, 1))
    assert (box["Vz,Rd"], box["Vy,Rd"]) == approx((611.5, 305.7), rel=3e-4)
    round_ = beam(EN, "CHS114.3X5", 0.01, 0, (0, 0.3), (0, 0.4))
    assert round_["ratio"] == approx(50 / (2 * 17.17e-4 / math.pi * 355e3 / ROOT_3), rel=3e-4)


def test_a_thin_web_buckles_in_shear():
    found = beam(EN, "own", 0.1, 0, (0, 50), Lb=0, **rolled(1000, 300, 12, 20, 10))
    plate = 80 / (86.4 * math.sqrt(235 / 355))
    resistance = 0.83 / plate * 0.96 * 0.012 * 355e3 / ROOT_3
    assert (found["ratio"], found["clause"]) == (approx(500 / resistance), "6.2.6(6)")


@pytest.mark.parametrize("section", ["HEB200", "RHS200X100X8", "CHS114.3X5"])
@pytest.mark.parametrize("about", ["y", "z"])
def test_the_ratio_is_1_at_the_reduced_moment(section, about):
    n = 0.6
    a = {
        "HEB200": [1 - 2 * 200 * 15 / 7808] * 2,
        "RHS200X100X8": [0.5, 1 - 2 * 200 * 8 / 4475],
        "CHS114.3X5": [0, 0],
    }[section][about == "z"]
    share = 1 - n**1.7 if "CHS" in section else (1 - n) / (1 - a / 2)
    share = 1 - ((n - a) / (1 - a)) ** 2 if (section, about) == ("HEB200", "z") else share
    alone = beam(EN, section, 0.1, -1, (1, 1), (1, 1))
    moment = share * alone[f"M{about},Rd"]
    moments = [(moment * (about == axis),) * 2 for axis in "yz"]
    found = beam(EN, section, 0.1, -n * alone["Npl,Rd"], *moments)
    assert (found["ratio"], found[f"MN,{about},Rd"]) == approx((1, moment), rel=3e-4)


def test_a_tube_bent_about_both_axes():
    found = beam(EN, "SHS100X100X5", 0.1, -332.5, (14, 14), (10, 10))
    power = 1.66 / (1 - 1.13 * 0.25)
    expected = (14 / found["MN,y,Rd"]) ** power + (10 / found["MN,z,Rd"]) ** power
    assert (found["ratio"], found["clause"]) == (approx(expected, rel=1e-3), "6.41")
    round_ = beam(EN, "CHS114.3X5", 0.1, 0, (3, 3), (4, 4), Cm=0.4)
    assert round_["ratio"] == approx(5 / round_["My,Rd"])


def test_a_stocky_column_and_a_braced_one_have_a_lower_kzy():
    stocky = beam(EN, "HEB300", 1, 1000, (50, 50))
    assert stocky["kzy"] == approx(0.6 + stocky["λz"])
    for section, share in (("HEB300", 0.6), ("HEA300", 0.8)):
        braced = beam(EN, section, 4, 1000, (50, 50), Lb=0)
        assert braced["kzy"] == approx(share * braced["kyy"])


def test_a_sway_mode_has_a_cm_of_nine_tenths():
    assert [beam(EN, "HEB200", 4, 100, (10, 0), K=k)["Cmy"] for k in (1, 2)] == approx([0.6, 0.9])


@pytest.mark.parametrize(
    ("height", "loads", "sway"),
    [
        (7.3, [50, 50], 0.003205),
        (3, [50], 0.005),
        (12, [50, 50, 50, 50], 2 / 3 * math.sqrt(0.625) / 200),
        (4, [10, 90], 0.005),
    ],
)
def test_the_sway_imperfection(height, loads, sway):
    checks = analysed(having(posts(height, loads), stability="first-order")).member_checks()
    assert abs(terms(checks[0])["φ, x"]) == approx(sway, rel=2e-4)
    moments = sum(terms(check)["My,Ed"] for check in checks)
    assert moments == approx(sway * sum(loads) * height, rel=2e-4)


def test_sway_forces_are_second_order_by_default():
    k = math.sqrt(500 / (2.1e8 * 5696e-8))
    assert checked(posts(4, [500]))["My,Ed"] == approx(2.5 * math.tan(4 * k) / k, rel=2e-4)


def test_thick_steel_is_warned_of():
    found = [
        analysed(bar_document(EN, name, 3, 1)).stability().warnings
        for name in ("HEM1000", "UC356X406X634")
    ]
    assert found[0] == [] and "over 40 mm thick" in found[1][0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"units": None}, "needs real units"),
        ({"section": "L4X4X3/8"}, "do not cover angles"),
        ({"Fy": 690e3}, "up to S460, which is Fy = 460000 here"),
    ],
)
def test_what_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        build_problem(having(bar_document(EN, "IPE300", 3, 1), **keys))


def test_a_yield_stress_that_varies_beyond_s460_fails():
    found = checked(bar_document(EN, "HEB200", 3, -1, Fy="fy") | {"variables": {"fy": 690e3}})
    assert found["ratio"] > 1 and "above S460" in found["clause"]


def test_shear_lowers_the_moment_that_a_tube_takes():
    """The webs of RHS200X100X8 are two thirds of its 44.75 cm², with a lever arm of h/4."""
    box = beam(EN, "RHS200X100X8", 0.1, 0, (0, 50))
    lost = (2 * 500 / 611.5 - 1) ** 2 * 44.75e-4 * 2 / 3 * 0.05
    assert box["My,Rd"] == approx((281.9e-6 - lost) * 355e3, rel=1e-3)
    round_ = beam(EN, "CHS114.3X5", 0.05, 0, (0, 10))
    left = 1 - (2 * 200 / round_["Vz,Rd"] - 1) ** 2
    assert round_["My,Rd"] == approx(left * 59.77e-6 * 355e3, rel=1e-3)


@pytest.mark.parametrize(("web", "expected"), [(13.6, 1), (13.3, 2), (11.7, 2), (11.5, 3)])
def test_the_class_of_a_web_in_pure_bending(web, expected):
    """In S235, a web of 970 leaves class 1 at a thickness of 13.47, and class 2 at 11.69."""
    keys = rolled(1050, 300, web, 30, 10) | {"Fy": 235e3}
    assert beam(EN, "own", 1, 0, (1, 1), **keys)["class"] == expected


def test_a_tube_that_bends_both_ways_has_every_wall_in_compression():
    """The long walls of RHS300X200X8 have c/t = 42.4 ε, and the short ones 27.0 ε."""
    moments = [((1, 1), (0, 0)), ((1, 1), (1, 1))]
    assert [beam(EN, "RHS300X200X8", 1, 0, *each)["class"] for each in moments] == [1, 4]
