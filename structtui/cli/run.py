"""Solve a problem, and record the run in that problem's session."""

import argparse

from structtui.cli.options import Commands, add_solving_options
from structtui.cli.terminal import Terminal


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("run", help="solve a problem", description=__doc__)
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file or an example's name")
    add_solving_options(parser)
    parser.set_defaults(command=run)


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    from structtui.cli.solving import carry_out, changes
    from structtui.problem.load import load_problem
    from structtui.runs.plan import plan_run
    from structtui.runs.session import Session

    plan = plan_run(load_problem(args.problem), **changes(args))
    return carry_out(Session.for_problem(plan.problem.name, args.sessions), plan, args, terminal)
