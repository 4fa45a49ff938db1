"""What the steel design codes share."""

from typing import Any

import numpy as np

from structtui.arrays import Mask
from structtui.structures.elements.beam.beams import Beams, Diagrams
from structtui.structures.elements.element import Limit
from structtui.structures.jets import Number, log, value_of, where

_KNEE = 0.99


def interaction_limit(stations: Mask, formulas: int) -> Limit:
    """A row for each of a code's formulas for axial force with bending, at each station."""
    return Limit(
        "strength",
        np.stack([stations] * formulas),
        lambda beams, actions: beams.code.interaction(actions),
        lambda beams, actions: beams.code.clauses(actions),
    )


def amplification(share: Number) -> Number:
    """1/(1 - share), for a share of the buckling load.

    Past its pole that would turn negative and pass a member that has buckled. So from 0.99 on it
    follows a curve with the same value and slope there, which rises for ever.
    """
    beyond = (1 + log((share - _KNEE) / (1 - _KNEE) + 1)) / (1 - _KNEE)
    return where(value_of(share) <= _KNEE, 1 / (1 - share), beyond)


def is_real(force: Number, beams: Beams) -> Any:
    """Whether a tension or a compression is more than rounding error."""
    return value_of(force) > 1e-9 * value_of(beams.area) * value_of(beams.given["Fy"])


def senses(beams: Beams, actions: Diagrams) -> tuple[Any, Any]:
    """Where to show the check for compression, and where that for tension."""
    pulled = is_real(actions.tension, beams)
    return is_real(actions.compression, beams) | ~pulled, pulled


def largest_moment(actions: Diagrams) -> Any:
    return actions.moments.max(axis=(0, 1))


def only(condition: Any, values: Any) -> Any:
    """A line of a member check that is shown only where it applies."""
    return np.where(condition, values, np.nan)
