"""Those who were on foot among the cars: their rows of the trips, and their ways as directions."""

import numpy as np
import pandas as pd

from evacplan.evaluation import layers
from evacplan.evaluation.metrics import clearance_s, evacuation_s, mean_of
from evacplan.evaluation.orders import streets_of
from evacplan.evaluation.tables import trip_table
from evacplan.model.case import Case
from evacplan.model.metrics import FleetFigures, MixedFigures, PartFigures
from evacplan.model.pedestrians import Pedestrians
from evacplan.model.streets import commonest_streets
from evacplan.scenario.transit import Facility
from evacplan.sumo.plan_files import walker_id
from evacplan.sumo.replay import Replay
from evacplan.support.arrays import Floats, Ragged
from evacplan.traffic.exposure import margins, safety_margin_s

PARTS = {
    "car": "By car",
    "walk": "On foot",
    "bus": "By bus",
    "care home": "From care homes",
    "hospital": "From hospitals",
    "school": "From schools",
}
"""The values of the column `part`, with their headings."""

_HOME_STREETS = 3
_FROM_HOME = ["origin", "zone", "ready_s", "planned_s", "depart_s", "left_origin_s"]


def walk_table(on_foot: Pedestrians, walks: Replay) -> pd.DataFrame:
    """As the rows of trips.csv, for the walks alone. A rider's ends at the stop."""
    assert on_foot.trips
    table = trip_table(on_foot.case, on_foot.trips, walks, False)
    own = table.loc[:, :"fate"].assign(id=[walker_id(row) for row in table.index], people=1)
    if on_foot.case.scenario.households:
        own["household"] = table["household"]
    return own


def with_pedestrians(case: Case, trips: pd.DataFrame, walks: pd.DataFrame) -> pd.DataFrame:
    """The trips with each rider's walk before the ride, and then those who walk all the way.

    A rider who is caught on the way is not safe, although SUMO lets the bus wait for them.
    """
    assert case.pedestrians
    riders, trips = np.flatnonzero(case.demand.walk >= 0), trips.copy()
    own = walks.iloc[case.demand.walk[riders]].set_axis(riders)
    if case.transit:
        trips["stop"] = trips["origin"].where(case.demand.rides)
        trips["board_s"] = trips["depart_s"].where(case.demand.rides)
        trips["at_stop_s"] = trips["ready_s"].where(case.demand.rides)
        trips.loc[riders, "at_stop_s"] = own["arrive_s"]
    trips.loc[riders, _FROM_HOME] = own[_FROM_HOME]
    trips.loc[riders, ["waiting_s", "distance_m"]] += own[["waiting_s", "distance_m"]]
    caught = own[own["fate"].isin(["overtaken", "cut off"])]
    trips.loc[caught.index, "fate"] = caught["fate"]
    trips.loc[caught.index, ["arrive_s", "left_zone_s"]] = np.nan
    walkers = walks[~case.pedestrians.rides]
    flags = {key: False for key in trips.select_dtypes(bool) if key not in walkers}
    return pd.concat([trips, walkers.assign(**flags)], ignore_index=True) if len(walkers) else trips


def homes_of(case: Case) -> Floats:
    """Where each row of the trips starts."""
    if (on_foot := case.pedestrians) is None:
        return case.demand.xy
    homes = case.graph.project(on_foot.case.graph.unproject(on_foot.case.demand.xy))
    xy = np.where(case.demand.walk[:, None] >= 0, homes[case.demand.walk], case.demand.xy)
    return np.vstack([xy, homes[~on_foot.rides]])


def parts_of(case: Case, trips: pd.DataFrame) -> pd.Series:
    """For each trip, one of `PARTS`."""
    kinds = {x.name: x.kind for x in case.scenario.starts if isinstance(x, Facility)}
    return trips["origin"].map(kinds).astype(object).fillna(trips["mode"])


def part_figures(trips: pd.DataFrame) -> dict[str, PartFigures]:
    return {
        part: PartFigures(
            people=int(own["people"].sum()),
            people_not_safe=int(own["people"][own["arrive_s"].isna()].sum()),
            clearance_s=clearance_s(own["arrive_s"]),
            clearance90_s=clearance_s(own["arrive_s"], 90),
            mean_evacuation_s=mean_of(evacuation_s(own)),
        )
        for part in PARTS
        if len(own := trips[trips["part"] == part])
    }


def latest_order(
    case: Case, replay: Replay, trips: pd.DataFrame, fleet: FleetFigures | None
) -> MixedFigures:
    """For all who have no car, since they share the fleet. Empty if they are in no danger."""
    own = trips["arrive_s"][trips["mode"] != "car"]
    spare_s = [_spare_s(case, replay)[case.demand.rides]]
    if case.pedestrians and replay.walks:
        spare_s.append(_spare_s(case.pedestrians.case, replay.walks))
    if fleet and fleet["spare_s"] is not None:
        spare_s.append(np.array([fleet["spare_s"]]))
    if np.isinf(least_s := np.concatenate(spare_s).min(initial=np.inf)):
        return {}
    if own.isna().any():
        return {"carless_latest_order_s": None}
    return {"carless_latest_order_s": float((least_s - safety_margin_s(own.max())) // 60 * 60)}


def _spare_s(case: Case, replay: Replay) -> Floats:
    return margins(case, replay.trace, replay.vehicles["pace"].fillna(1).to_numpy()).least_s


def way_table(on_foot: Pedestrians, walks: pd.DataFrame) -> tuple[pd.DataFrame, layers.Layer]:
    """A row for each square of homes and each place that they walk to, and the layer of those.

    Its route is that of the person who lives nearest to their middle.
    """
    assert on_foot.trips
    case, graph, rows, central = on_foot.case, on_foot.case.graph, [], []
    keys = [case.demand.zone, on_foot.trips.shelter]
    for _, own in walks.groupby(keys):
        xy = case.demand.xy[own.index]
        central.append(middle := own.index[np.hypot(*(xy - xy.mean(axis=0)).T).argmin()])
        lon, lat = np.round(graph.to_lonlat(case.demand.xy[middle]), 6)
        streets = filter(None, commonest_streets(graph, case.home_edge[own.index]))
        rows.append(
            {
                "zone": own["zone"].iloc[0],
                "around": ", ".join(list(streets)[:_HOME_STREETS]) or None,
                "mode": "bus" if on_foot.rides[middle] else "walk",
                "destination": own["shelter"].iloc[0],
                "people": len(own),
                "not_safe": int(own["arrive_s"].isna().sum()),
                "longest_m": own["distance_m"].max().round(),
                "last_arrival_s": own["arrive_s"].max(),
                "lon": lon,
                "lat": lat,
            }
        )
    routes: Ragged = on_foot.trips.routes.take(np.array(central))
    labels, streets_taken = streets_of(case, routes)
    told = [" > ".join(labels[streets_taken.row(row)]) for row in range(len(rows))]
    table = pd.DataFrame(rows).assign(route=told)
    paths = [" ".join(graph.edge_id[graph.turn_edge[routes.row(row)]]) for row in range(len(rows))]
    return table, layers.stretch_layer(case, table.assign(roads=paths))
