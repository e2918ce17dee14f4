"""A plan: where each evacuee goes, when and by which route, and the controls on the roads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.support.arrays import Bools, Floats, Ints, Ragged


@dataclass(frozen=True)
class Trips:
    """The orders for some of the evacuees: where to, when, and along which turns."""

    vehicle: Ints
    shelter: Ints
    depart_s: Floats
    routes: Ragged

    def __len__(self) -> int:
        return len(self.vehicle)

    def take(self, rows: Ints) -> "Trips":
        taken = self.routes.take(rows)
        return Trips(self.vehicle[rows], self.shelter[rows], self.depart_s[rows], taken)

    def with_orders(self, some: "Trips") -> "Trips":
        """Everyone's trips, with those of `some` in place of their own."""
        rows = np.arange(len(self))
        rows[some.vehicle] = len(self) + np.arange(len(some))
        return Trips.join([self, some]).take(rows)

    @classmethod
    def none(cls) -> Self:
        return cls(np.empty(0, int), np.empty(0, int), np.empty(0), Ragged.of([]))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            np.concatenate([part.vehicle for part in parts]),
            np.concatenate([part.shelter for part in parts]),
            np.concatenate([part.depart_s for part in parts]),
            Ragged.stack([part.routes for part in parts]),
        )


@dataclass(frozen=True)
class Unmanaged:
    """The drivers who are under no plan, and steer for themselves."""

    vehicles: Ints
    is_open: Bools
    """For each shelter, whether the plan has opened it."""


@dataclass(frozen=True)
class Call:
    """A bus halts: for these riders to board, or to set them down at their shelter."""

    position: int
    """In the bus's route."""
    riders: Ints
    shelter: int | None
    forecast_s: float


@dataclass(frozen=True)
class Tour:
    """All the trips of one bus, from the depot to its last shelter."""

    bus: int
    route: Ints
    calls: Sequence[Call]


@dataclass(frozen=True)
class Plan:
    """All that is ordered: each evacuee's trip, each bus's tour, and the controls."""

    trips: Trips
    """Trip `i` is that of evacuee `i`. Routes are on the graph of the case under the controls."""
    tours: Sequence[Tour] = ()
    """A rider's trip is the part of a tour from boarding to the shelter."""
    controls: tuple[Control, ...] = ()
    trunks: Ragged | None = None
    """For simple orders: the part of each route that its whole zone is told to take."""
    turned_away: Bools | bool = False
    """Who had left for a shelter that then lost their places."""


def background_trips(case: Case) -> Trips:
    """The traffic that is under no plan. It has no shelter."""
    others = case.background
    return Trips(
        np.arange(-len(others), 0), np.full(len(others), -1), others.depart_s, others.routes
    )


def with_background(case: Case, trips: Trips) -> Trips:
    """These trips, followed by those of the background traffic."""
    return Trips.join([trips, background_trips(case)]) if len(case.background) else trips


def rides_of(tour: Tour) -> Iterator[tuple[Call, Call]]:
    """Each call at which people board, with that at which they arrive."""
    on_board = []
    for call in tour.calls:
        if call.shelter is None:
            on_board.append(call)
        else:
            yield from ((boarding, call) for boarding in on_board)
            on_board = []


def opened_by(case: Case, trips: Trips) -> Bools:
    """The shelters that are open. If not all may be, those that the trips do not use stay shut."""
    return case.shelters.may_all_open | np.isin(np.arange(len(case.shelters)), trips.shelter)


def capacity_left(
    case: Case, trips: Trips, keeps_place: Bools, unmanaged: Unmanaged | None = None
) -> ShelterCapacity:
    """What the open shelters have left beside the bus riders and the trips that keep their place.

    Those who are `unmanaged` have none until they get there.
    """
    if unmanaged:
        keeps_place = keeps_place & ~np.isin(trips.vehicle, unmanaged.vehicles)
    shelters, rides = case.shelters, case.rides_bus(trips.vehicle)
    drives = keeps_place & ~rides
    room = shelters.capacity_beside(np.bincount(trips.shelter[rides], minlength=len(shelters)))
    room = room.less(trips.shelter[drives], case.demand.size[trips.vehicle[drives]])
    return room.only(unmanaged.is_open if unmanaged else opened_by(case, trips))
