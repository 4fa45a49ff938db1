"""What differs between two problems, in words."""

import pytest

from structtui.problem.editing.changes import changes
from structtui.problem.editing.draft import Draft


def edited(name, *edits):
    draft = Draft.open(name)
    before = draft.document
    for action, *arguments in edits:
        getattr(draft, action)(*arguments)
    return changes(before, draft.document)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("set_value", ("truss", "max_stress"), 30), ["max_stress 25 → 30"]),
        (("set_value", ("truss", "max_stress"), None), ["max_stress 25 → none"]),
        (("set_value", ("truss", "buckling"), 4), ["buckling = 4"]),
        (("set_value", ("truss", "size", "min"), 0.5), ["size min 0.1 → 0.5"]),
        (("set_cell", "loads", 1, "fy", "-50"), ["load 2: fy -100 → -50"]),
        (("set_cell", "nodes", 2, "x", "400"), ["node 3: x 360 → 400"]),
        (("set_cell", "variables", 0, "max", "20"), ["A1 max = 20"]),
        (("delete", "loads", [0]), ["load 1 removed"]),
        (("delete", "nodes", range(6)), ["6 nodes removed"]),
        (("duplicate", "members", [0]), ["member 11 added"]),
        (("set_cells", "members", "E", dict.fromkeys(range(4), "9")), ["4 members: E = 9"]),
        (("set_cells", "members", "E", {0: "1", 1: "2", 2: "3"}), ["3 members changed"]),
        (("set_value", ("constraints", "c"), "A1 <= " + "1 + " * 9 + "1"), ["constraint c added"]),
        (("set_value", ("objective", "maximize"), "A1"), ["maximize = A1"]),
        (("set_cell", "variables", 0, "start", "3"), []),
        (("set_value", ("truss", "size", "start"), 3), []),
        (("set_cell", "members", 0, "note", "checked"), []),
        (("set_value", ("title",), "Another"), []),
        (("set_value", ("solver",), {"method": "slp"}), []),
    ],
)
def test_each_edit_is_told_unless_it_leaves_the_problem_the_same(edit, words):
    assert edited("ten-bar", edit) == words


def test_a_formula_problem_tells_of_variables_that_come_and_go():
    assert edited("booth-beam", ("insert", "variables", 0)) == ["variable x1 added"]
    assert edited("booth-beam", ("delete", "variables", [0])) == ["variable b removed"]


def test_only_the_bound_that_a_restart_wrote_in_is_no_change():
    stated = {"truss": {}}
    restarted = stated | {"variables": {"A1": {"start": 3, "min": 0.01}}}
    assert changes(restarted, stated, {"A1": 0.01}.get) == []
    assert changes(restarted, stated, {"A1": 0.02}.get) == ["A1 min 0.01 → none"]


def test_rubbish_is_compared_without_complaint():
    rubbish = {"truss": {"nodes": 3, "size": [1], "loads": [{}]}, "variables": 7, "objective": "x"}
    assert "6 nodes removed" in changes(Draft.open("ten-bar").document, rubbish)
