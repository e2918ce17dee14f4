"""One iteration of learning (Algorithms 1 to 6): load the roads, judge the plan, and replan."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from evacplan.decisions.shelters import sizes
from evacplan.methods.papers.flotterod import sizing
from evacplan.methods.papers.flotterod.counterflow import counterflow_cost
from evacplan.methods.papers.flotterod.options import LearningOptions
from evacplan.methods.papers.flotterod.swaps import ShelterSwaps, relative_gap
from evacplan.methods.papers.flotterod.thinning import thinned
from evacplan.model.case import Case
from evacplan.model.mode import WALK
from evacplan.model.plan import Trips
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.routing.skims import Skims
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.context import thread_pool
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.capacities import for_sample
from evacplan.traffic.delays import Delays, observe
from evacplan.traffic.exposure import margins
from evacplan.traffic.marginal_costs import entry_cost, social_cost
from evacplan.traffic.queue_model import Forecast

_REPLANNING = (0.2, 0.01)
"""The share of agents that plan again: at first, and at least. The paper gives none."""
_FALL = 0.1
"""How fast both falling shares, of replanning and of resizing, fall with each iteration."""
_REROUTE, _MOVE = 0.4, 0.3
"""Of those, the shares that only reroute and that try a move. The rest try a switch."""
_RESIZING = (0.3, 0.1)
"""The share of a site's misfit that one iteration mends: at first, and at least."""
_LATEST_WEIGHT = 0.3
"""The weight of the latest social costs. Alone they jump whenever a queue briefly runs dry."""
_THIN_EVERY = 4
"""Under `max_sites`, sites are closed once in so many iterations."""


@dataclass(frozen=True)
class State:
    """The plan that one iteration hands to the next."""

    trips: Trips
    is_open: Bools
    capacity: Floats
    """The places for people at each site."""
    age: int = 0
    """The iterations that it has been through."""


@dataclass(frozen=True)
class Iteration:
    """A plan as one iteration has judged it."""

    state: State
    costs: tuple[Delays, Delays]
    """The delays, and the prices by which the agents choose."""
    row: dict[str, float]
    """For iterations.csv."""
    score: tuple[float, float]
    """The less, the better."""
    is_settled: bool
    lacking: int = 0
    """In sizing, how many are too late and would fare better in a site."""


@dataclass(frozen=True)
class Loop:
    """What an iteration starts from: a plan, and the traffic that it makes."""

    state: State
    traffic: Forecast
    external: Delays | None
    """The costs that agents count on top of their delays, averaged over the iterations so far."""


@dataclass(frozen=True)
class Learner:
    """The agents of a case, who improve their routes and shelters one iteration at a time."""

    case: Case
    room: ShelterCapacity
    options: LearningOptions
    for_all: bool
    """Whether agents also count the delay that they cause, as in the system optimum."""
    share: float = 1
    """The share of all the evacuees that `case` holds."""
    only_admits: bool = False
    """At the end of sizing: nobody replans, and all who still lack a place in a site get one."""

    def loop_from(self, state: State) -> Loop:
        """Load the roads with a first plan."""
        horizon_s = self._model.forecast(state.trips).trace.end_s
        return Loop(state, self._model.forecast(state.trips, horizon_s), None)

    def iteration(self, loop: Loop, rng: Generator) -> tuple[Iteration, Loop]:
        """Judge the loop's plan, and make the next plan and its traffic."""
        case, options, model = self.case, self.options, self._model
        state, traffic = loop.state, loop.traffic
        delays, external = self._observed(model, traffic, loop.external)
        costs = delays, delays.plus(external)
        skims = Skims.of(case, state.trips, state.is_open, *costs, pruned=True)
        need = None
        if options.size_shelters:
            need = sizing.ShelterNeed(skims, traffic, model.roads.entry_s, delays, options.reserve)
        shelter, size = state.trips.shelter, case.demand.size
        left, cost_s = self.room.less(shelter, size), need.cost_s if need else skims.cost_s
        swaps = ShelterSwaps(shelter, cost_s, size, left, needs_consent=not self.for_all)
        with thread_pool(1) as pool:
            gap = pool.submit(relative_gap, skims, swaps)
            after = self._replanned(replace(state, age=state.age + 1), skims, swaps, need, rng)
            following = Loop(after, model.forecast(after.trips, traffic.trace.end_s), external)
        return self._judged(state, traffic, costs, gap.result(), need), following

    def _replanned(
        self,
        state: State,
        skims: Skims,
        swaps: ShelterSwaps,
        need: sizing.ShelterNeed | None,
        rng: Generator,
    ) -> State:
        """The plan after some agents have rerouted, moved or switched (Algorithms 3 and 4)."""
        share = 0 if self.only_admits else _falling(_REPLANNING, state.age)
        agents = rng.permutation(len(state.trips))[: int(np.ceil(share * len(state.trips)))]
        step = np.digitize(rng.random(len(agents)), [_REROUTE, _REROUTE + _MOVE])
        shelter = swaps.after(agents[step == 1], agents[step == 2], rng)
        if need:
            shelter, state = self._resized(need, shelter, state, rng)
        changed = np.union1d(agents, np.flatnonzero(shelter != swaps.shelter))
        return replace(state, trips=skims.taken(changed, shelter))

    @cached_property
    def _model(self) -> QueueModel:
        model = QueueModel.of(self.case)
        model = replace(model, roads=for_sample(model.roads, self.share))
        return model if self.case.mode is WALK else model.without_spillback()

    def _observed(
        self, model: QueueModel, traffic: Forecast, before: Delays | None
    ) -> tuple[Delays, Delays]:
        """The delays, and what agents count on top of them (Algorithms 1 and 2)."""
        trace, roads = traffic.trace, model.roads
        end_s = (len(traffic.unused_s) - 1) * traffic.step_s
        with thread_pool(1) as pool:
            seen = pool.submit(
                observe, self.case, trace, 0, end_s, traffic.step_s, traffic.unused_s
            )
            turn_s = np.zeros_like(traffic.unused_s)
            if self.for_all:
                turn_s += social_cost(roads, traffic, (trace.trips.vehicle >= 0).astype(float))
            if self.case.mode.goes_either_way:
                turn_s += counterflow_cost(roads, traffic)
        delays = seen.result()
        entry_s = (entry_cost(delays) if self.for_all else delays.entry_s) - delays.entry_s
        external = delays._replace(turn_s=turn_s, entry_s=entry_s)
        return delays, before.resampled(external).blend(
            external, _LATEST_WEIGHT
        ) if before else external

    def _resized(
        self, need: sizing.ShelterNeed, shelter: Ints, state: State, rng: Generator
    ) -> tuple[Ints, State]:
        """Resize the sites (step d of Algorithms 5 and 6), and now and then close some."""
        share, is_open = _falling(_RESIZING, state.age), state.is_open
        if self.only_admits:
            shelter = np.where(need.is_admissible, need.right_shelter, shelter)
        else:
            shelter = need.partly_corrected(shelter, share, rng)
        if self.options.max_sites and state.age % _THIN_EVERY == 0:
            shelter, is_open = thinned(need, shelter, is_open, self.options.max_sites)
        capacity = sizing.adjusted(state.capacity, sizes.guests_of(self.case, shelter), share)
        return shelter, replace(state, is_open=is_open, capacity=capacity * is_open)

    def _judged(
        self,
        state: State,
        traffic: Forecast,
        costs: tuple[Delays, Delays],
        gap: float,
        need: sizing.ShelterNeed | None,
    ) -> Iteration:
        case, options, trace = self.case, self.options, traffic.trace.evacuees
        sites, late = sizes.is_site(case), margins(case, trace).is_caught
        mean_s = float(np.mean(trace.arrive_s - state.trips.depart_s))
        people = case.scenario.demand.people_per_vehicle * case.demand.size
        row = {
            "sample": self.share,
            "model_mean_s": mean_s,
            "model_clearance_s": trace.end_s,
            "too_late": round(people[late].sum() / self.share),
            "capacity": round(state.capacity[sites].sum() / self.share),
            "sheltered": round(people[sites[state.trips.shelter]].sum() / self.share),
            "sites": int((sites & state.is_open).sum()),
            "gap": gap,
        }
        if need is None:
            # Both methods go by the gap, so neither picks its luck on a figure that is compared.
            return Iteration(state, costs, row, (0, gap), gap <= options.max_gap)
        too_many = max(row["sites"] - (options.max_sites or len(sites)), 0)
        is_settled = not too_many and max(gap, need.misfit) <= options.max_gap
        score, lacking = (too_many, gap + need.misfit), int(need.is_admissible.sum())
        if self.only_admits:
            score, is_settled = (too_many, lacking), not lacking
        return Iteration(state, costs, row | {"misfit": need.misfit}, score, is_settled, lacking)


def _falling(shares: tuple[float, float], age: int) -> float:
    return max(shares[0] / (1 + _FALL * (age - 1)), shares[1])
