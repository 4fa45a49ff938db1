"""Decks against hand solutions."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from tests.importing.decks import BEAM, DESIGN, ROOF, ROOF_SAG, SIZED, STATICS, STRIP, deck

TIP = 1000 / 3
"""L^3/3 of the cantilever."""
UNLOADED = ROOF.rsplit("FORCE", 1)[0]


def test_a_deck_without_design_cards_gets_a_size_for_each_property(structtui):
    truss = structtui.take(deck(ROOF), max_stress=20)
    assert [member["id"] for member in truss["members"]] == [11, 12]
    assert "max_stress" in structtui.account["missing"][0]
    assert structtui.movement(3) == approx([0, -ROOF_SAG])
    result = structtui.on_problem("run")
    assert (result["variables"], result["objective"]) == ({"P7": approx(3)}, approx(3))


@pytest.mark.parametrize("turn", [(90, 0, 0), (0, 90, 90), (20, 35, 50)])
def test_a_plane_model_may_lie_in_any_plane(structtui, turn):
    x, _, z = Rotation.from_euler("xyz", turn, degrees=True).as_matrix().T
    points = ",".join(f"{n:.12f}" for n in (7, 8, 9, *np.add(z, (7, 8, 9))))
    system = f"CORD2R,4,,{points}\n," + ",".join(f"{n:.12f}" for n in np.add(x, (7, 8, 9)))
    placed = ROOF.replace("FORCE,2,3,,", "FORCE,2,3,4,") + f"GRDSET,,4,,,,4,3456\n{system}"
    structtui.take(deck(placed))
    assert "the problem is plane" in structtui.notes
    assert math.hypot(*structtui.movement(3)) == approx(ROOF_SAG)


def test_curved_systems_place_grids_and_turn_supports_and_forces(structtui):
    """System 9 stands on 8, whose z is the basic z. Grid 3 may move only radially, along y."""
    systems = "CORD2S,9,8,0.,0.,0.,0.,0.,1.\n,1.,90.,0.\nCORD2C,8,,0.,0.,0.,0.,0.,1.\n,1.,0.,0.\n"
    bulk = UNLOADED.replace("GRID,3,,0.,3.,0.", "GRID,3,9,3.,90.,0.,8,23")
    bulk = bulk.replace("GRID,1,,-4.,0.,0.", "GRID,1,8,4.,180.,0.")
    truss = structtui.take(deck(systems + bulk + "FORCE,2,3,9,72.,-1.,0.,5."))
    assert truss["nodes"][2] == {"id": 3, "x": 0, "y": 3, "fix": "x"}
    assert truss["loads"] == [{"node": 3, "fx": -360, "fy": -72}]
    assert structtui.movement(3) == approx([0, -ROOF_SAG])


def test_a_long_chain_of_systems(structtui):
    chain = "".join(f"CORD2R,{n},{n - 1},1.,,,1.,,1.\n,2.\n" for n in range(1200, 0, -1))
    assert structtui.take(deck(chain + ROOF + "GRDSET,,1200"))["nodes"][2]["x"] == 1200


def test_subcases_select_scale_and_settle(structtui):
    control = STATICS + "SUBCASE 4\nLABEL = snow\nSUBCASE 5\nLOAD = 6\nSUBCASE 6\nSPC = 3\n"
    bulk = "LOAD,6,2.,3.,2,-1.,2\nFORCE,99,3,,1.,1.\nPLOAD4,98,1,1.\n"
    bulk += "SPCADD,3,30,31\nSPC1,30,13,1,THRU,2\nSPC,31,1,2,-.5,2,2,-.5"
    structtui.take(deck(ROOF + bulk, control))
    sags = [-structtui.movement(3, case)[1] for case in ("snow", "5", "6")]
    assert sags == approx([ROOF_SAG, 4 * ROOF_SAG, ROOF_SAG + 0.5])
    assert "FORCE (1), PLOAD4 (1)" in structtui.notes


def test_bulk_data_alone_has_a_case_for_each_set(structtui):
    structtui.take(deck(ROOF + "FORCE,5,3,,36.,0.,1.", ""))
    assert structtui.movement(3, "5")[1] == approx(ROOF_SAG / 2)


def test_a_rigid_bar_of_no_length_merges_its_grids(structtui):
    bulk = ROOF.replace("CROD,12,7,2,3", "CROD,12,7,2,4\nGRID,4,,0.,3.,0.\nRBAR,1,3,4,123456")
    assert len(structtui.take(deck(bulk))["nodes"]) == 3
    assert structtui.movement(3)[1] == approx(-ROOF_SAG)


def test_autospc_holds_only_what_is_not_loaded(structtui):
    spur = ROOF + "GRID,4,,2.,3.,0.\nCONROD,13,3,4,5,1.\n"
    assert structtui.take(deck(spur))["nodes"][3]["fix"] == "y"
    assert "brace these nodes: 4 in y" in structtui.notes
    for change in ("PARAM,AUTOSPC,NO", "FORCE,2,4,,1.,0.,1.", "GRAV,2,,1.,0.,-1."):
        assert "fix" not in structtui.take(deck(spur + change))["nodes"][3]


@pytest.mark.parametrize("others", ["", "SUBCASE 1\nLABEL=main\nSUBCASE 2\nLOAD=3\n"])
def test_gravity_follows_the_sizes(structtui, others):
    """Half of each rod's mass of 1 is at the apex, with 2 more."""
    bulk = "GRAV,2,,8.,3.,-2.\nGRAV,3,,8.,0.,1.\nCONM2,1,3,,2.\nPARAM,WTMASS,.5"
    structtui.take(deck(UNLOADED + bulk, STATICS + others))
    sideways, down = 5 / (2 * 2000 * 0.8**2), ROOF_SAG / 72
    assert structtui.movement(3) == approx([36 * sideways, -24 * down])
    assert structtui.on_problem("analyze")["objective"] == approx(2)
    if others:
        assert structtui.movement(3, "2") == approx([0, 12 * down])
    structtui.document["variables"]["P7"]["start"] = 4
    assert structtui.movement(3) == approx([48 * sideways / 2, -32 * down / 2])


@pytest.mark.parametrize(
    ("orientation", "force", "moved"),
    [
        ("0.,1.,0.", "0.,1.,0.", [0, TIP / 8000]),
        ("0.,0.,1.", "0.,1.,0.", [0, TIP / 2000]),
        ("5.,1.,0.", "0.,0.,1.", [0, TIP / 2000]),
        ("0.,1.,0.", "0.,1.,1.", [0, TIP / 8000, TIP / 2000]),
        ("0.,1.,1.", "0.,1.,0.", [0, TIP * (1 / 16000 + 1 / 4000), TIP * (1 / 16000 - 1 / 4000)]),
    ],
)
def test_the_orientation_decides_which_inertia_bends(structtui, orientation, force, moved):
    structtui.take(deck(BEAM.replace("0.,1.,0.", orientation) + f"FORCE,2,2,,1.,{force}"))
    assert structtui.movement(2)[: len(moved)] == approx(moved, abs=1e-9)


def test_an_upright_beam_oriented_by_a_grid(structtui):
    bulk = BEAM.replace("10.,0.,0.", "0.,0.,10.").replace("0.,1.,0.", "3")
    structtui.take(deck(bulk + "GRID,3,,0.,4.,4.\nFORCE,2,2,,1.,1.,1.\nMOMENT,2,2,,1.,0.,0.,2."))
    moved = structtui.movement(2)
    assert [*moved[:2], moved[5]] == approx([TIP / 2000, TIP / 8000, 20 / 2000])


@pytest.mark.parametrize(
    ("load", "tip"),
    [
        ("PLOAD1,2,1,FY,FR,0.,2.,1.,2.", 2e4 / 8 / 8000),
        ("PLOAD1,2,1,FYE,LE,0.,0.,10.,2.", 2e4 * 11 / 120 / 8000),
        ("PLOAD1,2,1,FZ,LE,5.,2.", 2 * 25 * 25 / 6 / 2000),
        ("PLOAD1,2,1,MZ,FR,.5,2.", 2 * 5 * 7.5 / 8000),
        ("MOMENT,2,2,,2.,0.,1.,0.", -2 * 50 / 2000),
        ("GRAV,2,,10.,0.,-1.", -2e4 / 8 / 8000),
    ],
)
def test_loads_on_a_beam(structtui, load, tip):
    structtui.take(deck(BEAM + load))
    assert structtui.movement(2)[1] == approx(tip)


def test_a_projected_load(structtui):
    structtui.take(deck(BEAM.replace("10.,0.,0.", "6.,8.,0.") + "PLOAD1,2,1,FY,FRPR,0.,1.,1.,1."))
    assert structtui.on_problem("analyze")["cases"]["main"]["total_load"][:2] == approx([0, 6])


@pytest.mark.parametrize("joint", ["CBAR,2,7,2,3,0.,1.,0.\n,6", "CONROD,2,2,3,5,1."])
def test_a_hinge_carries_no_moment(structtui, joint):
    structtui.take(deck(f"{BEAM}GRID,3,,20.\nSPC1,1,123,3\n{joint}\nFORCE,2,2,,1.,0.,1."))
    assert structtui.movement(2)[1] == approx(TIP / 8000)


@pytest.mark.parametrize(
    ("section", "area", "i1", "i2"),
    [
        ("PBARL,7,5,,ROD\n,2.", 4 * math.pi, 4 * math.pi, 4 * math.pi),
        ("PBARL,7,5,,TUBE2\n,2.,1.", 3 * math.pi, 3.75 * math.pi, 3.75 * math.pi),
        ("PBARL,7,5,,BAR\n,2.,3.", 6, 4.5, 2),
        ("PBARL,7,5,,BOX\n,4.,6.,1.,.5", 12, 56, 23),
        ("PBEAML,7,5,,I\n,6.,4.,4.,1.,1.,1.", 12, 56, 11),
        ("PBARL,7,5,,T\n,4.,5.,1.,1.", 8, 109 / 6, 17 / 3),
        ("PBARL,7,5,,CHAN\n,4.,6.,1.,1.", 12, 56, 17),
        ("PBEAM,7,5,2.,3.,4.,,5.\n,\n,YESA,1.,2.,3.,4.,,5.", 2, 3, 4),
    ],
)
def test_sections(structtui, section, area, i1, i2):
    bulk = BEAM.replace("CBAR", "CBEAM" if "PBEAM" in section else "CBAR").replace(
        "PBAR,7", "PBAR,8"
    )
    structtui.take(deck(f"{bulk}{section}\nFORCE,2,2,,1000.,1.,1.,1."))
    assert structtui.movement(2)[:3] == approx([10 / area, TIP / i1, TIP / i2])
    assert "shear deformation is left out" in structtui.notes


def test_each_shell_keeps_its_own_thickness(structtui):
    plate = structtui.take(deck(STRIP), max_stress=4)
    assert [element["id"] for element in plate["elements"]] == ["1a", "1b", 2, 3]
    assert "1 quadrilateral split" in structtui.notes
    assert structtui.movement(6) == approx([0.06 + 0.02, 0], abs=1e-12)
    assert structtui.on_problem("run")["variables"] == approx({"P1": 1.5, "P2": 1.5}, rel=1e-4)


@pytest.mark.parametrize(
    ("limits", "area"),
    [
        ("DRESP1,2,S,STRESS,PROD,,2,,7\nDCONSTR,8,2,-15.,1.", 4),
        ("DRESP1,2,S,STRESS,ELEM,,2,,12\nDCONADD,8,9\nDCONSTR,9,2,-10.", 6),
        ("DRESP1,2,U,DISP,,,2,,3\nDCONSTR,8,2,-.1,.1", 5),
        ("DRESP1,2,U,DISP,,,12,,3\nDCONSTR,8,2,-.05,.001", 10),
        # The apex has a stiffness of 144 A downwards, and a mass of 3 + A/3.
        (f"CONM2,1,3,,3.\nDRESP1,2,F,FREQ,,,1\nDCONSTR,8,2,{108**0.5 / math.tau:.9f}", 3),
    ],
)
def test_a_sizing_problem(structtui, limits, area):
    structtui.take(deck(ROOF + SIZED + limits, DESIGN))
    assert structtui.account["missing"] == []
    assert structtui.on_problem("run")["variables"] == {"AREA": approx(area, rel=1e-4)}


def test_a_limit_holds_only_in_the_subcases_that_select_it(structtui):
    control = (
        DESIGN.replace("DESSUB", "SUBCASE 1\nLABEL=it's light\nDESSUB") + "SUBCASE 2\nLOAD=3\n"
    )
    limits = "LOAD,3,9.,1.,2\nDRESP1,2,S,STRESS,PROD,,2,,7\nDCONSTR,8,2,-15.,15."
    structtui.take(deck(ROOF + SIZED + limits, control))
    assert structtui.on_problem("run")["variables"] == {"AREA": approx(4, rel=1e-4)}


def test_links_bounds_and_listed_values(structtui):
    """The area is 1 + 2 X, and at least 4.2 by its own bound, so X is 1.6 or the next value."""
    design = (
        "DESVAR,1,X,3.,,,,5\nDDVAL,5,.5,THRU,4.,BY,.5\nDESVAR,2,Y,1.\nDLINK,1,2,.5,2.,1,.5\n"
        "DVPREL1,1,PROD,7,4,4.2\n,2,PVAL\nDRESP1,1,W,WEIGHT\n"
        "DRESP1,2,S,STRESS,PROD,,2,,7\nDCONSTR,8,2,-60.,60."
    )
    structtui.take(deck(ROOF + design, DESIGN))
    result = structtui.on_problem("run")
    assert (result["variables"], result["objective"]) == ({"X": 2}, approx(5))


def test_a_dimension_of_a_beam_is_sized(structtui):
    """The root moment is 60, and a bar 1 wide has a section modulus of h^2/6."""
    design = (
        SIZED.replace("PROD,7,A", "PBARL,7,DIM2") + "PBARL,7,5,,BAR\n,1.,1.\nFORCE,2,2,,6.,,1.\n"
    )
    design += "DRESP1,2,S,STRESS,PBARL,,8,,7\nDCONSTR,8,2,-10.,40."
    structtui.take(deck(BEAM.replace("PBAR,7", "PBAR,8") + design, DESIGN))
    assert structtui.on_problem("run")["variables"] == {"AREA": approx(6, rel=1e-4)}


PUSHED = BEAM + "FORCE,2,2,,1.,0.,1.,1.\n"


@pytest.mark.parametrize(
    ("bulk", "added", "cause"),
    [
        (ROOF, "CELAS2,9,1.,3,1", "not supported"),
        (ROOF, "RBE2,9,1,123,3", "not supported"),
        (ROOF, "RBAR,9,1,3,123456", "not supported"),
        (ROOF, "FORCE1,2,3,1.,1,2", "not supported"),
        (ROOF, "PARAM,INREL,-2", "changes the answer"),
        (ROOF, "MOMENT,2,3,,1.,0.,0.,1.", "only forces"),
        (ROOF, "GRID,3,,0.,4.,0.", "has this id too"),
        (ROOF, "CROD,13,7,1,9", "no grid 9"),
        (ROOF + "GRID,4,,9.\n", "FORCE,2,4,,1.,1.", "no element joins"),
        (ROOF + "CROD,13,8,1,2\n", "PTUBE,8,5,1.,.1", "not supported"),
        (ROOF + "PSHELL,8,5,1.\n", "CTRIA3,13,8,1,2,3", "shells and members"),
        (ROOF + "GRAV,2,,1.,1.\nCROD,13,8,1,2\n", "PROD,8,5,1.,,,2.", "non-structural"),
        (ROOF + "GRDSET,,,,,,4\nCORD2R,4,,,,,,,1.\n,1.,1.\n", "SPC1,1,1,3", "inclined"),
        (ROOF + "GRDSET,,4\nCORD2R,4,5,,,,,,1.\n,1.\n", "CORD2R,5,4,,,,,,1.\n,1.", "loop"),
        (PUSHED, "CBAR,2,7,1,2,0.,1.,0.\n,,,0.,.5", "offsets"),
        (PUSHED, "CBAR,2,7,1,2,0.,1.,0.\n,6", "pin flags"),
        (PUSHED, "CBAR,2,7,1,2,1.,0.,0.", "orientation"),
        (PUSHED, "SPC,1,2,6,.1", "forced rotation"),
        (PUSHED + "CBEAM,2,8,1,2,,1.\n", "PBEAM,8,5,1.,1.,1.\n,NO,1.,2.", "tapered"),
        (PUSHED + "CBAR,2,8,1,2,,1.\n", "PBAR,8,5,1.,1.,1.\n,\n,,,.5", "I12"),
        (STRIP, "PLOAD4,2,1,3.", "not supported"),
        (STRIP, "FORCE,2,6,,1.,0.,0.,1.", "out of its plane"),
    ],
)
def test_what_would_change_the_answer_is_refused_by_name_and_line(structtui, bulk, added, cause):
    message = structtui.refused(deck(bulk + added))
    line, name = (STATICS + bulk).count("\n") + 2, added.split(",")[0]
    assert f"model.bdf:{line}: {name}" in message
    assert cause in message


@pytest.mark.parametrize(
    ("control", "bulk", "words"),
    [
        (STATICS + "TEMP(LOAD) = 3\n", "", "bdf:5: 'TEMP(LOAD) = 3' is not supported"),
        (STATICS + "MPC = 3\n", "", "bdf:5: 'MPC = 3'"),
        (STATICS + "SUBCASE 1\nSUBCOM 2\n", "", "bdf:6: 'SUBCOM 2'"),
        (STATICS.replace("101", "106"), "", "bdf:1: SOL 106"),
        (STATICS + "LOAD = 4\n", "", "bdf:5: LOAD = 4: there is no such set"),
        (STATICS + "SUBCASE 1\nSUBCASE 2\nSPC=3\n", "SPC1,3,12,1,3", "different supports"),
        (DESIGN, SIZED + "DVGRID,1,3,,1.,0.,1.", "DVGRID 1: this card is not supported"),
        (DESIGN, SIZED + "DRESP2,2,R,1\nDCONSTR,8,2,1.", "DRESP2 2: this card is not supported"),
        (DESIGN, SIZED + "DRESP1,2,B,LAMA,,,1\nDCONSTR,8,2,1.", "LAMA is not supported"),
    ],
)
def test_refusals_of_control_and_design(structtui, control, bulk, words):
    assert words in structtui.refused(deck(ROOF + bulk, control))


def test_a_space_truss_keeps_its_axes(structtui):
    bulk = ROOF + "GRID,4,,0.,3.,-2.,,123\nCONROD,13,3,4,5,1.\nFORCE,2,3,,5.,0.,0.,1."
    structtui.take(deck(bulk))
    assert np.array(structtui.movement(3)) == approx([0, -ROOF_SAG, 0.01])


def test_running_a_deck_points_to_import(structtui):
    assert "`structtui import model.bdf --to" in structtui.refusal("run", deck(ROOF))


def test_requests_for_output_are_passed_over(structtui):
    requests = "set 1 = 1,2,\n 3\ndisp(plot)=1\nSPCF=ALL\nOUTPUT(PLOT)\nFIND SCALE\nSUBCASE 4\n"
    structtui.take(deck(ROOF, STATICS + requests))
    assert structtui.movement(3, "4")[1] == approx(-ROOF_SAG)


def test_rods_brace_a_beam_in_space(structtui):
    """Each rod adds a stiffness of 100 at the tip."""
    rods = "GRID,3,,10.,10.,,,123\nGRID,4,,10.,,10.,,123\nCONROD,2,2,3,5,1.\nCONROD,3,2,4,5,1."
    structtui.take(deck(PUSHED + rods))
    assert structtui.movement(2)[:3] == approx([0, 1 / 124, 1 / 106], rel=1e-6)
