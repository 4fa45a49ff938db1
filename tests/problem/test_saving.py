import errno
import os
import tomllib
from pathlib import Path

import openpyxl
import pytest

from structtui.errors import InputError
from structtui.problem.editing.draft import Draft
from structtui.problem.files.saving import Conflict
from structtui.problem.load import load_problem

COMMENTED = """\
# A bracket.
title = 'Bracket'  # short

[truss]
E = 10e3   # aluminium
density = 0.1
nodes = [  # inches
    # The wall.
    { id = 1, x = 0, y = 0, fix = "xy" },  # low
    { id = 2, x = 0, y = 3.6e2, fix = "xy" },  # high

    { id = 3, x = 360, y = 0 }  # tip
]
members = [{id=1, from=1, to=3}, {id=2, from=2, to=3}]

[[truss.loads]]  # the hoist
node = 3
fy = "-P"  # down

# Loads in kips.
[parameters]
P = 100  # rated
Q = 1

[variables.A1]
start = 2  # a guess
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(text):
    Path("p.toml").write_bytes(text.encode())
    return Draft.open("p.toml")


def saved(draft):
    draft.save()
    assert not draft.modified
    return Path("p.toml").read_bytes().decode()


def test_an_unchanged_file_keeps_every_byte():
    text = "\ufeff" + COMMENTED.replace("\n", "\r\n")
    assert saved(opened(text)) == text


def test_only_what_was_edited_changes():
    draft = opened(COMMENTED)
    draft.set_cell("nodes", 1, "x", "5")
    draft.insert("nodes", 3)
    draft.delete("nodes", [0])
    draft.set_cell("parameters", 0, "name", "hoist")
    draft.duplicate("parameters", [0])
    draft.insert("loads", 1)
    draft.set_cell("loads", 1, "node", "2")
    draft.set_cell("variables", 0, "max", "9")
    draft.set_cell("variables", 1, "start", "3")
    draft.set_value(("truss", "E"), 29000)
    draft.set_value(("truss", "density"), None)
    draft.set_value(("truss", "max_stress"), 25)
    draft.set_value(("notes",), "New.")
    draft.set_value(("solver", "method"), "sqp")
    expected = COMMENTED
    for old, new in [
        ("# short\n", '# short\nnotes = "New."\n'),
        ("10e3   # aluminium\ndensity = 0.1", "29000   # aluminium\nmax_stress = 25"),
        ('    { id = 1, x = 0, y = 0, fix = "xy" },  # low\n', ""),
        ("x = 0, y = 3.6e2", "x = 5, y = 3.6e2"),
        ("y = 0 }  # tip\n", "y = 0 },  # tip\n    { id = 4 },\n"),
        ('"-P"  # down\n', '"-hoist"  # down\n\n[[truss.loads]]\nnode = 2\n'),
        ("P = 100  # rated\n", "hoist = 100  # rated\nhoist2 = 100\n"),
        ("# a guess\n", "# a guess\nmax = 9\n\n[variables.A2]\nstart = 3\n"),
    ]:
        expected = expected.replace(old, new)
    assert saved(draft) == expected + '\n[solver]\nmethod = "sqp"\n'


def test_comments_survive_where_the_layout_cannot():
    draft = opened("[variables.x]  # one\nstart = 1  # two\n")
    draft.set_value(("variables", "y"), 2)
    text = saved(draft)
    assert tomllib.loads(text) == draft.document
    assert "# one" in text
    assert "# two" in text


def test_an_outside_change_is_not_overwritten():
    draft = opened(COMMENTED)
    draft.set_cell("parameters", 0, "value", "7")
    recovery = draft.recovery_text()
    Path("p.toml").write_text(COMMENTED + "# theirs\n")
    for each in (draft, Draft.recover(recovery)):
        assert each.changed_outside()
        assert each.modified
        with pytest.raises(Conflict, match="changed outside"):
            each.save()
    assert "theirs" in Path("p.toml").read_text()
    draft.reload()
    draft.undo()
    assert "P = 7" in saved(draft)
    assert "theirs" in Path("p.toml").read_text()


def test_another_file_is_replaced_only_when_told():
    Path("other.toml").write_text("precious")
    draft = Draft.open("three-bar")
    assert draft.file is None
    with pytest.raises(Conflict, match="already exists"):
        draft.save("other.toml")
    draft.save("other.toml", overwrite=True)
    assert (draft.name, load_problem("other.toml").title) == ("other", "Three-bar truss")


def test_a_full_disk_loses_nothing(monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    draft = opened(COMMENTED)
    draft.set_cell("parameters", 0, "value", "7")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        draft.save()
    assert draft.modified
    assert [file.read_text() for file in Path().iterdir() if file.is_file()] == [COMMENTED]


def test_a_link_stays_a_link_and_the_mode_is_kept():
    Path("real.toml").write_text(COMMENTED)
    Path("real.toml").chmod(0o640)
    Path("p.toml").symlink_to("real.toml")
    draft = Draft.open("p.toml")
    draft.set_cell("parameters", 0, "value", "7")
    draft.save()
    assert "P = 7" in Path("real.toml").read_text()
    assert Path("real.toml").stat().st_mode & 0o777 == 0o640


def test_a_comment_added_in_another_editor_is_an_unsaved_edit():
    draft = opened(COMMENTED)
    draft.set_text(draft.text() + "# more\n")
    assert draft.modified
    assert saved(draft).endswith("# more\n")


def with_loads(truss, name):
    return truss.swap('[{ node = "tip", fy = -100 }]', f'"{name}"')


def test_a_csv_table_is_saved_in_its_own_form(truss):
    Path("loads.csv").write_bytes(b"Hoist\r\nfy;node\r\n-2,5;tip\r\n")
    draft = opened(text := with_loads(truss, "loads.csv"))
    draft.set_cell("loads", 0, "fx", "1.125")
    assert saved(draft) == text
    assert Path("loads.csv").read_bytes() == b"Hoist\r\nfy;node;fx\r\n-2,5;tip;1,1250\r\n"
    assert load_problem("p.toml").document == draft.document


def test_a_copy_holds_its_own_tables(truss):
    Path("loads.csv").write_text(original := "node,fy\ntip,-1\n")
    Path("elsewhere").mkdir()
    draft = opened(with_loads(truss, "loads.csv"))
    draft.set_cell("loads", 0, "fy", "-2")
    draft.save("elsewhere/copy.toml")
    assert Path("loads.csv").read_text() == original
    assert load_problem("elsewhere/copy.toml").document == draft.document


def test_a_workbook_is_never_written(truss):
    book = openpyxl.Workbook()
    book.active.append(["node", "fy"])
    book.active.append(["tip", -1])
    book.save("loads.xlsx")
    original = Path("loads.xlsx").read_bytes()
    draft = opened(with_loads(truss, "loads.xlsx"))
    draft.set_cell("loads", 0, "fy", "-2")
    assert draft.save() == ["the loads are now in p.toml; loads.xlsx is unchanged"]
    assert Path("loads.xlsx").read_bytes() == original
    assert load_problem("p.toml").document == draft.document


def test_a_table_that_cannot_be_read_is_not_lost(truss):
    draft = opened(text := with_loads(truss, "missing.csv"))
    assert draft.locate(draft.check().errors[0]).page == "loads"
    with pytest.raises(InputError, match="could not be read"):
        draft.insert("loads", 0)
    assert saved(draft) == text
