"""What only a real process shows: signals, terminals, pipes and locales."""

import json
import os
import signal
import subprocess
import sys

import pexpect
import pytest

from benchmarks.kills import STRUCTTUI, write_valley
from structtui.cli.main import main
from structtui.runs.records import Status
from structtui.runs.session import Session, sessions_folder
from tests.recording import wait_for, whole_log, write_log


@pytest.fixture
def valley(tmp_path):
    """A problem that runs until it is stopped, and its session."""
    session = Session(sessions_folder() / "valley")
    yield str(write_valley(tmp_path)), session
    for run in session.runs():
        run.stop()


def test_a_terminal_shows_progress_and_ctrl_c_stops_and_records(valley):
    problem, session = valley
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""}
    words = [*STRUCTTUI[1:], "run", problem]
    with pexpect.spawn(STRUCTTUI[0], words, env=environment, timeout=120) as terminal:
        terminal.expect(r"\rrunning sqp  iteration [1-9]")
        terminal.sendintr()
        terminal.expect_exact("\x1b[1;33mstopped")
        terminal.expect(pexpect.EOF)
        assert terminal.wait() == 130
    assert session.run().status is Status.STOPPED


def test_a_run_outlives_a_hang_up_but_not_a_termination(valley):
    problem, session = valley
    with subprocess.Popen([*STRUCTTUI, "run", problem]) as process:
        run = wait_for(session.runs)[0]
        wait_for(lambda: run.iterations, run)
        process.send_signal(signal.SIGHUP)
        so_far = len(run.iterations)
        wait_for(lambda: len(run.iterations) > so_far + 2, run)
        process.terminate()
    run.refresh()
    assert (process.returncode, run.status) == (143, Status.INTERRUPTED)


def test_a_detached_run_goes_on_until_it_is_stopped(valley, capsys):
    problem, session = valley
    # This returns only once every holder of the pipe has closed it.
    started = json.loads(
        subprocess.check_output([*STRUCTTUI, "run", problem, "--detach", "--json"])
    )
    assert (started["status"], session.run().status) == ("running", Status.RUNNING)
    assert main(["stop", "valley", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "stopped"
    assert main(["stop", "valley"]) == 0
    assert "Nothing to stop" in capsys.readouterr().out


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*STRUCTTUI, "examples"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("locale", [{"LC_ALL": "C"}, {"LANG": "C"}])
def test_a_locale_without_utf8_gets_ascii(locale):
    write_log(sessions_folder() / "beam", 1, whole_log(problem={"title": "Träger ≤ 5 m²"}))
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("LC_", "LANG"))}
    environment["COLUMNS"] = "120"  # a narrow listing leaves out the titles
    listing = subprocess.check_output([*STRUCTTUI, "sessions"], env=environment | locale)
    assert b"Trager <= 5 m^2" in listing


def test_nothing_heavy_is_imported_on_the_way_to_the_workbench():
    script = """if True:
        import sys
        from structtui.cli.main import main
        main(["ten-bar"]), main(["sessions"]), main(["--help"])
        print({"numpy", "scipy", "textual", "rich"} & set(sys.modules))
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.endswith("set()\n")
