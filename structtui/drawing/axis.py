"""Scales with round ticks, linear or logarithmic."""

import math
from dataclasses import dataclass
from itertools import count
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from structtui.arrays import Vector

Tick = tuple[float, str]

_NOISE = 1e-6
"""Values that agree to this share are drawn level, not magnified to fill the chart."""
_HUGE = 1e150
"""Values are held within this, so that their differences cannot overflow."""


@dataclass(frozen=True)
class Axis:
    """A scale. `low` and `high` are positions: the values, or their common logarithms."""

    low: float
    high: float
    logarithmic: bool = False
    whole: bool = False
    """Whether ticks belong at whole numbers only."""
    from_zero: bool = False
    """Whether `low` stands for zero, which has no logarithm."""
    names: tuple[str, ...] = ()
    """What positions 0, 1, 2 and so on stand for, as in a catalogue."""

    @classmethod
    def spanning(cls, values: ArrayLike, logarithmic: bool = False, whole: bool = False) -> Self:
        """It is linear all the same if any value is negative."""
        finite = np.asarray(values, dtype=float)
        finite = finite[np.isfinite(finite)].clip(-_HUGE, _HUGE)
        logarithmic = logarithmic and finite.min(initial=0) == 0 < finite.max(initial=0)
        positions = np.log10(finite[finite > 0]) if logarithmic else finite
        low, high = (positions.min(), positions.max()) if positions.size else (0.0, 1.0)
        from_zero = positions.size < finite.size
        if from_zero:
            low -= max(1.0, (high - low) / 4)
        if high - low <= max(_NOISE * (1 if logarithmic else abs(high)), 1 / _HUGE):
            margin = 1.0 if whole or logarithmic else 0.1 * abs(high) + (abs(high) < 1 / _HUGE)
            low, high = low - (0 if whole else margin), high + margin
        return cls(float(low), float(high), bool(logarithmic), whole, from_zero)

    def fractions(self, values: ArrayLike) -> Vector:
        """0 at the low end and 1 at the high end."""
        positions = np.asarray(values, dtype=float).clip(-_HUGE, _HUGE)
        if self.logarithmic:
            positions = np.log10(positions.clip(10**self.low))
        return (positions - self.low) / (self.high - self.low)

    def ticks(self, most: int) -> list[Tick]:
        """Positions with their labels: at round values, or else at the two ends."""
        most = max(most, 2)
        if self.names:
            ticks = _round_ticks(self.low, self.high, most, whole=True)
            return [(position, self.names[round(position)]) for position, _ in ticks]
        if not self.logarithmic:
            return _round_ticks(self.low, self.high, most, self.whole)
        if self.from_zero:
            ticks = _decades(self.low + 1, self.high, most - 1)
            return [(self.low, "0"), *(ticks or [(self.high, _label(10**self.high, 2))])]
        powers = range(math.floor(self.low), math.floor(self.high) + 1)
        steps = [digit * 10.0**power for power in powers for digit in (1, 2, 5)]
        ticks = [(math.log10(step), _label(step, 1)) for step in steps]
        ticks = [tick for tick in ticks if self.low <= tick[0] <= self.high]
        if 3 <= len(ticks) <= most:
            return ticks
        if math.floor(self.high) > math.ceil(self.low):
            return _decades(self.low, self.high, most)
        ticks = _round_ticks(10**self.low, 10**self.high, most, whole=False)
        return [(math.log10(value), label) for value, label in ticks if value > 0]


def _decades(low: float, high: float, most: int) -> list[Tick]:
    powers = range(math.floor(high), math.ceil(low) - 1, -1)
    stride = max(1, math.ceil((len(powers) - 1) / (most - 1)) if most > 1 else len(powers))
    return [(float(power), _label(10.0**power, 1)) for power in powers[::stride]][::-1]


def _round_ticks(low: float, high: float, most: int, whole: bool) -> list[Tick]:
    finest = math.floor(math.log10((high - low) / most))
    powers = count(max(finest, 0) if whole else finest)
    for step in (digit * 10.0**power for power in powers for digit in (1, 2, 5)):
        multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if len(multiples) <= most:
            break
    values = [multiple * step for multiple in multiples]
    if len(values) < 2:
        values, step = [low, high], (high - low) / 10
    last_digit = math.floor(math.log10(step) + 1e-9)
    return [
        (value, _label(value, math.floor(math.log10(abs(value) or 1)) - last_digit + 1))
        for value in values
    ]


def _label(value: float, digits: int) -> str:
    scientific = f"{value:.{max(digits, 1) - 1}e}"
    if value == 0 or 1e-3 <= abs(float(scientific)) < 1e6:
        return f"{float(scientific) + 0.0:.12g}"
    mantissa, _, exponent = scientific.partition("e")
    return f"{float(mantissa):.12g}e{int(exponent)}"
