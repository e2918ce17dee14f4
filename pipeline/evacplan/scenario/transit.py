"""The scenario's tables for those who must be fetched, and for the fleet that fetches them."""

from enum import IntEnum
from typing import Literal, Self

from pydantic import Field, model_validator

from evacplan.scenario.tables import Name, Place, Seconds, Start, Table
from evacplan.support.limits import MAX_BUSES, MAX_VEHICLES

LOADING_S = {"care home": 60.0, "hospital": 120.0, "school": 0.0}
"""For each person, where a facility states none. These are guesses."""

STOP_PREFIX = "Stop: "
"""Begins the name of a collection point that evacplan proposes or chooses."""


class Berth(IntEnum):
    """The kind of place that a rider takes in a vehicle."""

    SEAT = 0
    WHEELCHAIR = 1
    STRETCHER = 2


class Care(IntEnum):
    """What someone needs of a shelter."""

    NONE = 0
    SPECIAL = 1
    MEDICAL = 2


class CollectionPoint(Start):
    """`[[collection_points]]`: a stop at which people with no car wait for a bus."""

    people: int = Field(default=0, ge=0, le=MAX_VEHICLES)
    """Those who come by themselves, beside the origins' riders who walk here."""
    wheelchairs: int = Field(default=0, ge=0)
    candidate: bool = False
    """Whether it is used only if the riders around it need it."""

    @property
    def each_s(self) -> float:
        """Its people stand ready at the kerb."""
        return 0

    @property
    def berths(self) -> tuple[int, int, int]:
        """Its people, by `Berth`."""
        return self.people - self.wheelchairs, self.wheelchairs, 0

    @model_validator(mode="after")
    def _is_a_stop(self) -> Self:
        if self.is_area:
            raise ValueError("a collection point is a bus stop, so give just its lon and lat")
        if self.wheelchairs > self.people:
            raise ValueError("wheelchairs count among the people, so they cannot be more")
        if self.candidate and self.people:
            raise ValueError("a candidate may go unused, so it cannot have people of its own")
        return self


class Facility(Start):
    """`[[facilities]]`: a care home, hospital or school, whose people are fetched at the door."""

    kind: Literal["care home", "hospital", "school"]
    people: int = Field(ge=0, le=MAX_VEHICLES)
    wheelchairs: int = Field(default=0, ge=0)
    stretchers: int = Field(default=0, ge=0)
    loading_s: float | None = Field(default=None, ge=0, le=3600)

    @property
    def care(self) -> Care:
        return {"care home": Care.SPECIAL, "hospital": Care.MEDICAL}.get(self.kind, Care.NONE)

    @property
    def each_s(self) -> float:
        """The time to bring one person to the vehicle, on top of boarding."""
        return LOADING_S[self.kind] if self.loading_s is None else self.loading_s

    @property
    def berths(self) -> tuple[int, int, int]:
        """Its people, by `Berth`."""
        return self.people - self.wheelchairs - self.stretchers, self.wheelchairs, self.stretchers

    @model_validator(mode="after")
    def _is_a_door(self) -> Self:
        if self.is_area:
            raise ValueError("a facility is fetched at its door, so give just its lon and lat")
        if self.wheelchairs + self.stretchers > self.people:
            raise ValueError(
                "wheelchairs and stretchers count among the people, so they cannot be more"
            )
        return self


Pickup = CollectionPoint | Facility


class Depot(Place):
    """`[depot]`, or one of `[[depots]]`: where buses start."""

    name: Name = "Depot"


class Bus(Table):
    """`[[buses]]`: one type of bus, van or ambulance, and how many there are of it."""

    name: Name = "Bus"
    count: int = Field(default=1, ge=0, le=MAX_BUSES)
    seats: int = Field(ge=0, le=500)
    wheelchair_places: int = Field(default=0, ge=0, le=100)
    stretcher_places: int = Field(default=0, ge=0, le=100)
    depot: Name | None = None
    """By default the first."""
    ready_s: Seconds = 0
    boarding_s: float = Field(default=3, ge=0.1, le=600)
    wheelchair_boarding_s: float = Field(default=60, ge=0.1, le=1800)
    stretcher_boarding_s: float = Field(default=300, ge=0.1, le=3600)

    @property
    def places(self) -> tuple[int, int, int]:
        """By `Berth`."""
        return self.seats, self.wheelchair_places, self.stretcher_places

    @property
    def boardings_s(self) -> tuple[float, float, float]:
        """By `Berth`."""
        return self.boarding_s, self.wheelchair_boarding_s, self.stretcher_boarding_s

    @model_validator(mode="after")
    def _carries_someone(self) -> Self:
        if not any(self.places):
            raise ValueError("a bus needs seats or wheelchair_places above 0, or stretcher_places")
        return self
