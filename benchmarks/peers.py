"""SciPy's SLSQP and IPOPT on our problems, with exact derivatives and the same way of counting."""

import operator
from dataclasses import dataclass, field

import casadi
import numpy as np
from scipy.optimize import minimize

from structtui.arrays import Matrix, Vector
from structtui.model.evaluator import Evaluation, Evaluator, Undefined
from structtui.problem.problem import Problem

_CASADI = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "negate": operator.neg,
    "ln": casadi.log,
    "abs": casadi.fabs,
    "min": casadi.fmin,
    "max": casadi.fmax,
    "if": casadi.if_else,
}
_QUIET = {
    "print_time": False,
    "show_eval_warnings": False,
    "ipopt.print_level": 0,
    "ipopt.sb": "yes",
}


@dataclass
class Trace:
    """What a solver did: its claim, its final design, and every design that it evaluated."""

    claims_success: bool = False
    objective: float = np.nan
    max_violation: float = np.inf
    evaluations: int = 0
    seen: list[tuple[int, float, float]] = field(default_factory=list)
    """Evaluations so far, objective and violation."""
    design: list[float] = field(default_factory=list)


class _Counted:
    """The problem for a peer. A structure's variables and objective are scaled by their starts."""

    def __init__(self, problem: Problem) -> None:
        self.evaluator = Evaluator(problem)
        self.equal = self.evaluator.equality
        start, lower, upper = np.array([(v.start, v.lower, v.upper) for v in problem.variables]).T
        self.scale = np.abs(start) if problem.structure else np.ones(start.size)
        self.start, self.lower, self.upper = np.array([start, lower, upper]) / self.scale
        self.weights = np.ones(self.equal.size + 1)
        size = self.evaluator.evaluate(start).values[0] if problem.structure else 1
        self.weights[0] = (-1 if problem.maximize else 1) / size
        self.trace = Trace()
        self._known: dict[bytes, Evaluation | None] = {}

    def _at(self, x: Vector) -> Evaluation | None:
        if x.tobytes() not in self._known:
            try:
                found = self.evaluator.evaluate(x * self.scale)
                self.trace.seen.append((len(self._known) + 1, *self._reading(found)))
            except Undefined:
                found = None
            self._known[x.tobytes()] = found
        return self._known[x.tobytes()]

    def _reading(self, found: Evaluation) -> tuple[float, float]:
        return found.values[0], self.evaluator.violations(found.values).max(initial=0)

    def values(self, x: Vector) -> Vector:
        found = self._at(x)
        return self.weights * (found.values if found else np.nan)

    def jacobian(self, x: Vector) -> Matrix:
        found = self._at(x)
        slopes = found.jacobian(np.arange(self.weights.size)) if found else np.nan
        return slopes * np.outer(self.weights, self.scale)

    def finish(self, x: Vector, success: bool, evaluations: int | None = None) -> Trace:
        self.trace.claims_success, self.trace.design = success, list(x * self.scale)
        self.trace.evaluations = evaluations or len(self._known)
        if found := self._at(x):
            self.trace.objective, self.trace.max_violation = self._reading(found)
        return self.trace


def slsqp(problem: Problem) -> Trace:
    counted = _Counted(problem)

    def constraint(kind: str, chosen: np.ndarray) -> dict[str, object]:
        return {
            "type": kind,
            "fun": lambda x: -counted.values(x)[1:][chosen],
            "jac": lambda x: -counted.jacobian(x)[1:][chosen],
        }

    kinds = ("eq", counted.equal), ("ineq", ~counted.equal)
    found = minimize(
        lambda x: counted.values(x)[0],
        counted.start,
        jac=lambda x: counted.jacobian(x)[0],
        method="SLSQP",
        bounds=np.column_stack([counted.lower, counted.upper]),
        constraints=[constraint(kind, chosen) for kind, chosen in kinds if chosen.any()],
        options={"maxiter": 500, "ftol": 1e-8},
    )
    return counted.finish(found.x, found.success)


def ipopt(problem: Problem) -> Trace:
    """With the exact Hessian for formulas; for a structure, on sizes alone with L-BFGS."""
    counted = _Counted(problem)
    options: dict[str, object] = dict(_QUIET)
    if problem.structure:
        callback = _Callback(counted)
        x = casadi.MX.sym("x", counted.start.size)
        values = callback(x)
        options["ipopt.hessian_approximation"] = "limited-memory"
    else:
        x = casadi.SX.sym("x", counted.start.size)
        values = _symbolic(counted.evaluator, x) * counted.weights
    rows = values[1:] if counted.equal.size else casadi.SX(0, 1)
    solver = casadi.nlpsol("peer", "ipopt", {"x": x, "f": values[0], "g": rows}, options)
    lowest = np.where(counted.equal, 0, -np.inf)
    found = solver(x0=counted.start, lbx=counted.lower, ubx=counted.upper, lbg=lowest, ubg=0)
    stats = solver.stats()
    design = np.clip(found["x"].full().ravel(), counted.lower, counted.upper)
    return counted.finish(design, stats["success"], stats["n_call_nlp_f"])


def _symbolic(evaluator: Evaluator, x: casadi.SX) -> casadi.SX:
    nodes = dict(enumerate(casadi.vertsplit(x)))
    nodes |= {node: casadi.SX(value) for node, value in evaluator.tape.constants.items()}
    for node, (name, arguments) in evaluator.tape.operations.items():
        nodes[node] = (_CASADI.get(name) or getattr(casadi, name))(*map(nodes.get, arguments))
    return casadi.vertcat(*(nodes[root] for root in evaluator.roots))


class _Callback(casadi.Callback):
    def __init__(self, counted: _Counted, derivative: bool = False) -> None:
        super().__init__()
        self.counted, self.derivative = counted, derivative
        self.shape = counted.weights.size, counted.start.size
        self._given: list[_Callback] = []
        self.construct("jacobian" if derivative else "values", {})

    def get_n_in(self) -> int:
        return 2 if self.derivative else 1

    def get_sparsity_in(self, place: int) -> casadi.Sparsity:
        return casadi.Sparsity.dense(self.shape[1 - place])

    def get_sparsity_out(self, place: int) -> casadi.Sparsity:
        return casadi.Sparsity.dense(self.shape[0], self.shape[1] if self.derivative else 1)

    def eval(self, arguments: list[casadi.DM]) -> list[np.ndarray]:
        x = arguments[0].full().ravel()
        return [self.counted.jacobian(x) if self.derivative else self.counted.values(x)]

    def has_jacobian(self) -> bool:
        return not self.derivative

    def get_jacobian(self, *names: object) -> "_Callback":
        # casadi asks more than once, and keeps no reference to what it is given.
        self._given.append(_Callback(self.counted, derivative=True))
        return self._given[-1]
