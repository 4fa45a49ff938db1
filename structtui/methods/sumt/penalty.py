"""The penalty functions: f + r Σ barrier(g) + Σ h² / width, for clearances g and equalities h.

At a minimum, a limit that matters is left a clearance of about the *width*: √r for the inverse
barriers and r for the logarithm. Bounds need no barrier, because no search crosses them.
"""

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.shared.quasi_newton import MeritFunction
from structtui.model.protocol import Model, Point
from structtui.model.scaling import variable_sizes

_TYPICAL_CLEARANCE = 0.1


class Penalty(MeritFunction):
    """The penalty function with Smith's barrier 1/g, which is infinite outside the limits."""

    interior = True

    def __init__(self, model: Model, multiplier: float) -> None:
        super().__init__(model)
        self.multiplier = multiplier
        self._equal = model.equality
        self._unequal = ~model.equality

    @property
    def width(self) -> float:
        return self.multiplier**0.5

    def width_at(self, minimum: Point) -> float:
        return self.width

    def barrier(self, clearance: Matrix) -> Matrix:
        return np.where(clearance > 0, 1 / clearance, np.inf)

    def barrier_rates(self, clearance: Vector) -> tuple[Vector, Vector]:
        """The barrier's first and second derivatives by c, which is minus the clearance."""
        return clearance**-2, 2 * clearance**-3

    def merits(self, f: Vector, c: Matrix) -> Vector:
        with np.errstate(all="ignore"):
            inside = self.barrier(-c[:, self._unequal]).sum(axis=1)
            outside = np.square(c[:, self._equal]).sum(axis=1)
            return f + self.multiplier * inside + outside / self.width

    def rates(self, point: Point) -> tuple[Vector, Vector]:
        """The penalty's first and second derivatives by each row of c."""
        first, second = 2 * point.c / self.width, np.full(point.c.size, 2 / self.width)
        slopes, curvatures = self.barrier_rates(-point.c[self._unequal])
        first[self._unequal] = self.multiplier * slopes
        second[self._unequal] = self.multiplier * curvatures
        return first, second

    def objective_rates(self, point: Point) -> tuple[float, float]:
        """Its first and second derivatives by f."""
        return 1.0, 0.0

    def multipliers(self, point: Point) -> Vector:
        """At a minimum, estimates of the Lagrange multipliers."""
        return self.rates(point)[0] / self.objective_rates(point)[0]

    def gradient(self, point: Point) -> Vector:
        weight, _ = self.objective_rates(point)
        return self.model.weighted_gradient(point, self.rates(point)[0], weight)

    def following(self, minimum: Point, reduction: float) -> "Penalty":
        """The next function of the sequence."""
        return type(self)(self.model, self.multiplier * reduction)

    def gap(self, point: Point) -> float:
        """How far the objective at a minimum is from the optimum, by duality."""
        return float(np.abs(self.multipliers(point) * point.c).sum())


class Logarithmic(Penalty):
    @property
    def width(self) -> float:
        return self.multiplier

    def barrier(self, clearance: Matrix) -> Matrix:
        # log(1 + 1/g) is -log(g) near the limit, but does not reward running away from it.
        return np.where(clearance > 0, np.log1p(1 / clearance), np.inf)

    def barrier_rates(self, clearance: Vector) -> tuple[Vector, Vector]:
        slopes = 1 / (clearance * (1 + clearance))
        return slopes, (1 + 2 * clearance) * slopes**2


class Extended(Penalty):
    """1/g, continued beyond a transition so that it is defined for any design, as in Cofer.

    He continues it by its tangent. A parabola also keeps the curvature, which Newton needs.
    """

    interior = False

    @property
    def transition(self) -> float:
        """It shrinks faster than the width, so the minima are feasible in the end."""
        return 0.2 * self.multiplier**0.6

    def barrier(self, clearance: Matrix) -> Matrix:
        held = np.maximum(clearance, self.transition)
        beyond = 1 - clearance / held
        return (1 + beyond * (1 + beyond)) / held

    def barrier_rates(self, clearance: Vector) -> tuple[Vector, Vector]:
        held = np.maximum(clearance, self.transition)
        return (3 - 2 * clearance / held) / held**2, 2 * held**-3


PENALTIES = {"extended": Extended, "inverse": Penalty, "log": Logarithmic}


def first_multiplier(kind: type[Penalty], model: Model, point: Point, exact: bool) -> float:
    """Fiacco and McCormick's: the r that makes the start most nearly a minimum.

    That is far too small for a start that merely happens to touch a limit, and may be negative,
    so it is kept near Kavlie and Moe's, which makes the penalty half the objective.
    """
    unequal = ~model.equality
    clearance = np.maximum(-point.c[unequal], _TYPICAL_CLEARANCE)
    probe = kind(model, 1e-6)
    total = float(probe.barrier(clearance[None]).sum())
    weights = np.zeros(point.c.size)
    weights[unequal] = probe.barrier_rates(clearance)[0]
    if exact:
        gradient, outward = model.gradient(point), model.weighted_gradient(point, weights, 0)
    else:
        gradient, jacobian = model.differenced(point)
        outward = weights @ jacobian
    # A constant in the objective must not swell the barrier.
    variation = float(np.abs(gradient) @ variable_sizes(model, point))
    half = min(0.5 * max(min(abs(point.f), variation), 0.01) / max(total, 1e-9), 0.1)
    if (opposition := -float(gradient @ outward)) <= 0:
        return half
    return float(np.clip(opposition / (outward @ outward), half / 10, half))
