"""How pane 1 shows one page of the draft: its cells, its faults and the words beneath it."""

from functools import cached_property

from rich.text import Text
from textual.content import Content

from structtui.errors import InputError
from structtui.formatting import counted, number
from structtui.problem.editing.pages import Cell as Place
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


class PageView:
    """One page as shown. It is made afresh for each change, and works out only what is asked."""

    def __init__(self, workspace: Workspace, page: str, all_columns: bool = False) -> None:
        self.workspace = workspace
        self.all_columns = all_columns
        pages = workspace.editing.draft.pages
        self.page = pages.get(page, pages["variables"])
        self.diagnostics = workspace.editing.check.diagnostics
        self.count = len(self.page) + (not self.page.fixed)
        self.names = list(self.page.offered_columns if all_columns else self.page.used_columns)
        if self.page.name == "variables" and workspace.selection.run:
            self.names.insert(4, NOW)

    @property
    def columns(self) -> list[TableColumn]:
        fields = self.page.fields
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

    def row(self, row: int) -> Row:
        if row >= len(self.page):
            return [("+ add", MUTED)]
        return [self._cell(row, name) for name in self.names]

    def typed_text(self, row: int, column: str) -> str | None:
        if row >= len(self.page):
            return None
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

    def explanation(self, row: int, column: str) -> Text:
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
        return Text(field.meaning + (choices if field.choices[:1] != ("minimize",) else ""), MUTED)

    def _message(self, diagnostic: Diagnostic, here: bool) -> Text:
        words = diagnostic.fault.cause
        if not here:
            words = f"{self._location(diagnostic)}: {words}"
        return Text(words, BAD if diagnostic.is_error else WARN)

    def _location(self, diagnostic: Diagnostic) -> str:
        cell = diagnostic.cell
        page = self.workspace.editing.draft.pages.get(cell.page) if cell else None
        if cell is None or page is None:
            return diagnostic.fault.place or "Problem"
        if cell.row is None or cell.row >= len(page) or page.name == "objective":
            return page.title
        column = cell.column if cell.column not in ("formula", "value", "name") else None
        return ", ".join(filter(None, [f"{page.title} {page.key(cell.row)}", column]))

    def _cell(self, row: int, column: str) -> Cell:
        if column == NOW:
            name = self.page.key(row)
            if name in self.workspace.values:
                return f"*{self.workspace.values[name]}", CHANGED
            return number(self._design.get(name)), ACCENT
        text = self.page.cell(row, column)
        diagnostic = self._diagnostics.get(Place(self.page.name, row, column))
        if column == self.names[0]:
            diagnostic = diagnostic or self._diagnostics.get(Place(self.page.name, row, None))
        if diagnostic:
            return text or "?", f"underline {BAD if diagnostic.is_error else WARN}"
        if not text:
            return self.page.fallback(row, column) or "·", MUTED
        return text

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


def start_summary(check: DraftCheck) -> Content:
    """The start design's objective and feasibility, or what stands in their way."""
    if errors := check.errors:
        return Content.styled(counted(len(errors), "error"), "bold $error")
    start = check.start
    if start is None:
        return Content.styled("start not analysed", "dim ansi_default")
    state = "feasible" if start.feasible else f"infeasible by {number(start.max_violation, 3)}"
    return Content.assemble(
        (f"start {number(start.objective)}, ", "ansi_default"),
        (state, "$success" if start.feasible else "$warning"),
    )
