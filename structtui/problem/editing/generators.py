"""The documents that the templates make. All are in steel, with the weight in kg or kN."""

import math
from itertools import pairwise, product
from typing import Any

from structtui.problem.editing.documents import Document
from structtui.problem.kinds import KINDS

_STRESS = 160_000
"""Allowed in a truss, in kN/m²."""
_STEEL: dict[str, dict[str, Any]] = {
    "truss": {
        "E": 2e8,
        "density": 7850,
        "max_stress": _STRESS,
        "buckling": 4,
        "size": {"start": 0.005, "min": 0.0002},
    },
    "frame": {
        "units": {"force": "kN", "length": "m"},
        "E": 2e8,
        "Fy": 345_000,
        "density": 77,
        "code": "aisc-360-lrfd",
        "sections": "W",
    },
    "plate": {
        "E": 200_000,
        "nu": 0.3,
        "density": 7.85e-6,
        "max_stress": 160,
        "size": {"start": 20, "min": 2},
    },
}
_UNITS = {
    "truss": "Units: kN and m, and kg for the weight. The buckling factor of 4 suits thin tubes.",
    "frame": "Units: kN and m, so the weight is in kN.",
    "plate": "Units: N and mm, and kg for the weight.",
}


def blank(kind: str) -> Document:
    return {"notes": _UNITS[kind], kind: _STEEL[kind] | {table: [] for table in KINDS[kind].tables}}


def beam() -> Document:
    return {
        "notes": "A timber cantilever of least volume, with a load at its tip. Units: N and mm.",
        "parameters": {"P": 5000, "L": 2000, "E": 11_000},
        "variables": {
            "b": {"start": 150, "min": 40, "max": 300},
            "h": {"start": 400, "min": 40, "max": 600},
        },
        "definitions": {"I": "b*h^3/12"},
        "objective": {"minimize": "b*h*L"},
        "constraints": {
            "stress": "P*L*(h/2)/I <= 12",
            "deflection": "P*L^3/(3*E*I) <= L/250",
            "aspect": "h <= 4*b",
        },
    }


def _tidy(value: float, digits: int = 9) -> float:
    rounded = float(f"{value:.{digits}g}")
    return int(rounded) if rounded.is_integer() else rounded


def _nodes(points: list[tuple[float, ...]], fixes: dict[int, str]) -> list[dict[str, Any]]:
    return [
        {"id": node, **dict(zip("xyz", map(_tidy, point), strict=False))}
        | ({"fix": fixes[node]} if node in fixes else {})
        for node, point in enumerate(points, 1)
    ]


def _members(bars: list[tuple[int, int, str]]) -> list[dict[str, Any]]:
    return [
        {"id": member, "from": start, "to": end, "group": group}
        for member, (start, end, group) in enumerate(bars, 1)
    ]


def _truss(notes: str, parameters: Document, force: float, limit: float, **tables: Any) -> Document:
    """`force` is an estimate of the largest, from which the sizes start."""
    size = {"start": _tidy(max(3 * force / _STRESS, 0.001), 1), "min": 0.0002}
    truss = _STEEL["truss"] | {"max_displacement": _tidy(limit, 3)}
    del truss["size"]
    return {
        "notes": f"{notes} {_UNITS['truss']}",
        "parameters": parameters,
        "truss": truss | {"size": size} | tables,
    }


def _girder(
    span: float,
    depth: float,
    panels: int,
    load: float,
    top: list[float],
    web: list[tuple[int, int, str]],
) -> Document:
    """The bottom nodes come first. `top` has the top nodes' positions, in panels."""
    panel = span / panels
    points = [(i * panel, 0.0) for i in range(panels + 1)] + [(i * panel, depth) for i in top]
    chords = [(i, i + 1, f"bottom{min(i, panels + 1 - i)}") for i in range(1, panels + 1)]
    chords += [
        (panels + 1 + i, panels + 2 + i, f"top{min(i, len(top) - i)}") for i in range(1, len(top))
    ]
    return _truss(
        "Simply supported, loaded along the bottom chord, and sized alike on both sides.",
        {"load": load},
        max(load * span**2 / (8 * depth), load * span / 2),
        span / 500,
        nodes=_nodes(list(points), {1: "xy", panels + 1: "y"}),
        members=_members(chords + web),
        loads=[{"node": node, "fy": f"-load*{_tidy(panel)}"} for node in range(2, panels + 1)],
    )


def pratt(span: float, depth: float, panels: int, load: float) -> Document:
    def above(i: int) -> int:
        return panels + 1 + i

    web = [(i + 1, above(i), f"post{min(i, panels - i)}") for i in range(1, panels)]
    web += [(1, above(1), "diagonal1"), (panels + 1, above(panels - 1), "diagonal1")]
    for i in range(1, panels // 2):
        group = f"diagonal{i + 1}"
        web += [(above(i), i + 2, group), (above(panels - i), panels - i, group)]
    return _girder(span, depth, panels, load, [*range(1, panels)], web)


def warren(span: float, depth: float, panels: int, load: float) -> Document:
    zigzag = [node for i in range(1, panels + 1) for node in (i, panels + 1 + i)] + [panels + 1]
    web = [
        (start, end, f"diagonal{min(i, 2 * panels + 1 - i)}")
        for i, (start, end) in enumerate(pairwise(zigzag), 1)
    ]
    return _girder(span, depth, panels, load, [i + 0.5 for i in range(panels)], web)


def tower(
    height: float, base: float, top: float, levels: int, load: float, wind: float
) -> Document:
    def node(level: int, corner: int) -> int:
        return 4 * level + corner % 4 + 1

    points: list[tuple[float, ...]] = []
    for level in range(levels + 1):
        half = (base + (top - base) * level / levels) / 2
        signs = ((-1, -1), (1, -1), (1, 1), (-1, 1))
        points += [(x * half, y * half, height * level / levels) for x, y in signs]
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
            share = height / levels / (8 if level == levels else 4)
            push, skew = f"wind*{_tidy(share, 6)}", f"wind*{_tidy(share / math.sqrt(2), 6)}"
            weight = {"fz": "-load/4"} if level == levels else {}
            loads.append({"case": "face", "node": here, "fx": push} | weight)
            loads.append({"case": "corner", "node": here, "fx": skew, "fy": skew} | weight)
    return _truss(
        "A square tower, cross-braced on each face, with wind on a face or on a corner. "
        "min_buckling keeps the whole of it from buckling, and its first-order forces near true.",
        {"load": load, "wind": wind},
        load / 4 + wind * height**2 / (2 * math.sqrt(2) * base),
        height / 200,
        min_buckling=10,
        nodes=_nodes(points, dict.fromkeys(range(1, 5), "xyz")),
        members=_members(bars),
        loads=sorted(loads, key=lambda row: row["case"] != "face"),
    )


def building(
    bays: int, storeys: int, span: float, height: float, load: float, wind: float
) -> Document:
    def node(floor: int, line: int) -> int:
        return floor * (bays + 1) + line + 1

    floors, lines = range(1, storeys + 1), range(bays + 1)
    points = [(line * span, floor * height) for floor in range(storeys + 1) for line in lines]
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
    members = _members(columns + beams)
    for column in members[: len(columns)]:
        column |= {"sections": "W14", "max_drift": "1/400"}
    for member in members[len(columns) :]:
        member |= {"Ky": 0.25, "Lb": _tidy(span / 4), "max_deflection": "1/360"}
    notes = (
        "Fixed feet, and beams braced at their quarter points. Columns are spliced every second "
        "storey. It is checked by direct analysis, which needs no sway factor K. "
        "The frame is symmetric, so wind from one side is enough. "
    )
    return {
        "notes": notes + _UNITS["frame"],
        "parameters": {"dead": _tidy(load / 2), "live": _tidy(load / 2), "wind": wind},
        "frame": _STEEL["frame"]
        | {
            "self_weight": "dead",
            "combinations": {
                "gravity": {"dead": 1.2, "live": 1.6},
                "storm": {"dead": 1.2, "live": 1, "wind": 1},
                "service": {"dead": 1, "live": 1, "wind": 0.6},
            },
            "service": ["service"],
            "nodes": _nodes(list(points), {node(0, line): "xyr" for line in lines}),
            "members": members,
            "loads": [{"case": "wind", "node": node(floor, 0), "fx": "wind"} for floor in floors],
            "member_loads": [
                {"case": case, "member": member["id"], "kind": "uniform", "w": f"-{case}"}
                for case in ("dead", "live")
                for member in members[len(columns) :]
            ],
        },
    }


def space_building(
    bays_x: int, bays_y: int, storeys: int, span: float, height: float, load: float, wind: float
) -> Document:
    def node(floor: int, i: int, j: int) -> int:
        return (floor * (bays_y + 1) + j) * (bays_x + 1) + i + 1

    def width(line: int, lines: int, size: float) -> float:
        """That of the floor or the wall which a line of members carries."""
        return size if 0 < line < lines else size / 2

    plan = [(i, j) for j in range(bays_y + 1) for i in range(bays_x + 1)]
    floors = range(1, storeys + 1)
    points = [(i * span, j * span, f * height) for f in range(storeys + 1) for i, j in plan]
    columns, girders, beams, widths, loads = [], [], [], [], []
    for f, (i, j) in product(floors, plan):
        here, tier = node(f, i, j), (f + 1) // 2
        place = ("corner", "edge", "inner")[(0 < i < bays_x) + (0 < j < bays_y)]
        columns.append((node(f - 1, i, j), here, f"{place}{tier}"))
        if i < bays_x:
            place = "girder" if 0 < j < bays_y else "spandrel"
            girders.append((here, node(f, i + 1, j), f"{place}{tier}"))
            widths.append(_tidy(width(j, bays_y, span)))
        if j < bays_y:
            beams.append((here, node(f, i, j + 1), f"beam{tier}"))
        for axis, on_face, line, lines in (("x", i == 0, j, bays_y), ("y", j == 0, i, bays_x)):
            if on_face:
                area = _tidy(width(line, lines, span) * width(f, storeys, height))
                loads.append({"case": f"wind_{axis}", "node": here, f"f{axis}": f"wind*{area}"})
    members = _members(columns + girders + beams)
    for column in members[: len(columns)]:
        column |= {"sections": "W14", "max_drift": "1/400"}
    for member in members[len(columns) :]:
        member |= {"Ky": 0.25, "Lb": _tidy(span / 4), "max_deflection": "1/360"}
    combinations: Document = {"gravity": {"dead": 1.2, "live": 1.6}}
    combinations |= {f"storm_{a}": {"dead": 1.2, "live": 1, f"wind_{a}": 1} for a in "xy"}
    combinations |= {f"service_{a}": {"dead": 1, "live": 1, f"wind_{a}": 0.6} for a in "xy"}
    notes = (
        "Moment frames both ways on fixed feet, checked by direct analysis; z is up, and the "
        "columns' webs lie along x. The floors span onto the girders along x, and brace girders "
        "and beams at their quarter points, but are not taken as diaphragms. The plan is "
        "symmetric, so wind along +x and +y is enough. "
    )
    return {
        "notes": notes + _UNITS["frame"],
        "parameters": {"dead": _tidy(load / 2), "live": _tidy(load / 2), "wind": wind},
        "frame": _STEEL["frame"]
        | {
            "self_weight": "dead",
            "combinations": combinations,
            "service": ["service_x", "service_y"],
            "nodes": _nodes(list(points), {node(0, i, j): "xyzr" for i, j in plan}),
            "members": members,
            "loads": sorted(loads, key=lambda row: str(row["case"])),
            "member_loads": [
                {"case": case, "member": member["id"], "kind": "uniform", "w": f"-{case}*{strip}"}
                for case in ("dead", "live")
                for member, strip in zip(members[len(columns) :], widths, strict=False)
            ],
        },
    }


def plate(length: float, height: float, columns: int, rows: int, load: float) -> Document:
    def node(i: int, j: int) -> int:
        return j * (columns + 1) + i + 1

    grid = [(i, j) for j in range(rows + 1) for i in range(columns + 1)]
    triangles = []
    for i, j in ((i, j) for i, j in grid if i < columns and j < rows):
        a, b, c, d = node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)
        # Alternating the diagonals keeps the mesh from favouring one direction.
        triangles += [(a, b, c), (a, c, d)] if (i + j) % 2 else [(a, b, d), (b, c, d)]
    needed = max(6 * length / height, 3) * load / height / _STEEL["plate"]["max_stress"]
    size = {"start": _tidy(2 * needed, 1), "min": _tidy(needed / 10, 1)}
    return {
        "notes": "Held along its left edge, and sheared along its right. " + _UNITS["plate"],
        "parameters": {"load": load},
        "plate": _STEEL["plate"]
        | {
            "size": size,
            "nodes": _nodes(
                [(length * i / columns, height * j / rows) for i, j in grid],
                {node(0, j): "xy" for j in range(rows + 1)},
            ),
            "elements": [
                {"id": element, "n1": a, "n2": b, "n3": c}
                for element, (a, b, c) in enumerate(triangles, 1)
            ],
            "loads": [
                {"node": node(columns, j), "fy": f"-load/{rows if 0 < j < rows else 2 * rows}"}
                for j in range(rows + 1)
            ],
        },
    }
