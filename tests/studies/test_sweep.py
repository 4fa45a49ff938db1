import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from structtui.cli.main import main
from structtui.errors import InputError
from structtui.problem.load import load_problem
from structtui.reports.studies import optimum_curves, sweep_summary, sweep_tables
from structtui.runs.driver import Driver
from structtui.runs.records import Status
from structtui.runs.session import Session, sessions_folder
from structtui.studies import cluster as cluster_module
from structtui.studies.study import Study
from structtui.studies.sweep import parse_grid, plan_sweep
from structtui.studies.worker import events_in, solve_to_lines
from tests.manual import follow_page
from tests.recording import wait_for
from tests.support import problem_from

WELLS = """
[parameters]
a = 1
[variables]
x = { start = 0.5, min = -3, max = 3 }
y = { start = 1, min = -3, max = 3 }
[objective]
minimize = "(x^2 - a)^2 + (y - sqrt(a))^2 + a"
"""
SABOTEUR = """
echo >> "$0.calls"
if [ $(wc -l < "$0.calls") -eq 4 ]; then kill -9 $PPID; sleep 600; fi
tr -c '0-9.\\n' ' ' | awk '{ printf "{\\"f\\": %.17g}", ($2 - $1)^2 + $1 }'
"""
"""Gives (x - a)^2 + a, but kills the worker that calls it for the fourth time."""


class InProcess:
    """Workers with no start-up to pay for."""

    width = 1

    def events(self, plan, cache, stop_requested):
        return events_in(solve_to_lines(plan.line(), False, cache, stop_requested))

    def close(self):
        pass


def sweep_here(text, folder, **options):
    cases = plan_sweep(problem_from(text), Session(folder), **options).cases
    return Study(cases, InProcess, resume=True)


def results(outcomes):
    runs = sweep_summary(list(outcomes))["runs"]
    return [
        {k: v for k, v in run.items() if k not in ("seconds", "run", "session")} for run in runs
    ]


def hanging_problem(folder):
    """Its program leaves its process id in `pid`, and then never ends."""
    (folder / "hang").write_text(f"cd '{folder}'; echo $$ > draft; mv draft pid; exec sleep 600")
    (folder / "hanging.toml").write_text("""
        variables = { x = 1 }
        analysis = { command = ["sh", "hang"], outputs = ["f"] }
        objective = { minimize = "f + x" }
    """)
    return folder / "hanging.toml"


def hanging_program(folder):
    wait_for((folder / "pid").exists)
    return int((folder / "pid").read_text())


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    from distributed import LocalCluster

    scratch = str(tmp_path_factory.mktemp("dask"))
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": scratch}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as started:
        yield started


def test_a_grid_holds_its_ends_and_round_values():
    grid = parse_grid(["a = 0.1:0.5:5"], problem_from(WELLS))
    assert grid == {"a": [0.1, 0.2, 0.3, 0.4, 0.5]}
    assert parse_grid(["a=3:-3:3"], problem_from(WELLS)) == {"a": [3, 0, -3]}
    assert parse_grid(["a=2:9:1"], problem_from(WELLS)) == {"a": [2]}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "needs --vary"),
        ({"vary": ["A=1:2:3"]}, "did you mean 'a'"),
        ({"vary": ["a=1:2:3", "a=1:2:3"]}, "twice"),
        *(({"vary": [f"a={span}"]}, "LOW:HIGH:COUNT") for span in ("1:2", "1:nan:3", "1:2:0", "")),
        ({"vary": ["a=1:2:1000"], "starts": 1000}, "1,000,000 cases"),
        ({"starts": -1}, "negative"),
        ({"starts": 2, "jobs": 0}, "jobs"),
        ({"starts": 2, "method": "spq"}, "no method"),
    ],
)
def test_mistakes_are_refused_before_any_case(options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        plan_sweep(problem_from(WELLS), Session(tmp_path), **options)


def test_grid_and_starts_find_mirrored_optima_and_outlast_failed_cases(tmp_path):
    outcomes = list(sweep_here(WELLS, tmp_path, vary=["a=-2:4:3"], starts=5).outcomes())
    summary = sweep_summary(outcomes)
    assert [run["status"] for run in summary["runs"]] == ["failed"] * 5 + ["optimal"] * 10
    found = {(o["parameters"]["a"], round(o["variables"]["x"], 4)) for o in summary["optima"]}
    assert found == {(1, 1), (1, -1), (4, 2), (4, -2)}
    assert sum(optimum["count"] for optimum in summary["optima"]) == 10
    (curve,) = optimum_curves(outcomes)
    assert curve.x == [1, 4]
    assert curve.y == pytest.approx([1, 4])
    optima, troubles = sweep_tables(outcomes)
    assert (len(optima.rows), troubles.rows[0][0]) == (4, "a=-2, start 1")
    assert len(Session(tmp_path).runs()) == 10


def test_a_method_that_breaks_leaves_a_failed_run_with_its_designs(tmp_path, monkeypatch):
    monkeypatch.setattr(Driver, "_verdict", lambda *_: {}["lost"])
    runs = [outcome.run for outcome in sweep_here(WELLS, tmp_path, starts=2).outcomes()]
    assert [run.status for run in Session(tmp_path).runs()] == [Status.FAILED] * 2
    assert all("KeyError" in run.message and run.iterations for run in runs)


def test_a_flat_valley_is_one_optimum(tmp_path):
    valley = WELLS.replace("(x^2 - a)^2 + (y - sqrt(a))^2", "(x + y)^2")
    (optimum,) = sweep_summary(list(sweep_here(valley, tmp_path, starts=5).outcomes()))["optima"]
    assert optimum["count"] == 5


def test_only_unfinished_or_changed_cases_are_solved_again(tmp_path):
    def solved_anew(text=WELLS, **options):
        outcomes = sweep_here(text, tmp_path, **options).outcomes()
        return sorted(outcome.case.number for outcome in outcomes if not outcome.reused)

    assert solved_anew(starts=3) == [1, 2, 3]
    log = Session(tmp_path).run(2).path
    log.write_bytes(log.read_bytes()[:-30])
    assert solved_anew(starts=4) == [2, 4]
    assert solved_anew(starts=4) == []
    assert solved_anew(starts=2, seed=1) == [2]
    assert solved_anew(starts=1, settings={"tolerance": 1e-4}) == [1]
    assert solved_anew(WELLS.replace("a = 1", "a = 2"), starts=1) == [1]


def test_ctrl_c_ends_the_workers_and_their_programs(tmp_path):
    words = ["sweep", hanging_problem(tmp_path), "--starts=1", "--allow-command"]
    entry = "import sys; from structtui.cli.main import main; sys.exit(main())"
    with subprocess.Popen([sys.executable, "-c", entry, *words], stderr=subprocess.PIPE) as command:
        hanging_program(tmp_path)
        family = psutil.Process(command.pid).children(recursive=True)
        command.send_signal(signal.SIGINT)
        assert b"resumes" in command.communicate(timeout=120)[1]
    assert command.returncode == 130
    assert not any(process.is_running() for process in family)
    assert Session.open("hanging", sessions_folder()).run().status is Status.STOPPED


def test_one_job_two_jobs_and_dask_agree_to_the_last_bit(cluster, tmp_path):
    def solved(name, **how):
        options = {"vary": ["a=-1:3:3"], "starts": 4, "seed": 3, **how}
        return results(
            plan_sweep(problem_from(WELLS), Session(tmp_path / name), **options).outcomes()
        )

    expected = solved("one", jobs=1)
    assert [run["status"] for run in expected] == ["failed"] * 4 + ["optimal"] * 8
    assert solved("two", jobs=2) == expected
    assert solved("dask", scheduler=cluster.scheduler_address) == expected


def test_stopping_reaches_a_program_on_the_cluster(cluster, tmp_path):
    options = {"starts": 1, "allow_command": True, "scheduler": cluster.scheduler_address}
    study = plan_sweep(load_problem(hanging_problem(tmp_path)), Session(tmp_path), **options)
    with ThreadPoolExecutor(1) as thread:
        outcomes = thread.submit(list, study.outcomes())
        try:
            program = hanging_program(tmp_path)
            assert [outcome.run.status for outcome in study.under_way()] == [Status.RUNNING]
        finally:
            study.stop()
    assert [outcome.run.status for outcome in outcomes.result()] == [Status.STOPPED]
    wait_for(lambda: not psutil.pid_exists(program))


def test_a_scheduler_that_does_not_answer(monkeypatch, capsys):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert main(["sweep", "three-bar", "--starts", "1", "--scheduler", address]) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err


def test_a_sweep_says_that_it_waits_for_workers_and_fails_without_its_scheduler(
    tmp_path, monkeypatch, capsys
):
    from distributed import LocalCluster

    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    (problem := tmp_path / "wells.toml").write_text(WELLS)
    assert main(["sweep", str(problem), "--vary", "a=1:1:1", "--jobs", "1"]) == 0
    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **options) as idle, ThreadPoolExecutor(1) as thread:

        def lose_scheduler():
            wait_for(lambda: idle.scheduler.tasks)
            idle.close()

        lost = thread.submit(lose_scheduler)
        words = ["sweep", str(problem), "--vary", "a=1:3:3", "--scheduler", idle.scheduler_address]
        assert main(words) == 1
        lost.result()
    said = capsys.readouterr().err
    assert said.count("waiting for a worker to join") == 1
    assert "was lost" in said
    assert "the same command resumes it" in said


def test_the_manual_and_its_forty_starts_on_cofer_2(cluster, as_json):
    def on_our_cluster(page):
        assert page.count("tcp://") == page.count("tcp://127.0.0.1:8786")
        return page.replace("tcp://127.0.0.1:8786", cluster.scheduler_address)

    assert follow_page("studies.md", on_our_cluster) == [0, 0, 0, 0]
    _, printed = as_json("sweep", "cofer-2", "--starts", 40)
    objectives = [round(optimum["objective"], 3) for optimum in printed["optima"]]
    assert objectives[:2] == [2.150, 2.544]
    assert round(printed["runs"][0]["objective"], 3) == 2.544
    assert len(Session.open("cofer-2", sessions_folder()).runs()) == 40


@pytest.mark.parametrize("on_dask", [False, True])
def test_a_worker_killed_in_the_middle_of_a_case_loses_nothing(on_dask, cluster, tmp_path):
    (tmp_path / "saboteur").write_text(SABOTEUR)
    problem = problem_from(f"""
        parameters = {{ a = 2 }}
        variables = {{ x = {{ start = 1, min = 1, max = 9 }} }}
        analysis = {{ command = ["sh", '{tmp_path / "saboteur"}'], outputs = ["f"] }}
        objective = {{ minimize = "f" }}
    """)
    where = {"scheduler": cluster.scheduler_address} if on_dask else {}

    def sweep():
        options = {"vary": ["a=2:3:2"], "jobs": 1, "allow_command": True, **where}
        return list(plan_sweep(problem, Session(tmp_path / "session"), **options).outcomes())

    assert [run["objective"] for run in results(sweep())] == pytest.approx([2, 3])
    assert (tmp_path / "saboteur.calls").stat().st_size > 4
    assert all(outcome.reused for outcome in sweep())
    if not on_dask:
        (tmp_path / "saboteur").write_text(SABOTEUR.replace("+ $1 }", "+ 2 * $1 }"))
        assert [run["objective"] for run in results(sweep())] == pytest.approx([4, 6])
