"""Vulnerable and other households apart, and a method's forecasts beside the replay."""

from typing import Any

import pandas as pd

from evacplan.evaluation.metrics import evacuation_s, rounded
from evacplan.model.case import Case


def household_columns(case: Case) -> dict[str, Any]:
    """Further columns of trips.csv; none without households."""
    if not case.scenario.households:
        return {}
    own = case.demand.occupants
    named = {"household": own.name.tolist()} if case.scenario.households.rows else {}
    drivers = pd.DataFrame({"driver_age": own.driver_age, "pace": own.pace})
    if case.transit:
        drivers = drivers[~case.demand.rides].reindex(drivers.index)
    return named | {"vulnerable": own.is_vulnerable, **drivers}


def group_figures(trips: pd.DataFrame) -> dict[str, dict[str, Any]] | None:
    """The figures of all, vulnerable and other households. None without households or forecasts."""
    if "part" in trips:
        trips = trips[trips["part"] == "car"]
    groups = {"all": trips}
    if "vulnerable" in trips:
        groups |= {"vulnerable": trips[trips["vulnerable"]], "other": trips[~trips["vulnerable"]]}
    elif "predicted_travel_s" not in trips:
        return None
    return {name: _figures(own) for name, own in groups.items() if len(own)}


def travel_s(trips: pd.DataFrame) -> pd.Series:
    """Each trip's travel time.

    From the planned departure, so that the wait to enter the road counts and a hold does not.
    """
    return trips["arrive_s"] - trips["planned_s"]


def _figures(trips: pd.DataFrame) -> dict[str, Any]:
    times = {
        "clearance_s": trips["arrive_s"].max(skipna=False),
        "mean_evacuation_s": evacuation_s(trips).mean(skipna=False),
        "mean_travel_s": travel_s(trips).mean(skipna=False),
    }
    if "predicted_travel_s" in trips:
        times["predicted_travel_s"] = trips["predicted_travel_s"].mean()
    counts = {"households": len(trips), "people": int(trips["people"].sum())}
    counts["not_safe"] = int(trips["arrive_s"].isna().sum())
    return counts | {key: rounded(x) for key, x in times.items()}
