"""What the later layers may ask of any structure.

A structure is a function of its *inputs* (`Structure.inputs`). Its *rows* are the responses that
the problem's formulas ask for, in the order asked, and then its limits. A limit's value is its
utilisation: it holds at 1 or less. Each row is smooth: where a check takes the worst of several
places, signs or clauses, each is a row of its own, and they share a name.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from structtui.arrays import Indices, Mask, Matrix, Sparse, Vector
from structtui.errors import KeyPath
from structtui.problem.kinds.kind import Kind


class AnalysisError(Exception):
    """This design cannot be analysed: a mechanism, a size that is not positive, a flat element."""

    def __init__(self, cause: str, path: KeyPath) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path


@dataclass(frozen=True)
class Linearisation:
    """Equilibrium and the rows as functions of inputs p and state u, in equilibrium or not.

    The state is the free displacements of every loading, one loading after another, and the
    residual, which to first order is K(p) u - F(p), is in the same order.
    """

    values: Vector
    residual: Vector
    values_by_input: Sparse
    values_by_state: Sparse
    residual_by_input: Sparse


class Expansion(Protocol):
    """The rows and the residual of equilibrium at any unknowns, with sparse derivatives by those.

    The unknowns are the inputs, then the displacements under the independent loadings. The rows of
    modes are continued along their tangents from the analysed design, and have no curvature here.
    """

    @property
    def values(self) -> Vector: ...

    @property
    def residual(self) -> Vector: ...

    @property
    def jacobian(self) -> Sparse: ...

    @property
    def residual_jacobian(self) -> Sparse: ...

    def gradient(self, weights: Vector, adjoint: Vector) -> Vector:
        """That of `weights @ values + adjoint @ residual`."""

    def hessian(self, weights: Vector, adjoint: Vector) -> Sparse:
        """Of the same."""


class Quantity(NamedTuple):
    """One line of a member check, by loading and element. It is left out where it is NaN."""

    symbol: str
    meaning: str
    values: Any


@dataclass(frozen=True)
class CheckTerm:
    symbol: str
    value: float
    meaning: str


@dataclass(frozen=True)
class MemberCheck:
    """The governing strength check of one member or element, term by term."""

    member: str
    section: str
    """The section's name, or empty."""
    size: float
    """Area, moment of inertia or thickness."""
    ratio: float
    """NaN, with an empty clause, where no strength limit applies."""
    clause: str
    case: str
    terms: tuple[CheckTerm, ...]
    allowed: float = 1.0
    """The most that the ratio may reach."""


@dataclass(frozen=True)
class Stability:
    """What a last look at a truss or a frame found, whatever its limits were."""

    buckling_factor: float | None
    """The least over the strength loadings; None if nothing buckles, or if it was not `checked`."""
    collapses: bool
    """Whether it would buckle or snap through below its load. The first warning then says so."""
    warnings: Sequence[str]
    checked: bool = True


@dataclass(frozen=True)
class Sketch:
    """All that a picture needs. Elements are in their table's order."""

    kind: Kind
    coordinates: Matrix
    node_ids: Sequence[str]
    fixes: Sequence[str]
    """As `held_freedoms` reads them."""
    elements: Indices
    """The two or three node rows of each element."""
    element_ids: Sequence[str]
    sizes: Vector
    """The area or thickness of each element."""
    utilisations: Vector
    """The worst of each element; NaN where it has no limit or was not analysed."""
    loads: dict[str, Matrix]
    """Forces at the nodes by loading, with member loads shared between their ends."""
    deflections: dict[str, Matrix]
    """Translations by loading, as (element, station along or corner, axis). Empty if unanalysed."""
    springs: Mapping[int, Sequence[str]]
    """By the row of each node that has any, the freedoms that a spring resists."""
    sections: Sequence[str] = ()
    """The name of each element's section, or an empty one. There are none without catalogues."""
    hinges: Mask | None = None
    """Of a frame, whether each end is released, as (member, end). Its other joints are rigid."""
    inputs: Vector | None = None
    """The values of `Structure.inputs` in this design."""


class MemberForces(NamedTuple):
    """The forces along the members of a truss or a frame, under one loading."""

    places: Matrix
    """Rising fractions of the length, as (member, station). They include every peak, and a place
    where a force jumps is there twice."""
    values: dict[str, Matrix]
    """At those places: `axial`, tension positive; in a frame `shear` and `moment`; and in a space
    frame `weak shear`, `weak moment` and `torque`. A positive moment stretches the face towards
    local -y, or if weak, -z, and a shear is its moment's slope."""
    across: Matrix
    """Local y, and in a space frame z, as (which, member, global axis)."""


class BuckledShape(NamedTuple):
    loading: str
    factor: float
    movements: Matrix
    """As one of `Sketch.deflections`, with the largest 1."""


class Analysis(Protocol):
    """One design, factorised and solved. Derivatives reuse the factorisation."""

    @property
    def values(self) -> Vector: ...

    @property
    def state(self) -> Vector: ...

    @property
    def buckled(self) -> bool:
        """Whether a second-order loading is past its critical load. Its `stability` rows fail."""

    def jacobian(self, rows: Indices) -> Matrix:
        """These rows by all inputs, by the direct or the adjoint way, whichever is cheaper."""

    def weighted_gradient(self, weights: Vector) -> Vector:
        """The gradient of `weights @ values`, for one adjoint solve."""

    def slopes(self, direction: Vector) -> Vector:
        """The rate of every row along a direction of the inputs, for one direct solve."""

    def hessian(self, weights: Vector) -> Matrix:
        """The exact second derivatives of `weights @ values`.

        A repeated eigenvalue has none: the unbounded part is left to the rows of its mixes.
        """

    def strength_sensitivity(self) -> Sparse:
        """-d log(utilisation) / d input with the member forces held, rows by inputs.

        It is 1/A for a bar's stress and its own area. Only strength limits have entries.
        """

    def resized(self, inputs: Vector) -> Vector:
        """The rows with other sizes under this design's forces, displacements and modes."""

    def strength_ratios(self, trials: Matrix) -> Matrix:
        """For each row of inputs, the worst ratio of the members whose section each input is.

        The forces stay as they are here, and the largest of each kind act together.
        """

    def least_strength_ratios(self, trials: Matrix) -> Matrix | None:
        """Bounds on those, true of every design made of the trials' sections; None if unknown."""

    def linearise(self, state: Vector) -> Linearisation: ...

    @property
    def independent_state(self) -> Vector:
        """The displacements that are unknowns of an `Expansion`."""

    def expansion(self, unknowns: Vector, order: Literal[0, 1, 2]) -> Expansion:
        """With derivatives up to this order. It solves nothing."""

    def independent_adjoint(self, loads: Vector) -> Vector:
        """The inverse of the transposed derivative of an expansion's residual by its state."""

    def solve(self, loads: Matrix) -> Matrix:
        """The inverse of the residual's derivative by the state, on a vector or on each column."""

    def cases(self) -> dict[str, Any]:
        """Displacements, reactions and member results by loading, as `analyze` prints them."""

    def stability(self) -> Stability | None:
        """None for a plate. It costs several analyses, so it is for results and not for trials."""

    def buckling_factors(self, names: Sequence[str]) -> dict[str, float | None]:
        """The critical factor of these cases or combinations. Empty for a plate or a vast model."""

    def buckled_shape(self, loading: str | None = None) -> BuckledShape | None:
        """The first mode of this loading, or of the strength loading that buckles first.

        None if nothing buckles, and for a plate or a vast model. It costs several analyses.
        """

    def member_forces(self) -> dict[str, MemberForces]:
        """By the loadings of the sketch, with no notional loads. Empty for a plate."""

    def member_checks(self) -> Sequence[MemberCheck]: ...

    def sketch(self) -> Sketch: ...


class Analyser(Protocol):
    """A structure, ordered and indexed once, for any number of designs."""

    @property
    def limit_count(self) -> int: ...

    @property
    def limit_names(self) -> Sequence[str]:
        """Such as `stress 3`, or `uy 2 (wind)` where there are several loadings."""

    @property
    def scaling_powers(self) -> Vector | None:
        """q for each row, if multiplying every input by s multiplies that row by exactly s^q."""

    @property
    def mode_count(self) -> int:
        """How many of the limits, at the end, are on modes of buckling or vibration."""

    @property
    def is_strength(self) -> Mask:
        """The limits that a member meets by its own size."""

    @property
    def batch_size(self) -> int:
        """The most designs for `analyse_many`; 0 if it does not serve for this structure."""

    @property
    def state_owners(self) -> Indices:
        """A label for each of the `independent_state`, shared by those of one node or element."""

    @property
    def modal_rows(self) -> Mask:
        """The rows that follow from modes of vibration or buckling."""

    @property
    def seams(self) -> Vector:
        """For each input, a value just past which a section's properties jump, or infinity."""

    def analyse(self, inputs: Vector) -> Analysis:
        """Raises AnalysisError."""

    def analyse_many(self, inputs: Matrix, precision: float) -> Matrix:
        """The rows but those of modes, for designs that differ only in their sizes.

        They are NaN for a design that needs `analyse`. A design past its critical load may have
        any values.
        """

    def sketch(self, inputs: Vector) -> Sketch:
        """The picture without an analysis, which a mechanism has too."""
