"""Check the supports: what each node's `fix` holds, and the settlements of those that move."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from structtui.arrays import Indices, Mask
from structtui.problem.checks.table_reader import TableReader
from structtui.problem.findings import shown
from structtui.problem.kinds.kind import Freedom, held_freedoms
from structtui.problem.structure import Column


def read_fixes(nodes: TableReader, fixes: Sequence[str], freedoms: Sequence[Freedom]) -> Mask:
    """What is held, by freedom and node."""
    held = {fix: held_freedoms(fix, freedoms) for fix in set(fixes)}
    letters = "".join(dict.fromkeys(freedom.name[0] for freedom in freedoms))
    named = ", ".join(freedom.name for freedom in freedoms if len(freedom.name) > 1)
    allowed = f"letters of '{letters}'" + (f" and, apart, {named}" if named else "")
    for row, fix in enumerate(fixes):
        if held[fix] is None:
            path = (*nodes.path, row) if nodes.stated("fix")[row] else nodes.path[:-1]
            cause = f"{shown(fix)} may hold only {allowed}; or it may be pinned, fixed or free"
            if re.search("roll|incl|skew|[0-9]", fix.lower()):
                cause += (
                    ". A level roller is 'y', or 'z' in space; inclined rollers are not supported"
                )
            nodes.findings.error((*path, "fix"), cause)
    masks = {fix: [freedom in (each or ()) for freedom in freedoms] for fix, each in held.items()}
    return np.array([masks[fix] for fix in fixes], bool).reshape(-1, len(freedoms)).T


def spelt(held: Mask, freedoms: Sequence[Freedom]) -> list[str]:
    """Each node's `fix` in one spelling: `xy`, `xyr` or `xyz rz`."""
    words = [""] * held.shape[1]
    for node in np.flatnonzero(held.any(axis=0)).tolist():
        names = [f.name for f, is_held in zip(freedoms, held[:, node], strict=True) if is_held]
        words[node] = "".join(n if len(n) == 1 else f" {n}" for n in names).strip()
    return words


def check_settlements(
    loads: TableReader, nodes: Indices, numbers: Mapping[str, Column], held: Mask, axes: str
) -> None:
    for axis, fixed in zip(axes, held, strict=False):
        is_free = ~np.append(fixed, True)[nodes]
        cause = f"d{axis} moves a support, but this node's fix does not hold {axis}"
        loads.errors(numbers[f"d{axis}"].nonzero & is_free, f"d{axis}", cause)
