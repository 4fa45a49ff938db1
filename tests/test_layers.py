"""Data flows one way, and imports point only backwards along it."""

import ast
from pathlib import Path

import pytest

import structtui

ROOT = Path(structtui.__file__).parent
LAYERS = [
    {"errors", "arrays", "formatting"},
    {"problem"},
    {"structures"},
    {"model"},
    {"methods"},
    {"runs"},
    {"studies"},
    {"drawing"},
    {"reports"},
    {"api", "__init__"},
    {"tui"},
    {"cli", "__main__"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
MODULES = {str(path.relative_to(ROOT)): ast.parse(path.read_text()) for path in ROOT.rglob("*.py")}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def importers(package):
    return {
        path
        for path, tree in MODULES.items()
        if any(name.split(".")[0] == package for name in imports(tree))
    }


def test_imports_point_backwards():
    forwards = [
        (path, name)
        for path, tree in MODULES.items()
        for name in imports(tree)
        if name.startswith("structtui.")
        and RANK.get(name.split(".")[1], RANK["api"])
        > RANK[Path(path).parts[0].removesuffix(".py")]
    ]
    assert forwards == []


def test_only_the_screen_imports_textual():
    assert {Path(path).parts[0] for path in importers("textual")} == {"tui"}


def test_one_module_imports_plotext():
    assert len(importers("plotext")) == 1


@pytest.mark.parametrize("reader", ["ezdxf", "meshio"])
def test_one_importer_uses_each_optional_reader(reader):
    assert [Path(path).parent.name for path in importers(reader)] == ["importing"]


@pytest.mark.parametrize("peer", ["casadi", "Pynite", "skfem"])
def test_development_peers_stay_out_of_the_product(peer):
    assert importers(peer) == set()


def test_nothing_evaluates_text_as_code():
    calls = {
        node.func.id
        for tree in MODULES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    }
    assert not calls & {"eval", "exec"}


def test_no_method_can_read_a_reference():
    solvers = [tree for path, tree in MODULES.items() if path.startswith(("methods", "model"))]
    texts = {n.value for tree in solvers for n in ast.walk(tree) if isinstance(n, ast.Constant)}
    assert "reference" not in texts
