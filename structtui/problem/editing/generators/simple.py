"""Blank structures, and a small formula problem."""

from structtui.problem.editing.documents import Document
from structtui.problem.editing.generators import plate, trusses
from structtui.problem.editing.generators.shared import steel
from structtui.problem.kinds import KINDS


def blank(kind: str) -> Document:
    keys = {"truss": trusses.PLAIN, "frame": steel("aisc-360-lrfd", "W"), "plate": plate.STEEL}
    notes = {"notes": trusses.PLAIN_NOTES} if kind == "truss" else {}
    return notes | {kind: keys[kind] | {table: [] for table in KINDS[kind].tables}}


def beam() -> Document:
    return {
        "notes": "A timber cantilever of least volume, with a load at its tip. Units: N and mm.",
        "parameters": {"P": 5000, "L": 2000, "E": 11_000},
        "variables": {
            "b": {"start": 150, "min": 40, "max": 300},
            "h": {"start": 400, "min": 40, "max": 600},
        },
        "definitions": {"I": "b*h^3/12"},
        "objective": {"minimize": "b*h*L"},
        "constraints": {
            "stress": "P*L*(h/2)/I <= 12",
            "deflection": "P*L^3/(3*E*I) <= L/250",
            "aspect": "h <= 4*b",
        },
    }
