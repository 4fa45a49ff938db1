"""What the steel design codes share."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from structtui.structures.jets import Number, log, value_of, where

_KNEE = 0.99


class Forces(Protocol):
    """The forces in members, by loading and member."""

    @property
    def tension(self) -> Number:
        """The largest along each; negative where it is in compression throughout."""

    @property
    def compression(self) -> Number: ...

    @property
    def moments(self) -> Number:
        """By station and sign."""

    @property
    def shears(self) -> Number:
        """The largest of each sign."""

    @property
    def weak_moment(self) -> Number | None:
        """The largest about the weak axis; None in the plane."""

    @property
    def weak_shears(self) -> Number: ...


class SteelMembers(NamedTuple):
    """All that a code knows of members, apart from their forces."""

    section: Mapping[str, Number]
    """Properties by their AISC names."""
    given: Mapping[str, Number]
    """The columns E, Fy, Cb and Cm."""
    strong_length: Number
    weak_length: Number
    """KL for buckling about each axis."""
    unbraced_length: Number
    bowing_lengths: tuple[Number, Number] | None
    """Between the braces about each axis; None if the forces are second order, and hold bowing."""


class Check(NamedTuple):
    """One limit of a code. Its functions take the code, made for some members, and their forces."""

    name: str
    ratios: Callable[[Any, Forces], Number]
    clause: str | Callable[[Any, Forces], Any]
    by: Literal["station", "sign", "member"] = "member"
    formulas: int = 1
    """How many rows each station has."""
    has_margin: bool = True
    """Whether it is a share of a strength, to which a member's `max_ratio` applies."""


def amplification(share: Number) -> Number:
    """1/(1 - share), for a share of the buckling load.

    Past its pole that would turn negative and pass a member that has buckled. So from 0.99 on it
    follows a curve with the same value and slope there, which rises for ever.
    """
    beyond = (1 + log((share - _KNEE) / (1 - _KNEE) + 1)) / (1 - _KNEE)
    return where(value_of(share) <= _KNEE, 1 / (1 - share), beyond)


def is_real(force: Number, members: SteelMembers) -> Any:
    """Whether a tension or a compression is more than rounding error."""
    return value_of(force) > 1e-9 * value_of(members.section["A"]) * value_of(members.given["Fy"])


def senses(members: SteelMembers, forces: Forces) -> tuple[Any, Any]:
    """Where to show the check for compression, and where that for tension."""
    pulled = is_real(forces.tension, members)
    return is_real(forces.compression, members) | ~pulled, pulled


def largest_moment(forces: Forces) -> Any:
    return forces.moments.max(axis=(0, 1))


def only(condition: Any, values: Any) -> Any:
    """A line of a member check that is shown only where it applies."""
    return np.where(condition, values, np.nan)
