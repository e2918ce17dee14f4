"""The lanes that a plan reverses, as parts of its result."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from evacplan.evaluation.layers import stretch_layer
from evacplan.evaluation.result import FRONT, REVERSED, Result
from evacplan.model.case import Case
from evacplan.model.plan import Front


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


def with_front(result: Result, front: Front) -> Result:
    table = pd.DataFrame(front.table)
    chosen = table.iloc[front.chosen]
    predicted = {"clearance_s": float(chosen["clearance_s"]), "risk": float(chosen["risk"])}
    figures = {**front.figures, "plans": len(table), "chosen": front.chosen + 1, **predicted}
    return replace(
        result,
        metrics=result.metrics | {"front": figures, "details": [*result.metrics["details"], FRONT]},
        details=result.details | {FRONT: table},
    )
