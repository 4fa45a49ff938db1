"""One call of an outside program: its scratch folder, its time limit, and what it wrote."""

import contextlib
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from structtui.errors import suggestion
from structtui.problem.problem import OutsideAnalysis
from structtui.runs.evaluation_cache import Inputs

SCRATCH_FILES = INPUT, OUTPUT = "input.json", "output.json"
POLL_SECONDS = 0.05
GRACE_SECONDS = 2.0
"""How long a program may tidy up, such as to hand back a licence, before it is killed."""
STDERR_BYTES = 16_000
OUTPUT_BYTES = 50_000_000
_KEEPER = ("/bin/sh", "-c", "trap '' TERM HUP; read _; kill -s KILL 0")
"""Leads the program's process group, and kills it when its pipe closes: also if we are killed."""


class CallFailed(Exception):
    def __init__(self, cause: str, stderr: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.stderr = stderr


def call(analysis: OutsideAnalysis, inputs: Inputs, cancel: threading.Event) -> dict[str, float]:
    """The declared outputs for these inputs. Raises CallFailed."""
    with tempfile.TemporaryDirectory(prefix="structtui-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        (scratch / INPUT).write_text(json.dumps(dict(inputs)), encoding="utf-8")
        try:
            _execute(analysis, scratch, cancel)
            return _outputs(analysis, scratch)
        except CallFailed as failure:
            raise CallFailed(failure.cause, _tail(scratch / "stderr.txt")) from None


def _execute(analysis: OutsideAnalysis, scratch: Path, cancel: threading.Event) -> None:
    deadline = time.monotonic() + (analysis.timeout or math.inf)
    # Leaving the block closes the keeper's pipe, and that ends all that is left of the call.
    with subprocess.Popen(_KEEPER, stdin=subprocess.PIPE, process_group=0) as keeper:
        process = _start(analysis.command, scratch, keeper.pid)
        while not _ends_within(process, POLL_SECONDS):
            if cancel.is_set() or time.monotonic() > deadline:
                os.killpg(keeper.pid, signal.SIGTERM)
                _ends_within(process, GRACE_SECONDS)
                os.killpg(keeper.pid, signal.SIGKILL)
                process.kill()  # it may have left the group
                process.wait()
                if cancel.is_set():
                    raise CallFailed("was stopped")
                raise CallFailed(f"did not finish within the timeout of {analysis.timeout:g} s")
    if process.returncode < 0:
        raise CallFailed(f"was ended by signal {-process.returncode}")
    if process.returncode > 0:
        raise CallFailed(f"exited with code {process.returncode}")


def _start(command: tuple[str, ...], scratch: Path, group: int) -> subprocess.Popen[bytes]:
    input_file, output_file = scratch / INPUT, scratch / OUTPUT
    arguments = [
        word.replace("{input}", str(input_file)).replace("{output}", str(output_file))
        for word in command
    ]
    # Many systems have only one of these two names.
    if arguments[0] in ("python", "python3") and not shutil.which(arguments[0]):
        arguments[0] = sys.executable
    # Files rather than pipes: a pipe fills up, and a grandchild can hold it open for ever.
    with (
        input_file.open("rb") as stdin,
        (scratch / "stdout.txt").open("wb") as stdout,
        (scratch / "stderr.txt").open("wb") as stderr,
    ):
        try:
            return subprocess.Popen(
                arguments,
                cwd=scratch,
                stdin=stdin,
                stdout=stdout,
                stderr=stderr,
                process_group=group,
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise CallFailed(f"could not be started: '{command[0]}': {cause}") from None


def _ends_within(process: subprocess.Popen[bytes], seconds: float) -> bool:
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None


def _outputs(analysis: OutsideAnalysis, scratch: Path) -> dict[str, float]:
    file = scratch / OUTPUT
    if not file.exists() and not any("{output}" in word for word in analysis.command):
        file = scratch / "stdout.txt"
    try:
        if file.stat().st_size > OUTPUT_BYTES:
            raise CallFailed(f"wrote more than {OUTPUT_BYTES // 10**6} MB of output")
        written = json.loads(file.read_bytes(), parse_int=float)
    except OSError:
        raise CallFailed("wrote no output file") from None
    except (ValueError, RecursionError) as error:
        raise CallFailed(f"wrote output that is not JSON ({error})") from None
    if not isinstance(written, dict):
        raise CallFailed("wrote JSON that is not an object of outputs")
    return {name: _number(written, name) for name in analysis.outputs}


def _number(written: dict[str, object], name: str) -> float:
    if name not in written:
        raise CallFailed(f"gave no '{name}'{suggestion(name, written)}")
    value = written[name]
    if not isinstance(value, float) or not math.isfinite(value):
        raise CallFailed(f"gave {json.dumps(value):.40} for '{name}', which is not a finite number")
    return value


def _tail(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            stream.seek(max(0, file.stat().st_size - STDERR_BYTES))
            return stream.read().decode(errors="replace")
    except OSError:
        return ""
