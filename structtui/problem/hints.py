"""What to say of a word that a structure does not know, where a near spelling would mislead.

Advice that turns a settlement into a force gives a model that runs and is wrong. So a name is
offered only for a slip of the keys, and what is not supported is called that.
"""

import re
from collections.abc import Collection
from difflib import SequenceMatcher

from structtui.errors import suggestion

_STRUCTURAL = {"nodes", "fix", "from", "node", "member", "n1", "both", "misfit", "projected"}
"""One of these is among the valid words wherever a structure is being read."""
_SLIP = 0.75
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
_BY_TABLE = {
    ("fx", r"[fm] ?[123]|[hv]|p|f[hv]|force|load|moment"): (
        "name each column by its global axis, as fx and fy are, and check which way is up"
    ),
    ("fix", r"[utr] ?[xyz123]|restraint.+"): "one column, fix, has the held directions, as in 'xy'",
    ("roll", r"angle|rotation|beta"): "roll turns a member in space about its own axis",
    ("I", r"i(x|xx|z|zz|33|22)|inertia"): "I is about the strong axis, and Iy about the weak one",
    ("K", r"k[xz]"): "K is about the strong axis, and Ky about the weak one",
    ("A", r"area"): "a frame member's area is A",
}
"""Other programs' headings, by a column that shows which table they are in."""


def structural_hint(word: str, valid: Collection[str]) -> str | None:
    """The end of a message on an unknown word; None if the nearest spelling will do."""
    if len(valid) > 100 or _STRUCTURAL.isdisjoint(valid):
        return None
    word = word[:60].casefold()
    letters = re.sub(r"[^a-z]", "", word)
    if not any(word == name.casefold() for name in valid):
        for (column, pattern), advice in _BY_TABLE.items():
            if column in valid and "nodes" not in valid and re.fullmatch(pattern, word):
                return f"; {advice}"
        for pattern, advice in _ADVICE.items():
            if re.fullmatch(pattern, letters):
                return f"; {advice}"
    return suggestion(word, [name for name in valid if _is_slip(word, name)])


def _is_slip(word: str, name: str) -> bool:
    name = name.casefold()
    same_axis = word[-1:] == name[-1] or word[-1:] not in ("x", "y", "z")
    alike = word[:1] == name[0] and SequenceMatcher(None, word, name).ratio() >= _SLIP
    part = name.startswith(word) or name.endswith(f"_{word}")
    return word == name or (len(word) > 2 and same_axis and (alike or part))
