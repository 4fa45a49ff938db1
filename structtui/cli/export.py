"""`structtui export` writes a run to a file."""

import argparse

from structtui.cli.show import stability_told
from structtui.cli.terminal import Terminal
from structtui.drawing.shown_design import ShownDesign
from structtui.reports.export import export
from structtui.reports.tables.run import run_warnings
from structtui.runs.session import Session


def export_command(args: argparse.Namespace, terminal: Terminal) -> int:
    run = Session.open(args.session, args.sessions).run(args.run)
    files = export(run, args.to, args.at)
    terminal.warn(*run_warnings(run))
    shown = ShownDesign(run, run.at("best" if args.at is None else args.at))
    with stability_told(shown.stability, args, terminal):
        if args.json:
            terminal.json({"files": list(map(str, files))})
        else:
            terminal.show(*(f"Wrote {file}" for file in files))
    return 0
