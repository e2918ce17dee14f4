"""The search of `zonal`: change a few orders, choose the posts again, and keep what is better."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from evacplan.build.transfer import Transfer
from evacplan.decisions.neighbourhoods import OrderZones
from evacplan.decisions.road_changes import Work
from evacplan.decisions.zone_orders import crossings, splits
from evacplan.methods.zonal.groups import Group, shelters_for
from evacplan.methods.zonal.holds import PHASE_S, Holds
from evacplan.methods.zonal.overflow import Overflow
from evacplan.methods.zonal.posts import Posts
from evacplan.methods.zonal.routes import Order, Router, Taste
from evacplan.methods.zonal.stagger import Loads
from evacplan.model.case import Case
from evacplan.model.junction_plan import JunctionPlan
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.context import TimeBudget, thread_pool
from evacplan.support.countdown import Countdown
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.junction_supply import JunctionSupply
from evacplan.traffic.scoring import caught, score

_PHASE_MOVES = 0.12
_STAGGERINGS = 20
_MOST_MOVED = 8
_AT_ONCE = 2
"""Proposals that are rated side by side. It is fixed, so that a seed gives one plan anywhere."""
_SPLIT_COST = 0.005
"""A split must gain this share of the score, as it ties up an officer."""
_CROSSING_COST = 0.002
_WORTH_A_HOLD = 0.01


@dataclass(frozen=True)
class Draft:
    """All the orders, the posts that suit them, and what the queue model makes of both."""

    orders: tuple[Order, ...]
    """For each group."""
    phase_s: Floats
    """For each zone, as the search has chosen it."""
    held_s: Floats
    """The same, or later where the zone must wait for a gate or for reversed lanes."""
    plans: tuple[JunctionPlan, ...]
    shunned: frozenset[str]
    """The sites whose control has proved to be of no use."""
    splits: int
    rank: tuple[int, int, float]
    """Those who are caught; splits with no officer and holds in the hazard's path; the score."""
    end_s: float
    """When the roads to the first shelters are clear."""
    last_s: float
    mean_s: float
    trouble_s: Floats
    """For each group, how late its last car is and how long its cars queue."""


@dataclass(frozen=True)
class Search:
    """The moves of the search, on one case."""

    case: Case
    zones: OrderZones
    groups: list[Group]
    supply: JunctionSupply
    ignoring: Overflow | None = None
    """A sample of drivers who ignore the orders."""
    works: tuple[Work, ...] = ()
    """The case has them all from the start."""
    may_split: bool = True
    queue_weight: float = 0
    """The weight in the score of the mean time in queues on the road."""

    def first(self, rng: Generator) -> Draft:
        """The shortest routes that stay together, to the nearest shelters that have room."""
        orders = self._ordered([], np.arange(len(self.groups)), self._router.plain(), rng, doubt=0)
        assert orders, "each group was found to fit a shelter"
        return self.rated(orders, np.zeros(len(self.zones)), frozenset(), None)

    def carried(self, draft: Draft, transfer: Transfer, rng: Generator) -> Draft:
        """A draft from the network before `transfer`. A route that is gone is chosen anew."""
        trunks = transfer.routes(Ragged.of(order.route.trunk for order in draft.orders))
        if len(draft.orders) != len(self.groups) or not trunks.lengths.any():
            return self.first(rng)
        orders, edge = list(draft.orders), self.case.graph.turn_edge
        for k in np.flatnonzero(trunks.lengths).tolist():
            orders[k] = self._router.order(
                self.groups[k], orders[k].route.shelter, edge[trunks.row(k)]
            )
        gone = np.flatnonzero(trunks.lengths == 0)
        if (whole := self._ordered(orders, gone, self._router.plain(), rng, doubt=0)) is None:
            return self.first(rng)
        return self.rated(whole, draft.phase_s, frozenset(), draft)

    def joined(self, draft: Draft, rng: Generator) -> Draft:
        """The draft with new routes, which stay together, for all zones whose routes part."""
        parting = splits(self.case.graph, (order.route for order in draft.orders))
        zones = {zone for turns in parting.values() for own in turns.values() for zone in own}
        moved = np.flatnonzero([group.zone in zones for group in self.groups])
        orders = self._ordered(draft.orders, moved, self._router.plain(), rng, doubt=0)
        rivals = (
            self.rated(own, draft.phase_s, draft.shunned, draft)
            for own in (draft.orders, orders)
            if own
        )
        return min(rivals, key=lambda each: each.rank)

    def staggered(self, draft: Draft, rng: Generator) -> Draft:
        """The draft with the best of some phases that let the zones go in turn, or its own."""
        routes, use_s = self.trips(draft.orders, draft.phase_s).routes, self._router.plain().use_s
        loads = Loads.of(self.case, self.zones.of_vehicle, routes, use_s, self._unordered)
        phases = [loads.proposal(self._may_wait, draft.end_s, rng) for _ in range(_STAGGERINGS)]
        rivals = (
            self.rated(draft.orders, own, draft.shunned, draft) for own in (draft.phase_s, *phases)
        )
        return min(rivals, key=lambda each: each.rank)

    def improved(self, draft: Draft, iterations: int, rng: Generator, budget: TimeBudget) -> Draft:
        """The best draft after so many proposals."""
        draft = self.rated(draft.orders, draft.phase_s, frozenset(), draft)
        countdown = Countdown("Searching for orders")
        with thread_pool(_AT_ONCE) as pool:
            for number in range(0, iterations, _AT_ONCE):
                if budget.is_spent:
                    break
                countdown.note(number / iterations, f"clear after about {draft.end_s:.0f} s")
                rivals = pool.map(self._varied, [draft] * _AT_ONCE, rng.spawn(_AT_ONCE))
                draft = min([draft, *rivals], key=lambda each: each.rank)
        return self._pruned(draft, budget)

    def _pruned(self, draft: Draft, budget: TimeBudget) -> Draft:
        """Try without each post and each hold in turn. Another junction may get the officer."""
        for plan in reversed(draft.plans):
            if not budget.is_spent:
                rival = self.rated(draft.orders, draft.phase_s, draft.shunned | {plan.site}, draft)
                draft = rival if rival.rank < draft.rank else draft
        for zone in np.flatnonzero(draft.phase_s):
            phase_s = np.where(np.arange(len(self.zones)) == zone, 0, draft.phase_s)
            rival = self.rated(draft.orders, phase_s, draft.shunned, draft)
            draft = rival if rival.rank <= draft.rank else draft
        return draft

    def corrected(self, draft: Draft, traces: Sequence[Trace]) -> "Search":
        """The search on a queue model that is fitted to these trials of a draft."""
        fitted = QueueModel.under(self.supply, draft.plans).corrected(traces).roads
        return replace(self, supply=self.supply.corrected(draft.plans, fitted))

    def trips(self, orders: Sequence[Order], phase_s: Floats) -> Trips:
        """Everyone's trip, if all follow the orders."""
        demand = self.case.demand
        shelter = np.array([order.route.shelter for order in orders])[self._group_of]
        routes = Ragged.stack([order.driven for order in orders]).take(self._place)
        depart_s = np.maximum(demand.ready_s, phase_s[self.zones.of_vehicle])
        return Trips(np.arange(len(demand)), shelter, depart_s, routes)

    def rated(
        self, orders: Sequence[Order], phase_s: Floats, shunned: frozenset[str], like: Draft | None
    ) -> Draft:
        """A draft of these orders. Its traffic is expected to last about as long as `like`'s."""
        held_s, endangered = self.holds.needed_s(orders, phase_s)
        case, trips = self.case, self.trips(orders, held_s)
        trips = trips.with_orders(self.ignoring.trips) if self.ignoring else trips
        parting = splits(case.graph, (order.route for order in orders))
        count = self._count([trips.routes]) + self._background
        plans = self._posts.best(count, like.end_s, parting, shunned) if like else ()
        traffic = QueueModel.under(self.supply, plans).forecast(trips)
        driven = traffic.trace.evacuees
        trace = self.ignoring.delayed(driven) if self.ignoring else driven
        costs = _SPLIT_COST * len(parting) + _WORTH_A_HOLD * np.mean(held_s > 0)
        costs += _CROSSING_COST * crossings(case.graph, (order.route for order in orders))
        unstaffed = max(len(parting) - self.may_split * case.scenario.control.officers, 0)
        time_s = score(case, trace) + self.queue_weight * float(traffic.queued_s.mean())
        rank = caught(case, trace), unstaffed + endangered, (1 + costs) * time_s
        mean_s = float(np.mean(trace.arrive_s - case.demand.ready_s))
        trouble_s = np.zeros(len(self.groups))
        np.maximum.at(trouble_s, self._group_of, driven.arrive_s + traffic.queued_s)
        return Draft(
            tuple(orders),
            phase_s,
            held_s,
            plans,
            shunned,
            len(parting),
            rank,
            driven.end_s,
            trace.end_s,
            mean_s,
            trouble_s,
        )

    def _varied(self, draft: Draft, rng: Generator) -> Draft:
        orders, phase_s = draft.orders, draft.phase_s
        if rng.random() < _PHASE_MOVES and self._may_wait.any():
            phase_s, zone = phase_s.copy(), rng.choice(np.flatnonzero(self._may_wait))
            phase_s[zone] = PHASE_S * rng.integers(max(int(0.6 * draft.end_s / PHASE_S), 1) + 1)
        else:
            count = self._count([order.driven for order in orders]) + self._background
            may_split = rng.random() < (
                0.6 if self.may_split and self.case.scenario.control.officers else 0.1
            )
            taste = self._router.taste(count, draft.end_s, may_split, rng)
            moved = self._to_move(draft, rng)
            orders = self._ordered(orders, moved, taste, rng, rng.uniform(0, 0.4)) or orders
        is_same = all(
            np.array_equal(new.route.trunk, old.route.trunk)
            for new, old in zip(orders, draft.orders, strict=True)
        )
        if is_same and np.array_equal(phase_s, draft.phase_s):
            return draft
        return self.rated(orders, phase_s, draft.shunned, draft)

    def _to_move(self, draft: Draft, rng: Generator) -> Ints:
        """A group that is in trouble, and some that share its road or are its neighbours."""
        sizes = np.array([len(group.vehicles) for group in self.groups])
        urge = np.sqrt(sizes + 1e-3) * (0.05 + (draft.trouble_s / draft.trouble_s.max()) ** 4)
        one = rng.choice(len(urge), p=urge / urge.sum())
        if rng.random() < 0.5:
            turn = rng.choice(draft.orders[one].route.trunk)
            others = np.flatnonzero([turn in order.route.trunk for order in draft.orders])
            others = rng.permutation(others)[: rng.integers(_MOST_MOVED)]
        else:
            apart_m = np.hypot(*(self._centres - self._centres[one]).T) + 100
            apart_m *= rng.lognormal(0, 1, len(urge)) / np.sqrt(sizes + 1e-3)
            others = np.argsort(apart_m)[: rng.integers(1, 5)]
        return np.union1d([one], others)

    def _ordered(
        self, orders: Sequence[Order], moved: Ints, taste: Taste, rng: Generator, doubt: float
    ) -> tuple[Order, ...] | None:
        """New orders for the `moved` groups: HiGHS chooses their shelters, then each its road."""
        kept = {k: order for k, order in enumerate(orders) if k not in moved}
        cost_s = np.full((len(self.groups), len(self.case.shelters)), np.inf)
        for number, order in kept.items():
            cost_s[number, order.route.shelter] = 0
        count, told = self._traffic(kept)
        ways = {k: self._router.paths(self.groups[k], taste, count, told) for k in moved.tolist()}
        for number, (own_s, _) in ways.items():
            cost_s[number] = own_s * rng.lognormal(0, doubt, len(own_s))
        if (shelter := shelters_for(self.case, self.groups, cost_s)) is None:
            return None
        for place, number in enumerate(rng.permutation(moved).tolist()):
            group = self.groups[number]
            _, paths = (
                self._router.paths(group, taste, *self._traffic(kept)) if place else ways[number]
            )
            if self._router.loops(paths[shelter[number]]):
                # Nobody would drive a loop that only a price asks for.
                _, paths = self._router.paths(group, self._router.plain(), *self._traffic(kept))
            kept[number] = self._router.order(group, int(shelter[number]), paths[shelter[number]])
        return tuple(kept[number] for number in range(len(self.groups)))

    def _traffic(self, orders: dict[int, Order]) -> tuple[Floats, Ints]:
        """The cars on each turn under these orders, and the turns that zones are told to take."""
        told = Ragged.of(order.route.trunk for order in orders.values() if order.route.is_main)
        count = self._count([order.driven for order in orders.values()])
        return self._following * count + self._unordered, told.values

    def _count(self, routes: Sequence[Ragged]) -> Floats:
        turns = np.concatenate([np.empty(0, np.int32), *(own.values for own in routes)])
        return np.bincount(turns, minlength=len(self.case.graph.turn_edge)).astype(float)

    @cached_property
    def _background(self) -> Floats:
        return self._count([self.case.background.routes])

    @cached_property
    def _unordered(self) -> Floats:
        return self._background + self._count([self.ignoring.trips.routes] if self.ignoring else [])

    @property
    def _following(self) -> float:
        return 1 - self.case.scenario.drivers.ignoring_share

    @cached_property
    def holds(self) -> Holds:
        return Holds(self.case, self.groups, self.works, self._may_wait)

    @cached_property
    def _router(self) -> Router:
        return Router(self.case, self.supply)

    @cached_property
    def _posts(self) -> Posts:
        return Posts(self.case, self.supply)

    @cached_property
    def _place(self) -> Ints:
        """Each vehicle's place among those of all the groups."""
        return np.argsort(np.concatenate([group.vehicles for group in self.groups]))

    @cached_property
    def _group_of(self) -> Ints:
        return Ragged.of(group.vehicles for group in self.groups).owner[self._place]

    @cached_property
    def _centres(self) -> Floats:
        graph = self.case.graph
        return graph.junction_xy[graph.to_junction[[group.heads[0] for group in self.groups]]]

    @cached_property
    def _may_wait(self) -> Bools:
        """The zones that the hazard never reaches."""
        case = self.case
        reached_s = case.closures.reached_s(case.demand.xy, len(case.scenario.hazard))
        return np.asarray(np.bincount(self.zones.of_vehicle, np.isfinite(reached_s)) == 0)
