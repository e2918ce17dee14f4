"""The search for the buses' tours, and for the fleet that would get all riders out in time."""

import logging
import math
from collections.abc import Sequence
from functools import cached_property, partial
from random import Random

import numpy as np
from numpy.random import Generator

from evacplan.decisions.buses.moves import varied
from evacplan.decisions.buses.schedule import Beds, Errand, Party, Schedule
from evacplan.decisions.buses.ways import BusWays
from evacplan.errors import EvacuationError
from evacplan.model.case import Case
from evacplan.model.metrics import FleetFigures
from evacplan.model.plan import Call, Tour
from evacplan.scenario.transit import Berth, Bus
from evacplan.support.arrays import Ragged
from evacplan.support.context import TimeBudget, stop_if_cancelled
from evacplan.support.limits import MAX_BUSES
from evacplan.support.wording import counted, listed
from evacplan.traffic.bus_times import BusTimes

log = logging.getLogger(__name__)

_TRIPS_TRIED = 800_000
"""The steps of a search times the trips of its schedule."""
_LEAST_STEPS, _STEPS_A_CUBE = 12, 60
"""A small schedule needs fewer: so many times the cube of its trips."""
_FRESH_SHARE = 0.01
"""Of the steps, those that build a whole schedule anew."""
_HEAT = 0.006
"""At first, a step may usually worsen the score by this share."""
_ESTIMATE_SHARE, _SIZING_SHARE = 0.025, 0.005
"""Of that effort: for a quick estimate, and for each fleet that is only tried for its size."""
_DOUBTS = (0.05, 0.15, 0.4)
_SHORT_HALT_S = 180
_CLEARLY_BETTER = 0.9
"""Two searches of the same case can differ by this much."""


class Dispatcher:
    """Plans for the riders of one case, on its roads as the cars will leave them."""

    def __init__(
        self,
        case: Case,
        times: BusTimes,
        beds: Beds,
        rng: Generator,
        budget: TimeBudget,
        usual: Sequence[Errand] = (),
    ) -> None:
        """The `usual` errands are kept unless the search finds some that are clearly better."""
        self._usual = usual
        self._case, self._budget, self._seed = case, budget, int(rng.integers(2**31))
        self._ways = ways = BusWays(case, times)
        self._empty = partial(Schedule, case, ways, Party.all_of(case, ways), beds=beds)

    def tours(self) -> list[Tour]:
        """Raises `EvacuationError` if no way is found to fetch everyone."""
        best = self._best
        self._warn_of_one_way_trips()
        if left := best.outlook.unfetched:
            raise EvacuationError(
                f"{self._case.scenario.path}: no way was found to fetch {counted(left, 'rider')}. "
                "One-way streets or closures keep the vehicles that can carry them from getting "
                "there, or back from a shelter. Add buses, or move the points or the shelters."
            )
        edges: dict[int, list[int]] = {}
        calls: dict[int, list[Call]] = {}
        for trip, boarders in zip(best.trips, best.riders(), strict=True):
            halts = [(b.leg, own, None) for b, own in zip(trip.boardings, boarders, strict=True)]
            for leg, riders, shelter in [
                *halts,
                (trip.leg, np.concatenate(boarders), trip.shelter),
            ]:
                route, own = edges.setdefault(trip.bus, []), calls.setdefault(trip.bus, [])
                route += leg.way.edges[bool(route) :].tolist()
                call = Call(len(route) - 1, riders, shelter, leg.arrive_s)
                if own and shelter is own[-1].shelter is None and own[-1].position == call.position:
                    # Two parties at one stop.
                    first = own.pop()
                    call = Call(
                        call.position, np.append(first.riders, riders), None, first.forecast_s
                    )
                own.append(call)
        routes = self._case.graph.routes_along
        return [Tour(k, routes(Ragged.of([edges[k]])).values, calls[k]) for k in sorted(edges)]

    @property
    def errands(self) -> list[Errand]:
        return [trip.errand for trip in self._best.trips]

    def fleet_needed(self) -> FleetFigures:
        """How many of each type get out, with the safety margin, all whom any number would.

        If the fleet that is given does that, these are the fewest of it; else it is added to.
        """
        types = self._case.scenario.buses
        given = [bus.count for bus in types]

        def at_risk(counts: Sequence[int]) -> int:
            fleet = [bus for bus, count in zip(types, counts, strict=True) for _ in range(count)]
            outlook = self._search(fleet, _SIZING_SHARE, until_safe=True).outlook
            return outlook.unfetched + outlook.at_risk

        fewest, counts, least = [0] * len(types), given, self._best.outlook.at_risk
        if least and (ample := at_risk(many := [*map(self._ample, types)])) < least:
            fewest, counts, least = given, many, ample
        elif least:
            fewest = given
        for kind in np.argsort([sum(bus.places) for bus in types], kind="stable").tolist():
            low = fewest[kind]
            while low < counts[kind]:
                trial = [*counts[:kind], (low + counts[kind]) // 2, *counts[kind + 1 :]]
                low, counts = (low, trial) if at_risk(trial) <= least else (trial[kind] + 1, counts)
        spare_s = min((trip.spare_s for trip in self._best.trips), default=np.inf)
        rows = zip(types, counts, strict=True)
        return FleetFigures(
            types=[{"name": bus.name, "given": bus.count, "needed": count} for bus, count in rows],
            beyond_help=least,
            spare_s=round(spare_s) if np.isfinite(spare_s) else None,
        )

    @cached_property
    def _best(self) -> Schedule:
        effort = _ESTIMATE_SHARE if self._case.is_estimated else 1
        found = self._search(fleet := self._case.scenario.fleet, effort)
        if not self._usual:
            return found
        kept = self._empty(fleet=fleet).running(self._usual).complete(Random(self._seed), 0)
        to_beat = kept.outlook._replace(score_s=_CLEARLY_BETTER * kept.outlook.score_s)
        return found if found.outlook < to_beat else kept

    def _warn_of_one_way_trips(self) -> None:
        transit, schedule = self._case.transit, self._best
        assert transit
        names = [
            self._case.scenario.shelters[k].name
            for k in sorted({trip.shelter for trip in schedule.trips})
            if not any(self._ways.between(transit.first_door + k, p.halt) for p in schedule.parties)
        ]
        if names:
            log.warning(
                f"No road leads a bus back from {listed(names)}, so each that goes there makes no "
                "further trip. If the map ends there, move the place inwards or use a larger map."
            )

    def _ample(self, bus: Bus) -> int:
        """So many of this type that none needs a second trip, a second stop or a long halt."""
        parties = self._empty(fleet=[]).parties

        def trips_for(party: Party, berth: Berth) -> int:
            each_s = max(bus.boardings_s[berth] + party.loading_s, 1)
            load = min(bus.places[berth], max(_SHORT_HALT_S // each_s, 1))
            return math.ceil(len(party.riders[berth]) / load) if load else 0

        trips = sum(max(trips_for(party, berth) for berth in Berth) for party in parties)
        return min(max(trips, bus.count), MAX_BUSES // len(self._case.scenario.buses))

    def _search(self, fleet: Sequence[Bus], effort: float, *, until_safe: bool = False) -> Schedule:
        """The best of some fresh schedules, improved by simulated annealing."""
        rng, empty = Random(self._seed), self._empty(fleet=fleet)
        best = present = empty.after([]).complete(rng, 0)
        trips = max(len(best.trips), 1)
        steps = _LEAST_STEPS + round(effort * min(_TRIPS_TRIED / trips, _STEPS_A_CUBE * trips**3))
        least = now = best.outlook
        for number in range(steps if best.trips else 0):
            stop_if_cancelled()
            if self._budget.is_spent or (until_safe and not (least.unfetched or least.at_risk)):
                break
            if number < max(_FRESH_SHARE * steps, _LEAST_STEPS / 2):
                rival = empty.after([]).complete(rng, rng.choice(_DOUBTS))
            else:
                first, errands = varied(present, rng)
                rival = (
                    empty.after(present.trips[:first]).running(errands).complete(rng, _DOUBTS[0])
                )
            leeway_s = _HEAT * (1 - number / steps) * least.score_s * rng.expovariate(1)
            if (own := rival.outlook) < now._replace(score_s=now.score_s + leeway_s):
                present, now = rival, own
            if own < least:
                best, least = rival, own
        return best
