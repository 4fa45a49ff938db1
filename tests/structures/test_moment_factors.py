"""Cb, C1 and Cm from the moments between braces, however the member is divided."""

import numpy as np
import pytest
from pytest import approx

from tests.structures.models import analysed, joined, member, terms
from tests.structures.steel import AISC, EN, beam, beam_document, checked


@pytest.mark.parametrize(
    ("moments", "peak", "cb", "c1", "cm"),
    [
        ((0, 0), 100, 1.136, 1.131, 0.95),
        ((100, 50), 0, 1.250, 1.294, 0.8),
        ((0, 100), 0, 1.667, 1.746, 0.6),
        ((-100, 100), 0, 2.273, 2.309, 0.4),
        ((-100, -100), 299, 1.220, 1.200, 0.95 - 0.05 * 100 / 199),
        ((-100, -100), 150, 2.381, 2.359, 0.5),
        ((-100, 0), 100, 2.083, 2.066, 0.55),
        ((-100, 50), 100, 1.471, 1.409, 0.1 * 1.5 + 0.8 * 0.890625),
        ((-100, -100), 100, 3.125, 2.5, 0.4),
    ],
)
def test_factors_of_diagrams(moments, peak, cb, c1, cm):
    """`peak` is wL²/8."""
    american = beam(AISC, "W18X50", 400, 1, moments, w=8 * peak / 400**2)
    european = beam(EN, "HEB300", 8, 1, moments, w=8 * peak / 8**2)
    assert (american["Cb"], european["C1"]) == approx((cb, c1), abs=6e-4)
    assert (european["Cmy"], european["CmLT"]) == approx((cm, cm))
    larger, smaller = sorted(moments, key=abs, reverse=True)
    assert american["Cm"] == approx(1 if peak else 0.6 + 0.4 * smaller / larger)


@pytest.mark.parametrize(
    ("moments", "cm"),
    [
        ((0, 0), 0.9),
        ((-120, -120), 0.8 * 80 / 120),
        ((-120, 60), 0.9),
        ((-150, 30), 0.04 + 0.8 * 14 / 15),
    ],
)
def test_cm_under_a_point_load(moments, cm):
    load = [{"kind": "point", "p": -100, "at": 0.5}]
    assert beam(EN, "HEB300", 8, 1, moments, member_loads=load)["Cmy"] == approx(cm)


def test_factors_are_1_where_the_braces_are_not_known():
    assert beam(AISC, "W18X50", 400, 0, (0, 100), Lb=200)["Cb"] == 1
    assert beam(AISC, "W18X50", 400, 0, (0, 100), Lb=401)["Cb"] == approx(5 / 3)
    found = beam(EN, "HEB300", 8, 1, (0, 100), (0, 10), Lb=4, Ky=0.5)
    assert [found[name] for name in ("C1", "CmLT", "Cmz", "Cmy")] == approx([1, 1, 1, 0.6])
    cantilever = member(400, ("fixed", ""), [{"node": 2, "fy": 1}], **AISC, section="W18X50")
    assert checked(cantilever)["Cb"] == 1


def test_given_factors_win_and_rounding_error_has_no_shape():
    found = beam(AISC, "W18X50", 400, 1, (0, 100), Cb=1.1, Cm=0.9)
    assert (found["Cb"], found["Cm"]) == (1.1, 0.9)
    found = beam(AISC, "W18X50", 400, 1, (0, 1e-9))
    assert (found["Cb"], found["Cm"]) == (1, 1)


def test_each_loading_has_its_own():
    document = beam_document(AISC, "W18X50", 400, 0, (0, 1500))
    ends = [{"case": "even", "node": node, "mz": m} for node, m in ((1, -1000), (2, 1000))]
    document["frame"]["loads"] += ends
    (check,) = analysed(document).member_checks()
    assert (check.case, terms(check)["Cb"]) == ("even", approx(1))


@pytest.mark.parametrize("stability", ["first-order", "second-order"])
@pytest.mark.parametrize("weak", [None, (4, -1)])
@pytest.mark.parametrize(("code", "section", "length"), [(AISC, "W8X31", 300), (EN, "HEB200", 7)])
@pytest.mark.parametrize("seed", range(3))
def test_dividing_a_member_changes_no_ratio(code, section, length, weak, stability, seed):
    """But for the notional loads, which act at the nodes."""
    rng = np.random.default_rng(seed)
    moments, w = rng.uniform(-60, 60, 2).tolist(), rng.uniform(-400, 400) / length**2
    load = [{"kind": "uniform", "w": w, "direction": "z" if weak else "y"}]
    keys = {"stability": stability, "member_loads": load}
    document = beam_document(code, section, length, 40, moments, weak, **keys)
    whole = checked(document)
    frame = document["frame"]
    places = np.sort(rng.uniform(0, length, 3)).tolist()
    frame["nodes"] += [{"id": node, "x": x, "y": 0} for node, x in enumerate(places, 3)]
    frame["members"] = joined([(4, 3), (1, 3), (2, 5), (4, 5)])
    frame["member_loads"] = [{"member": row, **load[0]} for row in range(1, 5)]
    checks = analysed(document).member_checks()
    assert max(check.ratio for check in checks) == approx(whole["ratio"], rel=3e-3)
