"""Kill the solver, the command or the workbench at random moments, and see that nothing is lost.

python -m benchmarks.kills [COUNT]
"""

import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pexpect
import pyte

from structtui.problem.load import load_problem
from structtui.runs.heartbeat import last_heartbeat
from structtui.runs.launch import run_here, start_detached
from structtui.runs.plan import plan_restart, plan_run
from structtui.runs.records import Iteration, Status
from structtui.runs.run import Run
from structtui.runs.session import Session
from tests.recording import wait_for

STRUCTTUI = [sys.executable, "-m", "structtui"]
_PAST_START_UP = 0.8
"""The share of kills that come after the first design."""
_VALLEY = """
notes = "A steep valley that winds downhill without end, so that quick iterations keep coming."
variables = { along = 0, across = 0 }
objective = { minimize = "1000*(across - sin(along))^2 - along" }
solver = { method = "sqp", max_iterations = 1e9, max_analyses = 1e9, max_seconds = 300 }
"""


class Kill(NamedTuple):
    shown: int
    """How many designs had been seen when the kill came."""
    faults: list[str]


def write_valley(folder: Path) -> Path:
    (folder / "valley.toml").write_text(_VALLEY)
    return folder / "valley.toml"


def kill_detached(folder: Path, chance: random.Random) -> Kill:
    session = Session(folder / "valley")
    run = start_detached(session, plan_run(load_problem(write_valley(folder))))
    shown = _watch(run, chance)
    _kill_solver(run)
    return Kill(len(shown), _faults(session.folder, shown))


def kill_foreground(folder: Path, chance: random.Random) -> Kill:
    session = Session(folder / "valley")
    command = [*STRUCTTUI, "run", str(write_valley(folder)), "--sessions", str(folder)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: bool(session.runs()))
            shown = _watch(session.run(), chance)
        finally:
            process.kill()
    return Kill(len(shown), _faults(session.folder, shown))


def kill_workbench(folder: Path, chance: random.Random) -> Kill:
    """Its run must go on, and is killed in turn."""
    session, screen = Session(folder / "valley"), pyte.Screen(120, 40)
    words = [*STRUCTTUI[1:], str(write_valley(folder)), "--sessions", str(folder)]
    private = {"XDG_STATE_HOME": str(folder / ".state"), "TERM": "xterm-256color"}
    workbench = pexpect.spawn(STRUCTTUI[0], words, dimensions=(40, 120), env=os.environ | private)
    stream = pyte.ByteStream(screen)

    def drawn() -> str:
        with suppress(pexpect.TIMEOUT):
            stream.feed(workbench.read_nonblocking(1 << 16, timeout=0.02))
        return "\n".join(screen.display)

    try:
        wait_for(lambda: "across" in drawn())
        workbench.send("r")
        wait_for(lambda: drawn() and session.runs())
        if chance.random() < _PAST_START_UP:
            wait_for(lambda: drawn() and _latest_on(screen) >= 0)
        end = time.monotonic() + chance.uniform(0, 0.5)
        wait_for(lambda: drawn() and time.monotonic() > end)
    finally:
        workbench.kill(signal.SIGKILL)
        workbench.close()
    run = session.run()
    latest = _latest_on(screen)
    faults = [] if latest < len(run.iterations) else [f"iteration {latest} was shown, not stored"]
    so_far = len(run.iterations)
    wait_for(lambda: len(run.iterations) > so_far or not run.status.live, run)
    shown = list(run.iterations)
    if not run.status.live:
        return Kill(latest + 1, [f"the run died with the workbench: {run.message}"])
    _kill_solver(run)
    return Kill(latest + 1, faults + _faults(session.folder, shown))


def _latest_on(screen: pyte.Screen) -> int:
    found = re.search(r"iteration ([\d,]+)", screen.display[0])
    return int(found[1].replace(",", "")) if found else -1


def _watch(run: Run, chance: random.Random) -> list[Iteration]:
    """Follow the run as a screen does, until a moment in its start-up or among its iterations."""
    if chance.random() < _PAST_START_UP:
        wait_for(lambda: run.iterations or not run.status.live, run)
    time.sleep(chance.uniform(0, 0.3))
    run.refresh()
    return list(run.iterations)


def _kill_solver(run: Run) -> None:
    heartbeat = last_heartbeat(run.files)
    assert heartbeat is not None, run.message
    os.kill(heartbeat.pid, signal.SIGKILL)
    wait_for(lambda: not run.status.live, run)


def _faults(folder: Path, shown: list[Iteration]) -> list[str]:
    session = Session.open(folder, folder.parent)
    run = session.run()
    faults = run.damage + session.damage
    if run.status is not Status.INTERRUPTED:
        faults.append(f"the run reads {run.status}")
    if run.iterations[: len(shown)] != shown:
        faults.append("a design that was shown is gone")
    first, *_ = run_here(session, plan_restart(run, "last", settings={"max_iterations": 0}))
    if run.iterations and first.design != run.at("last").design:
        faults.append("the restart began somewhere else")
    return faults


def main(count: int) -> int:
    victims = {
        "solver": kill_detached,
        "`structtui run`": kill_foreground,
        "workbench": kill_workbench,
    }
    kills: dict[str, list[Kill]] = {name: [] for name in victims}
    for seed in range(count):
        name = list(victims)[seed % len(victims)]
        with tempfile.TemporaryDirectory() as folder:
            kills[name].append(victims[name](Path(folder), random.Random(seed)))
        for fault in kills[name][-1].faults:
            print(f"seed {seed}, {name}: {fault}", file=sys.stderr)
    print("| killed | times | before the first design | designs shown | faults |")
    print("|---|---|---|---|---|")
    for name, outcomes in kills.items():
        early = sum(not kill.shown for kill in outcomes)
        shown, faults = sum(k.shown for k in outcomes), sum(len(k.faults) for k in outcomes)
        print(f"| {name} | {len(outcomes)} | {early} | {shown:,} | {faults} |")
    return any(kill.faults for outcomes in kills.values() for kill in outcomes)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 100))
