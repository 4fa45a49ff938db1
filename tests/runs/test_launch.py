"""The solver in a process of its own."""

import os
import random
import resource
import signal
import subprocess
import sys

import pytest

from benchmarks.kills import kill_detached, kill_foreground
from structtui.errors import InputError
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from structtui.runs.heartbeat import last_heartbeat
from structtui.runs.launch import run_here, start_detached
from structtui.runs.plan import plan_run
from structtui.runs.records import Status
from structtui.runs.session import Session
from tests.recording import wait_for
from tests.support import PROBLEMS


@pytest.fixture
def session(tmp_path):
    session = Session(tmp_path / "session")
    yield session
    for run in session.runs():
        run.stop()


def beam():
    return plan_run(load_problem("booth-beam"))


def outside(script, allow_command=True):
    document = {
        "variables": {"x": {"start": 1}},
        "objective": {"minimize": "cost"},
        "analysis": {"command": [sys.executable, "-c", script], "outputs": ["cost"]},
    }
    return plan_run(build_problem(document), allow_command=allow_command)


def held(session):
    run = start_detached(session, beam(), paused=True)
    wait_for(lambda: run.status is not Status.RUNNING, run)
    assert run.status is Status.PAUSED, run.message
    return run, last_heartbeat(run.files).pid


def test_a_detached_run_is_steered_by_files_and_equals_one_made_here(session):
    run, pid = held(session)
    assert os.getsid(pid) == pid
    run.step()
    wait_for(lambda: len(run.iterations) == 2 and run.status is Status.PAUSED, run)
    run.resume()
    wait_for(lambda: not run.status.live, run)
    *iterations, verdict = run_here(session, beam())
    assert run.status is verdict.status is Status.OPTIMAL
    assert [each.design for each in run.iterations] == [each.design for each in iterations]
    wait_for(lambda: {path.suffix for path in session.folder.glob("run-*")} == {".jsonl"})


def test_a_solver_that_crashes_leaves_its_cause(session):
    run, pid = held(session)
    if hasattr(resource, "prlimit"):
        resource.prlimit(pid, resource.RLIMIT_CORE, (0, 0))
    os.kill(pid, signal.SIGSEGV)
    wait_for(lambda: run.status is Status.INTERRUPTED, run)
    assert "Segmentation fault" in run.message


def test_a_solver_that_cannot_start_leaves_its_cause(session, tmp_path, monkeypatch):
    (tmp_path / "msgspec.py").write_text("raise ImportError('half installed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    run = start_detached(session, beam())
    wait_for(lambda: run.status is Status.INTERRUPTED, run)
    assert "ImportError: half installed" in run.message


def test_a_stop_does_not_wait_for_a_long_analysis(session, tmp_path):
    began = tmp_path / "began"
    run = start_detached(
        session, outside(f"open({str(began)!r}, 'w'); import time; time.sleep(900)")
    )
    wait_for(lambda: began.exists() or not run.status.live, run)
    assert run.status.live, run.message
    run.stop()
    wait_for(lambda: not run.status.live, run)
    assert (run.status, run.result) == (Status.STOPPED, None)


@pytest.mark.parametrize("start", [run_here, start_detached])
def test_a_refused_problem_leaves_nothing_behind(session, start):
    undefined = plan_run(load_problem(PROBLEMS / "awkward" / "undefined-at-start.toml"))
    for plan in (undefined, outside("", allow_command=False)):
        with pytest.raises(InputError):
            start(session, plan)
    assert not session.folder.exists()


def test_nor_does_a_program_that_fails_at_the_start(session):
    with pytest.raises(InputError, match="no licence"):
        list(run_here(session, outside("raise SystemExit('no licence')")))
    assert not session.folder.exists()


def test_what_a_full_disk_refuses_reaches_the_launcher_by_a_pipe(session):
    script = """if True:
        import pathlib, resource, sys
        from structtui.problem.load import load_problem
        from structtui.runs.launch import start_detached
        from structtui.runs.plan import plan_run
        from structtui.runs.session import Session
        from tests.recording import wait_for
        plan = plan_run(load_problem("booth-beam"))
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(plan.line()) + 400,) * 2)
        run = start_detached(Session(pathlib.Path(sys.argv[1])), plan)
        wait_for(lambda: not run.status.live, run)
        print(run.status, round(run.result.objective), run.damage, run.disk_error)
    """
    command = [sys.executable, "-B", "-c", script, session.folder]
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    said = subprocess.check_output(command, text=True, cwd=PROBLEMS.parents[1], env=environment)
    assert said.startswith("optimal 6604 [] cannot record in")
    assert session.run().status is Status.INTERRUPTED


def test_with_nowhere_to_write_the_run_is_solved_all_the_same(tmp_path):
    (tmp_path / "file").touch()
    session = Session(tmp_path / "file" / "session")
    run = start_detached(session, beam())
    wait_for(lambda: not run.status.live, run)
    assert (run.status, session.runs()) == (Status.OPTIMAL, [run])
    assert "cannot record in" in run.disk_error


@pytest.mark.parametrize("kill", [kill_detached, kill_foreground])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_kill_at_any_moment_loses_nothing(tmp_path, kill, seed):
    assert kill(tmp_path, random.Random(seed)).faults == []
