"""From a trace: when each vehicle got out of an area, and whom a closure or the hazard caught."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from evacplan.model.areas import Stretches
from evacplan.model.case import Case
from evacplan.model.trace import Trace
from evacplan.support.arrays import Bools, Floats, Ints, Ragged

_Time = TypeVar("_Time", float, Floats)


@dataclass(frozen=True)
class Margins:
    """For each trip, the least time that it had to spare; infinite if nothing was in its way."""

    hazard_s: Floats
    """In leaving home, getting out of the hazard's polygons, and meeting the deadline."""
    barrier_s: Floats
    """In turning onto roads that are closed later."""

    @property
    def least_s(self) -> Floats:
        return np.minimum(self.hazard_s, self.barrier_s)

    @property
    def is_caught(self) -> Bools:
        return self.least_s < 0


def margins(case: Case, trace: Trace, pace: Floats | None = None) -> Margins:
    """How much time each trip had to spare before a closure, the hazard or the deadline.

    A trip that is still out at the end of the trace counts as no further than it was then.
    """
    closures, routes = case.closures, trace.trips.routes
    barrier_s = np.full(routes.size, np.inf)
    hazard_s = case.arrive_by_s - np.nan_to_num(trace.arrive_s, nan=trace.end_s)
    if not closures:
        return Margins(hazard_s, barrier_s)
    # One who is cut off at home is followed no further than that second.
    end_s = np.fmin(trace.end_s, np.inf if trace.stopped_s is None else trace.stopped_s + 1)
    end_s = np.broadcast_to(end_s, routes.size)
    left_s = np.where(np.isnan(trace.enter_s), end_s, trace.enter_s)
    hazard_s = np.minimum(hazard_s, case.leave_by_s[trace.trips.vehicle] - left_s)
    passage, stretch = _meetings(case, trace, closures.hazard)
    passed_s = _passing_s(case, trace, passage, closures.hazard.end_m[stretch], pace)
    spare_s = closures.hazard_s[stretch] - np.nan_to_num(passed_s, nan=trace.end_s)
    never_left = trace.is_stopped & np.isnan(trace.enter_s)
    owner = routes.owner[passage]
    np.minimum.at(hazard_s, owner, np.where(never_left[owner], np.inf, spare_s))

    passage, spare_s, _ = barrier_meetings(case, trace)
    np.minimum.at(barrier_s, routes.owner[passage], spare_s)
    return Margins(hazard_s, np.where(trace.is_stopped, np.minimum(barrier_s, -1), barrier_s))


def barrier_meetings(case: Case, trace: Trace) -> tuple[Ints, Floats, Floats]:
    """Each turn onto a road before or while it is barred.

    Returns its position in the routes, the time that was left, and when the road opens again.
    """
    routes, windows = trace.trips.routes, case.closures.windows
    edge = case.graph.turn_edge[routes.values]
    before, first = np.roll(edge, 1), routes.start[:-1]
    before[first] = -1
    passage, window = windows.entering(edge, before, case.graph.runs_on)
    # A rider boards a bus that is on the road already.
    turns = ~np.isin(passage, first[case.rides_bus(trace.trips.vehicle)])
    passage, window = passage[turns], window[turns]
    from_s, until_s = windows.from_s[window], windows.until_s[window]
    # One who has not got there yet can still wait for a road that opens again.
    entered_s = trace.entered_s[passage]
    entered_s = np.where(np.isnan(entered_s) & np.isinf(until_s), trace.end_s, entered_s)
    counts = entered_s < until_s
    # Closed at 0 means closed at 0.
    return passage[counts], (from_s - entered_s - (from_s == 0))[counts], until_s[counts]


def left_s(case: Case, trace: Trace, inside: Stretches, area: Ints, pace: Floats) -> Floats:
    """When each trip was last in its area, or on its own doorstep. NaN if it is still there."""
    owner, left_s = trace.trips.routes.owner, trace.enter_s.copy()
    edge = case.graph.turn_edge[trace.trips.routes.values]
    keys, wanted = (
        inside.area * case.graph.edges + inside.edge,
        area[owner] * case.graph.edges + edge,
    )
    passage = np.flatnonzero(np.isin(wanted, keys))
    end_m = inside.end_m[np.searchsorted(keys, wanted[passage])]
    with np.errstate(invalid="ignore"):
        np.maximum.at(left_s, owner[passage], _passing_s(case, trace, passage, end_m, pace))
    return left_s


def _meetings(case: Case, trace: Trace, inside: Stretches) -> tuple[Ints, Ints]:
    """Each pair of a position in the routes and a stretch on that edge."""
    on_edge = Ragged.grouping(inside.edge, case.graph.edges)
    met = on_edge.take(case.graph.turn_edge[trace.trips.routes.values])
    return met.owner, met.values


def _passing_s(
    case: Case, trace: Trace, passage: Ints, position_m: Floats, pace: Floats | None
) -> Floats:
    """The latest time at which a vehicle can have passed a point, given when it left the edge.

    Minus infinity if it started beyond the point.
    """
    graph, routes = case.graph, trace.trips.routes
    edge, trip = graph.turn_edge[routes.values[passage]], routes.owner[passage]
    top_mps = (
        graph.speed_mps[edge] if pace is None else case.network.graph.speed_mps[edge] * pace[trip]
    )
    passed_s = trace.exit_s[passage] - (graph.length_m[edge] - position_m) / top_mps
    beyond = (passage == routes.start[trip]) & (
        case.start_on(trace.trips.vehicle[trip], edge) > position_m
    )
    return np.where(beyond, -np.inf, np.maximum(passed_s, trace.entered_s[passage]))


def safety_margin_s(closes_s: _Time) -> _Time:
    """How long before a road closes plans try to be off it. Forecasts are this uncertain."""
    return 60 + 0.15 * closes_s
