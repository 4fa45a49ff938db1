"""The epigraph form: a kinked objective restated as a smooth one.

The least `max(a, b)` is the least t with a <= t and b <= t. Slopes cannot find or confirm the
first, whose optimum lies on the kink; the second is an ordinary problem. Each such t is an
auxiliary variable, which users never see, bounded by constraints that have no name.
"""

from dataclasses import replace

from structtui.model.constraints import branches, terms
from structtui.model.evaluator import Evaluation
from structtui.model.tape import Tape
from structtui.problem.formulas.formula import Apply, Comparison, Formula, Name, Step
from structtui.problem.problem import Constraint, Problem, Variable


def epigraph_form(start: Evaluation) -> Problem | None:
    """The problem with auxiliary variables after its own.

    None if the objective has no such kink, an outside program would be handed them, or they would
    be the only continuous variables.
    """
    problem, tape = start.evaluator.problem, start.evaluator.tape.copy()
    sense = -1.0 if problem.maximize else 1.0
    constant, parts = terms(tape, int(start.evaluator.roots[0]))
    objective: list[Step] = [constant]
    auxiliaries: list[Variable] = []
    rows = []
    for sign, node in parts:
        below = branches(tape, node if sign * sense > 0 else tape.combine("negate", node))
        if len(below) > 1:
            # A name that no file can hold.
            auxiliary = Name(f"auxiliary {len(auxiliaries)}")
            auxiliaries.append(Variable(auxiliary.name, sign * sense * start.nodes.values[node]))
            rows += [Comparison(_named(b), Formula("", (auxiliary,))) for b in below]
            objective += [auxiliary, Apply("+" if sense > 0 else "-")]
        else:
            objective += [*_named(node).steps, Apply("+" if sign > 0 else "-")]
    if not auxiliaries or problem.outside or all(v.discrete or v.fixed for v in problem.variables):
        return None
    return replace(
        problem,
        variables=(*problem.variables, *auxiliaries),
        definitions={**problem.definitions, **_definitions(tape)},
        objective=Formula("", tuple(objective)),
        constraints=(*problem.constraints, Constraint("", "", tuple(rows))),
    )


def _named(node: int) -> Formula:
    return Formula("", (Name(f"node {node}"),))


def _definitions(tape: Tape) -> dict[str, Formula]:
    """Every node of the tape as a definition."""
    steps: dict[int, tuple[Step, ...]] = {node: (leaf,) for node, leaf in enumerate(tape.leaves)}
    steps |= {node: (value,) for node, value in tape.constants.items()}
    for node, (operation, arguments) in tape.operations.items():
        steps[node] = (*(_named(argument).steps[0] for argument in arguments), Apply(operation))
    return {f"node {node}": Formula("", steps[node]) for node in sorted(steps)}
