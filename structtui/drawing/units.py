"""The labels of a structure's results. What is not stated has none, and nothing is converted."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from structtui.formatting import figure
from structtui.problem.kinds import structure_kind

if TYPE_CHECKING:
    from structtui.problem.structure import Structure

_POWERS = {1: "", 2: "²", 3: "³", 4: "⁴"}
_STRESSES = {"kip/in²": "ksi", "lb/in²": "psi", "N/mm²": "MPa", "N/m²": "Pa"}
_NAMES_BY_MEASURE = {
    "length": "x y z ux uy uz dx dy dz length thickness t depth excess L Lb Lp Lr r "
    "max_displacement max_ux max_uy max_uz",
    "area": "area A Ae Aeff",
    "volume": "volume S Sy",
    "inertia": "I Iy J",
    "force": "fx fy fz p N P T Pr Pc Tr Tc Vr Vc Vry Vcy NEd Nb,Rd Nt,Ed Npl,Rd "
    "Vz,Ed Vz,Rd Vy,Ed Vy,Rd",
    "moment": "mx my mz m M My Mt Mc Mcy Mcr My,Ed My,Rd Mz,Ed Mz,Rd MN,y,Rd MN,z,Rd Mb,Rd",
    "line_load": "w w_end pressure kx ky kz",
    "stress": "stress E G Fy max_stress max_tension max_compression N/A F Ft Fc Fe Fey Fez Fn "
    "Fa Fb F'e fa fb ft sx sy sxy svm",
    "rotation": "rotation rx ry rz",
    "turning_stiffness": "kr krx kry krz",
    "weight": "weight",
    "density": "density",
}
_MEASURES = {name: each for each, names in _NAMES_BY_MEASURE.items() for name in names.split()}
_MEASURES["N/A + M/S"] = "stress"


@dataclass(frozen=True)
class Units:
    """Each attribute is a label such as `kN·m`, or empty if the problem does not say."""

    force: str = ""
    length: str = ""
    weight: str = ""

    def of(self, name: str) -> str:
        """That of a column of the problem or the results, such as `uy`, or of a check's term."""
        return getattr(self, measure_of(name), "")

    def heading(self, name: str) -> str:
        """Such as `uy (mm)`."""
        return headed(name, self.of(name))

    @property
    def area(self) -> str:
        return self._length_to(2)

    @property
    def volume(self) -> str:
        return self._length_to(3)

    @property
    def inertia(self) -> str:
        return self._length_to(4)

    @property
    def moment(self) -> str:
        return _joined(self.force, "·", self.length)

    @property
    def line_load(self) -> str:
        return _joined(self.force, "/", self.length)

    @property
    def stress(self) -> str:
        unit = _joined(self.force, "/", self.area)
        return _STRESSES.get(unit, unit)

    @property
    def rotation(self) -> str:
        return self.length and "rad"

    @property
    def turning_stiffness(self) -> str:
        return _joined(self.moment, "/", "rad")

    @property
    def density(self) -> str:
        return _joined(self.weight, "/", self.volume)

    def _length_to(self, power: int) -> str:
        return self.length and self.length + _POWERS[power]


def measure_of(name: str) -> str:
    """The attribute of `Units` that labels a column or a term. Empty for a pure number."""
    return _MEASURES.get(name, "")


def structure_units(structure: "Structure") -> Units:
    return _units(structure.units, structure.self_weight)


def units_of(document: Mapping[str, Any]) -> Units:
    """From `Problem.document`, `Header.problem` or a draft, without checking any of it."""
    entries = document.get(structure_kind(document) or "", {})
    given = entries.get("units")
    return _units(given if isinstance(given, dict) else {}, entries.get("self_weight"))


def _units(given: Mapping[str, Any], self_weight: object) -> Units:
    force, length, weight = (
        unit if isinstance(unit := given.get(name), str) else ""
        for name in ("force", "length", "weight")
    )
    return Units(force, length, weight or (force if self_weight else ""))


def objective_unit(document: Mapping[str, Any]) -> str:
    """It is known where the objective is one response of the structure, such as `weight`."""
    objective = document.get("objective", {"minimize": "weight"})
    formula = str(next(iter(objective.values()), "")).strip()
    name, bracket, rest = formula.partition("(")
    if bracket and rest.find(")") == len(rest) - 1 and name in ("ux", "uy", "uz", "stress"):
        return units_of(document).of(name)
    return units_of(document).of(formula) if formula in ("weight", "volume") else ""


def with_unit(value: float | str | None, unit: str, digits: int = 4) -> str:
    """Such as `12.35 kN`."""
    text = figure(value, digits)
    return f"{text} {unit}" if unit and text != "-" else text


def headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _joined(first: str, sign: str, second: str) -> str:
    return first + sign + second if first and second else ""
