"""What `minimize` returns."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from typing import Any, Self

import numpy as np

from structtui.api.functions import FunctionProgram, Functions
from structtui.api.result import Result
from structtui.arrays import Vector
from structtui.runs.run import Run

_KEYS = ("x", "fun", "jac", "maxcv", "success", "status", "message", "nit", "nfev", "njev")


class Minimum(Result, Mapping[str, Any]):
    """A result that also has SciPy's names, as attributes and as keys."""

    def __init__(self, run: Run, program: FunctionProgram, notices: Sequence[str] = ()) -> None:
        super().__init__(run)
        self._functions: Functions | None = program.functions
        self._notices = tuple(notices)
        self._jac, self._maxcv = program.at(self.x)

    @property
    def x(self) -> Vector:
        return np.array(list(self.variables.values()), dtype=float)

    @property
    def jac(self) -> Vector:
        """The objective's gradient at `x`."""
        return self._jac.copy()

    @property
    def maxcv(self) -> float:
        """The most by which a constraint is broken, in its own units."""
        return self._maxcv

    @property
    def message(self) -> str:
        return "; ".join([self._run.message, *self._notices])

    fun = Result.objective
    nit = Result.iterations
    nfev = Result.analyses
    njev = Result.gradients
    constr_violation = maxcv

    def __getitem__(self, key: str) -> Any:
        if key not in _KEYS:
            raise KeyError(key)
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        return iter(_KEYS)

    def __len__(self) -> int:
        return len(_KEYS)

    # A mapping's own comparison would raise on its arrays.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __getstate__(self) -> dict[str, Any]:
        """Without the functions, which can seldom be pickled."""
        return self.__dict__ | {"_functions": None}

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __deepcopy__(self, _: object) -> Self:
        return copy(self)  # nothing in it can be changed
