"""Which engine runs a scenario."""

from evacplan.scenario.schema import Engine, Scenario, other_vehicles
from evacplan.support.progress import log

MOST_IN_MICRO, MOST_IN_MESO = 10_000, 100_000
"""Vehicles of any kind. Beyond them, a replay takes many minutes."""


def sumo_engine(scenario: Scenario) -> Engine:
    """The engine that a plan's files are for, and that the queue model stands in for."""
    if (stated := scenario.simulation.engine) in ("micro", "meso"):
        return stated
    return "micro" if _needs_micro(scenario) or _vehicles(scenario) <= MOST_IN_MICRO else "meso"


def engine_of(scenario: Scenario) -> str:
    """What gives the figures: "micro", "meso" or "queue"."""
    stated = scenario.simulation.engine
    is_huge = not _needs_micro(scenario) and _vehicles(scenario) > MOST_IN_MESO
    return "queue" if stated == "queue" or (stated == "auto" and is_huge) else sumo_engine(scenario)


def with_engine(scenario: Scenario, engine: str) -> Scenario:
    """The same scenario under another engine."""
    simulation = scenario.simulation.model_copy(update={"engine": engine})
    return scenario.model_copy(update={"simulation": simulation})


def settled(scenario: Scenario) -> Scenario:
    """With the engine that "auto" stands for. Says which that is, and why."""
    if scenario.simulation.engine != "auto":
        return scenario
    engine, count = engine_of(scenario), f"{_vehicles(scenario):,} vehicles are"
    reasons = {
        "micro": f"{count} few enough to simulate each in full",
        "meso": f"{count} more than {MOST_IN_MICRO:,}, and would be slow in micro",
        "queue": f"{count} more than {MOST_IN_MESO:,}, and would be slow in SUMO",
    }
    why = "it is the truest to walkers and buses" if _needs_micro(scenario) else reasons[engine]
    log.info("The engine is %s, as %s", engine, why)
    return with_engine(scenario, engine)


def _needs_micro(scenario: Scenario) -> bool:
    """Where there are cars too, their number may call for a quicker engine all the same."""
    is_mixed = scenario.riders or scenario.walkers
    return scenario.on_foot or bool(is_mixed and _vehicles(scenario) <= MOST_IN_MICRO)


def _vehicles(scenario: Scenario) -> int:
    return sum(origin.vehicles for origin in scenario.origins) + sum(other_vehicles(scenario))
