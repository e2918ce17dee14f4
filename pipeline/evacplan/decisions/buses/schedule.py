"""The trips of a fleet, built one after another, each by the bus that is free first."""

import copy
import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple, Self

import numpy as np

from evacplan.decisions.buses.ways import BusWays, Leg
from evacplan.model.case import Case
from evacplan.scenario.transit import Berth, Bus, Care
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.exposure import safety_margin_s

_FIRST_STOPS, _NEXT_STOPS, _DOORS = 6, 3, 2
"""How many of each are weighed for a trip."""
PATIENCE_S = (0, 60, 180, 600, math.inf)
"""How long a bus may wait at a stop for more riders."""
_TRIP_S = 5
"""Each trip must gain this much, so that no bus runs for next to nothing."""
_URGENT_S = 900
_HOPELESS = 0.01
"""The worth of a trip that is too late. It is made last, and takes no bus from others."""


@dataclass(frozen=True, eq=False)
class Party:
    """The riders of one pickup who need the same care. Each list is by `Berth`, then by time."""

    halt: int
    care: int
    riders: list[list[int]]
    ready_s: list[list[float]]
    loading_s: float
    doors: list[int]
    """The shelters that take them, the nearest first."""
    leave_by_s: float

    @classmethod
    def all_of(cls, case: Case, ways: BusWays) -> list[Self]:
        assert case.transit
        demand, first, parties = case.demand, len(case.transit.depots), []
        doors = case.transit.first_door
        riders = np.flatnonzero(demand.rides)
        keys = np.column_stack(
            [demand.origin[riders] - len(case.scenario.origins), case.care[riders]]
        )
        for point, care in np.unique(keys, axis=0).tolist():
            own = riders[(keys == (point, care)).all(axis=1)]
            by_berth = [own[demand.berth[own] == berth] for berth in Berth]
            shelters = np.flatnonzero(case.admitted[own[0]]).tolist()
            legs = {k: leg for k in shelters if (leg := ways.leg(first + point, doors + k, 0))}
            parties.append(
                cls(
                    first + point,
                    care,
                    [each.tolist() for each in by_berth],
                    [demand.ready_s[each].tolist() for each in by_berth],
                    case.scenario.pickups[point].each_s,
                    sorted(legs, key=lambda k: legs[k].arrive_s),
                    max((leg.spare_s for leg in legs.values()), default=math.inf),
                )
            )
        return parties


class Boarding(NamedTuple):
    """A halt at which the next so many of a party get in, by `Berth`."""

    party: int
    counts: tuple[int, ...]
    leg: Leg
    leave_s: float
    boarding_s: float


class Offer(NamedTuple):
    """A bus that is to make a trip, with the places that it offers and how long it will wait."""

    bus: int
    places: tuple[int, ...]
    patience_s: float


class Errand(NamedTuple):
    """What a trip is meant to do. Who gets in, and when, follows from the trips before it."""

    offer: Offer
    parties: tuple[int, ...]
    shelter: int


class Trip(NamedTuple):
    """One bus's way by some pickups to a shelter."""

    offer: Offer
    boardings: tuple[Boarding, ...]
    shelter: int
    leg: Leg
    people: int
    done_s: float
    """When the last is out."""
    spare_s: float
    """The least time to spare before a closure, the hazard or the deadline."""

    @property
    def bus(self) -> int:
        return self.offer.bus

    @property
    def is_at_risk(self) -> bool:
        """Whether it is late, or has less than the safety margin to spare."""
        return self.spare_s < safety_margin_s(self.leg.arrive_s)

    @property
    def errand(self) -> Errand:
        return Errand(self.offer, tuple(each.party for each in self.boardings), self.shelter)


class Outlook(NamedTuple):
    """How a schedule does: the lower the better, by the first field that differs."""

    unfetched: int
    late: int
    at_risk: int
    """Those who are late, or have less than the safety margin to spare."""
    score_s: float


@dataclass(frozen=True)
class Beds:
    """The shelters' places for riders."""

    kept: Floats
    """By `Care` and shelter, those that only such riders may take."""
    free: Floats
    """And those that any may."""


class Schedule:
    """Some trips, and all that is still to do after them."""

    def __init__(
        self, case: Case, ways: BusWays, parties: list[Party], fleet: Sequence[Bus], beds: Beds
    ) -> None:
        assert case.transit
        self.parties, self._ways, self.fleet = parties, ways, fleet
        self._first_door = case.transit.first_door
        depots = [depot.name for depot in case.scenario.all_depots]
        self._places = [sum(bus.places[berth] for bus in fleet) for berth in Berth]
        self.trips: list[Trip] = []
        self._at = [depots.index(bus.depot or depots[0]) for bus in fleet]
        self._free_s = [float(bus.ready_s) for bus in fleet]
        self._spare_s = [math.inf] * len(fleet)
        self._gone = [[0] * len(Berth) for _ in parties]
        self._left = [sum(len(party.riders[berth]) for party in parties) for berth in Berth]
        self._kept, self._free = beds.kept.tolist(), beds.free.tolist()

    def after(self, trips: Sequence[Trip]) -> Self:
        """A new schedule, with these trips too."""
        other = copy.copy(self)
        for name in ("trips", "_at", "_free_s", "_spare_s", "_left", "_free"):
            setattr(other, name, list(getattr(self, name)))
        other._gone, other._kept = [*map(list, self._gone)], [*map(list, self._kept)]
        for trip in trips:
            other._add(trip)
        return other

    def running(self, errands: Sequence[Errand]) -> Self:
        """Add a trip for each errand, as far as anyone is left for it."""
        for offer, parties, shelter in errands:
            trip, care = None, self.parties[parties[0]].care
            for party in dict.fromkeys(parties):
                if self.parties[party].care == care and shelter in self.parties[party].doors:
                    trip = self._with(offer, trip.boardings if trip else (), party, shelter) or trip
            if trip:
                self._add(trip)
        return self

    def complete(self, rng: Random, doubt: float) -> Self:
        """Add trips until all are fetched, or no bus can go on. `doubt` blurs each choice."""
        working, usual_s = set(range(len(self.fleet))), rng.choice(PATIENCE_S)
        while working and any(self._left):
            bus = min(working, key=lambda k: (self._free_s[k] + 600 * doubt * rng.random(), k))
            patience_s = rng.choice(PATIENCE_S) if rng.random() < doubt else usual_s
            if trip := self._best_trip(Offer(bus, self.fleet[bus].places, patience_s), rng, doubt):
                self._add(trip)
            else:
                working.remove(bus)
        return self

    @property
    def outlook(self) -> Outlook:
        trips = self.trips
        people = sum(trip.people for trip in trips) or 1
        mean_s = sum(trip.people * (trip.done_s + trip.leg.way.risk_s) for trip in trips) / people
        # Each kind of rider has a last arrival of its own, also while another kind takes longer.
        lasts_s: dict[int, float] = {}
        for trip in trips:
            care = self.parties[trip.boardings[0].party].care
            lasts_s[care] = max(lasts_s.get(care, 0), trip.done_s)
        last_s = max(lasts_s.values(), default=0) + sum(lasts_s.values()) / len(Care)
        return Outlook(
            sum(self._left),
            sum(trip.people for trip in trips if trip.spare_s < 0),
            sum(trip.people for trip in trips if trip.is_at_risk),
            last_s + mean_s / 2 + _TRIP_S * len(trips),
        )

    def riders(self) -> list[list[Ints]]:
        """For each trip, who gets in at each halt."""
        gone, found = [[0] * len(Berth) for _ in self.parties], []
        for trip in self.trips:
            found.append(own := list[Ints]())
            for party, counts, *_ in trip.boardings:
                spans = zip(self.parties[party].riders, gone[party], counts, strict=True)
                own.append(np.array([k for each, at, n in spans for k in each[at : at + n]]))
                gone[party] = [at + n for at, n in zip(gone[party], counts, strict=True)]
        return found

    def _add(self, trip: Trip) -> None:
        self.trips.append(trip)
        self._at[trip.bus], self._free_s[trip.bus] = self._first_door + trip.shelter, trip.done_s
        self._spare_s[trip.bus] = trip.spare_s
        for boarding in trip.boardings:
            for berth, count in enumerate(boarding.counts):
                self._gone[boarding.party][berth] += count
                self._left[berth] -= count
        kept = self._kept[self.parties[trip.boardings[0].party].care]
        own = min(kept[trip.shelter], trip.people)
        kept[trip.shelter] -= own
        self._free[trip.shelter] -= trip.people - own

    def _best_trip(self, offer: Offer, rng: Random, doubt: float) -> Trip | None:
        """The trip that does the most work for its time."""
        places, at, free_s = offer.places, self._at[offer.bus], self._free_s[offer.bus]
        waiting = [k for k in range(len(self.parties)) if self._next_ready_s(k, places) < math.inf]
        keys = {
            k: (max(leg.arrive_s, self._next_ready_s(k, places)) - free_s + 120)
            * rng.lognormvariate(0, 2 * doubt)
            / self._urgency(k, free_s)
            for k in waiting
            if (leg := self._ways.leg(at, self.parties[k].halt, free_s))
        }
        best, most = None, 0.0
        for place, first in enumerate(sorted(keys, key=keys.__getitem__)):
            if place >= _FIRST_STOPS and best:
                break
            party = self.parties[first]
            doors = [k for k in party.doors if self._room(party.care, k) >= 1]
            for shelter in doors[:_DOORS]:
                # Light loads are for the sake of a deadline, and may keep other stops waiting.
                own = (
                    offer
                    if doubt and rng.random() < 0.5
                    else self._lightened(offer, first, shelter)
                )
                if trip := self._grown(own, first, shelter, waiting):
                    worth = self._worth(trip) * rng.lognormvariate(0, doubt)
                    best, most = (trip, worth) if worth > most else (best, most)
        return best

    def _lightened(self, offer: Offer, party: int, shelter: int) -> Offer:
        """The offer with fewer places, if only a shorter halt lets it leave in good time."""
        lighter, in_time = offer, None
        while trip := self._with(lighter, (), party, shelter):
            if not trip.is_at_risk:
                return lighter
            in_time = in_time or (lighter if trip.spare_s >= 0 else None)
            (boarding,) = trip.boardings
            if trip.people == 1 or trip.spare_s + boarding.boarding_s < 0:
                break
            counts = list(boarding.counts)
            most = counts.index(max(counts))
            counts[most] = counts[most] * 3 // 4
            lighter = offer._replace(places=tuple(counts))
        return in_time or offer

    def _grown(self, offer: Offer, first: int, shelter: int, waiting: list[int]) -> Trip | None:
        """The trip from one party to a shelter, by way of any others who are worth the halt."""
        care = self.parties[first].care
        others = [
            k
            for k in waiting
            if k != first and self.parties[k].care == care and shelter in self.parties[k].doors
        ]
        trip = self._with(offer, (), first, shelter)
        while trip and others:
            halt = self.parties[trip.boardings[-1].party].halt
            others.sort(key=lambda k: self._apart_s(halt, self.parties[k].halt))
            longer = (self._with(offer, trip.boardings, k, shelter) for k in others[:_NEXT_STOPS])
            if (better := max([trip, *filter(None, longer)], key=self._worth)) is trip:
                break
            trip = better
            others.remove(trip.boardings[-1].party)
        return trip

    def _with(
        self, offer: Offer, before: tuple[Boarding, ...], party: int, shelter: int
    ) -> Trip | None:
        """The trip with one more halt; None if nobody could get in there, or there is no way."""
        own, (bus, offered, patience_s) = self.parties[party], offer
        at = self.parties[before[-1].party].halt if before else self._at[bus]
        leg = self._ways.leg(at, own.halt, before[-1].leave_s if before else self._free_s[bus])
        places = [n - sum(each.counts[k] for each in before) for k, n in enumerate(offered)]
        people = sum(offered) - sum(places)
        room = min(self._room(own.care, shelter) - people, sum(places))
        if leg is None or room < 1 or (first_s := self._next_ready_s(party, places)) == math.inf:
            return None
        until_s, counts = max(leg.arrive_s, first_s) + patience_s, [0] * len(Berth)
        boarding_s = last_s = 0.0
        for berth in reversed(Berth):
            gone, each_s = (
                self._gone[party][berth],
                self.fleet[bus].boardings_s[berth] + own.loading_s,
            )
            ready = bisect_right(own.ready_s[berth], until_s) - gone
            if (count := int(min(ready, places[berth], room - sum(counts)))) > 0:
                counts[berth], boarding_s = count, boarding_s + count * each_s
                last_s = max(last_s, own.ready_s[berth][gone + count - 1] + each_s)
        leave_s = max(max(leg.arrive_s, first_s) + boarding_s, last_s)
        if (out := self._ways.leg(own.halt, self._first_door + shelter, leave_s)) is None:
            return None
        boardings = (*before, Boarding(party, tuple(counts), leg, leave_s, boarding_s))
        done_s = out.arrive_s + sum(each.boarding_s for each in boardings)
        spare_s = min(self._spare_s[bus], out.spare_s, *(each.leg.spare_s for each in boardings))
        return Trip(offer, boardings, shelter, out, people + sum(counts), done_s, spare_s)

    def _worth(self, trip: Trip) -> float:
        """Its work for each second. A rider counts the more, the scarcer their kind of place."""
        free_s, work = self._free_s[trip.bus], 0.0
        for party, counts, *_ in trip.boardings:
            scarce = zip(counts, self._left, self._places, strict=True)
            own = sum(n / places * math.sqrt(left / places) for n, left, places in scarce if n)
            work += own * self._urgency(party, free_s)
        work *= _HOPELESS if trip.spare_s < 0 else 1
        return work / (trip.done_s + trip.leg.way.risk_s - free_s)

    def _urgency(self, party: int, now_s: float) -> float:
        left_s = self.parties[party].leave_by_s - now_s
        return 1 + 4 * _URGENT_S / (_URGENT_S + left_s) if left_s > 0 else _HOPELESS

    def _next_ready_s(self, party: int, places: Sequence[int]) -> float:
        """When the next of a party is ready for whom there is a place; infinite if none is left."""
        times = zip(self.parties[party].ready_s, self._gone[party], places, strict=True)
        return min((own[gone] for own, gone, n in times if n and gone < len(own)), default=math.inf)

    def _room(self, care: int, shelter: int) -> float:
        return float(self._kept[care][shelter] + self._free[shelter])

    def _apart_s(self, start: int, end: int) -> float:
        ways = self._ways.between(start, end)
        return ways[0].free_s if ways else math.inf
