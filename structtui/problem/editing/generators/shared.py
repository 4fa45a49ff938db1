"""The steel, the load factors and the rows that the templates share."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from structtui.problem.editing.documents import Document
from structtui.problem.kinds.columns import EUROCODE

NO_CODE = "none"
USUAL = "usual"
"""In place of a family of sections: the one that goes with the code."""
FACTORS = "The load factors are usual ones; check them, and the loads, against your own code."

_LRFD, _ASD = "aisc-360-lrfd", "aisc-360-asd"
_Factors = dict[str, dict[str, tuple[float, float, float]]]
_FLOORS: _Factors = {
    _LRFD: {"gravity": (1.2, 1.6, 0), "storm": (1.2, 1, 1)},
    _ASD: {"gravity": (1, 1, 0), "storm": (1, 0, 0.6), "both": (1, 0.75, 0.45)},
    EUROCODE: {"gravity": (1.35, 1.5, 0), "storm": (1.35, 1.05, 1.5), "both": (1.35, 1.5, 0.9)},
}
_ROOFS: _Factors = {
    _LRFD: {
        "gravity": (1.2, 1.6, 0),
        "both": (1.2, 1.6, 0.5),
        "storm": (1.2, 0.5, 1),
        "uplift": (0.9, 0, 1),
    },
    _ASD: {"gravity": (1, 1, 0), "both": (1, 0.75, 0.45), "uplift": (0.6, 0, 0.6)},
    EUROCODE: {
        "gravity": (1.35, 1.5, 0),
        "both": (1.35, 1.5, 0.9),
        "storm": (1.35, 0.75, 1.5),
        "uplift": (1, 0, 1.5),
    },
}
"""The factors on the dead load, on the live load or the snow, and on the wind."""


def steel(code: str, sections: str) -> Document:
    """In kN and m, with a density that self weight can use."""
    european = code == EUROCODE
    return {
        "units": {"force": "kN", "length": "m"},
        "code": code,
        "sections": sections,
        "E": 2.1e8 if european else 2e8,
        "Fy": 355_000 if european else 345_000,
        "density": 77,
    }


def chosen(family: str, code: str, american: str, european: str) -> str:
    return family if family != USUAL else european if code == EUROCODE else american


def combinations(code: str, imposed: str, winds: Sequence[str]) -> Document:
    """With the keys that go with them. `imposed` is `live` or `snow`."""
    factors = dict((_ROOFS if imposed == "snow" else _FLOORS)[code])
    if imposed == "snow":
        factors |= {"service": (1, 1, 0), "service_wind": (0, 0, 1 if code == EUROCODE else 0.6)}
    else:
        factors["service"] = (1, 1, 0.6)
    made: Document = {}
    for name, shares in factors.items():
        for wind in winds if shares[2] and winds else [""]:
            combination = {
                case: share
                for case, share in zip(("dead", imposed, wind), shares, strict=True)
                if case and share
            }
            if wind or not shares[2] or name == "service":
                made[name + wind.removeprefix("wind")] = combination
    service = [name for name in made if name.startswith("service")]
    return {"self_weight": "dead", "combinations": made, "service": service}


def times(name: str, share: Fraction | int) -> str | int:
    """A formula for this share of a parameter."""
    top, bottom = abs(share.numerator), share.denominator
    text = (f"{top}*{name}" if top != 1 else name) + (f"/{bottom}" if bottom != 1 else "")
    return 0 if not share else text if share > 0 else f"-{text}"


def tidy(value: float, digits: int = 9) -> float:
    rounded = float(f"{value:.{digits}g}")
    return int(rounded) if rounded.is_integer() else rounded


def node_rows(points: Sequence[Sequence[Any]], fixes: dict[int, str]) -> list[dict[str, Any]]:
    return [
        {"id": node, **dict(zip("xyz", point, strict=False))}
        | ({"fix": fixes[node]} if node in fixes else {})
        for node, point in enumerate(points, 1)
    ]


def member_rows(bars: list[tuple[int, int, str]]) -> list[dict[str, Any]]:
    return [
        {"id": member, "from": start, "to": end, "group": group}
        for member, (start, end, group) in enumerate(bars, 1)
    ]
