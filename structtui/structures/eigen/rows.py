"""The rows that follow from modes. Each is a factor times a power of an eigenvalue, or of a mix."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from structtui.problem.formulas.formula import Response
from structtui.structures.eigen.mixes import WIDEST_MIX, Fan
from structtui.structures.eigen.pencil import VIBRATION, Pencil
from structtui.structures.loadings import Loading, of_response, strength_names
from structtui.structures.responses import Rows
from structtui.structures.stiffness import Stiffness

_SPARE_MODES = 2
"""They keep the last mode that is used from being half of a repeated pair."""
_BUCKLING_MODES = 10
"""At an optimum several members, and the whole, may all buckle at the limit."""
_STABILITY_MODES = 3
_STABLE = 0.99
"""The share of its critical load that a second-order loading may reach. With nothing to start a
sway, no force grows on the way there, and only this limit keeps the optimum from buckling."""


class Entry(NamedTuple):
    row: int
    mode: int
    factor: float
    power: float


class ModeRows:
    """The rows of one pencil: first those of single modes, then the mixes of each fan."""

    def __init__(
        self,
        stiffness: Stiffness,
        loading: int,
        entries: Sequence[Entry],
        fans: Sequence[Fan] = (),
        is_stability: bool = False,
    ) -> None:
        self.fans, self.is_stability = fans, is_stability
        self.rows, modes, self.factors, self.powers = map(np.array, zip(*entries, strict=True))
        self.modes = modes[: modes.size - sum(len(fan.mixes) for fan in fans)]
        used = max([modes.max() + 1, *(fan.mode + fan.width for fan in fans)])
        self.pencil = Pencil(stiffness, loading, used + _SPARE_MODES)
        self.directions = np.random.default_rng(1).standard_normal(
            (stiffness.mesh.size, WIDEST_MIX)
        )


def mode_rows(stiffness: Stiffness, rows: Rows) -> Iterator[ModeRows]:
    """It adds the limits to `rows`."""
    mesh, structure = stiffness.mesh, stiffness.mesh.structure
    if not mesh.size:
        return

    def limits(name: str, modes: Sequence[int], factor: float, power: float) -> list[Entry]:
        return [Entry(rows.add_named(name), m, factor, power) for m in modes if m < mesh.size]

    def mixes(fan: Fan, name: str, factor: float, power: float) -> list[Entry]:
        return limits(name, [fan.mode] * len(fan.mixes), factor, power)

    def asked(kind: str) -> list[tuple[int, Response]]:
        return [(row, r) for row, r in enumerate(rows.responses) if r.kind == kind]

    entries = [Entry(at, int(r.subject) - 1, 1 / math.tau, -0.5) for at, r in asked("frequency")]
    required = structure.min_frequencies
    fans = [Fan(mode, required, mesh.size) for mode in range(len(required))]
    for fan in fans:
        entries += mixes(fan, f"frequency {fan.mode + 1}", math.tau * fan.required, 0.5)
    if entries:
        yield ModeRows(stiffness, VIBRATION, entries, fans)

    for place, loading in enumerate(mesh.loadings):
        own = [at for at, r in asked("buckling_factor") if of_response(structure, r) == loading]
        entries, fans = [Entry(at, 0, 1.0, -1.0) for at in own], []
        if (least := structure.min_buckling) and loading in map(Loading, strength_names(structure)):
            name, fans = rows.named("critical factor", place), [Fan(0, [least], mesh.size)]
            entries += limits(name, range(1, _BUCKLING_MODES), least, 1.0)
            entries += mixes(fans[0], name, least, 1.0)
        if entries:
            yield ModeRows(stiffness, place, entries, fans)
        if loading.geometric:
            name, factor = rows.named("stability", place), loading.geometric / _STABLE
            entries = limits(name, range(_STABILITY_MODES), factor, 1.0)
            yield ModeRows(stiffness, place, entries, is_stability=True)
