"""What the marshal is told, and the journeys that it hands back."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.routing.detours import RoadPlan

KERB_M = 5.0
"""How far before a barrier drivers pull over."""


class Wait(NamedTuple):
    """A vehicle pulls over on the edge at index `place` of its route, until the next one opens."""

    place: int
    lane: str
    position_m: float
    until_s: float


class Course(NamedTuple):
    """A vehicle's whole route, its shelter, and the index of the edge that it is on."""

    route: list[int]
    shelter: int
    place: int


class Diversion(NamedTuple):
    """A change of route under way. `route` is the whole trip."""

    time_s: float
    before: Course
    route: list[int]
    wait: Wait | None


@dataclass
class Journey:
    """One vehicle's trip, as closures and its driver change it."""

    name: str
    route: list[int]
    depart_s: float
    start_m: float = 0.0
    firsts: tuple[int, ...] = ()
    """The edges on which it could set out."""
    shelter: int = -1
    size: int = 1
    may_use: tuple[int, ...] = ()
    calls: tuple[int, ...] = ()
    """For a bus, the index in its route of each halt."""
    waits: list[Wait] = field(default_factory=list)
    stopped_s: float = math.nan
    """When it was cut off. Its route then ends before the closure."""
    stays_home: bool = False
    diversions: list[Diversion] = field(default_factory=list)
    starts_anew: bool = False
    """Whether it changed in a way that SUMO must know from the start, such as its departure."""
    aversion: dict[int, float] = field(default_factory=dict)
    """Only for one under no plan: the factor by which it stretches the time to each shelter."""
    navigates: bool = False
    has_place: bool = True
    """Whether its shelter counts on it."""
    is_turned_away: bool = False
    """Whether it found its shelter full, and had no way to another with room."""


@dataclass(frozen=True)
class Briefing:
    """All that the marshal is told: the roads, the shelters, and the journeys to watch."""

    roads: RoadPlan
    room: ShelterCapacity
    """What each shelter has left, beside all who are bound for it."""
    cars: list[Journey]
    buses: list[Journey]
    is_meso: bool
    may_restart: bool
    """Whether a journey may start anew."""
