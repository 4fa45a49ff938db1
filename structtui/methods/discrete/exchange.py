"""Sequential mixed-integer linearisation (after Loh and Papalambros, 1991).

Around one design, the effect of every shortlisted change of one variable is measured. Taking the
effects to add up, a mixed-integer program finds the set of changes that improves the objective
most, or failing that, improves it and breaks the limits least. So it sees exchanges among many
variables at once, which a search of neighbours cannot. Each proposal is analysed, the error
corrects the next proposal, and none is made twice.
"""

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Matrix, Vector
from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.methods.discrete.milp import solve_milp
from structtui.methods.discrete.shortlist import shortlists
from structtui.model.contact import local_units
from structtui.model.protocol import Point

_WINDOW = 100
"""The most variables that change in one round."""
_PROPOSALS = 3
_MOVE_LIMIT = 0.3
_PENALTY = 100.0
_MOST_NODES = 100
_GAP = 0.01
_NEAR_MISS = 0.03
"""Once there is a feasible design, one foretold to break a limit by more is not worth a try."""
_FIRST_ROWS = 60
_WORTHWHILE = 1e-4


def exchange(best: Incumbent, centre: Point, max_rounds: int, patience: int) -> Stage[bool]:
    """Whether it ran its course, which is `patience` rounds in a row without a gain."""
    discrete, tried, idle = best.choices.discrete, [centre.x], 0
    shuffle = np.random.default_rng(0)
    for number in range(1, max_rounds + 1):
        before = best.point
        changes = _Changes(best, centre, np.sort(shuffle.permutation(discrete)[:_WINDOW]))
        found = []
        while len(found) < _PROPOSALS and (x := changes.propose(tried)) is not None:
            tried.append(x)
            changed = np.count_nonzero((x != centre.x)[discrete])
            note = f"exchanged {changed} value{'s' * bool(changed != 1)}"
            found.append(point := (yield from best.attempt(x, note, round=number)))
            if point and point.feasible and point is best.point:
                break
            if point:
                changes.learn(point)
        idle = 0 if _gained(before, best.point) else idle + 1
        if idle >= patience or (not found and discrete.size <= _WINDOW):
            return True
        # A near miss is a fresh point of view, from which a better design may be in reach.
        centre = min(filter(None, found), key=lambda point: point.rank, default=best.point)
    return False


def _gained(before: Point, after: Point) -> bool:
    (was_broken, was), (is_broken, now) = before.rank, after.rank
    return was_broken != is_broken or now < was - _WORTHWHILE * abs(was)


class _Changes:
    """The unknowns: a yes or no for each change, then a step of each continuous variable.

    The first row of `effects` is the objective, as a share of its value; the rest are those of c.
    """

    def __init__(self, best: Incumbent, centre: Point, window: Indices) -> None:
        self.best, self.centre, self.model = best, centre, best.model
        self._unit = abs(centre.f) or 1.0
        self.base = self._outcome(centre)
        free = best.choices.continuous
        options = [
            (column, value, effect)
            for column, values in shortlists(best, centre, window).items()
            for value, effect in zip(values, self._effects(column, values), strict=True)
            if effect is not None
        ]
        self.columns = np.array([option[0] for option in options], dtype=np.intp)
        self.values = np.array([option[1] for option in options])
        effects = [option[2] for option in options] + [self._slopes(column) for column in free]
        self.effects: Matrix = np.reshape(effects, (-1, self.base.size)).T
        reach = _MOVE_LIMIT * local_units(self.model, centre)
        self._down = np.maximum(-reach, self.model.lower - centre.x)[free]
        self._up = np.minimum(reach, self.model.upper - centre.x)[free]
        self.rows = self._worst(self.base + np.abs(self.effects).max(axis=1, initial=0), 0.0)

    def propose(self, tried: list[Vector]) -> Vector | None:
        """Only the rows that turn out to matter go into the program."""
        if not self.columns.size:
            return None
        while (taken := self._solve(tried)) is not None:
            expected = self.base + self.effects @ taken
            missed = np.setdiff1d(
                self._worst(expected, expected[self.rows].max(initial=0)), self.rows
            )
            if not missed.size:
                x, chosen = self.centre.x.copy(), taken[: self.columns.size] > 0.5
                x[self.columns[chosen]] = self.values[chosen]
                x[self.best.choices.continuous] += taken[self.columns.size :]
                return x
            self.rows = np.union1d(self.rows, missed)
        return None

    def learn(self, point: Point) -> None:
        """Shift every row so that the sums are right at this design."""
        moved = (point.x - self.centre.x)[self.best.choices.continuous]
        taken = np.concatenate([point.x[self.columns] == self.values, moved])
        self.base = self._outcome(point) - self.effects @ taken

    def _outcome(self, point: Point) -> Vector:
        return np.append(point.f / self._unit, point.c)

    def _effects(self, column: int, values: Vector) -> list[Vector | None]:
        """By analysis, or where variables are too many, with the limits taken as 1/size."""
        x, variable = self.centre.x, self.model.variables[column]
        if self.best.choices.discrete.size > _WINDOW and not variable.catalogue:
            slopes, steps = self._slopes(column), values - x[column]
            bent = steps * x[column] / values if variable.is_size else steps
            return [
                np.append(slopes[0] * a, slopes[1:] * b) for a, b in zip(steps, bent, strict=True)
            ]
        points = (self.model.evaluate(np.where(np.arange(x.size) == column, v, x)) for v in values)
        return [self._outcome(point) - self.base if point else None for point in points]

    def _slopes(self, column: int) -> Vector:
        along = np.eye(1, self.centre.x.size, column)[0]
        slope = self.model.gradient(self.centre)[column] / self._unit
        return np.append(slope, self.model.slopes(self.centre, along))

    def _worst(self, outcome: Vector, floor: float) -> Indices:
        worst = np.argsort(-outcome[1:], kind="stable")[:_FIRST_ROWS] + 1
        return np.union1d(worst[outcome[worst] > floor], np.flatnonzero(self.model.equality) + 1)

    def _solve(self, tried: list[Vector]) -> Vector | None:
        """The last unknown is the largest violation."""
        count, free = self.columns.size, self._up.size
        equal = self.rows[self.model.equality[self.rows - 1]]
        limits = np.vstack([self.effects[self.rows], -self.effects[equal]])
        one_each = np.unique(self.columns)[:, None] == self.columns
        repeats, room = self._repeats(tried)
        picking = np.vstack([one_each, repeats])
        # The objective's row is magnified, to stand clear of the solver's tolerance.
        better = 100 * (self.best.ceiling / self._unit - self.base[0]) - 1e-4
        rows = [
            [limits, -np.ones((len(limits), 1))],
            [100 * self.effects[:1], None],
            [np.hstack([picking, np.zeros((len(picking), free))]), None],
        ]
        ceilings = [-self.base[self.rows], self.base[equal], [better], np.ones(len(one_each)), room]
        overstep = _NEAR_MISS if self.best.point.feasible else np.inf
        found = solve_milp(
            100 * np.append(self.effects[0], _PENALTY),
            sparse.block_array(
                [[b if b is None else sparse.csr_array(b) for b in r] for r in rows]
            ),
            (-np.inf, np.concatenate(ceilings)),
            (np.r_[np.zeros(count), self._down, 0], np.r_[np.ones(count), self._up, overstep]),
            whole=np.arange(count + free + 1) < count,
            node_limit=_MOST_NODES,
            mip_rel_gap=_GAP,
            presolve=False,
        )
        return None if found.x is None else found.x[:-1]

    def _repeats(self, tried: list[Vector]) -> tuple[Matrix, Vector]:
        """Rows that rule out each design tried before that these changes could make again."""
        designs, discrete = np.array(tried), self.best.choices.discrete
        taken = designs[:, self.columns] == self.values
        counts = taken.sum(axis=1)
        possible = counts == (designs != self.centre.x)[:, discrete].sum(axis=1)
        return np.where(taken, 1.0, -1.0)[possible], counts[possible] - 1.0
