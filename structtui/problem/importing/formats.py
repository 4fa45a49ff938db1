"""Which files are models, and how one becomes a problem. Listing them imports nothing heavy."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from structtui.errors import InputError
from structtui.problem.files.syntax import to_plain_data
from structtui.problem.importing.imported import Imported, counted, require_few
from structtui.problem.kinds import KINDS, structure_kind

FORMATS = {
    **dict.fromkeys((".bdf", ".dat", ".nas", ".blk", ".bulk", ".fem"), "Nastran deck"),
    ".dxf": "DXF drawing",
    ".msh": "Gmsh mesh",
    ".inp": "Abaqus mesh",
}
_SIGNS = {
    ".dat": re.compile(rb"^ *(BEGIN +BULK|CEND|SOL +\w|GRID[ ,*\t])", re.IGNORECASE | re.MULTILINE),
    ".inp": re.compile(rb"^\*(NODE|HEADING|INCLUDE)", re.IGNORECASE | re.MULTILINE),
}
"""For suffixes that many programs use."""
_HEAD_BYTES = 16_384


def is_model(file: Path) -> bool:
    return file.suffix.lower() in FORMATS


def looks_like_model(file: Path) -> bool:
    """For a list of files, which should not offer every table of data."""
    try:
        if not (is_model(file) and file.is_file()):
            return False
        with file.open("rb") as stream:
            sign = _SIGNS.get(file.suffix.lower())
            return sign is None or bool(sign.search(stream.read(_HEAD_BYTES)))
    except OSError:
        return False


def import_model(file: Path, kind: str = "") -> Imported:
    """`kind` is truss, frame or plate, or empty for the one that fits. Raises InputError."""
    try:
        imported = _read(file, kind)
    except InputError as error:
        faults = (fault if fault.file else replace(fault, file=str(file)) for fault in error.faults)
        raise InputError(*faults) from None
    document = to_plain_data(imported.document)
    kind = structure_kind(document) or ""
    structure, table = document[kind], KINDS[kind].element_table
    require_few(sum(len(structure.get(name, ())) for name in KINDS[kind].tables), "rows", file)
    imported.taken.insert(0, _outline(kind, structure, table))
    imported.missing[:0] = _missing(kind, structure, table)
    notes = [f"Imported from {file.name}.", *(f"- {note}" for note in imported.notes)]
    imported.document = {"title": document.get("title", file.stem), "notes": "\n".join(notes)}
    imported.document |= document
    return imported


def _read(file: Path, kind: str) -> Imported:
    if not is_model(file):
        hint = "; save it as DXF" if file.suffix.lower() == ".dwg" else ""
        raise InputError(f"a model's name must end in {', '.join(FORMATS)}{hint}")
    if not file.is_file():
        raise InputError("there is no such file")
    from structtui.problem.importing.meshes import import_mesh

    match file.suffix.lower():
        case ".dxf":
            from structtui.problem.importing.dxf import import_drawing

            return import_drawing(file, kind)
        case ".msh":
            from structtui.problem.importing.gmsh import read_gmsh

            return import_mesh(read_gmsh(file), kind)
        case ".inp":
            from structtui.problem.importing.abaqus import read_abaqus

            return import_mesh(read_abaqus(file), kind)
    from structtui.problem.importing.nastran.account import import_deck

    return import_deck(file, kind)


def _load_rows(structure: dict[str, Any]) -> list[dict[str, Any]]:
    return [*structure.get("loads", ()), *structure.get("member_loads", ())]


def _outline(kind: str, structure: dict[str, Any], table: str) -> str:
    nodes = structure["nodes"]
    named = [row.get("case") for row in _load_rows(structure)]
    cases = structure.get("combinations") or {*named, *filter(None, [structure.get("self_weight")])}
    parts = [counted(len(nodes), "node"), counted(len(structure[table]), KINDS[kind].element)]
    if held := sum("fix" in node for node in nodes):
        parts.append(counted(held, "support"))
    if cases:
        parts.append(counted(len(cases), "load case"))
    shape = "" if kind == "plate" else "space " if "z" in nodes[0] else "plane "
    return f"a {shape}{kind} of {', '.join(parts[:-1])} and {parts[-1]}"


def _missing(kind: str, structure: dict[str, Any], table: str) -> list[str]:
    has_sets = any("sets" in node for node in structure["nodes"])
    missing = []
    if not any("fix" in node for node in structure["nodes"]):
        how = 'add supports = [{ set = "...", fix = "xy" }]' if has_sets else "give nodes a fix"
        missing.append(f"supports: {how}")
    if not (_load_rows(structure) or "self_weight" in structure or "min_frequencies" in structure):
        how = 'edge_loads = [{ set = "...", pressure = ... }]' if has_sets else "rows to loads"
        missing.append(f"loads: add {how}")
    if "E" not in structure and "E" not in structure[table][0]:
        missing.append(f"the material: add {'E, nu' if kind == 'plate' else 'E'} and density")
        missing.append("limits: add max_stress or max_displacement")
        size = (
            'sections = "W" and units' if kind == "frame" else "size = { start = ..., min = ... }"
        )
        missing.append(f"sizes: add {size}")
    return missing
