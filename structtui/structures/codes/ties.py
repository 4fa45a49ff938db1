"""Tie rods: members that have only an area. They are checked for yield, and may not be pushed."""

from typing import Any

import numpy as np

from structtui.structures.codes.shared import Check
from structtui.structures.interface import Quantity
from structtui.structures.jets import Number, log, maximum, value_of, where

_SLIGHT = 1e-4
"""The share of its strength that a tie may take in compression, so that a slack one passes."""


def _pushed(code: Any) -> Number:
    """It rises slowly past 1, so that a method is not thrown by a ratio of thousands."""
    share = code.forces.compression / (_SLIGHT * code.tension)
    return where(value_of(share) > 1, 1 + log(share), maximum(share, -1.0))


TIE_CHECKS = (
    Check("strength", lambda c: c.forces.tension / c.tension, lambda code: code.yielding, "bar"),
    Check("tie", _pushed, "a tie must not be compressed", "bar", has_margin=False),
)


def tie_quantities(code: Any) -> list[Quantity]:
    forces = code.forces
    force = np.where(forces.compression > 0, -forces.compression, forces.tension)
    return [
        Quantity("Tr", "force in the tie, tension positive", force),
        Quantity("Tc", f"available tension, {code.yielding}", code.tension),
        Quantity("Tr/Tc", "share used by tension", force / code.tension),
    ]
