"""The nodes, elements and sets of an Abaqus or CalculiX input file.

meshio is not used here. It drops every block of nodes but the last, gives sets to the wrong
elements, loses the ids, and follows an *INCLUDE round a loop.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from structtui.problem.findings import shown
from structtui.problem.importing.imported import counted, listed, require_few
from structtui.problem.importing.includes import IncludingReader, Line
from structtui.problem.importing.meshes import Cell, Mesh

_INCLUDE = re.compile(r"\s*\*\s*INCLUDE\s*,\s*INPUT\s*=(.*)", re.IGNORECASE)
_SURFACE = re.compile(r"(?:CPS|CPE|M3D|S|STRI)([34689])5?[A-Z]*5?")
_LINE = re.compile(r"T[23]D([23])H?|B[23]([123])[HR]?")
_MAKE_GEOMETRY = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM")
_STRUCTURAL = re.compile(r"HEADING|PREPRINT|(END )?(PART|ASSEMBLY|INSTANCE)")


@dataclass
class _Keyword:
    name: str
    options: dict[str, str]
    line: Line
    data: list[Line] = field(default_factory=list)

    def refusal(self, cause: str) -> Exception:
        return self.line.refusal(f"*{self.name[:40]}: {cause}")


def read_abaqus(file: Path) -> Mesh:
    return _Reader(file).read()


class _Reader:
    def __init__(self, file: Path) -> None:
        self._lines = IncludingReader(file, _included)
        self._mesh = Mesh(self._lines.files)
        self._cells: dict[int, Cell] = {}
        self._sets: dict[str, dict[str, set[int]]] = {"NSET": {}, "ELSET": {}}
        self._spellings: dict[str, str] = {}
        self._hidden: set[str] = set()
        self._listed = 0

    def read(self) -> Mesh:
        seen: Counter[str] = Counter()
        left_out: dict[str, None] = {}
        for keyword in _keywords(iter(self._lines)):
            name = keyword.name
            seen[name] += 1
            if name in _MAKE_GEOMETRY and keyword.data:
                raise keyword.refusal("this is not supported; write out every node and element")
            if name in ("PART", "INSTANCE") and seen[name] > 1:
                raise keyword.refusal("only one is supported; write the model without parts")
            if name in ("NODE", "ELEMENT") and keyword.options.keys() & {"INPUT", "SYSTEM"}:
                raise keyword.refusal("INPUT and SYSTEM are not supported here; use *INCLUDE")
            if name == "NODE":
                self._read_nodes(keyword)
            elif name == "ELEMENT":
                self._read_elements(keyword)
            elif name in self._sets:
                self._read_set(keyword)
            elif name == "SURFACE":
                self._read_surface(keyword)
            elif name == "INSTANCE" and keyword.data:
                self._mesh.notes.append("the part keeps its own axes; its instance is not moved")
            elif not _STRUCTURAL.fullmatch(name):
                left_out[f"*{name[:40]}"] = None
        if left_out:
            self._mesh.notes.append(f"only the mesh is read; left out: {', '.join(left_out)[:600]}")
        self._mesh.cells = list(self._cells.values())
        lines = sum(len(cell.corners) == 2 for cell in self._mesh.cells)
        if 0 < lines < len(self._cells):
            self._mesh.notes.append(f"left out, as a plate has no bars: {counted(lines, 'line')}")
        self._mesh.node_sets = self._visible("NSET")
        for name, members in self._visible("ELSET").items():
            self._mesh.cell_sets[name] = [self._cells[n] for n in members if n in self._cells]
        return self._mesh

    def _visible(self, kind: str) -> dict[str, set[int]]:
        sets = self._sets[kind].items()
        return {self._spellings[key]: ids for key, ids in sets if key not in self._hidden}

    def _add(self, kind: str, name: str | None, ids: set[int]) -> None:
        if name:
            self._listed += len(ids)
            require_few(self._listed // 10, "members of sets", self._mesh.files[0])
            self._spellings.setdefault(name.upper(), name)
            self._sets[kind].setdefault(name.upper(), set()).update(ids)

    def _read_nodes(self, keyword: _Keyword) -> None:
        ids = set()
        for line in keyword.data:
            first, *rest = (word.strip() for word in line.text.split(","))
            try:
                point = [float(word.upper().replace("D", "E") or 0) for word in rest[:3]]
            except ValueError:
                raise line.refusal("*NODE: a coordinate is not a number") from None
            point += [0.0] * (3 - len(point))
            if self._mesh.points.setdefault(node := _whole(first, line), point) != point:
                raise line.refusal(f"*NODE: node {node} is given twice")
            ids.add(node)
        self._add("NSET", keyword.options.get("NSET"), ids)

    def _read_elements(self, keyword: _Keyword) -> None:
        kind = keyword.options.get("TYPE", "").upper()
        if surface := _SURFACE.fullmatch(kind):
            size = int(surface[1])
            corners = list(range(3 if size in (3, 6) else 4))
        elif bar := _LINE.fullmatch(kind):
            size = int(bar[1] or (3 if bar[2] == "2" else 2))
            corners = [0, size - 1]
        else:
            raise keyword.refusal(
                f"type {shown(kind)} is not supported; only flat ones and lines are"
            )
        self._mesh.second_order |= size > len(corners)
        self._mesh.bends |= kind.startswith("B")
        if kind.startswith(("CPE", "S")):
            note = f"{kind} elements are taken as membranes in plane stress"
            self._mesh.notes += [note] * (note not in self._mesh.notes)
        ids, numbers = set(), []
        for line in keyword.data:
            numbers += [_whole(word, line) for word in _words(line)]
            if (
                len(numbers) <= size
                and line.text.rstrip().endswith(",")
                and line is not keyword.data[-1]
            ):
                continue
            if len(numbers) != size + 1 or numbers[0] in self._cells:
                raise line.refusal(f"*ELEMENT: a {kind} needs an id of its own, and {size} nodes")
            nodes = tuple(dict.fromkeys(numbers[1 + corner] for corner in corners))
            if len(nodes) < min(len(corners), 3):
                raise line.refusal("*ELEMENT: it has the same node twice")
            self._cells[numbers[0]] = Cell(numbers[0], nodes)
            ids.add(numbers[0])
            numbers = []
        self._add("ELSET", keyword.options.get("ELSET"), ids)

    def _read_set(self, keyword: _Keyword) -> None:
        kind, name = keyword.name, keyword.options.get(keyword.name)
        known: Mapping[int, object] = self._mesh.points if kind == "NSET" else self._cells
        if not name:
            raise keyword.refusal(f"it needs a name, as in {kind}=left")
        if "INTERNAL" in keyword.options and kind == "ELSET":
            self._hidden.add(name.upper())
        if kind == "NSET" and (of := keyword.options.get("ELSET")):
            cells = (self._cells.get(n) for n in self._members("ELSET", of, keyword.line))
            self._add(kind, name, {node for cell in cells if cell for node in cell.corners})
        for line in keyword.data:
            if "GENERATE" not in keyword.options:
                for word in _words(line):
                    self._add(kind, name, self._members(kind, word, line))
                continue
            numbers = [_whole(word, line) for word in _words(line)]
            if len(numbers) not in (2, 3) or 0 in numbers:
                raise line.refusal(f"*{kind}: GENERATE takes a first id, a last and a step")
            span = range(numbers[0], numbers[1] + 1, *numbers[2:])
            fewer, more = (span, known) if len(span) < len(known) else (known, span)
            self._add(kind, name, {number for number in fewer if number in more})

    def _read_surface(self, keyword: _Keyword) -> None:
        """Its edges become lines, as a Gmsh mesh has them."""
        name, edges = keyword.options.get("NAME", ""), []
        for line in keyword.data:
            subject, face = [*_words(line), "", ""][:2]
            if keyword.options.get("TYPE", "").upper() == "NODE":
                self._add("NSET", name, self._members("NSET", subject, line))
            elif re.fullmatch("[SE][1-4]", face.upper()):
                side = int(face[1]) - 1
                for cell in filter(
                    None, map(self._cells.get, self._members("ELSET", subject, line))
                ):
                    edges.append(Cell(0, (cell.corners * 3)[side : side + 2]))
                require_few(len(edges), "edges", line.file)
            else:
                self._mesh.notes.append(f"left out, as it names no edge: surface {listed([name])}")
                return
        self._mesh.cell_sets.setdefault(name, []).extend(edges)

    def _members(self, kind: str, word: str, line: Line) -> set[int]:
        """An id or a set's name, either of which may follow the name of the instance."""
        sets = self._sets[kind]
        key = word.upper() if word.upper() in sets else word.upper().rpartition(".")[2]
        if key in sets:
            return sets[key]
        if not key.isdigit():
            raise line.refusal(f"there is no set named {shown(word)} above this line")
        return {_whole(key, line)}


def _included(line: Line, _: Iterator[Line]) -> str | None:
    match = _INCLUDE.match(line.text)
    return match[1].strip().strip('"') if match else None


def _keywords(lines: Iterator[Line]) -> Iterator[_Keyword]:
    keyword = None
    for line in lines:
        text = line.text.strip()
        if not text or text.startswith("**"):
            continue
        if text.startswith("*"):
            yield from [keyword] if keyword else []
            name, *options = _words(line)
            keyword = _Keyword(" ".join(name[1:].upper().split()), {}, line)
        elif keyword and not keyword.data and "=" in text and keyword.line.text.rstrip()[-1] == ",":
            options = _words(line)
        elif keyword:
            keyword.data.append(line)
            continue
        else:
            raise line.refusal("this comes before any keyword; is this an Abaqus input file?")
        for key, _, value in (option.partition("=") for option in options):
            keyword.options[key.strip().upper()] = value.strip().strip('"')
    yield from [keyword] if keyword else []


def _words(line: Line) -> list[str]:
    return [word for part in line.text.split(",") if (word := part.strip().strip('"'))]


def _whole(word: str, line: Line) -> int:
    if not re.fullmatch("[0-9]{1,18}", word):
        raise line.refusal(f"{shown(word)} is not an id")
    return int(word)
