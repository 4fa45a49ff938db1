"""The shapes of section, and the standard families. It imports nothing heavy."""

from enum import IntEnum
from typing import NamedTuple


class Shape(IntEnum):
    I = 0  # noqa: E741
    BOX = 1
    ROUND = 2
    SOLID = 3
    ANGLE = 4
    DOUBLE_ANGLE = 5


AXIAL_ONLY = (Shape.SOLID, Shape.ANGLE, Shape.DOUBLE_ANGLE)
"""No code here has rules for bending these."""


class Family(NamedTuple):
    start: str
    """Of every name in it."""
    file: str
    shape: Shape
    unit: str
    meaning: str


FAMILIES = {
    "W": Family("W", "w-shapes", Shape.I, "in", "American wide-flange shapes"),
    "HSS": Family("HSS", "hss", Shape.BOX, "in", "American square and rectangular tubes"),
    "HSS-round": Family("HSS", "hss-round", Shape.ROUND, "in", "American round tubes"),
    "Pipe": Family("Pipe", "pipe", Shape.ROUND, "in", "American pipes"),
    "L": Family("L", "angles", Shape.ANGLE, "in", "American angles, for axial force alone"),
    "2L": Family("2L", "double-angles", Shape.DOUBLE_ANGLE, "in", "Pairs of those angles"),
    "IPE": Family("IPE", "ipe-he", Shape.I, "mm", "European I-beams"),
    "HEA": Family("HEA", "ipe-he", Shape.I, "mm", "European wide-flange sections, light"),
    "HEB": Family("HEB", "ipe-he", Shape.I, "mm", "European wide-flange sections"),
    "HEM": Family("HEM", "ipe-he", Shape.I, "mm", "European wide-flange sections, heavy"),
    "UB": Family("UB", "ub-uc", Shape.I, "mm", "British universal beams"),
    "UC": Family("UC", "ub-uc", Shape.I, "mm", "British universal columns"),
    "CHS": Family("CHS", "hot-finished", Shape.ROUND, "mm", "Hot-finished round tubes"),
    "SHS": Family("SHS", "hot-finished", Shape.BOX, "mm", "Hot-finished square tubes"),
    "RHS": Family("RHS", "hot-finished", Shape.BOX, "mm", "Hot-finished rectangular tubes"),
}
