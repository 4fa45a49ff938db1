"""`structtui analyze` prints the start design's analysis."""

import argparse
from dataclasses import asdict

from structtui.cli.show import stability_told
from structtui.cli.terminal import Paragraph, Terminal
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.units import objective_unit, with_unit
from structtui.formatting import violation
from structtui.model.assessment import Assessor
from structtui.problem.load import load_problem
from structtui.problem.validate import revise
from structtui.reports.json import analysis_summary
from structtui.reports.tables import design as tables
from structtui.reports.tables.stability import collapse_of, stability_facts
from structtui.reports.text import TextTable, shortlist
from structtui.runs.outside import OutsideProgram, require_consent


def analyze_command(args: argparse.Namespace, terminal: Terminal) -> int:
    problem = revise(load_problem(args.problem), start=args.start, parameters=args.parameters)
    require_consent(problem, args.allow_command)
    terminal.warn(*problem.warnings)
    program = OutsideProgram(problem, None, lambda: False) if problem.outside else None
    shown = ShownDesign(problem)
    shown.assessor = Assessor(problem, program)
    assessment = shown.assessment
    check = None if args.member is None else tables.member_check(assessment, args.member)
    with stability_told(shown.stability, args, terminal):
        if args.json:
            terminal.json(analysis_summary(shown) | ({"check": asdict(check)} if check else {}))
        elif check:
            terminal.show(tables.terms_table(check, shown.units))
        else:
            _show(shown, terminal)
    return 0


def _show(shown: ShownDesign, terminal: Terminal) -> None:
    problem, assessment = shown.problem, shown.assessment
    verdict = Paragraph("infeasible", "bad", " at the start design")
    if assessment.feasible:
        style = "doubtful" if collapse_of(shown.stability) else "good"
        verdict = verdict._replace(text="feasible", style=style)
    unit = objective_unit(problem.document)
    facts = [
        ("objective", with_unit(assessment.objective, unit, 4 if problem.structure else 6)),
        ("violation", violation(assessment.max_violation)),
        *stability_facts(shown.stability),
    ]
    terminal.show(Paragraph(problem.title or problem.name, "strong"))
    terminal.show(verdict, TextTable("", (), facts))
    states = sorted(assessment.constraints, key=lambda s: (-s.violation, -s.utilisation))
    constraints = tables.constraints_table("Constraints, worst first", states, "violation")
    terminal.show(shortlist(constraints))
    if (analysis := assessment.analysis) and (structure := problem.structure):
        checks, element = tables.worst_first(analysis.member_checks()), structure.kind.element
        terminal.show(
            shortlist(tables.checks_table("Checks, worst first", checks, element, shown.units))
        )
        cases = tables.cases_of(structure, analysis)
        terminal.show(tables.totals_table(structure, cases))
        for name, case in cases.items():
            terminal.show(*tables.case_tables(structure, name, case))
        terminal.write("")
        terminal.show(
            Paragraph("--member ID shows a check term by term; --json gives every row.", "faint")
        )
