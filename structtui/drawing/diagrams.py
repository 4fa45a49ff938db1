"""Where a diagram of axial force, shear or moment lies in a drawing, and where its peaks are."""

from typing import NamedTuple

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.drawing.geometry import Figure, lengths_of
from structtui.drawing.units import Units
from structtui.formatting import NOISE
from structtui.structures.interface import MemberForces

_HEIGHT = 0.22
"""Of the largest value, as a share of a typical member's length."""
_HEIGHTS = (0.04, 0.12)
"""The least and the most of that, as shares of the structure's largest dimension."""
_IN_SPACE = 0.65
"""Of that height, where members lie behind one another."""
_LEVEL = 0.02
"""A force that changes by less than this share along its member has one label, in the middle."""


class Peak(NamedTuple):
    member: int
    value: float
    point: Vector
    """On the curve, in the plane of the drawing."""
    foot: Vector
    """On the member."""


class Diagram:
    """One of `MemberForces.values` on a figure at rest. Moments lie on the side in tension."""

    def __init__(self, figure: Figure, forces: MemberForces, name: str) -> None:
        self._figure, self._places = figure, forces.places
        sketch = figure.sketch
        lengths = lengths_of(sketch)
        self.values = without_noise(forces, lengths)[name]
        """As (member, station)."""
        self.largest = float(np.abs(self.values).max(initial=0))
        """In magnitude. Where it is 0 there is nothing to draw."""
        extent = np.ptp(sketch.coordinates, axis=0).max()
        height = np.clip(_HEIGHT * np.median(lengths), *np.multiply(_HEIGHTS, extent))
        height *= 1 if len(figure.axes) == 2 else _IN_SPACE
        scale = (-height if "moment" in name else height) / (self.largest or 1)
        across = figure.view.project(forces.across[int("weak" in name)])
        self.feet = figure.along(np.arange(len(lengths))[:, None], forces.places)
        self.curves = self.feet + scale * self.values[..., None] * across[:, None]
        """Like `feet`, which lie on the members, as (member, station, axis) in the drawing."""

    @property
    def outlines(self) -> Matrix:
        """The curves, led back to both ends of their members."""
        return np.concatenate([self.feet[:, :1], self.curves, self.feet[:, -1:]], axis=1)

    def peaks(self, most: int = 60, smallest: float = 0.02) -> list[Peak]:
        """Each member's highest and lowest value, largest first, down to a share of the largest."""
        values, found = self.values, []
        for member in np.argsort(-np.abs(values).max(axis=1), kind="stable")[:most].tolist():
            own = values[member]
            if np.ptp(own) <= _LEVEL * np.abs(own).max():
                middle = [line[member, [0, -1]].mean(axis=0) for line in (self.curves, self.feet)]
                found.append(Peak(member, float(own[np.abs(own).argmax()]), *middle))
                continue
            for station in _peak_stations(own):
                points = self.curves[member, station], self.feet[member, station]
                found.append(Peak(member, float(own[station]), *points))
        found = [peak for peak in found if abs(peak.value) > smallest * self.largest]
        return sorted(found, key=lambda peak: -abs(peak.value))[:most]


def _peak_stations(values: Vector) -> list[int]:
    """The extremes of each sign, and both ends as well where one lies between them."""
    signs = (sign for sign in (1, -1) if (sign * values).max() > 0)
    ends, close = (0, len(values) - 1), NOISE * np.abs(values).max()
    stations = []
    for extreme in (int((sign * values).argmax()) for sign in signs):
        stations += [end for end in ends if abs(values[end] - values[extreme]) <= close] or [
            extreme,
            *ends,
        ]
    return list(dict.fromkeys(stations))


def without_noise(forces: MemberForces, lengths: Vector) -> dict[str, Matrix]:
    """`forces.values`, with 0 for what is rounding error beside the largest force or moment."""
    arms = {name: lengths.max() if is_moment(name) else 1.0 for name in forces.values}
    largest = max(np.abs(values).max() / arms[name] for name, values in forces.values.items())
    return {
        name: np.where(np.abs(values) > NOISE * largest * arms[name], values, 0.0)
        for name, values in forces.values.items()
    }


def signed_peaks(values: Matrix) -> Vector:
    """Along the last axis, the value that is furthest from zero."""
    return np.take_along_axis(values, np.abs(values).argmax(axis=-1)[..., None], axis=-1)[..., 0]


def senses(forces: MemberForces) -> Indices:
    """By member, 1 where its largest axial force is tension, -1 compression, and 0 for none."""
    axial = signed_peaks(forces.values["axial"])
    return np.where(np.abs(axial) > NOISE * np.abs(axial).max(), np.sign(axial), 0).astype(np.intp)


def is_moment(name: str) -> bool:
    return name.endswith(("moment", "torque"))


def unit_of(name: str, units: Units) -> str:
    """That of one of `MemberForces.values`."""
    return units.moment if is_moment(name) else units.force
