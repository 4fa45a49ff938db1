"""The one kind of error that users see: bad input, with its place and its cause."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

KeyPath = tuple[str | int, ...]
"""Keys from the top of a problem down to a value. Integers are rows, counted from 0."""


def printable(text: str, keep: str = "") -> str:
    """With control codes spelt out, so that a name from a file cannot drive the terminal."""
    return "".join(c if c.isprintable() or c in keep else repr(c)[1:-1] for c in text)


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong, or as a warning, doubtful."""

    cause: str
    path: KeyPath = ()
    file: str = ""
    line: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "cause", printable(self.cause, keep="\n"))

    @property
    def place(self) -> str:
        keys = "".join(
            f", row {key + 1}, " if isinstance(key, int) else f".{key}" for key in self.path
        )
        file = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return printable(": ".join(filter(None, [file, keys.replace(", .", ", ").strip("., ")])))

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class InputError(ValueError):
    """Input that cannot be used. It carries every fault found, not only the first."""

    def __init__(self, *faults: Fault | str, warnings: Iterable[Fault] = ()) -> None:
        self.warnings = tuple(warnings)
        self.faults = tuple(Fault(f) if isinstance(f, str) else f for f in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join([*map(str, self.faults), *(f"warning: {w}" for w in self.warnings)])


def suggestion(word: str, valid: Iterable[str]) -> str:
    """The end of a message that offers the nearest valid spelling, or nothing if none is near."""
    spellings = {name.casefold(): name for name in valid}
    near = difflib.get_close_matches(word.casefold(), spellings, n=1, cutoff=0.5)
    return f"; did you mean '{spellings[near[0]]}'?" if near else ""
