"""A Nastran deck as a problem: its subcases, its plane, its supports and its loads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from structtui.problem.importing.axes import ALIGNED, SPACE, Axes, planes_through
from structtui.problem.importing.imported import (
    Row,
    listed,
    require_few,
)
from structtui.problem.importing.nastran import loads, tables
from structtui.problem.importing.nastran.control import Control, Selection, Subcase
from structtui.problem.importing.nastran.elements import bends_in
from structtui.problem.importing.nastran.gravity import Gravity
from structtui.problem.importing.nastran.model import Model
from structtui.problem.importing.nastran.responses import Design
from structtui.problem.importing.nastran.supports import Held, Hold, held_freedoms, read_holds
from structtui.problem.importing.nastran.terms import Term
from structtui.problem.kinds import KINDS


class Deck:
    def __init__(self, model: Model, control: Control, selects: bool) -> None:
        self.model, self.control = model, control
        self.notes: list[str] = []
        self.subcases = control.subcases if selects else self._every_set()
        self.loadings = {
            subcase.name: self._loading(subcase) for subcase in self.subcases if subcase.static
        }
        self.holds = self._holds()
        cases = [name for name in self.loadings if self._is_loaded(name)]
        self.loadings = {name: self.loadings[name] for name in cases}
        optimises = control.solution in ("design", "")
        self.design = Design(model, self.subcases if optimises else [], cases)
        self.axes = self._axes()
        self.notes += self.axes.note()
        pulls = {name: each.gravity for name, each in self.loadings.items()}
        forces = {name: pull.vector * model.mass_scale for name, pull in pulls.items() if pull}
        self.gravity = Gravity.of(forces, self.axes)
        if forces or self.design.vibrates:
            model.refuse_other_masses(self.design.vibrates)

    def _every_set(self) -> list[Subcase]:
        """Bulk data by itself selects nothing, so each set that no other takes in is selected."""
        bulk, line = self.model.bulk, self.model.first.line
        parts = {c.integer(p) for c in bulk.named("LOAD") for p in c.filled(3) if p % 2}
        sets = [number for number in bulk.numbers("load set") if number not in parts]
        parts = {card.integer(p) for card in bulk.named("SPCADD") for p in card.filled(1)}
        supports = [number for number in bulk.numbers("support set") if number not in parts]
        if len(supports) > 1:
            cause = f"no case control chooses among the support sets {listed(supports)}"
            hint = "put SPC = ... and BEGIN BULK above the bulk data"
            raise bulk.in_set("support set", supports[1])[0].refusal(f"{cause}; {hint}")
        held = {"SPC": Selection("SPC", supports[0], line)} if supports else {}
        if sets:
            self.notes.append("there is no case control, so each set of loads is a load case")
        subcases = [Subcase(n, str(n), held | {"LOAD": Selection("LOAD", n, line)}) for n in sets]
        return subcases or [Subcase(0, "main", held)]

    def _loading(self, subcase: Subcase) -> loads.Loading:
        if not (selection := subcase.selected.get("LOAD")):
            return loads.Loading()
        model = self.model
        loading = loads.read_loading(model.bulk, model.grids, model.elements, selection)
        for load in loading.loads if model.kind != "frame" else ():
            if (load.turning or load.element) and load.vector.any():
                raise load.card.refusal(f"a {model.kind} takes only forces at its nodes")
        loading.loads = [load for load in loading.loads if load.vector.any()]
        return loading

    def _holds(self) -> dict[str, list[Hold]]:
        """By subcase. Those with one set share one list."""
        by_set: dict[int | None, list[Hold]] = {}
        holds = {}
        for subcase in self.subcases:
            selection = subcase.selected.get("SPC")
            if (number := selection.number if selection else None) not in by_set:
                every = read_holds(self.model.bulk, self.model.grids, selection)
                by_set[number] = [hold for hold in every if hold.node in self.model.nodes]
            holds[subcase.name] = by_set[number]
        return holds

    def _is_loaded(self, case: str) -> bool:
        return bool(self.loadings[case].every()) or any(h.settlement for h in self.holds[case])

    def _axes(self) -> Axes:
        model = self.model
        pushes = [load for loading in self.loadings.values() for load in loading.every()]
        holds = {id(each): each for each in self.holds.values()}.values()
        moved = [hold for each in holds for hold in each if hold.settlement and not hold.turning]
        refusal = model.first.refusal("shells that do not lie in one plane are not supported")
        for plane in planes_through(model.points, model.grids.rectangular_axes()):
            leaving = [load.card for load in pushes if not loads.stays_in(load, plane)]
            leaving += [hold.card for hold in moved if not plane.in_plane(hold.direction)]
            if leaving:
                refusal = leaving[0].refusal("a plate takes no load out of its plane")
            elif model.kind == "plate" or self._stays_in(plane):
                return plane
        if model.kind == "plate":
            raise refusal
        return SPACE

    def _stays_in(self, plane: Axes) -> bool:
        model = self.model
        if not all(map(plane.in_plane, self.design.directions())):
            return False
        if model.kind == "truss":
            return True
        if self.design.vibrates:  # Its lowest modes may be those out of the plane.
            held = held_freedoms(self.holds[self.subcases[0].name], Axes(plane.rows, 3), True)
            if not all({"z", "rx", "ry"} <= held[node].keys() for node in model.nodes):
                return False
        return all(bends_in(element, plane) for element in model.elements.values())

    def _supports(self) -> tuple[Held, dict[str, Held]]:
        """What is held, and each subcase's own settlements of that."""
        found: dict[int, Held] = {}
        for holds in self.holds.values():
            if id(holds) not in found:
                found[id(holds)] = held_freedoms(holds, self.axes, self.model.kind == "frame")
        by_case = {name: found[id(holds)] for name, holds in self.holds.items()}
        counting = [s for s in self.subcases if s.name in self.loadings or not s.static]
        first, *others = counting or self.subcases[:1]
        for other in others:
            if _freedoms(by_case[other.name]) != _freedoms(by_case[first.name]):
                selection = other.selected.get("SPC") or first.selected["SPC"]
                raise selection.refusal(
                    f"subcases {first.number} and {other.number} have different supports, and a "
                    "problem has one set; import them from two decks"
                )
        return {node: dict(held) for node, held in by_case[first.name].items()}, by_case

    def _hold_slack_freedoms(self, held: Held, load_rows: Sequence[Row]) -> None:
        """As AUTOSPC does, where no rod has any part along an axis and no load either."""
        stiff = {node: np.zeros(3, bool) for node in self.model.nodes}
        for element in self.model.elements.values():
            span = np.abs(self.axes.rows @ element.span())
            for node in element.nodes:
                stiff[node] |= span > ALIGNED * span.max()
        pushed = {(row["node"], column[1:]) for row in load_rows for column in row}
        if self.gravity.downward:
            pushed |= {(node, self.axes.names[-1]) for node in stiff}
        slack = [
            (node, axis)
            for node, along in stiff.items()
            for axis, is_stiff in zip(self.axes.names, along, strict=False)
            if not is_stiff and axis not in held.get(node, ()) and (node, axis) not in pushed
        ]
        for node, axis in slack:
            held.setdefault(node, {})[axis] = 0
        if slack:
            where = listed(f"{node} in {axis}" for node, axis in slack)
            self.notes.append(f"AUTOSPC holds what no rod does, so brace these nodes: {where}")

    def _load_rows(self, case: str, held: Held) -> tuple[list[Row], list[Row]]:
        model, axes, applied = self.model, self.axes, self.loadings[case].loads
        bending = list(model.elements.values()) if model.kind == "frame" else []
        lumped = [] if bending else list(model.elements.values())
        at_nodes = [loads.node_row(load, axes, model.nodes) for load in applied if not load.element]
        at_nodes += self.gravity.node_rows(case, lumped, model.masses)
        for node, freedoms in held.items():
            if moves := {f"d{axis}": far for axis, far in freedoms.items() if far}:
                at_nodes.append({"node": node} | moves)
        along = [row for load in applied if load.element for row in loads.member_rows(load, axes)]
        along += self.gravity.member_rows(case, bending)
        if not (at_nodes or along or case in self.gravity.downward):
            at_nodes.append({"node": next(iter(model.nodes)), "fx": 0})  # A case needs a row.
        return at_nodes, along

    def _loading_entries(self, by_case: dict[str, Held]) -> tuple[Row, list[Row], list[Row]]:
        rows, count = {}, 0
        for case in self.loadings:
            rows[case] = self._load_rows(case, by_case[case])
            require_few(
                count := count + sum(map(len, rows[case])), "loads", self.model.first.line.file
            )
        entries, cases = self.gravity.entries({case: any(both) for case, both in rows.items()})
        labels = {case: {"case": name} if name != "main" else {} for case, name in cases.items()}
        at_nodes, along = (
            [labels[case] | row for case, both in rows.items() for row in both[table]]
            for table in (0, 1)
        )
        return entries, at_nodes, along

    def _weight(self) -> str:
        """The deck's own measure: RHO times volume, and the added masses."""
        if not any(each.material.density for each in self.model.properties):
            self.notes.append("no material has a density, so the volume stands for the weight")
            return "volume"
        weight = Term(0, "weight") / self.gravity.weight_per_mass
        return (weight + sum(self.model.masses.values()) * self.model.designed).formula

    def document(self) -> dict[str, Any]:
        model, axes, design, scale = (
            self.model,
            self.axes,
            self.design,
            self.gravity.weight_per_mass,
        )
        held, by_case = self._supports()
        entries, at_nodes, along = self._loading_entries(by_case)
        if model.kind == "truss" and model.autospc:
            self._hold_slack_freedoms(held, at_nodes)
        weight = self._weight()
        design.write_limits(axes, weight)
        elements = tables.element_rows(model, axes, design, scale)
        structure = {**tables.common_cells(model.kind, elements), **entries}
        if model.kind != "plate" and scale != model.mass_scale:
            structure["gravity"] = Term(scale / model.mass_scale).cell
        structure |= {
            "min_frequencies": [Term(f).cell for f in design.frequencies.values()] or None,
            "nodes": tables.node_rows(model, axes, held, design),
            KINDS[model.kind].element_table: elements,
            "loads": at_nodes or None,
            "member_loads": along or None,
        }
        return {
            "title": self.control.title or None,
            "variables": model.variables.entries or None,
            "objective": design.objective(axes, weight),
            "constraints": model.variables.constraints | design.constraints or None,
            model.kind: structure,
        }


def _freedoms(held: Held) -> set[tuple[int, str]]:
    return {(node, freedom) for node, freedoms in held.items() for freedom in freedoms}
