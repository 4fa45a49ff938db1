"""Tables as engineers save them: every cell is used, or is named in a message."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

from structtui.errors import InputError
from structtui.problem.editing.draft import Draft
from structtui.problem.files import workbooks
from structtui.problem.files.sheets import read_sheet
from structtui.problem.kinds import KINDS
from structtui.problem.schema import CATALOGUE

TABLES = {**KINDS["frame"].tables, "catalogue": CATALOGUE}
LOADS = [{"node": 3, "case": "dead", "fy": -125.5}, {"node": 4, "case": "dead", "fy": -80}]
BODY = "3,dead,-125.5\n4,dead,-80\n"


def read(content, table="loads"):
    content = content.encode() if isinstance(content, str) else content
    return read_sheet(content, TABLES[table], "", table, "t.csv")


def refused(content, table="loads"):
    with pytest.raises(InputError) as refusal:
        read(content, table)
    return "\n".join(f"{fault.line}: {fault.cause}" for fault in refusal.value.faults)


@pytest.mark.parametrize(
    "head",
    [
        "Joint,LoadPat,FY",
        "Node No.,Load Case,Fy [kN]",
        "node,case,fy_kN",
        "node,case,Fy in kips",
        "TABLE: Joint Loads\nJoint,LoadPat,Fy\nText,Text,KN",
        "node,case,fy\n,-,(kN)",
    ],
)
def test_headings_and_units(head):
    sheet = read(f"{head}\n{BODY}")
    assert (sheet.rows, sheet.warnings) == (LOADS, [])


@pytest.mark.parametrize(
    "head", ["Bar,Node 1,Node 2", "Frame,JointI,JointJ", "Beam,Node A,Node B", "Member,Start,End"]
)
def test_headings_of_members(head):
    assert read(f"{head}\n1,2,3", "members").rows == [{"id": 1, "from": 2, "to": 3}]


def test_a_header_may_be_repeated():
    page = "node,case,fy\n-,-,kN\n{}\n"
    assert read("".join(map(page.format, BODY.split()))).rows == LOADS


def test_a_dash_is_an_empty_cell():
    assert read("id,from,to,group,K\n1,1,2,-,–", "members").rows == [{"id": 1, "from": 1, "to": 2}]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("node,fy\ntip,-1.5\n\nnode,fx,fy\n4,0,2", "4: this header differs from the one on line 1"),
        ("node,fx,fy\n4,0,2\nnode,fy,fx\n4,0,2", "3: this header differs"),
        ("node,fy (kN)\n4,2\nnode,fy (N)\n4,2", "3: this header differs"),
        ("tip,dead,-1.5\nnode,case,fy\n" + BODY, "1: this looks like a row"),
        ("node,fy\n3,3-1/4", "'3-1/4' may be a mixed fraction"),
        ("node,fy\n3,3 1/4", "'3 1/4' may be a mixed fraction"),
        ("node,fy\n3,1/2/24", "may be a date"),
        ("node,fy,note\n3,-1,255.5", "'255.5' may be the rest of '-1'"),
        ("node,fy,note\n3,-12,5", "'5' may be the rest of '-12'"),
        ("node,fy,case\n3,-1,255.5", "'255.5' may be the rest"),
        ("node,fx,fy\n3,1,000", "'000' may be the rest"),
        ("node,fx,fy\n3,1,255,\n4,0,2", "'255' may be the rest"),
        ("node,case,fy\n3,#N/A,1", "'#N/A' stands for a missing value"),
        ("node,fy (down)\n3,1", "'down' is not a known unit"),
        ("node,fy (kN/m)\n3,1", "fy is a force, so it cannot be in kN/m"),
        ("node,fy-\n3,1", "unknown column 'fy-'"),
        ("node,F1\n3,1", "unknown column 'F1'; name each column by its global axis"),
    ],
)
def test_refusals(content, words):
    assert words in refused(content)


@pytest.mark.parametrize(
    "content", ["node,fx,fy\n3,1,255.5", "node,fy,case\n3,-80,101", "node,fy,note\n3,.5,\n3,-8,12"]
)
def test_neighbouring_numbers_that_are_no_split(content):
    assert len(read(content).rows[-1]) == 3


@pytest.mark.parametrize(
    ("table", "heading", "words"),
    [
        ("nodes", "Rx", "one column, fix"),
        ("nodes", "Ux", "one column, fix"),
        ("nodes", "Fy", "the columns are"),
        ("members", "Iz", "strong axis"),
        ("members", "Fu", "the columns are"),
        ("members", "Mass", "the columns are"),
        ("members", "max_drift (mm)", "a plain number or a fraction"),
        ("members", "roll (rad)", "in degrees"),
        ("member_loads", "Length", "the columns are"),
        ("member_loads", "at (m)", "a plain number or a fraction"),
    ],
)
def test_no_hint_leads_to_a_wrong_model(table, heading, words):
    assert words in refused(f"note,{heading}\na,1", table)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Factor,1.5,snow\nnode,case,fy\n" + BODY, "is not used: 'Factor', '1.5', 'snow'"),
        ("Loads in kN\nnode,case,fy\n" + BODY, "is not used: 'Loads in kN'"),
        ("node,case,fy\n3,dead,1\n4,,2", "default case, not in 'dead'"),
        ("Title\nnode,fy\n", "there are no rows for loads"),
        ("node,fy\n3,2.1+5", "'2.1+5' is worked out as a sum"),
    ],
)
def test_warnings(content, words):
    (warning,) = read(content).warnings
    assert words in warning.cause
    assert warning.place.startswith("t.csv")


@pytest.mark.parametrize(
    "content",
    [
        "name,Units,A,Ix,d\nIPE,cm,28.5,1943,20",
        "name,A (cm²),Ix [cm^4],d (mm)\nIPE,28.5,1943,200",
        "name,A,Ix,d\n,cm2,cm4,m\nIPE,28.5,1943,.2",
    ],
)
def test_a_catalogues_units(content):
    expected = {"name": "IPE", "unit": "cm", "A": 28.5, "Ix": 1943, "d": pytest.approx(20)}
    assert read(content, "catalogue").rows == [expected]


def test_a_catalogues_other_columns_are_named():
    (warning,) = read("name,A,Ix,Mass,Zxx\nIPE,1,2,3,4", "catalogue").warnings
    assert "not used: 'Mass', 'Zxx'" in warning.cause
    assert "'UoM' holds units" in refused("name,UoM,A,Ix\nIPE,cm,1,2", "catalogue")
    assert "Sx has none" in refused("name,A (cm2),Ix (mm4),Sx\nIPE,1,2,3", "catalogue")
    assert "headings say cm" in refused("name,unit,A (cm2),Ix\nIPE,mm,1,2", "catalogue")


@pytest.fixture
def with_tables(truss, load):
    def text(x="x", y="y", modulus="E", force="fy", loads="tip,dead,-1", beside=""):
        Path("n.csv").write_text(f"id,{x},{y},fix\n1,0,0,xy\n2,0,1,xy\ntip,1,0,")
        Path("m.csv").write_text(f"id,from,to,{modulus}\n1,1,tip,1\n2,2,tip,1")
        Path("l.csv").write_text(f"node,case,{force}\n{loads}")
        tables = 'nodes = "n.csv"\nmembers = "m.csv"\nloads = "l.csv"\n'
        return truss[: truss.index("nodes")] + tables + beside

    return text


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ({"x": "x (m)", "modulus": "E (kPa)", "force": "fy (kN)"}, None),
        ({"x": "x (mm)", "modulus": "E (GPa)", "force": "fy (kN)"}, None),
        ({"modulus": "E (ksi)", "beside": "units = { force = 'kip', length = 'in' }"}, None),
        ({"modulus": "density (kg/m3)", "force": "fy (kN)", "x": "x (m)"}, None),
        ({"x": "x (m)", "y": "y (mm)"}, "n.csv:1: y is in mm, but x is in m"),
        ({"x": "x (m)", "modulus": "E (MPa)", "force": "fy (kN)"}, "l.csv:1: fy is in kN, but x"),
        ({"x": "x (ft)", "modulus": "E (ksi)"}, "m.csv:1: E is in ksi, but x is in ft"),
        ({"x": "x (mm)", "modulus": "density (kg/m3)"}, "density is in kg/m3, but x"),
        ({"force": "fy (t)", "beside": "units.force = 'kN'"}, "units have force in kN"),
        (
            {"loads": "tip,dead,1\ntip,Dead,1"},
            "l.csv:3: truss.loads, row 2, case: load cases 'dead'",
        ),
        ({"loads": "tip,dead,1\ntip,ｄｅａｄ.,1"}, "differ only in spelling"),
        ({"beside": "self_weight = 'DEAD'"}, "'dead' and 'DEAD' differ only in spelling"),
        ({"loads": "tip,w,1\ntip,W,1", "beside": "combinations.u = { w = 1, W = 2 }"}, None),
    ],
)
def test_tables_agree_with_each_other_and_the_problem(with_tables, load, refusal, labels, words):
    text = with_tables(**labels)
    assert words in refusal(text) if words else load(text).structure
    assert bool(Draft.open("p.toml").check().errors) == bool(words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"n.csv"', '"tables\\n.csv"', "write /"),
        ("start = 10", "start = 1,5", "decimal point"),
    ],
)
def test_refusals_that_name_their_cause(with_tables, refusal, old, new, words):
    assert words in refusal(with_tables().replace(old, new))


def test_saving_keeps_the_headings_and_the_units(with_tables):
    Path("p.toml").write_text(with_tables())
    Path("l.csv").write_text("Joint,FY\nText,kN\ntip,-1\n")
    draft = Draft.open("p.toml")
    draft.set_cell("loads", 0, "fx", "2")
    draft.save()
    assert Path("l.csv").read_text() == "Joint,FY,fx\nText,kN,\ntip,-1,2\n"


def workbook(*rows, merged=(), edit=bytes):
    book, saved, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.active["XFD2"].font = book.active["B1000000"].font = Font(bold=True)
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, edit(source.read(name)))
    return edited.getvalue()


HEAD = ["node", "case", "fy"]


def test_a_merged_cell_holds_for_every_row_that_it_covers():
    rows = [["Loads"], HEAD, [None, None, "kN"], [3, "dead", -125.5], [], [4, None, -80]]
    sheet = read(workbook(*rows, merged=["A1:C1", "A2:A3", "B2:B3", "B4:B6", "A4:A5", "C4:C5"]))
    assert (sheet.rows, sheet.lines, sheet.warnings) == (LOADS, [4, 6], [])
    across = workbook(["node", "fx", "fy"], [3, 5], merged=["B2:C2"])
    assert refused(across) == "2: a cell is merged into column fy; give each column its own"


@pytest.mark.parametrize(
    ("stored", "row"),
    [
        (b'><f>IF(A2="","",5)</f><v/>', None),
        (b'><f>IF(A2="","",5)</f>', None),
        (b'><f t="shared" si="0"/><v></v>', None),
        (b"><f>A2+2</f><v>0</v>", None),  # with the mark that asks to work it out afresh
        (b' t="str"><f>IF(A2=3,"",5)</f><v></v>', {"node": 3}),
        (b"><f>A2+2</f><v>5</v>", {"node": 3, "fy": 5}),
    ],
)
def test_a_formula_needs_a_stored_result(stored, row):
    content = workbook(HEAD, [3, None, 7], edit=lambda x: x.replace(b' t="n"><v>7</v>', stored))
    if row:
        assert read(content).rows == [row]
    else:
        assert refused(content).startswith("2: a formula has no stored result")


def test_true_is_not_one():
    assert read(workbook(HEAD, [3, None, 1], [4, None, True])).rows[1]["fy"] == "TRUE"


def test_empty_styled_cells_never_reach_the_parser(monkeypatch):
    blank = b"".join(b'<row r="%d"><c r="XFD%d" s="1"/></row>' % (n, n) for n in range(3, 9000))
    content = workbook(
        HEAD,
        [3, "dead", -125.5],
        *[[]] * 8999,
        [4, "dead", -80],
        edit=lambda xml: xml.replace(b'<row r="9002"', blank + b'<row r="9002"'),
    )
    monkeypatch.setattr(workbooks, "_CHUNK", 3000)
    assert read(content).rows == LOADS
    with zipfile.ZipFile(workbooks._slimmed(content)[0]) as slim:
        assert slim.read("xl/worksheets/sheet1.xml").count(b"<row") == 3
