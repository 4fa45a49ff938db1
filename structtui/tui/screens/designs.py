"""Two designs side by side: a picture of each, and every figure that tells them apart."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.geometry import clamp
from textual.screen import Screen

from structtui.drawing.scene import Scene, Tab
from structtui.drawing.units import headed, objective_unit
from structtui.formatting import number, printable_line
from structtui.problem.kinds import structure_kind
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.tui.panes.pictures import PicturePane
from structtui.tui.screens.export import export_design
from structtui.tui.screens.help import HELP
from structtui.tui.theme import CHANGED
from structtui.tui.typeahead import flow
from structtui.tui.widgets.keybar import KeyBar
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.table import Row, TableColumn, TableView
from structtui.tui.widgets.text import Notice

Figure = float | str | None


class DesignsScreen(Screen[None]):
    """Two pictures over a table. They share their options, but each is replayed by itself."""

    DEFAULT_CSS = """
    DesignsScreen { layers: below above; }
    DesignsScreen > Horizontal { height: 3fr; }
    DesignsScreen PicturePane { width: 1fr; height: 1fr; }
    DesignsScreen > Pane { height: 2fr; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(pane + 1), f"go({pane})", show=False) for pane in range(3)),
        Binding("tab", "app.focus_next", "pane"),
        Binding("E", "export", "export", tooltip="Export the design with the focus"),
        HELP,
        Binding("q,escape", "dismiss", "close"),
    ]

    ABOUT = "The keys of a picture act on both sides, except that the arrows replay one."

    def __init__(
        self, first: tuple[Run, Iteration], second: tuple[Run, Iteration], ascii_only: bool = False
    ) -> None:
        super().__init__()
        self.designs = [first, second]
        self.pictures = [PicturePane(ascii_only, number=side) for side in (1, 2)]
        self.table = TableView()

    def compose(self) -> ComposeResult:
        yield Horizontal(*self.pictures)
        with Pane(3, "Differences"):
            yield self.table
        yield Notice()
        yield KeyBar()

    def on_mount(self) -> None:
        drawn = structure_kind(self.designs[0][0].header.problem)
        self.pictures[0].choose(Tab.STRUCTURE if drawn else Tab.VARIABLES)
        self._show()

    def action_go(self, pane: int) -> None:
        [*(picture.view for picture in self.pictures), self.table][pane].focus()

    @flow
    async def action_export(self) -> None:
        await export_design(self, *self.designs[self.pictures[1].has_focus_within])

    def on_picture_pane_changed(self, event: PicturePane.Changed) -> None:
        for picture in self.pictures:
            picture.copy_options(event.pane)

    def on_picture_pane_stepped(self, event: PicturePane.Stepped) -> None:
        side = int(self.pictures[1].has_focus_within)
        run, record = self.designs[side]
        place = clamp(run.place_of(record) + event.by, 0, len(run.iterations) - 1)
        self.designs[side] = run, run.iterations[place]
        self._show()

    def _show(self) -> None:
        names = [f"run {run.number} at {record.iteration}" for run, record in self.designs]
        for side, picture in enumerate(self.pictures):
            (run, record), other = self.designs[side], self.designs[1 - side]
            picture.show(Scene(run=run, iteration=record.iteration, beside=other))
            picture.border_subtitle = Content(printable_line(f"{names[side]}, {run.header.method}"))
        first, second = (_figures(*design) for design in self.designs)
        keys = sorted({**first, **second}, key=lambda key: key[0])
        columns = [
            TableColumn(""),
            *(TableColumn(heading, right=True) for heading in (*names, "change")),
        ]
        self.table.show(
            columns,
            len(keys),
            lambda row: _row(keys[row][1], first.get(keys[row]), second.get(keys[row])),
        )


def _figures(run: Run, record: Iteration) -> dict[tuple[int, str], Figure]:
    """By group and name, for a variable may be called `objective`."""
    totals: dict[str, Figure] = {
        headed("objective", objective_unit(run.header.problem)): record.objective,
        "violation": "feasible" if record.feasible else number(record.max_violation, 2),
        "analyses": record.analyses,
    }
    groups: Sequence[Mapping[str, Figure]] = (
        totals,
        run.design(record),
        run.header.problem.get("parameters", {}),
    )
    return {(at, name): value for at, group in enumerate(groups) for name, value in group.items()}


def _row(name: str, first: Figure, second: Figure) -> Row:
    if number(first) == number(second):
        change = ""
    elif isinstance(first, int | float) and isinstance(second, int | float) and first:
        change = f"{'+' if second > first else ''}{number(100 * (second - first) / abs(first), 3)}%"
    else:
        change = "differs"
    return [name, number(first), number(second), (change, CHANGED)]
