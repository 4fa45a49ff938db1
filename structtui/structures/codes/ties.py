"""Tie rods: members that have only an area. They are checked for yield, and may not be pushed."""

from typing import Any

import numpy as np

from structtui.structures.codes.shared import Check, Forces, only
from structtui.structures.interface import Quantity
from structtui.structures.jets import Number, log, maximum, value_of, where

_SLIGHT = 1e-4
"""The share of its strength that a tie may take in compression, so that a slack one passes."""


def _pushed(code: Any, forces: Forces) -> Number:
    """It rises slowly past 1, so that a method is not thrown by a ratio of thousands."""
    share = forces.compression / (_SLIGHT * code.tension)
    return where(value_of(share) > 1, 1 + log(share), maximum(share, -1.0))


TIE_CHECKS = (
    Check("strength", lambda code, f: f.tension / code.tension, lambda code, _: code.yielding),
    Check("tie", _pushed, "a tie must not be compressed", has_margin=False),
)


def tie_quantities(code: Any, forces: Forces, ties: Any) -> list[Quantity]:
    force = np.where(forces.compression > 0, -forces.compression, forces.tension)
    return [
        Quantity("Tr", "force in the tie, tension positive", only(ties, force)),
        Quantity("Tc", f"available tension, {code.yielding}", only(ties, code.tension)),
        Quantity("Tr/Tc", "share used by tension", only(ties, force / code.tension)),
    ]
