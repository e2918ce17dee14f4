"""A case and its result as GeoJSON: one kind of geometry a layer, in WGS 84."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from evacplan.evaluation.streets import Passages
from evacplan.model.areas import outline, zone_outline
from evacplan.model.case import Case
from evacplan.model.graph import RoadGraph
from evacplan.model.network import Junction
from evacplan.model.zones import first_of_zones, zone_names, zone_outlines
from evacplan.support.arrays import Bools, Floats, Ints, Ragged

Layer = dict[str, Any]
MAX_ROUTES = 2000
_AROUND_M = 1000
_DETAIL_M = 1.0


def road_layer(case: Case, passages: Passages | None) -> Layer:
    """The roads in and around the evacuation, with their load if it has been driven."""
    graph = case.graph
    loads: dict[str, Any] = {}
    shown = np.isfinite(case.closures.barred_s)
    if passages:
        vehicles = np.bincount(passages.edge, minlength=graph.edges)
        lost_s = np.bincount(passages.edge, passages.lost_s, graph.edges)
        bound_for = passages.trace.trips.shelter[passages.trip]
        pairs = pd.DataFrame({"edge": passages.edge, "shelter": bound_for}).groupby(
            ["edge", "shelter"]
        )
        usual = pairs.size().groupby("edge").idxmax()
        names = {edge: case.scenario.shelters[shelter].name for edge, shelter in usual}
        loads = {
            "vehicles": vehicles,
            "mean_delay_s": (lost_s / np.maximum(vehicles, 1)).round(1),
            "shelter": [names.get(edge) for edge in range(graph.edges)],
        }
        shown |= vehicles > 0
    exits = {}
    if case.scenario.has_safe_area:
        exits["is_exit"] = np.isin(np.arange(graph.edges), case.shelter_junctions[-1].edges)
    leads_out = np.isfinite(case.edge_time_s.min(axis=0))
    table = pd.DataFrame(
        {
            "road": graph.edge_id,
            "street": graph.labels,
            "rank": graph.rank,
            **(
                {"width_m": graph.width_m}
                if graph.mode.breadth == "width"
                else {"lanes": graph.lanes}
            ),
            "speed_kmh": (3.6 * case.network.graph.speed_mps).round(),
            "closed_s": case.closures.barred_s,
            **({"reopens_s": case.closures.reopens_s} if case.closures.reopens else {}),
            "hazard_s": np.where(
                case.closures.closes_s < case.closures.barred_s, case.closures.closes_s, np.inf
            ),
            "leads_out": leads_out | leads_out[np.arange(graph.edges) ^ graph.mode.goes_either_way],
            **exits,
            **loads,
        }
    )
    shown = _with_surroundings(case, shown)
    return _layer(graph, shapely.simplify(_joined_lines(graph)[shown], _DETAIL_M), table[shown])


def route_layer(case: Case, orders: pd.DataFrame, routes: Ragged) -> Layer:
    """The orders' routes. Past the limit, the most used of each zone and shelter come first."""
    graph, is_main = case.graph, ~orders.duplicated(["zone", "shelter"]).to_numpy()
    rows = np.sort(np.lexsort((-orders["vehicles"], ~is_main))[:MAX_ROUTES])
    edges = [graph.turn_edge[routes.row(row)] for row in rows]
    lines = [shapely.LineString(shapely.get_coordinates(graph.lines[path])) for path in edges]
    table = orders.iloc[rows].assign(roads=[" ".join(graph.edge_id[path]) for path in edges])
    return _layer(graph, shapely.simplify(lines, 3 * _DETAIL_M), table)


def stretch_layer(case: Case, table: pd.DataFrame) -> Layer:
    """A line for each row, along the edges that it names as its `roads`."""
    graph = case.graph
    paths = [[graph.edge_number[name] for name in roads.split()] for roads in table["roads"]]
    lines = [shapely.LineString(shapely.get_coordinates(graph.lines[path])) for path in paths]
    return _layer(graph, np.array(lines, object), table)


def place_layer(case: Case, places: pd.DataFrame, landed: Sequence[Junction]) -> Layer:
    """Origins or shelters as they were given. `road_lon` and `road_lat` are where they landed."""
    graph = case.graph
    at = graph.unproject(np.array([place.xy for place in landed])).round(6)
    moved_m = [round(place.moved_m) for place in landed]
    table = places.assign(road_lon=at[:, 0], road_lat=at[:, 1], moved_m=moved_m)
    return spot_layer(case, table)


def area_layer(case: Case) -> Layer:
    """The evacuation zone, the origins and their zones, the risk areas and the hazard."""
    graph, scenario = case.graph, case.scenario
    first, own_kinds = first_of_zones(case), ["special-needs zone", "shelter zone"]
    needs = [case.demand.occupants.is_vulnerable[first], case.demand.needs_shelter[first]]
    kinds = np.select(needs, own_kinds, "zone").tolist()
    stages = zip(scenario.hazard, case.closures.outlines(len(scenario.hazard)), strict=True)
    areas: list[tuple[str, str | None, float | None, Any]] = [
        ("evacuation zone", None, None, zone_outline(graph, scenario)),
        *(("origin", origin.name, None, outline(graph, origin)) for origin in scenario.origins),
        *(
            (kind, name, None, area)
            for kind, name, area in zip(kinds, zone_names(case), zone_outlines(case), strict=True)
        ),
        *(("risk", risk.name, None, outline(graph, risk)) for risk in scenario.risk),
        *(("hazard", stage.name, stage.from_s, area) for stage, area in stages),
    ]
    table = pd.DataFrame([area[:3] for area in areas], columns=["kind", "name", "from_s"])
    return polygon_layer(case, [area for *_, area in areas], table)


def polygon_layer(case: Case, areas: Sequence[Any], table: pd.DataFrame) -> Layer:
    """An area for each row."""
    return _layer(case.graph, [_polygons(area) for area in areas], table)


def spot_layer(case: Case, table: pd.DataFrame) -> Layer:
    """A point for each row, at its `lon` and `lat`."""
    points = shapely.points(case.graph.project(table[["lon", "lat"]].to_numpy(float)))
    return _layer(case.graph, points, table.drop(columns=["lon", "lat"]))


def street_layer(case: Case, edges: Sequence[Ints], table: pd.DataFrame) -> Layer:
    """Some edges for each row, which need not join up."""
    lines = shapely.simplify(_joined_lines(case.graph), _DETAIL_M)
    return _layer(case.graph, [shapely.multilinestrings(lines[own]) for own in edges], table)


def point_layer(case: Case, xy: Floats, shown: Bools, columns: Mapping[str, Any]) -> Layer:
    """Some of these points, with their rows of the columns."""
    return _layer(case.graph, shapely.points(xy[shown]), pd.DataFrame(columns)[shown])


def _joined_lines(graph: RoadGraph) -> Any:
    """From the middle of one junction to that of the next, so that the roads meet."""
    ends = (graph.junction_xy[junction] for junction in (graph.from_junction, graph.to_junction))
    xy, every = np.vstack([next(ends), graph.shape_xy, next(ends)]), np.arange(graph.edges)
    edge = np.concatenate([every, graph.shape_edge, every])
    order = np.argsort(edge, kind="stable")
    return shapely.linestrings(xy[order], indices=edge[order])


def _polygons(area: Any) -> Any:
    parts = shapely.get_parts(shapely.get_parts(shapely.simplify(area, _DETAIL_M)))
    return shapely.orient_polygons(shapely.MultiPolygon([part for part in parts if part.area > 0]))


def _with_surroundings(case: Case, shown: Bools) -> Bools:
    graph = case.graph
    places = [place.xy for place in case.origins + case.shelter_junctions]
    action = np.vstack([graph.shape_xy[shown[graph.shape_edge]], case.demand.xy, places])
    frame = shapely.box(*action.min(axis=0) - _AROUND_M, *action.max(axis=0) + _AROUND_M)
    return np.asarray(shapely.intersects(frame, graph.lines))


def _layer(graph: RoadGraph, shapes: Any, table: pd.DataFrame) -> Layer:
    """What is infinite or missing becomes null."""
    lonlat = shapely.transform(np.array(shapes, object), lambda xy: graph.unproject(xy).round(6))
    cells = table.replace(np.inf, np.nan).astype(object)
    rows = cells.where(cells.notna(), None).to_dict("records")
    features = [
        {"type": "Feature", "properties": row, "geometry": geometry}
        for row, geometry in zip(rows, _geometries(lonlat), strict=True)
        if geometry
    ]
    return {"type": "FeatureCollection", "features": features}


def _geometries(shapes: Any) -> list[Any]:
    texts = np.where(shapely.is_empty(shapes), "null", shapely.to_geojson(shapes))
    return list(json.loads(f"[{','.join(texts)}]"))
