"""The range of Brown and Ang's curves, which give a W shape's properties from its inertia."""

BROWN_ANG = "brown-ang"

_RANGE = (52.0, 20300.0)
"""In in⁴."""
_ROUNDING = 0.01
"""How far outside the range a size may be, having been converted to other units by hand."""


def inertia_range(inch: float) -> tuple[float, float]:
    return _RANGE[0] * inch**4, _RANGE[1] * inch**4


def tolerated_range(inch: float) -> tuple[float, float]:
    least, most = inertia_range(inch)
    return least * (1 - _ROUNDING), most * (1 + _ROUNDING)
