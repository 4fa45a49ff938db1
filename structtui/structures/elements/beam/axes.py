"""A member's own axes: x along it, y in the direction of its web, and in space, z = x cross y."""

import math
from collections.abc import Sequence

from structtui.structures.elements.element import dot
from structtui.structures.jets import Number, cosine_and_sine, sqrt, value_of

_UPRIGHT = 1e-3
"""A member that leans less than this is vertical, so that rounding cannot turn its web."""


def local_axes(along: list[Number], roll: Number) -> list[list[Number]]:
    """In space y points up, or along global x if the member is vertical; `roll` is in degrees."""
    if len(along) == 2:
        return [along, [-along[1], along[0]]]
    upright = value_of(dot(along[:2], along[:2])) < _UPRIGHT**2
    z = _cross(along, [upright * 1.0, 0.0, ~upright * 1.0])
    size = sqrt(dot(z, z))
    z = [component / size for component in z]
    y = _cross(z, along)
    cosine, sine = cosine_and_sine(roll * (math.pi / 180))
    pairs = list(zip(y, z, strict=True))
    return [
        along,
        [cosine * a + sine * b for a, b in pairs],
        [cosine * b - sine * a for a, b in pairs],
    ]


def _cross(a: Sequence[Number], b: Sequence[Number]) -> list[Number]:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]
