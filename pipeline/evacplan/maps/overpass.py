"""Downloading the map for a place name or a bounding box.

The roads come from Overpass as raw XML, because OSMnx's graphs lose turn bans, barriers, lanes by
direction and the direction of roundabouts.
"""

import json
import math
import os
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from evacplan.errors import EvacplanError, InputError
from evacplan.maps.download import USER_AGENT, DownloadError, download, raise_for_status
from evacplan.maps.geocoder import M_PER_DEGREE, Place, find_place
from evacplan.maps.map_file import unpack_xml
from evacplan.scenario.schema import NetworkSpec
from evacplan.support.cache import cache_folder, cache_key, lacking
from evacplan.support.disk import writing
from evacplan.support.progress import log

_MAX_AREA_KM2 = 10_000
_ROADS = '(way["highway"]({box});way["route"~"^(ferry|shuttle_train)$"]({box});)->.roads;'
_WANTED = _ROADS + (
    '(.roads;way["landuse"="residential"]({box});)->.ways;'
    '(.ways;node(w.ways);node["place"]({box});relation(bw.roads)["type"~"^restriction"];);'
    "out body;"
)
"""Every road, path and ferry, their nodes with tags, all turn bans, and where people live.

Buildings also show where people live, but would make the download several times as large.
"""
_WITH_BUILDINGS = _ROADS + (
    '(.roads;way["landuse"="residential"]({box});wr["building"]({box});'
    'wr["natural"~"^(water|coastline)$"]({box});way["waterway"]({box});'
    'nwr["amenity"~"^(school|hospital|nursing_home|social_facility|bus_station)$"]({box});'
    'nwr["leisure"~"^(sports_hall|sports_centre|stadium)$"]({box});'
    'nwr["emergency"="assembly_point"]({box});nwr["healthcare"="hospital"]({box});'
    'node["highway"="bus_stop"]({box});node["place"]({box});)->.own;'
    '(.own;.own >;relation(bw.roads)["type"~"^restriction"];);'
    "out body;"
)
"""The same, with all that is drawn on a map, and all that `init` makes its proposals from."""


def fetch_area(spec: NetworkSpec) -> Path:
    """The roads of `spec.place` or `spec.bbox` as an OSM file, downloaded once."""
    path = _area_file(spec.place, spec.bbox)
    with lacking(path) as is_lacking:
        if is_lacking:
            with writing(path) as partial:
                if found := _fetch(spec, _WANTED, partial):
                    with writing(path.with_suffix(".json")) as note:
                        note.write_text(json.dumps(asdict(found)), encoding="utf-8")
    if spec.place and (place := matched_place(spec.place)):
        report = log.warning if place.doubt else log.info
        report("%s", f'"{spec.place}" is taken to be {place.name}. {place.doubt}'.strip())
    return path


def fetch_extract(name: str, target: Path) -> Place:
    """Save a place's map with its buildings and water. Returns what the name was matched to."""
    with writing(target) as partial:
        place = _fetch(NetworkSpec(place=name), _WITH_BUILDINGS, partial)
    assert place
    return place


def matched_place(name: str) -> Place | None:
    """The place that a name was matched to when its map was downloaded."""
    path = _area_file(name, None).with_suffix(".json")
    return Place(**json.loads(path.read_bytes())) if path.is_file() else None


def _area_file(place: str | None, bbox: list[float] | None) -> Path:
    return cache_folder("maps") / f"area-{cache_key(place, bbox, _WANTED)}.osm"


def _fetch(spec: NetworkSpec, wanted: str, target: Path) -> Place | None:
    import osmnx

    place = None
    key = "network.place" if spec.place else "network.bbox"
    server = os.environ.get("EVACPLAN_OVERPASS_URL") or osmnx.settings.overpass_url
    try:
        if spec.bbox:
            box, name = spec.bbox, str(spec.bbox)
        else:
            place = find_place(str(spec.place), spec.timeout_s)
            box, name, key = place.box, place.name, f"{key} ({place.name})"
        log.info("Downloading the roads of %s", name)
        _check_size(box, key)
        query = {"data": _query(box, spec.timeout_s, wanted)}
        download(f"{server.rstrip('/')}/interpreter", target, spec.timeout_s, query)
        _check_answer(target, key)
    except DownloadError as error:
        raise EvacplanError(
            f"{key}: cannot download the map: {error}. Try again later, or save an extract from "
            "https://download.geofabrik.de and name it in network.osm."
        ) from error
    return place


@contextmanager
def asking_osmnx(timeout_s: float) -> Iterator[None]:
    """Give OSMnx our servers and limits, and afterwards leave it as it was."""
    import osmnx

    usual, resolve = osmnx.settings, socket.getaddrinfo
    settings: dict[str, Any] = {
        "overpass_url": os.environ.get("EVACPLAN_OVERPASS_URL") or usual.overpass_url,
        "overpass_rate_limit": False,
        "requests_timeout": timeout_s,
        # OSMnx would retry a busy server for ever; the hook raises before it sees the status.
        "requests_kwargs": usual.requests_kwargs | {"hooks": {"response": raise_for_status}},
        "http_user_agent": USER_AGENT,
        "doh_url_template": None,
        "use_cache": False,
    }
    before = {name: getattr(osmnx.settings, name) for name in settings}
    vars(osmnx.settings).update(settings)
    try:
        yield
    finally:
        vars(osmnx.settings).update(before)
        # OSMnx pins Overpass to one address by replacing this for the whole process.
        socket.getaddrinfo = resolve


def _check_size(box: list[float], key: str) -> None:
    west, south, east, north = box
    degrees = (east - west) * math.cos(math.radians((south + north) / 2)) * (north - south)
    if (area_km2 := degrees * (M_PER_DEGREE / 1000) ** 2) > _MAX_AREA_KM2:
        raise InputError(
            f"{key} covers {area_km2:,.0f} km², and at most {_MAX_AREA_KM2:,} km² are downloaded. "
            "Choose a smaller area, or name an extract in network.osm."
        )


def _query(box: list[float], timeout_s: float, wanted: str) -> str:
    west, south, east, north = box
    wanted = wanted.format(box=f"{south:.6f},{west:.6f},{north:.6f},{east:.6f}")
    return f"[out:xml][timeout:{math.ceil(timeout_s)}];{wanted}"


def _check_answer(path: Path, key: str) -> None:
    # Overpass reports a time-out with status 200, as a remark after part of the data.
    data = path.read_bytes()
    if remark := re.search(rb"<remark>\s*(.*?)\s*</remark>", data, re.DOTALL):
        raise DownloadError(f"Overpass said: {remark[1].decode(errors='replace').rstrip('.')}")
    try:
        unpack_xml(path, "osm", Path(os.devnull))
    except InputError as error:
        raise DownloadError("the answer is not a whole OSM file") from error
    if not re.search(rb"k=.highway", data):
        raise InputError(f"{key}: OpenStreetMap has no roads there. Longitude comes first.")
