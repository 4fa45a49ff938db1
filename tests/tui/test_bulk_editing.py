"""Ranges, the Defaults, the palette and completion, by keys."""

import re

from structtui.problem.editing.draft import Draft
from tests.screens import workbench


def column(user, table, name):
    return [row.get(name) for row in user.document["truss"][table]]


async def test_a_range_is_set_filled_emptied_and_deleted_each_in_one_step():
    async with workbench("ten-bar", (80, 24)) as user:
        await user.press("] right v down down")
        await user.sees("3 rows selected", "F fill")
        await user.press("enter '5 enter")
        assert column(user, "nodes", "x") == [5, 5, 5, 360, 0, 0]
        await user.press("ctrl+a F '10 tab '2.5 enter")
        assert column(user, "nodes", "x") == [10, 12.5, 15, 17.5, 20, 22.5]
        await user.press("shift+up delete")
        assert column(user, "nodes", "x")[3:] == [17.5, None, None]
        await user.press("home v / '3 enter d")
        assert column(user, "nodes", "id") == [4, 5, 6]
        await user.press("v down escape d")
        assert column(user, "nodes", "id") == [4, 6]
        await user.press("u u u u u")
        assert user.document == Draft.open("ten-bar").document


async def test_unset_defaults_are_out_of_the_way_and_found_by_name():
    async with workbench("ten-bar", (80, 24)) as user:
        await user.press("t 'defaults enter")
        await user.sees("Material", "Limits", " unset")
        assert "max_uy" not in user.screen
        await user.press("up down down enter '7 enter")
        assert user.document["truss"]["size"]["start"] == 7
        await user.press("a 'buckling enter '4 enter")
        assert user.document["truss"]["buckling"] == 4
        await user.press("5 ctrl+p 'frequenc enter enter '12 enter")
        assert user.document["truss"]["min_frequencies"] == [12]
        await user.press("ctrl+p 'tension␣column enter enter '9 enter")
        assert column(user, "members", "max_tension")[:2] == [9, None]


async def test_a_section_is_completed_as_it_is_typed():
    async with workbench("ten-bar", (80, 24)) as user:
        await user.press("ctrl+p 'section␣column enter enter 'ipe3")
        await user.until(lambda: re.search("IPE300 +IPE330 +IPE360", user.screen))
        await user.press("right right enter")
        assert column(user, "members", "section")[0] == "IPE330"
