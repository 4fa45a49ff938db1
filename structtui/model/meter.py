"""Counts and times the work of a run, so that no method can get them wrong."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from hashlib import blake2b

from structtui.arrays import Vector


def fingerprint(x: Vector) -> bytes:
    return blake2b((x + 0.0).tobytes(), digest_size=12).digest()  # adding 0.0 turns -0.0 into 0.0


@dataclass
class EvaluationCounter:
    """One kind of work: the distinct designs it was done at, and the time it took."""

    designs: set[bytes] = field(default_factory=set)
    seconds: float = 0.0
    counting: bool = True

    @property
    def count(self) -> int:
        return len(self.designs)

    @contextmanager
    def at(self, x: Vector) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        finally:
            if self.counting:
                self.designs.add(fingerprint(x))
                self.seconds += time.perf_counter() - began
