"""The Result picture: the objective, each group's size with what set it, and every warning."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from structtui.drawing.scene import Options, Scene, Tab
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.terminal.canvas import Painting, notice
from structtui.drawing.terminal.renderer import Renderer
from structtui.formatting import counted, printable_line
from structtui.problem.editing.wording import in_editor_words
from structtui.reports.tables.design import binding_table
from structtui.reports.tables.result import headline, result_table
from structtui.reports.tables.run import run_warnings
from structtui.reports.tables.stability import COLLAPSE, collapse_of, critical_factor, doubts_of
from structtui.reports.text import TextTable, Toned
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.tui.theme import BAD, MUTED, OUTDATED, TONES, WARN, status_style
from structtui.tui.widgets.table import GAP, NARROWEST_CUT, fitted

_MOST_ROWS = 200
_ROWS_FOR_A_DRAWING = 8
_LEAST_TABLE = 3
_SHORT_HEADINGS = {"lightest real section": "real section", "name": "constraint"}
_WRAPPER = Console()


class ResultPainter:
    """It runs in the painter's thread, and keeps its tables, which may cost many analyses."""

    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._made: tuple[ShownDesign, bool, list[TextTable]] | None = None

    def paint(self, scene: Scene, options: Options, width: int, height: int) -> Painting:
        run, record = scene.run, scene.record()
        if run is None or record is None or run.status.live:
            yield notice(_no_result(run))
            return
        shown = self._renderer.shown_in(scene, Tab.RESULT)
        assert shown
        if not (self._made and self._made[:2] == (shown, shown.verdict is None)):
            yield _joined(_head(scene, shown, width, height, reviewed=False))
            self._made = shown, shown.verdict is None, _tables(shown)
        head = _head(scene, shown, width, height)
        room = height - len(head)
        tables = [each for each in self._made[2] if each.rows]
        body = [line for each in tables for line in _lines(each, width, options.explained)]
        notes = _notes(shown, width, room)
        if len(body) <= room:
            body = body[1:] if len(body) + len(notes) > room else body
        else:
            body = _page(body[1:], room, options.page, headed=len(tables) == 1)
        notes = _notes(shown, width, room - len(body))
        spare = room - len(body) - len(notes)
        if spare >= _ROWS_FOR_A_DRAWING and shown.problem.structure:
            body += self._drawing(scene, width, spare)
        yield _joined([*head, *body, *notes][:height])

    def _drawing(self, scene: Scene, width: int, height: int) -> list[Text]:
        """Its caption would only repeat the headline."""
        scene = replace(scene, highlight=None)
        *_, drawn = self._renderer.paint(scene, Tab.STRUCTURE, Options(bare=True), width, height)
        return list(drawn.split(allow_blank=True)) if drawn else []


def _no_result(run: Run | None) -> str:
    if run is None:
        return "Press r to run, and the result appears here."
    if run.status.live:
        return "The result appears when the run ends."
    return f"This run holds no design: {run.message}"


def _tables(shown: ShownDesign) -> list[TextTable]:
    """Where no table says what set each size, the constraints that bind say it."""
    result = result_table(shown, _MOST_ROWS)
    if "set by" in result.headings:
        own = {constraint.name for constraint in shown.problem.constraints}
        broken = any(state.broken for state in shown.listed_constraints())
        # What fails must not be left for a later page, and a member's own failure comes first.
        rows = sorted(
            result.rows,
            key=lambda row: [getattr(cell, "tone", "") != "bad" for cell in row[-3:-1]],
        )
        return [replace(result, rows=rows), *([binding_table(shown)] if own or broken else [])]
    kept = [at for at, name in enumerate(result.headings) if name not in ("start", "min", "max")]
    values = [[row[at] for at in kept] for row in result.rows]
    headings = ["variable", *(result.headings[at] for at in kept[1:])]
    return [replace(result, headings=headings, rows=values), binding_table(shown)]


def _head(
    scene: Scene, shown: ShownDesign, width: int, height: int, reviewed: bool = True
) -> list[Text]:
    """What speaks against the answer comes with it, and takes its room from the table."""
    run, record = shown.run, shown.record
    assert run and record
    answer, saved = map(printable_line, headline(run, record))
    report = shown.stability if reviewed else run.stability if record is run.result else None
    against = []
    if collapse := collapse_of(report):
        against.append((f"This design {COLLAPSE}: {collapse}.", f"bold {BAD}"))
    if scene.outdated:
        against.append((f"{OUTDATED}: {', '.join(scene.outdated)}", f"bold {WARN}"))
    against += _standing(run, record)
    warnings = [(words, BAD) for words in run_warnings(run)]
    warnings += [(words, WARN) for words in doubts_of(report)]
    if reviewed:
        warnings += [(in_editor_words(fault.cause), WARN) for fault in shown.problem.warnings]
    line = Text.assemble((answer, "bold"), "  ", (saved, MUTED))
    if len(line) > width:
        short = Text.assemble((answer, "bold"), "  ", (saved.partition(",")[0], MUTED))
        line = short if len(short) <= width and "broke" not in saved else line
    headed = _wrapped(line, width, 2)
    count = len(against) + len(warnings)
    room = max(height - len(headed) - _LEAST_TABLE, len(against))
    if count > room and (kept := max(room - len(against) - 1, 0)) < len(warnings):
        more = counted(len(warnings) - kept, "more warning" if kept else "warning")
        warnings = [*warnings[:kept], (f"{more}; i gives them", WARN)]
    most = max(room // max(count, 1), 1)
    before, after = (
        [line for words, style in told for line in _wrapped(_text(words, style), width, most)]
        for told in (against, warnings)
    )
    return [*before, *headed, *after]


def _standing(run: Run, record: Iteration) -> list[tuple[str, str]]:
    broken = "" if record.feasible else "; it breaks its limits"
    if record is not run.result:
        return [(f"iteration {record.iteration}, not the result{broken}", BAD if broken else WARN)]
    if run.status.solved:
        return []
    return [(f"{run.status}{broken}: {run.message}", BAD if broken else status_style(run.status))]


def _notes(shown: ShownDesign, width: int, room: int) -> list[Text]:
    if room < 1 or (report := shown.stability) is None:
        return []
    facts = [f"critical load factor {critical_factor(report)}", *report.remarks]
    return _wrapped(_text("; ".join(facts), MUTED), width, min(room, 3))


def _text(words: str, style: str) -> Text:
    return Text.assemble((printable_line(words), style))


def _wrapped(text: Text, width: int, most: int) -> list[Text]:
    lines = list(text.wrap(_WRAPPER, width))
    if lines[most:]:
        lines[most - 1].rstrip()
        lines[most - 1].truncate(width - 1)
        lines[most - 1].append("…")
    return lines[:most]


def _lines(table: TextTable, width: int, explained: bool) -> list[Text]:
    """A blank line, the headings and the rows. If `explained`, `where` has a line of its own."""
    rows = [[Toned(_SHORT_HEADINGS.get(h, h), "faint") for h in table.headings], *table.rows]
    wheres = [""] * len(rows)
    if table.headings[-1] == "where":
        if explained:
            wheres = ["", *(row[-1] for row in table.rows)]
        rows = _with_short_wheres(rows, 0 if explained else width)
    widths, right, lines = _widths(rows), table.numeric, [Text()]
    widths[0] = min(widths[0], width // 3)
    for row, where in zip(rows, wheres, strict=True):
        line = Text()
        for place, (cell, wanted) in enumerate(zip(row, widths, strict=True)):
            room, numbers = width - line.cell_len, right[place] and place > 0
            if wanted > room and (numbers or room < NARROWEST_CUT):
                break  # Half a number would read as another number.
            text = fitted(printable_line(cell), min(wanted, room), numbers)
            line.append(text, TONES[cell.tone] if isinstance(cell, Toned) else "").append(" " * GAP)
        line.rstrip()
        told = _wrapped(_text(where, MUTED), width - GAP, 3) if where else []
        lines += [line, *(Text(" " * GAP) + each for each in told)]
    return lines + ([_text(table.note, MUTED)] if table.note else [])


def _with_short_wheres(rows: Sequence[Sequence[str]], width: int) -> list[Sequence[str]]:
    """The last column whole if it fits, or else up to its colon, or else not at all."""
    brief = [[*row[:-1], Toned(row[-1].partition(":")[0], "faint")] for row in rows]
    for each in (rows, brief):
        if sum(_widths(each)) + GAP * (len(each[0]) - 1) <= width:
            return list(each)
    return [row[:-1] for row in rows]


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(*rows, strict=True)]


def _page(lines: list[Text], room: int, page: int, headed: bool) -> list[Text]:
    """If they are `headed`, the first line is on every page."""
    if len(lines) <= room:
        return lines
    heading, rows = lines[:headed], lines[headed:]
    size = max(room - 1 - headed, 1)
    pages = math.ceil(len(rows) / size)
    first = page % pages * size
    more = _text(f"page {page % pages + 1} of {pages}: pgdn or z in pane 4", MUTED)
    return [*heading, *rows[first : first + size], more]


def _joined(lines: Sequence[Text]) -> Text:
    return Text("\n", no_wrap=True, overflow="crop").join(lines)
