import math
import sys
from pathlib import Path

import ezdxf
import pytest

import structtui as api
from structtui.problem import limits
from tests.manual import DOCS, follow_page


@pytest.fixture
def drawing():
    return ezdxf.new()


def members_of(structtui, drawing, *options):
    drawing.saveas("model.dxf")
    structure = structtui.take("model.dxf", *options)
    at = {node.pop("id"): tuple(node.values()) for node in structure["nodes"]}
    return {(*sorted([at[m["from"]], at[m["to"]]]), m["group"]) for m in structure["members"]}


def test_the_manual_takes_a_drawing_to_a_sized_truss(structtui):
    assert set(follow_page("importing.md")) == {0}
    result = api.open_session("roof")[0]
    assert result.status.solved
    assert all(section.startswith("CHS") for section in result.variables.values())
    assert f"weighs {result.objective:.0f} kg" in (DOCS / "importing.md").read_text(
        encoding="utf-8"
    )
    assert Path("roof.html").exists()


def test_ends_join_and_divide_but_crossings_do_not(structtui, drawing):
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0), (4, 0), (4, 4), (0, 4)], close=True)
    for start, end in [((0, 0.001), (4, 4)), ((4, 0), (0, 4)), ((2, 0.001), (2, -3))]:
        space.add_line(start, end, dxfattribs={"layer": "web"})
    for start, end in [((4, 4), (4, 0)), ((0, 0), (2, 0)), ((9, 9), (9, 9))]:
        space.add_line(start, end, dxfattribs={"layer": "again"})
    foot = (2, 0.001)
    outline = [((0, 0), foot), (foot, (4, 0)), ((4, 0), (4, 4)), ((0, 4), (4, 4)), ((0, 0), (0, 4))]
    web = [((0, 0), (4, 4)), ((0, 4), (4, 0)), ((2, -3), foot)]
    expected = {(*ends, "0") for ends in outline} | {(*ends, "web") for ends in web}
    assert members_of(structtui, drawing) == expected
    assert "drawn twice: 2 lines" in structtui.notes
    assert [line.split(":")[0] for line in structtui.account["missing"][:2]] == [
        "supports",
        "loads",
    ]


def test_blocks_are_placed_and_lend_their_layer(structtui, drawing):
    drawing.blocks.new("bar", base_point=(1, 0)).add_line((1, 0), (2, 0))
    drawing.blocks.new("post").add_blockref("bar", (0, 0), {"rotation": 90, "xscale": 3})
    drawing.modelspace().add_blockref("post", (5, 0), {"layer": "posts"}).grid((1, 2), (0, 4))
    posts = {((5, 0), (5, 3), "posts"), ((9, 0), (9, 3), "posts")}
    assert members_of(structtui, drawing, "--as", "frame") == posts
    assert structtui.kind == "frame"


@pytest.mark.parametrize("add", ["add_lwpolyline", "add_polyline2d"])
def test_a_polyline_has_axes_of_its_own_and_its_arcs_are_left_out(structtui, drawing, add):
    points, upright = [(0, 0, 0), (4, 0, 0), (4, 3, 1), (0, 3, 0)], {"extrusion": (0, -1, 0)}
    getattr(drawing.modelspace(), add)(points, format="xyb", dxfattribs=upright)
    assert members_of(structtui, drawing) == {((0, 0), (4, 0), "0"), ((4, 0), (4, 3), "0")}
    assert "its y is the model's z" in structtui.notes
    assert "curved part" in structtui.notes


def test_only_visible_lines_of_model_space_count(structtui, drawing):
    space = drawing.modelspace()
    space.add_polyline3d([(0, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 1)])
    space.add_text("=1+1")
    drawing.layers.add("grid").off()
    space.add_line((0, 0), (0, 9), dxfattribs={"layer": "GRID"})
    drawing.paperspace().add_line((0, 0), (7, 7))
    assert [len(start) for start, _, _ in members_of(structtui, drawing)] == [3, 3, 3]
    assert "GRID (1)" in structtui.notes
    assert "TEXT (1)" in structtui.notes


def test_a_layers_name_stays_text(structtui, drawing):
    drawing.modelspace().add_line((0, 0), (1, 0), dxfattribs={"layer": "NAME"})
    drawing.saveas("model.dxf")
    name = "1/0 [red]\"'\x1b[2J"
    Path("model.dxf").write_text(Path("model.dxf").read_text().replace("\nNAME\n", f"\n{name}\n"))
    truss = structtui.take("model.dxf", E=1, density=1, max_stress=2, fix="y")
    truss["nodes"][0]["fix"], truss["loads"] = "xy", [{"node": 2, "fx": 6}]
    assert structtui.on_problem("run")["variables"] == {name: pytest.approx(3)}


def test_blocks_cannot_loop_or_multiply(structtui, drawing):
    drawing.blocks.new("0").add_line((0, 0), (1, 0))
    drawing.modelspace().add_blockref("0", (0, 0)).grid((30_000, 30_000), (1, 1))
    drawing.saveas("model.dxf")
    assert f"limit of {limits.ROWS:,}" in structtui.refused("model.dxf")
    drawing.blocks["0"].add_blockref("0", (1, 1))
    drawing.saveas("model.dxf")
    assert "holds itself" in structtui.refused("model.dxf")


def test_refusals(structtui, drawing, monkeypatch):
    drawing.modelspace().add_circle((0, 0), 1)
    drawing.saveas("model.dxf")
    assert "no straight line" in structtui.refused("model.dxf")
    drawing.modelspace().add_line((0, 0), (math.inf, 0))
    drawing.saveas("model.dxf")
    assert "not a usable number" in structtui.refused("model.dxf")
    Path("model.dxf").write_bytes(Path("model.dxf").read_bytes()[:5000])
    assert "model.dxf: this is not a DXF drawing" in structtui.refused("model.dxf")
    assert "save it as DXF" in structtui.refused("model.dwg")
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    assert "structtui[import]" in structtui.refused("model.dxf")
