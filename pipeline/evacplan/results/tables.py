"""The trips and shelters of a replayed plan, and the diagnosis of its jams."""

import numpy as np
import pandas as pd

from evacplan.arrays import Ints
from evacplan.network.case import Case, people_per_vehicle
from evacplan.simulation.plan import Trips, sumo_id
from evacplan.simulation.replay import Replay

_HOLD = ("ready_s", "planned_s")


def trip_table(case: Case, trips: Trips, replay: Replay) -> pd.DataFrame:
    scenario = case.scenario
    planned = pd.DataFrame(
        {
            "id": [sumo_id(vehicle) for vehicle in trips.vehicle],
            "mode": "car",
            "origin": [scenario.origins[k].name for k in case.evacuees.origin],
            "shelter": [scenario.shelters[k].name for k in trips.shelter],
            "people": _people(case, trips.shelter),
            "ready_s": case.evacuees.ready_s,
        }
    )
    return planned.join(replay.vehicles).assign(planned_s=trips.depart_s.round(2))


def step_table(trips: pd.DataFrame, replay: Replay) -> pd.DataFrame:
    """SUMO's summary, with the vehicles that it does not know of yet because they are held."""
    time_s = replay.steps["time_s"]
    ready, released = (np.searchsorted(np.sort(trips[k]), time_s, "right") for k in _HOLD)
    return replay.steps.assign(held=ready - released)


def _people(case: Case, shelter: Ints) -> Ints:
    """Whole people for an average such as 2.5, dealt out shelter by shelter so that all fit."""
    mean = people_per_vehicle(case.scenario)
    people = np.empty(len(shelter), np.int64)
    so_far = -(-np.arange(len(shelter) + 1) * mean.numerator // mean.denominator)
    people[np.argsort(shelter, kind="stable")] = np.diff(so_far)
    return people


def shelter_table(case: Case, trips: pd.DataFrame) -> pd.DataFrame:
    columns = ["name", "lon", "lat", "capacity_vehicles", "capacity_people"]
    table = pd.DataFrame([shelter.model_dump() for shelter in case.scenario.shelters])[columns]
    sent = trips.groupby("shelter")["people"].agg(vehicles="size", people="sum")
    sent = sent.reindex(table["name"], fill_value=0).reset_index(drop=True)
    return table.astype(dict.fromkeys(columns[3:], "Int64")).join(sent)


def diagnosis(case: Case, trips: Trips, replay: Replay) -> str | None:
    """What went wrong on the roads and where, if anything did."""
    places = "; ".join(
        f"{n:,} at {case.graph.describe(edge)}" for edge, n in replay.jams.most_common(3)
    )
    where = f" Where: {places}." if places else ""
    if left := int(replay.vehicles["arrive_s"].isna().sum()):
        held = int((trips.depart_s >= case.scenario.end_s).sum())
        at_home = int(replay.vehicles["depart_s"].isna().sum()) - held
        where += f" The plan holds {held:,} at home until later than that." if held else ""
        return (
            f"{left:,} of {len(replay.vehicles):,} vehicles had not arrived after "
            f"{case.scenario.end_s:,.0f} s; {at_home:,} of them could not even enter the road, and "
            f"there were {replay.teleports:,} teleports.{where} This is gridlock, or "
            "simulation.max_time_s is too short. Spread the departures, add shelters, or try "
            "another method."
        )
    if replay.teleports:
        return (
            f"{replay.teleports:,} teleport{'s' * (replay.teleports > 1)}: SUMO lifted stuck "
            "vehicles out of jams, so a real evacuation could take longer than these figures "
            f"say.{where}"
        )
    return None
