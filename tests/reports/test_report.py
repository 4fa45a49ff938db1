"""The printed report: its order, its figures against hand solutions, and its basis."""

import csv
import json
import re
from xml.etree.ElementTree import fromstring

import pytest

import structtui
from structtui.reports import basis
from tests.support import problem_from

BEAM = """
[parameters]
q = 4
[frame]
units = { force = "kN", length = "m" }
E = 2e8
Fy = 355000
density = 77
code = "en-1993"
section = "IPE300"
Lb = 0
max_deflection = "1/300"
combinations = { ultimate = { live = 1.5 }, service = { live = 1 } }
service = ["service"]
nodes = [{ id = 1, x = 0, y = 0, fix = "xy" }, { id = 2, x = 6, y = 0, fix = "y" }]
members = [{ id = "beam", from = 1, to = 2 }]
member_loads = [{ case = "live", member = "beam", kind = "uniform", w = "-2.5*q" }]
"""
BRACKET = """
[truss]
units = { force = "kN", length = "m" }
E = 2e8
Fy = 355000
density = 77
code = "en-1993"
sections = "SHS50"
nodes = [
  { id = 1, x = 0, y = 0, fix = "xy" }, { id = 2, x = 0, y = 1.5, fix = "xy" },
  { id = 3, x = 2, y = 0 },
]
members = [{ id = 1, from = 1, to = 3 }, { id = 2, from = 2, to = 3, area = 0.001 }]
loads = [{ node = 3, fy = -30 }]
"""


def report(text, tmp_path):
    (file,) = structtui.solve(problem_from(text)).export(tmp_path / "report.html")
    return fromstring(re.search("<body>.*</body>", file.read_text(encoding="utf-8"), re.DOTALL)[0])


def table(page, title):
    (block,) = (div for div in page.iter("div") if div.findtext("h3") == title)
    return [[cell.text or "" for cell in row] for row in block.iter("tr")]


def test_a_beam_reads_in_a_checkers_order_with_the_hand_solution(tmp_path):
    page = report(BEAM, tmp_path)
    assert [each.text for each in page.iter("h2")] == [
        *("Result", "Basis", "Model", "Loads", "Forces", "Schedule", "Checks"),
        *("Deflections", "Reactions", "How it was found"),
    ]
    assert table(page, "Member loads")[1][-1] == "-2.5*q = -10"
    assert table(page, "Combinations")[1:] == [
        ["ultimate", "strength", "1.5"],
        ["service", "deflection", "1"],
    ]
    forces = dict(zip(*table(page, "Forces by loading"), strict=True))
    assert (forces["M (kN·m)"], forces["at (m)"], forces["M end (kN·m)"]) == ("67.5", "3", "0")
    assert "67.5" in [text.text for text in page.iter("text")]
    # 5 w L^4/384 EI, and 77 A L, with the tables' I = 8356 cm⁴ and A = 53.81 cm².
    assert table(page, "Against their limits, worst first")[1] == [
        *("deflection", "member beam", "service", "0.0101", "L/594", "0.02", "L/300", "50.5%")
    ]
    assert table(page, "Take-off")[1][:4] == ["IPE300", "1", "6", "2.486"]
    totals = table(page, "Reactions, ultimate")[-2:]
    assert [row[:3] for row in totals] == [["total", "0", "90"], ["loads", "0", "-90"]]


def test_only_hinges_and_pins_are_drawn_as_rings(tmp_path):
    def rings(text):
        (model,) = (
            s for s in report(text, tmp_path).iter("svg") if s.get("aria-label") == "The model"
        )
        return len(model.findall("circle"))

    hinged = BEAM.replace("to = 2 }", 'to = 2, release = "end" }')
    assert [rings(text) for text in (BEAM, hinged, BRACKET)] == [0, 1, 3]


def test_a_truss_of_real_sections_names_them_in_every_export(tmp_path):
    result = structtui.solve(problem_from(BRACKET))
    section = result.variables["A1"]
    assert section.startswith("SHS50")
    _, schedule = result.export(tmp_path / "out.csv")
    strut, tie = csv.DictReader(schedule.read_text().splitlines())
    assert (strut["section"], tie["section"], float(tie["area"])) == (section, "", 0.001)
    assert float(strut["force (main)"]) == pytest.approx(-40)
    checks = json.loads(result.export(tmp_path / "out.json")[0].read_text())["checks"]
    assert [(c["section"], c["size"]) for c in checks] == [
        (section, float(strut["area"])),
        ("", 0.001),
    ]
    assert {row[0] for row in table(report(BRACKET, tmp_path), "Take-off")} > {section, "0.001 m²"}


@pytest.mark.parametrize(
    ("text", "checked", "unchecked"),
    [
        (BEAM, ["lateral-torsional", "Deflection"], ["6.3.1.4", "Self weight", "bracing"]),
        (BEAM.replace("en-1993", "aisc-asd-7"), ["2/3 Fy"], ["Shear", "lateral-torsional", "P-Δ"]),
        (BEAM.replace('code = "en-1993"', ""), ["Deflection"], ["strength of 1 member", "Shear"]),
        (BRACKET, ["6.3.1", "Ties", "at least 10"], ["Bending of the bars", "Deflections"]),
    ],
)
def test_the_basis_says_what_is_checked_and_what_is_not(text, checked, unchecked):
    problem = problem_from(text)
    done = " ".join(basis.checked(problem, problem.structure))
    undone = " ".join(basis.not_checked(problem.structure, None))
    assert all(words in done and words not in undone.replace("6.3.1.4", "") for words in checked)
    assert all(words in undone and words not in done for words in unchecked)


def test_a_case_is_drawn_as_given_though_a_combination_has_its_name(tmp_path):
    page = report(BEAM.replace("ultimate", "live"), tmp_path)
    assert [text.text for text in page.iter("text") if "kN/m" in text.text] == ["10 kN/m"]


def test_a_design_that_fails_says_so_first_and_boasts_of_no_saving(tmp_path):
    page = report(BEAM.replace("IPE300", "IPE200"), tmp_path)
    assert next(page.iter("strong")).text == "This design breaks its limits."
    assert table(page, "Broken limits")[1][0] == "deflection beam (service)"
    assert "than the start" not in "".join(page.itertext())
