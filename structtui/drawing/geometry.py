"""A structure's sketch brought to the plane, for the terminal and for the report's drawings."""

import math
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Indices, Matrix
from structtui.structures.interface import Sketch

_VISIBLE_DEFLECTION = 0.1
"""Of the structure's largest dimension."""


@dataclass(frozen=True)
class View:
    """Where the eye is, in degrees. At 0 and 0 it looks along y, with x to the right and z up."""

    azimuth: float = 25.0
    elevation: float = 20.0


def project(points: Matrix, view: View | None = None) -> Matrix:
    """Right and up, in parallel projection. It is linear, so it serves vectors as well."""
    if points.shape[-1] == 2:
        return points
    view = view or View()
    turn, tilt = math.radians(view.azimuth), math.radians(view.elevation)
    right = (math.cos(turn), math.sin(turn), 0.0)
    up = (-math.sin(turn) * math.sin(tilt), math.cos(turn) * math.sin(tilt), math.cos(tilt))
    return points @ np.array([right, up]).T


def deflected(sketch: Sketch, loading: str) -> tuple[Matrix, float]:
    """The points of each element, moved, and the round factor that makes the movement visible."""
    movement = sketch.deflections[loading]
    points = sketch.coordinates[sketch.elements]
    if sketch.elements.shape[1] == 2:
        along = np.linspace(0, 1, movement.shape[1])[:, None]
        points = points[:, :1] * (1 - along) + points[:, 1:] * along
    largest = float(np.linalg.norm(movement, axis=-1).max(initial=0))
    extent = float(np.ptp(sketch.coordinates, axis=0).max())
    if largest <= 1e-14 * extent:
        return points, 1.0
    wanted = _VISIBLE_DEFLECTION * extent / largest
    decade = 10.0 ** math.floor(math.log10(wanted))
    factor = decade * max(digit for digit in (1, 2, 5) if digit == 1 or digit * decade <= wanted)
    return points + factor * movement, factor


def boundary_sides(sketch: Sketch) -> tuple[Indices, Indices]:
    """The sides of a plate that belong to one element only: the element, and the corner from
    which the side runs to the next."""
    sides = np.sort(
        np.stack([sketch.elements, np.roll(sketch.elements, -1, axis=1)], axis=-1), axis=-1
    )
    keys = (sides[..., 0] * len(sketch.coordinates) + sides[..., 1]).ravel()
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return np.divmod(first[counts == 1], 3)
