"""The lanes of a way in each direction: how many, which are not for cars, and where they turn."""

from typing import NamedTuple

from evacplan.maps.osm.access import CAR, Access, one_way, stated
from evacplan.maps.osm.elements import Tags

SINGLE_TRACK_KMH = 40
"""The most on a road where oncoming cars cannot pass each other."""
_MOST_LANES = 12
_ONCOMING = {"forward": "backward", "backward": "forward"}


class Lanes(NamedTuple):
    """The lanes of one direction, from left to right as the driver sees them."""

    for_cars: tuple[bool, ...]
    is_guessed: bool = False
    turns: str = ""
    changes: str = ""
    """OSM's `turn:lanes` and `change:lanes`, if they list just these lanes."""


def is_single_track(tags: Tags) -> bool:
    """Whether both directions share one lane."""
    is_narrow = tags.get("lanes") in ("1", "1.5") or tags.get("oneway") == "alternating"
    return is_narrow and not one_way(tags)


def unknown_lanes(tags: Tags) -> list[str]:
    """The lane counts that cannot be read, as key=value."""
    keys = ("lanes", "lanes:forward", "lanes:backward")
    return [f"{k}={tags[k]}" for k in keys if tags.get(k, "0") != "0" and not _count(tags, k)]


def lanes_of(tags: Tags, direction: str, *, keeps_left: bool) -> Lanes:
    """A way's lanes in one direction, "forward" or "backward": as tagged, or else guessed."""
    is_one_way = bool(one_way(tags))

    def listed(key: str) -> list[str]:
        text = tags.get(f"{key}:lanes:{direction}") or is_one_way * tags.get(f"{key}:lanes", "")
        return text.split("|") if text else []

    count, is_guessed = _stated_count(tags, direction, keeps_left), False
    if not count and not (count := len(listed("turn"))):
        kind = tags["highway"]
        is_dual = kind == "motorway" or (kind == "trunk" and is_one_way and "junction" not in tags)
        return Lanes((True,) * (1 + is_dual), is_guessed=True)
    if not is_one_way and f"lanes:{direction}" not in tags:
        shared = _count(tags, "lanes") - _count(tags, "lanes:both_ways")
        is_guessed = shared > 1 and shared % 2 == 1 and f"lanes:{_ONCOMING[direction]}" not in tags

    for_cars = _open_to_cars({key: listed(key) for key in (*CAR.keys, "bus", "psv")}, count)
    if all(for_cars):
        reserved = min(_bus_lanes(tags, direction, keeps_left), count - 1)
        from_kerb = [False] * reserved + [True] * (count - reserved)
        for_cars = from_kerb if keeps_left else from_kerb[::-1]
    turns, changes = ("|".join(x) * (len(x) == count) for x in map(listed, ("turn", "change")))
    return Lanes(tuple(for_cars), is_guessed, turns, changes)


def _count(tags: Tags, key: str) -> int:
    """The number in a tag: the least of several, as in "2;3", and 0 if none is stated."""
    parts = [part.strip().partition(".")[0] for part in tags.get(key, "").split(";")]
    count = min(int(part) if part.isdecimal() and len(part) < 3 else 0 for part in parts)
    return count if count <= _MOST_LANES else 0


def _stated_count(tags: Tags, direction: str, keeps_left: bool) -> int:
    """The number of lanes that the tags give one direction; 0 if they give none.

    A lane in the centre is for turning, and so is the odd one out, for all that we know.
    """
    if own := _count(tags, f"lanes:{direction}"):
        return own
    if not (total := _count(tags, "lanes")):
        return 0
    oncoming = _count(tags, f"lanes:{_ONCOMING[direction]}")
    total -= _count(tags, "lanes:both_ways") or "turn:lanes:both_ways" in tags
    if one_way(tags):
        has_counterflow = "opposite_lane" in (
            tags.get(f"busway{k}") for k in ("", ":left", ":right")
        )
        against = _bus_lanes(tags, _ONCOMING[direction], keeps_left, stated_only=True)
        return max(total - (oncoming or against or has_counterflow), 1)
    if oncoming:
        return max(total - oncoming, 1)
    ours, theirs = (_bus_lanes(tags, way, keeps_left) for way in (direction, _ONCOMING[direction]))
    return max((total - ours - theirs) // 2, 1) + ours


def _bus_lanes(tags: Tags, direction: str, keeps_left: bool, *, stated_only: bool = False) -> int:
    own = max(_count(tags, f"lanes:{kind}:{direction}") for kind in ("bus", "psv"))
    if own or stated_only:
        return own
    both = max(_count(tags, f"lanes:{kind}") for kind in ("bus", "psv"))
    kerb = "right" if (direction == "forward") != keeps_left else "left"
    sides = ("left", "right") if one_way(tags) else (kerb,)
    is_marked = "lane" in (
        tags.get(k) for k in ("busway", "busway:both", *(f"busway:{side}" for side in sides))
    )
    return (both if one_way(tags) else (both + 1) // 2) or int(is_marked)


def _open_to_cars(lists: dict[str, list[str]], count: int) -> list[bool]:
    """Which lanes cars may use, by tags with a value for each, such as `vehicle:lanes`."""
    whole = {key: values for key, values in lists.items() if len(values) == count}
    for_cars = []
    for lane in range(count):
        tags = {key: values[lane] for key, values in whole.items()}
        access = stated(tags, CAR.keys)
        is_reserved = "designated" in (tags.get("bus"), tags.get("psv"))
        for_cars.append(not is_reserved if access is None else access == Access.PUBLIC)
    return for_cars if any(for_cars) else [True] * count
