"""A case on a real map as an instance of the model, and an assignment as trips."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evacplan.arrays import Floats, Ints, Ragged
from evacplan.assignment.tolls import margin_s
from evacplan.assignment.trunks import along_trunk
from evacplan.errors import InputError
from evacplan.methods.vulnerable.model import NEVER, Assignment, Households, Instance, Routes
from evacplan.methods.vulnerable.options import Change, VulnerableOptions
from evacplan.methods.vulnerable.routes import RouteSet
from evacplan.network.case import Case
from evacplan.network.closures import named_roads
from evacplan.scenario.faults import suggest
from evacplan.scenario.resolve import occupancy
from evacplan.scenario.schema import Closure
from evacplan.simulation.capacity import roads_of, service
from evacplan.simulation.plan import Trips

_TEN_MILES_M = 16_093.44
_PERIODS = 15
"""About how many periods a case gets by default."""
_SIGNAL_USE = 0.7
"""The share of a turn's greatest flow that a plan may ask of it."""
_LEAST_LEFT = 0.2
"""The share of a road that the plan keeps, however much other traffic there is."""


@dataclass(frozen=True)
class Mapping:
    case: Case
    options: VulnerableOptions
    found: RouteSet

    @cached_property
    def period_s(self) -> int:
        """Whole minutes, from two up to the paper's hour, by how long the case should take."""
        case, graph = self.case, self.case.graph
        doors = np.unique(graph.link_edge[self.found.whole.values[self.found.whole.start[1:] - 1]])
        drain_s = (
            3600 * len(case.evacuees) / (self.options.vehicles_per_hour * graph.lanes[doors].sum())
        )
        span_s = max(drain_s, case.evacuees.ready_s[-1])
        least_s = max(120, 3600 / self.options.vehicles_per_hour)
        return self.options.period_s or 60 * math.ceil(
            np.clip(span_s / _PERIODS, least_s, 3600) / 60
        )

    def instance(self, changes: Sequence[Change]) -> Instance:
        """With the capacities that hold once these changes are known."""
        case, found = self.case, self.found
        roads, lag, capacity = self._roads(self._capacity(changes))
        routes = Routes(found.zone, found.shelter, self._route_s, self._last_period, roads, lag)
        is_special = np.array([shelter.special_needs for shelter in case.scenario.shelters])
        beds, parking = case.room.people.copy(), case.room.vehicles.copy()
        names = [shelter.name for shelter in case.scenario.shelters]
        for change in changes:
            if change.shelter is None or change.capacity_people is None:
                continue
            if change.shelter not in names:
                raise InputError(
                    f'{self._where}: no shelter is named "{change.shelter}". '
                    f"{suggest(change.shelter, names)}"
                )
            limit, number = (
                beds if case.scenario.households else parking,
                names.index(change.shelter),
            )
            limit[number] = min(
                limit[number], change.capacity_people // occupancy(case.scenario.demand)
            )
        return Instance(self._households(is_special), routes, capacity, is_special, beds, parking)

    def depart_s(self, vehicles: Ints, assignment: Assignment) -> Floats:
        """Those who share a route and a period leave in turn, at one lane's pace if they fit."""
        ready_s, depart_s = self.case.evacuees.ready_s[vehicles], np.zeros(len(vehicles))
        _, batch = np.unique(np.array(assignment), axis=1, return_inverse=True)
        batches = Ragged.grouping(batch.ravel(), int(batch.max()) + 1)
        for rows in map(batches.row, range(batches.size)):
            start_s = self.period_s * assignment.period[rows[0]]
            spacing_s = min(self.period_s / len(rows), 3600 / self.options.vehicles_per_hour)
            depart_s[rows] = np.maximum(ready_s[rows], start_s + spacing_s * np.arange(len(rows)))
        return depart_s.round(2)

    def trips(self, assignment: Assignment, depart_s: Floats) -> Trips:
        found, takers = self.found, Ragged.grouping(assignment.route, len(self.found.zone))
        routes = [
            along_trunk(self.case, takers.row(route), found.shelter[route], found.trunks.row(route))
            for route in np.unique(assignment.route).tolist()
        ]
        driven = Ragged.stack(routes).take(np.argsort(takers.values))
        return Trips(np.arange(len(depart_s)), found.shelter[assignment.route], depart_s, driven)

    @property
    def _where(self) -> str:
        return f"{self.case.scenario.path}, method.vulnerable.changes"

    @cached_property
    def _reach_s(self) -> Floats:
        """For each link of each whole route, the time from setting out to entering it."""
        return _time_before(self.found.whole, self.found.link_s)

    @cached_property
    def _route_s(self) -> Floats:
        """For the regression, the time at a minute for ten miles."""
        graph, whole = self.case.graph, self.found.whole
        link_s = self.found.link_s
        if self.options.travel_time == "regression":
            link_s = (
                60
                * graph.length_m[graph.link_edge]
                / _TEN_MILES_M
                / self.case.scenario.drivers.speed_factor
            )
        return np.add.reduceat(link_s[whole.values], whole.start[:-1])

    @cached_property
    def _last_period(self) -> Ints:
        closures, whole = self.case.closures, self.found.whole
        edge = self.case.graph.link_edge[whole.values]
        enter_by_s = np.minimum(closures.barred_s, closures.escape_by_s)[edge]
        return self._period_before(
            np.minimum.reduceat(enter_by_s - self._reach_s, whole.start[:-1])
        )

    def _period_before(self, time_s: Floats) -> Ints:
        """The last period that ends a safe margin before each time."""
        known_s = np.nan_to_num(time_s, posinf=0)
        period = np.floor((known_s - margin_s(np.maximum(known_s, 0))) / self.period_s) - 1
        return np.where(np.isinf(time_s), NEVER, period).astype(np.int64)

    def _households(self, is_special: np.ndarray) -> Households:
        case, found, evacuees = self.case, self.found, self.case.evacuees
        own = evacuees.occupants
        first = (evacuees.ready_s // self.period_s).astype(np.int64)
        leave_by_s = case.leave_by_s[: len(evacuees)]
        # Who is overtaken before they are ready is under no hurry; the replay will count them.
        last = np.where(
            evacuees.ready_s > leave_by_s, NEVER, np.maximum(self._period_before(leave_by_s), first)
        )
        longest_open = np.full(int(evacuees.zone.max()) + 1, -NEVER)
        np.maximum.at(longest_open, found.zone, self._last_period)
        grace = np.where(
            longest_open[evacuees.zone] < first, longest_open[evacuees.zone], NEVER + 1
        )
        slowness = own.minutes if self.options.travel_time == "regression" else 1 / own.pace
        return Households(evacuees.zone, own.size, slowness, own.is_vulnerable, first, last, grace)

    def _parts(self, links: Ints) -> Ints:
        """For each link, the rows of its edge and its turn in the table of capacities."""
        graph = self.case.graph
        return np.column_stack([graph.link_edge[links], graph.edges + links]).ravel()

    @cached_property
    def _hourly(self) -> Floats:
        """A turn has only the lanes that make it, and only while its signal is green."""
        graph, a_lane = self.case.graph, self.options.vehicles_per_hour
        if not self.options.shared_roads:
            return np.full(graph.edges + len(graph.link_edge), a_lane)
        roads = roads_of(graph, self.case.scenario.simulation.engine)
        headway_s, _, _ = service(roads, np.zeros(len(graph.link_edge)))
        turn = np.minimum(_SIGNAL_USE * 3600 / headway_s, a_lane) * roads.lanes.lengths
        return np.append(a_lane * graph.lanes, turn)

    def _capacity(self, changes: Sequence[Change]) -> Floats:
        """Each edge and then each turn, by period. Other traffic takes its part first."""
        case, graph, period_s = self.case, self.case.graph, self.period_s
        others = case.others
        passing_s = others.depart_s[others.routes.owner] + _time_before(
            others.routes, self.found.link_s
        )
        period = (passing_s // period_s).astype(int)
        width = max([period.max(initial=0), *(change.at_s // period_s for change in changes)]) + 2
        load = np.zeros((graph.edges + len(graph.link_edge), int(width)))
        np.add.at(load, (self._parts(others.routes.values), period.repeat(2)), 1)
        hourly = np.tile(self._hourly[:, None], load.shape[1])
        for change in changes:
            if change.vehicles_per_hour is not None:
                edges = named_roads(
                    Closure(street=change.street, way=change.way), graph, self._where
                )
                hourly[np.flatnonzero(edges), int(change.at_s // period_s) :] = (
                    change.vehicles_per_hour
                )
        whole = hourly * period_s / 3600
        left = np.maximum(np.floor(np.maximum(whole - load, _LEAST_LEFT * whole) + 1e-9), whole > 0)
        return np.asarray(left)

    def _roads(self, capacity: Floats) -> tuple[Ragged, Ints, Floats]:
        """What each route takes capacity from, how many periods after setting out, and how much."""
        trunks, whole = self.found.trunks, self.found.whole
        part, route = self._parts(trunks.values), trunks.owner.repeat(2)
        if not self.options.shared_roads:
            own = np.arange(trunks.size)
            return (
                Ragged.of(own[:, None]),
                0 * own,
                np.minimum.reduceat(capacity[part], 2 * trunks.start[:-1]),
            )
        on_trunk = np.arange(len(whole.values)) >= (whole.start[1:] - trunks.lengths)[whole.owner]
        lag = np.round(self._reach_s[on_trunk] / self.period_s).astype(np.int64).repeat(2)
        # Parts that the same routes pass in the same periods are one road, as narrow as the least.
        passes, roads = Ragged.grouping(part, len(capacity)), dict[bytes, list[int]]()
        passers = np.column_stack([route, lag])
        for used in np.unique(part).tolist():
            roads.setdefault(passers[passes.row(used)].tobytes(), []).append(used)
        entries = passes.take(np.array([parts[0] for parts in roads.values()]))
        by_route = Ragged.grouping(route[entries.values], trunks.size)
        narrowest = np.array([capacity[parts].min(axis=0) for parts in roads.values()])
        own_roads = Ragged(by_route.start, entries.owner[by_route.values].astype(np.int32))
        return own_roads, lag[entries.values][by_route.values], narrowest


def _time_before(routes: Ragged, link_s: Floats) -> Floats:
    so_far_s = np.cumsum(link_s[routes.values]) - link_s[routes.values]
    return np.asarray(so_far_s - so_far_s[routes.start[:-1]][routes.owner])
