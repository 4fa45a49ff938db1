"""Numbers, counts and durations as text, and users' words made harmless."""

import math
import re
from collections.abc import Mapping

from structtui.errors import printable

NOISE = 1e-9
"""Of the largest result of its kind. What is smaller is shown as the zero that it stands for."""


def printable_line(text: object) -> str:
    """One line that a terminal can only print, never obey."""
    line = str(text)
    return line if line.isprintable() else printable(re.sub(r"\s", " ", line))


def number(value: float | str | None, digits: int = 6) -> str:
    """To so many significant digits, and with no exponent at the sizes of everyday structures."""
    if isinstance(value, str):
        return value
    if value is None or not math.isfinite(value):
        return "-"
    if 10**digits <= abs(value) + 0.5 < 1e9:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.{digits}g}")


def figure(value: float | str | None, digits: int = 4, beside: float = 0.0) -> str:
    """A result as an engineer reads it. What is rounding error `beside` a larger one is 0."""
    if isinstance(value, str) or value is None:
        return number(value)
    if abs(value) >= 1e7:
        return re.sub(r"e\+0*", "e", f"{value:.{digits}g}") if math.isfinite(value) else "-"
    return number(0 if abs(value) <= NOISE * beside else value, digits)


def figure_among(value: float, largest: float) -> str:
    """One of a table's results of a kind, with no digit beyond the fifth of the largest."""
    if not 0 < largest < math.inf:
        return figure(value)
    return figure(round(float(value), 4 - math.floor(math.log10(largest))))


def violation(value: float, digits: int = 3) -> str:
    """It is a share of its limit, so rounding error is known by its size alone."""
    return figure(value, digits, beside=1.0)


def percent(utilisation: float) -> str:
    return f"{utilisation:z.1%}" if abs(utilisation) < 1e4 else number(100 * utilisation, 3) + "%"


def named_numbers(values: Mapping[str, float | str], digits: int = 6) -> list[tuple[str, str]]:
    """A method's findings or details, as words and their values."""
    return [(name.replace("_", " "), number(value, digits)) for name, value in values.items()]


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def duration(seconds: float) -> str:
    if not math.isfinite(seconds):
        return "-"
    if seconds < 100:
        return f"{seconds:.{2 if seconds < 10 else 1}f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"
