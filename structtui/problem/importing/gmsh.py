"""Gmsh meshes, through meshio. What meshio loses is read here: ids, and groups with no name."""

import io
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import redirect_stderr
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

from structtui.errors import InputError
from structtui.problem import limits
from structtui.problem.files.decoding import decode, read_bytes
from structtui.problem.importing.imported import missing_extra, require_few
from structtui.problem.importing.meshes import Cell, Mesh

_CORNERS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4}
_FORMAT = re.compile(rb"\$MeshFormat\s+([0-9.]+)\s+([01])")
_LARGEST_ID = 100 * limits.ROWS
"""meshio makes an array as long as the largest."""


class _Ids(NamedTuple):
    nodes: list[int]
    cells: list[int]
    groups: dict[tuple[int, int], list[int]]
    """In format 4.1, the physical groups of each entity, by its dimension and its number."""


def read_gmsh(file: Path) -> Mesh:
    content = read_bytes(file)
    if not (form := _FORMAT.search(content[:10_000])):
        raise InputError("this is not a Gmsh mesh in format 2 or 4")
    try:
        from meshio import gmsh
    except ImportError:
        raise missing_extra("meshio", "a Gmsh mesh") from None
    ids = _Ids([], [], {})
    try:
        if form[2] == b"0" and form[1] != b"4.0":
            text = decode(content).text
            ids = _read_ids(text, by_entity=form[1].startswith(b"4"), file=file)
            # meshio fails on a mesh in which only some entities are in groups.
            content = (
                text.replace("$Entities", "$Unread").replace("$EndEntities", "$EndUnread").encode()
            )
        with (
            tempfile.NamedTemporaryFile() as copy,
            redirect_stderr(io.StringIO()),
            warnings.catch_warnings(action="ignore"),
        ):
            copy.write(content)
            copy.flush()
            return _mesh(file, gmsh.read(copy.name), ids)
    except InputError:
        raise
    except Exception as error:  # meshio lets through whatever a damaged number raises
        cause = f"the mesh is damaged or cut short ({type(error).__name__}: {error!s:.200})"
        raise InputError(cause) from None


def _section(text: str, name: str) -> Iterator[list[str]]:
    body = text.partition(f"${name}")[2].partition(f"$End{name}")[0]
    return filter(None, map(str.split, body.split("\n")))


def _read_ids(text: str, by_entity: bool, file: Path) -> _Ids:
    ids = _Ids([], [], {})
    for name, found in (("Nodes", ids.nodes), ("Elements", ids.cells)):
        rows = _section(text, name)
        stated = int(next(rows)[by_entity])
        require_few(stated, name.lower(), file)
        for row in rows:
            block = list(islice(rows, int(row[3]))) if by_entity else [row]
            found += (int(each[0]) for each in block)
            if by_entity and name == "Nodes":
                list(islice(rows, len(block)))  # their coordinates
        if len(found) != stated or len(set(found)) != stated:
            cause = f"it should have {stated:,} {name.lower()}, and has {len(set(found)):,}"
            raise InputError(f"the mesh is damaged or cut short: {cause}")
    if not all(0 < node <= _LARGEST_ID for node in ids.nodes):
        raise InputError(f"a node's number must be from 1 to {_LARGEST_ID:,}; renumber them")
    rows = _section(text, "Entities")
    for dimension, total in enumerate(next(rows, ())):
        for row in islice(rows, int(total)):
            size, *rest = map(int, row[7 if dimension else 4 :])
            ids.groups[dimension, int(row[0])] = [abs(group) for group in rest[:size]]
    return ids


def _mesh(file: Path, read: Any, ids: _Ids) -> Mesh:
    mesh = Mesh([file])
    require_few(max(len(read.points), sum(map(len, read.cells))), "nodes or elements", file)
    if not ids.nodes:
        mesh.notes.append("nodes and elements are numbered from 1; ASCII format 4.1 keeps its ids")
    nodes, numbers = ids.nodes or range(1, len(read.points) + 1), iter(ids.cells or count(1))
    mesh.points = dict(zip(nodes, read.points.tolist(), strict=True))
    names = {(int(d), int(number)): name for name, (number, d) in read.field_data.items()}
    for place, block in enumerate(read.cells):
        shape = block.type.rstrip("0123456789")
        if shape not in _CORNERS:
            raise InputError(f"it has solid elements ({block.type}); a plate needs a flat mesh")
        if (block.data < 0).any():
            raise InputError("an element has a node that the mesh does not")
        mesh.second_order |= shape != block.type
        corners = block.data[:, : _CORNERS[shape]].tolist()
        cells = [Cell(next(numbers), tuple(nodes[n] for n in each)) for each in corners]
        mesh.cells += cells
        for cell, groups in zip(cells, _groups(read, place, ids, names), strict=True):
            for group in filter(None, groups):
                name = names.get((block.dim, group), str(group))
                mesh.cell_sets.setdefault(name, []).append(cell)
    return mesh


def _groups(read: Any, place: int, ids: _Ids, names: dict[tuple[int, int], str]) -> list[list[int]]:
    """The physical groups of each cell of one block."""
    block = read.cells[place]
    if ids.groups:
        entities = read.cell_data["gmsh:geometrical"][place].tolist()
        return [ids.groups.get((block.dim, entity), []) for entity in entities]
    first = read.cell_data.get("gmsh:physical")
    named = [
        number
        for (_, number), name in names.items()
        if name in read.cell_sets and len(read.cell_sets[name][place])
    ]
    return [list({*named, n}) for n in (first[place].tolist() if first else [0] * len(block))]
