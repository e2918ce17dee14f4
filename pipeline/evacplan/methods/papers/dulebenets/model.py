"""The planning problem of Dulebenets et al. (2019), equations 1 to 13, on arrays."""

from typing import NamedTuple

import numpy as np

from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.support.arrays import Bools, Floats, Ints, Ragged

NEVER = 2**30
"""A period after all others."""


class Households(NamedTuple):
    """The households to evacuate, one entry each. A household has one vehicle."""

    origin: Ints
    size: Ints
    slowness: Floats
    """Its travel time is this times the route's."""
    is_vulnerable: Bools
    first_period: Ints
    """The first period in which it can leave home."""
    last_period: Ints
    """The last period in which it can leave home."""
    grace: Ints
    """Routes that stay open until this period never close to it, as it has none better."""

    def take(self, rows: Ints) -> "Households":
        return Households(*(column[rows] for column in self))  # type: ignore[arg-type]


class Routes(NamedTuple):
    """The routes to choose from, one entry each, from an origin to a shelter."""

    origin: Ints
    shelter: Ints
    time_s: Floats
    last_period: Ints
    """The last period in which to set out and meet no closed road."""
    roads: Ragged
    """The roads whose capacity each uses. In the paper that is one road of its own."""
    lag: Ints
    """Aligned with `roads.values`: how many periods after setting out a vehicle gets there."""


class Instance(NamedTuple):
    """The households, their routes, and the capacities of the roads and shelters.

    Beds and parking are plain arrays, as compiled code cannot take a `ShelterCapacity`.
    """

    households: Households
    routes: Routes
    capacity: Floats
    """Road by period, in vehicles. The last column stands for all later periods too."""
    is_special: Bools
    """For each shelter, whether it takes vulnerable households."""
    beds: Floats
    parking: Floats

    def capacity_over(self, periods: int) -> Floats:
        """A copy of `capacity`, wide enough for all who set out in that many periods."""
        width = periods + int(self.routes.lag.max(initial=0))
        return self.capacity[:, np.minimum(np.arange(width), self.capacity.shape[1] - 1)].copy()

    def routes_by_origin(self) -> Ragged:
        origins = max(self.households.origin.max(), self.routes.origin.max()) + 1
        return Ragged.grouping(self.routes.origin, int(origins))

    def shelters_beside(self, route: Ints, size: Ints) -> ShelterCapacity:
        """What the shelters have left beside households of these sizes on these routes."""
        return ShelterCapacity(self.parking, self.beds).less(self.routes.shelter[route], size)


class Assignment(NamedTuple):
    """A solution: each household's route and departure period. The route is -1 if it has none."""

    route: Ints
    period: Ints

    @property
    def is_whole(self) -> bool:
        """Whether every household has a place."""
        return bool((self.route >= 0).all())

    def take(self, rows: Ints | Bools) -> "Assignment":
        return Assignment(self.route[rows], self.period[rows])


def travel_time_s(instance: Instance, assignment: Assignment) -> Floats:
    """Each household's time on its route, at its own pace."""
    return instance.households.slowness * instance.routes.time_s[assignment.route]


def total_travel_time_s(instance: Instance, assignment: Assignment) -> float:
    """The objective: the travel time of all people (equation 12)."""
    return float(instance.households.size @ travel_time_s(instance, assignment))


def road_cells(routes: Routes, route: Ints, period: Ints, width: int) -> Ragged:
    """For each pair of a route and a period, the cells of the capacity table that it uses."""
    used = routes.roads.take(route)
    lag = routes.lag[routes.roads.positions(route)]
    return Ragged(used.start, used.values.astype(np.int64) * width + period[used.owner] + lag)


def road_load(instance: Instance, assignment: Assignment, periods: int) -> Floats:
    """The vehicles on each road in each period, shaped as `capacity_over`."""
    shape = instance.capacity_over(periods).shape
    pairs, count = np.unique(
        np.array(assignment)[:, assignment.route >= 0], axis=1, return_counts=True
    )
    cells = road_cells(instance.routes, pairs[0], pairs[1], shape[1])
    load = np.bincount(cells.values, count[cells.owner], shape[0] * shape[1])
    return load.reshape(shape).astype(float)


def still_fits(instance: Instance, assignment: Assignment) -> bool:
    """Whether an assignment that was made for other capacities keeps to these."""
    periods = int(assignment.period.max()) + 1
    room = instance.shelters_beside(assignment.route, instance.households.size)
    fits_roads = (road_load(instance, assignment, periods) <= instance.capacity_over(periods)).all()
    return bool(fits_roads) and not room.is_overdrawn


def remaining(instance: Instance, assignment: Assignment, left: Bools, period: int) -> Instance:
    """The problem of those who have not `left`, from `period` on, in the capacity that remains."""
    gone = assignment.take(left)
    room = instance.shelters_beside(gone.route, instance.households.size[left])
    # One period more, so that the last column is free of their load.
    periods = max(int(gone.period.max(initial=0)) + 2, instance.capacity.shape[1])
    waiting = instance.households.take(np.flatnonzero(~left))
    first = np.maximum(waiting.first_period, period)
    last = np.maximum(waiting.last_period, first)
    capacity = instance.capacity_over(periods) - road_load(instance, gone, periods)
    return instance._replace(
        households=waiting._replace(first_period=first, last_period=last),
        capacity=np.maximum(capacity, 0),
        beds=np.maximum(room.people, 0),
        parking=np.maximum(room.vehicles, 0),
    )
