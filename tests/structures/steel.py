"""Single members under a code, to first order, so that their forces are the ones given."""

from tests.structures.models import analysed, joined, member, terms

AISC = {"code": "aisc-360-lrfd", "E": 29000, "Fy": 50}
EN = {"code": "en-1993", "E": 2.1e8, "Fy": 355e3, "units": {"force": "kN", "length": "m"}}


def beam_document(code, section, length, thrust=0, moments=(0, 0), weak=None, w=0, **keys):
    """Simply supported. Its end moments have one sign in single curvature."""
    loads = [{"node": 1, "mz": -moments[0]}, {"node": 2, "mz": moments[1], "fx": -thrust}]
    spread = [{"kind": "uniform", "w": -w}] if w else []
    keys = code | {"stability": "first-order", "section": section, "member_loads": spread} | keys
    if weak is None:
        return member(length, loads=loads, **keys)
    loads = [
        {"node": 1, "my": moments[0], "mz": -weak[0]},
        {"node": 2, "my": -moments[1], "mz": weak[1], "fx": -thrust},
    ]
    document = member(length, ("xyz rx", "yz"), loads, **keys)
    document["frame"]["nodes"][0]["z"] = 0
    return document


def checked(document):
    """The terms of the first member's check, with its `ratio` and its `clause`."""
    check = analysed(document).member_checks()[0]
    return terms(check) | {"ratio": check.ratio, "clause": check.clause}


def beam(*given, **keys):
    return checked(beam_document(*given, **keys))


def bar_document(code, section, length, thrust, in_space=False, **keys):
    space = {"z": 0} if in_space else {}
    nodes = [
        {"id": 1, "x": 0, "y": 0, "fix": "pinned", **space},
        {"id": 2, "x": length, "y": 0, "fix": "yz" if in_space else "y"},
    ]
    members, loads = [{"id": 1, "from": 1, "to": 2}], [{"node": 2, "fx": -thrust}]
    tables = {"nodes": nodes, "members": members, "loads": loads}
    return {"truss": code | {"density": 1, "section": section} | tables | keys}


def bar(*given, **keys):
    return checked(bar_document(*given, **keys))


def posts(height, loads):
    """Cantilevers 6 apart, joined at the top by hinged links."""
    count = len(loads)
    nodes = [{"id": f"f{i}", "x": 6 * i, "y": 0, "fix": "fixed"} for i in range(count)]
    nodes += [{"id": f"t{i}", "x": 6 * i, "y": height} for i in range(count)]
    pairs = [(f"f{i}", f"t{i}") for i in range(count)]
    pairs += [(f"t{i}", f"t{i + 1}") for i in range(count - 1)]
    members = joined(pairs, [{}] * count + [{"release": "both"}] * count)
    down = [{"node": f"t{i}", "fy": -load} for i, load in enumerate(loads)]
    tables = {"nodes": nodes, "members": members, "loads": down}
    return {"frame": EN | {"section": "HEB200", "density": 77} | tables}


def picked(found, expected):
    return {symbol: found.get(symbol) for symbol in expected}


def own(cross_section="I", unit="mm", **properties):
    """The keys for one section of the user's, which is named `own`."""
    row = {"name": "own", "unit": unit, "cross_section": cross_section, **properties}
    return {"sections": "mine", "catalogues": {"mine": [row]}}
