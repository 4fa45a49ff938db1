import math
import random

import pytest

from structtui.errors import InputError
from structtui.problem.formulas.formula import Apply, Name, Response
from structtui.problem.formulas.operations import OPERATIONS
from structtui.problem.formulas.parser import parse_constraint, parse_formula
from structtui.problem.validate import build_problem


def value(text, **names):
    document = {"parameters": names | {"result": text}, "objective": {"minimize": 0}}
    return build_problem(document).parameters["result"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2*3 - 4/8", 6.5),
        ("8/4/2 - 3 - 2", -4),
        ("2^3^2", 512),
        ("2**3**2", 512),
        ("-x^2", -9),
        ("x^-2*18", 2),
        ("2^-1^2", 0.5),
        ("- -x + +1", 4),
        ("1. + .5e1\n + 1.5D3", 1506),
        ("min(5, x, 4) + max(1, 2)", 5),
        ("if(x < 2, sqrt(-1), 7) + if(x - 1 >= 2, 1, 1/0)", 8),
        ("atan2(1, 1) + ln(exp(2)) + log10(100)", math.pi / 4 + 4),
        ("cos(pi) + cos(π)", -2),
        ("2 × x² − 6 ÷ 2 · x", 9),
        ("10⁻² * (x + 1)³", 0.64),
        ("√(x\u00a0+\u200b1) * 1e−1", 0.2),
        ("lambda + in + σ + e + 'top chord'", 15),
    ],
)
def test_value(text, expected):
    names = {"x": 3, "lambda": 1, "in": 2, "σ": 3, "e": 4, "top chord": 5}
    assert value(text, **names) == pytest.approx(expected)


def test_the_users_own_pi_wins():
    assert value("pi", pi=3) == 3


def test_responses_take_ids_and_cases_however_quoted():
    steps = parse_formula("uy(3, ‘wind’) + stress(a-1) + ux( 'n 2' ,dead) + stress").steps
    assert [step for step in steps if not isinstance(step, Apply)] == [
        Response("uy", "3", "wind"),
        Response("stress", "a-1"),
        Response("ux", "n 2", "dead"),
        Name("stress"),
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a <= b + 1", [("a", "b + 1", False)]),
        ("a ≥ b", [("b", "a", False)]),
        ("a = if(a<b, 1, 2)", [("a", "if(a<b, 1, 2)", True)]),
        ("0 < g ≤ 72", [("0", "g", False), ("g", "72", False)]),
        ("72 >= g > 0", [("g", "72", False), ("0", "g", False)]),
    ],
)
def test_constraint(text, expected):
    assert [(c.lesser.text, c.greater.text, c.equal) for c in parse_constraint(text)] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "empty"),
        ("2x", "operator is missing before 'x' at column 2"),
        ("x + * 2", "value is missing before '*' at column 5"),
        ("x +\n y +", "column 5 of the formula's line 2"),
        ("sin(x", "'(' at column 4 is not closed"),
        ("x)", "column 2 closes nothing"),
        ("1 + sqr(x)", "unknown function 'sqr' at column 5; did you mean 'sqrt'?"),
        ("min(x)", "takes 2 or more arguments, not 1"),
        ("sin(x, 2)", "takes 1 argument, not 2"),
        ("if(x, 1, 2)", "needs a comparison"),
        ("if(0 < x < 1, 1, 2)", "out of place at column 10"),
        ("x < 1", "belongs in a constraint"),
        ("1,5", "decimal point"),
        ("1e999", "too large"),
        ("ux(1 + 2)", "write it as ux(3)"),
        ("x.__class__", "'.' has no meaning at column 2"),
        pytest.param("(" * 10_000 + "1" + ")" * 10_000, "limit of 1,000", id="nested"),
        pytest.param("x+" * 200_000, "limit of 200,000", id="long"),
    ],
)
def test_refusal(text, message):
    with pytest.raises(InputError) as caught:
        parse_formula(text)
    assert message in str(caught.value)


@pytest.mark.parametrize("text", ["x", "0 <= x >= 1", "x == y == 1", "0 < x < y < 1", "x <="])
def test_not_a_constraint(text):
    with pytest.raises(InputError):
        parse_constraint(text)


def test_depth_needs_no_recursion():
    assert value("(" * 1000 + "1" + ")" * 1000) == 1
    assert value("-" * 5000 + "1" + "^1" * 5000) == 1
    chain = {f"p{i}": f"p{i + 1} + 1" for i in range(3000)}
    assert value("p0", **chain, p3000=0) == 3000


def test_a_tower_of_powers_is_refused_at_once():
    with pytest.raises(InputError, match="too large to hold"):
        value("9^9^9^9")


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice(["x", "2.0", "0.5", "1.25"])
    left, right = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    forms = ["{}+{}", "{}-{}", "{}*{}", "{}/{}", "{}**{}", "-{}*{}", "({}-{})", "max({},{})"]
    return rng.choice(forms).format(left, right)


def test_precedence_agrees_with_pythons():
    rng, compared = random.Random(1), 0
    for _ in range(400):
        text = random_formula(rng, 3)
        try:
            expected = float(eval(text, {"x": 3.0}))
        except (ArithmeticError, TypeError):
            continue
        assert value(text, x=3) == pytest.approx(expected, rel=1e-12), text
        compared += 1
    assert compared > 300


def test_any_text_gives_a_balanced_formula_or_a_refusal():
    pieces = [*"x1+-*/^(),<=.e'’²⁻ \n\0٣½", "min(", "if(", "sin(", "ux(", "x", ")", "1", "<", ","]
    rng, accepted = random.Random(2), 0
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randrange(1, 9)))
        try:
            steps = parse_formula(text).steps
        except InputError as error:
            assert str(error).isprintable() or "\n" in text
            continue
        height = 0
        for step in steps:
            height += 1 - (OPERATIONS[step.operation].arity if isinstance(step, Apply) else 0)
            assert height >= 1, text
        assert height == 1, text
        accepted += 1
    assert accepted > 500
