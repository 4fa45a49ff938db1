"""Small discrete problems in random units, and their best objectives by enumeration."""

import math
from itertools import product

import numpy as np

from structtui.model.assessment import Assessor
from structtui.problem.validate import build_problem

LINEAR = ["{a}", "-{a}", "({a} - {b})"]
CURVED = [
    *LINEAR,
    *("{a}*{b}", "{a}/({b} + 0.37)", "({a} - {k})^2", "{a}^3/9", "{a}*{b}*{c}/5", "abs({a} - {b})"),
    *("sqrt({a} + {b} + 3)", "log({a} + 2.1)", "log10({a}^2 + {k})", "exp({a}/2)", "1.3^{a}"),
    *("sin({k}*{a})", "cos({a}*{b})", "tan({a}/5)", "asin({a}/7)", "acos({a}/7)", "atan({a}*{k})"),
    *("atan2({a}, {b} + 0.01)", "sinh({a}/3)", "cosh({a}/3)", "tanh({a} - {b})", "erf({a})"),
    *("max({a}, {b}, {k})", "min({a}, {b}*{c})", "if({a} > 0.05, log({a}), {b})"),
    *("if({a} <= {b}, {k}, sqrt({a} - {b}))", "if(n == 1, {a}, 1/(n - 1))", "if(n < 2, {a}, {k})"),
]


def random_problem(seed, terms=CURVED):
    random = np.random.default_rng(seed)

    def unit():
        return 10 ** random.uniform(-9, 9)

    def formula(count):
        parts = []
        for term in random.choice(terms, count):
            a, b, c = random.permutation(["n", *definitions])[:3]
            term = term.format(a=a, b=b, c=c, k=round(random.uniform(0.5, 3), 2))
            parts.append(f"{random.uniform(-3, 3):.3f}*({term})")
        return " + ".join(parts)

    variables, definitions = {"n": {"start": 3, "min": -2, "max": 4, "integer": True}}, {}
    for name in "uvw":
        size = unit()
        values = (np.sort(random.uniform(random.choice([-2, 0.1]), 6, 5)) * size).tolist()
        variables[name.upper()] = {"start": values[random.integers(2, 5)], "values": values}
        definitions[name] = f"{name.upper()}/{size!r}"
    limits = {}
    for name in ("first", "second"):
        size = unit()
        limits[name] = f"{size!r}*({formula(3)}) <= {size * random.uniform(0.5, 4)!r}"
    objective = {str(random.choice(["minimize", "maximize"])): f"{unit()!r}*({formula(5)})"}
    tables = {"definitions": definitions, "objective": objective, "constraints": limits}
    return build_problem({"variables": variables, **tables})


def brute_force(problem):
    """The best feasible objective over every combination; infinitely bad if there is none."""
    assessor, names = Assessor(problem), [variable.name for variable in problem.variables]
    allowed = [
        [v.shown(value) for value in v.values or range(int(v.lower), int(v.upper) + 1)]
        for v in problem.variables
    ]
    found = (assessor.values(dict(zip(names, each, strict=True))) for each in product(*allowed))
    feasible = [objective for objective, violation in filter(None, found) if violation <= 1e-6]
    if problem.maximize:
        return max(feasible, default=-math.inf)
    return min(feasible, default=math.inf)
