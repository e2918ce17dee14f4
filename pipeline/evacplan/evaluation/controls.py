"""What each kind of control adds to a result."""

from dataclasses import replace
from functools import singledispatch

import pandas as pd

from evacplan.decisions.lanes import LaneReversal
from evacplan.decisions.shelters.sizes import ShelterSizes, is_site, places
from evacplan.decisions.unplanned import NoOrders
from evacplan.evaluation.layers import stretch_layer
from evacplan.evaluation.result import REVERSED, Result
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.metrics import SizingFigures, Summary

SIZES = "sized_shelters"


@singledispatch
def with_control(control: Control, result: Result, given: Case, baseline: Summary | None) -> Result:
    """The result with the tables, layers and figures that describe a control.

    `given` is the case under no control, and `baseline` the replay of the best plan for that.
    """
    raise NotImplementedError(f"{type(control).__name__} does not say what it adds to a result.")


@with_control.register
def _lanes(control: LaneReversal, result: Result, given: Case, baseline: Summary | None) -> Result:
    """Each stretch gets the vehicles that the replay shows on its busiest section."""
    roads = (road["properties"] for road in result.layers["roads"]["features"])
    load, table = (
        {road["road"]: road["vehicles"] for road in roads},
        pd.DataFrame(control.stretches),
    )
    table["vehicles"] = [max(load.get(k, 0) for k in own.split()) for own in table["roads"]]
    result = result.with_table(REVERSED, table)
    if figures := result.metrics["contraflow"]:
        result.metrics["contraflow"] = figures | {"unchanged": baseline}
    result.layers[REVERSED] = stretch_layer(control.applied(given), table)
    return result


@with_control.register
def _no_orders(control: NoOrders, result: Result, given: Case, baseline: Summary | None) -> Result:
    return result


@with_control.register
def _sizes(control: ShelterSizes, result: Result, given: Case, baseline: Summary | None) -> Result:
    """A table of the sites in use that a scenario can read, and their sizes before."""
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
