"""The figures of a replay (Idoudi et al. 2022, section III-D)."""

import math
from typing import cast

import pandas as pd

from evacplan.model.metrics import Metrics, Summary, Times


def evacuation_s(trips: pd.DataFrame) -> pd.Series:
    """Each trip's time from being ready until arriving, so that a wait to enter the road counts."""
    return trips["arrive_s"] - trips["ready_s"]


def delay_s(trips: pd.DataFrame, by: list[str]) -> pd.Series:
    """Each trip's excess over the quickest of its group: the terms of equations 13 and 14."""
    time_s = evacuation_s(trips)
    return time_s - time_s.groupby([trips[key] for key in by]).transform("min")


def clearance_s(time_s: pd.Series, percent: int = 100) -> float | None:
    """The time by which that share had passed.

    None if that needs one who never did, since leaving them out would flatter.
    """
    return rounded(
        time_s.sort_values(na_position="last").iloc[-(-percent * len(time_s) // 100) - 1]
    )


def mean_of(values: pd.Series) -> float | None:
    """The mean, rounded; None if any value is missing."""
    return rounded(values.mean(skipna=False))


def rounded(figure: float) -> float | None:
    """A figure as metrics.json holds it: to two decimals, and None for NaN."""
    return None if math.isnan(figure) else round(float(figure), 2)


def summary_of(metrics: Metrics) -> Summary:
    return cast(Summary, {key: metrics.get(key) for key in Summary.__annotations__})


def measure(trips: pd.DataFrame, steps: pd.DataFrame) -> Times:
    """The times and the mean speed of Idoudi et al.'s Table 3."""
    return Times(
        clearance_s=clearance_s(trips["arrive_s"]),
        clearance90_s=clearance_s(trips["arrive_s"], 90),
        mean_evacuation_s=mean_of(evacuation_s(trips)),
        mean_waiting_s=mean_of(trips["waiting_s"].where(trips["arrive_s"].notna())),
        mean_hold_s=mean_of(trips["planned_s"] - trips["ready_s"]),
        mean_speed_mps=rounded(steps["speed_mps"].mean()),
        atd_s=mean_of(delay_s(trips, ["origin", "shelter"])),
        aetd_s=mean_of(delay_s(trips, ["origin"])),
    )


def measure_walks(trips: pd.DataFrame) -> dict[str, float | None] | None:
    """The times if nothing had stopped anyone, so that plans which lose people can be compared."""
    if "walk_ends_s" not in trips:
        return None
    ends_s = trips["walk_ends_s"]
    return {"mean_s": mean_of(ends_s - trips["ready_s"]), "last_s": clearance_s(ends_s)}
