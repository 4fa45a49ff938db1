"""The properties of a cross-section from the dimensions that PBARL and PBEAML give.

y is the direction of the orientation vector, and the section's height.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from structtui.problem.importing.nastran.terms import Term, larger


class Section(NamedTuple):
    """Zero stands for what is not known."""

    area: Term
    i1: Term
    i2: Term
    torsion: Term
    reach_y: Term
    reach_z: Term
    """From the centroid to the farthest fibre, along y and along z."""

    def scaled(self, area: Term) -> "Section":
        """The same shape with another area."""
        ratio = area / self.area
        inertias = (each * ratio**2 for each in self[1:4])
        return Section(area, *inertias, *(each * ratio**0.5 for each in self[4:]))


def round_bar(area: Term) -> Section:
    inertia, radius = area**2 / (4 * math.pi), (area / math.pi) ** 0.5
    return Section(area, inertia, inertia, 2 * inertia, radius, radius)


def _tube(outer: Term, inner: Term = Term(0.0)) -> Section:  # noqa: B008
    _require_fit(inner, outer)
    inertia = math.pi / 4 * (outer**4 - inner**4)
    return Section(math.pi * (outer**2 - inner**2), inertia, inertia, 2 * inertia, outer, outer)


def _bar(width: Term, height: Term) -> Section:
    area, long = width * height, larger(width, height)
    thin = area / long
    ratio = thin / long
    # Roark's approximation to Saint-Venant's series.
    torsion = long * thin**3 * (Term(1 / 3) - 0.21 * ratio * (Term(1.0) - ratio**4 / 12))
    return Section(
        area, width * height**3 / 12, height * width**3 / 12, torsion, height / 2, width / 2
    )


def _box(width: Term, height: Term, flange: Term, web: Term) -> Section:
    _require_fit(2 * flange, height)
    _require_fit(2 * web, width)
    whole, hole = _bar(width, height), _bar(width - 2 * web, height - 2 * flange)
    across, up = width - web, height - flange
    torsion = 2 * (across * up) ** 2 / (across / flange + up / web)
    area, i1, i2 = (outer - inner for outer, inner in zip(whole[:3], hole[:3], strict=True))
    return Section(area, i1, i2, torsion, height / 2, width / 2)


def _i_section(
    height: Term, bottom: Term, top: Term, web: Term, lower: Term, upper: Term
) -> Section:
    _require_fit(lower + upper, height)
    clear = height - lower - upper
    plates = [
        (bottom, lower, lower / 2),
        (web, clear, lower + clear / 2),
        (top, upper, height - upper / 2),
    ]
    zero = Term(0.0)
    area = sum((b * t for b, t, _ in plates), zero)
    symmetric = (bottom, lower) == (top, upper)
    centre = height / 2 if symmetric else sum((b * t * y for b, t, y in plates), zero) / area
    i1 = sum((b * t * (t**2 / 12 + (y - centre) ** 2) for b, t, y in plates), zero)
    i2 = sum((t * b**3 for b, t, _ in plates), zero) / 12
    torsion = (bottom * lower**3 + top * upper**3 + (height - (lower + upper) / 2) * web**3) / 3
    reach = centre if symmetric else larger(centre, height - centre)
    return Section(area, i1, i2, torsion, reach, larger(bottom, top) / 2)


def _tee(width: Term, height: Term, flange: Term, web: Term) -> Section:
    return _i_section(height, Term(0.0), width, web, Term(0.0), flange)


def _channel(width: Term, height: Term, web: Term, flange: Term) -> Section:
    _require_fit(web, width)
    upright = _i_section(height, width, width, web, flange, flange)
    flanges, between = 2 * flange * width, (height - 2 * flange) * web
    centre = (flanges * width + between * web) / (2 * upright.area)
    i2 = (flanges * width**2 + between * web**2) / 3 - upright.area * centre**2
    torsion = (2 * (width - web / 2) * flange**3 + (height - flange) * web**3) / 3
    return upright._replace(i2=i2, torsion=torsion, reach_z=width - centre)


def _require_fit(inner: Term, outer: Term) -> None:
    if not 0 <= inner.value < outer.value:
        raise ValueError("its walls do not fit within its outer dimensions")


SHAPES: Mapping[str, tuple[int, Callable[..., Section]]] = {
    "ROD": (1, _tube),
    "TUBE": (2, _tube),
    "TUBE2": (2, lambda outer, wall: _tube(outer, outer - wall)),
    "BAR": (2, _bar),
    "BOX": (4, _box),
    "I": (6, _i_section),
    "T": (4, _tee),
    "CHAN": (4, _channel),
}
"""Each with the number of its dimensions."""
