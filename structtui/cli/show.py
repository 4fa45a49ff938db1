"""`structtui show` prints a run, as `run` and `restart` do when they end."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING

from structtui.cli.naming import named_session
from structtui.cli.terminal import Paragraph, Terminal
from structtui.drawing.shown_design import ShownDesign, result_stability, skip_slow_look
from structtui.reports.json import run_summary, shown_iteration
from structtui.reports.tables import design as tables
from structtui.reports.tables.result import headline, result_table
from structtui.reports.tables.run import (
    facts_table,
    history_table,
    optima_table,
    problem_warnings,
    run_warnings,
    runs_table,
    title_of,
)
from structtui.reports.tables.stability import COLLAPSE, collapse_of
from structtui.reports.text import shortlist
from structtui.runs.records import StabilityReport, Status
from structtui.runs.run import At, Run

if TYPE_CHECKING:
    from structtui.problem.problem import Problem

_MOST_ACTIVE = 12
_BAD = (Status.INFEASIBLE, Status.UNBOUNDED, Status.FAILED, Status.INTERRUPTED)


def show_command(args: argparse.Namespace, terminal: Terminal) -> int:
    session = named_session(args, terminal)
    run = session.run(args.run)
    session.runs()  # finds the logs that cannot be read
    terminal.warn(*session.damage)
    if args.member is not None:
        _show_member(run, args, terminal)
        return 0
    terminal.warn(*problem_warnings(run))
    record = shown_iteration(run, args.at)
    with stability_told(ShownDesign(run, record).stability if record else None, args, terminal):
        _show_design(run, args, terminal, args.at)
        if not args.json:
            terminal.show(history_table(run))
            if len((runs := runs_table(session)).rows) > 1:
                terminal.show(runs)
    return 0


def show_run(run: Run, stated: "Problem", args: argparse.Namespace, terminal: Terminal) -> None:
    """For the command that began it, from the problem as `stated` then."""
    skip_slow_look(run)
    with stability_told(result_stability(run), args, terminal):
        _show_design(run, args, terminal, None, stated)


@contextmanager
def stability_told(
    report: StabilityReport | None, args: argparse.Namespace, terminal: Terminal
) -> Iterator[None]:
    """A collapse leads the output. The warnings follow it, where they do not scroll away."""
    if (collapse := collapse_of(report)) and not args.json:
        terminal.show(Paragraph(f"This design {COLLAPSE}: {collapse}.", "bad"))
    yield
    terminal.warn(*(report.warnings if report else ()))


def _show_design(
    run: Run,
    args: argparse.Namespace,
    terminal: Terminal,
    at: At | None,
    stated: "Problem | None" = None,
) -> None:
    record = shown_iteration(run, at)
    terminal.warn(*run_warnings(run))
    if args.json:
        terminal.json(run_summary(run, at, stated))
        return
    terminal.show(Paragraph(title_of(run), "strong"), _status_line(run))
    if record:
        shown, (answer, saved) = ShownDesign(run, record), headline(run, record)
        when = "" if record is run.result and run.status.solved else f"at {shown.label}: "
        broken = "" if record.feasible else "; this design breaks its limits"
        terminal.show(Paragraph(when + answer, "strong", f", {saved}{broken}"))
        terminal.show(result_table(shown), shortlist(tables.binding_table(shown), _MOST_ACTIVE))
    terminal.show(optima_table(run), facts_table(run, record))


def _status_line(run: Run) -> Paragraph:
    status, message = run.status, run.message
    rest = message.removeprefix(status) if message.startswith(status) else f": {message}"
    good = status.solved and not collapse_of(run.stability)
    style = "good" if good else "bad" if status in _BAD else "doubtful"
    return Paragraph(status, style, rest)


def _show_member(run: Run, args: argparse.Namespace, terminal: Terminal) -> None:
    shown = ShownDesign(run, run.at("best" if args.at is None else args.at))
    check = tables.member_check(shown.assessment, args.member)
    with stability_told(shown.stability, args, terminal):
        if args.json:
            terminal.json(run_summary(run, args.at) | {"check": asdict(check)})
        else:
            terminal.show(
                f"Run {run.number}, {shown.label}", tables.terms_table(check, shown.units)
            )
