"""A good local solution of a bounded QP whose Hessian need not be positive definite.

The Hessian of a Lagrangian is indefinite as a rule, and curves upwards only along the active
limits. Convexifying it spoils Newton's rate. So a convexified QP only finds the active limits,
and the step is then improved on them under the true Hessian (after Morales, Nocedal and Wu).
"""

import numpy as np
from scipy.linalg import lapack

from structtui.arrays import Matrix, Vector
from structtui.model.subproblems.barrier_qp import solve_barrier_qp
from structtui.model.subproblems.qp import QpSolution, QuadraticProgram, convexified, solve_qp
from structtui.model.subproblems.svd import svd

_MANY_VARIABLES = 100
_MANY_NORMALS, _WELL_APART = 30, 1e7


def solve_nonconvex_qp(program: QuadraticProgram) -> QpSolution | None:
    """The bounds must be finite. None if the limits conflict."""
    hessian, gradient, rows, lower_rows, upper_rows, lower, upper = program
    many = gradient.size > _MANY_VARIABLES and np.isinf(lower_rows).all()
    if many and (found := solve_barrier_qp(program)):
        return found
    reach = max(np.abs(lower).max(), np.abs(upper).max())
    gentle = np.abs(gradient).max() / reach or np.abs(hessian).max() or 1.0
    # Shrink the very stiff variables, or rounding in their curvature would hide the others'.
    stretch = np.sqrt(np.minimum(1, 1e4 * gentle / np.maximum(np.abs(np.diag(hessian)), 1e-300)))
    hessian, bounds = hessian * np.outer(stretch, stretch), (lower / stretch, upper / stretch)
    limits = rows * stretch, lower_rows, upper_rows, *bounds
    program = QuadraticProgram(hessian, gradient * stretch, *limits)
    convex = convexified(hessian, lambda largest: 1e-6 * gentle + 1e-10 * largest)
    if (first := solve_qp(program._replace(hessian=convex))) is None:
        return None
    search = _ActiveSetSearch(program, first)
    search.descend(rounds=max(4, min(10 + 2 * gradient.size, 8000 // gradient.size)))
    best = search.solution()
    return QpSolution(best.step * stretch, best.row_multipliers, best.bound_multipliers / stretch)


class _ActiveSetSearch:
    """A primal active-set search. Limits are the bounds and then the rows, all of unit length."""

    def __init__(self, program: QuadraticProgram, first: QpSolution) -> None:
        hessian, gradient, rows, lower_rows, upper_rows, lower, upper = program
        self.hessian, self.gradient, self.count = hessian, gradient, gradient.size
        self.lengths = np.linalg.norm(rows, axis=1)
        self.lengths[self.lengths == 0] = 1
        self.rows = rows / self.lengths[:, None]
        self.low = np.concatenate([lower, lower_rows / self.lengths])
        self.high = np.concatenate([upper, upper_rows / self.lengths])
        self.step = first.step.copy()
        self.multipliers = np.append(first.bound_multipliers, first.row_multipliers * self.lengths)
        self.side = np.where(self.low == self.high, 1, np.sign(self.multipliers))
        """+1 or -1 for a limit held at its upper or lower end, else 0."""

    def solution(self) -> QpSolution:
        multipliers = np.where(self._wrong_way() > 0, 0, self.multipliers)
        step = np.clip(self.step, self.low[: self.count], self.high[: self.count])
        return QpSolution(step, multipliers[self.count :] / self.lengths, multipliers[: self.count])

    def descend(self, rounds: int) -> None:
        released = set()
        for _ in range(rounds):
            free = self.side[: self.count] == 0
            held = self.count + np.flatnonzero(self.side[self.count :])
            inverse, along = _split_space(self.rows[held - self.count][:, free])
            self._settle(free, held, inverse)
            move, longest = np.zeros(self.count), 1.0
            if along.size:
                reduced = along.T @ self.hessian[np.ix_(free, free)] @ along
                turn, longest = _downhill(reduced, self._slope[free] @ along, self._noise)
                move[free] = along @ turn
            if self._advance(move, longest):
                continue
            self.multipliers = np.zeros(self.side.size)
            self.multipliers[held] = -self._slope[free] @ inverse
            unbalanced = self._slope + self.multipliers[self.count :] @ self.rows
            self.multipliers[: self.count] = np.where(free, 0, -unbalanced)
            worst = int(np.argmax(self._wrong_way()))
            if self._wrong_way()[worst] <= self._noise or worst in released:
                return
            released.add(worst)
            self.side[worst] = 0

    @property
    def _slope(self) -> Vector:
        return self.gradient + self.hessian @ self.step

    @property
    def _noise(self) -> float:
        return 1e-11 * np.abs(self.gradient).max()

    def _wrong_way(self) -> Vector:
        return np.where(self.low == self.high, 0, -self.side * self.multipliers)

    def _values(self, step: Vector) -> Vector:
        return np.concatenate([step, self.rows @ step])

    def _settle(self, free: np.ndarray, held: np.ndarray, inverse: Matrix) -> None:
        """Put the step exactly on the held limits, which the convex solver meets only nearly."""
        ends = np.where(self.side > 0, self.high, self.low)
        step = np.where(free, self.step, ends[: self.count])
        step[free] += inverse @ (ends[held] - self._values(step)[held])
        if self._excess(step) <= self._excess(self.step) + 1e-15 * np.abs(step).max():
            self.step = step

    def _excess(self, step: Vector) -> float:
        values = self._values(step)
        return float(np.maximum(self.low - values, values - self.high).max(initial=0))

    def _advance(self, move: Vector, longest: float) -> bool:
        """Go as far as the limits allow, and hold the one that blocks. True if one does."""
        values, rates = self._values(self.step), self._values(move)
        closing = np.flatnonzero((self.side == 0) & (np.abs(rates) > 1e-10 * np.abs(move).max()))
        room = (np.where(rates > 0, self.high, self.low) - values)[closing] / rates[closing]
        if room.min(initial=np.inf) >= longest:
            self.step = self.step + move
            return False
        blocking = closing[np.argmin(room)]
        self.step = self.step + max(room.min(), 0) * move
        self.side[blocking] = np.sign(rates[blocking])
        return True


def _split_space(normals: Matrix) -> tuple[Matrix, Matrix]:
    """The pseudo-inverse of the normals, and a basis of the directions along all of them."""
    if not normals.size:
        return normals.T, np.eye(normals.shape[1])
    count, size = normals.shape
    if _MANY_NORMALS <= count <= size:  # QR takes a third of the time, if they are independent.
        basis, triangle = np.linalg.qr(normals.T, mode="complete")
        inverse, failed = lapack.dtrtri(triangle[:count])
        if not failed and np.abs(inverse).sum(axis=0).max() < _WELL_APART:
            return basis[:, :count] @ inverse.T, basis[:, count:]
    left, sizes, right = svd(normals)
    rank = np.count_nonzero(sizes > 1e-10)
    return right[:rank].T / sizes[:rank] @ left[:, :rank].T, right[rank:].T


def _downhill(hessian: Matrix, slope: Vector, noise: float) -> tuple[Vector, float]:
    """Newton's step, with downward curvature turned up, and how many times it may be taken."""
    curvatures, axes = np.linalg.eigh(hessian)
    slopes = slope @ axes
    floor = 1e-14 * np.abs(curvatures).max() + 1e3 * noise + 1e-100
    slopes[(np.abs(slopes) <= noise) & (curvatures < 1e3 * floor)] = 0
    turn = -slopes / np.maximum(np.abs(curvatures), floor)
    curvature = curvatures @ turn**2
    return axes @ turn, max(1.0, -(slopes @ turn) / curvature) if curvature > 0 else np.inf
