"""The standard sections: their properties against published tables, and their names."""

import json

import numpy as np
import pytest
from pytest import approx

from structtui.cli.main import main
from structtui.errors import InputError
from structtui.problem.load import load_problem
from structtui.problem.sections import standard
from structtui.problem.sections.names import position_of
from structtui.problem.validate import build_problem
from tests.structures.models import analysed, having
from tests.structures.steel import AISC, EN, bar_document, beam_document, own

SIZES = {"W": 289, "HSS": 525, "HSS-round": 189, "Pipe": 51, "L": 122, "2L": 639, "IPE": 18}
SIZES |= {"HEA": 24, "HEB": 24, "HEM": 24, "UB": 134, "UC": 62, "CHS": 259, "SHS": 106, "RHS": 112}


@pytest.mark.parametrize(("family", "count"), SIZES.items())
def test_every_section_is_whole_and_is_found_by_its_name(family, count):
    table = standard.family_table(family)
    known = table.properties
    assert len(table.sections) == count and (np.diff(known["A"]) >= 0).all()
    assert known["rx"] == approx(np.sqrt(known["Ix"] / known["A"]), rel=0.02)
    assert known["ry"] == approx(np.sqrt(known["Iy"] / known["A"]), rel=0.02)
    assert [position_of(name.lower(), table.sections) for name in table.sections] == [*range(count)]


@pytest.mark.parametrize(
    ("name", "tabulated"),
    [
        ("IPE300", (53.8, 8360, 604, 628, 125, 19.9)),
        ("HEB200", (78.1, 5700, 2000, 642, 306, 59.7)),
        ("CHS114.3X5", (17.2, 257, 257, 59.8, 59.8, 514)),
        ("SHS100X100X5", (18.7, 279, 279, 66.4, 66.4, 439)),
        ("RHS200X100X8", (44.8, 2230, 739, 282, 172, 1800)),
    ],
)
def test_properties_from_dimensions(name, tabulated):
    known = standard.standard_catalogue(name, 2.54).properties
    assert [known[key][0] for key in ("A", "Ix", "Iy", "Zx", "Zy", "J")] == approx(tabulated, 3e-3)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("HEB200", ["HE 200 B", "he200b", "HE-200-B", "HEB 200", "HE-B 200", "HEB-200"]),
        ("IPE300", ["IPE 300", "ipe-300", "300 IPE"]),
        ("UC203X203X60", ["203x203x60 UC", "UKC 203×203×60", "203 x 203 UC 60"]),
        ("SHS100X100X5", ["SHS 100x5", "100x100x5 SHS", "SHS100x100x5.0", "shs 100*100*5"]),
        ("CHS114.3X5", ["CHS 114.3x5.0", "114.3x5 CHS", "CHS114,3x5"]),
        ("HSS6X6X3/16", ["hss 6x6x3/16", "HSS6x6x.188", "HSS6X6X0.1875"]),
        ("HSS3-1/2X3-1/2X1/8", ["HSS 3 1/2 x 3 1/2 x 1/8", "HSS3.5x3.5x0.125"]),
        ("HSS6.625X0.280", ["HSS6.625x.28"]),
        ("HSS6.000X0.250", ["HSS6x1/4"]),
        ("Pipe3-1/2STD", ["PIPE 3 1/2 Std", "pipe3.5std"]),
        ("2L4X4X3/8X3/8", ["2L 4x4x3/8x3/8"]),
    ],
)
def test_names_as_people_type_them(name, spellings):
    for typed in spellings:
        assert analysed(bar_document(AISC, typed, 100, 1)).member_checks()[0].section == name


def choices(sections, **keys):
    (variable,) = build_problem(
        bar_document(AISC, None, 100, 1, sections=sections, **keys)
    ).variables
    return variable.catalogue.sections


@pytest.mark.parametrize(
    ("sections", "count", "lightest"),
    [
        ("W4", 1, "W4X13"),
        ("shs 100", 5, "SHS100X100X4"),
        ("CHS114", 6, "CHS114.3X3.2"),
        ("HE", 72, "HEA100"),
        ("hss-round", 189, "HSS1.900X0.120"),
        ("HSS6X6", 7, "HSS6X6X1/8"),
        (["HEB", "IPE", "HEB200"], 42, "IPE80"),
        ("HEA, HEB", 48, "HEA100"),
        (["W14X26", "IPE300"], 2, "W14X26"),
    ],
)
def test_families_starts_of_names_and_lists(sections, count, lightest):
    found = choices(sections)
    assert (len(found), found[0]) == (count, lightest)


def test_a_catalogue_of_ones_own_hides_a_family_of_that_name():
    row = own("solid", "in", A=1, Ix=1, Iy=1)["catalogues"]["mine"]
    assert choices("IPE", catalogues={"IPE": row}) == ("own",)
    assert choices(["IPE", "W4"], catalogues={"IPE": row}) == ("own", "W4X13")
    document = bar_document(AISC, "IPE300", 100, 1, sections="IPE", catalogues={"IPE": row})
    assert analysed(document).member_checks()[0].size == approx(53.81 / 2.54**2, rel=1e-4)


def test_a_truss_reads_its_catalogue_from_a_file(tmp_path):
    (tmp_path / "tubes.csv").write_text(
        "name,unit,cross_section,A,Ix,d,tw\n48x3,mm,round-tube,424,107800,48,3\n"
    )
    (tmp_path / "p.toml").write_text(
        '[truss]\nunits = { force = "N", length = "mm" }\nE = 210e3\nFy = 235\ndensity = 1\n'
        'code = "en-1993"\nsections = ["tubes.csv", "CHS"]\n'
        'nodes = [{ id = 1, x = 0, y = 0, fix = "xy" }, { id = 2, x = 900, y = 0, fix = "y" }]\n'
        "members = [{ id = 1, from = 1, to = 2 }]\nloads = [{ node = 2, fx = -1000 }]\n"
    )
    problem = load_problem(tmp_path / "p.toml")
    assert "48x3" in problem.variables[0].catalogue.sections
    assert problem.structure.min_buckling == 10


ANGLE = beam_document(AISC, "L4X4X3/8", 100, 1)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (bar_document(AISC, None, 100, 1), 'checks only real sections; give sections = "HSS"'),
        (bar_document(AISC, "HSS6X6X1/4", 100, 1, Fy=None), "needs the yield stress"),
        (bar_document(AISC, "HSS6X6X1/7", 100, 1), "did you mean 'HSS6X6X1/"),
        (bar_document(AISC, None, 100, 1, sections="HEC"), "unknown sections 'HEC'"),
        (bar_document(AISC, None, 100, 1, sections="brown-ang"), "is for frames"),
        (bar_document(AISC, None, 100, 1, sections=[["W"]]), "a name or a list of names"),
        (bar_document(AISC, "own", 100, 1, **own(A=1, Ix=1)), "a column named cross_section"),
        (beam_document(EN, "own", 1, **own("rectangular-tube", A=1, Ix=1, d=1, tw=1)), "need Iy"),
        (ANGLE, 'axial force alone; give release = "both"'),
        (having(ANGLE, release="both", code=None), "need an aisc-360 code"),
        (beam_document(AISC, "L4X4X3/8", 100, w=1, release="both"), "cannot bend"),
        (beam_document(AISC, "Pipe8XS", 100, rules="format-1"), "AISC for I-sections"),
    ],
)
def test_mistakes(document, words):
    with pytest.raises(InputError) as caught:
        build_problem(document)
    assert words in " ".join(map(str, caught.value.faults))


def test_a_mass_is_not_silently_applied_as_a_force():
    units = {"force": "kN", "length": "m", "weight": "kg"}
    document = bar_document(EN, "IPE300", 3, 1, units=units, density=7850, self_weight="main")
    assert "applied as a force" in str(build_problem(document).warnings[0])
    converted = having(document, self_weight="own", combinations={"a": {"main": 1, "own": 0.00981}})
    assert build_problem(converted).warnings == ()


def test_the_sections_command(capsys):
    assert main(["sections", "HE", "200", "B", "--json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["sections"]
    assert (found["name"], found["unit"], found["A"]) == ("HEB200", "mm", approx(7808, abs=0.5))
    assert main(["sections", "HSS6X6X1/4"]) == main(["sections"]) == 0
    listed = capsys.readouterr().out
    assert "19.02" in listed and all(family in listed for family in SIZES)
    assert main(["sections", "Z9"]) == 2
