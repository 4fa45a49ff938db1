"""From a path or an example's name to a checked problem."""

from dataclasses import replace
from pathlib import Path

from structtui.errors import Fault, InputError
from structtui.problem.examples import find_problem
from structtui.problem.files.agreement import check_agreement
from structtui.problem.files.source import Source, read_source
from structtui.problem.findings import Findings
from structtui.problem.importing.formats import is_model
from structtui.problem.problem import Problem
from structtui.problem.validate import check_document


def load_problem(source: str | Path) -> Problem:
    """Raises InputError with every fault found."""
    file = find_problem(source)
    try:
        read = _read(file)
        read.read_tables()
        read.read_catalogues()
        findings = Findings(read.places.fault, read.faults, read.warnings)
        check_agreement(read.document, (table.sheet for table in read.tables.values()), findings)
        problem = check_document(read.document, file.stem, findings)
        sources = tuple(path.absolute() for path in read.digests)
        return replace(problem, file=file.absolute(), sources=sources)
    except MemoryError:
        cause = "there is not enough memory to read this problem"
    # Raised here, once the handler has let go of what filled the memory.
    raise InputError(Fault(cause, file=str(file)))


def _read(file: Path) -> Source:
    try:
        return read_source(file)
    except InputError:
        if not is_model(file):
            raise
    cause = f"this is not a problem file; `structtui import {file} --to FILE.toml` makes one"
    raise InputError(Fault(cause, file=str(file)))
