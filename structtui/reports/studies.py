"""What a comparison or a sweep found, as tables and curves. The outcomes may be incomplete."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import asdict
from operator import attrgetter
from typing import Any, Literal, TypeVar

from structtui.drawing.shown_design import result_stability
from structtui.drawing.terminal.chart import Curve
from structtui.drawing.units import headed, objective_unit
from structtui.formatting import counted, number
from structtui.reports.json import run_summary
from structtui.reports.tables.stability import COLLAPSE, collapse_of, status_words
from structtui.reports.text import TextTable
from structtui.runs.records import Effort, Iteration, Status
from structtui.runs.run import Run
from structtui.studies.optima import Optimum, distinct_optima
from structtui.studies.ratings import Cost, Race, judge, rate
from structtui.studies.study import Outcome
from structtui.studies.sweep import describe

Key = TypeVar("Key", bound=Hashable)

_COSTS: dict[str, Cost] = {"analyses": attrgetter("analyses"), "seconds": attrgetter("seconds")}
_EFFORT = ("iteration", *Effort.__struct_fields__)
_LABEL = attrgetter("case.label")
_MOST_VALUES = 6


def comparison_summary(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    runs, races = [], []
    for group in by_problem(outcomes):
        races.append(race := race_of(group))
        for outcome in group:
            arrival = race.arrivals.get(outcome.case.label)
            near_best = arrival and {name: getattr(arrival, name) for name in _EFFORT}
            added = {"problem": outcome.case.problem.name, "entrant": outcome.case.label}
            runs.append(_outcome_summary(outcome) | added | {"near_best": near_best})
    ratings = [
        {"entrant": label, "cost": name, **asdict(rate(label, races, cost))}
        for label in _grouped(outcomes, _LABEL)
        for name, cost in _COSTS.items()
    ]
    return {"runs": runs} | ({"ratings": ratings} if len(races) > 1 else {})


def sweep_summary(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    runs = [
        _outcome_summary(o) | {"parameters": dict(o.case.parameters), "start": o.case.start or 1}
        for o in _in_order(outcomes)
    ]
    optima = [
        {
            "parameters": dict(group[0].case.parameters),
            "objective": optimum.result.objective,
            "variables": optimum.run.design(optimum.result),
            "count": len(optimum.finders),
            "run": optimum.run.number,
        }
        for group in _by_parameters(outcomes)
        for optimum in distinct_optima(group)
    ]
    return {"runs": runs, "optima": optima}


def _outcome_summary(outcome: Outcome) -> dict[str, Any]:
    """The JSON of a run. A case that has none gets the same keys, as far as they can be filled."""
    if outcome.run:
        return run_summary(outcome.run, stated=outcome.case.problem)
    nothing = dict.fromkeys(("objective", "max_violation", "iteration", "run", "parent"))
    none = dict.fromkeys(("iterations", "analyses", "gradients", "seconds"), 0)
    return {
        "status": str(Status.FAILED),
        "message": outcome.error,
        "method": outcome.case.method,
        "session": str(outcome.case.session.folder),
        **nothing,
        **none,
        **{"variables": {}, "constraints": [], "history": []},
    }


def by_problem(outcomes: Sequence[Outcome]) -> list[list[Outcome]]:
    return list(_grouped(outcomes, lambda outcome: outcome.case.problem).values())


def race_of(outcomes: Sequence[Outcome]) -> Race:
    """For one problem's outcomes."""
    histories = {o.case.label: o.run.iterations for o in outcomes if o.run}
    return judge(histories, outcomes[0].case.problem.maximize)


def race_tables(outcomes: Sequence[Outcome]) -> list[TextTable]:
    """Smith's comparison, on one problem."""
    name, race = outcomes[0].case.problem.name, race_of(outcomes)
    counts = ("iterations", "analyses", "gradients", "seconds")
    results = TextTable(
        f"{name}: results",
        ("method", "run", "status", _objective_heading(outcomes), *counts),
        [[o.case.label, *_result_cells(o), *_whole_effort(o)] for o in outcomes],
    )
    methods = sorted(race.arrivals, key=lambda method: race.arrivals[method].analyses)
    late = [o.case.label for o in outcomes if o.run and o.case.label not in race.arrivals]
    near = TextTable(
        f"{name}: effort to come within 0.5% of the best, {number(race.best)}",
        ("method", *counts[:2], "ratio", *counts[2:], "ratio", "time split"),
        [_arrival_row(method, race) for method in methods],
        "Ratios are to the cheapest. The split is analysis/derivatives/the method's own, in %."
        + (f" Never that near: {', '.join(late)}." if late else ""),
    )
    return [results, *([near] if methods else []), *_troubles(outcomes, f"{name}: not solved")]


def ratings_tables(outcomes: Sequence[Outcome]) -> list[TextTable]:
    """Pappas's ratings, if there are several problems."""
    races = list(map(race_of, by_problem(outcomes)))
    if len(races) < 2:
        return []
    rows = []
    for method in _grouped(outcomes, _LABEL):
        ratings = [rate(method, races, cost) for cost in _COSTS.values()]
        figures = [(r.over_cheapest, r.over_average, r.total) for r in ratings]
        cells = [number(figure, 3) for three in figures for figure in three]
        rows.append([method, str(ratings[0].solved), number(ratings[0].generality), *cells])
    note = (
        "n: problems solved, to within 0.5% of the best. N: n plus half of those with progress. "
        "f and f-bar: mean cost over the cheapest and over the average, if half were solved. "
        "T: total cost, with each failure charged twice the dearest success."
    )
    by_cost = [heading for cost in _COSTS for heading in (f"{cost}: f", "f-bar", "T")]
    return [
        TextTable(f"Ratings over {len(races)} problems", ("method", "n", "N", *by_cost), rows, note)
    ]


def comparison_curves(
    outcomes: Sequence[Outcome], against: Literal["analyses", "seconds"] = "analyses"
) -> list[Curve]:
    """The objective of each run on one problem."""
    histories = {o.case.label: list(o.run.iterations) for o in _in_order(outcomes) if o.run}
    return [
        Curve(label, [getattr(i, against) for i in history], [i.objective for i in history])
        for label, history in histories.items()
    ]


def sweep_tables(outcomes: Sequence[Outcome]) -> list[TextTable]:
    outcomes = _in_order(outcomes)
    if not outcomes:
        return []
    names = list(outcomes[0].case.parameters)
    troubles, objective = _troubles(outcomes, "Not solved"), _objective_heading(outcomes)
    if outcomes[0].case.start is None:
        rows = [[*_values(o), *_result_cells(o), _whole_effort(o)[1]] for o in outcomes]
        return [
            TextTable("Cases", (*names, "run", "status", objective, "analyses"), rows),
            *troubles,
        ]
    rows = [
        [*_values(group[0]), *_optimum_cells(optimum, len(group))]
        for group in _by_parameters(outcomes)
        for optimum in distinct_optima(group)
    ]
    headings = (*names, objective, "found", "of", "run", "status", "design")
    solved = sum(outcome.solved for outcome in outcomes)
    note = f"{solved:,} of {counted(len(outcomes), 'case')} solved; each row shows its best run."
    return [TextTable("Distinct local optima", headings, rows, note), *troubles]


def optimum_curves(outcomes: Sequence[Outcome]) -> list[Curve]:
    """The best optimum against the first parameter varied, for each value of the others."""
    lines: dict[str, list[tuple[float, float]]] = {}
    for group in _by_parameters([o for o in outcomes if o.solved and o.case.parameters]):
        (_, first), *others = group[0].case.parameters.items()
        objectives = [outcome.objective for outcome in group]
        best = max(objectives) if group[0].case.problem.maximize else min(objectives)
        lines.setdefault(describe(dict(others)), []).append((first, best))
    return [
        Curve(label, [x for x, _ in line], [y for _, y in line]) for label, line in lines.items()
    ]


def status_of(run: Run) -> str:
    """A design that would collapse is no plain success. It may analyse that of an old run."""
    return status_words(run.status, result_stability(run) if run.status.solved else run.stability)


def _objective_heading(outcomes: Sequence[Outcome]) -> str:
    return headed("objective", objective_unit(outcomes[0].case.problem.document))


def _result_cells(outcome: Outcome) -> list[str]:
    run = outcome.run
    if run is None:
        return ["-", "not run", "-"]
    return [str(run.number), status_of(run), number(outcome.objective)]


def _whole_effort(outcome: Outcome) -> list[str]:
    if outcome.run is None or not outcome.run.iterations:
        return ["-"] * 4
    last = outcome.run.iterations[-1]
    spent = outcome.run.effort
    return [str(last.iteration), str(spent.analyses), str(spent.gradients), f"{spent.seconds:.3f}"]


def _arrival_row(method: str, race: Race) -> list[str]:
    arrival: Iteration = race.arrivals[method]
    by_analyses, by_time = (f"{race.relative(method, cost):.1f}" for cost in _COSTS.values())
    counts = [str(arrival.iteration), str(arrival.analyses), by_analyses, str(arrival.gradients)]
    return [method, *counts, f"{arrival.seconds:.3f}", by_time, _time_split(arrival)]


def _time_split(effort: Effort) -> str:
    own = max(effort.seconds - effort.analysis_seconds - effort.gradient_seconds, 0)
    parts = effort.analysis_seconds, effort.gradient_seconds, own
    return "/".join(f"{100 * part / (sum(parts) or 1):.0f}" for part in parts)


def _optimum_cells(optimum: Optimum, starts: int) -> list[str]:
    design = optimum.run.design(optimum.result)
    values = [f"{name}={number(value, 4)}" for name, value in design.items()]
    shown = " ".join(values[:_MOST_VALUES]) + (" ..." if len(values) > _MOST_VALUES else "")
    counts = map(str, (len(optimum.finders), starts, optimum.run.number, status_of(optimum.run)))
    return [number(optimum.result.objective), *counts, shown]


def _troubles(outcomes: Sequence[Outcome], title: str) -> list[TextTable]:
    rows = [
        [o.case.label, f"run {o.run.number}, {o.run.status}: {o.run.message}" if o.run else o.error]
        for o in outcomes
        if not o.solved and not (o.run and o.run.status.live)
    ]
    fallen = [
        [o.case.label, f"run {o.run.number}: {collapse}"]
        for o in outcomes
        if o.run and o.solved and (collapse := collapse_of(result_stability(o.run)))
    ]
    found = TextTable(f"Solved, but {COLLAPSE}", (), fallen), TextTable(title, (), rows)
    return [table for table in found if table.rows]


def _values(outcome: Outcome) -> list[str]:
    return [number(value, 9) for value in outcome.case.parameters.values()]


def _by_parameters(outcomes: Sequence[Outcome]) -> Iterable[list[Outcome]]:
    return _grouped(outcomes, lambda outcome: tuple(outcome.case.parameters.values())).values()


def _grouped(
    outcomes: Sequence[Outcome], key: Callable[[Outcome], Key]
) -> dict[Key, list[Outcome]]:
    groups: dict[Key, list[Outcome]] = {}
    for outcome in _in_order(outcomes):
        groups.setdefault(key(outcome), []).append(outcome)
    return groups


def _in_order(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return sorted(outcomes, key=lambda outcome: outcome.case.number)
