"""New problems to start from: blank ones, and common structures made from a few dimensions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from structtui.errors import Fault, InputError, suggestion
from structtui.problem.editing.documents import Document
from structtui.problem.editing.generators import frames, plate, simple, trusses
from structtui.problem.editing.generators.shared import NO_CODE, USUAL
from structtui.problem.files.numerals import typed_value
from structtui.problem.kinds import KINDS
from structtui.problem.kinds.columns import EUROCODE
from structtui.problem.sections.families import FAMILIES


@dataclass(frozen=True)
class Dimension:
    name: str
    default: float | str
    meaning: str
    counts: range | None = None
    """The whole numbers allowed, for a count. Anything else is a positive number."""
    choices: tuple[str, ...] = ()
    """The words allowed, for a code. For a family, the start of a section's name will do too."""
    most: float = 1e9

    def parse(self, given: object) -> float | str:
        if self.choices:
            return self._word(str(given).strip() or str(self.default))
        value = typed_value(str(given)) if str(given).strip() else self.default
        if self.counts is None:
            if isinstance(value, str) or not 1e-6 <= value <= self.most:
                cause = f"this is a positive number{f' up to {self.most:g}' * (self.most < 1e9)}"
                raise InputError(Fault(f"{cause}, not '{given}'", (self.name,)))
            return value
        if isinstance(value, str) or value not in self.counts:
            kind = "an even" if self.counts.step == 2 else "a whole"
            cause = f"this is {kind} number from {self.counts[0]} to {self.counts[-1]}"
            raise InputError(Fault(f"{cause}, not '{given}'", (self.name,)))
        return int(value)

    def _word(self, typed: str) -> str:
        from structtui.problem.sections import standard  # NumPy comes with it

        for choice in self.choices:
            if typed.casefold() == choice.casefold():
                return choice
        if self.name == "family" and standard.selected(typed):
            return standard.spelling(typed)
        hint = suggestion(typed, self.choices) or f"; the choices are {', '.join(self.choices)}"
        raise InputError(Fault(f"unknown {self.name} '{typed}'{hint}", (self.name,)))


@dataclass(frozen=True)
class Template:
    name: str
    title: str
    summary: str
    layout: Callable[..., Document]
    dimensions: tuple[Dimension, ...] = ()

    def document(self, given: Mapping[str, Any] | None = None) -> Document:
        """A dimension that is left out or empty takes its default."""
        given, values = given or {}, {}
        names = [dimension.name for dimension in self.dimensions]
        faults = [
            Fault(f"unknown dimension '{name}'{suggestion(name, names)}", (name,))
            for name in given
            if name not in names
        ]
        for dimension in self.dimensions:
            try:
                values[dimension.name] = dimension.parse(given.get(dimension.name, ""))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)
        return {"title": self.title} | self.layout(**values)


def _steel(code: str, bends: bool, optional: bool = False) -> tuple[Dimension, Dimension]:
    codes = (*([NO_CODE] if optional else []), EUROCODE, "aisc-360-lrfd", "aisc-360-asd")
    families = [name for name in FAMILIES if not (bends and name.endswith("L"))]
    meaning = "What the members are checked to" + "; with none, a plain stress limit" * optional
    usual = "I-sections" if bends else "square tubes" + ", or areas with no code" * optional
    return (
        Dimension("code", code, meaning, choices=codes),
        Dimension("family", USUAL, f"Of sections; usual is {usual}", choices=(USUAL, *families)),
    )


def _roof(span: float, pitch: float) -> tuple[Dimension, ...]:
    return (
        Dimension("span", span, "Between the supports, in m"),
        Dimension("pitch", pitch, "Of the roof, in degrees", most=75),
        Dimension("spacing", 6, "To the next one along the building, in m"),
        Dimension("dead", 0.5, "Roofing and services, in kN/m²"),
        Dimension("snow", 0.8, "In kN/m² of plan"),
        Dimension("wind", 0.7, "The wind's peak pressure, in kN/m²"),
    )


def _girder(panels: range) -> tuple[Dimension, ...]:
    return (
        Dimension("span", 24, "Between the supports, in m"),
        Dimension("depth", 3, "Between the chords, in m"),
        Dimension("panels", 6, "Panels along the span", panels),
        Dimension("load", 20, "Along the span, in kN/m"),
        *_steel(NO_CODE, bends=False, optional=True),
    )


_FRAME_STEEL = _steel("aisc-360-lrfd", bends=True)
_ROOF_TRUSS = (
    *_roof(18, 18),
    Dimension("panels", 8, "Panels along the span", range(4, 101, 2)),
    *_steel(EUROCODE, bends=False),
)
_PITCHED_PORTAL = (
    *_roof(20, 10),
    Dimension("height", 6, "To the eaves, in m"),
    *_steel(EUROCODE, bends=True),
)
_TOWER = (
    Dimension("height", 24, "In m"),
    Dimension("base", 4, "Width at the ground, in m"),
    Dimension("top", 1.5, "Width at the top, in m"),
    Dimension("levels", 6, "Braced levels", range(1, 101)),
    Dimension("load", 100, "Downwards at the top, in kN"),
    Dimension("wind", 2, "Sideways, in kN for each m of height"),
    *_steel(NO_CODE, bends=False, optional=True),
)
_PORTAL = (
    Dimension("span", 12, "Between the columns, in m"),
    Dimension("height", 5, "Of the columns, in m"),
    Dimension("load", 15, "On the beam, in kN/m; half dead and half live"),
    Dimension("wind", 20, "Sideways at the eaves, in kN"),
    *_FRAME_STEEL,
)
_BUILDING = (
    Dimension("bays", 2, "Bays across", range(1, 21)),
    Dimension("storeys", 3, "Storeys", range(1, 41)),
    Dimension("span", 7, "Of one bay, in m"),
    Dimension("height", 3.5, "Of one storey, in m"),
    Dimension("load", 30, "On each beam, in kN/m; half dead and half live"),
    Dimension("wind", 25, "Sideways at each floor, in kN"),
    *_FRAME_STEEL,
)
_SPACE_BUILDING = (
    Dimension("bays_x", 2, "Bays along x", range(1, 11)),
    Dimension("bays_y", 1, "Bays along y", range(1, 11)),
    Dimension("storeys", 2, "Storeys", range(1, 21)),
    Dimension("span", 6, "Of one bay, both ways, in m"),
    Dimension("height", 3.5, "Of one storey, in m"),
    Dimension("load", 8, "On each floor, in kN/m²; half dead and half live"),
    Dimension("wind", 1, "On a face, in kN/m²"),
    *_FRAME_STEEL,
)
_PLATE = (
    Dimension("length", 600, "From the held edge to the loaded one, in mm"),
    Dimension("height", 300, "In mm"),
    Dimension("columns", 6, "Cells along the length", range(1, 201)),
    Dimension("rows", 3, "Cells up the height", range(1, 201)),
    Dimension("load", 100_000, "Downwards on the free edge, in N"),
)

TEMPLATES = {
    template.name: template
    for template in (
        Template("blank", "Blank problem", "Your own variables and formulas", dict),
        Template("formula", "Formula problem", "A small beam to overwrite", simple.beam),
        Template(
            "roof-truss",
            "Pitched roof truss",
            "In real tubes to a code, under dead load, snow and wind",
            trusses.roof,
            _ROOF_TRUSS,
        ),
        Template(
            "pratt",
            "Pratt truss",
            "A simply supported girder whose diagonals are in tension",
            trusses.pratt,
            _girder(range(2, 501, 2)),
        ),
        Template(
            "warren",
            "Warren truss",
            "A simply supported girder of triangles",
            trusses.warren,
            _girder(range(2, 501)),
        ),
        Template("tower", "Tower", "A tapering square space truss", trusses.tower, _TOWER),
        Template(
            "portal",
            "Portal frame",
            "Two columns and a beam, in real sections to a code",
            partial(frames.building, bays=1, storeys=1),
            _PORTAL,
        ),
        Template(
            "pitched-portal",
            "Pitched portal frame",
            "In real sections to a code, under dead load, snow and wind",
            frames.pitched_portal,
            _PITCHED_PORTAL,
        ),
        Template(
            "multi-storey",
            "Multi-storey frame",
            "A moment frame in real sections, with a drift limit",
            frames.building,
            _BUILDING,
        ),
        Template(
            "building",
            "Small building",
            "A space frame in real sections, with wind both ways",
            frames.space_building,
            _SPACE_BUILDING,
        ),
        Template(
            "plate",
            "Rectangular plate",
            "A meshed cantilever bracket with a thickness at each node",
            plate.plate,
            _PLATE,
        ),
        *(
            Template(
                f"blank-{kind}",
                f"Blank {kind}",
                f"Steel and its limits, with no nodes or {KINDS[kind].element_table} yet",
                partial(simple.blank, kind),
            )
            for kind in KINDS
        ),
    )
}
