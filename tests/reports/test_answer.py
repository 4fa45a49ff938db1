"""What set each size, and the labels and figures of results."""

import tomllib
from dataclasses import replace

import pytest

import structtui
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.units import Units, measure_of, objective_unit, units_of
from structtui.formatting import figure, figure_among
from structtui.problem.validate import build_problem
from structtui.reports.clauses import clause_words
from structtui.reports.tables.design import term_figures
from structtui.reports.tables.members import member_results
from structtui.reports.tables.result import headline, result_table
from structtui.runs.session import Session
from tests.support import problem_from

pytestmark = pytest.mark.filterwarnings("ignore:.*implausible")

HANGERS = """
[truss]
units = { force = "kN", length = "m", weight = "kg" }
E = 1000
density = 2
max_stress = 10
size = SIZE
nodes = [
  { id = "a", x = 0, y = 4, fix = "xy" }, { id = "A", x = 0, y = 0, fix = "x" },
  { id = "b", x = 1, y = 4, fix = "xy" }, { id = "B", x = 1, y = 0, fix = "x", max_uy = 0.02 },
  { id = "c", x = 2, y = 4, fix = "xy" }, { id = "C", x = 2, y = 0, fix = "x" },
]
members = [
  { id = 1, from = "a", to = "A", group = "strong" },
  { id = 2, from = "b", to = "B", group = "stiff" },
  { id = 3, from = "c", to = "C", group = "idle" },
  { id = 4, from = "a", to = "b", area = 3 },
]
loads = [{ node = "A", fy = -30 }, { node = "B", fy = -30 }, { node = "C", fy = -1 }]
"""
"""The first bar needs 30/10 = 3, the second 30 x 4/(1000 x 0.02) = 6, and the third 0.1."""


def solved(problem, at="best"):
    run = Session(structtui.solve(problem).session).run()
    return ShownDesign(run, run.at(at))


def hangers(size="{ start = 10, min = 0.5 }", at="best"):
    return solved(problem_from(HANGERS.replace("SIZE", size)), at)


def test_each_size_is_told_with_the_limit_that_set_it():
    shown = hangers()
    assert result_table(shown).rows == [
        ["strong", "3 m²", "1.000", "tension", "member 1"],
        ["stiff", "6 m²", "0.500", "displacement", "node B along y"],
        ["idle", "0.5 m²", "0.200", "min size", ""],
        ["member 4", "3 m²", "0.000", "given", ""],
    ]
    assert headline(shown.run, shown.record) == (
        "weight 82 kg",
        "66.7% less than the start, 246 kg",
    )


def test_a_listed_size_is_set_by_what_the_next_lighter_breaks():
    rows = result_table(hangers("{ start = 10, values = [1, 2, 4, 5, 8, 10] }")).rows
    assert [row[1:] for row in rows[:3]] == [
        ["4 m²", "0.750", "tension", "member 1: 2 would reach 1.50"],
        ["8 m²", "0.375", "displacement", "node B along y: 5 would reach 1.20"],
        ["1 m²", "0.100", "lightest listed", ""],
    ]


def test_no_limit_is_blamed_for_a_size_that_is_not_settled_and_a_failure_is_named():
    assert result_table(hangers(at=0)).rows[0][3:] == ["", "no limit holds it here"]
    listed = hangers("{ start = 10, values = [1, 8, 10] }", at=0)
    assert result_table(listed).rows[0][3:] == ["", "8 would pass too"]
    failing = result_table(hangers("{ start = 1, min = 0.5 }", at=0)).rows[0]
    assert failing[2:4] == ["3.000", "fails in tension"] and failing[3].tone == "bad"
    sagging = hangers("{ start = 4, values = [4, 5] }", at=0)
    assert result_table(sagging).rows[1][2:4] == ["0.750", "displacement is broken"]


def test_a_member_may_be_sized_for_the_sake_of_another():
    """The middle bar of three is not fully stressed: it is there to relieve the outer ones."""
    outer, middle = result_table(solved("three-bar")).rows
    assert outer[3] == "tension" and float(middle[2]) < 0.8
    assert middle[3].startswith("strength of member")


def test_members_sort_by_their_values_and_not_their_text():
    results = member_results(hangers())
    headings = results.table.headings
    assert results.order() == [0, 1, 2, 3]
    assert results.order(headings.index("area"))[0] == 1
    assert [row[headings.index("N (kN)")] for row in results.table.rows] == ["30", "30", "1", "0"]


@pytest.mark.parametrize(
    ("entries", "weight", "stress"),
    [
        ({}, "", ""),
        ({"self_weight": "dead"}, "", ""),
        ({"units": {"force": "N", "length": "mm"}}, "", "MPa"),
        ({"units": {"force": "kN", "length": "m"}, "self_weight": "dead"}, "kN", "kN/m²"),
        ({"units": {"force": "kip", "length": "in", "weight": "lb"}}, "lb", "ksi"),
        ({"units": {"force": "kN"}}, "", ""),
        ({"units": 3}, "", ""),
    ],
)
def test_only_what_is_stated_is_labelled(entries, weight, stress):
    document = {"truss": entries}
    assert (objective_unit(document), units_of(document).stress) == (weight, stress)


def test_an_objective_has_a_unit_only_where_it_is_one_response():
    def unit(formula):
        units = {"force": "kN", "length": "m", "weight": "t"}
        return objective_unit({"frame": {"units": units}, "objective": {"minimize": formula}})

    formulas = ["volume", "uy(3, 'wind')", "uy(3)*ux(2)", "2*weight"]
    assert list(map(unit, formulas)) == ["m³", "m", "", ""]


def test_figures():
    values = [5060.85, 0.00813, 355000.2, 2.1e8, -0.0, float("nan")]
    assert list(map(figure, values)) == ["5061", "0.00813", "355000", "2.1e8", "0", "-"]
    assert figure(1e-17, beside=3.0) == "0"
    assert [figure_among(v, 353.7) for v in (353.7, 0.7441, -2e-6)] == ["353.7", "0.74", "0"]


POWERS = {
    **{"": (0, 0), "length": (0, 1), "area": (0, 2), "volume": (0, 3), "inertia": (0, 4)},
    **{"force": (1, 0), "moment": (1, 1), "stress": (1, -2)},
}


def checks_in(force, length, kind, code, section, space):
    """One model in kN and m, or in N and mm. A column is pushed, and a beam pulled and bent."""
    f, m = {"kN": 1, "N": 1e3}[force], {"m": 1, "mm": 1e3}[length]
    up, frame = "z" if space else "y", kind == "frame"
    fixed = "fixed" if frame else "pinned"
    text = f"""
    [{kind}]
    units = {{ force = "{force}", length = "{length}" }}
    E = {2e8 * f / m**2}
    Fy = {3.5e5 * f / m**2}
    max_stress = {3e5 * f / m**2}
    density = {77 * f / m**3}
    section = "{section}"
    {f'code = "{code}"' if code else ""}
    nodes = [
      {{ id = 1, x = 0, y = 0, fix = "{fixed}" }},
      {{ id = 2, x = 0, {"y = 0," * space} {up} = {3 * m} }},
      {{ id = 3, x = {5 * m}, {"y = 0," * space} {up} = {3 * m}, fix = "{fixed}" }},
    ]
    members = [{{ id = 1, from = 1, to = 2 }}, {{ id = 2, from = 2, to = 3 }}]
    loads = [{{ node = 2, fx = {-50 * f}, f{up} = {-600 * f} {f", fy = {f}" * space} }}]
    """
    if frame:
        text += f'member_loads = [{{ member = 2, kind = "uniform", w = {-9 * f / m} }}]'
    return ShownDesign(build_problem(tomllib.loads(text))).assessment.analysis.member_checks()


@pytest.mark.parametrize(
    "model",
    [
        ("frame", "", "W12X26", True),
        ("frame", "aisc-asd-7", "W12X26", False),
        ("frame", "aisc-360-lrfd", "W12X26", True),
        ("frame", "en-1993", "IPE400", True),
        ("truss", "aisc-360-asd", "2L4X4X3/8X3/8", False),
        ("truss", "en-1993", "SHS100X100X4", False),
    ],
)
def test_every_term_changes_with_the_units_as_its_label_says(model):
    for small, large in zip(
        checks_in("kN", "m", *model), checks_in("N", "mm", *model), strict=True
    ):
        for before, after in zip(small.terms, large.terms, strict=True):
            power = sum(POWERS[measure_of(before.symbol)])
            assert after.value == pytest.approx(before.value * 1e3**power, rel=1e-6), before
            assert bool(Units("kN", "m").of(before.symbol)) == bool(measure_of(before.symbol))
        assert clause_words(small.clause).replace(" ", "").replace("-", "").isalpha()


def test_a_force_that_is_rounding_error_reads_as_zero():
    (check,) = [c for c in hangers().assessment.analysis.member_checks() if c.member == "4"]
    noisy = replace(check.terms[0], value=3e-15)
    assert term_figures(replace(check, terms=(noisy, *check.terms[1:])))[0] == "0"


def test_a_plate_is_sized_at_its_nodes_or_by_its_elements():
    """A square under an even pull of 10 needs a thickness of 10/5."""
    plate = problem_from("""
    variables = { skin = { start = 3, min = 0.1 } }
    [plate]
    E = 1000
    nu = 0
    density = 1
    max_stress = 5
    size = { start = 3, min = 0.1 }
    nodes = [
      { id = 1, x = 0, y = 0, fix = "xy", group = "web" }, { id = 2, x = 1, y = 0, group = "web" },
      { id = 3, x = 1, y = 1, group = "web" }, { id = 4, x = 0, y = 1, fix = "x" },
    ]
    elements = [
      { id = 1, n1 = 1, n2 = 2, n3 = 3 }, { id = 2, n1 = 1, n2 = 3, n3 = 4, thickness = "skin" },
    ]
    edge_loads = [{ n1 = 2, n2 = 3, pressure = -10 }]
    """)
    assert result_table(solved(plate)).rows == [
        ["skin", "2", "1.000", "stress", "element 2"],
        ["web", "2", "1.000", "stress", "element 1"],
    ]
