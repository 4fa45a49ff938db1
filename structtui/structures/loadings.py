"""The loadings that a structure is solved under, each with the kind of analysis that it gets.

One load case or combination may be several loadings: a code has it solved with notional loads
each way, and a critical factor needs its first-order forces as well.
"""

from collections.abc import Sequence
from typing import NamedTuple

from structtui.problem.formulas.formula import Response
from structtui.problem.kinds.columns import EUROCODE
from structtui.problem.structure import Structure

DIRECT_STIFFNESS = 0.8
NOTIONAL_SHARE = 0.002
"""Of the gravity load. These two are from AISC 360-22 C2."""
_BASIC_SWAY = 1 / 200
"""φ0 of EN 1993-1-1, 5.3.2."""
_ASD_FACTOR = 1.6
"""ASD loads are not factored, so C2.1(d) has them analysed at this multiple and divided back."""


class Loading(NamedTuple):
    name: str
    geometric: float = 0.0
    """The factor on the axial forces where they alter the stiffness; 0 is first order."""
    notional: tuple[int, float] | None = None
    """The axis of the notional loads, and their share of the gravity loads, with its sign."""
    direct: bool = False


def limited_names(structure: Structure) -> list[str]:
    """The combinations, or else the cases, that limits apply to."""
    names = list(structure.combinations or structure.cases or ["main"])
    return list(dict.fromkeys([*names, *structure.service]))


def strength_names(structure: Structure) -> list[str]:
    return [name for name in limited_names(structure) if name not in structure.service]


def nominal(structure: Structure, name: str) -> Loading:
    """The analysis that gives displacements, responses and the results that are printed."""
    return Loading(name, float(structure.stability != "first-order"))


def service_loadings(structure: Structure) -> list[Loading]:
    return [nominal(structure, name) for name in structure.service or limited_names(structure)]


def strength_loadings(structure: Structure) -> list[Loading]:
    names, direct = strength_names(structure), structure.stability == "direct"
    factor = _ASD_FACTOR if structure.code == "aisc-360-asd" else 1.0
    factor *= structure.stability != "first-order"
    if not direct and not has_sway_imperfections(structure):
        return [Loading(name, factor) for name in names]
    share = _BASIC_SWAY if has_sway_imperfections(structure) else NOTIONAL_SHARE
    ways = [(axis, sign * share) for axis in range(structure.dimensions - 1) for sign in (1, -1)]
    return [Loading(name, factor, way, direct) for name in names for way in ways]


def has_sway_imperfections(structure: Structure) -> bool:
    return structure.code == EUROCODE and bool(structure.kind.end_forces)


def of_response(structure: Structure, response: Response) -> Loading:
    name = response.case or limited_names(structure)[0]
    return Loading(name) if response.kind == "buckling_factor" else nominal(structure, name)


def plan_loadings(structure: Structure, responses: Sequence[Response] = ()) -> list[Loading]:
    """Those that the limits and these responses need, in the order of their names."""
    needed = strength_loadings(structure)
    if structure.service or structure.gives(*structure.kind.movement_limits):
        needed += service_loadings(structure)
    if structure.min_buckling:
        needed += [Loading(name) for name in strength_names(structure)]
    loaded = (r for r in responses if r.kind not in ("weight", "volume", "frequency"))
    needed += [of_response(structure, response) for response in loaded]
    names = [*limited_names(structure), *(loading.name for loading in needed)]
    return sorted(dict.fromkeys(needed), key=lambda loading: names.index(loading.name))
