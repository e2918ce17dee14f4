"""New orders in words: who is told what and where, and what else must be done."""

import numpy as np
import pandas as pd

from evacplan.decisions.zone_orders import ZoneOrders, needs_of, splits
from evacplan.evaluation.alert_text import ANY_ROAD, NO_ROUTE, revised_alert, routeless_alert
from evacplan.evaluation.directions import Guide
from evacplan.evaluation.result import CHANGES, CONTROLS, Result
from evacplan.methods.replanning import AT_HOME, AT_THE_GATE, Revision
from evacplan.model.case import Case
from evacplan.model.plan import Plan, Trips
from evacplan.model.streets import commonest_streets
from evacplan.support.progress import log
from evacplan.support.wording import counted, listed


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
    zone = np.where(revision.told == AT_THE_GATE, names[revision.bound_for], zone)
    is_sooner = trips.depart_s < old.depart_s
    table = pd.DataFrame(
        {
            "zone": zone[vehicles],
            "told": revision.told[vehicles],
            "old_shelter": names[revision.bound_for[vehicles]],
            "shelter": names[trips.shelter[vehicles]],
            "leave_now": is_sooner[vehicles],
            "route": [routes[own.tobytes()] for own in turns.values()],
        }
    )
    has_none = table["zone"].isin(revision.routeless) & (table["told"] == AT_HOME)
    table.loc[has_none, "route"] = ANY_ROAD
    alike = table.assign(is_lost=revision.is_lost[vehicles]).groupby(list(table))["is_lost"]
    table = alike.agg(vehicles="size", not_safe="sum").reset_index()
    table["route"] = table["route"].mask(table["route"] == "")
    return table.sort_values("vehicles", ascending=False, kind="stable", ignore_index=True)


def warn_of_needs(case: Case, old: Plan, revision: Revision) -> None:
    """Say who needs more than an order, and where the new routes need someone to part them."""
    if lost := int(revision.is_lost.sum()):
        streets = filter(None, commonest_streets(case.graph, case.home_edge[revision.is_lost]))
        log.warning(
            f"By the forecast, no order gets {counted(lost, 'vehicle')} to safety. Their homes are "
            f"on {listed(list(streets) or ['roads with no name'])}. They need a rescue or a refuge."
        )
    if revision.routeless:
        log.warning(
            f"No open route serves the whole of {listed(revision.routeless, most=99)}. Those "
            "people must find their own way."
        )
    if fresh := sorted(_partings(case, revision.plan) - _partings(case, old)):
        places = map(Guide(case).streets.junction_name, case.graph.to_junction[fresh])
        log.warning(
            f"The new routes share a road and part again at {listed(places, most=99)}. Send an "
            "officer, or put up signs: the figures assume that all find their way."
        )


def _partings(case: Case, plan: Plan) -> set[int]:
    """The edges at whose end the routes of zones part."""
    orders = (each for each in plan.controls if isinstance(each, ZoneOrders))
    return {edge for each in orders for edge in splits(case.graph, each.routes)}


def revise_cards(result: Result, before: Result, setup_s: float) -> None:
    """In a plan by zones, mark the alerts that are new, and give new posts the time to set up."""
    own = result.metrics["replan"]
    if not (own and result.metrics["zonal"]):
        return
    changes, orders = result.details[CHANGES], result.orders
    is_new = orders["zone"].isin(changes["zone"][changes["told"] == AT_HOME])
    is_shut = orders["zone"].isin(own.get("routeless", []))
    texts = orders["alert"].mask(is_shut, orders["zone"].map(routeless_alert))
    marked = [revised_alert(text, own.get("closed", [])) for text in texts]
    orders["alert"] = np.where(is_new | is_shut, marked, before.orders["alert"])
    orders.loc[is_shut, "directions"] = NO_ROUTE
    posts, old = result.details[CONTROLS], before.details[CONTROLS]
    since_s = dict(zip(zip(old["kind"], old["name"], strict=True), old["from_s"], strict=True))
    for row, feature in enumerate(result.layers[CONTROLS]["features"]):
        from_s = since_s.get((posts["kind"][row], posts["name"][row]), own["at_s"] + setup_s)
        feature["properties"]["from_s"] = posts.loc[row, "from_s"] = float(from_s)
