"""The checks of a plate alone: that each edge load lies on its boundary."""

from typing import Any

import numpy as np

from structtui.problem.checks.structure_reader import StructureReader
from structtui.problem.structure import Column


class PlateReader(StructureReader):
    def _check_own(self, numbers: dict[str, dict[str, Column]]) -> dict[str, Any]:
        """It links each edge to the third corner of its triangle, which shows the way inwards."""
        loads, links = self.tables["edge_loads"], self.links["edge_loads"]
        edges = list(zip(links["n1"].tolist(), links["n2"].tolist(), strict=True))
        opposite: dict[frozenset[int], list[int]] = {frozenset(edge): [] for edge in edges}
        for a, b, c in self.corners.tolist() if edges else ():
            for edge, corner in (((a, b), c), ((b, c), a), ((c, a), b)):
                opposite.get(frozenset(edge), []).append(corner)
        links["inside"] = np.zeros(len(edges), np.intp)
        for row, edge in enumerate(edges):
            corners = opposite[frozenset(edge)]
            if len(corners) == 1:
                links["inside"][row] = corners[0]
            elif min(edge) >= 0 and not self.elements.unread:
                ends = " and ".join(self.nodes.ids[node] for node in edge)
                fault = (
                    "lie inside the plate" if corners else "are not the ends of a triangle's side"
                )
                loads.error(row, "", f"nodes {ends} {fault}; an edge load acts on the boundary")
        return {}
