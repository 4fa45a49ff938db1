"""`sections`: the standard sections, by family or by the start of their names."""

import argparse
import math
from typing import Any

from structtui.cli.terminal import Terminal
from structtui.errors import InputError, suggestion
from structtui.formatting import number
from structtui.problem.schema import SECTION_POWERS
from structtui.problem.sections import standard
from structtui.problem.sections.families import Shape
from structtui.problem.sections.shapes import PROPERTY_POWERS
from structtui.problem.sections.standard import FAMILIES, family_table
from structtui.reports.text import TextTable

_SHOWN = {
    Shape.I: ("d", "bf", "A", "Ix", "Zx", "Iy", "Zy", "ry", "tw", "tf", "Sx", "Sy", "rx", "J"),
    Shape.BOX: ("A", "Ix", "Zx", "Iy", "Zy", "ry", "tw", "Sx", "Sy", "rx", "J"),
    Shape.ROUND: ("d", "tw", "A", "Ix", "Zx", "rx", "Sx", "J"),
    Shape.ANGLE: ("A", "Ix", "Iy", "rx", "ry", "rz", "J"),
    Shape.DOUBLE_ANGLE: ("A", "Ix", "Iy", "rx", "ry", "ro", "H"),
}
"""The most useful first, since a narrow terminal shows only some."""
_SIDES = ("d", "bf", "tw", "tf")
_COLUMN = 8
_UNITS = {
    "in": ("lb/ft", "In powers of inches."),
    "mm": ("kg/m", "d, bf, tw and tf are in mm, and the rest in powers of cm."),
}


def sections_command(args: argparse.Namespace, terminal: Terminal) -> int:
    chosen = _chosen(" ".join(args.prefix))
    if args.json:
        entries = [_entry(family, name) for family, names in chosen.items() for name in names]
        terminal.json({"sections": entries})
    elif args.prefix:
        for family, names in chosen.items():
            terminal.show(_table(family, names, terminal.width))
    else:
        rows = [(f, str(len(names)), names[0], FAMILIES[f].meaning) for f, names in chosen.items()]
        note = "`structtui sections PREFIX` lists a family, or those such as W14 or SHS100."
        terminal.show(TextTable("Sections", ("family", "sizes", "lightest", ""), rows, note))
    return 0


def _chosen(prefix: str) -> dict[str, list[str]]:
    if not prefix:
        return {family: list(family_table(family).sections) for family in FAMILIES}
    if chosen := standard.selected(prefix):
        return chosen
    hint = suggestion(prefix.upper(), [*FAMILIES, *standard.similar_names(prefix)])
    hint = hint or f"; the families are {', '.join(FAMILIES)}"
    raise InputError(f"no section's name starts with '{prefix}'{hint}")


def _entry(family: str, name: str) -> dict[str, Any]:
    table, unit = family_table(family), FAMILIES[family].unit
    row, keys = table.sections.index(name), ("weight", *SECTION_POWERS, "rz", "ro", "H")
    values = {key: float(table.properties[key][row]) for key in keys}
    known = {key: float(f"{value:.6g}") for key, value in values.items() if math.isfinite(value)}
    return {"name": name, "family": family, "unit": unit, "weight_unit": _UNITS[unit][0]} | known


def _table(family: str, names: list[str], width: int) -> TextTable:
    unit, room = FAMILIES[family].unit, (width - max(map(len, names))) // _COLUMN - 1
    keys = _SHOWN[FAMILIES[family].shape][: max(room, 3)]
    powers = {key: PROPERTY_POWERS[key] * (unit == "mm" and key not in _SIDES) for key in keys}
    rows = [
        [entry["name"], number(entry["weight"], 4)]
        + [number(float(f"{entry[key] / 10 ** powers[key]:.4g}")) for key in keys]
        for entry in (_entry(family, name) for name in names)
    ]
    weight, lengths = _UNITS[unit]
    note = f"{lengths}\n  x is the strong axis, and Z is plastic. --json has every property."
    return TextTable(f"{family}: {FAMILIES[family].meaning}", ("name", weight, *keys), rows, note)
