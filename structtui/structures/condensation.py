"""Freedoms within elements, eliminated element by element before the nodes' are solved for."""

import numpy as np
from scipy import sparse

from structtui.arrays import Matrix
from structtui.structures.elements.element import ElementGroup
from structtui.structures.factorisation import Solve


class InnerFreedoms:
    """Those of one group, indexed once."""

    def __init__(self, group: ElementGroup) -> None:
        self.nodal, self.inner = (dofs.T for dofs in np.split(group.dofs, [group.nodal_count]))
        """By element."""
        self.exists = self.inner >= 0
        held = self.nodal.ravel() < 0
        places = self.nodal.ravel()[~held], np.flatnonzero(~held)
        shape = group.mesh.nodal_size, held.size
        self.gather = sparse.csr_array((np.ones(places[0].size), places), shape)


class Condensation:
    """Making it raises LinAlgError if an element would buckle with its nodes held."""

    def __init__(self, freedoms: InnerFreedoms, blocks: Matrix) -> None:
        self._freedoms, exists, count = freedoms, freedoms.exists, freedoms.nodal.shape[1]
        blocks = blocks.transpose(2, 0, 1)
        coupling = blocks[:, count:, :count] * exists[..., None]
        inner = np.where(exists[..., None] & exists[:, None], blocks[:, count:, count:], 0.0)
        inner += ~exists[..., None] * np.eye(exists.shape[1])
        np.linalg.cholesky(inner)
        self._flexibility = np.linalg.inv(inner)
        self._following = self._flexibility @ coupling
        nodal = blocks[:, :count, :count] - coupling.swapaxes(1, 2) @ self._following
        self.blocks = nodal.transpose(1, 2, 0)

    def extended(self, solve_nodes: Solve) -> Solve:
        """From a solver for the nodes' freedoms, one for all."""
        freedoms, size = self._freedoms, self._freedoms.gather.shape[0]

        def solve(loads: Matrix) -> Matrix:
            columns = loads.reshape(len(loads), -1)
            moved = np.zeros((len(loads) + 1, columns.shape[1]))
            inner = columns[freedoms.inner] * freedoms.exists[..., None]
            carried = (self._following.swapaxes(1, 2) @ inner).reshape(-1, columns.shape[1])
            moved[:size] = solve_nodes(columns[:size] - freedoms.gather @ carried)
            own = self._flexibility @ inner - self._following @ moved[freedoms.nodal]
            moved[freedoms.inner] = own
            return moved[:-1].reshape(loads.shape)

        return solve
