"""A sheet that a structure is drawn on to true proportions, and whose labels keep apart."""

import math
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.drawing.geometry import Fit
from structtui.drawing.markup import tag

LETTER = 5.9
"""The mean width of a letter, and about half the height of a line."""
_CROSSING = 4.5
"""A label this near to a line is hard to read."""
_MOST_OBSTACLES = 1_000
_TURNS = np.radians([0, 45, -45, 90, -90, 135, -135, 180])


class Sheet:
    """Its units are those of the page, and it is as high as what is drawn on it."""

    def __init__(self, points: Matrix, width: float, most_height: float, margin: float) -> None:
        """`points` must fit, with a margin to either side for arrows and labels."""
        size = np.array([width, most_height])
        self.fit = Fit.into(points, size - (2 * margin, 0), size / 2)
        self.width, self.at = width, self.fit.at
        self._parts: list[Element] = []
        self._labels: list[Element] = []
        self._written, self._drawn = np.zeros((0, 2)), [np.zeros((0, 2))]
        self._levels = [*self.at(points)[:, 1]]

    def lines(self, lines: Matrix | Sequence[Matrix], style: str, **more: float) -> None:
        """Each is a row of points on the sheet. Labels avoid them where they can."""
        if not len(lines):
            return
        path = "".join(f"M{points_text(line)}" for line in lines)
        self._parts.append(tag("path", d=path, class_=style, **more))
        for line in lines if len(lines) <= _MOST_OBSTACLES else ():
            self._avoid(line)
        heights = np.concatenate(list(lines))[:, 1]
        self._levels += [heights.min(), heights.max()]

    def shape(self, corners: Matrix, style: str, **more: float) -> None:
        self._parts.append(tag("polygon", points=points_text(corners), class_=style, **more))
        self._levels += [corners[:, 1].min(), corners[:, 1].max()]
        self._avoid(np.vstack([corners, corners[:1]]))

    def crossings(self, points: Matrix) -> int:
        """How many of these points lie on or next to what is drawn."""
        self._drawn = [np.concatenate(self._drawn)]
        return _near(self._drawn[0], points, _CROSSING + 1)

    def _avoid(self, line: Matrix) -> None:
        if len(self._drawn) < _MOST_OBSTACLES:
            run = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
            steps = np.linspace(0, run[-1], int(run[-1] / _CROSSING) + 2)
            self._drawn.append(np.column_stack([np.interp(steps, run, axis) for axis in line.T]))

    def dot(self, point: Vector, radius: float, style: str) -> None:
        self._parts.append(tag("circle", cx=point[0], cy=point[1], r=radius, class_=style))

    def arrow(self, tail: Vector, tip: Vector, style: str) -> None:
        back = unit(tail - tip)
        side = back[::-1] * (1, -1)
        head = np.array([tip + 5 * back + 2.2 * side, tip, tip + 5 * back - 2.2 * side])
        self.lines([np.array([tail, tip]), head], style)

    def label(
        self, text: str, point: Vector, away: Vector, style: str = "", gap: float = 3
    ) -> bool:
        """Level text beside a point, as nearly in the direction `away` as there is room for."""
        half, away = np.array([LETTER * len(text) / 2, LETTER]), unit(away)
        places = []
        for turn in _TURNS:
            cosine, sine = math.cos(turn), math.sin(turn)
            way = np.array([[cosine, -sine], [sine, cosine]]) @ away
            places.append(point + gap * way + half * np.clip(1.6 * way, -1, 1))
        return self.write(text, places, np.array([1.0, 0.0]), style)

    def label_along(
        self,
        text: str,
        ends: tuple[Vector, Vector],
        style: str,
        gap: float,
        clear: bool = False,
        overhang: float = 0,
    ) -> bool:
        """Text that runs beside a line, if the line is long enough."""
        start, end = ends
        along, spare = unit(end - start), np.hypot(*(end - start)) - LETTER * len(text)
        along = along if (along[0], -along[1]) > (1e-6, 0) or along[1] < -0.999 else -along
        above, middle = along[::-1] * (1, -1) * (gap + LETTER), (start + end) / 2
        shifts = (0, -0.3 * spare, 0.3 * spare)
        places = [middle + shift * along + side * above for shift in shifts for side in (1, -1)]
        return spare > -overhang and self.write(text, places, along, style, clear)

    def write(
        self, text: str, places: Iterable[Vector], along: Vector, style: str, clear: bool = False
    ) -> bool:
        """Centred on the first place that crosses fewest lines. It never covers another label.

        With `clear`, it is left out unless it crosses none.
        """
        reach = max(LETTER * (len(text) / 2 - 0.7), 0)
        spine = np.linspace(-reach, reach, len(text) + 1)[:, None] * along
        free = []
        # A printer cuts off what lies outside the sheet, and 2.94 would then read as .94.
        edge = abs(spine[0, 0]) + LETTER
        for rank, (across, down) in enumerate(places):
            place = np.array([min(max(across, edge), self.width - edge), down])
            points = place + spine
            if not _near(self._written, points, 2 * LETTER - 0.5):
                free.append((self.crossings(points), rank, place))
                if not free[-1][0]:
                    break
        if not free or (clear and free[-1][0]):
            return False
        x, y = min(free, key=lambda option: option[:2])[2]
        self._written = np.vstack([self._written, np.add((x, y), spine)])
        self._levels += [y - abs(spine[0, 1]) - LETTER, y + abs(spine[0, 1]) + LETTER]
        angle = round(math.degrees(math.atan2(along[1], along[0])), 1)
        turned = f"rotate({angle} {x:.1f} {y:.1f})" if angle else ""
        self._labels.append(
            tag("text", text, x=x, y=y + 3.5, transform=turned, class_=f"label {style}")
        )
        return True

    @property
    def bottom(self) -> float:
        return float(max(self._levels))

    def svg(self, description: str) -> Element:
        top = min(self._levels) - LETTER
        box = f"0 {top:.0f} {self.width:.0f} {self.bottom + LETTER - top:.0f}"
        parts = [*self._parts, *self._labels]
        return tag("svg", *parts, viewBox=box, role="img", aria_label=description)


def unit(vector: Vector) -> Vector:
    """Upwards on the sheet, if it has no direction."""
    length = np.hypot(*vector)
    return vector / length if length > 1e-9 else np.array([0.0, -1.0])


def points_text(pairs: Matrix) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs.tolist())


def _near(others: Matrix, points: Matrix, distance: float) -> int:
    """How many of the points have one of the others within this distance."""
    low, high = points.min(axis=0) - distance, points.max(axis=0) + distance
    others = others[((others > low) & (others < high)).all(axis=1)]
    return int((np.linalg.norm(points[:, None] - others, axis=-1) < distance).any(axis=1).sum())
