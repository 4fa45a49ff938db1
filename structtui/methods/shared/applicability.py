"""Reasons that several methods share for not applying to a problem."""

from structtui.methods.method import continuous_only
from structtui.problem.problem import Problem

_MOST_VARIABLES = 1000


def dense(problem: Problem) -> str | None:
    """For a method that keeps full matrices with a column for each variable."""
    count = sum(not variable.fixed for variable in problem.variables)
    if count > _MOST_VARIABLES:
        return (
            f"it handles {_MOST_VARIABLES:,} variables at most, and there are {count:,}; use auto"
        )
    return continuous_only(problem)


def no_equalities(problem: Problem) -> str | None:
    """For a method that moves through the inside of the feasible region."""
    for constraint in problem.constraints:
        if any(comparison.equal for comparison in constraint.comparisons):
            return (
                f"it needs room inside the limits, and '{constraint.name}' is an equality; use sqp"
            )
    return dense(problem)


def has_columns(problem: Problem, *names: str) -> bool:
    """Whether any row of the structure gives a value in any of these columns."""
    tables = problem.structure.tables.values() if problem.structure else ()
    return any(
        table.numbers[name].given.any()
        for table in tables
        for name in names
        if name in table.numbers
    )


def has_strength_limits(problem: Problem) -> bool:
    coded = problem.structure is not None and problem.structure.code is not None
    return coded or has_columns(problem, "max_stress", "max_tension", "max_compression", "buckling")


def has_limits(problem: Problem) -> bool:
    """Whether anything but the bounds restricts the design."""
    tuned = problem.structure is not None and bool(problem.structure.min_frequencies)
    stiff = has_columns(problem, "max_ux", "max_uy", "max_uz", "max_drift", "max_deflection")
    return bool(problem.constraints) or tuned or stiff or has_strength_limits(problem)
