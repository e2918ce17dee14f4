"""A scenario laid onto its network: everything that a method plans from."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.random import Generator

from evacplan.arrays import Bools, Floats, Ints, Ragged
from evacplan.errors import EvacuationError
from evacplan.network.convert import Network
from evacplan.network.graph import RoadGraph
from evacplan.network.snap import Junction, Kerb, Snapper
from evacplan.progress import log
from evacplan.scenario.departures import ready_times
from evacplan.scenario.schema import Origin, Scenario, Shelter


@dataclass(frozen=True)
class Evacuees:
    """One entry a vehicle, in the order in which they are ready."""

    origin: Ints
    source: Ints
    """A row of `Case.sources`."""
    zone: Ints
    """Vehicles that allocation treats alike: a point origin, or a small part of an area."""
    start_m: Floats
    """How far along its first edge the vehicle starts; 0 at a point origin."""
    ready_s: Floats

    def __len__(self) -> int:
        return len(self.origin)

    def by_interval(self, interval_s: float) -> list[tuple[int, Ints]]:
        """The number and the vehicles of each departure interval that has any."""
        number = interval_of(self.ready_s, interval_s)
        return [(int(k), np.flatnonzero(number == k)) for k in np.unique(number)]


def interval_of(time_s: Floats, interval_s: float) -> Ints:
    """An interval holds its end, so a window of three intervals fills exactly three."""
    return np.asarray(np.maximum(np.ceil(time_s / interval_s) - 1, 0), dtype=np.int64)


@dataclass(frozen=True)
class Case:
    scenario: Scenario
    network: Network
    evacuees: Evacuees
    sources: Ragged
    """Sets of first edges: all the roads out of a point origin, or one street of an area."""
    origins: list[Junction]
    """An area stands at its centre, and lists the streets on which vehicles may start."""
    shelters: list[Junction]
    edge_time_s: Floats
    """Shelter by edge: the free-flow time from entering the edge to arriving."""

    @property
    def graph(self) -> RoadGraph:
        return self.network.graph

    @property
    def max_open(self) -> int:
        return min(self.scenario.allocation.max_open_shelters or 10**9, len(self.shelters))

    @cached_property
    def capacity(self) -> Floats:
        """The vehicles that each shelter can take under both its limits; infinite for an exit."""
        occupancy = people_per_vehicle(self.scenario)
        return np.array([_room(shelter, occupancy) for shelter in self.scenario.shelters])

    @cached_property
    def entrances(self) -> Ragged:
        """For each shelter, the roads into it."""
        return Ragged.of(shelter.edges for shelter in self.shelters)

    @cached_property
    def free_time_s(self) -> Floats:
        """Vehicle by shelter: the time on empty roads; infinite where no road leads there."""
        sources = self.sources
        best_s = np.minimum.reduceat(self.edge_time_s[:, sources.values], sources.start[:-1], 1)
        return np.asarray(best_s.T[self.evacuees.source] - self.skipped_s[:, None])

    @cached_property
    def skipped_s(self) -> Floats:
        """The time that each vehicle saves by starting part of the way along its first edge."""
        first_edge = self.sources.values[self.sources.start[self.evacuees.source]]
        return self.evacuees.start_m / self.graph.speed_mps[first_edge]


def people_per_vehicle(scenario: Scenario) -> Fraction:
    """Exact, so that 110 places hold 100 vehicles of 1.1 people."""
    return Fraction(str(scenario.demand.people_per_vehicle)).limit_denominator(10**6)


def _room(shelter: Shelter, occupancy: Fraction) -> float:
    by_people = None if shelter.capacity_people is None else shelter.capacity_people // occupancy
    limits = [limit for limit in (shelter.capacity_vehicles, by_people) if limit is not None]
    return float(min(limits, default=math.inf))


def build_case(scenario: Scenario, network: Network, rng: Generator) -> Case:
    """Snap the places to the roads, and draw each vehicle's start and ready time."""
    graph, snapper = network.graph, Snapper(network.graph, scenario)
    shelters = [snapper.junction(shelter, "shelter") for shelter in scenario.shelters]
    edge_time_s = np.array([_time_to_arrive(graph, shelter.edges) for shelter in shelters])
    reaches = np.isfinite(edge_time_s)
    reach_class = np.unique(reaches, axis=1, return_inverse=True)[1].ravel()

    origins, columns, turns = [], [], []
    start_m: Floats
    for number, origin in enumerate(scenario.origins):
        count = origin.vehicles
        if origin.radius_m is None:
            origins.append(snapper.junction(origin, "origin"))
            _warn_if_at_shelter(scenario, origin, origins[-1], shelters)
            _require_road(scenario, origin, reaches[:, origins[-1].edges].any(axis=0))
            # A negative edge stands for all the roads out of the junction.
            edge, start_m, zone = np.full(count, -1 - number), np.zeros(count), np.zeros((3, count))
        else:
            kerb = _open_kerb(scenario, origin, snapper.kerb(origin, origin.radius_m), reaches)
            origins.append(Junction(graph.to_xy(origin.lon, origin.lat), 0, np.unique(kerb.edge)))
            spots = _spread(kerb, count, rng)
            edge, start_m = kerb.edge[spots], kerb.position_m[spots].round(1)
            cell = np.floor(kerb.xy[spots] / scenario.allocation.zone_size_m).T
            zone = np.vstack([cell, reach_class[edge]])
        ready_s = ready_times(scenario.departures, count, rng)
        columns.append(np.vstack([ready_s, edge, start_m, np.full(count, number), zone]))
        turns.append((np.arange(count) + 0.5) / max(count, 1))

    table = np.hstack(columns)
    # Among vehicles that are ready together the origins take turns, so none comes first by its
    # place in the file.
    table = table[:, np.lexsort((np.concatenate(turns), table[0]))]
    keys, source = np.unique(table[1].astype(int), return_inverse=True)
    evacuees = Evacuees(
        origin=table[3].astype(np.int64),
        source=source,
        zone=np.unique(table[3:], axis=1, return_inverse=True)[1].ravel(),
        start_m=table[2].copy(),
        ready_s=table[0].copy(),
    )
    sources = Ragged.of([key] if key >= 0 else origins[-1 - key].edges for key in keys)
    for shelter, reached in zip(scenario.shelters, reaches[:, sources.values], strict=True):
        if not reached.any():
            log.warning('No road leads from any origin to the shelter "%s".', shelter.name)
    return Case(scenario, network, evacuees, sources, origins, shelters, edge_time_s)


def _time_to_arrive(graph: RoadGraph, entrances: Ints) -> Floats:
    last_s = graph.length_m / graph.speed_mps
    by_entrance = [graph.time_to(np.array([edge])) + last_s[edge] for edge in entrances]
    return np.asarray(np.min(by_entrance, axis=0))


def _warn_if_at_shelter(
    scenario: Scenario, origin: Origin, at: Junction, shelters: list[Junction]
) -> None:
    for shelter, entrance in zip(scenario.shelters, shelters, strict=True):
        if (entrance.xy == at.xy).all():
            log.warning(
                f'The origin "{origin.name}" and the shelter "{shelter.name}" landed on the same '
                "junction. To arrive there, its vehicles must drive away and come back."
            )


def _require_road(scenario: Scenario, origin: Origin, has_way_out: Bools) -> None:
    if origin.vehicles and not has_way_out.any():
        raise EvacuationError(
            f'{scenario.path}, origin "{origin.name}": no road leads from it to any shelter, so '
            f"its {origin.vehicles:,} vehicles cannot leave. Look for one-way streets, turn bans "
            "or roads cut at the edge of the map, or add a shelter that it can reach."
        )


def _open_kerb(scenario: Scenario, origin: Origin, kerb: Kerb, reaches: Bools) -> Kerb:
    """The part of an area's streets from which a shelter can be reached."""
    has_way_out = np.asarray(reaches[:, kerb.edge].any(axis=0))
    _require_road(scenario, origin, has_way_out)
    if not has_way_out.any():
        return kerb
    if (cut_off := kerb.length_m[~has_way_out].sum() / kerb.length_m.sum()) >= 0.01:
        log.warning(
            'In the origin "%s", %.0f%% of the streets lead to no shelter. Its vehicles all start '
            "on the others; anyone who lives on those streets is cut off.",
            *(origin.name, 100 * cut_off),
        )
    return kerb.where(has_way_out)


def _spread(kerb: Kerb, count: int, rng: Generator) -> Ints:
    """Spots spread evenly by street length, in random order."""
    covered = np.cumsum(kerb.length_m)
    marks = (np.arange(count) + rng.random(count)) / max(count, 1) * covered[-1]
    return rng.permutation(np.searchsorted(covered, marks))
