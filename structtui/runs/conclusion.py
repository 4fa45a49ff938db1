"""From a method's claim to the run's status, and a message that says what to try."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from structtui.arrays import Vector
from structtui.methods.method import Ending, Iterate
from structtui.methods.registry import Choice
from structtui.model.optimality import tolerances as tol
from structtui.model.optimality.active_set import ActiveSet, estimate_multipliers
from structtui.model.optimality.check import judge
from structtui.model.optimality.distance import is_far_from_optimum
from structtui.model.optimality.probing import less_infeasible
from structtui.model.protocol import Point, violations
from structtui.model.runaway import Runaway, remoteness
from structtui.model.scaled_model import ScaledModel
from structtui.runs.records import Status

_MOST_NAMED = 8
_MOST_BOUGHT = 1e-4
"""Of the objective's scale, whatever a method's multipliers say that a violation is worth."""


@dataclass(frozen=True)
class Recorded:
    """An iterate, with its number in the log."""

    iteration: int
    iterate: Iterate

    @property
    def point(self) -> Point:
        return self.iterate.point

    def adopted(self, model: ScaledModel, source: ScaledModel) -> "Recorded":
        """In the scales of another model."""
        point, multipliers = model.adopt(self.point, source), self.iterate.multipliers
        if multipliers is not None:
            multipliers = model.adopt_multipliers(multipliers, source)
        return Recorded(self.iteration, replace(self.iterate, point=point, multipliers=multipliers))


@dataclass(frozen=True)
class Conclusion:
    """How a search ended, once the driver has checked it."""

    model: ScaledModel
    """In whose scales the result and the multipliers are."""
    status: Status
    message: str
    result: Recorded
    multipliers: Vector
    findings: dict[str, float] = field(default_factory=dict)
    resume: Iterate | None = None
    """A design from which the method should search again, in place of this conclusion."""
    unfinished: bool = False
    """Whether another search might do better: the design is infeasible, on a slope, or lost."""

    @property
    def is_local(self) -> bool:
        """Whether it is as good as a local search can tell. A discrete `optimal` is a proof."""
        variables = self.model.variables
        best = Status.CONVERGED if any(v.discrete for v in variables) else Status.OPTIMAL
        return bool(variables) and self.status is best


def conclude(
    model: ScaledModel, choice: Choice, ending: Ending, best: Recorded, last: Recorded
) -> Conclusion:
    discrete = any(variable.discrete for variable in model.variables)
    if not best.point.feasible:
        return _infeasible(model, ending, best, last, not discrete and bool(model.variables))
    nothing = np.zeros(best.point.c.size)
    if ending.reason in ("unbounded", "asymptote"):
        return _runaway(model, ending, best, last.point)
    if ending.reason != "proved" and Runaway().follow(model, best.point):
        return _runaway(model, Ending("unbounded"), best, best.point)
    if discrete or not model.variables:
        claims = {"proved": Status.OPTIMAL, "converged": Status.CONVERGED}
        status = claims.get(ending.reason, Status.STALLED)
        return Conclusion(model, status, ending.message, best, nothing, ending.findings)

    result = last if _no_worse(model, last.iterate, best.point) else best
    judgement = judge(model, result.point, result.iterate.multipliers)
    method, by_auto = choice.method, bool(choice.reason)
    short = judgement.sees_slope and method.optimises
    if short and not (method.persistent or by_auto):
        short = is_far_from_optimum(model, result.point, judgement.multipliers)
    short |= by_auto and judgement.curves_down
    resume = None
    if not judgement.doubt:
        status, message = Status.OPTIMAL, "feasible, and confirmed as a local optimum"
    elif ending.reason == "converged" and not short:
        claim = ending.message or "the method's own test is met"
        status, message = Status.CONVERGED, f"{claim}; not confirmed optimal: {judgement.doubt}"
    else:
        claim = ending.message or "the method makes no more progress"
        advice = "restart from here with another method"
        status, message = Status.STALLED, f"{claim}, and {judgement.doubt}; {advice}"
    if judgement.better:
        resume = Iterate(judgement.better, "stepped off a saddle or plateau")
    unfinished = short or (judgement.is_lost and method.persistent)
    return Conclusion(
        model, status, message, result, judgement.multipliers, ending.findings, resume, unfinished
    )


def cut_short(model: ScaledModel, status: Status, message: str, best: Recorded) -> Conclusion:
    multipliers = np.zeros(best.point.c.size)
    if not best.point.feasible:
        message += "; no design so far is feasible"
    elif best.point.x.size > tol.FEWEST_SPARSE:
        # Estimating them would keep someone waiting who has asked for a stop.
        if best.iterate.multipliers is not None:
            multipliers = np.where(best.point.c > -tol.AT_LIMIT, best.iterate.multipliers, 0)
    elif not model.problem.outside and not any(variable.discrete for variable in model.variables):
        multipliers = estimate_multipliers(model, best.point)
    return Conclusion(model, status, message, best, multipliers)


def _no_worse(model: ScaledModel, last: Iterate, best: Point) -> bool:
    """An earlier design may be lower only by leaning on the feasibility tolerance."""
    bought = (5 * best.violation + 1e-12) * max(abs(best.f), 1e-3)
    if last.multipliers is not None:
        priced = 2 * np.abs(last.multipliers) @ np.abs(violations(best.c, model.equality))
        bought = max(bought, min(priced, _MOST_BOUGHT * max(abs(best.f), 1)))
    return last.point.feasible and last.point.f - best.f <= bought


def _infeasible(
    model: ScaledModel, ending: Ending, best: Recorded, last: Recorded, may_probe: bool
) -> Conclusion:
    point = best.point
    nearer = less_infeasible(model, last.point) if may_probe else None
    limits, bounds = _conflict(model, point, may_probe)
    message = f"no feasible design was found: {_listed(limits)} could not be met"
    if len(limits) > 1:
        message += " together"
    if bounds:
        message += f" within the bounds of {_listed(bounds)}"
    advice = "relax a limit, or try another start"
    if ending.reason == "proved":
        advice = ending.message
    elif ending.reason != "infeasible":
        advice = "try another method or start, or relax a limit"
    resume = Iterate(nearer, "found a design nearer to feasibility") if nearer else None
    nothing = np.zeros(point.c.size)
    return Conclusion(
        model,
        Status.INFEASIBLE,
        f"{message}; {advice}",
        best,
        nothing,
        resume=resume,
        unfinished=may_probe,
    )


def _conflict(model: ScaledModel, point: Point, may_derive: bool) -> tuple[list[str], list[str]]:
    """The broken rows, worst first, then the rows and bounds that stop them being mended."""
    excess = violations(point.c, model.equality)
    broken = model.broken(point)
    rows = sorted(np.flatnonzero(broken), key=lambda row: -abs(excess[row]))
    columns = []
    if may_derive and point.x.size <= tol.MOST_DENSE and not model.problem.outside:
        active = ActiveSet.at(model, point, among=~broken)
        reactions = np.abs(
            active.reactions(model.weighted_gradient(point, excess, 0) * active.units)
        )
        binding = np.split(reactions > tol.BINDING * reactions.max(initial=0), [active.rows.size])
        rows += list(active.rows[binding[0]])
        columns = list(active.columns[binding[1]])
    names = model.evaluator.row_names
    limits = dict.fromkeys(names[row] for row in rows if names[row])
    return list(limits), [model.variables[column].name for column in columns]


def _runaway(model: ScaledModel, ending: Ending, best: Recorded, far: Point) -> Conclusion:
    remote = remoteness(model, far)
    names = [model.variables[j].name for j in np.flatnonzero(remote >= remote.max() ** 0.5)]
    status, what = Status.UNBOUNDED, "the objective improves without end"
    if ending.reason == "asymptote":
        status, what = Status.STALLED, "the objective nears a value that no design reaches"
    message = f"{what}; add a bound or a constraint on {_listed(names)}"
    return Conclusion(model, status, message, best, np.zeros(far.c.size))


def _listed(names: Iterable[str]) -> str:
    names = list(names)
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
