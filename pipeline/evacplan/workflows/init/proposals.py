"""What `init` proposes for a zone: neighbourhoods with their people, and shelters."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.cluster.vq import kmeans2
from scipy.spatial import KDTree

from evacplan.build.exits import WaysOut
from evacplan.build.snapping import NOTABLE_M, Snapper, Spots
from evacplan.maps.features import PLACES, SITES, Feature
from evacplan.scenario.files.polygons import as_area
from evacplan.support.arrays import Floats, Ints
from evacplan.workflows.init.exits import (
    CLEAR_M,
    Destination,
    PassedOver,
    Reason,
    Selection,
    named_apart,
)
from evacplan.workflows.init.naming import bearing, distinct, printable

SEARCH_M = 3000
"""How far from the zone shelters are looked for."""
FLOOR_M2 = 7
"""The ground floor that one person needs in a shelter, with half of it not usable."""
_SAME_ROAD_M = 10
_MAX_SHELTERS = 10
_MAX_PARTS = 12
_PART_M2 = 500_000
_USUAL_CAPACITY = {"school": 300, "sports_hall": 300, "sports_centre": 300, "stadium": 1000}
_OPEN_AIR_CAPACITY = 200
_NOBODY_LIVES = re.compile(
    "garage|carport|shed|roof|hut|barn|greenhouse|industrial|warehouse|commercial|retail|office|"
    "church|chapel|cathedral|mosque|school|university|college|kindergarten|public|civic|service|"
    "station|stadium|sports|parking|construction|ruins|kiosk|supermarket|hangar|tank|^no$"
)


@dataclass(frozen=True)
class Neighbourhood:
    """A proposed origin: a part of the zone, and its people."""

    name: str
    area: Any
    people: int


@dataclass(frozen=True)
class Proposer:
    """Proposes origins and shelters from a map's streets and buildings, in the network's metres."""

    snapper: Snapper
    zone: Any
    features: list[Feature]
    residents: tuple[Floats, Floats] | None = None
    """Where people live and how many, if the planner has a file of them."""

    @cached_property
    def streets(self) -> Spots:
        """The street spots inside the zone."""
        streets = self.snapper.streets
        return streets.where(shapely.contains_xy(self.zone, *streets.xy.T))

    @cached_property
    def homes(self) -> tuple[Floats, Floats] | None:
        """The positions and floor areas of the zone's homes.

        None if buildings are mapped along under half of the streets.
        """
        if self.residents:
            return self.residents
        shapes = self.shapes[self._is_building]
        inside = shapely.contains(self.zone, shapely.point_on_surface(shapes))
        xy = shapely.get_coordinates(shapely.point_on_surface(shapes[inside]))
        tags = [self.features[k].tags for k in np.flatnonzero(self._is_building)[inside]]
        floor_m2 = shapely.area(shapes[inside]) * [_floors(own) for own in tags]
        if not floor_m2.any() or np.median(KDTree(xy).query(self.streets.xy)[0]) > 75:
            return None
        return xy[floor_m2 > 0], floor_m2[floor_m2 > 0]

    def neighbourhoods(self, population: int) -> list[Neighbourhood]:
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
        weights = np.bincount(KDTree(centres).query(xy)[1], weight, count)
        people = _shared_out(population, weights)
        kept = [k for k in np.argsort(-people, kind="stable") if people[k]]
        names = distinct([self._name_of(areas[k]) for k in kept])
        return [
            Neighbourhood(name, as_area(areas[k]), int(people[k]))
            for name, k in zip(names, kept, strict=True)
        ]

    def own_zones(self, zones: dict[str, Any], population: int) -> list[Neighbourhood]:
        """Share the people among a planner's own zones, less those with no street in or near.

        Where zones overlap, the smallest gets the people.
        """
        streets = shapely.STRtree(self.snapper.graph.lines[np.unique(self.snapper.streets.edge)])
        names = [x for x, area in zones.items() if len(streets.query(area, "dwithin", NOTABLE_M))]
        areas = np.array([zones[name] for name in names], object)
        xy, weight = self.homes or (self.streets.xy, self.streets.length_m)
        area, point = shapely.STRtree(shapely.points(xy)).query(areas, "intersects")
        order = np.argsort(shapely.area(areas)[area], kind="stable")
        first = order[np.unique(point[order], return_index=True)[1]]
        weights = np.bincount(area[first], weight[point[first]], len(areas))
        people = _shared_out(population, weights)
        return [Neighbourhood(*own) for own in zip(names, areas, people.tolist(), strict=True)]

    def shelters(self, ways: WaysOut) -> Selection:
        """The sites nearest to the zone that lie clear of it, on a road that leads on."""
        streets = self.snapper.streets
        spots = KDTree(streets.xy)
        sites = [(k, kind) for k, feature in enumerate(self.features) if (kind := _kind(feature))]
        away_m = shapely.distance(self.zone, self.shapes[[k for k, _ in sites]])
        chosen: list[Destination] = []
        passed: list[PassedOver] = []
        for index in np.argsort(away_m, kind="stable"):
            if not CLEAR_M <= away_m[index] <= SEARCH_M or len(chosen) == _MAX_SHELTERS:
                continue
            number, kind = sites[index]
            xy = shapely.get_coordinates(self.shapes[number].point_on_surface())[0]
            if any(np.hypot(*(xy - other.xy)) <= CLEAR_M for other in chosen):
                continue
            label = kind.replace("_", " ")
            name = printable(self.features[number].tags.get("name", ""))
            name = name or f"{label} {bearing(self.zone, xy)}".capitalize()
            road_m = spots.query(xy)[0]
            road = streets.edge[spots.query_ball_point(xy, road_m + _SAME_ROAD_M)]
            road = road[ways.is_reached[road]]
            if road_m > NOTABLE_M or not len(road):
                passed.append(PassedOver(name, xy, Reason.SITE_UNREACHED))
            elif not ways.leads_on[road].any():
                passed.append(PassedOver(name, xy, Reason.SITE_DEAD_END))
            else:
                chosen.append(Destination(name, xy, *self._estimated_capacity(number, kind, label)))
        return Selection(named_apart(chosen), passed)

    @cached_property
    def shapes(self) -> Any:
        """Of the features."""
        shapes = np.array([feature.shape for feature in self.features], object)
        return shapely.make_valid(shapely.transform(shapes, self.snapper.graph.project))

    @cached_property
    def _is_building(self) -> Any:
        is_tagged = np.array(["building" in feature.tags for feature in self.features], bool)
        return is_tagged & (shapely.area(self.shapes) > 0)

    def _estimated_capacity(self, number: int, kind: str, label: str) -> tuple[int, str]:
        buildings = self.shapes[self._is_building]
        inside = shapely.contains(self.shapes[number], shapely.point_on_surface(buildings))
        ground_m2 = shapely.union_all(buildings[inside]).area
        if ground_m2 >= 20 * FLOOR_M2 and kind not in ("stadium", "assembly_point"):
            basis = f"{label} with {ground_m2:,.0f} m² of buildings, at {FLOOR_M2} m² a person"
            return int(round(ground_m2 / FLOOR_M2, -1)), basis
        return _USUAL_CAPACITY.get(kind, _OPEN_AIR_CAPACITY), f"a round figure for any {label}"

    def _name_of(self, area: Any) -> str:
        """A name for an area: the place nearest to its middle, or else its longest street."""
        places = [
            (shape.distance(area.centroid), feature.tags["name"])
            for feature, shape in zip(self.features, self.shapes, strict=True)
            if feature.tags.get("place") in PLACES and "name" in feature.tags
            if area.contains(shape.centroid)
        ]
        own: Ints = self.streets.edge[shapely.contains_xy(area, *self.streets.xy.T)]
        streets = Counter(filter(None, self.snapper.graph.street[own].tolist())).most_common(1)
        if places or streets:
            return str(min(places)[1]) if places else f"Around {streets[0][0]}"
        return bearing(self.zone, shapely.get_coordinates(area.centroid)[0]).capitalize()


def _shared_out(population: int, weights: Floats | Ints) -> Ints:
    """Share people out by weight, so that the parts add up."""
    so_far = np.round(population * (np.cumsum(weights) / np.cumsum(weights)[-1]))
    return np.asarray(np.diff(so_far, prepend=0), int)


def _kind(feature: Feature) -> str | None:
    kinds = (feature.tags[key] for key, values in SITES.items() if feature.tags.get(key) in values)
    return next(kinds, None)


def _floors(tags: dict[str, str]) -> float:
    if _NOBODY_LIVES.search(tags["building"]):
        return 0
    stated = re.match(r"\d{1,3}", tags.get("building:levels", ""))
    return int(stated[0]) if stated else 4 if tags["building"] == "apartments" else 2
