from dataclasses import replace

import numpy as np
import pytest

from structtui.drawing.geometry import Figure, Fit, Support, View, utilisation_bands
from structtui.drawing.svg.sheet import LETTER, Sheet
from structtui.problem.kinds import KINDS
from structtui.problem.kinds.kind import Freedom, translations
from structtui.structures.interface import Sketch


def sketch(kind, coordinates, elements, fixes=(), used=()):
    nodes, elements = np.array(coordinates, dtype=float), np.array(elements)
    return Sketch(kind, nodes, (), fixes, elements, (), np.ones(1), np.array(used), {}, {}, {})


def test_supports_follow_from_the_names_of_the_freedoms():
    turns = (Freedom(f"r{axis}", f"m{axis}", f"r{axis}", rotation=True) for axis in "xyz")
    kind = replace(KINDS["frame"], freedoms={3: (*translations("xyz"), *turns)})
    fixes = ["x y z rx", "xyz", "z rx ry", "rx ry rz", ""]
    figure = Figure(sketch(kind, np.eye(5, 3), [[0, 1]], fixes), View())
    assert list(figure.supports()) == [
        Support(0, pinned=True, clamped=True, bearing=True),
        Support(1, pinned=True, clamped=False, bearing=True),
        Support(2, pinned=False, clamped=True, bearing=True),
        Support(3, pinned=False, clamped=True, bearing=True),
    ]


def test_the_outline_of_a_surface_is_its_perimeter():
    corners = [[0, 0], [4, 0], [4, 3], [0, 3]]
    figure = Figure(sketch(KINDS["plate"], corners, [[0, 1, 2], [0, 2, 3]]), View())
    sides = np.linalg.norm(np.diff(figure.outline(figure.shapes), axis=1), axis=-1)
    assert sorted(sides.ravel()) == [3, 3, 4, 4]


def test_a_fit_fills_the_room_one_way_and_is_centred_the_other():
    points = np.array([[1.0, 1], [5, 2]])
    fit = Fit.into(points, room=np.array([80, 60]), middle=np.array([50, 30]))
    assert fit.at(points) == pytest.approx(np.array([[10, 20], [90, 40]]))


def test_utilisation_bands():
    bars = sketch(KINDS["truss"], np.eye(2), [[0, 1]], used=[np.nan, 0.2, 0.9, 1, 1.01])
    assert utilisation_bands(bars).tolist() == [0, 1, 2, 3, 4]


def test_a_label_is_never_cut_off_at_the_edge_of_the_sheet():
    sheet = Sheet(np.eye(2), 200, 100, margin=0)
    assert sheet.label("2.94 kN/m", np.array([20.0, 50.0]), np.array([-1.0, 0.0]))
    (text,) = sheet.svg("").iter("text")
    assert float(text.get("x")) >= LETTER * len(text.text) / 2
