"""Finding a place by its name, through Nominatim.

OSMnx's geocoder takes the first result that has an outline, which may be a bakery far away.
"""

import json
import math
import os
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import urlencode

from evacplan.errors import InputError
from evacplan.maps.download import DownloadError, download
from evacplan.support.disk import scratch_folder
from evacplan.support.wording import listed

M_PER_DEGREE = 111_195
_MARGIN_M = 1000
"""For the roads that lead out of the place."""
_POINT_MARGIN_M = 3000
_NO_SETTLEMENTS = ("house", "houses", "farm", "plot", "square", "isolated_dwelling")
_REMEDY = "add the region and country to the name, or give network.bbox."


@dataclass(frozen=True)
class Place:
    """The place that the geocoder matched to a name."""

    name: str
    box: list[float]
    """West, south, east and north, with a margin."""
    doubt: str
    """Why the user should check the match; empty if there is no reason."""


@dataclass(frozen=True)
class _Result:
    """One of the geocoder's answers."""

    name: str
    kind: str
    is_settlement: bool
    """A town, or a part or a group of towns."""
    has_outline: bool
    importance: float
    box: list[float]

    @classmethod
    def of(cls, found: dict[str, Any]) -> Self:
        group, kind = found.get("class") or found.get("category"), found.get("type")
        south, north, west, east = map(float, found["boundingbox"])
        return cls(
            " ".join(str(found["display_name"]).split()),
            f"{group}={kind}" if group else "of unknown kind",
            (group == "place" and kind not in _NO_SETTLEMENTS)
            or (group == "boundary" and kind in ("administrative", "census", "place")),
            found.get("geojson", {}).get("type") in ("Polygon", "MultiPolygon"),
            float(found.get("importance") or 0),
            [west, south, east, north],
        )


def find_place(name: str, timeout_s: float) -> Place:
    """The best-known settlement of that name or, if there is none, anything with an outline."""
    results = _search(name, timeout_s)
    results.sort(key=lambda r: (not r.is_settlement, -r.importance, not r.has_outline))
    usable = [result for result in results if result.is_settlement or result.has_outline]
    if not usable:
        only = f", only {results[0].name} ({results[0].kind})" if results else ""
        raise InputError(f'network.place: no boundary was found for "{name}"{only}; {_REMEDY}')
    # A town is often listed twice, as a point and as a boundary.
    twins = [r for r in usable if r.name == usable[0].name and r.is_settlement and r.has_outline]
    best = (twins or usable)[0]
    doubts = []
    if not best.is_settlement:
        doubts.append(f"That is no town or district ({best.kind}).")
    if not best.has_outline:
        doubts.append("It has no boundary, so the map is a box around its centre.")
    if others := [r.name for r in usable if r.is_settlement and r.name != best.name]:
        quoted = (f'"{other}"' for other in dict.fromkeys(others))
        doubts.append(f"The name also fits {listed(quoted, 3)}.")
    doubt = " ".join([*doubts, f"To choose another, {_REMEDY}"]) if doubts else ""
    margin_m = _MARGIN_M if best.has_outline else _POINT_MARGIN_M
    return Place(best.name, _widened(best.box, margin_m), doubt)


def _search(name: str, timeout_s: float) -> list[_Result]:
    import osmnx

    server = os.environ.get("EVACPLAN_NOMINATIM_URL") or osmnx.settings.nominatim_url
    query = {"q": name, "format": "json", "limit": 40, "polygon_geojson": 1}
    query |= {"polygon_threshold": 0.001}
    query |= {"key": key} if (key := osmnx.settings.nominatim_key) else {}
    with scratch_folder() as scratch:
        download(f"{server.rstrip('/')}/search?{urlencode(query)}", scratch / "found", timeout_s)
        try:
            return [_Result.of(found) for found in json.loads((scratch / "found").read_bytes())]
        except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
            raise DownloadError("the geocoder's answer is no list of places") from error


def _widened(box: list[float], margin_m: float) -> list[float]:
    west, south, east, north = box
    up = margin_m / M_PER_DEGREE
    across = up / math.cos(math.radians((south + north) / 2))
    return [max(west - across, -180), south - up, min(east + across, 180), north + up]
