"""The objective and the constraints of SOL 200."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from structtui.arrays import Vector
from structtui.problem.formulas.tokens import spelt
from structtui.problem.importing.axes import Axes, short
from structtui.problem.importing.imported import Row, require_few
from structtui.problem.importing.nastran.cards import Card
from structtui.problem.importing.nastran.control import Selection, Subcase
from structtui.problem.importing.nastran.elements import Element
from structtui.problem.importing.nastran.model import Model
from structtui.problem.importing.nastran.terms import Term
from structtui.problem.importing.nastran.variables import NO_BOUND, comparison

_TYPE, _PROPERTY, _ATTA, _LISTED = 2, 3, 5, 7
_MODAL, _STATIC = ("FREQ", "EIGN"), ("DISP", "STRESS")
_SUPPORTED = ("WEIGHT", "VOLUME", *_STATIC, *_MODAL)
_STRESS_ITEMS = {
    "CROD": (2,),
    "CONROD": (2,),
    "CBAR": (7, 8, 14, 15),
    "CBEAM": (*range(4, 10), *range(104, 110)),
    "CTRIA3": (9, 17),
    "CQUAD4": (9, 17),
}
"""The axial stress of a rod, the combined stress of a beam, and the von Mises stress of a shell."""


class Bound(NamedTuple):
    response: Card
    lower: float
    upper: float
    cases: list[str]


class Design:
    """What the subcases ask for. A limit that every load case has becomes a cell of a row."""

    def __init__(self, model: Model, subcases: Sequence[Subcase], cases: Sequence[str]) -> None:
        self._model, self._cases = model, cases
        self.bounds = self._read_bounds(subcases)
        aims = [(s.selected["DESOBJ"], s.name) for s in subcases if "DESOBJ" in s.selected]
        self._aim = aims[0] if aims else None
        self._responses = [bound.response for bound in self.bounds]
        for selection, _ in aims[:1]:
            if selection.number not in model.bulk.numbers("response"):
                raise selection.refusal("there is no such response")
            self._responses.append(self._response(selection.number, model.first))
        for other, _ in aims:
            if other.number != aims[0][0].number:
                raise other.refusal("a problem has only one objective")
        self.node_limits: dict[int, Row] = defaultdict(dict)
        self.element_limits: dict[int, Row] = defaultdict(dict)
        self.constraints: dict[str, str] = {}
        self.frequencies: dict[int, float] = {}

    @property
    def vibrates(self) -> bool:
        return any(card.text(_TYPE) in _MODAL for card in self._responses)

    def directions(self) -> Iterator[Vector]:
        """Of the displacement that is the objective, if one is."""
        for card in self._responses[len(self.bounds) :]:
            if card.text(_TYPE) == "DISP":
                yield from (direction for _, _, direction in self._movements(card))

    def objective(self, axes: Axes, weight: str) -> Row:
        if self._aim is None:
            return {"minimize": weight}
        (selection, case), card = self._aim, self._responses[-1]
        if card.text(_TYPE) in _STATIC and case not in self._cases:
            raise selection.refusal("its subcase has no load")
        formulas = list(self._formulas(card, axes, weight, case).values())
        if len(formulas) != 1:
            raise selection.refusal(f"an objective is one value, and {card} has {len(formulas)}")
        return {"maximize" if selection.option == "MAX" else "minimize": formulas[0]}

    def write_limits(self, axes: Axes, weight: str) -> None:
        for bound in self.bounds:
            card, kind = bound.response, bound.response.text(_TYPE)
            everywhere = len(bound.cases) == len(self._cases)
            if kind == "STRESS" and everywhere and self._limit_stress(bound):
                continue
            if kind == "DISP" and everywhere and self._limit_movement(bound, axes):
                continue
            lower, upper = bound.lower, bound.upper
            if kind == "FREQ" and lower > 0:
                mode = self._mode(card)
                self.frequencies[mode], lower = max(lower, self.frequencies.get(mode, 0)), -math.inf
            if kind == "STRESS" and self._model.kind == "frame":
                lower, upper = -math.inf, _either_sign(bound)
            for case in bound.cases if kind in _STATIC else [""]:
                for subject, formula in self._formulas(card, axes, weight, case).items():
                    named = case and len(self._cases) > 1
                    name = f"{card.text(1) or card} {subject}".strip() + f" ({case})" * bool(named)
                    self._constrain(name, comparison(formula, lower, upper))
        self._fill_frequencies()

    def _constrain(self, name: str, text: str) -> None:
        while self.constraints.get(name, text) != text:
            name += "'"
        if text:
            self.constraints[name] = text
            require_few(len(self.constraints), "constraints", self._model.first.line.file)

    def _fill_frequencies(self) -> None:
        """`min_frequencies` has no gaps, and no mode can be lower than the one before it."""
        first = self.frequencies.get(1)
        modes, self.frequencies = self.frequencies, {}
        for mode in sorted(modes):
            if first and mode <= len(self._model.elements) * 12:
                before = max(self.frequencies.values(), default=first)
                self.frequencies |= dict.fromkeys(range(len(self.frequencies) + 1, mode), before)
                self.frequencies[mode] = modes[mode]
            else:
                self._constrain(f"frequency {mode}", f"frequency({mode}) >= {short(modes[mode])}")

    def _read_bounds(self, subcases: Sequence[Subcase]) -> list[Bound]:
        cases: dict[Card, dict[str, None]] = {}
        for subcase in subcases:
            for command in ("DESGLB", "DESSUB"):
                selection = subcase.selected.get(command)
                for card in self._selected(selection) if selection else ():
                    named = cases.setdefault(card, {})
                    named |= {subcase.name: None} if subcase.name in self._cases else {}
        bounds = []
        for card, names in cases.items():
            response = self._response(card.integer(1), card)
            lower, upper = card.real(2, -math.inf), card.real(3, math.inf)
            if lower > upper:
                raise card.refusal("its lower bound is above its upper bound")
            if response.text(_TYPE) in _STATIC and not names:
                raise card.refusal("no subcase that selects it has a load")
            bounds.append(Bound(response, lower, upper, list(names)))
        return bounds

    def _selected(self, selection: Selection) -> list[Card]:
        cards = self._model.bulk.in_set("constraint set", selection.number)
        if not cards:
            raise selection.refusal("there is no such set of constraints")
        unions = [card for card in cards if card.name == "DCONADD"]
        for number, union in {u.integer(p): u for u in unions for p in u.filled(1)}.items():
            parts = self._model.bulk.in_set("constraint set", number)
            if not parts or any(part.name == "DCONADD" for part in parts):
                raise union.refusal(f"there is no set {number} of DCONSTR cards")
            cards = cards + parts
        return [card for card in cards if card.name == "DCONSTR"]

    def _response(self, number: int, asker: Card) -> Card:
        card = self._model.bulk.one("response", number, asker, ["DRESP1"])
        if card.text(_TYPE) not in _SUPPORTED:
            supported = ", ".join(_SUPPORTED)
            raise card.refusal(f"{card.text(_TYPE)[:16]} is not supported; only {supported} are")
        if card.text(_TYPE) == "WEIGHT" and {card.integer(p, 3) for p in (5, 6)} - {1, 2, 3}:
            raise card.refusal("moments of the mass are not supported")
        if card.text(_TYPE) in _STATIC and card.text(6):
            raise card.misfit(6, "blank")
        return card

    def _formulas(self, card: Card, axes: Axes, weight: str, case: str) -> dict[str, str]:
        """By what each is of."""
        of_case = f", {spelt(case)}" if len(self._cases) > 1 else ""
        match card.text(_TYPE):
            case "WEIGHT":
                return {"": weight}
            case "VOLUME":
                return {"": "volume"}
            case "FREQ":
                return {"": f"frequency({self._mode(card)})"}
            case "EIGN":
                return {"": f"(2*pi*frequency({self._mode(card)}))^2"}
            case "STRESS":
                ids = (e.triangles() if e.is_shell() else [e.id] for e in self._stressed(card))
                return {str(each): f"stress({each}{of_case})" for some in ids for each in some}
        formulas: dict[str, str] = {}
        for node, component, direction in self._movements(card):
            parts = zip(axes.names, axes.components(direction), strict=False)
            total = sum((p * Term(0, f"u{a}({node}{of_case})") for a, p in parts), Term(0))
            formulas |= {f"{node} T{component + 1}": total.formula} if total else {}
        return formulas

    def _mode(self, card: Card) -> int:
        if self._model.kind == "plate" or card.integer(_ATTA) < 1:
            raise card.refusal("a frequency needs a mode from 1, and rods or beams")
        return card.integer(_ATTA)

    def _movements(self, card: Card) -> Iterator[tuple[int, int, Vector]]:
        grids, components = self._model.grids, sorted(card.components(_ATTA))
        if not components or components[-1] > 2:
            raise card.refusal("only the translations 1, 2 and 3 of a grid are supported")
        for place in card.filled(_LISTED) or [_LISTED]:
            node = grids.node(grid := grids.number(card, place))
            if node not in self._model.nodes:
                raise card.refusal(f"no element joins grid {grid}")
            yield from ((node, each, grids.directions(grid)[each]) for each in components)

    def _stressed(self, card: Card) -> list[Element]:
        numbers, kind = {card.integer(p) for p in card.filled(_LISTED)}, card.text(_PROPERTY)
        if kind == "ELEM":
            found = {n: [self._model.elements[n]] for n in numbers if n in self._model.elements}
        else:
            found = {n: e for n, e in self._model.by_property[kind].items() if n in numbers}
            found = found if numbers else self._model.by_property[kind]
        if not found or numbers - found.keys():
            lacking = min(numbers - found.keys(), default="")
            raise card.refusal(f"no element is or has {kind[:16] or 'property'} {lacking}".strip())
        elements = [element for some in found.values() for element in some]
        for name in {element.card.name for element in elements}:
            if card.integer(_ATTA) not in _STRESS_ITEMS[name]:
                items = ", ".join(map(str, _STRESS_ITEMS[name]))
                raise card.refusal(f"of the stresses of {name}, only items {items} are supported")
        return elements

    def _limit_stress(self, bound: Bound) -> bool:
        limits = {"max_stress": bound.upper}
        if self._model.kind == "truss":
            limits = {"max_tension": bound.upper, "max_compression": -bound.lower}
        elif self._model.kind == "frame":
            limits = {"max_stress": _either_sign(bound)}
        if bound.lower > 0 or min(limits.values()) <= 0:
            return False
        for element in self._stressed(bound.response):
            _tighten(self.element_limits[element.id], limits)
        return True

    def _limit_movement(self, bound: Bound, axes: Axes) -> bool:
        if bound.lower != -bound.upper or not bound.upper:
            return False
        movements = [(n, axes.components(d)) for n, _, d in self._movements(bound.response)]
        if any(sum(map(bool, parts)) > 1 for _, parts in movements):
            return False
        for node, parts in movements:
            along = (axis for axis, part in zip(axes.names, parts, strict=False) if part)
            _tighten(self.node_limits[node], {f"max_u{axis}": bound.upper for axis in along})
        return True


def _either_sign(bound: Bound) -> float:
    """A frame's stress has no sign, so it takes the tighter bound."""
    if not bound.lower <= 0 <= bound.upper or bound.lower == bound.upper:
        raise bound.response.refusal("the bounds on a beam's stress must lie either side of zero")
    return min(limit for limit in (-bound.lower, bound.upper) if limit)


def _tighten(row: Row, limits: dict[str, float]) -> None:
    for column, limit in limits.items():
        if limit < NO_BOUND:
            row[column] = short(min(limit, row.get(column, limit)))
