"""The tables of zone orders: for each zone, for those with other needs, and for responders."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from evacplan.decisions.zone_orders import Need, Route, ZoneOrders, needs_of
from evacplan.evaluation import layers
from evacplan.evaluation.alert_text import ANY_ROAD, NO_ROUTE, alert_text, routeless_alert
from evacplan.evaluation.directions import Guide
from evacplan.evaluation.posts import control_table
from evacplan.evaluation.result import (
    CONTROLS,
    OTHER_ORDERS,
    RESPONDERS,
    STEP,
    WALKS,
    ZONES,
    Result,
)
from evacplan.evaluation.zone_shapes import zone_shapes
from evacplan.model.case import Case
from evacplan.model.metrics import Summary, ZonalFigures
from evacplan.model.streets import commonest_streets
from evacplan.routing.ways_in import gateways, times_in_s
from evacplan.scenario.transit import STOP_PREFIX
from evacplan.support.arrays import Ints, Ragged

_WHO = {
    Need.NONE: "If you have somewhere to go",
    Need.SHELTER: "If you need a shelter",
    Need.SPECIAL: "If you have special needs",
}
_HOME_STREETS, _STOPS_NAMED = 4, 2


def with_zone_orders(
    orders: ZoneOrders, result: Result, given: Case, case: Case, unmanaged: Summary | None
) -> Result:
    """The result by order zones. `case` is `given` under the plan's controls; both of cars."""
    zones, guide = orders.zones, Guide(case)
    trips, drives = result.trips.copy(), result.trips["mode"] == "car"
    trips.loc[drives, "zone"] = np.array(zones.names, object)[zones.of_vehicle]
    cars = trips[drives].reset_index(drop=True)
    controls = control_table(guide, orders, trips["arrive_s"][trips["mode"] != "walk"].max())
    if WALKS in result.details:
        result = _with_walks_by_zone(result, given, orders)
    cards = _Cards(
        orders,
        cars,
        Guide(given),
        guide,
        "officer" in set(controls["kind"]),
        result.details.get(WALKS),
    )
    main, others = orders.main_routes, [route for route in orders.routes if not route.is_main]
    table = pd.DataFrame(map(cards.main_row, main))
    if latest := orders.latest:
        is_threatened = np.isfinite(latest.time_s)
        table["latest_order_s"] = np.where(is_threatened, latest.time_s, np.nan)
        table["is_confirmed"] = pd.Series(latest.is_confirmed, dtype=object).where(is_threatened)
    result = replace(result, trips=trips, orders=table).with_table(CONTROLS, controls)
    result = result.with_table(RESPONDERS, _responders(given, case, orders))
    if others:
        result = result.with_table(OTHER_ORDERS, pd.DataFrame(map(cards.other_row, others)))
    shapes, brief = (
        zone_shapes(given, zones),
        table.drop(columns=["directions", "streets", "alert"]),
    )
    areas = [a for a in result.layers["areas"]["features"] if not _is_square(a)]
    squares = pd.DataFrame({"kind": "zone", "name": zones.names, "from_s": None})
    areas += layers.polygon_layer(given, shapes, squares)["features"]
    result.layers.update(
        {
            "areas": result.layers["areas"] | {"features": areas},
            "routes": layers.route_layer(case, brief, Ragged.of(route.trunk for route in main)),
            ZONES: layers.polygon_layer(given, shapes, brief),
            CONTROLS: layers.spot_layer(case, controls),
        }
    )
    kinds = Counter(controls["kind"])
    result.metrics["zonal"] = ZonalFigures(
        zones=len(zones),
        officers=kinds["officer"],
        signal_plans=kinds["signal"],
        reversals=kinds["reversal"],
        gates=kinds["gate"],
        ignoring_share=case.scenario.drivers.ignoring_share,
        unmanaged=unmanaged,
    )
    return result


def _with_walks_by_zone(result: Result, given: Case, orders: ZoneOrders) -> Result:
    """Each way on foot belongs to the zone of the nearest home with a car."""
    walks = result.details[WALKS]
    nearest = KDTree(given.demand.xy).query(given.graph.project(walks[["lon", "lat"]].to_numpy()))[
        1
    ]
    names = np.array(orders.zones.names, object)[orders.zones.of_vehicle[nearest]]
    for feature, name in zip(result.layers[WALKS]["features"], names, strict=True):
        feature["properties"]["zone"] = name
    return result.with_table(WALKS, walks.assign(zone=names))


def _is_square(area: dict[str, Any]) -> bool:
    """Whether it is one of the zones of the other methods."""
    return area["properties"]["kind"] in ("zone", "special-needs zone", "shelter zone")


@dataclass(frozen=True)
class _Cards:
    orders: ZoneOrders
    trips: pd.DataFrame
    before: Guide
    """On the roads as they are, which the zones refer to."""
    guide: Guide
    has_officers: bool
    walks: pd.DataFrame | None

    def main_row(self, route: Route) -> dict[str, object]:
        """Its counts and times are of the whole zone, whatever each needs."""
        zones, case, given = self.orders.zones, self.guide.case, self.before.case
        own, place = (
            self.trips[zones.of_vehicle == route.zone],
            case.scenario.shelters[route.shelter],
        )
        phase_s, streets = (
            self.orders.phase_s[route.zone],
            self.guide.streets_along(self._edges(route)),
        )
        leave_s, is_lost = np.maximum(own["ready_s"], phase_s), own["arrive_s"].isna()
        homes = list(filter(None, commonest_streets(given.graph, given.home_edge[own.index])))
        others = [
            f"{_WHO[other.need]}, go to {case.scenario.shelters[other.shelter].name}."
            for other in self.orders.routes
            if other.zone == route.zone and other.shelter != route.shelter
        ]
        others += self._with_no_car(zones.names[route.zone])
        others += ["Obey officers."] * self.has_officers
        is_own = zones.of_edge == route.zone
        row: dict[str, object] = {
            "zone": zones.names[route.zone],
            "origin": own["origin"].mode()[0],
            "around": ", ".join(homes[:_HOME_STREETS]) or None,
            "shelter": place.name,
            "route": " > ".join(name for name, _ in streets) or None,
            "vehicles": len(own),
            "leave_from_s": round(leave_s.min(), 2),
            "leave_by_s": round(leave_s.max(), 2),
            "held": int((own["ready_s"] < phase_s).sum()),
            "last_arrival_s": own["arrive_s"].max(),
            "not_safe": int(is_lost.sum()),
            "number": route.zone + 1,
            "people": round(own["people"].sum()),
            "people_not_safe": round(own["people"][is_lost].sum()),
            "phase_s": phase_s,
            "directions": self._directions(route),
            "streets": STEP.join(
                self.before.streets.stretches(is_own, ~is_own & (zones.of_edge >= 0))
            )
            or None,
            "alert": alert_text(
                zones.names[route.zone],
                phase_s,
                streets,
                place.name,
                is_exit=place.is_exit,
                others=others,
            ),
            "roads": self._roads(route),
        }
        if self._is_shut(route):
            row |= {"route": ANY_ROAD, "alert": routeless_alert(zones.names[route.zone])}
        return row

    def other_row(self, route: Route) -> dict[str, object]:
        case, zones = self.guide.case, self.orders.zones
        return {
            "zone": zones.names[route.zone],
            "who": _WHO[route.need],
            "shelter": case.scenario.shelters[route.shelter].name,
            "vehicles": int(
                ((zones.of_vehicle == route.zone) & (needs_of(case) == route.need)).sum()
            ),
            "directions": self._directions(route),
            "roads": self._roads(route),
        }

    def _with_no_car(self, zone: str) -> list[str]:
        """An alert's sentence on the zone's bus stops, if it has riders."""
        if (walks := self.walks) is None:
            return []
        own = walks[(walks["zone"] == zone) & (walks["mode"] == "bus")]
        people = own.groupby("destination")["people"].sum().sort_values(ascending=False)
        stops = " or ".join(name.removeprefix(STOP_PREFIX) for name in people.index[:_STOPS_NAMED])
        return [f"No car? Buses stop at {stops}."] * bool(stops)

    def _edges(self, route: Route) -> Ints:
        return self.guide.case.graph.turn_edge[route.trunk]

    def _roads(self, route: Route) -> str:
        return " ".join(self.guide.case.graph.edge_id[self._edges(route)])

    def _is_shut(self, route: Route) -> bool:
        """The search takes a road that is closed from the start only where there is no other."""
        return bool((self.guide.case.closures.for_good_s[self._edges(route)] <= 0).any())

    def _directions(self, route: Route) -> str:
        if self._is_shut(route):
            return NO_ROUTE
        return STEP.join(self.guide.directions(self._edges(route), route.shelter))


def _responders(given: Case, case: Case, orders: ZoneOrders) -> pd.DataFrame:
    """A time is missing where no road leads in."""
    zones, names = orders.zones, [given.scenario.shelters[k].name for k in gateways(given)]
    times_s = {
        key: times_in_s(own, zones.of_vehicle).T.ravel().round()
        for key, own in (("time_s", case), ("usual_s", given))
    }
    table = {"zone": np.repeat(zones.names, len(names)), "name": names * len(zones), **times_s}
    return pd.DataFrame(table).replace(np.inf, np.nan)
