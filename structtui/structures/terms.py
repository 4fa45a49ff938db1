"""Assembly: element arrays added into one vector, with that vector's partial derivatives."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Matrix, Vector
from structtui.structures.elements.element import ElementGroup, TrialState
from structtui.structures.factorisation import totals
from structtui.structures.jets import Jet, Number, filled, stack, value_of

Partials = Any
"""A matrix: dense while it is small, where SciPy's sparse arrays cost more than they save."""

_MOST_DENSE = 20_000


class Term(NamedTuple):
    """The entries `take` of an array of this shape, flattened, are added at `into`."""

    value: Callable[[TrialState], Number]
    shape: tuple[int, ...]
    take: Indices
    into: Indices

    def taken(self, arrays: Sequence[Any], dtype: type = float) -> Any:
        return filled(arrays, self.shape, dtype).reshape(len(arrays), -1).take(self.take, axis=1)


def term(value: Callable[[TrialState], Number], targets: Indices) -> Term:
    """Each entry goes to its target, or nowhere if that is -1."""
    take = np.flatnonzero(targets >= 0)
    return Term(value, targets.shape, take, targets.ravel()[take])


def force_terms(groups: Sequence[ElementGroup], method: str, count: int) -> list[Term]:
    """What a method of each group makes of its displacements, in a state of `count` loadings."""

    def forces(place: int, trial: TrialState) -> Number:
        return stack(getattr(trial.groups[place], method)(trial.displacements[place]))

    return [
        term(partial(forces, place), group.mesh.in_state(group.dofs, count))
        for place, group in enumerate(groups)
    ]


class Sum:
    """A vector that is the sum of some terms."""

    def __init__(self, terms: Sequence[Term], size: int) -> None:
        self.terms = [term for term in terms if term.take.size]
        self.size = size
        self._into = np.concatenate([np.empty(0, np.intp), *(term.into for term in self.terms)])

    def values(self, trial: TrialState) -> Vector:
        if not self.terms:
            return np.zeros(self.size)
        parts = [term.taken([value_of(term.value(trial))])[0] for term in self.terms]
        return totals(self._into, np.concatenate(parts), self.size)

    def partials(
        self, trial: TrialState, entries: "Entries | None" = None
    ) -> tuple[Partials, Partials]:
        """By the inputs and by the state, added to any entries given."""
        entries = entries or Entries()
        for term in self.terms:
            if isinstance(jet := term.value(trial), Jet):
                columns = term.taken([source.places for source in jet.first], np.intp)
                entries.add(term.into, columns, term.taken(list(jet.first.values())))
        whole = entries.matrix((self.size, trial.unknowns.values.size - 1))
        return whole[:, : trial.unknowns.input_count], whole[:, trial.unknowns.input_count :]

    def add_curvature(self, trial: TrialState, weights: Vector, entries: "Entries") -> None:
        """Add S, by all the unknowns; the second derivatives of `weights @ values` are S + S'."""
        for term in self.terms:
            weighted = weights[term.into] != 0
            if not weighted.any() or not isinstance(jet := term.value(trial), Jet):
                continue
            used = term._replace(take=term.take[weighted], into=term.into[weighted])
            if second := jet.second:
                rows = used.taken([source.places for source, _ in second], np.intp)
                columns = used.taken([source.places for _, source in second], np.intp)
                entries.add(rows, columns, used.taken(list(second.values())) * weights[used.into])


class Entries:
    """A matrix being gathered. Entries at one place add up; those at -1 are dropped."""

    def __init__(self) -> None:
        self._parts = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]

    def add(self, rows: Indices, columns: Indices, values: Matrix) -> None:
        """The rows and columns are broadcast to the shape of the values."""
        rows, columns = filled([rows, columns], values.shape, np.intp)
        kept = (rows | columns) >= 0
        self._parts.append((rows[kept], columns[kept], values[kept]))

    def matrix(self, shape: tuple[int, int]) -> Partials:
        rows, columns, values = map(np.concatenate, zip(*self._parts, strict=True))
        if shape[0] * shape[1] > _MOST_DENSE:
            return sparse.csr_array((values, (rows, columns)), shape=shape)
        return totals(rows * shape[1] + columns, values, shape[0] * shape[1]).reshape(shape)


def dense(matrix: Partials) -> Matrix:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
