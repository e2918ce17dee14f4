"""What `init` proposes for those with no car: care homes and the like, bus stops, and a fleet."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from evacplan.build.snapping import NOTABLE_M
from evacplan.model.streets import Streets
from evacplan.scenario.transit import STOP_PREFIX
from evacplan.support.arrays import Floats
from evacplan.support.limits import MAX_BUSES, MAX_COLLECTION_POINTS
from evacplan.support.wording import counted
from evacplan.workflows.init.exits import CLEAR_M, Destination
from evacplan.workflows.init.naming import bearing, distinct, printable
from evacplan.workflows.init.proposals import Proposer

_WALK_SHARE, _RIDE_SHARE, _WHEELCHAIR_SHARE = 0.02, 0.06, 0.03
_USUAL_PEOPLE = {"care home": 50, "hospital": 150, "school": 300}
_LYING = {"care home": (0.3, 0.1), "hospital": (0.2, 0.3), "school": (0, 0)}
"""The shares in a wheelchair, and on a stretcher. All these figures are guesses."""
_LIVED_IN = ("nursing_home", "assisted_living", "group_home", "hospice")
_TRIPS = 2
"""The fleet is to fetch everyone in about so many trips, and an ambulance to make twice that."""
_SEATS, _VAN_PLACES, _READY_S = 50, 4, 900


@dataclass(frozen=True)
class Site:
    """A named place, in the network's metres. A facility also has its people."""

    name: str
    xy: Floats
    kind: str = ""
    people: int = 0
    basis: str = ""

    @property
    def wheelchairs(self) -> int:
        return round(_LYING[self.kind][0] * self.people)

    @property
    def stretchers(self) -> int:
        return round(_LYING[self.kind][1] * self.people)


@dataclass(frozen=True)
class Carless:
    """All that is proposed."""

    facilities: list[Site]
    care: Site | None
    """Where their people go; None if nobody needs care."""
    stops: list[Site]
    depot: Site
    fleet: list[dict[str, object]]
    walk_share: float = _WALK_SHARE
    ride_share: float = _RIDE_SHARE
    wheelchair_share: float = _WHEELCHAIR_SHARE

    def summary(self, *, is_on: bool) -> str:
        kinds = [site.kind for site in self.facilities]
        found = ", ".join(counted(kinds.count(kind), kind) for kind in _USUAL_PEOPLE)
        if is_on:
            return (
                f"{self.walk_share + self.ride_share:.0%} are taken to have no car. The map shows "
                f"in the zone: {found}. Schools are switched off, and the fleet is a guess."
            )
        return (
            f"Everyone is given a car. The map shows in the zone: {found}. To plan for them, and "
            "for those with no car, add --everyone."
        )


def propose_carless(proposer: Proposer, population: int, ends: Sequence[Destination]) -> Carless:
    """`ends` are the proposed shelters or exits. One stands in where the map has nothing better."""
    zone, sites = proposer.zone, [*_sites(proposer)]
    away_m = [shapely.distance(zone, shapely.Point(site.xy)) for site in sites]
    inside = [site for site, gap_m in zip(sites, away_m, strict=True) if gap_m == 0]
    outside = [sites[k] for k in np.argsort(away_m, kind="stable") if away_m[k] >= CLEAR_M]
    facilities = _named_apart([site for site in inside if site.kind in _USUAL_PEOPLE], "")
    stops = _named_apart([site for site in inside if site.kind == "stop"], STOP_PREFIX)
    stand_in = ends[0].xy if ends else proposer.streets.xy[0]
    depot = next((site for site in outside if site.kind == "station"), Site("Depot", stand_in))
    in_care, care = [site for site in facilities if site.kind != "school"], None
    if in_care:
        care = Site("Place for patients", stand_in, basis="The map has no hospital near: move it.")
        for hospital in [site for site in outside if site.kind == "hospital"][:1]:
            basis = "Nobody has asked whether it has room."
            care = replace(hospital, name=f"{hospital.name}, for patients", basis=basis)
    spaced = stops[:: math.ceil(len(stops) / MAX_COLLECTION_POINTS) or 1]
    return Carless(facilities, care, spaced, depot, _fleet(_RIDE_SHARE * population, in_care))


def _sites(proposer: Proposer) -> Iterator[Site]:
    """Those beside a road. A building on the grounds of a site of its own kind is left out."""
    streets = Streets.of(proposer.snapper.graph)
    seen: list[tuple[str, object]] = []
    kinds = [(k, kind) for k, each in enumerate(proposer.features) if (kind := _kind(each.tags))]
    for number, kind in sorted(kinds, key=lambda pair: -proposer.shapes[pair[0]].area):
        tags, shape = proposer.features[number].tags, proposer.shapes[number]
        xy = shapely.get_coordinates(shape.point_on_surface())
        if not len(xy) or proposer.snapper.streets.nearest(xy)[0][0] > NOTABLE_M:
            continue
        if kind in _USUAL_PEOPLE:
            if any(own == kind and shapely.intersects_xy(area, *xy[0]) for own, area in seen):
                continue
            seen.append((kind, shape))
        name = printable(tags.get("name", ""))
        if kind == "stop" and not name:
            street = streets.nearest_name(xy[0])
            name = printable(streets.place_on(street, xy[0])) if street else ""
        name = name or f"{kind} {bearing(proposer.zone, xy[0])}".capitalize()
        stated = re.match(
            r"\d{1,4}\b", tags.get("capacity:beds") or tags.get("beds") or tags.get("capacity", "")
        )
        people = int(stated[0]) if stated else _USUAL_PEOPLE.get(kind, 0)
        basis = "its capacity on the map" if stated else f"a round figure for any {kind}"
        yield Site(name, xy[0], kind, people, basis)


def _kind(tags: dict[str, str]) -> str | None:
    amenity = tags.get("amenity", "")
    if amenity == "nursing_home" or tags.get("social_facility") in _LIVED_IN:
        return "care home"
    if "hospital" in (amenity, tags.get("healthcare")):
        return "hospital"
    if tags.get("highway") == "bus_stop":
        return "stop"
    return {"school": "school", "bus_station": "station"}.get(amenity)


def _named_apart(sites: list[Site], prefix: str) -> list[Site]:
    names = distinct([prefix + site.name for site in sites])
    return [replace(site, name=name) for site, name in zip(sites, names, strict=True)]


def _fleet(riders: float, in_care: list[Site]) -> list[dict[str, object]]:
    chairs, lying = (sum(getattr(x, key) for x in in_care) for key in ("wheelchairs", "stretchers"))
    seated = riders + sum(site.people for site in in_care) - chairs - lying
    types: list[tuple[str, float, dict[str, object]]] = [
        ("Bus", seated / _SEATS, {"seats": _SEATS, "wheelchair_places": 1}),
        ("Wheelchair van", chairs / _VAN_PLACES, {"seats": 2, "wheelchair_places": _VAN_PLACES}),
        ("Ambulance", lying / 2, {"seats": 0, "stretcher_places": 1}),
    ]
    return [
        {"name": name, "count": count, **places, "ready_s": _READY_S}
        for name, trips, places in types
        if (count := min(math.ceil(trips / _TRIPS), MAX_BUSES // len(types)))
    ]
