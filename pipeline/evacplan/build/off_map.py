"""The places that lie off the map: refused all together, or left out where their file says so."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from evacplan.errors import InputError
from evacplan.model.areas import outline, unsafe_area
from evacplan.model.graph import RoadGraph
from evacplan.scenario.faults import refusal
from evacplan.scenario.schema import COUNT_OF_MODE, Scenario, list_of, where
from evacplan.support.arrays import Floats
from evacplan.support.progress import log
from evacplan.support.wording import counted, listed

_KINDS = ("household", "origin", "collection point", "facility", "shelter")


def on_the_map(scenario: Scenario, graph: RoadGraph) -> Scenario:
    """The scenario without the rows off the map that may be left out. Any others are refused.

    A place is off the map if no road lies within `network.max_snap_m` of it.
    """
    roads, limit_m = shapely.STRtree(graph.lines), scenario.network.max_snap_m
    faults: list[str] = []
    has_rows = False
    left_out: dict[str, list[Any]] = {kind: [] for kind in _KINDS}
    for kind in _KINDS:
        places = _places(scenario, graph, kind)
        away_m = _distances_m(roads, _shapes(graph, places))
        for number in np.flatnonzero(away_m > limit_m).tolist():
            place, key = places[number], (list_of(kind), places[number].name)
            is_empty_row = (
                kind == "origin" and not place.vehicles + place.carless and key in scenario._rows
            )
            if key in scenario._may_skip or is_empty_row:
                left_out[kind].append(place)
                continue
            has_rows |= key in scenario._rows
            swapped = _points(graph, [(place.lat, place.lon)])
            is_swapped = _distances_m(roads, swapped)[0] <= max(limit_m, 5000)
            faults.append(
                f"{where(scenario, kind, place.name)}: it lies over {limit_m:,g} m from any road "
                f"of the map{_how_far(away_m[number])}, at lon {place.lon} and lat {place.lat}."
                + " Are lon and lat swapped?"
                * bool(is_swapped)
            )
    # One place of the scenario's own is refused when it is snapped, with its nearest road.
    if has_rows or len(faults) > 1:
        remedy = "Move them, use a larger map, or raise network.max_snap_m."
        remedy += " To leave out such rows, add skip_off_map = true beside their file." * has_rows
        raise InputError(f"{refusal(faults)}\nOff the map: {len(faults):,} in all. {remedy}")
    return _without(scenario, left_out) if any(left_out.values()) else scenario


def _places(scenario: Scenario, graph: RoadGraph, kind: str) -> Sequence[Any]:
    """The scenario's places of one kind that need a road nearby."""
    if kind == "household":
        rows = scenario.households.rows if scenario.households else []
        return [row for row in rows if row.lon is not None]
    if kind == "shelter" and scenario.has_safe_area:
        # The footways end at the zone's edge, and the shelters beyond it are not used.
        inside = shapely.intersects(unsafe_area(graph, scenario), _shapes(graph, scenario.shelters))
        return [shelter for shelter, kept in zip(scenario.shelters, inside, strict=True) if kept]
    return list(getattr(scenario, list_of(kind)))


def _points(graph: RoadGraph, lonlat: list[tuple[float, float]]) -> Any:
    """The points in the network's metres, with None for any that its projection cannot hold."""
    xy = graph.project(np.reshape(lonlat, (-1, 2)))
    return np.where(np.isfinite(xy).all(axis=1), shapely.points(np.nan_to_num(xy)), np.array(None))


def _shapes(graph: RoadGraph, places: Sequence[Any]) -> Any:
    shapes = _points(graph, [(place.lon, place.lat) for place in places])
    for number, place in enumerate(places):
        if getattr(place, "is_area", False) and shapes[number] is not None:
            shapes[number] = outline(graph, place)
    return shapes


def _distances_m(roads: Any, shapes: Any) -> Floats:
    away_m = np.full(len(shapes), np.inf)
    (found, _), found_m = roads.query_nearest(shapes, return_distance=True, all_matches=False)
    away_m[found] = found_m
    return away_m


def _how_far(away_m: float) -> str:
    """The distance for a message; empty if it is too great for the projection to give truly."""
    return f" ({away_m / 1000:,.1f} km)" if away_m < 500_000 else ""


def _without(scenario: Scenario, left_out: dict[str, list[Any]]) -> Scenario:
    """The scenario without these places, with a warning of who is lost by that."""
    gone = {kind: {place.name for place in places} for kind, places in left_out.items()}
    households = scenario.households
    fewer = Counter[tuple[str, str]]()
    for row in left_out["household"]:
        fewer[row.origin, row.mode or "car"] += row.size if row.mode in ("walk", "ride") else 1
    if households:
        rows = [
            row
            for row in households.rows
            if row.name not in gone["household"] and row.origin not in gone["origin"]
        ]
        households = households.model_copy(update={"rows": rows})
    origins = [
        origin.model_copy(
            update={
                key: getattr(origin, key) - fewer[origin.name, mode]
                for mode, key in COUNT_OF_MODE.items()
            }
        )
        for origin in scenario.origins
        if origin.name not in gone["origin"]
    ]
    points = [p for p in scenario.collection_points if p.name not in gone["collection point"]]
    shelters = [shelter for shelter in scenario.shelters if shelter.name not in gone["shelter"]]
    facilities = [each for each in scenario.facilities if each.name not in gone["facility"]]
    kept = {"origins": origins, "collection_points": points, "facilities": facilities}
    rest = scenario.model_copy(update={"households": households, "shelters": shelters, **kept})
    if not (rest.pickups or rest.riders):
        rest = rest.model_copy(update={"buses": [], "depot": None, "depots": []})
    if not (shelters or rest.has_safe_area):
        raise InputError(f"{scenario.path}: every shelter lies off the map. Is it the right map?")
    if not rest.riders + sum(origin.vehicles for origin in origins):
        raise InputError(f"{scenario.path}: everyone starts off the map. Is it the right map?")
    lost = {
        "household": counted(sum(x.size for x in left_out["household"]), "person", "people"),
        "origin": counted(sum(x.vehicles for x in left_out["origin"]), scenario.unit),
    }
    if carless := sum(x.carless for x in left_out["origin"]):
        lost["origin"] += f" and {counted(carless, 'person', 'people')} with no car"
    for kind in ("collection point", "facility"):
        lost[kind] = counted(sum(x.people for x in left_out[kind]), "person", "people")
    for kind, places in ((kind, places) for kind, places in left_out.items() if places):
        log.warning(
            "Off the map, and so left out: %s (%s)%s.",
            counted(len(places), kind, list_of(kind).replace("_", " ")),
            listed(f'"{place.name}"' for place in places),
            f", with {lost[kind]} that no figure counts" if kind in lost else "",
        )
    return rest
