"""The texts that fill a range of cells: one value, or a series such as 0, 2.5, 5 or T1, T2, T3."""

import re
from collections.abc import Sequence

from structtui.errors import InputError
from structtui.formatting import number
from structtui.problem.files.numerals import read_number

_NUMBERED = re.compile(r"([A-Za-z_]+)(\d{1,9})")
_DIGITS = 12


def step_of(cells: Sequence[str]) -> str:
    """What the first two cells suggest."""
    first, second = (_parts(text) for text in [*cells, "", ""][:2])
    if first and second and first[0] == second[0]:
        return number(second[1] - first[1], _DIGITS)
    return "0"


def series(first: str, step: str, count: int) -> list[str]:
    by = read_number(step or "0")
    if by is None:
        raise InputError(f"the step is a number, not '{step}'")
    if not by:
        return [first] * count
    if (parts := _parts(first)) is None:
        raise InputError(
            "a series starts at a number, or a name that ends in one; a step of 0 copies"
        )
    prefix, start = parts
    # Rounded to the step, so that a series through 0 does not give 1e-17 there.
    values = (
        round(start / abs(by) + place * by / abs(by), _DIGITS) * abs(by) for place in range(count)
    )
    return [prefix + number(value, _DIGITS) for value in values]


def _parts(text: str) -> tuple[str, float] | None:
    if found := _NUMBERED.fullmatch(text):
        return found[1], int(found[2])
    value = read_number(text)
    return None if value is None else ("", value)
