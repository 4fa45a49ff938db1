"""Seeded members against `steelsnakes`, which has its own rules and its own tables of sections."""

import re
from functools import cache

import numpy as np
import pytest
from pytest import approx
from steelsnakes.base.exceptions import SectionNotFoundError
from steelsnakes.EU.checks import uls
from steelsnakes.EU.factory import get_EU_factory
from steelsnakes.UK.factory import get_UK_factory
from steelsnakes.US.checks.compression import compression
from steelsnakes.US.checks.flexure import flexure
from steelsnakes.US.checks.shear import shear
from steelsnakes.US.factory import get_US_factory

from structtui.problem.sections.standard import family_table
from tests.structures.models import analysed, terms
from tests.structures.steel import AISC, EN

COUNT = 50


def seeded(family, count=COUNT):
    rng = np.random.default_rng(list(family.encode()))
    table = family_table(family)
    rows = rng.integers(len(table.sections), size=count)
    return (
        rng,
        [table.sections[row] for row in rows],
        {k: v[rows] for k, v in table.properties.items()},
    )


def side_by_side(code, rows, forces):
    """The terms of separate members in space, each with its thrust and its moments at each end."""
    frame = code | {
        "stability": "first-order",
        "density": 1,
        "nodes": [],
        "members": [],
        "loads": [],
    }
    for i, (row, (thrust, strong, weak)) in enumerate(zip(rows, forces, strict=True)):
        start, end = {"id": f"a{i}", "x": 0, "fix": "xyz rx"}, {"id": f"b{i}", "x": row.pop("L")}
        frame["nodes"] += [start | {"y": i, "z": 0}, end | {"y": i, "fix": "yz"}]
        frame["members"].append({"id": i, "from": f"a{i}", "to": f"b{i}", **row})
        frame["loads"] += [
            {"node": f"a{i}", "my": strong[0], "mz": -weak[0]},
            {"node": f"b{i}", "my": -strong[1], "mz": weak[1], "fx": -thrust},
        ]
    return [terms(check) for check in analysed({"frame": frame}).member_checks()]


@cache
def tables(factory):
    return factory()


def american(family, name):
    sides = name.removeprefix(family).split("X")
    equal = len(sides) > 1 and sides[0] == sides[1]
    kind = {
        "HSS": "HSS_SQR" if equal else "HSS_RCT",
        "HSS-round": "HSS_RND",
        "L": "L_EQUAL" if equal else "L_UNEQUAL",
        "2L": "L2L_EQUAL" if equal else f"L2L_{name[-4:]}",
    }
    return tables(get_US_factory).create_section(name, kind.get(family, family.upper()))


@pytest.mark.parametrize("family", ["W", "HSS", "HSS-round", "Pipe"])
def test_aisc_beam_columns(family):
    rng, names, known = seeded(family)
    lengths, fys = known["ry"] * rng.uniform(10, 220, COUNT), rng.choice([36, 50, 65], COUNT)
    given = list(
        zip(names, lengths.tolist(), fys.tolist(), rng.uniform(1, 1.5, COUNT), strict=True)
    )
    rows = [{"section": name, "L": length, "Fy": fy, "Cb": cb} for name, length, fy, cb in given]
    found = side_by_side(AISC, rows, [(1, (1, 1), (1, 1))] * COUNT)
    for (name, length, fy, cb), ours in zip(given, found, strict=True):
        section = american(family, name)
        assert ours["Pc"] == approx(compression(section, fy, length, Lz=1e-3).phi_c_Pn, 6e-3), name
        assert ours["Mc"] == approx(flexure(section, fy, length, cb).phi_b_Mn, 6e-3), name
        assert ours["Mcy"] == approx(flexure(section, fy, axis="minor").phi_b_Mn, 6e-3), name
        assert ours["Vc"] == approx(shear(section, fy).phi_v_Vn, 0.015), name
        assert ours["Vcy"] == approx(shear(section, fy, "minor").phi_v_Vn, 0.015), name


@pytest.mark.parametrize("family", ["L", "2L"])
def test_aisc_angles(family):
    rng, names, known = seeded(family)
    lengths = (np.minimum(known["rx"], known["ry"]) * rng.uniform(60, 130, COUNT)).tolist()
    rows = [
        {"section": name, "L": length, "Fy": 36, "release": "both"}
        for name, length in zip(names, lengths, strict=True)
    ]
    found = side_by_side(AISC, rows, [(1, (0, 0), (0, 0))] * COUNT)
    for i, (name, length, ours) in enumerate(zip(names, lengths, found, strict=True)):
        # Its tables lack the J of a pair. It leaves out Cw, which tells only in a stocky one.
        twisting = {"J": 2 * known["J"][i]}
        gap = length / (ours.get("connectors", 0) + 1)
        pair = {"a": gap, "ri": known["rz"][i], "properties": twisting} if family == "2L" else {}
        theirs = compression(american(family, name), 36, length, **pair).phi_c_Pn
        assert ours["Pc"] == approx(theirs, rel=0.01), name


def european(name):
    family, sizes = re.fullmatch(r"([A-Z]+)(.*)", name).groups()
    if family == "IPE":
        return tables(get_EU_factory).create_section(f"IPE-{sizes}", "IPE")
    if family.startswith("HE"):
        return tables(get_EU_factory).create_section(f"HE-{sizes}-{family[2]}", "HE")
    *sides, wall = sizes.split("X")
    sides = [f"{float(sides[0]):.1f}"] if family == "CHS" else sides
    name = "x".join([*sides, f"{float(wall):.1f}"])
    return tables(get_UK_factory).create_section(name, f"HF{family}")


@pytest.mark.parametrize("family", ["IPE", "HEA", "HEB", "HEM", "CHS", "SHS", "RHS"])
def test_eurocode_beam_columns(family):
    rng, names, known = seeded(family)
    fys, lengths = rng.choice([235, 355], COUNT), known["ry"] * rng.uniform(15, 130, COUNT)
    thrusts = known["A"] * fys * rng.uniform(0.02, 0.25, COUNT)
    strong, weak = (known[s] * fys * rng.uniform(0.05, 0.3, COUNT) for s in ("Sx", "Sy"))
    weak *= rng.random(COUNT) < 0.5
    psi = rng.uniform(-1, 1, (2, COUNT))
    rows = [
        {"section": name, "L": length, "Fy": int(fy)}
        for name, length, fy in zip(names, lengths, fys, strict=True)
    ]
    forces = zip(thrusts, zip(strong, strong * psi[0]), zip(weak, weak * psi[1]))  # noqa: B905
    code = EN | {"E": 210_000, "units": {"force": "N", "length": "mm"}}
    compared = 0
    for i, ours in enumerate(side_by_side(code, rows, list(forces))):
        try:
            section = european(names[i])
        except SectionNotFoundError:  # Its tables lack some sizes of tube.
            continue
        if ours["class"] == 4 or (family == "RHS" and ours["λLT"] > 0.39):
            continue
        actions = section, fys[i], thrusts[i], strong[i], weak[i]
        # With moments about both axes, it classifies as in pure compression unless it is told.
        theirs = uls.check_cross_section(
            *actions, section_class=int(ours["class"]) if weak[i] else None
        )
        assert theirs.section_class.name == f"CLASS_{ours['class']:.0f}", names[i]
        if ours["class"] <= 2:
            reduced = ours.get("MN,y,Rd", ours["My,Rd"])
            assert reduced == approx(theirs.M_y_Rd, rel=0.03), names[i]
        # It takes kc from Table 6.6, which differs a little from 1/√C1.
        keys = {"psi_y": psi[0, i], "psi_z": psi[1, i], "C_1": ours.get("C1")}
        theirs = uls.check_bending_and_axial_compression(
            *actions, *[lengths[i]] * 3, section_class=theirs.section_class, **keys
        )
        expected = theirs.utilisation_y, theirs.utilisation_z
        assert (ours["6.61"], ours["6.62"]) == approx(expected, rel=0.015), names[i]
        compared += 1
    assert compared >= COUNT // 3
