"""`structtui show` prints a run, as `run` and `restart` do when they end."""

import argparse
from contextlib import suppress
from dataclasses import asdict

from structtui.cli.terminal import Paragraph, Terminal
from structtui.drawing.shown_design import ShownDesign
from structtui.errors import InputError
from structtui.reports.json import run_summary, shown_iteration
from structtui.reports.tables import design as tables
from structtui.reports.tables.run import (
    facts_table,
    history_table,
    run_warnings,
    runs_table,
    title_of,
)
from structtui.reports.text import MOST_ROWS, shortlist
from structtui.runs.records import Status
from structtui.runs.run import At, Run
from structtui.runs.session import Session

_BAD = (Status.INFEASIBLE, Status.UNBOUNDED, Status.FAILED, Status.INTERRUPTED)


def show_command(args: argparse.Namespace, terminal: Terminal) -> int:
    session = Session.open(args.session, args.sessions)
    run = session.run(args.run)
    runs = runs_table(session)
    terminal.warn(*session.damage)
    if args.member is not None:
        _show_member(run, args, terminal)
        return 0
    show_run(run, args, terminal, args.at)
    if not args.json:
        with suppress(InputError):
            terminal.warn(*run.problem.warnings)
        terminal.show(history_table(run))
        if len(runs.rows) > 1:
            terminal.show(runs)
    return 0


def show_run(run: Run, args: argparse.Namespace, terminal: Terminal, at: At | None = None) -> None:
    record = shown_iteration(run, at)
    terminal.warn(*run_warnings(run))
    if args.json:
        terminal.json(run_summary(run, at))
        return
    terminal.show(Paragraph(title_of(run), "strong"), _status_line(run), facts_table(run, record))
    if record:
        shown = ShownDesign(run, record)
        terminal.show(shortlist(tables.variables_table(shown), 2 * MOST_ROWS))
        terminal.show(shortlist(tables.binding_table(shown)))


def _status_line(run: Run) -> Paragraph:
    status, message = run.status, run.message
    rest = message.removeprefix(status) if message.startswith(status) else f": {message}"
    style = "good" if status.solved else "bad" if status in _BAD else "doubtful"
    return Paragraph(status, style, rest)


def _show_member(run: Run, args: argparse.Namespace, terminal: Terminal) -> None:
    shown = ShownDesign(run, run.at("best" if args.at is None else args.at))
    check = tables.member_check(shown.assessment, args.member)
    if args.json:
        terminal.json(run_summary(run, args.at) | {"check": asdict(check)})
    else:
        terminal.show(f"Run {run.number}, {shown.label}", tables.terms_table(check))
