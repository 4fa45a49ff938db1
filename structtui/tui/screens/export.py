"""Asks where to export a design, and writes it."""

import os
from pathlib import Path

from structtui.errors import InputError
from structtui.reports.export import export, files_of
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.tui.screens.dialogs import Form, FormField

_FORMATS = (
    ".html is a report to print, .csv the history and the member schedule, "
    ".json the result, and .toml a problem file that starts at this design."
)


class ExportDialog(Form[list[Path]]):
    """Gives the files written."""

    def __init__(self, run: Run, record: Iteration) -> None:
        name = f"{run.path.parent.name}-run-{run.number}.html"
        super().__init__(
            f"Export iteration {record.iteration} of run {run.number}",
            [FormField("to", "file", name, _FORMATS)],
            self._write,
        )
        self._run, self._iteration = run, record.iteration
        self._warned_of: Path | None = None

    def _write(self, typed: dict[str, str]) -> list[Path]:
        if not typed["to"]:
            raise InputError(f"Name a file: {_FORMATS}")
        to = Path(os.path.expanduser(typed["to"]))  # noqa: PTH111 - Path's raises for ~nobody
        taken = next(filter(os.path.lexists, files_of(self._run, to)), None)
        if taken and to != self._warned_of:
            self._warned_of = to
            raise InputError(f"{taken} exists. Press enter again to replace it.")
        return export(self._run, to, self._iteration)
