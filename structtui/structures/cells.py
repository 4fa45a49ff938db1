"""Where the elements' numbers come from: constants, inputs or the state."""

from typing import Any, Literal

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.problem.structure import Column
from structtui.structures.jets import Jet, Number, value_of


class Cells:
    """An array of numbers, each a constant or one of the unknowns: the inputs, then the state."""

    __slots__ = ("constants", "places", "varies")

    def __init__(self, constants: Matrix | float, places: Indices) -> None:
        self.constants = constants
        """Zero where the number is an unknown."""
        self.places = places
        """Positions among the unknowns, or -1."""
        self.varies = bool((places >= 0).any())


def cells(column: Column, rows: Indices | None = None, default: float = np.nan) -> Cells:
    """A column at these rows. A cell that is not given, or a row of -1, takes the default."""
    constants = np.where(column.inputs >= 0, 0.0, np.where(column.given, column.constants, default))
    if rows is None:
        return Cells(constants, column.inputs)
    return Cells(np.append(constants, default)[rows], np.append(column.inputs, -1)[rows])


class Unknowns:
    """Values for the unknowns, and how many derivatives to carry by them."""

    def __init__(
        self,
        inputs: Vector,
        state: Vector | None = None,
        order: Literal[0, 1, 2] = 0,
        state_held: bool = False,
    ) -> None:
        self.inputs, self.input_count = inputs, inputs.size
        # The last entry is what a place of -1 reads.
        self.values = np.concatenate([inputs, () if state is None else state, (0.0,)])
        self.order = order
        self._state_held = state_held

    def __call__(self, source: Cells) -> Number:
        if not source.varies:
            return source.constants
        return self._seeded(self.values[source.places] + source.constants, source)

    def displacement(self, source: Cells) -> Number:
        values = self.values[source.places]
        return values if self._state_held else self._seeded(values, source)

    def _seeded(self, values: Matrix, source: Cells) -> Number:
        if not self.order:
            return values
        return Jet(values, {source: 1.0}, {} if self.order == 2 else None)


def gathered(number: Number, rows: Indices) -> Number:
    """For each element, the number of the element in `rows`. Both are by loading and element."""
    shape = np.shape(value_of(number))
    rows = np.broadcast_to(rows, shape)

    def taken(array: Any) -> Any:
        return np.take_along_axis(np.broadcast_to(array, shape), rows, axis=-1)

    if not isinstance(number, Jet):
        return taken(number)
    moved = {source: Cells(0.0, taken(source.places)) for source in number.first}
    first = {moved[source]: taken(slope) for source, slope in number.first.items()}
    second = number.second and {
        (moved[a], moved[b]): taken(s) for (a, b), s in number.second.items()
    }
    return Jet(taken(number.value), first, second)


def side_by_side(owners: Indices, items: Indices, count: int) -> Indices:
    """The items as (slot, owner), padded with -1, so that each slot can be handled at once."""
    order = np.argsort(owners, kind="stable")
    owners = owners[order]
    slots = np.arange(owners.size) - np.searchsorted(owners, owners)
    table = np.full((slots.max(initial=-1) + 1, count), -1, dtype=np.intp)
    table[slots, owners] = items[order]
    return table
