import tomllib

import pytest

from structtui.errors import InputError
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from structtui.runs.defaults import defaults_path, load_defaults, save_defaults
from structtui.runs.launch import run_here
from structtui.runs.plan import Plan, plan_restart, plan_run
from structtui.runs.records import Parent, Status
from structtui.runs.session import Session
from tests.recording import header, write_log

BEAM = """
[parameters]
P = 600
[variables]
b = { start = 3.5, min = 0.5, max = 5 }
h = { start = 16, min = 1, max = inf }
[objective]
minimize = "200*b*h"
[constraints]
stress = "P/(b*h^2) <= 1"
aspect = "h <= 10*b"
[reference]
objective = 6603.85
"""


@pytest.fixture
def beam(tmp_path):
    (tmp_path / "beam.toml").write_text(BEAM)
    return load_problem(tmp_path / "beam.toml")


@pytest.fixture
def solved(tmp_path):
    def solved(plan):
        list(run_here(Session(tmp_path / "session"), plan))
        return Session(tmp_path / "session").run()

    return solved


def edited(old, new):
    assert old in BEAM
    return build_problem(tomllib.loads(BEAM.replace(old, new)))


@pytest.mark.parametrize("example", ["welded-beam", "ten-bar", "cofer-1", "pezeshk-two-bay"])
def test_a_restart_begins_at_the_recorded_design_bit_for_bit(solved, example):
    short = {"max_iterations": 2, "max_analyses": 40}
    parent = solved(plan_run(load_problem(example), settings=short))
    assert len(parent.iterations) > 1
    for at in range(len(parent.iterations)):
        child = solved(plan_restart(parent, at, settings={"max_analyses": 1}))
        assert child.header.parent == Parent(parent.number, at)
        assert child.at(0).design == parent.at(at).design
        assert child.at(0).objective == pytest.approx(parent.at(at).objective, rel=1e-12)


def test_a_restart_needs_none_of_the_original_files(beam, solved):
    parent = solved(plan_run(beam, parameters={"P": "2*600"}))
    beam.file.unlink()
    child = solved(plan_restart(parent, 1, start={"b": "4"}))
    assert child.design(0) == {"b": 4, "h": parent.design(1)["h"]}
    assert child.result.objective == pytest.approx(2000 * 12 ** (2 / 3))


def test_a_restart_keeps_the_method_and_its_settings_unless_told(beam, solved):
    parent = solved(plan_run(beam, method="slp", settings={"move_limit": 0.3, "tolerance": 1e-3}))
    same = plan_restart(parent, settings={"tolerance": "1e-5"}).choice
    assert (same.method.name, same.settings) == (
        "slp",
        parent.header.settings | {"tolerance": 1e-5},
    )
    assert plan_restart(parent, method="sqp").choice == plan_run(beam, method="sqp").choice


def test_the_budget_that_ended_a_run_does_not_end_its_restart(beam, solved):
    parent = solved(plan_run(beam, settings={"max_iterations": 1, "tolerance": 1e-8}))
    child = solved(plan_restart(parent))
    assert (parent.status, child.status) == (Status.LIMIT, Status.OPTIMAL)
    assert child.header.settings["tolerance"] == 1e-8


def test_an_edited_problem_matches_variables_by_name(beam, solved):
    parent = solved(plan_run(beam))
    problem = build_problem(
        {
            "variables": {"t": {"start": 7}, "h": {"start": 1}, "b": {"start": 3, "min": 2.5}},
            "objective": {"minimize": "t^2 + h^2 + b"},
        }
    )
    child = solved(plan_restart(parent, problem=problem))
    assert child.design(0) == {"t": 7, "h": parent.design()["h"], "b": 2.5}


def test_auto_picks_afresh_and_an_edited_solver_table_wins(beam, solved):
    parent = solved(plan_run(beam))
    whole = edited("max = 5 }", "max = 5, integer = true }")
    assert plan_restart(parent, problem=whole).choice.method.name == "discrete"
    told = edited("[reference]", "[solver]\nmethod = 'sqp'\ntolerance = 1e-4\n[reference]")
    assert plan_restart(parent, problem=told).choice.settings["tolerance"] == 1e-4


def test_a_run_that_died_before_its_first_design_restarts_from_its_start(tmp_path, solved):
    write_log(tmp_path / "session", 1, [header()])
    child = solved(plan_restart(Session(tmp_path / "session").run()))
    assert (child.design(0), child.status) == ({"x": 3, "y": 4}, Status.OPTIMAL)


def test_the_reference_holds_only_while_the_problem_is_as_its_file_states(beam, solved):
    stated = {"objective": 6603.85}
    parent = solved(plan_run(beam, start={"b": 2}, parameters={"P": "600"}))
    assert parent.header.reference == plan_restart(parent, method="slp").reference == stated
    assert plan_run(beam, parameters={"P": 700}).reference == {}
    assert plan_restart(parent, parameters={"P": 700}).reference == {}
    assert plan_restart(parent, problem=edited("10*b", "8*b")).reference == {}
    assert plan_restart(parent, problem=edited("max = 5", "max = 4")).reference == {}


def test_a_plan_crosses_to_another_process_as_one_line_without_consent(beam):
    plan = plan_run(beam, method="slp", settings={"move_limit": 0.25}, allow_command=True)
    copy = Plan.from_line(plan.line())
    assert (copy.problem.variables, copy.choice) == (plan.problem.variables, plan.choice)
    assert not copy.allow_command


def test_saved_defaults_apply_and_can_be_forgotten(beam):
    save_defaults("slp", {"move_limit": 0.125})
    save_defaults("sqp", {"tolerance": 1e-9})
    assert plan_run(beam, method="slp").choice.settings["move_limit"] == 0.125
    save_defaults("slp", {})
    assert load_defaults() == {"sqp": {"tolerance": 1e-9}}


@pytest.mark.parametrize("text", ["[sqp", "tolerance = 1e-3"])
def test_broken_defaults_are_named_and_not_overwritten(text):
    defaults_path().parent.mkdir(parents=True)
    defaults_path().write_text(text)
    with pytest.raises(InputError, match=r"defaults\.toml"):
        save_defaults("sqp", {"tolerance": 1e-9})
    assert defaults_path().read_text() == text
