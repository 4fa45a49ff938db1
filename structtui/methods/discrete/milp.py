"""Mixed-integer linear programs, on HiGHS."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from structtui.arrays import Mask, Sparse, Vector

Limits = tuple[Vector | float, Vector | float]

_STDOUT = 1


def solve_milp(
    cost: Vector, rows: Sparse, limits: Limits, bounds: Limits, whole: Mask, **options: float
) -> Any:
    """SciPy's result: `x` is None if nothing was found, and `status` 0 if `x` is proved best."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    constraints = LinearConstraint(rows, *limits)
    with _silenced():
        return milp(
            cost,
            integrality=whole,
            bounds=Bounds(*bounds),
            constraints=constraints,
            options=options,
        )


@contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS now and then prints a debugging line, whatever its options, which would spoil JSON."""
    flush = ctypes.CDLL(None).fflush
    with Path(os.devnull).open("wb") as nowhere:
        kept = os.dup(_STDOUT)
        try:
            flush(None)
            os.dup2(nowhere.fileno(), _STDOUT)
            yield
        finally:
            flush(None)
            os.dup2(kept, _STDOUT)
            os.close(kept)
