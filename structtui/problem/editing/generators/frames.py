"""Portals and buildings. Their dimensions stay parameters."""

from fractions import Fraction
from itertools import product

from structtui.problem.editing.documents import Document
from structtui.problem.editing.generators.shared import (
    FACTORS,
    chosen,
    combinations,
    member_rows,
    node_rows,
    steel,
    tidy,
    times,
)

_BEAM = {"Ky": 0.25, "Lb": "span/4", "max_deflection": "1/360"}
_SECOND_ORDER = "The analysis is second order, so it needs no sway factor K."
_PORTAL_WIND = (0.7, -0.6, -0.4, -0.3)
"""The pressure on the near wall, the two slopes and the far wall, over the wind's."""


def _columns_and_beams(members: list[Document], count: int, code: str, family: str) -> None:
    """The first `count` are columns."""
    for column in members[:count]:
        column |= {"sections": chosen(family, code, "W14", "HEB"), "max_drift": "1/400"}
    for member in members[count:]:
        member |= _BEAM


def _parameters(span: float, height: float, load: float, wind: float) -> Document:
    half = tidy(load / 2)
    return {"span": span, "height": height, "dead": half, "live": half, "wind": wind}


def building(bays: int, storeys: int, code: str, family: str, **sizes: float) -> Document:
    def node(floor: int, line: int) -> int:
        return floor * (bays + 1) + line + 1

    floors, lines = range(1, storeys + 1), range(bays + 1)
    points = [
        (times("span", line), times("height", floor))
        for floor in range(storeys + 1)
        for line in lines
    ]
    columns = [
        (
            node(f - 1, line),
            node(f, line),
            f"{'inner' if 0 < line < bays else 'outer'}{(f + 1) // 2}",
        )
        for f in floors
        for line in lines
    ]
    beams = [
        (node(f, line), node(f, line + 1), "roof" if f == storeys else f"floor{(f + 1) // 2}")
        for f in floors
        for line in range(bays)
    ]
    members = member_rows(columns + beams)
    _columns_and_beams(members, len(columns), code, family)
    return {
        "notes": (
            "Fixed feet, and beams braced at their quarter points. Columns are spliced every "
            f"second storey. {_SECOND_ORDER} The frame is symmetric, so wind from one side is "
            f"enough. {FACTORS}"
        ),
        "parameters": _parameters(**sizes),
        "frame": steel(code, chosen(family, code, "W", "IPE"))
        | combinations(code, "live", ["wind"])
        | {
            "nodes": node_rows(points, {node(0, line): "xyr" for line in lines}),
            "members": members,
            "loads": [{"case": "wind", "node": node(floor, 0), "fx": "wind"} for floor in floors],
            "member_loads": [
                {"case": case, "member": member["id"], "kind": "uniform", "w": f"-{case}"}
                for case in ("dead", "live")
                for member in members[len(columns) :]
            ],
        },
    }


def pitched_portal(code: str, family: str, **parameters: float) -> Document:
    points = [(0, 0), (0, "height"), ("span/2", "height + rise"), ("span", "height"), ("span", 0)]
    members = member_rows([(1, 2, "column"), (2, 3, "rafter"), (3, 4, "rafter"), (4, 5, "column")])
    for member in members:
        is_column = member["group"] == "column"
        member |= {"Ky": f"stays/{'height' if is_column else 'slope_length'}", "Lb": "stays"}
        member |= {"max_drift": "1/150"} if is_column else {}
    nodes = node_rows(points, {1: "xy", 5: "xy"})
    nodes[2]["max_uy"] = "span/200"
    uniform = {"kind": "uniform"}
    loads = [
        {"case": case, "member": member, **uniform, "w": f"-{case}*spacing", "direction": way}
        for case, way in (("dead", "y"), ("snow", "projected"))
        for member in (2, 3)
    ]
    # The members run clockwise, so each one's own y points out of the building.
    loads += [
        {"case": "wind", "member": member, **uniform, "w": f"{-share}*wind*spacing"}
        for member, share in enumerate(_PORTAL_WIND, 1)
    ]
    return {
        "notes": (
            "Pinned feet, and no haunches. Loads are per square metre, on frames `spacing` apart. "
            f"The wind presses on the near wall, the slopes and the far wall by "
            f"{', '.join(map(str, _PORTAL_WIND))} of its pressure; the frame is symmetric, so one "
            "side is enough. Both flanges of every member must be held by stays that are no more "
            f"than `stays` apart. {_SECOND_ORDER} {FACTORS}"
        ),
        "parameters": parameters | {"stays": 2},
        "definitions": {
            "rise": "tan(pitch*pi/180)*span/2",
            "slope_length": "sqrt(rise^2 + (span/2)^2)",
        },
        "frame": steel(code, chosen(family, code, "W", "IPE"))
        | combinations(code, "snow", ["wind"])
        | {"nodes": nodes, "members": members, "member_loads": loads},
    }


def space_building(
    bays_x: int, bays_y: int, storeys: int, code: str, family: str, **sizes: float
) -> Document:
    def node(floor: int, i: int, j: int) -> int:
        return (floor * (bays_y + 1) + j) * (bays_x + 1) + i + 1

    def width(line: int, lines: int) -> Fraction:
        """The share of a bay, or of a storey, that a line of members carries."""
        return Fraction(1, 1 if 0 < line < lines else 2)

    plan = [(i, j) for j in range(bays_y + 1) for i in range(bays_x + 1)]
    floors = range(1, storeys + 1)
    points = [
        (times("span", i), times("span", j), times("height", f))
        for f in range(storeys + 1)
        for i, j in plan
    ]
    columns, girders, beams, widths, loads = [], [], [], [], []
    for f, (i, j) in product(floors, plan):
        here, tier = node(f, i, j), (f + 1) // 2
        place = ("corner", "edge", "inner")[(0 < i < bays_x) + (0 < j < bays_y)]
        columns.append((node(f - 1, i, j), here, f"{place}{tier}"))
        if i < bays_x:
            place = "girder" if 0 < j < bays_y else "spandrel"
            girders.append((here, node(f, i + 1, j), f"{place}{tier}"))
            widths.append(width(j, bays_y))
        if j < bays_y:
            beams.append((here, node(f, i, j + 1), f"beam{tier}"))
        for axis, on_face, line, lines in (("x", i == 0, j, bays_y), ("y", j == 0, i, bays_x)):
            if on_face:
                force = times("wind*span*height", width(line, lines) * width(f, storeys))
                loads.append({"case": f"wind_{axis}", "node": here, f"f{axis}": force})
    members = member_rows(columns + girders + beams)
    _columns_and_beams(members, len(columns), code, family)
    return {
        "notes": (
            "Moment frames both ways on fixed feet; z is up, and the columns' webs lie along x. "
            "The floors span onto the girders along x, and brace girders and beams at their "
            "quarter points, but are not taken as diaphragms. The plan is symmetric, so wind "
            f"along +x and +y is enough. {_SECOND_ORDER} {FACTORS}"
        ),
        "parameters": _parameters(**sizes),
        "frame": steel(code, chosen(family, code, "W", "IPE"))
        | combinations(code, "live", ["wind_x", "wind_y"])
        | {
            "nodes": node_rows(points, {node(0, i, j): "xyzr" for i, j in plan}),
            "members": members,
            "loads": sorted(loads, key=lambda row: str(row["case"])),
            "member_loads": [
                {
                    "case": case,
                    "member": row["id"],
                    "kind": "uniform",
                    "w": times(f"{case}*span", -strip),
                }
                for case in ("dead", "live")
                for row, strip in zip(members[len(columns) :], widths, strict=False)
            ],
        },
    }
