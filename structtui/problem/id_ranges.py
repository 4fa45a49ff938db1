"""Several ids in one cell of a load: `8-12`, `T1-T4` or `1, 3, 8-12`."""

import re
from collections.abc import Collection

_BETWEEN = re.compile(r"\s*[,;]\s*")
_RANGE = re.compile(r"(\D*?)(\d{1,9})\s*(?:-|–|\.\.)\s*\1(\d{1,9})")


def ids_in(cell: str, known: Collection[str]) -> list[str]:
    """The ids that a cell stands for, which need not all be known. An id stands for itself."""
    if cell in known:
        return [cell]
    items = filter(None, _BETWEEN.split(cell))
    return [name for item in items for name in _spread(item, known)] or [cell]


def _spread(item: str, known: Collection[str]) -> list[str]:
    if item in known or not (found := _RANGE.fullmatch(item)):
        return [item]
    prefix, first, last = found.groups()
    low, high = sorted((int(first), int(last)))
    if high - low >= len(known):  # Some id is missing, and the range may be huge.
        high = low + len(known)
    digits = len(first) if first.startswith("0") else 0
    return [f"{prefix}{number:0{digits}}" for number in range(low, high + 1)]
