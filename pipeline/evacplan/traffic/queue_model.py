"""A run of the queue model on fixed routes, as the searches use it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evacplan.model.case import Case
from evacplan.model.plan import Trips, with_background
from evacplan.model.trace import Trace
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.capacities import RoadSupply, service
from evacplan.traffic.queues import Queues, Steering, Supply, Tables, advance


class Passages(NamedTuple):
    """What each vehicle met at each turn of its route, aligned with `routes.values`."""

    exit_s: Floats
    queued_s: Floats
    """The time spent behind others, or blocked by a full edge."""
    headway_s: Floats
    """The lane's time that the vehicle used."""
    ahead: Ints
    """The passage that this one had to wait for, or -1."""
    load: Floats


@dataclass(frozen=True)
class Forecast:
    """One run of the queue model."""

    trace: Trace
    """The evacuees come first, then the rest. It ends with the last evacuee's arrival."""
    passages: Passages
    order: Ints
    """The passages, in the order in which they ended."""
    step_s: float
    unused_s: Floats
    """Time by turn: the delay that one more vehicle would meet, apart from queues."""
    headway_s: Floats
    """Time by turn."""

    @property
    def queued_s(self) -> Floats:
        """For each evacuee, the time in queues on the road."""
        trips = self.trace.trips
        queued_s = np.add.reduceat(self.passages.queued_s, trips.routes.start[:-1], dtype=float)
        return np.asarray(queued_s[trips.vehicle >= 0])


def forecast(
    case: Case,
    roads: RoadSupply,
    trips: Trips,
    step_s: float,
    times: int,
    at_first: tuple[RoadSupply, float] | None = None,
) -> Forecast:
    """Run the queue model until all have arrived. Its tables have `times` rows, `step_s` apart.

    `at_first` has other signals and right of way, and the time until which those hold.
    """
    own, trips = len(trips.routes.values), with_background(case, trips)
    skipped_s = case.skipped_on(trips.vehicle, trips.routes)
    # A walker who starts part of the way along is ahead of those behind, whoever set out first.
    # So it takes the place in the queue of one who had come all the way.
    early_s = skipped_s * case.mode.goes_either_way
    depart_s, skipped_s = trips.depart_s - early_s, skipped_s - early_s
    supply, turns = Supply.of(roads, at_first), len(roads.headway_s)
    state = Queues.before(supply, trips.routes, depart_s, skipped_s)
    unused_s, headway_s = np.zeros((2, times, turns), np.float32)
    advance(supply, state, Steering(), Tables(step_s, unused_s, headway_s), np.inf)
    if (row := state.clock["row"][0]) < times:
        headway_s[row:], wait_s, _ = service(roads, np.zeros(turns))
        unused_s[row:] = roads.slowing_s + wait_s
    enter_s, out, ended = state.enter_s, state.passages, state.ended
    enter_s = trips.depart_s + (enter_s - depart_s) if case.mode.goes_either_way else enter_s
    passages = Passages(out["exit_s"].copy(), *(out[key] for key in Passages._fields[1:]))
    trace = Trace(trips, enter_s, passages.exit_s, float(passages.exit_s[:own].max()))
    return Forecast(trace, passages, ended, step_s, unused_s, headway_s)
