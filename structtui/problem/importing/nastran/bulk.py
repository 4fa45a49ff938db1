"""The cards by kind and id, with a record of those that were used.

A card is read, or is harmless, or counts only where something refers to it. Any other is refused.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from structtui.errors import InputError
from structtui.problem import limits
from structtui.problem.importing.nastran.cards import Card

RODS, BEAMS, SHELLS = ("CROD", "CONROD"), ("CBAR", "CBEAM"), ("CTRIA3", "CQUAD4")

_FAMILIES = {
    "grid": "GRID",
    "element": "|".join((*RODS, *BEAMS, *SHELLS)),
    "coordinate system": r"CORD\w+",
    "property": r"P(ROD|TUBE|BARL?|BEAML?|BCOMP|BEND|SHELL|COMPG?|SHEAR|SOLID|ELAS|BUSH|MASS)",
    "material": r"MAT\d+",
    "load set": r"LOAD|(FORCE|MOMENT)[12]?|GRAV|PLOAD\w*|RFORCE|ACCEL1?|SLOAD|SPCD",
    "support set": r"SPC1?|SPCADD",
    "response": r"DRESP[123]",
    "constraint set": r"DCONSTR|DCONADD",
    "variable": "DESVAR",
    "list of values": "DDVAL",
    "design link": r"DLINK|DV[A-Z]REL[12]|DVGRID|DVSHAP|DVBSHAP|TOPVAR|TOMVAR|BEADVAR",
    "model": r"GRDSET|RBAR|CONM2",
    "setting": r"PARAM|MDLPRM|DOPTPRM|DSCREEN|PLOTEL|DEBUG|ECHOON|ECHOOFF",
    # Only a command or a card that is itself refused can select one of these.
    "unselected": (
        r"MPC(ADD)?|TEMP\w*|DEFORM|EIG\w+|NLPARM|[RT]LOAD[12]|DLOAD|DAREA|LSEQ|FREQ\d?|TSTEP\w*"
        r"|TAB\w+|MAT[ST]\d|DEQATN|DTABLE|NSM\w*|SET[13]|SUPORT1"
    ),
}
_FAMILY = re.compile("|".join(f"(?P<f{n}>{p})" for n, p in enumerate(_FAMILIES.values())))
_WITHOUT_IDS = ("design link", "model", "setting", "unselected")
_LISTED_PER_NAME = 3


class Bulk:
    def __init__(self, cards: Iterable[Card]) -> None:
        self._unused: dict[Card, None] = {}
        self._named: dict[str, list[Card]] = defaultdict(list)
        self._numbered: dict[str, dict[int, list[Card]]] = {family: {} for family in _FAMILIES}
        self._families: dict[str, str] = {}
        for card in cards:
            self._named[card.name].append(card)
            self._unused[card] = None
        unknown = []
        for name, alike in self._named.items():
            if match := _FAMILY.fullmatch(name):
                self._families[name] = list(_FAMILIES)[int(str(match.lastgroup)[1:])]
            else:
                unknown.append(alike)
        refuse_unsupported(unknown)
        for card in self._unused:
            if (family := self._families[card.name]) not in _WITHOUT_IDS:
                self._numbered[family].setdefault(card.integer(0), []).append(card)
            if card.name.startswith("CORD1") and card.text(4):  # It may hold two systems.
                second = Card(card.name, card.fields[4:], card.line)
                self._numbered[family].setdefault(second.integer(0), []).append(second)

    def named(self, *names: str) -> list[Card]:
        return self._used([card for name in names for card in self._named.get(name, ())])

    def family(self, family: str) -> list[list[Card]]:
        """By name. They do not count as used."""
        return [self._named[name] for name, each in self._families.items() if each == family]

    def numbers(self, family: str) -> Collection[int]:
        return self._numbered[family].keys()

    def every(self, family: str) -> dict[int, Card]:
        return {number: self._only(cards) for number, cards in self._numbered[family].items()}

    def in_set(self, family: str, number: int) -> list[Card]:
        return self._used(self._numbered[family].get(number, []))

    def one(self, family: str, number: int, asker: Card, supported: Collection[str] = ()) -> Card:
        if number not in self._numbered[family]:
            raise asker.refusal(f"there is no {family} {number}")
        card = self._only(self._numbered[family][number])
        if supported and card.name not in supported:
            raise card.refusal(
                f"this card is not supported; {asker} needs {' or '.join(supported)}"
            )
        return card

    def unused(self) -> Counter[str]:
        return Counter(card.name for card in self._unused)

    def _only(self, cards: list[Card]) -> Card:
        first, *others = self._used(cards)
        for other in others:
            if (other.name, other.fields) != (first.name, first.fields):
                raise other.refusal(f"{first} on line {first.line.number} has this id too")
        return first

    def _used(self, cards: list[Card]) -> list[Card]:
        for card in cards:
            self._unused.pop(card, None)
        return cards


def refuse_unsupported(by_name: Iterable[list[Card]]) -> None:
    faults = []
    for cards in by_name:
        faults += [
            card.fault("this card is not supported, and may change the answer")
            for card in cards[:_LISTED_PER_NAME]
        ]
        if more := cards[_LISTED_PER_NAME:]:
            faults.append(
                more[0].fault(f"{len(more):,} more from here on are not supported either")
            )
    if faults:
        raise InputError(*faults[: limits.FAULTS_LISTED])
