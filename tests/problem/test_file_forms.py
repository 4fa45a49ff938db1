"""Files read the same however they were saved, or are refused where they are ambiguous."""

import datetime
import random
import tomllib
from pathlib import Path

import openpyxl
import pytest

from structtui.errors import InputError
from structtui.problem.files import quick_toml
from structtui.problem.files.sheets import read_sheet
from structtui.problem.kinds import KINDS

NODES = [
    {"id": 1, "x": 0, "y": 0, "fix": "xy"},
    {"id": 2, "x": 0, "y": 1360.5, "fix": "xy"},
    {"id": "tip", "x": -2.5, "y": 0},
]
CSV = "id,x,y,fix\n1,0,0,xy\n2,0,1360.5,xy\ntip,-2.5,0,\n"
GERMAN = CSV.replace(",", ";").replace(".", ",")
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.fixture
def with_nodes(truss, load):
    def text(content, name="nodes.csv"):
        if content is not None:
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return truss.swap(
            truss[truss.index("nodes") : truss.index("members")], f"nodes = '{name}'\n"
        )

    return text


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_endings(truss, load, encoding, newline):
    text = f'title = "Träger"\nnotes = """\none\ntwo"""\n{truss}'
    problem = load(text.replace("\n", newline).encode(encoding))
    assert problem.document == tomllib.loads(text)
    assert len(problem.warnings) == (encoding == "cp1252")


def test_one_bad_byte_does_not_turn_the_rest_into_a_code_page(formula, refusal):
    content = 'title = "Träger für σ"\n# '.encode() + b"\xb0\n" + formula.encode()
    assert refusal(content).startswith("p.toml:2: this line is not UTF-8")


def test_remarks_are_kept(with_nodes, load):
    problem = load(with_nodes(CSV.replace("fix", "fix,Remarks").replace("0,\n", "0,,hook\n")))
    assert problem.document["truss"]["nodes"][2]["note"] == "hook"


def test_a_file_pasted_from_a_word_processor(formula, load):
    text = formula.swap('"area"', "“area”").swap("min = 1", "min\u00a0= −1.5D0")
    problem = load('title = "The “real” one"\n' + text)
    assert (problem.objective.text, problem.variables[0].lower) == ("area", -1.5)
    assert problem.title == "The “real” one"


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode("utf-16"),
        CSV.replace("\n", "\r"),
        CSV.replace(",", "\t"),
        CSV.replace(",", " , "),
        GERMAN,
        "sep=;\n" + GERMAN.replace("1360", "1.360"),
        GERMAN.replace("1360", "1\u00a0360").replace(";", "\t"),
        CSV.replace("1360.5", '"1,360.5"').replace("-2.5", "−25D-1"),
        CSV.replace("id,x,y,fix", " ID , X,Y,Fix,Max Displacement,remark"),
        "Nodes of the bracket, in inches\n\n" + CSV.replace("\n2", "\n,,,\n\n2") + "\n,,\n",
        "".join(f",{line.replace(',', ',,', 1)},,\n" for line in CSV.splitlines()),
    ],
    ids=range(11),
)
def test_table_forms(with_nodes, load, content):
    assert load(with_nodes(content)).document["truss"]["nodes"] == NODES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id;x;y\n1;0;0\n2;1.360;0", "nodes.csv:3: truss.nodes: x: '1.360' may be 1360 or 1.36"),
        ("id\tx\ty\n1\t1,360\t0", "'1,360' may be 1360 or 1.36"),
        ("id;x;y\n1;2.5;1,5", "another decimal mark"),
        (CSV.replace("-2.5", "(2.5)"), "may be negative"),
        (CSV.replace("-2.5", "1/2/2024"), "may be a date"),
        (CSV.replace("1360.5", "1360,5"), "nodes.csv:3: truss.nodes: 'xy' is under no column"),
        (CSV.replace("0,xy", '0,"xy', 1), "nodes.csv:2: truss.nodes: a quotation mark"),
        (CSV.replace("fix", "fixed"), "nodes.csv:1: truss.nodes: unknown column 'fixed'; did"),
        (CSV.replace("fix", "X"), "two columns for 'x'"),
        (CSV.partition("\n")[2], "no line names the columns"),
        ("Title\n\n" + CSV.replace("-2.5", "abc"), "nodes.csv:6: truss.nodes, row 3, x: unknown"),
        (b"PK\x03\x04 broken", "not a workbook"),
    ],
    ids=range(12),
)
def test_table_faults(with_nodes, refusal, content, message):
    assert message in refusal(with_nodes(content))


def test_an_unreadable_table_causes_no_other_faults(with_nodes, refusal):
    text = with_nodes(None).swap("E = 10000", "E = 0")
    assert [line.split(":")[1] for line in refusal(text).splitlines()] == ["6", "2"]


def save_workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")


def test_workbook(with_nodes, load, refusal):
    rows = [["Bracket"], [], [None, "ID", "x", "y", "fix"], *([None, *n.values()] for n in NODES)]
    save_workbook(Other=[["a"]], Nodes=rows)
    assert load(with_nodes(None, "book.xlsx")).document["truss"]["nodes"] == NODES
    save_workbook(Other=[["a"]], Joints=rows)
    assert load(with_nodes(None, "book.xlsx")).document["truss"]["nodes"] == NODES
    save_workbook(Old=rows[:4], Joints=rows)
    assert load(with_nodes(None, "book.xlsx#joints")).document["truss"]["nodes"] == NODES
    assert "no sheet named 'nodes'" in refusal(with_nodes(None, "book.xlsx"))


@pytest.mark.parametrize(
    ("cell", "message"), [("=1+1", "no stored result"), (datetime.date(2024, 1, 5), "is a date")]
)
def test_workbook_cells_that_are_not_numbers(with_nodes, refusal, cell, message):
    save_workbook(Nodes=[["id", "x", "y"], [1, cell, 0]])
    assert message in refusal(with_nodes(None, "book.xlsx"))


def read_nodes(content):
    return read_sheet(content, KINDS["truss"].tables["nodes"], "", "nodes", "nodes.csv")


def test_a_number_is_read_rightly_or_refused_in_any_convention():
    rng, read = random.Random(4), 0
    for _ in range(1500):
        separator, mark, group = rng.choice([",.,", ";,.", ";.,", "\t.,", "\t,.", ";, ", ";.'"])
        grouping = rng.choice(["", ","]) if mark == ".,"[separator == ";"] else ""
        digits = rng.randrange(5)
        numbers = [round(rng.uniform(-1, 1) * 10 ** rng.randrange(8), digits) for _ in range(3)]
        style = str.maketrans(".,", mark + group)
        cells = [f"{number:{grouping}.{digits}f}".translate(style) for number in numbers]
        text = f"id{separator}x\n" + "".join(f'1{separator}"{cell}"\n' for cell in cells)
        try:
            rows = read_nodes(text.encode()).rows
        except InputError as error:
            assert "may be" in str(error), text
            continue
        assert [row["x"] for row in rows] == numbers, text
        read += 1
    assert read > 1300


def mutated(rng, text, pieces):
    for _ in range(rng.randrange(1, 4)):
        place = rng.randrange(len(text) + 1)
        text = text[:place] + rng.choice(pieces) + text[place + rng.randrange(3) :]
    return text


def test_any_bytes_give_rows_or_a_refusal():
    rng, read = random.Random(5), 0
    pieces = [*(bytes([byte]) for byte in b',;\t"\n\r.-e0 \0\x81\xff\xfe'), b"1e999", b"id", b""]
    for _ in range(2500):
        content = mutated(rng, rng.choice([CSV, GERMAN]).encode(), pieces)
        try:
            sheet = read_nodes(content)
        except InputError as error:
            assert str(error)
            continue
        assert len(sheet.rows) == len(sheet.lines)
        assert all(row.keys() <= set(sheet.columns) for row in sheet.rows)
        read += 1
    assert read > 500


def test_any_text_is_loaded_or_refused_with_its_file(truss, load):
    rng, pieces = random.Random(6), [*"[]{}\"'#=,.\n\\“ ", '"""', "[[a]]\n", "1979-05-27 07:32:00"]
    for _ in range(400):
        try:
            assert load(mutated(rng, truss, pieces)).structure
        except InputError as error:
            assert all(fault.file == "p.toml" for fault in error.faults)


def test_the_short_cut_for_long_tables_agrees_with_tomllib():
    def outcome(loads, text):
        try:
            return repr(loads(text))
        except tomllib.TOMLDecodeError as error:
            return str(error)

    rng = random.Random(7)
    pieces = [*"[]{}\"'#=,.:\n\\-+eE0_ \t\r", "x = 1,", '"""', "null", ""]
    plain_rows = "{a=1},\n" * 100
    for _ in range(300):
        tail = mutated(rng, '{ id = "a b", x = -1.5e3 }, # note\n{ y = 0 },\n]\n', pieces)
        text = rng.choice(["[t]\n", "[t]\n", "[t.u]\n", "n = '''\n"]) + f"r = [\n{plain_rows}{tail}"
        assert outcome(quick_toml.loads, text) == outcome(tomllib.loads, text), tail
