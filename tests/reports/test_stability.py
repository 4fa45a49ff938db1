"""Every view tells whether a truss or a frame would stand, whatever its status."""

import json
import math
import warnings
from pathlib import Path

import pytest

import structtui
from structtui.cli.main import main
from structtui.methods.registry import choose
from structtui.runs import stability
from structtui.runs.driver import Driver
from structtui.runs.session import Session, sessions_folder
from structtui.structures.interface import AnalysisError
from structtui.structures.solution import Solution
from tests.screens import SIZES, workbench
from tests.support import PROBLEMS

# A post of height h, held at its top by a spring k, tips over at the load k h: here 0.8 of its 100.
POST = """
[parameters]
k = 40
[truss]
E = 1e6
density = 1
max_stress = 100
size = { start = 3, min = 0.1 }
nodes = [{ id = 1, x = 0, y = 0, fix = "xy" }, { id = 2, x = 0, y = 2, kx = "k" }]
members = [{ id = 1, from = 1, to = 2 }]
loads = [{ case = "snow", node = 2, fy = -100 }, { case = "lift", node = 2, fy = 10 }]
"""
COLLAPSE = "This design will not stand: it would buckle at 0.8 of its load under 'snow'."


@pytest.fixture(autouse=True)
def post(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("post.toml").write_text(POST)


@pytest.fixture
def command(capsys):
    def printed(words, code=0):
        assert main(words.split()) == code
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in words else out

    return printed


def forget_the_look():
    """As a log of format 1 has none."""
    log = sessions_folder() / "post" / "run-0001.jsonl"
    *lines, verdict = map(json.loads, log.read_text().splitlines())
    del verdict["stability"]
    log.write_text("".join(json.dumps(line) + "\n" for line in [*lines, verdict]))


def test_a_collapse_comes_first_in_each_command_and_changes_no_status(command):
    for words in ("run post", "restart post", "show post", "show post --at 0", "analyze post"):
        assert command(words).splitlines()[0] == COLLAPSE
        reply = command(f"{words} --json")
        assert list(reply)[:2] == ["collapses", "warnings"]
        assert reply["collapses"] and reply["warnings"][0] in COLLAPSE
        assert reply["buckling_factor"] == pytest.approx(0.8)
        assert (reply.get("status", "optimal"), reply["stability"]) == ("optimal", "first-order")
    for words in ("show post --member 1", "analyze post --member 1", "export post --to post.csv"):
        assert command(words).startswith(COLLAPSE)
    assert "will not stand (optimal)" in command("sessions")


def test_a_collapse_heads_each_export(command):
    command("run post")
    for suffix in ("html", "json", "toml"):
        command(f"export post --to out.{suffix}")
    page = Path("out.html").read_text(encoding="utf-8")
    assert page.index("will not stand") < page.index(">optimal<")
    assert 'class="verdict optimal"' not in page
    assert Path("out.toml").read_text().startswith(f"# {COLLAPSE}")
    data = json.loads(Path("out.json").read_text())
    assert data["collapses"] and data["cases"]["snow"]["buckling_factor"] == pytest.approx(0.8)


def test_each_case_has_its_own_factor_and_its_totals(command):
    cases = command("analyze post --json")["cases"]
    assert [case["buckling_factor"] for case in cases.values()] == [pytest.approx(0.8), None]
    rows = [line.split() for line in command("analyze post").splitlines()]
    assert ["snow", "0", "-100", "0", "100", "0.8"] in rows


def test_a_design_that_stands_has_its_factor_and_a_remark_but_no_warning(command):
    reply = command("run post --param k=1000 --json")
    assert (reply["collapses"], reply["buckling_factor"]) == (False, pytest.approx(20))
    assert "warnings" not in reply and "own buckling is not checked" in reply["remarks"][0]
    Path("post.toml").write_text(POST + "buckling = 1\n")
    assert "remarks" not in command("run post --param k=1000 --json")
    Path("post.toml").write_text(POST.replace("-100", "100"))
    reply = command("run post --json")
    assert reply["buckling_factor"] is None and "remarks" not in reply


def test_only_a_truss_or_a_frame_has_a_factor(command):
    assert "buckling_factor" not in command("run booth-beam --json")
    assert "buckling_factor" not in command("analyze smith-4 --json")
    canopy = command(f"analyze {PROBLEMS}/stability/space-canopy.toml --json")
    assert canopy["remarks"] == ["torsion is not checked"]


def test_the_problems_own_warnings_reach_the_json(command):
    Path("post.toml").write_text(POST.replace("k = 40", "k = 1000").replace("min = 0.1", "min = 4"))
    (expected,) = structtui.load("post.toml").warnings
    for words in ("run post", "show post", "analyze post"):
        (warning,) = command(f"{words} --json")["warnings"]
        assert warning.endswith(expected.cause)


def test_python_warns_of_a_collapse():
    with pytest.warns(UserWarning, match="would buckle at 0.8"):
        result = structtui.solve("post.toml")
    assert result.success and result.collapses and "will not stand" in repr(result)
    assert result.buckling_factor == pytest.approx(0.8) and result.warnings[0] in COLLAPSE


def test_studies_show_no_collapse_as_a_plain_success(command):
    for words in ("sweep post --vary k=40:1000:2 --jobs 1", "compare post --methods sqp"):
        out = command(words)
        assert "will not stand" in out.splitlines()[0]
        assert out.count("will not stand (optimal)") == 1 and "would buckle at 0.8" in out


def test_the_look_is_stored_and_costs_no_analyses(command, monkeypatch):
    looked = command("run post --json")
    monkeypatch.setattr(Solution, "stability", lambda _: pytest.fail("worked out again"))
    assert command("show post --json")["buckling_factor"] == looked["buckling_factor"]
    monkeypatch.setattr("structtui.runs.driver.last_look", lambda *_: None)
    problem = structtui.load("post.toml")
    *_, verdict = Driver(problem, choose(problem, None, {})).events()
    assert verdict.analyses == looked["analyses"]


def test_a_look_that_breaks_down_says_so_and_spoils_no_run(command, monkeypatch):
    def fail(*_):
        raise AnalysisError("singular", ())

    monkeypatch.setattr(Solution, "stability", fail)
    monkeypatch.setattr(Solution, "buckling_factors", fail)
    for reply in command("run post --json"), command("analyze post --json"):
        assert (reply["collapses"], reply["buckling_factor"]) == (None, None)
        assert "stability was not checked" in reply["warnings"][0]
    assert "not checked" in command("show post")


@pytest.mark.parametrize("large", [False, True])
def test_a_stop_skips_the_look_only_at_a_large_model(large, command, monkeypatch):
    monkeypatch.setattr(stability, "_QUICK_WORK", 1 if large else math.inf)
    with warnings.catch_warnings(action="ignore"), monkeypatch.context() as stopped:
        events = Driver.events
        stopped.setattr(Driver, "events", lambda driver, _: events(driver, lambda: True))
        reply = command("run post --json", code=1)
    assert (reply["status"], reply["collapses"]) == ("stopped", None if large else True)
    assert ("was not checked" in reply["warnings"][0]) == large
    assert command("show post --json")["collapses"]


@pytest.mark.parametrize(("size", "stored"), list(zip(SIZES, [True, False], strict=True)))
async def test_the_screen_leads_with_a_collapse_and_is_not_green(size, stored, command):
    command("run post")
    if not stored:
        forget_the_look()
        assert Session(sessions_folder() / "post").run().stability is None
    async with workbench("post", size) as user:
        await user.sees("This design will not stand", "will not stand (opt")
        header = user.screen.splitlines()[0]
        assert header.index("will not stand") < header.index("optimal")
        colours = {
            each.style.color.number for each in user.lines[0] if each.style and each.style.color
        }
        assert 1 in colours and 2 not in colours
        await user.press("i")
        await user.sees("critical load factor  0.8", "Totals")
