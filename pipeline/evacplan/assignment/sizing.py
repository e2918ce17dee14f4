"""Shelters sized for those who need them (Flötteröd and Lämmel 2010, Algorithms 5 and 6)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from evacplan.arrays import Bools, Floats, Ints
from evacplan.assignment.delays import Delays
from evacplan.assignment.offers import Offers
from evacplan.assignment.router import exit_times
from evacplan.assignment.slack import Slack
from evacplan.errors import InputError
from evacplan.network.case import Case
from evacplan.scenario.resolve import occupancy
from evacplan.scenario.schema import Shelter
from evacplan.simulation.danger import margins
from evacplan.simulation.outputs import Trace
from evacplan.simulation.queues import Forecast


def is_exit(case: Case) -> Bools:
    return np.isinf(case.room.vehicles) & np.isinf(case.room.people)


def is_site(case: Case) -> Bools:
    """The shelters that have a size, and may be used."""
    return ~is_exit(case) & ~case.is_unsafe


def places(case: Case) -> Floats:
    """The people that each site takes as the scenario gives it; 0 for any other shelter."""
    each = case.scenario.demand.people_per_vehicle * case.evacuees.size.mean()
    stated = np.array([s.capacity_people for s in case.scenario.shelters], float)
    return np.where(is_site(case), np.fmin(stated, np.ceil(each * case.room.vehicles)), 0)


def with_room_to_grow(case: Case) -> Case:
    """With sites that are large enough for everyone."""
    most = {"capacity_people": 10**9, "capacity_vehicles": None}
    shelters = [
        shelter.model_copy(update=most) if grows else shelter
        for shelter, grows in zip(case.scenario.shelters, is_site(case), strict=True)
    ]
    return replace(case, scenario=case.scenario.model_copy(update={"shelters": shelters}))


def require_sizable(case: Case) -> None:
    scenario = case.scenario
    wants = {
        "a deadline_s or a [[hazard]]": scenario.deadline_s or scenario.hazard,
        "an exit, or on foot a [zone] to leave": is_exit(case).any(),
        "a shelter with a capacity to start from, which may be 0": is_site(case).any(),
    }
    if missing := [what for what, given in wants.items() if not given]:
        raise InputError(
            f"{scenario.path}: size_shelters makes room for those who cannot reach an exit in "
            f"time, so the scenario needs {'; and '.join(missing)}."
        )
    if case.max_open < len(case.shelters):
        raise InputError(
            f"{scenario.path}: size_shelters chooses the sites itself. Remove "
            "allocation.max_open_shelters, and give the method's max_sites in its place."
        )
    if scenario.orders.simple:
        raise InputError(
            f"{scenario.path}: simple orders would not fit the proposed sizes. Size the shelters "
            "first, then plan with the sizes that you choose."
        )


@dataclass(frozen=True)
class Need:
    """Who must have a shelter, in the traffic of one iteration."""

    offers: Offers
    traffic: Forecast
    entry_headway_s: Floats
    delays: Delays
    reserve: float
    """Each journey is judged as if it took this share longer."""

    @cached_property
    def is_guest(self) -> Bools:
        return np.asarray(is_site(self.offers.case)[self.offers.trips.shelter])

    @cached_property
    def spare_s(self) -> Floats:
        """On the journey that each one makes now."""
        return self._spare_s(self.traffic.trace.evacuees)

    @property
    def can_wait_s(self) -> Floats:
        return self.spare_s / (1 + self.reserve)

    @cached_property
    def is_admissible(self) -> Bools:
        """Late for an exit, and nearer to a site; or late for one site, but not for another."""
        offers = self.offers
        site_s = offers.cost_s.min(axis=1, where=is_site(offers.case), initial=np.inf)
        own_s = offers.cost_s[offers.trips.vehicle, offers.trips.shelter]
        short_s = np.where(self.is_guest, self.can_wait_s, 0)
        return np.asarray((self.spare_s < 0) & (site_s < own_s + short_s))

    @cached_property
    def is_needy(self) -> Bools:
        """Too late on the way to an exit. A guest is judged on the one that it would be sent along.

        A guest is needy too if it would make someone late who queued behind it.
        """
        offers, case, is_needy = self.offers, self.offers.case, self.spare_s < 0
        cost_s = np.where(is_exit(case), offers.cost_s, np.inf)
        can_leave = np.isfinite(cost_s).any(axis=1)
        is_needy[~can_leave] = True
        if len(guests := np.flatnonzero(self.is_guest & can_leave)):
            trips = offers.for_some(guests, cost_s[guests].argmin(axis=1))
            enter_s, exit_s = exit_times(case, self.delays, trips)
            leaving = Trace(trips, enter_s, exit_s, exit_s.max())
            # Those whom no site can help must not hold the others back.
            is_lost = (self.spare_s < 0) & ~self.is_admissible
            can_wait_s = np.where(is_lost, np.inf, self.can_wait_s)
            slack = Slack.of(case, self.traffic, self.entry_headway_s, can_wait_s)
            is_needy[guests] = ~slack.takes(leaving, self._spare_s(leaving))
        return np.asarray(is_needy)

    @cached_property
    def cost_s(self) -> Floats:
        """The offers under strict priority: sites are for the needy, and they stay in one."""
        offers, sites = self.offers, is_site(self.offers.case)
        barred = np.where(self.is_needy[:, None], ~sites & self.is_guest[:, None], sites)
        barred[offers.trips.vehicle, offers.trips.shelter] = False
        return np.where(barred, np.inf, offers.cost_s)

    @cached_property
    def due(self) -> Ints:
        """The right shelter for those in the wrong kind; for all others, the one they have."""
        offers, own = self.offers, self.offers.trips.shelter
        sites = is_site(offers.case)
        best = np.where(sites == self.is_needy[:, None], offers.cost_s, np.inf).argmin(axis=1)
        return np.where(self.is_admissible | (self.is_guest & ~self.is_needy), best, own)

    @cached_property
    def misplaced(self) -> Ints:
        return np.flatnonzero(self.due != self.offers.trips.shelter)

    @property
    def misfit(self) -> float:
        """The misplaced, as a share of the guests. One who lacks a place counts double."""
        weight = 1 + self.is_needy[self.misplaced]
        return float(weight.sum() / max(self.is_guest.sum(), 1))

    def eased(self, shelter: Ints, share: float, rng: Generator) -> Ints:
        """With a share of the misplaced let in or sent on."""
        moved = rng.permutation(self.misplaced)[: math.ceil(share * len(self.misplaced))]
        shelter = shelter.copy()
        shelter[moved] = self.due[moved]
        return shelter

    def _spare_s(self, trace: Trace) -> Floats:
        depart_s, stretch = trace.trips.depart_s, 1 + self.reserve
        enter_s = depart_s + stretch * (trace.enter_s - depart_s)
        exit_s = stretch * trace.exit_s - self.reserve * depart_s[trace.trips.routes.owner]
        return margins(self.offers.case, replace(trace, enter_s=enter_s, exit_s=exit_s)).least_s


def guests_of(case: Case, shelter: Ints) -> Ints:
    """The people in each shelter."""
    each = occupancy(case.scenario.demand)
    sizes = np.bincount(shelter, case.evacuees.size, len(case.shelters)).astype(np.int64)
    return np.asarray(-(-sizes * each.numerator // each.denominator))


def adjusted(capacity: Floats, guests: Ints, share: float) -> Floats:
    """A site grows by those who were let in, and gives up a share of its empty places."""
    return np.asarray(guests + np.floor((1 - share) * np.maximum(capacity - guests, 0)))


def resized(case: Case, shelter: Ints) -> list[Shelter]:
    """The scenario's shelters, with each site just large enough for those sent there."""
    people, vehicles = guests_of(case, shelter), np.bincount(shelter, minlength=len(case.shelters))
    shelters = list(case.scenario.shelters)
    for k in np.flatnonzero(is_site(case)):
        parking = None if case.scenario.on_foot else int(vehicles[k])
        size = {"capacity_people": int(people[k]), "capacity_vehicles": parking}
        shelters[k] = shelters[k].model_copy(update=size)
    return shelters
