"""The shelter sizes that a plan proposes, as parts of its result."""

from dataclasses import replace

import pandas as pd

from evacplan.decisions.shelters.sizes import is_site, places
from evacplan.evaluation.result import Result
from evacplan.model.case import Case

SIZES = "sized_shelters"


def with_proposal(result: Result, given: Case, reserve: float) -> Result:
    """Add a table of the sites in use that a scenario can read, and their sizes before."""
    sites, shelters = is_site(given), result.shelters
    before = places(given)
    columns = ["name", "lon", "lat", "capacity_people", "capacity_vehicles", "special_needs"]
    table = shelters[columns].assign(
        safe_in_hazard=[shelter.safe_in_hazard for shelter in given.scenario.shelters]
    )
    table = table[sites & (shelters["people"] > 0)].reset_index(drop=True)
    if given.scenario.on_foot:
        table = table.drop(columns="capacity_vehicles")
    sizing = {
        "sites": len(table),
        "places": int(table["capacity_people"].sum()),
        "reserve": reserve,
        "given_sites": int(sites.sum()),
        "given_places": int(before.sum()),
    }
    return replace(
        result,
        metrics=result.metrics | {"sizing": sizing, "details": [*result.details, SIZES]},
        shelters=shelters.assign(given_people=pd.Series(before, dtype="Int64").where(sites)),
        details=result.details | {SIZES: table},
    )
