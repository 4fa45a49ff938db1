"""The governing strength check of each member or element, term by term."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from structtui.arrays import Vector
from structtui.structures.elements.element import TrialState
from structtui.structures.interface import CheckTerm, MemberCheck, Quantity
from structtui.structures.loadings import has_sway_imperfections
from structtui.structures.responses import Rows

_TIE = 1e-12
"""Of two checks whose ratios differ by less, the first is shown."""


class MemberChecks(Sequence[MemberCheck]):
    """In the table's order. Each is written out only when it is read: there may be 200,000."""

    def __init__(
        self, rows: Rows, trial: TrialState, values: Vector, notional: Sequence[Any]
    ) -> None:
        self._mesh, self._elements = rows.mesh, trial.elements
        count = len(rows.mesh.table)
        # A element that has no limit is shown under the loading that stresses it most.
        self._loadings = np.abs(trial.elements.stress(trial.actions)).argmax(axis=0)
        self._allowed = np.ones(count)
        self._ratios = np.full(count, np.nan)
        self._clauses = np.full(count, "", dtype=object)
        for family in rows.strength:
            assert family.limit
            ratios, subjects = values[family.term.into], family.subjects
            order = np.lexsort((-ratios, subjects))
            worst = order[np.diff(subjects[order], prepend=-1) > 0]
            worst = worst[~(ratios[worst] <= self._ratios[subjects[worst]] + _TIE)]
            clause: Any = family.limit.clause
            if callable(clause):
                clauses = np.broadcast_to(clause(trial.elements, trial.actions), family.term.shape)
                clause = clauses.flat[family.term.take[worst]]
            self._ratios[subjects[worst]] = ratios[worst]
            self._loadings[subjects[worst]] = family.loadings[worst]
            self._clauses[subjects[worst]] = clause
            allowed = family.limit.allowed(trial.elements) if family.limit.allowed else 1.0
            self._allowed[subjects[worst]] = np.broadcast_to(allowed, count)[subjects[worst]]
        shape, lines = (len(rows.mesh.loadings), count), trial.elements.quantities(trial.actions)
        symbol = "φ" if has_sway_imperfections(rows.mesh.structure) else "Ni/Yi"
        for axis, share in zip(rows.mesh.axes, notional, strict=False):
            meaning = f"share of the gravity load that is added along {axis}"
            lines.append(Quantity(f"{symbol}, {axis}", meaning, np.where(share, share, np.nan)))
        self._quantities = [
            (symbol, meaning, np.broadcast_to(numbers, shape)[self._loadings, np.arange(count)])
            for symbol, meaning, numbers in lines
        ]

    def __len__(self) -> int:
        return self._ratios.size

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[row] for row in range(len(self))[place]]
        return MemberCheck(
            member=self._mesh.table.ids[place],
            section=self._elements.section(place),
            size=float(self._elements.size[place] or self._elements.drawn_size()[place]),
            ratio=float(self._ratios[place] * self._allowed[place]) + 0.0,
            clause=str(self._clauses[place]),
            case=self._mesh.loadings[self._loadings[place]].name,
            allowed=float(self._allowed[place]),
            terms=tuple(
                CheckTerm(symbol, float(values[place]) + 0.0, meaning)
                for symbol, meaning, values in self._quantities
                if np.isfinite(values[place])
            ),
        )
