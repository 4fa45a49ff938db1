"""`structtui export` writes a run to a file."""

import argparse
from dataclasses import replace

from structtui.cli.naming import named_session
from structtui.cli.show import stability_told
from structtui.cli.terminal import Terminal
from structtui.drawing.shown_design import ShownDesign
from structtui.errors import InputError
from structtui.problem.files.saving import Conflict
from structtui.reports.export import export
from structtui.reports.tables.run import run_warnings


def export_command(args: argparse.Namespace, terminal: Terminal) -> int:
    run = named_session(args, terminal).run(args.run)
    try:
        files = export(run, args.to, args.at, args.force)
    except Conflict as conflict:
        hint = "; choose another name, or add --force"
        raise InputError(*(replace(f, cause=f.cause + hint) for f in conflict.faults)) from None
    terminal.warn(*run_warnings(run))
    shown = ShownDesign(run, run.at("best" if args.at is None else args.at))
    with stability_told(shown.stability, args, terminal):
        if args.json:
            terminal.json({"files": list(map(str, files))})
        else:
            terminal.show(*(f"Wrote {file}" for file in files))
    return 0
