import copy
import math
import pickle
import shutil

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import structtui
from structtui import minimize
from structtui.cli.main import main

ROWS, LIMITS = np.array([[1.0, -2], [-1, -2], [-1, 2]]), np.array([-2.0, -6, -2])


def bowl(x, target=2.5):
    return (x[0] - 1) ** 2 + (x[1] - target) ** 2


def bowl_slopes(x, target=2.5):
    return 2 * (x - [1, target])


STATEMENTS = {
    "dicts": {
        "bounds": ((0, None), (0, None)),
        "constraints": [
            {"type": "ineq", "fun": lambda x, k: ROWS[k] @ x - LIMITS[k], "args": (k,)}
            for k in range(3)
        ],
    },
    "one vector dict": {
        "jac": bowl_slopes,
        "constraints": {"type": "ineq", "fun": lambda x: ROWS @ x - LIMITS, "jac": lambda x: ROWS},
    },
    "a jac for the objective alone": {
        "args": 3.0,
        "jac": bowl_slopes,
        "constraints": {"type": "eq", "fun": lambda x: x @ x - 4},
    },
    "sparse linear": {
        "bounds": Bounds(0, np.inf),
        "constraints": LinearConstraint(sparse.csr_array(ROWS), LIMITS, np.inf),
    },
    "ranges, equalities and idle rows": {
        "constraints": NonlinearConstraint(
            lambda x: [x @ x, x[0] - x[1], x[0]], [1, -0.5, -np.inf], [3, -0.5, np.inf]
        ),
    },
    "a fixed variable": {
        "jac": bowl_slopes,
        "bounds": [(2, 2), (None, 9)],
        "constraints": NonlinearConstraint(lambda x: x[0] * x[1], -np.inf, 3),
    },
    "a start out of bounds": {"bounds": Bounds([-1, 1], [0.5, 2])},
}


@pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
@pytest.mark.parametrize("statement", STATEMENTS.values(), ids=STATEMENTS)
def test_it_agrees_with_scipy(statement):
    ours = minimize(bowl, [2, 0], **statement)
    theirs = optimize.minimize(bowl, [2, 0], method="SLSQP", tol=1e-12, **statement)
    assert ours.status == "optimal"
    assert ours.x == pytest.approx(theirs.x, abs=1e-4)
    assert ours.fun == pytest.approx(theirs.fun, abs=1e-6)


def test_every_call_is_counted_and_none_is_made_twice_or_out_of_bounds():
    seen = []

    def both(x):
        seen.append(tuple(x))
        return optimize.rosen(x), optimize.rosen_der(x)

    found = minimize(both, [-1.2, 1], jac=True, bounds=[(-2, 0.5), (None, None)], method="SQP")
    assert found.x == pytest.approx([0.5, 0.25])
    assert len(set(seen)) == found.nfev
    assert len(seen) <= found.nfev + 2
    assert max(x for x, _ in seen) <= 0.5


def test_undefined_designs_are_stepped_back_from():
    found = minimize(lambda x: 50 * x[0] - math.log(x[0]), 1.0)
    assert found.x == pytest.approx([0.02], rel=1e-4)
    with pytest.raises(structtui.InputError, match="f is nan"):
        minimize(lambda x: math.nan, 1.0)


@pytest.mark.parametrize(
    ("error", "status"), [(KeyError, "failed"), (KeyboardInterrupt, "stopped")]
)
def test_an_exception_is_recorded_and_reaches_the_caller(error, status):
    def fragile(x):
        if abs(x[0] - 2) > 0.1:
            raise error("mesh")
        return bowl(x)

    with pytest.raises(error):
        minimize(fragile, [2, 0])
    assert [run.status for run in structtui.open_session("fragile")] == [status]


def test_a_callback_may_stop_it_and_it_restarts_in_python_only(capsys):
    def enough(x):
        raise StopIteration

    stopped = minimize(optimize.rosen, [-1.2, 1], callback=enough, options={"disp": True})
    assert (stopped.status, stopped.nit) == ("stopped", 1)
    assert structtui.restart(stopped).variables == pytest.approx({"x0": 1, "x1": 1}, abs=1e-3)
    assert main(["restart", "rosen", "--allow-command"]) == 2
    assert "call minimize again" in capsys.readouterr().err


def test_earlier_designs_can_be_shown_without_the_functions(tmp_path):
    limit = NonlinearConstraint(lambda x: x @ x, -np.inf, 1)
    minimize(bowl, [2, 0], constraints=limit, name="../away", sessions=tmp_path / "in")
    (run,) = structtui.open_session("away", tmp_path / "in")
    (page,) = run.export(tmp_path / "start.html", at=0)
    assert "400.0%" in page.read_text()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"x0": [[1, 2], [3, 4]]}, "x0"),
        ({"fun": lambda x: x}, "one number, not 2"),
        ({"bounds": [(0, 1)] * 3}, "one number or 2"),
        ({"bounds": [0, 1, 2]}, "for each variable"),
        ({"bounds": [0, 1]}, "for each variable"),
        ({"bounds": [(1, 0), (0, 1)]}, "no room"),
        ({"constraints": [{"type": "less", "fun": sum}]}, r"constraints\[0\]"),
        ({"jac": lambda x: [1, 2, 3]}, "shape"),
        ({"method": "trust-me"}, "no method"),
        ({"method": optimize.minimize}, "must be a name"),
        ({"options": {"maxitre": 5}}, "no setting"),
        ({"tol": "fine"}, "must be a number"),
    ],
)
def test_mistakes_are_named(changes, cause):
    with pytest.raises(ValueError, match=cause) as raised:
        minimize(**{"fun": bowl, "x0": [2, 0]} | changes)
    assert isinstance(raised.value, structtui.InputError)


@pytest.mark.parametrize("jac", [None, "3-point", False, bowl_slopes])
def test_the_result_has_scipys_keys(jac):
    found = minimize(bowl, [2, 0], jac=jac, constraints=LinearConstraint(ROWS, LIMITS))
    assert found["x"] == pytest.approx([1.4, 1.7])
    assert found["jac"] == pytest.approx(bowl_slopes(found.x), rel=1e-6)
    assert 0 <= found.maxcv < 1e-6
    assert "fun" in found and found.get("hess_inv") is None
    assert dict(found)["status"] == "optimal"


def test_maxcv_is_in_the_constraints_own_units():
    found = minimize(bowl, [2, 0], bounds=Bounds(0, 2), constraints=LinearConstraint([1, 1], 500))
    assert (found.success, found.maxcv) == (False, pytest.approx(496))


def test_a_result_is_pickled_and_copied_whole():
    found = minimize(lambda x: bowl(x), [2, 0])
    assert found.problem.name == "lambda"
    assert structtui.restart(copy.deepcopy(found)).success
    stored = pickle.dumps(found)
    shutil.rmtree(found.session)
    for twin in (pickle.loads(stored), copy.copy(found)):
        np.testing.assert_equal(dict(twin), dict(found))
        assert twin.history == found.history


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("Nelder-Mead", {"xatol": 1e-8, "adaptive": True}),
        ("L-BFGS-B", {"maxfun": np.inf, "gtol": 0, "eps": 1e-8, "maxiter": None}),
        ("trust-constr", {"verbose": 1, "xtol": 1e-20}),
    ],
)
def test_scipys_methods_and_options_are_taken_and_their_stand_ins_named(method, options):
    with pytest.warns(UserWarning, match=f"sqp is used in place of {method}.*in place of hess"):
        found = minimize(bowl, [2, 0], (), method, bowl_slopes, np.eye, options=options)
    assert found.success and found.x == pytest.approx([1, 2.5])
    assert method in found.message


def test_each_of_scipys_callbacks_is_understood():
    seen = []

    def watch(intermediate_result):
        seen.append(intermediate_result)

    found = minimize(bowl, [2, 0], callback=watch)
    assert [state.fun for state in seen] == pytest.approx([bowl(state["x"]) for state in seen])
    assert len(seen) == found.nit
    assert minimize(optimize.rosen, [-1, 1], callback=lambda x, state: state.nit == 2).nit == 2
    assert minimize(bowl, [2, 0], callback=seen.append).x == pytest.approx(seen[-1])


@pytest.mark.parametrize("coupling", [0, 1])
def test_a_large_quadratic_takes_at_most_three_times_scipys_evaluations(coupling):
    random = np.random.default_rng(0)
    rows, centre = coupling * random.normal(size=(40, 40)) / 6, np.arange(40.0)

    def quadratic(x):
        return np.square(x - centre).sum() + np.square(rows @ (x - centre)).sum()

    start = coupling * random.normal(size=40)
    found = minimize(quadratic, start)
    assert found.success and found.x == pytest.approx(centre, abs=1e-3)
    assert found.nfev <= 3 * optimize.minimize(quadratic, start).nfev
