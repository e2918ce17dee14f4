"""The figures of a replay (Idoudi et al. 2022, section III-D)."""

import math

import pandas as pd


def evacuation_s(trips: pd.DataFrame) -> pd.Series:
    """From being ready until arriving, so that a wait to enter the road counts."""
    return trips["arrive_s"] - trips["ready_s"]


def delay_s(trips: pd.DataFrame, by: list[str]) -> pd.Series:
    """Each trip's excess over the quickest of its group: the terms of equations 13 and 14."""
    time_s = evacuation_s(trips)
    return time_s - time_s.groupby([trips[key] for key in by]).transform("min")


def measure(trips: pd.DataFrame, steps: pd.DataFrame) -> dict[str, float | None]:
    """A figure that needs someone who did not arrive is None: leaving them out would flatter."""
    figures = {
        "clearance_s": _by_rank(trips["arrive_s"], 100),
        "clearance90_s": _by_rank(trips["arrive_s"], 90),
        "mean_evacuation_s": evacuation_s(trips).mean(skipna=False),
        "mean_waiting_s": trips["waiting_s"].where(trips["arrive_s"].notna()).mean(skipna=False),
        "mean_hold_s": (trips["planned_s"] - trips["ready_s"]).mean(),
        "mean_speed_mps": steps["speed_mps"].mean(),
        "atd_s": delay_s(trips, ["origin", "shelter"]).mean(skipna=False),
        "aetd_s": delay_s(trips, ["origin"]).mean(skipna=False),
    }
    return _rounded(figures)


def measure_safety(trips: pd.DataFrame) -> dict[str, float | None]:
    """Who is not safe, and when the zone was empty."""
    times = {
        "zone_left_s": _by_rank(trips["left_zone_s"], 100),
        "zone_left90_s": _by_rank(trips["left_zone_s"], 90),
    }
    return _rounded(times) | {
        "people": int(trips["people"].sum()),
        "people_not_safe": int(trips["people"][trips["arrive_s"].isna()].sum()),
        "overtaken": int((trips["fate"] == "overtaken").sum()),
        "cut_off": int((trips["fate"] == "cut off").sum()),
    }


def measure_walks(trips: pd.DataFrame) -> dict[str, float | None] | None:
    """The times if nothing had stopped anyone, so that plans which lose people can be compared."""
    if "walk_ends_s" not in trips:
        return None
    ends_s = trips["walk_ends_s"]
    mean_s = (ends_s - trips["ready_s"]).mean(skipna=False)
    return _rounded({"mean_s": mean_s, "last_s": _by_rank(ends_s, 100)})


def _by_rank(time_s: pd.Series, percent: int) -> float:
    return float(time_s.sort_values(na_position="last").iloc[-(-percent * len(time_s) // 100) - 1])


def _rounded(figures: dict[str, float]) -> dict[str, float | None]:
    return {key: None if math.isnan(x) else round(float(x), 2) for key, x in figures.items()}
