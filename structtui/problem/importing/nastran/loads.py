"""What a subcase's LOAD selects, in the model's axes; and those loads as rows of the problem."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from structtui.arrays import Vector
from structtui.problem.importing.axes import ALIGNED, Axes, short
from structtui.problem.importing.imported import Row, require_few
from structtui.problem.importing.nastran.bulk import Bulk, refuse_unsupported
from structtui.problem.importing.nastran.cards import Card
from structtui.problem.importing.nastran.control import Selection
from structtui.problem.importing.nastran.elements import Element
from structtui.problem.importing.nastran.grids import Grids

_SUPPORTED = ("FORCE", "MOMENT", "GRAV", "PLOAD1")
_SCALES = ("LE", "FR", "LEPR", "FRPR")
_PAST_THE_END = 1e-4
"""Of its length: how far rounding may put a load beyond a beam's end."""


class Load(NamedTuple):
    card: Card
    vector: Vector
    turning: bool = False
    node: int = 0
    element: Element | None = None
    spread: tuple[tuple[float, float], ...] = ()
    """On an element: one or two fractions of its length, each with the factor on the vector."""


@dataclass
class Loading:
    loads: list[Load] = field(default_factory=list)
    gravity: Load | None = None
    """All its accelerations together."""

    def every(self) -> list[Load]:
        return self.loads + ([self.gravity] if self.gravity else [])


def read_loading(
    bulk: Bulk, grids: Grids, elements: Mapping[int, Element], selection: Selection
) -> Loading:
    loading = Loading()
    for card, scale in _selected(bulk, selection):
        if card.name not in _SUPPORTED:
            refuse_unsupported([[card]])
        elif card.name == "PLOAD1":
            loading.loads.append(_on_element(card, scale, elements))
        elif card.name == "GRAV":
            system = grids.system(card.integer(1, 0), card)
            if system.shape != "R":
                raise card.refusal("gravity needs a rectangular coordinate system")
            vector = scale * card.real(2) * np.array(card.reals(3, 3)) @ system.axes
            loading.gravity = Load(
                card, vector + (loading.gravity.vector if loading.gravity else 0)
            )
        else:
            grid = grids.number(card, 1)
            directions = grids.system(card.integer(2, 0), card).directions(grids.points[grid])
            vector = scale * card.real(3) * np.array(card.reals(4, 3)) @ directions
            loading.loads.append(Load(card, vector, card.name == "MOMENT", grids.node(grid)))
        require_few(len(loading.loads), "loads", card.line.file)
    return loading


def _selected(bulk: Bulk, selection: Selection) -> Iterator[tuple[Card, float]]:
    cards = bulk.in_set("load set", selection.number)
    if not cards:
        raise selection.refusal("there is no such set of loads")
    for card in cards:
        if card.name != "LOAD":
            yield card, 1.0
            continue
        for place in sorted({place - place % 2 for place in card.filled(2)}):
            parts = bulk.in_set("load set", card.integer(place + 1))
            if not parts or any(part.name == "LOAD" for part in parts):
                raise card.refusal(f"there is no set {card.integer(place + 1)} of plain loads")
            yield from ((part, card.real(1) * card.real(place)) for part in parts)


def _on_element(card: Card, scale: float, elements: Mapping[int, Element]) -> Load:
    element, kind = elements.get(card.integer(1)), card.text(2)
    if element is None or element.axes is None:
        raise card.refusal(f"there is no CBAR or CBEAM {card.integer(1)}")
    if kind not in (f"{what}{axis}{own}" for what in "FM" for axis in "XYZ" for own in ("", "E")):
        raise card.misfit(2, "a type such as FY or FYE")
    if card.text(3) not in _SCALES:
        raise card.misfit(3, " or ".join(_SCALES))
    direction = (element.axes if kind.endswith("E") else np.eye(3))["XYZ".index(kind[1])]
    length = float(np.linalg.norm(element.span())) if card.text(3).startswith("LE") else 1.0
    start, end = card.real(4, 0.0) / length, card.real(6, card.real(4, 0.0)) / length
    if not 0 <= start <= end <= 1 + _PAST_THE_END:
        raise card.refusal("X1 and X2 must lie in that order along the beam")
    spread = [(min(start, 1), card.real(5, 0.0))]
    if start < end:
        spread.append((min(end, 1), card.real(7, 0.0)))
        if card.text(3).endswith("PR") and not kind.endswith("E"):
            scale *= float(np.linalg.norm(np.cross(element.axes[0], direction)))
    return Load(card, scale * direction, kind[0] == "M", 0, element, tuple(spread))


def stays_in(load: Load, plane: Axes) -> bool:
    return plane.normal(load.vector) if load.turning else plane.in_plane(load.vector)


def node_row(load: Load, axes: Axes, nodes: Collection[int]) -> Row:
    if load.node not in nodes:
        raise load.card.refusal(f"no element joins grid {load.node}, so nothing carries its load")
    names = "xyz" if axes.dimensions == 3 else "z" if load.turning else "xy"
    parts = dict(zip("xyz", axes.components(load.vector), strict=True))
    letter = "m" if load.turning else "f"
    return {"node": load.node} | {letter + n: short(parts[n]) for n in names if parts[n]}


def member_rows(load: Load, axes: Axes) -> Iterator[Row]:
    assert load.element and load.element.axes is not None
    member, (start, first), (end, last) = load.element.id, load.spread[0], load.spread[-1]
    if load.turning:
        about = axes.rows[2] if axes.dimensions == 2 else load.element.axes[2]
        aside = np.linalg.norm(np.cross(about, load.vector))
        if start < end or aside > ALIGNED * np.linalg.norm(load.vector):
            raise load.card.refusal("of moments, only a single one about the beam's z is supported")
        moment = short(first * float(about @ load.vector))
        yield {"member": member, "kind": "moment", "m": moment, "at": short(start)}
        return
    for direction, part in zip(axes.names, axes.components(load.vector), strict=False):
        cells: Row = {"kind": "point", "p": short(part * first), "at": short(start)}
        if start < end:
            cells = {"kind": "uniform", "w": short(part * first)}
            cells |= {"kind": "linear", "w_end": short(part * last)} if first != last else {}
            cells |= {"start": short(start), "end": short(end)} if end - start < 1 else {}
        if part:
            yield {"member": member, **cells, "direction": direction}
