"""OSM tags from the data on OSMnx's nodes and edges.

A simplified edge stands for several ways and lists the values of them all. Traffic has to pass
each, so the edge is given the worst.
"""

import ast
import math
import re

_NO_TAGS = {
    *("x", "y", "lon", "lat", "street_count", "elevation", "cluster", "osmid_original"),
    *("source", "target", "from", "to", "key", "u_original", "v_original", "merged_edges"),
    *("osmid", "geometry", "length", "reversed", "bearing", "grade", "grade_abs"),
    *("speed_kph", "travel_time"),
}
_BEST_FIRST = {
    "highway": [
        *("motorway", "trunk", "motorway_link", "trunk_link", "primary", "primary_link"),
        *("secondary", "secondary_link", "tertiary", "tertiary_link", "unclassified", "road"),
        *("residential", "living_street", "service", "track", "busway", "pedestrian", "cycleway"),
        *("path", "footway", "bridleway", "steps"),
    ],
    "access": [
        *("yes", "designated", "permissive", "unknown", "destination", "customers", "delivery"),
        *("permit", "private", "agricultural", "forestry", "emergency", "no"),
    ],
}
_ACCESS_KEYS = ("access", "vehicle", "motor_vehicle", "motorcar", "psv", "bus", "foot")
_MEASURES = ("lanes", "maxspeed", "width", "est_width", "maxwidth", "maxheight", "maxweight")
_UNITS = {"mph": 1.609, "knots": 1.852, "'": 0.3048, "ft": 0.3048, "lbs": 0.000454, "kg": 0.001}


def values_of(text: str) -> list[str]:
    """The distinct values of an attribute, which may be a Python list."""
    values = [text]
    if text.startswith("[") and text.endswith("]"):
        try:
            values = [
                str(value) for value in ast.literal_eval(re.sub(r"\bnan\b(?=[],])", "''", text))
            ]
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return values
    return sorted(set(values) - {"", "nan", "None"})


def node_tags(data: dict[str, str]) -> dict[str, str]:
    """The OSM tags of a graph's node. Several values are joined by semicolons."""
    return {key: ";".join(values) for key, values in _listed(data).items()}


def edge_tags(data: dict[str, str], *, is_two_way: bool, is_as_mapped: bool) -> dict[str, str]:
    """The OSM tags of a graph's edge, each with the worst of its values.

    `is_as_mapped` says that the edge is known to run in the direction of its OSM ways.
    """
    tags = {key: _worst(key, values) for key, values in _listed(data).items()}
    for key in [key for key in tags if {"forward", "backward"} & set(key.split(":"))]:
        # OSMnx turns a oneway=-1 road round without saying so, and leaves its tags as they were.
        if not (is_two_way and is_as_mapped):
            value = tags.pop(key)
            if key in ("maxspeed:forward", "maxspeed:backward"):
                tags["maxspeed"] = _worst("maxspeed", [tags.get("maxspeed", value), value])
    if not is_two_way and "False" in values_of(data.get("oneway", "")):
        # This is one direction of a two-way road, whose tag counts the lanes of both.
        lanes = tags.get("lanes", "")
        tags |= {"lanes": str(max(1, int(lanes) // 2))} if lanes.isdecimal() else {}
    return tags | {"oneway": "no" if is_two_way else "yes"}


def _listed(data: dict[str, str]) -> dict[str, list[str]]:
    listed = {key: values_of(text) for key, text in data.items() if key not in _NO_TAGS}
    return {key: values for key, values in listed.items() if values}


def _worst(key: str, values: list[str]) -> str:
    if key.partition(":")[0] in _MEASURES:
        return min(values, key=_amount).removesuffix(".0")
    if ranks := _BEST_FIRST.get("access" if key in _ACCESS_KEYS else key):
        return max(values, key=lambda value: ranks.index(value) if value in ranks else len(ranks))
    if key in ("name", "ref") or key.endswith("_name"):
        return ";".join(values)
    return min(values, key=lambda value: (value == "no", value != "roundabout"))


def _amount(value: str) -> float:
    found = re.match(r"\s*(\d+(?:\.\d+)?)\s*([a-z]+|')?", value)
    return float(found[1]) * _UNITS.get(found[2], 1) if found else math.inf
