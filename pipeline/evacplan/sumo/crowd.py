"""The queue model as the judge of a crowd that is too large for SUMO."""

import numpy as np
import pandas as pd

from evacplan.model.case import Case
from evacplan.model.mode import WALK
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.sumo.walkers import PACE_SPREAD, walker_table
from evacplan.traffic.capacities import supply_of
from evacplan.traffic.queue_model import forecast


def is_too_large(case: Case) -> bool:
    """Whether more people walk than SUMO is to simulate."""
    return case.mode is WALK and len(case.demand) > case.scenario.walking.max_sumo_people


def walk_in_queues(case: Case, trips: Trips, seed: int) -> tuple[Trace, pd.DataFrame]:
    """Replay the walkers in the queue model.

    All pass the queues at the usual speed. Then the slower half is set back by its own pace.

    Nobody is set forward, as a quick walker may only wait the longer in the next queue.
    """
    traffic = forecast(case, supply_of(case), trips, 1.0, 0)
    routes, end_s = trips.routes, case.scenario.end_s
    pace = np.clip(np.random.default_rng(seed).normal(1, PACE_SPREAD, len(trips)), 0.2, 1)
    walk_s = case.graph.turns.drive_s[routes.values]
    walk_s[routes.start[:-1]] -= case.skipped_on(trips.vehicle, routes)
    so_far_s = np.cumsum(walk_s)
    so_far_s -= np.repeat((so_far_s - walk_s)[routes.start[:-1]], routes.lengths)
    exit_s = np.ceil(traffic.trace.exit_s + so_far_s * np.repeat(1 / pace - 1, routes.lengths))
    enter_s = np.ceil(traffic.trace.enter_s)
    waiting_s = (traffic.queued_s + traffic.trace.enter_s - trips.depart_s).round()
    last_s = min(exit_s.max(), end_s)
    enter_s[enter_s > end_s], exit_s[exit_s > end_s] = np.nan, np.nan
    trace = Trace(trips, enter_s, exit_s, last_s)
    return trace, walker_table(case, trace, waiting_s, pace)
