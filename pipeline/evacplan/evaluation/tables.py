"""The trips, origins and shelters of a replayed plan."""

import numpy as np
import pandas as pd

from evacplan.evaluation.buses import rider_columns
from evacplan.evaluation.households import household_columns
from evacplan.evaluation.streets import Passages, speed_by_second
from evacplan.model.areas import outline, stretches, zone_outline
from evacplan.model.case import Case
from evacplan.model.mode import MODES
from evacplan.model.plan import Trips
from evacplan.model.zones import zone_names
from evacplan.scenario.people import occupancy
from evacplan.sumo.plan_files import sumo_id
from evacplan.sumo.replay import Replay
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.traffic.exposure import left_s, margins


def trip_table(case: Case, trips: Trips, replay: Replay, turned_away: Bools | bool) -> pd.DataFrame:
    """The rows of trips.csv.

    Whoever a closure or the hazard caught has not arrived, whatever SUMO then did with them.
    """
    scenario, trace, driven = case.scenario, replay.trace, replay.vehicles
    shelter = trace.trips.shelter
    pace = driven["pace"].fillna(1).to_numpy()
    spare = margins(case, trace, pace)
    last_edge = case.graph.turn_edge[trace.trips.routes.values[trace.trips.routes.start[1:] - 1]]
    doors = case.shelters.entrances.owner * case.graph.edges + case.shelters.entrances.values
    gave_up = ~np.isin(shelter * case.graph.edges + last_edge, doors)
    # A car that the hazard stops on its last road has a trip record like that of one that arrives.
    is_short = driven["end_m"].to_numpy() < case.graph.length_m[last_edge] - 1
    is_short &= np.isin(last_edge, case.closures.hazard.edge) & ~gave_up
    only_deadline = not case.closes_roads
    fate = np.select(
        [
            (spare.hazard_s < 0) | is_short | (gave_up & only_deadline),
            (spare.barrier_s < 0) | gave_up,
            case.demand.rides & driven["depart_s"].isna(),
            driven["arrive_s"].isna(),
            turned_away,
        ],
        ["overtaken", "cut off", "left at the stop", "under way", "turned away"],
        "arrived",
    )

    def out_of(areas: list[object], own: Ints) -> Floats:
        out_s = np.ceil(left_s(case, trace, stretches(case.graph, areas), own, pace))
        # For whoever is not safe, only a way out that was over before their trip was counts.
        got_out = (fate != "overtaken") & ~(out_s >= trace.arrive_s)
        return np.where((fate == "arrived") | got_out, out_s, np.nan)

    origins = [outline(case.graph, origin) for origin in scenario.starts]
    names = [start.name for start in scenario.starts]
    shelters = np.array([place.name for place in scenario.shelters], object)
    # Who is stopped at a closure has no shelter, and another driver may have taken the place.
    went_to = shelters[shelter]
    went_to[trace.is_stopped] = None
    may_turn_off = case.diverts or (case.mode.is_steered and case.demand.ignores.any())
    tells_needs = scenario.demand.shelter_share is not None
    return pd.DataFrame(
        {
            "id": [sumo_id(vehicle) for vehicle in trips.vehicle],
            "mode": [MODES[k].name for k in case.demand.mode],
            "origin": [names[k] for k in case.demand.origin],
            "shelter": went_to.tolist(),
            "people": _people(case, np.where(trace.is_stopped, len(shelters), shelter)),
            "ready_s": case.demand.ready_s.round(2),
            "depart_s": driven["depart_s"],
            "arrive_s": driven["arrive_s"].where(fate == "arrived"),
            "waiting_s": driven["waiting_s"],
            "distance_m": driven["distance_m"],
            "planned_s": trips.depart_s.round(2),
            "zone": np.array(zone_names(case), object)[case.demand.zone].tolist(),
            "left_origin_s": out_of(origins, case.demand.origin),
            "left_zone_s": out_of([zone_outline(case.graph, scenario)], np.zeros(len(trips), int)),
            "ignores_plan": case.demand.ignores,
            "fate": fate.tolist(),
            **({"walk_ends_s": driven["arrive_s"]} if not case.mode.is_steered else {}),
            **({"planned_shelter": shelters[trips.shelter].tolist()} if may_turn_off else {}),
            **({"needs_shelter": case.demand.needs_shelter} if tells_needs else {}),
            **household_columns(case),
            **rider_columns(case, replay.runs),
        }
    )


def step_table(trips: pd.DataFrame, replay: Replay, passages: Passages) -> pd.DataFrame:
    """The rows of steps.csv: the evacuees, second by second.

    SUMO's summary does not know those who are held at home.
    """
    steps = replay.steps
    if steps is None:
        columns = ["driving", "queued", "arrived", "speed_mps"]
        steps = pd.DataFrame(
            {"time_s": range(int(replay.trace.end_s) + 1)} | dict.fromkeys(columns, 0)
        )
    time_s = steps["time_s"].to_numpy()

    def by_then(times_s: pd.Series) -> Ints:
        return np.asarray(np.searchsorted(np.sort(times_s), time_s, "right"))

    released = by_then(trips["planned_s"])
    steps = steps.assign(
        arrived=by_then(trips["arrive_s"]), held=by_then(trips["ready_s"]) - released
    )
    if replay.steps is not None and not len(passages.case.background) and not replay.runs:
        return steps
    # The summary counts buses and the other traffic too, and goes on until that is over.
    entered, ended_s = by_then(trips["depart_s"]), replay.vehicles["arrive_s"]
    if replay.trace.stopped_s is not None:
        stays_s = pd.Series(replay.trace.stopped_s).where(trips["depart_s"].isna())
        released, ended_s = released - by_then(stays_s), ended_s[stays_s.isna()]
    own = steps.assign(
        driving=entered - by_then(ended_s),
        queued=np.maximum(released - entered, 0),
        speed_mps=speed_by_second(passages, time_s),
    )
    return own[~(time_s > ended_s.max(skipna=False))]


def with_later_arrivals(steps: pd.DataFrame, trips: pd.DataFrame) -> pd.DataFrame:
    """The steps with all these trips among the arrived, and until the last of them."""
    last_s = int(np.nan_to_num(trips["arrive_s"].max()))
    time_s = np.arange(max(last_s, steps["time_s"].max()) + 1)
    longer = steps.set_index("time_s").reindex(time_s).rename_axis("time_s").reset_index()
    counts = longer[["driving", "queued", "held"]].fillna(0).astype(int)
    return longer.assign(
        **counts, arrived=np.searchsorted(np.sort(trips["arrive_s"]), time_s, "right")
    )


def _people(case: Case, shelter: Ints) -> Ints:
    """Whole people for an average such as 2.5, dealt out shelter by shelter so that all fit."""
    if case.scenario.households:
        return case.demand.size
    mean = occupancy(case.scenario.demand)
    people, cars = np.ones(len(shelter), np.int64), np.flatnonzero(~case.demand.rides)
    so_far = -(-np.arange(len(cars) + 1) * mean.numerator // mean.denominator)
    people[cars[np.argsort(shelter[cars], kind="stable")]] = np.diff(so_far)
    return people


def given_origins(case: Case) -> pd.DataFrame:
    """The origins and collection points as the scenario states them."""
    columns = {"name", "lon", "lat", "vehicles"}
    rows = [{"vehicles": 0} | start.model_dump(include=columns) for start in case.scenario.starts]
    table = pd.DataFrame(rows)[["name", "lon", "lat", "vehicles"]]
    riders = np.bincount(case.demand.origin[case.demand.rides], minlength=len(table))
    table = table.assign(riders=riders) if case.transit else table
    if case.pedestrians:
        # A rider who walks to a stop counts with their home.
        pickups = case.scenario.pickups
        table["riders"] = [*(x.riders for x in case.scenario.origins), *(x.people for x in pickups)]
        table["walkers"] = [*(x.walkers for x in case.scenario.origins), *[0] * len(pickups)]
    return table


def given_shelters(case: Case) -> pd.DataFrame:
    """The shelters as the scenario states them."""
    columns = ["name", "lon", "lat", "capacity_vehicles", "capacity_people"]
    table = pd.DataFrame([shelter.model_dump() for shelter in case.scenario.shelters])[columns]
    return table.astype(dict.fromkeys(columns[3:], "Int64"))


def origin_table(case: Case, trips: pd.DataFrame) -> pd.DataFrame:
    """The rows of origins.csv. A time that needs someone who never got so far is missing."""
    table, own = given_origins(case), trips["origin"]
    fates = {key: trips["fate"] == key.replace("_", " ") for key in ("overtaken", "cut_off")}
    counts = pd.DataFrame(
        {"people": trips["people"], **fates, "not_safe": trips["arrive_s"].isna()}
    )
    times = trips[["ready_s", "left_origin_s", "left_zone_s", "arrive_s"]]
    last = times.groupby(own).max().mask(times.isna().groupby(own).any())
    counts = counts.groupby(own).sum().reindex(table["name"], fill_value=0)
    table = table.join(counts, on="name").join(last, on="name")
    staying = [origin.staying for origin in case.scenario.origins]
    return table.assign(staying=np.pad(staying, (0, len(table) - len(staying))).astype(int))


def shelter_table(case: Case, trips: pd.DataFrame) -> pd.DataFrame:
    """The rows of shelters.csv."""
    table = given_shelters(case)
    rides = trips["mode"] == "bus"
    counts = {"vehicles": trips["mode"] == case.mode.name, "people": trips["people"]}
    counts |= {"riders": rides} if case.transit else {}
    counts |= {"walkers": trips["mode"] == "walk"} if case.pedestrians else {}
    sent = pd.DataFrame(counts).groupby(trips["shelter"]).sum()
    table = table.join(sent.reindex(table["name"], fill_value=0).reset_index(drop=True))
    return table.assign(special_needs=[shelter.special_needs for shelter in case.scenario.shelters])
