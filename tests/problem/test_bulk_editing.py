"""Ranges of rows and of ids, the Defaults page, completions, and the editor's own wording."""

import pytest

from structtui.errors import InputError
from structtui.model.assessment import Assessor
from structtui.problem.editing.completions import completions
from structtui.problem.editing.draft import Draft
from structtui.problem.editing.series import series, step_of
from structtui.problem.editing.templates import TEMPLATES
from structtui.problem.id_ranges import ids_in


def row_of(draft, page, key):
    return [draft.pages[page].key(row) for row in range(len(draft.pages[page]))].index(key)


def total_load(draft):
    [case, *_] = Assessor(draft.check().problem).assess().analysis.cases().values()
    return case["total_load"]


def faults(draft):
    return [draft.described(fault) for fault in draft.check().errors]


@pytest.mark.parametrize(
    ("cell", "ids"),
    [
        ("8-11", "8 9 10 11"),
        ("10 – 8", "8 9 10"),
        ("1, 3; 8..9", "1 3 8 9"),
        ("T1-T3", "T1 T2 T3"),
        ("n08-n10", "n08 n09 n10"),
        ("1-2", "1-2"),
        ("a-b", "a-b"),
    ],
)
def test_a_cell_stands_for_several_ids_unless_it_is_one(cell, ids):
    assert ids_in(cell, {"1-2", *map(str, range(20))}) == ids.split()


def test_a_load_on_a_range_acts_in_full_on_each_and_follows_a_renamed_node():
    draft = Draft.open("ten-bar")
    draft.set_cell("loads", 0, "node", "1-3")
    assert total_load(draft) == [0, -400]
    draft.set_cell("nodes", 1, "id", "tip")
    assert draft.pages["loads"].cell(0, "node") == "1, tip, 3"
    assert total_load(draft) == [0, -400]


def test_a_range_of_members_is_loaded():
    nodes = [{"id": n, "x": 2 * n, "y": 0, "fix": "xy"} for n in range(4)]
    members = [{"id": n, "from": n - 1, "to": n} for n in (1, 2, 3)]
    loads = [{"member": "2-3", "kind": "uniform", "w": -5}]
    frame = {"E": 29000, "density": 1, "nodes": nodes, "members": members, "member_loads": loads}
    frame |= {"sections": "W8", "max_stress": 20}
    assert total_load(Draft({"frame": frame})) == [0, -20]


def test_faults_in_and_after_a_range_are_placed_at_the_rows_as_written():
    draft = Draft.open("ten-bar")
    draft.set_cell("loads", 0, "node", "5-7")
    draft.set_cell("loads", 1, "fy", "heavy")
    places = [fault.partition(":")[0] for fault in faults(draft)]
    assert places == ["Loads 1, node", "Loads 2, fy"]
    assert "unknown node '7'" in faults(draft)[0]
    draft.set_cell("loads", 0, "node", "1-999999999")
    assert len(faults(draft)) == 2


def test_a_range_of_cells_is_one_edit_and_all_or_nothing():
    draft = Draft.open("ten-bar")
    before = draft.document
    draft.set_cells("members", "group", dict.fromkeys(range(4), "chords"))
    draft.set_cells("variables", "max", {0: "20", 2: "20"})
    upper = {variable.name: variable.upper for variable in draft.check().problem.variables}
    assert (len(upper), upper["chords"], upper["A6"]) == (7, 20, 20)
    draft.set_cells("members", "group", dict.fromkeys(range(4), "flanges"))
    assert draft.document["variables"]["flanges"] == {"max": 20}
    with pytest.raises(InputError, match="taken"):
        draft.set_cells("nodes", "id", {0: "a", 1: "a"})
    assert all(draft.undo() for _ in range(3))
    assert draft.document == before


def test_ids_can_be_moved_up_over_one_another():
    draft = Draft.open("ten-bar")
    draft.set_cells("nodes", "id", {row: str(row + 2) for row in range(6)})
    assert [load["node"] for load in draft.document["truss"]["loads"]] == [3, 5]
    assert total_load(draft) == [0, -200]


def test_a_series_counts_on_from_its_first_value():
    assert series("-0.3", "0.1", 5) == ["-0.3", "-0.2", "-0.1", "0", "0.1"]
    assert series("T9", "1", 2) == ["T9", "T10"]
    assert series("span/2", "0", 2) == ["span/2", "span/2"]
    assert [step_of(cells) for cells in (["0", "2.5"], ["T1", "T3"], ["4", ""])] == [
        "2.5",
        "2",
        "0",
    ]
    with pytest.raises(InputError, match="a step of 0 copies"):
        series("span", "1", 2)


def test_defaults_stand_in_groups_and_a_truss_has_those_of_steel():
    page = Draft.open("ten-bar").pages["defaults"]
    groups = {page.key(row): page.group(row) for row in range(len(page))}
    keys = ("Fy", "code", "K", "sections", "catalogues", "max_uy", "units.weight")
    assert [groups[key] for key in keys] == [
        *("Material", "Code", "Code", "Sizes", "Sizes", "Limits", "Units")
    ]
    order = list(groups.values())
    assert order == sorted(order, key=order.index)


def test_a_list_of_sections_and_a_catalogues_file_are_edited_as_text(tmp_path):
    (tmp_path / "mine.csv").write_text("name,A,Ix\nbig,40,900\n")
    draft = Draft.open("ten-bar")
    draft.save(tmp_path / "truss.toml")
    draft.set_value(("truss", "size"), None)
    draft.set_value(("truss", "sections"), ["Pipe", "HSS4"])
    row = row_of(draft, "defaults", "sections")
    assert draft.pages["defaults"].cell(row, "value") == "Pipe, HSS4"
    draft.set_cell("defaults", row_of(draft, "defaults", "catalogues"), "value", "mine = mine.csv")
    draft.set_cell("defaults", row, "value", "Pipe, HSS4, mine")
    assert {"big", "HSS4X4X1/4"} < set(draft.check().problem.variables[0].catalogue.sections)
    draft.set_cell("defaults", row, "value", "mine")
    problem, pages = draft.check().problem, draft.pages
    assert completions(pages["variables"], 0, "min", "b", problem) == ["big"]
    assert completions(pages["members"], 0, "section", "B", problem) == ["big"]


def test_sections_families_and_choices_are_completed():
    draft = Draft(TEMPLATES["portal"].document())
    members, variables, defaults = (draft.pages[n] for n in ("members", "variables", "defaults"))
    assert completions(members, 0, "section", "ipe 3") == ["IPE300", "IPE330", "IPE360"]
    assert completions(members, 0, "sections", "he")[:3] == ["HEA", "HEB", "HEM"]
    assert completions(members, 0, "sections", "IPE, w3") == [f"IPE, W{n}" for n in (30, 33, 36)]
    assert completions(members, 0, "release", "b") == ["both"]
    assert completions(defaults, row_of(draft, "defaults", "code"), "value", "en") == ["en-1993"]
    assert completions(variables, 0, "min", "w14x2")[:2] == ["W14X22", "W14X26"]
    assert completions(variables, 0, "values", "W14X22, w14x38") == ["W14X22, W14X38"]
    assert completions(variables, 0, "start", "IPE") == completions(members, 0, "K", "") == []


def test_faults_speak_of_tables_and_not_of_toml():
    blank = Draft({"variables": {"x": 1}})
    assert faults(blank) == [
        "Objective: there is no objective; type its formula in the Objective table"
    ]
    draft = Draft.open("ten-bar")
    draft.set_value(("truss", "units"), None)
    draft.set_value(("truss", "code"), "en-1993")
    draft.set_value(("truss", "combinations"), {"uls": "1.35 dead"})
    told = "\n".join(faults(draft))
    for words in ("Defaults Fy: ", "set units.force and", "set sections to SHS", "dead = 1.2"):
        assert words in told
    assert not set(told) & set('[]{}"')
