"""Evacuation plans from a map, people and shelters, proven in the SUMO traffic simulator.

The names in `__all__` are the public interface. Everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from evacplan.errors import EvacplanError, EvacuationError, InputError

if TYPE_CHECKING:
    from evacplan.assignment.allocation import allocate
    from evacplan.results.result import Result, load_result
    from evacplan.scenario.schema import Scenario
    from evacplan.study.pick import pick
    from evacplan.study.run import run
    from evacplan.study.scenarios import load_scenario

__all__ = [
    "EvacplanError",
    "EvacuationError",
    "InputError",
    "Result",
    "Scenario",
    "allocate",
    "load_result",
    "load_scenario",
    "pick",
    "run",
]

_HOMES = {
    "Result": "results.result",
    "Scenario": "scenario.schema",
    "allocate": "assignment.allocation",
    "load_result": "results.result",
    "load_scenario": "study.scenarios",
    "pick": "study.pick",
    "run": "study.run",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that the command starts quickly."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
