"""A problem that is being edited, and may be unfinished."""

import copy
import json
from collections import deque
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from structtui.errors import Fault, InputError, KeyPath, printable
from structtui.problem.editing.cells import cell_value
from structtui.problem.editing.defaults_page import DefaultsPage
from structtui.problem.editing.documents import Document, with_value
from structtui.problem.editing.named_pages import NamedPage, VariablesPage
from structtui.problem.editing.pages import Cell, ObjectivePage, Page, about_page
from structtui.problem.editing.table_pages import TablePage
from structtui.problem.editing.wording import in_editor_words
from structtui.problem.examples import find_problem, is_example
from structtui.problem.files.agreement import check_agreement
from structtui.problem.files.decoding import decode
from structtui.problem.files.grids import copied_text
from structtui.problem.files.places import Places
from structtui.problem.files.rewriting import rewritten
from structtui.problem.files.saving import digest_of
from structtui.problem.files.sheets import parse_pasted
from structtui.problem.files.source import Source, read_source
from structtui.problem.files.storage import Storage
from structtui.problem.files.syntax import parse_toml, to_plain_data
from structtui.problem.findings import Findings
from structtui.problem.kinds import KINDS, structure_kind
from structtui.problem.problem import Problem
from structtui.problem.validate import check_document

_UNDO_STEPS = 500


class Checked(NamedTuple):
    problem: Problem | None
    errors: tuple[Fault, ...]
    warnings: tuple[Fault, ...]


class Draft:
    """Every edit replaces `document` and leaves the old one as it was, for undo and for threads.

    An edit raises InputError only for what cannot be kept, such as a name that is taken.
    """

    def __init__(self, document: Document, name: str = "problem") -> None:
        self.document: Document = to_plain_data(document)
        self.name = name
        self._storage = Storage()
        self._saved = self.document, ""
        """The document and the text that are on disk."""
        self._past: deque[Document] = deque(maxlen=_UNDO_STEPS)
        self._future: deque[Document] = deque()
        self._pages: dict[str, Page] = {}
        self._checked: tuple[Document, Checked] | None = None

    @classmethod
    def open(cls, source: str | Path) -> "Draft":
        """A path or an example's name. The file has to be TOML, but need not be a problem yet."""
        file = find_problem(source).absolute()
        draft = cls({}, file.stem)
        draft._read(file)
        draft._past.clear()
        return draft

    @property
    def file(self) -> Path | None:
        """Where it is saved. An example is never saved over."""
        file = self._storage.file
        return None if file and is_example(file) else file

    @property
    def origin(self) -> Path | None:
        """The file that it was read from, which may be an example."""
        return self._storage.file

    @property
    def kind(self) -> str | None:
        return structure_kind(self.document)

    @property
    def modified(self) -> bool:
        return (self.document, self._storage.text) != self._saved

    @property
    def pages(self) -> dict[str, Page]:
        if not self._pages or self._pages["about"].document is not self.document:
            self._pages = {page.name: page for page in _pages(self.document)}
        return self._pages

    def check(self) -> Checked:
        document, checked = self.document, self._checked
        if checked is None or checked[0] is not document:
            checked = self._checked = document, self._check(document)
        return checked[1]

    def _check(self, document: Document) -> Checked:
        source = self._with_files(document)
        warnings = [*self._storage.warnings, *source.warnings]
        findings = Findings(Places().fault, source.faults, warnings)
        tables = (self._storage.tables | source.tables).values()
        check_agreement(source.document, (table.sheet for table in tables), findings)
        try:
            problem = check_document(source.document, self.name, findings)
        except InputError as refusal:
            return Checked(None, refusal.faults, refusal.warnings)
        sources = (*self._storage.digests, *source.digests)
        problem = replace(problem, file=self._storage.file, sources=sources)
        return Checked(problem, (), problem.warnings)

    def _with_files(self, document: Document) -> Source:
        source = Source(document, folder=self._storage.folder)
        source.read_tables()
        source.read_catalogues()
        return source

    def locate(self, fault: Fault) -> Cell | None:
        found = (page.locate(fault.path) for page in self.pages.values())
        return next(filter(None, found), None)

    def described(self, fault: Fault) -> str:
        """With its place and its cause in the terms of the pages: `Members 3, to: ...`."""
        cell, place = self.locate(fault), fault.place
        if cell:
            page = self.pages[cell.page]
            place = page.title
            if cell.row is not None and cell.row < len(page) and page.name != "objective":
                column = cell.column if cell.column not in ("formula", "value", "name") else None
                place = ", ".join(filter(None, [f"{place} {page.key(cell.row)}", column]))
        if fault.file and fault.line:  # It lies in a file that the problem names.
            place = replace(fault, path=()).place
        return ": ".join(filter(None, [printable(place), in_editor_words(fault.cause)]))

    def set_cell(self, page: str, row: int, column: str, text: str) -> None:
        self.set_cells(page, column, {row: text})

    def set_cells(self, page: str, column: str, texts: Mapping[int, str]) -> None:
        """By row. It is one step to undo, and if any is refused, none is made."""
        view = self.pages[page]
        values = {
            row: cell_value(text, view.field(row, column))
            for row, text in texts.items()
            if text != view.cell(row, column)
        }
        if values:
            self._become(view.with_cells(column, values))

    def rename(self, page: str, row: int, column: str, text: str) -> None:
        """Like `set_cell`, but a group or a case is renamed on every row that has it."""
        view = self.pages[page]
        self._become(view.renamed(row, column, cell_value(text, view.field(row, column))))

    def preview(self, page: str, column: str, texts: Mapping[int, str]) -> "Draft":
        """A copy with this edit made, to check while the user is still typing."""
        trial = copy.copy(self)
        trial._past, trial._future = deque(), deque()
        trial.set_cells(page, column, texts)
        return trial

    def set_value(self, path: KeyPath, value: Any) -> None:
        """For keys that no page shows. None removes the key."""
        self._become(with_value(self.document, path, to_plain_data(value)))

    def set_document(self, document: Document) -> None:
        """Takes another problem whole, such as that of a run."""
        self._become(to_plain_data(document))

    def insert(self, page: str, row: int) -> None:
        self._become(self.pages[page].with_copies(row, [None]))

    def duplicate(self, page: str, rows: Iterable[int]) -> None:
        """The copies follow the last of the rows."""
        if chosen := sorted(rows):
            self._become(self.pages[page].with_copies(chosen[-1] + 1, chosen))

    def delete(self, page: str, rows: Iterable[int]) -> None:
        self._become(self.pages[page].without(set(rows)))

    def copy(self, page: str, rows: Iterable[int]) -> str:
        """The rows under a header, as a spreadsheet takes them."""
        view = self.pages[page]
        columns = view.used_columns
        return copied_text([columns, *([view.cell(row, c) for c in columns] for row in rows)])

    def paste(self, page: str, row: int, column: str, text: str) -> int:
        """Writes over the cells from this one on, adding rows as needed. Returns how many rows."""
        view = self.pages[page]
        names = view.pasted_columns if column in view.pasted_columns else list(view.fields)
        block = parse_pasted(text, view.fields, names[names.index(column) :])
        if view.fixed and row + len(block) > len(view):
            raise InputError(f"there is no room for {len(block)} rows here")
        for place, cells in enumerate(block, row):
            for name, value in cells.items():
                field = view.field(min(place, len(view) - 1), name)
                cells[name] = cell_value(value, field) if isinstance(value, str) else value
        self._become(view.with_block(min(row, len(view)), block))
        return len(block)

    def undo(self) -> bool:
        return self._travel(self._past, self._future)

    def redo(self) -> bool:
        return self._travel(self._future, self._past)

    def _travel(self, ahead: deque[Document], behind: deque[Document]) -> bool:
        if possible := bool(ahead):
            behind.append(self.document)
            self.document = ahead.pop()
        return possible

    def _become(self, document: Document) -> None:
        if document != self.document:
            self._past.append(self.document)
            self._future.clear()
            self.document = document

    def text(self) -> str:
        """The problem file, with every table written in."""
        return rewritten(self._storage.text, self.document)

    def set_text(self, text: str) -> None:
        """Takes what the user has made of `text()` in another editor, comments and all."""
        data, mended = parse_toml(decode(text.encode(errors="replace")).text)
        self._become(to_plain_data(data))
        self._storage = replace(self._storage, text=mended)

    def save(self, path: str | Path | None = None, overwrite: bool = False) -> list[str]:
        """Returns notes for the user. Raises Conflict before overwriting what it has not read."""
        file = self.file if path is None else Path(path).expanduser().absolute()
        if file is None:
            raise InputError("the problem has no file yet; give it a name")
        document = self.document
        if file.parent != self._storage.folder:
            document = self._with_files(document).document
        self._storage, notes = self._storage.save(document, file, overwrite)
        self._become(document)
        self.name = file.stem
        self._mark_saved()
        return notes

    def changed_outside(self) -> bool:
        digests = self._storage.digests.items()
        return any(digest_of(file) not in (None, known) for file, known in digests)

    def reload(self) -> None:
        """Reads the files again. It can be undone."""
        if self._storage.file:
            self._read(self._storage.file)

    def _read(self, file: Path) -> None:
        source = read_source(file)
        source.read_tables()
        self._become(source.document)
        self._storage = Storage.of(source)
        self._mark_saved()

    def _mark_saved(self) -> None:
        self._saved, self._checked = (self.document, self._storage.text), None

    def recovery_text(self) -> str:
        """All that `recover` needs to bring back edits that were never saved."""
        storage = self._storage
        return json.dumps(
            {
                "name": self.name,
                "file": storage.file and str(storage.file),
                "text": storage.text,
                "digests": {str(file): known for file, known in storage.digests.items()},
                "document": self.document,
            }
        )

    @classmethod
    def recover(cls, text: str) -> "Draft":
        """Undo leads back to the saved file, and saving still notices if that has changed since."""
        try:
            kept = json.loads(text)
            draft = cls({}, str(kept["name"]))
            file = Path(kept["file"]) if kept["file"] else None
            digests = {Path(path): str(known) for path, known in kept["digests"].items()}
            document, layout = to_plain_data(dict(kept["document"])), parse_toml(kept["text"])[1]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError, InputError):
            raise InputError("the unsaved edits are damaged and cannot be recovered") from None
        if file:
            with suppress(InputError):
                draft._read(file)
        digests = draft._storage.digests | digests
        draft._storage = replace(draft._storage, file=file, text=layout, digests=digests)
        draft.document = document
        draft._past = deque(filter(None, [draft._saved[0]]), _UNDO_STEPS)
        return draft


def _pages(document: Document) -> list[Page]:
    pages: list[Page] = [VariablesPage(document, ("variables",))]
    if kind := structure_kind(document):
        pages += [TablePage(document, kind, name) for name in KINDS[kind].tables]
        pages += [NamedPage(document, (kind, "combinations")), DefaultsPage(document, kind)]
    pages += [NamedPage(document, (name,)) for name in ("parameters", "definitions")]
    pages += [ObjectivePage(document), NamedPage(document, ("constraints",)), about_page(document)]
    return pages
