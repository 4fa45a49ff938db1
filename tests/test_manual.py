"""The manual's pages that no feature's own tests follow."""

import re
from pathlib import Path

import pytest

import structtui
from structtui.methods.registry import Choice
from structtui.problem.validate import revise
from structtui.runs.driver import Driver
from tests.manual import BLOCK, DOCS, follow_page

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


def test_the_tutorial_runs_and_its_figures_are_true(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    assert set(follow_page("tutorial.md")) == {0}
    assert Path("roof.html").exists()
    assert f"weighs {structtui.open_session('roof')[0].objective:.1f} kg" in text

    first = structtui.solve("ten-bar")
    second = structtui.restart(first, at=2, method="slp")
    assert f"`optimal` at {first.objective:.2f} lb" in text
    assert f"ends at {second.objective:.2f} lb" in text


def test_the_method_of_the_architecture_page_works():
    blocks = dict(BLOCK.findall((DOCS / "architecture.md").read_text(encoding="utf-8")))
    names = {}
    exec(blocks["python"], names)
    method = names["METHOD"]
    choice = Choice(method, {setting.name: setting.default for setting in method.settings})
    problem = revise(structtui.load("eason-fenton-08-gear-train-inertia"), start={"x1": 2})
    *iterations, verdict = Driver(problem, choice).events()
    assert verdict.status == "optimal"
    assert iterations[verdict.best].objective == pytest.approx(1.744152)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\(([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
