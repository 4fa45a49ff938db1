"""A second analysis of frames for the tests, which shares only the reading of the file with ours.

It is the textbook one: each member is cut into cubic elements in space, with a consistent geometric
stiffness, and the axial forces are iterated. Members may carry uniform loads over their length.
"""

import itertools
import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

CUTS = 8
BEND = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
BOW = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30
PLANES = [([1, 5, 7, 11], 1), ([2, 4, 8, 10], -1)]


class Frame:
    """A problem at a design, whose sizes are sections' names or are given in its tables."""

    def __init__(self, problem, design=None):
        self.structure = structure = problem.structure
        nodes, self.table = structure.tables["nodes"], structure.tables["members"]
        self.up = structure.dimensions - 1
        self.points = np.nan_to_num([nodes.numbers[a].constants for a in "xyz"]).T
        self.ends = np.column_stack([self.table.links["from"], self.table.links["to"]])
        self.size = 6 * len(nodes)
        self.members = [self._member(row, design or {}) for row in range(len(self.table))]
        held = np.zeros((self.size // 6, 6), bool)
        held[: len(nodes), slice(6) if self.up == 2 else [0, 1, 5]] = structure.held.T
        held[:, [2, 3, 4]] |= self.up == 1
        self.free = np.flatnonzero(~held.ravel())

    def _member(self, row, design):
        cell = {name: column.constants[row] for name, column in self.table.numbers.items()}
        if catalogue := self.structure.catalogues.get(self.table.words["sections"][row]):
            source = self.table.numbers["size"].inputs[row]
            name = design[self.structure.inputs[source].text] if source >= 0 else None
            place = catalogue.sections.index(name) if name else int(cell["size"])
            listed = {key: values[place] for key, values in catalogue.properties.items()}
            cell |= listed | {"I": listed["Ix"]}
        span = np.diff(self.points[self.ends[row]], axis=0)[0]
        x = span / np.linalg.norm(span)
        if self.up == 1:
            y = np.array([-x[1], x[0], 0])
            cell |= {name: np.nan_to_num(cell[name], nan=1) for name in ("Iy", "J")}
        else:
            y = np.array([1.0, 0, 0]) if abs(x[2]) > 1 - 1e-9 else np.array([0, 0, 1]) - x[2] * x
            y, roll = y / np.linalg.norm(y), math.radians(cell["roll"])
            y = math.cos(roll) * y + math.sin(roll) * np.cross(x, y)
        first, self.size = self.size, self.size + 6 * (CUTS - 1)
        starts = [6 * self.ends[row, 0], *range(first, self.size, 6), 6 * self.ends[row, 1]]
        dofs = np.array([np.r_[a : a + 6, b : b + 6] for a, b in itertools.pairwise(starts)])
        axes = np.array([x, y, np.cross(x, y)])
        release = self.table.words["release"][row]
        return cell | {"axes": axes, "L": np.linalg.norm(span), "dofs": dofs, "release": release}

    def direct(self, name):
        """For each way of the notional loads: the local end forces, by member and cut."""
        ways = [(axis, sign) for axis in range(self.up) for sign in (0.002, -0.002)]
        return [self.solve(name, way)[1] for way in ways]

    def solve(self, name, notional=None):
        factors = self.structure.combinations.get(name, {name: 1})
        nodal, spread = self._loads(factors, notional)
        axial = np.zeros((len(self.members), CUTS))
        for _ in range(100):
            parts = [
                self._elements(member, forces, load, notional)
                for member, forces, load in zip(self.members, axial, spread, strict=True)
            ]
            moved = self._displacements(parts, nodal)
            forces = np.array(
                [
                    np.einsum("eij,ej->ei", k, moved[m["dofs"]] @ turn.T) - f
                    for m, (k, f, turn) in zip(self.members, parts, strict=True)
                ]
            )
            last, axial = axial, (forces[..., 6] - forces[..., 0]) / 2
            if np.abs(axial - last).max() <= 1e-7 * np.abs(axial).max():
                return moved[: 6 * len(self.points)].reshape(-1, 6), forces
        raise AssertionError("the axial forces did not settle")

    def _loads(self, factors, notional):
        structure, nodal, up = self.structure, np.zeros(self.size), np.eye(3)[self.up]
        loads, along = structure.tables["loads"], structure.tables["member_loads"]
        for row, node in enumerate(loads.links["node"]):
            given = [loads.numbers[n].constants[row] for n in ("fx", "fy", "fz", "mx", "my", "mz")]
            nodal[6 * node : 6 * node + 6] += factors.get(loads.words["case"][row], 0) * np.array(
                given
            )
        weight = factors.get(structure.self_weight, 0)
        spread = [-weight * member["density"] * member["A"] * up for member in self.members]
        for row, place in enumerate(along.links["member"]):
            assert along.words["kind"][row] == "uniform"
            x, y, z = self.members[place]["axes"]
            ways = {"local": y, "local_z": z, "projected": up * math.sqrt(1 - (x @ up) ** 2)}
            way = (ways | dict(zip("xyz", np.eye(3), strict=True)))[along.words["direction"][row]]
            size = factors.get(along.words["case"][row], 0) * along.numbers["w"].constants[row]
            spread[place] = spread[place] + size * way
        if notional:
            gravity = -nodal[self.up :: 6].copy()
            for ends, member, load in zip(self.ends, self.members, spread, strict=True):
                gravity[ends] -= load[self.up] * member["L"] / 2
            nodal[notional[0] :: 6] += notional[1] * gravity
        return nodal, spread

    def _elements(self, member, axial, load, direct):
        length, (along, *across) = member["L"] / CUTS, member["axes"] @ load
        modulus = member["E"] * (0.8 if direct else 1)
        share = max(-axial.min() / (member["Fy"] * member["A"]), 0.5) if direct else 0.5
        shear = modulus * np.nan_to_num(member["G"] / member["E"], nan=1 / 2.6)
        k, f = np.zeros((CUTS, 12, 12)), np.zeros((CUTS, 12))
        for dofs, stiffness in (([0, 6], modulus * member["A"]), ([3, 9], shear * member["J"])):
            k[:, *np.ix_(dofs, dofs)] = stiffness / length * np.array([[1, -1], [-1, 1]])
        f[:, [0, 6]] = along * length / 2
        for (dofs, sign), inertia, w in zip(PLANES, ("I", "Iy"), across, strict=True):
            arms = np.array([1, sign * length, 1, sign * length])
            rigidity = 4 * share * (1 - share) * modulus * member[inertia]
            block = rigidity / length**3 * BEND + axial[:, None, None] / length * BOW
            k[:, *np.ix_(dofs, dofs)] = block * np.outer(arms, arms)
            f[:, dofs] = w * length * arms * [1 / 2, 1 / 12, 1 / 2, -1 / 12]
        for end, cut, dofs in (("start", 0, (4, 5)), ("end", -1, (10, 11))):
            for dof in dofs if member["release"] in (end, "both") else ():
                f[cut] -= k[cut, :, dof] * f[cut, dof] / k[cut, dof, dof]
                k[cut] -= np.outer(k[cut, :, dof], k[cut, dof]) / k[cut, dof, dof]
        return k, f, np.kron(np.eye(4), member["axes"])

    def _displacements(self, parts, nodal):
        dofs = np.concatenate([member["dofs"] for member in self.members])
        blocks = np.concatenate([turn.T @ k @ turn for k, _, turn in parts])
        loads = nodal + np.bincount(dofs.ravel(), np.ravel([f @ t for _, f, t in parts]), self.size)
        places = np.repeat(dofs, 12, axis=1).ravel(), np.tile(dofs, 12).ravel()
        whole = sparse.csc_array((blocks.ravel(), places), (self.size, self.size))
        diagonal = np.abs(whole.diagonal()[self.free])
        free = self.free[diagonal > 1e-12 * diagonal.max()]  # not the rotations of pins
        options = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        factors = splu(whole[free][:, free], "MMD_AT_PLUS_A", **options)
        assert (factors.U.diagonal() > 0).all(), "it buckles"
        moved = np.zeros(self.size)
        moved[free] = factors.solve(loads[free])
        return moved


def worst_direct_ratio(problem, design):
    """Of AISC 360 by LRFD (D, E3, E7 for webs, F1 to F3, F6, H), for undivided members."""
    frame, structure = Frame(problem, design), problem.structure
    names = [n for n in structure.combinations or structure.cases if n not in structure.service]
    return max(
        _ratio(member, forces)
        for name in names
        for way in frame.direct(name)
        for member, forces in zip(frame.members, way, strict=True)
    )


def _ratio(m, forces):
    e, fy, length = m["E"], m["Fy"], m["L"]
    strong, weak, unbraced = np.nan_to_num([m["K"], m["Ky"], m["Lb"] / length], nan=1) * length
    euler = math.pi**2 * e / max(strong / m["rx"], weak / m["ry"]) ** 2
    critical = 0.658 ** (fy / euler) * fy if fy / euler <= 2.25 else 0.877 * euler
    plastic, first, root = fy * m["Zx"], 0.7 * fy * m["Sx"], math.sqrt(e / fy)
    c, strain = m["J"] / (m["Sx"] * m["ho"]), 0.7 * fy / e
    lp = 1.76 * m["ry"] * root
    lr = 1.95 * m["rts"] / strain * math.sqrt(c + math.sqrt(c**2 + 6.76 * strain**2))
    lateral = plastic - (plastic - first) * (unbraced - lp) / (lr - lp)
    if unbraced > lr:
        slender = (unbraced / m["rts"]) ** 2
        lateral = math.pi**2 * e / slender * math.sqrt(1 + 0.078 * c * slender) * m["Sx"]
    flange = max((m["bf"] / (2 * m["tf"]) / root - 0.38) / 0.62, 0)
    moments = abs(np.r_[forces[:, 5], forces[-1, 11]])
    a, b, c = moments[:: len(forces) // 4][1:4]
    cb = 12.5 / (2.5 + (3 * a + 4 * b + 3 * c) / moments.max()) if moments.max() else 1
    cb = np.nan_to_num(m["Cb"], nan=cb if math.isclose(unbraced, length) else 1)
    about_z = min(cb * lateral, plastic - (plastic - first) * flange)
    about_y = fy * min(m["Zy"], 1.6 * m["Sy"])
    about_y -= (about_y - 0.7 * fy * m["Sy"]) * flange
    tensions = np.r_[-forces[:, 0], forces[:, 6]]
    web = m["d"] - 2 * m["kdes"]
    stocky = min(1.49 * math.sqrt(e / critical) * m["tw"] / web, 1)
    lost = max(1 - (1 - 0.18 * 1.31 * stocky) * 1.31 * stocky, 0) * web * m["tw"]
    axial = (
        max(-tensions.min() / (critical * (m["A"] - lost)), tensions.max() / (fy * m["A"])) / 0.9
    )
    bending = (
        abs(forces[:, [5, 11]]).max() / about_z + abs(forces[:, [4, 10]]).max() / about_y
    ) / 0.9
    return axial + 8 / 9 * bending if axial >= 0.2 else max(axial / 2 + bending, axial)
