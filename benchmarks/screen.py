"""How soon the workbench appears and answers keys, and how many bytes it sends.

python -m benchmarks.screen

Everything is timed from outside, through a pseudo-terminal of 120x40: from starting the command,
or from writing a key, until the text that it should bring has been read back.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median, quantiles

from benchmarks.kills import write_valley
from benchmarks.make_grid import roof
from tests.recording import header, iteration, verdict, write_log
from tests.terminal import STRUCTTUI, Terminal, terminal

BARE_APP = """
from textual.app import App
from textual.widgets import Static
class Bare(App):
    def compose(self):
        yield Static("painted")
Bare().run()
"""
STARTS = 21
PRESSES = 40
LONG_LOG = 100_000
HOME, END = "\x1b[H", "\x1b[F"

Figure = tuple[str, str]


def until(session: Terminal, text: str) -> float:
    """Seconds until this text is sent anew."""
    began, seen = time.perf_counter(), len(session.received)
    session.until(lambda: text.encode() in session.received[seen:])
    return time.perf_counter() - began


def drain(session: Terminal, seconds: float) -> int:
    """The bytes sent in this time."""
    seen, end = len(session.received), time.monotonic() + seconds
    while time.monotonic() < end:
        session.read(0.02)
    return len(session.received) - seen


def start_up(text: str, *arguments: str, command: str = STRUCTTUI) -> float:
    began = time.perf_counter()
    with terminal(*arguments, command=command) as session:
        until(session, text)
        return time.perf_counter() - began


def key_times(session: Terminal, presses: Sequence[tuple[str, str]]) -> str:
    times = []
    for count in range(PRESSES):
        key, text = presses[count % len(presses)]
        drain(session, 0.15)
        session.send(key)
        times.append(1000 * until(session, text))
    return f"{median(times):.0f} ms; 9 in 10 within {quantiles(times, n=10)[-1]:.0f} ms"


def first_screens() -> Iterator[Figure]:
    # In turns, so that a busy spell of the machine falls on all alike.
    rounds = [
        (
            start_up("painted", "-c", BARE_APP, command=sys.executable),
            start_up("booth-beam"),
            start_up("Opening", "ten-bar"),
            start_up("Method", "ten-bar"),
        )
        for _ in range(STARTS)
    ]
    bare, picker, opening, panes = map(median, zip(*rounds, strict=True))
    yield "first screen of a bare Textual app", f"{bare:.2f} s"
    for what, seconds in (
        ("first screen: the picker", picker),
        ('first screen of `structtui ten-bar`: "Opening"', opening),
        ("its six panes, with the start analysed", panes),
    ):
        yield what, f"{seconds:.2f} s, {seconds / bare:.2f} times"


def small_problem() -> Iterator[Figure]:
    times = []
    for count in range(STARTS):
        with terminal("booth-beam", "--sessions", f"fresh-{count}") as session:
            session.sees("ready")
            drain(session, 1)
            session.send("r")
            times.append(until(session, "iteration "))
            session.sees("optimal")
            if count == 0:
                drain(session, 2)
                yield "bytes in 5 idle seconds", str(drain(session, 5))
    yield "from `r` to Booth's beam's first iteration", f"{median(times):.2f} s"


def during_a_run() -> Iterator[Figure]:
    with terminal(write_valley(Path())) as session:
        session.send("r")
        try:
            session.sees("running", "analyses  ")
            drain(session, 2)
            yield "output during a run", f"{drain(session, 8) / 8000:.1f} kB/s"
            session.send("1")
            tables = [("]", "value"), ("[", "along")]
            yield "a key during a run: another table", key_times(session, tables)
            panes = [("3", "Range"), ("1", "steep")]
            yield "a key during a run: another pane", key_times(session, panes)
        finally:
            session.send("s")
            session.sees("stopped")


def large_table() -> Iterator[Figure]:
    Path("roof.toml").write_text("\n".join(roof(36, 36)))
    with terminal("roof.toml") as session:
        session.send("]]")
        session.sees("10,368 members", "from")
        drain(session, 3)
        moves = [(END, "10368"), (HOME, " 12 ")]
        yield "a key in a table of 10,368 members", key_times(session, moves)
        session.send("l\r")
        drain(session, 1)
        name = "ZQJ" * PRESSES
        typing = [(name[place], name[: place + 1][-3:]) for place in range(PRESSES)]
        yield "typing in it, checked as one types", key_times(session, typing)


def long_log() -> Iterator[Figure]:
    records = [header(), *map(iteration, range(LONG_LOG)), verdict(LONG_LOG - 1)]
    log = write_log(Path("long"), 1, records)
    with terminal(log.parent.absolute()) as session:
        session.send("5")
        session.sees("99999")
        drain(session, 3)
        moves = [(HOME, "2.77778"), (END, "result")]
        yield f"a key in a log of {LONG_LOG:,} iterations", key_times(session, moves)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.update(
            STRUCTTUI_SESSIONS="sessions", XDG_STATE_HOME=folder, XDG_CONFIG_HOME=folder
        )
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
        print("| what | measured (median) |\n|---|---|")
        for part in (first_screens, small_problem, during_a_run, large_table, long_log):
            for figure in part():
                print(f"| {' | '.join(figure)} |", flush=True)


if __name__ == "__main__":
    main()
