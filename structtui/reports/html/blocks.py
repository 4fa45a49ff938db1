"""Sections, tables and figures as HTML."""

from collections.abc import Iterable, Iterator, Sequence
from xml.etree.ElementTree import Element

from structtui.drawing.markup import tag
from structtui.reports.text import TextTable, Toned, is_numeric, shortlist

MOST_ROWS = 500
Block = Element | TextTable

_PAIRED_TABLE = 17
_SHORT_TABLE = 12
"""Rows that are kept on one page."""
_WORKING = 45
"""The same, of a check term by term."""
_PAGE = 100
_NARROW_TABLE = 50
"""In characters, as the page is: two such tables fit side by side."""
_NARROW_COLUMNS = 6
_LONG_WORD = 24
_SUMS = 2
"""The rows at the end of a table that may be totals, and are never cut."""


def section(title: str, blocks: Iterable[Block]) -> Iterator[Element]:
    """Nothing, if it has no content. Narrow tables that follow one another go in pairs."""
    parts: list[Element] = []
    for block in blocks:
        if isinstance(block, Element):
            parts.append(block)
        elif not block.rows:
            continue
        elif not _is_narrow(block):
            parts.append(_table(block))
        elif len(block.rows) > _PAIRED_TABLE:
            parts.append(_table(block, "columns"))
        elif parts and parts[-1].get("class") == "pair tables" and len(parts[-1]) == 1:
            parts[-1].append(_table(block))
        else:
            parts.append(tag("div", _table(block), class_="pair tables"))
    if parts:
        yield tag("h2", title)
        yield from parts


def figure(drawing: Element, *caption: Element | str, title: str = "") -> Element:
    heading = tag("h4", title) if title else None
    return tag("figure", heading, drawing, tag("figcaption", *caption) if caption else None)


def series(figures: Sequence[Element], paired: bool) -> Iterator[Element]:
    """Each row is a block of its own, so that a page can break between them."""
    for first in range(0, len(figures), 1 + paired):
        yield tag("div", *figures[first : first + 2], class_="pair") if paired else figures[first]


def paragraphs(text: str) -> list[Element]:
    return [tag("p", part) for part in text.split("\n\n") if part.strip()]


def note(text: str) -> Element:
    return tag("p", text, class_="note")


def key(words: str, style: str) -> Element:
    return tag("span", words, class_=f"key {style}")


def _is_narrow(table: TextTable) -> bool:
    """A heading may wrap before its unit."""
    heads = [max(heading.split(" (") or [""], key=len) for heading in table.headings]
    lines = [heads, *table.rows] if heads else table.rows
    letters = sum(max(map(len, column)) + 2 for column in zip(*lines, strict=True))
    return (
        letters <= _NARROW_TABLE
        and len(heads) <= _NARROW_COLUMNS
        and len(table.note) <= 2 * _NARROW_TABLE
    )


def _table(table: TextTable, style: str = "") -> Element:
    sums = [row for row in table.rows[-_SUMS:] if _is_sum(row)]
    cut = shortlist(
        TextTable("", (), table.rows[: len(table.rows) - len(sums)], table.note), MOST_ROWS
    )
    rows = [*cut.rows, *sums]
    # A column of figures may have a few words in it, as that of a check does.
    right = [
        bool(place and table.headings)
        and 2 * sum(not is_numeric(text.rpartition(" = ")[2]) for text in cells)
        < sum(map(bool, cells))
        for place, cells in enumerate(zip(*rows, strict=True))
    ]

    def cell(name: str, text: str, on_the_right: bool) -> Element:
        bad = isinstance(text, Toned) and text.tone == "bad"
        long = max(map(len, text.split()), default=0) > _LONG_WORD
        whole = name == "td" and (is_numeric(text) or not (long or " " in text))
        styles = {"number": on_the_right, "bad": bad, "long": long, "whole": whole}
        styles["wide"] = name == "th" and text == "meaning"
        return tag(name, text, class_=" ".join(word for word, has in styles.items() if has))

    def row(name: str, texts: Sequence[str]) -> Element:
        cells = (cell(name, *pair) for pair in zip(texts, right, strict=True))
        return tag("tr", *cells, class_="sum" if _is_sum(texts) else "")

    kept = _WORKING if "meaning" in table.headings else _SHORT_TABLE
    styles = ["table", "short" if len(rows) <= kept else style, "tight" * _is_tight(table, rows)]
    head = tag("thead", row("th", table.headings)) if table.headings else None
    return tag(
        "div",
        tag("h3", table.title) if table.title else None,
        tag("table", head, tag("tbody", *(row("td", texts) for texts in rows))),
        note(cut.note) if cut.note else None,
        class_=" ".join(filter(None, styles)),
    )


def _is_tight(table: TextTable, rows: Sequence[Sequence[str]]) -> bool:
    """Whether its longest words, side by side, would be wider than the page."""
    columns = zip(*([table.headings] if table.headings else []), *rows, strict=True)
    longest = [max(map(len, " ".join(column).split()), default=0) for column in columns]
    meaning = _LONG_WORD * ("meaning" in table.headings)
    return sum(min(letters, _LONG_WORD) + 2 for letters in longest) + meaning > _PAGE


def _is_sum(row: Sequence[str]) -> bool:
    return isinstance(row[0], Toned) and row[0].tone == "key"
