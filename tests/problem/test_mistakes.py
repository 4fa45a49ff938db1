"""Each mistake is reported with its file, line, row and cause."""

import pytest

from structtui.problem import limits

LOADS = 'loads = [{ node = "tip", fy = -100 }]'
SPARE_NODE = "nodes = [\n  { id = 9, x = 5, y = 5 },"
UNIFORM = 'kind = "uniform", w = -0.1'

ERRORS = {
    "truss": [
        ("id = 2, x", "id = 1, x", "p.toml:8: truss.nodes, row 2, id: duplicate id '1'"),
        ("x = 360", "x = 0", "p.toml:12: truss.members, row 1: the member has zero length"),
        ("from = 2", 'from = "tip"', "both its ends are node tip"),
        ('node = "tip"', 'node = "tpi"', ":15: truss.loads, row 1, node: unknown node 'tpi'; did"),
        ("E = 10000", "E = -1", "p.toml:2: truss.E: E must be positive, not -1"),
        ("E = 10000", "", "truss.E: E is missing"),
        ("density = 0.1", "", "density is missing"),
        ("x = 360", "x = nan", "p.toml:9: truss.nodes, row 3, x: this must be a finite number"),
        ("x = 360", "x = true", "must be a number or a formula, not true"),
        ("x = 360, ", "", "row 3, x: x is missing"),
        ("x = 360", 'x = "weight"', "cannot depend on a result of the analysis"),
        ("max_stress", "max_stres", "unknown key 'max_stres'; did you mean 'max_stress'?"),
        ("group", "grop", "row 2, grop: unknown column 'grop'; did you mean 'group'?"),
        ('"tie"', '"tie", area = 2', "group and area both set the size"),
        ('"tie"', '"A1"', "both a group and the variable of a row"),
        ('fix = "xy"', 'fix = "xr"', "only letters of 'xy'"),
        ("fy = -100", "fz = -100", "fz needs a space truss"),
        ("min = 0.1", "min = 2, max = 1", "p.toml:5: truss.size: the lower bound (min) 2 is above"),
        ("min = 0.1", "min = -1", "a size must be positive"),
        (LOADS, LOADS + "\ncombinations.u = { mian = 1 }", "'mian'; did you mean 'main'?"),
        (LOADS, LOADS + '\nservice = ["sls"]', "unknown combination 'sls'"),
        (LOADS, LOADS + "\nself_weight = true", "names a load case"),
        (LOADS, "min_frequencies = [1, 2, 3]", "only 2 modes"),
        (LOADS, LOADS + "\n[parameters]\ntie = 1", "which is the name of a parameter"),
        (LOADS, LOADS + '\n[objective]\nminimize = "stress(7)"', "unknown member '7'"),
        (LOADS, LOADS + '\n[objective]\nminimize = "uz(1)"', "uz needs a space truss"),
        (LOADS, LOADS + '\n[objective]\nminimize = "ux(1, man)"', "did you mean 'main'"),
        ("-100 }]", '1 }, {case = 2, node = 1}]\n[constraints]\nc = "ux(1) < 1"', "name one"),
        (LOADS, LOADS + "\n[plate]", "at most one structure"),
        (LOADS, 'loads = "lodas.csv"', "p.toml:15: truss.loads: there is no file 'lodas.csv'"),
        (LOADS, 'loads = "/dev/zero"', "there is no file"),
    ],
    "frame": [
        ("Fy = 50", "", "Fy is missing; aisc-asd-7 needs"),
        ("asd-7", "360-lfrd", "did you mean 'aisc-360-lrfd'"),
        ("asd-7", "360-lrfd", "checks only real sections"),
        ("to = 3", 'to = 3, section = "W14X27"', "unknown section 'W14X27'; did you mean"),
        ("to = 3", 'to = 3, sections = "W15"', "unknown sections 'W15'"),
        ("to = 3", 'to = 3, sections = ["W14", "brown-ang"]', "cannot be in a list"),
        ("to = 3", "to = 3, I = 100", "A is missing"),
        ("to = 3", 'to = 3, I = 5, sections = "brown-ang"', "outside the range"),
        ("to = 3", "to = 3, A = 5, I = 100", "S is missing"),
        ("to = 3", 'to = 3, group = "column", sections = "W"', "is brown-ang in row 1"),
        ("Fy = 50", "Fy = 50\nsize = { max = 1e-3 }", "curves hold only for I from 52 to 20300"),
        ("Fy = 50", 'Fy = 50\nsections = "W8"\nsize.start = "W14X26"', "unknown W8 section"),
        (UNIFORM, 'kind = "point", p = 1', "at is missing"),
        (UNIFORM, 'kind = "point", p = 1, at = 120', "fraction of the length"),
        (UNIFORM, UNIFORM + ", p = 3", "a uniform load has no p"),
        (UNIFORM, UNIFORM + ", start = 0.5, end = 0.2", "must end after it starts"),
    ],
    "plate": [
        ("x = 0, y = 12", "x = 6, y = 0", "p.toml:12: plate.elements, row 1: the triangle is flat"),
        ("nu = 0.3", "nu = 3", "at most 0.5"),
    ],
    "formula": [
        ("width^2", "widht^2", ":8: definitions.area: unknown name 'widht'; did you mean 'width'"),
        ('"width^2"', '"2*other"\nother = "area"', "area uses other uses area"),
        ("load = 10", 'load = "width"', "'width' can change"),
        ("load = 10", 'load = "sqrt(-1)"', "the square root of a negative number"),
        ("load = 10", "load = 10\nwidth = 1", "both a parameter and a variable"),
        ("start = 3, ", "", "needs a start"),
        ("max = 5", "max = 5, values = [7]", "no allowed value"),
        ("[objective]", "[objectve]", "did you mean 'objective'"),
        ("minimize", 'maximize = "1"\nminimize', "not both"),
        ("<= 2", "", "p.toml:14: constraints.stress: a constraint needs"),
        ("load/area", "ux(1)", "needs a truss"),
        ("[objective]", '[analysis]\ncommand = "a b"\n[objective]', "a list of words"),
        (
            '"width^2"',
            "width^2",
            "p.toml:8: this is not valid TOML at column 8: invalid value; for",
        ),
        ("load = 10", "load = 10\nload = 2", "p.toml:3: this is not valid TOML"),
        ("load = 10", "load = 1,5", "decimal point"),
        ("load = 10", "σ = 1", 'as in "σ"'),
    ],
}
WARNINGS = [
    ("truss", "nodes = [", SPARE_NODE, "p.toml:7: truss.nodes, row 1: node '9' is loose"),
    ("plate", "nodes = [", SPARE_NODE, "no element joins it"),
    ("truss", "max_stress = 25", "", "no limit on stress or displacement"),
    ("truss", LOADS, "", "there are no loads"),
    ("truss", "members = [", 'members = [{ id = 7, from = "tip", to = 1 },', "the same nodes"),
    ("truss", LOADS, LOADS + '\nself_weight = "mian"', "self weight acts alone"),
    ("truss", LOADS, LOADS + "\n[variables]\nties = 1", "this variable; did you mean 'tie'?"),
    ("truss", LOADS, LOADS + '\nself_weight = "g"\ncombinations.c = { g = 1 }', "no combination"),
    ("frame", "E = 29000", "E = 2e8", "does not look like ksi"),
    ("frame", "Fy = 50", "Fy = 50\nsize = { min = 1 }", "sizes are kept within that"),
    ("formula", "[variables]", "[variables]\nspare = 1", ":5: variables.spare: nothing uses"),
]


@pytest.mark.parametrize(
    ("sample", "old", "new", "message"),
    [(sample, *case) for sample, cases in ERRORS.items() for case in cases],
)
def test_error(request, refusal, sample, old, new, message):
    assert message in refusal(request.getfixturevalue(sample).swap(old, new))


@pytest.mark.parametrize(("sample", "old", "new", "message"), WARNINGS)
def test_warning(request, load, sample, old, new, message):
    (warning,) = load(request.getfixturevalue(sample).swap(old, new)).warnings
    assert message in str(warning)


def test_all_faults_come_at_once_and_none_causes_another(truss, refusal):
    text = (
        truss.swap("E = 10000", "E = -1")
        .swap("from = 2", "from = 22")
        .swap("min = 0.1", 'min = "least"')
        .add('[definitions]\nleast = "2*"\n[constraints]\nc = "wieght <= least"')
    )
    assert sorted(int(line.split(":")[1]) for line in refusal(text).splitlines()) == [2, 13, 17, 19]


def test_a_loose_node_is_held_unless_it_is_loaded(truss, refusal):
    text = truss.swap("nodes = [", SPARE_NODE)
    assert text.build().structure.tables["nodes"].words["fix"] == ("xy", "xy", "xy", "")
    assert "the load is on a loose node" in refusal(text.swap('node = "tip"', "node = 9"))


def test_one_slip_in_every_row_hides_nothing_else(truss, refusal):
    rows = "{ node = 77, fx = 1 },\n" * 5000
    text = truss.swap("loads = [", "loads = [" + rows).add('[objective]\nminimize = "mass"')
    message = refusal(text)
    assert "unknown name 'mass'" in message
    assert "4,990 more" in message
    assert len(message.splitlines()) == 12


def test_rows_under_headers_have_their_lines(truss, refusal):
    text = truss.swap(LOADS, '[[truss.loads]]\nnode = 1\n[[truss.loads]]\nfx = 1\n"node" = 8')
    assert refusal(text).startswith("p.toml:19: truss.loads, row 2, node")


def test_messages_carry_no_control_codes(formula, refusal):
    message = refusal(formula.add('"\\u001b[2J\\u009b" = "\'\\u001b]0;\\r\\n\' <= 1"'))
    assert message.isprintable()
    assert "\\x1b[2J" in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = " + "[" * 10_000 + "]" * 10_000, "nested deeper"),
        ("a = " + "[" * 100 + "]" * 100, "nested deeper"),
        ("a." * 100_000 + "a = 1", "nested deeper"),
        ("a = " + "9" * 10_000, "too many digits"),
        ('a = "' + '\\"' * 100_000, "not valid TOML"),
        ("a = [" + "{}," * (limits.ROWS + 1) + "]", "more rows than the limit"),
        (bytes(range(256)), "not text"),
        ("", "there is no objective"),
    ],
    ids=range(8),
)
def test_hostile_file(refusal, text, message):
    assert message in refusal(text)


def test_file_size_limit(refusal, formula, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    assert "larger than the limit" in refusal(formula)
