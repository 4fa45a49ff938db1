"""What a subcase holds, and how far it moves it, in the problem's axes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from structtui.arrays import Vector
from structtui.problem.importing.axes import ALIGNED, Axes, short
from structtui.problem.importing.nastran.bulk import Bulk
from structtui.problem.importing.nastran.cards import Card
from structtui.problem.importing.nastran.control import Selection
from structtui.problem.importing.nastran.grids import Grids


class Hold(NamedTuple):
    node: int
    turning: bool
    direction: Vector
    settlement: float
    card: Card


Held = dict[int, dict[str, float]]
"""By node and by freedom as `fix` has it, the settlement."""


def read_holds(bulk: Bulk, grids: Grids, selection: Selection | None) -> list[Hold]:
    held = [(grid, *grids.permanent_support(grid), 0.0) for grid in grids.cards]
    for card in _selected(bulk, selection) if selection else ():
        if card.name == "SPC1":
            held += [(grid, card.components(1), card, 0.0) for grid in _listed(card, grids)]
            continue
        for place in (1, 4) if card.filled(4) else (1,):
            settlement = card.real(place + 2, 0.0)
            held.append((grids.number(card, place), card.components(place + 1), card, settlement))
    return [
        Hold(grids.node(grid), component > 2, directions[component % 3], settlement, card)
        for grid, components, card, settlement in held
        for directions in ([grids.directions(grid)] if components else [])
        for component in sorted(components)
    ]


def _selected(bulk: Bulk, selection: Selection) -> list[Card]:
    cards = bulk.in_set("support set", selection.number)
    if not cards:
        raise selection.refusal("there is no such set of supports")
    unions = [card for card in cards if card.name == "SPCADD"]
    parts = {union.integer(place): union for union in unions for place in union.filled(1)}
    for number, union in parts.items():
        found = bulk.in_set("support set", number)
        if not found or any(card.name == "SPCADD" for card in found):
            raise union.refusal(f"there is no set {number} of SPC or SPC1 cards")
        cards = cards + found
    return [card for card in cards if card.name != "SPCADD"]


def _listed(card: Card, grids: Grids) -> Iterator[int]:
    places = card.filled(2)
    for index, place in enumerate(places):
        around = [card.text(p) for p in places[max(index - 1, 0) : index + 2]]
        if card.text(place) == "THRU" and len(around) == 3:
            low, high = sorted(card.integer(places[index + side]) for side in (-1, 1))
            few = high - low < len(grids.cards)
            numbers = range(low, high + 1) if few else (n for n in grids.cards if low <= n <= high)
            yield from (number for number in numbers if number in grids.cards)
        elif "THRU" not in around or card.text(place) == "THRU":
            yield grids.number(card, place)


def held_freedoms(holds: Sequence[Hold], axes: Axes, turns: bool) -> Held:
    """Rotations count if the structure `turns`. Raises InputError for an inclined support."""
    grouped: dict[tuple[int, bool], list[Hold]] = defaultdict(list)
    for hold in holds:
        if turns or not hold.turning:
            grouped[hold.node, hold.turning].append(hold)
    held: Held = defaultdict(dict)
    for (node, turning), alike in grouped.items():
        names = (["", "", "r"] if axes.dimensions == 2 else ["rx", "ry", "rz"]) if turning else []
        directions = np.array([hold.direction for hold in alike]) @ axes.rows.T
        wanted = np.array([hold.settlement for hold in alike])
        inverse = np.linalg.pinv(directions, ALIGNED)
        shares, moved = (inverse @ directions).diagonal(), inverse @ wanted
        least = ALIGNED * np.abs(wanted).max()
        card = alike[np.abs(wanted).argmax() if least else -1].card
        if least and (turning or np.abs(directions @ moved - wanted).max() > least):
            cause = "a forced rotation is not supported" if turning else "its settlements disagree"
            raise card.refusal(f"at grid {node}, {cause}")
        for name, share, settlement in zip(names or axes.names, shares, moved, strict=False):
            if name and share > 1 - ALIGNED:
                held[node][name] = short(settlement) if abs(settlement) > least else 0
            elif name and share > (10 * ALIGNED) ** 2:
                cause = "is held along an inclined direction; inclined rollers are not supported"
                raise card.refusal(f"grid {node} {cause}")
    return held


def fix_of(freedoms: Sequence[str]) -> str:
    rotations = sorted(name for name in freedoms if len(name) > 1)
    letters = "".join(name for name in "xyzr" if name in freedoms)
    return f"{letters}r" if len(rotations) == 3 else " ".join([letters, *rotations]).strip()
