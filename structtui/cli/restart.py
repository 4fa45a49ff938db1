"""Start a new run from any recorded design, with any of its choices changed."""

import argparse

from structtui.cli.options import (
    Commands,
    add_iteration_choice,
    add_run_choice,
    add_solving_options,
)
from structtui.cli.terminal import Terminal


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "restart", help="go on from a recorded design", description=__doc__
    )
    add_run_choice(parser)
    add_iteration_choice(parser)
    parser.add_argument(
        "--problem", metavar="FILE", help="an edited problem; variables match by name"
    )
    add_solving_options(parser)
    parser.set_defaults(command=restart)


def restart(args: argparse.Namespace, terminal: Terminal) -> int:
    from structtui.cli.solving import carry_out, changes
    from structtui.problem.load import load_problem
    from structtui.runs.plan import plan_restart
    from structtui.runs.session import Session

    session = Session.open(args.session, args.sessions)
    parent = session.run(args.run)
    for fault in session.damage + parent.damage:
        terminal.warn(fault)
    edited = load_problem(args.problem) if args.problem else None
    at = "best" if args.at is None else args.at
    return carry_out(
        session, plan_restart(parent, at, problem=edited, **changes(args)), args, terminal
    )
