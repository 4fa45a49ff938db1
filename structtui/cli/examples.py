"""List the bundled problems. Any command takes their names in place of a file."""

import argparse

from structtui.cli.options import Commands, add_output_options
from structtui.cli.terminal import Terminal
from structtui.reports.text import TextTable


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("examples", help="list the bundled problems", description=__doc__)
    add_output_options(parser)
    parser.set_defaults(command=list_examples)


def list_examples(args: argparse.Namespace, terminal: Terminal) -> int:
    from structtui.problem.examples import examples, title_of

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
