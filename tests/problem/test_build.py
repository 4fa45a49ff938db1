import copy
import json
import math
import pickle
import random
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from structtui.errors import InputError
from structtui.problem.examples import examples, title_of
from structtui.problem.files.writing import problem_text
from structtui.problem.formulas.formula import Name, Response
from structtui.problem.kinds import KINDS
from structtui.problem.load import load_problem
from structtui.problem.schema import ANALYSIS, PROBLEM, VARIABLE
from structtui.problem.validate import build_problem, revise

FILES = [*examples().values(), *sorted(Path(__file__).parents[1].glob("problems/*/*.toml"))]


def limits(problem):
    return {v.name: (v.start, v.lower, v.upper) for v in problem.variables}


def column(problem, table, name):
    return problem.structure.tables[table].numbers[name].constants.tolist()


def test_every_file_loads_and_its_document_survives_json_and_toml():
    for file in FILES:
        problem = load_problem(file)
        assert title_of(file) == problem.title
        assert json.loads(json.dumps(problem.document, allow_nan=False)) == problem.document
        assert tomllib.loads(problem_text(problem.document)) == problem.document


def test_examples_have_no_warnings():
    assert [w for name in examples() for w in load_problem(name).warnings] == []


def test_a_misspelt_example_gets_the_nearest():
    with pytest.raises(InputError, match="did you mean 'ten-bar'"):
        load_problem("tenbar")


def test_a_problem_crosses_to_another_process():
    problem = pickle.loads(pickle.dumps(load_problem("three-bar")))
    assert problem.fault(("truss", "nodes", 3, "x"), "").line == 22


def test_the_callers_document_is_copied(truss):
    document = tomllib.loads(truss)
    problem = build_problem(document)
    document["truss"]["nodes"][0]["x"] = 99
    assert problem.document == tomllib.loads(truss)


def test_definitions_come_after_those_that_they_use(formula):
    problem = formula.swap('area = "width^2"', 'area = "side^2"\nside = "width"').build()
    assert list(problem.definitions) == ["side", "area"]


@pytest.mark.parametrize(
    ("entry", "expected", "notes"),
    [
        ("2", (2, -math.inf, math.inf), 0),
        ('{ start = "load/2", min = -inf, max = "load" }', (5, -math.inf, 10), 0),
        ("{ start = 9, min = 1, max = 5 }", (5, 1, 5), 1),
        ('{ start = 2.4, min = 0.5, max = "0.3/0.1", integer = true }', (2, 1, 3), 1),
        ("{ start = 2.9, max = 4, values = [5, 1, 3, 3] }", (3, 1, 3), 1),
    ],
)
def test_variable(formula, entry, expected, notes):
    problem = formula.swap("{ start = 3, min = 1, max = 5 }", entry).build()
    assert limits(problem) == {"width": expected}
    assert len(problem.warnings) == notes


def test_sizes_are_named_by_group_or_id_and_take_overrides(truss):
    problem = truss.add("[variables]\ntie = { max = 4, start = 2 }").build()
    assert limits(problem) == {"A1": (10, 0.1, math.inf), "tie": (2, 0.1, 4)}
    assert all(variable.is_size for variable in problem.variables)
    assert problem.objective.steps == (Response("weight"),)


def test_sizes_stay_positive_when_nothing_is_said(truss):
    problem = truss.swap("size = { start = 10, min = 0.1 }", "").build()
    assert limits(problem)["A1"] == (1, 1e-6, math.inf)
    assert limits(revise(problem, start={"A1": 1e-3}))["A1"] == (1e-3, 1e-6, math.inf)


def test_cells_are_folded_unless_they_depend_on_variables(truss):
    problem = (
        truss.swap("x = 360, y = 0", 'x = "2*half", y = "drop"')
        .swap('to = "tip" }', 'to = "tip", area = "2*tie" }')
        .add('[parameters]\nhalf = 180\n[variables]\nh = 1\n[definitions]\ndrop = "-h"')
        .build()
    )
    structure = problem.structure
    assert column(problem, "nodes", "x") == [0, 0, 360]
    assert [formula.text for formula in structure.inputs] == ["tie", "drop", "2*tie"]
    assert structure.tables["members"].numbers["area"].inputs.tolist() == [2, 0]
    assert [(v.name, v.is_size) for v in problem.variables] == [("h", False), ("tie", True)]
    assert problem.warnings == ()


def test_anything_on_a_row_beats_any_default(truss):
    problem = (
        truss.swap("max_stress = 25", "max_stress = 25\nmax_compression = 15\nmax_uy = 2")
        .swap('group = "tie"', "max_stress = 75, max_tension = inf")
        .swap("x = 360, y = 0", "x = 360, y = 0, max_displacement = 3")
        .build()
    )
    assert column(problem, "members", "max_compression") == [15, 75]
    np.testing.assert_equal(column(problem, "members", "max_tension"), [25, math.nan])
    assert column(problem, "nodes", "max_uy") == [2, 2, 3]


def test_ids_are_the_same_as_numbers_or_text(truss):
    problem = truss.swap("from = 2", 'from = "2"').swap("from = 1", "from = 1.0").build()
    assert problem.structure.tables["members"].links["from"].tolist() == [0, 1]


def test_a_structure_needs_no_variables(truss):
    problem = truss.swap("density = 0.1", "area = 2").swap('group = "tie"', "area = 3").build()
    assert (problem.variables, problem.warnings) == ((), ())
    assert column(problem, "members", "area") == [2, 3]


def test_a_response_names_its_case_only_among_several(truss):
    one = truss.add("[objective]\nminimize = \"uy(tip, 'main')\"")
    assert one.build().objective.steps == (Response("uy", "tip"),)
    two = one.swap("fy = -100 }", 'fy = -100 }, { case = "wind", node = "tip", fx = 1 }')
    assert two.build().objective.steps == (Response("uy", "tip", "main"),)


def test_the_users_own_weight_wins(truss):
    text = '[definitions]\nweight = "2*volume"\n[objective]\nminimize = "weight"'
    problem = truss.add(text).build()
    assert type(problem.objective.steps[0]) is Name
    assert problem.definitions["weight"].responses == [Response("volume")]


@pytest.mark.parametrize("start", [2.5, 9.0, 2, "load/4"])
def test_a_new_start_gives_what_its_document_gives(formula, start):
    revised = revise(formula.swap("start = 3", "start = 0").build(), start={"width": start})
    rebuilt = build_problem(revised.document)
    assert (revised.variables, revised.warnings) == (rebuilt.variables, rebuilt.warnings)
    assert len(revised.warnings) == (start == 9)


def test_revision_is_exact_and_leaves_the_original(truss):
    problem = truss.swap("-100", '"-P"').add("[parameters]\nP = 100").build()
    before = copy.deepcopy(problem.document)
    revised = revise(problem, start={"tie": np.float64(0.1) + 0.2}, parameters={"P": "2*pi"})
    rebuilt = build_problem(json.loads(json.dumps(revised.document)))
    assert list(limits(rebuilt).items()) == list(limits(revised).items())
    assert [(v.name, v.start) for v in rebuilt.variables] == [("A1", 10), ("tie", 0.1 + 0.2)]
    assert column(rebuilt, "loads", "fy") == [-2 * math.pi]
    assert problem.document == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start": {"widht": 1}}, "unknown variable 'widht'; did you mean 'width'"),
        ({"parameters": {"Load": 1}}, "unknown parameter 'Load'; did you mean 'load'"),
        ({"start": {"width": math.nan}}, "finite number"),
        ({"parameters": {"load": "1,5"}}, "decimal point"),
    ],
)
def test_revision_refuses(formula, change, message):
    with pytest.raises(InputError, match=message):
        revise(formula.build(), **change)


def test_brown_ang_takes_its_range_in_the_files_units(frame):
    problem = frame.add('units = { force = "kN", length = "mm" }').build()
    assert limits(problem)["I2"] == pytest.approx((8.4495e9, 2.1644e7, 8.4495e9), rel=1e-4)


def test_catalogue_variables_are_given_by_section_name(frame):
    problem = frame.add(
        'sections = "w14"\n[variables]\n'
        'column = { start = "w14×26", values = ["W14X90", "W 14 x 26", "W14X22"] }'
    ).build()
    column, beam = problem.variables
    assert [column.shown(v) for v in (column.start, *column.values)] == [
        *("W14X26", "W14X22", "W14X26", "W14X90")
    ]
    assert beam.shown(beam.start) == "W14X873"
    beam = revise(problem, start={"I2": "w14x30"}).variables[1]
    assert beam.shown(beam.start) == "W14X30"


def test_a_given_section_is_converted(frame):
    text = frame.swap("to = 3", 'to = 3, section = "W18x50"').add('units = { length = "mm" }')
    problem = text.build()
    catalogue, position = problem.structure.catalogues["W"], column(problem, "members", "size")[1]
    assert len(catalogue.sections) == 289
    assert (np.diff(catalogue.properties["A"]) >= 0).all()
    # W460x74 in the metric tables.
    found = [catalogue.properties[key][int(position)] for key in ("A", "Ix", "Zx", "d")]
    assert found == pytest.approx([9480, 333e6, 1660e3, 457], rel=4e-3)
    assert problem.structure.tables["members"].words["sections"] == ("brown-ang", "W")


def test_size_serves_both_kinds_of_section_in_one_frame(frame):
    text = frame.swap("to = 3", 'to = 3, sections = "W8"')
    column, beam = text.add('size = { start = 500, max = "W8X31" }').build().variables
    assert (column.start, column.upper, beam.shown(beam.upper)) == (500, 20300, "W8X31")


def test_an_own_catalogue_is_written_into_the_document(frame, load, refusal):
    Path("ipe.csv").write_text("Name,A,Ix,d,mass\nIPE 300,53.8,8356,30,42\nIPE 200,28.5,1943,20,22")
    text = frame.add('sections = "ipe.csv"\nunits = { length = "m" }')
    assert "say which, in a column named unit" in refusal(text)
    Path("ipe.csv").write_text("name,unit,A,Ix,d\nIPE 300,cm,53.8,8356,30\nIPE 200,cm,28.5,1943,20")
    document = load(text).document
    Path("ipe.csv").unlink()
    catalogue = build_problem(document).variables[0].catalogue
    assert catalogue.sections == ("IPE 200", "IPE 300")
    assert catalogue.properties["Sx"] == pytest.approx([194.3e-6, 557.07e-6], rel=1e-4)


def test_a_document_never_reads_a_file(truss, tmp_path):
    (tmp_path / "loads.csv").write_text("node,fy\ntip,1")
    document = tomllib.loads(truss)
    document["truss"]["loads"] = str(tmp_path / "loads.csv")
    with pytest.raises(InputError, match="has not been read"):
        build_problem(document)


def places(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


ODD_VALUES = [
    *(0, -1, 1, 2, 0.5, 1e308, -1e308, 5e-324, 10**400, math.nan, math.inf, True, None),
    *(
        "",
        " ",
        "x",
        "tie",
        "inf",
        "1/0",
        "ux(1)",
        "frequency(99)",
        "W14",
        "W14X26",
        "a.csv",
        "\x1b[",
    ),
    *([], {}, [[]], [{}], [1, "a"], ["W14X26"], {"a": {}}, {"start": []}, [{"id": []}]),
]
ODD_KEYS = [
    *(*VARIABLE, *PROBLEM, *ANALYSIS, *KINDS["truss"].options, *KINDS["frame"].options),
    *("group", "area", "section", "sections", "A", "I", "thickness", "z", "fix", "case", "kind"),
    *("column", "A1", "t1", "maximize"),
]


def test_any_document_gives_a_problem_or_a_refusal(truss, frame, plate, formula):
    rng, accepted = random.Random(3), 0
    extras = "size = { min = 60 }\ncombinations = { c = { main = 1 } }\n[variables]\ncolumn = {}"
    texts = (
        truss,
        frame,
        frame.add(extras),
        frame.add('sections = "W8"\nsize = {}'),
        plate,
        formula,
    )
    samples = [tomllib.loads(text) for text in texts]
    for _ in range(900):
        document = copy.deepcopy(rng.choice(samples))
        for _ in range(rng.randrange(1, 4)):
            holder, key = rng.choice(list(places(document)))
            if isinstance(holder, dict) and rng.random() < 0.5:
                key = rng.choice(ODD_KEYS)
            holder[key] = copy.deepcopy(rng.choice(ODD_VALUES))
        try:
            problem = build_problem(document)
        except InputError as error:
            assert "\x1b" not in str(error)
            continue
        accepted += 1
        for variable in problem.variables:
            assert variable.lower <= variable.start <= variable.upper, document
            assert math.isfinite(variable.start), document
    assert accepted > 15


def test_the_manual_is_sound_and_names_every_column():
    page = (Path(__file__).parents[2] / "docs" / "problem-file.md").read_text(encoding="utf-8")
    problems = [build_problem(tomllib.loads(t)) for t in re.findall("```toml([^`]*)```", page)]
    assert [problem.warnings for problem in problems] == [(), ()]
    tables = [t for kind in KINDS.values() for t in (kind.options, *kind.tables.values())]
    assert set().union(*tables) <= set(re.findall(r"\w+", page))
