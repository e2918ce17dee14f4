"""The queue model in SUMO's place, as the judge of cars."""

from dataclasses import replace

import numpy as np
import pandas as pd

from evacplan.model.case import Case
from evacplan.model.plan import Trips, Unmanaged
from evacplan.model.trace import Trace
from evacplan.routing.queue_drivers import drive_in_queues
from evacplan.support.arrays import Bools
from evacplan.support.countdown import Countdown
from evacplan.traffic.calibration import QueueModel


def estimate(
    case: Case, trips: Trips, unmanaged: Unmanaged | None
) -> tuple[Trace, pd.DataFrame, Bools]:
    """What a replay would record of the evacuees: their trace, their table, and who found no room.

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
