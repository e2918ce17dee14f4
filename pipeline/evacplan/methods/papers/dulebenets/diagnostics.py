"""What the model predicts and assumes, to stand beside the replay's figures."""

from typing import Any

import numpy as np

from evacplan.methods.papers.dulebenets.mapping import MappedCase
from evacplan.methods.papers.dulebenets.model import (
    Assignment,
    Instance,
    road_cells,
    road_load,
    total_travel_time_s,
    travel_time_s,
)
from evacplan.methods.papers.dulebenets.periods import StagedAssignment
from evacplan.methods.papers.dulebenets.roads import changed_edges
from evacplan.model.metrics import ModelFigures
from evacplan.model.plan import Plan, Trips
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.model.zones import zone_names
from evacplan.support.arrays import Bools
from evacplan.support.progress import log
from evacplan.support.wording import counted, duration


class SolveLog:
    """The record of each solve: the first, and one for each change that needs a new plan."""

    def __init__(self) -> None:
        self._solves: list[dict[str, Any]] = []

    def note(
        self, now_s: float, instance: Instance, staged: StagedAssignment, wanted: float
    ) -> None:
        """Record a solve, and warn if its proven gap is wider than `wanted`."""
        total_s = total_travel_time_s(instance, staged.assignment)
        gap = None if staged.bound_s is None else round(1 - staged.bound_s / total_s, 6)
        if gap is not None and gap > wanted + 1e-6:
            log.warning("The exact solver stopped with a proven gap of %.2f%%.", 100 * gap)
        self._solves.append(
            {
                "iteration": len(self._solves) + 1,
                "at_s": now_s,
                "households": len(instance.households.size),
                "periods": staged.periods,
                "objective_s": round(total_s, 1),
                "gap": gap,
            }
        )

    def proposal(self, mapping: MappedCase, assignment: Assignment, trips: Trips) -> Proposal:
        """The plan with the model's forecasts. `mapping` must have all the changes."""
        instance, options, depart_s = mapping.instance, mapping.options, trips.depart_s
        _warn_of_changes(mapping, trips)
        predicted_s = travel_time_s(instance, assignment)
        gaps = [solve["gap"] for solve in self._solves]
        figures: ModelFigures = {
            "solver": options.solver,
            "gap": None if None in gaps else max(gaps),
            "solves": len(self._solves),
            "period_s": mapping.period_s,
            "periods": int(assignment.period.max()) + 1,
            "routes": len(instance.routes.time_s),
            "clearance_s": round(float((depart_s + predicted_s).max()), 1),
        }
        columns: dict[str, Any] = {
            "period": assignment.period + 1,
            "route_number": assignment.route + 1,
            "predicted_travel_s": predicted_s.round(1),
        }
        tables = {"route_use": _route_use(mapping, assignment)}
        return Proposal(
            Plan(trips, turned_away=_turned_away(instance, trips)),
            Diagnostics(self._solves, {"model": figures}, tables, _assumptions(mapping), columns),
        )


def _turned_away(instance: Instance, trips: Trips) -> Bools:
    """Who finds no place: the last to leave for a shelter that a change has made too small."""
    is_over = np.zeros(len(trips), bool)
    for shelter in np.unique(trips.shelter):
        own = np.flatnonzero(trips.shelter == shelter)
        own = own[np.argsort(trips.depart_s[own], kind="stable")]
        is_over[own] = np.cumsum(instance.households.size[own]) > instance.beds[shelter]
        is_over[own] |= np.arange(len(own)) >= instance.parking[shelter]
    return is_over


def _warn_of_changes(mapping: MappedCase, trips: Trips) -> None:
    for change in mapping.changes:
        what, limit = change.shelter, f"{change.capacity_people} people"
        if change.shelter is None:
            what = change.street or f"way {change.way}"
            limit = f"{change.vehicles_per_hour:g} vehicles an hour"
        edges = mapping.case.graph.turn_edge[trips.routes.values]
        on_it = changed_edges(mapping.case, change)[edges]
        users = (trips.depart_s[np.unique(trips.routes.owner[on_it])] >= change.at_s).sum()
        still = f" {counted(users, 'vehicle')} set out later and still use it." if users else ""
        log.warning(
            f'From {duration(change.at_s)} on, "{what}" takes {limit}. Only vulnerable plans for '
            f"this change, so other methods have it easier.{still}"
        )


def _route_use(mapping: MappedCase, assignment: Assignment) -> dict[str, Any]:
    """The table of the vehicles on each route in each period.

    `use` is the load on the route's fullest road, from all routes, over its capacity.
    """
    case, instance = mapping.case, mapping.instance
    routes, periods = instance.routes, int(assignment.period.max()) + 1
    (route, period), vehicles = np.unique(np.array(assignment), axis=1, return_counts=True)
    use = road_load(instance, assignment, periods) / np.maximum(instance.capacity_over(periods), 1)
    cells, zones = road_cells(routes, route, period, use.shape[1]), zone_names(case)
    return {
        "route_number": route + 1,
        "zone": [zones[zone] for zone in routes.origin[route]],
        "shelter": [case.scenario.shelters[number].name for number in routes.shelter[route]],
        "period": period + 1,
        "vehicles": vehicles,
        "use": np.maximum.reduceat(use.ravel()[cells.values], cells.start[:-1]).round(3),
    }


def _assumptions(mapping: MappedCase) -> list[str]:
    options = mapping.options
    limit = (
        "a lane, or less at a signal, shared by the routes on it"
        if options.shared_roads
        else "a route, whatever roads it shares"
    )
    basis = (
        "those of empty roads, stretched by each driver's pace"
        if options.travel_time == "network"
        else "the regression of Dulebenets et al., which knows only length and driver"
    )
    notes = [
        f"The model lets people leave in periods of {duration(mapping.period_s)}, by up to "
        f"{counted(options.routes, 'route')} to each shelter, at {options.vehicles_per_hour:g} "
        f"vehicles an hour {limit}. Its travel times are {basis}."
    ]
    if not mapping.case.scenario.households:
        notes.append(
            "The scenario has no households, so each vehicle is taken as one, with nobody "
            "vulnerable and a driver of SUMO's usual pace."
        )
    if any(change.vehicles_per_hour is not None for change in options.changes):
        notes.append(
            "A road's changed capacity limits the routes beyond each zone. In the replay the road "
            "is as before."
        )
    return notes
