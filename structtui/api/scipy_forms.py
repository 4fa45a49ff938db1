"""SciPy's method names, options and callbacks, in our terms."""

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from structtui.errors import InputError
from structtui.methods.registry import choose
from structtui.problem.problem import Problem
from structtui.runs.records import Iteration

_STAND_INS = {
    *("nelder-mead", "powell", "cg", "newton-cg", "l-bfgs-b", "tnc", "cobyla", "cobyqa"),
    *("trust-constr", "dogleg", "trust-ncg", "trust-exact", "trust-krylov"),
}
"""`auto` runs in their place. SciPy's other two, `bfgs` and `slsqp`, are our names too."""
_BUDGETS = {"maxiter": "max_iterations", "maxfev": "max_analyses", "maxfun": "max_analyses"}
_TOLERANCES = {"tol", "ftol", "gtol", "xtol", "xatol", "fatol", "xrtol", "final_tr_radius"}
_PRINTING = {"disp", "iprint", "verbose"}
_UNUSED = {
    *("eps", "finite_diff_rel_step", "norm", "c1", "c2", "hess_inv0", "return_all", "workers"),
    *("maxcor", "maxls", "adaptive", "initial_simplex", "direc", "rhobeg", "catol", "f_target"),
    *("scale", "offset", "maxCGit", "eta", "stepmx", "accuracy", "minfev", "rescale", "mesg_num"),
    *("initial_trust_radius", "max_trust_radius", "subproblem_maxiter", "inexact"),
    *("initial_tr_radius", "feasibility_tol", "barrier_tol", "initial_constr_penalty"),
    *("initial_barrier_parameter", "initial_barrier_tolerance"),
    *("sparse_jacobian", "factorization_method"),
}


@dataclass
class Request:
    """A method and its settings, and what the caller should know of how they were read."""

    method: str | None
    settings: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def read_request(
    problem: Problem, method: object, tol: float | None, options: Mapping[str, Any]
) -> Request:
    """Anything that is not SciPy's is passed on as a setting of ours, and checked as one."""
    if not isinstance(method, str | None):
        raise InputError("method must be a name; a function of your own cannot be used")
    request = Request(method and method.lower())
    replaced = request.method in _STAND_INS
    request.method = None if replaced else request.method
    chosen = choose(problem, request.method).method
    if replaced:
        request.notices.append(f"{chosen.name} is used in place of {method}")
    own = {setting.name: setting for setting in chosen.settings}
    tolerances, unused = [], []
    for key, value in options.items():
        if value is None or key in _PRINTING or (key in _BUDGETS and value == math.inf):
            continue
        if key in _TOLERANCES and "tolerance" in own:
            tolerances.append(value)
        elif key in _UNUSED or key in _TOLERANCES:
            unused.append(key)
        else:
            request.settings[_BUDGETS.get(key, key)] = value
    if tol is not None and not tolerances:
        tolerances.append(tol)
    if tolerances and (setting := own.get("tolerance")):
        try:
            tightest = np.clip(min(map(float, tolerances)), setting.low, setting.high)
        except (TypeError, ValueError):
            raise InputError(f"a tolerance must be a number, not {tolerances}") from None
        request.settings.setdefault("tolerance", float(tightest))
    if unused:
        request.notices.append(f"{chosen.name} has no use for {', '.join(unused)}")
    return request


def adapted(callback: Callable[..., object]) -> Callable[[Iteration], None]:
    """Of `x`, of `intermediate_result`, or as for trust-constr, of `x` and a state."""
    parameters: Mapping[str, inspect.Parameter] = {}
    with suppress(TypeError, ValueError):  # a built-in function may have no signature
        parameters = inspect.signature(callback).parameters
    needed = [
        each
        for each in parameters.values()
        if each.default is each.empty and each.kind <= each.POSITIONAL_OR_KEYWORD
    ]

    def call(iteration: Iteration) -> None:
        if list(parameters) == ["intermediate_result"]:
            callback(intermediate_result=_state(iteration))
        elif len(needed) < 2:
            callback(np.array(iteration.design))
        elif callback(np.array(iteration.design), _state(iteration)):
            raise StopIteration

    return call


def _state(iteration: Iteration) -> Any:
    from scipy.optimize import OptimizeResult

    return OptimizeResult(
        x=np.array(iteration.design),
        fun=iteration.objective,
        nit=iteration.iteration,
        nfev=iteration.analyses,
        njev=iteration.gradients,
    )
