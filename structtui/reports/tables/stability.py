"""What the last look at a design found, in the words that every view uses."""

from structtui.formatting import number
from structtui.runs.records import StabilityReport, Status

COLLAPSE = "will not stand"
"""Beside or before the status, wherever that is shown."""


def collapse_of(report: StabilityReport | None) -> str:
    """How it would collapse, or nothing if it stands."""
    return report.warnings[0] if report and report.collapses else ""


def doubts_of(report: StabilityReport | None) -> list[str]:
    """The warnings, apart from `collapse_of`."""
    return report.warnings[report.collapses :] if report else []


def status_words(status: Status, report: StabilityReport | None) -> str:
    return f"{COLLAPSE} ({status})" if collapse_of(report) else str(status)


def critical_factor(report: StabilityReport) -> str:
    if report.buckling_factor is None:
        return "none" if report.checked else "not checked"
    return number(report.buckling_factor, 4)


def stability_facts(report: StabilityReport | None) -> list[tuple[str, str]]:
    if report is None:
        return []
    facts = [("critical load factor", critical_factor(report)), ("analysis", report.analysis)]
    return facts + [("remark", remark) for remark in report.remarks]
