"""Which inputs move a result most, as the queue model forecasts it on the routes as driven."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from evacplan.decisions.unplanned import NoOrders
from evacplan.evaluation.metrics import clearance_s
from evacplan.model.case import Case
from evacplan.model.metrics import Sensitivity
from evacplan.model.plan import Trips
from evacplan.routing.habits import habitual_routes
from evacplan.support.arrays import Ints
from evacplan.support.context import thread_pool
from evacplan.traffic.calibration import QueueModel

_MORE = 1.25
"""Each input is made a quarter worse, so that the effects can be set side by side."""


def sensitivity(case: Case, driven: Trips) -> list[Sensitivity]:
    """What each change adds to the times, the largest first.

    Empty for walkers, with buses, and where roads open again: the model has nobody wait for that.
    """
    if case.is_mixed or not case.mode.is_steered or case.closures.reopens:
        return []
    model = QueueModel.of(case)
    with thread_pool(2) as pool:
        usual = pool.submit(_times_s, model, driven)
        others = {
            name: pool.submit(_times_s, own, trips) for name, own, trips in _variants(model, driven)
        }
    (most_s, last_s), changes = usual.result(), []
    for name, other in others.items():
        other_most_s, other_last_s = other.result()
        added = round(other_most_s - most_s), round(other_last_s - last_s)
        changes.append(Sensitivity(input=name, clearance90_s=added[0], clearance_s=added[1]))
    return sorted(changes, key=lambda change: -abs(change["clearance90_s"]))


def _variants(model: QueueModel, driven: Trips) -> Iterator[tuple[str, QueueModel, Trips]]:
    case, demand = model.case, model.case.demand
    later_s = np.maximum(driven.depart_s, _MORE * demand.ready_s)
    yield "ready", model, replace(driven, depart_s=later_s)
    quarter = np.sort(np.random.default_rng(case.habit_seed).permutation(len(driven))[::4])
    yield "cars", model, driven.take(np.sort(np.append(np.arange(len(driven)), quarter)))
    yield "speed", QueueModel.of(replace(case, graph=case.graph.slowed(1 / _MORE))), driven
    if NoOrders() not in case.controls:
        yield "ignoring", model, _by_habit(case, driven, quarter)


def _by_habit(case: Case, driven: Trips, vehicles: Ints) -> Trips:
    """These leave when ready, and take their usual road to the same shelter."""
    shelter, ready_s = driven.shelter[vehicles], case.demand.ready_s[vehicles]
    routes = habitual_routes(case, vehicles, shelter)
    return driven.with_orders(Trips(vehicles, shelter, ready_s, routes))


def _times_s(model: QueueModel, trips: Trips) -> tuple[float, float]:
    """An added car counts as one with its twin, or a draw of early ones would shorten the time."""
    arrive_s = pd.Series(model.forecast(trips).trace.evacuees.arrive_s).groupby(trips.vehicle).max()
    return clearance_s(arrive_s, 90) or 0, arrive_s.max()
