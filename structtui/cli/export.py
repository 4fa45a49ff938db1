"""`structtui export`: a run as a report, CSV, JSON, or a problem that starts at its design."""

import argparse
from pathlib import Path

from structtui.cli.options import Commands, add_iteration_choice, add_output_options, add_run_choice
from structtui.cli.terminal import Terminal


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("export", help="write a run to a file", description=__doc__)
    add_run_choice(parser)
    add_iteration_choice(parser)
    parser.add_argument(
        "--to", required=True, type=Path, metavar="FILE", help="ends in .html, .csv, .json or .toml"
    )
    add_output_options(parser)
    parser.set_defaults(command=export)


def export(args: argparse.Namespace, terminal: Terminal) -> int:
    from structtui.reports.export import export as export_run
    from structtui.reports.json import run_warnings
    from structtui.runs.session import Session

    run = Session.open(args.session, args.sessions).run(args.run)
    files = export_run(run, args.to, args.at)
    for warning in run_warnings(run):
        terminal.warn(warning)
    if args.json:
        terminal.json({"files": list(map(str, files))})
    else:
        terminal.show(*(f"Wrote {file}" for file in files))
    return 0
