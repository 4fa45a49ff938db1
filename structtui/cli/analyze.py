"""Analyse the start design of a problem, with no optimisation."""

import argparse
from typing import TYPE_CHECKING

from structtui.cli.options import (
    Commands,
    add_member_choice,
    add_output_options,
    add_problem_options,
)
from structtui.cli.terminal import Paragraph, Terminal
from structtui.formatting import number
from structtui.reports.text import TextTable

if TYPE_CHECKING:
    from structtui.model.assessment import Assessment
    from structtui.problem.problem import Problem


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("analyze", help="analyse the start design", description=__doc__)
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file or an example's name")
    add_problem_options(parser)
    add_member_choice(parser)
    add_output_options(parser)
    parser.set_defaults(command=analyze)


def analyze(args: argparse.Namespace, terminal: Terminal) -> int:
    from structtui.model.assessment import Assessor
    from structtui.problem.load import load_problem
    from structtui.problem.validate import revise
    from structtui.reports.json import analysis_summary, check_summary, member_check
    from structtui.reports.tables.design import check_table
    from structtui.runs.outside import OutsideProgram, require_consent

    problem = revise(load_problem(args.problem), start=args.start, parameters=args.parameters)
    require_consent(problem, args.allow_command)
    for warning in problem.warnings:
        terminal.warn(warning)
    program = OutsideProgram(problem, None, lambda: False) if problem.outside else None
    assessment = Assessor(problem, program).assess()
    check = None if args.member is None else member_check(assessment, args.member)
    if args.json:
        terminal.json(
            analysis_summary(assessment) | ({"check": check_summary(check)} if check else {})
        )
    elif check:
        terminal.show(check_table(check))
    else:
        _show(problem, assessment, terminal)
    return 0


def _show(problem: "Problem", assessment: "Assessment", terminal: Terminal) -> None:
    from structtui.reports.tables.design import case_tables, checks_table, constraints_table

    verdict = (
        Paragraph("feasible", "good") if assessment.feasible else Paragraph("infeasible", "bad")
    )
    facts = [
        ("objective", number(assessment.objective)),
        ("violation", number(assessment.max_violation, 3)),
    ]
    terminal.show(Paragraph(problem.title or problem.name, "strong"))
    terminal.show(verdict._replace(rest=" at the start design"), TextTable("", (), facts))
    terminal.show(constraints_table(assessment))
    if assessment.analysis and problem.structure:
        terminal.show(checks_table(assessment.analysis, problem.structure))
        terminal.show(*case_tables(assessment.analysis, problem.structure))
        terminal.write("")
        terminal.show(
            Paragraph("--member ID shows a check term by term; --json gives every row.", "faint")
        )
