"""The strength of members with other sizes, under given forces: for many sizes in one call."""

from typing import Any, cast

import numpy as np

from structtui.arrays import Indices, Matrix
from structtui.structures.cells import Cells, Unknowns
from structtui.structures.elements.bar import Bars
from structtui.structures.elements.element import Limit
from structtui.structures.equilibrium import Equilibrium
from structtui.structures.factorisation import totals
from structtui.structures.jets import Number
from structtui.structures.loadings import strength_loadings

_AT_ONCE = 30_000
"""Sizes times loadings times members: arrays of this size stay in the processor's cache."""


class _ManySizes(Unknowns):
    """Each size is an array by trial, on the axis before the loading's."""

    def __init__(self, equilibrium: Equilibrium, trials: Matrix) -> None:
        super().__init__(equilibrium.inputs)
        self._trials = np.column_stack([trials, np.zeros(len(trials))])
        self._sizes = equilibrium.assembly.mesh.table.numbers["size"].inputs

    def __call__(self, source: Cells) -> Number:
        if source.places is not self._sizes:
            return super().__call__(source)
        return (self._trials[:, source.places] + source.constants)[:, None]


def strength_ratios(equilibrium: Equilibrium, trials: Matrix, actions: Any = None) -> Matrix:
    """By trial and input, the worst ratio of the members whose section that input is.

    Each trial is a set of inputs, of which only the sections count.
    """
    assembly, mesh = equilibrium.assembly, equilibrium.assembly.mesh
    group, trial = assembly.groups[0], equilibrium.trial
    actions = trial.elements.envelope(trial.actions) if actions is None else actions
    strength = mesh.among(strength_loadings(mesh.structure))
    limits: list[tuple[Limit, Any]] = [
        (limit, rows.reshape(-1, *rows.shape[-2:]).any(axis=0))
        for limit in group.limits
        if limit.clause and (rows := limit.applies & strength).any()
    ]
    worst = np.zeros((len(trials), len(mesh.table)))
    step = max(_AT_ONCE // (len(mesh.loadings) * len(mesh.table)), 1)
    for first in range(0, len(trials), step):
        part = worst[first : first + step]
        elements = group.at(_ManySizes(equilibrium, trials[first : first + step]))
        for limit, applies in limits:
            ratios = np.where(applies, limit.utilisation(elements, actions), 0.0).max(axis=-2)
            np.maximum(part, ratios.max(axis=tuple(range(ratios.ndim - 2))), out=part)
    by_input = np.zeros((trials.shape[1] + 1, len(trials)))
    np.maximum.at(by_input, mesh.table.numbers["size"].inputs, worst.T)
    return by_input[:-1].T


def least_strength_ratios(equilibrium: Equilibrium, trials: Matrix) -> Matrix | None:
    """Bounds on those ratios that hold in every design whose sections are among the trials'.

    None unless it is a statically determinate truss. Its forces then follow the sections only
    through its own weight, and linearly, and every check of a bar rises with its force.
    """
    assembly, bars = equilibrium.assembly, equilibrium.trial.elements
    mesh = assembly.mesh
    if not isinstance(bars, Bars) or mesh.size != len(mesh.table) or mesh.sprung.any():
        return None
    forces, sizes = equilibrium.trial.actions, mesh.table.numbers["size"].inputs
    if np.unique(sizes[sizes >= 0]).size < trials.shape[1]:
        return None
    least = most = forces
    if mesh.weight_factors.any():
        areas = cast(Bars, assembly.groups[0].at(_ManySizes(equilibrium, trials))).area[:, 0]
        changes = np.array([areas.min(axis=0), areas.max(axis=0)]) - bars.area
        for size in np.unique(sizes[sizes >= 0]):
            members = np.flatnonzero(sizes == size)
            each = mesh.weight_factors * _weight_forces(equilibrium, bars, members)
            ends = changes[:, members[0], None, None] * each
            least, most = least + ends.min(axis=0), most + ends.max(axis=0)
    surely = np.where(least > 0, least, np.minimum(most, 0))
    return strength_ratios(equilibrium, trials, surely)


def _weight_forces(equilibrium: Equilibrium, bars: Bars, members: Indices) -> Matrix:
    """The forces in every bar from the weight of a unit of area in these."""
    mesh = equilibrium.assembly.mesh
    dofs = mesh.dofs[-1, mesh.corners[:, members]]
    halves = np.broadcast_to(-(bars.density * bars.length)[members] / 2, dofs.shape)
    moved = np.append(
        equilibrium.factor.solve(totals(dofs[dofs >= 0], halves[dofs >= 0], mesh.size)), 0
    )
    start, end = (moved[mesh.dofs[:, corner]] for corner in mesh.corners)
    return bars.stretching * (np.array(bars.cosines) * (end - start)).sum(axis=0)
