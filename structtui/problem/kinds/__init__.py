"""One description for each kind of structure. Nothing here imports NumPy."""

from collections.abc import Mapping
from typing import Any

from structtui.problem.kinds.frame import FRAME
from structtui.problem.kinds.kind import Kind
from structtui.problem.kinds.plate import PLATE
from structtui.problem.kinds.truss import TRUSS

KINDS: Mapping[str, Kind] = {kind.name: kind for kind in (TRUSS, FRAME, PLATE)}


def structure_kind(document: Mapping[str, Any]) -> str | None:
    """The key under which a document has its structure."""
    return next((kind for kind in KINDS if isinstance(document.get(kind), dict)), None)
