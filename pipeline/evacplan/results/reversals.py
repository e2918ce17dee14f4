"""The lanes that a plan reverses, as parts of its result."""

from collections.abc import Mapping
from dataclasses import replace

from evacplan.network.case import Case
from evacplan.results.layers import stretch_layer
from evacplan.results.result import REVERSED, Result


def with_reversals(result: Result, case: Case, figures: Mapping[str, object]) -> Result:
    layers = result.layers | {REVERSED: stretch_layer(case, result.details[REVERSED])}
    return replace(result, metrics=result.metrics | {"contraflow": dict(figures)}, layers=layers)
