"""Every method, in the order in which users are offered them, and the choice of one for a run."""

from collections.abc import Mapping
from dataclasses import dataclass

from structtui.errors import Fault, InputError, suggestion
from structtui.methods import bfgs_dfp, dsfd, fsd, mfd, rsqp, sizing, slp, slsqp, sqp, zoutendijk
from structtui.methods.auto import AUTO, pick
from structtui.methods.discrete import method as discrete
from structtui.methods.global_search import method as global_search
from structtui.methods.interior import method as interior
from structtui.methods.method import Method
from structtui.methods.settings import Value
from structtui.methods.sumt import method as sumt
from structtui.problem.problem import Problem

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        AUTO,
        sqp.METHOD,
        sizing.METHOD,
        interior.METHOD,
        discrete.METHOD,
        global_search.METHOD,
        rsqp.METHOD,
        slp.METHOD,
        mfd.METHOD,
        zoutendijk.METHOD,
        sumt.METHOD,
        bfgs_dfp.BFGS,
        bfgs_dfp.DFP,
        dsfd.METHOD,
        fsd.METHOD,
        slsqp.METHOD,
    )
}


@dataclass(frozen=True)
class Choice:
    """A method, with a checked value for each of its settings."""

    method: Method
    settings: dict[str, Value]
    reason: str = ""
    """Why `auto` picked the method, if it did."""


def choose(
    problem: Problem,
    method: str | None = None,
    settings: Mapping[str, object] | None = None,
    defaults: Mapping[str, Mapping[str, object]] | None = None,
) -> Choice:
    """Later layers win: the method's defaults, the user's own by method, `[solver]`, `settings`.

    Under another method than the file's, only those of `[solver]` that fit it are kept.
    """
    in_file = dict(problem.solver)
    own_method = str(in_file.pop("method", AUTO.name))
    name = method or own_method
    if name not in METHODS:
        cause = f"there is no method '{name}'{suggestion(name, METHODS) or _one_of(METHODS)}"
        raise InputError(Fault(cause) if method else problem.fault(("solver", "method"), cause))
    chosen, reason = pick(problem, METHODS) if name == AUTO.name else (METHODS[name], "")
    if why_not := chosen.why_not(problem):
        raise InputError(f"{chosen.name} does not apply to {problem.name}: {why_not}")

    values = {setting.name: setting.default for setting in chosen.settings}
    for layer in dict.fromkeys([chosen.name, name]):
        _apply(chosen, (defaults or {}).get(layer, {}), values)
    faults = [
        problem.fault(("solver", key), cause)
        for key, cause in _apply(chosen, in_file, values).items()
        if name == own_method or key not in _every_setting()
    ]
    faults += map(Fault, _apply(chosen, settings or {}, values).values())
    if faults:
        raise InputError(*faults)
    if conflict := chosen.conflict(problem, values):
        raise InputError(f"{chosen.name} does not apply to {problem.name}: {conflict}")
    return Choice(chosen, values, reason)


def _apply(method: Method, given: Mapping[str, object], values: dict[str, Value]) -> dict[str, str]:
    """Set what can be set, and say why not for each key that cannot."""
    declared = {setting.name: setting for setting in method.settings}
    causes = {}
    for key, value in given.items():
        if key not in declared:
            hint = suggestion(key, declared) or _one_of(declared)
            causes[key] = f"{method.name} has no setting '{key}'{hint}"
            continue
        try:
            values[key] = declared[key].parse(value)
        except ValueError as error:
            causes[key] = str(error)
    return causes


def _every_setting() -> set[str]:
    return {setting.name for method in METHODS.values() for setting in method.settings}


def _one_of(names: Mapping[str, object]) -> str:
    return f"; use one of {', '.join(names)}"
