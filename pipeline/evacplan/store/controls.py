"""Each kind of control in a run folder of format 1. Its tables and figures are in the result."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ConfigDict, TypeAdapter

from evacplan.build.transfer import Layout
from evacplan.decisions.junction_control import JunctionControl
from evacplan.decisions.known_starts import KnownStarts
from evacplan.decisions.lanes import LaneReversal
from evacplan.decisions.road_changes import RoadChanges, Work
from evacplan.decisions.shelters.sizes import ShelterSizes
from evacplan.decisions.unplanned import NoOrders
from evacplan.decisions.walks import Walks
from evacplan.decisions.zone_orders import ZoneOrders
from evacplan.evaluation.result import REVERSED, Result
from evacplan.maps.convert import convert
from evacplan.model.background_traffic import BackgroundTraffic
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.junction_plan import JunctionPlan
from evacplan.model.network import Network
from evacplan.model.plan import Trips
from evacplan.scenario.schema import NetworkSpec
from evacplan.store.zone_orders import order_arrays, stored_orders
from evacplan.sumo.plan_files import NET_FILE
from evacplan.support.arrays import Ragged

_CHANGED_FILE = "changed.net.xml.gz"
"""With the gates and lanes of zone orders, but without the officers that the replay's has."""
_SAVINGS = TypeAdapter(dict[str, float])
_PLANS = TypeAdapter(tuple[JunctionPlan, ...])
_WORKS = TypeAdapter(tuple[Work, ...], config=ConfigDict(ser_json_inf_nan="constants"))


def save_controls(controls: Sequence[Control], folder: Path) -> dict[str, Any]:
    """Write any network that they need, and return what plans.npz must hold of them."""
    arrays: dict[str, Any] = {}
    for control in controls:
        if isinstance(control, LaneReversal) and control.rebuilt:
            arrays |= _layout_arrays(control.rebuilt[1])
        elif isinstance(control, RoadChanges):
            shutil.copyfile(control.network.file, folder / _CHANGED_FILE)
            arrays |= _layout_arrays(control.layout)
            arrays["works"] = np.frombuffer(_WORKS.dump_json(control.works), np.uint8)
        elif isinstance(control, JunctionControl):
            arrays["junction_plans"] = np.frombuffer(_PLANS.dump_json(control.plans), np.uint8)
            arrays["savings"] = np.frombuffer(_SAVINGS.dump_json(dict(control.saves_s)), np.uint8)
        elif isinstance(control, ZoneOrders):
            arrays |= order_arrays(control)
        elif isinstance(control, Walks):
            arrays |= control.trips.routes.named("walks.routes")
            arrays["walks.shelter"] = control.trips.shelter
        elif isinstance(control, KnownStarts):
            arrays |= _layout_arrays(control.layout, "known")
            arrays |= {"known.ready_s": control.ready_s, "known.source": control.source}
            own = control.set_out
            arrays |= {"known.vehicle": own.vehicle, "known.shelter": own.shelter}
            arrays |= own.routes.named("known.routes")
    return arrays


def _layout_arrays(layout: Layout, key: str = "rebuilt") -> dict[str, Any]:
    arrays: dict[str, Any] = {}
    for name in ("sources", "origins", "shelters"):
        arrays |= getattr(layout, name).named(f"{key}.{name}")
    arrays |= layout.background.routes.named(f"{key}.others")
    arrays[f"{key}.start_m"] = layout.start_m
    for name in ("start_m", "depart_s"):
        arrays[f"{key}.others.{name}"] = getattr(layout.background, name)
    return arrays


def stored_controls(given: Case, result: Result, arrays: Mapping[str, Any]) -> Iterator[Control]:
    """Those of the plan that was replayed in a run folder."""
    if not result.metrics.get("has_orders", True):
        yield NoOrders()
    if sizing := result.metrics["sizing"]:
        limits = result.shelters[["capacity_vehicles", "capacity_people"]].to_dict("records")
        pairs = zip(given.scenario.shelters, limits, strict=True)
        yield ShelterSizes([each.model_copy(update=own) for each, own in pairs], sizing["reserve"])
    assert result.folder
    if REVERSED in result.details:
        rebuilt = (
            _rebuilt(result.folder / NET_FILE, arrays) if "rebuilt.start_m" in arrays else None
        )
        yield LaneReversal(result.details[REVERSED].to_dict("list"), rebuilt)
    if "works" in arrays:
        works = _WORKS.validate_json(arrays["works"].tobytes())
        yield RoadChanges(works, *_rebuilt(result.folder / _CHANGED_FILE, arrays))
    if "junction_plans" in arrays:
        savings = _SAVINGS.validate_json(arrays["savings"].tobytes()) if "savings" in arrays else {}
        yield JunctionControl(_PLANS.validate_json(arrays["junction_plans"].tobytes()), savings)
    if orders := stored_orders(arrays):
        yield orders
    if given.pedestrians:
        ready_s, routes = (
            given.pedestrians.case.demand.ready_s,
            Ragged.among(arrays, "walks.routes"),
        )
        yield Walks(Trips(np.arange(len(ready_s)), arrays["walks.shelter"], ready_s, routes))
    if "known.source" in arrays:
        ready_s, vehicle = arrays["known.ready_s"], arrays["known.vehicle"]
        routes = Ragged.among(arrays, "known.routes")
        set_out = Trips(vehicle, arrays["known.shelter"], ready_s[vehicle], routes)
        yield KnownStarts(ready_s, arrays["known.source"], _layout(arrays, "known"), set_out)


def _rebuilt(file: Path, arrays: Mapping[str, Any]) -> tuple[Network, Layout]:
    return convert(file, NetworkSpec(sumo=file.name)), _layout(arrays, "rebuilt")


def _layout(arrays: Mapping[str, Any], key: str) -> Layout:
    depart_s, start_m = (arrays[f"{key}.others.{name}"] for name in ("depart_s", "start_m"))
    background = BackgroundTraffic(depart_s, start_m, Ragged.among(arrays, f"{key}.others"))
    edges = (Ragged.among(arrays, f"{key}.{name}") for name in ("sources", "origins", "shelters"))
    return Layout(arrays[f"{key}.start_m"], background, *edges)
