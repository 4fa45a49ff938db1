"""How pane 1 shows one page of the draft: its cells, its faults and the words beneath it."""

from functools import cached_property

from rich.text import Text
from textual.content import Content

from structtui.errors import InputError
from structtui.problem.editing.pages import Cell as Place
from structtui.problem.problem import Design
from structtui.reports.text import counted, number
from structtui.tui.look import ACCENT, BAD, CHANGED, MUTED, WARN
from structtui.tui.state.bench import Bench
from structtui.tui.state.examination import Examination, Remark
from structtui.tui.widgets.table import Cell, Column, Row

NOW = "now"
"""The column of the design on show. It is no part of the problem."""

_PURPOSES = {
    "variables": "Variables are what the method may change.",
    "nodes": "Nodes are the joints; fix holds them as supports.",
    "members": "A member joins two nodes, and its size is a variable.",
    "elements": "An element is a triangle of three nodes.",
    "loads": "Loads act at nodes; down is negative.",
    "member_loads": "These loads act along a member.",
    "combinations": "With combinations, limits apply to them and not to the cases.",
    "parameters": "Parameters are named constants, which a sweep can vary.",
    "definitions": "Definitions are named formulas, for use in others.",
    "constraints": "Constraints are comparisons that must hold.",
}
_LONG_CELL = 16


class Sheet:
    """It is made afresh for each change, and works out only what is asked of it."""

    def __init__(self, bench: Bench, page: str, all_columns: bool = False) -> None:
        self.bench = bench
        self.all_columns = all_columns
        pages = bench.editing.draft.pages
        self.page = pages.get(page, pages["variables"])
        self.remarks = bench.editing.examination.remarks
        self.count = len(self.page) + (not self.page.fixed)
        self.names = list(self.page.fields if all_columns else self.page.used_columns)
        if self.page.name == "variables" and bench.following.run:
            self.names.insert(4, NOW)

    @property
    def columns(self) -> list[Column]:
        fields = self.page.fields
        return [Column(name, name == NOW or fields[name].kind == "number") for name in self.names]

    @property
    def first_to_fill(self) -> int:
        fields = [self.page.fields[name] for name in self.names if name != NOW]
        return next((n for n, f in enumerate(fields) if f.required and f.kind != "id"), 0)

    def tabs(self) -> list[str]:
        faulty = {remark.cell.page for remark in self.remarks if remark.cell and remark.is_error}
        pages = self.bench.editing.draft.pages.values()
        return [page.title + "!" * (page.name in faulty) for page in pages]

    def row(self, row: int) -> Row:
        if row >= len(self.page):
            return [("+ add", MUTED)]
        return [self._cell(row, name) for name in self.names]

    def typed_text(self, row: int, column: str) -> str | None:
        if row >= len(self.page):
            return None
        if column == NOW:
            name = self.page.key(row)
            return self.bench.values.get(name, number(self._design.get(name, "")))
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
        if self.remarks:
            return self._told(self.remarks[0], here=False)
        document = self.page.document
        about = ". ".join(str(document[key]) for key in ("title", "notes") if document.get(key))
        return Text(" ".join(about[:400].split()), MUTED)

    def explanation(self, row: int, column: str) -> Text:
        if remark := self._remarks.get(Place(self.page.name, row, column)):
            return self._told(remark, here=True)
        at_rest = (row, column) == (0, "name") and self.page.name == "variables" and len(self.page)
        if at_rest and not self.bench.editing.trial and (overview := self.overview()):
            return overview
        lines = [self._meaning(row, column)]
        if remark := self._remarks.get(Place(self.page.name, row, None)):
            lines.append(self._told(remark, here=True))
        elif self.remarks:
            lines.append(self._told(self.remarks[0], here=False))
        return Text("\n").join(lines)

    def _meaning(self, row: int, column: str) -> Text:
        if row >= len(self.page):
            purpose = _PURPOSES.get(self.page.name, "")
            return Text(f"{purpose} Add one, or paste rows here.", MUTED)
        if column == NOW:
            return Text("The design on show. Change it, and r goes on from there.", MUTED)
        field = self.page.field(row, column)
        choices = f": {', '.join(field.choices)}" if field.kind == "choice" else ""
        if len(text := self.page.cell(row, column)) > _LONG_CELL and not self.bench.editing.trial:
            return Text(" ".join(text[:400].split()))
        return Text(field.meaning + (choices if field.choices[:1] != ("minimize",) else ""), MUTED)

    def _told(self, remark: Remark, here: bool) -> Text:
        words = remark.fault.cause
        if not here:
            words = f"{self._whereabouts(remark)}: {words}"
        return Text(words, BAD if remark.is_error else WARN)

    def _whereabouts(self, remark: Remark) -> str:
        cell = remark.cell
        page = self.bench.editing.draft.pages.get(cell.page) if cell else None
        if cell is None or page is None:
            return remark.fault.place or "Problem"
        if cell.row is None or cell.row >= len(page) or page.name == "objective":
            return page.title
        column = cell.column if cell.column not in ("formula", "value", "name") else None
        return ", ".join(filter(None, [f"{page.title} {page.key(cell.row)}", column]))

    def _cell(self, row: int, column: str) -> Cell:
        if column == NOW:
            name = self.page.key(row)
            if name in self.bench.values:
                return f"*{self.bench.values[name]}", CHANGED
            return number(self._design.get(name)), ACCENT
        text = self.page.cell(row, column)
        remark = self._remarks.get(Place(self.page.name, row, column))
        if column == self.names[0]:
            remark = remark or self._remarks.get(Place(self.page.name, row, None))
        if remark:
            return text or "?", f"underline {BAD if remark.is_error else WARN}"
        if not text:
            return self.page.fallback(row, column) or "·", MUTED
        return text

    @cached_property
    def _remarks(self) -> dict[Place, Remark]:
        return {remark.cell: remark for remark in reversed(self.remarks) if remark.cell}

    @cached_property
    def _design(self) -> Design:
        run, record = self.bench.following.run, self.bench.following.record
        return run.design(record) if run and record else {}


def start_summary(examination: Examination) -> Content:
    """The start design's objective and feasibility, or what stands in their way."""
    if errors := examination.errors:
        return Content.styled(counted(len(errors), "error"), "bold $error")
    start = examination.start
    if start is None:
        return Content.styled("start not analysed", "dim ansi_default")
    state = "feasible" if start.feasible else f"infeasible by {number(start.max_violation, 3)}"
    return Content.assemble(
        (f"start {number(start.objective)}, ", "ansi_default"),
        (state, "$success" if start.feasible else "$warning"),
    )
