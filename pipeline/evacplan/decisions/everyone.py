"""One plan for cars, riders and walkers, around any method's plan for the cars."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from evacplan.decisions.buses.dispatch import Dispatcher
from evacplan.decisions.buses.schedule import Beds, Errand
from evacplan.decisions.shelters.shared_beds import SharedBeds, share_beds
from evacplan.decisions.unplanned import as_followed, unmanaged_among
from evacplan.decisions.walks import Walks, beds_taken, walks_to
from evacplan.model.case import Case
from evacplan.model.metrics import MethodFigures
from evacplan.model.plan import Plan, Trips, rides_of
from evacplan.model.proposal import Proposal
from evacplan.routing.queue_drivers import drive_in_queues
from evacplan.support.arrays import Ragged
from evacplan.support.context import Context
from evacplan.support.progress import log
from evacplan.support.wording import counted
from evacplan.traffic.bus_times import BusTimes
from evacplan.traffic.calibration import QueueModel


def for_everyone(case: Case, context: Context, plan_cars: Callable[[Case], Proposal]) -> Proposal:
    """Share out the beds, plan for the cars, and fit the buses into their traffic.

    `plan_cars` gets the case of the cars alone, with the beds that are left to them.
    """
    if not case.is_mixed:
        return plan_cars(case)
    shared = share_beds(case)
    walks = (walks_to(case.pedestrians, shared.walkers),) if case.pedestrians else ()
    of_cars = Proposal(Plan(Trips.none()))
    if case.cars:
        kept = shared.riders.sum(axis=0)
        if case.pedestrians:
            kept += beds_taken(case.pedestrians, shared.walkers, len(kept))
        of_cars = plan_cars(replace(case.cars, kept_beds=np.where(shared.is_open, kept, np.inf)))
    baseline, usual, figures = None, None, MethodFigures()
    if of_cars.baseline:
        baseline, usual = _completed(case, of_cars.baseline, walks, shared, context)
    # With other tours, the luck of two searches would pass for an effect of the cars' orders.
    errands = usual.errands if usual else ()
    plan, dispatcher = _completed(case, of_cars.plan, walks, shared, context, errands)
    if dispatcher and case.closures.stages:
        log.info("Working out how many vehicles it takes")
        figures["fleet"] = dispatcher.fleet_needed()
    diagnostics = replace(of_cars.diagnostics, figures=of_cars.diagnostics.figures | figures)
    return Proposal(plan, diagnostics, baseline)


def _completed(
    given: Case,
    of_cars: Plan,
    walks: tuple[Walks, ...],
    shared: SharedBeds,
    context: Context,
    usual: Sequence[Errand] = (),
) -> tuple[Plan, Dispatcher | None]:
    """The cars' plan with the walks and the tours, and who found those."""
    controls = (*of_cars.controls, *walks)
    case = given.under(controls)
    if not case.transit:
        return replace(of_cars, controls=controls), None
    log.info("Planning the tours for %s", counted(case.scenario.riders, "rider"))
    cars, traffic = np.flatnonzero(~case.demand.rides), None
    if own := case.cars:
        setting_out, unmanaged = (
            as_followed(own, of_cars.trips),
            unmanaged_among(own, of_cars.trips),
        )
        model = QueueModel.of(own).in_town()
        traffic = drive_in_queues(model, setting_out, unmanaged, own.scenario.end_s).trace
    taken = np.bincount(of_cars.trips.shelter, case.people[cars], len(case.shelters))
    free = np.floor(case.shelters.beds - taken - shared.riders.sum(axis=0) + 1e-6)
    # An exit takes no more riders than find no bed.
    free = np.where(shared.is_open & ~case.shelters.is_exit, np.maximum(free, 0), 0)
    beds, times = Beds(shared.riders, free), BusTimes.among(case, traffic)
    rng = np.random.default_rng([case.habit_seed, 2])
    dispatcher = Dispatcher(case, times, beds, rng, context.budget, usual)
    tours = dispatcher.tours()
    parts = [replace(of_cars.trips, vehicle=cars)]
    for tour in tours:
        edges = case.graph.turn_edge[tour.route]
        for boarding, arrival in rides_of(tour):
            riders = boarding.riders
            route = case.graph.routes_along(
                Ragged.of([edges[boarding.position : arrival.position + 1]])
            )
            shelter = np.full(len(riders), arrival.shelter)
            parts.append(
                Trips(riders, shelter, case.demand.ready_s[riders], route.take(0 * riders))
            )
    trips = Trips.join(parts)
    return Plan(trips.take(np.argsort(trips.vehicle)), tours, controls), dispatcher
