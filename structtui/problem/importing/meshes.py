"""A mesh as a plate, or if it has only lines, as a truss or a frame."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from structtui.errors import InputError
from structtui.problem.importing.axes import (
    FARTHEST,
    SPACE,
    planes_through,
    split_quadrilateral,
)
from structtui.problem.importing.imported import (
    Imported,
    Row,
    counted,
    listed,
    require_few,
    tallied,
)


class Cell(NamedTuple):
    id: int
    corners: tuple[int, ...]
    """Ids: one for a point, two for a line, and three or four for a surface."""


@dataclass
class Mesh:
    files: list[Path]
    points: dict[int, Sequence[float]] = field(default_factory=dict)
    cells: list[Cell] = field(default_factory=list)
    cell_sets: dict[str, list[Cell]] = field(default_factory=dict)
    node_sets: dict[str, set[int]] = field(default_factory=dict)
    bends: bool = False
    """Whether its lines are beams."""
    second_order: bool = False
    notes: list[str] = field(default_factory=list)


def import_mesh(mesh: Mesh, kind: str) -> Imported:
    if not mesh.cells:
        raise InputError("the mesh has no elements")
    surfaces = [cell for cell in mesh.cells if len(cell.corners) > 2]
    kind = kind or ("plate" if surfaces else "frame" if mesh.bends else "truss")
    wanted = surfaces if kind == "plate" else [c for c in mesh.cells if len(c.corners) == 2]
    if not wanted or (surfaces and kind != "plate"):
        needed = "triangles or quadrilaterals" if kind == "plate" else "lines, and no surfaces"
        raise InputError(f"a {kind} needs a mesh of {needed}")
    # Gmsh writes a cell again for each group that it is in.
    cells = list({frozenset(cell.corners): cell for cell in reversed(wanted)}.values())[::-1]
    joined = {node for cell in cells for node in cell.corners}
    require_few(len(joined) + len(cells), "nodes and elements", mesh.files[0])
    if lacking := joined - mesh.points.keys():
        raise InputError(f"an element has node {min(lacking)}, which the mesh does not")
    ids = [node for node in mesh.points if node in joined]
    points = np.array([mesh.points[node] for node in ids])
    if not (np.abs(points) < FARTHEST).all():
        raise InputError("a node has a coordinate that is not a usable number")
    axes = next(planes_through(points), SPACE)
    if kind == "plate" and axes is SPACE:
        raise InputError("the mesh does not lie in one plane, and a plate must")
    nodes: list[Row] = [
        {"id": n, **at} for n, at in zip(ids, axes.coordinates(points), strict=True)
    ]
    regions = _regions(mesh, cells)
    imported = Imported({kind: {"nodes": nodes}}, mesh.files, notes=[*axes.note(), *mesh.notes])
    if kind == "plate":
        imported.document[kind]["elements"] = list(_triangles(mesh, cells, regions))
    else:
        imported.document[kind]["members"] = [
            {"id": c.id, "from": c.corners[0], "to": c.corners[1], "group": regions.get(c)}
            for c in cells
        ]
    if regions:
        where = "in each element's note" if kind == "plate" else "as groups"
        imported.taken.append(f"regions, {where}: {tallied(Counter(regions.values()))}")
    sets = _node_sets(mesh, joined, lines_too=kind == "plate")
    for node in nodes:
        names = " ".join(name for name, members in sets.items() if node["id"] in members)
        node["sets" if kind == "plate" else "note"] = names or None
    if sets:
        imported.taken.append(f"sets of nodes: {tallied({n: len(s) for n, s in sets.items()})}")
    imported.notes += _changes(mesh, cells, len(mesh.points) - len(joined))
    return imported


def _set_name(name: str) -> str:
    return re.sub(r"[\s,]+", "_", name.strip())


def _regions(mesh: Mesh, cells: Sequence[Cell]) -> dict[Cell, str]:
    """For each cell, the smallest set that it is in."""
    names: dict[frozenset[int], str] = {}
    for name, members in sorted(mesh.cell_sets.items(), key=lambda item: -len(item[1])):
        names.update((frozenset(cell.corners), name) for cell in members)
    return {cell: found for cell in cells if (found := names.get(frozenset(cell.corners)))}


def _triangles(mesh: Mesh, cells: Sequence[Cell], regions: dict[Cell, str]) -> Iterator[Row]:
    for cell in cells:
        halves: dict[int | str, list[int]] = {cell.id: [0, 1, 2]}
        if len(cell.corners) == 4:
            split = split_quadrilateral(np.array([mesh.points[node] for node in cell.corners]))
            halves = {f"{cell.id}{letter}": half for letter, half in zip("ab", split, strict=True)}
        for name, half in halves.items():
            corners = {f"n{n}": cell.corners[place] for n, place in enumerate(half, 1)}
            yield {"id": name, **corners, "note": regions.get(cell)}


def _node_sets(mesh: Mesh, joined: set[int], lines_too: bool) -> dict[str, set[int]]:
    marks = {
        name: {node for c in cells if len(c.corners) <= 1 + lines_too for node in c.corners}
        for name, cells in mesh.cell_sets.items()
    }
    sets: dict[str, set[int]] = {}
    for name, members in (*marks.items(), *mesh.node_sets.items()):
        if members := members & joined:
            word = _set_name(name) or "unnamed"
            while sets.get(word, members) != members:
                word += "_"
            sets[word] = members
    require_few(sum(map(len, sets.values())), "nodes in sets", mesh.files[0])
    return sets


def _changes(mesh: Mesh, cells: Sequence[Cell], unjoined: int) -> Iterator[str]:
    if quads := sum(len(cell.corners) == 4 for cell in cells):
        yield (
            f"{counted(quads, 'quadrilateral')} split into two triangles each, as 7 into 7a and "
            "7b; triangles are stiffer, by several per cent in a coarse mesh"
        )
    if mesh.second_order:
        yield "the elements are of second order; their middle nodes are dropped, so refine the mesh"
    elif unjoined:
        yield f"left out, as no element joins them: {counted(unjoined, 'node')}"
    if len(cells[0].corners) == 2:
        return
    sides = Counter(
        frozenset(side) for _, c in cells for side in zip(c, (*c[1:], c[0]), strict=True)
    )
    boundary = [side for side, count in sides.items() if count == 1]
    for name, members in mesh.cell_sets.items():
        edges = {frozenset(cell.corners) for cell in members if len(cell.corners) == 2}
        nodes = set().union(*edges)
        if (
            more := [side for side in boundary if side <= nodes and side not in edges]
            if edges
            else []
        ):
            ends = listed("-".join(map(str, sorted(side))) for side in more)
            yield f"an edge load on set {_set_name(name)} would also act between nodes {ends}"
