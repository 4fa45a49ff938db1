"""`structtui stop` stops runs."""

import argparse
import time

from structtui.cli.naming import named_session
from structtui.cli.terminal import Terminal
from structtui.drawing.shown_design import skip_slow_look
from structtui.reports.json import run_summary

_PATIENCE_SECONDS = 20


def stop_command(args: argparse.Namespace, terminal: Terminal) -> int:
    session = named_session(args, terminal)
    named = session.run(args.run)
    live = [run for run in (session.runs() if args.run is None else [named]) if run.status.live]
    for run in live:
        run.stop()
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while (waiting := [run for run in live if run.status.live]) and time.monotonic() < deadline:
        time.sleep(0.02)
        for run in waiting:
            run.refresh()
    for run in waiting:
        terminal.warn(f"run {run.number} has not answered yet, but the request stands")
    if args.json:
        skip_slow_look(told := live[-1] if live else named)
        terminal.json(run_summary(told))
    elif live:
        terminal.show(*(f"Run {run.number} of {session.name}: {run.status}." for run in live))
    else:
        terminal.show(f"Nothing to stop: run {named.number} of {session.name} is {named.status}.")
    return 1 if waiting else 0
