"""Prints one run, as `run`, `restart`, `show` and `stop` do."""

import argparse

from structtui.cli.terminal import Paragraph, Terminal
from structtui.reports import json as summary
from structtui.reports.tables import run as tables
from structtui.runs.records import Status
from structtui.runs.run import At, Run

_STYLES = {Status.OPTIMAL: "good", Status.CONVERGED: "good"} | dict.fromkeys(
    (Status.INFEASIBLE, Status.UNBOUNDED, Status.FAILED, Status.INTERRUPTED), "bad"
)


def show_run(run: Run, args: argparse.Namespace, terminal: Terminal, at: At | None = None) -> None:
    shown = summary.shown_iteration(run, at)
    for warning in summary.run_warnings(run):
        terminal.warn(warning)
    if args.json:
        terminal.json(summary.run_summary(run, at))
        return
    terminal.show(Paragraph(tables.title_of(run), "strong"), status_line(run))
    terminal.show(tables.facts_table(run, shown))
    if shown:
        terminal.show(tables.variables_table(run, shown))
        terminal.show(tables.pressing_table(summary.constraints_at(run, shown)))


def status_line(run: Run) -> Paragraph:
    message = run.message
    rest = message.removeprefix(run.status) if message.startswith(run.status) else f": {message}"
    return Paragraph(run.status, _STYLES.get(run.status, "doubtful"), rest)
