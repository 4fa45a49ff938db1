from operator import attrgetter

import pytest

from structtui.studies.ratings import Rating, judge, rate
from tests.recording import iteration

ANALYSES = attrgetter("analyses")


def history(*objectives, infeasible=()):
    """Iteration k has cost k + 1 analyses."""
    return [
        iteration(k, objective=objective, feasible=k not in infeasible)
        for k, objective in enumerate(objectives)
    ]


def test_a_method_arrives_at_its_first_feasible_design_within_half_a_percent():
    race = judge(
        {
            "cuts corners": history(200, 90, 100.6, 100.4, 100.3, infeasible=[1]),
            "best": history(200, 100),
            "half way": history(200, 149),
            "slow": history(200, 151),
        },
        maximize=False,
    )
    assert race.best == 100
    assert {name: i.iteration for name, i in race.arrivals.items()} == {
        "cuts corners": 3,
        "best": 1,
    }
    assert race.progressed == {"half way"}
    assert race.relative("cuts corners", ANALYSES) == 2


@pytest.mark.parametrize(
    ("near", "far", "best", "maximize"),
    [(99.6, 99.4, 100, True), (-99.6, -99.4, -100, False), (1e-7, 1e-4, 1e-20, False)],
)
def test_near_holds_for_maxima_negative_objectives_and_zero(near, far, best, maximize):
    runs = {"near": history(5, near), "far": history(5, far), "best": history(5, best)}
    assert set(judge(runs, maximize).arrivals) == {"near", "best"}


def test_nobody_wins_without_a_feasible_design():
    race = judge({"a": history(1, 2, infeasible=[0, 1]), "b": []}, maximize=False)
    assert race.best is None
    assert rate("a", [race, race], ANALYSES) == Rating(0, 0, None, None, 0)


def test_pappas_ratings_by_hand():
    races = [
        judge({"a": history(9, 1), "b": history(9, 8, 7, 1), "c": history(9, 2)}, False),
        judge({"a": history(9, 8, 7, 6, 5, 1), "b": history(9, 1), "c": history(9, 9)}, False),
        judge({"a": history(9, 5, 1), "b": history(9, 3), "c": history(9, 8, 1)}, False),
    ]
    a, b, c = (rate(method, races, ANALYSES) for method in "abc")
    assert a == Rating(3, 3, pytest.approx(5 / 3), pytest.approx((2 / 3 + 6 / 4 + 1) / 3), 11)
    assert b == Rating(2, 2.5, 1.5, pytest.approx((4 / 3 + 2 / 4) / 2), 4 + 2 + 2 * 3)
    assert c == Rating(1, 1.5, None, None, 2 * 4 + 2 * 6 + 3)
