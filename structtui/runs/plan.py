"""From what the user asked for to a checked plan of one run. Nothing here starts or writes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from structtui.errors import InputError
from structtui.methods.registry import METHODS, Choice, choose
from structtui.methods.settings import budgets
from structtui.problem.load import load_problem
from structtui.problem.problem import Design, Problem
from structtui.problem.validate import build_problem, revise
from structtui.runs.codec import decode_opening, encode
from structtui.runs.defaults import load_defaults
from structtui.runs.outside import anchored
from structtui.runs.records import FORMAT, Header, Parent, Status, StudyCase
from structtui.runs.run import At, Run

Given = Mapping[str, Any]
"""Values by name, as numbers or as typed."""

_NOTHING: Given = {}
_BESIDE_THE_PROBLEM = {"title", "notes", "solver"}


@dataclass(frozen=True)
class Plan:
    problem: Problem
    choice: Choice
    parent: Parent | None = None
    allow_command: bool = False
    reference: dict[str, Any] = field(default_factory=dict)
    """Only ever shown."""
    case: StudyCase | None = None

    def header(self) -> Header:
        return Header(
            format=FORMAT,
            created=datetime.now(UTC).isoformat(timespec="milliseconds"),
            name=self.problem.name,
            problem=anchored(self.problem).document,
            variables=[variable.name for variable in self.problem.variables],
            method=self.choice.method.name,
            choice=self.choice.reason,
            settings=dict(self.choice.settings),
            parent=self.parent,
            maximize=self.problem.maximize,
            reference=self.reference,
            case=self.case,
        )

    def line(self) -> bytes:
        """The plan as one line of JSON, for another process. Consent is not part of it."""
        return encode(self.header())

    @classmethod
    def from_line(cls, line: bytes, allow_command: bool = False) -> "Plan":
        header = decode_opening(line)
        if not isinstance(header, Header):
            raise InputError("the plan of the run is damaged")
        choice = Choice(METHODS[header.method], header.settings, header.choice)
        problem = build_problem(header.problem, header.name)
        return cls(problem, choice, header.parent, allow_command, header.reference)


def plan_run(
    problem: Problem,
    *,
    method: str | None = None,
    settings: Given = _NOTHING,
    parameters: Given = _NOTHING,
    start: Design = _NOTHING,
    allow_command: bool = False,
) -> Plan:
    problem = revise(problem, start=start, parameters=parameters)
    choice = choose(problem, method, settings, load_defaults())
    return Plan(problem, choice, None, allow_command, _reference_on_file(problem))


def plan_restart(
    run: Run,
    at: At = "best",
    *,
    problem: Problem | None = None,
    method: str | None = None,
    settings: Given = _NOTHING,
    parameters: Given = _NOTHING,
    start: Design = _NOTHING,
    allow_command: bool = False,
) -> Plan:
    """Go on from a recorded design, in the run's own problem or an edited one."""
    stated = problem or run.problem
    # A run that died before its first design is restarted from the start that it was given.
    iteration = run.at(at) if run.iterations or at not in ("best", "last", 0) else None
    design = _matching(run.design(iteration), stated) if iteration else {}
    restarted = revise(stated, start={**design, **start}, parameters=parameters)
    if run.header.reference and same_but_for_start(restarted, run.problem):
        reference = run.header.reference
    else:
        reference = _reference_on_file(restarted)
    choice = _inherited_choice(run, restarted, method, settings)
    parent = Parent(run.number, iteration.iteration if iteration else 0)
    return Plan(restarted, choice, parent, allow_command, reference)


def _matching(design: Design, problem: Problem) -> dict[str, float | str]:
    """The values that still mean something: a size is no section, and a catalogue may change."""
    return {
        variable.name: value
        for variable in problem.variables
        if (value := design.get(variable.name)) is not None
        and (
            value in variable.catalogue.sections
            if variable.catalogue
            else not isinstance(value, str)
        )
    }


def _inherited_choice(run: Run, problem: Problem, method: str | None, settings: Given) -> Choice:
    """The parent's method and settings, except what was given anew or edited in `[solver]`."""
    header, defaults = run.header, load_defaults()
    before = header.problem.get("solver", {})
    edited = {key: value for key, value in problem.solver.items() if before.get(key) != value}
    if method is None and "method" not in edited:
        method = "auto" if header.choice else header.method
    fresh = choose(problem, method, settings, defaults)
    if fresh.method.name != header.method:
        return fresh
    # The budget that cut the parent short would only cut its continuation short too.
    spent = {budget.name for budget in budgets(0)} if run.status is Status.LIMIT else set()
    inherited = {
        name: value
        for name, value in header.settings.items()
        if name in fresh.settings and name not in edited
        if not (name in spent and not 0 < float(fresh.settings[name]) < float(value))
    }
    return choose(problem, method, {**inherited, **settings}, defaults)


def _reference_on_file(problem: Problem) -> dict[str, Any]:
    """A published optimum says nothing about a problem that has since been changed."""
    if problem.file is None or "reference" not in problem.document:
        return {}
    try:
        stated = load_problem(problem.file)
    except InputError:
        return {}
    return stated.document["reference"] if same_but_for_start(problem, stated) else {}


def changed_assumptions(run: Run, problem: Problem) -> str:
    """A warning if the problem is not analysed and checked as the run was, or else nothing.

    An old problem file comes to that without any edit, since it gets today's defaults.
    """
    with suppress(InputError):
        then, now = _assumptions(run.problem), _assumptions(problem)
        if then and now and then != now:
            return f"run {run.number} used {then}, but this problem gets {now}"
    return ""


def _assumptions(problem: Problem) -> str:
    if (structure := problem.structure) is None:
        return ""
    older = " and the older member checks" if structure.format_1_rules else ""
    return f"{structure.stability} analysis{older}"


def same_but_for_start(one: Problem, other: Problem) -> bool:
    def essence(problem: Problem) -> tuple[object, ...]:
        apart = _BESIDE_THE_PROBLEM | {"variables", "parameters", "analysis"}
        tables = {key: value for key, value in problem.document.items() if key not in apart}
        if "frame" in tables:  # It makes no difference whether the default is spelt out.
            tables["frame"] = tables["frame"] | {"stability": _assumptions(problem)}
        ranges = {v.name: (v.lower, v.upper, v.integer, v.values) for v in problem.variables}
        return tables, ranges, dict(problem.parameters)

    return essence(one) == essence(other)
