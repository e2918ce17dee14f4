"""The risk that people ran in a replay."""

import pandas as pd

from evacplan.model.case import Case
from evacplan.model.metrics import RiskFigures
from evacplan.sumo.replay import Replay


def measure_risk(case: Case, replay: Replay, trips: pd.DataFrame) -> RiskFigures:
    """The total risk, in person-minutes at a rate of 1. It needs everyone to have arrived."""
    risk = case.risk
    total = float(risk.run_by(replay.trace) @ trips["people"][: len(case.demand)])
    if case.pedestrians and replay.walks:
        total += float(case.pedestrians.case.risk.run_by(replay.walks.trace).sum())
    total = round(total / 60, 1)
    return {"total": total if trips["arrive_s"].notna().all() else None, "meaning": risk.meaning}
