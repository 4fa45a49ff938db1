"""A parsed formula. It is kept in postfix order, so nothing that walks one needs recursion."""

from dataclasses import dataclass
from typing import NamedTuple


class Name(NamedTuple):
    """A parameter, variable, definition, or output of an outside analysis."""

    name: str


class Response(NamedTuple):
    """A result of the structure: weight, volume, ux, uy, uz, stress, frequency or buckling_factor.

    `subject` is the id of a node, member or element, or a mode's number from 1. `case` is a load
    case or combination, and empty where the formula need not name one.
    """

    kind: str
    subject: str = ""
    case: str = ""


class Apply(NamedTuple):
    """A key of `OPERATIONS`, applied to the values before it.

    `min` and `max` of many arguments are written as a chain of pairs.
    """

    operation: str


Step = float | Name | Response | Apply


@dataclass(frozen=True, slots=True)
class Formula:
    text: str
    steps: tuple[Step, ...]

    @property
    def names(self) -> set[str]:
        return {step.name for step in self.steps if isinstance(step, Name)}

    @property
    def responses(self) -> list[Response]:
        return [step for step in self.steps if isinstance(step, Response)]


@dataclass(frozen=True, slots=True)
class Comparison:
    """`lesser <= greater`, or with `equal`, `lesser == greater` in the order written."""

    lesser: Formula
    greater: Formula
    equal: bool = False
