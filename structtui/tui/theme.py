"""The few styles of the screen.

They are the terminal's own named colours on its own background, so the same screen suits 16
colours, a light background and NO_COLOR. Nothing is told by colour alone.
"""

from collections.abc import Sequence

from rich.text import Text
from textual.theme import Theme

from structtui.reports.tables.stability import COLLAPSE, collapse_of, doubts_of
from structtui.runs.records import GLOBAL_HINT, StabilityReport

ACCENT = "cyan"
MUTED = "dim"
GOOD = "green"
BAD = "red"
WARN = "yellow"
CHANGED = "magenta"
KEY = "bold cyan"
_KEY_HINT = "g looks for a better one"
OUTDATED = "out of date"
TONES = {"key": ACCENT, "faint": MUTED, "bad": BAD}

_STATUS_STYLES = {"optimal": GOOD, "converged": GOOD, "running": ACCENT}
_STATUS_STYLES |= dict.fromkeys(("paused", "stopped", "limit", "stalled"), WARN)


def status_style(status: str, collapses: bool = False) -> str:
    return BAD if collapses else _STATUS_STYLES.get(status, BAD)


def verdict_lines(
    status: str, message: str, report: StabilityReport | None, outdated: Sequence[str] = ()
) -> list[Text]:
    """A collapse comes first. After that, or if the problem has changed, nothing is green."""
    collapse = collapse_of(report)
    lines = [Text(f"This design {COLLAPSE}: {collapse}.", f"bold {BAD}")] if collapse else []
    style = f"bold {status_style(status, bool(collapse))}"
    if outdated:
        lines.append(Text.assemble((OUTDATED, f"bold {WARN}"), (f": {', '.join(outdated)}", WARN)))
        style = "bold"
    lines.append(
        Text.assemble((str(status), style), f": {message.replace(GLOBAL_HINT, _KEY_HINT)}")
    )
    return lines + [Text(doubt, WARN) for doubt in doubts_of(report)]


THEME = Theme(
    name="terminal",
    ansi=True,
    primary="ansi_cyan",
    secondary="ansi_blue",
    accent="ansi_cyan",
    warning="ansi_yellow",
    error="ansi_red",
    success="ansi_green",
    foreground="ansi_default",
    background="ansi_default",
    surface="ansi_default",
    panel="ansi_default",
    boost="ansi_default",
    variables={
        "ansi-background": "ansi_default",
        "ansi-foreground": "ansi_default",
        "border": "ansi_cyan",
        "border-blurred": "ansi_bright_black",
    },
)
