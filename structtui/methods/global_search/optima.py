"""The distinct optima met so far. Those that tie, such as mirror images, count as one."""

from dataclasses import dataclass

from structtui.model.protocol import Point

_SAME = 1e-5
"""Of the objective. The feasibility tolerance alone is worth a tenth of this."""


@dataclass
class _Optimum:
    point: Point
    found: int


class Optima:
    def __init__(self, zero: float) -> None:
        self._zero = zero
        """A difference in f that is rounding, for a minimum of zero."""
        self._met: list[_Optimum] = []

    def __len__(self) -> int:
        return len(self._met)

    def __contains__(self, point: Point) -> bool:
        return point.feasible and any(self.tie(each.point, point) for each in self._met)

    def tie(self, one: Point, other: Point) -> bool:
        return abs(one.f - other.f) <= _SAME * max(abs(one.f), abs(other.f)) + self._zero

    def add(self, point: Point) -> None:
        for each in self._met:
            if self.tie(each.point, point):
                each.found += 1
                return
        self._met.append(_Optimum(point, 1))

    def listed(self, result: Point) -> list[tuple[Point, int]]:
        """Best first. The result stands for those that tie with it."""
        met = sorted(self._met, key=lambda each: each.point.f)
        return [(result if self.tie(e.point, result) else e.point, e.found) for e in met]
