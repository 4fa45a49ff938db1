"""`compare` and `sweep`: following a study, and showing what it found."""

import argparse
import signal
import time
from collections.abc import Sequence

import numpy as np
from rich.console import Console

from structtui.cli.solving import handling
from structtui.cli.terminal import Paragraph, Terminal
from structtui.drawing.shown_design import result_stability, skip_slow_look
from structtui.drawing.terminal.chart import Curve, chart
from structtui.formatting import counted, duration
from structtui.problem.load import load_problem
from structtui.problem.problem import Problem
from structtui.problem.validate import revise
from structtui.reports import studies as findings
from structtui.reports.tables.stability import COLLAPSE, collapse_of
from structtui.runs.session import Session
from structtui.studies.compare import plan_comparison
from structtui.studies.study import Outcome, Study
from structtui.studies.sweep import plan_sweep

_BAR = 24
_CHART_ROWS = 18


def compare_command(args: argparse.Namespace, terminal: Terminal) -> int:
    problems = [_load_revised(source, args, terminal) for source in dict.fromkeys(args.problems)]
    study = plan_comparison(problems, args.methods, args.sessions, allow_command=args.allow_command)
    outcomes, interruption = _follow(study, terminal, args.json)
    races = findings.by_problem(outcomes)
    if args.json:
        terminal.json(findings.comparison_summary(outcomes))
    else:
        for race in races:
            terminal.show(*findings.race_tables(race))
        if len(races) == 1:
            _show_chart(findings.comparison_curves(races[0]), "analyses", "objective", terminal)
        terminal.show(*findings.ratings_tables(outcomes))
        _show_sessions(outcomes, terminal)
    all_solved = all(any(outcome.solved for outcome in race) for race in races)
    return interruption or (0 if all_solved else 1)


def sweep_command(args: argparse.Namespace, terminal: Terminal) -> int:
    problem = _load_revised(args.problem, args, terminal)
    names = ("vary", "starts", "seed", "method", "settings", "jobs", "scheduler", "allow_command")
    session = Session.for_problem(problem.name, args.sessions, problem.file)
    options = {name: getattr(args, name) for name in names}
    study = plan_sweep(problem, session, **options, tell=terminal.warn)
    outcomes, interruption = _follow(study, terminal, args.json)
    if args.json:
        terminal.json(findings.sweep_summary(outcomes))
    else:
        terminal.show(*findings.sweep_tables(outcomes))
        for first_varied in list(study.cases[0].parameters)[:1]:
            _show_chart(findings.optimum_curves(outcomes), first_varied, "optimum", terminal)
        _show_sessions(outcomes, terminal)
    if study.failure:
        terminal.error(study.failure)
    if interruption or study.failure:
        terminal.warn("the sweep is unfinished; the same command resumes it")
    solved = any(outcome.solved for outcome in outcomes) and not study.failure
    return interruption or (0 if solved else 1)


def _load_revised(source: str, args: argparse.Namespace, terminal: Terminal) -> Problem:
    problem = revise(load_problem(source), start=args.start, parameters=args.parameters)
    terminal.warn(*problem.warnings)
    return problem


def _follow(study: Study, terminal: Terminal, as_json: bool) -> tuple[list[Outcome], int]:
    """The outcomes in the study's order, and the exit code of a signal that ended it, or 0."""
    outcomes: list[Outcome] = []
    began, unsolved = time.monotonic(), 0

    def show_progress() -> None:
        filled = _BAR * len(outcomes) // len(study.cases)
        full, empty = "#." if terminal.ascii else "█░"
        bar = f"{full * filled}{empty * (_BAR - filled)}  {len(outcomes)} of {len(study.cases)}"
        trouble = f"  {unsolved} not solved" if unsolved else ""
        terminal.progress(f"{bar}{trouble}  {duration(time.monotonic() - began)}")

    answers = {signal.SIGINT: study.stop, signal.SIGTERM: study.stop, signal.SIGHUP: lambda: None}
    with handling(answers) as received:
        show_progress()
        for outcome in study.outcomes():
            outcomes.append(outcome)
            unsolved += not outcome.solved
            show_progress()
    terminal.progress("")
    terminal.warn(*{outcome.run.disk_error for outcome in outcomes if outcome.run} - {""})
    for outcome in outcomes:
        if outcome.run and not outcome.reused:
            skip_slow_look(outcome.run)
    if fallen := sum(
        bool(o.run and collapse_of(result_stability(o.run))) for o in outcomes if o.solved
    ):
        collapses = f"{fallen:,} of the {counted(len(outcomes), 'result')} {COLLAPSE}"
        if as_json:
            terminal.warn(collapses)
        else:
            terminal.show(Paragraph(f"{collapses}.", "bad"))
    outcomes.sort(key=lambda outcome: outcome.case.number)
    return outcomes, min((128 + number for number in received - {signal.SIGHUP}), default=0)


def _show_chart(curves: Sequence[Curve], x_label: str, y_label: str, terminal: Terminal) -> None:
    if not any(curve.points()[0].size > 1 for curve in curves):
        return
    curves = [Curve(terminal.clean(curve.label), curve.x, curve.y) for curve in curves]
    heights = np.concatenate([curve.points()[1] for curve in curves])
    picture = chart(
        curves,
        terminal.width,
        _CHART_ROWS,
        x_label=terminal.clean(x_label),
        y_label=y_label,
        logarithmic=bool(heights.min() > 0 and heights.max() > 100 * heights.min()),
        ascii_only=terminal.ascii,
    )
    console = Console(color_system="standard" if terminal.colour else None, width=terminal.width)
    with console.capture() as capture:
        console.print(picture, end="")
    terminal.write("\n" + "\n".join(line.rstrip() for line in capture.get().splitlines()))


def _show_sessions(outcomes: Sequence[Outcome], terminal: Terminal) -> None:
    recorded = [o for o in outcomes if o.run and not o.run.disk_error]
    if not recorded:
        return
    folders = ", ".join(dict.fromkeys(str(o.case.session.folder) for o in recorded))
    reused = sum(outcome.reused for outcome in recorded)
    before = f"; {reused:,} had been solved before" if reused else ""
    terminal.show("", f"{counted(len(recorded), 'run')} in {folders}{before}.")
