"""A problem as numbers in the user's units: formulas, structure and outside outputs, chained.

Values come as one vector: the objective, then the problem's own rows, then the structure's limits
as utilisation less one. Derivatives are by every variable, fixed ones too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Mask, Matrix, Sparse, Vector
from structtui.errors import Fault, KeyPath
from structtui.model.constraints import rows_of, stated
from structtui.model.differences import PrintedPrecision
from structtui.model.natural_sizes import natural_sizes
from structtui.model.protocol import Program, violations
from structtui.model.tape import Leaf, Tape, TapeValues
from structtui.problem.formulas.formula import Name
from structtui.problem.problem import Problem
from structtui.structures.analyser import analyser_for
from structtui.structures.interface import Analyser, Analysis, AnalysisError, Linearisation
from structtui.structures.terms import Partials, dense

_MOST_DENSE = 100_000
"""Entries in the Jacobian of the problem's own formulas."""


class Undefined(Exception):
    """The problem has no value at this design."""

    def __init__(self, cause: str, path: KeyPath) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path

    def fault(self, problem: Problem, at_start: bool) -> Fault:
        of_formula = self.path[:1] in (("definitions",), ("objective",), ("constraints",))
        when = "at the start, " if at_start and of_formula else ""
        return problem.fault(self.path, when + self.cause)


class Evaluator:
    """A problem's formulas compiled, and its structure ready to analyse at any design."""

    def __init__(self, problem: Problem, program: Program | None = None) -> None:
        self.problem = problem
        self.program = program
        self.names = [variable.name for variable in problem.variables]
        variables: list[Leaf] = [Name(name) for name in self.names]
        formulas = [*stated(problem), *problem.definitions.values()]
        self.responses = sorted({r for formula in formulas for r in formula.responses})
        outputs = [Name(name) for name in problem.outside.outputs] if problem.outside else []

        leaves = [*variables, *self.responses, *outputs]
        self.tape = Tape(leaves, problem.parameters, problem.definitions)
        objective = self.tape.add(problem.objective)
        self.rows = [row for c in problem.constraints for row in rows_of(c, self.tape)]
        self.roots = np.array([objective, *(row.node for row in self.rows)], dtype=np.intp)

        self.input_tape = Tape(variables, problem.parameters, problem.definitions)
        inputs = problem.structure.inputs if problem.structure else ()
        self.input_roots = np.array([self.input_tape.add(f) for f in inputs], dtype=np.intp)
        self.analyser: Analyser | None = None
        if problem.structure:
            self.analyser = analyser_for(problem.structure, self.responses)

        limits = self.analyser.limit_count if self.analyser else 0
        self.equality = np.array([row.equal for row in self.rows] + [False] * limits, dtype=bool)
        self.units = np.array([row.unit for row in self.rows] + [1.0] * limits)
        self._outputs: dict[bytes, Vector | str] = {}
        self._precision = PrintedPrecision()

    @property
    def noise(self) -> float:
        """The relative error of a value."""
        printed = self.problem.outside and self.problem.outside.command
        return self._precision.noise if printed else 1e-15

    @cached_property
    def row_names(self) -> list[str]:
        limits = self.analyser.limit_names if self.analyser else ()
        return [*(row.name for row in self.rows), *limits]

    @cached_property
    def natural_sizes(self) -> Vector:
        """Of every node of the tape; the variables come first."""
        return natural_sizes(self.tape, self.problem.variables)

    @cached_property
    def opaque(self) -> Mask:
        """The rows that compare one result of an analysis with zero, and so show no terms."""
        results = self.tape.reading(range(len(self.names), self.tape.leaf_count))
        alone = (not row.constant and len(row.terms) == 1 for row in self.rows)
        return np.fromiter(alone, bool) & np.isin(self.roots[1:], list(results))

    def violations(self, values: Vector) -> Vector:
        """Of each constraint row, as users see them."""
        return np.abs(violations(values[1:], self.equality)) / self.units

    def evaluate(self, design: Vector) -> "Evaluation":
        """Raises Undefined."""
        inputs = self.input_tape.at(design)
        analysis = None
        if self.analyser:
            try:
                analysis = self.analyser.analyse(self.inputs(inputs))
            except AnalysisError as error:
                raise Undefined(error.cause, error.path) from None
        results = analysis.values if analysis else np.empty(0)
        return Evaluation(self, design, inputs, analysis, *self.combine(design, results))

    def inputs(self, nodes: TapeValues) -> Vector:
        values = nodes.values[self.input_roots]
        for place in np.flatnonzero(np.isnan(values))[:1]:
            assert self.problem.structure
            cell = self.problem.structure.inputs[place].text
            definition, cause = nodes.why_undefined(self.input_roots[place])
            path = (
                ("definitions", definition) if definition else (self.problem.structure.kind.name,)
            )
            raise Undefined(f"'{cell}' takes {cause}", path)
        return values

    def combine(self, design: Vector, results: Vector) -> tuple[TapeValues, Vector]:
        """The values, given the rows of the structure. Raises Undefined."""
        if not np.isfinite(results).all():
            raise Undefined("the analysis gives a number too large to hold", ())
        responses, limits = np.split(results, [len(self.responses)])
        nodes = self.tape.at(np.concatenate([design, responses, self._outputs_at(design)]))
        values = nodes.values[self.roots]
        for place in np.flatnonzero(np.isnan(values))[:1]:
            definition, cause = nodes.why_undefined(self.roots[place])
            path: KeyPath = ("objective", "maximize" if self.problem.maximize else "minimize")
            if definition or place:
                table = "definitions" if definition else "constraints"
                path = (table, definition or self.rows[place - 1].name)
            raise Undefined(f"it takes {cause}", path)
        return nodes, np.concatenate([values, limits - 1])

    def prefetch(self, designs: Sequence[Vector]) -> None:
        """Ask the program for several designs at once, so that it may run them side by side."""
        new = {key: d for d in designs if (key := d.tobytes()) not in self._outputs}
        if self.program and new:
            outputs = self.program.outputs([self.named(design) for design in new.values()])
            self._outputs.update(zip(new, outputs, strict=True))
            for each in outputs:
                if not isinstance(each, str):
                    self._precision.see(each)

    def named(self, design: Vector) -> dict[str, float]:
        return dict(zip(self.names, design.tolist(), strict=True))

    def _outputs_at(self, design: Vector) -> Vector:
        if not self.problem.outside:
            return np.empty(0)
        self.prefetch([design])
        outputs = self._outputs.get(design.tobytes(), "its outputs are known only from a run")
        if isinstance(outputs, str):
            raise Undefined(outputs, ("analysis",))
        if not np.isfinite(outputs).all():
            raise Undefined("an output is not a finite number", ("analysis",))
        return outputs


@dataclass(eq=False)
class Evaluation:
    """One design's values, and their exact derivatives by the chain rule."""

    evaluator: Evaluator
    design: Vector
    inputs: TapeValues
    analysis: Analysis | None
    nodes: TapeValues
    values: Vector

    def __post_init__(self) -> None:
        self._own, self._responses = self.evaluator.roots.size, len(self.evaluator.responses)

    @cached_property
    def output_slopes(self) -> Matrix | None:
        """None where a program supplies values but no derivatives."""
        if program := self.evaluator.program:
            return program.slopes(self.evaluator.named(self.design))
        return None if self.evaluator.problem.outside else np.empty((0, self.design.size))

    @cached_property
    def inputs_by_variable(self) -> Sparse:
        return self.inputs.jacobian(self.evaluator.input_roots)

    def jacobian(self, rows: Indices) -> Matrix:
        own = rows < self._own
        jacobian = np.empty((rows.size, self.design.size))
        if own.any():
            jacobian[own] = dense(self.own_jacobian[rows[own]])
        if not own.all():
            jacobian[~own] = self._structure_jacobian(rows[~own] - self._own + self._responses)
        return jacobian

    def weighted_gradient(self, weights: Vector) -> Vector:
        gradient = weights[: self._own] @ self._partials[0]
        if self.analysis:
            by_input = self.analysis.weighted_gradient(self._structure_weights(weights))
            gradient = gradient + self.inputs_by_variable.T @ by_input
        return gradient

    def slopes(self, direction: Vector) -> Vector:
        by_variable, by_response = self._partials
        if not self.analysis:
            return by_variable @ direction
        slopes = self.analysis.slopes(self.inputs_by_variable @ direction)
        responses, limits = np.split(slopes, [self._responses])
        return np.concatenate([by_variable @ direction + by_response @ responses, limits])

    def hessian(self, weights: Vector) -> Matrix:
        count = self.design.size
        used, curvature = self.nodes.hessian(self.evaluator.roots, weights[: self._own])
        hessian = np.zeros((count, count))
        if not self.analysis:
            hessian[np.ix_(used, used)] = curvature
            return hessian
        if curvature.any():
            leaves = np.vstack([np.eye(count), self._response_jacobian])[used]
            hessian += leaves.T @ curvature @ leaves
        weights = self._structure_weights(weights)
        chain = self.inputs_by_variable
        hessian += chain.T @ self.analysis.hessian(weights) @ chain
        if self.evaluator.input_tape.operations:
            by_input = self.analysis.weighted_gradient(weights)
            used, curvature = self.inputs.hessian(self.evaluator.input_roots, by_input)
            hessian[np.ix_(used, used)] += curvature
        return hessian

    def strength_sensitivity(self) -> Sparse:
        own = sparse.csr_array((self._own, self.design.size))
        if not self.analysis:
            return own
        limits = self.analysis.strength_sensitivity()[self._responses :] @ self.inputs_by_variable
        return sparse.vstack([own, limits], format="csr")

    def linearise(self, state: Vector) -> Linearisation:
        """The structure's linearisation, carried through to all values and the variables."""
        assert self.analysis
        linear = self.analysis.linearise(state)
        nodes, values = self.evaluator.combine(self.design, linear.values)
        by_variable, by_response = self._split(nodes.jacobian(self.evaluator.roots))
        limits = values.size - self._own
        by_result = sparse.block_diag([by_response, sparse.eye_array(limits)], format="csr")
        direct = sparse.vstack([by_variable, sparse.csr_array((limits, self.design.size))])
        return Linearisation(
            values,
            linear.residual,
            (direct + by_result @ linear.values_by_input @ self.inputs_by_variable).tocsr(),
            by_result @ linear.values_by_state,
            linear.residual_by_input @ self.inputs_by_variable,
        )

    def is_smooth(self, reach: Vector) -> bool:
        """Whether no formula has a kink within this distance of each variable."""
        leaves = np.abs(self.nodes.values[: self.evaluator.tape.leaf_count])
        share = float(np.max(reach / np.maximum(np.abs(self.design), reach), initial=0))
        reaches = np.concatenate([reach, share * leaves[reach.size :]])
        return self.nodes.is_smooth(self.evaluator.roots, reaches) and self.inputs.is_smooth(
            self.evaluator.input_roots, reach
        )

    def _split(self, by_leaf: Sparse) -> tuple[Sparse, Sparse]:
        count = self.design.size
        return by_leaf[:, :count], by_leaf[:, count : count + self._responses]

    @cached_property
    def _partials(self) -> tuple[Partials, Partials]:
        """The formulas' slopes by the variables with the responses held, and by the responses."""
        by_leaf = self.nodes.jacobian(self.evaluator.roots)
        if by_leaf.shape[0] * by_leaf.shape[1] > _MOST_DENSE and not self.evaluator.problem.outside:
            return self._split(by_leaf)
        by_leaf = by_leaf.toarray()
        by_variable, by_response = self._split(by_leaf)
        by_output = by_leaf[:, self.design.size + self._responses :]
        return by_variable + by_output @ self.output_slopes, by_response

    @cached_property
    def own_jacobian(self) -> Partials:
        """That of the objective and the problem's own rows."""
        by_variable, by_response = self._partials
        if not self._responses:
            return by_variable
        if sparse.issparse(by_variable):
            return by_variable + by_response @ sparse.csr_array(self._response_jacobian)
        return by_variable + by_response @ self._response_jacobian

    @cached_property
    def _response_jacobian(self) -> Matrix:
        return self._structure_jacobian(np.arange(self._responses))

    def _structure_jacobian(self, rows: Indices) -> Matrix:
        assert self.analysis
        return self.analysis.jacobian(rows) @ self.inputs_by_variable

    def _structure_weights(self, weights: Vector) -> Vector:
        own, limits = np.split(weights, [self._own])
        return np.concatenate([own @ self._partials[1], limits])
