"""The files behind a problem that is being edited: what they held, and writing them back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from structtui.errors import Fault, KeyPath
from structtui.problem.editing.documents import Document, rows_at, value_at, with_value
from structtui.problem.files.decoding import encode
from structtui.problem.files.rewriting import rewritten
from structtui.problem.files.saving import save_files, table_bytes
from structtui.problem.files.source import OutsideTable, Source, digest
from structtui.problem.kinds import KINDS


@dataclass(frozen=True)
class Storage:
    file: Path | None = None
    text: str = ""
    encoding: str = "utf-8"
    newline: str = "\n"
    tables: dict[KeyPath, OutsideTable] = field(default_factory=dict)
    digests: dict[Path, str] = field(default_factory=dict)
    """Of each file, as it was when read or last saved."""
    warnings: Sequence[Fault] = ()

    @classmethod
    def of(cls, source: Source) -> "Storage":
        return cls(source.file, *source.decoded, source.tables, source.digests, source.warnings)

    @property
    def folder(self) -> Path:
        """Where the paths in the problem start from."""
        return self.file.parent if self.file else Path.cwd()

    def save(self, document: Document, file: Path, overwrite: bool) -> tuple["Storage", list[str]]:
        """The new state of the files, and what the user should know about it."""
        in_place = file == self.file
        contents: dict[Path, bytes] = {}
        tables, notes = {}, []
        for key, table in self.tables.items():
            rows = rows_at(document, key)
            if value_at(document, key) != rows:
                continue
            edited = rows != table.sheet.rows
            # Writing a workbook would lose its formulas, and a copy must not change the original's.
            if not in_place or (edited and not table.sheet.separator):
                notes.append(
                    f"the {key[-1]} are now in {file.name}; {table.file.name} is unchanged"
                )
                continue
            if edited:
                fields = KINDS[str(key[0])].tables[str(key[1])]
                contents[table.file] = table_bytes(rows, table.sheet, fields)
            tables[key] = table._replace(sheet=replace(table.sheet, rows=rows))
            document = with_value(document, key, table.reference)
        text = rewritten(self.text, document)
        contents[file] = encode(text.replace("\n", self.newline), self.encoding)
        save_files(contents, self.digests if in_place else {}, overwrite)
        kept = {table.file: self.digests[table.file] for table in tables.values()}
        digests = kept | {path: digest(content) for path, content in contents.items()}
        return replace(self, file=file, text=text, tables=tables, digests=digests), notes
