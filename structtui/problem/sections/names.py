"""The names of sections, as people type them."""

import re
from collections.abc import Sequence
from functools import lru_cache

_FAMILY_LAST = re.compile(r"(\d[\d.,X ]*?)\s*(UK?[BC]|[CSR]HS|IPE|HE[ABM])\s*(\d*)")
_FRACTION = re.compile(r"(?:(\d+)[- ])?(\d{1,3})/([1-9]\d{0,2})")
_NUMBER = re.compile(r"\d*\.\d+")
_SPELLINGS = (
    (re.compile(r"^UK([BC])"), r"U\1"),
    (re.compile(r"^HE-?(\d+)-?([ABM])$"), r"HE\2\1"),
    (re.compile(r"^HE-([ABM])"), r"HE\1"),
    (re.compile(r"^([A-Z]+)[-_](?=\d)"), r"\1"),
    (re.compile(r"^SHS([\d.]+)X([\d.]+)$"), r"SHS\1X\1X\2"),
)


def section_key(typed: object) -> str:
    """The same whatever the letter case, the spaces and the times sign: `W 14 × 26`, `w14x26`."""
    return re.sub(r"\s", "", _upper(typed))


def loose_key(typed: object) -> str:
    """The same also for `HE 200 B` and `HEB200`, `1/4` and `.250`, `100x5 SHS` and `SHS100x5`."""
    text = _upper(typed)[:100]
    if found := _FAMILY_LAST.fullmatch(text):
        text = f"{found[2]}{found[1]}{'X' if found[3] else ''}{found[3]}"
    text = _FRACTION.sub(lambda f: str(int(f[1] or 0) + int(f[2]) / int(f[3])), text)
    text = re.sub(r"\s", "", text).replace(",", ".")
    for pattern, spelling in _SPELLINGS:
        text = pattern.sub(spelling, text)
    # Tables give sixteenths to three places, with a half rounded up.
    return _NUMBER.sub(lambda number: f"{round(float(number[0]) + 1e-9, 3):g}", text)


def position_of(typed: object, names: tuple[str, ...]) -> int | None:
    exact = _positions(names, False).get(section_key(typed))
    return exact if exact is not None else _positions(names, True).get(loose_key(typed))


def starting_with(typed: str, names: Sequence[str]) -> list[str]:
    """The names that start so. `W4` is a whole number first: it means W4X13, and not W40X149."""
    for follows in (r"(?:[A-Z]|$)", r"(?!\d)", ""):
        for key in (section_key, loose_key):
            start = key(typed)
            pattern = re.compile(re.escape(start) + (follows if start[-1:].isdigit() else ""))
            if found := [name for name in names if pattern.match(key(name))]:
                return found
    return []


def _upper(typed: object) -> str:
    return str(typed).strip().upper().replace("×", "X").replace("*", "X")


@lru_cache(maxsize=64)
def _positions(names: tuple[str, ...], loose: bool) -> dict[str, int]:
    key = loose_key if loose else section_key
    return {key(name): position for position, name in enumerate(names)}
