"""Speed limits: as OSM states them or, failing that, as guessed from the country and the place."""

import re
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from evacplan.maps.osm.access import kind_of
from evacplan.maps.osm.elements import Elements, Frame, Tags
from evacplan.support.arrays import Bools, Floats

_MPH = 1.609344
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MPH, "knots": 1.852}
_WORDS = {"walk": 5.0, "none": 142.0, "unlimited": 142.0}
"""With no limit, drivers keep to the speed that SUMO gives a motorway."""


class Limits(NamedTuple):
    """A country's speed limits in km/h, where no sign says otherwise."""

    urban: float
    rural: float
    motorway: float


_ELSEWHERE = Limits(50, 80, 100)
_BY_STATE = {"US": Limits(25 * _MPH, 55 * _MPH, 65 * _MPH), "CA": _ELSEWHERE}
"""These countries have no national limits, so the figures are only usual ones."""
_NATIONAL = {
    country: limits
    for countries, limits in {
        "AT DE": Limits(50, 100, 130),
        "CZ GR HR HU IT LT LU RO SI SK UA": Limits(50, 90, 130),
        "BG PL": Limits(50, 90, 140),
        "DK FR RS": Limits(50, 80, 130),
        "CH FI IE": Limits(50, 80, 120),
        "ES PT TR": Limits(50, 90, 120),
        "BE": Limits(50, 70, 120),
        "EE IS LV": Limits(50, 90, 90),
        "NL": Limits(50, 80, 100),
        "NO": Limits(50, 80, 90),
        "SE": Limits(50, 70, 110),
        "GB": Limits(30 * _MPH, 60 * _MPH, 70 * _MPH),
        "BY RU": Limits(60, 90, 110),
        "AU NZ": Limits(50, 100, 100),
        "ZA": Limits(60, 100, 120),
        "JP": Limits(40, 60, 100),
        "KR": Limits(50, 60, 100),
        "MC": Limits(50, 50, 50),
    }.items()
    for country in countries.split()
}
_FASTEST_KMH = {
    **{"trunk": 100, "primary": 90, "secondary": 80, "tertiary": 60, "unclassified": 50},
    **{"road": 50, "residential": 50, "living_street": 10, "pedestrian": 10, "service": 20},
}
"""What each kind of road is taken to bear, whatever the law allows."""
_SLIP_ROAD_KMH, _UNPAVED_KMH, _TRACK_KMH = 60, 30, 15
_LOOSE = re.compile("unpaved|gravel|dirt|earth|ground|grass|sand|mud|compacted|pebble")
_NEAR_M, _VILLAGE_M, _FEW_BUILDINGS = 120, 300, 4


def country_at(lon: float, lat: float) -> str:
    """The ISO code of the country at a point, by way of its time zone; empty on the high seas."""
    import tzfpy

    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    return {row[2]: row[0] for row in rows}.get(tzfpy.get_tz(lon, lat), "")


def read_kmh(text: str, country: str = "") -> float | None:
    """One value of `maxspeed`, or None if it names no speed."""
    text = text.strip().lower()
    if number := re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(km/h|kmh|kph|mph|knots|)", text):
        kmh = float(number[1].replace(",", ".")) * _UNITS[number[2]]
        return kmh if 3 <= kmh <= 200 else None
    code, _, zone = text.partition(":") if ":" in text else (country, "", text)
    code = code[:2].upper().replace("UK", "GB")
    if signed := re.fullmatch(r"(?:zone:?)?([1-9]\d)", zone):
        return int(signed[1]) * (_MPH if code in ("GB", "US") else 1)
    slow = {"living_street": 10.0, "bicycle_road": 30.0, "school": 30.0}
    if zone in _WORDS or zone in slow or code not in _NATIONAL:
        return (_WORDS | slow).get(zone)
    urban, rural, motorway = _NATIONAL[code]
    return {
        **dict.fromkeys(["urban", "nsl_restricted"], urban),
        **dict.fromkeys(["rural", "nsl_single", "national", "trunk"], rural),
        **dict.fromkeys(["motorway", "nsl_dual"], motorway),
    }.get(zone)


def stated_kmh(tags: Tags, direction: str, country: str) -> tuple[float | None, str]:
    """The lowest limit that the tags state, and the tag that was not wholly understood, if any."""
    signed = [f"maxspeed:{direction}", "maxspeed:motorcar", "maxspeed"]
    for key in filter(tags.get, [*signed, f"maxspeed:lanes:{direction}", "maxspeed:lanes"]):
        parts = [read_kmh(part, country) for part in re.split("[;|]", tags[key]) if part]
        known = [part for part in parts if part]
        is_clear = len(known) == len(parts) > 0 and ";" not in tags[key]
        return min(known, default=None), "" if is_clear else f"{key}={tags[key]}"
    zones = (tags.get(key, "") for key in ("maxspeed:type", "zone:maxspeed", "source:maxspeed"))
    return next(filter(None, (read_kmh(zone) for zone in zones if ":" in zone)), None), ""


def guessed_kmh(tags: Tags, country: str, *, is_built_up: bool) -> float:
    """The speed of a road with no stated limit: the legal default, capped by its class."""
    kind, limits = kind_of(tags), (_NATIONAL | _BY_STATE).get(country, _ELSEWHERE)
    is_fast = kind == "motorway" or tags.get("motorroad") == "yes"
    is_urban = is_built_up or kind == "residential" or tags.get("lit") == "yes"
    legal = limits.motorway if is_fast else limits.urban if is_urban else limits.rural
    borne = 130 if kind == "motorway" else _FASTEST_KMH.get(kind, _TRACK_KMH)
    return min(legal, borne, _SLIP_ROAD_KMH if tags["highway"].endswith("_link") else borne)


def borne_kmh(tags: Tags, limit_kmh: float) -> float:
    """The limit, capped on an unpaved road: 80 km/h by law does not make a dirt road that fast."""
    if kind_of(tags) == "track" or _LOOSE.search(tags.get("surface", "")):
        return min(limit_kmh, _UNPAVED_KMH)
    return limit_kmh


def built_up(elements: Elements, frame: Frame, lines: object) -> Bools:
    """Which of these straight lines pass homes: their streets, buildings, land or village."""
    lines = np.array(lines)
    # Two nodes of a way may lie on one spot, and GEOS cannot divide such a line.
    is_long = shapely.length(lines) > _NEAR_M
    lines[is_long] = shapely.segmentize(lines[is_long], _NEAR_M)
    xy, line = shapely.get_coordinates(lines, return_index=True)

    def count(nodes: list[int], within_m: float) -> Floats:
        tree = KDTree(frame.project(elements.points(nodes)))
        return np.asarray(tree.query_ball_point(xy, within_m, return_length=True))

    streets = [way for way in elements.highways if way.tags["highway"] == "residential"]
    is_near = count([node for way in streets for node in way.nodes], _NEAR_M) > 0
    is_near |= count(elements.buildings, _NEAR_M) >= _FEW_BUILDINGS
    is_near |= count(elements.settlements, _VILLAGE_M) > 0
    rings = (elements.points(way.nodes) for way in elements.housing)
    land = [shapely.Polygon(frame.project(ring)) for ring in rings if len(ring) > 3]
    is_near[shapely.STRtree(land).query(shapely.points(xy), "intersects")[0]] = True
    return np.asarray(np.bincount(line, is_near, len(lines)) >= np.bincount(line) / 3)
