"""Girders, a tower and a pitched roof. Their dimensions stay parameters."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import Any

from structtui.problem.editing.documents import Document
from structtui.problem.editing.generators.shared import (
    FACTORS,
    NO_CODE,
    USUAL,
    chosen,
    combinations,
    member_rows,
    node_rows,
    steel,
    tidy,
    times,
)

_STRESS = 160_000
"""Allowed without a code, in kN/m²."""
PLAIN: Document = {
    "units": {"force": "kN", "length": "m", "weight": "kg"},
    "E": 2e8,
    "density": 7850,
    "max_stress": _STRESS,
    "buckling": 4,
    "size": {"start": 0.005, "min": 0.0002},
}
PLAIN_NOTES = "The buckling factor of 4 suits thin tubes."
_WINDWARD, _LEEWARD = 0.9, 0.6
"""The suction on each slope of a roof, over the wind's pressure."""

Bars = list[tuple[int, int, str]]


def _plain(force: float, family: str) -> Document:
    """`force` is an estimate of the largest, from which the sizes start."""
    keys = {key: value for key, value in PLAIN.items() if key != "size"}
    if family != USUAL:
        return keys | {"sections": family}
    return keys | {"size": {"start": tidy(max(3 * force / _STRESS, 0.001), 1), "min": 0.0002}}


def _tubes(code: str, family: str) -> Document:
    return steel(code, chosen(family, code, "HSS", "SHS"))


def _girder(
    top: list[Fraction],
    web: Bars,
    panels: int,
    *,
    span: float,
    depth: float,
    load: float,
    code: str,
    family: str,
) -> Document:
    """The bottom nodes come first. `top` has the top nodes' positions, in panels."""
    points = [(times("span", Fraction(i, panels)), 0) for i in range(panels + 1)]
    tops = [(times("span", i / panels), "depth") for i in top]
    chords = [(i, i + 1, f"bottom{min(i, panels + 1 - i)}") for i in range(1, panels + 1)]
    chords += [
        (panels + 1 + i, panels + 2 + i, f"top{min(i, len(top) - i)}") for i in range(1, len(top))
    ]
    notes = "Simply supported, loaded along the bottom chord, and sized alike on both sides."
    cases: list[tuple[Document, int]]
    if code == NO_CODE:
        keys = _plain(max(load * span**2 / (8 * depth), load * span / 2), family)
        notes, cases = f"{notes} {PLAIN_NOTES}", [({}, panels)]
    else:
        keys = _tubes(code, family) | combinations(code, "live", [])
        notes = f"{notes} Half of the load is dead and half live. {FACTORS}"
        cases = [({"case": case}, 2 * panels) for case in ("dead", "live")]
    return {
        "notes": notes,
        "parameters": {"span": span, "depth": depth, "load": load},
        "truss": keys
        | {
            "max_displacement": "span/500",
            "nodes": node_rows([*points, *tops], {1: "xy", panels + 1: "y"}),
            "members": member_rows(chords + web),
            "loads": [
                case | {"node": node, "fy": f"-load*span/{parts}"}
                for case, parts in cases
                for node in range(2, panels + 1)
            ],
        },
    }


def pratt(panels: int, **dimensions: Any) -> Document:
    def above(i: int) -> int:
        return panels + 1 + i

    web = [(i + 1, above(i), f"post{min(i, panels - i)}") for i in range(1, panels)]
    web += [(1, above(1), "diagonal1"), (panels + 1, above(panels - 1), "diagonal1")]
    for i in range(1, panels // 2):
        group = f"diagonal{i + 1}"
        web += [(above(i), i + 2, group), (above(panels - i), panels - i, group)]
    return _girder([*map(Fraction, range(1, panels))], web, panels, **dimensions)


def warren(panels: int, **dimensions: Any) -> Document:
    zigzag = [node for i in range(1, panels + 1) for node in (i, panels + 1 + i)] + [panels + 1]
    web = [
        (start, end, f"diagonal{min(i, 2 * panels + 1 - i)}")
        for i, (start, end) in enumerate(pairwise(zigzag), 1)
    ]
    return _girder([Fraction(2 * i + 1, 2) for i in range(panels)], web, panels, **dimensions)


def roof(panels: int, code: str, family: str, **parameters: float) -> Document:
    """A triangle with posts, and diagonals that rise towards the ridge."""

    def above(i: int) -> int:
        return panels + 1 + i if 0 < i < panels else i + 1

    half, inner = panels // 2, range(1, panels)
    points = [(times("span", Fraction(i, panels)), 0) for i in range(panels + 1)]
    tops = [(points[i][0], times("rise", Fraction(min(i, panels - i), half))) for i in inner]
    bars = [(above(i), above(i + 1), "rafter") for i in range(panels)]
    bars += [(i + 1, i + 2, "tie") for i in range(panels)]
    bars += [(i + 1, above(i), "post") for i in inner]
    bars += [(i + 1, above(i + (1 if i < half else -1)), "diagonal") for i in inner if i != half]

    loads: list[Document] = [
        {"case": case, "node": above(i), "fy": f"-{case}*panel" + ("" if i in inner else "/2")}
        for case in ("dead", "snow")
        for i in range(panels + 1)
    ]
    winds = {"wind_left": (_WINDWARD, _LEEWARD), "wind_right": (_LEEWARD, _WINDWARD)}
    for case, (left, right) in winds.items():
        for i in range(panels + 1):
            # The suction on half of each panel beside the node, at right angles to the slope.
            on_left, on_right = (0 < i <= half) + (i < half), (i > half) + (half <= i < panels)
            up, along = (tidy((right * on_right + s * left * on_left) / 2) for s in (1, -1))
            forces = {"fx": f"{along}*wind*panel*slope", "fy": f"{up}*wind*panel"}
            loads.append({"case": case, "node": above(i)} | forces)
    return {
        "notes": (
            "Loads are per square metre of plan, on trusses `spacing` apart. The wind, from either "
            f"side, lifts the near slope by {_WINDWARD} of its pressure and the far one by "
            f"{_LEEWARD}. Every node must be braced out of the plane, also along the tie, which "
            f"uplift compresses. {FACTORS}"
        ),
        "parameters": parameters,
        "definitions": {
            "slope": "tan(pitch*pi/180)",
            "rise": "slope*span/2",
            "panel": f"spacing*span/{panels}",
        },
        "truss": _tubes(code, family)
        | {"max_displacement": "span/300"}
        | combinations(code, "snow", list(winds))
        | {
            "nodes": node_rows([*points, *tops], {1: "xy", panels + 1: "y"}),
            "members": member_rows(bars),
            "loads": loads,
        },
    }


def tower(levels: int, code: str, family: str, **parameters: float) -> Document:
    def node(level: int, corner: int) -> int:
        return 4 * level + corner % 4 + 1

    points = []
    for level in range(levels + 1):
        parts = (
            times("base", Fraction(levels - level, levels)),
            times("top", Fraction(level, levels)),
        )
        width = " + ".join(str(part) for part in parts if part)
        half = f"({width})/2" if all(parts) else f"{width}/2"
        signs = (("-", "-"), ("", "-"), ("", ""), ("-", ""))
        points += [(x + half, y + half, times("height", Fraction(level, levels))) for x, y in signs]
    bars, loads = [], []
    for level in range(1, levels + 1):
        for corner in range(4):
            here, following = node(level, corner), node(level, corner + 1)
            bars += [
                (node(level - 1, corner), here, f"leg{level}"),
                (here, following, f"strut{level}"),
                (node(level - 1, corner), following, f"brace{level}"),
                (node(level - 1, corner + 1), here, f"brace{level}"),
            ]
            push = f"wind*height/{levels * (8 if level == levels else 4)}"
            skew, weight = f"{push}/sqrt(2)", {"fz": "-load/4"} if level == levels else {}
            loads.append({"case": "face", "node": here, "fx": push} | weight)
            loads.append({"case": "corner", "node": here, "fx": skew, "fy": skew} | weight)
    height, base, load, wind = (parameters[name] for name in ("height", "base", "load", "wind"))
    force = load / 4 + wind * height**2 / (2 * math.sqrt(2) * base)
    coded = "The loads are taken as the code's design loads, and must include its own weight."
    return {
        "notes": (
            "A square tower, cross-braced on each face, with wind on a face or on a corner. "
            "min_buckling keeps the whole of it from buckling, and its first-order forces near "
            f"true. {PLAIN_NOTES if code == NO_CODE else coded}"
        ),
        "parameters": parameters,
        "truss": (_plain(force, family) if code == NO_CODE else _tubes(code, family))
        | {
            "max_displacement": "height/200",
            "min_buckling": 10,
            "nodes": node_rows(points, dict.fromkeys(range(1, 5), "xyz")),
            "members": member_rows(bars),
            "loads": sorted(loads, key=lambda row: row["case"] != "face"),
        },
    }
