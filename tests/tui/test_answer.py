"""The answer on the screen: the Result picture, the members' table, and the way to a report."""

import re
from pathlib import Path

from structtui.drawing.scene import Options, Scene
from structtui.drawing.terminal.renderer import Renderer
from structtui.problem.validate import revise
from structtui.runs.records import StabilityReport, Status
from structtui.runs.session import sessions_folder
from structtui.tui.panes.result import ResultPainter
from tests.screens import workbench
from tests.support import problem_from
from tests.tui.stage import BEAM_PATH, THREE_BAR_PATH, written_run

HANGER = """
[truss]
E = 1000
density = 2
max_stress = 10
units = { force = "kN", length = "m", weight = "kg" }
size = { start = 8, min = 0.01 }
nodes = [{ id = 1, x = 0, y = 5, fix = "xy" }, { id = 2, x = 0, y = 0, fix = "x", max_uy = 0.025 }]
members = [{ id = 1, from = 1, to = 2, group = "rod" }]
loads = [{ node = 2, fy = -10 }]
"""
"""It needs an area of 1 for its stress, and of 2 for its stretch."""


def result(run, size=(48, 9), outdated=(), **options):
    scene = Scene(run=run, iteration=run.result.iteration, outdated=outdated)
    *_, text = ResultPainter(Renderer(False)).paint(scene, Options(**options), *size)
    lines = text.plain.split("\n")
    assert len(lines) <= size[1]
    assert max(map(len, lines)) <= size[0]
    return text.plain


async def test_from_the_picker_to_a_coded_roof_trusss_sections_and_report_in_few_keys():
    opening, exporting = "/ r o o f enter enter r", "E enter"
    assert len(f"{opening} {exporting}".split()) < 25
    async with workbench(size=(80, 24)) as user:
        await user.press(opening)
        run = await user.run_ends()
        assert run.status.solved
        assert run.header.problem["truss"]["code"] == "en-1993"
        await user.sees("set by")
        for group, section in run.design().items():
            assert re.search(rf"│{group} +{section} +0\.\d+  (buckling|tension)", user.screen)
        assert re.search(r"│weight [\d.]+ kN  [\d.]+% less", user.screen)
        await user.press(exporting)
        await user.sees("Wrote roof-truss-run-1.html")

        # The tutorial goes on from here.
        await user.press("ctrl+p 'snow enter enter '1.2 enter")
        await user.sees("out of date", "snow 0.8 → 1.2")
        await user.press("r 6")
        assert (await user.run_ends()).result.objective > run.result.objective
        await user.until(lambda: re.search("2  (converged|optimal) .* snow 0.8 → 1.2", user.screen))
    report = Path("roof-truss-run-1.html").read_text()
    assert all(section in report for section in run.design().values())


def test_the_result_names_the_limit_that_set_a_size_and_not_its_highest_ratio(tmp_path):
    text = result(written_run(tmp_path, problem_from(HANGER), [(8,), (2,)]))
    assert text.startswith("weight 20 kg  75.0% less than the start, 80 kg")
    assert re.search(r"rod +2 m² +0\.500 +displacement", text)


def test_whatever_speaks_against_a_result_comes_before_it_in_any_room(tmp_path):
    doubts = ["it would buckle at 0.5 of its load", *(f"doubt {n} " * 9 for n in range(5))]
    report = StabilityReport(analysis="first-order", collapses=True, warnings=doubts)
    ending = {"status": Status.LIMIT, "message": "out of time", "stability": report}
    run = written_run(tmp_path, problem_from(HANGER), [(0.5,)], ending=ending)
    for size in ((32, 11), (48, 9), (118, 36)):
        text = result(run, size, outdated=["load 1 → 2"])
        words = ("will not stand", "out of date", "limit; it breaks its limits", "weight 5 kg")
        places = [text.index(each) for each in words]
        assert places == sorted(places)
        assert "doubt 4" in text or "warnings; i gives them" in text
    assert "fails in tension" in text


def test_a_group_that_fails_is_on_the_first_page(tmp_path):
    problem = revise(written_run(tmp_path, "ten-bar", [[10] * 10]).problem, start={"A9": 0.1})
    run = written_run(tmp_path, problem, [[30] * 6 + [0.2, 0.2, 30, 30]], 2)
    assert re.search(r"set by\nA[78] .*fails", result(run))
    assert "A10" in "".join(result(run, page=page) for page in range(4))


def test_a_formula_problems_result_has_its_values_and_the_constraints_that_bind(tmp_path):
    text = result(written_run(tmp_path, "booth-beam", BEAM_PATH))
    assert re.search(r"objective 6603\.8.*b +1\.81712.*aspect +100\.0%", text, re.DOTALL)


async def test_members_are_sorted_searched_and_picked_out():
    written_run(sessions_folder() / "ten-bar", "ten-bar", [[10] * 10])

    def listed():
        return [int(each) for each in re.findall(r"^│[ ▎](\d+) +10 in²", user.screen, re.MULTILINE)]

    async with workbench("ten-bar", (80, 24)) as user:
        await user.press("M")
        # With equal areas, the root chords carry 205 and 195 kip, and the root diagonal 148.
        await user.until(lambda: listed()[:3] == [3, 1, 7])
        inspector = user.app.screen
        await user.press("down")
        await user.until(lambda: re.search(r"[⠁-⣿]1[⠁-⣿]", inspector.drawing.picture))
        await user.press("S")
        assert inspector.table.chosen == 4
        await user.press("< < / 'compression")
        await user.until(lambda: listed() == [3, 4, 8, 10])
        await user.press("enter enter")
        await user.sees("Member 3,")
        await user.press("escape escape")
        assert user.app.screen is user.main


async def test_help_and_export_work_on_every_screen():
    written_run(sessions_folder() / "three-bar", "three-bar", THREE_BAR_PATH)
    async with workbench(size=(80, 24)) as user:
        screens = {"picker": "", "main": "enter", "inspector": "i", "designs": "q 5 m up m"}
        screens["study"] = "q c 'sqp enter"
        for name, keys in screens.items():
            await user.press(keys)
            if name == "study":
                await user.sees("   finished   ")
            await user.press("?")
            await user.sees("─ Help ─")
            await user.press(f"escape E '{name}.json enter")
            await user.sees(f"Wrote {name}.json")
            assert "objective" in Path(f"{name}.json").read_text()


async def test_a_templates_choices_are_picked_with_arrows_or_by_their_start():
    async with workbench(size=(80, 24)) as user:
        await user.press("/ 'roof enter shift+tab 'pi")
        await user.sees("Pipe")
        await user.press("shift+tab left")
        await user.sees("aisc-360-lrfd")
        await user.press("enter")
        truss = user.document["truss"]
        assert (truss["code"][:8], truss["sections"]) == ("aisc-360", "Pipe")
