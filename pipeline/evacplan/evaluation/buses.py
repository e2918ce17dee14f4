"""What the buses did in the replay: each driver's timetable, and the riders' figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from evacplan.evaluation.metrics import clearance_s, evacuation_s, mean_of, rounded
from evacplan.evaluation.orders import streets_of
from evacplan.model.case import Case
from evacplan.model.metrics import BusFigures
from evacplan.scenario.transit import Berth
from evacplan.sumo.buses import BusRun, stop_of
from evacplan.support.arrays import Bools, Ragged
from evacplan.support.wording import listed


def rider_columns(case: Case, runs: Sequence[BusRun]) -> dict[str, Any]:
    """Further columns of trips.csv; none without buses."""
    if not case.transit:
        return {}
    names = np.full(len(case.demand), None)
    for run in runs:
        for call in run.tour.calls:
            names[call.riders] = case.transit.fleet[run.tour.bus].name
    lying = {"stretcher": case.demand.berth == Berth.STRETCHER} if case.scenario.facilities else {}
    return {"bus": names.tolist(), "wheelchair": case.demand.wheelchair, **lying}


def timetable(case: Case, runs: Sequence[BusRun], is_lost: Bools) -> tuple[pd.DataFrame, list[str]]:
    """One row for each start from the depot and each call; and SUMO's roads that lead to it."""
    assert case.transit
    scenario, graph, rows, legs = case.scenario, case.graph, [], []
    starts = [start.name for start in scenario.starts]

    def at(name: str, xy: Any) -> dict[str, object]:
        lon, lat = graph.to_lonlat(xy)
        return {"stop": name, "lon": round(lon, 6), "lat": round(lat, 6)}

    for run in runs:
        own = {"bus": case.transit.fleet[run.tour.bus].name, "trip": 1}
        depot = case.transit.depot_of[run.tour.bus]
        start = at(scenario.all_depots[depot].name, case.transit.depots[depot].xy)
        rows.append(own | start | {"leave_s": run.depart_s})
        legs.append(run.tour.route[:1])
        trip, position, on_board = 1, 0, 0
        for call, (arrive_s, leave_s) in zip(run.tour.calls, run.halts_s, strict=True):
            people, boards = len(call.riders), call.shelter is None
            points = (starts[k] for k in np.unique(case.demand.origin[call.riders]))
            name = listed(points) if call.shelter is None else scenario.shelters[call.shelter].name
            on_board = (on_board + people) * boards
            times = {
                "arrive_s": arrive_s,
                "leave_s": leave_s,
                "predicted_s": round(call.forecast_s),
            }
            counts = {
                "board": people * boards,
                "alight": people * (not boards),
                "on_board": on_board,
            }
            counts["not_safe"] = int(is_lost[call.riders].sum()) * boards
            counts["wheelchairs"] = int(case.demand.wheelchair[call.riders].sum())
            counts["stretchers"] = int((case.demand.berth[call.riders] == Berth.STRETCHER).sum())
            rows.append(own | {"trip": trip} | at(name, stop_of(case, call).xy) | times | counts)
            legs.append(run.tour.route[position : call.position + 1])
            trip, position = trip + (not boards), call.position
    labels, streets = streets_of(case, Ragged.of(legs))
    counted = ["board", "alight", "wheelchairs", "on_board"]
    counted += ["stretchers"] * bool(scenario.facilities)
    counted += ["not_safe"] * any(row.get("not_safe") for row in rows)
    columns = ["bus", "trip", "stop", "arrive_s", "leave_s", *counted, "route", "predicted_s"]
    table = pd.DataFrame(rows).assign(
        route=[" > ".join(labels[streets.row(row)]) for row in range(len(rows))]
    )
    table[counted] = table[counted].fillna(0).astype(int)
    roads = [" ".join(graph.edge_id[graph.turn_edge[leg]]) for leg in legs]
    return table[[*columns, "lon", "lat"]], roads


def bus_figures(trips: pd.DataFrame, calls: pd.DataFrame) -> BusFigures:
    """The counts and times of the buses and their riders, from the trips and the timetable."""
    riders, cars = trips[trips["mode"] == "bus"], trips[trips["mode"] == "car"]
    return BusFigures(
        buses=calls["bus"].nunique(),
        trips=int((calls["alight"] > 0).sum()),
        cars=len(cars),
        riders=len(riders),
        not_safe=int(riders["arrive_s"].isna().sum()),
        clearance_s=clearance_s(riders["arrive_s"]),
        mean_evacuation_s=mean_of(evacuation_s(riders)),
        mean_wait_s=mean_of(
            riders.get("board_s", riders["depart_s"]) - riders.get("at_stop_s", riders["ready_s"])
        ),
        car_clearance_s=rounded(cars["arrive_s"].max(skipna=False)),
    )
