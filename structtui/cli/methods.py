"""`structtui methods` lists the methods or their settings."""

import argparse
from typing import Any

from structtui.cli.terminal import Paragraph, Terminal
from structtui.errors import InputError, suggestion
from structtui.formatting import number
from structtui.methods.method import Method
from structtui.methods.registry import METHODS
from structtui.reports.text import TextTable
from structtui.runs.defaults import defaults_path, load_defaults


def main(args: argparse.Namespace, terminal: Terminal) -> int:
    if args.name is not None and args.name not in METHODS:
        hint = suggestion(args.name, METHODS) or f"; use one of {', '.join(METHODS)}"
        raise InputError(f"there is no method '{args.name}'{hint}")
    chosen = [method for name, method in METHODS.items() if args.name in (None, name)]
    if args.json:
        terminal.json({"methods": list(map(_entry, chosen))})
    elif args.name:
        _show_settings(chosen[0], terminal)
    else:
        rows = [(method.name, method.summary) for method in chosen]
        terminal.show(
            TextTable("Methods", (), rows, "`structtui methods NAME` lists its settings.")
        )
    return 0


def _entry(method: Method) -> dict[str, Any]:
    settings = [
        {"name": s.name, "default": s.default, "allowed": s.allowed, "meaning": s.meaning}
        for s in method.settings
    ]
    return {"name": method.name, "summary": method.summary, "settings": settings}


def _show_settings(method: Method, terminal: Terminal) -> None:
    own = load_defaults().get(method.name, {})
    rows = [
        (
            s.name,
            f"{own[s.name]} *" if s.name in own else number(s.default),
            f"{s.meaning} ({s.allowed})",
        )
        for s in method.settings
    ]
    note = "Change one with --set KEY=VALUE, or under [solver] in the problem file."
    if own:
        note += f" * is your own default, from {defaults_path()}"
    terminal.show(Paragraph(method.name, "strong", f": {method.summary}"))
    terminal.show(TextTable("", ("setting", "default", "meaning"), rows, note))
