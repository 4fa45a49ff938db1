"""The record of what an outside analysis answered, so that no evaluation is paid for twice.

A run and all its restarts share one cache. A fresh run starts a new one, because nothing can tell
whether the meshes and data that the program reads have changed since.
"""

import contextlib
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import msgspec

Inputs = Mapping[str, float | str]
"""What the program reads: the parameters and the variables."""
_Key = frozenset[tuple[str, float | str]]


class CachedEvaluation(msgspec.Struct, frozen=True, omit_defaults=True):
    inputs: dict[str, float | str]
    program: str = ""
    """A digest of the command and of the files that it names."""
    outputs: dict[str, float] = {}
    failure: str = ""
    stderr: str = ""


class EvaluationCache:
    """The evaluations, as append-only JSON Lines; with no path, only in this process."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._evaluations: dict[_Key, CachedEvaluation] = {}
        for evaluation in _read(path):
            self._keep(evaluation)

    @property
    def evaluations(self) -> list[CachedEvaluation]:
        return list(self._evaluations.values())

    def find(self, inputs: Inputs) -> CachedEvaluation | None:
        return self._evaluations.get(_key(inputs))

    def add(self, evaluation: CachedEvaluation) -> None:
        with self._lock:
            self._keep(evaluation)
            if self._path is None:
                return
            # The run's own log reports a full or read-only disk, and the run goes on.
            with contextlib.suppress(OSError):
                _append(self._path, msgspec.json.encode(evaluation))

    def extend(self, evaluations: Iterable[CachedEvaluation]) -> None:
        for evaluation in evaluations:
            if evaluation != self.find(evaluation.inputs):
                self.add(evaluation)

    def doubt_last_failures(self) -> None:
        """Failures with no success after them may have been an outage, such as a lost licence."""
        while self._evaluations and next(reversed(self._evaluations.values())).failure:
            self._evaluations.popitem()

    def _keep(self, evaluation: CachedEvaluation) -> None:
        key = _key(evaluation.inputs)
        self._evaluations.pop(key, None)  # so that the order is that of the latest calls
        self._evaluations[key] = evaluation


def _key(inputs: Inputs) -> _Key:
    return frozenset(inputs.items())


def _read(path: Path | None) -> Iterator[CachedEvaluation]:
    if path is None:
        return
    with contextlib.suppress(OSError), path.open("rb") as lines:
        for line in lines:
            # A line torn by a crash only means that its design is evaluated again.
            with contextlib.suppress(msgspec.DecodeError, UnicodeDecodeError):
                yield msgspec.json.decode(line, type=CachedEvaluation)


def _append(path: Path, line: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    with path.open("a+b", buffering=0) as file:
        if file.tell():
            file.seek(-1, 2)
            if file.read(1) != b"\n":
                line = b"\n" + line
        file.write(line + b"\n")
