"""What a half-typed cell may be meant to say: a choice, a family of sections or a section."""

import re
from collections.abc import Iterable, Sequence

from structtui.problem.editing.documents import table_at
from structtui.problem.editing.named_pages import VariablesPage, size_variables
from structtui.problem.editing.pages import Page
from structtui.problem.kinds import KINDS, structure_kind
from structtui.problem.problem import Problem
from structtui.problem.sections import standard
from structtui.problem.sections.brown_ang import BROWN_ANG
from structtui.problem.sections.names import loose_key, section_key

_LAST_ITEM = re.compile(r"(.*(?:;|,(?!\d)|,(?=2L))\s*)?(.*)", re.DOTALL)
_SIZE_CELLS = ("start", "min", "max", "values")


def completions(
    page: Page, row: int, column: str, typed: str, problem: Problem | None = None
) -> list[str]:
    """Whole texts for the cell. In a list, only the last item is completed.

    The user's own catalogues are known only from a `problem` that has passed its checks.
    """
    field = page.field(row, column)
    if field.kind == "choice":
        return starting(typed, field.choices)
    found = _LAST_ITEM.fullmatch(typed) if field.name in ("sections", "values") else None
    before, word = (found[1] or "", found[2]) if found else ("", typed)
    if field.name == "sections":
        names = _families(page, word)
    elif field.name == "section":
        names = starting(word, _own_sections(problem)) + (
            _sections(word) if word.strip() else _starts()
        )
    elif field.name in _SIZE_CELLS:
        names = starting(word, _sections_of_variable(page, row, problem))
    else:
        names = []
    return [before + name for name in dict.fromkeys(names)]


def starting(typed: str, names: Iterable[str]) -> list[str]:
    """Those that start so, however it is spelt: `hss4x4x1/4`, `HE 200`."""
    exact, loose = section_key(typed), loose_key(typed)
    return [
        name
        for name in dict.fromkeys(names)
        if section_key(name).startswith(exact) or (loose and loose_key(name).startswith(loose))
    ]


def _starts() -> list[str]:
    return list(dict.fromkeys(family.start for family in standard.FAMILIES.values()))


def _sections(word: str) -> list[str]:
    return starting(word, standard.similar_names(word))


def _families(page: Page, word: str) -> list[str]:
    """Whole families come first, then series such as W14, and single sections last."""
    kind = str(structure_kind(page.document))
    curves = [BROWN_ANG] if KINDS[kind].end_forces else []
    families = [*table_at(page.document, (kind, "catalogues")), *standard.FAMILIES, *curves]
    sections = _sections(word)
    series = dict.fromkeys(re.split(r"(?<=\d)[xX]", name)[0] for name in sections)
    whole, parts = starting(word, families), starting(word, series)
    return list(dict.fromkeys([*whole, *(parts if len(parts) > 1 else [*parts, *sections])]))


def _own_sections(problem: Problem | None) -> Iterable[str]:
    if problem and (structure := problem.structure):
        for name in table_at(problem.document, (structure.kind.name, "catalogues")):
            yield from structure.catalogues[name].sections if name in structure.catalogues else ()


def _sections_of_variable(page: Page, row: int, problem: Problem | None) -> Iterable[str]:
    for variable in problem.variables if problem and isinstance(page, VariablesPage) else ():
        if variable.name == page.key(row) and variable.catalogue:
            return variable.catalogue.sections
    return _in_families(_families_of(page, row))


def _families_of(page: Page, row: int) -> Sequence[str]:
    """Those of the variable in this row, or for the default size, of every variable."""
    if not isinstance(page, VariablesPage):
        sizes = size_variables(page.document) if page.key(row).startswith("size.") else {}
        return list(dict.fromkeys(size.family for size in sizes.values() if size.family))
    size = page.sizes.get(page.key(row))
    return [size.family] if size and size.family else []


def _in_families(families: Sequence[str]) -> Iterable[str]:
    for word in (word for family in families for word in family.split(", ")):
        for sections in standard.selected(word).values():
            yield from sections
