"""The planning methods, by name. Each turns a case into a plan; none imports another."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from evacplan.errors import InputError
from evacplan.scenario.faults import suggest, validate
from evacplan.scenario.schema import Scenario, Table

if TYPE_CHECKING:
    from numpy.random import Generator

    from evacplan.model.case import Case
    from evacplan.model.plan import Plan
    from evacplan.support.progress import TimeBudget

_MODULES = {
    "nearest": "nearest",
    "fixed": "papers.idoudi.fixed",
    "dynamic": "papers.idoudi.dynamic",
    "joint": "joint",
    "vulnerable": "papers.dulebenets",
    "nash": "papers.flotterod.nash",
    "system-optimum": "papers.flotterod.optimum",
    "contraflow": "papers.moreno",
    "multimodal": "papers.goerigk",
}
"""Each defines `METHOD`, and is imported when it is asked for."""
NAMES = tuple(_MODULES)
_ON_FOOT = ("nearest", "nash", "system-optimum")


@dataclass(frozen=True)
class Method:
    options: type[Table]
    plan: "Callable[[Case, Any, Generator, TimeBudget], Plan]"


def method_named(name: str) -> Method:
    if name not in NAMES:
        raise InputError(f'There is no method "{name}". {suggest(name, NAMES)}')
    method: Method = import_module(f"{__name__}.{_MODULES[name]}").METHOD
    return method


def names_for(scenario: Scenario) -> tuple[str, ...]:
    """The methods that serve its mode."""
    return _ON_FOOT if scenario.on_foot else ("multimodal",) if scenario.riders else NAMES


def name_for(scenario: Scenario, wanted: str | None) -> str:
    """The wanted method, if it serves the scenario's mode; for none, the usual one."""
    if wanted is None:
        return (
            "system-optimum" if scenario.on_foot else "multimodal" if scenario.riders else "joint"
        )
    method_named(wanted)
    if scenario.riders and wanted not in names_for(scenario):
        raise InputError(
            f"{scenario.path}: {wanted} has no buses, so it would leave the {scenario.riders:,} "
            "people at the collection_points behind. Choose multimodal."
        )
    if wanted not in names_for(scenario):
        raise InputError(
            f'{scenario.path}: demand.mode is "walk", but {wanted} plans for cars alone. Choose '
            f"one of {', '.join(_ON_FOOT)}."
        )
    return wanted


def options_for(scenario: Scenario, name: str) -> Table:
    """The checked table `[method.NAME]`, with its defaults."""
    if name in scenario.method and name not in NAMES:
        raise InputError(f"{scenario.path}, method.{name}: unknown method. {suggest(name, NAMES)}")
    table = scenario.method.get(name, {})
    return validate(method_named(name).options, table, scenario.path, f"method.{name}")
