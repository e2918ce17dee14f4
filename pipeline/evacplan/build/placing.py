"""Laying a scenario onto its network: where each place lands, and where each vehicle starts."""

from collections import defaultdict
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.random import Generator
from scipy.spatial import KDTree

from evacplan.build.background_traffic import draw_background_traffic
from evacplan.build.closures import roads_in
from evacplan.build.reliance import gate_hint
from evacplan.build.riders import riders_at
from evacplan.build.safe_area import with_safe_area
from evacplan.build.snapping import NOTABLE_M, FirstReleaseSnapper, Snapper, Spots
from evacplan.build.transit import place_transit
from evacplan.errors import EvacuationError, InputError
from evacplan.maps.convert import POINTS_JOIN
from evacplan.model.areas import outline
from evacplan.model.case import Case
from evacplan.model.closures import Closures
from evacplan.model.demand import Demand
from evacplan.model.graph import MAIN_RANK, RoadGraph
from evacplan.model.mode import BUS, MODES, WALK
from evacplan.model.network import Junction, Network
from evacplan.model.pedestrians import Pedestrians
from evacplan.model.transit import Transit
from evacplan.scenario.departures import ready_times
from evacplan.scenario.households import (
    Occupants,
    drawn_households,
    listed_households,
    unknown_occupants,
)
from evacplan.scenario.schema import Household, Origin, Scenario, departures_of, where
from evacplan.support.arrays import Bools, Floats, Ints, Ragged, spread
from evacplan.support.progress import log, unheard
from evacplan.support.wording import counted


def build_case(
    scenario: Scenario, network: Network, rng: Generator, pedestrians: Pedestrians | None = None
) -> Case:
    """Snap the places to the roads, and draw each vehicle's start and ready time."""
    graph, closures = roads_in(scenario, network.graph)
    scenario, safe_area = with_safe_area(scenario, graph)
    is_first_release = POINTS_JOIN not in network.provenance
    snapper = (FirstReleaseSnapper if is_first_release else Snapper)(graph, scenario)
    built = scenario.shelters[:-1] if safe_area else scenario.shelters
    shelters = [*(snapper.junction(s, "shelter") for s in built), *filter(None, [safe_area])]
    edge_time_s = np.array([time_to_arrive(graph, shelter.edges) for shelter in shelters])
    reaches = np.isfinite(edge_time_s)
    if graph.mode.goes_either_way:
        reaches |= reaches[:, np.arange(graph.edges) ^ 1]
    may_turn = not (graph.mode.goes_either_way or is_first_release)
    outbound_side = _outbound_sides(graph, edge_time_s) if may_turn else np.arange(graph.edges)
    placer = _Placer(network, snapper, closures, shelters, reaches.any(axis=0), outbound_side)
    background_rng, ignoring_rng, households_rng, habits_rng, needs_rng = rng.spawn(5)
    households = _households(scenario, households_rng)
    groups = [placer.place(*pair, rng) for pair in zip(scenario.origins, households, strict=True)]
    transit = place_transit(snapper, closures, shelters, pedestrians)
    riders = [riders_at(scenario, k, pedestrians, rng) for k in range(len(scenario.pickups))]
    groups += [placer.place_riders(k, transit, own.ready_s) for k, own in enumerate(riders)]
    households += [own.occupants for own in riders]

    counts = [len(group.ready_s) for group in groups]
    ready_s = np.concatenate([group.ready_s for group in groups])
    # Among vehicles that are ready together the origins take turns, so none comes first by its
    # place in the file.
    queue_share = np.concatenate([(np.arange(count) + 0.5) / max(count, 1) for count in counts])
    order = np.lexsort((queue_share, ready_s))
    origin = np.repeat(np.arange(len(counts)), counts)[order]
    edge = np.concatenate([group.edge for group in groups])[order]
    xy = np.concatenate([group.xy for group in groups])[order]
    reach_class = np.unique(reaches, axis=1, return_inverse=True)[1].ravel()
    cell = np.vstack([np.floor(xy / scenario.allocation.zone_size_m).T, reach_class[edge]])
    keys, source = np.unique(np.where(edge < 0, -1 - origin, edge), return_inverse=True)
    ways = np.arange(1 + graph.mode.goes_either_way)
    sources = Ragged.of(key ^ ways if key >= 0 else groups[-1 - key].at.edges for key in keys)
    occupants = Occupants.join(households).take(order)
    drives, ignores = origin < len(scenario.origins), np.zeros(len(order), bool)
    needs_shelter = _needing_shelter(scenario, drives & ~occupants.is_vulnerable, needs_rng)
    zone_keys = [origin, *cell * (edge >= 0), occupants.is_vulnerable, needs_shelter]
    cars = int(drives.sum())
    ignores[drives] = ignoring_rng.permutation(cars) < round(scenario.drivers.ignoring_share * cars)
    navigating = round(scenario.drivers.navigating_share * len(order))
    berths = [own.berths(rng) for own in riders]
    demand = Demand(
        origin=origin,
        source=source,
        zone=np.unique(zone_keys, axis=1, return_inverse=True)[1].ravel(),
        start_m=np.concatenate([group.start_m for group in groups])[order],
        xy=xy,
        ready_s=ready_s[order],
        occupants=occupants,
        ignores=ignores,
        navigates=habits_rng.permutation(len(order)) < navigating,
        needs_shelter=needs_shelter,
        mode=np.where(drives, MODES.index(graph.mode), MODES.index(BUS)),
        berth=np.concatenate([np.zeros(cars, int), *berths])[order],
        walk=np.concatenate([np.full(cars, -1), *(own.walk for own in riders)])[order],
    )
    for shelter, reached in zip(scenario.shelters, reaches[:, sources.values], strict=True):
        if not reached.any():
            log.warning('No road leads from any origin to the shelter "%s".', shelter.name)
    return Case(
        scenario,
        network,
        graph,
        closures,
        draw_background_traffic(snapper, closures, background_rng),
        demand,
        sources,
        [group.at for group in groups],
        shelters,
        round(sum(group.no_road_out for group in groups)),
        edge_time_s,
        int(habits_rng.integers(2**31)),
        transit,
        pedestrians,
    )


def _needing_shelter(scenario: Scenario, may_need: Bools, rng: Generator) -> Bools:
    needs, count = np.zeros(len(may_need), bool), int(may_need.sum())
    needs[may_need] = rng.permutation(count) < round((scenario.demand.shelter_share or 0) * count)
    return needs


def _households(scenario: Scenario, rng: Generator) -> list[Occupants]:
    """The occupants of each origin's cars: its listed households, shuffled, or else drawn ones."""
    if (spec := scenario.households) is None:
        return [unknown_occupants(origin.vehicles) for origin in scenario.origins]
    rows: dict[str, list[Household]] = defaultdict(list)
    for row in (row for row in spec.rows if row.mode in (None, "car")):
        rows[row.origin].append(row)
    return [
        listed_households(spec, rows[origin.name]).take(rng.permutation(origin.vehicles))
        if origin.name in rows
        else drawn_households(spec, origin.vehicles, rng)
        for origin in scenario.origins
    ]


def time_to_arrive(graph: RoadGraph, entrances: Ints) -> Floats:
    """For each edge, the free-flow time from entering it to the end of the nearest entrance."""
    last_s = graph.length_m / graph.speed_mps
    by_entrance = [graph.time_to(np.array([edge])) + last_s[edge] for edge in entrances]
    return np.asarray(np.min(by_entrance, axis=0))


def _outbound_sides(graph: RoadGraph, edge_time_s: Floats) -> Ints:
    """For each edge: itself or, if the way to every shelter leads back along it, its other side.

    Nobody drives up a dead end only to turn there and pass their home again.
    """
    back, drive_s = graph.way_back, graph.length_m / graph.speed_mps
    comes_back = (edge_time_s >= drive_s + edge_time_s[:, back]).all(axis=0)
    leads_out = np.isfinite(edge_time_s).any(axis=0)
    return np.where((back >= 0) & comes_back & leads_out, back, np.arange(graph.edges))


@dataclass(frozen=True)
class _Starts:
    """Where and when the vehicles of one origin start, with one entry a vehicle."""

    at: Junction
    edge: Ints
    """-1 stands for all the roads out of the junction."""
    start_m: Floats
    xy: Floats
    ready_s: Floats
    no_road_out: float = 0


@dataclass(frozen=True)
class _Placer:
    """Draws the starts of vehicles on streets from which a shelter can be reached."""

    network: Network
    snapper: Snapper
    closures: Closures
    shelters: list[Junction]
    has_way_out: Bools
    outbound_side: Ints
    """For each edge, the side of its road on which its residents set out."""

    @property
    def _units(self) -> str:
        return f"{self.snapper.scenario.unit}s"

    def place(self, origin: Origin, households: Occupants, rng: Generator) -> _Starts:
        """Draw where and when each vehicle of an origin starts."""
        count, curve = origin.vehicles, departures_of(self.snapper.scenario, origin)
        given = self.snapper.graph.to_xy(origin.lon, origin.lat)
        if not origin.is_area:
            is_carless = not count and origin.carless
            with unheard() if is_carless else nullcontext():
                at = self.snapper.junction(origin, "origin")
            self._warn_if_at_shelter(origin, at)
            self._require_road(origin, at.edges)
            xy = self._with_known_homes(households, np.tile(given, (count, 1)), at.xy[None])
            ready_s = ready_times(curve, count, rng) + self._approach_s(xy, at.xy)
            return _Starts(at, np.full(count, -1), np.zeros(count), xy, ready_s)
        return self._spread_over_area(origin, households, rng)

    def _spread_over_area(self, origin: Origin, households: Occupants, rng: Generator) -> _Starts:
        """Start an area's vehicles at its homes, each on its own street, or along its streets."""
        snapper, count = self.snapper, origin.vehicles
        streets = snapper.streets_in(origin)
        self._require_road(origin, streets.edge)
        usable = self._usable(streets)
        if homes := self._homes_in(origin, usable):
            xy, is_home = homes[0][spread(homes[1], count, rng)], np.ones(count, bool)
            spots = np.zeros(count, int)
        else:
            spots, is_home = spread(usable.length_m, count, rng), np.zeros(count, bool)
            xy = usable.xy[spots]
        if (known := ~np.isnan(households.lonlat[:, 0])).any():
            xy, is_home = self._with_known_homes(households, xy, usable.xy), is_home | known
        start = usable.where(spots)
        unhoused = count - is_home.sum()
        cut_off = unhoused * np.average(self._is_stranded(streets), weights=streets.length_m)
        if is_home.any():
            around = snapper.streets_of_homes(streets)
            joined = self._usable_streets if around is snapper.streets else usable
            distance_m, spot = around.nearest(xy[is_home])
            cut_off += self._is_stranded(around.where(spot)).sum()
            start.put(is_home, joined.where(joined.nearest(xy[is_home])[1]))
            far = (distance_m > snapper.graph.mode.notable_m).sum()
            if far and snapper.graph.mode is not WALK:
                who = f'In the origin "{origin.name}", {counted(far, "home is", "homes are")} up to'
                snapper.warn_if_far(who, distance_m.max())
        if round(cut_off):
            log.warning(
                f'In the origin "{origin.name}", about {cut_off:,.0f} of the {self._units} belong '
                "on streets that lead to no shelter, and were started on others. Whoever lives "
                f"there is cut off, or the map lacks their road.{self._gate_hint(streets.edge)}"
            )
        ready_s = ready_times(departures_of(snapper.scenario, origin), count, rng)
        self._leave_closed_roads(origin, start, xy, ready_s)
        edges = np.union1d(usable.edge, start.edge[is_home])
        start = self._facing_out(start)
        # A start of 0 would stand for a junction.
        start_m = np.maximum(start.position_m.round(1), 0.05 * snapper.graph.mode.goes_either_way)
        at = Junction(snapper.graph.to_xy(origin.lon, origin.lat), 0, np.union1d(edges, start.edge))
        ready_s = ready_s + self._approach_s(xy, start.xy)
        return _Starts(at, start.edge, start_m, xy, ready_s, float(cut_off))

    def _facing_out(self, start: Spots) -> Spots:
        """The same starts, each on the outbound side of its road."""
        edge, length_m = self.outbound_side[start.edge], self.snapper.graph.length_m
        mirrored_m = (1 - start.position_m / length_m[start.edge]) * length_m[edge]
        position_m = np.where(edge == start.edge, start.position_m, mirrored_m)
        return Spots(edge, position_m, start.length_m, start.xy)

    def _leave_closed_roads(
        self, origin: Origin, start: Spots, xy: Floats, ready_s: Floats
    ) -> None:
        """Move the starts that are closed for good by the time that their people are ready."""
        shut_in = np.flatnonzero(self.closures.for_good_s[start.edge] <= ready_s)
        if not len(shut_in) or not len((lasting := self._never_closed_streets).edge):
            return
        away_m, spot = self.snapper.off_closed_roads(lasting, start.where(shut_in), xy[shut_in])
        start.put(shut_in[away_m <= NOTABLE_M], lasting.where(spot[away_m <= NOTABLE_M]))
        if moved := (away_m <= NOTABLE_M).sum():
            log.warning(
                f'In the origin "{origin.name}", {moved:,} {self._units} belong on a '
                f"closed road. They start on the nearest open one, at most {NOTABLE_M} m away."
            )

    def place_riders(self, number: int, transit: Transit | None, ready_s: Floats) -> _Starts:
        """Put the riders of a pickup, who are ready at these times, at its stop."""
        point = self.snapper.scenario.pickups[number]
        given, count = self.snapper.graph.to_xy(point.lon, point.lat), len(ready_s)
        xy = np.tile(given, (count, 1))
        if not transit or not (stop := transit.stops[number]):
            no_edges = np.empty(0, int)
            return _Starts(Junction(given, 0, no_edges), no_edges, ready_s, xy, ready_s)
        at = Junction(stop.xy, float(np.hypot(*(stop.xy - given))), np.array([stop.edge]))
        return _Starts(at, np.full(count, stop.edge), np.full(count, stop.end_m), xy, ready_s)

    def _approach_s(self, home_xy: Floats, start_xy: Floats) -> Floats:
        """The time to walk in a straight line from home to the street; 0 for cars.

        A walker is ready only on reaching the street.
        """
        walk_s = np.hypot(*(home_xy - start_xy).T) / self.snapper.scenario.walking.speed_mps
        return np.asarray(walk_s * (self.snapper.graph.mode is WALK))

    def _with_known_homes(self, households: Occupants, xy: Floats, starts: Floats) -> Floats:
        """`xy`, with the homes whose positions are known. One far from all `starts` is refused."""
        scenario, known = self.snapper.scenario, np.flatnonzero(~np.isnan(households.lonlat[:, 0]))
        home_xy = self.snapper.graph.project(households.lonlat[known])
        xy[known] = np.nan_to_num(home_xy, posinf=1e9, neginf=-1e9)
        away_m = KDTree(starts).query(xy[known])[0]
        for row in known[away_m > scenario.network.max_snap_m]:
            raise InputError(
                f"{where(scenario, 'household', households.name[row])}: it lies over "
                f"{scenario.network.max_snap_m:,g} m from the roads of its origin. Are lon and lat "
                "swapped? If not, make the origin an area that holds it."
            )
        return xy

    @cached_property
    def _never_closed_streets(self) -> Spots:
        streets = self.snapper.streets
        return streets.where((self.has_way_out & np.isinf(self.closures.barred_s))[streets.edge])

    @cached_property
    def _homes(self) -> tuple[Floats, Floats]:
        homes = np.reshape(self.snapper.scenario.demand.homes or [], (-1, 3))
        return self.snapper.graph.project(homes[:, :2]), homes[:, 2]

    def _homes_in(self, origin: Origin, usable: Spots) -> tuple[Floats, Floats] | None:
        """The positions and weights of an origin's homes; None if people live along its streets."""
        xy, weight = self._homes
        if (own := self.snapper.within(origin, xy) & (weight > 0)).any():
            return xy[own], weight[own]
        if len(weight) and origin.vehicles:
            log.warning('No home lies in the origin "%s", so all its streets count.', origin.name)
        if self.snapper.within(origin, usable.xy).any():
            return None
        # A block with no street of its own is taken to be lived in all over.
        block = outline(self.snapper.graph, origin).segmentize(20)
        pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(block))
        return shapely.get_coordinates(shapely.centroid(pieces)), shapely.area(pieces)

    def _usable(self, streets: Spots) -> Spots:
        """The streets that lead to a shelter, or all of them if none does."""
        has_way_out = self.has_way_out[streets.edge]
        return streets.where(has_way_out | ~has_way_out.any())

    @cached_property
    def _usable_streets(self) -> Spots:
        return self._usable(self.snapper.streets)

    def _is_stranded(self, spots: Spots) -> Bools:
        """Which spots have no way to a shelter, other than through a mere flaw of the map.

        Such flaws are the end of a one-way street, a main road that runs off the map, and a
        fragment of footway beside the others.
        """
        snapper, usable = self.snapper, self._usable_streets
        if not (is_stranded := ~self.has_way_out[spots.edge]).any():
            return is_stranded
        if snapper.graph.mode is WALK:
            is_beside = usable.nearest(spots.xy)[0] <= snapper.graph.mode.notable_m
            return np.asarray(is_stranded & (snapper.is_main[spots.edge] | ~is_beside))
        runs_off = (snapper.graph.rank <= MAIN_RANK) & ~snapper.reaches_main
        runs_off &= snapper.reached_from_main
        away_m = snapper.way_onto(usable, spots.edge, spots.position_m)[0]
        return np.asarray(is_stranded & ~runs_off[spots.edge] & (away_m > NOTABLE_M))

    def _gate_hint(self, edges: Ints) -> str:
        return gate_hint(self.network, self.snapper.graph, edges[~self.has_way_out[edges]])

    def _require_road(self, origin: Origin, edges: Ints) -> None:
        if origin.vehicles and not self.has_way_out[edges].any():
            hint = self._gate_hint(edges)
            raise EvacuationError(
                f"{where(self.snapper.scenario, 'origin', origin.name)}: no road leads from it to "
                f"any shelter, so its {origin.vehicles:,} {self._units} cannot leave. Look for "
                "barriers, one-way streets, turn bans or roads cut at the edge of the map, and "
                f"mend them in [[roads]], or add a shelter that it can reach.{hint}"
            )

    def _warn_if_at_shelter(self, origin: Origin, at: Junction) -> None:
        for shelter, entrance in zip(self.snapper.scenario.shelters, self.shelters, strict=True):
            if (entrance.xy == at.xy).all():
                log.warning(
                    f'The origin "{origin.name}" and the shelter "{shelter.name}" landed on the '
                    f"same junction. To arrive there, its {self._units} must leave and come back."
                )
