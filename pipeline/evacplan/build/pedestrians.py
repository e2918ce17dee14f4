"""Laying out those who are on foot among cars: their footways, their homes and their stops."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.random import Generator

from evacplan.build.closures import named_roads, roads_in
from evacplan.build.collection_points import Catchments, choose_points, lonlat_of
from evacplan.build.placing import build_case, time_to_arrive
from evacplan.build.snapping import Snapper
from evacplan.build.transit import kerbs_for_buses
from evacplan.errors import EvacuationError, InputError
from evacplan.maps.convert import with_splits
from evacplan.maps.footway_network import load_footnet, ready_footnet
from evacplan.maps.splits import splits_beside
from evacplan.model.areas import outline, unsafe_area
from evacplan.model.case import Case
from evacplan.model.crossing import roads_along
from evacplan.model.graph import RoadGraph
from evacplan.model.network import Junction, Network
from evacplan.model.pedestrians import Pedestrians
from evacplan.scenario.schema import (
    AllocationSpec,
    Closure,
    Demand,
    Drivers,
    Households,
    Origin,
    Scenario,
    Shelter,
    Simulation,
)
from evacplan.support.arrays import Bools, Ints
from evacplan.support.confinement import named_file
from evacplan.support.progress import log
from evacplan.support.wording import counted

_MARGIN_M, _HOUSE_DEGREES = 1000, 1e-5
_MID_BLOCK_M = 60
"""A path that crosses a road nearer than this to a junction is taken to cross it there."""


def footways_for(scenario: Scenario, roads: RoadGraph) -> Network:
    """The footways around those who have no car, and around all that they may walk to."""
    speed_mps = scenario.walking.speed_mps
    if name := scenario.network.footways:
        if not (file := named_file(scenario.path.parent, name)).is_file():
            raise InputError(f"{scenario.path}, network.footways: there is no file {file}.")
        return ready_footnet(file, speed_mps)
    shelters = _for_walkers(scenario, roads)
    stops = [Shelter(name=p.name, lon=p.lon, lat=p.lat) for p in scenario.collection_points]
    around = _surroundings(scenario, roads, shelters)
    built = load_footnet(_on_foot(scenario, [*shelters, *stops]), around)
    # Read back, so that it is the very graph that a run folder gives later.
    return replace(ready_footnet(built.file, speed_mps), survey=built.survey)


def with_crossings(network: Network, footways: RoadGraph) -> Network:
    """The network with a junction wherever a path crosses a road far from any."""
    graph = network.graph
    is_road = roads_along(graph, footways, np.arange(footways.edges)) >= 0
    roads, paths = (
        np.bincount(footways.from_junction, own, len(footways.junction_xy))
        for own in (is_road, ~is_road)
    )
    xy = graph.project(footways.unproject(footways.junction_xy[(roads == 2) & (paths >= 2)]))
    near = shapely.STRtree(shapely.points(graph.junction_xy)).query(
        shapely.points(xy), "dwithin", _MID_BLOCK_M
    )
    points = [(own, "origin") for own in np.delete(xy, near[0], axis=0)]
    return with_splits(network, splits_beside(graph, points, _MID_BLOCK_M))


def place_pedestrians(
    scenario: Scenario, network: Network, footways: Network, rng: Generator
) -> tuple[Scenario, Pedestrians]:
    """Draw their homes and times. Returns them, and the scenario with its chosen points."""
    graph, closures = roads_in(scenario, network.graph)
    shelters = _within_reach(_for_walkers(scenario, graph), scenario, footways.graph)
    on_foot = _on_foot(scenario, shelters or _anchors(scenario))
    if scenario.walkers and not (shelters or on_foot.has_safe_area):
        raise EvacuationError(
            f"{scenario.path}: no shelter lies on the footways of the {scenario.walkers:,} who "
            "walk. Add one, or a [zone] beyond which they are safe."
        )
    fitting = [closure for closure in scenario.closures if _fits(closure, footways.graph)]
    case = build_case(on_foot.model_copy(update={"closures": fitting}), footways, rng)
    rides, wheelchair = _riders(scenario, case, rng)
    numbers = {shelter.name: number for number, shelter in enumerate(scenario.shelters)}
    own = case.scenario.shelters[: len(case.shelters) - on_foot.has_safe_area]
    shelter = [numbers[each.name] if shelters else -1 for each in own]
    point, beside_m = np.full(len(rides), -1), np.zeros(len(rides))
    case = replace(case, allowed=np.tile(~rides[:, None], len(case.shelters)))
    if rides.any():
        riders, roads = Catchments(case, np.flatnonzero(rides)), Snapper(graph, scenario)
        points = choose_points(scenario, riders, roads, kerbs_for_buses(roads, closures))
        scenario = scenario.model_copy(update={"collection_points": points})
        point[rides] = _nearest(scenario, riders)
        away_m, corner = riders.corners(lonlat_of(points))
        case, beside_m = _with_stops(case, scenario, point, corner), away_m[point]
    shelter += [-1] * (len(case.shelters) - len(shelter))
    walk_s = case.free_time_s.min(axis=1) + beside_m / scenario.walking.speed_mps
    at_stop_s = np.where(rides, case.demand.ready_s + walk_s, np.nan)
    return scenario, Pedestrians(case, np.array(shelter), point, wheelchair, at_stop_s)


def _on_foot(scenario: Scenario, shelters: list[Shelter]) -> Scenario:
    """The scenario of those who have no car, as if nobody else were there."""
    # An origin with nobody on foot may lie far from the footways.
    first = next(origin for origin in scenario.origins if origin.carless)
    idle = _as_area(first).model_dump(include={"lon", "lat", "radius_m", "polygon"})
    origins = [
        _as_area(x).model_copy(update={"vehicles": x.carless} | ({} if x.carless else idle))
        for x in scenario.origins
    ]
    own: dict[str, Any] = {
        "origins": origins,
        "shelters": shelters,
        "demand": Demand(mode="walk", homes=scenario.demand.homes),
        "households": _one_by_one(scenario.households),
        "walking": scenario.walking.model_copy(
            update={"safe_area": scenario.walking.safe_area and scenario.walkers > 0}
        ),
        "drivers": Drivers(),
        "allocation": AllocationSpec(zone_size_m=scenario.allocation.zone_size_m),
        "simulation": Simulation(max_time_s=scenario.end_s),
    }
    nothing: dict[str, Any] = {key: [] for key in ("collection_points", "facilities", "buses")}
    return scenario.model_copy(update=own | nothing | {"background": None, "shadow": None})


def _as_area(origin: Origin) -> Origin:
    """A point as a house, whose people start along a footway: a junction may be their very goal."""
    house = shapely.Point(origin.lon, origin.lat).buffer(_HOUSE_DEGREES, cap_style="square")
    return origin if origin.is_area else origin.model_copy(update={"polygon": house.wkt})


def _one_by_one(households: Households | None) -> Households | None:
    """The listed households that have no car, with a row for each person."""
    if households is None:
        return None
    rows = []
    for row in (row for row in households.rows if row.mode in ("walk", "ride")):
        is_vulnerable = row.special_needs or max(row.ages, default=0) >= households.vulnerable_age
        one = {"size": 1, "ages": [], "mode": None, "special_needs": is_vulnerable}
        rows += [row.model_copy(update=one)] * row.size
    return Households(sizes=[1], vulnerable_age=10**3, rows=rows) if rows else None


def _for_walkers(scenario: Scenario, frame: RoadGraph) -> list[Shelter]:
    """The shelters that anyone may walk to. With a safe area, those are the ones in the zone."""
    shelters = [
        shelter for shelter in scenario.shelters if scenario.walkers and not shelter.medical
    ]
    if not (scenario.zone and scenario.walking.safe_area):
        return shelters
    area = unsafe_area(frame, scenario)
    return [s for s in shelters if shapely.intersects_xy(area, *frame.to_xy(s.lon, s.lat))]


def _within_reach(shelters: list[Shelter], scenario: Scenario, graph: RoadGraph) -> list[Shelter]:
    """Nobody walks to an exit on a motorway, or to a shelter that is far from any footway."""
    lines, limit_m = shapely.STRtree(graph.lines), scenario.network.max_snap_m
    return [
        shelter
        for shelter in shelters
        for point in [shapely.Point(graph.to_xy(shelter.lon, shelter.lat))]
        if len(lines.query(point, "dwithin", graph.mode.notable_m if shelter.is_exit else limit_m))
    ]


def _anchors(scenario: Scenario) -> list[Shelter]:
    """Where nobody walks to safety, riders live on the footways that lead to their origins."""
    origins = [origin for origin in scenario.origins if origin.riders and not scenario.walkers]
    return [Shelter(name=x.name, lon=x.lon, lat=x.lat, safe_in_hazard=True) for x in origins]


def _surroundings(scenario: Scenario, frame: RoadGraph, shelters: list[Shelter]) -> Any:
    """In degrees."""
    homes = [origin for origin in scenario.origins if origin.carless]
    places = [shapely.Point(frame.to_xy(x.lon, x.lat)) for x in (*homes, *shelters)]
    places += [outline(frame, origin) for origin in homes]
    if scenario.walkers and scenario.zone:
        places.append(unsafe_area(frame, scenario))
    area = shapely.convex_hull(shapely.GeometryCollection(places))
    area = area.buffer(max(_MARGIN_M, scenario.walking.max_walk_m), quad_segs=2)
    return shapely.transform(area, lambda xy: frame.unproject(xy).round(4))


def _fits(closure: Closure, footways: RoadGraph) -> bool:
    try:
        return bool(named_roads(closure, footways, "").any())
    except InputError:
        return False


def _riders(scenario: Scenario, case: Case, rng: Generator) -> tuple[Bools, Bools]:
    """Who of those on foot needs a ride, and who a wheelchair place."""
    demand, (rides, wheelchair) = case.demand, np.zeros((2, len(case.demand)), bool)
    rows = scenario.households.rows if scenario.households else []
    listed = {row.name for row in rows if row.mode == "ride"}
    is_listed = np.array([name in listed for name in demand.occupants.name])
    for number, origin in enumerate(scenario.origins):
        own = rng.permutation(np.flatnonzero(demand.origin == number))
        own = own[np.argsort(~is_listed[own], kind="stable")]
        rides[own[: origin.riders]], wheelchair[own[: origin.wheelchairs]] = True, True
    return rides, wheelchair


def _nearest(scenario: Scenario, riders: Catchments) -> Ints:
    """Each rider's collection point."""
    distance_m = riders.distances_m(lonlat_of(scenario.collection_points))
    walk_m, limit_m = distance_m.min(axis=0, initial=np.inf), scenario.walking.max_walk_m
    if lost := np.isinf(walk_m).sum():
        raise EvacuationError(
            f"{scenario.path}: {counted(lost, 'rider')} cannot walk to any street on which a bus "
            "can halt. Add [[collection_points]] near them, or mend the map in [[roads]]."
        )
    if far := (walk_m > limit_m).sum():
        log.warning(
            f"{counted(far, 'rider has', 'riders have')} no street for a bus within {limit_m:,g} "
            f"m, and must walk up to {walk_m.max():,.0f} m."
        )
    return np.asarray(distance_m.argmin(axis=0))


def _with_stops(case: Case, scenario: Scenario, point: Ints, corner: Ints) -> Case:
    """The case with each rider's stop as an exit for them alone, ahead of any safe area."""
    graph, used = case.graph, np.unique(point[point >= 0])
    points = [scenario.collection_points[k] for k in used]
    stops = [Shelter(name=p.name, lon=p.lon, lat=p.lat, safe_in_hazard=True) for p in points]
    junctions = [
        Junction(graph.junction_xy[k], 0, np.flatnonzero(graph.to_junction == k))
        for k in corner[used]
    ]
    shelters, at = case.scenario.shelters, len(case.shelters) - case.scenario.has_safe_area
    times_s = [time_to_arrive(graph, junction.edges) for junction in junctions]
    assert case.allowed is not None
    return replace(
        case,
        scenario=case.scenario.model_copy(
            update={"shelters": [*shelters[:at], *stops, *shelters[at:]]}
        ),
        shelter_junctions=[*case.shelter_junctions[:at], *junctions, *case.shelter_junctions[at:]],
        edge_time_s=np.vstack([case.edge_time_s[:at], times_s, case.edge_time_s[at:]]),
        allowed=np.hstack([case.allowed[:, :at], point[:, None] == used, case.allowed[:, at:]]),
    )
