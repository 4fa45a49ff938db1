"""What a structure's drawing tells: sizes, ratios, forces, or its deflected or buckled shape."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from structtui.arrays import Indices, Vector
from structtui.drawing.diagrams import Diagram, senses, signed_peaks, unit_of, without_noise
from structtui.drawing.geometry import Figure, View, lengths_of
from structtui.drawing.scene import Options
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.terminal.canvas import Ink, Phrase
from structtui.drawing.terminal.line_styles import LineStyles
from structtui.drawing.units import Units, with_unit
from structtui.formatting import figure, number
from structtui.model.constraint_result import MOST_UTILISATION
from structtui.structures.interface import MemberForces, Sketch

_MOST_LABELS = 200


class MemberLabel(NamedTuple):
    element: int
    text: str
    ink: Ink = Ink.PLAIN
    is_name: bool = False
    """A section's name is written once even if it is longer than any member that has it."""


@dataclass(frozen=True)
class Aspect:
    figure: Figure
    styles: LineStyles
    loading: str
    labels: Sequence[MemberLabel] = ()
    """The most telling first, as there may not be room for all."""
    phrases: Sequence[Phrase] = ()
    diagram: Diagram | None = None
    loaded: bool = True
    """Whether its loads are drawn."""


def aspect_of(sketch: Sketch, shown: ShownDesign | None, options: Options, loading: str) -> Aspect:
    """Without the design, or if that cannot be analysed, there are only sizes to show."""
    view, shows = View(options.azimuth, options.elevation), options.shows
    units = shown.units if shown else Units()
    if shows == "deflected" and loading in sketch.deflections:
        return _deflected(Figure(sketch, view, loading), loading, units)
    resting = Figure(sketch, view)
    if shows == "buckled" and shown and sketch.deflections:
        return _buckled(resting, shown, loading)
    if shows == "utilisation" and np.isfinite(sketch.utilisations).any():
        return _utilisation(resting)
    forces = shown.member_forces.get(loading) if shown and shows != "size" else None
    if forces and shows in forces.values:
        return _forces(resting, forces, shows, loading, units)
    return _sizes(resting, loading, units, options.heaviest)


def _sizes(drawn: Figure, loading: str, units: Units, heaviest: float) -> Aspect:
    sketch = drawn.sketch
    styles = LineStyles.by_size(sketch, heaviest, units.of(sketch.kind.drawn_size))
    if drawn.is_surface:
        return Aspect(drawn, styles, loading)
    if any(sketch.sections):
        # The member that is widest on the page has most room, and of those the most central.
        start, end = drawn.shapes[:, 0, 0], drawn.shapes[:, -1, 0]
        off_centre = np.abs((start + end) / 2 - drawn.nodes[:, 0].mean())
        order = np.lexsort((off_centre, -np.abs(end - start).round(9)))[:_MOST_LABELS]
        names = ((each, sketch.sections[each]) for each in order.tolist())
        labels = [MemberLabel(each, name, is_name=True) for each, name in names if name]
    else:
        sizes = ((each, sketch.sizes[each]) for each in _largest(sketch.sizes).tolist())
        labels = [MemberLabel(each, figure(size, 3)) for each, size in sizes if size > 0]
    return Aspect(drawn, styles, loading, labels)


def _utilisation(drawn: Figure) -> Aspect:
    used = drawn.sketch.utilisations
    labels = [
        MemberLabel(each, _ratio(used[each]), _ink_of(used[each]))
        for each in _largest(np.nan_to_num(used, nan=-1.0)).tolist()
        if np.isfinite(used[each])
    ]
    worst = f"worst ratio {labels[0].text}", labels[0].ink
    styles = LineStyles.by_utilisation(drawn.sketch)
    # A ratio is the worst under any loading, so no one loading is named or drawn.
    return Aspect(drawn, styles, "", () if drawn.is_surface else labels, [worst], loaded=False)


def _ink_of(used: float) -> Ink:
    return Ink.RED if used > MOST_UTILISATION else Ink.PLAIN


def _ratio(used: float) -> str:
    """One that fails never reads 1.00."""
    if MOST_UTILISATION < used < 1.005:
        return f"{used:.3f}" if used >= 1.0005 else ">1"
    return f"{used:z.2f}" if used < 10 else figure(used, 3)


def _largest(values: Vector) -> Indices:
    return np.argsort(-values, kind="stable")[:_MOST_LABELS]


def _deflected(drawn: Figure, loading: str, units: Units) -> Aspect:
    phrases = [
        (f"moves {with_unit(drawn.movement, units.length, 3)}", Ink.CYAN),
        (f"drawn ×{number(drawn.magnified)}", Ink.FAINT),
    ]
    return Aspect(drawn, LineStyles.alike(drawn.sketch), loading, phrases=phrases)


def _buckled(resting: Figure, shown: ShownDesign, loading: str) -> Aspect:
    sketch, shape = resting.sketch, shown.buckled_shape
    if shape is None:
        phrases = [("no buckled shape was found", Ink.FAINT)]
        return Aspect(resting, LineStyles.alike(sketch), loading, phrases=phrases)
    ink = Ink.RED if shape.factor < 1 else Ink.CYAN
    phrases = [(f"buckles at {figure(shape.factor, 3)} × load", ink)]
    drawn = Figure.buckled(sketch, resting.view, shape)
    return Aspect(drawn, LineStyles.alike(sketch), shape.loading, phrases=phrases, loaded=False)


def _forces(drawn: Figure, forces: MemberForces, name: str, loading: str, units: Units) -> Aspect:
    """A bar's force is the same all along it, so a truss has values in place of a diagram."""
    sketch, unit = drawn.sketch, unit_of(name, units)
    values = without_noise(forces, lengths_of(sketch))[name]
    low, high = min(values.min(), 0), max(values.max(), 0)
    span = f"{figure(low, 3)} to {with_unit(high, unit, 3)}" if low or high else "is 0"
    phrases = [(f"{name} {span}", Ink.YELLOW)]
    styles = LineStyles.by_sense(senses(forces)) if name == "axial" else LineStyles.alike(sketch)
    if sketch.kind.end_forces:
        diagram = Diagram(drawn, forces, name)
        return Aspect(drawn, styles.thin(), loading, (), phrases, diagram, loaded=False)
    peaks = signed_peaks(values)
    order = _largest(np.abs(peaks)).tolist()
    labels = [MemberLabel(each, figure(peaks[each], 3)) for each in order if peaks[each]]
    return Aspect(drawn, styles, loading, labels, phrases)
