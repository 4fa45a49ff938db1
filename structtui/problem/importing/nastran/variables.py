"""The design variables of SOL 200, and the fields of properties that follow them."""

import math
import re
from collections.abc import Iterator
from typing import Any

from structtui.problem.importing.axes import short
from structtui.problem.importing.nastran.bulk import Bulk, refuse_unsupported
from structtui.problem.importing.nastran.cards import Card
from structtui.problem.importing.nastran.terms import Term

NO_BOUND = 1e19
"""Nastran's own default is 1e20."""
_MOST_VALUES = 10_000
_LEAST_SIZE = 1e-6
"""Of its start, for a size that the deck does not keep above zero."""
_RESERVED = ("weight", "volume", "pi")

Linear = dict[str, float]
"""Coefficients by variable, and under "" the constant."""


class Variables:
    def __init__(self) -> None:
        self.entries: dict[str, dict[str, Any]] = {}
        self.constraints: dict[str, str] = {}
        self.relations: dict[int, list[Card]] = {}
        """The DVPREL1 cards, by property."""
        self._linear: dict[int, Linear] = {}

    def add(self, name: str, start: float) -> Term:
        self.entries[name] = {"start": short(start)}
        return Term.variable(name, start)

    def read(self, bulk: Bulk) -> None:
        others = (c for c in bulk.family("design link") if c[0].name not in ("DLINK", "DVPREL1"))
        refuse_unsupported(others)
        cards = bulk.every("variable")
        links: dict[int, Card] = {}
        for link in bulk.named("DLINK"):
            bulk.one("variable", link.integer(1), link)
            if links.setdefault(link.integer(1), link) is not link:
                raise link.refusal(f"another DLINK sets variable {link.integer(1)} too")
        for number, card in cards.items():
            if number not in links:
                self._linear[number] = {self._add_free(card, bulk): 1.0}
        linked = {n: self._sum(c, 4, c.real(2, 0.0), c.real(3, 1.0)) for n, c in links.items()}
        self._linear |= linked
        for number, linear in linked.items():
            card = cards[number]
            if card.text(6):
                raise card.refusal("a variable that a DLINK sets cannot have a list of values")
            self._limit(card, linear, card.real(3, -math.inf), card.real(4, math.inf))
        for card in bulk.named("DVPREL1"):
            bulk.one("property", card.integer(2), card, [card.text(1)])
            self.relations.setdefault(card.integer(2), []).append(card)

    def related(self, relation: Card, own_value: float, positive: bool) -> Term:
        """The value that a DVPREL1 gives to its field."""
        linear = self._sum(relation, 8, relation.real(6, 0.0), 1.0, own_value)
        term = self._term(linear)
        lower = relation.real(4, -math.inf)
        if positive and term.value <= 0:
            raise relation.refusal(f"at the start it gives {term.value:g}, which is not positive")
        if positive and max(lower, self._least(linear)) <= 0:
            lower = _LEAST_SIZE * term.value
        self._limit(relation, linear, lower, relation.real(5, math.inf))
        return term

    def _add_free(self, card: Card, bulk: Bulk) -> str:
        name = re.sub(r"\W", "_", card.text(1))
        while not name or name in self.entries or name.lower() in _RESERVED:
            name += f"_{card.integer(0)}" if name else f"X{card.integer(0)}"
        self.add(name, card.real(2))
        self._limit(card, {name: 1.0}, card.real(3, -math.inf), card.real(4, math.inf))
        if card.text(6):
            values = bulk.one("list of values", card.integer(6), card)
            self.entries[name]["values"] = sorted(set(map(short, _listed_values(values))))
        return name

    def _sum(
        self, card: Card, first: int, constant: float, scale: float, own_value: float | None = None
    ) -> Linear:
        total = {"": constant}
        for place in range(first, len(card.fields), 2):
            if not (card.text(place) or card.text(place + 1)):
                continue
            if (number := card.integer(place)) not in self._linear:
                raise card.refusal(f"there is no free variable {number}")
            by_own = own_value is not None and card.text(place + 1) == "PVAL"
            factor = scale * (own_value or 0.0 if by_own else card.real(place + 1))
            for name, coefficient in self._linear[number].items():
                total[name] = total.get(name, 0.0) + factor * coefficient
        return {name: value for name, value in total.items() if value}

    def _term(self, linear: Linear) -> Term:
        term = Term(linear.get("", 0.0))
        for name in filter(None, linear):
            term += linear[name] * Term.variable(name, self.entries[name]["start"])
        return term

    def _least(self, linear: Linear) -> float:
        return linear.get("", 0.0) + sum(
            factor * self.entries[name].get("min" if factor > 0 else "max", -factor * math.inf)
            for name, factor in linear.items()
            if name
        )

    def _limit(self, card: Card, linear: Linear, lower: float, upper: float) -> None:
        """As bounds where it follows one variable, and otherwise as a constraint."""
        lower = lower if lower > -NO_BOUND else -math.inf
        upper = upper if upper < NO_BOUND else math.inf
        names = list(filter(None, linear))
        if lower > upper:
            raise card.refusal("its lower bound is above its upper bound")
        if len(names) == 1:
            entry, factor = self.entries[names[0]], linear[names[0]]
            ends = sorted((bound - linear.get("", 0.0)) / factor for bound in (lower, upper))
            for key, bound, tighter in zip(("min", "max"), ends, (max, min), strict=True):
                if math.isfinite(bound):
                    entry[key] = tighter(short(bound), entry.get(key, bound))
        elif names and (text := comparison(str(self._term(linear).cell), lower, upper)):
            self.constraints[str(card)] = text


def comparison(formula: str, lower: float, upper: float) -> str:
    """Empty if there is no bound."""
    if upper >= NO_BOUND:
        return f"{formula} >= {short(lower)}" if lower > -NO_BOUND else ""
    return (f"{short(lower)} <= " if lower > -NO_BOUND else "") + f"{formula} <= {short(upper)}"


def _listed_values(card: Card) -> Iterator[float]:
    places, last = iter(card.filled(1)), None
    for place in places:
        if card.text(place) != "THRU" or last is None:
            yield (last := card.real(place))
            continue
        end, by, step = (next(places, len(card.fields)) for _ in range(3))
        if card.text(by) != "BY":
            raise card.misfit(by, "BY")
        steps = (card.real(end) - last) / (card.real(step) or math.nan)
        if not 0 <= steps <= _MOST_VALUES:
            raise card.refusal(f"THRU must reach its end within {_MOST_VALUES:,} steps")
        yield from (last + n * card.real(step) for n in range(1, math.ceil(round(steps, 6))))
        yield (last := card.real(end))
