"""Check that each member of a frame has the properties that its checks need."""

from collections.abc import Mapping

import numpy as np

from structtui.problem.checks.sizes import Sizes
from structtui.problem.checks.variables import Sizing
from structtui.problem.findings import shown
from structtui.problem.schema import BROWN_ANG, SECTION_POWERS
from structtui.problem.structure import Column


def check_frame_members(
    sizes: Sizes, numbers: Mapping[str, Column], sizing: Sizing, code: str | None
) -> None:
    """It also gives `Cm` the code's own default."""
    rows = sizes.rows
    families = np.array(sizes.families, object)
    measured = (families == "") & rows.covered("A")
    stressed = numbers["max_stress"].given | bool(code)
    rows.require("S", measured & stressed, "; a stress check needs the section modulus")
    (lowest, highest), size = sizing.on_curves, numbers["size"].constants
    off_curves = (families == BROWN_ANG) & ((size < lowest) | (size > highest))
    rows.errors(off_curves, "I", "I is outside the range of the brown-ang curves; give A and S too")
    modern = bool(code and code.startswith("aisc-360"))
    if code:
        rows.require("Fy", reason=f"; {code} needs the yield stress")
    numbers["Cm"].constants[~numbers["Cm"].given] = 0.85 if code and not modern else 1.0
    if modern:
        cause = f'{code} checks only real sections; give sections = "W", a catalogue or a section'
        unreal = measured | (families == BROWN_ANG)
        if len(rows) and unreal.all():
            rows.findings.error(("frame", "code"), cause)
        else:
            rows.errors(unreal, "sections", cause)
    for name, catalogue in sizing.catalogues.items():
        needed = SECTION_POWERS if modern else ["Sx"] * bool(stressed[families == name].any())
        if lacking := [key for key in needed if np.isnan(catalogue.properties[key]).any()]:
            cause = f"the checks need {', '.join(lacking)} for every section of {shown(name)}"
            rows.findings.error(("frame", "catalogues", name), cause)
