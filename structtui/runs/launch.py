"""Starts a planned run, in this process or in one of its own."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from io import BufferedReader, FileIO
from pathlib import Path

from structtui.errors import InputError
from structtui.runs.codec import decode_event
from structtui.runs.driver import Driver
from structtui.runs.heartbeat import beat
from structtui.runs.outside import OutsideProgram, require_consent
from structtui.runs.plan import Plan
from structtui.runs.recorder import Recorder
from structtui.runs.records import Iteration, Status, Verdict
from structtui.runs.run import Run
from structtui.runs.runner import Events, Runner
from structtui.runs.session import Session
from structtui.runs.threads import solver_environment


def run_here(session: Session, plan: Plan) -> Runner:
    """The run is `.run`; iterating solves it. A refusal raises InputError and leaves no run.

    An outside command is slow, so it is first tried, and perhaps refused, on iterating.
    """
    driver = _checked_driver(plan)
    return run_from(
        session, plan, lambda cache: driver.events if driver else plan_events(plan, cache)
    )


def run_from(session: Session, plan: Plan, source: Callable[[Path], Events]) -> Runner:
    """Record events made anywhere. The source is given the cache of outside evaluations."""
    run, log = session.begin(plan.header(), plan.problem)
    cache = session.cache_path(run)

    def retract() -> None:
        if plan.parent is None:
            with suppress(OSError):
                cache.unlink()
                cache.parent.rmdir()
        session.retract(run)

    return Runner(Recorder(run, log), lambda stop: source(cache)(stop), retract)


def start_detached(session: Session, plan: Plan, paused: bool = False) -> Run:
    """Start a solver that outlives this process; with `paused`, it waits at the start design.

    The start is analysed here first, so that a refusal raises InputError and leaves no run.
    """
    _checked_driver(plan)
    run, log = session.begin(plan.header(), plan.problem)
    if paused:
        with suppress(InputError):
            run.pause()
    recorder = Recorder(run, log)
    if log is None:  # no other process could be followed or steered without a disk
        Runner(recorder, plan_events(plan, session.cache_path(run))).in_background()
        return run
    try:
        _spawn(run, log, recorder.locked, plan.allow_command)
    except OSError as error:
        recorder.conclude(Status.FAILED, f"the solver's process cannot be started: {error}")
    log.close()
    return run


def plan_events(plan: Plan, cache: Path) -> Events:
    def events(stop_requested: Callable[[], bool]) -> Iterator[Iteration | Verdict]:
        program = None
        if plan.problem.outside:
            require_consent(plan.problem, plan.allow_command)
            program = OutsideProgram(plan.problem, cache, stop_requested)
        return Driver(plan.problem, plan.choice, program).events(stop_requested)

    return events


def _checked_driver(plan: Plan) -> Driver | None:
    """None where the start can only be checked by running an outside command."""
    if plan.problem.outside:
        require_consent(plan.problem, plan.allow_command)
        return None
    return Driver(plan.problem, plan.choice)


def _spawn(run: Run, log: FileIO, locked: bool, allow_command: bool) -> None:
    """The solver inherits the open log and with it the lock, so the run never looks dead."""
    with ExitStack() as ours:
        spare_out, spare_in = os.pipe()
        ours.callback(os.close, spare_in)
        spare = FileIO(spare_out)
        try:
            stderr = ours.enter_context(run.path.with_suffix(".stderr").open("wb")).fileno()
        except OSError:
            stderr = subprocess.DEVNULL
        # -P keeps a numpy.py in the user's folder from being imported.
        command = [sys.executable, "-P", "-X", "faulthandler", "-m", "structtui.runs.process"]
        command += map(str, (run.path.parent.absolute(), run.number, log.fileno(), spare_in))
        if allow_command:
            command.append("--allow-command")
        solver = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=stderr,
            pass_fds=(log.fileno(), spare_in),
            env=solver_environment(),
            start_new_session=True,
        )
    beat(run.files, locked, solver.pid)
    threading.Thread(target=_listen, args=(run, spare, solver), daemon=True).start()


def _listen(run: Run, spare: FileIO, solver: "subprocess.Popen[bytes]") -> None:
    """The pipe is silent unless the disk fails; then each event comes after a line on the cause."""
    with BufferedReader(spare) as lines:
        for cause, line in zip(lines, lines, strict=False):
            if event := decode_event(line):
                run.hand_over(event, cause.decode().strip())
    solver.wait()
