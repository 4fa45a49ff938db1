"""`run` and `restart`: carrying out a plan while someone watches, or does not."""

import argparse
import os
import shlex
import signal
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from structtui.cli.main import INTERRUPTED
from structtui.cli.naming import named_session
from structtui.cli.show import show_run
from structtui.cli.terminal import Terminal
from structtui.drawing.shown_design import objective_text
from structtui.formatting import counted, duration, violation
from structtui.methods.registry import slow_notice
from structtui.problem.load import load_problem
from structtui.runs.launch import run_here, start_detached
from structtui.runs.plan import Plan, changed_assumptions, plan_restart, plan_run
from structtui.runs.records import Status
from structtui.runs.run import Run
from structtui.runs.session import Session

_PROGRESS_SECONDS = 0.1
_FIRST_DESIGN_SECONDS = 2.0


def run_command(args: argparse.Namespace, terminal: Terminal) -> int:
    plan = plan_run(load_problem(args.problem), **_changes(args))
    session = Session.for_problem(plan.problem.name, args.sessions, plan.problem.file)
    return _carry_out(session, plan, args, terminal)


def restart_command(args: argparse.Namespace, terminal: Terminal) -> int:
    session = named_session(args, terminal)
    parent = session.run(args.run)
    terminal.warn(*session.damage, *parent.damage)
    edited = load_problem(args.problem) if args.problem else None
    at = "best" if args.at is None else args.at
    plan = plan_restart(parent, at, problem=edited, **_changes(args))
    if changed := changed_assumptions(parent, plan.problem):
        terminal.warn(changed)
    return _carry_out(session, plan, args, terminal)


def _changes(args: argparse.Namespace) -> dict[str, Any]:
    names = ("method", "settings", "parameters", "start", "allow_command")
    return {name: getattr(args, name) for name in names}


def _carry_out(session: Session, plan: Plan, args: argparse.Namespace, terminal: Terminal) -> int:
    terminal.warn(*plan.problem.warnings)
    if notice := slow_notice(plan.problem, plan.choice.method):
        terminal.warn(notice)
    if args.detach:
        return _detach(session, plan, args, terminal)
    solve = run_here(session, plan)
    answers = {signal.SIGINT: solve.stop, signal.SIGTERM: solve.abandon}
    with handling(answers | {signal.SIGHUP: lambda: None}) as received:  # it outlives a hang-up
        solve.in_background()
        _follow(solve.run, terminal, solve.wait)
    if solve.refusal:
        raise solve.refusal
    if signal.SIGTERM in received:
        code = 128 + signal.SIGTERM
    else:
        show_run(solve.run, plan.problem, args, terminal)
        stopped = signal.SIGINT in received and solve.run.status is Status.STOPPED
        code = INTERRUPTED if stopped else _exit_code(solve.run)
    if solve.stuck():
        os._exit(code)  # a library's threads may crash an orderly exit
    return code


def _detach(session: Session, plan: Plan, args: argparse.Namespace, terminal: Terminal) -> int:
    """Wait a moment for the first design, which shows that the solver has come to life."""
    run = start_detached(session, plan)
    deadline = time.monotonic() + _FIRST_DESIGN_SECONDS

    def may_leave(seconds: float) -> bool:
        time.sleep(seconds / 4)
        under_way = bool(run.iterations) or time.monotonic() > deadline
        # What the disk will not take would be lost with this process.
        return not run.status.live or (under_way and not run.disk_error)

    _follow(run, terminal, may_leave)
    if args.json or not run.status.live:
        show_run(run, plan.problem, args, terminal)
    else:
        place = shlex.quote(str(session.folder))
        terminal.show(f"Run {run.number} goes on in the background, by {run.header.method}.")
        for command in ("", "show ", "stop "):
            terminal.write(f"  structtui {command}{terminal.clean(place)}")
    return 0 if run.status.live else _exit_code(run)


def _exit_code(run: Run) -> int:
    return 0 if run.status.solved else 1


@contextmanager
def handling(answers: Mapping[signal.Signals, Callable[[], None]]) -> Iterator[set[int]]:
    """Answer these signals for a while, and gather those that came."""
    received: set[int] = set()

    def answer(caught: int, _: object) -> None:
        received.add(caught)
        answers[signal.Signals(caught)]()

    before = {each: signal.signal(each, answer) for each in answers}
    try:
        yield received
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)


def _follow(run: Run, terminal: Terminal, finished: Callable[[float], bool]) -> None:
    began = time.monotonic()
    while not finished(_PROGRESS_SECONDS):
        run.refresh()
        terminal.progress(_progress(run, time.monotonic() - began))
    run.refresh()
    terminal.progress("")


def _progress(run: Run, seconds: float) -> str:
    parts = [f"{run.status} {run.header.method}"]
    for last in run.iterations[-1:]:
        parts += [f"iteration {last.iteration}", objective_text(run, last.objective, 6)]
        parts += [f"violation {violation(last.max_violation, 2)}"]
        parts += [counted(last.analyses, "analysis", "analyses")]
    return "  ".join([*parts, duration(seconds)])
