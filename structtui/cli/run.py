"""`structtui run` solves a problem."""

import argparse

from structtui.cli.solving import carry_out, changes
from structtui.cli.terminal import Terminal
from structtui.problem.load import load_problem
from structtui.runs.plan import plan_run
from structtui.runs.session import Session


def main(args: argparse.Namespace, terminal: Terminal) -> int:
    plan = plan_run(load_problem(args.problem), **changes(args))
    return carry_out(Session.for_problem(plan.problem.name, args.sessions), plan, args, terminal)
