"""Cells that are not under the heading that they were meant for."""

import re
from collections.abc import Iterator
from itertools import pairwise

from structtui.errors import Fault
from structtui.problem.fields import Field
from structtui.problem.files.grids import MERGED, Line
from structtui.problem.files.layout import Layout
from structtui.problem.findings import shown

_WHOLE = re.compile(r"[-+−]?[0-9]+")
_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?")
_DECIMALS = re.compile(r"[0-9]*[1-9][0-9]*([eE][-+]?[0-9]+)?")


def stray_cells(layout: Layout, separator: str, has_points: bool) -> Iterator[Fault]:
    """`has_points` if some number of the table shows that its decimal mark is a point."""
    yield from _under_no_name(layout)
    if separator:
        yield from _swallowed_rows(layout.body, separator)
    else:
        yield from _merged_across(layout)
    if separator == ",":
        yield from _split_numbers(layout, has_points)


def _under_no_name(layout: Layout) -> Iterator[Fault]:
    columns = layout.columns
    unnamed = [p for p, c in enumerate(columns) if c is None and p not in layout.ignored]
    for number, cells, _ in layout.body:
        stray = cells[len(columns) :] + [cells[p] for p in unnamed if p < len(cells)]
        if stray := [cell for cell in stray if cell not in ("", MERGED)]:
            hint = "; a cell that holds the separator goes in quotes"
            yield Fault(f"{shown(stray[0])} is under no column name{hint}", line=number)


def _swallowed_rows(lines: list[Line], separator: str) -> Iterator[Fault]:
    for number, cells, _ in lines:
        for cell in cells:
            if "\n" in cell and cell.partition("\n")[2].count(separator):
                yield Fault("a quotation mark is not closed on its line", line=number)


def _merged_across(layout: Layout) -> Iterator[Fault]:
    for number, cells, _ in layout.body:
        for column, cell in zip(layout.columns, cells, strict=False) if MERGED in cells else ():
            if column and cell == MERGED:
                cause = f"a cell is merged into column {column.name}; give each column its own"
                yield Fault(cause, line=number)
                break


def _split_numbers(layout: Layout, has_points: bool) -> Iterator[Fault]:
    """A comma within a number cuts it in two, and the rest lands in the next column."""
    width = layout.header.width
    even = any(line.width <= width for line in layout.body)
    for place, (column, following) in enumerate(pairwise(layout.columns)):
        if not (column and following and column.kind == "number"):
            continue
        spare = following.kind != "number"
        for number, cells, line_width in layout.body:
            rest, too_wide = cells[place + 1] if place + 1 < len(cells) else "", line_width > width
            if not rest[:1].isdigit() or not (spare or too_wide or rest[0] == "0"):
                continue
            if _is_split(cells[place], rest, following, too_wide and even, has_points):
                cause = (
                    f"{column.name}: {shown(rest)} may be the rest of {shown(cells[place])}, cut "
                    f"off by a comma; write one number with no comma, or else {cells[place]}.0"
                )
                yield Fault(cause, line=number)


def _is_split(first: str, rest: str, following: Field, too_wide: bool, has_points: bool) -> bool:
    out_of_place = too_wide or following.kind == "text"
    if _THOUSANDS.fullmatch(f"{first},{rest}"):
        unlike_its_own = (
            rest[0] == "0" if following.kind == "number" else "." in rest or rest == "000"
        )
        return out_of_place or unlike_its_own
    cut = _WHOLE.fullmatch(first) and _DECIMALS.fullmatch(rest)
    return bool(cut) and out_of_place and not has_points
