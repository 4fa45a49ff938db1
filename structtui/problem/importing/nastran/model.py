"""The structure that a deck's bulk data describes, before any subcase is looked at."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from structtui.errors import Fault, InputError
from structtui.problem.importing.axes import short
from structtui.problem.importing.nastran.bulk import BEAMS, Bulk
from structtui.problem.importing.nastran.cards import Card
from structtui.problem.importing.nastran.control import Control
from structtui.problem.importing.nastran.elements import Element, read_element
from structtui.problem.importing.nastran.grids import Grids
from structtui.problem.importing.nastran.properties import Properties
from structtui.problem.importing.nastran.variables import Variables

_LEAST_SIZE = 0.01
"""Of the deck's size."""
_NEUTRAL = {"INREL": ("0",), "LGDISP": ("-1", "0"), "ALTRED": ("NO",)}
"""Parameters that change the answer unless they have one of these values."""


class Model:
    def __init__(self, file: Path, cards: Sequence[Card], control: Control, kind: str) -> None:
        self.bulk = Bulk(cards)
        self._read_parameters([*self.bulk.named("PARAM"), *control.parameters])
        self.grids = Grids(self.bulk)
        self.variables = Variables()
        self.designed = control.solution in ("design", "") and bool(
            self.bulk.numbers("variable") or self.bulk.family("design link")
        )
        if self.designed:
            self.variables.read(self.bulk)
        properties = Properties(self.bulk, self.variables, own_sizes=not self.designed)
        self.elements = {
            number: read_element(card, self.grids, properties.of(card))
            for number, card in self.bulk.every("element").items()
        }
        if not self.elements:
            cause = "there is no rod, bar, beam or shell element; is this Nastran bulk data?"
            raise InputError(Fault(cause, file=str(file)))
        self.properties = list(properties.used.values())
        self.first = next(iter(self.elements.values())).card
        self.kind = self._kind(kind)
        self.grouped = self.kind == "truss" or (self.kind == "plate" and len(self.properties) == 1)
        """Whether a variable that is a size can be a `group`, and so follows `size`."""
        for entry in () if self.designed or self.grouped else self.variables.entries.values():
            entry["min"] = short(_LEAST_SIZE * entry["start"])
        self.by_property: dict[str, dict[int, list[Element]]] = defaultdict(dict)
        for element in self.elements.values():
            card = element.property.card
            self.by_property[card.name].setdefault(card.integer(0), []).append(element)
        joined = {node for element in self.elements.values() for node in element.nodes}
        self.nodes = {n: point for n, point in self.grids.points.items() if n in joined}
        self.points = np.array(list(self.nodes.values()))
        self.masses: dict[int, float] = defaultdict(float)
        for card in self.bulk.named("CONM2"):
            if (node := self.grids.node(self.grids.number(card, 1))) not in self.nodes:
                raise card.refusal(f"no element joins grid {node}")
            self.masses[node] += card.real(3, 0.0)

    def refuse_other_masses(self, vibrates: bool) -> None:
        """For where mass changes the answer: under gravity, or in a frequency."""
        for each in self.properties:
            if each.added_mass:
                raise each.card.refusal("non-structural mass is not supported; use CONM2")
        for card in self.bulk.named("CONM2"):
            offset = np.array(card.reals(4, 3))
            if card.integer(2, 0) == -1:
                offset -= self.grids.points[card.integer(1)]
            if offset.any() or (vibrates and any(card.reals(8, 6))):
                raise card.refusal("an offset, or inertia against turning, is not supported")

    def _read_parameters(self, cards: Sequence[Card]) -> None:
        self.mass_scale, self.autospc = 1.0, True
        for card in cards:
            name, value = card.text(0), card.text(1)
            if name == "WTMASS":
                self.mass_scale = card.real(1)
                if self.mass_scale <= 0:
                    raise card.refusal("it must be positive")
            elif name == "AUTOSPC":
                self.autospc = not value.startswith("N")
            elif value not in _NEUTRAL.get(name, [value]):
                raise card.refusal("this parameter is not supported, and changes the answer")

    def _kind(self, asked: str) -> str:
        elements = list(self.elements.values())
        for element in elements:
            if element.is_shell() != elements[0].is_shell():
                cause = f"shells and members in one model are not supported; {self.first} is first"
                raise element.card.refusal(cause)
        if asked and (asked == "plate") != elements[0].is_shell():
            raise self.first.refusal(f"this cannot be part of a {asked}")
        bends = any(element.card.name in BEAMS for element in elements)
        return asked or ("plate" if elements[0].is_shell() else "frame" if bends else "truss")
