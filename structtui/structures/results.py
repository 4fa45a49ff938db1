"""A design as people read it: displacements, reactions and member results, and its picture."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.structures.assembly import Assembly
from structtui.structures.cells import cells
from structtui.structures.elements.element import Line, TrialState
from structtui.structures.equilibrium import Equilibrium
from structtui.structures.interface import MemberForces, Sketch
from structtui.structures.jets import Number, filled
from structtui.structures.mesh import Mesh, node_displacements

_ROUNDING = 1e-10
_NO_STRAIN = 1e-14


def cases(equilibrium: Equilibrium) -> dict[str, Any]:
    assembly, trial, mesh = equilibrium.assembly, equilibrium.trial, equilibrium.assembly.mesh
    loads = _loads(assembly, trial, [group.loads() for group in trial.groups])
    # A spring's force is part of the reaction, so only the elements' is taken here.
    supported, axes = mesh.structure.held | mesh.sprung, len(mesh.axes)
    reactions = np.where(supported.T, _at_nodes(assembly, [trial.resisted(0)]) - loads, 0.0)
    if isinstance(trial.elements, Line) and assembly.prestrained:
        reactions[np.abs(reactions) < _no_force(trial.elements)] = 0.0
    supports = np.flatnonzero(supported.any(axis=0))
    support_ids = [mesh.nodes.ids[node] for node in supports]
    displacements = _displacements(mesh, trial)
    columns, table = trial.elements.results(trial.actions), mesh.structure.kind.element_table
    second_order = (mesh.geometric[:, 0] != 0) & ~equilibrium.buckled
    return {
        loading.name: {
            "displacements": _by_id(mesh.nodes.ids, _listed(displacements[place])),
            "reactions": _by_id(support_ids, _listed(reactions[place, supports])),
            table: _by_id(mesh.table.ids, _records(columns, place)),
            "total_load": _total(loads[place, :, :axes]),
            "total_reaction": _total(reactions[place, :, :axes]),
            "analysis": "second-order" if second_order[place] else "first-order",
        }
        for place, loading in enumerate(mesh.loadings)
    }


def sketch(assembly: Assembly, trial: TrialState, utilisations: Vector | None = None) -> Sketch:
    """Without `utilisations`, the design is drawn unanalysed."""
    mesh, elements, axes = assembly.mesh, trial.elements, len(assembly.mesh.axes)
    coordinates = [trial.unknowns(cells(mesh.nodes.numbers[a], default=0.0)) for a in mesh.axes]
    loads = _loads(assembly, trial, [group.shares() for group in trial.groups])
    loads = np.nan_to_num(loads[..., :axes])
    names = [loading.name for loading in mesh.loadings]
    named = bool(mesh.structure.catalogues)
    deflections: dict[str, Matrix] = {}
    if utilisations is not None:
        translations = _displacements(mesh, trial)[:, mesh.corners.T, :axes]
        deflections = dict(zip(names, elements.deflected(translations, trial.actions), strict=True))
    return Sketch(
        kind=mesh.structure.kind,
        coordinates=np.column_stack(coordinates),
        node_ids=mesh.nodes.ids,
        fixes=mesh.nodes.words["fix"],
        elements=mesh.corners.T,
        element_ids=mesh.table.ids,
        sizes=np.nan_to_num(elements.drawn_size()),
        utilisations=np.full(len(mesh.table), np.nan) if utilisations is None else utilisations,
        loads=dict(zip(names, loads, strict=True)),
        deflections=deflections,
        springs={
            int(node): [mesh.freedoms[each].name for each in np.flatnonzero(mesh.sprung[:, node])]
            for node in np.flatnonzero(mesh.sprung.any(axis=0))
        },
        sections=list(map(elements.section, range(len(mesh.table)) if named else ())),
        hinges=mesh.releases().T if mesh.structure.kind.end_forces else None,
        inputs=trial.unknowns.inputs,
    )


def member_forces(equilibrium: Equilibrium) -> dict[str, MemberForces]:
    mesh, trial = equilibrium.assembly.mesh, equilibrium.trial
    if mesh.structure.kind.is_surface:
        return {}
    members = cast(Line, trial.elements)
    places, values, across = members.forces_along(trial.actions)
    for name, forces in values.items():
        arm = members.length[:, None] if name.endswith(("moment", "torque")) else 1.0
        values[name] = np.where(np.abs(forces) > _no_force(members) * arm, forces, 0.0)
    return {
        loading.name: MemberForces(places[at], {k: v[at] for k, v in values.items()}, across)
        for at, loading in enumerate(mesh.loadings)
    }


def _no_force(members: Line) -> float:
    """Where heat or a settlement meets no resistance, rounding error is all the force there is."""
    return _NO_STRAIN * float(np.median(members.stretching * members.length))


def _displacements(mesh: Mesh, trial: TrialState) -> Matrix:
    """By loading, node and freedom, as are the forces below."""
    return np.stack(node_displacements(mesh).at(trial.unknowns), axis=-1)


def _total(forces: Matrix) -> list[float]:
    """Forces that cancel add up to 0, and not to their rounding error."""
    total = forces.sum(axis=0)
    return _listed(np.where(np.abs(total) > _ROUNDING * np.abs(forces).sum(), total, 0.0))


def _loads(assembly: Assembly, trial: TrialState, on_elements: Sequence[list[Number]]) -> Matrix:
    loads = _at_nodes(assembly, on_elements)
    np.add.at(loads.swapaxes(0, 1), assembly.loaded_nodes, assembly.nodal_loads(trial).T)
    return loads


def _at_nodes(assembly: Assembly, by_group: Sequence[list[Number]]) -> Matrix:
    mesh = assembly.mesh
    count, freedoms = len(mesh.loadings), len(mesh.freedoms)
    sums = np.zeros((count, len(mesh.nodes), freedoms))
    for group, forces in zip(assembly.groups, by_group, strict=False):
        for place, force in enumerate(
            filled(forces[: group.nodal_count], (count, group.corners.shape[1]))
        ):
            corner, freedom = divmod(place, freedoms)
            for total, by_element in zip(sums, force, strict=True):
                total[:, freedom] += np.bincount(group.corners[corner], by_element, len(total))
    return sums


def _records(columns: dict[str, Matrix], loading: int) -> list[dict[str, Any]]:
    lists = [_listed(column[loading]) for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _listed(numbers: Matrix) -> list[Any]:
    """Adding zero turns -0.0 into 0.0. The stress of a member with no S is not known."""
    unknown = np.isnan(numbers)
    return (np.where(unknown, np.array(None), numbers) if unknown.any() else numbers + 0.0).tolist()


def _by_id(ids: Sequence[str], items: Sequence[Any]) -> dict[str, Any]:
    return dict(zip(ids, items, strict=True))
