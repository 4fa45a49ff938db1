"""`structtui analyze` prints the start design's analysis."""

import argparse
from dataclasses import asdict

from structtui.cli.terminal import Paragraph, Terminal
from structtui.formatting import number
from structtui.model.assessment import Assessment, Assessor
from structtui.problem.load import load_problem
from structtui.problem.problem import Problem
from structtui.problem.validate import revise
from structtui.reports.json import analysis_summary
from structtui.reports.tables import design as tables
from structtui.reports.text import TextTable, shortlist
from structtui.runs.outside import OutsideProgram, require_consent


def analyze_command(args: argparse.Namespace, terminal: Terminal) -> int:
    problem = revise(load_problem(args.problem), start=args.start, parameters=args.parameters)
    require_consent(problem, args.allow_command)
    terminal.warn(*problem.warnings)
    program = OutsideProgram(problem, None, lambda: False) if problem.outside else None
    assessment = Assessor(problem, program).assess()
    check = None if args.member is None else tables.member_check(assessment, args.member)
    if args.json:
        terminal.json(analysis_summary(assessment) | ({"check": asdict(check)} if check else {}))
    elif check:
        terminal.show(tables.terms_table(check))
    else:
        _show(problem, assessment, terminal)
    return 0


def _show(problem: Problem, assessment: Assessment, terminal: Terminal) -> None:
    verdict = (
        Paragraph("feasible", "good") if assessment.feasible else Paragraph("infeasible", "bad")
    )
    facts = [
        ("objective", number(assessment.objective)),
        ("violation", number(assessment.max_violation, 3)),
    ]
    terminal.show(Paragraph(problem.title or problem.name, "strong"))
    terminal.show(verdict._replace(rest=" at the start design"), TextTable("", (), facts))
    states = sorted(assessment.constraints, key=lambda s: (-s.violation, -s.utilisation))
    constraints = tables.constraints_table("Constraints, worst first", states, "violation")
    terminal.show(shortlist(constraints))
    if (analysis := assessment.analysis) and (structure := problem.structure):
        checks, element = tables.worst_first(analysis.member_checks()), structure.kind.element
        terminal.show(shortlist(tables.checks_table("Checks, worst first", checks, element)))
        for name, case in analysis.cases().items():
            terminal.show(*tables.case_tables(structure, name, case))
        terminal.write("")
        terminal.show(
            Paragraph("--member ID shows a check term by term; --json gives every row.", "faint")
        )
