"""Reading buildings, possible shelters and place names from a map file, or through OSMnx."""

import json
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import shapely

from evacplan.maps.download import AskedToWait, DownloadError, with_retries
from evacplan.maps.overpass import asking_osmnx
from evacplan.support.disk import scratch_folder
from evacplan.support.progress import log
from evacplan.support.wording import listed

SITES = {
    "amenity": ["school"],
    "building": ["sports_hall"],
    "leisure": ["sports_hall", "sports_centre", "stadium"],
    "emergency": ["assembly_point"],
}
FACILITIES = {
    "amenity": ["hospital", "nursing_home", "social_facility", "school", "bus_station"],
    "healthcare": ["hospital"],
    "highway": ["bus_stop"],
}
"""With the stops and stations of buses."""
PLACES = ["suburb", "quarter", "neighbourhood", "village", "hamlet"]
_KEYS = (*SITES, "healthcare", "place")
_BUS_STOP = "highway", "bus_stop"
_AFTER_NEGATIVE = 2**62
_NODE_IDS = re.compile(rb'(<node id="|<nd ref="|<member type="node" ref=")(-?\d+)')


@dataclass(frozen=True)
class Feature:
    """A building, a possible shelter or a named place, with its OSM tags."""

    tags: dict[str, str]
    shape: Any
    """A point or an area, in degrees."""


def read_features(path: Path) -> list[Feature]:
    """The features of a map that `unpack_osm` wrote.

    It warns whenever a possible shelter may be missing from the answer. So a caller that recorded
    no warning may say that the map has none.
    """
    try:
        with scratch_folder() as scratch:
            found, broken = _assemble(with_positive_nodes(path, scratch / "map.osm"))
    except RuntimeError as error:
        log.warning("The map's buildings and possible shelters cannot be read (%s).", error)
        return []
    if broken:
        log.warning(
            "These possible shelters are left out, as the map has no whole outline of them: %s.",
            listed(broken),
        )
    return found


def _assemble(path: Path) -> tuple[list[Feature], list[str]]:
    """The features, and the names of the sites whose outline is cut off or crosses itself."""
    import osmium

    wanted = osmium.filter.KeyFilter(*_KEYS)
    found, shapes = [], osmium.geom.GeoJSONFactory()
    sites: dict[tuple[bool, int], str] = {}
    whole = set()
    for item in osmium.FileProcessor(str(path)).with_areas(wanted).with_filter(wanted):
        if item.is_node():
            if item.location.valid():
                found.append(Feature(dict(item.tags), shapely.Point(item.lon, item.lat)))
        elif item.is_area():
            if item.num_rings()[0]:
                area = shapely.geometry.shape(json.loads(shapes.create_multipolygon(item)))
                found.append(Feature(dict(item.tags), area))
                whole.add((item.from_way(), item.orig_id()))
        elif any(item.tags.get(key) in values for key, values in SITES.items()) and (
            item.is_way() or item.tags.get("type") == "multipolygon"
        ):
            kind = "way" if item.is_way() else "relation"
            sites[item.is_way(), item.id] = item.tags.get("name", f"{kind} {item.id}")
    stops = osmium.FileProcessor(str(path), osmium.osm.NODE)
    for node in stops.with_filter(osmium.filter.TagFilter(_BUS_STOP)):
        if node.is_node() and node.location.valid():
            found.append(Feature(dict(node.tags), shapely.Point(node.lon, node.lat)))
    return found, [name for site, name in sites.items() if site not in whole]


def with_positive_nodes(path: Path, spare: Path) -> Path:
    """The map file or, if it has negative node ids, a copy without any.

    osmium finds no location for the negative ids that editors give to new nodes. The copy has |n|
    for such a node, and the others follow, still in order.
    """

    def renumbered(found: re.Match[bytes]) -> bytes:
        number = int(found[2])
        return b"%s%d" % (found[1], number + _AFTER_NEGATIVE if number > 0 else -number)

    with path.open("rb") as file:
        if b'<node id="-' not in file.read(2**16):
            return path
        file.seek(0)
        with spare.open("wb") as copy:
            while lines := file.readlines(2**20):
                copy.write(_NODE_IDS.sub(renumbered, b"".join(lines)))
    return spare


def download_features(zone: Any, surroundings: Any, timeout_s: float) -> list[Feature]:
    """The buildings and names in the zone, and the sites around it. Both are areas in degrees."""
    import osmnx

    log.info("Downloading buildings and possible shelters")
    found: dict[object, Feature] = {}
    queries: dict[str, tuple[Any, Any]] = {
        "buildings": (zone.bounds, {"building": True, "place": PLACES, **FACILITIES}),
        "possible shelters": (surroundings.bounds, SITES),
    }
    for what, query in queries.items():
        try:
            with asking_osmnx(timeout_s):
                table = with_retries(partial(osmnx.features_from_bbox, *query))
        except AskedToWait as error:
            left = " and ".join(list(queries)[list(queries).index(what) :])
            log.warning("The %s cannot be downloaded: %s.", left, error)
            break
        except DownloadError as error:
            log.warning("The %s cannot be downloaded: %s.", what, error)
        except ValueError:
            log.warning("OpenStreetMap gave no %s there.", what)
        else:
            for key, row in table.iterrows():
                own = {name: value for name, value in row.items() if isinstance(value, str)}
                found[key] = Feature(own, row.geometry)
    return list(found.values())
