"""The session that a command's argument stands for."""

import argparse
import os
from pathlib import Path

from structtui.cli.terminal import Terminal
from structtui.runs import sources
from structtui.runs.session import Session


def named_session(args: argparse.Namespace, terminal: Terminal) -> Session:
    """`run beam` means ./beam.toml, so `show beam` says when it means another file's session."""
    session, file = Session.open(args.session, args.sessions), Path(f"{args.session}.toml")
    if os.path.lexists(file) and not sources.is_open_to(session.folder, file):
        terminal.warn(
            f"session {session.name} is of {sources.owner(session.folder)}; "
            f"for the runs of {file}, write {file}"
        )
    return session
