"""AISC 360 for every shape, against the AISC Design Examples v16.0 and hand solutions."""

import math

import pytest
from pytest import approx

from tests.structures.models import analysed, having, limits
from tests.structures.steel import (
    AISC,
    bar,
    bar_document,
    beam,
    beam_document,
    checked,
    own,
    picked,
)

K = math.sqrt(29000 / 50)


@pytest.mark.parametrize(
    ("section", "length", "thrust", "keys", "expected"),
    [
        ("HSS12X10X3/8", 192, 510, {}, {"Lc/r": 47.88, "Fn": 42.28, "Pc": 555.6, "ratio": 0.918}),
        ("HSS12X8X3/16", 216, 70, {}, {"Fn": 36.89, "Ae": 5.358, "Pc": 177.9}),
        ("HSS12X8X3/16", 288, 70, {}, {"Fn": 29.13, "Ae": 5.775, "Pc": 151.4}),
        ("HSS12X8X3/16", 480, 70, {}, {"Fn": 12.23, "Ae": 6.76, "Pc": 74.39, "ratio": 0.941}),
        ("Pipe10STD", 360, 210, {"Fy": 35}, {"Lc/r": 97.83, "Fn": 21.45, "Pc": 222.0}),
        ("L5X3X1/2", 60, 50, {}, {"Lc/r": 126.6, "Fn": 15.66, "Pc": 52.85, "ratio": 0.946}),
        (
            "2L4X3-1/2X3/8X3/4LLBB",
            *(96, 120, {}),
            {"connectors": 2, "Fey": 76.90, "Fez": 101.9, "Fe": 60.43, "Pc": 156.7},
        ),
        (
            "2L5X3X1/4X3/4LLBB",
            *(96, 60, {}),
            {"Fey": 49.24, "Fez": 37.84, "Fe": 26.83, "Fn": 22.92, "Ae": 3.579, "Pc": 73.83},
        ),
        ("HSS20.000X0.250", 240, 100, {}, {"Fn": 45.87, "Ae": 13.30, "Pc": 549.0}),
    ],
)
def test_compression(section, length, thrust, keys, expected):
    as_bar = bar(AISC, section, length, thrust, **keys)
    assert picked(as_bar, expected) == approx(expected, rel=5e-4)
    in_frame = beam(AISC, section, length, thrust, release="both", **keys)
    assert in_frame["ratio"] == approx(as_bar["ratio"]) == approx(thrust / as_bar["Pc"])


def test_a_column_that_is_braced_against_sway_but_not_twist():
    found = beam(AISC, "W18X35", 240, 220, Ky=0.5, Lb=240)
    expected = {"Fe": 21.57, "Fn": 18.92, "Pc": 175.4, "ratio": 1.254}
    assert (picked(found, expected), found["clause"]) == (approx(expected, rel=5e-4), "E4-1")


def test_bending_about_both_axes():
    found = beam(AISC, "W14X99", 168, 400, (0, 3000), (0, 960), Cb=1, Cm=0.6)
    assert (found["Mcy"] / 12, found["ratio"]) == approx((311.2, 0.9295), rel=3e-4)


@pytest.mark.parametrize(
    ("section", "length", "moment", "keys", "expected"),
    [
        ("HSS10X6X3/16", 252, 45.2, {}, {"Cb": 1.136, "Lp": 210.1, "Lr": 5579, "Mc": 12 * 59.73}),
        ("HSS8X8X3/16", 252, 41.3, {}, {"Mc": 12 * 46.28, "ratio": 0.892}),
        ("Pipe8XS", 192, 61.4, {"Fy": 35}, {"Mc": 12 * 81.38, "ratio": 0.7545}),
        ("HSS20.000X0.250", 240, 10, {}, {"Mc": 3623}),
        ("HSS6X4X3/8", 100, 1, {}, {"Vc": 93.34}),
        ("HSS16.000X0.375", 384, 1, {}, {"Vc": 232.2}),
    ],
)
def test_flexure_and_shear(section, length, moment, keys, expected):
    found = beam(AISC, section, length, w=8 * 12 * moment / length**2, **keys)
    assert picked(found, expected) == approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    ("length", "in_space", "slenderness"),
    [
        (60, False, 72 + 0.75 * 60 / 1.23),
        (120, False, 32 + 1.25 * 120 / 1.23),
        (60, True, 60 + 0.8 * 60 / 1.23),
        (120, True, 45 + 120 / 1.23),
    ],
)
def test_the_slenderness_of_an_angle(length, in_space, slenderness):
    assert bar(AISC, "L4X4X3/8", length, 1, in_space, K=0.5)["Lc/r"] == approx(slenderness)


def test_the_thin_legs_of_an_angle_lose_area():
    found = bar(AISC, "L4X4X1/4", 10, 1)
    root = 1.49 * 0.45 * K / 16 * math.sqrt(50 / found["Fn"])
    assert found["Ae"] == approx(1.93 - 2 * (1 - (1 - 0.22 * root) * root))


def test_a_pair_of_angles_gets_more_connectors_where_each_angle_is_the_more_slender():
    """With K = 0.5 the pair has Lc/r = 48.8, so a/rz may be 36.6, and a is at most 28.5."""
    assert bar(AISC, "2L4X4X3/8", 120, 1, K=0.5)["connectors"] == 4


@pytest.mark.parametrize(
    ("section", "length", "keys", "words"),
    [
        ("L4X4X3/8", 170, {}, "E5 does not cover"),
        ("L6X6X5/16", 40, {}, "E5 does not cover"),
        ("HSS26.000X0.313", 40, {"Fy": 150}, "E7 does not cover"),
    ],
)
def test_what_chapter_e_does_not_cover_fails_only_in_compression(section, length, keys, words):
    pushed, pulled = (bar(AISC, section, length, thrust, **keys) for thrust in (0.01, -0.01))
    assert pushed["ratio"] > 1 and words in pushed["clause"]
    assert (pulled["ratio"], pulled["clause"]) == (approx(0.01 / pulled["Tc"]), "D2-1")


@pytest.mark.parametrize(
    ("section", "fy", "moments", "weak", "words"),
    [
        ("HSS26.000X0.313", 150, (1, 1), None, "F8 does not cover"),
        ("HSS16X4X3/16", 130, (1, 1), None, "slender web"),
        ("HSS12X10X3/16", 330, (0, 0), (1, 1), "slender web"),
    ],
)
def test_what_chapter_f_does_not_cover_fails_in_bending(section, fy, moments, weak, words):
    found = beam(AISC, section, 100, 0, moments, weak, Fy=fy)
    assert found["ratio"] > 1 and words in found["clause"]
    assert beam(AISC, section, 100, -1, Fy=fy)["ratio"] < 0.01


def test_a_tall_tube_has_a_noncompact_web_and_twists():
    """HSS16X4X3/16: A = 6.76, Zx = 31.7, Sx = 24.2, ry = 1.78, J = 65.5, and a wall of 0.174."""
    share = ((16 / 0.174 - 3) / K - 2.42) / (5.70 - 2.42)
    found = [beam(AISC, "HSS16X4X3/16", length, 0, (1, 1)) for length in (50, 2000, 3000)]
    assert found[0]["Mc"] == approx(45 * (31.7 - (31.7 - 24.2) * share))
    assert found[0]["Vc"] == approx(
        27 * 2 * (16 - 0.522) * 0.174 * 1.51 * 5 * (K / 88.954) ** 2, 1e-4
    )
    share = (2000 - found[1]["Lp"]) / (found[1]["Lr"] - found[1]["Lp"])
    assert found[1]["Mc"] == approx(45 * (31.7 - (31.7 - 0.7 * 24.2) * share))
    assert found[2]["Mc"] == approx(0.9 * 2 * 29000 * 1.78 * math.sqrt(65.5 * 6.76) / 3000)


def test_a_very_thin_round_tube():
    """D/t = 200 is between 0.31 and 0.45 E/Fy."""
    keys = own("round-tube", "in", A=6.252, Ix=309.5, d=20, tw=0.1)
    found = beam(AISC, "own", 100, 0, (1, 1), **keys)
    assert found["Mc"] == approx(0.9 * 0.33 * 29000 / 200 * 30.95)
    assert found["Vc"] == approx(0.9 * 0.78 * 29000 / 200**1.5 * 6.252 / 2)


def test_a_round_tube_takes_both_shears_together():
    found = beam(AISC, "Pipe8XS", 1, 0, (0, 30), (0, 40))
    assert (found["ratio"], found["clause"]) == (approx(50 / found["Vc"]), "G5-1")


def test_a_solid_bar_and_a_tie_in_a_truss():
    found = bar(AISC, "own", 100, 1, **own("solid", "in", A=4, Ix=4 / 3, Iy=4 / 3))
    assert found["Pc"] == approx(0.9 * 0.877 * math.pi**2 * 29000 * 4 / 3 / 100**2)
    document = bar_document(AISC, None, 100, -9, area=0.5)
    assert checked(document)["ratio"] == approx(0.4)
    assert limits(having(document, loads=[{"node": 2, "fx": -1}]))["tie 1"] > 1


def test_a_bar_by_the_seventh_edition_buckles_about_its_weakest_axis():
    found = bar(AISC | {"code": "aisc-asd-7"}, "L4X4X3/8", 120, 10)
    assert found["ratio"] == approx(120 / 0.779 / 200)
    assert found["fa/Fa"] == approx(10 / 2.86 / (12 * math.pi**2 * 29000 / 23 * (0.779 / 120) ** 2))


def test_a_bar_by_asd_and_with_a_margin():
    document = bar_document(
        AISC | {"code": "aisc-360-asd"}, "HSS12X10X3/8", 192, 340, max_ratio=0.8
    )
    assert checked(document)["ratio"] == approx(340 * 1.67 * 0.9 / 555.6, rel=2e-4)
    assert limits(document)["strength 1"] == approx(checked(document)["ratio"] / 0.8)


@pytest.mark.parametrize(
    ("section", "torque", "warned"),
    [
        ("W14X90", 10, False),
        ("W14X90", 20, True),
        ("HSS8X8X1/4", 80, False),
        ("HSS8X8X1/4", 90, True),
        ("Pipe8XS", 130, False),
        ("Pipe8XS", 150, True),
    ],
)
def test_torsion_over_a_tenth_of_yield_is_warned_of(section, torque, warned):
    """3 ksi comes with J/tf = 5.72, 2 Am t = 28.1 and 2 J/D = 46.1 in³."""
    document = beam_document(AISC, section, 100, 0, (1000, 1000), (0, 0))
    document["frame"]["loads"].append({"node": 2, "mx": torque})
    warnings = analysed(document).stability().warnings
    assert any("torsion is not checked" in warning for warning in warnings) == warned


def test_a_thick_web_does_not_count_beyond_first_yield_about_the_weak_axis():
    """W40X392 has Zy = 212, which is over 1.6 Sy = 208."""
    assert beam(AISC, "W40X392", 100, 0, (0, 0), (1, 1))["Mcy"] == approx(45 * 1.6 * 130)


def test_slender_flanges_buckle_in_weak_bending_and_in_shear():
    """bf/2tf = 40 is over √(E/Fy) for F6-4, and over 1.37 √(1.2 E/Fy) for G2-11."""
    sizes = {"A": 19.75, "Ix": 1284, "Zx": 146, "Iy": 333, "J": 1, "d": 20, "kdes": 0.5}
    found = beam(
        AISC, "own", 100, 0, (0, 0), (1, 1), **own("I", "in", **sizes, bf=20, tf=0.25, tw=0.5)
    )
    assert found["Mcy"] == approx(0.9 * 0.7 * 29000 * 33.3 / 40**2)
    assert found["Vcy"] == approx(27 * 2 * 20 * 0.25 * 1.51 * 1.2 * (K / 40) ** 2)


def test_the_weak_moment_counts_in_tension_and_has_its_own_amplifier():
    pulled, pushed = (beam(AISC, "W14X99", 168, n, (1000, 1000), (900, 900)) for n in (-400, 400))
    strong, weak = 1000 / pulled["Mc"], 900 / pulled["Mcy"]
    assert pulled["ratio"] == approx(400 / pulled["Tc"] + 8 / 9 * (strong + weak))
    b1, b1y = (1 / (1 - 400 * 168**2 / (math.pi**2 * 29000 * i)) for i in (1110, 402))
    assert pushed["ratio"] == approx(400 / pushed["Pc"] + 8 / 9 * (b1 * strong + b1y * weak))
