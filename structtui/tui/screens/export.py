"""Exporting a design, from whichever screen shows it."""

import os
from collections.abc import Sequence
from pathlib import Path

from textual.dom import DOMNode

from structtui.errors import InputError
from structtui.reports.export import export, files_of
from structtui.reports.keeping import kept_files
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.tui.screens.dialogs import Form, FormField
from structtui.tui.theme import OUTDATED
from structtui.tui.typeahead import ask

_FORMATS = (
    ".html is a report to print, .csv the history and the member schedule, "
    ".json the result, and .toml a problem file that starts at this design."
)


async def export_design(
    node: DOMNode, run: Run | None, record: Iteration | None = None, outdated: Sequence[str] = ()
) -> None:
    """Within a flow. Without a record, it is the run's result."""
    record = record or (run.result if run else None)
    if run is None or record is None:
        raise InputError("there is no recorded design here to export")
    if files := await ask(node, ExportDialog(run, record, outdated)):
        node.app.notify(f"Wrote {' and '.join(map(str, files))}.")


class ExportDialog(Form[list[Path]]):
    """A form that asks where to export a design, and gives the files written."""

    def __init__(self, run: Run, record: Iteration, outdated: Sequence[str] = ()) -> None:
        name = f"{run.path.parent.name}-run-{run.number}.html"
        warning = f"The problem has changed since this run: {', '.join(outdated[:3])}. "
        super().__init__(
            f"Export {'the result' if record is run.result else f'iteration {record.iteration}'}"
            f" of run {run.number}{f', {OUTDATED}' if outdated else ''}",
            [FormField("to", "file", name, warning if outdated else _FORMATS)],
            self._write,
        )
        self._run, self._iteration = run, record.iteration
        self._warned_of: Path | None = None

    def _write(self, typed: dict[str, str]) -> list[Path]:
        if not typed["to"]:
            raise InputError(f"Name a file: {_FORMATS}")
        to = Path(os.path.expanduser(typed["to"]))  # noqa: PTH111 - Path's raises for ~nobody
        if kept := next(kept_files(self._run, to, files_of(self._run, to)[1:]), None):
            raise InputError(f"{kept}; choose another name.")
        taken = next(filter(os.path.lexists, files_of(self._run, to)), None)
        if taken and to != self._warned_of:
            self._warned_of = to
            raise InputError(f"{taken} exists. Press enter again to replace it.")
        return export(self._run, to, self._iteration)
