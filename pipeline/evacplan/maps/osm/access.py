"""Who may use a way or pass a node, from its tags."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from evacplan.maps.osm.elements import Tags
from evacplan.model.graph import RANKS, Caveat
from evacplan.scenario.schema import WIDTHS_M


class Access(IntEnum):
    """How freely a road may be used, from the most open to the least."""

    PUBLIC = 0
    LOCAL = 1
    """For those who live or shelter there: a service road or a private street."""
    LAST_RESORT = 2
    """Only for those who have no other way: a track, or a road of unknown direction."""
    CLOSED = 3


class Traveller(NamedTuple):
    """A kind of road user: the OSM access tags that apply to it, and its size."""

    keys: tuple[str, ...]
    """The access tags that apply, the most specific first."""
    height_m: float = 0
    width_m: float = 0
    length_m: float = 0
    weight_t: float = 0


CAR = Traveller(("motorcar", "motor_vehicle", "vehicle", "access"), 1.7, 1.8, 5, 1.8)
BUS = Traveller(("bus", "psv", "motor_vehicle", "vehicle", "access"), 3.4, 2.5, 12, 18)
WALKER = Traveller(("foot", "access"))

STREETS = (*RANKS, "unclassified", "residential", "living_street", "road")
MOTOR_ROADS = (*STREETS, "service", "track")
_PATHS = ("pedestrian", "path", "footway", "cycleway", "bridleway", "busway")
_VALUES = {
    **dict.fromkeys(["yes", "permissive", "designated", "official", "public"], Access.PUBLIC),
    **dict.fromkeys(["discouraged", "unknown", "use_sidepath"], Access.PUBLIC),
    **dict.fromkeys(["destination", "private", "customers", "delivery", "permit"], Access.LOCAL),
    **dict.fromkeys(["residents", "employees", "students", "restricted"], Access.LOCAL),
    **dict.fromkeys(["agricultural", "forestry", "unsuitable"], Access.LAST_RESORT),
    **dict.fromkeys(["no", "emergency", "military", "psv", "bus", "taxi"], Access.CLOSED),
}
_OPENINGS = (
    *("no", "cattle_grid", "toll_booth", "border_control", "entrance", "sally_port", "arch"),
    *("height_restrictor", "kerb", "checkpoint"),
)
_FIXED = ("bollard", "block", "cycle_barrier", "bus_trap", "sump_buster", "kissing_gate")
_WALLS = ("wall", "fence", "retaining_wall", "hedge", "city_wall", "ditch")
_IN_METRES = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048}
_IN_TONNES = {"": 1, "t": 1, "kg": 0.001, "st": 0.907, "lbs": 0.000454, "lb": 0.000454}
_ONE_WAY = ("yes", "true", "1")


def kind_of(tags: Tags) -> str:
    """A way's class of highway. A slip road has that of its main road."""
    return tags["highway"].removesuffix("_link")


def stated(tags: Tags, keys: Sequence[str], direction: str = "") -> Access | None:
    """The access that the most specific of these keys gives; None if none is tagged.

    A value that is not known counts as private.
    """
    for key in keys:
        if value := (direction and tags.get(f"{key}:{direction}")) or tags.get(key):
            return min(_VALUES.get(part.strip(), Access.LOCAL) for part in value.split(";"))
    return None


def unknown_access(tags: Tags, who: Traveller) -> list[str]:
    """The deciding access tag, as key=value, if its value is not known."""
    for key in filter(tags.get, who.keys):
        is_known = all(part.strip() in _VALUES for part in tags[key].split(";"))
        return [] if is_known else [f"{key}={tags[key]}"]
    return []


def car_access(tags: Tags) -> Access:
    """How freely cars may use a way."""
    kind = kind_of(tags)
    ways = (("forward", "backward"), ("forward",), ("backward",))[one_way(tags)]
    given = min(stated(tags, CAR.keys, way) or Access.PUBLIC for way in ways)
    if kind in _PATHS and stated(tags, CAR.keys[:-1]) is not None:
        return max(given, Access.LOCAL if kind == "pedestrian" else Access.LAST_RESORT)
    if (
        kind not in MOTOR_ROADS
        or "yes" in (tags.get("area"), tags.get("impassable"), tags.get("disused"))
        or tags.get("smoothness") in ("impassable", "very_horrible", "horrible")
        or (tags.get("service") == "emergency_access" and stated(tags, CAR.keys[:-1]) is None)
        or not fits(tags, CAR)
    ):
        return Access.CLOSED
    if kind == "track" or tags.get("oneway") == "reversible" or tags.get("4wd_only") == "yes":
        return max(given, Access.LAST_RESORT)
    return max(given, Access.LOCAL if kind == "service" else Access.PUBLIC)


def one_way(tags: Tags) -> int:
    """1 if cars drive only along the way, -1 if only against it, and 0 if both."""
    keys = [*(f"oneway:{key}" for key in CAR.keys[:-1]), "oneway"]
    if (value := next(filter(None, map(tags.get, keys)), None)) is not None:
        return 1 if value in _ONE_WAY else -1 if value in ("-1", "reverse") else 0
    is_ring = tags.get("junction") in ("roundabout", "circular")
    return int(is_ring or kind_of(tags) == "motorway")


def car_directions(tags: Tags) -> tuple[bool, bool]:
    """Whether cars drive along the way, and against it."""
    along, against = (stated(tags, CAR.keys, way) or 0 for way in ("forward", "backward"))
    sense = one_way(tags)
    return (sense > 0, sense < 0) if sense else (along <= against, against <= along)


def takes_buses(tags: Tags) -> bool:
    """Whether buses may use a way or node that cars may use."""
    is_barred = any(
        stated(tags, BUS.keys[:2], way) == Access.CLOSED for way in ("forward", "backward")
    )
    return not is_barred and tags.get("tourist_bus") != "no" and fits(tags, BUS)


def fits(tags: Tags, who: Traveller) -> bool:
    """Whether the vehicle keeps every stated limit of size and weight."""
    sizes = (
        ("maxheight", who.height_m, _IN_METRES),
        ("maxwidth", who.width_m, _IN_METRES),
        ("maxlength", who.length_m, _IN_METRES),
        ("maxweight", who.weight_t, _IN_TONNES),
        ("maxweightrating", who.weight_t, _IN_TONNES),
        ("maxaxleload", 0.6 * who.weight_t, _IN_TONNES),
    )
    for key, size, units in sizes:
        own = next(filter(None, (tags.get(f"{key}:{kind}") for kind in who.keys[:2])), None)
        others = (tags.get(f"{key}:{part}") for part in ("physical", "forward", "backward"))
        for text in filter(None, (own or tags.get(key), *others)):
            if text == "below_default" and who is BUS:
                return False
            if 0 < _measure(text, units) < size:
                return False
    if "highway" in tags and 0 < _measure(tags.get("width", ""), _IN_METRES) < who.width_m:
        return False
    is_low = tags.get("barrier") == "height_restrictor" and "maxheight" not in tags
    return not (is_low and who is BUS)


def _measure(text: str, units: dict[str, float]) -> float:
    """A tagged size or weight in metres or tonnes; 0 for "none", "default" and the like."""
    if feet := re.fullmatch(r"(\d+) ?(?:'|ft) ?(?:(\d+) ?(?:\"|''|in))?", text.strip()):
        return 0.3048 * int(feet[1]) + 0.0254 * int(feet[2] or 0)
    found = re.match(r"\s*(\d+(?:[.,]\d+)?) ?([a-z]*)", text.lower())
    return float(found[1].replace(",", ".")) * units.get(found[2], 1) if found else 0


def foot_access(tags: Tags) -> Access:
    """How freely walkers may use a way."""
    if kind_of(tags) not in WIDTHS_M or tags.get("indoor", "no") != "no":
        return Access.CLOSED
    is_fast = kind_of(tags) == "trunk" or tags.get("motorroad") == "yes"
    has_pavement = tags.get("sidewalk") in ("both", "left", "right", "yes")
    if is_fast and not has_pavement and "foot" not in tags:
        return Access.CLOSED
    return _on_foot(tags)


def _on_foot(tags: Tags) -> Access:
    """The access that the tags give walkers.

    A limit to residents' or farmers' traffic is meant for vehicles.
    """
    if tags.get("foot", tags.get("access")) in ("destination", "agricultural", "forestry"):
        return Access.PUBLIC
    return stated(tags, WALKER.keys) or Access.PUBLIC


def is_gate(tags: Tags) -> bool:
    """Whether a node is a barrier that someone with a key could open."""
    barrier = tags.get("barrier", "")
    opens = barrier.endswith("gate") or barrier in ("chain", "rope", "bar", "door")
    return (opens and barrier not in _FIXED) or tags.get("locked") == "yes"


def passage(tags: Tags, who: Traveller) -> Access:
    """How freely `who` may pass a node, such as a gate or a bollard."""
    barrier = tags.get("barrier")
    if who is WALKER and tags.get("highway") == "elevator":
        return Access.CLOSED
    if not fits(tags, who):
        return Access.CLOSED
    if barrier is None:
        return Access.PUBLIC
    own, is_locked = stated(tags, who.keys[:-1]), tags.get("locked") == "yes"
    if who is WALKER:
        is_shut = own is None and (is_locked or barrier in _WALLS)
        return Access.CLOSED if is_shut or (is_locked and own) else _on_foot(tags)
    if is_locked:
        return Access.CLOSED
    if barrier in _OPENINGS or (barrier.endswith("gate") and barrier not in _FIXED):
        return stated(tags, who.keys) or Access.PUBLIC
    return Access.CLOSED if own is None else own


def way_caveats(tags: Tags, who: Traveller) -> Caveat:
    """What a planner should know before sending anyone along the way."""
    by_car, kind = who is not WALKER, kind_of(tags)
    given = stated(tags, who.keys) if by_car else _on_foot(tags)
    rules = [tags.get(f"{key}:conditional", "") for key in who.keys]
    found = {
        Caveat.FORD: is_ford(tags),
        Caveat.PRIVATE: given in (Access.LOCAL, Access.LAST_RESORT),
        Caveat.PART_TIME: tags.get("seasonal", "no") != "no" or any(map(_closes_at_times, rules)),
        Caveat.SERVICE: by_car and kind == "service",
        Caveat.TRACK: by_car and (kind in ("track", *_PATHS) or tags.get("4wd_only") == "yes"),
        Caveat.REVERSIBLE: by_car
        and (tags.get("oneway") == "reversible" or "oneway:conditional" in tags),
    }
    return Caveat(sum(caveat for caveat, holds in found.items() if holds))


def node_caveats(tags: Tags, who: Traveller) -> Caveat:
    """The caveats of a node that `who` may pass: a gate, or a ford."""
    is_barrier = is_gate(tags) if who is WALKER else tags.get("barrier", "no") not in _OPENINGS
    return Caveat(Caveat.GATE * is_barrier | Caveat.FORD * is_ford(tags))


def is_ford(tags: Tags) -> bool:
    return tags.get("ford", "no") != "no" or tags.get("highway") == "ford"


def _closes_at_times(rule: str) -> bool:
    """Whether a conditional tag, such as "no @ (Nov-Apr)", shuts the way at times.

    A condition on weight or size is no matter of time.
    """
    parts = re.findall(r"(\w+)\s*@\s*(\([^)]*\)|[^;]*)", rule)
    return any(
        _VALUES.get(value, Access.LOCAL) > Access.PUBLIC and not re.search("[<>]", condition)
        for value, condition in parts
    )
