"""A pane with a table whose cells are edited where they stand, and a note beneath it."""

from collections.abc import Sequence
from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from structtui.errors import InputError
from structtui.tui.theme import BAD
from structtui.tui.widgets.completion import Completion
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.table import TableView
from structtui.tui.widgets.text import Note, TextField


class CellField(TextField):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "leave(0, 0)", "accept"),
        Binding("tab", "leave(0, 1)", "next cell"),
        Binding("shift+tab", "leave(0, -1)", show=False),
        Binding("down", "leave(1, 0)", show=False),
        Binding("up", "leave(-1, 0)", show=False),
        Binding("right", "complete", "complete", key_display="→"),
        Binding("ctrl+n,pagedown", "turn(1)", show=False),
        Binding("pageup", "turn(-1)", show=False),
        Binding("escape,ctrl+c", "cancel", "cancel", key_display="esc"),
    ]

    def __init__(self, pane: "EditingPane") -> None:
        super().__init__()
        self.pane = pane
        self.display = False
        self.completion = Completion()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "complete":  # Anywhere else, the arrow moves the cursor.
            return bool(self.completion) and self.cursor_at_end and self.selection.is_empty
        return action != "turn" or bool(self.completion)

    def action_complete(self) -> None:
        self.action_turn(1)

    def action_turn(self, by: int) -> None:
        self.value = self.completion.turn(by)
        self.action_end()

    def action_leave(self, rows: int, columns: int) -> None:
        self.pane.edit_next(rows, columns)

    def action_cancel(self) -> None:
        self.pane.cancel_editing()

    def on_paste(self, event: events.Paste) -> None:
        """More than one cell is for the table, not for this field."""
        if "\t" in event.text or len(event.text.strip().splitlines()) > 1:
            event.prevent_default()
            self.pane.cancel_editing()

    def on_blur(self) -> None:
        if not self.has_focus and not self.pane.finish_editing():
            self.pane.cancel_editing()


class EditingPane(Pane):
    def __init__(self, number: int, name: str, table: TableView, id: str) -> None:
        super().__init__(number, name, id)
        self.table = table
        self.table.marks_cursor = False
        self.note = Note()
        self.field = CellField(self)
        self._refusal = ""

    def typed_text(self) -> str | None:
        """What the cursor's cell holds, or None if it cannot be edited."""
        raise NotImplementedError

    def try_out(self, text: str | None) -> None:
        """Check the text so far; None when typing ends. Raises InputError."""
        raise NotImplementedError

    def accept(self, text: str) -> None:
        """Raises InputError, which keeps the field open."""
        raise NotImplementedError

    def explanation(self) -> Text:
        raise NotImplementedError

    def completions(self, text: str) -> Sequence[str]:
        return ()

    @property
    def editing(self) -> bool:
        return bool(self.field.display)

    def compose(self) -> ComposeResult:
        yield from (self.table, self.note, self.field)

    def explain(self) -> None:
        if self._refusal:
            self.note.show(Text(self._refusal, BAD))
        elif self.editing and (completion := self.field.completion):
            self.note.show(completion.listing("→" if self.field.selection.is_empty else "ctrl+n"))
        else:
            self.note.show(self.explanation())

    def begin_editing(self) -> None:
        text = self.typed_text()
        if text is None:
            self.cancel_editing()
        else:
            with self.field.prevent(TextField.Changed):
                self.field.value = text
            self.field.display = True
            self._place_field()
            self.screen.set_focus(self.field, scroll_visible=False)
            self.field.select_all()
            self.field.completion = Completion(text, self.completions(""))
            self.explain()

    def edit_next(self, rows: int, columns: int) -> None:
        """The field stays open if there is such a cell."""
        table = self.table
        if not self._accepted():
            return
        self._try_out(None)
        before = (table.cursor, table.cursor_column)
        table.move_to(table.cursor + rows, table.cursor_column + columns)
        if (table.cursor, table.cursor_column) == before:
            self.cancel_editing()
        else:
            self.begin_editing()
            table.action_move(0)

    def finish_editing(self) -> bool:
        """False if the text is refused."""
        if self.editing and self._accepted():
            self.cancel_editing()
        return not self.editing

    def _accepted(self) -> bool:
        try:
            self.accept(self.field.value)
        except InputError as error:
            self._refusal = str(error)
            self.explain()
            return False
        return True

    def cancel_editing(self) -> None:
        if self.screen.focused is self.field:
            self.screen.set_focus(self.table, scroll_visible=False)
        self.field.display = False
        self._try_out(None)

    def on_input_changed(self, event: TextField.Changed) -> None:
        if self.editing:
            self._place_field()
            if event.value != self.field.completion.current:
                self.field.completion = Completion(event.value, self.completions(event.value))
            self._try_out(event.value)
            self.refresh_bindings()

    def on_resize(self) -> None:
        if self.editing:
            self.call_after_refresh(self._place_field)

    def _try_out(self, text: str | None) -> None:
        try:
            self.try_out(text)
            self._refusal = ""
        except InputError as error:
            self._refusal = str(error)
        self.explain()

    def _place_field(self) -> None:
        """Over the cell. It widens in steps, since each change of size lays the screen out anew."""
        cell, room = self.table.cursor_region, self.table.size.width - 1
        needed = cell_len(self.field.value) + 1
        width = min(cell.width + 1 if needed <= cell.width + 1 else -(-needed // 8) * 8, room)
        self.field.styles.width = width
        self.field.styles.offset = (max(min(cell.x, room + 1 - width), 0), cell.y)
