"""The course of `zonal`: orders first, then gates and lanes, and last what each is worth."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from evacplan.build.transfer import Layout, Transfer
from evacplan.decisions.buses.access import BusAccess
from evacplan.decisions.gates import gates_of, unlocked
from evacplan.decisions.ignoring import IgnoringDrivers
from evacplan.decisions.junction_control import JunctionControl
from evacplan.decisions.neighbourhoods import order_zones
from evacplan.decisions.road_changes import RoadChanges, Work, with_barriers
from evacplan.decisions.unplanned import without_a_plan
from evacplan.decisions.zone_orders import ZoneOrders, splits
from evacplan.methods.zonal.bars import bars_for
from evacplan.methods.zonal.groups import groups_of, require_whole_room
from evacplan.methods.zonal.latest import latest_orders
from evacplan.methods.zonal.overflow import Overflow
from evacplan.methods.zonal.proof import Proof, Tried
from evacplan.methods.zonal.search import Draft, Search
from evacplan.methods.zonal.widening import widened
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.plan import Plan, Trips
from evacplan.routing.ways_out import WaysOut, lane_flow
from evacplan.support.context import Context, OutOfTime
from evacplan.support.journal import step
from evacplan.support.progress import log
from evacplan.support.wording import counted
from evacplan.traffic.capacities import supply_of
from evacplan.traffic.junction_supply import JunctionSupply
from evacplan.traffic.scoring import warn_if_jammed

_FEWER_GAPS = 1.5
"""Zones travel in dense streams, which leave fewer gaps than the queue model's random ones."""
_AS_FORESEEN = 1.04
"""Trials that come this near to their forecast have nothing to teach."""
_BADLY_JAMMED = 0.01
"""The share of the vehicles that are stuck in a trial."""
_QUEUE_WEIGHT = 4
"""After such a jam, a second in a queue counts this many more than one at home."""
_WORTH_A_TRIAL = 0.97
"""Gates and lanes are tried in SUMO if the queue model cuts the score to this share."""


@dataclass(frozen=True)
class Attempt:
    """A draft on one network."""

    search: Search
    draft: Draft

    @property
    def trips(self) -> Trips:
        return self.search.trips(self.draft.orders, self.draft.held_s)

    @property
    def works(self) -> tuple[Work, ...]:
        """A gate that no order leads through stays locked."""
        is_used = self.search.holds.users(self.draft.orders).sum(axis=0) > 0
        return tuple(
            work if used or work.kind != "gate" else replace(work, from_s=np.inf)
            for work, used in zip(self.search.works, is_used, strict=True)
        )


@dataclass(frozen=True)
class Proven(Attempt):
    """An attempt that SUMO has tried."""

    tried: Tried


class Planner:
    """One planning. If time runs out, `plan` gives the best that has been tried by then."""

    def __init__(self, case: Case, iterations: int, context: Context, buses: BusAccess) -> None:
        self._given, self._iterations, self._buses = case, iterations, buses
        self._rng, self._budget = context.rng, context.budget
        self._zones = order_zones(case)
        require_whole_room(case, self._zones, groups_of(case, self._zones))
        self._sample = self._rng.permutation(len(case.demand))
        self._proof = Proof(case, self._rng, self._budget)
        self._split_saves_s: float | None = None
        self._bars: tuple[Work, ...] = ()
        self._proven = list[tuple[str, Proven]]()

    def plan(self, max_rounds: int) -> Plan:
        log.info("Searching for orders for %s", counted(len(self._zones), "zone"))
        search = self._search(self._given, ())
        early = self._improved(Attempt(search, search.first(self._rng)), share=2 / 3)
        self._best = self._improved(early)
        junctions, latest = JunctionControl(()), None
        with suppress(OutOfTime):
            best = self._best_of_all(early, max_rounds)
            tried, junctions = self._proof.paying(best.tried)
            tried = self._barred(best, tried)
            warn_if_jammed(tried.scores)
            if self._given.closures.stages or self._given.closures.windows.from_s.any():
                case, zone = best.search.case, self._zones.of_vehicle
                latest = latest_orders(case, (*best.works, *self._bars), zone, tried, self._proof)
        draft = self._best.draft
        routes = tuple(order.route for order in draft.orders)
        orders = ZoneOrders(self._zones, routes, draft.held_s, self._split_saves_s, latest)
        return Plan(self._best.trips, controls=(*self._changes(self._best), junctions, orders))

    def rows(self) -> list[dict[str, object]]:
        """A row of iterations.csv for each trial of some orders."""
        return [
            {
                "iteration": number,
                "tried": what,
                "junctions": len(own.draft.plans),
                "splits": own.draft.splits,
                "mean_evacuation_s": np.mean(arrive_s - self._given.demand.ready_s),
                "clearance_s": arrive_s.max(),
                "teleports": trace.teleports,
                "model_mean_s": own.draft.mean_s,
                "model_clearance_s": own.draft.last_s,
                "kept": own.draft is self._best.draft,
            }
            for number, (what, own) in enumerate(self._proven, 1)
            for arrive_s, trace in zip(own.tried.arrive_s, own.tried.traces, strict=True)
        ]

    def _best_of_all(self, early: Attempt, max_rounds: int) -> Proven:
        """Each change of the roads starts from `early`, and is searched as long as the best was."""
        best = self._tried(self._best, "orders")
        if (gated := self._changed(early, best, self._gates())) is not best:
            self._best = early = best = gated
        self._best = last = best = self._changed(early, best, self._lanes(best))
        uncorrected = best.search
        for _ in range(max_rounds - 1):
            if (corrected := self._corrected(last)) is None:
                break
            last = corrected
            self._best = best = min(best, last, key=lambda each: each.tried.rank)
        self._best = best = self._staggered(best, uncorrected)
        self._best = best = self._unsplit(best)
        return best

    def _search(self, case: Case, works: tuple[Work, ...]) -> Search:
        roads = supply_of(case)
        supply = JunctionSupply(case, roads._replace(gap_s=_FEWER_GAPS * roads.gap_s))
        locked = with_barriers(case, works)
        drivers = IgnoringDrivers.of(locked, without_a_plan(locked))
        sample = self._sample[: drivers.count]
        ignoring = Overflow(case, drivers.trips.take(sample)) if drivers.trips else None
        return Search(case, self._zones, groups_of(case, self._zones), supply, ignoring, works)

    def _improved(self, attempt: Attempt, share: float = 1 / 3) -> Attempt:
        search, iterations = attempt.search, round(share * self._iterations)
        work = partial(search.improved, attempt.draft, iterations, self._rng, self._budget)
        return Attempt(
            search,
            step(
                "search",
                work,
                search.case.network.file.name,
                len(self._proven),
                share,
                rngs=[self._rng],
            ),
        )

    def _tried(self, attempt: Attempt, what: str) -> Proven:
        draft, case = attempt.draft, with_barriers(attempt.search.case, attempt.works)
        until_s = min(2.5 * draft.last_s + 900, case.scenario.end_s)
        tried = self._proof.run(case, attempt.trips, draft.plans, until_s)
        self._proven.append((what, proven := Proven(attempt.search, draft, tried)))
        return proven

    def _gates(self) -> tuple[Transfer, tuple[Work, ...]] | None:
        case = self._given
        if not (most := case.scenario.control.gates):
            return None
        gates = gates_of(WaysOut.of(case), lane_flow(case))[:most]
        return unlocked(case, gates) if gates else None

    def _lanes(self, best: Attempt) -> tuple[Transfer, tuple[Work, ...]] | None:
        if not self._given.scenario.control.reversed_km:
            return None
        case = best.search.case
        return widened(case, self._zones.of_vehicle, best.trips, self._buses.roads(case))

    def _changed(
        self, start: Attempt, best: Proven, change: tuple[Transfer, tuple[Work, ...]] | None
    ) -> Proven:
        """An attempt on the changed roads if it beats the best under both seeds; else the best."""
        if not (change and (case := change[0].case) and self._buses.is_kept(case)):
            return best
        transfer, works = change
        log.info("Searching again with %s", counted(len(works), works[0].kind))
        search = self._search(case, (*best.search.works, *works))
        found = self._improved(Attempt(search, search.carried(start.draft, transfer, self._rng)))
        *faults, score = best.draft.rank
        is_used = search.holds.users(found.draft.orders)[:, -len(works) :].any()
        if not is_used or found.draft.rank >= (*faults, _WORTH_A_TRIAL * score):
            return best
        rival = self._tried(found, f"{works[0].kind}s")
        if not rival.tried.beats(best.tried):
            return best
        paid = (replace(work, saves_s=rival.tried.saves_s(best.tried)) for work in works)
        return replace(rival, search=replace(search, works=(*best.search.works, *paid)))

    def _corrected(self, last: Proven) -> Proven | None:
        """Search on, with a model that has learnt from the last trials. None if it foresaw them."""
        rank = last.tried.rank
        if not rank.failed and rank.time_s < _AS_FORESEEN * last.draft.rank[-1]:
            return None
        search = last.search.corrected(last.draft, last.tried.traces)
        return self._tried(self._improved(Attempt(search, last.draft), share=1 / 2), "correction")

    def _staggered(self, best: Proven, uncorrected: Search) -> Proven:
        """If the best still jams badly, try phases that move the queues from the road to the homes.

        A model that was corrected by such trials takes the teleports for capacity.
        """
        if all(own.stuck <= _BADLY_JAMMED * own.vehicles for own in best.tried.scores):
            return best
        log.info("Searching again with the zones leaving in turn")
        search = replace(uncorrected, queue_weight=_QUEUE_WEIGHT)
        found = self._improved(Attempt(search, search.staggered(best.draft, self._rng)))
        return min(best, self._tried(found, "phases"), key=lambda each: each.tried.rank)

    def _unsplit(self, best: Proven) -> Proven:
        """Routes part only if that beats routes that stay together, or there are no such."""
        if not best.draft.splits:
            return best
        search = replace(best.search, may_split=False)
        found = self._improved(Attempt(search, search.joined(best.draft, self._rng)))
        if found.draft.splits:
            return best
        rival = self._tried(found, "no splits")
        if not best.tried.beats(rival.tried):
            return rival
        self._split_saves_s = best.tried.saves_s(rival.tried)
        return best

    def _barred(self, best: Attempt, tried: Tried) -> Tried:
        """Officers who have no other post may bar turns, if that beats leaving them open."""
        routes = [order.route for order in best.draft.orders]
        parting = set(splits(tried.case.graph, routes))
        posts = [plan for plan in tried.plans if plan.kind == "officer"]
        parting.difference_update(*(plan.edges(tried.case.graph).tolist() for plan in posts))
        spare = self._given.scenario.control.all_officers - len(posts) - len(parting)
        if spare <= 0:
            return tried
        for_buses = tried.case.graph.turns.start[np.flatnonzero(self._buses.roads(tried.case))]
        ordered = np.concatenate([for_buses, *(route.trunk for route in routes)])
        if not (bars := bars_for(tried, self._zones.of_vehicle, ordered, spare)):
            return tried
        case = with_barriers(tried.case, bars)
        rival = self._proof.run(case, tried.trips, tried.plans, tried.until_s)
        if not rival.beats(tried):
            return tried
        self._bars = tuple(replace(bar, saves_s=rival.saves_s(tried)) for bar in bars)
        return rival

    def _changes(self, best: Attempt) -> tuple[Control, ...]:
        case, works = best.search.case, (*best.works, *self._bars)
        return (RoadChanges(works, case.network, Layout.of(case)),) * bool(works)
