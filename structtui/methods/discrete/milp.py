"""Mixed-integer linear programs, on HiGHS."""

from typing import Any

from structtui.arrays import Mask, Sparse, Vector

Limits = tuple[Vector | float, Vector | float]


def solve_milp(
    cost: Vector, rows: Sparse, limits: Limits, bounds: Limits, whole: Mask, **options: float
) -> Any:
    """SciPy's result: `x` is None if nothing was found, and `status` 0 if `x` is proved best."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    constraints = LinearConstraint(rows, *limits)
    return milp(
        cost, integrality=whole, bounds=Bounds(*bounds), constraints=constraints, options=options
    )
