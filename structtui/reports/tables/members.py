"""The results of each member or element, with the values to sort them by."""

from typing import NamedTuple

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.drawing.diagrams import signed_peaks, unit_of, without_noise
from structtui.drawing.geometry import lengths_of
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.units import headed
from structtui.formatting import figure
from structtui.reports.clauses import clause_in_full
from structtui.reports.tables.design import ratio, size_name, size_text
from structtui.reports.text import TextTable
from structtui.structures.interface import MemberCheck, Sketch

SYMBOLS = {
    "axial": "N",
    "shear": "V",
    "moment": "M",
    "weak shear": "V weak",
    "weak moment": "M weak",
    "torque": "T",
}
"""The headings of `MemberForces.values`."""


class MemberResults(NamedTuple):
    """Row i of each is row i of the element table, and so of the sketch."""

    table: TextTable
    keys: list[list[float | str]]
    """For each column, the value of each row to sort by: all numbers, or all text."""
    checks: list[MemberCheck]
    """For `terms_table`."""

    def order(self, column: int | None = None) -> list[int]:
        """The rows by a column: numbers from the largest, text from A. By default, worst first."""
        keys = self.keys[self.table.headings.index("ratio") if column is None else column]
        numbers = not any(isinstance(key, str) for key in keys[:1])
        return sorted(range(len(keys)), key=keys.__getitem__, reverse=numbers)


def member_results(shown: ShownDesign) -> MemberResults | None:
    """Each one's size, ratio and governing check, and its largest forces under any loading.

    None without a structure. Raises InputError if the design cannot be analysed.
    """
    structure, units = shown.problem.structure, shown.units
    if not (structure and (analysis := shown.assessment.analysis)):
        return None
    checks, sketch = list(analysis.member_checks()), analysis.sketch()
    columns: dict[str, tuple[list[str], list[float | str]]] = {}

    def words(heading: str, texts: list[str]) -> None:
        columns[heading] = texts, list(texts)

    def numbers(heading: str, values: Vector) -> None:
        columns[heading] = list(map(figure, values.tolist())), np.abs(values).tolist()

    columns[structure.kind.element] = (
        list(sketch.element_ids),
        [-float(n) for n in range(len(checks))],
    )
    if any(structure.elements.words.get("group", ())):
        words("group", list(structure.elements.words["group"]))
    sizes = [size_text(check, units) for check in checks]
    columns["section" if structure.catalogues else size_name(structure)] = (
        sizes,
        sketch.sizes.tolist(),
    )
    shares = [check.ratio / check.allowed if check.ratio >= 0 else -1.0 for check in checks]
    columns["ratio"] = list(map(ratio, checks)), list(shares)
    words("governed by", [clause_in_full(check.clause) for check in checks])
    if len(sketch.loads) > 1:
        words("case", [check.case for check in checks])
    by_loading = peak_forces(shown, sketch)
    for name in next(iter(by_loading.values()), ()):
        peaks = np.column_stack([forces[name] for forces in by_loading.values()])
        numbers(headed(SYMBOLS[name], unit_of(name, units)), signed_peaks(peaks))
    if structure.kind.is_surface:
        stresses = [term.value for check in checks for term in check.terms if term.symbol == "svm"]
        numbers(units.heading("stress"), np.array(stresses))
    else:
        numbers(units.heading("length"), lengths_of(sketch))
    rows = list(zip(*(texts for texts, _ in columns.values()), strict=True))
    table = TextTable(structure.kind.element_table.capitalize(), list(columns), rows)
    return MemberResults(table, [keys for _, keys in columns.values()], checks)


def peak_forces(shown: ShownDesign, sketch: Sketch) -> dict[str, dict[str, Matrix]]:
    """By loading and kind of force, the value along each member that is furthest from zero."""
    return {
        loading: {k: signed_peaks(v) for k, v in without_noise(forces, lengths_of(sketch)).items()}
        for loading, forces in shown.member_forces.items()
    }
