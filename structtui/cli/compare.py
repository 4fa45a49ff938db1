"""`structtui compare` races methods."""

import argparse
from collections.abc import Sequence

from structtui.cli.studying import follow, load_revised, show_chart, show_sessions
from structtui.cli.terminal import Terminal
from structtui.reports.studies import (
    by_problem,
    comparison_curves,
    comparison_summary,
    race_tables,
    ratings_tables,
)
from structtui.studies.compare import plan_comparison
from structtui.studies.study import Outcome


def main(args: argparse.Namespace, terminal: Terminal) -> int:
    problems = [load_revised(source, args, terminal) for source in dict.fromkeys(args.problems)]
    study = plan_comparison(problems, args.methods, args.sessions, allow_command=args.allow_command)
    outcomes, interruption = follow(study, terminal)
    if args.json:
        terminal.json(comparison_summary(outcomes))
    else:
        _show(outcomes, terminal)
    all_solved = all(any(outcome.solved for outcome in race) for race in by_problem(outcomes))
    return interruption or (0 if all_solved else 1)


def _show(outcomes: Sequence[Outcome], terminal: Terminal) -> None:
    races = by_problem(outcomes)
    for race in races:
        terminal.show(*race_tables(race))
    if len(races) == 1:
        show_chart(comparison_curves(races[0]), "analyses", "objective", terminal)
    terminal.show(*ratings_tables(outcomes))
    show_sessions(outcomes, terminal)
