"""What a report says of figures that come from the queue model, and of their check in SUMO."""

from collections.abc import Iterable
from dataclasses import dataclass

from evacplan.model.metrics import Metrics
from evacplan.support.wording import counted, in_minutes


@dataclass(frozen=True)
class Error:
    """By how many percent SUMO's clearance time exceeded the estimate, at least and at most."""

    towns: int
    least: int
    most: int


MEASURED = {"unmanaged": Error(5, -12, -1), "joint": Error(5, -2, 32), "zonal": Error(5, -6, 35)}
"""By method, from benchmarks/estimates.py."""
CROWD = (
    "The crowd is larger than walking.max_sumo_people, so these figures come from evacplan's own "
    "queue model, and SUMO has not checked them. The plan was made on that same model, so they "
    "may be too hopeful."
)


def source_of(engines: Iterable[object]) -> str:
    """What a headline calls the runs: "simulation", or "estimate" if any is not SUMO's."""
    return "estimate" if "queue" in set(engines) else "simulation"


def estimate_caution(methods: Iterable[str]) -> str:
    """Say that SUMO has not checked the figures, and how far off those of these methods can be."""
    opening = (
        "These figures are estimates from evacplan's own queue model, and SUMO has not checked "
        "them. The model can miss a gridlock."
    )
    errors = [
        f"For {method} in {counted(error.towns, 'town')}, SUMO's clearance time was from "
        f"{_off(error.least)} to {_off(error.most)} than the estimate."
        for method in dict.fromkeys(methods)
        if (error := MEASURED.get(method))
    ]
    return " ".join([opening, *errors, "Before you act on them, run `evacplan confirm`."])


def short_caution() -> str:
    """The same for no plan beside zone orders, in a planner's words."""
    unmanaged, zonal = MEASURED["unmanaged"], MEASURED["zonal"]
    return (
        "SUMO has not checked these figures, and the quick model can miss a gridlock. In "
        f"{counted(zonal.towns, 'town')}, SUMO's time for the last car was from "
        f"{_off(zonal.least)} to {_off(zonal.most)} with orders, and from {_off(unmanaged.least)} "
        f"to {_off(unmanaged.most)} with no plan. So the estimate tends to flatter the orders."
    )


def was_planned_on_estimates(metrics: Metrics) -> bool:
    """Whether the plan's trials ran in the queue model, even if SUMO has replayed it since."""
    return metrics["engine"] == "queue" or bool(metrics.get("estimate"))


def against_the_estimate(metrics: Metrics) -> list[str]:
    """For a run that confirms an estimate: what that had said."""
    if not (estimate := metrics.get("estimate")):
        return []
    said_s, found_s = estimate["clearance_s"], metrics["clearance_s"]
    if said_s is None:
        lost = counted(estimate["people_not_safe"], "person", "people")
        return [f"The estimate was that {lost} would not be safe."]
    said = f"The estimate was that the last would be safe after {in_minutes(said_s)}"
    if found_s is None:
        return [f"{said}. SUMO does not bear that out."]
    return [f"{said}. In SUMO it takes {_off(round(100 * (found_s / said_s - 1)))}."]


def _off(percent: int) -> str:
    return f"{abs(percent)}% {'less' if percent < 0 else 'more'}"
