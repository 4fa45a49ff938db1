"""`[analysis]`, with real programs."""

import json
import subprocess
import sys

import psutil
import pytest

import structtui
from structtui.cli.main import main
from structtui.runs import outside
from structtui.runs.evaluation_cache import CachedEvaluation, EvaluationCache
from structtui.runs.outside import OutsideProgram
from tests.manual import follow_page
from tests.recording import wait_for

PRELUDE = """
import json, os, sys, time
here = os.path.dirname(__file__)
given = json.load(open(sys.argv[1]))
x, y = given["x"], given["y"]
with open(here + "/calls", "a") as calls:
    print(x, y, file=calls)
def answer(**outputs):
    json.dump(outputs, open(sys.argv[2], "w"))
"""
BOWL = "answer(f=(x - given['a'])**2 + 3 * (y - 1)**2 + x * y)"
FAMILY = """
import subprocess
child = subprocess.Popen(["sleep", "600"])
with open(here + "/draft", "w") as pids:
    print(os.getpid(), child.pid, file=pids)
os.rename(here + "/draft", here + "/pids")
time.sleep(600)
"""


def write_problem(folder, script, timeout=120, words=("{input}", "{output}")):
    (folder / "program.py").write_text(PRELUDE + script)
    command = json.dumps([sys.executable, "-S", "program.py", *words])
    (folder / "coupled.toml").write_text(f"""
        parameters = {{ a = 3 }}
        variables = {{ x = {{ start = 1, min = -9, max = 9 }}, y = 2 }}
        analysis = {{ command = {command}, outputs = ["f"], timeout = {timeout} }}
        objective = {{ minimize = "f" }}
    """)
    return folder / "coupled.toml"


def program(folder, script, stop=lambda: False, **options):
    problem = structtui.load(write_problem(folder, script, **options))
    return OutsideProgram(problem, folder / "cache", stop)


def calls(folder):
    return (folder / "calls").read_text().splitlines() if (folder / "calls").exists() else []


def ended(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(autouse=True)
def elsewhere(tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))


def test_the_manual_and_the_bundled_example(monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that this Python stands in for python3
    assert follow_page("outside-analysis.md") == [0, 1, 0]
    assert structtui.open_session("outside-beam")[0].objective == pytest.approx(236.09987)
    assert structtui.open_session("rod")[1].objective == pytest.approx(50000 / 160)


def test_nothing_starts_without_consent_or_for_looking(tmp_path, capsys):
    file = str(write_problem(tmp_path, BOWL))
    for words in (["run"], ["sweep", "--starts=2"], ["compare", "--methods=sqp"]):
        assert main([*words, file]) == 2
        assert "--allow-command" in capsys.readouterr().err
    assert calls(tmp_path) == []
    main(["run", file, "--allow-command", "--set", "max_iterations=1"])
    paid = calls(tmp_path)
    assert main(["restart", "coupled"]) == 2
    assert main(["show", "coupled", "--at", "0"]) == 0
    for suffix in ("html", "csv", "json", "toml"):
        assert main(["export", "coupled", "--at", "0", "--to", f"out.{suffix}"]) == 0
    assert calls(tmp_path) == paid != []


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("sys.exit('no licence')", "exited with code 1; its last words on stderr: no licence"),
        ("os.kill(os.getpid(), 9)", "signal 9"),
        ("pass", "no output file"),
        ("open(sys.argv[2], 'wb').write(b'{\\xff')", "not JSON"),
        ("json.dump([1], open(sys.argv[2], 'w'))", "not an object"),
        ("answer(F=1)", "gave no 'f'; did you mean 'F'"),
        ("answer(f=float('nan'))", "gave NaN for 'f'"),
        ("answer(f=True)", "not a finite number"),
        ("answer(f=10**400)", "not a finite number"),
    ],
)
def test_a_failed_call_says_why_and_is_on_record(tmp_path, script, cause):
    design = {"x": 1.0, "y": 2.0}
    (failure,) = program(tmp_path, script).outputs([design])
    assert cause in failure
    assert EvaluationCache(tmp_path / "cache").evaluations[0].failure in failure


def test_only_failures_with_no_success_after_them_are_tried_again(tmp_path):
    for _ in range(2):
        coupled = program(tmp_path, "assert x > 0\nanswer(f=x)")
        for x in (-1, 1, -2, -2):
            coupled.outputs([{"x": x, "y": 0}])
    assert calls(tmp_path) == ["-1.0 0.0", "1.0 0.0", "-2.0 0.0", "-2.0 0.0"]


def test_the_method_steps_back_from_a_failure_whose_stderr_is_kept(tmp_path):
    script = "if not os.path.exists(here + '/once') and abs(x - 1) > 0.01:\n"
    script += "    open(here + '/once', 'w'); sys.exit('mesh\\ndistorted')\n" + BOWL
    result = structtui.solve(write_problem(tmp_path, script), allow_command=True)
    assert result.variables == pytest.approx({"x": 30 / 11, "y": 6 / 11}, rel=1e-3)
    evaluations = EvaluationCache(result.session / "evaluations/1.jsonl").evaluations
    assert [entry.stderr for entry in evaluations if entry.failure] == ["mesh\ndistorted\n"]
    assert len(evaluations) == len(calls(tmp_path)) == result.analyses


def test_arguments_reach_the_program_as_written_and_stdout_will_do(tmp_path):
    (tmp_path / "input.json").write_text("left over from a trial by hand")
    script = "assert sys.argv[2] == '$HOME; *' and json.load(sys.stdin) == given\n"
    script += "print(json.dumps({'f': x + given['a']}))"
    coupled = program(tmp_path, script, words=("input.json", "$HOME; *"))
    assert coupled.outputs([{"x": 1.0, "y": 2.0}]) == [4]


def test_a_batch_runs_side_by_side(tmp_path, monkeypatch):
    monkeypatch.setattr(outside, "usable_cores", lambda: 2)
    meet = "while len(open(here + '/calls').readlines()) < 2: time.sleep(0.01)\nanswer(f=x)"
    assert program(tmp_path, meet).outputs([{"x": 1, "y": 0}, {"x": 2, "y": 0}]) == [1, 2]


def test_a_time_out_fails_the_point_until_the_limit_is_raised(tmp_path):
    script = "time.sleep(0 if os.path.exists(here + '/quick') else 600)\nanswer(f=x)"
    design = {"x": 1.0, "y": 2.0}
    assert "timeout of 0.1 s" in program(tmp_path, script, timeout=0.1).outputs([design])[0]
    (tmp_path / "quick").touch()
    assert program(tmp_path, script).outputs([{"x": 5, "y": 0}]) == [5]
    assert program(tmp_path, script).outputs([design]) == [1]


def test_a_stop_ends_children_and_grandchildren_and_is_no_failure(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        program(tmp_path, FAMILY, stop=(tmp_path / "pids").exists).outputs([{"x": 1, "y": 2}])
    wait_for(lambda: all(map(ended, (tmp_path / "pids").read_text().split())))
    assert EvaluationCache(tmp_path / "cache").evaluations == []


def test_an_edited_program_is_asked_again(tmp_path):
    design = {"x": 1.0, "y": 2.0}
    assert program(tmp_path, "answer(f=1)").outputs([design]) == [1]
    assert program(tmp_path, "answer(f=2)").outputs([design]) == [2]


def test_a_torn_cache_loses_only_its_last_line(tmp_path):
    path = tmp_path / "cache"
    EvaluationCache(path).extend(CachedEvaluation({"x": x}, outputs={"f": x}) for x in (1.0, 2.0))
    path.write_bytes(path.read_bytes()[:-5])
    EvaluationCache(path).add(CachedEvaluation({"x": 3.0}, outputs={"f": 3.0}))
    assert [entry.inputs["x"] for entry in EvaluationCache(path).evaluations] == [1, 3]


def test_a_restart_after_a_crash_pays_for_no_finished_call_twice(tmp_path):
    hang = "if os.path.exists(here + '/trap') and len(open(here + '/calls').readlines()) > 8:\n"
    hang += "    open(f'{here}/hung-{os.getpid()}', 'w'); time.sleep(600)\n"
    file = write_problem(tmp_path, hang + BOWL)
    (tmp_path / "trap").touch()
    solve = f"import structtui; structtui.solve({str(file)!r}, allow_command=True)"
    with subprocess.Popen([sys.executable, "-c", solve]) as solver:
        wait_for(lambda: list(tmp_path.glob("hung-*")))
        solver.kill()
    (tmp_path / "trap").unlink()
    wait_for(lambda: all(ended(hung.name[5:]) for hung in tmp_path.glob("hung-*")))
    (crashed,) = structtui.open_session("coupled")
    assert crashed.status == "interrupted"
    recorded = EvaluationCache(crashed.session / "evaluations/1.jsonl").evaluations
    assert len(recorded) >= 7

    assert structtui.restart(crashed, allow_command=True).success
    for entry in recorded:
        assert calls(tmp_path).count("{x} {y}".format(**entry.inputs)) == 1
