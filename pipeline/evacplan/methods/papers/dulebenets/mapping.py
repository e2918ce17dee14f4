"""A case on a real map as an instance of the model, and an assignment as trips."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from evacplan.decisions.shelters.allocation import open_at_free_flow
from evacplan.errors import InputError
from evacplan.methods.papers.dulebenets.model import NEVER, Assignment, Households, Instance, Routes
from evacplan.methods.papers.dulebenets.options import Change, VulnerableOptions
from evacplan.methods.papers.dulebenets.roads import changed_edges, route_roads
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.routing.alternatives import RouteSet, distinct_routes
from evacplan.routing.trunks import along_trunk
from evacplan.scenario.faults import suggest
from evacplan.scenario.people import occupancy
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.traffic.exposure import safety_margin_s

_TEN_MILES_M = 16_093.44
_PERIODS = 15
"""About how many periods a case gets by default."""


@dataclass(frozen=True)
class MappedCase:
    """A case with its routes and period: it yields the instance, and turns solutions into trips."""

    case: Case
    options: VulnerableOptions
    found: RouteSet
    period_s: int
    changes: Sequence[Change] = ()
    """The changes of capacity that are known so far."""

    @classmethod
    def of(cls, case: Case, options: VulnerableOptions) -> Self:
        """Find the routes, and choose the length of a period.

        By default it is whole minutes, from two to the paper's hour, by the size of the case.
        """
        found, graph = distinct_routes(case, options.routes, open_at_free_flow(case)), case.graph
        entrances = np.unique(graph.turn_edge[found.whole.values[found.whole.start[1:] - 1]])
        headway_s = 3600 / options.vehicles_per_hour
        span_s = max(
            len(case.demand) * headway_s / graph.lanes[entrances].sum(), case.demand.ready_s[-1]
        )
        suited_s = 60 * math.ceil(np.clip(span_s / _PERIODS, max(120, headway_s), 3600) / 60)
        return cls(case, options, found, options.period_s or suited_s)

    def with_changes(self, changes: Sequence[Change]) -> Self:
        """The mapping under these changes, with further routes around the changed roads."""
        known = replace(self, changes=changes)
        if not known._changed_edges.any():
            return known
        is_open = open_at_free_flow(self.case)
        around = distinct_routes(self.case, self.options.routes, is_open, known._changed_edges)
        return replace(known, found=self.found.joined(around))

    @cached_property
    def instance(self) -> Instance:
        case, found, shelters = self.case, self.found, self.case.scenario.shelters
        roads, lag, capacity = route_roads(case, self.options, found, self.period_s, self.changes)
        routes = Routes(found.zone, found.shelter, self._route_s, self._last_period, roads, lag)
        is_special = case.shelters.takes_special_needs
        room = case.shelters.capacity.copy()
        beds, parking = room.people, room.vehicles
        limit, names = beds if case.scenario.households else parking, [s.name for s in shelters]
        for change in self.changes:
            if change.shelter is None or change.capacity_people is None:
                continue
            if change.shelter not in names:
                raise InputError(
                    f"{case.scenario.path}, method.vulnerable.changes: no shelter is named "
                    f'"{change.shelter}". {suggest(change.shelter, names)}'
                )
            left = change.capacity_people // occupancy(case.scenario.demand)
            limit[names.index(change.shelter)] = min(limit[names.index(change.shelter)], left)
        return Instance(self._households(), routes, capacity, is_special, beds, parking)

    def trips(self, vehicles: Ints, assignment: Assignment, now_s: float) -> Trips:
        """The assignment of these vehicles as trips, of which none leaves before `now_s`."""
        case, found, routes = self.case, self.found, []
        takers = Ragged.grouping(assignment.route, len(found.zone))
        for route in np.unique(assignment.route).tolist():
            own, trunk = vehicles[takers.row(route)], found.trunks.row(route)
            routes.append(along_trunk(case, own, found.shelter[route], trunk, self._changed_edges))
        driven = Ragged.stack(routes).take(np.argsort(takers.values))
        depart_s = self._depart_s(vehicles, assignment, now_s)
        return Trips(vehicles, found.shelter[assignment.route], depart_s, driven)

    def _depart_s(self, vehicles: Ints, assignment: Assignment, now_s: float) -> Floats:
        """Departure times: those who share a route and a period leave one after another.

        They follow at one lane's pace if that fits in the period. The model limits only the count,
        so there is no flow curve to follow as there is in `contraflow`.
        """
        ready_s, depart_s = self.case.demand.ready_s[vehicles], np.zeros(len(vehicles))
        _, batch = np.unique(np.array(assignment), axis=1, return_inverse=True)
        batches = Ragged.grouping(batch.ravel(), int(batch.max()) + 1)
        for rows in map(batches.row, range(batches.size)):
            end_s = self.period_s * (assignment.period[rows[0]] + 1)
            start_s = max(end_s - self.period_s, now_s)
            spacing_s = min((end_s - start_s) / len(rows), 3600 / self.options.vehicles_per_hour)
            depart_s[rows] = np.maximum(ready_s[rows], start_s + spacing_s * np.arange(len(rows)))
        return depart_s.round(2)

    @cached_property
    def _changed_edges(self) -> Bools:
        edges = [changed_edges(self.case, change) for change in self.changes]
        return np.asarray(np.any([np.zeros(self.case.graph.edges), *edges], axis=0))

    @cached_property
    def _route_s(self) -> Floats:
        """Each route's travel time. For the regression, that at a minute for ten miles."""
        whole, turn_s = self.found.whole, self.found.turn_s
        if self.options.travel_time == "regression":
            length_m = self.case.graph.length_m[self.case.graph.turn_edge]
            turn_s = 60 * length_m / _TEN_MILES_M / self.case.scenario.drivers.speed_factor
        return np.add.reduceat(turn_s[whole.values], whole.start[:-1])

    @cached_property
    def _last_period(self) -> Ints:
        """For each route, the last period in which to set out before it closes."""
        closures, whole = self.case.closures, self.found.whole
        edge = self.case.graph.turn_edge[whole.values]
        enter_by_s = np.minimum(closures.barred_s, closures.escape_by_s)[edge]
        start_by_s = np.minimum.reduceat(enter_by_s - self.found.reach_s, whole.start[:-1])
        return self._period_before(start_by_s)

    def _period_before(self, time_s: Floats) -> Ints:
        """The last period that ends a safe margin before each time."""
        known_s = np.nan_to_num(time_s, posinf=0)
        period = np.floor((known_s - safety_margin_s(np.maximum(known_s, 0))) / self.period_s) - 1
        return np.where(np.isinf(time_s), NEVER, period).astype(np.int64)

    def _households(self) -> Households:
        case, found, demand = self.case, self.found, self.case.demand
        own = demand.occupants
        first = (demand.ready_s // self.period_s).astype(np.int64)
        leave_by_s = case.leave_by_s[: len(demand)]
        # Who is overtaken before they are ready is under no hurry; the replay will count them.
        last = np.where(
            demand.ready_s > leave_by_s, NEVER, np.maximum(self._period_before(leave_by_s), first)
        )
        longest_open = np.full(int(demand.zone.max()) + 1, -NEVER)
        np.maximum.at(longest_open, found.zone, self._last_period)
        grace = np.where(longest_open[demand.zone] < first, longest_open[demand.zone], NEVER + 1)
        slowness = own.minutes if self.options.travel_time == "regression" else 1 / own.pace
        return Households(demand.zone, own.size, slowness, own.is_vulnerable, first, last, grace)
