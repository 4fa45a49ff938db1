"""`structtui sweep` solves over parameters or starts."""

import argparse

from structtui.cli.studying import follow, load_revised, show_chart, show_sessions
from structtui.cli.terminal import Terminal
from structtui.reports.studies import optimum_curves, sweep_summary, sweep_tables
from structtui.runs.session import Session
from structtui.studies.sweep import plan_sweep


def main(args: argparse.Namespace, terminal: Terminal) -> int:
    problem = load_revised(args.problem, args, terminal)
    names = ("vary", "starts", "seed", "method", "settings", "jobs", "scheduler", "allow_command")
    session = Session.for_problem(problem.name, args.sessions)
    study = plan_sweep(problem, session, **{name: getattr(args, name) for name in names})
    outcomes, interruption = follow(study, terminal)
    if args.json:
        terminal.json(sweep_summary(outcomes))
    else:
        terminal.show(*sweep_tables(outcomes))
        for first_varied in list(study.cases[0].parameters)[:1]:
            show_chart(optimum_curves(outcomes), first_varied, "optimum", terminal)
        show_sessions(outcomes, terminal)
    if interruption:
        terminal.warn("the sweep is unfinished; the same command resumes it")
    return interruption or (0 if any(outcome.solved for outcome in outcomes) else 1)
