"""How pane 1 shows one page of the draft: its cells, its faults and the words beneath it."""

from collections.abc import Sequence
from functools import cached_property

from rich.text import Text
from textual.content import Content

from structtui.drawing.units import headed, objective_unit, units_of, with_unit
from structtui.errors import InputError
from structtui.formatting import counted, figure, number
from structtui.problem.editing.defaults_page import DefaultsPage
from structtui.problem.editing.pages import Cell as Place
from structtui.problem.editing.table_pages import TablePage
from structtui.problem.editing.wording import in_editor_words
from structtui.problem.problem import Design
from structtui.tui.state.draft_check import Diagnostic, DraftCheck
from structtui.tui.state.workspace import Workspace
from structtui.tui.theme import ACCENT, BAD, CHANGED, MUTED, WARN
from structtui.tui.widgets.table import Cell, Row, TableColumn

NOW = "now"
"""The column of the design on show. It is no part of the problem."""

_PURPOSES = {
    "variables": "Variables are what the method may change.",
    "nodes": "Nodes are the joints; fix holds them as supports.",
    "members": "A member joins two nodes, and its size is a variable.",
    "elements": "An element is a triangle of three nodes.",
    "loads": "Loads act at nodes; down is negative.",
    "member_loads": "These loads act on a member, not at a node.",
    "edge_loads": "A pressure acts on the edge between two nodes.",
    "combinations": "With combinations, limits apply to them and not to the cases.",
    "parameters": "Parameters are named constants, which a sweep can vary.",
    "definitions": "Definitions are named formulas, for use in others.",
    "constraints": "Constraints are comparisons that must hold.",
}
_LONG_CELL = 16
_AROUND_A_SUBTITLE = 4


class PageView:
    """One page as shown. It is made afresh for each change, and works out only what is asked.

    Unused columns and unset defaults are left out, unless it shows `everything`, or they have
    been `revealed`. A line is a row of the page, a heading, or the last one, which adds a row.
    """

    def __init__(
        self,
        workspace: Workspace,
        page: str,
        everything: bool = False,
        revealed: frozenset[tuple[str, str]] = frozenset(),
    ) -> None:
        self.workspace, self.everything, self.revealed = workspace, everything, revealed
        pages = workspace.editing.draft.pages
        self.page = pages.get(page, pages["variables"])
        self.diagnostics = workspace.editing.check.diagnostics
        shown = {*(self.page.offered_columns if everything else self.page.used_columns)}
        self.names = [n for n in self.page.fields if n in shown or (page, n) in revealed]
        if self.page.name == "variables" and workspace.selection.run:
            self.names.insert(4, NOW)
        self.hidden: list[int] = []
        """The rows that are out of sight."""
        self._lines: Sequence[int | str] = range(len(self.page))
        if self.page.fixed and self.page.group(0):
            self._group_rows()
        self.count = len(self._lines) + (bool(self.hidden) or not self.page.fixed)

    def _group_rows(self) -> None:
        page = self.page
        # What has been in sight stays, so that the lines hold still while a cell is emptied.
        self.revealed |= {
            (page.name, page.key(row))
            for row in range(len(page))
            if page.value(row, "value") is not None
            or (not self.workspace.editing.trial and (page.name, row, "value") in self._diagnostics)
        }
        lines: list[int | str] = []
        for row in range(len(page)):
            if not (self.everything or (page.name, page.key(row)) in self.revealed):
                self.hidden.append(row)
            else:
                lines += [row] if page.group(row) in lines else [page.group(row), row]
        self._lines = lines

    def again(self) -> "PageView":
        return PageView(self.workspace, self.page.name, self.everything, self.revealed)

    def revealing(self, cell: Place) -> "PageView":
        name = self.page.key(cell.row) if cell.row in self.hidden else cell.column
        revealed = self.revealed | {(self.page.name, name or "")}
        return PageView(self.workspace, self.page.name, self.everything, revealed)

    def page_row(self, line: int) -> int | None:
        row = self._lines[line] if line < len(self._lines) else None
        return row if isinstance(row, int) else None

    def line_of(self, row: int) -> int:
        return self._lines.index(row) if row in self._lines else 0

    def is_heading(self, line: int) -> bool:
        return line < len(self._lines) and isinstance(self._lines[line], str)

    @property
    def columns(self) -> list[TableColumn]:
        fields = self.page.fields
        if self.page.fixed and self.page.group(0):
            return [TableColumn(""), TableColumn("")]
        return [
            TableColumn(name, name == NOW or fields[name].kind == "number") for name in self.names
        ]

    @property
    def first_to_fill(self) -> int:
        fields = [self.page.fields[name] for name in self.names if name != NOW]
        return next((n for n, f in enumerate(fields) if f.required and f.kind != "id"), 0)

    def tabs(self) -> list[str]:
        faulty = {
            diagnostic.cell.page
            for diagnostic in self.diagnostics
            if diagnostic.cell and diagnostic.is_error
        }
        pages = self.workspace.editing.draft.pages.values()
        return [page.title + ("!" if page.name in faulty else "") for page in pages]

    def line(self, line: int) -> Row:
        if line >= len(self._lines):
            return [(f"+ {len(self.hidden)} unset" if self.hidden else "+ add", MUTED)]
        if isinstance(row := self._lines[line], str):
            return [(row, f"bold {ACCENT}")]
        cells = [self._cell(row, name) for name in self.names]
        return [f" {self.page.key(row)}", *cells[1:]] if self.page.group(row) else cells

    def typed_text(self, row: int, column: str) -> str | None:
        if column == NOW:
            name = self.page.key(row)
            return self.workspace.values.get(name, number(self._design.get(name, "")))
        return self.page.cell(row, column) if self.page.editable(row, column) else None

    def find(self, typed: dict[str, str]) -> int:
        wanted = typed["key"].casefold()
        keys = [self.page.key(row).casefold() for row in range(len(self.page))]
        if wanted in keys:
            return keys.index(wanted)
        for row, key in enumerate(keys):
            if wanted in key:
                return row
        raise InputError(f"there is no '{typed['key']}' in {self.page.title}")

    def overview(self) -> Text:
        """For when the cursor is elsewhere: the first fault, or else what the problem is."""
        if self.diagnostics:
            return self._message(self.diagnostics[0], here=False)
        document = self.page.document
        about = ". ".join(str(document[key]) for key in ("title", "notes") if document.get(key))
        return Text(" ".join(about[:400].split()), MUTED)

    def explanation(self, row: int | None, column: str) -> Text:
        row = len(self.page) if row is None else row
        if diagnostic := self._diagnostics.get(Place(self.page.name, row, column)):
            return self._message(diagnostic, here=True)
        at_rest = (row, column) == (0, "name") and self.page.name == "variables" and len(self.page)
        if at_rest and not self.workspace.editing.trial and (overview := self.overview()):
            return overview
        lines = [self._meaning(row, column)]
        if diagnostic := self._diagnostics.get(Place(self.page.name, row, None)):
            lines.append(self._message(diagnostic, here=True))
        elif self.diagnostics:
            lines.append(self._message(self.diagnostics[0], here=False))
        return Text("\n").join(lines)

    def _meaning(self, row: int, column: str) -> Text:
        if row >= len(self.page):
            if self.hidden:
                return Text("enter or a sets another default, and + lists them all.", MUTED)
            purpose = _PURPOSES.get(self.page.name, "")
            return Text(f"{purpose} Add one, or paste rows here.", MUTED)
        if column == NOW:
            return Text("The design on show. Change it, and r goes on from there.", MUTED)
        field = self.page.field(row, column)
        choices = f": {', '.join(field.choices)}" if field.kind == "choice" else ""
        if (
            len(text := self.page.cell(row, column)) > _LONG_CELL
            and not self.workspace.editing.trial
        ):
            return Text(" ".join(text[:400].split()))
        of_structure = isinstance(self.page, TablePage | DefaultsPage) and field.kind == "number"
        unit = units_of(self.page.document).of(field.name) if of_structure else ""
        return Text(
            headed(field.meaning, unit) + (choices if field.choices[:1] != ("minimize",) else ""),
            MUTED,
        )

    def _message(self, diagnostic: Diagnostic, here: bool) -> Text:
        fault, draft = diagnostic.fault, self.workspace.editing.draft
        words = in_editor_words(fault.cause) if here else draft.described(fault)
        return Text(words, BAD if diagnostic.is_error else WARN)

    def _cell(self, row: int, column: str) -> Cell:
        if column == NOW:
            name = self.page.key(row)
            if name in self.workspace.values:
                return f"*{self.workspace.values[name]}", CHANGED
            digits = 4 if self.workspace.editing.draft.kind else 6
            return figure(self._design.get(name), digits), ACCENT
        text = self.page.cell(row, column)
        diagnostic = self._diagnostics.get(Place(self.page.name, row, column))
        if column == self.names[0]:
            diagnostic = diagnostic or self._diagnostics.get(Place(self.page.name, row, None))
        if diagnostic:
            return text or "?", f"underline {BAD if diagnostic.is_error else WARN}"
        if not text:
            return self.page.fallback(row, column) or self._start(row, column) or "·", MUTED
        return text

    def _start(self, row: int, column: str) -> str:
        """That of a variable which states none."""
        if (self.page.name, column) != ("variables", "start"):
            return ""
        return figure(self._starts.get(self.page.key(row), ""))

    @cached_property
    def _starts(self) -> Design:
        problem = self.workspace.editing.check.problem
        return {each.name: each.shown(each.start) for each in problem.variables} if problem else {}

    @cached_property
    def _diagnostics(self) -> dict[Place, Diagnostic]:
        return {
            diagnostic.cell: diagnostic
            for diagnostic in reversed(self.diagnostics)
            if diagnostic.cell
        }

    @cached_property
    def _design(self) -> Design:
        run, record = self.workspace.selection.run, self.workspace.selection.record
        return run.design(record) if run and record else {}


def start_summary(check: DraftCheck, width: int) -> Content:
    """The start design's objective and feasibility, or what stands in their way."""
    if errors := check.errors:
        return Content.styled(counted(len(errors), "error"), "bold $error")
    start = check.start
    if start is None:
        return Content.styled("start not analysed", "dim ansi_default")
    unit = objective_unit(check.document)
    state = "feasible" if start.feasible else f"infeasible by {number(start.max_violation, 3)}"
    words = f"start {with_unit(start.objective, unit, 4 if unit else 6)}, "
    if len(words + state) > width - _AROUND_A_SUBTITLE:
        state = state.partition(" ")[0]
    return Content.assemble(
        (words if len(words + state) <= width - _AROUND_A_SUBTITLE else "start ", "ansi_default"),
        (state, "$success" if start.feasible else "$warning"),
    )
