"""The risk that people ran in a replay."""

import numpy as np
import pandas as pd

from evacplan.model.case import Case
from evacplan.model.metrics import RiskFigures
from evacplan.model.risk import RiskMap
from evacplan.model.trace import Trace


def measure_risk(case: Case, trace: Trace, trips: pd.DataFrame) -> RiskFigures:
    """The total risk, in person-minutes at a rate of 1. It needs everyone to have arrived."""
    risk, routes = RiskMap(case), trace.trips.routes
    roads = risk.roads.take(case.graph.turn_edge[routes.values])
    on_roads = np.bincount(routes.owner, roads.between(trace.entered_s, trace.exit_s))
    each = on_roads + risk.homes.between(case.demand.ready_s, trace.enter_s)
    total = round(float(each @ trips["people"]) / 60, 1)
    return {"total": total if trips["arrive_s"].notna().all() else None, "meaning": risk.meaning}
