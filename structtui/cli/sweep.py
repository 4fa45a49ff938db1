"""`structtui sweep`: solve over a grid of parameters, from many starts, or both.

The same command again resumes the study, without redoing the cases that finished.
"""

import argparse

from structtui.cli.options import (
    Commands,
    add_method_options,
    add_output_options,
    add_problem_options,
)
from structtui.cli.terminal import Terminal


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("sweep", help="vary parameters or starts", description=__doc__)
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file or an example's name")
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME=LOW:HIGH:COUNT",
        help="evenly spaced values of a parameter (repeatable)",
    )
    parser.add_argument("--starts", type=int, default=0, metavar="N", help="how many starts")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="for the starts (0)")
    parser.add_argument("--jobs", type=int, metavar="N", help="cases at once (one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")
    add_method_options(parser)
    add_problem_options(parser)
    add_output_options(parser)
    parser.set_defaults(command=sweep)


def sweep(args: argparse.Namespace, terminal: Terminal) -> int:
    from structtui.cli.studying import follow, load_revised, show_chart, show_sessions
    from structtui.reports.studies import optimum_curves, sweep_summary, sweep_tables
    from structtui.runs.session import Session
    from structtui.studies.sweep import plan_sweep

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
