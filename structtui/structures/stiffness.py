"""The factorised stiffness of a design, or the mechanism that it is.

Pivots cannot tell a mechanism from a slender structure: their rounding error grows with lever arms
and with contrasts of size. The least eigenvalue of the stiffness, scaled node by node, can. It is
at rounding level for a mechanism in any units, and one solve with an arbitrary load estimates it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from structtui.arrays import Vector
from structtui.structures.elements.element import ElementGroup, TrialState
from structtui.structures.factorisation import Blocks, Pattern, Solve, totals
from structtui.structures.interface import AnalysisError
from structtui.structures.jets import filled
from structtui.structures.mesh import Mesh, at_corners

_MECHANISM = 1e-14
_ILL_CONDITIONED = 1e-9


class Factor(NamedTuple):
    solve: Solve
    ill_conditioned: bool


class Stiffness:
    def __init__(self, mesh: Mesh, groups: Sequence[ElementGroup]) -> None:
        self.mesh, self.groups = mesh, groups
        self.pattern = Pattern([group.dofs for group in groups], mesh.size)
        self.probe = np.random.default_rng(0).standard_normal(mesh.size)
        """An arbitrary vector, the same every time."""
        # A node's translations share one scale, so that turning the model changes nothing.
        scales = 2 * np.arange(len(mesh.nodes)) + mesh.rotations[:, None]
        self._element_scales = np.concatenate(
            [at_corners(scales, g.corners).ravel() for g in groups]
        )
        self._scales = np.empty(mesh.size, dtype=np.intp)
        self._scales[mesh.dofs[mesh.dofs >= 0]] = scales[mesh.dofs >= 0]

    def blocks(self, trial: TrialState, method: str = "resist") -> Blocks:
        """Each element's matrix: the forces of that method under each unit displacement."""
        blocks = []
        for group, elements in zip(self.groups, trial.groups, strict=True):
            units = list(np.eye(len(group.dofs))[:, :, None])
            blocks.append(filled(getattr(elements, method)(units), group.dofs.shape))
        return blocks

    def factorise(self, blocks: Blocks) -> Factor:
        """Raises AnalysisError."""
        diagonal = np.concatenate([each.diagonal().T.ravel() for each in blocks])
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

    def _loosest(self, blocks: Blocks, scale: Vector) -> int:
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
        freedom = mesh.freedoms[direction]
        motion = f"turn ({freedom.name})" if freedom.rotation else f"move in {freedom.name}"
        cause = f"the structure is a mechanism: node '{mesh.nodes.ids[node]}' is free to {motion}"
        return AnalysisError(
            f"{cause}; add a support or a member", (mesh.structure.kind.name, "nodes", node)
        )
