"""How one constraint stands at a design. Logs store it, so only add fields, and import no NumPy."""

from msgspec import Struct

from structtui.model.optimality.tolerances import FEASIBILITY

MOST_UTILISATION = 1 + FEASIBILITY
"""A member or limit of a structure that is used beyond this is broken, in every view."""


class ConstraintResult(Struct, frozen=True, omit_defaults=True):
    name: str
    violation: float
    multiplier: float
    """How much the objective improves for each unit of violation allowed."""
    utilisation: float
    """1 at the limit."""
    saving: float
    """How much the objective improves if the limit is relaxed by 1%."""
    active: bool
    overruled: bool = False
    """Whether `violation` misleads, as the terms compared are tiny or huge; see `broken_rows`."""

    @property
    def broken(self) -> bool:
        """Whether it makes the design infeasible."""
        return (self.violation > FEASIBILITY) != self.overruled
