import math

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
        ({"method": "trust-constr"}, "no method"),
    ],
)
def test_mistakes_are_named(changes, cause):
    with pytest.raises(structtui.InputError, match=cause):
        minimize(**{"fun": bowl, "x0": [2, 0]} | changes)
