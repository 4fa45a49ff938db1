"""Problems that are linear throughout, which HiGHS solves to a proof as they stand."""

import numpy as np
from scipy import sparse

from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.methods.discrete.milp import solve_milp

_PROVED, _INFEASIBLE = 0, 2
_MAGNIFIED = 1e4
"""HiGHS's tolerances are absolute, and as coarse as the driver's."""


def solve_linear(best: Incumbent, seconds: float) -> Stage[str | None]:
    """What was shown, or None if the time did not suffice.

    The program's unknowns are the variables, then a yes or no for each value of each list.
    """
    model, choices, point = best.model, best.choices, best.point
    count, listed = point.x.size, choices.listed
    slopes = model.jacobian(point, np.arange(point.c.size))
    ceilings = slopes @ point.x - point.c
    rows = sparse.csr_array(slopes / model.scale)
    floors = np.where(model.equality, ceilings, -np.inf)
    if listed:
        picked = sparse.block_diag([[values] for values in listed.values()])
        one_each = sparse.block_diag([[np.ones(values.size)] for values in listed.values()])
        own = sparse.diags_array(-1 / model.scale, format="csr")[list(listed)]
        rows = sparse.block_array([[rows, None], [own, picked], [None, one_each]])
        links = np.repeat([0.0, 1.0], len(listed))
        floors, ceilings = np.append(floors, links), np.append(ceilings, links)
    picks = np.ones(rows.shape[1] - count)
    found = solve_milp(
        np.append(_MAGNIFIED * model.gradient(point) / model.scale, 0 * picks),
        _MAGNIFIED * rows,
        (_MAGNIFIED * floors, _MAGNIFIED * ceilings),
        (
            np.append(model.lower * model.scale, 0 * picks),
            np.append(model.upper * model.scale, picks),
        ),
        whole=np.append([variable.integer for variable in model.variables], picks > 0),
        time_limit=seconds,
        mip_rel_gap=0,
    )
    if found.x is None:
        impossible = found.status == _INFEASIBLE and not best.point.feasible
        return "the linear constraints admit no allowed values" if impossible else None
    x = choices.rounded(found.x[:count] / model.scale)
    solved = yield from best.attempt(x, "solved as a mixed-integer linear program")
    proved = found.status == _PROVED and solved and solved.feasible
    return "the problem is linear, and its branch and bound is complete" if proved else None
