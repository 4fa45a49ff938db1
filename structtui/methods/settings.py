"""A setting is declared once; the pane, `--set`, `[solver]` and the manual all derive from that."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from structtui.errors import suggestion

Value = int | float | str
Settings = Mapping[str, Any]
"""A checked value for every setting of one method."""


@dataclass(frozen=True)
class Setting:
    """One option of a method. It has the type of its default; a word is one of `choices`."""

    name: str
    default: Value
    meaning: str
    low: float = 0
    high: float = math.inf
    choices: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        if self.choices:
            return ", ".join(self.choices)
        return (
            f"{self.low:g} or more" if self.high == math.inf else f"{self.low:g} to {self.high:g}"
        )

    def parse(self, given: object) -> Value:
        """The value of typed text or of a file's entry. Raises ValueError with the cause."""
        text = str(given).strip()
        if self.choices:
            if text not in self.choices:
                hint = suggestion(text, self.choices)
                raise ValueError(f"{self.name} is one of {self.allowed}, not '{text}'{hint}")
            return text
        whole = isinstance(self.default, int)
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        within = math.isfinite(number) and self.low <= number <= self.high
        if not within or (whole and not number.is_integer()):
            kind = "a whole number" if whole else "a number"
            raise ValueError(f"{self.name} is {kind}, {self.allowed}, not '{text}'")
        return int(number) if whole else number


def budgets(max_iterations: int, max_seconds: float = 0.0) -> tuple[Setting, ...]:
    """What every method takes, and the driver enforces."""
    return (
        Setting("max_iterations", max_iterations, "Stop after this many iterations"),
        Setting("max_analyses", 1_000_000, "Stop after this many analyses", low=1),
        Setting("max_seconds", max_seconds, "Stop after this long; 0 is no limit"),
    )


def tolerance(default: float = 1e-6) -> Setting:
    return Setting("tolerance", default, "Relative change at which the method ends", 1e-14, 0.1)


GRADIENTS = Setting(
    "gradients",
    "exact",
    "Exact derivatives, or differences at one or two analyses a variable",
    choices=("exact", "forward", "central"),
)
