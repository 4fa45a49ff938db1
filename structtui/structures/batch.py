"""Many designs in one analysis, as copies of the structure that are not joined to each other.

Most of the time of a small analysis goes to calling NumPy, not to arithmetic, so a hundred copies
cost little more than one. The copies' limits are those of the elements and nodes, and not of modes.

Second-order forces are iterated with the elastic stiffness, and a design that settles is not tested
for buckling. That is sound for ruling designs out: if it breaks a limit, it either stands and does
break it, or has buckled.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from structtui.arrays import Indices, Mask, Matrix, Vector
from structtui.problem.structure import Column, Structure, Table
from structtui.structures.assembly import Assembly
from structtui.structures.equilibrium import Equilibrium
from structtui.structures.factorisation import totals
from structtui.structures.interface import AnalysisError
from structtui.structures.loadings import Loading
from structtui.structures.responses import Rows

_MOST_PASSES = 16
_POWER_STEPS = 60
_BUCKLED = 10.0
"""Every limit of a design that is shown to buckle."""


class Batch:
    """A number of copies, indexed once."""

    def __init__(self, structure: Structure, loadings: Sequence[Loading], count: int) -> None:
        self._count = count
        self._assembly = assembly = Assembly(_copied(structure, count), loadings, False, count)
        mesh, rows = assembly.mesh, Rows(assembly.mesh, assembly.groups[0].limits, ())
        self._limits = rows.summed()
        copies = [f.subjects * count // len(f.ids) for f in rows.families]
        self._by_copy = np.argsort(np.concatenate([np.empty(0), *copies]), kind="stable")
        self._owners = np.zeros(mesh.size + 1, np.intp)
        """The copy that each freedom belongs to."""
        for dofs in (mesh.dofs, assembly.groups[0].dofs):
            self._owners[dofs] = np.arange(dofs.shape[1]) * count // dofs.shape[1]

    def analyse(self, inputs: Matrix, precision: float) -> tuple[Matrix, Vector, Vector]:
        """By design: its limits, or NaN if it needs an analysis of its own; weight; volume."""
        padded = np.vstack([inputs, np.tile(inputs[-1], (self._count - len(inputs), 1))])
        try:
            solved = _Settled(self._assembly, padded.ravel(), self._owners[:-1], precision)
        except AnalysisError:
            unknown = np.full(len(inputs), np.nan)
            return np.outer(unknown, np.ones(self._by_copy.size // self._count)), unknown, unknown
        limits = self._limits.values(solved.trial)[self._by_copy].reshape(self._count, -1)
        limits[solved.unsettled] = np.nan
        limits[solved.unstable] = _BUCKLED
        elements = solved.trial.elements
        weight, volume = (
            each.reshape(self._count, -1).sum(axis=1)[: len(inputs)]
            for each in (elements.density * elements.volume, elements.volume)
        )
        return limits[: len(inputs)], weight, volume


class _Settled(Equilibrium):
    def __init__(
        self, assembly: Assembly, inputs: Vector, owners: Indices, precision: float
    ) -> None:
        count = assembly.mesh.copies
        self._precision, self.unsettled = precision, np.zeros(count, dtype=bool)
        self.unstable = self.unsettled
        self._parts = (owners + count * np.arange(len(assembly.mesh.loadings))[:, None]).ravel()
        """Each loading of each copy is a part of the state that converges by itself."""
        super().__init__(assembly, inputs)

    def _to_second_order(self, work: Vector) -> None:
        """With Aitken's relaxation, which takes out the slowest mode, even past buckling."""
        products = self._products
        first, allowed = self.state, self._precision**2 * products(self.state, self._net_loads)
        relaxation, last = np.ones(allowed.size), None
        for _ in range(_MOST_PASSES):
            imbalance = self._imbalance(self.at(self.state))
            step = self.solve_first_order(np.nan_to_num(imbalance, posinf=0, neginf=0))
            going = ~(products(step, imbalance) <= allowed)
            if last:
                change, loading = step - last[0], imbalance - last[1]
                relaxation *= -products(last[0], loading) / products(change, loading)
                relaxation[~going | ~np.isfinite(relaxation) | (relaxation == 0)] = 1.0
            self.state, last = (
                self.state + (relaxation * going)[self._parts] * step,
                (step, imbalance),
            )
            if not going.any():
                break
        self.state = np.where(going[self._parts], first, self.state)
        self.unsettled = going.reshape(work.size, -1).sum(axis=0) > 0
        if going.any():
            self.unstable = self._buckles(first)

    def _buckles(self, first: Vector) -> Mask:
        """The copies in which some shape has negative stiffness under the first-order forces."""
        prestress = self.at(first).prestress

        def resisted(shape: Vector) -> Vector:
            trial = self.at(shape)
            trial.prestress = prestress
            return self.assembly.resistance.values(trial)

        unmoved, found = resisted(0 * first), np.zeros_like(self.unsettled)
        shape = self.solve_first_order(np.resize(self.assembly.stiffness.probe, first.size))
        for _ in range(_POWER_STEPS):
            forces = resisted(shape) - unmoved
            found |= (self._products(shape, forces) < 0).reshape(-1, found.size).any(axis=0)
            if found[self.unsettled].all():
                break
            shape = shape - self.solve_first_order(forces)
            shape = np.nan_to_num(shape / np.sqrt(self._products(shape, shape))[self._parts])
        return found

    def _products(self, left: Vector, right: Vector) -> Vector:
        return totals(self._parts, left * right, len(self._mesh.loadings) * self._mesh.copies)


def _copied(structure: Structure, count: int) -> Structure:
    turns = np.arange(count)[:, None]

    def shifted(places: Indices, step: int) -> Indices:
        return np.where(places >= 0, places + step * turns, -1).ravel()

    def copied(name: str, table: Table) -> Table:
        fields = structure.kind.tables[name]
        steps = {key: len(structure.tables.get(fields[key].target, ())) for key in table.links}
        return Table(
            table.ids * count,
            {
                key: Column(np.tile(c.constants, count), shifted(c.inputs, len(structure.inputs)))
                for key, c in table.numbers.items()
            },
            {key: words * count for key, words in table.words.items()},
            {key: shifted(links, steps[key]) for key, links in table.links.items()},
        )

    return replace(
        structure,
        tables={name: copied(name, table) for name, table in structure.tables.items()},
        inputs=structure.inputs * count,
        held=np.tile(structure.held, count),
    )
