"""Pane 3: the chosen method's settings."""

from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType

from structtui.formatting import number
from structtui.methods.settings import Setting, Value
from structtui.tui.state.method_settings import parsed
from structtui.tui.state.workspace import Workspace
from structtui.tui.theme import CHANGED, MUTED
from structtui.tui.typeahead import flow
from structtui.tui.widgets.editing_pane import EditingPane
from structtui.tui.widgets.table import Row, TableColumn, TableView

_COLUMNS = (TableColumn(""), TableColumn(""), TableColumn(""))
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

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(3, "Settings", TableView(), id="settings")
        self.workspace = workspace
        self.solver = workspace.solver

    @property
    def _setting(self) -> Setting:
        return self.solver.method.settings[self.table.cursor]

    def show(self) -> None:
        self.table.show(_COLUMNS, len(self.solver.method.settings), self._row)
        changes = len(self.solver.changes)
        self.show_tabs([f"Settings, {changes} changed" if changes else "Settings"], 0)
        self.note.display = self.active
        self.explain()

    def _row(self, row: int) -> Row:
        setting = self.solver.method.settings[row]
        value = self.solver.settings[setting.name]
        if setting.name in self.solver.changes:
            was = _written(self.solver.usual[setting.name])
            return setting.name, (_written(value), CHANGED), (f"* was {was}", CHANGED)
        unusual = f"default {_written(setting.default)}" if value != setting.default else ""
        return setting.name, _written(value), (unusual, MUTED)

    def explanation(self) -> Text:
        setting = self._setting
        default = _written(setting.default)
        return Text(f"{setting.meaning}. Range: {setting.allowed}. Default: {default}.", MUTED)

    def typed_text(self) -> str:
        self.table.move_to(self.table.cursor, _VALUE_COLUMN)
        return _written(self.solver.settings[self._setting.name])

    def edit_next(self, rows: int, columns: int) -> None:
        super().edit_next(rows + columns, 0)

    def try_out(self, text: str | None) -> None:
        if text:
            parsed(self._setting, text)

    def accept(self, text: str) -> None:
        self.solver.set(self._setting, text)
        self.workspace.changed()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not self.editing

    def on_table_view_moved(self) -> None:
        self.explain()

    def action_edit(self) -> None:
        if choices := self._setting.choices:
            self.accept(choices[(choices.index(self.typed_text()) + 1) % len(choices)])
        else:
            self.begin_editing()

    def action_reset(self) -> None:
        self.accept("")

    def action_reset_all(self) -> None:
        self.solver.reset()
        self.workspace.changed()

    @flow
    async def action_make_default(self) -> None:
        await self.workspace.save_defaults(self.solver.unusual())
        self.notify(f"These are now your defaults for {self.solver.method.name}; Y forgets them.")
        self.action_reset_all()

    @flow
    async def action_forget_defaults(self) -> None:
        await self.workspace.save_defaults({})
        self.notify(f"{self.solver.method.name} has its own defaults again.")

    def action_put_in_file(self) -> None:
        solver = {"method": self.solver.name, **self.solver.unusual()}
        self.workspace.editing.draft.set_value(("solver",), solver)
        self.notify("The method and its settings are now part of the problem; w saves it.")
        self.workspace.changed()


def _written(value: Value) -> str:
    return number(value, 12)
