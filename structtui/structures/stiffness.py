"""The factorised stiffness of a design, or the mechanism that it is.

Pivots cannot tell a mechanism from a slender structure: their rounding error grows with lever arms
and with contrasts of size. The least eigenvalue of the stiffness, scaled node by node, can. It is
at rounding level for a mechanism in any units, and one solve with an arbitrary load estimates it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.structures.factorisation import Pattern, Solve, totals
from structtui.structures.interface import AnalysisError
from structtui.structures.jets import Number, filled
from structtui.structures.mesh import Mesh

_MECHANISM = 1e-14
_ILL_CONDITIONED = 1e-9


class Factor(NamedTuple):
    solve: Solve
    ill_conditioned: bool


class Stiffness:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.pattern = Pattern(mesh.element_dofs, mesh.size)
        self._units = list(np.eye(len(mesh.element_dofs))[:, :, None])
        self.probe = np.random.default_rng(0).standard_normal(mesh.size)
        """An arbitrary vector, the same every time."""
        # A node's translations share one scale, so that turning the model changes nothing.
        turns = np.array([[direction == "r"] for direction in mesh.directions])
        scales = 2 * np.arange(len(mesh.nodes)) + turns
        self._element_scales = mesh.at_corners(scales).ravel()
        self._scales = np.empty(mesh.size, dtype=np.intp)
        self._scales[mesh.dofs[mesh.dofs >= 0]] = scales[mesh.dofs >= 0]

    def blocks(self, forces: Callable[[list[Number]], list[Number]]) -> Matrix:
        """Each element's matrix: its forces under each unit displacement."""
        return filled(forces(self._units), self.mesh.element_dofs.shape)

    def factorise(self, blocks: Matrix) -> Factor:
        """Raises AnalysisError."""
        diagonal = blocks.diagonal().T.ravel()
        scale = totals(self._element_scales, diagonal, 2 * len(self.mesh.nodes))[self._scales]
        if not np.isfinite(scale).all():
            raise AnalysisError(
                "its stiffness is too large to hold", (self.mesh.structure.kind.name,)
            )
        if not scale.all():
            raise self._mechanism(int(scale.argmin()))
        if solve := self.pattern.factorise(blocks):
            root = np.sqrt(scale)
            motion = root * solve(root * self.probe)
            least = float(motion @ self.probe / (motion @ motion)) if motion.size else 1.0
            if least > _MECHANISM:
                return Factor(solve, least < _ILL_CONDITIONED)
        raise self._mechanism(self._loosest(blocks, scale))

    def _loosest(self, blocks: Matrix, scale: Vector) -> int:
        """The translation that is largest in the softest mode, found by inverse iteration."""
        solve = self.pattern.factorise(blocks, 100 * _MECHANISM * scale)
        motion = self.probe / np.sqrt(scale)
        assert solve, "the shift is far above rounding error"
        for _ in range(6):
            motion = solve(scale * motion)
            motion /= np.abs(motion).max()
        return int(np.argmax(np.abs(motion) * (self._scales % 2 == 0)))

    def _mechanism(self, dof: int) -> AnalysisError:
        mesh = self.mesh
        direction, node = (int(place) for place in np.argwhere(mesh.dofs == dof)[0])
        letter = mesh.directions[direction]
        motion = "turn (r)" if letter == "r" else f"move in {letter}"
        cause = f"the structure is a mechanism: node '{mesh.nodes.ids[node]}' is free to {motion}"
        return AnalysisError(
            f"{cause}; add a support or a member", (mesh.structure.kind.name, "nodes", node)
        )
