"""Check a `[truss]`, `[frame]` or `[plate]` and make it a Structure.

It takes two steps. Ids, cases and size variables come first, because formulas refer to them; the
numbers come once every name is known, because they may be formulas.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from structtui.arrays import Mask
from structtui.errors import KeyPath
from structtui.problem import schema
from structtui.problem.checks import geometry, loading, supports
from structtui.problem.checks.scope import Scope
from structtui.problem.checks.sizes import read_sizes
from structtui.problem.checks.table_reader import Inputs, TableReader, word_of
from structtui.problem.checks.variables import Sizing
from structtui.problem.findings import Findings, shown
from structtui.problem.formulas.formula import Name, Response
from structtui.problem.kinds.kind import Kind
from structtui.problem.sections.catalogues import CatalogueSet
from structtui.problem.structure import Column, Structure, Table

_IN_SPACE = {
    "nodes": ("kz", "krx", "kry", "krz"),
    "members": ("roll",),
    "loads": ("fz", "mx", "my", "dz"),
}
"""Columns that would be ignored in the plane, though they change the answer."""


class StructureReader:
    """What every kind needs. A subclass adds the checks of its own kind."""

    def __init__(self, findings: Findings, kind: Kind, entries: object) -> None:
        self.findings, self.kind, self.key = findings, kind, kind.name
        layout = kind.tables
        keys = {**layout, **kind.options, **kind.shared_fields}
        self.entries = findings.table((self.key,), entries, keys)
        self.tables = {
            name: TableReader(
                findings, (self.key, name), self.entries.get(name), fields, self.entries
            )
            for name, fields in layout.items()
        }
        self.nodes, self.elements = self.tables["nodes"], self.tables[kind.element_table]
        self.tables["loads"].spread("node", self.nodes)
        if "member_loads" in self.tables:
            self.tables["member_loads"].spread("member", self.elements)
        self._require_cells()
        self.dimensions = 3 if 3 in kind.freedoms and self.nodes.stated("z").any() else 2
        self.links = {name: self._links(rows) for name, rows in self.tables.items()}
        self.corners = np.column_stack(list(self.links[kind.element_table].values()))
        self.loose = geometry.loose_nodes(self.nodes, self.elements, self.corners)
        self.words = {name: _words(rows) for name, rows in self.tables.items()}
        self.freedoms = kind.freedoms[self.dimensions]
        self.held = supports.read_fixes(self.nodes, self.words["nodes"]["fix"], self.freedoms)
        # A loose node would make a mechanism of a sound structure, so it is held still.
        self.held |= self.loose
        self.words["nodes"]["fix"] = supports.spelt(self.held, self.freedoms)
        self.self_weight = self._self_weight()
        self.cases = self._cases()
        self.combinations = findings.table(
            (self.key, "combinations"), self.entries.get("combinations")
        )
        self.stated_units = self._units()
        self.units = {"force": "kip", "length": "in"} | self.stated_units
        self.ksi = schema.KIP_IN[self.units["force"]] / schema.INCH_IN[self.units["length"]] ** 2
        self.catalogue_set = CatalogueSet(
            findings, self.key, self.entries.get("catalogues"), self.units["length"]
        )
        skipped = self._unsized()
        self.sizes = read_sizes(
            kind, self.tables[kind.sized_table], self.catalogue_set, skipped, "code" in self.entries
        )

    @property
    def loadings(self) -> tuple[str, ...]:
        return tuple(self.combinations) or self.cases

    @property
    def all_read(self) -> bool:
        return not any(rows.unread for rows in self.tables.values())

    @property
    def sizing(self) -> Sizing:
        families = {name: variable.family for name, variable in self.sizes.variables.items()}
        inch = schema.INCH_IN[self.units["length"]]
        return Sizing(
            (self.key, "size"), self.entries.get("size"), families, self.catalogue_set.used, inch
        )

    def _unsized(self) -> Mask | bool:
        """The rows of the sized table that need no size."""
        return False

    def _require_cells(self) -> None:
        for rows in (self.nodes, self.elements):
            if not rows.index and not len(rows) and not rows.unread:
                self.findings.error(rows.path, f"a {self.key} needs {rows.path[-1]}")
        for rows in self.tables.values():
            for name in (name for name, field in rows.fields.items() if field.required):
                rows.require(name)

    def _links(self, rows: TableReader) -> dict[str, np.ndarray]:
        linked = (field for field in rows.fields.values() if field.kind == "link")
        return {field.name: rows.links(field.name, self.tables[field.target]) for field in linked}

    def _self_weight(self) -> str | None:
        case = self.entries.get("self_weight")
        if isinstance(case, bool | list | dict):
            cause = f'this names a load case, such as "dead"; it cannot be {shown(case)}'
            self.findings.error((self.key, "self_weight"), cause)
            return None
        return word_of(case) or None

    def _cases(self) -> tuple[str, ...]:
        named = [case for words in self.words.values() for case in words.get("case", ())]
        cases = dict.fromkeys(named)
        if self.self_weight and self.self_weight not in cases:
            if cases and not self.entries.get("combinations"):
                cause = f"no load is in case {shown(self.self_weight)}, so self weight acts alone"
                self.findings.warn((self.key, "self_weight"), cause)
            cases[self.self_weight] = None
        return tuple(cases)

    def _units(self) -> dict[str, str]:
        path = (self.key, "units")
        stated = self.findings.table(path, self.entries.get("units"), schema.UNITS)
        units = {
            name: self.findings.choice((*path, name), value, schema.UNITS[name].choices)
            for name, value in stated.items()
        }
        return {name: unit for name, unit in units.items() if unit}

    def check_response(self, path: KeyPath, response: Response) -> Response:
        kind, subject, case = response
        if kind == "frequency":
            self._check_mode(path, response)
            return response
        if kind == "buckling_factor":
            if "min_buckling" not in self.kind.options:
                self.findings.error(path, "only a truss or a frame has a buckling factor")
            if case:
                self.findings.error(path, "buckling_factor takes only a load case's name")
            return self._with_case(path, Response(kind, "", subject))
        rows = self.elements if kind == "stress" else self.nodes
        if subject not in rows.index and not rows.unread:
            self.findings.unknown(path, str(rows.path[-1]).removesuffix("s"), subject, rows.index)
        elif (
            kind == "stress" and subject in rows.index and self._lacks_modulus(rows.index[subject])
        ):
            self.findings.error(path, f"stress({subject}) needs the member's section modulus, S")
        if kind == "uz" and self.dimensions == 2:
            self.findings.error(path, f"uz needs a space {self.key}, and no node has a z")
        return self._with_case(path, response)

    def _with_case(self, path: KeyPath, response: Response) -> Response:
        kind, subject, case = response
        if not self.all_read:
            return response
        if not self.cases:
            self.findings.error(path, f"{kind}({subject}) needs a load, and there is none")
        elif case and case not in (*self.loadings, *self.cases):
            self.findings.unknown(path, "load case", case, [*self.combinations, *self.cases])
        elif not case and len(self.loadings) > 1:
            example = f"{kind}({subject + ', ' if subject else ''}'{self.loadings[0]}')"
            self.findings.error(path, f"there are several load cases; name one, as in {example}")
        return Response(kind, subject, "" if self.loadings == (case,) else case)

    def _lacks_modulus(self, row: int) -> bool:
        return False

    def _check_mode(self, path: KeyPath, response: Response) -> None:
        mode = response.subject
        if "min_frequencies" not in self.kind.options:
            self.findings.error(path, "only a truss or a frame has frequencies")
        elif response.case or not (mode.isascii() and mode.isdigit() and mode[0] != "0"):
            self.findings.error(path, "frequency takes only a mode's number, from 1")
        else:
            self._check_mode_count(path, float(mode))

    def _check_mode_count(self, path: KeyPath, count: float) -> None:
        modes = int((~self.held).sum())
        if self.kind.end_forces:  # A member that bends has modes of its own.
            modes += 2 * len(self.elements)
        if count > modes and len(self.nodes):
            self.findings.error(path, f"the {self.key} has only {modes} modes")

    def finish(self, scope: Scope) -> Structure:
        inputs = Inputs(scope)
        size_inputs = {name: inputs.of_variable(name) for name in self.sizes.variables}
        numbers = {name: _numbers(rows, inputs) for name, rows in self.tables.items()}
        self._fill_sizes(numbers[self.kind.sized_table], size_inputs)
        axes = "xyz"[: self.dimensions]
        coordinates = np.column_stack([numbers["nodes"][axis].constants for axis in axes])
        geometry.check_shape(self.nodes, self.elements, self.corners, coordinates)
        self._report_loose_nodes(numbers["loads"])
        loaded = self.links["loads"]["node"]
        supports.check_settlements(self.tables["loads"], loaded, numbers["loads"], self.held, axes)
        if (name := "member_loads") in self.tables:
            loading.check_member_loads(self.tables[name], self.words[name], numbers[name])
        if self.dimensions < max(self.kind.freedoms):
            self._keep_in_plane(numbers)
        own = self._check_own(numbers)
        path = (self.key, "combinations")
        known_cases = self.cases if self.all_read else None
        service = self.entries.get("service") if self.all_read else None
        return Structure(
            kind=self.kind,
            dimensions=self.dimensions,
            tables={name: self._table(name, numbers[name]) for name in self.tables},
            inputs=tuple(inputs.formulas),
            cases=self.cases,
            held=self.held,
            combinations=loading.read_combinations(scope, path, self.combinations, known_cases),
            service=loading.read_service(scope, (self.key, "service"), service, self.loadings),
            self_weight=self.self_weight,
            min_frequencies=self._min_frequencies(scope),
            min_buckling=self._min_buckling(scope),
            gravity=self._positive(scope, "gravity", self.entries.get("gravity", 1.0)),
            inch=schema.INCH_IN[self.units["length"]],
            ksi=self.ksi,
            units=self.stated_units,
            catalogues=self.catalogue_set.used,
            **own,
        )

    def _table(self, name: str, numbers: dict[str, Column]) -> Table:
        words, links = self.words[name], dict(self.links[name])
        if "case" in words:
            positions = {case: position for position, case in enumerate(self.cases)}
            links["case"] = np.array([positions[case] for case in words["case"]], np.intp)
        if "density" in numbers:  # It is asked for wherever it counts.
            numbers["density"].constants[~numbers["density"].given] = 0.0
        return Table(self.tables[name].ids, numbers, {k: tuple(w) for k, w in words.items()}, links)

    def _fill_sizes(self, numbers: dict[str, Column], size_inputs: Mapping[str, int]) -> None:
        sizes = self.sizes
        column = numbers[self.kind.size_column]
        rows = list(sizes.variable_of)
        column.constants[rows] = math.nan
        column.inputs[rows] = [size_inputs[name] for name in sizes.variable_of.values()]
        rows = list(sizes.section_of)
        column.constants[rows], column.inputs[rows] = list(sizes.section_of.values()), -1
        # No element sees these, but a size is positive.
        column.constants[self._unsized() & ~column.given] = 1.0

    def _report_loose_nodes(self, loads: Mapping[str, Column]) -> None:
        element = self.kind.element
        for row in np.flatnonzero(self.loose).tolist():
            node = shown(self.nodes.ids[row])
            self.nodes.warn(
                row, "", f"node {node} is loose: no {element} joins it, so it is ignored"
            )
        pushes = np.any([column.constants != 0 for column in loads.values()], axis=0)
        on_loose = np.append(self.loose, False)[self.links["loads"]["node"]]
        cause = f"the load is on a loose node: no {element} joins it"
        self.tables["loads"].errors(pushes & on_loose, "node", cause)

    def _keep_in_plane(self, numbers: Mapping[str, Mapping[str, Column]]) -> None:
        if self.nodes.unread:
            return
        cause = f"needs a space {self.key}, and no node has a z"
        for table, names in _IN_SPACE.items():
            for name in (name for name in names if name in numbers[table]):
                rows = self.tables[table]
                rows.errors(
                    numbers[table][name].nonzero & rows.stated(name), name, f"{name} {cause}"
                )
        for word in ("z", "local_z"):
            directions = self.words.get("member_loads", {}).get("direction", [])
            for row in (row for row, direction in enumerate(directions) if direction == word):
                self.tables["member_loads"].error(row, "direction", f"{word} {cause}")
        if self.nodes.covered("max_uz").any():
            self.findings.warn((self.key, "max_uz"), "no node has a z, so max_uz limits nothing")

    def _check_own(self, numbers: dict[str, dict[str, Column]]) -> dict[str, Any]:
        """The checks of one kind alone. It returns that kind's fields of the Structure."""
        return {}

    def _min_frequencies(self, scope: Scope) -> tuple[float, ...]:
        path = (self.key, "min_frequencies")
        listed = self.findings.items(path, self.entries.get("min_frequencies"))
        if listed:
            self._check_mode_count(path, len(listed))
        return tuple(self._positive(scope, "min_frequencies", value) for value in listed)

    def _min_buckling(self, scope: Scope) -> float | None:
        value = self.entries.get("min_buckling")
        return None if value is None else self._positive(scope, "min_buckling", value)

    def _positive(self, scope: Scope, key: str, value: Any) -> float:
        number = scope.number((self.key, key), value)
        if number <= 0:
            self.findings.error((self.key, key), f"{key} must be positive, not {shown(number)}")
        return number


def size_names(structure: Structure) -> set[str]:
    """The variables that are, by themselves, some row's size."""
    kind = structure.kind
    tables = [structure.tables[name].numbers for name in {kind.sized_table, kind.element_table}]
    inputs = np.concatenate([t[name].inputs for t in tables for name in kind.size_columns & set(t)])
    steps = (structure.inputs[position].steps for position in set(inputs.tolist()) - {-1})
    return {first.name for first, *rest in steps if not rest and isinstance(first, Name)}


def _words(rows: TableReader) -> dict[str, list[str]]:
    """`sections` may be a list, and is read with the sizes."""
    worded = (f.name for f in rows.fields.values() if f.kind in ("word", "choice"))
    return {name: rows.words(name) for name in worded if name != "sections"}


def _numbers(rows: TableReader, inputs: Inputs) -> dict[str, Column]:
    numeric = (field.name for field in rows.fields.values() if field.kind == "number")
    return {name: rows.column(name, inputs) for name in numeric}
