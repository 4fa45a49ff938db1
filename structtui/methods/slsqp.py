"""SciPy's SLSQP (Kraft's code), as a second opinion under the same log and final check.

SciPy calls us back, whereas the driver pulls iterates. So `minimize` runs in a thread that only
ever asks questions and waits for the answers. All analyses happen in the caller's thread, and
closing the generator ends the other one.
"""

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from functools import partial
from queue import SimpleQueue
from threading import Thread
from typing import Any

import numpy as np

from structtui.arrays import Vector
from structtui.methods.method import Ending, Iterate, Method, Search
from structtui.methods.settings import GRADIENTS, Settings, budgets, tolerance
from structtui.methods.shared.applicability import dense
from structtui.methods.shared.restoration import FAR_OUTSIDE, reach_feasible
from structtui.model.protocol import Model, Point

_Ask = Callable[[str, Vector], Any]
_MOST_IDLE = 4
_PROHIBITIVE = 1e20
"""The objective of an undefined design, from which SLSQP's line search steps back."""


class _Abandoned(Exception):
    """Unwinds `minimize` when no more answers will come."""


def _search(model: Model, start: Point, settings: Settings) -> Search:
    point, ending = yield from _follow(model, start, settings["tolerance"])
    broke_down = point.violation > FAR_OUTSIDE
    point = yield from reach_feasible(model, point)
    if broke_down and point.feasible:
        point, ending = yield from _follow(model, point, settings["tolerance"])
        point = yield from reach_feasible(model, point)
    return ending if point.feasible else Ending("infeasible", ending.message)


def _follow(
    model: Model, point: Point, tolerance: float
) -> Generator[Iterate, None, tuple[Point, Ending]]:
    idle = 0
    with closing(_questions(partial(_minimize, model, point, tolerance))) as questions:
        kind, subject = next(questions)
        # SLSQP goes on for ever if rounding keeps the violation above its tolerance.
        while idle < _MOST_IDLE:
            if isinstance(subject, Exception):
                raise subject
            trial = model.evaluate(subject.x if kind == "result" else subject)
            # It asks for a gradient only at a design that its line search has accepted.
            if trial and kind in ("gradient", "result"):
                distance = float(np.abs(trial.x - point.x).max())
                idle, point = idle + 1 if distance < 1e-9 else 0, trial
                if distance:
                    yield Iterate(point, f"step {distance:.2g}", {"step": distance})
            if kind == "result":
                message = f"SciPy says: {subject.message}"
                return point, Ending("converged" if subject.success else "stalled", message)
            kind, subject = questions.send(_answer(model, kind, trial, point))
    return point, Ending("converged", "its steps no longer change the design")


def _answer(model: Model, kind: str, trial: Point | None, accepted: Point) -> Any:
    point = trial or accepted
    if kind == "objective":
        return point.f if trial else _PROHIBITIVE
    if kind == "gradient":
        return model.gradient(point)
    rows = np.flatnonzero(model.equality == kind.startswith("eq"))
    return -model.jacobian(point, rows) if kind.endswith("normals") else -point.c[rows]


def _minimize(model: Model, start: Point, tolerance: float, ask: _Ask) -> Any:
    from scipy.optimize import Bounds, minimize

    return minimize(
        partial(ask, "objective"),
        start.x.copy(),
        jac=partial(ask, "gradient"),
        method="SLSQP",
        bounds=Bounds(model.lower, model.upper),
        constraints=[
            {"type": kind, "fun": partial(ask, kind), "jac": partial(ask, f"{kind} normals")}
            for kind, rows in (("eq", model.equality), ("ineq", ~model.equality))
            if rows.any()
        ],
        options={"ftol": tolerance, "maxiter": 2**30},
    )


def _questions(solve: Callable[[_Ask], Any]) -> Generator[tuple[str, Any], Any, None]:
    """Yields what `solve` asks and takes the answer; at last yields its result or its error."""
    questions: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    answers: SimpleQueue[Any] = SimpleQueue()

    def ask(kind: str, x: Vector) -> Any:
        questions.put((kind, x.copy()))
        if (answer := answers.get()) is None:
            raise _Abandoned
        return answer

    def work() -> None:
        try:
            with suppress(_Abandoned):
                questions.put(("result", solve(ask)))
        except Exception as error:
            questions.put(("result", error))

    thread = Thread(target=work, name="slsqp", daemon=True)
    thread.start()
    try:
        while True:
            answers.put((yield questions.get()))
    finally:
        answers.put(None)
        thread.join()


METHOD = Method(
    "slsqp",
    "SciPy's SLSQP: a familiar second opinion, under the same final check",
    _search,
    (*budgets(1000), tolerance(1e-12), GRADIENTS),
    dense,
)
