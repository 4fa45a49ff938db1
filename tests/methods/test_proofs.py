"""SCIP's proofs, against enumeration and hand solutions."""

import math
import os
import signal
import sys

import pytest

from structtui.cli.main import main
from structtui.methods.discrete import method as discrete
from structtui.methods.proof import process
from structtui.methods.proof.functions import FUNCTIONS
from structtui.problem.formulas.operations import COMPARISONS, OPERATIONS
from structtui.problem.load import load_problem
from tests.methods.random_problems import CURVED, LINEAR, brute_force, random_problem
from tests.support import PROBLEMS, solve

INERTIAS = PROBLEMS / "saved/inertias-in-mm4.toml"
EXACT = [term for term in CURVED if "erf" not in term]


@pytest.fixture
def scip_alone(monkeypatch):
    """No other search may find the best design first, and so hide a false proof."""

    def nothing(*_):
        yield from ()

    for name in ("enumerate_designs", "exchange"):
        monkeypatch.setattr(discrete, name, nothing)
    monkeypatch.setattr(discrete, "_may_relax", lambda _: False)


def test_every_operation_has_a_form_for_scip():
    assert {*FUNCTIONS, *COMPARISONS, "exp", "if"} == set(OPERATIONS)


def test_inertias_in_mm4_get_their_true_optimum(scip_alone):
    outcome = solve(INERTIAS)
    least = brute_force(load_problem(INERTIAS))
    assert (outcome.verdict.status, outcome.best.objective) == ("optimal", least)


@pytest.mark.parametrize("seed", range(12))
def test_a_proof_agrees_with_enumeration_in_any_units(scip_alone, seed):
    problem = random_problem(seed, EXACT if seed % 4 else LINEAR)
    outcome, best = solve(problem), brute_force(problem)
    assert "SCIP's bounds show" in outcome.verdict.message
    if math.isinf(best):
        assert outcome.verdict.status == "infeasible"
    else:
        assert outcome.verdict.status == "optimal"
        assert outcome.best.objective == pytest.approx(best, rel=1e-4, abs=0)


def test_a_bound_that_a_design_beats_proves_nothing(scip_alone, monkeypatch):
    def mistaken(*_):
        yield {"bound": 0.5, "finished": True, "seconds": 0.0}

    monkeypatch.setattr(process, "answers", mistaken)
    assert solve(INERTIAS).verdict.status == "converged"


def test_a_crash_of_scip_costs_only_the_proof(monkeypatch):
    monkeypatch.setattr(sys, "executable", "false")
    outcome = solve("pressure-vessel-discrete")
    assert outcome.verdict.status == "converged"
    assert outcome.best.objective == pytest.approx(6059.714335)


def test_ctrl_c_during_a_proof_ends_scip_and_prints_the_best_design(monkeypatch, capsys):
    started, start = [], process._started

    def interrupted(*_):
        os.kill(os.getpid(), signal.SIGINT)
        return [], [], []

    monkeypatch.setattr(process, "_started", lambda: started.append(start()) or started[-1])
    monkeypatch.setattr(process.select, "select", interrupted)
    assert main(["run", "pressure-vessel-discrete"]) == 130
    printed = capsys.readouterr().out
    assert "stopped" in printed
    assert all(v.name in printed for v in load_problem("pressure-vessel-discrete").variables)
    assert [each.returncode for each in started] == [-signal.SIGKILL]
