"""Help and the command palette, both made from the keys' own declarations."""

from collections.abc import Iterator, Sequence

from rich.text import Text
from textual.binding import Binding
from textual.dom import DOMNode

from structtui.tui.screens.dialogs import Chooser, TextDialog
from structtui.tui.theme import KEY, MUTED
from structtui.tui.typeahead import ask
from structtui.tui.widgets.pane import Pane

_FIRST_STEPS = (
    "State the problem in pane 1, and press r. Replay the run with the arrows in pane 5, and "
    "press enter on any iteration to restart from it with whatever you have changed in panes 1 "
    "to 3. Every run is recorded. F5 runs, ctrl+p lists every action and ctrl+q quits, even while "
    "you type."
)


def declared(node: DOMNode) -> Iterator[Binding]:
    """The keys that have a sentence of help, the most basic class's first."""
    classes = sorted(type(node).__mro__, key=lambda cls: len(cls.__mro__))
    for cls in (cls for cls in classes if cls.__module__.startswith("structtui")):
        yield from (binding for binding in vars(cls).get("BINDINGS", ()) if binding.tooltip)


def help_page(screen: DOMNode, panes: Sequence[Pane]) -> TextDialog:
    """The keys of the pane with the focus come first."""
    owners = [*(pane for pane in panes if pane.active), screen]
    owners += [pane for pane in panes if not pane.active]
    lines = [Text(_FIRST_STEPS)]
    for owner in owners:
        if bindings := list(declared(owner)):
            heading = f"{owner.number} {owner.name}" if isinstance(owner, Pane) else "Anywhere"
            lines.append(Text.assemble("\n", (heading, "bold underline")))
            lines += [
                Text.assemble((f"{_key(screen, b):>6}", KEY), f"  {b.tooltip}") for b in bindings
            ]
    return TextDialog("Help", Text("\n").join(lines))


async def choose_action(
    screen: DOMNode, panes: Sequence[Pane]
) -> tuple[Pane | None, Binding] | None:
    actions = [(pane, key) for pane in (None, *panes) for key in declared(pane or screen)]
    rows = [
        ((_key(screen, key), KEY), (pane.name or "" if pane else "", MUTED), key.tooltip)
        for pane, key in actions
    ]
    chosen = await ask(screen, Chooser("Actions", rows))
    return None if chosen is None else actions[chosen]


def _key(screen: DOMNode, binding: Binding) -> str:
    return screen.app.get_key_display(
        binding.with_key(binding.key.split(",")[0], binding.key_display)
    )
