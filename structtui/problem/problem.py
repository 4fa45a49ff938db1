"""A checked, immutable problem."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from structtui.errors import Fault, KeyPath
from structtui.problem.editing.documents import Document
from structtui.problem.formulas.formula import Comparison, Formula
from structtui.problem.structure import Catalogue, Structure

Design = Mapping[str, float | str]
"""A value for each variable, as users write it: a number, or a section's name."""


@dataclass(frozen=True, slots=True)
class Variable:
    """A catalogue variable is the integer position of a section; only users see its name."""

    name: str
    start: float
    lower: float = -math.inf
    upper: float = math.inf
    integer: bool = False
    values: tuple[float, ...] = ()
    """The allowed values within the bounds, rising."""
    catalogue: Catalogue | None = None
    is_size: bool = False
    """Whether it is, by itself, the size of some member or the thickness at some node."""

    @property
    def discrete(self) -> bool:
        return self.integer or bool(self.values)

    @property
    def fixed(self) -> bool:
        return self.lower == self.upper

    def shown(self, value: float) -> float | str:
        return self.catalogue.sections[round(value)] if self.catalogue else value


@dataclass(frozen=True, slots=True)
class Constraint:
    name: str
    text: str
    comparisons: tuple[Comparison, ...]
    """Two for a range."""


@dataclass(frozen=True)
class OutsideAnalysis:
    command: tuple[str, ...]
    """Empty where Python functions supplied the outputs."""
    outputs: tuple[str, ...]
    timeout: float | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    name: str
    title: str
    notes: str
    parameters: Mapping[str, float]
    variables: tuple[Variable, ...]
    definitions: Mapping[str, Formula]
    """Each comes after those that it uses."""
    objective: Formula
    maximize: bool
    constraints: tuple[Constraint, ...]
    structure: Structure | None
    outside: OutsideAnalysis | None
    solver: Mapping[str, Any]
    """The `[solver]` table as written; the methods check it."""
    warnings: tuple[Fault, ...]
    document: Document
    """All of it, with every table written in, so that it can be rebuilt without any file."""
    file: Path | None
    fault: Callable[[KeyPath, str], Fault]
    """Places a cause at a key of the problem, with its file and line where they are known."""
    sources: tuple[Path, ...] = ()
    """Every file that it was read from."""
