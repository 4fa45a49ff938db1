"""A checked structure as columns of numbers, with defaults filled in and ids resolved."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from structtui.arrays import Indices, Mask, Vector
from structtui.problem.formulas.formula import Formula
from structtui.problem.kinds.kind import Freedom, Kind


@dataclass(frozen=True, eq=False)
class Column:
    """A number for each row: a constant, or one of the structure's inputs, or not given."""

    constants: Vector
    """NaN where the cell is an input or is not given."""
    inputs: Indices
    """Positions in `Structure.inputs`, or -1."""

    @property
    def nonzero(self) -> np.ndarray:
        """Where it is given, and is or may become something other than zero."""
        return self.given & (self.constants != 0)

    @property
    def given(self) -> np.ndarray:
        return (self.inputs >= 0) | ~np.isnan(self.constants)


@dataclass(frozen=True, eq=False)
class Table:
    """Every column of the table's kind is present, whether or not the file uses it.

    Shorthand is spelt out: `max_stress` of a truss lands in `max_tension` and `max_compression`,
    `max_displacement` in `max_ux`, `max_uy` and `max_uz`, and a group or a row's own variable in
    its size column (`area`, `thickness`, or `size` for a frame).
    """

    ids: tuple[str, ...]
    """Row numbers from 1, for a table without ids."""
    numbers: Mapping[str, Column]
    words: Mapping[str, tuple[str, ...]]
    """Empty strings where not given."""
    links: Mapping[str, Indices]
    """Rows of the table referred to (`from`, `node`, `n1`, ...); `case` counts in `cases`."""

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Sections in order of rising area, with properties in the problem's units."""

    name: str
    sections: tuple[str, ...]
    properties: Mapping[str, Vector]
    """Those of `PROPERTY_POWERS`; NaN where not known."""


@dataclass(frozen=True, eq=False)
class Structure:
    kind: Kind
    dimensions: int
    tables: Mapping[str, Table]
    inputs: tuple[Formula, ...]
    """The distinct cells that depend on variables. The structure is a function of these alone."""
    cases: tuple[str, ...]
    held: Mask
    """What the supports hold, by freedom and node."""
    combinations: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    service: tuple[str, ...] = ()
    self_weight: str | None = None
    min_frequencies: tuple[float, ...] = ()
    min_buckling: float | None = None
    stability: str = "first-order"
    format_1_rules: bool = False
    """Whether members are checked as they were in sessions of format 1."""
    gravity: float = 1.0
    code: str | None = None
    inch: float = 1.0
    """One inch in the problem's length unit."""
    ksi: float = 1.0
    """One ksi in its unit of stress."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Those that are stated, of force, length and weight."""
    catalogues: Mapping[str, Catalogue] = field(default_factory=dict)
    """By a member's `sections` word. That word is `brown-ang` where the member's `size` is a
    moment of inertia, a key here where `size` is a position in the catalogue, and empty where the
    member has `A`, `I` and `S`, or an `area`."""

    @property
    def freedoms(self) -> tuple[Freedom, ...]:
        return self.kind.freedoms[self.dimensions]

    @property
    def elements(self) -> Table:
        return self.tables[self.kind.element_table]

    def gives(self, *columns: str) -> bool:
        """Whether any row of any table has a value in any of these columns."""
        tables = [table.numbers for table in self.tables.values()]
        return any(table[name].given.any() for table in tables for name in columns if name in table)
