"""One design in full, in tables that sort and search. A member's row is picked out in a drawing."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll

from structtui.drawing.scene import Options, Scene, Tab
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.terminal.renderer import Renderer
from structtui.tui.screens.dialogs import Dialog
from structtui.tui.screens.export import export_design
from structtui.tui.screens.help import HELP
from structtui.tui.screens.inspector_tabs import InspectorTab
from structtui.tui.theme import ACCENT, MUTED, OUTDATED
from structtui.tui.typeahead import flow
from structtui.tui.widgets.picture_view import PictureView
from structtui.tui.widgets.sorted_table import SortedTable
from structtui.tui.widgets.text import Note, Notice, TextField

_SIDE_BY_SIDE = 110
"""From this width on, the drawing and the terms are both shown."""
_AROUND = 4
"""The lines of the border, the tabs and the keys."""
_DRAWING = Options(shows="utilisation", ids="", bare=True)


class Inspector(Dialog[None]):
    ABOUT = "The design on show, in full. Forces are the largest under any loading."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "right,right_square_bracket,tab,l",
            "turn(1)",
            "tab",
            key_display="←→",
            priority=True,
            tooltip="The next table",
        ),
        Binding("left,left_square_bracket,shift+tab,h", "turn(-1)", show=False, priority=True),
        Binding("s,greater_than_sign", "sort(1)", "sort", tooltip="Sort by the next column"),
        Binding("less_than_sign", "sort(-1)", show=False, tooltip="Sort by the column before"),
        Binding("S", "reverse", "reverse", tooltip="Reverse the order"),
        Binding("slash", "search", "search", tooltip="Keep the rows that hold some words"),
        Binding("enter,down", "end_search", "to the rows", priority=True),
        Binding("space,enter", "more", "terms", tooltip="The member's check, term by term"),
        Binding("E", "export", "export", tooltip="Export this design"),
        HELP,
        Binding("i,M", "close", show=False),
    ]

    def __init__(
        self,
        shown: ShownDesign,
        tabs: list[InspectorTab],
        member: str | None = None,
        outdated: Sequence[str] = (),
    ) -> None:
        """With a member it opens on that one's check, and with an empty one, on their table."""
        run = shown.run if shown.record else None
        heading = f"Run {run.number}, {shown.label}" if run else "The start design"
        super().__init__(f"{heading}, {OUTDATED}" if outdated else heading)
        self.shown, self.tabs, self.outdated = shown, tabs, outdated
        self.tab = next((tab for tab in tabs if tab.keys and member is not None), tabs[0])
        self.table, self.detail, self.drawing = SortedTable(), Note(), PictureView()
        self._member = member
        self._terms_shown = bool(member)
        self._names, self._search = Note(id="tabs"), TextField(placeholder="type to search")
        self._scroll = VerticalScroll(self.detail)
        self._below = Horizontal(self.drawing, self._scroll)
        self._renderer = Renderer(ascii_only=getattr(self.app, "ascii_only", False))

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield Notice()

    def contents(self) -> ComposeResult:
        yield from (self._names, self._search, self.table, self._below)

    def on_mount(self) -> None:
        self._show_tab()
        ids = [row[0] for row in self.tab.table.rows] if self.tab.keys else []
        if self._member in ids:
            self.table.choose(ids.index(self._member))
            self._show_row()

    def on_resize(self) -> None:
        self._arrange()

    def on_table_view_moved(self) -> None:
        self._show_row()

    def on_input_changed(self, event: TextField.Changed) -> None:
        if event.value != self.table.query_text:
            self.table.narrow(event.value)
            self._show_row()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        typing, has_table = self._search.has_focus, bool(self.tab.table.headings)
        available = {
            "turn": not typing,
            "end_search": typing,
            "more": bool(self.tab.keys) and not typing,
            **dict.fromkeys(("sort", "reverse", "search"), has_table and not typing),
        }
        return available.get(action, True)

    def action_turn(self, by: int) -> None:
        self.tab = self.tabs[(self.tabs.index(self.tab) + by) % len(self.tabs)]
        self._show_tab()

    def action_sort(self, by: int) -> None:
        self.table.sort_by_next(by)
        self._show_row()

    def action_reverse(self) -> None:
        self.table.reverse()
        self._show_row()

    def action_search(self) -> None:
        self._search.display = True
        self.set_focus(self._search)

    def action_end_search(self) -> None:
        self.set_focus(self.table)

    def action_close(self) -> None:
        """A search is closed first."""
        if self._search.display:
            self._search.value, self._search.display = "", False
            self.set_focus(self.table)
        else:
            super().action_close()

    def action_more(self) -> None:
        """The terms a page at a time, and then the drawing again."""
        scroll = self._scroll
        if scroll.display and scroll.scroll_y < scroll.max_scroll_y:
            scroll.scroll_to(y=scroll.scroll_y + scroll.size.height, animate=False)
        else:
            scroll.scroll_to(y=0, animate=False)
            self._terms_shown = not self._terms_shown
            self._arrange()

    @flow
    async def action_export(self) -> None:
        await export_design(self, self.shown.run, self.shown.record, self.outdated)

    def _show_tab(self) -> None:
        tab, current = self.tab, f"bold underline {ACCENT}"
        titles = ((each.table.title, each is tab) for each in self.tabs)
        self._names.show(Text("  ").join(Text(t, current if own else MUTED) for t, own in titles))
        headings = list(tab.table.headings)
        worst_first = headings.index("ratio") if tab.keys else None
        self.table.take(tab.table, 2 if "node" in headings else 1, tab.keys, worst_first)
        self._search.value, self._search.display = "", False
        self._arrange()
        self.set_focus(self.table if headings else self._scroll)
        self._show_row()
        self.refresh_bindings()

    def _arrange(self) -> None:
        tab, (width, height) = self.tab, self.app.size
        wide = width >= _SIDE_BY_SIDE
        self.table.display = bool(tab.table.headings)
        self._below.display = bool(tab.detail)
        self.drawing.display = bool(tab.keys) and (wide or not self._terms_shown)
        self._scroll.display = not tab.keys or wide or self._terms_shown
        # The table has what it needs, up to half. The terms, when asked for, have most.
        share = 3 if self._terms_shown and not wide else 2
        most = min(len(tab.table.rows) + 1, max((height - _AROUND) // share, 2))
        self.table.styles.height = most if tab.detail else "1fr"

    def _show_row(self) -> None:
        tab, row = self.tab, self.table.chosen
        if tab.detail:
            self.detail.show(Text() if tab.keys and row is None else tab.detail(row or 0))
        if tab.keys and (structure := self.shown.problem.structure):
            run, record = self.shown.run, self.shown.record
            member = "" if row is None else tab.table.rows[row][0]
            scene = Scene(
                problem=None if run else self.shown.problem,
                run=run,
                iteration=record.iteration if record else None,
                highlight=(structure.kind.element_table, member),
            )
            self.drawing.paint(partial(self._renderer.paint, scene, Tab.STRUCTURE, _DRAWING))
