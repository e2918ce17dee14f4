"""The lanes that a plan reverses, as parts of its result."""

from collections.abc import Mapping
from dataclasses import replace

from evacplan.network.case import Case
from evacplan.results.layers import stretch_layer
from evacplan.results.result import REVERSED, Result


def with_reversals(result: Result, case: Case, figures: Mapping[str, object]) -> Result:
    """Each stretch gets the vehicles that the replay shows on its busiest section."""
    roads = (road["properties"] for road in result.layers["roads"]["features"])
    load, table = {road["road"]: road["vehicles"] for road in roads}, result.details[REVERSED]
    table = table.assign(
        vehicles=[max(load.get(k, 0) for k in own.split()) for own in table["roads"]]
    )
    return replace(
        result,
        metrics=result.metrics | {"contraflow": dict(figures)},
        details=result.details | {REVERSED: table},
        layers=result.layers | {REVERSED: stretch_layer(case, table)},
    )
