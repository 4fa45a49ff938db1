"""The checks of a plate alone: its named sets of nodes, and that edge loads lie on its boundary."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from structtui.arrays import Mask
from structtui.problem.checks import supports
from structtui.problem.checks.structure_reader import StructureReader
from structtui.problem.checks.table_reader import TableReader
from structtui.problem.findings import Findings, shown
from structtui.problem.kinds.kind import Kind
from structtui.problem.structure import Column, Table


class PlateReader(StructureReader):
    def __init__(self, findings: Findings, kind: Kind, entries: object) -> None:
        super().__init__(findings, kind, entries)
        self._sets: dict[str, set[int]] = defaultdict(set)
        for node, names in enumerate(self.words["nodes"]["sets"]):
            for name in names.replace(",", " ").split():
                self._sets[name].add(node)
        rows = self.tables["supports"]
        fixes = supports.read_fixes(rows, self.words["supports"]["fix"], self.freedoms)
        for row, name in enumerate(self.words["supports"]["set"]):
            self.held[:, sorted(self._set(rows, row, name))] |= fixes[:, [row]]
        if len(rows):
            self.words["nodes"]["fix"] = supports.spelt(self.held, self.freedoms)
        self._edges: list[tuple[int, int, int, int]] = []
        """Each loaded edge's row in the table, its ends, and its triangle's third corner."""

    def _unsized(self) -> Mask:
        own = self.elements.stated("thickness")
        nodes = np.arange(len(self.nodes))
        return self.loose | np.isin(nodes, self.corners[own]) & ~np.isin(nodes, self.corners[~own])

    def _set(self, rows: TableReader, row: int, name: str) -> set[int]:
        if name and name not in self._sets and not self.nodes.unread:
            self.findings.unknown((*rows.path, row, "set"), "set", name, self._sets)
        return self._sets.get(name, set())

    @cached_property
    def _opposite(self) -> dict[frozenset[int], list[int]]:
        """For each side, the third corner of each triangle that has it."""
        opposite = defaultdict(list)
        for a, b, c in self.corners.tolist():
            for side, corner in (((a, b), c), ((b, c), a), ((c, a), b)):
                opposite[frozenset(side)].append(corner)
        return opposite

    def _check_own(self, numbers: dict[str, dict[str, Column]]) -> dict[str, Any]:
        loads, links = self.tables["edge_loads"], self.links["edge_loads"]
        on_set = loads.stated("set")
        for end in ("n1", "n2"):
            loads.require(end, ~on_set)
            loads.errors(on_set & loads.stated(end), end, "give a set, or n1 and n2, but not both")
        unsized = self.nodes.stated("thickness") | self.nodes.stated("group")
        for row in np.flatnonzero(unsized & self._unsized() & ~self.loose).tolist():
            self.nodes.warn(row, "", "its size is not used: each of its triangles has a thickness")
        for row, name in enumerate(self.words["edge_loads"]["set"]):
            if name:
                self._load_set(loads, row, name)
            else:
                self._load_edge(loads, row, int(links["n1"][row]), int(links["n2"][row]))
        return {}

    def _load_set(self, loads: TableReader, row: int, name: str) -> None:
        nodes = self._set(loads, row, name)
        edges = [
            (row, min(side), max(side), corners[0])
            for side, corners in self._opposite.items()
            if len(corners) == 1 and side <= nodes
        ]
        if nodes and not edges and not self.elements.unread:
            loads.error(row, "set", f"set {shown(name)} holds no edge of the plate's boundary")
        self._edges += edges

    def _load_edge(self, loads: TableReader, row: int, *ends: int) -> None:
        corners = self._opposite.get(frozenset(ends), [])
        if len(corners) == 1:
            self._edges.append((row, ends[0], ends[1], corners[0]))
        elif min(ends) >= 0 and not self.elements.unread:
            named = " and ".join(self.nodes.ids[node] for node in ends)
            fault = "lie inside the plate" if corners else "are not the ends of a triangle's side"
            loads.error(row, "", f"nodes {named} {fault}; an edge load acts on the boundary")

    def _table(self, name: str, numbers: dict[str, Column]) -> Table:
        """Edge loads get a row for each edge, and the corner that shows the way inwards."""
        table = super()._table(name, numbers)
        if name != "edge_loads":
            return table
        rows, *nodes = np.array(self._edges, np.intp).reshape(-1, 4).T
        return Table(
            tuple(table.ids[row] for row in rows),
            {key: Column(c.constants[rows], c.inputs[rows]) for key, c in table.numbers.items()},
            {key: tuple(words[row] for row in rows) for key, words in table.words.items()},
            dict(zip(("n1", "n2", "inside"), nodes, strict=True), case=table.links["case"][rows]),
        )
