"""The other values that are worth trying for each variable, near one design."""

import numpy as np

from structtui.arrays import Indices, Vector
from structtui.methods.discrete.incumbent import Incumbent
from structtui.methods.discrete.resizing import strength_ratios
from structtui.model.protocol import Point

_STEPS = np.array([1, 2, 3, 6])
_BLIND_STEPS = np.array([1, 2, 5, 15, 50])
"""For an outside analysis, where no continuous optimum has shown the way."""
_SECTION_STEPS = np.array([0, 1, 2, 4, 7, 12])
_AREA_REACH = 1.8
_HOPELESS = 1.15
"""A section this far over its limit will hardly be saved by a shift of the forces."""


def shortlists(best: Incumbent, centre: Point, columns: Indices) -> dict[int, Vector]:
    choices = best.choices
    steps = _STEPS[: 4 if columns.size <= 12 else 2 if columns.size <= 60 else 1]
    if best.model.problem.outside:
        steps = _BLIND_STEPS
    found, near = {}, {}
    for column in columns.tolist():
        if column in choices.catalogued:
            near[column] = _of_like_area(best, centre, column)
        else:
            rank = round(choices.rank(column, centre.x[column]))
            found[column] = choices.values(column, rank + np.concatenate([-steps, steps]))
    if near:
        for column, ratios in strength_ratios(best.model, centre, near).items():
            found[column] = _sections(best, centre, column, near[column], ratios)
    return {column: np.setdiff1d(values, centre.x[column]) for column, values in found.items()}


def _of_like_area(best: Incumbent, centre: Point, column: int) -> Vector:
    """Those within reach, and in a sparse catalogue, the next on either side."""
    values = best.choices.every(column)
    rank = round(best.choices.rank(column, centre.x[column]))
    areas = np.log(best.choices.section_property(column, "A", values))
    within = np.abs(areas - areas[rank]) < np.log(_AREA_REACH)
    return values[within | (np.abs(np.arange(values.size) - rank) <= 2)]


def _sections(
    best: Incumbent, centre: Point, column: int, values: Vector, ratios: Vector
) -> Vector:
    """Sections that may pass, and that no lighter one beats in both stiffness and strength.

    Strength to spare counts for nothing. The nearest are all taken, and the farther ever fewer.
    """
    inertias, wanting = (
        best.choices.section_property(column, "Ix", values),
        np.maximum(ratios, 0.85),
    )
    beats = (inertias[:, None] >= inertias) & (wanting[:, None] <= wanting)
    beaten = np.triu(beats, 1).any(axis=0)
    worthy = values[~beaten & (ratios <= max(_HOPELESS, ratios.min()))]
    lighter, heavier = worthy[worthy < centre.x[column]][::-1], worthy[worthy > centre.x[column]]
    return np.concatenate(
        [side[_SECTION_STEPS[side.size > _SECTION_STEPS]] for side in (lighter, heavier)]
    )
