"""The problem's axes within a model's. A flat model becomes a plane problem, wherever it lies."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Matrix, Vector

ALIGNED = 2e-5
"""The sine of an angle that is taken for none. A field of eight characters holds little more."""
FARTHEST = 1e40
"""Beyond this, a coordinate is damage."""
_DIGITS = 12
"""Beyond these, what is left of turning a vector is rounding."""
_BASIC = np.eye(3)


@dataclass(frozen=True, eq=False)
class Axes:
    rows: Matrix
    """The problem's x, y and z in the model's axes. A plane problem's z is its normal."""
    dimensions: int

    @property
    def names(self) -> str:
        return "xyz"[: self.dimensions]

    def components(self, vector: Vector) -> list[float]:
        """Along all three axes."""
        return tidied(self.rows @ vector, np.abs(vector).max()).tolist()

    def coordinates(self, points: Matrix) -> list[dict[str, float]]:
        turned = tidied(points @ self.rows[: self.dimensions].T, np.ptp(points, axis=0).max())
        return [dict(zip(self.names, map(short, row), strict=True)) for row in turned.tolist()]

    def in_plane(self, vector: Vector) -> bool:
        return bool(abs(self.rows[2] @ vector) <= ALIGNED * np.linalg.norm(vector))

    def normal(self, vector: Vector) -> bool:
        return bool(np.linalg.norm(self.rows[:2] @ vector) <= ALIGNED * np.linalg.norm(vector))

    def note(self) -> list[str]:
        """How they differ from the model's, if they do."""
        if self.dimensions == 3 or np.array_equal(self.rows, _BASIC):
            return []
        x, y = map(_direction_name, self.rows[:2])
        return [f"the model is flat, so the problem is plane: its x is {x} and its y is {y}"]


SPACE = Axes(_BASIC, 3)


def planes_through(points: Matrix, preferred: Iterable[Matrix] = ()) -> Iterator[Axes]:
    """Those that hold every point: the model's own first, and then those of the `preferred` axes.

    Points on one line lie in several.
    """
    offsets = points - points[0]
    extent = np.ptp(points, axis=0).max()

    def candidates() -> Iterator[Matrix]:
        for rows in (_BASIC, *preferred):
            yield from (rows[[0, 1]], rows[[0, 2]], rows[[1, 2]])
        normal = np.linalg.eigh(offsets.T @ offsets / (extent or 1) ** 2)[1][:, 0]
        level = np.cross(_BASIC[2], normal)
        if np.linalg.norm(level) > ALIGNED:
            level *= np.sign(level[np.abs(level).argmax()]) / np.linalg.norm(level)
            rising = np.cross(normal, level)
            yield np.array([level, rising * np.sign(rising[2])])

    for x, y in candidates():
        normal = np.cross(x, y)
        if np.ptp(offsets @ normal) <= ALIGNED * extent:
            yield Axes(np.array([x, y, normal]) + 0.0, 2)


def tidied(values: Matrix, size: float) -> Matrix:
    return np.where(np.abs(values) < size * 10.0**-_DIGITS, 0.0, values)


def short(number: float) -> float:
    """Without the noise of arithmetic, and as a whole number if it is one."""
    rounded = float(f"{number:.{_DIGITS}g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e7 else rounded


def _direction_name(direction: Vector) -> str:
    if direction.max() == 1:
        return f"the model's {'xyz'[direction.argmax()]}"
    return f"along ({', '.join(f'{round(part, 6) + 0:g}' for part in direction)})"


def split_quadrilateral(points: Matrix) -> list[list[int]]:
    """The corners of its two triangles: along diagonal 1-3, unless that lies outside it."""
    first, diagonal, last = points[1:] - points[0]
    if np.cross(first, diagonal) @ np.cross(diagonal, last) > 0:
        return [[0, 1, 2], [0, 2, 3]]
    return [[0, 1, 3], [1, 2, 3]]
