"""`structtui import` writes a problem file from another program's model."""

import argparse

from structtui.cli.terminal import Paragraph, Terminal
from structtui.problem.importing.formats import import_model
from structtui.problem.importing.saving import save_import
from structtui.reports.text import TextTable
from structtui.runs.session import files_read


def import_command(args: argparse.Namespace, terminal: Terminal) -> int:
    imported, to = import_model(args.model.expanduser(), args.kind), args.to.expanduser()
    save_import(imported, to, args.force, files_read(args.sessions))
    if args.json:
        account = {"taken": imported.taken, "notes": imported.notes, "missing": imported.missing}
        terminal.json({"files": [str(to)], **account})
        return 0
    terminal.show(Paragraph(f"Wrote {to}", "strong"))
    for title, lines in (
        ("Taken", imported.taken),
        ("Changed or left out", imported.notes),
        ("Yours to give", imported.missing),
    ):
        terminal.show(TextTable(title, (), [("-", line) for line in lines]))
    terminal.write("")
    terminal.show(Paragraph(f"`structtui {to}` opens it in the workbench.", "faint"))
    return 0
