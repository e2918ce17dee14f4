"""The plan as orders: for each zone, when to leave, for which shelter and by which streets."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.zones import beyond_zone, zone_names, zone_numbers
from evacplan.support.arrays import Ints, Ragged, offsets

_WORTH_NAMING_M = 30
_WORTH_NUMBERING_M = 250
"""A road with no name goes by its OSM way, which helps only for a long one."""
_HOME_STREETS = 4


def order_table(case: Case, plan: Plan, driven: pd.DataFrame) -> tuple[pd.DataFrame, Ragged]:
    """One row for each zone, shelter and list of streets, and the turns of one such route."""
    trips, zones = plan.trips, zone_names(case)
    trunks = plan.trunks or beyond_zone(case, trips.vehicle, trips.routes)
    labels, streets = streets_of(case, trunks)
    zone = case.demand.zone
    each = pd.DataFrame(
        {
            "number": zone,
            "shelter": trips.shelter,
            "way": [streets.row(row).tobytes() for row in range(len(trips))],
            "vehicle": trips.vehicle,
            "leave_s": trips.depart_s,
            "is_held": trips.depart_s > case.demand.ready_s,
            "arrive_s": driven["arrive_s"],
            "is_lost": driven["arrive_s"].isna(),
        }
    )
    rows = each.groupby(["number", "shelter", "way"], as_index=False).agg(
        vehicle=("vehicle", "first"),
        vehicles=("vehicle", "size"),
        leave_from_s=("leave_s", "min"),
        leave_by_s=("leave_s", "max"),
        held=("is_held", "sum"),
        last_arrival_s=("arrive_s", "max"),
        not_safe=("is_lost", "sum"),
    )
    vehicle = rows["vehicle"].to_numpy()
    place = zone_numbers(case)[rows["number"]]
    rows = rows.iloc[
        np.lexsort((-rows["vehicles"], rows["number"], place, case.demand.origin[vehicle]))
    ]
    vehicle, homes = rows["vehicle"].to_numpy(), _home_streets(case)
    table = pd.DataFrame(
        {
            "zone": [zones[number] for number in rows["number"]],
            "origin": driven["origin"].to_numpy()[vehicle],
            "around": [homes[number] or None for number in rows["number"]],
            "shelter": [case.scenario.shelters[number].name for number in rows["shelter"]],
            "route": [" > ".join(labels[streets.row(row)]) for row in vehicle],
            **({"mode": driven["mode"].to_numpy()[vehicle]} if case.transit else {}),
        }
    )
    figures = rows.drop(columns=["number", "shelter", "way", "vehicle"]).reset_index(drop=True)
    return table.join(figures.round(2)), trunks.take(vehicle)


def streets_of(case: Case, routes: Ragged) -> tuple[NDArray[np.str_], Ragged]:
    """All names, and each route as those that a driver would be told; always its longest street."""
    graph = case.graph
    labels, label = np.unique(graph.labels, return_inverse=True)
    edge, owner = graph.turn_edge[routes.values], routes.owner
    first = _run_starts(owner, label[edge])
    length_m = np.add.reduceat(graph.length_m[edge], first)
    edge, owner = edge[first], owner[first]
    longest_m = np.maximum.reduceat(length_m, _run_starts(owner, owner))[owner]
    needed_m = np.where(graph.street[edge] == "", _WORTH_NUMBERING_M, _WORTH_NAMING_M)
    told = length_m >= np.minimum(needed_m, longest_m)
    street, owner = label[edge[told]], owner[told]
    first = _run_starts(owner, street)
    return labels, Ragged(offsets(np.bincount(owner[first])), street[first])


def _run_starts(owner: Ints, values: Ints) -> Ints:
    return np.flatnonzero(np.diff(owner, prepend=-1) | np.diff(values, prepend=-1))


def _home_streets(case: Case) -> list[str]:
    """For each zone, the streets on which most of its vehicles start."""
    firsts = case.sources.take(case.demand.source)
    starts = pd.DataFrame(
        {"zone": case.demand.zone[firsts.owner], "street": case.graph.street[firsts.values]}
    )
    counts = starts[starts["street"] != ""].groupby(["zone", "street"], as_index=False).size()
    busiest = counts.sort_values("size", ascending=False, kind="stable").groupby("zone")
    named = busiest["street"].agg(lambda streets: ", ".join(streets[:_HOME_STREETS]))
    return [named.get(zone, "") for zone in range(int(case.demand.zone.max()) + 1)]
