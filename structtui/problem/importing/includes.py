"""The lines of a model's file and of those that it includes, each with its place."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from structtui.errors import Fault, InputError
from structtui.problem import limits
from structtui.problem.files.decoding import decode, read_bytes
from structtui.problem.findings import shown

_DEEPEST, _MOST_INCLUDES = 32, 10_000


class Line(NamedTuple):
    text: str
    file: str
    number: int

    def refusal(self, cause: str) -> InputError:
        return InputError(Fault(cause, file=self.file, line=self.number))


Included = Callable[[Line, Iterator[Line]], str | None]
"""The name that a line includes, if it does. It may take more lines to find the name's end."""


class IncludingReader:
    """The limit on a file's size holds for all of them together, however often one is included."""

    def __init__(self, file: Path, included: Included) -> None:
        self.files = [file]
        self._included = included
        self._bytes = 0

    def __iter__(self) -> Iterator[Line]:
        return self._lines([self.files[0]])

    def _lines(self, chain: list[Path]) -> Iterator[Line]:
        name = str(chain[-1])
        texts = enumerate(self._text(chain[-1]).split("\n"), 1)
        lines = (Line(text, name, number) for number, text in texts if text)
        for line in lines:
            if (reference := self._included(line, lines)) is None:
                yield line
            else:
                self.files.append(self._find(reference, line, chain))
                yield from self._lines([*chain, self.files[-1]])

    def _text(self, file: Path) -> str:
        try:
            content = read_bytes(file)
            self._bytes += len(content)
            if self._bytes > limits.FILE_BYTES:
                size = f"{limits.FILE_BYTES // 10**6} MB"
                raise InputError(f"with its includes, the model is larger than the limit of {size}")
            return decode(content).text
        except InputError as error:
            fault = error.faults[0]
            raise InputError(Fault(fault.cause, file=str(file), line=fault.line)) from None

    def _find(self, reference: str, line: Line, chain: list[Path]) -> Path:
        name, what = reference.replace("\\", "/"), f"INCLUDE {shown(reference)}"
        try:
            places = (each.parent / name for each in (chain[-1], chain[0]))
            file = next((place for place in places if place.is_file()), None)
            loops = file is not None and any(map(file.samefile, chain))
        except (OSError, ValueError):
            file = None
        if file is None:
            raise line.refusal(f"{what}: there is no such file")
        if loops:
            raise line.refusal(f"{what} makes a loop: that file is already being read")
        if len(chain) > _DEEPEST or len(self.files) > _MOST_INCLUDES:
            most = f"{_MOST_INCLUDES:,} in all and {_DEEPEST} deep"
            raise line.refusal(f"{what}: there are more includes than the limit of {most}")
        return file
