"""What kind of problem this is, and the reasons that methods share for not applying to it."""

from structtui.methods.method import continuous_only
from structtui.problem.formulas.formula import Name, Response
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


def has_strength_limits(problem: Problem) -> bool:
    structure = problem.structure
    return bool(structure and (structure.code or structure.gives(*structure.kind.strength_limits)))


def has_limits(problem: Problem) -> bool:
    """Whether anything but the bounds restricts the design."""
    if problem.constraints or has_strength_limits(problem):
        return True
    structure = problem.structure
    return bool(
        structure
        and (
            structure.min_frequencies
            or structure.min_buckling
            or structure.gives(*structure.kind.movement_limits)
        )
    )


def is_least_weight_sizing(problem: Problem) -> bool:
    """Whether weight or volume is minimised, and the variables are sizes and nothing else.

    The objective is then a sum with one term for each variable, which rises with its area.
    """
    structure = problem.structure
    totals = ((Response("weight"),), (Response("volume"),))
    if not structure or problem.maximize or problem.objective.steps not in totals:
        return False
    names = {(Name(variable.name),) for variable in problem.variables}
    return (
        all(variable.is_size or variable.fixed for variable in problem.variables)
        and all(formula.steps in names for formula in structure.inputs)
        and not any(
            (column.inputs >= 0).any()
            for table in structure.tables.values()
            for name, column in table.numbers.items()
            if name not in structure.kind.size_columns
        )
    )
