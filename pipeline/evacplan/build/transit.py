"""Placing the depot, the bus stops and the halts at shelters on roads that buses can use."""

import numpy as np
import shapely
from scipy.sparse import csgraph

from evacplan.build.snapping import Snapper
from evacplan.errors import EvacuationError
from evacplan.model.closures import Closures
from evacplan.model.graph import RoadGraph
from evacplan.model.network import Junction
from evacplan.model.transit import STOP_M, Stop, Transit, bus_adjacency
from evacplan.model.trees import PathTree, reached_from
from evacplan.scenario.schema import CollectionPoint, Scenario, where
from evacplan.support.arrays import Floats, Ints
from evacplan.support.wording import counted

_CLEAR_M = 25
"""Between a stop and the next junction, so that a bus can get into its lane."""
_LAST_RESORT_S = 10**6


def place_transit(snapper: Snapper, closures: Closures, shelters: list[Junction]) -> Transit | None:
    """Place the depot and the stops on the network; None if nobody needs a bus.

    Raises `EvacuationError` if there is someone whom no bus can fetch.
    """
    scenario, graph, streets = snapper.scenario, snapper.graph, snapper.streets
    if not scenario.riders:
        return None
    for point in scenario.collection_points:
        _require_seats(scenario, point)
    assert scenario.depot
    is_open = (graph.bus_lane >= 0) & (closures.barred_s > 0)
    adjacency = bus_adjacency(graph, is_open)
    part = csgraph.connected_components(adjacency, connection="strong")[1]
    is_main = part == np.bincount(part).argmax()
    entrances = np.concatenate([shelter.edges for shelter in shelters])
    leads_out = is_open & np.isfinite(PathTree.to(entrances, adjacency).time_s)
    spot = snapper.spot(scenario.depot, "depot", leads_out & is_main, leads_out)
    if spot is None:
        raise EvacuationError(
            f"{scenario.path}, depot: no road that a bus may use leads from it to a shelter, so "
            f"{_people(scenario.riders)} cannot be fetched. Move the depot."
        )
    depot = Stop(int(streets.edge[spot]), 0.0, streets.xy[spot])
    served = leads_out & reached_from(adjacency, np.arange(graph.edges) == depot.edge)
    roomy = served & is_main & (graph.length_m >= STOP_M + _CLEAR_M)
    on_edge: dict[int, Stop] = {}

    def stop_of(point: CollectionPoint) -> Stop:
        spot = snapper.spot(point, "collection point", roomy, served & is_main, served)
        if spot is None:
            raise EvacuationError(
                f"{where(scenario, 'collection point', point.name)}: no bus can get from the "
                f"depot to it and on to a shelter, so its {_people(point.people)} cannot leave. "
                "Look for closures, one-way streets or roads that ban buses, or move the point."
            )
        edge = int(streets.edge[spot])
        return on_edge.setdefault(edge, _stop(graph, edge, streets.position_m[spot]))

    stops = [stop_of(point) if point.people else None for point in scenario.collection_points]
    edges = [stop.edge if stop else depot.edge for stop in stops]
    out_s, back_s = (csgraph.dijkstra(way, indices=edges) for way in (adjacency, adjacency.T))
    doors = [_shelter_stop(graph, s.edges[served[s.edges]], out_s, back_s) for s in shelters]
    serves = [np.isfinite(out_s[:, door.edge if door else 0]) & bool(door) for door in doors]
    return Transit(scenario.fleet, depot, stops, doors, np.column_stack(serves))


def _require_seats(scenario: Scenario, point: CollectionPoint) -> None:
    fleet = [bus for bus in scenario.buses if bus.count]
    place = where(scenario, "collection point", point.name)
    if point.people and not fleet:
        raise EvacuationError(
            f"{place}: there is no bus for its {_people(point.people)}. "
            "Add [[buses]] and a [depot]."
        )
    if point.wheelchairs and not any(bus.wheelchair_places for bus in fleet):
        raise EvacuationError(
            f"{place}: no bus has room for its {_people(point.wheelchairs)} in a wheelchair. "
            "Give one some wheelchair_places."
        )
    if (seated := point.people - point.wheelchairs) and not any(bus.seats for bus in fleet):
        raise EvacuationError(f"{place}: no bus has a seat for its {_people(seated)} on foot.")


def _people(count: int) -> str:
    return counted(count, "person", "people")


def _shelter_stop(graph: RoadGraph, entrances: Ints, out_s: Floats, back_s: Floats) -> Stop | None:
    """A shelter's stop, on the entrance with the shortest round trips from the riders' stops."""
    if not len(entrances):
        return None
    round_s = np.minimum(out_s[:, entrances], 100 * _LAST_RESORT_S)
    round_s += np.minimum(back_s[:, entrances], 10 * _LAST_RESORT_S)
    round_s += _LAST_RESORT_S * (graph.length_m[entrances] < STOP_M)
    return _stop(graph, int(entrances[round_s.sum(axis=0).argmin()]), np.inf)


def _stop(graph: RoadGraph, edge: int, wanted_m: float) -> Stop:
    """A stop as near to `wanted_m` along the edge as leaves room for a bus."""
    length_m = graph.length_m[edge]
    end_m = np.floor(10 * min(max(min(wanted_m, length_m - _CLEAR_M), STOP_M), length_m)) / 10
    point = shapely.line_interpolate_point(graph.lines[edge], end_m / length_m, normalized=True)
    return Stop(edge, float(end_m), shapely.get_coordinates(point)[0])
