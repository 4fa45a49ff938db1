"""Analyses against PyNite and scikit-fem."""

import numpy as np
import pytest
import skfem
from Pynite import FEModel3D
from skfem.helpers import ddot, sym_grad
from skfem.models.elasticity import linear_stress

from structtui.problem.validate import build_problem
from tests.structures.models import (
    analysed,
    having,
    limits,
    random_frame,
    random_plate,
    random_space_frame,
    random_truss,
)
from tests.structures.reference import Frame

FACTORS = {"dead": 1.2, "wind": -0.7}


def close(expected, share=1e-8):
    return pytest.approx(np.asarray(expected), abs=share * np.abs(expected).max())


def pynite_model(structure):
    model = FEModel3D()
    for node in structure["nodes"]:
        model.add_node(str(node["id"]), node["x"], node["y"], node.get("z", 0))
    for row in structure["members"]:
        name, inertia = str(row["id"]), row.get("I", 1)
        model.add_material(name, row.get("E", structure.get("E")), 1e4, 0.3, structure["density"])
        model.add_section(name, row.get("A", row.get("area")), inertia, inertia, 1)
        model.add_member(name, str(row["from"]), str(row["to"]), name, name)
        start, end = (row.get("release", "both") in (word, "both") for word in ("start", "end"))
        model.def_releases(name, Ryi=True, Ryj=True, Rxi=True, Rzi=start, Rzj=end)
    for load in structure["loads"]:
        for key in set(load) - {"case", "node"}:
            model.add_node_load(str(load["node"]), key.upper(), load[key], load["case"])
    model.add_load_combo("both", FACTORS)
    return model


@pytest.mark.parametrize("dimensions", [2, 3])
def test_truss_agrees_with_pynite(dimensions):
    document = having(random_truss(dimensions, dimensions), combinations={"both": FACTORS})
    truss, axes = document["truss"], "XYZ"[:dimensions]
    model = pynite_model(truss)
    for node in truss["nodes"]:
        held = [axis in node["fix"] or axis.upper() not in axes for axis in "xyz"]
        model.def_support(str(node["id"]), *held, True, True, True)
    model.analyze_linear()

    ours = analysed(document).cases()["both"]
    for table, prefix in (("displacements", "D"), ("reactions", "RxnF")):
        theirs = [[getattr(model.nodes[n], prefix + a)["both"] for a in axes] for n in ours[table]]
        assert list(ours[table].values()) == close(theirs)
    stresses = [-m.axial(0, "both") / m.section.A for m in model.members.values()]
    assert [result["stress"] for result in ours["members"].values()] == close(stresses)


def add_member_load(model, load):
    name = str(load["member"])
    length, upright = model.members[name].L(), local_y_sign(model.members[name])
    direction = {"local": "Fy", "x": "FX", "y": "FY", None: "Fx"}[load.get("direction")]
    sign = upright if direction == "Fy" else 1
    if "p" in load:
        model.add_member_pt_load(
            name, direction, sign * load["p"], load["at"] * length, load["case"]
        )
    else:
        sizes = sign * load["w"], sign * load.get("w_end", load["w"])
        places = load["start"] * length, load["end"] * length
        model.add_member_dist_load(name, direction, *sizes, *places, load["case"])


def local_y_sign(member):
    """PyNite turns local y upwards; ours is always counter-clockwise from x."""
    return round(member.T()[2, 2])


@pytest.fixture(scope="module", params=[1, 2])
def frames(request):
    keys = {"combinations": {"both": FACTORS}, "self_weight": "dead", "max_deflection": 1}
    document = having(random_frame(request.param, strains=False), **keys)
    frame = document["frame"]
    model = pynite_model(frame)
    for node in frame["nodes"]:
        x, y, r = (letter in node["fix"] for letter in "xyr")
        model.def_support(str(node["id"]), x, y, True, True, True, r)
    for load in frame["member_loads"]:
        add_member_load(model, load)
    model.add_member_self_weight("FY", -1, "dead")
    model.analyze_linear()
    return document, model


def test_frame_agrees_with_pynite(frames):
    document, model = frames
    ours = analysed(document).cases()["both"]
    columns = {"displacements": ("DX", "DY", "RZ"), "reactions": ("RxnFX", "RxnFY", "RxnMZ")}
    for table, names in columns.items():
        theirs = [[getattr(model.nodes[n], name)["both"] for name in names] for n in ours[table]]
        assert list(ours[table].values()) == close(theirs)
    for name, member in model.members.items():
        (whole,) = member.sub_members.values()
        signs = np.tile([1, local_y_sign(member), local_y_sign(member)], 2)
        theirs = whole.f("both")[[0, 1, 5, 6, 7, 11], 0] * signs
        assert ours["members"][name]["end_forces"] == close(theirs)


def test_peaks_along_members_are_those_of_pynites_diagrams(frames):
    document, model = frames
    ours, sags = analysed(document).cases()["both"]["members"], limits(document)
    for row in document["frame"]["members"]:
        name = str(row["id"])
        member = model.members[name]
        loads = (load for load in document["frame"]["member_loads"] if load["member"] == row["id"])
        steps = [load["at"] + side for load in loads if "at" in load for side in (-1e-9, 1e-9)]
        x = np.unique([*np.linspace(0, 1, 401), *steps]) * member.L()
        axial = member.axial_array(x.size, "both", x)[1]
        moment = member.moment_array("Mz", x.size, "both", x)[1]
        sampled = np.max(np.abs(axial) / row["A"] + np.abs(moment) / row["S"])
        assert sampled * (1 - 1e-8) <= ours[name]["stress"] <= sampled * (1 + 1e-4)

        moves = member.deflection_array("dy", x.size, "both", x)[1]
        sag = np.abs(moves - np.interp(x, x[[0, -1]], moves[[0, -1]])).max() / member.L()
        assert sag * (1 - 1e-8) <= sags[f"deflection {name}"] <= sag * (1 + 1e-4)


def test_plate_agrees_with_scikit_fem():
    document = random_plate(1, 6, 4)
    plate = document["plate"]
    points = np.array([[node["x"], node["y"]] for node in plate["nodes"]])
    triangles = np.array([[row["n1"], row["n2"], row["n3"]] for row in plate["elements"]])
    thickness = np.array([node["thickness"] for node in plate["nodes"]])[triangles].mean(axis=1)
    mesh = skfem.MeshTri(points.T.copy(), triangles.T.copy())
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP1()))
    modulus, nu = plate["E"], plate["nu"]
    stress = linear_stress(modulus * nu / (1 - nu**2), modulus / (2 + 2 * nu))
    form = skfem.BilinearForm(
        lambda u, v, _: thickness[:, None] * ddot(stress(sym_grad(u)), sym_grad(v))
    )
    loads = basis.zeros()
    for load in (load for load in plate["loads"] if load["case"] == "wind"):
        loads[basis.nodal_dofs[:, load["node"]]] += load["fx"], load["fy"]
    held = basis.nodal_dofs[:, [bool(node["fix"]) for node in plate["nodes"]]].ravel()
    moves = skfem.solve(*skfem.condense(form.assemble(basis), loads, D=held))
    (x, shear), (_, y) = stress(sym_grad(basis.interpolate(moves)))[..., 0]

    ours = analysed(document).cases()["wind"]
    assert list(ours["displacements"].values()) == close(moves[basis.nodal_dofs].T)
    von_mises = np.sqrt(x**2 - x * y + y**2 + 3 * shear**2)
    assert [result["stress"] for result in ours["elements"].values()] == close(von_mises)


@pytest.mark.parametrize("stability", ["first-order", "second-order"])
def test_space_frame_agrees_with_pynite(stability):
    """PyNite takes y for up, so each of its members is rolled until its axes are ours."""
    factors = {"dead": 3.0, "wind": 2.0}
    document = having(random_space_frame(1), combinations={"both": factors}, stability=stability)
    frame, model, cuts = document["frame"], FEModel3D(), 4
    del frame["member_loads"]
    for row in frame["members"]:  # PyNite lets axial force soften torsion, which boxes hardly feel.
        row["J"] = row["I"] + row["Iy"]
    problem = build_problem(document)
    model.add_material("steel", 29000, 29000 / 2.6, 0.3, 0)
    for node, held in zip(frame["nodes"], problem.structure.held.T.tolist(), strict=True):
        model.add_node(str(node["id"]), node["x"], node["y"], node["z"])
        model.def_support(str(node["id"]), *held)
    reference = Frame(problem)
    for row, ours, ends in zip(frame["members"], reference.members, reference.ends, strict=True):
        name = str(row["id"])
        for cut, point in enumerate(np.linspace(*reference.points[ends], cuts + 1)[1:-1]):
            model.add_node(f"{name}.{cut}", *point)
        model.add_section(name, row["A"], row["Iy"], row["I"], row["J"])
        model.add_member(name, str(row["from"]), str(row["to"]), "steel", name)
        _, y, z = model.members[name].T()[:3, :3] @ ours["axes"][1]
        model.members[name].rotation = np.degrees(np.arctan2(z, y))
        start, end = (row["release"] == word for word in ("start", "end"))
        model.def_releases(name, Ryi=start, Rzi=start, Ryj=end, Rzj=end)
    for load in frame["loads"]:
        for key in set(load) - {"case", "node"}:
            model.add_node_load(str(load["node"]), key.upper(), load[key], load["case"])
    model.add_load_combo("both", factors)
    model.analyze_linear() if stability == "first-order" else model.analyze_PDelta()

    ours = analysed(problem).cases()["both"]["displacements"]
    theirs = [[getattr(model.nodes[n], d)["both"] for d in ("DX", "DY", "DZ")] for n in ours]
    share = 1e-8 if stability == "first-order" else 5e-3
    assert [moved[:3] for moved in ours.values()] == close(theirs, share)
