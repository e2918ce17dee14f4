"""Placing the depots, the bus stops and the halts at shelters on roads that buses can use."""

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.build.snapping import Snapper, Spots
from evacplan.errors import EvacuationError
from evacplan.model.closures import Closures
from evacplan.model.graph import RoadGraph
from evacplan.model.network import Junction
from evacplan.model.pedestrians import Pedestrians
from evacplan.model.transit import STOP_M, Stop, Transit, bus_adjacency
from evacplan.model.trees import PathTree, reached_from
from evacplan.scenario.schema import Scenario, where
from evacplan.scenario.transit import Depot, Facility, Pickup
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.wording import counted

_CLEAR_M = 25
"""Between a stop and the next junction, so that a bus can get into its lane."""
_LAST_RESORT_S = 10**6


def place_transit(
    snapper: Snapper, closures: Closures, shelters: list[Junction], on_foot: Pedestrians | None
) -> Transit | None:
    """Place the depots and the stops on the network; None if nobody needs a bus.

    Raises `EvacuationError` if there is someone whom no bus can fetch.
    """
    scenario, graph, streets = snapper.scenario, snapper.graph, snapper.streets
    if scenario.on_foot or not scenario.riders:
        return None
    waiting = np.array([point.berths for point in scenario.pickups])
    if on_foot:
        np.add.at(waiting, (on_foot.point[on_foot.rides], 1 * on_foot.wheelchair[on_foot.rides]), 1)
    for point, berths in zip(scenario.pickups, waiting.tolist(), strict=True):
        _require_places(scenario, point, berths)
    is_open, adjacency, is_main = _bus_roads(graph, closures)
    entrances = np.concatenate([shelter.edges for shelter in shelters])
    leads_out = is_open & np.isfinite(PathTree.to(entrances, adjacency).time_s)
    depots = [
        _depot(snapper, depot, leads_out & is_main, leads_out) for depot in scenario.all_depots
    ]
    at_depot = np.isin(np.arange(graph.edges), [depot.edge for depot in depots])
    served = leads_out & reached_from(adjacency, at_depot)
    roomy = served & is_main & (graph.length_m >= STOP_M + _CLEAR_M)
    on_edge: dict[int, Stop] = {}

    def stop_of(point: Pickup, people: int) -> Stop:
        spot = snapper.spot(point, _kind(point), roomy, served & is_main, served)
        if spot is None:
            raise EvacuationError(
                f"{where(scenario, _kind(point), point.name)}: no bus can get from the "
                f"depot to it and on to a shelter, so its {_people(people)} cannot leave. "
                "Look for closures, one-way streets or roads that ban buses, or move the point."
            )
        edge = int(streets.edge[spot])
        return on_edge.setdefault(edge, _stop(graph, edge, streets.position_m[spot]))

    counts = zip(scenario.pickups, waiting.sum(axis=1).tolist(), strict=True)
    stops = [stop_of(point, people) if people else None for point, people in counts]
    edges = [(stop or depots[0]).edge for stop in stops]
    out_s, back_s = (csgraph.dijkstra(way, indices=edges) for way in (adjacency, adjacency.T))
    doors = [_shelter_stop(graph, s.edges[served[s.edges]], out_s, back_s) for s in shelters]
    serves = [np.isfinite(out_s[:, door.edge if door else 0]) & bool(door) for door in doors]
    names, fleet = [depot.name for depot in scenario.all_depots], scenario.fleet
    depot_of = [names.index(bus.depot or names[0]) for bus in fleet]
    return Transit(fleet, depots, depot_of, stops, doors, np.column_stack(serves))


def kerbs_for_buses(snapper: Snapper, closures: Closures) -> Spots:
    """The spots at which a bus can halt, and from which it can get anywhere on the main network."""
    graph, streets = snapper.graph, snapper.streets
    is_open, _, is_main = _bus_roads(graph, closures)
    is_fit = is_open & is_main & (graph.length_m >= STOP_M + _CLEAR_M) & ~graph.is_local
    return streets.where(is_fit[streets.edge])


def _bus_roads(graph: RoadGraph, closures: Closures) -> tuple[Bools, sparse.csr_array, Bools]:
    """The edges that buses may use at first, the turns between them, and their main network."""
    is_open = (graph.bus_lane >= 0) & (closures.barred_s > 0)
    adjacency = bus_adjacency(graph, is_open)
    part = csgraph.connected_components(adjacency, connection="strong")[1]
    return is_open, adjacency, part == np.bincount(part).argmax()


def _depot(snapper: Snapper, depot: Depot, *wanted: Bools) -> Stop:
    scenario, streets = snapper.scenario, snapper.streets
    if (spot := snapper.spot(depot, "depot", *wanted)) is None:
        key = "depot" if depot is scenario.depot else f'depots "{depot.name}"'
        raise EvacuationError(
            f"{scenario.path}, {key}: no road that a bus may use leads from it to a shelter, so "
            f"{_people(scenario.riders)} cannot be fetched. Move the depot."
        )
    return Stop(int(streets.edge[spot]), 0.0, streets.xy[spot])


def _kind(point: Pickup) -> str:
    return "facility" if isinstance(point, Facility) else "collection point"


def _require_places(scenario: Scenario, point: Pickup, berths: list[int]) -> None:
    fleet = [bus for bus in scenario.buses if bus.count]
    place, (seated, wheelchairs, stretchers) = where(scenario, _kind(point), point.name), berths
    if any(berths) and not fleet:
        raise EvacuationError(
            f"{place}: there is no bus for its {_people(sum(berths))}. Add [[buses]] and a [depot]."
        )
    if wheelchairs and not any(bus.wheelchair_places for bus in fleet):
        raise EvacuationError(
            f"{place}: no bus has room for its {_people(wheelchairs)} in a wheelchair. "
            "Give one of the [[buses]] some wheelchair_places."
        )
    if stretchers and not any(bus.stretcher_places for bus in fleet):
        raise EvacuationError(
            f"{place}: no vehicle has room for its {_people(stretchers)} on a stretcher. Add "
            "ambulances: [[buses]] with stretcher_places."
        )
    if seated and not any(bus.seats for bus in fleet):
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
