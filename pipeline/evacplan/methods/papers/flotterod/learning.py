"""The learning of Flötteröd and Lämmel (2010) from start to end, on the queue model."""

from dataclasses import replace
from functools import partial

import numpy as np

from evacplan.decisions.feasibility import admit, require_places
from evacplan.decisions.shelters import sizes
from evacplan.decisions.shelters.allocation import open_at_free_flow
from evacplan.decisions.shelters.reach import warn_if_too_late
from evacplan.decisions.unplanned import without_a_plan
from evacplan.errors import EvacuationError
from evacplan.methods.method import Feature, Method
from evacplan.methods.papers.flotterod.learner import Learner, State
from evacplan.methods.papers.flotterod.options import LearningOptions
from evacplan.methods.papers.flotterod.samples import Sample
from evacplan.methods.papers.flotterod.search import Rows, run_search
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.support.context import Context
from evacplan.support.progress import log

_AFTER_SAMPLE = 20
"""The most iterations with everyone, after those with a sample."""
_ADMITTING = 8
"""The most iterations at the end of sizing in which all who still lack a place get one."""


def learning_method(name: str, *, for_all: bool) -> Method[LearningOptions]:
    """The method for the user equilibrium or, `for_all`, for the system optimum."""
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
        unlimited = ShelterCapacity(*np.full((2, len(case.shelters)), np.inf))
        room = unlimited.only(~case.shelters.is_unsafe)
    state = _first_state(case, start, may_grow=options.size_shelters)
    rows: Rows = []
    if options.sample < 1:
        sample = Sample.of(case, options.sample)
        trips, own_room = sample.start(state.trips, state.is_open)
        few = replace(state, trips=trips, capacity=sample.share * state.capacity)
        own_room = room if options.size_shelters else own_room
        learner = Learner(sample.case, own_room, options, for_all, sample.share)
        search = run_search(learner, few, rng, rows, most, budget)
        best, rows = search.kept, search.rows
        log.info("Carrying the sample's plan over to everyone")
        few, most = best.state, min(most, _AFTER_SAMPLE)
        trips = sample.for_everyone(few.trips, state.trips, room, few.is_open, best.costs)
        capacity = sizes.guests_of(case, trips.shelter) if options.size_shelters else state.capacity
        state = replace(few, trips=trips, capacity=capacity.astype(float))
    learner = Learner(case, room, options, for_all)
    search = run_search(learner, state, rng, rows, most, budget)
    stalled = search.has_stalled
    if options.size_shelters and search.kept.lacking and not budget.is_spent:
        admitting = replace(learner, only_admits=True)
        search = run_search(admitting, search.kept.state, rng, search.rows, _ADMITTING - 1, budget)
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
    """The plan to begin with: `start`, or else that of `nearest`.

    If sites `may_grow`, some may reach no shelter but a site that has no room yet.
    """
    try:
        trips = start.trips if start else without_a_plan(case)
        return State(trips, open_at_free_flow(case, start), sizes.places(case))
    except EvacuationError:
        if not may_grow:
            raise
    trips = without_a_plan(sizes.with_room_to_grow(case))
    capacity = np.maximum(sizes.places(case), sizes.guests_of(case, trips.shelter))
    return State(trips, open_at_free_flow(case), capacity)


def _warn_if_unsettled(row: dict[str, float], options: LearningOptions, *, stalled: bool) -> None:
    """Say what the kept plan falls short of.

    The optimum's gap need not vanish, as social costs jump with each agent in a queue.
    """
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
