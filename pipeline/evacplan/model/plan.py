"""A plan: where each evacuee goes, when and by which route, and the controls on the roads."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from evacplan.model.case import Case
from evacplan.scenario.schema import Shelter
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
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            np.concatenate([part.vehicle for part in parts]),
            np.concatenate([part.shelter for part in parts]),
            np.concatenate([part.depart_s for part in parts]),
            Ragged.stack([part.routes for part in parts]),
        )


@dataclass(frozen=True)
class Forecasts:
    """What a method's own model says of its plan. None of it is a result."""

    figures: Mapping[str, object]
    columns: Mapping[str, Ints | Floats]
    """For trips.csv."""
    tables: Mapping[str, Mapping[str, object]]
    """Further CSV files, by name and column."""
    assumptions: Sequence[str]


@dataclass(frozen=True)
class Contraflow:
    case: Case
    """On the network that the plan is for."""
    unchanged: tuple[Case, Trips] | None
    """If lanes are reversed, the best plan on the roads as they were."""
    figures: Mapping[str, object]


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
class Front:
    """Plans of which none beats another in time, risk and shelters. One is chosen."""

    table: Mapping[str, Sequence[object]]
    plans: "Sequence[Plan]"
    chosen: int
    figures: Mapping[str, object]


@dataclass(frozen=True)
class Plan:
    """Trip `i` is that of evacuee `i`. The iterations tell how the method got there."""

    trips: Trips
    iterations: Sequence[Mapping[str, object]] = ()
    trunks: Ragged | None = None
    """For simple orders: the part of each route that its whole zone is told to take."""
    forecasts: Forecasts | None = None
    turned_away: Bools | bool = False
    """Who had left for a shelter that then lost their places."""
    resized: list[Shelter] | None = None
    """The scenario's shelters at the sizes that the plan needs, if it proposes any."""
    contraflow: Contraflow | None = None
    tours: Sequence[Tour] = ()
    """A rider's trip is the part of a tour from boarding to the shelter."""
    front: Front | None = None


def background_trips(case: Case) -> Trips:
    """The traffic that is under no plan. It has no shelter."""
    others = case.background
    return Trips(
        np.arange(-len(others), 0), np.full(len(others), -1), others.depart_s, others.routes
    )


def with_background(case: Case, trips: Trips) -> Trips:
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
