"""`sessions`, `examples` and `methods`: the commands that list what there is."""

import argparse
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from structtui.cli.terminal import Paragraph, Terminal
from structtui.drawing.shown_design import objective_text
from structtui.errors import InputError, suggestion
from structtui.formatting import number
from structtui.problem import examples
from structtui.reports.tables.run import final_objective, title_of
from structtui.reports.tables.stability import COLLAPSE, collapse_of
from structtui.reports.text import TextTable
from structtui.runs.session import Session, list_sessions

if TYPE_CHECKING:
    from structtui.methods.method import Method

_ROOM_FOR_TITLES = 100


def sessions_command(args: argparse.Namespace, terminal: Terminal) -> int:
    entries = [_session_entry(session, terminal) for session in list_sessions(args.sessions)]
    if args.json:
        terminal.json({"sessions": [entry for entry, _ in entries]})
    elif entries:
        shown = None if terminal.width >= _ROOM_FOR_TITLES else -1
        headings = ("session", "last run", "status", "objective", "when", "problem")
        rows = [_session_row(*entry)[:shown] for entry in entries]
        terminal.show(TextTable(f"Sessions in {args.sessions}", headings[:shown], rows))
    else:
        terminal.show(f"No sessions in {args.sessions} yet; `structtui run ten-bar` makes one.")
    return 0


def _session_entry(session: Session, terminal: Terminal) -> tuple[dict[str, Any], str]:
    """As the JSON has it, and the objective with its unit."""
    entry = {
        "name": session.name,
        "session": str(session.folder),
        "modified": datetime.fromtimestamp(session.modified, UTC).isoformat(timespec="seconds"),
    }
    try:
        session.require_known_format()
        run = session.run()
    except InputError as error:
        terminal.warn(error)
        return entry | {"title": "", "run": None, "status": None, "objective": None}, "-"
    for fault in session.damage:
        terminal.warn(f"{session.folder}: {fault}")
    latest = {"run": run.number, "status": run.status, "objective": final_objective(run)}
    collapses = {"collapses": True} if collapse_of(run.stability) else {}
    return entry | {"title": title_of(run)} | latest | collapses, objective_text(
        run, final_objective(run), 6
    )


def _session_row(entry: dict[str, Any], objective: str) -> list[str]:
    when = f"{datetime.fromisoformat(entry['modified']).astimezone():%Y-%m-%d %H:%M}"
    status = entry["status"] or "-"
    if entry.get("collapses"):
        status = f"{COLLAPSE} ({status})"
    return [entry["name"], number(entry["run"]), status, objective, when, entry["title"]]


def examples_command(args: argparse.Namespace, terminal: Terminal) -> int:
    entries = [
        {"name": name, "title": examples.title_of(path), "file": str(path)}
        for name, path in examples.examples().items()
    ]
    if args.json:
        terminal.json({"examples": entries})
    else:
        rows = [(entry["name"], entry["title"]) for entry in entries]
        note = "`structtui NAME` opens one in the workbench, and `structtui run NAME` solves it."
        terminal.show(TextTable("Examples", (), rows, note))
    return 0


def methods_command(args: argparse.Namespace, terminal: Terminal) -> int:
    from structtui.methods.registry import METHODS  # NumPy comes with it

    if args.name is not None and args.name not in METHODS:
        hint = suggestion(args.name, METHODS) or f"; use one of {', '.join(METHODS)}"
        raise InputError(f"there is no method '{args.name}'{hint}")
    chosen = [method for name, method in METHODS.items() if args.name in (None, name)]
    if args.json:
        terminal.json({"methods": list(map(_method_entry, chosen))})
    elif args.name:
        _show_settings(chosen[0], terminal)
    else:
        rows = [(method.name, method.summary) for method in chosen]
        terminal.show(
            TextTable("Methods", (), rows, "`structtui methods NAME` lists its settings.")
        )
    return 0


def _method_entry(method: "Method") -> dict[str, Any]:
    settings = [
        {"name": s.name, "default": s.default, "allowed": s.allowed, "meaning": s.meaning}
        for s in method.settings
    ]
    return {"name": method.name, "summary": method.summary, "settings": settings}


def _show_settings(method: "Method", terminal: Terminal) -> None:
    from structtui.runs.defaults import defaults_path, load_defaults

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
