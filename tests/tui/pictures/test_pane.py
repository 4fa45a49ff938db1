"""Pane 4 by its keys, and the way that it paints."""

import subprocess
import sys
import threading
import time
from itertools import pairwise

import pytest
from rich.text import Text

from structtui.drawing.scene import Scene, Tab
from structtui.drawing.terminal.renderer import Renderer
from structtui.problem.load import load_problem
from structtui.runs.session import sessions_folder
from structtui.tui.panes.pictures import PicturePane
from structtui.tui.widgets.keybar import KeyBar
from structtui.tui.widgets.picture_view import PictureView
from tests.screens import SIZES, workbench
from tests.tui.stage import (
    THREE_BAR_PATH,
    Stage,
    restarted_beam,
    settled,
    until,
    written_run,
)


@pytest.mark.parametrize("size", SIZES, ids=str)
async def test_every_tab_of_a_restarted_run(tmp_path, snapshot, size):
    run, parent = restarted_beam(tmp_path)
    pane = PicturePane()
    async with Stage(pane, KeyBar()).run_test(size=size) as pilot:
        pane.show(Scene(run.problem, run, [parent], iteration=2))
        await pilot.press("left", "left")
        for tab in Tab:
            screen = await settled(pilot)
            assert pane.tab is tab
            assert screen == snapshot(name=tab.value)
            await pilot.press("right")


async def test_a_key_acts_on_the_visible_tab_only(tmp_path):
    pane = PicturePane()
    async with Stage(pane, KeyBar()).run_test() as pilot:
        pane.show(Scene(run=written_run(tmp_path, "three-bar", THREE_BAR_PATH)))
        await pilot.press("right", "right", "l", "a", "d", "x")
        screen = await settled(pilot)
        assert all(words in screen for words in ("logarithmic", "─ analyses", "l log"))
        assert (pane.options.shows, pane.options.across) == ("size", 0)

        await pilot.press("right", "right", "right", "x")
        assert "↑ A1" in await settled(pilot)
        await pilot.press("right", "right", "o")
        assert "left 2/2" in await settled(pilot)
        await pilot.press("u")
        assert "full" in await settled(pilot)
        await pilot.press("d", "plus")
        assert all([words in await settled(pilot) for words in ("moves", "zoom ×1.5")])


async def test_keys_turn_a_space_truss_and_not_a_plane_one():
    pane = PicturePane()
    async with Stage(pane).run_test() as pilot:
        pane.show(Scene(load_problem("ten-bar")))
        await pilot.press("h", "j")
        pane.show(Scene(load_problem("twenty-five-bar")))
        assert "turn 25 tilt 20" in await settled(pilot)
        await pilot.press("l", "l", "j")
        assert "turn 355 tilt 35" in await settled(pilot)
        await pilot.press("v", "v")
        assert "turn 0 tilt 0" in await settled(pilot)


async def test_the_tab_suits_the_scene_until_the_user_chooses(tmp_path):
    run, pane = written_run(tmp_path, "three-bar", THREE_BAR_PATH), PicturePane()
    editing = Scene(run.problem, run, highlight=("nodes", "4"))
    async with Stage(pane).run_test() as pilot:
        ended, replayed = Scene(run=run, iteration=3), Scene(run=run, iteration=1)
        for scene, tab in [
            (ended, Tab.RESULT),
            (replayed, Tab.CONVERGENCE),
            (editing, Tab.STRUCTURE),
        ]:
            pane.show(scene)
            assert pane.tab is tab
        await pilot.press("right")
        pane.show(ended)
        assert pane.tab is Tab.CONVERGENCE


async def test_the_drawing_follows_the_log_and_then_an_edit():
    written_run(sessions_folder() / "three-bar", "three-bar", THREE_BAR_PATH)
    async with workbench("three-bar") as user:
        pane = user.main.query_one(PicturePane)
        await user.press("4")
        pane.choose(Tab.STRUCTURE)
        await user.until(lambda: pane.view.picture.startswith("iteration 3"))
        await user.press("up up")
        await user.until(lambda: pane.view.picture.startswith("iteration 1"))

        await user.press("1")
        while user.main.problem.highlight[0] != "members":
            await user.press("]")
        await user.sees("iteration 1  member 1:")
        await user.press("d")
        await user.sees("start  member 2:")
        await user.press("4 plus")
        await user.sees("start  member 2:", "zoom ×1.5")


async def test_only_a_change_is_painted_and_never_in_the_ui_thread(tmp_path, monkeypatch):
    painted = []

    def paint(_, scene, tab, options, *size):
        painted.append(
            (scene.iteration, tab, threading.current_thread() is threading.main_thread())
        )
        yield Text("picture")

    monkeypatch.setattr(Renderer, "paint", paint)
    run, pane = written_run(tmp_path, "three-bar", THREE_BAR_PATH), PicturePane()
    async with Stage(pane).run_test() as pilot:
        await settled(pilot)
        painted.clear()
        for iteration in (1, 1, 2, 2):
            pane.show(Scene(run=run, iteration=iteration))
            await settled(pilot)
    assert painted == [(1, Tab.CONVERGENCE, False), (2, Tab.CONVERGENCE, False)]


async def test_the_newest_request_wins_and_refinement_gives_way():
    view, begun, released = PictureView(), [], threading.Event()

    def painter(name):
        def paint(width, height):
            begun.append(name)
            released.wait(60)
            yield Text(f"coarse {name}")
            begun.append(f"fine {name}")
            yield Text(f"fine {name}")

        return paint

    async with Stage(view).run_test() as pilot:
        view.paint(painter("a"))
        await until(lambda: begun)
        for name in "bcd":
            view.paint(painter(name))
        released.set()
        assert (await settled(pilot)).strip() == "fine d"
    assert begun == ["a", "d", "fine d"]


async def test_at_most_four_frames_a_second(unhurried):
    view, times = PictureView(), []

    def paint(width, height):
        times.append(time.monotonic())
        yield Text(str(len(times)))

    async with Stage(view).run_test():
        await until(lambda: view.paint(paint) or len(times) == 4)
    assert min(later - earlier for earlier, later in pairwise(times)) > 0.24


async def test_a_fault_in_a_picture_is_reported_in_its_place():
    view = PictureView()
    async with Stage(view).run_test() as pilot:
        view.paint(lambda width, height: iter([1 / 0]))
        assert "cannot be drawn: ZeroDivisionError" in await settled(pilot)


def test_the_pane_can_be_shown_before_numpy_is_imported():
    heavy = "{'numpy', 'scipy', 'plotext'} & set(sys.modules)"
    code = f"import sys, structtui.tui.panes.pictures; print(*{heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
