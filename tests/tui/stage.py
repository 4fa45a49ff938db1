"""Written-out runs, and an app with the workbench's look that holds one pane or screen."""

import asyncio
import time
from pathlib import Path

from msgspec.structs import replace
from textual.app import App

import structtui.tui
from structtui.drawing.scene import Options
from structtui.drawing.terminal.renderer import Renderer
from structtui.model.assessment import Assessor
from structtui.problem.load import load_problem
from structtui.runs.records import Parent
from structtui.runs.session import Session
from structtui.tui.theme import THEME
from tests import recording

BEAM_PATH = [(3.5, 16), (1.7, 16.8), (1.78, 17.6), (1.817121, 18.171206)]
THREE_BAR_PATH = [(1, 1), (0.7, 0.1), (0.76, 0.36), (0.788676, 0.408249)]


def written_run(folder, problem, designs, number=1, ending=None, **header_changes):
    """The designs are given, so nothing here changes when a method is tuned."""
    problem = load_problem(problem) if isinstance(problem, str) else problem
    names, assessor = [each.name for each in problem.variables], Assessor(problem)
    records = []
    for count, design in enumerate(designs):
        objective, violation = assessor.values(dict(zip(names, design, strict=True)))
        figures = {"objective": objective, "max_violation": violation, "feasible": violation < 1e-5}
        record = recording.iteration(count, design=list(design), **figures)
        records.append(replace(record, analyses=1 + 3 * count, seconds=0.01 * (1 + count)))
    verdict = replace(recording.verdict(len(records) - 1), result=records[-1], **ending or {})
    header = recording.header(
        name=problem.name, problem=problem.document, variables=names, **header_changes
    )
    recording.write_log(folder, number, [header, *records, verdict])
    return Session(folder).run(number)


def restarted_beam(folder):
    """A run, and its parent, which it left at iteration 1 of 3."""
    parent = written_run(folder, "booth-beam", [(3.5, 16), (3, 16.2), (1, 10), (0.5, 20)])
    designs = [(3, 16.2), *BEAM_PATH[1:]]
    return written_run(folder, "booth-beam", designs, 2, parent=Parent(1, 1)), parent


def picture(scene, tab, size=(60, 16), ascii_only=False, **options):
    *_, finest = Renderer(ascii_only).paint(scene, tab, Options(**options), *size)
    return "\n".join(line.rstrip() for line in finest.plain.split("\n"))


class Stage(App):
    CSS_PATH = Path(structtui.tui.__file__).with_name("structtui.tcss")

    def __init__(self, *widgets):
        super().__init__()
        self.widgets = widgets
        self.results = []
        self.register_theme(THEME)
        self.theme = THEME.name

    def compose(self):
        yield from self.widgets

    async def show(self, screen):
        await self.push_screen(screen, self.results.append)


async def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        await asyncio.sleep(0.01)


async def settled(pilot):
    """The text of the whole screen, once every picture is painted."""
    await pilot.pause()
    await until(lambda: not pilot.app.workers)
    await pilot.pause()
    strips = pilot.app.screen._compositor.render_strips()
    return "\n".join(strip.text.rstrip() for strip in strips)
