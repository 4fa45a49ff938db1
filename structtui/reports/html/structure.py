"""The report's sections on a structure, in the order in which a checker reads them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from structtui.drawing.diagrams import unit_of, without_noise
from structtui.drawing.geometry import Figure, lengths_of, utilisation_bands
from structtui.drawing.markup import tag
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.svg.parts import MOST_LABELS
from structtui.drawing.svg.structure import BANDS, Drawings
from structtui.drawing.units import headed, with_unit
from structtui.formatting import number
from structtui.problem.structure import Structure
from structtui.reports import basis
from structtui.reports.html.blocks import (
    MOST_ROWS,
    Block,
    figure,
    key,
    note,
    paragraphs,
    section,
    series,
)
from structtui.reports.tables import design, loadings, problem, schedule
from structtui.structures.interface import Analysis, MemberForces
from structtui.structures.loadings import has_sway_imperfections, strength_names

_MOST_DRAWN = 12
"""Of the drawings in one series."""
_MOST_DIAGRAMS = 12
_FEW_LOADINGS = 2
_SLIGHT = 0.02
"""Of the largest strong moment: a weak moment or a torque under this is not drawn."""
_MOST_ELEMENTS = 5_000
"""Beyond this, each series has one drawing, since each is a megabyte."""
_FEW_NODES = 24
"""Nodes times loadings, up to which every displacement is listed."""
_LENGTHS = {"in": "inches", "ft": "feet", "mm": "millimetres", "cm": "centimetres", "m": "metres"}
_DIAGRAMS = {
    "moment": "Bending moment",
    "shear": "Shear",
    "weak moment": "Moment about the weak axis",
    "axial": "Axial force",
    "torque": "Torque",
}


class StructureReport:
    """One analysed design."""

    def __init__(self, shown: ShownDesign, structure: Structure, analysis: Analysis) -> None:
        self._shown, self._structure, self._units = shown, structure, shown.units
        self._sketch, self._checks = analysis.sketch(), list(analysis.member_checks())
        self._cases = design.cases_of(structure, analysis)
        self._deflections = loadings.deflections_table(shown, structure, self._sketch)
        self._drawings = Drawings(self._sketch)
        self._most_drawn = _MOST_DRAWN if len(self._checks) <= _MOST_ELEMENTS else 1
        self._several = len(self._sketch.loads) > 1

    def figures(self) -> Iterator[tuple[str, str]]:
        for check in design.worst_first(self._checks)[:1]:
            yield "worst strength ratio", design.ratio_of_allowed(check)
        for row in self._deflections.rows[:1]:
            yield "deflection limit used", row[-1]

    def drawing(self) -> Element:
        sketch, bands = self._sketch, set(utilisation_bands(self._sketch).tolist())
        order = [1, 2, 3, *(band for band in (4, 0) if band in bands)]
        keys = (key(BANDS[band], f"band-{band}") for band in order)
        bending = ", drift and deflection included" * self._structure.gives(
            "max_drift", "max_deflection"
        )
        legend = tag("div", f"Share of its limits in use{bending}: ", *keys)
        sizes = [design.size_text(check, self._units) for check in self._checks]
        ratios = [f"{check.ratio:z.2f}" if check.clause else "" for check in self._checks]
        drawing = self._drawings.design(sizes, ratios)
        if not sketch.kind.is_surface:
            lead = (
                "Sizes and strength ratios, where there is room. Thicker lines are larger sections."
            )
            return figure(drawing, lead, legend)
        title = headed("Thickness", self._units.length)
        thickness = figure(self._drawings.shaded(sketch.sizes, title), title=title)
        pair = tag("div", thickness, figure(drawing, title="Stress ratio"), class_="pair")
        least, most = (
            with_unit(each, self._units.length) for each in (sketch.sizes.min(), sketch.sizes.max())
        )
        return figure(pair, f"Darker is thicker, from {least} to {most}.", legend)

    def sections(self) -> Iterator[Element]:
        yield from section("Basis", self._basis())
        yield from section("Model", self._model())
        if self._structure.cases:
            yield from section("Loads", self._loads())
            yield from section(
                "Stresses" if self._structure.kind.is_surface else "Forces", self._forces()
            )
        yield from section("Schedule", self._schedule())
        yield from section("Checks", self._working())
        if self._structure.cases:
            yield from section("Deflections", self._movements())
            yield from section("Reactions", self._reactions())

    def _basis(self) -> Iterator[Block]:
        structure, report = self._structure, self._shown.stability
        yield basis.basis_table(structure, report)
        lists = {
            "Checked": list(basis.checked(self._shown.problem, structure)) or ["Nothing."],
            "Not checked": list(basis.not_checked(structure, report)),
        }
        columns = (
            tag("div", tag("h3", title), tag("ul", *(tag("li", item) for item in items)))
            for title, items in lists.items()
        )
        yield tag("div", *columns, class_="pair tables")

    def _model(self) -> Iterator[Block]:
        kind, length, hinges = self._structure.kind, self._units.length, self._sketch.hinges
        words = [f"Dimensions are in {_LENGTHS[length]}." if length else ""]
        if len(self._checks) <= 2 * MOST_LABELS:
            words.append(f"Node ids are bold and {kind.element} ids italic.")
        if hinges is not None:
            words.append(
                "A ring is a hinge; all other joints are rigid."
                if hinges.any()
                else "All joints are rigid."
            )
        supports = "A solid triangle is a pin, a hollow one slides"
        supports += ", a block is fixed against turning" * bool(kind.end_forces)
        words.append(supports + ", and a zigzag is a spring" * bool(self._sketch.springs) + ".")
        yield figure(self._drawings.model(), " ".join(filter(None, words)))
        yield from paragraphs(self._shown.problem.notes)
        yield from problem.formula_tables(self._shown)
        yield from problem.model_tables(self._shown)

    def _loads(self) -> Iterator[Block]:
        structure, drawings = self._structure, []
        for case in structure.cases[: self._most_drawn]:
            title = case + (", and self weight" if case == structure.self_weight else "")
            drawings.append(figure(self._drawings.loads(structure, case), title=title))
        yield from series(drawings, self._drawings.paired)
        yield from _left_out(structure.cases[self._most_drawn :])
        yield from problem.load_tables(self._shown)
        if structure.kind.end_forces and structure.tables["member_loads"]:
            across = (
                "in the plane of the web, and upwards for a beam"
                if structure.dimensions == 3
                else "to the left, seen from the member's start"
            )
            yield note(f"A member load with no direction acts along local y: {across}.")
        yield from problem.combination_tables(structure)

    def _forces(self) -> Iterator[Block]:
        structure, sketch = self._structure, self._sketch
        if has_sway_imperfections(structure) or structure.stability == "direct":
            added = (
                "notional loads and reduced stiffness"
                if structure.stability == "direct"
                else "sway imperfections"
            )
            yield note(
                f"These are without the {added} that the checks add, so a check may show more."
            )
        names, forces = strength_names(structure), self._shown.member_forces
        drawn = self._governing(names, _MOST_DIAGRAMS // (3 if structure.kind.end_forces else 2))
        if structure.kind.is_surface:
            yield from series([self._stress_drawing(name) for name in drawn], paired=True)
        else:
            sides = "Moments are drawn on the side in tension. " * bool(structure.kind.end_forces)
            sides += "Slight ones are not drawn. " * bool(sides and structure.dimensions == 3)
            keys = key("tension, +", "tension"), key("compression, -", "compression")
            yield tag("p", f"{sides}Axial force: ", *keys, class_="note")
            for name in drawn if structure.kind.end_forces else ():
                diagrams = self._diagrams(name, forces[name])
                yield from [diagrams.pop("moment")] if "moment" in diagrams else ()
                yield from series(list(diagrams.values()), self._drawings.paired)
            if not structure.kind.end_forces:
                axial = [each for n in drawn for each in self._diagrams(n, forces[n]).values()]
                yield from series(axial, self._drawings.paired)
        yield from _left_out([name for name in names if name not in drawn])
        yield from loadings.force_tables(self._shown, structure, sketch, self._cases, MOST_ROWS)

    def _governing(self, names: Sequence[str], most: int) -> list[str]:
        """All if they are few, or else those under which most members are at their worst."""
        counts = Counter(check.case for check in self._checks)
        few = len(names) <= _FEW_LOADINGS * (1 + self._drawings.paired)
        likely = [name for name in names if counts[name] or few]
        chosen = sorted(likely, key=lambda name: -counts[name])[: min(most, self._most_drawn)]
        return [name for name in names if name in chosen]

    def _diagrams(self, loading: str, forces: MemberForces) -> dict[str, Element]:
        values = without_noise(forces, lengths_of(self._sketch))
        largest = {name: np.abs(each).max() for name, each in values.items()}
        drawn = {}
        for name, words in _DIAGRAMS.items():
            least = _SLIGHT * largest.get("moment", 0) if name in ("weak moment", "torque") else 0
            if largest.get(name, 0) > least:
                title = self._titled(headed(words, unit_of(name, self._units)), loading)
                drawn[name] = figure(self._drawings.diagram(forces, name), title=title)
        return drawn

    def _stress_drawing(self, loading: str) -> Element:
        title = self._titled(headed("Von Mises stress", self._units.stress), loading)
        stresses = np.array([each["stress"] for each in self._cases[loading]["elements"].values()])
        largest = f"The darkest is {with_unit(stresses.max(), self._units.stress)}."
        return figure(self._drawings.shaded(stresses, title), largest, title=title)

    def _schedule(self) -> Iterator[Block]:
        if not self._structure.kind.is_surface:
            yield schedule.take_off_table(self._structure, self._sketch, self._checks)
        yield schedule.schedule_table(self._structure, self._sketch, self._checks, MOST_ROWS)

    def _working(self) -> Iterator[Block]:
        shown, structure = self._shown, self._structure
        yield from schedule.working_tables(structure, self._checks)
        own = {constraint.name for constraint in shown.problem.constraints}
        states = [
            s for s in shown.constraints() if s.name in own or s.name.startswith("frequency ")
        ]
        yield design.constraints_table("Limits on the whole", states, "")
        report = shown.stability
        if report and report.buckling_factor and (shape := shown.buckled_shape):
            title = self._titled(
                f"Buckled shape, at {number(shape.factor, 4)} times the load", shape.loading
            )
            drawing = self._drawings.moved(Figure.buckled(self._sketch, self._drawings.view, shape))
            yield from series([figure(drawing, title=title)], self._drawings.paired)
        if self._several:
            yield loadings.critical_factors_table(structure, self._cases)

    def _movements(self) -> Iterator[Block]:
        structure, sketch = self._structure, self._sketch
        names, drawings = list(structure.service or sketch.deflections), []
        for name in names[: self._most_drawn]:
            moved = Figure(sketch, self._drawings.view, name)
            largest = with_unit(moved.movement, self._units.length)
            caption = f"The largest movement is {largest}, drawn × {number(moved.magnified)}."
            drawings.append(
                figure(
                    self._drawings.moved(moved),
                    caption,
                    title=self._titled("Deflected shape", name),
                )
            )
        yield from series(drawings, self._drawings.paired)
        yield from _left_out(names[self._most_drawn :])
        yield self._deflections
        if len(sketch.node_ids) * len(names) > _FEW_NODES:
            yield loadings.largest_movements_table(structure, self._cases, names)
        else:
            yield from (next(design.case_tables(structure, n, self._cases[n])) for n in names)

    def _reactions(self) -> Iterator[Block]:
        structure = self._structure
        alone = " The load cases by themselves, with no factors, follow the combinations."
        yield note(
            "They act on the structure, so their total cancels that of the loads."
            + alone * bool(structure.combinations)
        )
        for name, case in self._cases.items():
            yield loadings.reactions_table(structure, name, case, MOST_ROWS)

    def _titled(self, title: str, loading: str) -> str:
        return f"{title}: {loading}" if self._several else title


def _left_out(names: Sequence[str]) -> Iterator[Element]:
    if names:
        yield note(f"Not drawn, but in the tables: {', '.join(names)}.")
