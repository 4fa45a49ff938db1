"""Which column a heading names, as people and other programs write it, and in what unit."""

import re
from typing import Any

from structtui.problem.fields import Fields
from structtui.problem.files.units import parse_unit
from structtui.problem.schema import CATALOGUE

_NODE, _MEMBER = "node joint", "member bar beam frame element"
_NUMBERED = ("", "id", "no", "number", "label", "name")
_ALIASES = {
    "note": "notes remark remarks comment comments",
    "case": "loadcase loadpat loadpattern lc",
    "fix": "support supports restraint restraints",
    "from": "node1 nodea nodei inode joint1 jointi start startnode nodestart fromnode n1",
    "to": "node2 nodeb nodej jnode joint2 jointj end endnode nodeend tonode n2",
    **{f"n{n}": f"node{n} joint{n}" for n in "123"},
}
_OF_CATALOGUES = {"name": "shape section aiscmanuallabel", "A": "area", "unit": "units"}
_BRACKETED = re.compile(r"(.*?)\s*+[(\[](.*)[)\]]", re.DOTALL)
_TRAILING = re.compile(r"[\s_,/]++(?:in\s++(?=\S))?")
_LONGEST = 80


class Headings:
    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        aliases = _OF_CATALOGUES if fields is CATALOGUE else _ALIASES | _numbered(fields)
        self._names = {
            word: name
            for name, words in aliases.items()
            if name in fields
            for word in words.split()
        } | {_letters(name): name for name in fields}
        self._known: dict[Any, tuple[str | None, str]] = {}

    def column(self, heading: Any) -> str | None:
        return self.read(heading)[0]

    def read(self, heading: Any) -> tuple[str | None, str]:
        """The column, if it is one, and its unit, if it has one."""
        if not isinstance(heading, str) or not heading[:1].isalpha() or len(heading) > _LONGEST:
            return None, ""
        if heading not in self._known:
            self._known[heading] = self._read(heading)
        return self._known[heading]

    def _read(self, heading: str) -> tuple[str | None, str]:
        if name := self._named(heading):
            return name, ""
        if match := _BRACKETED.fullmatch(heading):
            return self._named(match[1]), match[2].strip()
        for gap in _TRAILING.finditer(heading):
            name, unit = self._named(heading[: gap.start()]), heading[gap.end() :]
            if (
                name
                and self.fields[name].kind == "number"
                and unit[:1].isalpha()
                and parse_unit(unit)
            ):
                return name, unit
        return None, ""

    def _named(self, text: str) -> str | None:
        return text if text in self.fields else self._names.get(_letters(text))

    def named_in(self, cells: list[Any]) -> set[str]:
        return {name for cell in cells if (name := self.column(cell))}

    def is_header(self, cells: list[Any]) -> bool:
        named = self.named_in(cells)
        return all(n in named for n, f in self.fields.items() if f.required and not f.shared)


def _letters(text: str) -> str:
    """A sign at the end stays, since `Fy-` may be a load downwards."""
    return re.sub(r"[\s_.#]+|-(?=\s*\w)", "", text).casefold()


def _numbered(fields: Fields) -> dict[str, str]:
    subjects = {"id": _NODE if "x" in fields else _MEMBER, "node": _NODE, "member": _MEMBER}
    return {
        name: " ".join(word + ending for word in words.split() for ending in _NUMBERED)
        for name, words in subjects.items()
    }
