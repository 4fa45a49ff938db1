import ctypes
import math
import tomllib
from itertools import product

import numpy as np
import pytest
import scipy.optimize

from benchmarks.large import frame
from benchmarks.make_grid import roof
from structtui.methods.discrete.sections import real_sections
from structtui.methods.registry import choose
from structtui.model.assessment import Assessor
from structtui.model.scaled_model import ScaledModel
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem, revise
from structtui.runs.driver import Driver
from structtui.structures.analyser import StructureAnalyser
from tests.methods.random_problems import brute_force
from tests.support import problem_from, solve


def changed(example, kind, **changes):
    document = dict(load_problem(example).document)
    return document | {kind: document[kind] | changes}


@pytest.mark.parametrize(
    ("name", "published", "continuous"),
    [("ten-bar-discrete", 5490.738, 5482.83), ("twenty-five-bar-discrete", 484.854, 484.05)],
)
def test_it_finds_the_published_trusses_and_claims_no_proof(name, published, continuous):
    outcome = solve(name)
    assert outcome.verdict.status == "converged"
    assert outcome.best.objective == pytest.approx(published, rel=1e-6)
    assert outcome.verdict.findings["continuous_objective"] == pytest.approx(continuous, rel=1e-5)
    allowed = set(load_problem(name).variables[0].values)
    assert all(set(iteration.design) <= allowed for iteration in outcome.iterations)


@pytest.mark.parametrize(
    ("name", "published"),
    [("gear-train-integer", 2.700857e-12), ("pressure-vessel-discrete", 6059.714335)],
)
def test_it_proves_the_published_formula_problems(name, published):
    outcome = solve(name)
    assert outcome.verdict.status == "optimal"
    assert outcome.best.objective == pytest.approx(published, rel=1e-6, abs=0)


def test_it_finds_the_pressure_vessel_without_the_proof():
    outcome = solve("pressure-vessel-discrete", max_combinations=0)
    assert outcome.verdict.status == "converged"
    assert outcome.best.objective == pytest.approx(6059.714335, rel=1e-6)


def test_it_finds_the_lightest_pair_of_sections_and_what_scaling_them_would_save():
    outcome = solve("pezeshk-two-bay", max_combinations=0)
    assert outcome.verdict.status == "converged"
    assert outcome.best.design == ["W10X49", "W24X62"]
    # The ratios are 0.94 and 0.96, and strength grows faster than area.
    assert 0.94 < outcome.verdict.findings["continuous_objective"] / outcome.best.objective < 1


def test_a_proved_frame_is_the_best_of_all_combinations():
    lists = {"columns": ["W10X33", "W10X45", "W10X54", "W10X60", "W10X112"]}
    lists["beams"] = ["W18X35", "W21X57", "W21X68", "W24X68", "W27X84", "W14X90"]
    variables = {name: {"values": values} for name, values in lists.items()}
    problem = build_problem(load_problem("pezeshk-two-bay").document | {"variables": variables})
    outcome = solve(problem)
    assert outcome.verdict.status == "optimal"
    assert outcome.best.objective == pytest.approx(brute_force(problem))


def test_a_search_without_a_proof_finds_the_best_truss_of_all_combinations():
    document = changed("ten-bar", "truss", size={"values": [0.5, 3, 8, 15, 21, 26, 33]})
    members = [
        m | {"group": g} for m, g in zip(document["truss"]["members"], "abacbbcaab", strict=True)
    ]
    problem = build_problem(document | {"truss": document["truss"] | {"members": members}})
    least = brute_force(problem)
    assert solve(problem, max_combinations=0).best.objective == pytest.approx(least)
    proved = solve(problem)
    assert (proved.verdict.status, proved.best.objective) == ("optimal", pytest.approx(least))


def test_a_knapsack_is_proved_and_agrees_with_dynamic_programming():
    weights, worths = np.random.default_rng(3).integers(10, 99, (2, 40)).tolist()
    most = [0] * 801
    for weight, worth in zip(weights, worths, strict=True):
        most = [max(m, most[r - weight] + worth) if r >= weight else m for r, m in enumerate(most)]

    def total(factors):
        return " + ".join(f"{factor}*x{n}" for n, factor in enumerate(factors))

    variables = {f"x{n}": {"start": 1, "min": 0, "max": 1, "integer": True} for n in range(40)}
    document = {"objective": {"maximize": total(worths)}, "variables": variables}
    outcome = solve(build_problem(document | {"constraints": {"room": f"{total(weights)} <= 800"}}))
    assert (outcome.verdict.status, outcome.best.objective) == ("optimal", most[-1])


def test_a_linear_problem_mixes_lists_whole_numbers_and_an_equality():
    outcome = solve(
        problem_from("""
            [variables]
            n = { start = 0, min = 0, integer = true }
            pack = { start = 0, values = [0, 2.5, 7.25, 19] }
            rest = { start = 0, min = 0, max = 0.4 }
            [objective]
            minimize = "5*n + 1.2*pack + rest"
            [constraints]
            total = "3*n + pack + rest == 25.5"
        """)
    )
    assert outcome.verdict.status == "optimal"
    assert outcome.best.design == pytest.approx([6, 7.25, 0.25])


def one_whole_number(objective, constraint="n >= -1e30"):
    variables = {"n": {"start": 0, "integer": True}}
    tables = {"objective": {"minimize": objective}, "constraints": {"limit": constraint}}
    return solve(build_problem({"variables": variables, **tables}))


def test_a_whole_number_needs_no_bounds():
    outcome = one_whole_number("(n - 1234.4)^2")
    assert (outcome.verdict.status, outcome.best.design) == ("optimal", [1234])


@pytest.mark.parametrize("objective", ["-n", "-n^3 - n"])
def test_an_objective_without_a_floor_is_unbounded(objective):
    assert one_whole_number(objective).verdict.status == "unbounded"


@pytest.mark.parametrize("constraint", ["2*n == 7", "n^2 == 7"])
def test_a_constraint_that_only_a_fraction_meets_is_infeasible(constraint):
    assert one_whole_number("n", constraint).verdict.status == "infeasible"


def test_listed_and_continuous_areas_mix():
    variables = {"A1": {"values": [20, 28, 36]}, "A3": {"values": [18, 25, 32]}}
    problem = build_problem(load_problem("ten-bar").document | {"variables": variables})
    outcome = solve(problem)

    def held(*areas):
        fixed = {
            name: {"start": a, "min": a, "max": a} for name, a in zip(variables, areas, strict=True)
        }
        return solve(build_problem(problem.document | {"variables": fixed})).best.objective

    least = min(held(*pair) for pair in product([28, 36], [18, 25]))
    assert outcome.verdict.status == "converged"
    assert outcome.best.objective == pytest.approx(least, rel=5e-3)


def test_a_catalogue_mixes_with_continuous_sections():
    document = changed("cofer-3", "frame", size={})
    first, beam, last = document["frame"]["members"]
    document["frame"]["members"] = [first, beam | {"group": "beam", "sections": "W21"}, last]
    problem = build_problem(document)
    outcome = solve(problem)
    design = dict(zip((v.name for v in problem.variables), outcome.best.design, strict=True))
    assert design["beam"] == "W21X44"
    assert Assessor(problem).assess(design).max_violation <= 1e-6


def test_a_restart_from_the_result_keeps_it():
    problem = load_problem("twenty-five-bar-discrete")
    names = (variable.name for variable in problem.variables)
    best = dict(zip(names, [0.1, 0.3, 3.4, 0.1, 2.1, 1.0, 0.5, 3.4], strict=True))
    outcome = solve(revise(problem, start=best))
    assert [iteration.design for iteration in outcome.iterations] == [list(best.values())]


def test_an_outside_program_is_given_only_allowed_values():
    class Bowl:
        def outputs(self, designs):
            assert all(value == math.floor(value) for d in designs for value in d.values())
            return [
                np.array([(d["a"] - 140.2) ** 2 + (d["a"] - 9 * d["b"]) ** 2 / 50]) for d in designs
            ]

        def slopes(self, design):
            return None

    whole = {"start": 0, "min": 0, "max": 500, "integer": True}
    document = {"variables": {"a": whole, "b": whole}, "objective": {"minimize": "cost"}}
    problem = build_problem(document | {"analysis": {"command": ["unused"], "outputs": ["cost"]}})
    *iterations, verdict = Driver(problem, choose(problem), Bowl()).events()
    assert (verdict.status, iterations[verdict.best].design) == ("converged", [140, 16])


def lightest_real(problem, design):
    return [{}, *real_sections(ScaledModel(problem), problem, design)][-1]


@pytest.fixture
def analysed(monkeypatch):
    """Every distinct design that any structure is analysed at, alone or among many."""
    designs = set()

    def counted(analyse):
        def counting(analyser, inputs, *more):
            designs.update((analyser, each.tobytes()) for each in np.atleast_2d(inputs))
            return analyse(analyser, inputs, *more)

        return counting

    for name in ("analyse", "analyse_many"):
        monkeypatch.setattr(StructureAnalyser, name, counted(getattr(StructureAnalyser, name)))
    return designs


def test_the_search_for_real_sections_is_counted_and_keeps_to_the_budget(analysed):
    whole = solve("cofer-2").verdict
    assert whole.analyses + whole.findings["section_analyses"] == len(analysed)
    assert "early" not in whole.message
    real = Assessor(build_problem(changed("cofer-2", "frame", sections="W", size={})))
    for spare in (0, 8):
        analysed.clear()
        short = solve("cofer-2", max_analyses=whole.analyses + 1 + spare).verdict
        assert len(analysed) == short.analyses + short.findings["section_analyses"]
        assert len(analysed) == whole.analyses + 1 + spare
        assert short.status == "optimal" and "ended early: max_analyses" in short.message
        assert not short.sections or real.assess(short.sections).feasible
    assert short.sections


@pytest.mark.parametrize("cause", ["stopped by the user", "max_seconds"])
def test_a_stop_or_the_clock_ends_the_search_for_real_sections(analysed, monkeypatch, cause):
    problem = load_problem("cofer-2")
    unhindered = solve(problem).verdict
    last, whole = unhindered.analyses + 2, unhindered.findings["section_analyses"]
    analysed.clear()
    driver = Driver(problem, choose(problem, settings={"max_seconds": 1000}))
    if cause == "max_seconds":
        monkeypatch.setattr(
            Driver, "_seconds", property(lambda _: 1000.0 * (len(analysed) >= last))
        )
    *_, verdict = driver.events(lambda: cause != "max_seconds" and len(analysed) >= last)
    # The designs of one batch are admitted together.
    assert verdict.status == "optimal" and verdict.findings["section_analyses"] < whole / 2
    assert cause in verdict.message


def test_the_continuous_weight_of_catalogue_sections_is_counted_and_keeps_to_the_budget(analysed):
    problem = build_problem(changed("cofer-2", "frame", sections="W", size={}))
    whole = solve(problem, max_combinations=0).verdict
    assert whole.analyses + whole.findings["section_analyses"] == len(analysed)
    assert "continuous_objective" in whole.findings
    short = solve(problem, max_combinations=0, max_analyses=whole.analyses + 1).verdict
    assert (short.status, short.findings) == (whole.status, {"section_analyses": 1})


def test_real_sections_are_cofers_and_pass_under_their_own_forces():
    sections = lightest_real(load_problem("cofer-2"), {"I1": 1273.17, "I2": 752.75, "I3": 1228.15})
    assert sections == {"I1": "W24X55", "I2": "W21X44", "I3": "W24X55"}
    real = build_problem(changed("cofer-2", "frame", sections="W", size={}))
    assert Assessor(real).assess(sections).feasible


def test_there_are_no_real_sections_where_none_pass_or_none_are_wanted():
    crushed = build_problem(changed("cofer-2", "frame", loads=[{"node": 2, "fx": 1e5}]))
    assert lightest_real(crushed, dict.fromkeys(("I1", "I2", "I3"), 20000.0)) == {}
    assert lightest_real(load_problem("pezeshk-two-bay"), {}) == {}
    assert lightest_real(load_problem("ten-bar"), {}) == {}


def test_what_highs_prints_does_not_reach_standard_output(capfd, monkeypatch):
    libc, milp = ctypes.CDLL(None), scipy.optimize.milp

    def talkative(*given, **named):
        libc.puts(b"debugging")
        return milp(*given, **named)

    monkeypatch.setattr(scipy.optimize, "milp", talkative)
    assert one_whole_number("n", "2*n >= 7").best.design == [4]
    libc.puts(b"result")
    libc.fflush(None)
    assert capfd.readouterr().out == "result\n"


def test_a_frame_of_many_sizes_gets_real_sections_that_pass():
    problem = frame(3, 9)
    outcome = solve(problem)
    # One size rests at 9000, where Brown and Ang's curves have a step.
    assert outcome.verdict.status == "converged" and "jump" in outcome.verdict.message
    real = problem.document["frame"] | {"sections": "W", "size": {}}
    found = Assessor(build_problem({"frame": real})).assess(outcome.verdict.sections)
    assert found.feasible
    assert found.objective < 1.1 * outcome.best.objective


def test_hundreds_of_listed_areas_beat_rounding():
    document = tomllib.loads("\n".join(roof(4, 4)))
    document["truss"]["size"] = {"values": np.geomspace(1, 30, 12).tolist()}
    outcome = solve(build_problem(document), max_rounds=3)
    rounded = [i for i in outcome.iterations if i.feasible and i.note.startswith("rounded")]
    assert outcome.verdict.findings["continuous_objective"] < outcome.best.objective
    assert outcome.best.objective < rounded[-1].objective
    assert "max_rounds" in outcome.verdict.message


def test_a_frame_that_drift_governs_comes_close_to_its_continuous_weight():
    table = frame(1, 8).document["frame"] | {"sections": "W", "size": {}}
    table["members"] = [
        member | {"group": f"columns{n // 4}" if "max_drift" in member else f"beams{n // 2}"}
        for n, member in enumerate(table["members"])
    ]
    outcome = solve(build_problem({"frame": table}), patience=2)
    assert outcome.best.objective < 1.04 * outcome.verdict.findings["continuous_objective"]
