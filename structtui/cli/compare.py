"""`structtui compare`: race methods from one start, on one problem or several."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from structtui.cli.options import Commands, add_output_options, add_problem_options
from structtui.cli.terminal import Terminal

if TYPE_CHECKING:
    from structtui.studies.study import Outcome


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("compare", help="race several methods", description=__doc__)
    parser.add_argument("problems", nargs="+", metavar="PROBLEM", help="files or examples' names")
    parser.add_argument(
        "--methods", required=True, metavar="LIST", help="such as slp,mfd,sumt:inner=newton"
    )
    add_problem_options(parser)
    add_output_options(parser)
    parser.set_defaults(command=compare)


def compare(args: argparse.Namespace, terminal: Terminal) -> int:
    from structtui.cli.studying import follow, load_revised
    from structtui.reports.studies import by_problem, comparison_summary
    from structtui.studies.compare import plan_comparison

    problems = [load_revised(source, args, terminal) for source in dict.fromkeys(args.problems)]
    study = plan_comparison(problems, args.methods, args.sessions, allow_command=args.allow_command)
    outcomes, interruption = follow(study, terminal)
    if args.json:
        terminal.json(comparison_summary(outcomes))
    else:
        _show(outcomes, terminal)
    all_solved = all(any(outcome.solved for outcome in race) for race in by_problem(outcomes))
    return interruption or (0 if all_solved else 1)


def _show(outcomes: Sequence["Outcome"], terminal: Terminal) -> None:
    from structtui.cli.studying import show_chart, show_sessions
    from structtui.reports.studies import by_problem, comparison_curves, race_tables, ratings_tables

    races = by_problem(outcomes)
    for race in races:
        terminal.show(*race_tables(race))
    if len(races) == 1:
        show_chart(comparison_curves(races[0]), "analyses", "objective", terminal)
    terminal.show(*ratings_tables(outcomes))
    show_sessions(outcomes, terminal)
