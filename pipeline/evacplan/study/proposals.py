"""What `init` proposes for a zone: neighbourhoods with their people, exits and shelters."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.cluster.vq import kmeans2
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from evacplan.arrays import Floats, Ints
from evacplan.network.features import PLACES, SITES, Feature
from evacplan.network.graph import MAIN_RANK
from evacplan.network.snap import NOTABLE_M, Kerb, Snapper
from evacplan.scenario.files.polygons import as_area

SEARCH_M = 3000
"""How far from the zone shelters are looked for."""
FLOOR_M2 = 7
"""The ground floor that one person needs in a shelter, with half of it not usable."""
_CLEAR_M = 150
_EXIT_M = 250
_MAX_SHELTERS = 10
_MAX_PARTS = 12
_PART_M2 = 500_000
_USUAL_ROOM = {"school": 300, "sports_hall": 300, "sports_centre": 300, "stadium": 1000}
_OPEN_AIR_ROOM = 200
_NOBODY_LIVES = re.compile(
    "garage|carport|shed|roof|hut|barn|greenhouse|industrial|warehouse|commercial|retail|office|"
    "church|chapel|cathedral|mosque|school|university|college|kindergarten|public|civic|service|"
    "station|stadium|sports|parking|construction|ruins|kiosk|supermarket|hangar|tank|^no$"
)
_COMPASS = (
    "east",
    "north-east",
    "north",
    "north-west",
    "west",
    "south-west",
    "south",
    "south-east",
)


@dataclass(frozen=True)
class Neighbourhood:
    name: str
    area: Any
    people: int


@dataclass(frozen=True)
class Destination:
    name: str
    xy: Floats
    capacity_people: int | None = None
    basis: str = ""


@dataclass(frozen=True)
class Proposer:
    """Works in the network's metres."""

    snapper: Snapper
    zone: Any
    features: list[Feature]

    @cached_property
    def streets(self) -> Kerb:
        streets = self.snapper.streets
        return streets.where(shapely.contains_xy(self.zone, *streets.xy.T))

    @cached_property
    def homes(self) -> tuple[Floats, Floats] | None:
        """Places and floor areas. None if buildings are mapped along under half of the streets."""
        shapes = self._shapes[self._is_building]
        inside = shapely.contains(self.zone, shapely.point_on_surface(shapes))
        xy = shapely.get_coordinates(shapely.point_on_surface(shapes[inside]))
        tags = [self.features[k].tags for k in np.flatnonzero(self._is_building)[inside]]
        floor_m2 = shapely.area(shapes[inside]) * [_floors(own) for own in tags]
        if not floor_m2.any() or np.median(KDTree(xy).query(self.streets.xy)[0]) > 75:
            return None
        return xy[floor_m2 > 0], floor_m2[floor_m2 > 0]

    def neighbourhoods(self, population: int, per_vehicle: int) -> list[Neighbourhood]:
        """Compact parts of the zone, each with its share of the floor area or of the streets."""
        xy, weight = self.homes or (self.streets.xy, self.streets.length_m)
        count = int(np.clip(min(self.zone.area / _PART_M2, len(xy) / 20), 1, _MAX_PARTS))
        centres, _ = kmeans2(xy, count, iter=30, minit="++", seed=np.random.default_rng(0))
        cells = shapely.voronoi_polygons(
            shapely.multipoints(centres), extend_to=self.zone, ordered=True
        )
        areas = (
            shapely.intersection(shapely.get_parts(cells), self.zone) if count > 1 else [self.zone]
        )
        share = np.bincount(KDTree(centres).query(xy)[1], weight, count) / weight.sum()
        so_far = per_vehicle * np.round(population / per_vehicle * np.cumsum(share[:-1]))
        people = np.diff([0, *np.minimum(so_far, population), population]).astype(int)
        kept = [k for k in np.argsort(-people, kind="stable") if people[k]]
        names = _distinct([self._name_of(areas[k]) for k in kept])
        return [
            Neighbourhood(name, as_area(areas[k]), int(people[k]))
            for name, k in zip(names, kept, strict=True)
        ]

    def exits(self) -> list[Destination]:
        """On the main roads that lead away from the zone or, if under two do, on all that do."""
        graph = self.snapper.graph
        touches = shapely.intersects(self.zone, graph.lines)
        away_m = shapely.distance(self.zone, shapely.points(graph.junction_xy))[graph.to_junction]
        leaving = np.flatnonzero(touches & (away_m > 0) & self.snapper.reached_from_main)
        # From where a road leaves, keep outside the zone and, given the choice, to main roads.
        turns = graph.turns.multiply(~touches * np.where(graph.rank > MAIN_RANK, 5, 1)).tocsr()
        turns.eliminate_zeros()
        ways = []
        for edge in leaving[np.argsort(graph.rank[leaving], kind="stable")]:
            time_s = csgraph.dijkstra(turns, indices=edge)
            furthest_m = away_m[np.isfinite(time_s)].max()
            end = np.where(away_m >= min(_EXIT_M, furthest_m), time_s, np.inf).argmin()
            ways.append((edge, end, furthest_m))
        enough_m = min(2 * _EXIT_M, max((way[2] for way in ways), default=0) / 2)
        chosen: list[Destination] = []
        on_main_roads = 0
        for edge, end, furthest_m in ways:
            xy, is_main = graph.junction_xy[graph.to_junction[end]], graph.rank[edge] <= MAIN_RANK
            if (is_main or on_main_roads < 2) and furthest_m >= enough_m and _is_new(xy, chosen):
                street = (graph.rank[end] <= MAIN_RANK and graph.street[end]) or graph.street[edge]
                name = f"Exit {self._bearing(xy)}" + f" ({street})" * bool(street)
                chosen.append(Destination(name, xy))
                on_main_roads += is_main
        return _named_apart(chosen)

    def shelters(self) -> list[Destination]:
        """The sites nearest to the zone that lie clear of it, and that a car can get to."""
        graph = self.snapper.graph
        doors = KDTree(graph.junction_xy[graph.to_junction[self.snapper.reached_from_main]])
        sites = [(k, kind) for k, feature in enumerate(self.features) if (kind := _kind(feature))]
        away_m = shapely.distance(self.zone, self._shapes[[k for k, _ in sites]])
        chosen: list[Destination] = []
        for index in np.argsort(away_m, kind="stable"):
            number, kind = sites[index]
            xy = shapely.get_coordinates(self._shapes[number].point_on_surface())[0]
            is_new = _is_new(xy, chosen)
            if _CLEAR_M <= away_m[index] <= SEARCH_M and is_new and doors.query(xy)[0] <= NOTABLE_M:
                label = kind.replace("_", " ")
                name = (
                    self.features[number].tags.get("name")
                    or f"{label} {self._bearing(xy)}".capitalize()
                )
                chosen.append(Destination(name, xy, *self._room(number, kind, label)))
            if len(chosen) == _MAX_SHELTERS:
                break
        return _named_apart(chosen)

    @cached_property
    def _shapes(self) -> Any:
        shapes = np.array([feature.shape for feature in self.features], object)
        return shapely.make_valid(shapely.transform(shapes, self.snapper.graph.project))

    @cached_property
    def _is_building(self) -> Any:
        is_tagged = np.array(["building" in feature.tags for feature in self.features], bool)
        return is_tagged & (shapely.area(self._shapes) > 0)

    def _room(self, number: int, kind: str, label: str) -> tuple[int, str]:
        buildings = self._shapes[self._is_building]
        inside = shapely.contains(self._shapes[number], shapely.point_on_surface(buildings))
        ground_m2 = shapely.union_all(buildings[inside]).area
        if ground_m2 >= 20 * FLOOR_M2 and kind not in ("stadium", "assembly_point"):
            basis = f"{label} with {ground_m2:,.0f} m² of buildings, at {FLOOR_M2} m² a person"
            return int(round(ground_m2 / FLOOR_M2, -1)), basis
        return _USUAL_ROOM.get(kind, _OPEN_AIR_ROOM), f"a round figure for any {label}"

    def _name_of(self, area: Any) -> str:
        """The place nearest to its middle or, with none inside it, its longest street."""
        places = [
            (shape.distance(area.centroid), feature.tags["name"])
            for feature, shape in zip(self.features, self._shapes, strict=True)
            if feature.tags.get("place") in PLACES and "name" in feature.tags
            if area.contains(shape.centroid)
        ]
        own: Ints = self.streets.edge[shapely.contains_xy(area, *self.streets.xy.T)]
        streets = Counter(filter(None, self.snapper.graph.street[own].tolist())).most_common(1)
        if places or streets:
            return str(min(places)[1]) if places else f"Around {streets[0][0]}"
        return self._bearing(shapely.get_coordinates(area.centroid)[0]).capitalize()

    def _bearing(self, xy: Floats) -> str:
        east, north = xy - shapely.get_coordinates(self.zone.centroid)[0]
        return (
            _COMPASS[round(np.arctan2(north, east) / (np.pi / 4)) % 8]
            if east or north
            else "centre"
        )


def _is_new(xy: Floats, chosen: list[Destination]) -> bool:
    return all(np.hypot(*(xy - other.xy)) > _CLEAR_M for other in chosen)


def _named_apart(places: list[Destination]) -> list[Destination]:
    names = _distinct([place.name for place in places])
    return [replace(place, name=name) for place, name in zip(places, names, strict=True)]


def _kind(feature: Feature) -> str | None:
    kinds = (feature.tags[key] for key, values in SITES.items() if feature.tags.get(key) in values)
    return next(kinds, None)


def _floors(tags: dict[str, str]) -> float:
    if _NOBODY_LIVES.search(tags["building"]):
        return 0
    stated = re.match(r"\d{1,3}", tags.get("building:levels", ""))
    return int(stated[0]) if stated else 4 if tags["building"] == "apartments" else 2


def _distinct(names: list[str]) -> list[str]:
    """A name that was met before gets a number."""
    taken: list[str] = []
    for name in (
        " ".join("".join(c if c.isprintable() else " " for c in n).split()) for n in names
    ):
        numbered = (f"{name} {k}" for k in range(2, len(names) + 2))
        taken.append(next(x for x in (name, *numbered) if x and x not in taken))
    return taken
