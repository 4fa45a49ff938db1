"""The chain rule in sparse matrices, from the structure's expansion through the formulas."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Mask, Sparse, Vector
from structtui.model.evaluator import Evaluation, Evaluator, Undefined
from structtui.model.protocol import Curvature
from structtui.model.sparse.products import symmetric_products
from structtui.model.tape import TapeValues


class Scales(NamedTuple):
    free: Indices
    variables: Vector
    values: Vector


def modal_values(evaluator: Evaluator) -> Mask:
    """Which of the objective and the rows depend on modes."""
    if not evaluator.analyser:
        return np.zeros(evaluator.roots.size, dtype=bool)
    responses, limits = np.split(evaluator.analyser.modal_rows, [len(evaluator.responses)])
    leaves = (len(evaluator.names) + np.flatnonzero(responses)).tolist()
    return np.append(np.isin(evaluator.roots, list(evaluator.tape.reading(leaves))), limits)


class ScaledExpansion:
    """An `Expansion`. Making it raises Undefined."""

    def __init__(
        self,
        near: Evaluation,
        design: Vector,
        z: Vector,
        order: Literal[0, 1, 2],
        scales: Scales,
        timed: Callable[[], AbstractContextManager[Any]],
    ) -> None:
        self.z, self._scales, self._timed, self._analysis = z, scales, timed, near.analysis
        self._evaluator = evaluator = near.evaluator
        self._structure, self.residual = None, np.empty(0)
        self._inputs, self._nodes, values = near.inputs, near.nodes, near.values
        with self._deriving():
            if near.analysis:
                self._inputs = evaluator.input_tape.at(design)
                unknowns = np.append(evaluator.inputs(self._inputs), z[scales.free.size :])
                self._structure = structure = near.analysis.expansion(unknowns, order)
                self._nodes, values = evaluator.combine(design, structure.values)
                self.residual = structure.residual
            self.values = values / scales.values
        if not np.isfinite(self.residual).all():
            raise Undefined("the analysis gives a number too large to hold", ())

    @cached_property
    def jacobian(self) -> Sparse:
        with self._deriving():
            rows = self._nodes.jacobian(self._evaluator.roots) @ self._leaves
            if self._structure:
                limits = self._structure.jacobian[len(self._evaluator.responses) :]
                rows = sparse.vstack([rows, limits @ self._unknowns], format="csr")
            rows.data /= self._scales.values.repeat(np.diff(rows.indptr))
            return rows

    @cached_property
    def residual_jacobian(self) -> Sparse:
        if not self._structure:
            return sparse.csr_array((0, self.z.size))
        with self._deriving():
            return self._structure.residual_jacobian @ self._unknowns

    def gradient(self, weights: Vector, adjoint: Vector) -> Vector:
        with self._deriving():
            by_variable, by_row = self._passed_back(weights)
            gradient = by_variable @ self._variables
            if self._structure:
                gradient += self._structure.gradient(by_row, adjoint) @ self._unknowns
            return gradient

    def curvature(self, weights: Vector, adjoint: Vector) -> Curvature:
        evaluator = self._evaluator
        with self._deriving():
            own = (weights / self._scales.values)[: evaluator.roots.size]
            pairs = [_pairs(self._nodes, evaluator.roots, own, self._leaves)]
            matrix = sparse.csr_array((self.z.size,) * 2)
            if self._structure:
                by_row = self._passed_back(weights)[1]
                hessian = self._structure.hessian(by_row, adjoint)
                matrix = self._unknowns.T.tocsr() @ hessian @ self._unknowns
                if evaluator.input_tape.operations:
                    roots = evaluator.input_roots
                    by_input = self._structure.gradient(by_row, adjoint)[: roots.size]
                    pairs.append(_pairs(self._inputs, roots, by_input, self._variables))
            left, right, factors = zip(*pairs, strict=True)
            left, right = (sparse.vstack(side, format="csr") for side in (left, right))
            return symmetric_products(left, right, np.concatenate(factors), matrix)

    def adjoint(self, weights: Vector) -> Vector:
        if not self._analysis:
            return np.empty(0)
        loads = self.gradient(weights, 0 * self.residual)[self._scales.free.size :]
        return -self._analysis.independent_adjoint(loads)

    @contextmanager
    def _deriving(self) -> Iterator[None]:
        with self._timed(), np.errstate(all="ignore"):
            yield

    def _passed_back(self, weights: Vector) -> tuple[Vector, Vector]:
        """What these weights come to on the variables, and on the rows of the structure."""
        own, limits = np.split(weights / self._scales.values, [self._evaluator.roots.size])
        by_leaf = self._nodes.weighted_gradient(self._evaluator.roots, own)
        by_variable, by_response = np.split(by_leaf, [len(self._evaluator.names)])
        return by_variable, np.append(by_response, limits)

    @cached_property
    def _variables(self) -> Sparse:
        """Every variable of the problem, by z."""
        free, shape = self._scales.free, (len(self._evaluator.names), self.z.size)
        return sparse.csr_array((self._scales.variables, (free, np.arange(free.size))), shape)

    @cached_property
    def _unknowns(self) -> Sparse:
        """Those of the structure, by z."""
        inputs = self._inputs.jacobian(self._evaluator.input_roots) @ self._variables
        state = sparse.eye_array(self.residual.size, self.z.size, k=self._scales.free.size)
        return sparse.vstack([inputs, state.tocsr()], format="csr")

    @cached_property
    def _leaves(self) -> Sparse:
        """The variables and the responses, by z."""
        if not self._structure:
            return self._variables
        responses = self._structure.jacobian[: len(self._evaluator.responses)] @ self._unknowns
        return sparse.vstack([self._variables, responses], format="csr")


def _pairs(
    nodes: TapeValues, roots: Indices, weights: Vector, leaves: Sparse
) -> tuple[Sparse, Sparse, Vector]:
    left, right, factors = nodes.curvatures(roots, weights)
    if not factors.size:
        return leaves[:0], leaves[:0], factors
    distinct, places = np.unique(np.append(left, right), return_inverse=True)
    gradients = nodes.jacobian(distinct) @ leaves
    return gradients[places[: left.size]], gradients[places[left.size :]], factors
