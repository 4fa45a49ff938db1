"""Read a problem file, and the table files that it names, into one document."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from structtui.errors import Fault, InputError, KeyPath
from structtui.problem.decoding import Decoded, decode, read_bytes
from structtui.problem.findings import nearest, shown
from structtui.problem.places import Places, TableFile
from structtui.problem.schema import CATALOGUE, TABLES, Fields, structure_kind
from structtui.problem.sheets import Sheet, read_sheet
from structtui.problem.syntax import parse_toml, plain

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


class OutsideTable(NamedTuple):
    reference: str
    """As the problem file has it."""
    file: Path
    sheet: Sheet


@dataclass
class Source:
    """A table that cannot be read stays in the document as its path, and has a fault here."""

    document: dict[str, Any]
    decoded: Decoded
    file: Path | None = None
    tables: dict[KeyPath, OutsideTable] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    @property
    def places(self) -> Places:
        files = {key: TableFile(str(t.file), t.sheet.lines) for key, t in self.tables.items()}
        return Places(str(self.file or ""), self.decoded.text, files)

    @property
    def warnings(self) -> list[Fault]:
        in_tables = (warning for table in self.tables.values() for warning in table.sheet.warnings)
        return [*self.decoded.doubts(str(self.file)), *in_tables]


def read_source(file: Path) -> Source:
    """Raises InputError only if the problem file itself cannot be read."""
    try:
        content = read_bytes(file)
        if content.startswith(b"PK\x03\x04"):
            raise InputError("this is a workbook or an archive; a problem file is TOML text")
        decoded = decode(content)
        data, text = parse_toml(decoded.text)
        source = Source(plain(data), decoded._replace(text=text), file)
    except InputError as error:
        raise InputError(*(replace(fault, file=str(file)) for fault in error.faults)) from None
    read_tables(source, file.parent)
    return source


def read_tables(source: Source, folder: Path) -> None:
    """Writes the rows of each table file into the document, in place of its path."""
    for key, reference, fields in table_references(source.document):
        try:
            table = read_table(reference, folder, fields, str(key[-1]))
        except InputError as error:
            placed = (f if f.file else source.places.fault(key, f.cause) for f in error.faults)
            source.faults.extend(placed)
            rows: Any = reference
        else:
            source.tables[key], rows = table, table.sheet.rows
        holder = source.document
        for name in key[:-1]:
            holder = holder.setdefault(str(name), {})
        holder[str(key[-1])] = rows


def read_table(reference: str, folder: Path, fields: Fields, table: str) -> OutsideTable:
    name, sheet = reference.strip().replace("\\", "/"), ""
    if ".xlsx#" in name.lower():
        name, _, sheet = name.rpartition("#")
    file = folder / name
    try:
        # Only a regular file: a pipe or a device would never answer.
        if not file.is_file():
            others = [str(Path(name).with_name(other.name)) for other in file.parent.glob("*.*")]
            others = [other for other in others if is_table_file(other)]
            raise InputError(f"there is no file {shown(name)}{nearest(name, others)}")
    except (OSError, ValueError):
        raise InputError(f"{shown(name)} is not a path that can be read") from None
    return OutsideTable(reference, file, read_sheet(file, fields, sheet, table))


def is_table_file(word: str) -> bool:
    return word.strip().lower().endswith(_TABLE_SUFFIXES) or ".xlsx#" in word.lower()


def table_references(document: dict[str, Any]) -> Iterator[tuple[KeyPath, str, Fields]]:
    """Each table that the document names by its path; catalogues last, as rows name them."""
    kind = structure_kind(document)
    if kind is None:
        return
    structure = document[kind]
    for table, fields in TABLES[kind].items():
        if isinstance(structure.get(table), str):
            yield (kind, table), structure[table], fields
    catalogues = structure.get("catalogues", {})
    if kind == "frame" and isinstance(catalogues, dict):
        members = structure.get("members")
        rows = [structure, *(members if isinstance(members, list) else ())]
        words = (str(row.get("sections")).strip() for row in rows if isinstance(row, dict))
        files = {word: word for word in dict.fromkeys(words) if is_table_file(word)}
        for name, reference in (files | catalogues).items():
            if isinstance(reference, str):
                yield (kind, "catalogues", name), reference, CATALOGUE
