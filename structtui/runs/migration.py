"""Logs of older formats, read so that their runs keep the assumptions they were solved with."""

from typing import Any

from msgspec.structs import replace

from structtui.runs.records import Header


def migrated(header: Header) -> Header:
    """The header with its problem in today's terms. Its `format` still tells what is on disk."""
    return replace(header, problem=_from_format_1(header.problem)) if header.format == 1 else header


def _from_format_1(problem: dict[str, Any]) -> dict[str, Any]:
    """Every frame was analysed to first order, and a code's checks were fewer."""
    frame = problem.get("frame")
    if not isinstance(frame, dict):
        return problem
    rules = {"rules": "format-1"} if str(frame.get("code", "")).strip() else {}
    return problem | {"frame": {"stability": "first-order"} | rules | frame}
