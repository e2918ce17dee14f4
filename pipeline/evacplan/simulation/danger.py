"""From a trace: when each vehicle got out of an area, and whom a closure or the hazard caught."""

from dataclasses import dataclass

import numpy as np

from evacplan.arrays import Bools, Floats, Ints, Ragged
from evacplan.network.areas import Stretches
from evacplan.network.case import Case
from evacplan.simulation.outputs import Trace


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
    """A trip that is still out at the end of the trace counts as no further than it was then."""
    closures, routes = case.closures, trace.trips.routes
    barrier_s = np.full(routes.size, np.inf)
    hazard_s = case.arrive_by_s - np.nan_to_num(trace.arrive_s, nan=trace.end_s)
    if not closures:
        return Margins(hazard_s, barrier_s)
    left_s = np.nan_to_num(trace.enter_s, nan=trace.end_s)
    hazard_s = np.minimum(hazard_s, case.leave_by_s[trace.trips.vehicle] - left_s)
    passage, stretch = _meetings(case, trace, closures.hazard)
    passed_s = _passing_s(case, trace, passage, closures.hazard.end_m[stretch], pace)
    spare_s = closures.hazard_s[stretch] - np.nan_to_num(passed_s, nan=trace.end_s)
    np.minimum.at(hazard_s, routes.owner[passage], spare_s)

    barred_s = closures.barred_s[case.graph.link_edge[routes.values]]
    before_s = np.roll(barred_s, 1)
    before_s[routes.start[:-1]] = np.inf
    # Who is on a road when it is closed may drive on along it. Closed at 0 means closed at 0.
    spare_s = barred_s - np.nan_to_num(trace.entered_s, nan=trace.end_s) - (barred_s == 0)
    np.minimum.at(barrier_s, routes.owner, np.where(before_s > barred_s, spare_s, np.inf))
    return Margins(hazard_s, barrier_s)


def left_s(case: Case, trace: Trace, inside: Stretches, area: Ints, pace: Floats) -> Floats:
    """When each trip was last in its area, or on its own doorstep. NaN if it is still there."""
    owner, left_s = trace.trips.routes.owner, trace.enter_s.copy()
    edge = case.graph.link_edge[trace.trips.routes.values]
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
    met = on_edge.take(case.graph.link_edge[trace.trips.routes.values])
    return met.owner, met.values


def _passing_s(
    case: Case, trace: Trace, passage: Ints, position_m: Floats, pace: Floats | None
) -> Floats:
    """The latest time at which a vehicle can have passed a point, given when it left the edge.

    Minus infinity if it started beyond the point.
    """
    graph, routes = case.graph, trace.trips.routes
    edge, trip = graph.link_edge[routes.values[passage]], routes.owner[passage]
    top_mps = (
        graph.speed_mps[edge] if pace is None else case.network.graph.speed_mps[edge] * pace[trip]
    )
    passed_s = trace.exit_s[passage] - (graph.length_m[edge] - position_m) / top_mps
    beyond = (passage == routes.start[trip]) & (
        case.start_on(trace.trips.vehicle[trip], edge) > position_m
    )
    return np.where(beyond, -np.inf, np.maximum(passed_s, trace.entered_s[passage]))
