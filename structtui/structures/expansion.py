"""A structure to second order in its inputs and its state, in equilibrium or not.

Nothing is solved here, so every matrix is as sparse as the elements' connections.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.linalg import qr

from structtui.arrays import Indices, Matrix, Sparse, Vector
from structtui.structures.assembly import Assembly
from structtui.structures.cells import Unknowns
from structtui.structures.eigen.spectrum import Spectrum
from structtui.structures.elements.element import TrialState
from structtui.structures.equilibrium import Equilibrium
from structtui.structures.terms import Entries, Sum, Term

_quietly = np.errstate(all="ignore")
_NO_SHARE = 1e-14
_FAR_FROM_BINDING = 0.7


class IndependentState:
    """The displacements under the loadings that all others are sums of.

    Combinations outnumber cases, and to first order they need no unknowns of their own.
    """

    def __init__(self, assembly: Assembly) -> None:
        mesh = assembly.mesh
        chosen, mixture = np.arange(len(mesh.loadings)), None
        if not (mesh.second_order or mesh.notional.any()):
            chosen, mixture = _independent_rows(np.hstack([mesh.factors, mesh.weight_factors]))
        self.places = (chosen[:, None] * mesh.size + np.arange(mesh.size)).ravel()
        """In the whole state."""
        self.spread: Sparse | None = None
        """From the inputs and this state to the inputs and the whole state, unless they are one."""
        if chosen.size < len(mesh.loadings):
            inputs = sparse.eye_array(len(assembly.structure.inputs))
            every = sparse.kron(sparse.csr_array(mixture), sparse.eye_array(mesh.size))
            self.spread = sparse.block_diag([inputs, every], format="csr")

        owners, main = np.empty(mesh.size, dtype=np.intp), assembly.groups[0]
        inner = main.dofs[main.nodal_count :]
        owners[mesh.dofs[mesh.dofs >= 0]] = np.nonzero(mesh.dofs >= 0)[1]
        owners[inner[inner >= 0]] = len(mesh.nodes) + np.nonzero(inner >= 0)[1]
        self.owners = np.tile(owners, chosen.size)


class StructureExpansion:
    """An `Expansion` near an analysed design, whose modes it continues along their tangents.

    Limits on modes that are far from binding are taken as constant: their slopes are dear and full.
    """

    def __init__(
        self,
        rows: Sum,
        responses: int,
        independent: IndependentState,
        near: tuple[Equilibrium, Sequence[Spectrum]],
        unknowns: Vector,
        order: Literal[0, 1, 2],
    ) -> None:
        equilibrium, spectra = near
        self._spectra = [each for each in spectra if _may_bind(each, responses)]
        self._assembly = assembly = equilibrium.assembly
        self._places, self._spread = independent.places, independent.spread
        whole = unknowns if self._spread is None else self._spread @ unknowns
        self._moved = whole - np.append(equilibrium.inputs, equilibrium.state)
        inputs, state = np.split(whole, [equilibrium.inputs.size])
        with np.errstate(all="ignore"):
            self._trial = trial = assembly.trial(
                Unknowns(inputs, state, order), (), equilibrium.buckled[:, None]
            )
            self._rows, self._resistance, self._loads = (
                _worked_out(each, trial) for each in (rows, assembly.resistance, assembly.loads)
            )
            self.values = self._rows.values(trial)
            residual = self._resistance.values(trial) - self._loads.values(trial)
            self.residual = residual[self._places]
            for spectrum in spectra:
                self.values[spectrum.rows] = spectrum.values
            for spectrum in self._spectra:
                self.values[spectrum.rows] += spectrum.jacobian @ self._moved[spectrum.columns]

    @cached_property
    @_quietly
    def jacobian(self) -> Sparse:
        entries = Entries()
        for spectrum in self._spectra:
            entries.add(spectrum.rows[:, None], spectrum.columns, spectrum.jacobian)
        return self._narrowed(self._rows.jacobian(self._trial, entries))

    @cached_property
    @_quietly
    def residual_jacobian(self) -> Sparse:
        whole = self._resistance.jacobian(self._trial) - self._loads.jacobian(self._trial)
        return self._narrowed(whole if self._spread is None else whole[self._places])

    @_quietly
    def gradient(self, weights: Vector, adjoint: Vector) -> Vector:
        gradient = sum(
            each.weighted_gradient(self._trial, shares)
            for each, shares in self._weighted(weights, adjoint)
        )
        assert isinstance(gradient, np.ndarray)
        for spectrum in self._spectra:
            gradient[spectrum.columns] += weights[spectrum.rows] @ spectrum.jacobian
        return gradient if self._spread is None else gradient @ self._spread

    @_quietly
    def hessian(self, weights: Vector, adjoint: Vector) -> Sparse:
        entries = Entries()
        for each, shares in self._weighted(weights, adjoint):
            each.add_curvature(self._trial, shares, entries)
        half = self._narrowed(entries.matrix((self._moved.size,) * 2))
        half = half if self._spread is None else self._spread.T @ half
        return sparse.csr_array(half + half.T)

    def _weighted(self, weights: Vector, adjoint: Vector) -> list[tuple[Sum, Vector]]:
        whole = np.zeros(self._assembly.state_size)
        whole[self._places] = adjoint
        return [(self._rows, weights), (self._resistance, whole), (self._loads, -whole)]

    def _narrowed(self, matrix: Sparse) -> Sparse:
        matrix = sparse.csr_array(matrix)
        return matrix if self._spread is None else matrix @ self._spread


def _may_bind(spectrum: Spectrum, responses: int) -> bool:
    return bool(spectrum.rows.min() < responses or spectrum.values.max() > _FAR_FROM_BINDING)


def _worked_out(whole: Sum, trial: TrialState) -> Sum:
    """The same sum with each term's jet kept, as values and both derivatives all read it."""

    def kept(term: Term) -> Term:
        value = term.value(trial)
        return term._replace(value=lambda _: value)

    return Sum([kept(term) for term in whole.terms], whole.size)


def _independent_rows(factors: Matrix) -> tuple[Indices, Matrix]:
    """Rows that all the others are sums of, and those sums."""
    if not factors.any():
        return np.zeros(1, dtype=np.intp), np.ones((len(factors), 1))
    chosen = np.sort(qr(factors.T, pivoting=True)[2][: np.linalg.matrix_rank(factors)])
    mixture = np.linalg.lstsq(factors[chosen].T, factors.T)[0].T
    return chosen, np.where(np.abs(mixture) > _NO_SHARE, mixture, 0)
