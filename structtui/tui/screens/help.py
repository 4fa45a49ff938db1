"""Help, made from the keys' own declarations."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich.text import Text
from textual.binding import Binding
from textual.dom import DOMNode
from textual.screen import Screen

from structtui.tui.screens.dialogs import TextDialog
from structtui.tui.theme import KEY
from structtui.tui.widgets.keybar import ALWAYS_SHOWN
from structtui.tui.widgets.pane import Pane

HELP = Binding("question_mark,f1", "app.help", "help")
"""For every screen but the workbench, which has its own."""

_FIRST_STEPS = (
    "State the problem in pane 1, and press r. Replay the run with the arrows in pane 5, and "
    "press enter on any iteration to restart from it with whatever you have changed in panes 1 "
    "to 3. Every run is recorded. Even while you type in a cell, F5 runs, F6 stops, ctrl+q quits "
    "and ctrl+p finds any action, column or default."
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
            lines += [_line(screen, binding, binding.tooltip) for binding in bindings]
    return TextDialog("Help", Text("\n").join(lines))


def keys_page(screen: Screen[Any]) -> TextDialog:
    """For the other screens, whose keys are few: all that work there now."""
    bindings: dict[str, Binding] = {}
    for _, binding, enabled, _ in screen.active_bindings.values():
        if enabled and (binding.show or binding.tooltip) and not binding.system:
            bindings.setdefault(binding.tooltip or binding.description.capitalize(), binding)
    listed = sorted(bindings.items(), key=lambda each: each[1].description in ALWAYS_SHOWN)
    lines = [Text(getattr(screen, "ABOUT", ""))]
    lines += [Text(), *(_line(screen, binding, words) for words, binding in listed)]
    return TextDialog("Help", Text("\n").join(lines))


def _line(screen: DOMNode, binding: Binding, words: str) -> Text:
    return Text.assemble((f"{key_name(screen, binding):>6}", KEY), f"  {words}")


def key_name(screen: DOMNode, binding: Binding) -> str:
    return screen.app.get_key_display(
        binding.with_key(binding.key.split(",")[0], binding.key_display)
    )
