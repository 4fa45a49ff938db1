"""Check the variables: those under `[variables]`, and the sizes that a structure makes."""

import bisect
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from structtui.errors import KeyPath
from structtui.problem.checks.scope import Scope
from structtui.problem.findings import shown
from structtui.problem.problem import Variable
from structtui.problem.schema import VARIABLE
from structtui.problem.sections.brown_ang import BROWN_ANG, inertia_range, tolerated_range
from structtui.problem.sections.names import position_of
from structtui.problem.structure import Catalogue

Limits = dict[str, Any]
"""The keys of a variable that are given, as numbers."""

_LEAST_SIZE = 1e-6
"""Of the start, for a size with no lower bound."""


@dataclass(frozen=True)
class Sizing:
    """What a structure says of its size variables."""

    path: KeyPath
    """Of the `size` key."""
    size: object
    families: Mapping[str, str]
    """For each variable, its `sections` word."""
    catalogues: Mapping[str, Catalogue]
    inch: float


def read_variables(
    scope: Scope, entries: Mapping[str, Any], sizing: Sizing | None, is_size: Collection[str]
) -> tuple[Variable, ...]:
    """Sizes come last, so that giving one a start does not change the order."""
    variables = []
    for name, entry in entries.items():
        if sizing is None or name not in sizing.families:
            path = ("variables", name)
            limits = _numbers(scope, path, _stated(scope, path, entry), None)
            if "start" not in limits and scope.complete:
                scope.findings.error(path, "a variable needs a start")
            variable = _settled(scope, path, {"start": math.nan} | limits, None)
            variables.append(replace(variable, name=name, is_size=name in is_size))
    return (*variables, *(_size_variables(scope, entries, sizing) if sizing else ()))


def _size_variables(scope: Scope, entries: Mapping[str, Any], sizing: Sizing) -> list[Variable]:
    size = _stated(scope, sizing.path, sizing.size)
    families = dict.fromkeys(sizing.families.values())
    shared = {family: _size_for(scope, size, family, sizing) for family in families}
    for key in size:
        if shared and not any(key in limits for limits in shared.values()):
            cause = "a catalogue variable takes section names, so this number is ignored"
            scope.findings.warn((*sizing.path, key), cause)
    usual: dict[str, Variable] = {}
    variables = []
    for name, family in sizing.families.items():
        if name in entries:
            path = ("variables", name)
            stated = _stated(scope, path, entries[name])
            own = _numbers(scope, path, stated, sizing.catalogues.get(family))
            made = _size_variable(scope, path, shared[family], own, family, sizing)
        elif family in usual:
            made = usual[family]
        else:
            made = _size_variable(scope, sizing.path, shared[family], {}, family, sizing)
            usual[family] = made
        limits = made.start, made.lower, made.upper, made.integer, made.values
        variables.append(Variable(name, *limits, made.catalogue, is_size=True))
    return variables


def _size_for(scope: Scope, size: dict[str, Any], family: str, sizing: Sizing) -> Limits:
    """In a structure of both kinds, section names are for catalogues and numbers for the rest."""

    def names_sections(value: Any) -> bool:
        first = value[0] if isinstance(value, list) and value else value
        return any(position_of(first, c.sections) is not None for c in sizing.catalogues.values())

    catalogue = sizing.catalogues.get(family)
    if catalogue and sizing.catalogues.keys() >= set(sizing.families.values()):
        fitting = {key: value for key, value in size.items() if isinstance(value, str | list)}
    else:
        fitting = {
            k: value for k, value in size.items() if names_sections(value) == bool(catalogue)
        }
    return _numbers(scope, sizing.path, fitting, catalogue)


def _stated(scope: Scope, path: KeyPath, entry: object) -> dict[str, Any]:
    if entry is None or isinstance(entry, Mapping):
        return scope.findings.table(path, entry, VARIABLE)
    return {"start": entry}


def _numbers(
    scope: Scope, path: KeyPath, stated: dict[str, Any], catalogue: Catalogue | None
) -> Limits:
    def number(key: str, value: object) -> float:
        if catalogue is None:
            return scope.number((*path, key), value, infinite=key in ("min", "max"))
        if (position := position_of(value, catalogue.sections)) is None:
            what = f"{catalogue.name} section"
            scope.findings.unknown((*path, key), what, str(value), catalogue.sections)
        return math.nan if position is None else float(position)

    limits: Limits = {}
    for key, value in stated.items():
        if key == "values":
            listed = scope.findings.items((*path, key), value)
            limits[key] = tuple(sorted({number(key, item) for item in listed})) or (math.nan,)
            if value == []:
                scope.findings.error((*path, key), "the list of values is empty")
        elif key == "integer":
            limits[key] = value is True
            if not isinstance(value, bool):
                scope.findings.error((*path, key), f"this is true or false, not {shown(value)}")
        else:
            limits[key] = number(key, value)
    return limits


def _size_variable(
    scope: Scope, path: KeyPath, shared: Limits, own: Limits, family: str, sizing: Sizing
) -> Variable:
    limits, catalogue = shared | own, sizing.catalogues.get(family)
    if catalogue:
        limits = {"min": 0.0, "max": len(catalogue.sections) - 1.0} | limits | {"integer": True}
        return _settled(scope, path, limits, catalogue)
    for key in (key for key in ("min", "max", "values") if key in limits):
        least = limits[key][0] if key == "values" else limits[key]
        if least < 0 or (least == 0 and key != "min"):
            where = path if key in own else sizing.path
            scope.findings.error((*where, key), f"a size must be positive, not {shown(least)}")
            return Variable("", math.nan)
    if family == BROWN_ANG:
        where = path if own.keys() - {"start"} else sizing.path
        limits |= _brown_ang_bounds(scope, where, limits, sizing)
    elif "values" not in limits:
        if "start" not in limits:
            bounded = limits.get("max", math.inf) < math.inf
            limits["start"] = limits["max"] if bounded else 100 * limits.get("min", 0) or 1.0
        if not limits.get("min"):
            limits["min"] = _least_size(scope, sizing.path, shared.get("start", 0), limits)
    return _settled(scope, path, limits, None)


def _least_size(scope: Scope, path: KeyPath, usual_start: float, limits: Limits) -> float:
    typical = min(usual_start if usual_start > 0 else limits["start"], limits.get("max", math.inf))
    if typical <= 0:
        scope.findings.error(path, "a size needs a positive start or a positive min")
        return math.nan
    cause = f"a size without a positive min is kept above {_LEAST_SIZE:g} of its start"
    scope.findings.warn(path, cause)
    return _LEAST_SIZE * typical


def _brown_ang_bounds(scope: Scope, path: KeyPath, limits: Limits, sizing: Sizing) -> Limits:
    least, most = inertia_range(sizing.inch)
    lowest, highest = tolerated_range(sizing.inch)
    values = limits.get("values") or (least, most)
    lower, upper = limits.get("min", values[0]), limits.get("max", values[-1])
    reach = f"the brown-ang curves hold only for I from {least:.4g} to {most:.5g}"
    if upper < lowest or lower > highest:
        scope.findings.error(path, f"{reach}, and the bounds leave none of that")
        return {"min": math.nan}
    if lower < lowest or upper > highest:
        scope.findings.warn(path, f"{reach}, so sizes are kept within that")
    return {"min": least if lower < lowest else lower, "max": most if upper > highest else upper}


def _settled(scope: Scope, path: KeyPath, limits: Limits, catalogue: Catalogue | None) -> Variable:
    """A nameless variable whose bounds and start are allowed values. With no start, its largest."""
    lower, upper = limits.get("min", -math.inf), limits.get("max", math.inf)
    integer, values = limits.get("integer", False), limits.get("values", ())
    faulty = Variable("", math.nan, catalogue=catalogue)
    if any(map(math.isnan, (lower, upper, limits.get("start", 0), *values))):
        return faulty
    if lower == math.inf or upper == -math.inf:
        scope.findings.error(path, "the bounds leave no finite value")
        return faulty
    if lower > upper:
        low, high = shown(faulty.shown(lower)), shown(faulty.shown(upper))
        scope.findings.error(path, f"the lower bound (min) {low} is above the upper (max) {high}")
        return faulty
    if values:
        values = tuple(v for v in values if lower <= v <= upper and not (integer and v % 1))
        lower, upper = (values[0], values[-1]) if values else (1, 0)
    elif integer:
        lower, upper = _whole(lower, math.ceil), _whole(upper, math.floor)
    if lower > upper:
        scope.findings.error(path, "no allowed value lies between min and max")
        return faulty
    wanted = ({"start": upper} | limits)["start"]
    start = min(max(wanted, lower), upper)
    if values:
        above = bisect.bisect_left(values, start)
        start = min(reversed(values[max(above - 1, 0) : above + 1]), key=lambda v: abs(v - wanted))
    elif integer:
        start = float(round(start))
    if start != wanted:
        why = "not an allowed value" if lower <= wanted <= upper else "outside the bounds"
        was, now = shown(faulty.shown(wanted)), shown(faulty.shown(start))
        scope.findings.warn((*path, "start"), f"the start {was} is {why}, so it is moved to {now}")
    return Variable("", start, lower, upper, integer, values, catalogue)


def _whole(bound: float, inwards: Callable[[float], int]) -> float:
    """A bound such as 0.3/0.1 is meant to be 3, although it is just under."""
    return float(inwards(round(bound, 9))) if math.isfinite(bound) else bound
