"""Each kind of control in a run folder of format 1. Its tables and figures are in the result."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from evacplan.build.transfer import Layout
from evacplan.decisions.lanes import LaneReversal
from evacplan.decisions.shelters.sizes import ShelterSizes
from evacplan.decisions.unplanned import NoOrders
from evacplan.evaluation.result import REVERSED, Result
from evacplan.maps.convert import convert
from evacplan.model.background_traffic import BackgroundTraffic
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.network import Network
from evacplan.scenario.schema import NetworkSpec
from evacplan.sumo.plan_files import NET_FILE
from evacplan.support.arrays import Ragged


def control_arrays(controls: Sequence[Control]) -> dict[str, Any]:
    """What plans.npz must hold of them: where everyone is on a network with reversed lanes."""
    arrays: dict[str, Any] = {}
    for control in controls:
        if isinstance(control, LaneReversal) and control.rebuilt:
            layout = control.rebuilt[1]
            for name in ("sources", "origins", "shelters"):
                arrays |= getattr(layout, name).named(f"rebuilt.{name}")
            arrays |= layout.background.routes.named("rebuilt.others")
            arrays["rebuilt.start_m"] = layout.start_m
            for name in ("start_m", "depart_s"):
                arrays[f"rebuilt.others.{name}"] = getattr(layout.background, name)
    return arrays


def stored_controls(given: Case, result: Result, arrays: Mapping[str, Any]) -> Iterator[Control]:
    """Those of the plan that was replayed in a run folder."""
    if not result.metrics.get("has_orders", True):
        yield NoOrders()
    if sizing := result.metrics["sizing"]:
        limits = result.shelters[["capacity_vehicles", "capacity_people"]].to_dict("records")
        pairs = zip(given.scenario.shelters, limits, strict=True)
        yield ShelterSizes([each.model_copy(update=own) for each, own in pairs], sizing["reserve"])
    if REVERSED in result.details:
        assert result.folder
        yield LaneReversal(
            result.details[REVERSED].to_dict("list"), _rebuilt(result.folder, arrays)
        )


def _rebuilt(folder: Path, arrays: Mapping[str, Any]) -> tuple[Network, Layout] | None:
    if "rebuilt.start_m" not in arrays:
        return None
    depart_s, start_m = (arrays[f"rebuilt.others.{name}"] for name in ("depart_s", "start_m"))
    background = BackgroundTraffic(depart_s, start_m, Ragged.among(arrays, "rebuilt.others"))
    edges = (Ragged.among(arrays, f"rebuilt.{name}") for name in ("sources", "origins", "shelters"))
    layout = Layout(arrays["rebuilt.start_m"], background, *edges)
    return convert(folder / NET_FILE, NetworkSpec(sumo=NET_FILE)), layout
