"""The method `global`, against published optima and hand solutions."""

import json
import math

import pytest

import structtui
from structtui.cli.main import main
from structtui.methods.global_search.starts import Starts
from structtui.methods.proof import process
from structtui.methods.registry import choose
from structtui.problem.load import load_problem
from structtui.runs.driver import Driver
from tests.support import PROBLEMS, formula_problem, solve

# The slope, 4x(x² - 1) + 0.3, is zero at these two minima.
WELLS = formula_problem("(x^2 - 1)^2 + 0.3*x", {"x": (2, -3, 3)})
DEEP, SHALLOW = -0.3054285, 0.2941465


def search(problem, **settings):
    """With no limit on the clock, on which no test may depend."""
    return solve(problem, "global", max_seconds=0, **settings)


def test_a_structure_gets_its_best_optimum_and_no_proof():
    _, verdict, result = search("ten-bar", max_starts=12)
    assert (verdict.status, verdict.findings["proved"]) == ("optimal", 0)
    assert "bound" not in verdict.findings and "no proof" in verdict.message
    assert [each.objective for each in verdict.optima[:2]] == pytest.approx([5060.854, 5076.669])
    assert verdict.optima[0].design == result.design


@pytest.mark.parametrize("name", ["concave-quadratic", "welded-beam-whole-sizes"])
def test_it_proves_published_optima(name):
    problem = load_problem(PROBLEMS / f"hard/{name}.toml")
    _, verdict, result = search(problem)
    published = problem.document["reference"]["objective"]
    assert (verdict.status, verdict.findings["proved"]) == ("optimal", 1)
    assert result.objective == pytest.approx(published, rel=1e-6)
    assert 0 <= result.objective - verdict.findings["bound"] <= 1e-4 * abs(published)


@pytest.mark.parametrize(("length", "cost"), [(1, 1), (1e-7, 1e9), (1e8, 1e-9)])
def test_scip_finds_a_peak_that_no_start_does_in_any_units(length, cost):
    x = f"(x/{length})"
    peaks = f"max {cost}*(1 - ({x} - 2)^2/100 + 2*exp(-1e6*({x} - 7.3)^2))"
    _, verdict, result = search(formula_problem(peaks, {"x": (length, 0, 10 * length)}))
    assert result.objective == pytest.approx(cost * (3 - 5.3**2 / 100), rel=1e-6, abs=0)
    assert verdict.findings["proved"] == 1
    assert verdict.findings["bound"] >= result.objective


def test_without_scip_it_lists_the_optima_and_repeats_itself_by_its_seed():
    first, again, other = (search(WELLS, proof_seconds=0, patience=2, seed=n) for n in (1, 1, 2))
    assert [each.objective for each in first.verdict.optima] == pytest.approx([DEEP, SHALLOW])
    assert first.verdict.findings["proved"] == 0
    assert first.verdict.optima == again.verdict.optima
    assert first.verdict.analyses == again.verdict.analyses != other.verdict.analyses


def test_a_bound_short_of_the_result_is_no_proof(monkeypatch):
    def unfinished(*_):
        yield {"bound": -2e-4, "finished": False, "seconds": math.inf}

    monkeypatch.setattr(process, "answers", unfinished)
    _, verdict, result = search(WELLS, patience=1)
    assert result.objective == pytest.approx(DEEP)
    assert verdict.findings["proved"] == 0
    assert verdict.findings["bound"] < DEEP


def test_a_kinked_objective_shows_only_its_own_variables():
    problem = formula_problem("abs(x^2 - 4) + abs(x + 1)/3", {"x": (3, -5, 5)})
    _, verdict, result = search(problem)
    assert (verdict.status, result.objective) == ("optimal", pytest.approx(1 / 3))
    assert [each.design for each in verdict.optima] == [pytest.approx([-2]), pytest.approx([2])]


@pytest.mark.parametrize(
    ("objective", "limit", "status", "words"),
    [("x", "x^2 <= -1", "infeasible", "SCIP"), ("x^3 - 3*x", "x <= 5", "unbounded", "without end")],
)
def test_a_problem_without_an_optimum_is_told_so(objective, limit, status, words):
    verdict = search(formula_problem(objective, {"x": 1.5}, limit)).verdict
    assert verdict.status == status and words in verdict.message
    assert not verdict.findings.get("proved") and "bound" not in verdict.findings


def test_a_stop_or_a_budget_keeps_what_was_learnt():
    choice = choose(WELLS, "global", {"proof_seconds": 0, "max_seconds": 0})
    log = []
    for event in Driver(WELLS, choice).events(lambda: bool(log) and log[-1].objective < 0):
        log.append(event)
    spent = search(WELLS, proof_seconds=0, max_analyses=100).verdict
    assert (log[-1].status, spent.status, spent.analyses) == ("stopped", "limit", 100)
    assert log[log[-1].best].objective == pytest.approx(DEEP)
    assert log[-1].optima and spent.optima


def test_it_ends_within_its_time_with_a_checked_result(monkeypatch):
    spread, now = Starts.spread, [0.0]

    def slow(starts, best):
        now[0] += 100
        return spread(starts, best)

    monkeypatch.setattr(Starts, "spread", slow)
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    verdict = solve(WELLS, "global", proof_seconds=0, patience=1000, max_seconds=1000).verdict
    assert (verdict.status, now[0]) == ("optimal", 900)


def test_python_functions_and_listed_sizes_are_searched_too():
    options = {"max_starts": 8, "max_seconds": 0}
    found = structtui.minimize(
        lambda x: (x[0] ** 2 - 1) ** 2 + 0.3 * x[0], [2], method="global", options=options
    )
    assert (found.status, found.fun) == ("optimal", pytest.approx(DEEP))
    _, verdict, result = search("ten-bar-discrete", max_starts=3)
    assert (verdict.status, result.objective) == ("converged", pytest.approx(5490.738))


def test_an_error_in_a_function_ends_the_search_at_once():
    errors = []

    def fragile(x):
        if x[0] < 0:
            errors.append(KeyError("mesh"))
            raise errors[-1]
        return (x[0] - 1) ** 2

    with pytest.raises(KeyError):
        structtui.minimize(fragile, [2], method="global", bounds=[(-5, 5)])
    assert len(errors) == 1


def test_a_local_result_points_to_it_and_the_commands_show_its_optima(capsys, tmp_path):
    assert "global" in structtui.solve(structtui.build(WELLS.document, "wells")).message
    assert main(["restart", "wells", "--method", "global", "--set", "max_seconds=0"]) == 0
    printed = capsys.readouterr().out
    assert "proved best" in printed and "times found" in printed
    main(["show", "wells", "--json"])
    shown, result = json.loads(capsys.readouterr().out), structtui.open_session("wells")[-1]
    assert (shown["findings"], shown["optima"]) == (result.findings, result.optima)
    assert shown["optima"][0]["variables"] == shown["variables"]
    assert "times found" in result.export(tmp_path / "wells.html")[0].read_text()
