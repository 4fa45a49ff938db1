"""Critical load factors, the last look at a design, and optima that must stand."""

import math

import pytest
from pytest import approx

from structtui.errors import InputError
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem, revise
from structtui.structures import stability
from structtui.structures.eigen import modes
from tests.structures.models import analysed, having, joined, limits, member, portal, prepared
from tests.structures.reference import worst_direct_ratio
from tests.support import PROBLEMS, solve

EULER = math.pi**2 * 29000 * 40 / 100**2


def problem(name):
    return load_problem(next(PROBLEMS.glob(f"*/{name}.toml")))


def design_of(source, outcome):
    return dict(
        zip((variable.name for variable in source.variables), outcome.best.design, strict=True)
    )


@pytest.mark.parametrize(
    ("fixes", "release", "share"),
    [
        (("xy", "y"), "none", 1),
        (("xyr", "yr"), "both", 1),
        (("xyr", ""), "none", 1 / 4),
        (("xyr", "yr"), "end", 2.045749),
        (("xyr", "yr"), "none", 4),
    ],
)
def test_eulers_columns_as_one_member(fixes, release, share):
    document = member(100, fixes, [{"node": 2, "fx": -1}], release=release)
    assert analysed(document).stability().buckling_factor == approx(share * EULER, rel=6e-4)


def test_greenhills_column_under_its_own_weight():
    document = member(100, ("xyr", ""), self_weight="main")
    document["frame"]["nodes"][1] |= {"x": 0, "y": 100}
    expected = 7.837347 * 29000 * 40 / (0.001 * 5 * 100**3)
    assert analysed(document).stability().buckling_factor == approx(expected, rel=1e-6)


def test_a_thrust_part_way_up_buckles_the_part_below():
    document = member(100, ("xyr", ""), member_loads=[{"kind": "axial", "p": -1, "at": 0.6}])
    assert analysed(document).stability().buckling_factor == approx(EULER / 1.2**2, rel=2e-3)


def test_a_bar_on_a_spring_topples_at_kl():
    nodes = [{"id": 1, "x": 0, "y": 0, "fix": "xy"}, {"id": 2, "x": 0, "y": 10, "kx": 3}]
    truss = {"E": 1e6, "area": 1, "nodes": nodes, "members": joined([(1, 2)]), "min_buckling": 2}
    document = {"truss": truss | {"loads": [{"node": 2, "fy": -5}]}}
    assert limits(document) == approx({"critical factor": 2 * 5 / 30})


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pinned-column", {"p0": None, "p150": 8.18038, "p450": 2.72679}),
        ("cantilever-column", {"p100": 3.06764, "pull": None}),
        ("leaning-column-direct", {"strength": 4.25559, "service": 6.07941}),
        ("ziemian-two-storey", {"main": 2.61609}),
        ("bent-cantilever", {"main": 6.41524}),
        ("space-canopy", {"snow": 3.62508, "storm": 4.27176}),
        ("star-dome", {"crown": 3.80242, "spread": 4.07575}),
    ],
)
@pytest.mark.parametrize("solver", ["dense", "sparse", "bisection"])
def test_critical_factors(name, expected, solver, monkeypatch):
    analysis = analysed(problem(name))
    if solver != "dense":
        monkeypatch.setattr(modes, "_MOST_DENSE", 0)
    if solver == "bisection":
        monkeypatch.setattr(modes, "_MOST_DENSE_RESCUE", 0)
        monkeypatch.setattr(modes, "_lanczos", lambda *_, **__: None)
    assert analysis.buckling_factors(list(expected)) == approx(expected, rel=1e-5)


def test_the_factor_as_a_response_and_as_a_limit():
    document = having(problem("cantilever-column").document, min_buckling=3)
    asking = {"constraints": {"a": "buckling_factor('p100') >= buckling_factor('pull')"}}
    analyser, inputs = prepared(document | asking)
    assert analyser.analyse(inputs).values[:2] == approx([3.06764, 1e9], rel=1e-5)
    assert limits(document)["critical factor (p200)"] == approx(3 / 1.53382, rel=1e-5)
    with pytest.raises(InputError, match=r"name one, as in buckling_factor\('p0'\)"):
        build_problem(document | {"constraints": {"a": "buckling_factor() >= 1"}})


def test_a_shallow_dome_snaps_through_although_its_factor_passes():
    dome = problem("star-dome")
    found = analysed(dome).stability()
    assert max(limits(dome).values()) < 1
    assert found.collapses
    assert "snap through or buckle at 0.789 of its load under 'crown'" in found.warnings[0]
    heavier = analysed(having(dome.document, combinations={"more": {"spread": 3}})).stability()
    assert f"at {2.17 / 3:.2f}" in heavier.warnings[0]
    assert (
        not analysed(having(dome.document, combinations={"c": {"spread": 2.1}}))
        .stability()
        .collapses
    )


def test_a_nearly_flat_truss_is_not_followed_across_its_snap():
    found = analysed(problem("nearly-flat-truss"), A1=1000, A2=1000).stability()
    exact = 2 * 250000 * 1000 * 0.002**3 / (3 * 3**0.5) / 800
    assert f"at {exact:.3g} of its load" in found.warnings[0]
    assert "node 'crown' moves 400, too far for a first-order analysis" in found.warnings[1]


def test_a_shallow_frame_is_told_that_it_moves_too_far():
    truss = problem("nearly-flat-truss").document["truss"]
    nodes = [node | {"y": 15 * node["y"]} for node in truss["nodes"]]
    frame = {"E": 2.5e5, "A": 1000, "I": 1e5, "nodes": nodes, "members": truss["members"]}
    for load, warned in ((-100, False), (-2500, True)):
        found = analysed({"frame": frame | {"loads": [{"node": "crown", "fy": load}]}}).stability()
        assert any("'crown' moves" in warning for warning in found.warnings) == warned


@pytest.mark.parametrize(
    ("thrust", "analysis", "collapses", "words"),
    [
        (60, "first-order", False, None),
        (90, "first-order", False, "under 10 first-order forces may be too low"),
        (90, "second-order", False, None),
        (900, "first-order", True, "it would buckle at 0.697"),
        (900, "second-order", True, "its forces are given to first order"),
        (560, "direct", True, "by the direct analysis"),
    ],
)
def test_the_last_look_at_a_portal(thrust, analysis, collapses, words):
    found = analysed(portal(thrust, stability=analysis, Fy=500)).stability()
    assert found.collapses == collapses
    assert words in found.warnings[0] if words else not found.warnings


def test_a_vast_model_is_not_looked_at_and_says_so(monkeypatch):
    monkeypatch.setattr(stability, "_MOST_WORK", 2)
    found = analysed(portal(900)).stability()
    assert not found.checked
    assert found.collapses
    assert "its stability was not checked" in found.warnings[-1]


@pytest.mark.parametrize("name", ["direct-portal", "sway-frame", "square-mast", "space-platform"])
@pytest.mark.parametrize("start", ["its own", "buckled"])
def test_continuous_optima(name, start):
    source = problem(name)
    if start == "buckled":
        source = revise(source, start={v.name: v.lower for v in source.variables})
        assert analysed(source).stability().collapses
    outcome = solve(source)
    assert outcome.verdict.status == "optimal"
    assert outcome.best.objective == approx(source.document["reference"]["objective"], rel=2e-5)


@pytest.mark.parametrize(
    ("name", "most"),
    [("leaning-bays", 11.0501), ("storage-frame", 46.2934), ("portal-that-buckles", 2.11)],
)
def test_chosen_sections_pass_an_independent_direct_analysis(name, most):
    source = problem(name)
    outcome = solve(source, max_combinations=0)
    assert outcome.best.objective <= most
    assert 0.9 < worst_direct_ratio(source, design_of(source, outcome)) <= 1


@pytest.mark.parametrize(
    ("name", "design", "ratio", "factor"),
    [
        ("leaning-bays", "outer W16X40 leaner W8X31 roof W18X35 link W21X48", 2.17, 1.309),
        ("storage-frame", "outer W8X31 inner W8X58 floor W16X26 roof W16X26", 1.09, 1.895),
    ],
)
def test_first_order_designs_fail_the_direct_analysis(name, design, ratio, factor):
    design = dict(zip(design.split()[::2], design.split()[1::2], strict=True))
    source = revise(build_problem(having(problem(name).document, Cb=1)), start=design)
    analysis = analysed(source)
    assert max(check.ratio for check in analysis.member_checks()) == approx(ratio, abs=0.006)
    assert worst_direct_ratio(source, design) == approx(ratio, abs=0.01)
    assert analysis.stability().buckling_factor == approx(factor, abs=6e-4)


def test_a_proof_passes_over_designs_that_buckle():
    source = build_problem(having(problem("portal-that-buckles").document, sections="W14"))
    outcome = solve(source)
    assert outcome.verdict.status == "optimal"
    assert worst_direct_ratio(source, design_of(source, outcome)) <= 1


def test_a_slender_tower_is_warned_of_and_then_made_to_stand():
    source = problem("tower-that-buckles")
    found = analysed(source, **design_of(source, solve(source))).stability()
    assert found.collapses
    assert found.buckling_factor == approx(0.560, abs=1e-3)
    source = build_problem(having(source.document, min_buckling=3))
    outcome = solve(source)
    found = analysed(source, **design_of(source, outcome)).stability()
    assert (outcome.verdict.status, found.collapses) == ("optimal", False)
    assert found.buckling_factor == approx(3, rel=1e-5)
