"""Read a problem file, and the table files that it names, into one document."""

import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from structtui.errors import Fault, InputError, KeyPath, printable
from structtui.problem.editing.documents import Document, rows_at, table_at, value_at, with_value
from structtui.problem.fields import Fields
from structtui.problem.files.decoding import Decoded, decode, read_bytes
from structtui.problem.files.places import Places, TableFile
from structtui.problem.files.sheets import Sheet, read_sheet
from structtui.problem.files.syntax import parse_toml, to_plain_data
from structtui.problem.findings import nearest, shown
from structtui.problem.kinds import KINDS, structure_kind
from structtui.problem.schema import CATALOGUE

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_NO_TEXT = Decoded("", "utf-8", "\n")


class OutsideTable(NamedTuple):
    reference: str
    """As the problem file has it."""
    file: Path
    sheet: Sheet


@dataclass
class Source:
    """A table that cannot be read stays in the document as its path, and has a fault here."""

    document: Document
    folder: Path
    file: Path | None = None
    decoded: Decoded = _NO_TEXT
    tables: dict[KeyPath, OutsideTable] = field(default_factory=dict)
    digests: dict[Path, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    @property
    def places(self) -> Places:
        files = {key: TableFile(str(t.file), t.sheet.lines) for key, t in self.tables.items()}
        return Places(str(self.file or ""), self.decoded.text, files)

    @property
    def warnings(self) -> list[Fault]:
        in_tables = (warning for table in self.tables.values() for warning in table.sheet.warnings)
        return [*self.decoded.doubts(str(self.file)), *in_tables]

    def read_tables(self) -> None:
        """Puts the rows of each table file into the document, in place of its path."""
        if kind := structure_kind(self.document):
            for table, fields in KINDS[kind].tables.items():
                if isinstance(reference := self.document[kind].get(table), str):
                    self._read((kind, table), reference, fields)

    def read_catalogues(self) -> None:
        """Puts each catalogue that `sections` names by its path under `catalogues`."""
        kind = structure_kind(self.document)
        if not kind or "catalogues" not in KINDS[kind].options:
            return
        path = (kind, "catalogues")
        if not isinstance(value_at(self.document, path), dict | None):
            return
        rows = [table_at(self.document, (kind,)), *rows_at(self.document, (kind, "members"))]
        cells = [row["sections"] for row in rows if "sections" in row]
        items = (item for cell in cells for item in (cell if isinstance(cell, list) else [cell]))
        words = dict.fromkeys(str(item).strip() for item in items)
        files = {word: word for word in words if is_table_file(word)}
        for name, reference in (files | table_at(self.document, path)).items():
            if isinstance(reference, str):
                self._read((*path, name), reference, CATALOGUE)

    def _read(self, key: KeyPath, reference: str, fields: Fields) -> None:
        name, sheet_name = reference.strip().replace("\\", "/"), ""
        if ".xlsx#" in name.lower():
            name, _, sheet_name = name.rpartition("#")
        file = self.folder / name
        try:
            if any(c in reference for c in "\b\t\n\f\r"):
                hint = "write / in paths, since \\ starts an escape"
                raise InputError(f"{shown(printable(reference))} has a control code in it; {hint}")
            _require_file(file, name)
        except InputError as error:
            self.faults.append(self.places.fault(key, str(error)))
            return
        try:
            content = read_bytes(file)
            self.digests[file] = digest(content)
            sheet = read_sheet(content, fields, sheet_name, str(key[-1]), str(file))
        except InputError as error:
            self.faults += (replace(fault, file=str(file), path=key) for fault in error.faults)
        else:
            self.tables[key] = OutsideTable(reference, file, sheet)
            self.document = with_value(self.document, key, sheet.rows)


def read_source(file: Path) -> Source:
    """The problem file alone. Raises InputError if it is not TOML."""
    try:
        content = read_bytes(file)
        if content.startswith(b"PK\x03\x04"):
            raise InputError("this is a workbook or an archive; a problem file is TOML text")
        decoded = decode(content)
        data, text = parse_toml(decoded.text)
        document = to_plain_data(data)
    except InputError as error:
        raise InputError(*(replace(fault, file=str(file)) for fault in error.faults)) from None
    digests = {file: digest(content)}
    return Source(document, file.parent, file, decoded._replace(text=text), digests=digests)


def _require_file(file: Path, name: str) -> None:
    """Only a regular file will do: a pipe or a device might never answer."""
    try:
        if not file.is_file():
            others = (str(Path(name).parent / other.name) for other in file.parent.glob("*.*"))
            hint = nearest(name, list(filter(is_table_file, others)))
            raise InputError(f"there is no file {shown(name)}{hint}")
    except InputError:
        raise
    except (OSError, ValueError):
        raise InputError(f"{shown(name)} is not a path that can be read") from None


def is_table_file(word: str) -> bool:
    return word.strip().lower().endswith(_TABLE_SUFFIXES) or ".xlsx#" in word.lower()


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
