"""A design as people read it: displacements, reactions and member results, and its picture."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.structures.assembly import Assembly
from structtui.structures.cells import cells
from structtui.structures.elements.element import TrialState
from structtui.structures.interface import Sketch
from structtui.structures.jets import Number, filled
from structtui.structures.mesh import Mesh


def cases(assembly: Assembly, trial: TrialState) -> dict[str, Any]:
    mesh, elements = assembly.mesh, trial.elements
    resisted = [g.resist(u) for g, u in zip(trial.groups, trial.displacements, strict=True)]
    loads = _loads(assembly, trial, [group.loads() for group in trial.groups])
    reactions = np.where(mesh.fixed.T, _at_nodes(assembly, resisted) - loads, 0.0)
    supports = np.flatnonzero(mesh.fixed.any(axis=0))
    support_ids = [mesh.nodes.ids[node] for node in supports]
    displacements = _displacements(mesh, trial)
    columns = elements.results(trial.actions)
    return {
        name: {
            "displacements": _by_id(mesh.nodes.ids, _listed(displacements[loading])),
            "reactions": _by_id(support_ids, _listed(reactions[loading, supports])),
            mesh.structure.kind.element_table: _by_id(mesh.table.ids, _records(columns, loading)),
        }
        for loading, name in enumerate(mesh.loadings)
    }


def sketch(assembly: Assembly, trial: TrialState, values: Vector | None = None) -> Sketch:
    """Without `values`, the design is drawn unanalysed."""
    mesh, elements, axes = assembly.mesh, trial.elements, len(assembly.mesh.axes)
    coordinates = [
        trial.unknowns(cells(mesh.nodes.numbers[axis], default=0.0)) for axis in mesh.axes
    ]
    loads = np.nan_to_num(
        _loads(assembly, trial, [group.shares() for group in trial.groups])[..., :axes]
    )
    utilisations = np.full(len(mesh.table), np.nan)
    deflections: dict[str, Matrix] = {}
    if values is not None:
        for family in assembly.rows.families:
            if family.limit:
                ratios = np.maximum(values[family.term.into], 0)
                np.fmax.at(utilisations, family.subjects, ratios)
        translations = _displacements(mesh, trial)[:, mesh.corners.T, :axes]
        deflected = elements.deflected(translations, trial.actions)
        deflections = dict(zip(mesh.loadings, deflected, strict=True))
    return Sketch(
        kind=mesh.structure.kind,
        coordinates=np.column_stack(coordinates),
        node_ids=mesh.nodes.ids,
        fixes=mesh.nodes.words["fix"],
        elements=mesh.corners.T,
        element_ids=mesh.table.ids,
        sizes=np.nan_to_num(elements.drawn_size()),
        utilisations=utilisations,
        loads=dict(zip(mesh.loadings, loads, strict=True)),
        deflections=deflections,
    )


def _displacements(mesh: Mesh, trial: TrialState) -> Matrix:
    """By loading, node and direction, as are the forces below."""
    sources = mesh.displacements(mesh.dofs, len(mesh.loadings))
    return np.stack([trial.unknowns.displacement(source) for source in sources], axis=-1)


def _loads(assembly: Assembly, trial: TrialState, on_elements: Sequence[list[Number]]) -> Matrix:
    loads = _at_nodes(assembly, on_elements)
    np.add.at(loads.swapaxes(0, 1), assembly.loaded_nodes, assembly.nodal_loads(trial).T)
    return loads


def _at_nodes(assembly: Assembly, by_group: Sequence[list[Number]]) -> Matrix:
    mesh = assembly.mesh
    count, freedoms = len(mesh.loadings), len(mesh.freedoms)
    sums = np.zeros((count, len(mesh.nodes), freedoms))
    for group, forces in zip(assembly.groups, by_group, strict=True):
        for place, force in enumerate(filled(forces, (count, group.corners.shape[1]))):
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
