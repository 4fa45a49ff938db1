from collections import Counter

import numpy as np

from structtui.methods.shared.starts import design_at, spread_fractions
from structtui.problem.load import load_problem
from structtui.problem.validate import revise
from tests.support import problem_from

KINDS = problem_from("""
[variables]
plain = { start = 1, min = -2, max = 6 }
decades = { start = 1, min = 0.01, max = 100 }
no_max = { start = 10, min = 1e-9, max = 1e20 }
free = 0
whole = { start = 2, min = 1, max = 4, integer = true }
listed = { start = 2, values = [1, 2, 50, 1000] }
fixed = { start = 3, min = 3, max = 3 }
[objective]
minimize = "plain + decades + no_max + free + whole + listed + fixed"
""")


def drawn(problem, count):
    return [design_at(problem, row) for row in spread_fractions(count, len(problem.variables), 0)]


def test_each_part_of_each_range_gets_its_share():
    designs = drawn(KINDS, 32)
    values = {name: [design[name] for design in designs] for name in designs[0]}
    quarters = {
        "plain": [-2, 0, 2, 4, 6],
        "decades": [0.01, 0.1, 1, 10, 100],
        "no_max": np.geomspace(0.1, 100, 5),
        "free": [-2, -1, 0, 1, 2],
    }
    for name, edges in quarters.items():
        assert list(np.histogram(values[name], edges)[0]) == [8] * 4, name
    assert Counter(values["whole"]) == dict.fromkeys([1, 2, 3, 4], 8)
    assert Counter(values["listed"]) == dict.fromkeys([1, 2, 50, 1000], 8)
    assert "fixed" not in values


def test_the_seed_fixes_the_starts_and_more_of_them_keep_the_first():
    assert np.array_equal(spread_fractions(5, 3, seed=7), spread_fractions(40, 3, seed=7)[:5])
    assert not np.allclose(spread_fractions(5, 3, seed=7), spread_fractions(5, 3, seed=8))


def test_catalogue_variables_start_at_sections():
    frame = load_problem("pezeshk-two-bay")
    for design in drawn(frame, 3):
        started = revise(frame, start=design)
        assert {v.name: v.shown(v.start) for v in started.variables} == design
