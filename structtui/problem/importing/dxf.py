"""The straight lines of a DXF drawing as members, with its layers as groups."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from structtui.arrays import Matrix
from structtui.errors import InputError
from structtui.problem.files.decoding import read_bytes
from structtui.problem.findings import shown
from structtui.problem.importing.axes import FARTHEST, SPACE, planes_through
from structtui.problem.importing.imported import (
    Imported,
    counted,
    listed,
    missing_extra,
    require_few,
    tallied,
)
from structtui.problem.importing.joining import Joined, join

_DEEPEST = 32
_SMOOTHED = 2 | 4
"""A POLYLINE's flags for a fitted curve and a spline."""
_UNITS = {1: "inches", 2: "feet", 4: "mm", 5: "cm", 6: "m"}


@dataclass
class _Lines:
    parts: list[Matrix] = field(default_factory=list)
    layers: list[str] = field(default_factory=list)
    others: Counter[str] = field(default_factory=Counter)

    def array(self) -> Matrix:
        """By line, end and axis."""
        self.parts = [np.concatenate([np.zeros((0, 2, 3)), *self.parts])]
        return self.parts[0]


def import_drawing(file: Path, kind: str) -> Imported:
    if kind == "plate":
        raise InputError("a drawing gives a truss or a frame; a plate needs a mesh")
    drawing, drawn = _read(file)
    hidden = {
        each.dxf.name.casefold() for each in drawing.layers if each.is_off() or each.is_frozen()
    }
    visible = np.array([layer.casefold() not in hidden for layer in drawn.layers], bool)
    lines, layers = drawn.array()[visible], np.array(drawn.layers, object)[visible]
    if not (np.abs(lines) < FARTHEST).all():
        raise InputError("a line has a coordinate that is not a usable number")
    if not (np.abs(lines[:, 0] - lines[:, 1]) > 1 / FARTHEST).any():
        others = f"; it has {tallied(drawn.others)}" if drawn.others else ""
        raise InputError(f"there is no straight line on a visible layer of model space{others}")
    joined = join(lines)
    axes = next(planes_through(joined.points), SPACE)
    spellings: dict[str, str] = {}
    groups = [spellings.setdefault(name.casefold(), name) for name in layers[joined.lines]]
    nodes = [{"id": n, **place} for n, place in enumerate(axes.coordinates(joined.points), 1)]
    members = [
        {"id": number, "from": start + 1, "to": end + 1, "group": group}
        for number, ((start, end), group) in enumerate(
            zip(joined.ends.tolist(), groups, strict=True), 1
        )
    ]
    imported = Imported({kind or "truss": {"nodes": nodes, "members": members}}, [file])
    size = " by ".join(f"{np.ptp([node[axis] for node in nodes]):g}" for axis in axes.names)
    unit = _UNITS.get(drawing.header.get("$INSUNITS"))
    claim = f"; the drawing says {unit}, but check that" if unit else ""
    imported.taken = [
        f"layers as groups: {tallied(Counter(groups))}",
        f"lengths as they are drawn: {size} overall{claim}",
    ]
    imported.notes = [*axes.note(), *_changes(joined)]
    if unseen := Counter(layer for layer in drawn.layers if layer.casefold() in hidden):
        imported.notes.append(f"left out, as their layers are off or frozen: {tallied(unseen)}")
    if drawn.others:
        imported.notes.append(f"left out, as they are not straight lines: {tallied(drawn.others)}")
    return imported


def _read(file: Path) -> tuple[Any, _Lines]:
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    read_bytes(file)  # for the limit on its size
    try:
        import ezdxf
    except ImportError:
        raise missing_extra("ezdxf", "a DXF drawing") from None
    try:
        drawing = ezdxf.readfile(file)
        return drawing, _Blocks(file).lines(drawing.modelspace(), ())
    except (InputError, MemoryError):
        raise
    except Exception as error:  # ezdxf lets through whatever a damaged value raises
        raise InputError(f"this is not a DXF drawing that can be read: {error!s:.200}") from None


class _Blocks:
    """Each block is read once, so that blocks within blocks are counted before they are copied."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._read: dict[str, _Lines] = {}

    def lines(self, entities: Iterable[Any], within: tuple[str, ...]) -> _Lines:
        found = _Lines()
        for entity in entities:
            kind = entity.dxftype()
            if kind == "INSERT":
                self._insert(entity, found, within)
                continue
            for segment in _segments(entity):
                if segment is None:
                    found.others[f"curved part of {kind}" if "POLYLINE" in kind else kind] += 1
                else:
                    found.parts.append(np.array([[tuple(end) for end in segment]]))
                    found.layers.append(entity.dxf.layer.strip() or "0")
            require_few(len(found.layers), "lines", self._file)
        return found

    def _insert(self, insert: Any, found: _Lines, within: tuple[str, ...]) -> None:
        name, block = insert.dxf.name.casefold(), insert.block()
        if name in within or len(within) > _DEEPEST:
            raise InputError(f"block {shown(name)} holds itself, or lies over {_DEEPEST} deep")
        if block is None or block.block.is_xref:
            found.others[f"block {insert.dxf.name} of another file"] += 1
            return
        if name not in self._read:
            self._read[name] = self.lines(block, (*within, name))
        inner = self._read[name]
        found.others.update({what: n * insert.mcount for what, n in inner.others.items()})
        if not inner.layers:
            return
        require_few(len(found.layers) + len(inner.layers) * insert.mcount, "lines", self._file)
        # What a block has on layer 0 takes the layer that the block is put on.
        layers = [insert.dxf.layer if layer == "0" else layer for layer in inner.layers]
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = np.array(list(copy.matrix44().rows()))
            found.parts.append(inner.array() @ matrix[:3, :3] + matrix[3, :3])
            found.layers += layers


def _segments(entity: Any) -> Iterator[tuple[Any, Any] | None]:
    """In the axes of its layout. None stands for what is not straight."""
    kind = entity.dxftype()
    if kind == "LINE":
        yield entity.dxf.start, entity.dxf.end
        return
    if kind == "LWPOLYLINE":
        points, bulges = list(entity.vertices_in_wcs()), [b for (b,) in entity.get_points("b")]
    elif kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        points = list(entity.points_in_wcs())
        bulges = [vertex.dxf.bulge or entity.dxf.flags & _SMOOTHED for vertex in entity.vertices]
    else:
        yield None
        return
    for ends, bulge in zip(pairwise(points + points[: entity.is_closed]), bulges, strict=False):
        yield None if bulge else ends


def _changes(joined: Joined) -> Iterator[str]:
    yield f"ends within {joined.tolerance:.2g} of each other are one node"
    if joined.repeated:
        yield f"left out, as drawn twice: {counted(joined.repeated, 'line')}"
    if joined.short:
        yield f"left out, as too short: {counted(joined.short, 'line')}"
    if joined.divided:
        yield f"divided where another line ends on them: {counted(joined.divided, 'line')}"
    if joined.pieces > 1:
        yield f"the lines form {joined.pieces:,} pieces that are not joined"
    if len(joined.loose_ends):
        yield f"only one member reaches each of these nodes: {listed(joined.loose_ends + 1)}"
