"""How one constraint stands at a design. Logs store it, so only add fields, and import no NumPy."""

from msgspec import Struct


class ConstraintResult(Struct, frozen=True):
    name: str
    violation: float
    multiplier: float
    """How much the objective improves for each unit of violation allowed."""
    utilisation: float
    """1 at the limit."""
    saving: float
    """How much the objective improves if the limit is relaxed by 1%."""
    active: bool
