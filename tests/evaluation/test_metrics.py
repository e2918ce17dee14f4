"""The figures of a run, from a table of trips worked out by hand."""

import numpy as np
import pandas as pd

from evacplan.evaluation.metrics import measure

TRIPS = pd.DataFrame(
    {
        "origin": ["a", "a", "a", "b"],
        "shelter": ["x", "x", "y", "x"],
        "ready_s": [0.0, 10, 20, 0],
        "planned_s": [0.0, 10, 60, 0],
        "arrive_s": [100.0, 150, 220, 60],
        "waiting_s": [0.0, 8, 12, 0],
    }
)
STEPS = pd.DataFrame({"speed_mps": [np.nan, 10, 6, np.nan]})


def test_metrics_worked_out_by_hand():
    # The evacuation times are 100, 140, 200 and 60.
    assert measure(TRIPS, STEPS) == {
        "clearance_s": 220,
        "clearance90_s": 220,
        "mean_evacuation_s": 125,
        "mean_waiting_s": 5,
        "mean_hold_s": 10,
        "mean_speed_mps": 8,
        "atd_s": 40 / 4,
        "aetd_s": (40 + 100) / 4,
    }


def test_someone_left_behind_never_shortens_a_figure():
    trips = pd.concat([TRIPS] * 5, ignore_index=True).assign(arrive_s=[*range(101, 120), np.nan])
    figures = measure(trips, STEPS)
    assert figures.pop("clearance90_s") == 118
    assert figures.pop("mean_speed_mps") == 8
    assert figures.pop("mean_hold_s") == 10
    assert set(figures.values()) == {None}
