"""The planning methods, by name. Each turns a case into a plan; none imports another."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from evacplan.errors import InputError
from evacplan.scenario.engines import engine_of
from evacplan.scenario.faults import suggest
from evacplan.scenario.schema import Scenario
from evacplan.scenario.tables import Table

if TYPE_CHECKING:
    from evacplan.methods.method import Method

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
    "unmanaged": "unmanaged",
    "zonal": "zonal",
}
"""Each defines `METHOD`, and is imported when it is asked for."""
NAMES = tuple(_MODULES)


def method_named(name: str) -> "Method[Any]":
    """Raises `InputError` if there is none."""
    if name not in NAMES:
        raise InputError(f'There is no method "{name}". {suggest(name, NAMES)}')
    method: Method[Any] = import_module(f"{__name__}.{_MODULES[name]}").METHOD
    return method


def names_for(scenario: Scenario) -> tuple[str, ...]:
    """The methods that plan for all of its modes."""
    return tuple(name for name in NAMES if not method_named(name).lacks(scenario))


def usable_names(scenario: Scenario) -> tuple[str, ...]:
    """Those of `names_for` that run on its engine."""
    is_estimated = engine_of(scenario) == "queue"
    return tuple(
        name for name in names_for(scenario) if method_named(name).estimates >= is_estimated
    )


def name_for(scenario: Scenario, wanted: str | None) -> str:
    """The wanted method, if it plans for the scenario's modes; for none, the usual one."""
    if wanted is None:
        has_front = scenario.riders and engine_of(scenario) == "micro"
        has_front = has_front and not method_named("multimodal").lacks(scenario)
        return "system-optimum" if scenario.on_foot else "multimodal" if has_front else "joint"
    if not (lacking := method_named(wanted).lacks(scenario)):
        return wanted
    causes = {
        "WALKERS": f'demand.mode is "walk", but {wanted} plans for cars alone',
        "BUS_RIDERS": f"{wanted} has no buses, so it would leave the {scenario.riders:,} people "
        "at the collection_points, or who otherwise need a ride, behind",
        "MIXED_MODES": f"{wanted} cannot plan for walkers or riders who set out from home",
        "FACILITIES": f"{wanted} cannot plan for [[facilities]]",
        "DEPOTS": f"{wanted} cannot plan for more than one depot",
    }
    named = ". ".join(causes[str(feature.name)] for feature in lacking)
    raise InputError(f"{scenario.path}: {named}. Choose one of {', '.join(names_for(scenario))}.")


def options_for(scenario: Scenario, name: str) -> Table:
    """The checked table `[method.NAME]`, with its defaults."""
    if name in scenario.method and name not in NAMES:
        raise InputError(f"{scenario.path}, method.{name}: unknown method. {suggest(name, NAMES)}")
    options: Table = method_named(name).options_in(scenario)
    return options
