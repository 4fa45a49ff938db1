"""Units in the headings of tables. They are labels: they must agree, and convert nothing."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import product
from typing import NamedTuple

from structtui.errors import Fault
from structtui.problem.findings import shown
from structtui.problem.schema import INCH_IN, KIP_IN, SECTION_POWERS


class Unit(NamedTuple):
    size: float
    """In newtons and metres."""
    force: int = 0
    length: int = 0


class Label(NamedTuple):
    """The unit of one column."""

    column: str
    text: str
    unit: Unit
    line: int
    file: str = ""

    def __str__(self) -> str:
        return f"{self.column} is in {self.text}"


METRES = {name: INCH_IN["m"] / inch for name, inch in INCH_IN.items()}
_NEWTONS = {name: KIP_IN["N"] / kip for name, kip in KIP_IN.items()}
_NEWTONS |= {"MN": 1e6, "daN": 10.0, "kgf": 9.80665, "tf": 9806.65}
_BASES = {
    **{name.lower(): Unit(size, force=1) for name, size in _NEWTONS.items()},
    **{name: Unit(size, length=1) for name, size in METRES.items()},
    **dict.fromkeys(("1", "rad", "c", "f", "degc", "degf", "kelvin"), Unit(1.0)),
}
_SPELLINGS = {
    r"inch(es)?|\"": "in",
    r"f(ee|oo)t": "ft",
    r"millimet(re|er)s?": "mm",
    r"met(re|er)s?": "m",
    r"kips|k": "kip",
    r"lb[sf]": "lb",
    r"kg": "kgf",
    r"t|tonf|tonnes?": "tf",
    r"pa": "n/m2",
    r"kpa": "kn/m2",
    r"mpa": "n/mm2",
    r"gpa": "kn/mm2",
    r"ksi": "kip/in2",
    r"psi": "lb/in2",
    r"ksf": "kip/ft2",
    r"psf": "lb/ft2",
    r"klf": "kip/ft",
    r"plf": "lb/ft",
    r"pcf": "lb/ft3",
    r"([km]?n)(mm|cm|m)": r"\1 \2",
}
_NO_UNIT = re.compile(r"[-–—]?|text|unitless|none|no\.?|#|(1?/)?(°?[cfk]|deg ?[cf])|°|deg(rees)?")
_POWERS = {
    "x y z dx dy dz max_displacement max_ux max_uy max_uz thickness Lb depth excess": (0, 1),
    "fx fy fz p": (1, 0),
    "mx my mz m kr krx kry krz": (1, 1),
    "w w_end pressure kx ky kz": (1, -1),
    "E G Fy max_stress max_tension max_compression": (1, -2),
    "density": (1, -3),
    "area": (0, 2),
    "S": (0, 3),
    "I": (0, 4),
}
_DIMENSIONS = {name: powers for names, powers in _POWERS.items() for name in names.split()}
_DIMENSIONS |= {name: (0, power) for name, power in SECTION_POWERS.items()}
_NAMES = {(0, 0): "a plain number or a fraction", (0, 1): "a length", (1, 0): "a force"}
_NAMES |= {(1, 1): "a moment", (1, -1): "a force per length", (1, -2): "a stress"}
_MASSES = ("density", "mass")
_PLAIN = str.maketrans("²³⁴⁶·⋅*.-–×", "2346       ", "^()[]")


def has_no_unit(text: str) -> bool:
    return bool(_NO_UNIT.fullmatch(text.strip("()[] ").lower()))


def parse_unit(text: str, by_mass: bool = False) -> Unit | None:
    """`by_mass` leaves out the size of its force, which may stand for a mass."""
    above, *below = text[:60].lower().translate(_PLAIN).split("/")
    size, force, length = 1.0, 0, 0
    for sign, part in ((1, above), *((-1, part) for part in below)):
        for word in part.split() or [""]:
            name, power = (
                (word[:-1], int(word[-1])) if re.fullmatch(r"\D+[1-6]", word) else (word, 1)
            )
            if not (unit := _named_unit(name, by_mass)):
                return None
            size *= unit.size ** (sign * power)
            force, length = force + sign * power * unit.force, length + sign * power * unit.length
    return Unit(size, force, length)


def _named_unit(name: str, by_mass: bool) -> Unit | None:
    if unit := _BASES.get(name):
        return unit._replace(size=1.0) if by_mass and unit.force else unit
    matches = ((re.fullmatch(pattern, name), meant) for pattern, meant in _SPELLINGS.items())
    return next((parse_unit(m.expand(meant), by_mass) for m, meant in matches if m), None)


def label_of(column: str, text: str, line: int) -> Label | None:
    """None if there is nothing to compare. Raises ValueError if the unit cannot be right."""
    wanted = _DIMENSIONS.get(column, (0, 0))
    if column == "mass" or (has_no_unit(text) and (wanted == (0, 0) or not parse_unit(text))):
        return None
    unit = parse_unit(text, by_mass=column in _MASSES)
    if unit is None:
        raise ValueError(f"{column}: {shown(text)} is not a known unit; nothing is converted")
    if unit[1:] != wanted or column == "roll":
        what = "in degrees" if column == "roll" else _NAMES.get(wanted, "of another kind")
        raise ValueError(f"{column} is {what}, so it cannot be in {text}")
    return Label(column, text, unit._replace(force=0) if column in _MASSES else unit, line)


def disagreements(labels: Iterable[Label], stated: Mapping[str, object]) -> list[Fault]:
    """Each label that no one force and length fit, together with `units` and the labels before."""
    systems, reasons, faults = list(product(_NEWTONS.values(), METRES.values())), [], []
    for key, sizes in enumerate((_NEWTONS, METRES)):
        word = str(stated.get(name := ("force", "length")[key], "")).strip()
        if size := {unit.lower(): size for unit, size in sizes.items()}.get(word.lower()):
            systems = [system for system in systems if system[key] == size]
            reasons.append(f"the problem's units have {name} in {word}")
    for label in labels:
        size, force, length = label.unit
        fitting = [s for s in systems if math.isclose(s[0] ** force * s[1] ** length, size)]
        if not fitting:
            rivals = f"but {' and '.join(reasons)}" if reasons else "which mixes two units"
            cause = f"{label}, {rivals}; nothing is converted, so give every number in one system"
            faults.append(Fault(cause, file=label.file, line=label.line))
        elif fitting != systems:
            systems = fitting
            reasons.append(str(label))
    return faults
