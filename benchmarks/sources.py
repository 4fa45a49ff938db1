"""Our counts beside those that the methods' sources report, as a Markdown table."""

import tomllib
from collections.abc import Iterable, Iterator

from structtui.methods.registry import choose
from structtui.problem.examples import examples
from structtui.problem.load import load_problem
from structtui.problem.problem import Problem
from structtui.problem.validate import revise
from structtui.runs.driver import Driver
from structtui.runs.records import Iteration

Row = tuple[str, str, str, str, str]

NEAR = 0.005
PAPPAS = {1: 2088, 2: 266, 3: 622, 4: 4910, 5: 347, 6: 378, 7: 556, 8: 217, 10: 849}
TRUSSES = ("ten-bar", "twenty-five-bar", "seventy-two-bar")
PLATES = ("smith-4", "smith-9", "smith-16", "smith-25")
NEWTON = {"inner": "newton"}
AS_SMITH = {"penalty": "inverse", "line_search": "polynomial"}
SMITH = (
    ("slp", {}, "3, 5, 5, 5"),
    ("zoutendijk", {"push_off": "0.1"}, "7, 13, 22, –"),
    ("sumt", {"inner": "newton", **AS_SMITH}, "63, 70, 93, 91"),
    ("sumt", {"inner": "dfp", **AS_SMITH}, "60, 179, 256, 382"),
    ("sumt", {"inner": "stewart", **AS_SMITH}, "156, 880, 1690, –"),
    ("sumt", {"inner": "powell", **AS_SMITH}, "470, 2679, –, –"),
    ("sumt", {"inner": "newton", **AS_SMITH, "penalty": "q"}, "–"),
    ("sumt", {"inner": "dfp", **AS_SMITH, "penalty": "q"}, "–"),
)


def run(problem: Problem, method: str, **settings: str) -> Iterator[Iteration]:
    events = Driver(problem, choose(problem, method, settings)).events()
    return (event for event in events if isinstance(event, Iteration))


def optimum(name: str) -> float:
    return tomllib.loads(examples()[name].read_text(encoding="utf-8"))["reference"]["objective"]


def first_to_reach(name: str, goal: float, method: str, **settings: str) -> Iteration | None:
    """Like Smith, this counts a design scaled to its limits, which costs no analysis."""
    problem = load_problem(name)
    sense = -1 if problem.maximize else 1
    for iteration in run(problem, method, **settings):
        usable = iteration.objective if iteration.feasible else None
        objective = iteration.details.get("scaled_objective", usable)
        if objective is not None and sense * objective <= sense * goal:
            return iteration
    return None


def listed(counts: Iterable[int | None]) -> str:
    return ", ".join("–" if count is None else str(count) for count in counts)


def booth() -> Iterator[Row]:
    for name, method, goal, his in (
        ("booth-banana", "bfgs", 4.002, "66"),
        ("booth-beam", "mfd", 6637.5, "56"),
    ):
        for gradients in ("forward", "exact"):
            reached = first_to_reach(name, goal, method, gradients=gradients)
            what = f"{name}: analyses to reach his {goal}"
            ours = listed([reached and reached.analyses])
            yield "Booth", f"`{method}`, {gradients}", what, his, ours


def pappas() -> Iterator[Row]:
    counts = []
    for number in PAPPAS:
        name = next(name for name in examples() if name.startswith(f"eason-fenton-{number:02}"))
        slack = 1e-4 * (abs(optimum(name)) or 1) * (-1 if load_problem(name).maximize else 1)
        reached = first_to_reach(name, optimum(name) + slack, "dsfd")
        counts.append(reached and reached.analyses)
    what = "Eason-Fenton 1 to 8 and 10: analyses to come within 1e-4"
    yield "Pappas", "`dsfd`", what, listed(PAPPAS.values()), listed(counts)


def chao() -> Iterator[Row]:
    for suffix, limits, his in (("-stress", "stress", "3, 3, 3"), ("", "displacement", "10, 8, 8")):
        counts = []
        for name in (truss + suffix for truss in TRUSSES):
            # His iterates need not be feasible either, so a violation of 0.5% is let pass.
            goal = (1 + NEAR) * optimum(name)
            iterations = run(load_problem(name), "rsqp")
            near = (i for i in iterations if i.objective <= goal and i.max_violation <= NEAR)
            counts.append(next((iteration.iteration for iteration in near), None))
        what = f"10, 25, 72 bars, {limits} limits: iterations to 0.5% in weight and limits"
        yield "Chao", "`rsqp`", what, his, listed(counts)


def smith() -> Iterator[Row]:
    for method, settings, his in SMITH:
        yield smith_row(PLATES, "plates of 4, 9, 16, 25 nodes", method, settings, his)
    others = [(method, {}) for method in ("slp", "mfd", "zoutendijk")]
    for method, settings in (*others, ("sumt", NEWTON), ("sumt", NEWTON | {"penalty": "q"})):
        yield smith_row(TRUSSES, "10, 25, 72 bars, displacement limits", method, settings, "")


def smith_row(names: Iterable[str], title: str, method: str, settings: dict, his: str) -> Row:
    goals = ((name, (1 + NEAR) * optimum(name)) for name in names)
    reached = (first_to_reach(name, goal, method, **settings) for name, goal in goals)
    q = "Q" if settings.get("penalty") == "q" else ""
    label = ", ".join(filter(None, [f"`{method}`", settings.get("inner"), q]))
    ours = listed(near and near.analyses for near in reached)
    return "Smith" if his else "", label, f"{title}: analyses to 0.5%", his, ours


def cofer() -> Iterator[Row]:
    agreeing = 0
    for number in range(1, 6):
        frame = load_problem(f"cofer-{number}")
        weights = []
        for start in (
            {variable.name: variable.lower for variable in frame.variables},
            {variable.name: variable.upper for variable in frame.variables},
        ):
            iterations = run(revise(frame, start=start), "sumt")
            weights.append(min(i.objective for i in iterations if i.feasible))
        agreeing += max(weights) <= (1 + NEAR) * min(weights)
    what = "frames that end within 0.5% from the lightest and the heaviest start"
    yield "Cofer", "`sumt`", what, "5 of 5", f"{agreeing} of 5"


def main() -> None:
    print("| source | method | problems and measure | theirs | ours |\n|---|---|---|---|---|")
    for rows in (booth, pappas, chao, smith, cofer):
        for row in rows():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
