"""A truss's sizing as a program in sizes and displacements, with nothing worse than bilinear.

The unknowns z are the sizes x, the displacements u of each independent loading, and one excess t
by which every limit may be overstepped, at a price. With the areas a = G x + a0, it is

    minimise cost @ z   subject to   S' (a * S u) = F0 + Fx x   and   C z <= d.

Stress and displacement limits are linear in u, and so is a buckling limit once it is multiplied by
its area. Sizes are measured against those of one reference design, and the rest is scaled so that
the stiffness there has a unit diagonal and an average member has unit cost and strain energy.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import qr
from scipy.sparse.linalg import splu

from structtui.arrays import Indices, Matrix, Sparse, Vector
from structtui.methods.interior.frontal import Elimination
from structtui.model.protocol import Model, Point
from structtui.structures.analyser import StructureAnalyser
from structtui.structures.cells import Unknowns
from structtui.structures.elements.bar import Bars
from structtui.structures.mesh import Mesh, at_corners
from structtui.structures.responses import Rows

_LEAST_COST = 1e-8
"""The barrier would let a weightless member grow for ever."""


class TrussProgram:
    def __init__(self, model: Model, reference: Point, excess_price: float) -> None:
        """`excess_price` is that of a unit of t, in multiples of the reference design's weight."""
        structure = model.problem.structure
        assert structure
        analyser = StructureAnalyser(structure)
        assembly = analyser.assembly
        self._mesh = mesh = assembly.mesh
        self.reference, self.size_count = reference, reference.x.size
        inputs, by_size = _inputs(model, reference)
        solution = analyser.analyse(inputs)
        bars = assembly.groups[0].at(Unknowns(inputs))
        assert isinstance(bars, Bars)

        chosen, mixture = _independent_loadings(mesh.factors)
        basis = (chosen[:, None] * mesh.size + np.arange(mesh.size)).ravel()
        unloaded = solution.linearise(np.zeros(solution.state.size))
        loads, state = -unloaded.residual[basis], solution.state[basis]
        energy = loads @ state / (chosen.size * len(mesh.table)) or 1.0
        strains = sparse.kron(sparse.eye_array(chosen.size), _strains(mesh, bars), format="csr")
        units = np.sqrt(energy / strains.power(2).sum(axis=0))
        self.strains = (strains @ sparse.diags_array(units / np.sqrt(energy))).tocsr()
        self._shares = (
            sparse.diags_array(1 / bars.area) @ by_size[mesh.table.numbers["area"].inputs]
        )
        self.shares = sparse.vstack([self._shares] * chosen.size, format="csr")
        self._fixed_areas = 1 - self.shares.sum(axis=1)
        pushes = unloaded.residual_by_input[basis] @ by_size[:-1]
        self.self_weight = -(sparse.diags_array(units / energy) @ pushes).tocsr()
        self._fixed_loads = loads * units / energy - self.self_weight.sum(axis=1)

        every = sparse.kron(mixture, sparse.eye_array(mesh.size)) @ sparse.diags_array(units)
        self._buckling = _buckling_rows(analyser.rows) @ self._shares
        self.rows, self.upper_rows = self._limits(model, unloaded.values_by_state @ every)

        weights = model.gradient(reference) * reference.x
        self._weight = weights.mean() or 1.0
        costs = np.maximum(weights / self._weight, _LEAST_COST)
        self.cost = np.concatenate([costs, 0 * state, [excess_price * self.size_count]])
        self.start = np.concatenate([np.ones(self.size_count), state / units, [0.0]])

    def sizes(self, z: Vector) -> Vector:
        return z[: self.size_count]

    def state(self, z: Vector) -> Vector:
        return z[self.size_count : -1]

    def areas(self, z: Vector) -> Vector:
        """For each loading and member."""
        return self.shares @ self.sizes(z) + self._fixed_areas

    def imbalance(self, z: Vector) -> Vector:
        forces = self.areas(z) * (self.strains @ self.state(z))
        return forces @ self.strains - self._fixed_loads - self.self_weight @ self.sizes(z)

    def reaction(self, z: Vector, adjoint: Vector) -> Vector:
        """The gradient of `adjoint @ imbalance(z)`."""
        virtual = self.strains @ adjoint
        by_size = (virtual * (self.strains @ self.state(z))) @ self.shares
        by_state = (virtual * self.areas(z)) @ self.strains
        return np.concatenate([by_size - adjoint @ self.self_weight, by_state, [0.0]])

    def adjoint(self, duals: Vector) -> Vector:
        """The multipliers of equilibrium that go with these duals, at the reference design."""
        stiffness = (self.strains.T @ self.strains).tocsc()
        return -splu(stiffness).solve(self.state(duals @ self.rows))

    def multipliers(self, z: Vector, duals: Vector) -> Vector:
        """For the model's rows, in which a buckling limit is not multiplied by its area."""
        areas = 1 + self._buckling @ (self.sizes(z) - 1)
        return duals[: areas.size] * areas * self._weight

    def elimination(self) -> Elimination:
        """For the unknowns z and then the adjoints: node by node, in order of least degree."""
        mesh, count = self._mesh, len(self._mesh.nodes)
        members = np.tile(np.arange(len(mesh.table)), 2)
        ends = sparse.csr_array((np.ones(members.size), (mesh.corners.ravel(), members)))
        ends.resize(count, len(mesh.table))
        graph = ends @ ends.T + sparse.eye_array(count)
        # SciPy offers minimum degree only inside a factorisation; that of the nodes alone is cheap.
        rank = splu(
            graph.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        ).perm_c
        order = np.argsort(rank)

        nodes = np.empty(mesh.size, dtype=np.intp)
        nodes[mesh.dofs[mesh.dofs >= 0]] = np.nonzero(mesh.dofs >= 0)[1]
        nodes = np.tile(nodes, self.strains.shape[1] // mesh.size)
        moved = graph.tocsc()[:, nodes][order]
        sized = (ends @ self._shares)[order].tocsc()
        sized.sort_indices()
        # A member's own size goes with the first of its nodes, which are coupled anyway. A group's
        # waits for its last node, or it would couple them all.
        first, last = sized.indices[sized.indptr[:-1]], sized.indices[sized.indptr[1:] - 1]
        size_stages = np.where(np.diff(sized.indptr) <= 2, first, last)
        stages = np.concatenate([size_stages, rank[nodes], [count - 1], rank[nodes]])
        return Elimination(stages, sparse.hstack([sized, moved, np.ones((count, 1)), moved]))

    def _limits(self, model: Model, by_state: Sparse) -> tuple[Sparse, Vector]:
        """The structure's limits, then the bounds on the sizes, then t >= 0."""
        identity = sparse.eye_array(self.size_count, format="csr")
        capped = np.flatnonzero(model.upper < np.inf)
        excess = -np.ones((by_state.shape[0], 1))
        rows = [
            [-self._buckling, by_state, excess],
            [-identity, None, None],
            [identity[capped], None, None],
            [None, None, -np.ones((1, 1))],
        ]
        x = self.reference.x
        bounds = -np.maximum(model.lower, 0) / x, (model.upper / x)[capped]
        upper_rows = np.concatenate([1 - self._buckling.sum(axis=1), *bounds, [0.0]])
        return sparse.block_array(rows, format="csr"), upper_rows


def _inputs(model: Model, point: Point) -> tuple[Vector, Sparse]:
    """The structure's inputs, and their slopes by the relative sizes, with a last row of zeros."""
    assert model.problem.structure
    names = [next(iter(formula.names)) for formula in model.problem.structure.inputs]
    columns = {variable.name: column for column, variable in enumerate(model.variables)}
    values = {variable.name: variable.start for variable in model.problem.variables}
    values.update(zip(columns, point.x * model.scale, strict=True))
    inputs = np.array([values[name] for name in names])
    free = [row for row, name in enumerate(names) if name in columns]
    places = free, [columns[names[row]] for row in free]
    return inputs, sparse.csr_array((inputs[free], places), (inputs.size + 1, point.x.size))


def _independent_loadings(factors: Matrix) -> tuple[Indices, Matrix]:
    """Loadings that all the others are sums of, and those sums. Combinations outnumber cases."""
    if not factors.any():
        return np.zeros(1, dtype=np.intp), np.ones((len(factors), 1))
    chosen = np.sort(qr(factors.T, pivoting=True)[2][: np.linalg.matrix_rank(factors)])
    mixture = np.linalg.lstsq(factors[chosen].T, factors.T)[0].T
    return chosen, np.where(np.abs(mixture) > 1e-14, mixture, 0)


def _strains(mesh: Mesh, bars: Bars) -> Sparse:
    """S, such that S' S is the stiffness."""
    along = np.array(bars.cosines) * np.sqrt(bars.stretching)
    entries, dofs = np.vstack([-along, along]), at_corners(mesh.dofs, mesh.corners)
    kept = (dofs >= 0) & (entries != 0)
    places = np.nonzero(kept)[1], dofs[kept]
    return sparse.csr_array((entries[kept], places), (len(mesh.table), mesh.size))


def _buckling_rows(limits: Rows) -> Sparse:
    """Limits by members, with a 1 where the limit is that member's buckling."""
    rows = sparse.lil_array((limits.count, len(limits.mesh.table)))
    for family in limits.families:
        if family.name == "buckling":
            rows[family.term.into, family.subjects] = 1
    return rows.tocsr()
