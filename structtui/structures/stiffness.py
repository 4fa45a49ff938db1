"""The factorised stiffness of a design, or the mechanism that it is.

Pivots cannot tell a mechanism from a slender structure: their rounding error grows with lever arms
and with contrasts of size. The least eigenvalue of the stiffness, scaled node by node, can. It is
at rounding level for a mechanism in any units, and one solve with an arbitrary load estimates it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from structtui.arrays import Vector
from structtui.structures.condensation import Condensation, InnerFreedoms
from structtui.structures.elements.element import ElementGroup, Elements
from structtui.structures.factorisation import Blocks, Pattern, Solve, totals
from structtui.structures.interface import AnalysisError
from structtui.structures.jets import Number, filled
from structtui.structures.mesh import Mesh, at_corners

_MECHANISM = 1e-14
_ILL_CONDITIONED = 1e-9


class Factor(NamedTuple):
    solve: Solve
    ill_conditioned: bool


class Stiffness:
    def __init__(self, mesh: Mesh, groups: Sequence[ElementGroup]) -> None:
        self.mesh, self.groups = mesh, groups
        self.pattern = Pattern([g.dofs[: g.nodal_count] for g in groups], mesh.nodal_size)
        self._inner = (
            InnerFreedoms(groups[0]) if groups[0].nodal_count < len(groups[0].dofs) else None
        )
        self.probe = np.random.default_rng(0).standard_normal(mesh.size)
        """An arbitrary vector, the same every time."""
        # A node's translations share one scale, so that turning the model changes nothing.
        scales = 2 * np.arange(len(mesh.nodes)) + mesh.rotations[:, None]
        self._element_scales = np.concatenate(
            [at_corners(scales, g.corners).ravel() for g in groups]
        )
        self._scales = np.empty(mesh.nodal_size, dtype=np.intp)
        self._scales[mesh.dofs[mesh.dofs >= 0]] = scales[mesh.dofs >= 0]

    def blocks(
        self,
        groups: Sequence[Elements],
        forces: Callable[[Elements, list[Number]], list[Number]],
        loadings: int = 0,
    ) -> Blocks:
        """Each element's matrix: these forces under each unit displacement.

        Where the forces differ among some `loadings`, that is an axis before the element's.
        """
        blocks = []
        for group, elements in zip(self.groups, groups, strict=True):
            size, count = group.dofs.shape
            shape = (size, loadings, count) if loadings else (size, count)
            units = np.eye(size).reshape(size, size, *[1] * (len(shape) - 1))
            blocks.append(filled(forces(elements, list(units)), shape))
        return blocks

    def definite(self, blocks: Blocks) -> Solve | None:
        """None unless the matrix is positive definite."""
        try:
            blocks, extended = self._condensed(blocks)
        except np.linalg.LinAlgError:
            return None
        solve = self.pattern.factorise(blocks, proof=True)
        return extended(solve) if solve else None

    def _condensed(self, blocks: Blocks) -> tuple[Blocks, Callable[[Solve], Solve]]:
        if self._inner is None:
            return blocks, lambda solve: solve
        condensation = Condensation(self._inner, blocks[0])
        return [condensation.blocks, *blocks[1:]], condensation.extended

    def factorise(self, blocks: Blocks) -> Factor:
        """Raises AnalysisError."""
        path = (self.mesh.structure.kind.name,)
        try:
            blocks, extended = self._condensed(blocks)
        except np.linalg.LinAlgError:
            raise AnalysisError("its stiffness is too small or too large to hold", path) from None
        diagonal = np.concatenate([each.diagonal().T.ravel() for each in blocks])
        scale = totals(self._element_scales, diagonal, 2 * len(self.mesh.nodes))[self._scales]
        if not np.isfinite(scale).all():
            raise AnalysisError(
                "its stiffness is too large to hold", (self.mesh.structure.kind.name,)
            )
        if not scale.all():
            raise self._mechanism(int(scale.argmin()))
        if solve := self.pattern.factorise(blocks):
            root, probe = np.sqrt(scale), self.probe[: scale.size]
            motion = root * solve(root * probe)
            least = float(motion @ probe / (motion @ motion)) if motion.size else 1.0
            if least > _MECHANISM:
                return Factor(extended(solve), least < _ILL_CONDITIONED)
        raise self._mechanism(self._loosest(blocks, scale))

    def _loosest(self, blocks: Blocks, scale: Vector) -> int:
        """The translation that is largest in the softest mode, found by inverse iteration."""
        solve = self.pattern.factorise(blocks, 100 * _MECHANISM * scale)
        motion = self.probe[: scale.size] / np.sqrt(scale)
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
