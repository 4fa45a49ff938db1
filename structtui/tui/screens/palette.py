"""The palette, which finds any action, column or default by name."""

from collections.abc import Iterator, Sequence

from textual.binding import Binding
from textual.dom import DOMNode

from structtui.problem.editing.draft import Draft
from structtui.problem.editing.pages import Cell, KeysPage
from structtui.tui.screens.dialogs import Chooser
from structtui.tui.screens.help import declared, key_name
from structtui.tui.theme import KEY, MUTED
from structtui.tui.typeahead import ask
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.table import Row


async def choose_action(
    screen: DOMNode, panes: Sequence[Pane], draft: Draft
) -> tuple[Pane | None, Binding] | Cell | None:
    """An action, or a place in the problem: a column, a default or a parameter."""
    actions = [(pane, key) for pane in (None, *panes) for key in declared(pane or screen)]
    rows: list[Row] = [
        ((key_name(screen, key), KEY), (pane.name or "" if pane else "", MUTED), key.tooltip)
        for pane, key in actions
    ]
    places = list(_places(draft))
    rows += [("", (draft.pages[cell.page].title, MUTED), words) for cell, words in places]
    chosen = await ask(screen, Chooser("Actions, columns and defaults", rows))
    if chosen is None:
        return None
    return actions[chosen] if chosen < len(actions) else places[chosen - len(actions)][0]


def _places(draft: Draft) -> Iterator[tuple[Cell, str]]:
    """The defaults come first, as one of them is more often meant than its column."""
    for page in sorted(draft.pages.values(), key=lambda page: not isinstance(page, KeysPage)):
        if isinstance(page, KeysPage):
            for row in range(len(page)):
                meaning = page.field(row, "value").meaning
                yield Cell(page.name, row, "value"), f"{page.key(row)}: {meaning}"
        elif page.name == "parameters":
            for row in range(len(page)):
                yield Cell(page.name, row, "value"), f"{page.key(row)} = {page.cell(row, 'value')}"
        else:
            for name in page.offered_columns:
                yield Cell(page.name, None, name), f"{name} column: {page.fields[name].meaning}"
