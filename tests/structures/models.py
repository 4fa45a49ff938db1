"""Structures for the tests, as documents, and short ways to analyse them."""

import copy
import itertools

import numpy as np

from structtui.model.evaluator import Evaluator
from structtui.problem.problem import Problem
from structtui.problem.validate import build_problem

PIECES = {"truss": "members", "frame": "members", "plate": "elements"}


def prepared(source, **design):
    """The analyser of a document or a problem, and its inputs at the start or at `design`."""
    problem = source if isinstance(source, Problem) else build_problem(source)
    evaluator = Evaluator(problem)
    values = np.array([design.get(v.name, v.start) for v in problem.variables], dtype=float)
    return evaluator.analyser, evaluator.inputs(evaluator.input_tape.at(values))


def analysed(source, **design):
    analyser, inputs = prepared(source, **design)
    return analyser.analyse(inputs)


def main_case(source, **design):
    return analysed(source, **design).cases()["main"]


def limits(source, **design):
    """The worst utilisation under each name."""
    analyser, inputs = prepared(source, **design)
    values = analyser.analyse(inputs).values[-analyser.limit_count :]
    worst = {}
    for name, value in zip(analyser.limit_names, values, strict=True):
        worst[name] = max(value, worst.get(name, -np.inf))
    return worst


def terms(check):
    return {term.symbol: term.value for term in check.terms}


def kind_of(document):
    return next(kind for kind in PIECES if kind in document)


def member(length, fixes=("xy", "y"), loads=(), member_loads=(), **properties):
    """One frame member along x, between nodes 1 and 2."""
    if "section" not in properties and "sections" not in properties:
        properties = {"A": 5, "I": 40, "S": 8, **properties}
    nodes = [{"id": i + 1, "x": i * length, "y": 0, "fix": fix} for i, fix in enumerate(fixes)]
    return {
        "frame": {
            "E": 29000,
            "density": 0.001,
            "nodes": nodes,
            "members": [{"id": 1, "from": 1, "to": 2}],
            "loads": list(loads),
            "member_loads": [{"member": 1, **load} for load in member_loads],
            **properties,
        }
    }


def joined(pairs, rows=None):
    rows = rows or itertools.repeat({})
    return [
        {"id": i, "from": a, "to": b, **row}
        for i, ((a, b), row) in enumerate(zip(pairs, rows, strict=False), 1)
    ]


def random_truss(seed, dimensions=3, count=8):
    """Every node is joined to the five before it, so the truss is redundant."""
    rng, axes = np.random.default_rng(seed), "xyz"[:dimensions]

    def vector(names, scale):
        return dict(zip(names, rng.uniform(-scale, scale, dimensions).tolist(), strict=True))

    nodes = [{"id": i, **vector(axes, 100), "fix": axes * (i < 3)} for i in range(count)]
    nodes[3]["fix"] = "x"
    pairs = [(a, b) for b in range(3, count) for a in range(max(b - 5, 0), b)]
    rows = ({"area": rng.uniform(1, 4), "E": rng.uniform(9e3, 2e4)} for _ in pairs)
    forces = [f"f{axis}" for axis in axes]
    loads = [
        {"case": case, "node": node, **vector(forces, 20)}
        for case in ("dead", "wind")
        for node in (0, 3, count - 2, count - 1, count - 1)
    ]
    return {
        "truss": {"density": 0.01, "nodes": nodes, "members": joined(pairs, rows), "loads": loads}
    }


def random_plate(seed, across=4, up=3):
    rng = np.random.default_rng(seed)
    nodes = [
        {
            "id": i * up + j,
            "x": 10 * i + rng.uniform(-2, 2),
            "y": 10 * j + rng.uniform(-2, 2),
            "thickness": rng.uniform(0.5, 2),
            "fix": "xy" * (i == 0),
        }
        for i in range(across)
        for j in range(up)
    ]
    cells = [i * up + j for i in range(across - 1) for j in range(up - 1)]
    # One triangle of each cell runs clockwise and the other counter-clockwise.
    triangles = [(n, n + step, n + up + 1) for n in cells for step in (1, up)]
    elements = [{"id": i, "n1": a, "n2": b, "n3": c} for i, (a, b, c) in enumerate(triangles)]
    loads = [
        {"case": case, "node": node, "fx": rng.uniform(-9, 9), "fy": rng.uniform(-9, 9)}
        for case in ("dead", "wind")
        for node in (0, len(nodes) - 1, len(nodes) - up)
    ]
    material = {"E": 1e4, "nu": 0.3, "density": 0.01}
    return {"plate": {**material, "nodes": nodes, "elements": elements, "loads": loads}}


def random_frame(seed, strains=True, sections=None):
    """A braced gable with every release, and on each member every kind of load."""
    rng = np.random.default_rng(seed)
    places = [(0, 0), (0, 140), (120, 200), (240, 140), (240, 0)]
    nodes = [
        {"id": i, "x": x + rng.uniform(-20, 20), "y": y + rng.uniform(-20, 20), "fix": fix}
        for i, ((x, y), fix) in enumerate(zip(places, ["xyr", "", "", "", "xy"], strict=True))
    ]
    pairs = [(0, 1), (1, 2), (3, 2), (3, 4), (1, 3), (0, 3)]
    releases = ["none", "end", "none", "none", "start", "both"]
    sections = sections or [
        {"A": rng.uniform(5, 15), "I": rng.uniform(100, 600), "S": rng.uniform(20, 60)}
        for _ in pairs
    ]
    rows = ({"release": r, **section} for r, section in zip(releases, sections, strict=True))
    loads = [
        {"case": case, "node": node, **{f: rng.uniform(-20, 20) for f in ("fx", "fy", "mz")}}
        for case in ("dead", "wind")
        for node in (0, 1, 2)
    ]
    member_loads = [
        {"member": i + 1, "case": str(rng.choice(["dead", "wind"])), **load}
        for i in range(len(pairs))
        for load in _member_loads(rng)[: 8 if strains else 4]
    ]
    tables = {"nodes": nodes, "members": joined(pairs, rows), "loads": loads}
    return {"frame": {"E": 29000, "density": 0.001, **tables, "member_loads": member_loads}}


def portal(thrust, **keys):
    """On pinned feet, to second order. It buckles at about 627 on each column."""
    places = [(0.0, 0.0, "xy"), (0.0, 150.0, ""), (250.0, 150.0, ""), (250.0, 10.0, "xy")]
    frame = {"E": 29000, "density": 0.001, "A": 12.0, "I": 300.0, "S": 50.0, "max_stress": 90.0}
    frame["nodes"] = [{"id": i, "x": x, "y": y, "fix": f} for i, (x, y, f) in enumerate(places)]
    frame["members"] = joined([(0, 1), (1, 2), (3, 2)])
    frame["loads"] = [{"node": 1, "fx": 1.0, "fy": -thrust}, {"node": 2, "fy": -thrust}]
    return {"frame": {**frame, "stability": "second-order", **keys}}


def random_space_frame(seed, sections=None):
    """Three raking legs under a triangle, with every release and with loads in every direction."""
    rng = np.random.default_rng(seed)
    plan, fixes = [(0, 0), (200, 0), (80, 160)], ["fixed", "pinned", "xyz rz", "", "", ""]
    places = np.array([(x, y, z) for z in (0, 120) for x, y in plan]) + rng.uniform(-15, 15, (6, 3))
    nodes = [
        {"id": i, **dict(zip("xyz", place, strict=True)), "fix": fix}
        for i, (place, fix) in enumerate(zip(places.tolist(), fixes, strict=True))
    ]
    ranges = {
        "A": (5, 15),
        "I": (200, 600),
        "S": (30, 60),
        "Iy": (60, 200),
        "Sy": (9, 25),
        "J": (20, 90),
    }
    sections = sections or [{k: rng.uniform(*span) for k, span in ranges.items()} for _ in range(6)]
    releases = ["none", "none", "none", "none", "end", "start"]
    rows = [
        {"release": release, "roll": rng.uniform(-90, 90), **section}
        for release, section in zip(releases, sections, strict=True)
    ]
    members = joined([(0, 3), (1, 4), (2, 5), (3, 4), (4, 5), (5, 3)], rows)
    loads = [
        {"case": case, "node": node, "fz": -rng.uniform(5, 15)}
        | {f: rng.uniform(-1, 1) for f in ("fx", "fy", "mx", "my", "mz")}
        for case in ("dead", "wind")
        for node in (3, 4, 5)
    ]
    directions = ["local", "local_z", "x", "y", "z", "projected"]
    member_loads = [
        {"case": "dead", "member": i, "kind": "uniform", "w": -0.02, "direction": direction}
        for i, direction in enumerate(directions, 1)
    ]
    tables = {"nodes": nodes, "members": members, "loads": loads, "member_loads": member_loads}
    return {"frame": {"E": 29000, "density": 0.0003, **tables}}


def _member_loads(rng):
    def spread():
        stretch = {"start": rng.uniform(0.02, 0.45), "end": rng.uniform(0.55, 0.98)}
        return {"w": rng.uniform(-0.4, 0.4), **stretch, **direction()}

    def force():
        return {"p": rng.uniform(-8, 8), "at": rng.uniform(0.05, 0.95)}

    def direction():
        return {"direction": str(rng.choice(["local", "x", "y"]))}

    return [
        {"kind": "uniform", **spread()},
        {"kind": "linear", **spread(), "w_end": rng.uniform(-0.4, 0.4)},
        {"kind": "point", **force(), **direction()},
        {"kind": "axial", **force()},
        {"kind": "temperature", "dT": rng.uniform(-40, 40), "alpha": 6.5e-6},
        {"kind": "gradient", "dT": rng.uniform(-40, 40), "alpha": 6.5e-6, "depth": 12.0},
        {"kind": "misfit", "excess": rng.uniform(-0.05, 0.05)},
        {"kind": "moment", "m": 40.0, "at": 0.37},
    ]


def having(document, **keys):
    kind = kind_of(document)
    return {**document, kind: {**copy.deepcopy(document[kind]), **keys}}


def all_varying(document, only=()):
    """Every float in the structure and beside its tables, or in these columns, is a variable."""
    document = having(document)
    variables = document["variables"] = dict(document.get("variables", {}))
    structure = document[kind_of(document)]
    tables = [rows for rows in structure.values() if isinstance(rows, list)]
    for row in [structure, *(row for rows in tables for row in rows if isinstance(row, dict))]:
        for key, value in row.items():
            if (isinstance(value, float) or key == "E") and (key in only or not only):
                row[key] = f"v{len(variables)}"
                variables[row[key]] = {"start": float(value)}
    return document


def tower(storeys, **keys):
    """A square space truss whose two sideways modes have one frequency."""
    corners = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
    nodes = [
        {
            "id": 4 * level + i,
            "x": x,
            "y": y,
            "z": 2 * level,
            "fix": "xyz" * (level == 0),
            "mass": 100,
        }
        for level in range(storeys + 1)
        for i, (x, y) in enumerate(corners)
    ]
    pairs, roles = [], []
    for level, i in itertools.product(range(1, storeys + 1), range(4)):
        top, after = 4 * level + i, 4 * level + (i + 1) % 4
        pairs += [(top - 4, top), (top, after), (top - 4, after), (after - 4, top)]
        roles += [f"{role}{level}" for role in ("leg", "ring", "brace", "brace")]
    grouped = keys.pop("grouped", False)
    members = joined(pairs, ({"group": role} if grouped else {} for role in roles))
    size = {"start": 2e-3, "min": 2e-5}
    return {
        "truss": {
            "E": 2e11,
            "density": 7850,
            "size": size,
            "nodes": nodes,
            "members": members,
            **keys,
        }
    }
