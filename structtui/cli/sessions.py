"""`structtui sessions` lists the sessions."""

import argparse
from datetime import UTC, datetime
from typing import Any

from structtui.cli.terminal import Terminal
from structtui.errors import InputError
from structtui.formatting import number
from structtui.reports.tables.run import final_objective, title_of
from structtui.reports.text import TextTable
from structtui.runs.session import Session, list_sessions

_ROOM_FOR_TITLES = 100


def main(args: argparse.Namespace, terminal: Terminal) -> int:
    entries = [_entry(session, terminal) for session in list_sessions(args.sessions)]
    if args.json:
        terminal.json({"sessions": entries})
    elif entries:
        shown = None if terminal.width >= _ROOM_FOR_TITLES else -1
        headings = ("session", "last run", "status", "objective", "when", "problem")
        rows = [_row(entry)[:shown] for entry in entries]
        terminal.show(TextTable(f"Sessions in {args.sessions}", headings[:shown], rows))
    else:
        terminal.show(f"No sessions in {args.sessions} yet; `structtui run ten-bar` makes one.")
    return 0


def _entry(session: Session, terminal: Terminal) -> dict[str, Any]:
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
        return entry | {"title": "", "run": None, "status": None, "objective": None}
    for fault in session.damage:
        terminal.warn(f"{session.folder}: {fault}")
    latest = {"run": run.number, "status": run.status, "objective": final_objective(run)}
    return entry | {"title": title_of(run)} | latest


def _row(entry: dict[str, Any]) -> list[str]:
    when = f"{datetime.fromisoformat(entry['modified']).astimezone():%Y-%m-%d %H:%M}"
    status, objective = entry["status"] or "-", number(entry["objective"])
    return [entry["name"], number(entry["run"]), status, objective, when, entry["title"]]
