"""Small decks in free field, whose answers are known by hand."""

from pathlib import Path

STATICS = "SOL 101\nCEND\nSPC = 1\nLOAD = 2\n"
# Two rods of length 5, each with EA = 2000, rise 3 to meet at grid 3.
ROOF = """\
GRID,1,,-4.,0.,0.
GRID,2,,4.,0.,0.
GRID,3,,0.,3.,0.
CROD,11,7,1,3
CROD,12,7,2,3
PROD,7,5,2.
MAT1,5,1000.,,.25,.1
SPC1,1,123,1,2
FORCE,2,3,,36.,0.,-2.,0.
"""
ROOF_SAG = 72 * 5 / (2 * 2000 * 0.6**2)
# A cantilever of length 10 along x, with E I1 = 8000 and E I2 = 2000.
BEAM = """\
GRID,1,,0.,0.,0.
GRID,2,,10.,0.,0.
CBAR,1,7,1,2,0.,1.,0.
PBAR,7,5,2.,8.,2.,5.
,3.,1.,-3.,-1.
MAT1,5,1000.,400.,,.1
SPC1,1,123456,1
"""
# Two squares in a row, 1 and 3 thick, pulled by 6. Without Poisson's effect, the answer is exact.
STRIP = """\
GRID,1,,0.,0.,0.
GRID,2,,1.,0.,0.
GRID,3,,2.,0.,0.
GRID,4,,0.,1.,0.
GRID,5,,1.,1.,0.
GRID,6,,2.,1.,0.
CQUAD4,1,1,1,2,5,4
CTRIA3,2,2,2,3,6
CTRIA3,3,2,2,6,5
PSHELL,1,5,1.
PSHELL,2,5,3.
MAT1,5,100.,,0.,2.
SPC1,1,123456,1,4
FORCE,2,3,,3.,1.
FORCE,2,6,,3.,1.
"""
DESIGN = "SOL 200\nCEND\nSPC = 1\nLOAD = 2\nDESOBJ = 1\nDESSUB = 8\n"
SIZED = """\
DESVAR,1,AREA,3.,.01,50.
DVPREL1,1,PROD,7,A
,1,1.
DRESP1,1,W,WEIGHT
"""


def deck(bulk, control=STATICS):
    Path("model.bdf").write_text(f"{control}BEGIN BULK\n{bulk}\nENDDATA\n", encoding="utf-8")
    return "model.bdf"
