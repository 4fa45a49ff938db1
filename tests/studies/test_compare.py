import pytest

from structtui.cli.main import main
from structtui.errors import InputError
from structtui.problem.load import load_problem
from structtui.runs.session import Session, sessions_folder
from structtui.studies.compare import parse_methods, plan_comparison
from tests.support import PROBLEMS, solve


@pytest.mark.parametrize(
    "text", ["slp,sumt:a=1:b=2", " slp , sumt:a=1,b = 2,", "slp,sumt:a=1:b=2,slp"]
)
def test_ways_to_write_the_methods(text):
    assert list(map(str, parse_methods(text))) == ["slp", "sumt:a=1:b=2"]


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        ("slp,mdf", "did you mean 'mfd'"),
        ("slp,sumt:iner=newton", "did you mean 'inner'"),
        ("sumt:inner=nowton", "did you mean 'newton'"),
        (",", "name the methods"),
    ],
)
def test_a_misspelling_is_refused_before_the_race(methods, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        plan_comparison([load_problem("three-bar")], methods, tmp_path)


def test_a_mechanism_is_refused_with_its_place(capsys):
    assert main(["compare", str(PROBLEMS / "awkward/hinged-mechanism.toml"), "--methods=slp"]) == 2
    assert "hinged-mechanism.toml" in capsys.readouterr().err


def test_a_race_is_ordinary_runs_and_outlasts_a_method_that_does_not_apply(as_json):
    code, printed = as_json(
        "compare", "three-bar", "booth-banana", "--methods", "bfgs,sumt:inner=newton"
    )
    refused, raced, *others = printed["runs"]
    assert code == 0
    assert (refused["status"], refused["run"], refused["near_best"]) == ("failed", None, None)
    assert "does not apply" in refused["message"]
    assert raced.keys() >= refused.keys()
    assert [run["problem"] for run in others] == ["booth-banana"] * 2

    alone = solve("three-bar", "sumt", inner="newton")
    assert raced["objective"] == alone.best.objective
    assert raced["analyses"] == alone.verdict.analyses
    best = min(i.objective for i in alone.iterations if i.feasible)
    first = next(i for i in alone.iterations if i.feasible and i.objective <= 1.005 * best)
    assert raced["near_best"]["analyses"] == first.analyses
    assert Session.open("three-bar", sessions_folder()).run(1).header.settings["inner"] == "newton"
    solved = {rating["entrant"]: rating["solved"] for rating in printed["ratings"]}
    assert solved == {"bfgs": 1, "sumt:inner=newton": 2}


def test_one_problem_gets_its_curves_overlaid(capsys):
    assert main(["compare", "booth-beam", "--methods", "sqp,mfd", "--ascii"]) == 0
    printed = capsys.readouterr().out
    assert printed.isascii()
    assert "within 0.5% of the best, 6603.8" in printed
    assert any({"objective", "sqp", "mfd"} <= set(line.split()) for line in printed.splitlines())
