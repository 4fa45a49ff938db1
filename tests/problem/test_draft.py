import copy
import random
import tomllib

import pytest

from structtui.errors import InputError
from structtui.problem.editing.draft import Draft
from structtui.problem.editing.pages import Cell

REFERRING = """\
self_weight = "main"
service = ["sls"]
combinations = { sls = { main = 1 }, uls = { main = "factor" } }
[parameters]
factor = 1.5
[variables]
A1 = { max = "20*factor" }
[constraints]
sag = "uy('tip', sls) + uy(1, 'main') >= -factor  *  tie"
even = "A1 <= 2*tie + stress(1, 'uls')"
"""


@pytest.fixture
def draft(truss):
    return Draft(tomllib.loads(truss + REFERRING))


def cells(draft, page, column):
    view = draft.pages[page]
    return [view.cell(row, column) for row in range(len(view))]


def row_of(draft, page, key):
    view = draft.pages[page]
    return [view.key(row) for row in range(len(view))].index(key)


def test_a_problem_is_entered_from_nothing():
    draft = Draft({})
    assert draft.locate(draft.check().errors[0]) == Cell("objective", 0, "formula")
    draft.insert("variables", 0)
    draft.set_cell("objective", 0, "formula", "x1*(4 - x1)")
    draft.set_cell("objective", 0, "goal", "max")
    draft.set_cell("variables", 0, "name", "width")
    draft.set_cell("variables", 0, "values", "1 2 3.5")
    draft.insert("constraints", 0)
    draft.set_cell("constraints", 0, "formula", "width <= 3")
    assert draft.document == {
        "variables": {"width": {"start": 1, "values": [1, 2, 3.5]}},
        "objective": {"maximize": "width*(4 - width)"},
        "constraints": {"c1": "width <= 3"},
    }
    assert draft.check().problem.maximize


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (("nodes", 2, "id", "free end"), "uy('free end', sls) + uy(1, 'main')"),
        (("nodes", 0, "id", "10"), "uy(10, 'main') >= -factor  *  tie|A1 <= 2*tie + stress(1,"),
        (("members", 0, "id", "5"), "uy(1, 'main') >= -factor  *  tie|A5 <= 2*tie + stress(5,"),
        (("members", 1, "group", "top tie"), "2*'top tie'"),
        (("variables", 0, "name", "strut"), "|strut <= "),
        (("variables", 1, "name", "stay"), "-factor  *  stay"),
        (("parameters", 0, "name", "γ"), "-γ  *  tie"),
        (("combinations", 0, "name", "daily"), "uy('tip', 'daily')"),
        (("loads", 0, "case", "dead"), "uy(1, 'dead')"),
    ],
)
def test_renaming_carries_every_reference(draft, edit, expected):
    before = draft.check().problem
    draft.rename(*edit)
    problem, errors, warnings = draft.check()
    assert (errors, warnings) == ((), ())
    assert expected in "|".join(cells(draft, "constraints", "formula"))
    assert [v.upper for v in problem.variables] == [v.upper for v in before.variables]
    assert len(problem.structure.cases) == 1


def test_retyping_a_group_renames_it_only_if_no_other_row_has_it(draft):
    draft.set_cell("members", 1, "group", "stay")
    assert "stay" in draft.document["constraints"]["even"]
    draft.set_cell("members", 0, "group", "stay")
    draft.set_cell("members", 0, "group", "other")
    assert cells(draft, "members", "group") == ["other", "stay"]


@pytest.mark.parametrize(
    "edit", [("nodes", 0, "id", "2"), ("nodes", 0, "id", ""), ("parameters", 0, "name", "tie")]
)
def test_a_name_that_is_taken_or_empty_changes_nothing(draft, edit):
    with pytest.raises(InputError):
        draft.set_cell(*edit)
    assert not draft.modified


def test_bad_text_is_kept_and_its_fault_found(draft):
    trial = draft.preview("nodes", "y", {1: "2*"})
    assert not draft.modified
    assert not draft.undo()
    assert trial.pages["nodes"].cell(1, "y") == "2*"
    assert [trial.locate(fault) for fault in trial.check().errors] == [Cell("nodes", 1, "y")]


def test_rows_get_fresh_ids(draft):
    draft.insert("nodes", 1)
    draft.duplicate("nodes", [2, 3])
    draft.delete("nodes", [0])
    assert cells(draft, "nodes", "id") == ["3", "2", "tip", "4", "tip2"]
    assert cells(draft, "nodes", "y") == ["", "360", "0", "360", "0"]


def test_size_variables_show_what_they_inherit_and_take_overrides(draft):
    page = draft.pages["variables"]
    assert (page.key(1), page.cell(1, "start"), page.fallback(1, "start")) == ("tie", "", "10")
    draft.set_cell("variables", 1, "start", "4")
    draft.set_cell("defaults", row_of(draft, "defaults", "size.start"), "value", "7")
    assert [variable.start for variable in draft.check().problem.variables] == [7, 4]


def test_paste(draft):
    assert draft.paste("nodes", 2, "x", "1,5\t2\t\t\r\n3\tfactor\r\n") == 2
    draft.paste("nodes", 4, "id", "Y;ID;X\n1;far;2\n")
    assert draft.document["truss"]["nodes"][2:] == [
        {"id": "tip", "x": 1.5, "y": 2},
        {"id": 3, "x": 3, "y": "factor"},
        {"id": "far", "x": 2, "y": 1},
    ]
    draft.paste("constraints", 2, "name", "a\tmax(A1, tie) <= 5\nb\ttie >= 1")
    draft.paste("constraints", 3, "formula", "min(A1, tie) >= 1")
    assert list(draft.document["constraints"].items())[2:] == [
        ("a", "max(A1, tie) <= 5"),
        ("b", "min(A1, tie) >= 1"),
    ]


def test_a_pasted_block_clears_its_empty_cells(draft):
    draft.paste("nodes", 0, "y", "5\t\t\n6\t\tx\n")
    assert cells(draft, "nodes", "fix") == ["", "x", ""]


def test_what_is_copied_pastes_back(draft):
    before = draft.document
    text = draft.copy("members", range(2))
    draft.delete("members", range(2))
    draft.paste("members", 0, "id", text)
    assert draft.document == before


TEXTS = ["", "1", "7", "-2.5", "tip", "tie", "a b", "x = 1", "1, 2", "'", '"', "\\", "\x1b", "é\n#"]


def random_edit(rng, draft):
    name, page = rng.choice(list(draft.pages.items()))
    column, text = rng.choice(list(page.fields)), rng.choice(TEXTS)
    if not len(page):
        return draft.insert(name, 0)
    row = rng.randrange(len(page))
    edits = [
        *[lambda: draft.set_cell(name, row, column, text)] * 3,
        lambda: draft.rename(name, row, column, text),
        lambda: draft.insert(name, row + rng.randrange(2)),
        lambda: draft.duplicate(name, [row]),
        lambda: draft.delete(name, [row]),
        lambda: draft.paste(name, row, column, f"{text}\n{rng.choice(TEXTS)}\t1"),
    ]
    return rng.choice(edits)()


@pytest.mark.parametrize("example", ["three-bar", "booth-beam", "cofer-5", "smith-4"])
def test_any_edits_can_be_checked_written_and_undone(example):
    rng = random.Random(example)
    for _ in range(8):
        draft = Draft.open(example)
        history = [copy.deepcopy(draft.document)]
        for _ in range(20):
            try:
                random_edit(rng, draft)
            except InputError:
                assert draft.document == history[-1]
            if draft.document != history[-1]:
                history.append(copy.deepcopy(draft.document))
            for fault in draft.check().errors:
                cell = draft.locate(fault)
                assert cell is None or (cell.row or 0) <= len(draft.pages[cell.page])
        assert tomllib.loads(draft.text()) == draft.document
        assert Draft.recover(draft.recovery_text()).document == draft.document
        for document in reversed(history):
            assert draft.document == document
            draft.undo()
        while draft.redo():
            pass
        assert draft.document == history[-1]
