"""Pane 3: the chosen method's settings."""

from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType

from structtui.methods.settings import Setting, Value
from structtui.reports.text import number
from structtui.tui.look import CHANGED, MUTED
from structtui.tui.state.bench import Bench
from structtui.tui.state.tuning import parsed
from structtui.tui.typeahead import flow
from structtui.tui.widgets.editing_pane import EditingPane
from structtui.tui.widgets.table import Column, Row, Table

_COLUMNS = (Column(""), Column(""), Column(""))
_VALUE_COLUMN = 1


class SettingsPane(EditingPane):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "enter,space",
            "edit",
            "change",
            priority=True,
            tooltip="Edit the setting, or take its next choice",
        ),
        Binding("d,delete,backspace", "reset", "reset", tooltip="Reset the setting"),
        Binding("D", "reset_all", "reset all", tooltip="Reset every setting of the method"),
        Binding("y", "make_default", "make default", tooltip="Save these as your own defaults"),
        Binding("Y", "forget_defaults", show=False, tooltip="Forget your own defaults"),
        Binding(
            "f", "put_in_file", show=False, tooltip="Write the method and these into the problem"
        ),
    ]

    def __init__(self, bench: Bench) -> None:
        super().__init__(3, "Settings", Table(), id="settings")
        self.bench = bench
        self.tuning = bench.tuning

    @property
    def _setting(self) -> Setting:
        return self.tuning.method.settings[self.table.cursor]

    def show(self) -> None:
        self.table.show(_COLUMNS, len(self.tuning.method.settings), self._row)
        changes = len(self.tuning.changes)
        self.show_tabs([f"Settings, {changes} changed" if changes else "Settings"], 0)
        self.note.display = self.active
        self.explain()

    def _row(self, row: int) -> Row:
        setting = self.tuning.method.settings[row]
        value = self.tuning.settings[setting.name]
        if setting.name in self.tuning.changes:
            was = _written(self.tuning.usual[setting.name])
            return setting.name, (_written(value), CHANGED), (f"* was {was}", CHANGED)
        unusual = f"default {_written(setting.default)}" if value != setting.default else ""
        return setting.name, _written(value), (unusual, MUTED)

    def explanation(self) -> Text:
        setting = self._setting
        default = _written(setting.default)
        return Text(f"{setting.meaning}. Range: {setting.allowed}. Default: {default}.", MUTED)

    def typed_text(self) -> str:
        self.table.move_to(self.table.cursor, _VALUE_COLUMN)
        return _written(self.tuning.settings[self._setting.name])

    def edit_next(self, rows: int, columns: int) -> None:
        super().edit_next(rows + columns, 0)

    def try_out(self, text: str | None) -> None:
        if text:
            parsed(self._setting, text)

    def accept(self, text: str) -> None:
        self.tuning.set(self._setting, text)
        self.bench.changed()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not self.editing

    def on_table_moved(self) -> None:
        self.explain()

    def action_edit(self) -> None:
        if choices := self._setting.choices:
            self.accept(choices[(choices.index(self.typed_text()) + 1) % len(choices)])
        else:
            self.begin_editing()

    def action_reset(self) -> None:
        self.accept("")

    def action_reset_all(self) -> None:
        self.tuning.reset()
        self.bench.changed()

    @flow
    async def action_make_default(self) -> None:
        await self.bench.save_defaults(self.tuning.unusual())
        self.notify(f"These are now your defaults for {self.tuning.method.name}; Y forgets them.")
        self.action_reset_all()

    @flow
    async def action_forget_defaults(self) -> None:
        await self.bench.save_defaults({})
        self.notify(f"{self.tuning.method.name} has its own defaults again.")

    def action_put_in_file(self) -> None:
        solver = {"method": self.tuning.name, **self.tuning.unusual()}
        self.bench.editing.draft.set_value(("solver",), solver)
        self.notify("The method and its settings are now part of the problem; w saves it.")
        self.bench.changed()


def _written(value: Value) -> str:
    return number(value, 12)
