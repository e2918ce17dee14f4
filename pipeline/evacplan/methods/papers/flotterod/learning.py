"""The learning loop of Flötteröd and Lämmel (2010), Algorithms 1 to 6, on the queue model."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from evacplan.decisions.feasibility import admit, require_places
from evacplan.decisions.shelters import sizes
from evacplan.decisions.shelters.allocation import open_at_free_flow
from evacplan.decisions.shelters.reach import warn_if_too_late
from evacplan.decisions.unplanned import without_a_plan
from evacplan.errors import EvacuationError
from evacplan.methods.method import Feature, Method
from evacplan.methods.papers.flotterod import sizing
from evacplan.methods.papers.flotterod.counterflow import counterflow_cost
from evacplan.methods.papers.flotterod.samples import Sample
from evacplan.methods.papers.flotterod.swaps import ShelterSwaps
from evacplan.methods.papers.flotterod.thinning import thinned
from evacplan.model.case import Case
from evacplan.model.mode import WALK
from evacplan.model.plan import Plan, Trips
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.routing.skims import Skims
from evacplan.routing.tolls import pays_toll
from evacplan.scenario.schema import Table
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.context import Context, TimeBudget, thread_pool
from evacplan.support.journal import iterate
from evacplan.support.progress import TICK, log
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.capacities import for_sample
from evacplan.traffic.delays import Delays, observe
from evacplan.traffic.exposure import margins
from evacplan.traffic.marginal_costs import entry_cost, social_cost
from evacplan.traffic.queue_model import Forecast

_REPLANNING = (0.2, 0.01)
"""The share of agents that plan again: at first, and at least. The paper gives none."""
_FALL = 0.1
_REROUTE, _MOVE = 0.4, 0.3
"""Of those, the shares that only reroute and that try a move. The rest try a switch."""
_RESIZING = (0.3, 0.1)
"""The share of a site's misfit that one iteration mends: at first, and at least."""
_LATEST_WEIGHT = 0.3
"""The weight of the latest social costs. Alone they jump whenever a queue briefly runs dry."""
_THIN_EVERY = 4
_TOLL_CUT_S = 3600
_GAP_AGENTS = 8000
"""The gap is measured on no more agents than this, evenly spread."""
_PATIENCE = 60
"""The iterations without a noticeably better plan after which the search ends."""
_NOTICEABLE = 0.001
_AFTER_SAMPLE = 20
"""The most iterations with everyone, after those with a sample."""
_ADMITTING = 8
"""The most iterations at the end of sizing in which all who still lack a place get one."""
Rows = list[dict[str, float]]


class LearningOptions(Table):
    """The keys of `[method.nash]` and `[method.system-optimum]`."""

    max_gap: float = Field(default=0.01, ge=0)
    max_iterations: int = Field(default=300, ge=1, le=10_000)
    sample: float = Field(default=1, ge=0.01, le=1)
    size_shelters: bool = False
    max_sites: int | None = Field(default=None, ge=1)
    reserve: float = Field(default=0.25, ge=0, le=5)

    @model_validator(mode="after")
    def _sizes_first(self) -> Self:
        if self.max_sites and not self.size_shelters:
            raise ValueError("max_sites goes with size_shelters = true")
        return self


@dataclass(frozen=True)
class State:
    """What one iteration hands to the next."""

    trips: Trips
    is_open: Bools
    capacity: Floats
    """The places for people at each site."""
    age: int = 0


@dataclass(frozen=True)
class Iteration:
    state: State
    costs: tuple[Delays, Delays]
    row: dict[str, float]
    score: tuple[float, float]
    """The less, the better."""
    is_settled: bool
    lacking: int = 0
    """In sizing, how many are too late and would fare better in a site."""


@dataclass(frozen=True)
class Loop:
    state: State
    traffic: Forecast
    external: Delays | None
    """The social costs, averaged over the iterations so far."""


@dataclass(frozen=True)
class Search:
    loop: Loop
    rows: Rows
    best: Iteration | None = None
    mark: tuple[float, float] | None = None
    """The last noticeably better score, which came `waited` iterations ago."""
    waited: int = 0
    is_settled: bool = False

    @property
    def has_stalled(self) -> bool:
        return self.waited >= _PATIENCE

    @property
    def kept(self) -> Iteration:
        assert self.best
        return self.best

    def after(self, latest: Iteration, loop: Loop) -> "Search":
        row = {"iteration": len(self.rows) + 1} | latest.row
        news = row["iteration"], row["model_mean_s"], 100 * row["gap"]
        log.log(TICK, "Iteration %d: mean %.0f s, gap %.1f%%", *news)
        best, mark, waited = self.best, self.mark, self.waited + 1
        if mark is None or latest.score < (mark[0], (1 - _NOTICEABLE) * mark[1]):
            mark, waited = latest.score, 0
        if best is None or latest.score < best.score:
            best = replace(latest, row=row)
        return Search(loop, [*self.rows, row], best, mark, waited, latest.is_settled)


def learning_method(name: str, *, for_all: bool) -> Method[LearningOptions]:
    """The user equilibrium or, `for_all`, the system optimum."""
    features = Feature.BASICS | Feature.BACKGROUND_TRAFFIC | Feature.WALKERS | Feature.SIZING
    return Method(name, LearningOptions, partial(learn, for_all=for_all), features, _admit)


def _admit(case: Case, options: LearningOptions) -> None:
    if options.size_shelters:
        sizes.require_sizable(case)
        require_places(sizes.with_room_to_grow(case))
    else:
        admit(case)


def learn(
    case: Case, options: LearningOptions, context: Context, start: Plan | None, *, for_all: bool
) -> Proposal:
    """Load the roads, let some agents plan again on what that showed, and repeat.

    Agents go by their own travel time or, `for_all`, by that and the delay that they cause.
    """
    room, most = case.shelters.capacity, options.max_iterations
    rng, budget = context.rng, context.budget
    if options.size_shelters:
        room = ShelterCapacity(*np.full((2, len(case.shelters)), np.inf)).only(
            ~case.shelters.is_unsafe
        )
    state = _first_state(case, start, may_grow=options.size_shelters)
    rows: Rows = []
    if options.sample < 1:
        sample = Sample.of(case, options.sample)
        trips, own_room = sample.start(state.trips, state.is_open)
        few = replace(state, trips=trips, capacity=sample.share * state.capacity)
        own_room = room if options.size_shelters else own_room
        learner = Learner(sample.case, own_room, options, for_all, sample.share)
        search = learner.search(few, rng, rows, most, budget)
        best, rows = search.kept, search.rows
        log.info("Carrying the sample's plan over to everyone")
        few, most = best.state, min(most, _AFTER_SAMPLE)
        trips = sample.for_everyone(few.trips, state.trips, room, few.is_open, best.costs)
        capacity = sizes.guests_of(case, trips.shelter) if options.size_shelters else state.capacity
        state = replace(few, trips=trips, capacity=capacity.astype(float))
    learner = Learner(case, room, options, for_all)
    search = learner.search(state, rng, rows, most, budget)
    stalled = search.has_stalled
    if options.size_shelters and search.kept.lacking and not budget.is_spent:
        admitting = replace(learner, only_admits=True)
        search = admitting.search(search.kept.state, rng, search.rows, _ADMITTING - 1, budget)
    best = search.kept
    _warn_if_unsettled(best.row, options, stalled=for_all and stalled)
    plan = Plan(best.state.trips)
    if options.size_shelters:
        control = sizes.ShelterSizes(sizes.resized(case, plan.trips.shelter), options.reserve)
        plan = replace(plan, controls=(control,))
        warn_if_too_late(case.under(plan.controls))
    rows = [row | {"kept": row["iteration"] == best.row["iteration"]} for row in search.rows]
    return Proposal(plan, Diagnostics(rows))


def _first_state(case: Case, start: Plan | None, *, may_grow: bool) -> State:
    """By default that of `nearest`. Some may reach no shelter but a site that has no room yet."""
    try:
        trips = start.trips if start else without_a_plan(case)
        return State(trips, open_at_free_flow(case, start), sizes.places(case))
    except EvacuationError:
        if not may_grow:
            raise
    trips = without_a_plan(sizes.with_room_to_grow(case))
    capacity = np.maximum(sizes.places(case), sizes.guests_of(case, trips.shelter))
    return State(trips, open_at_free_flow(case), capacity)


@dataclass(frozen=True)
class Learner:
    case: Case
    room: ShelterCapacity
    options: LearningOptions
    for_all: bool
    share: float = 1
    """Of all the evacuees."""
    only_admits: bool = False

    def search(
        self, start: State, rng: Generator, rows: Rows, most: int, budget: TimeBudget
    ) -> Search:
        """Go on until the plan has settled or stopped improving. Each iteration adds a row."""

        def first() -> Search:
            loop = self.loop_from(start)
            # The plan that admitting starts from has been judged already.
            return Search(self.iteration(loop, rng)[1] if self.only_admits else loop, rows)

        def is_over(search: Search) -> bool:
            is_spent = len(search.rows) - len(rows) >= most or budget.is_spent
            return bool(search.best) and (search.is_settled or search.has_stalled or is_spent)

        def advance(search: Search) -> Search:
            return search.after(*self.iteration(search.loop, rng))

        return iterate(f"learning{len(rows)}", first, advance, is_over, [rng])

    def loop_from(self, state: State) -> Loop:
        horizon_s = self._model.forecast(state.trips).trace.end_s
        return Loop(state, self._model.forecast(state.trips, horizon_s), None)

    def iteration(self, loop: Loop, rng: Generator) -> tuple[Iteration, Loop]:
        """The loop's plan as it is judged, and the next plan."""
        case, options, model = self.case, self.options, self._model
        state, traffic = loop.state, loop.traffic
        delays, external = self._observed(model, traffic, loop.external)
        costs = delays, delays.plus(external)
        skims = Skims.of(case, state.trips, state.is_open, *costs, pruned=True)
        need = (
            sizing.ShelterNeed(skims, traffic, model.roads.entry_s, costs[0], options.reserve)
            if options.size_shelters
            else None
        )
        shelter, size = state.trips.shelter, case.demand.size
        left, cost_s = self.room.less(shelter, size), need.cost_s if need else skims.cost_s
        swaps = ShelterSwaps(shelter, cost_s, size, left, needs_consent=not self.for_all)
        with thread_pool(1) as pool:
            gap = pool.submit(_gap, skims, swaps)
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
        """Algorithms 3 and 4."""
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
        """Step (d) of Algorithms 5 and 6, and now and then the closing of sites."""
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
            score = (late.sum(), mean_s) if self.for_all else (0, gap)
            return Iteration(state, costs, row, score, gap <= options.max_gap)
        too_many = max(row["sites"] - (options.max_sites or len(sites)), 0)
        is_settled = not too_many and max(gap, need.misfit) <= options.max_gap
        score, lacking = (too_many, gap + need.misfit), int(need.is_admissible.sum())
        if self.only_admits:
            score, is_settled = (too_many, lacking), not lacking
        return Iteration(state, costs, row | {"misfit": need.misfit}, score, is_settled, lacking)


def _falling(shares: tuple[float, float], age: int) -> float:
    return max(shares[0] / (1 + _FALL * (age - 1)), shares[1])


def _gap(skims: Skims, swaps: ShelterSwaps) -> float:
    """What all could still save by a route, a move or a switch, as a share of their costs.

    Tolls would swamp it. So those with no safe way are left out, and others' tolls are cut.
    """
    asked = np.arange(0, len(swaps.shelter), -(-len(swaps.shelter) // _GAP_AGENTS))
    present_s = skims.present_s[asked]
    saving_s = np.maximum(present_s - skims.rerouted_s(asked), 0) + swaps.untaken_s()[asked]
    can_be_safe = pays_toll(skims.cost_s[asked].min(axis=1)) == 0
    most_s = np.where(pays_toll(present_s) == 1, _TOLL_CUT_S, present_s)
    return float(np.minimum(saving_s, most_s) @ can_be_safe / max(most_s @ can_be_safe, 1))


def _warn_if_unsettled(row: dict[str, float], options: LearningOptions, *, stalled: bool) -> None:
    """The optimum's gap need not vanish, as social costs jump with each agent in a queue."""
    if row["gap"] > options.max_gap and stalled:
        log.info("The plan has stopped improving, at a gap of %.1f%%.", 100 * row["gap"])
    elif row["gap"] > options.max_gap:
        log.warning("The plan has a gap of %.1f%%, so it has not fully settled.", 100 * row["gap"])
    if row.get("misfit", 0) > options.max_gap:
        log.warning(
            "The sizes have not fully settled: places are missing or needless for %.1f%% of the "
            "guests.",
            100 * row["misfit"],
        )
    if options.max_sites and row["sites"] > options.max_sites:
        log.warning(
            "The search ended with over %d sites open. Allow more iterations or time.",
            options.max_sites,
        )
