"""The default: the named method that suits the problem, and why."""

from collections.abc import Mapping

from structtui.methods.cost import dense_seconds, sparse_seconds
from structtui.methods.method import Method, Search
from structtui.methods.settings import GRADIENTS, Settings, budgets, tolerance
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

_QUICK = 1.0
"""Seconds. A run this short is not worth the further analyses that `interior` makes."""
_QUICKER = 1.3
"""The factor by which `interior` must be expected to win."""
_CATALOGUE_PATIENCE = 60.0
"""Seconds. Sections interpolated from a catalogue have kinks all along, which suit it badly."""


def pick(problem: Problem, methods: Mapping[str, Method]) -> tuple[Method, str]:
    free = [variable for variable in problem.variables if not variable.fixed]

    def applies(name: str) -> bool:
        return name in methods and methods[name].why_not(problem) is None

    if any(variable.discrete for variable in free):
        return methods["discrete"], "some variables take only listed or whole values"
    if _sparse_pays(problem) and applies("interior"):
        return methods["interior"], f"sparse matrices are quicker for {len(free):,} variables"
    if applies("sizing"):
        return methods["sizing"], "it needs the fewest analyses of a structure"
    if problem.outside:
        return methods["sqp"], "it needs the fewest evaluations of an outside analysis"
    return methods["sqp"], "the problem has exact first and second derivatives"


def _sparse_pays(problem: Problem) -> bool:
    listed = problem.structure and problem.structure.catalogues
    least = _CATALOGUE_PATIENCE if listed else _QUICK
    return dense_seconds(problem) > max(least, _QUICKER * sparse_seconds(problem))


def _never_runs(model: Model, start: Point, settings: Settings) -> Search:
    raise AssertionError("`choose` puts the picked method in the place of auto")


AUTO = Method(
    "auto",
    "Picks the best method for the problem, and says which and why",
    _never_runs,
    (*budgets(10_000), tolerance(), GRADIENTS),
    why_not=lambda problem: None,
)
