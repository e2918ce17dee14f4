"""What each kind of control adds to a result."""

from dataclasses import dataclass, replace
from functools import singledispatch

import pandas as pd

from evacplan.decisions.junction_control import JunctionControl
from evacplan.decisions.known_starts import KnownStarts
from evacplan.decisions.lanes import LaneReversal
from evacplan.decisions.road_changes import RoadChanges
from evacplan.decisions.shelters.sizes import ShelterSizes, is_site, places
from evacplan.decisions.unplanned import NoOrders
from evacplan.decisions.walks import Walks
from evacplan.decisions.zone_orders import ZoneOrders
from evacplan.evaluation.layers import stretch_layer
from evacplan.evaluation.result import REVERSED, Result
from evacplan.evaluation.zone_orders import with_zone_orders
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.metrics import SizingFigures, Summary

SIZES = "sized_shelters"


@dataclass(frozen=True)
class Setting:
    """What a plan's controls are measured against."""

    given: Case
    """Under no control."""
    case: Case
    """Under them all."""
    baseline: Summary | None
    """The replay of the method's best plan for `given`."""


@singledispatch
def with_control(control: Control, result: Result, setting: Setting) -> Result:
    """The result with the tables, layers and figures that describe a control."""
    raise NotImplementedError(f"{type(control).__name__} does not say what it adds to a result.")


@with_control.register
def _lanes(control: LaneReversal, result: Result, setting: Setting) -> Result:
    """Each stretch gets the vehicles that the replay shows on its busiest section."""
    roads = (road["properties"] for road in result.layers["roads"]["features"])
    load, table = (
        {road["road"]: road["vehicles"] for road in roads},
        pd.DataFrame(control.stretches),
    )
    table["vehicles"] = [max(load.get(k, 0) for k in own.split()) for own in table["roads"]]
    result = result.with_table(REVERSED, table)
    if figures := result.metrics["contraflow"]:
        result.metrics["contraflow"] = figures | {"unchanged": setting.baseline}
    result.layers[REVERSED] = stretch_layer(setting.case, table)
    return result


@with_control.register
def _nothing(
    control: NoOrders | JunctionControl | RoadChanges | KnownStarts | Walks,
    result: Result,
    setting: Setting,
) -> Result:
    """The controls that come with zone orders are in the tables of those."""
    return result


@with_control.register
def _zones(control: ZoneOrders, result: Result, setting: Setting) -> Result:
    given, case = setting.given.cars, setting.case.cars
    assert given
    assert case
    return with_zone_orders(control, result, given, case, setting.baseline)


@with_control.register
def _sizes(control: ShelterSizes, result: Result, setting: Setting) -> Result:
    """A table of the sites in use that a scenario can read, and their sizes before."""
    given = setting.given
    sites, before, shelters = is_site(given), places(given), result.shelters
    columns = ["name", "lon", "lat", "capacity_people", "capacity_vehicles", "special_needs"]
    table = shelters[columns].assign(safe_in_hazard=[s.safe_in_hazard for s in control.shelters])
    table = table[sites & (shelters["people"] > 0)].reset_index(drop=True)
    if not given.mode.parks:
        table = table.drop(columns="capacity_vehicles")
    result = result.with_table(SIZES, table)
    result.metrics["sizing"] = SizingFigures(
        sites=len(table),
        places=int(table["capacity_people"].sum()),
        reserve=control.reserve,
        given_sites=int(sites.sum()),
        given_places=int(before.sum()),
    )
    before = pd.Series(before, dtype="Int64").where(sites)
    return replace(result, shelters=shelters.assign(given_people=before))
