"""`structtui examples` lists the bundled problems."""

import argparse

from structtui.cli.terminal import Terminal
from structtui.problem.examples import examples, title_of
from structtui.reports.text import TextTable


def main(args: argparse.Namespace, terminal: Terminal) -> int:
    entries = [
        {"name": name, "title": title_of(path), "file": str(path)}
        for name, path in examples().items()
    ]
    if args.json:
        terminal.json({"examples": entries})
    else:
        rows = [(entry["name"], entry["title"]) for entry in entries]
        note = "`structtui NAME` opens one in the workbench, and `structtui run NAME` solves it."
        terminal.show(TextTable("Examples", (), rows, note))
    return 0
