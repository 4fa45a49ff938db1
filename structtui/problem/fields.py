"""The declaration of a key or a column, for the checker, the readers and the editor."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

FieldType = Literal[
    "id", "link", "word", "choice", "number", "formula", "text", "flag", "list", "table"
]


@dataclass(frozen=True, eq=False)
class Range:
    """The values that a number may take, with both ends allowed."""

    lower: float
    upper: float
    rule: str

    def excludes(self, values: Any) -> Any:
        return (values < self.lower) | (values > self.upper)


ANY = Range(-math.inf, math.inf, "")
POSITIVE = Range(sys.float_info.min, math.inf, "must be positive")
LIMIT = Range(sys.float_info.min, math.inf, "must be positive")
"""Only a limit may be `inf`, which stands for none."""
NOT_NEGATIVE = Range(0, math.inf, "cannot be negative")
FRACTION = Range(0, 1, "is a fraction of the length, from 0 to 1")
POISSON = Range(math.nextafter(-1, 0), 0.5, "must be above -1 and at most 0.5")


@dataclass(frozen=True)
class Field:
    """A key or a column. A `number` may be a formula, and a `word` is any name."""

    name: str
    kind: FieldType
    meaning: str
    choices: tuple[str, ...] = ()
    """The words of a `choice`."""
    required: bool = False
    default: float | str | None = None
    range: Range = ANY
    shared: bool = False
    """Whether it may be given once beside the tables, for every row."""
    general: str = ""
    """The column that stands in where this one is empty."""
    target: str = ""
    """The table whose ids a `link` holds."""


Fields = Mapping[str, Field]


def by_name(*fields: Field) -> Fields:
    return {field.name: field for field in fields}
