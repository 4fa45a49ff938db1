import csv
import json
import math
from html.parser import HTMLParser

import pytest

import structtui
from structtui.cli.main import main
from tests.manual import follow_page
from tests.support import problem_from

MARKUP = "</style></svg><script>alert(1)</script><b x='\""
BRACKET = problem_from(f"""
title = '''{MARKUP} '''
notes = '''<img src="x"> & more'''
[truss]
E = 1000
density = 2
max_stress = 10
size = {{ start = 5, min = 0.1 }}
nodes = [
  {{ id = "<i>", x = 0, y = 0, fix = "xy" }},
  {{ id = "@top", x = 0, y = 3, fix = "xy" }},
  {{ id = "σ", x = 4, y = 0 }},
]
members = [
  {{ id = "=1+1", from = "<i>", to = "σ", group = "seconds" }},
  {{ id = "a;-2", from = "@top", to = "σ", group = "tie" }},
]
loads = [{{ case = "<u>", node = "σ", fy = -30 }}]
""")


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(file.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts.append(data.strip())

    def after(self, text, count):
        place = self.texts.index(text) + 1
        return self.texts[place : place + count]


def rows(file):
    with file.open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines))


@pytest.fixture
def bracket():
    """By statics the strut carries -40 and the tie 50, so their areas are 4 and 5."""
    return structtui.solve(BRACKET)


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow_page("exports.md") == [0] * 5
    assert len(rows(tmp_path / "history-members.csv")) == 10


def test_the_report_has_the_hand_solution_and_keeps_text_as_text(bracket, tmp_path):
    page = Page(*bracket.export(tmp_path / "report.html"))
    assert page.after("weight", 1) == ["82"]
    assert page.after("Reactions, <u>", 9)[3:] == ["<i>", "40", "0", "@top", "-40", "30"]
    assert {"optimal", MARKUP, '<img src="x"> & more', "multiplier"} <= set(page.texts)
    assert not {"script", "img", "b", "i", "u", "link", "a"} & set(page.tags)
    assert not {"src", "href"} & {name for name, _ in page.attributes}
    assert page.tags.count("svg") >= 3


def test_an_earlier_design_is_not_called_optimal(bracket, tmp_path):
    page = Page(*bracket.export(tmp_path / "report.html", at=0))
    assert page.after("weight", 1) == ["90"]
    assert "optimal" not in page.texts


@pytest.mark.parametrize(
    "example",
    [
        "booth-banana",
        "twenty-five-bar",
        "ten-bar-frequency",
        "cofer-3",
        "pezeshk-two-bay",
        "smith-4",
    ],
)
def test_every_kind_of_problem_exports_in_every_form(example, tmp_path):
    result = structtui.solve(example, settings={"max_analyses": 3})
    page = Page(*result.export(tmp_path / "out.html"))
    assert not any("nan" in value for _, value in page.attributes)
    _, *schedule = result.export(tmp_path / "out.csv")
    for file in schedule:
        assert sum(float(row["weight"]) for row in rows(file)) == pytest.approx(result.objective)
    (file,) = result.export(tmp_path / "out.json")
    data = json.loads(file.read_text(), parse_constant=pytest.fail)
    assert data["variables"] == result.variables
    assert ("checks" in data) == ("cases" in data) == bool(schedule)
    problem = structtui.load(*result.export(tmp_path / "out.toml", at="last"))
    assert {v.name: v.shown(v.start) for v in problem.variables} == result.design("last")


def test_the_spreadsheets_have_the_hand_solution_and_no_formulas(bracket, tmp_path):
    history, members = map(rows, bracket.export(tmp_path / "out.csv"))
    assert [float(row["objective"]) for row in history] == [i.objective for i in bracket.history]
    assert float(history[0]["seconds (variable)"]) == 5
    assert [(row["member"], row["from"], row["to"]) for row in members] == [
        ("'=1+1", "<i>", "σ"),
        ("a;'-2", "'@top", "σ"),
    ]
    for column, values in {"force (<u>)": [-40, 50], "area": [4, 5], "length": [4, 5]}.items():
        assert [float(row[column]) for row in members] == pytest.approx(values)


def test_a_problem_file_keeps_the_run_s_parameters_and_drops_a_stale_reference(tmp_path):
    result = structtui.solve("welded-beam", parameters={"P": 1000 * math.e})
    problem = structtui.load(*result.export(tmp_path / "again.toml"))
    assert problem.parameters["P"] == 1000 * math.e
    assert "reference" not in problem.document


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--to", "out.pdf"], ".html, .csv, .json or .toml"),
        (["--to", "missing/out.html"], "cannot be saved"),
        (["--to", "out.html", "--at", "99"], "no iteration 99"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(
    bracket, words, cause, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert main(["export", str(bracket.session), *words]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
