"""The table of new orders: who is told what, and where."""

import numpy as np
import pandas as pd

from evacplan.decisions.zone_orders import ZoneOrders, needs_of
from evacplan.evaluation.directions import Guide
from evacplan.methods.replanning import AT_HOME, Revision
from evacplan.model.case import Case
from evacplan.model.plan import Trips


def change_table(case: Case, old: Trips, revision: Revision) -> pd.DataFrame:
    """Vehicles that are told the same share a row. The largest come first."""
    trips, vehicles = revision.plan.trips, np.flatnonzero(revision.told != "")
    ahead = trips.routes.parts(revision.fork, trips.routes.lengths)
    turns = {vehicle: ahead.row(vehicle) for vehicle in vehicles.tolist()}
    zone = np.array([origin.name for origin in case.scenario.starts], object)[case.demand.origin]
    for orders in (each for each in revision.plan.controls if isinstance(each, ZoneOrders)):
        of_vehicle, need = orders.zones.of_vehicle, needs_of(case)
        zone = np.array(orders.zones.names, object)[of_vehicle]
        trunks = {(route.zone, route.need): route.trunk for route in orders.routes}
        for vehicle in np.flatnonzero(revision.told == AT_HOME).tolist():
            turns[vehicle] = trunks[of_vehicle[vehicle], need[vehicle]]
    guide, ways = Guide(case), {own.tobytes(): own for own in turns.values()}
    routes = {
        key: " > ".join(name for name, _ in guide.streets_along(case.graph.turn_edge[own]))
        for key, own in ways.items()
    }
    names = np.array([shelter.name for shelter in case.scenario.shelters], object)
    is_sooner = trips.depart_s < old.depart_s
    table = pd.DataFrame(
        {
            "zone": zone[vehicles],
            "told": revision.told[vehicles],
            "old_shelter": names[old.shelter[vehicles]],
            "shelter": names[trips.shelter[vehicles]],
            "leave_now": is_sooner[vehicles],
            "route": [routes[own.tobytes()] for own in turns.values()],
        }
    )
    table = table.groupby(list(table)).size().reset_index(name="vehicles")
    table["route"] = table["route"].mask(table["route"] == "")
    return table.sort_values("vehicles", ascending=False, kind="stable", ignore_index=True)
