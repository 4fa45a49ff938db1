"""Derivatives from values alone, for outside programs and for comparison."""

from collections.abc import Callable, Sequence

import numpy as np

from structtui.arrays import Matrix, Vector

Values = Callable[[Sequence[Vector]], list[Vector | None]]
"""Evaluates a batch of designs, with None for each that is undefined."""


def difference_step(noise: float, central: bool) -> float:
    """The relative step at which the errors of noise and of truncation are about equal."""
    return noise ** (1 / 3 if central else 1 / 2)


class PrintedPrecision:
    """How exact a program's outputs are, judged by the most digits that it has printed."""

    def __init__(self) -> None:
        self._digits = 5  # fewer would be a round number rather than a format
        self._first: Vector | None = None
        self._repeated = self._varied = False

    def see(self, outputs: Vector) -> None:
        mantissas = (np.format_float_scientific(abs(n)).partition("e")[0] for n in outputs)
        self._digits = max([self._digits, *(len(mantissa) - 1 for mantissa in mantissas)])
        if self._first is None:
            self._first = outputs
        else:
            self._repeated = True
            self._varied |= not np.array_equal(outputs, self._first)

    @property
    def noise(self) -> float:
        constant = self._repeated and not self._varied
        return max(0.0 if constant else 10.0 ** (1 - self._digits), 1e-12)


def difference_jacobian(
    values_at: Values, x: Vector, bounds: tuple[Vector, Vector], step: float, central: bool
) -> Matrix:
    """Values by variables. A step that a bound or an undefined design blocks goes the other way."""
    lower, upper = bounds
    lengths = step * np.maximum(np.abs(x), 0.1)
    ahead, behind = np.minimum(lengths, upper - x), -np.minimum(lengths, x - lower)
    first = np.where(ahead >= -behind, ahead, behind)
    second = np.where(ahead >= -behind, behind, ahead)
    if central:
        # Against a bound, two steps to one side keep the second order.
        second = np.where(second == -first, second, first / 2)
    here = values_at([x])[0]
    assert here is not None

    def secants(steps: Vector, columns: Sequence[int]) -> dict[int, Vector]:
        designs = {j: x + steps[j] * (np.arange(x.size) == j) for j in columns if steps[j]}
        found = zip(designs.items(), values_at(list(designs.values())), strict=True)
        return {j: (v - here) / (moved[j] - x[j]) for (j, moved), v in found if v is not None}

    near = secants(first, range(x.size))
    other = secants(second, [j for j in range(x.size) if central or j not in near])
    jacobian = np.zeros((here.size, x.size))
    for j in range(x.size):
        if j in near and j in other:
            jacobian[:, j] = (near[j] * second[j] - other[j] * first[j]) / (second[j] - first[j])
        elif j in near or j in other:
            jacobian[:, j] = near[j] if j in near else other[j]
        else:
            raise Undifferentiable(j)
    if central:
        # The rounding of a limit that always holds would pass for its normal. It has no trend.
        spread = sum(np.abs(near[j] - other[j]) for j in near if j in other)
        jacobian[1:][(np.abs(jacobian).sum(axis=1) < spread)[1:]] = 0
    return jacobian


class Undifferentiable(Exception):
    """The problem is undefined on both sides of a design, along this variable."""

    def __init__(self, column: int) -> None:
        super().__init__(column)
        self.column = column
