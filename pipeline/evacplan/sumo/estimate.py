"""The queue model in SUMO's place, as the judge of cars and buses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from evacplan.model.case import Case
from evacplan.model.plan import Tour, Trips, Unmanaged, rides_of
from evacplan.model.trace import Trace
from evacplan.routing.queue_drivers import drive_in_queues
from evacplan.sumo.buses import BusRun, depart_s, stop_of, until_stopped, with_rides
from evacplan.sumo.outputs import TRIP_COLUMNS
from evacplan.support.arrays import Bools, Floats
from evacplan.support.countdown import Countdown
from evacplan.traffic.bus_times import HALT_S, BusTimes, boarded_s, boarding_s, turns_s
from evacplan.traffic.calibration import QueueModel


def estimate(
    case: Case, trips: Trips, tours: Sequence[Tour], unmanaged: Unmanaged | None
) -> tuple[Trace, pd.DataFrame, Bools, list[BusRun]]:
    """As `_of_cars`, for the riders too, and with the buses' runs. No bus delays a car."""
    if not tours:
        return *_of_cars(case, trips, unmanaged), []
    cars, count = np.flatnonzero(~case.demand.rides), len(trips)
    enter_s, stopped_s, refused = *np.full((2, count), np.nan), np.zeros(count, bool)
    driven, table = None, pd.DataFrame(columns=TRIP_COLUMNS, dtype=float)
    if case.cars:
        riders = np.bincount(trips.shelter[case.demand.rides], minlength=len(case.shelters))
        own = replace(
            case.cars, kept_beds=riders + (0 if case.kept_beds is None else case.kept_beds)
        )
        some = unmanaged and replace(unmanaged, vehicles=np.searchsorted(cars, unmanaged.vehicles))
        of_cars = replace(trips.take(cars), vehicle=np.arange(len(cars)))
        driven, table, refused[cars] = _of_cars(own, of_cars, some)
        trips = trips.with_orders(replace(driven.trips, vehicle=cars))
    exit_s = np.full(len(trips.routes.values), np.nan)
    if driven:
        enter_s[cars], exit_s[trips.routes.positions(cars)] = driven.enter_s, driven.exit_s
        stopped_s[cars] = np.nan if driven.stopped_s is None else driven.stopped_s
    rides, times = np.full((count, 4), np.nan), BusTimes.among(case, driven)
    runs = [until_stopped(case, _run(case, tour, times, rides)) for tour in tours]
    end_s = min(max(driven.end_s if driven else 0, np.nanmax(rides[:, 1])), case.scenario.end_s)
    rides[:, :2] = np.where(rides[:, :2] > end_s, np.nan, rides[:, :2])
    trace = Trace(trips, enter_s, exit_s, float(end_s), stopped_s=stopped_s)
    table, trace = with_rides(rides, runs, table.set_axis(cars).reindex(range(count)), trace)
    return trace, table, refused, runs


def _run(case: Case, tour: Tour, times: BusTimes, rides: Floats) -> BusRun:
    """A tour by these times. Its riders' rows of `rides` are filled in, as by `read_rides`."""
    assert case.transit
    bus, graph, ready_s = case.transit.fleet[tour.bus], case.graph, case.demand.ready_s
    edges, exit_s, halts_s = graph.turn_edge[tour.route], np.zeros(len(tour.route)), []
    calls, now_s = list(tour.calls), depart_s(case, tour)
    for place, turn in enumerate(tour.route.tolist()):
        whole_s, done = times.of(turn, now_s), 0.0
        while calls and calls[0].position == place:
            share = stop_of(case, call := calls.pop(0)).end_m / graph.length_m[edges[place]]
            arrive_s, done = np.ceil(now_s + (share - done) * whole_s + HALT_S), share
            each_s = boarding_s(case, bus, call.riders)
            if call.shelter is None:
                now_s = np.ceil(boarded_s(arrive_s, ready_s[call.riders], each_s))
                rides[call.riders, 0] = in_s = np.ceil(np.maximum(ready_s[call.riders], arrive_s))
                rides[call.riders, 2] = (in_s - ready_s[call.riders]).round()
            else:
                rides[call.riders, 1] = np.ceil(arrive_s + turns_s(each_s))
                now_s = np.ceil(arrive_s + each_s.sum())
            halts_s.append((arrive_s, now_s))
        now_s += (1 - done) * whole_s
        opens_s = case.closures.windows.opens_s(
            edges[place + 1 : place + 2], np.array([now_s])[: len(edges) - place - 1]
        )
        now_s = exit_s[place] = opens_s[np.isfinite(opens_s)].max(initial=now_s)
    for boarding, arrival in rides_of(tour):
        rides[boarding.riders, 3] = (
            graph.length_m[edges[boarding.position + 1 : arrival.position + 1]].sum().round(2)
        )
    return BusRun(tour, depart_s(case, tour), np.ceil(exit_s), np.array(halts_s))


def _of_cars(
    case: Case, trips: Trips, unmanaged: Unmanaged | None
) -> tuple[Trace, pd.DataFrame, Bools]:
    """What a replay would record of the cars: their trace, their table, and who found no room.

    Times are rounded up to whole seconds, as SUMO's are.
    """
    model, own, countdown = QueueModel.of(case).in_town(), slice(len(trips)), Countdown("Estimate")
    driven = drive_in_queues(model, trips, unmanaged, case.scenario.end_s, countdown)
    trace, graph = driven.trace.evacuees, case.graph
    enter_s, exit_s = np.ceil(trace.enter_s), np.ceil(trace.exit_s)
    trace = replace(trace, enter_s=enter_s, exit_s=exit_s, end_s=float(np.ceil(trace.end_s)))
    routes, has_left = trace.trips.routes, np.isfinite(enter_s)
    passed_m = np.isfinite(exit_s) * graph.length_m[graph.turn_edge[routes.values]]
    distance_m = np.add.reduceat(passed_m, routes.start[:-1]) - case.start_m[trips.vehicle]
    table = pd.DataFrame(
        {
            "depart_s": enter_s,
            "arrive_s": trace.arrive_s,
            "waiting_s": driven.queued_s[own].round(),
            "distance_m": np.maximum(distance_m, 0).round(2),
            "pace": case.pace[trips.vehicle] * case.scenario.drivers.speed_factor,
            "end_m": np.nan,
        }
    )
    return trace, table.where(pd.Series(has_left), axis=0), driven.is_turned_away[own]
