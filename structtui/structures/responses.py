"""The rows of a structure: which entries of which arrays they are, and their names."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from structtui.arrays import Indices, Mask, Vector
from structtui.problem.formulas.formula import Response
from structtui.structures.cells import Cells, cells
from structtui.structures.elements.element import SIGNS, Limit, TrialState
from structtui.structures.jets import Number
from structtui.structures.loadings import (
    limited_names,
    of_response,
    service_loadings,
    strength_loadings,
)
from structtui.structures.mesh import Mesh, node_displacements
from structtui.structures.terms import Sum, Term


class Family(NamedTuple):
    """Consecutive rows from one limit on the elements, or with no `limit`, on the nodes."""

    name: str
    ids: Sequence[str]
    term: Term
    limit: Limit | None

    @property
    def subjects(self) -> Indices:
        """The element or node of each row."""
        return self.term.take % self.term.shape[-1]

    @property
    def loadings(self) -> Indices:
        return _loadings(self.term)


class Rows:
    """The responses, then the limits on elements and nodes. Those of modes come last."""

    def __init__(self, mesh: Mesh, limits: Sequence[Limit], responses: Sequence[Response]) -> None:
        self.mesh = mesh
        self.responses = responses
        self.count = len(responses)
        self.families: list[Family] = []
        self._named: list[str] = []
        self._displacements = node_displacements(mesh)
        self._several = len(limited_names(mesh.structure)) > 1
        self.strength_loadings = mesh.among(strength_loadings(mesh.structure))
        service = mesh.among(service_loadings(mesh.structure))

        for limit in limits:
            applies = limit.applies & (self.strength_loadings if limit.clause else service)
            self._add(limit.name, mesh.table.ids, partial(_utilisation, limit), applies, limit)
        for freedom, axis in enumerate(mesh.axes):
            column = mesh.nodes.numbers[f"max_u{axis}"]
            applies = column.given & (mesh.dofs[freedom] >= 0) & service & (SIGNS != 0)
            value = partial(self._movement, freedom, cells(column))
            self._add(f"u{axis}", mesh.nodes.ids, value, applies)
        self._totals, self._picks = self._total_terms(), self._response_terms()

    def add_named(self, name: str) -> int:
        """One more limit, whose value comes from elsewhere. It returns the row."""
        self._named.append(name)
        self.count += 1
        return self.count - 1

    def named(self, name: str, loading: int) -> str:
        return f"{name} ({self.mesh.loadings[loading].name})" if self._several else name

    def summed(self) -> Sum:
        return Sum([*self._totals, *self._picks, *(f.term for f in self.families)], self.count)

    def loadings(self) -> Indices:
        """The one loading whose displacements each row depends on, or -1."""
        loadings = np.full(self.count, -1, dtype=np.intp)
        for term in [*self._picks, *(family.term for family in self.families)]:
            loadings[term.into] = _loadings(term)
        return loadings

    @property
    def strength(self) -> list[Family]:
        return [family for family in self.families if family.limit and family.limit.clause]

    def limit_names(self) -> list[str]:
        cases = [self.named("", loading) for loading in range(len(self.mesh.loadings))]
        return [
            f"{family.name} {family.ids[subject]}{cases[loading]}"
            for family in self.families
            for subject, loading in zip(
                family.subjects.tolist(), family.loadings.tolist(), strict=True
            )
        ] + self._named

    def worst_by_element(self, values: Vector) -> Vector:
        """NaN for an element with no limit."""
        worst = np.full(len(self.mesh.table), np.nan)
        for family in self.families:
            if family.limit:
                np.fmax.at(worst, family.subjects, np.maximum(values[family.term.into], 0))
        return worst

    def powers(self) -> list[np.ndarray]:
        """How each row scales with the sizes, where no load depends on them."""
        responses = [1.0 if r.kind in ("weight", "volume") else -1.0 for r in self.responses]
        limits = [
            np.full(f.term.take.size, f.limit.power if f.limit else -1) for f in self.families
        ]
        return [np.array(responses), *limits]

    def _add(
        self,
        name: str,
        ids: Sequence[str],
        value: Callable[[TrialState], Number],
        applies: Mask,
        limit: Limit | None = None,
    ) -> None:
        take = np.flatnonzero(applies)
        if take.size:
            term = Term(value, applies.shape, take, self.count + np.arange(take.size))
            self.families.append(Family(name, ids, term, limit))
            self.count += take.size

    def _displacement(self, freedom: int, trial: TrialState) -> Number:
        return self._displacements.at(trial.unknowns)[freedom]

    def _movement(self, freedom: int, allowed: Cells, trial: TrialState) -> Number:
        return self._displacement(freedom, trial) * (SIGNS / trial.unknowns(allowed))

    def _total_terms(self) -> list[Term]:
        totals = {"weight": _weight, "volume": _volume}
        count = len(self.mesh.table)
        return [
            Term(totals[response.kind], (count,), np.arange(count), np.full(count, row))
            for row, response in enumerate(self.responses)
            if response.kind in totals
        ]

    def _response_terms(self) -> list[Term]:
        mesh = self.mesh
        terms = [self._picked("stress", mesh.table.ids, _stress)]
        for freedom, axis in enumerate(mesh.axes):
            value = partial(self._displacement, freedom)
            terms.append(self._picked(f"u{axis}", mesh.nodes.ids, value))
        return terms

    def _picked(self, kind: str, ids: Sequence[str], value: Callable[[TrialState], Number]) -> Term:
        asked = {row: r for row, r in enumerate(self.responses) if r.kind == kind}
        places = {name: place for place, name in enumerate(ids)} if asked else {}
        loadings = self.mesh.loadings
        take = [
            loadings.index(of_response(self.mesh.structure, r)) * len(ids) + places[r.subject]
            for r in asked.values()
        ]
        shape = (len(loadings), len(ids))
        return Term(value, shape, np.array(take, np.intp), np.array(list(asked), np.intp))


def _loadings(term: Term) -> Indices:
    return term.take // term.shape[-1] % term.shape[-2]


def _utilisation(limit: Limit, trial: TrialState) -> Number:
    return limit.utilisation(trial.elements, trial.actions)


def _stress(trial: TrialState) -> Number:
    return trial.elements.stress(trial.actions)


def _volume(trial: TrialState) -> Number:
    return trial.elements.volume


def _weight(trial: TrialState) -> Number:
    return trial.elements.density * trial.elements.volume
