"""Evacuation plans from a map, people and shelters, proven in the SUMO traffic simulator.

The names in `__all__` are the public interface. Everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from evacplan.errors import EvacplanError, EvacuationError, InputError

if TYPE_CHECKING:
    from evacplan.decisions.shelters.p_median import allocate
    from evacplan.evaluation.result import Result
    from evacplan.scenario.schema import Scenario
    from evacplan.store.result_files import load_result
    from evacplan.workflows.pick import pick
    from evacplan.workflows.run import run
    from evacplan.workflows.scenarios import load_scenario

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
    "Result": "evaluation.result",
    "Scenario": "scenario.schema",
    "allocate": "decisions.shelters.p_median",
    "load_result": "store.result_files",
    "load_scenario": "workflows.scenarios",
    "pick": "workflows.pick",
    "run": "workflows.run",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that the command starts quickly."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
