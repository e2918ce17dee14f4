"""Zone orders as arrays of plans.npz."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evacplan.decisions.neighbourhoods import OrderZones
from evacplan.decisions.zone_orders import LatestOrders, Need, Route, ZoneOrders
from evacplan.support.arrays import Ragged

_PREFIX = "orders."


def order_arrays(orders: ZoneOrders) -> dict[str, Any]:
    """What `stored_orders` reads."""
    routes, saves_s = orders.routes, orders.split_saves_s
    arrays = vars(orders.zones) | (vars(orders.latest) if orders.latest else {})
    arrays |= Ragged.of(route.trunk for route in routes).named("trunks") | {
        "routes": [(own.zone, own.need, own.is_main, own.shelter) for own in routes],
        "phase_s": orders.phase_s,
        "split_saves_s": [] if saves_s is None else [saves_s],
    }
    return {_PREFIX + key: np.asarray(value) for key, value in arrays.items()}


def stored_orders(arrays: Mapping[str, Any]) -> ZoneOrders | None:
    """None if the run has none, or is older than these arrays."""
    own = {key.removeprefix(_PREFIX): arrays[key] for key in arrays if key.startswith(_PREFIX)}
    if not own:
        return None
    zones = OrderZones(own["names"].tolist(), own["of_vehicle"], own["of_edge"], own["origin"])
    trunks = Ragged.among(own, "trunks")
    routes = tuple(
        Route(zone, Need(need), bool(is_main), shelter, trunks.row(row))
        for row, (zone, need, is_main, shelter) in enumerate(own["routes"].tolist())
    )
    latest = LatestOrders(own["time_s"], own["is_confirmed"]) if "time_s" in own else None
    saves_s = next(iter(own["split_saves_s"].tolist()), None)
    return ZoneOrders(zones, routes, own["phase_s"], saves_s, latest)
