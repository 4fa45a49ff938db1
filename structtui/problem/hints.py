"""What to say of a word that a structure does not know, where a near spelling would mislead.

Advice that turns a settlement into a force gives a model that runs and is wrong. So a load is
offered only for a slip of the keys, and what is not supported is called that.
"""

import re
from collections.abc import Collection
from difflib import SequenceMatcher

from structtui.errors import suggestion

_STRUCTURAL = {"nodes", "fix", "from", "node", "member", "n1", "both", "misfit", "projected"}
"""One of these is among the valid words wherever a structure is being read."""
_LOADS = re.compile(
    r"[fmd][xyz]|w|w_end|p|m|dT|excess|pressure|(member_|edge_)?loads"
    r"|uniform|linear|point|axial|moment|temperature|gradient|misfit|local(_z)?|projected"
)
_SLIP = 0.8
"""How alike two spellings are when one is a slip for the other."""
_ADVICE = {
    r".*(tension|compression)only|cable|slack|gap": (
        "tension-only and compression-only members are not supported; under a code, a frame "
        "member with only an A and both ends released is a tie that must not be compressed"
    ),
    r".*(inclin|skew).*|(support|roller)?(angle|slope)|roller.*": (
        "inclined rollers are not supported; fix holds whole global directions, as in 'y'"
    ),
    r"semi.*|.*fixity.*|(end|joint|connection|release)(spring|stiffness).*|partial.*": (
        "semi-rigid joints are not supported; a member's end is rigid, or hinged by release"
    ),
    r"(as|av)[yz]?|shear(area|deformation)": "shear deformation is not supported",
    r".*settle.*|(u|delta|disp|displacement|imposed|prescribed)[xyz]?|d[xyz]": (
        "a support is moved by dx, dy or dz in a row of loads"
    ),
    r"spring.*|k[xyz]?": "a spring to the ground is kx, ky, kz or kr in a row of nodes",
    r"torque|torsion": "a torque is mx, my or mz in a row of loads, at a node",
}


def structural_hint(word: str, valid: Collection[str]) -> str | None:
    """The end of a message on an unknown word; None if the nearest spelling will do."""
    if len(valid) > 100 or _STRUCTURAL.isdisjoint(valid):
        return None
    word = word[:60].casefold()
    letters = re.sub(r"[^a-z]", "", word)
    if not any(word == name.casefold() for name in valid):
        for pattern, advice in _ADVICE.items():
            if re.fullmatch(pattern, letters):
                return f"; {advice}"
    return suggestion(word, [n for n in valid if not _LOADS.fullmatch(n) or _is_slip(word, n)])


def _is_slip(word: str, name: str) -> bool:
    name = name.casefold()
    same_axis = word[-1:] == name[-1] or word[-1:] not in ("x", "y", "z")
    alike = SequenceMatcher(None, word, name).ratio() >= _SLIP
    return word[:1] == name[0] and same_axis and alike
