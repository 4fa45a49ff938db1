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
from structtui.methods.first_phase import reach_feasible
from structtui.methods.method import Ending, Iterate, Method, Search
from structtui.methods.scope import dense
from structtui.methods.settings import GRADIENTS, Settings, budgets, tolerance
from structtui.model.protocol import Model, Point

_Ask = Callable[[str, Vector], Any]
_PROHIBITIVE = 1e20
"""The objective of an undefined design, from which SLSQP's line search steps back."""


class _Abandoned(Exception):
    """Unwinds `minimize` when no more answers will come."""


def _search(model: Model, point: Point, settings: Settings) -> Search:
    solve = partial(_minimize, model, point, settings["tolerance"])
    with closing(_questions(solve)) as questions:
        kind, subject = next(questions)
        while kind != "result":
            trial = model.evaluate(subject)
            # SLSQP asks for a gradient only at a design that its line search has accepted.
            if kind == "gradient" and trial and (trial.x != point.x).any():
                yield _iterate(point, trial)
                point = trial
            kind, subject = questions.send(_answer(model, kind, trial, point))
    if isinstance(subject, Exception):
        raise subject
    if (last := model.evaluate(subject.x)) and (last.x != point.x).any():
        yield _iterate(point, last)
        point = last
    point = yield from reach_feasible(model, point)
    if not point.feasible:
        return Ending("infeasible", f"SciPy says: {subject.message}")
    return Ending("converged" if subject.success else "stalled", f"SciPy says: {subject.message}")


def _iterate(before: Point, point: Point) -> Iterate:
    distance = float(np.abs(point.x - before.x).max())
    return Iterate(point, f"step {distance:.2g}", {"step": distance})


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
