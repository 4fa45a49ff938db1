"""Import a deck, with an account of how the problem differs from it."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from structtui.problem.importing.imported import (
    Imported,
    counted,
    listed,
    tallied,
)
from structtui.problem.importing.nastran.bulk import BEAMS, RODS
from structtui.problem.importing.nastran.cards import read_sections
from structtui.problem.importing.nastran.control import read_control
from structtui.problem.importing.nastran.deck import Deck
from structtui.problem.importing.nastran.model import Model


def import_deck(file: Path, kind: str) -> Imported:
    sections = read_sections(file)
    control = read_control(sections.executive, sections.control)
    model = Model(file, sections.cards, control, kind)
    deck = Deck(model, control, selects=bool(sections.control))
    imported = Imported(deck.document(), sections.files)
    names = Counter(element.card.name for element in model.elements.values())
    imported.taken = [f"elements: {tallied(names)}"]
    imported.notes = [*deck.notes, *_changes(model, deck)]
    if not deck.design.bounds:
        imported.missing.append("limits: the deck has none, so add max_stress or max_displacement")
    if not model.designed and model.grouped:
        imported.missing.append("the least size: add size = { min = ... }")
    elif not model.designed:
        imported.missing.append("the least sizes: each min under [variables] is only a guess")
    return imported


def _changes(model: Model, deck: Deck) -> Iterator[str]:
    names = Counter(element.card.name for element in model.elements.values())
    frame = model.kind == "frame"
    if not model.designed:
        size = "thickness" if model.kind == "plate" else "area"
        grows = "; its section keeps its shape as it grows" if frame else ""
        yield f"there are no design variables, so each property's {size} becomes one{grows}"
    if model.grids.merged:
        pairs = listed(f"{gone} into {model.grids.node(gone)}" for gone in model.grids.merged)
        yield f"grids that an RBAR ties at one place are merged: {pairs}"
    if loose := [n for n in model.grids.cards if model.grids.node(n) not in model.nodes]:
        yield f"left out, as no element joins them: grids {listed(loose)}"
    if quads := names["CQUAD4"]:
        yield (
            f"{counted(quads, 'quadrilateral')} split into two triangles each, as 7 into 7a and "
            "7b; displacements may differ from Nastran's by several per cent"
        )
    if model.kind == "truss" and any(names[name] for name in BEAMS):
        yield "beams are taken as pin-ended bars, as asked"
    if frame and any(names[name] for name in RODS):
        yield "each rod is a solid round bar with a hinge at both ends"
    if frame and (shearing := [each.card for each in model.properties if each.shears]):
        yield f"shear deformation is left out, so short beams are too stiff: {listed(shearing)}"
    stiffnesses = slice(1, 4 if deck.axes.dimensions == 3 else 2)
    if frame and (limp := [p.card for p in model.properties if not all([*p.section][stiffnesses])]):
        yield f"a negligible I or J stands in where there is none: {listed(limp)}"
    if frame and deck.axes.dimensions == 2:
        yield "the frame is analysed in its plane, and is taken as braced out of it"
    if frame and any(bound.response.text(2) == "STRESS" for bound in deck.design.bounds):
        yield "a beam's stress is the largest |N|/A + |M|/S along it, within the tighter bound"
    if deck.gravity.weight_per_mass != 1:
        yield f"density is a weight: RHO times {deck.gravity.weight_per_mass:g}, from GRAV"
    if deck.gravity.sideways:
        yield "gravity across the vertical is written as loads, which follow only the sizes"
    if frame and deck.gravity.forces:
        yield "a beam's weight is spread along it, where Nastran lumps it at the ends"
    if deck.design.vibrates:
        yield "mass is consistent, so frequencies differ from those of Nastran's lumped mass"
    if deck.control.solution == "buckling":
        yield "the buckling subcase sets no limit; min_buckling does"
    if heavier := [each.card for each in model.properties if each.added_mass]:
        yield f"non-structural mass is left out of the weight: {listed(heavier)}"
    if unused := model.bulk.unused():
        yield f"left out, as they do not change the answer: {tallied(unused)}"
