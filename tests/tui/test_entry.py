"""Stating a problem by keys, saving it, and never losing it."""

import math
import sys
import tomllib
from pathlib import Path

import pytest

from structtui.problem.editing.templates import TEMPLATES
from structtui.problem.examples import examples
from structtui.runs.records import Parent
from structtui.tui.state import unsaved
from tests.screens import workbench

BEAM = """\
# Checked by hand.
[variables]
b = { start = 3.5, min = 0.5, max = 5 }  # the width
h = { start = 16, min = 1, max = 20 }

[objective]
minimize = "200*b*h"
"""


@pytest.fixture
def beam():
    Path("beam.toml").write_text(BEAM)
    return Path("beam.toml")


async def test_booths_beam_by_keys_alone_then_reopened_and_restarted():
    async with workbench() as user:
        await user.press("enter 'beam enter")
        await user.press("a 'b tab '3.5 tab '0.5 tab '5 enter a 'h tab '16 tab '1 tab '20 enter")
        await user.press("] ] ] enter '200*b*h enter ]")
        await user.press("a 'stress tab '600/(b*h^2)-1<=0 enter")
        await user.press("a 'deflection tab '10666.7/(b*h^3)-1<=0 enter")
        await user.press("a 'aspect tab 'h/10-b<=0 enter")
        await user.sees("start 11200, feasible")
        await user.press("r")
        first = await user.run_ends()
        assert first.status == "optimal"
        assert first.result.objective == pytest.approx(6603.85, rel=1e-5)

    async with workbench("beam") as user:
        await user.sees("optimal", "6603.8")
        await user.choose_method("mfd")
        await user.press("5 home down down enter")
        second = await user.run_ends()
        assert (second.number, second.header.method) == (2, "mfd")
        assert second.header.parent == Parent(run=1, iteration=2)
        assert second.design(0) == first.design(2)
        assert second.result.objective == pytest.approx(6603.85, rel=5e-3)
        await user.sees("run 2, from run 1 at 2", "└ 2  optimal", "mfd from 2")


async def test_a_truss_of_ones_own_from_nothing_in_one_burst():
    async with workbench(size=(80, 24)) as user:
        await user.press(
            "/ 'blank-truss enter enter"
            " a '0 tab '0 tab 'xy enter a '4 tab '0 tab 'y enter a '2 tab '2 enter"
            " ] a '1 tab '2 enter a '2 tab '3 enter a '3 tab '1 enter"
            " ] a '3 tab tab '-400 enter r"
        )
        run = await user.run_ends()
    # By statics the tie carries 200 kN and each rafter 283 kN, at 160 MPa.
    volume = (200 * 4 + 2 * 200 * math.sqrt(2) * math.sqrt(8)) / 160_000
    assert run.status == "optimal"
    assert run.result.objective == pytest.approx(7850 * volume, rel=1e-5)


async def test_a_template_takes_its_dimensions_and_refuses_bad_ones():
    async with workbench() as user:
        await user.press("/ 'pratt enter 'bridge tab '30 tab tab '5 enter")
        await user.sees("an even number")
        await user.press("backspace '4 enter")
        assert user.document == TEMPLATES["pratt"].document({"span": 30, "panels": 4})
        await user.sees("bridge", "ready")


async def test_errors_show_while_typing_and_cancelling_changes_nothing(beam):
    async with workbench(beam) as user:
        await user.press("t 'obj enter enter 'b*hh")
        await user.sees("did you mean 'h'?", "1 error")
        await user.press("backspace")
        await user.sees("start 56, feasible")
        await user.press("escape")
        await user.sees("start 11200, feasible")
        assert not user.workspace.editing.draft.modified


async def test_a_name_that_is_taken_keeps_the_field_open(beam):
    async with workbench(beam) as user:
        await user.press("enter 'h enter")
        await user.sees("already in use")
        assert user.main.problem.editing
        await user.press("'2 enter")
        assert user.document["objective"] == {"minimize": "200*h2*h"}


async def test_running_an_unfinished_problem_goes_to_the_fault(beam):
    beam.write_text(BEAM + '[constraints]\nslim = "h <= 10*width"\n')
    async with workbench(beam) as user:
        await user.press("5 r")
        assert user.run is None
        assert user.main.problem.highlight == ("constraints", "slim")
        await user.sees("Constraints!", "width")


async def test_rows_are_duplicated_deleted_pasted_and_undone():
    async with workbench("ten-bar") as user:
        before = user.document

        def nodes():
            return [(node["id"], node["x"]) for node in user.document["truss"]["nodes"]]

        await user.press("] D")
        assert nodes()[:3] == [(1, 720), (7, 720), (2, 720)]
        await user.press("d end")
        await user.paste("id\tx\ty\n8\t1080\t0\n9\t1080\t360\n")
        assert nodes()[-3:] == [(6, 0), (8, 1080), (9, 1080)]
        await user.press("u u u")
        assert user.document == before
        await user.press("U")
        assert len(nodes()) == 7


async def test_renaming_a_node_carries_its_references_and_the_drawing_follows():
    async with workbench("ten-bar") as user:
        await user.press("] / '2 enter enter 'tip enter")
        truss = user.document["truss"]
        assert truss["loads"][0]["node"] == truss["members"][3]["to"] == "tip"
        assert user.main.pictures.scene.highlight == ("nodes", "tip")
        await user.until(lambda: "tip" in user.main.pictures.view.picture)


async def test_saving_keeps_comments_and_asks_before_overwriting_a_change_made_outside(beam):
    async with workbench(beam) as user:
        await user.press("right enter '4 ctrl+s")
        assert beam.read_text() == BEAM.replace("3.5", "4")
        beam.write_text(BEAM + "# Someone else's.\n")
        await user.press("enter '4.5 enter w")
        await user.sees("changed outside")
        await user.press("n")
        assert "Someone else" in beam.read_text()
        await user.press("w y")
        assert tomllib.loads(beam.read_text())["variables"]["b"]["start"] == 4.5
    assert not unsaved.list_unsaved()


async def test_an_example_is_saved_as_a_copy():
    original = examples()["booth-beam"].read_text()
    async with workbench("booth-beam") as user:
        await user.press("right enter '4 enter w 'mine enter")
        await user.sees("Saved mine.toml")
    assert "start = 4," in Path("mine.toml").read_text()
    assert examples()["booth-beam"].read_text() == original


async def test_unsaved_edits_survive_a_quit_and_can_be_dropped(beam):
    async with workbench(beam) as user:
        await user.press("right enter '4.25 ctrl+q")
        assert user.app.return_code == 0
    assert beam.read_text() == BEAM
    async with workbench() as user:
        await user.sees("unsaved")
        await user.press("enter")
        await user.sees("Your unsaved edits are back", "4.25")
        await user.press("u q")
    assert not unsaved.list_unsaved()


async def test_quitting_asks_when_edits_cannot_be_kept(beam, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(beam.absolute()))
    async with workbench(beam) as user:
        await user.press("d q")
        await user.sees("Lose your edits?")
        await user.press("n")
        assert user.app.return_code is None


async def test_a_file_changed_outside_is_read_again_before_a_run(beam):
    async with workbench(beam) as user:
        beam.write_text(BEAM.replace("200*b*h", "200*b*nonsense"))
        await user.press("r")
        await user.sees("nonsense")
        assert user.run is None


async def test_a_file_that_is_not_toml_is_refused_in_the_picker():
    Path("broken.toml").write_text("[variables\n")
    async with workbench() as user:
        await user.press("enter")
        await user.sees("broken.toml:1")
        assert user.main is None


async def test_another_problem_can_be_opened_and_the_first_keeps_its_edits(beam):
    async with workbench(beam) as user:
        await user.press("right enter '4.25 enter O / 'three-bar enter")
        assert user.workspace.editing.draft.name == "three-bar"
        await user.press("O b")
        assert user.app.screen is user.main
        await user.press("O enter")
        assert user.document["variables"]["b"]["start"] == 4.25


async def test_users_text_is_never_markup_or_an_escape_code():
    nasty = "[bold]x[/] [@click=app.quit]y \x1b[31mz"
    escaped = nasty.replace("\x1b", "\\u001b")
    Path("[red]odd.toml").write_text(
        f'title = "{escaped}"\n{BEAM}[constraints]\n"{escaped}" = "h <= [/b]"\n'
    )
    async with workbench() as user:
        await user.sees("[red]odd.toml", "[bold]x[/] [@click=app.quit]y")
        await user.press("enter r")
        await user.sees("[red]odd", "[bold]x[/]", "h <= [/b]")
        assert "\x1b" not in user.screen


async def test_an_outside_program_starts_only_after_consent():
    Path("model.py").write_text(
        "import json, pathlib, sys\n"
        f"pathlib.Path({str(Path('called').absolute())!r}).touch()\n"
        "json.dump({'cost': 1.0}, open(sys.argv[1], 'w'))\n"
    )
    Path("outside.toml").write_text(
        f'analysis = {{ command = ["{sys.executable}", "model.py", "{{output}}"], '
        'outputs = ["cost"] }\nvariables = { x = 1 }\nobjective = { minimize = "cost + x^2" }\n'
    )
    async with workbench("outside.toml") as user:
        await user.press("i 4 right right r")
        await user.sees("Run this program?", "{output}")
        await user.press("enter n c n S n")
        assert user.run is None
        assert not Path("called").exists()
        await user.press("n y")
        await user.sees("paused")
        assert user.run.at(0).objective == 2


async def test_the_drawing_may_be_hidden_while_it_is_painted_and_comes_back_up_to_date():
    async with workbench("three-bar") as user:
        view = user.main.pictures.view
        await user.until(lambda: view.picture)
        await user.press("] enter 'apex enter z down")
        await user.until(lambda: not any(worker.node is view for worker in user.app.workers))
        await user.press("z")
        await user.until(lambda: "apex" in view.picture)
