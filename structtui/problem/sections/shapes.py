"""The properties of a section that follow from its dimensions.

Properties go by their AISC names, so x is the strong axis. A tube's wall is `tw` and `tf`.
"""

from math import pi

import numpy as np

from structtui.arrays import Vector
from structtui.problem.schema import SECTION_POWERS
from structtui.problem.sections.families import Shape

Properties = dict[str, Vector]


PROPERTY_POWERS = {**SECTION_POWERS, "rz": 1, "ro": 1, "H": 0, "shape": 0, "hot_finished": 0}
"""With the power of length in each one's unit. An angle's `d` is its long leg, and that of a pair
is the legs that are back to back. A pair's `rz`, `J` and `Cw` are those of one angle."""

_FILLET_AREA, _FILLET_CENTRE, _FILLET_INERTIA = 1 - pi / 4, 0.2234, 0.00755
"""In powers of the radius: the area, its centroid's distance from each face, and I about that."""


def rolled_i(h: Vector, b: Vector, tw: Vector, tf: Vector, r: Vector) -> Properties:
    """Three rectangles and four fillets."""
    web = h - 2 * tf
    area, ix, zx = _fillets(r, web / 2 - _FILLET_CENTRE * r)
    _, iy, zy = _fillets(r, tw / 2 + _FILLET_CENTRE * r)
    circle = ((tf + r) ** 2 + (r + tw / 4) * tw) / (2 * r + tf)
    junction = -0.042 + (0.2204 * tw + 0.1355 * r) / tf - (0.0865 * r * tw + 0.0725 * tw**2) / tf**2
    return {
        "A": 2 * b * tf + web * tw + area,
        "Ix": (b * h**3 - (b - tw) * web**3) / 12 + ix,
        "Iy": (2 * tf * b**3 + web * tw**3) / 12 + iy,
        "Zx": (b * h**2 - (b - tw) * web**2) / 4 + zx,
        "Zy": (2 * tf * b**2 + web * tw**2) / 4 + zy,
        "J": (2 * b * tf**3 + web * tw**3) / 3 + 2 * junction * circle**4 - 0.42 * tf**4,
        **{"d": h, "bf": b, "tw": tw, "tf": tf, "kdes": tf + r},
    }


def round_tube(diameter: Vector, wall: Vector) -> Properties:
    bore = diameter - 2 * wall
    return {
        "A": pi / 4 * (diameter**2 - bore**2),
        "Ix": pi / 64 * (diameter**4 - bore**4),
        **{"d": diameter, "tw": wall},
    }


def hot_finished_box(h: Vector, b: Vector, wall: Vector) -> Properties:
    """Its corners have radii of 1.5 walls outside and one inside."""

    def hollow(depth: Vector, width: Vector) -> Vector:
        inside = _rounded(depth - 2 * wall, width - 2 * wall, wall)
        return _rounded(depth, width, 1.5 * wall) - inside

    (area, ix, zx), (_, iy, zy), corner = hollow(h, b), hollow(b, h), 1.25 * wall
    perimeter = 2 * (h + b - 2 * wall) - 8 * _FILLET_AREA * corner
    enclosed = (h - wall) * (b - wall) - 4 * _FILLET_AREA * corner**2
    torsion = wall**3 * perimeter / 3 + 4 * enclosed**2 * wall / perimeter
    return {"A": area, "Ix": ix, "Iy": iy, "Zx": zx, "Zy": zy, "J": torsion} | {
        "d": h,
        "bf": b,
        "tw": wall,
    }


def _fillets(radius: Vector, arm: Vector) -> Vector:
    """A, I and Z of four, at this distance from the axis."""
    area = 4 * _FILLET_AREA * radius**2
    return np.array([area, 4 * _FILLET_INERTIA * radius**4 + area * arm**2, area * arm])


def _rounded(depth: Vector, width: Vector, radius: Vector) -> Vector:
    sharp = np.array([depth * width, width * depth**3 / 12, width * depth**2 / 4])
    return sharp - _fillets(radius, depth / 2 - _FILLET_CENTRE * radius)


def completed(given: Properties) -> Properties:
    """With all that follows from the rest, for each section's `shape`. What does not is NaN."""
    count = len(given["A"])
    known = {key: np.full(count, given.get(key, np.nan), float) for key in PROPERTY_POWERS}
    is_i, is_box, is_round = (known["shape"] == s for s in (Shape.I, Shape.BOX, Shape.ROUND))

    def fill(key: str, values: Vector | float, rows: np.ndarray | bool = True) -> None:
        known[key] = np.where(np.isnan(known[key]) & rows, values, known[key])

    with np.errstate(all="ignore"):
        fill("hot_finished", 0.0)
        fill("tw", known["tf"], ~is_i)
        fill("tf", known["tw"], ~is_i)
        fill("bf", known["d"], is_round)
        fill("Zx", (known["d"] ** 3 - (known["d"] - 2 * known["tw"]) ** 3) / 6, is_round)
        fill("J", 2 * known["Ix"], is_round)
        alike = is_round | (is_box & (known["d"] == known["bf"]))
        for strong, weak in (("Ix", "Iy"), ("Sx", "Sy"), ("Zx", "Zy"), ("rx", "ry")):
            fill(weak, known[strong], alike)
        fill("rx", np.sqrt(known["Ix"] / known["A"]))
        fill("ry", np.sqrt(known["Iy"] / known["A"]))
        fill("Iy", known["ry"] ** 2 * known["A"])
        bends = is_i | is_box | is_round
        fill("Sx", 2 * known["Ix"] / known["d"], bends)
        fill("Sy", 2 * known["Iy"] / known["bf"], bends)
        web = (known["d"] - 2 * known["tf"]) * known["tw"] ** 2 / 4
        fill("Zy", known["tf"] * known["bf"] ** 2 / 2 + web, is_i)
        fill("ho", known["d"] - known["tf"], is_i)
        fill("Cw", known["Iy"] * known["ho"] ** 2 / 4, is_i)
        fill("Cw", 0.0, is_box | is_round)
        fill("rts", np.sqrt(np.sqrt(known["Iy"] * known["Cw"]) / known["Sx"]), is_i)
    return known
