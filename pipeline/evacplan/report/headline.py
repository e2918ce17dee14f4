"""The answer in one sentence, and what it rests on."""

from collections.abc import Iterator

import pandas as pd

from evacplan.evaluation.metrics import clearance_s
from evacplan.evaluation.result import Result
from evacplan.report.estimates import source_of
from evacplan.report.sections import sections_of
from evacplan.support.wording import counted, in_minutes

_CHANGES = {
    "ready": "people take a quarter longer to get ready",
    "cars": "a quarter more cars leave",
    "speed": "everyone drives a fifth slower",
    "ignoring": "a quarter of the drivers leave when they like, by their usual road",
}
_CHANGES_SHOWN = 3
_MOSTLY_GETTING_READY = 0.9


def headline(result: Result, over_seeds: pd.DataFrame | None = None) -> str:
    """Say when nine in ten are safe and when the last is, or how many are not.

    `over_seeds` has a row for each method and seed. The figures are then ranges.
    """
    metrics, runs = result.metrics, pd.DataFrame([result.metrics])
    if over_seeds is not None:
        own = over_seeds[over_seeds["method"] == metrics["method"]]
        runs = own.dropna(subset="people_not_safe")
    opening = f"In this {source_of([metrics['engine']])}" + f", over {len(runs)} seeds" * (
        len(runs) > 1
    )
    proviso = "".join(section.proviso() for section in sections_of([result]))
    leave = " who leave" * bool(metrics.get("people_staying"))
    if runs["clearance_s"].isna().any():
        lost = runs["people_not_safe"].agg(["min", "max"]).unique()
        people = counted(metrics["people"], "person", "people")
        outcome = f"{' to '.join(f'{n:,.0f}' for n in lost)} of {people}{leave} do not reach safety"
    else:
        who = leave + " with a road out" * bool(metrics["no_road_out"])
        most, last = (in_minutes(*runs[key]) for key in ("clearance90_s", "clearance_s"))
        outcome = f"nine in ten{who} are safe after {most}, and the last after {last}"
    return f"{opening}, {outcome}{proviso}.{of_those_staying(runs)}"


def of_those_staying(runs: pd.DataFrame) -> str:
    """The sentence that ends a headline, after a space. Empty if nobody stays in any run."""
    if not (most := runs["people_staying"].fillna(0).max() if "people_staying" in runs else 0):
        return ""
    who = counted(most, "person stays, and is", "people stay, and are")
    return f" {'Up to ' * (runs['people_staying'].nunique() > 1)}{who} not safe."


def readiness(result: Result) -> str:
    """Say how much of the time to safety is the time to get ready."""
    if not (ready_s := clearance_s(result.trips["ready_s"], 90)):
        return "All are ready at once, which no real town is."
    most_s = result.metrics["clearance90_s"]
    share = f", which is {ready_s / most_s:.0%} of their time to safety" if most_s else ""
    return f"Nine in ten are ready to leave within {in_minutes(ready_s)}{share}."


def obedience(zonal: Result) -> str:
    """Say how many keep to their orders."""
    if (figures := zonal.metrics.get("zonal")) and (share := figures["ignoring_share"]):
        return f"{share:.0%} of drivers ignore their order, but obey officers and signals."
    return "Every driver obeys, which flatters the orders."


def turned_away(unmanaged: Result) -> Iterator[str]:
    """Say how many are lost at a full shelter with no plan, if any are."""
    trips = unmanaged.trips
    if refused := round(trips["people"][trips["fate"] == "turned away"].sum()):
        yield (
            f"With no plan, {counted(refused, 'person finds', 'people find')} a shelter full "
            "and no road on to another. If the map merely ends there, that flatters the orders."
        )


def grounds(result: Result) -> Iterator[str]:
    """Say how much of the 90% time is the time to get ready, and which inputs move it most."""
    metrics = result.metrics
    if metrics["clearance_s"] is None or not (most_s := metrics["clearance90_s"]):
        return
    if ready_s := clearance_s(result.trips["ready_s"], 90):
        yield (
            "The time to get ready is an assumption. Nine in ten are ready within "
            f"{in_minutes(ready_s)}, which is {ready_s / most_s:.0%} of their time to safety."
        )
        if ready_s > _MOSTLY_GETTING_READY * most_s:
            yield "So slow a start hides any jams: also try a shorter departures.duration_s."
    else:
        yield "Everyone is taken to be ready at the moment of the order, which no real town is."
    changes = [
        f"{_shift(each['clearance90_s'])} if {_CHANGES[each['input']]}"
        for each in metrics.get("sensitivity", [])[:_CHANGES_SHOWN]
        if each["input"] in _CHANGES
    ]
    if changes:
        yield (
            "Inputs by how much they matter, as the queue model forecasts with nobody adapting: "
            f"nine in ten are safe {'; '.join(changes)}."
        )


def _shift(seconds: float) -> str:
    if abs(seconds) < 30:
        return "about as soon"
    return (
        f"{in_minutes(60 * round(abs(seconds) / 60) or 60)} {'later' if seconds > 0 else 'sooner'}"
    )
