"""Buildings, possible shelters and place names: from a map file, or through OSMnx."""

import json
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import shapely

from evacplan.network.download import DownloadError, with_retries
from evacplan.network.overpass import asking_osmnx
from evacplan.progress import log

SITES = {
    "amenity": ["school"],
    "building": ["sports_hall"],
    "leisure": ["sports_hall", "sports_centre", "stadium"],
    "emergency": ["assembly_point"],
}
PLACES = ["suburb", "quarter", "neighbourhood", "village", "hamlet"]
_KEYS = (*SITES, "place")


@dataclass(frozen=True)
class Feature:
    tags: dict[str, str]
    shape: Any
    """A point or an area, in degrees."""


def read_features(path: Path) -> list[Feature]:
    """`path` is plain OSM XML that has been checked."""
    import osmium

    wanted = osmium.filter.KeyFilter(*_KEYS)
    found, shapes = [], osmium.geom.GeoJSONFactory()
    try:
        for item in osmium.FileProcessor(str(path)).with_areas(wanted).with_filter(wanted):
            if item.is_node() and item.location.valid():
                found.append(Feature(dict(item.tags), shapely.Point(item.lon, item.lat)))
            elif item.is_area() and item.num_rings()[0]:
                area = shapely.geometry.shape(json.loads(shapes.create_multipolygon(item)))
                found.append(Feature(dict(item.tags), area))
    except RuntimeError as error:
        log.warning("The map's buildings cannot be read (%s). `osmium sort` may mend that.", error)
        return []
    return found


def download_features(zone: Any, surroundings: Any, timeout_s: float) -> list[Feature]:
    """The buildings and names in the zone, and the sites around it. Both are areas in degrees."""
    import osmnx

    log.info("Downloading buildings and possible shelters")
    found: dict[object, Feature] = {}
    queries: dict[str, tuple[Any, Any]] = {
        "buildings": (zone.bounds, {"building": True, "place": PLACES}),
        "possible shelters": (surroundings.bounds, SITES),
    }
    for what, query in queries.items():
        try:
            with asking_osmnx(timeout_s):
                table = with_retries(partial(osmnx.features_from_bbox, *query))
        except DownloadError as error:
            log.warning("The %s cannot be downloaded: %s.", what, error)
        except ValueError:
            log.warning("OpenStreetMap gave no %s there.", what)
        else:
            for key, row in table.iterrows():
                own = {name: value for name, value in row.items() if isinstance(value, str)}
                found[key] = Feature(own, row.geometry)
    return list(found.values())
