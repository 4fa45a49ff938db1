"""Print a recorded or running run, at its result or at any iteration."""

import argparse
from contextlib import suppress
from typing import TYPE_CHECKING

from structtui.cli.options import (
    Commands,
    add_iteration_choice,
    add_member_choice,
    add_output_options,
    add_run_choice,
)
from structtui.cli.terminal import Terminal
from structtui.errors import InputError

if TYPE_CHECKING:
    from structtui.runs.run import Run


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("show", help="print a recorded run", description=__doc__)
    add_run_choice(parser)
    add_iteration_choice(parser)
    add_member_choice(parser)
    add_output_options(parser)
    parser.set_defaults(command=show)


def show(args: argparse.Namespace, terminal: Terminal) -> int:
    from structtui.cli.results import show_run
    from structtui.reports.tables.run import history_table, runs_table
    from structtui.runs.session import Session

    session = Session.open(args.session, args.sessions)
    run = session.run(args.run)
    runs = runs_table(session)
    for fault in session.damage:
        terminal.warn(fault)
    if args.member is not None:
        _show_member(run, args, terminal)
        return 0
    show_run(run, args, terminal, args.at)
    if not args.json:
        with suppress(InputError):
            for warning in run.problem.warnings:
                terminal.warn(warning)
        terminal.show(history_table(run), *[runs] * (len(runs.rows) > 1))
    return 0


def _show_member(run: "Run", args: argparse.Namespace, terminal: Terminal) -> None:
    from structtui.reports.json import assess, check_summary, member_check, run_summary
    from structtui.reports.tables.design import check_table

    design = run.at("best" if args.at is None else args.at)
    check = member_check(assess(run, design), args.member)
    if args.json:
        terminal.json(run_summary(run, args.at) | {"check": check_summary(check)})
    else:
        terminal.show(f"Run {run.number}, iteration {design.iteration}", check_table(check))
