"""The editor's columns in the plane and in space, and its tables of loads on members and edges."""

import pytest

from structtui.problem.editing.draft import Draft
from structtui.problem.editing.templates import TEMPLATES
from structtui.problem.load import load_problem


def draft_of(template):
    return Draft(TEMPLATES[template].document())


def offered(draft):
    defaults = draft.pages["defaults"]
    keys = set(map(defaults.key, range(len(defaults))))
    return keys.union(*(page.offered_columns for page in draft.pages.values()))


def test_the_columns_for_space_appear_with_the_first_z():
    draft, spatial = draft_of("portal"), {"fz", "mx", "dz", "kz", "krx", "max_uz", "Iy", "roll"}
    assert not spatial & offered(draft) and {"z", "mz", "kr", "dy"} <= offered(draft)
    draft.set_cell("nodes", 0, "z", "0")
    assert spatial <= offered(draft) and "fz" in draft.pages["loads"].used_columns


def test_rows_pasted_into_a_plane_frame_leave_no_gap_for_space():
    draft = draft_of("blank-frame")
    draft.paste("nodes", 0, "id", "1\t0\t0\txyr")
    draft.paste("loads", 0, "case", "wind\t1\t2\t3\t4")
    frame = draft.document["frame"]
    assert frame["nodes"] == [{"id": 1, "x": 0, "y": 0, "fix": "xyr"}]
    assert frame["loads"] == [{"case": "wind", "node": 1, "fx": 2, "fy": 3, "mz": 4}]
    draft.paste("nodes", 1, "id", "id\tx\ty\tz\n2\t0\t0\t3")
    draft.paste("nodes", 2, "id", "3\t1\t0\t3\tpinned")
    assert draft.document["frame"]["nodes"][2] == {"id": 3, "x": 1, "y": 0, "z": 3, "fix": "pinned"}


def test_renaming_follows_into_buckling_factors_and_their_limit():
    draft = draft_of("tower")
    draft.set_value(("constraints", "stands"), "buckling_factor('face') >= 2")
    draft.set_value(("truss", "min_buckling"), "wind*5")
    draft.rename("loads", 0, "case", "north")
    draft.set_cell("parameters", 1, "name", "gust")
    assert draft.document["constraints"]["stands"] == "buckling_factor('north') >= 2"
    assert draft.check().problem.structure.min_buckling == 10


@pytest.mark.parametrize(
    ("template", "table", "text", "page", "column"),
    [
        (
            "pratt",
            "member_loads",
            "case,member,kind,dT,alpha\nsun,1,temperature,30,1e-5\n",
            "members",
            "member",
        ),
        ("plate", "edge_loads", "case,n1,n2,pressure\nsun,1,2,5\n", "nodes", "n1"),
    ],
)
def test_a_table_of_loads_is_read_renamed_and_saved(template, table, text, page, column, tmp_path):
    (tmp_path / "rows.csv").write_text(text)
    draft = draft_of(template)
    draft.set_value((draft.kind, table), "rows.csv")
    (tmp_path / "problem.toml").write_text(draft.text())
    draft = Draft.open(tmp_path / "problem.toml")
    draft.set_cell(page, 0, "id", "first")
    draft.rename(table, 0, "case", "heat")
    assert draft.pages[table].cell(0, column) == "first"
    draft.save()
    assert "heat,first," in (tmp_path / "rows.csv").read_text()
    assert load_problem(tmp_path / "problem.toml").structure.cases == ("main", "heat")
