"""The plainest structural problem, whose shape some methods can exploit."""

from structtui.problem.formulas.formula import Name, Response
from structtui.problem.problem import Problem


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
            if name != structure.kind.size_column
        )
    )
