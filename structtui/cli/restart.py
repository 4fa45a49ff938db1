"""`structtui restart` solves again from a recorded design."""

import argparse

from structtui.cli.solving import carry_out, changes
from structtui.cli.terminal import Terminal
from structtui.problem.load import load_problem
from structtui.runs.plan import plan_restart
from structtui.runs.session import Session


def main(args: argparse.Namespace, terminal: Terminal) -> int:
    session = Session.open(args.session, args.sessions)
    parent = session.run(args.run)
    terminal.warn(*session.damage, *parent.damage)
    edited = load_problem(args.problem) if args.problem else None
    at = "best" if args.at is None else args.at
    return carry_out(
        session, plan_restart(parent, at, problem=edited, **changes(args)), args, terminal
    )
