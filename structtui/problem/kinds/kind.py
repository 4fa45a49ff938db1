"""All that is known of a kind of structure before it is analysed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from structtui.problem.fields import Fields


class Freedom(NamedTuple):
    """One way in which a node can move."""

    name: str
    """As `fix` has it."""
    load: str
    """The column of the load along it, and the heading of its reaction."""
    movement: str
    """The heading of its displacement."""
    rotation: bool = False

    @property
    def spring(self) -> str:
        """The column of a node's spring along it."""
        return f"k{self.name}"


def translations(axes: str) -> tuple[Freedom, ...]:
    return tuple(Freedom(axis, f"f{axis}", f"u{axis}") for axis in axes)


def held_freedoms(fix: str, freedoms: Sequence[Freedom]) -> list[Freedom] | None:
    """Those that a `fix` holds, or None if it cannot be read. A lone `r` holds every rotation."""
    fix = fix.strip().lower()
    if fix in ("fixed", "pinned", "free"):
        return [f for f in freedoms if fix == "fixed" or (fix == "pinned" and not f.rotation)]
    rotations = [freedom.name for freedom in freedoms if freedom.rotation]
    names = set(re.findall(r"r[xyz]*|[^\s,]" if len(rotations) > 1 else r"[^\s,]", fix))
    if not names <= {*"xyz", *rotations, *(name[0] for name in rotations)}:
        return None
    return [f for f in freedoms if f.name in names or (f.rotation and "r" in names)]


@dataclass(frozen=True, eq=False)
class Kind:
    """The checker, the editor, the drawings and the reports follow from this."""

    name: str
    tables: Mapping[str, Fields]
    options: Fields
    """Its keys, other than its tables and the defaults of their columns."""
    freedoms: Mapping[int, tuple[Freedom, ...]]
    """By the number of dimensions; translations come first."""
    size_column: str
    size_prefix: str
    """A row's own size variable is named by this and its id."""
    sized_table: str = "members"
    element_table: str = "members"
    strength_limits: tuple[str, ...] = ("max_stress",)
    movement_limits: tuple[str, ...] = ("max_ux", "max_uy", "max_uz")
    end_forces: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    """By the number of dimensions, the forces on one end of a member that bends."""

    @property
    def size_columns(self) -> set[str]:
        """Of the checked table. A section's position in its catalogue is in `size`."""
        return {self.size_column, "size"}

    @property
    def element(self) -> str:
        """What one row of the element table is called."""
        return self.element_table.removesuffix("s")

    @property
    def corners(self) -> tuple[str, ...]:
        """The columns that name an element's nodes."""
        columns = self.tables[self.element_table].values()
        return tuple(column.name for column in columns if column.kind == "link")

    @property
    def is_surface(self) -> bool:
        """Whether its elements are areas with a thickness, not lines with an area."""
        return len(self.corners) > 2

    @property
    def drawn_size(self) -> str:
        return "thickness" if self.is_surface else "area"

    @property
    def shared_fields(self) -> Fields:
        """The columns that may be given beside the tables, for every row."""
        columns = (column for table in self.tables.values() for column in table.values())
        return {column.name: replace(column, required=False) for column in columns if column.shared}
