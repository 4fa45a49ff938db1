"""The commands, called in this process."""

import json
import math
import re
from typing import NamedTuple

import pytest
from msgspec.structs import replace

from structtui.cli.main import COMMANDS, main
from structtui.methods.registry import METHODS
from structtui.problem.examples import examples
from structtui.runs.session import Session, sessions_folder
from tests.recording import header, iteration, verdict, whole_log, write_log
from tests.support import PROBLEMS

RUN_KEYS = {"status", "message", "method", "objective", "max_violation", "variables", "iterations"}
RUN_KEYS |= {
    "analyses",
    "gradients",
    "seconds",
    "constraints",
    "history",
    "session",
    "run",
    "parent",
}


class Reply(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def structtui(capsys):
    return lambda *words: Reply(main(list(map(str, words))), *capsys.readouterr())


def test_run_prints_the_promised_json(structtui):
    reply = structtui("run", "booth-beam", "--json")
    result = reply.json
    assert (reply.code, reply.err, set(result)) == (0, "", RUN_KEYS | {"iteration"})
    # With the stress and aspect limits active, h = 10 b and 100 b^3 = 600.
    assert result["variables"] == pytest.approx({"b": 6 ** (1 / 3), "h": 10 * 6 ** (1 / 3)})
    assert result["constraints"][0] == {
        "name": "stress",
        "violation": pytest.approx(0, abs=1e-6),
        "multiplier": pytest.approx(2 / 3 * result["objective"], rel=1e-4),
    }
    start = {"iteration": 0, "objective": 11200, "max_violation": 0, "analyses": 1}
    assert (result["history"][0], len(result["history"])) == (start, result["iterations"] + 1)
    assert (result["status"], result["run"], result["parent"]) == ("optimal", 1, None)
    assert structtui("show", result["session"], "--json").json == result


def test_running_again_and_restarting_add_to_one_session(structtui):
    first = structtui("run", "booth-beam", "--method", "mfd", "--json").json
    assert structtui("run", "booth-beam", "--start", "b=4", "--json").json["run"] == 2
    at_two = structtui("show", "booth-beam", "--run", 1, "--at", 2, "--json").json
    assert at_two["objective"] == first["history"][2]["objective"]
    words = ["restart", "booth-beam", "--run", 1, "--at", 2, "--method", "sqp", "--json"]
    child = structtui(*words).json
    assert (child["run"], child["parent"]) == (3, {"run": 1, "iteration": 2})
    at_start = structtui("show", "booth-beam", "--at", 0, "--json").json
    assert at_start["variables"] == at_two["variables"]
    assert re.search(r"3 +sqp +optimal +6603.85 +run 1 at 2", structtui("show", "booth-beam").out)
    [listed] = structtui("sessions", "--json").json["sessions"]
    assert (listed["name"], listed["run"], listed["status"]) == ("booth-beam", 3, "optimal")


def test_show_at_gives_that_iterations_own_constraints(structtui):
    structtui("run", "booth-beam", "--start", "b=1")
    states = structtui("show", "booth-beam", "--at", 0, "--json").json["constraints"]
    assert states[0]["violation"] == pytest.approx(600 / 16**2 - 1)


def test_restart_takes_an_edited_problem(structtui, tmp_path):
    structtui("run", "booth-beam")
    edited = tmp_path / "edited.toml"
    edited.write_text(examples()["booth-beam"].read_text().replace("h/10", "h/8"))
    result = structtui("restart", "booth-beam", "--problem", edited, "--json").json
    # Now the deflection governs: h = 8 b and 512 b^4 = 10666.7.
    assert (result["run"], result["objective"]) == (2, pytest.approx(1600 * (10666.7 / 512) ** 0.5))


def test_the_readable_result_has_prices_and_the_reference(structtui):
    out = structtui("run", "booth-beam").out
    for pattern in (r"^optimal: ", r"objective +6603.85$", r"reference +6603.85; Booth"):
        assert re.search(pattern, out, re.MULTILINE)
    assert re.search(r"stress +100.0% +4403 +44.03\n", out)


def test_a_discrete_result_shows_the_continuous_one_beside_it(structtui):
    out = structtui("run", "pressure-vessel-discrete").out
    findings = structtui("show", "pressure-vessel-discrete", "--json").json["findings"]
    assert f"{findings['continuous_objective']:.6g}" in out


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ([PROBLEMS / "awkward" / "conflicting-limits.toml"], "infeasible"),
        (["booth-banana", "--set", "max_iterations=1"], "limit"),
    ],
)
def test_an_unsolved_run_exits_with_one_and_still_prints_json(structtui, words, status):
    reply = structtui("run", *words, "--json")
    assert (reply.code, reply.json["status"]) == (1, status)
    assert structtui("show", reply.json["session"]).code == 0


def test_a_fault_of_our_own_is_a_message_and_json(structtui, monkeypatch):
    monkeypatch.setattr("structtui.runs.plan.choose", lambda *_: 1 / 0)
    reply = structtui("run", "booth-beam", "--json")
    assert (reply.code, reply.json["status"]) == (1, "failed")
    assert re.fullmatch(r"error: .*ZeroDivisionError.*\n", reply.err)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rnu ten-bar", "did you mean 'run'"),
        ("sesions", "did you mean 'sessions'"),
        ("ten-bra", "did you mean 'ten-bar'"),
        ("ten-bar --method sqp", "structtui run ten-bar"),
        ("run ten-bra", "did you mean 'ten-bar'"),
        ("run ten-bar --metod sqp", "did you mean '--method'"),
        ("run ten-bar --method spq", "no method 'spq'"),
        ("run ten-bar --set tolerence=1e-3", "did you mean 'tolerance'"),
        ("run ten-bar --set tolerance", "write KEY=VALUE"),
        ("run ten-bar --start A1=wide", "wide"),
        ("run ten-bar --param P=1", "'P'"),
        ("run outside-beam", "--allow-command"),
        ("analyze outside-beam", "--allow-command"),
        ("analyze three-bar --member 9", "member '9'"),
        ("run", "PROBLEM"),
        ("show nothing", "no session 'nothing'"),
        ("show nothing --at first", "not a number, best or last"),
        ("methods sumpt", "did you mean 'sumt'"),
        ("", "structtui run PROBLEM"),
        ("ten-bar", "needs a terminal"),
    ],
)
def test_bad_input_exits_with_two_and_leaves_nothing(structtui, line, message):
    reply = structtui(*line.split())
    assert (reply.code, reply.out) == (2, "")
    assert message in reply.err
    assert not sessions_folder().exists()


def test_errors_and_warnings_come_all_at_once(structtui, tmp_path):
    problem = tmp_path / "slips.toml"
    problem.write_text(
        'objective.minimize = "x^2"\n'
        "[variables]\nx = { start = 9, max = 5 }\ny = { start = 1, min = 3, max = 2 }"
    )
    reply = structtui("run", problem)
    assert reply.code == 2
    assert re.search(r"error: .*slips.toml:4.*\nwarning: .*slips.toml:3", reply.err)


def test_real_sections_stand_beside_the_sizes_they_replace(structtui):
    ending = replace(verdict(0), sections={"y": "W14X26"})
    write_log(sessions_folder() / "bowl", 1, [header(), iteration(0), ending])
    assert re.search(r"\n  y +4 .*W14X26\n", structtui("show", "bowl").out)
    assert structtui("show", "bowl", "--json").json["sections"] == {"y": "W14X26"}


def test_a_missing_run_or_iteration_says_what_there_is(structtui):
    write_log(sessions_folder() / "bowl", 1, whole_log(6))
    assert "it has 0 to 5" in structtui("show", "bowl", "--at", 6).err
    assert "run 3 does not exist" in structtui("restart", "bowl", "--run", 3).err


def test_analyze_agrees_with_the_hand_solution(structtui):
    result = structtui("analyze", "three-bar", "--json").json
    case = result["cases"]["right"]
    stresses = [case["members"][member]["stress"] for member in "123"]
    root = math.sqrt(2)
    assert stresses == pytest.approx([10 * root, 20 * (root - 1), 10 * root - 20])
    assert result["objective"] == pytest.approx(2 * root + 1)
    assert re.search(r"stress 1 \(right\) +70.7%", structtui("analyze", "three-bar").out)


def test_a_members_check_is_shown_term_by_term(structtui):
    structtui("run", "cofer-1", "--set", "max_iterations=1")
    check = structtui("analyze", "cofer-1", "--member", 1, "--json").json["check"]
    assert structtui("show", "cofer-1", "--at", 0, "--member", 1, "--json").json["check"] == check
    out = structtui("show", "cofer-1", "--at", 0, "--member", 1).out
    assert len(check["terms"]) > 3
    for term in check["terms"]:
        assert term["symbol"] in out


def test_examples_methods_and_help_list_everything(structtui):
    assert [e["name"] for e in structtui("examples", "--json").json["examples"]] == list(examples())
    assert [m["name"] for m in structtui("methods", "--json").json["methods"]] == list(METHODS)
    for out, names in (
        (structtui("examples").out, examples()),
        (structtui("methods").out, METHODS),
        (structtui("methods", "sumt").out, [setting.name for setting in METHODS["sumt"].settings]),
        (structtui("--help").out, COMMANDS),
    ):
        assert set(names) <= set(re.findall(r"^ +(\S+)", out, re.MULTILINE))


def test_every_example_in_the_manual_works(structtui):
    manual = (PROBLEMS.parents[1] / "docs" / "commands.md").read_text(encoding="utf-8")
    lines = re.findall(r"^structtui (.*)", manual, re.MULTILINE)
    assert len(lines) > 5
    for line in lines:
        reply = structtui(*line.split())
        assert (reply.code, reply.err) == (0, ""), line


def test_damage_is_reported_beside_what_is_left(structtui):
    folder = sessions_folder() / "bowl"
    write_log(folder, 1, [b"{"])
    write_log(folder, 2, [header(), iteration(0), b"?\n", iteration(2), b'{"type":"itera'])
    write_log(sessions_folder() / "later", 1, [b'{"format":99}\n'])
    reply = structtui("show", "bowl", "--json")
    assert (reply.code, reply.json["status"], reply.json["iteration"]) == (0, "interrupted", 2)
    assert "run-0001.jsonl cannot be read" in reply.err
    assert "line 3 is damaged" in reply.err
    assert structtui("show", "bowl", "--run", 1).code == 0
    assert structtui("restart", "bowl", "--json").json["parent"] == {"run": 2, "iteration": 2}
    assert structtui("show", "later").code == 2
    listing = structtui("sessions")
    assert (listing.code, "bowl" in listing.out, "format 99" in listing.err) == (0, True, True)


@pytest.mark.parametrize("detach", [[], ["--detach"]])
def test_with_nowhere_to_record_the_result_is_still_shown(structtui, tmp_path, detach):
    (tmp_path / "file").touch()
    reply = structtui("run", "booth-beam", "--sessions", tmp_path / "file", *detach)
    assert (reply.code, "6603.85" in reply.out) == (0, True)
    assert "cannot record in" in reply.err


def test_users_text_never_carries_escape_codes(structtui, tmp_path):
    problem = tmp_path / "\x1b[2J.toml"
    problem.write_text(
        'title = "\\u001b]0;x\\u0007\\u009b2J\\u202e Träger"\n[variables]\n"σ" = 1\n'
        '[objective]\nminimize = "σ^2"\n[constraints]\n"\\u001b[31mred" = "σ >= 1"'
    )
    replies = [structtui("run", problem, "--ascii")]
    name = Session.open(problem, sessions_folder()).name
    replies += [structtui(*words) for words in (["show", name], ["sessions"], ["run", "\x1b[2Jx"])]
    for reply in replies:
        assert (reply.out + reply.err).replace("\n", "").isprintable()
    assert replies[0].out.isascii()
    assert re.search(r"Trager.*\n  sigma +1", replies[0].out, re.DOTALL)
