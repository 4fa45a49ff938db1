"""The solver's own process: `python -m structtui.runs.process SESSION RUN LOG_FD SPARE_FD`."""

import os
import signal
import sys
from contextlib import suppress
from io import FileIO
from pathlib import Path

from structtui.runs.codec import encode
from structtui.runs.launch import plan_events
from structtui.runs.plan import Plan
from structtui.runs.recorder import HandOver, Recorder
from structtui.runs.records import Event
from structtui.runs.runner import Runner
from structtui.runs.session import Session


def main(folder: str, number: str, log_fd: str, spare_fd: str, *flags: str) -> None:
    session = Session(Path(folder))
    run = session.run(int(number))
    plan = Plan.from_line(encode(run.header), "--allow-command" in flags)
    recorder = Recorder(run, FileIO(int(log_fd), "ab"), _to_launcher(int(spare_fd)))
    runner = Runner(recorder, plan_events(plan, session.cache_path(run)))
    signal.signal(signal.SIGINT, lambda *_: runner.stop())
    signal.signal(signal.SIGTERM, lambda *_: runner.abandon())
    runner.in_background()
    runner.wait()
    if runner.stuck():
        os._exit(0)  # a library's threads may crash an orderly exit


def _to_launcher(descriptor: int) -> HandOver:
    pipe = os.fdopen(descriptor, "wb")

    def hand_over(event: Event, disk_error: str) -> None:
        with suppress(OSError):  # the launcher may have left
            pipe.write(disk_error.replace("\n", " ").encode(errors="replace") + b"\n")
            pipe.write(encode(event))
            pipe.flush()

    return hand_over


if __name__ == "__main__":
    main(*sys.argv[1:])
