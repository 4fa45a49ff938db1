"""Space frames, springs and the loads on members, in drawings and exports."""

import csv

import numpy as np
import pytest

import structtui
from structtui.drawing.draft_sketch import draft_sketch
from structtui.drawing.geometry import Figure, View
from structtui.drawing.loads import stated_loads
from structtui.drawing.scene import Scene, Tab
from structtui.drawing.shown_design import ShownDesign
from structtui.reports.tables.design import ratio, worst_first
from structtui.reports.text import Toned
from structtui.structures.interface import MemberCheck
from tests.support import problem_from
from tests.tui.stage import picture


def rafter(load='direction = "z"', roll=0, far_end=""):
    """It rises 3 in 4 along y."""
    return problem_from(f"""
    [variables]
    a = {{ start = 1, min = 0.5 }}
    [frame]
    E = 1e6
    density = 1
    nodes = [
      {{ id = 1, x = 0, y = 0, z = 0, fix = "fixed" }},
      {{ id = 2, x = 0, y = 4, z = 3{far_end} }},
    ]
    members = [{{ id = 1, from = 1, to = 2, A = "a", I = 1, Iy = 1, J = 1, roll = {roll} }}]
    member_loads = [{{ member = 1, kind = "uniform", w = -2, {load} }}]
    """)


@pytest.mark.parametrize(
    ("direction", "roll", "expected"),
    [
        ("local", 0, (0, -0.6, 0.8)),
        ("local_z", 0, (1, 0, 0)),
        ("local", 90, (1, 0, 0)),
        ("y", 30, (0, 1, 0)),
        ("projected", 0, (0, 0, 1)),
    ],
)
def test_a_load_on_a_member_is_drawn_the_way_that_it_acts(direction, roll, expected):
    shown = ShownDesign(rafter(f'direction = "{direction}"', roll))
    _, (load,) = stated_loads(shown.sketch, shown.problem.structure, "main")
    total = np.array(shown.assessment.analysis.cases()["main"]["total_load"])
    assert load.force / -2 == pytest.approx(expected)
    assert total / np.linalg.norm(total) == pytest.approx(load.force / 2)


def test_a_load_seen_end_on_has_no_arrow():
    scene = Scene(rafter())
    assert "↓" in picture(scene, Tab.STRUCTURE)
    assert not set("↓↑←→") & set(picture(scene, Tab.STRUCTURE, azimuth=0, elevation=90))


@pytest.mark.parametrize(
    ("cells", "pinned", "clamped", "sprung", "sign"),
    [
        ('fix = "pinned"', True, False, False, "▲"),
        ('fix = "xyz rz"', True, True, False, "■"),
        ('fix = "rz"', False, True, False, "△"),
        ("kz = 5", False, False, True, "≈"),
    ],
)
def test_supports_and_springs_are_drawn_as_typed_and_as_analysed(
    cells, pinned, clamped, sprung, sign
):
    problem = rafter(far_end=f", {cells}")
    for sketch in ShownDesign(problem).sketch, draft_sketch(problem.document):
        _, far = Figure(sketch, View()).supports()
        assert (far.pinned, far.clamped, far.sprung) == (pinned, clamped, sprung)
    assert sign in picture(Scene(problem), Tab.STRUCTURE)


@pytest.mark.filterwarnings("ignore:frame. there is no limit")
def test_every_export_holds_a_space_frame(tmp_path):
    result = structtui.solve(rafter(far_end=", kz = 5"))
    _, schedule = result.export(tmp_path / "run.csv")
    (row,) = csv.DictReader(schedule.read_text().splitlines())
    forces = [
        f"{f}_{end} (main)" for end in ("from", "to") for f in ["n", "vy", "vz", "t", "my", "mz"]
    ]
    assert list(row)[-12:] == forces and float(row["length"]) == 5
    # The spring is far too soft to matter, so it is a cantilever with 10 at 2 from its root.
    assert abs(float(row["mz_from (main)"])) == pytest.approx(20, rel=1e-3)

    page = result.export(tmp_path / "run.html")[0].read_text(encoding="utf-8")
    assert all(text in page for text in ('class="spring"', "load spread", ">rz<", ">total<"))
    again = structtui.load(result.export(tmp_path / "run.toml")[0])
    assert again.document["frame"] == result.problem.document["frame"]


def test_a_check_fails_above_its_own_allowed_ratio():
    loose = MemberCheck("1", "", 1, 0.9, "H1", "main", ())
    tight = MemberCheck("2", "", 1, 0.8, "H1", "main", (), allowed=0.7)
    assert [isinstance(ratio(check), Toned) for check in (loose, tight)] == [False, True]
    assert worst_first([loose, tight]) == [tight, loose]
