"""Python functions, as `scipy.optimize.minimize` takes them, as a problem and its program."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from structtui.arrays import Matrix, Vector
from structtui.errors import InputError
from structtui.model.differences import Undifferentiable, difference_jacobian
from structtui.model.scaling import variable_scales
from structtui.problem.problem import Document, Problem
from structtui.runs.evaluation_cache import CachedEvaluation, EvaluationCache

_UNDEFINED = (ArithmeticError, ValueError)
"""What `math` raises outside a function's domain: a design to step back from."""
_CENTRAL_STEP = 1e-5
_NEIGHBOUR = 1e-3
"""Of a variable's size: a design no further off is a step of a difference."""


@dataclass(frozen=True)
class _Part:
    """The objective or a constraint: a function of x to one value or several, and their limits."""

    name: str
    function: Callable[[Vector], Any]
    jacobian: Callable[[Vector], Any] | None
    lower: ArrayLike = -np.inf
    upper: ArrayLike = np.inf

    def values(self, x: Vector) -> Vector:
        return np.array(self.function(x.copy()), dtype=float).ravel()


class Functions:
    """The objective and constraints. Each is called at the start, to count its values."""

    def __init__(
        self,
        fun: Callable[..., Any],
        x0: ArrayLike,
        args: object,
        jac: Callable[..., Any] | bool | str | None,
        bounds: Any,
        constraints: Any,
    ) -> None:
        start = np.atleast_1d(np.array(x0, dtype=float))
        if start.ndim != 1 or not start.size or not np.isfinite(start).all():
            raise InputError("x0 must be one finite number, or a flat list of them")
        self.lower, self.upper = _bounds(bounds, start.size)
        self.start = start.clip(self.lower, self.upper)
        self.parts = [_objective(fun, jac, args if isinstance(args, tuple) else (args,))]
        self.parts += [_constraint(each, place) for place, each in enumerate(_listed(constraints))]
        self.at_start = [part.values(self.start) for part in self.parts]
        if self.at_start[0].size != 1:
            raise InputError(f"fun must return one number, not {self.at_start[0].size}")

    def violation(self, outputs: Vector) -> float:
        """The most by which a constraint is broken, in its own units."""
        ends = [
            _spread(part.lower, part.upper, values.size, part.name)
            for part, values in zip(self.parts, self.at_start, strict=True)
        ]
        lows, highs = map(np.concatenate, zip(*ends, strict=True))
        return float(np.maximum(lows - outputs, outputs - highs).max(initial=0))

    def document(self, title: str) -> Document:
        ranges = np.c_[self.start, self.lower, self.upper].tolist()
        variables = {
            f"x{place}": {"start": start}
            | {key: bound for key, bound in (("min", low), ("max", high)) if np.isfinite(bound)}
            for place, (start, low, high) in enumerate(ranges)
        }
        limits = dict(self._limits())
        return {
            "title": title,
            "notes": "Solved from Python with structtui.minimize.",
            "variables": variables,
            "analysis": {"outputs": list(limits)},
            "objective": {"minimize": "f"},
            "constraints": {name: text for name, text in limits.items() if text},
        }

    def _limits(self) -> Iterator[tuple[str, str]]:
        """Each output's name, and the constraint on it if there is one."""
        for part, values in zip(self.parts, self.at_start, strict=True):
            lows, highs = _spread(part.lower, part.upper, values.size, f"the limits of {part.name}")
            for row, (low, high) in enumerate(np.c_[lows, highs].tolist()):
                name = part.name if values.size == 1 else f"{part.name}_{row}"
                yield name, _comparison(name, low, high)


class FunctionProgram:
    """The functions as a `Program`. An exception that is no mere undefined point ends the run."""

    def __init__(self, functions: Functions, problem: Problem) -> None:
        assert problem.outside
        self.raised: Exception | None = None
        self.cache = EvaluationCache(None)
        self.functions = functions
        self._names = [variable.name for variable in problem.variables]
        self._outputs = problem.outside.outputs
        self._scale = variable_scales(list(problem.variables))
        self._singles: dict[bytes, Vector] = {}
        self._gradients: dict[bytes, Vector] = {}
        # Enough for the last few gradients, and the final check that follows them.
        self._recent: deque[tuple[Vector, float]] = deque(maxlen=6 * len(self._names) + 1500)

    def at(self, x: Vector) -> tuple[Vector, float]:
        """The gradient and the violation at a design of the run, from the calls that it made."""
        outputs, gradient = self._singles.get(x.tobytes()), self._gradients.get(x.tobytes())
        if outputs is None:
            return np.full(x.size, np.nan), np.nan
        gradient = self._differenced(x, outputs[0]) if gradient is None else gradient
        return gradient, self.functions.violation(outputs)

    def _differenced(self, x: Vector, value: float) -> Vector:
        """Through the nearest design on each side. NaN for a variable that was not stepped."""
        sides: list[dict[bool, tuple[float, float]]] = [{} for _ in x]
        reach = _NEIGHBOUR * np.maximum(np.abs(x), self._scale)
        for other, found in self._recent:
            if (moved := np.flatnonzero(other != x)).size == 1:
                column, step = moved[0], (other - x)[moved[0]]
                if abs(step) < abs(sides[column].get(step > 0, [reach[column]])[0]):
                    sides[column][step > 0] = step, (found - value) / step
        return np.array([_slope(*side.values()) for side in sides])

    def outputs(self, designs: Sequence[Mapping[str, float]]) -> list[Vector | str]:
        answers = [self._answer(self._x(design)) for design in designs]
        for design, answer in zip(designs, answers, strict=True):
            if not isinstance(answer, str):
                self._recent.append((self._x(design), answer[0]))
        # The workbench needs the designs of the log, and those never come in a batch.
        if len(designs) == 1 and not isinstance(answers[0], str):
            self._singles[self._recent[-1][0].tobytes()] = answers[0]
            outputs = dict(zip(self._outputs, answers[0].tolist(), strict=True))
            self.cache.add(CachedEvaluation(dict(designs[0]), outputs=outputs))
        return answers

    def slopes(self, design: Mapping[str, float]) -> Matrix | None:
        parts, x = self.functions.parts, self._x(design)
        if parts[0].jacobian is None:
            return None
        sizes = [values.size for values in self.functions.at_start]
        try:
            slopes = np.vstack([self._slopes(p, x, n) for p, n in zip(parts, sizes, strict=True)])
        except Exception as error:
            raise self._failure(error) from error
        self._gradients[x.tobytes()] = slopes[0].copy()
        return slopes

    def _x(self, design: Mapping[str, float]) -> Vector:
        return np.array([design[name] for name in self._names])

    def _answer(self, x: Vector) -> Vector | str:
        functions = self.functions
        try:
            at_start = np.array_equal(x, functions.start)
            parts = functions.at_start if at_start else [part.values(x) for part in functions.parts]
        except _UNDEFINED as error:
            return f"a function raised {type(error).__name__}: {error}"
        except Exception as error:
            raise self._failure(error) from error
        values = np.concatenate(parts)
        if values.size != len(self._outputs):
            raise InputError("a function returned more or fewer values than it did at x0")
        if not np.isfinite(values).all():
            place = np.argmin(np.isfinite(values))
            return f"{self._outputs[place]} is {values[place]}"
        return values

    def _slopes(self, part: _Part, x: Vector, rows: int) -> Matrix:
        if part.jacobian is None:
            return self._differences(part, x)
        given = part.jacobian(x.copy())
        slopes = np.array(given.toarray() if hasattr(given, "toarray") else given, dtype=float)
        if np.squeeze(slopes).shape != np.squeeze(np.empty((rows, x.size))).shape:
            cause = f"the jac of {part.name} has the shape {slopes.shape}, not {(rows, x.size)}"
            raise InputError(cause)
        return slopes.reshape(rows, x.size)

    def _differences(self, part: _Part, x: Vector) -> Matrix:
        """For a constraint without a `jac`, which would otherwise waste the objective's."""

        def values(scaled: Vector) -> Vector | None:
            try:
                found = part.values(scaled * scale)
            except _UNDEFINED:
                return None
            return found if np.isfinite(found).all() else None

        lower, upper = self.functions.lower, self.functions.upper
        scale = self._scale
        # A fixed variable needs no slope, but must have room for a step.
        room = np.where(lower == upper, np.inf, 0)
        bounds = (lower - room) / scale, (upper + room) / scale
        try:
            slopes = difference_jacobian(
                lambda designs: list(map(values, designs)), x / scale, bounds, _CENTRAL_STEP, True
            )
        except Undifferentiable as error:
            raise InputError(f"{part.name} has no slope along x{error.column}") from None
        return slopes / scale

    def _failure(self, error: Exception) -> InputError:
        """The driver records this as the verdict; the caller then gets the original."""
        self.raised = error
        return InputError(f"a function raised {type(error).__name__}: {error}")


def _slope(*chords: tuple[float, float]) -> float:
    """Of the line or parabola with these steps and the slopes of their chords."""
    if len(chords) < 2:
        return chords[0][1] if chords else np.nan
    (step, chord), (other_step, other_chord) = chords
    return (chord * other_step - other_chord * step) / (other_step - step)


def _objective(fun: Callable[..., Any], jac: Any, args: tuple[Any, ...]) -> _Part:
    if jac is not True:
        return _Part("f", _given(fun, args), _given(jac, args) if callable(jac) else None)
    latest: dict[bytes, Any] = {}

    def both(x: Vector) -> Any:
        if (key := x.tobytes()) not in latest:
            latest.clear()
            latest[key] = fun(x, *args)
        return latest[key]

    return _Part("f", lambda x: both(x)[0], lambda x: both(x)[1])


def _constraint(given: Any, place: int) -> _Part:
    """SciPy's classes are known by their attributes, which saves importing `scipy.optimize`."""
    name = f"c{place}"
    if hasattr(given, "A"):
        return _Part(name, lambda x: given.A @ x, lambda _: given.A, given.lb, given.ub)
    if hasattr(given, "fun"):
        jacobian = given.jac if callable(given.jac) else None
        return _Part(name, given.fun, jacobian, given.lb, given.ub)
    kind = str(given.get("type")).lower() if isinstance(given, Mapping) else None
    if kind not in ("eq", "ineq") or not callable(given.get("fun")):
        forms = "LinearConstraint, a NonlinearConstraint, or a dict of 'type' (eq, ineq) and 'fun'"
        raise InputError(f"constraints[{place}] must be a {forms}")
    args, jac = tuple(given.get("args", ())), given.get("jac")
    jacobian = _given(jac, args) if callable(jac) else None
    return _Part(name, _given(given["fun"], args), jacobian, 0, 0 if kind == "eq" else np.inf)


def _given(function: Callable[..., Any], args: tuple[Any, ...]) -> Callable[[Vector], Any]:
    return lambda x: function(x, *args)


def _listed(constraints: Any) -> list[Any]:
    single = isinstance(constraints, Mapping) or hasattr(constraints, "lb")
    return [constraints] if single else list(constraints or ())


def _bounds(bounds: Any, count: int) -> tuple[Vector, Vector]:
    if bounds is None:
        lower, upper = -np.inf, np.inf
    elif hasattr(bounds, "lb"):
        lower, upper = bounds.lb, bounds.ub
    else:
        try:
            lower, upper = np.array([(low, high) for low, high in bounds], dtype=float).T
        except (TypeError, ValueError):
            raise InputError("bounds must be a Bounds, or a (min, max) for each variable") from None
    return _spread(lower, upper, count, "the bounds")


def _spread(lower: Any, upper: Any, count: int, what: str) -> tuple[Vector, Vector]:
    try:
        low, high = (np.broadcast_to(np.array(side, dtype=float), count) for side in (lower, upper))
    except ValueError:
        raise InputError(f"{what} must be one number or {count}, on each side") from None
    # None has become NaN.
    low, high = np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
    if ((low > high) | (low == np.inf) | (high == -np.inf)).any():
        raise InputError(f"{what} leave no room: a lower one is above its upper one, or infinite")
    return low, high


def _comparison(name: str, low: float, high: float) -> str:
    if low == high:
        return f"{name} == {low!r}"
    if low == -np.inf:
        return "" if high == np.inf else f"{name} <= {high!r}"
    return f"{name} >= {low!r}" if high == np.inf else f"{low!r} <= {name} <= {high!r}"
