"""Who won a race: Smith's effort to come near the best, and Pappas's ratings over several problems.

Smith 1975, section 7.1; Pappas 1977, equations 29 to 32.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from structtui.runs.records import Iteration

NEAR = 0.005
NEAR_ZERO = 1e-6
"""Stands in for 0.5% where the best is zero; less, if the objective is tiny throughout."""

Cost = Callable[[Iteration], float]


@dataclass(frozen=True)
class Race:
    """Several methods on one problem."""

    best: float | None
    """The best feasible objective that any of them recorded."""
    arrivals: Mapping[str, Iteration]
    """Each method's first feasible iteration within 0.5% of the best, if it had one."""
    progressed: frozenset[str]
    """The methods that did not arrive, but were feasible at least half way there."""

    def relative(self, method: str, cost: Cost, to: Callable[[list[float]], float] = min) -> float:
        """A method's cost to arrive, over the least (or with `to`, the mean) of all that did."""
        yardstick = to([cost(arrival) for arrival in self.arrivals.values()])
        return cost(self.arrivals[method]) / yardstick if yardstick else 1.0


def judge(histories: Mapping[str, Sequence[Iteration]], maximize: bool) -> Race:
    """The race between methods that share a start."""
    sign = -1 if maximize else 1
    feasible = {method: [i for i in run if i.feasible] for method, run in histories.items()}
    if not any(feasible.values()):
        return Race(None, {}, frozenset())
    best = min(sign * i.objective for run in feasible.values() for i in run)
    start = next(run[0] for run in histories.values() if run)
    gap = abs(sign * start.objective - best)
    near = best + max(NEAR * abs(best), NEAR_ZERO * min(gap, 1))
    arrivals, progressed = {}, set()
    for method, run in feasible.items():
        if arrival := next((i for i in run if sign * i.objective <= near), None):
            arrivals[method] = arrival
        elif any(not start.feasible or sign * i.objective <= best + gap / 2 for i in run):
            progressed.add(method)
    return Race(sign * best, arrivals, frozenset(progressed))


@dataclass(frozen=True)
class Rating:
    solved: int
    """Pappas's n."""
    generality: float
    """N: the problems solved, and half of those with progress."""
    over_cheapest: float | None
    """f: the mean of cost over the cheapest. None unless it solved half of the problems."""
    over_average: float | None
    """f-bar: the mean of cost over the average."""
    total: float
    """T: the total cost, with each failure charged twice that problem's dearest success."""


def rate(method: str, races: Sequence[Race], cost: Cost) -> Rating:
    solved = [race for race in races if method in race.arrivals]
    rated = 2 * len(solved) >= len(races)
    return Rating(
        solved=len(solved),
        generality=len(solved) + sum(method in race.progressed for race in races) / 2,
        over_cheapest=fmean(race.relative(method, cost) for race in solved) if rated else None,
        over_average=fmean(r.relative(method, cost, fmean) for r in solved) if rated else None,
        total=sum(_charge(method, race, cost) for race in races),
    )


def _charge(method: str, race: Race, cost: Cost) -> float:
    if method in race.arrivals:
        return cost(race.arrivals[method])
    return 2 * max(map(cost, race.arrivals.values()), default=0)
