"""One block, 2 by 1, of a square and two triangles, as each program writes it."""

import sys
from pathlib import Path

import meshio
import pytest
from pytest import approx

GMSH_2 = """\
$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "left side"
2 1 "block"
$EndPhysicalNames
$Nodes
6
10 0 0 0
20 1 0 0
30 2 0 0
60 2 1 0
50 1 1 0
40 0 1 0
$EndNodes
$Elements
7
1 15 2 3 1 10
2 1 2 1 1 40 10
3 1 2 2 2 30 60
7 3 2 1 1 10 20 50 40
8 2 2 1 1 20 30 60
9 2 2 1 1 20 60 50
11 2 2 5 1 20 60 50
$EndElements
"""
GMSH_4 = """\
$MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
1
1 1 "left side"
$EndPhysicalNames
$Entities
1 2 1 0
1 0 0 0 1 3
1 0 0 0 0 1 0 1 1 0
2 2 0 0 2 1 0 2 9 2 0
1 0 0 0 2 1 0 0 0
$EndEntities
$Nodes
2 6 10 60
0 1 0 1
10
0 0 0
2 1 0 5
20
30
60
50
40
1 0 0
2 0 0
2 1 0
1 1 0
0 1 0
$EndNodes
$Elements
5 6 1 9
0 1 15 1
1 10
1 1 1 1
2 40 10
1 2 1 1
3 30 60
2 1 3 1
7 10 20 50 40
2 1 2 2
8 20 30 60
9 20 60 50
$EndElements
"""
ABAQUS = """\
*Heading
** A comment
*Part, name=P
*Node, nset=all
10, 0., 0.
20, 1., 0.
30, 2.
*NODE
60, 2., 1.
50, 1., 1.
40, 0., 1.
*Element, type=CPS4R
7, 10, 20,
50, 40
*Element, type=CPS3, elset=tip
8, 20, 30, 60
9, 20, 60, 50
*End Part
*Instance, name=P-1, part=P
*End Instance
*Nset, nset="left side", instance=P-1, generate
10, 40, 30
*Nset, nset=3
P-1.10,
*Elset, elset=_end, internal
8
*Surface, type=ELEMENT, name=2
_END, S2
*Boundary
3, 1, 2
"""
PULLED = {
    **{"E": 100, "nu": 0.25, "density": 1, "thickness": 2},
    "supports": [{"set": "left_side", "fix": "x"}, {"set": 3, "fix": "y"}],
    "edge_loads": [{"set": 2, "pressure": -10}],
}


def saved(name, text):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize(
    ("name", "text"), [("2.msh", GMSH_2), ("4.msh", GMSH_4), ("a.inp", ABAQUS)], ids=range(3)
)
def test_named_sets_hold_and_load_a_mesh_that_keeps_its_ids(structtui, name, text):
    plate = structtui.take(saved(name, text), **PULLED)
    assert [element["id"] for element in plate["elements"]] == ["7a", "7b", 8, 9]
    assert "1 quadrilateral split" in structtui.notes
    assert structtui.movement(60) == approx([2 * 0.05, -0.25 * 0.05])


@pytest.mark.parametrize("form", ["gmsh22", "gmsh"])
def test_a_binary_mesh_of_second_order(structtui, form):
    points = [(0, 0, 0), (2, 0, 0), (0, 0, 2), (1, 0, 0), (1, 0, 1), (0, 0, 1)]
    meshio.write("model.msh", meshio.Mesh(points, [("triangle6", [range(6)])]), form, binary=True)
    structtui._capsys.readouterr()
    plate = structtui.take("model.msh")
    assert [(node["x"], node["y"]) for node in plate["nodes"]] == [(0, 0), (2, 0), (0, 2)]
    assert "middle nodes are dropped" in structtui.notes


def test_a_dented_quadrilateral_is_split_along_its_inner_diagonal(structtui):
    text = "*NODE\n1,0,0\n2,1,1\n3,2,0\n4,1,3\n*ELEMENT,TYPE=S4\n1,1,2,3,4"
    structtui.take(saved("a.inp", text), E=1, nu=0, density=1, thickness=1, fix="xy")
    assert structtui.on_problem("analyze")["objective"] == approx(2)


def test_lines_alone_are_members(structtui):
    text = "*NODE\n1,0,0\n2,1,1\n*ELEMENT,TYPE=B21,ELSET=post\n5,1,2"
    members = structtui.take(saved("a.inp", text))["members"]
    assert (structtui.kind, members) == ("frame", [{"id": 5, "from": 1, "to": 2, "group": "post"}])


def test_a_set_that_spans_an_edge_which_it_does_not_list_is_pointed_out(structtui):
    structtui.take(saved("a.msh", GMSH_2.replace("3 1 2 2 2 30 60", "3 1 2 1 2 50 60")))
    assert "set left_side would also act between nodes 40-50" in structtui.notes


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"supports": [{"set": "left_sid", "fix": "x"}]}, "did you mean 'left_side'"),
        ({"edge_loads": [{"set": 3, "pressure": 1}]}, "holds no edge"),
        ({"edge_loads": [{"set": 2, "n1": 30, "pressure": 1}]}, "not both"),
        ({"edge_loads": [{"pressure": 1}]}, "n1 is missing"),
    ],
)
def test_mistakes_with_sets(structtui, change, words):
    structtui.take(saved("a.msh", GMSH_2), **PULLED | change)
    with pytest.raises(AssertionError, match=words):
        structtui.on_problem("analyze")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.msh", GMSH_2[:-60], "cut short"),
        ("a.msh", GMSH_2.replace("\n6\n", "\n6000000000\n"), "than the limit"),
        ("a.msh", GMSH_2.replace("20 30 60", "20 31 60"), "a node that the mesh does not"),
        ("a.msh", GMSH_2.replace("7 3 2", "7 4 2"), "solid elements"),
        ("a.msh", GMSH_2.replace("60 2 1 0", "60 2 1 1"), "one plane"),
        ("a.msh", "(0 fluent)", "not a Gmsh mesh"),
        ("a.inp", ABAQUS + "*INCLUDE, INPUT=a.inp", "a.inp:31: INCLUDE 'a.inp' makes a loop"),
        ("a.inp", ABAQUS + "*Instance, name=Q", "a.inp:31: *INSTANCE: only one"),
        ("a.inp", ABAQUS + "*NGEN\n1, 9", "a.inp:31: *NGEN"),
        ("a.inp", ABAQUS.replace("CPS3", "CAX3"), "a.inp:15: *ELEMENT: type 'CAX3'"),
    ],
    ids=range(10),
)
def test_refusals(structtui, name, text, words):
    assert words in structtui.refused(saved(name, text))


def test_without_the_extra(structtui, monkeypatch):
    monkeypatch.setitem(sys.modules, "meshio", None)
    assert "structtui[import]" in structtui.refused(saved("a.msh", GMSH_2))
