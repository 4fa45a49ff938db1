"""Proof for a problem of formulas, by branch and bound on boxes (Moore and Skelboe).

A box is dropped once interval arithmetic shows that every design in it breaks a constraint or is
no better than the best. Those bounds hold whether or not the problem is convex.
"""

import numpy as np

from structtui.arrays import Mask, Matrix, Vector
from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.methods.discrete.intervals import Interval, enclose, exactly, is_constant
from structtui.model.constraints import comparisons, stated
from structtui.model.optimality.tolerances import FEASIBILITY

_BATCH = 4000
_OVERHEAD = 500
"""What a batch costs apart from its boxes, in boxes."""
_DESIGNS_A_RELAXATION = 20
_MIXED_GAP = 1e-5
"""Continuous variables can be pinned down only so closely, as a share of the objective."""
_STEPS_A_DESIGN = 15_000
"""Operations on one box that are allowed in place of trying one design."""


def search_boxes(best: Incumbent, most_designs: int) -> Stage[str | None]:
    """What was shown, or None if the effort of trying so many designs did not suffice."""
    model, mixed = best.model, bool(best.choices.continuous.size)
    boxes, tried = _Boxes(best), set[bytes]()
    waiting = [(model.lower[None], model.upper[None])]
    effort = 0.0
    while waiting:
        if effort > most_designs:
            return None
        low, high = _take(waiting)
        effort += boxes.steps * (len(low) + _OVERHEAD) / _STEPS_A_DESIGN
        minima = boxes.minima(low, high)
        order = np.argsort(minima, kind="stable")
        low, high, minima = low[order], high[order], minima[order]
        settled = (low == high)[:, best.choices.discrete].all(axis=1)
        for row in np.flatnonzero(settled)[: 1 if mixed else None]:
            key = low[row, best.choices.discrete].tobytes()
            if minima[row] < boxes.cutoff and key not in tried:
                tried.add(key)
                effort += _DESIGNS_A_RELAXATION if mixed else 1
                yield from best.attempt(_middle(low[row], high[row]), "found by dividing boxes")
        kept = (minima < boxes.cutoff) & (mixed | ~settled)
        if kept.any():
            waiting.append(boxes.halves(low[kept], high[kept]))
    margin = f" by more than {100 * _MIXED_GAP:g}%" if mixed else ""
    return f"bounds on the formulas show that no design is better{margin}"


def _take(waiting: list[tuple[Matrix, Matrix]]) -> tuple[Matrix, Matrix]:
    """Depth first and the most promising first, so that few boxes wait."""
    low, high = waiting.pop()
    if len(low) > _BATCH:
        waiting.append((low[_BATCH:], high[_BATCH:]))
    return low[:_BATCH], high[:_BATCH]


def _middle(low: Matrix, high: Matrix) -> Matrix:
    """For a side without end, a point that doubles its distance from zero at each division."""
    near = np.clip(0, low, high)
    outward = np.where(np.isinf(high), 1.0, 0.0) - np.isinf(low)
    return np.where(np.isfinite(high - low), (low + high) / 2, near + outward * (1 + np.abs(near)))


class _Boxes:
    """Bounds on boxes of designs: the rows of `low` and `high`, ending on allowed values."""

    def __init__(self, best: Incumbent) -> None:
        self.best, self.model = best, best.model
        problem = self.problem = best.model.problem
        formulas = [*stated(problem), *problem.definitions.values()]
        self.steps = sum(len(formula.steps) for formula in formulas) + 3 * len(problem.variables)
        spans = self.model.upper - self.model.lower
        self._spans = np.where(np.isfinite(spans), spans, 1.0)

    @property
    def cutoff(self) -> float:
        gap = _MIXED_GAP if self.best.choices.continuous.size else 0.0
        return self.best.cutoff - gap * abs(self.best.point.f)

    def minima(self, low: Matrix, high: Matrix) -> Vector:
        """What f is at least in each box; infinite where no design in it is feasible."""
        problem, model = self.problem, self.model
        constants = {v.name: v.start for v in problem.variables} | dict(problem.parameters)
        named = {name: exactly(value) for name, value in constants.items()}
        for variable, *ends in zip(
            model.variables, (low * model.scale).T, (high * model.scale).T, strict=True
        ):
            named[variable.name] = Interval(*ends)
        for name, formula in problem.definitions.items():
            named[name] = enclose(formula, named)
        broken: Mask = np.zeros(len(low), dtype=bool)
        for comparison in comparisons(problem):
            lesser, greater = enclose(comparison.lesser, named), enclose(comparison.greater, named)
            broken |= _exceeds(lesser, greater) | (comparison.equal & _exceeds(greater, lesser))
        objective = enclose(problem.objective, named)
        return np.where(broken, np.inf, objective[problem.maximize] / model.objective_scale)

    def halves(self, low: Matrix, high: Matrix) -> tuple[Matrix, Matrix]:
        """Each box cut across its relatively longest side, with the two halves in adjacent rows."""
        choices, lengths = self.best.choices, (high - low) / self._spans
        endless = np.isinf(lengths)
        # A side without end gives way to the others as it recedes.
        lengths[endless] = 1 / (1 + np.abs(np.clip(0, low, high)[endless])) ** 0.5
        sides = lengths.argmax(axis=1)
        low, high = low.repeat(2, axis=0), high.repeat(2, axis=0)
        for side in np.unique(sides).tolist():
            rows = 2 * np.flatnonzero(sides == side)
            below = above = _middle(low[rows, side], high[rows, side])
            if side in choices.discrete:
                ranks = np.floor(choices.rank(side, below))
                below, above = choices.values(side, ranks), choices.values(side, ranks + 1)
            high[rows, side], low[rows + 1, side] = below, above
        return low, high


def _exceeds(a: Interval, b: Interval) -> Mask:
    """By more than a feasible design may: a violation is relative to a limit that is constant."""
    limits = [abs(side.low) for side in (a, b) if is_constant(side)]
    return a.low - b.high > FEASIBILITY * (max(limits, default=0.0) or 1.0)
