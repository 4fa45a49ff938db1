"""What the tables of one problem must agree on: their units, and the spelling of names."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from structtui.errors import KeyPath
from structtui.problem.editing.documents import Document, rows_at, table_at
from structtui.problem.files.sheets import Sheet
from structtui.problem.files.units import disagreements
from structtui.problem.findings import Findings, shown
from structtui.problem.kinds import KINDS, structure_kind

_UNSEEN = re.compile(r"[\s_\u00ad\u200b-\u200f]+|[.,;:]\s*$")


def check_agreement(document: Document, sheets: Iterable[Sheet], findings: Findings) -> None:
    """It is for files and edits. A recorded problem has to open as it is."""
    if not (kind := structure_kind(document)):
        return
    labels = [label for sheet in sheets for label in sheet.labels]
    findings.add_placed(disagreements(labels, table_at(document, (kind, "units"))))
    combinations = table_at(document, (kind, "combinations"))
    combined = {case for name in combinations for case in table_at(combinations, (name,))}
    for path, first, second in _near_spellings(document, kind, "case", "self_weight"):
        if not {first, second} <= combined:
            cause = f"load cases {shown(first)} and {shown(second)} differ only in spelling"
            findings.error(path, f"{cause}; write one case alike on every row, or name two apart")
    for path, first, second in _near_spellings(document, kind, "group"):
        findings.warn(path, f"{shown(first)} and {shown(second)} are two groups, with two sizes")


def _near_spellings(
    document: Document, kind: str, column: str, *keys: str
) -> Iterator[tuple[KeyPath, str, str]]:
    """Where each name first stands that is an earlier one but for letter case and spaces."""
    places: dict[str, KeyPath] = {}
    for table in (table for table, fields in KINDS[kind].tables.items() if column in fields):
        for row, cells in enumerate(rows_at(document, (kind, table))):
            if isinstance(name := cells.get(column), str) and name not in places:
                places[name] = (kind, table, row, column)
    for key in (column, *keys):
        if isinstance(name := document[kind].get(key), str):
            places.setdefault(name, (kind, key))
    firsts: dict[str, str] = {}
    for name, path in places.items():
        plain = _UNSEEN.sub("", unicodedata.normalize("NFKC", name)).casefold()
        first = firsts.setdefault(plain, name.strip())
        if first != name.strip():
            yield path, first, name.strip()
