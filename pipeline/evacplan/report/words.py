"""The answer, in plain words."""

import math
from typing import Any

from evacplan.evaluation.result import Result
from evacplan.report.sections.front import by_bus
from evacplan.report.sections.lanes import advice
from evacplan.support.wording import counted, duration, listed

NOT_FROM_SUMO = (
    "The crowd is larger than walking.max_sumo_people, so these figures come from evacplan's own "
    "queue model, and SUMO has not checked them. The plan was made on that same model, so they "
    "may be too hopeful."
)


def headline(result: Result) -> str:
    metrics = result.metrics
    proviso = ", with shelters of the proposed sizes" * bool(metrics["sizing"])
    if (metrics["contraflow"] or {}).get("unchanged"):
        proviso = ", with lanes reversed"
    if metrics["clearance_s"] is not None:
        who = "Everyone with a road out" if metrics["no_road_out"] else "Everyone"
        return f"{who} is safe {duration(metrics['clearance_s'])} after the order{proviso}."
    lost = metrics["people_not_safe"]
    people = counted(metrics["people"], "person", "people")
    return f"{lost:,} of {people} do not reach safety{proviso}."


def answer(result: Result) -> list[str]:
    """What the headline leaves out."""
    metrics, trips = result.metrics, result.trips
    used = int((result.shelters["people"] > 0).sum())
    how = (
        "on foot" if metrics["mode"] == "walk" else f"in {counted(metrics['vehicles'], 'vehicle')}"
    )
    if buses := metrics["buses"]:
        how = f"in {counted(buses['cars'], 'car')} and {counted(buses['buses'], 'bus', 'buses')}"
    sentences = [
        f"{counted(metrics['people'], 'person', 'people')} {how} are sent to "
        f"{counted(used, 'shelter or exit', 'shelters and exits')}. The last is ready to leave "
        f"after {duration(trips['ready_s'].max())}."
    ]
    if metrics["deadline_s"]:
        sentences.append(f"The deadline is {duration(metrics['deadline_s'])}.")
    if metrics["sizing"]:
        sentences.append(proposal(metrics["sizing"]))
    if metrics["clearance_s"] is not None:
        sentences.append(
            f"Nine in ten have arrived after {duration(metrics['clearance90_s'])}. No plan could "
            f"finish in under {_bound(result)}; this one takes "
            f"{metrics['above_bound']:.0%} longer than that bound"
            + (", which ignores the size of the fleet." if buses else ".")
        )
    else:
        worst = result.origins[result.origins["not_safe"] > 0].sort_values("not_safe")["name"]
        sentences.append(f"Those who are not safe come from {listed(worst[::-1])}.")
        if metrics["arrived"]:
            sentences.append(
                f"The last of the others arrives after {duration(trips['arrive_s'].max())}."
            )
        sentences.append(
            f"Had nothing stopped anyone, no plan could finish in under {_bound(result)}."
        )
    if (group := (metrics["groups"] or {}).get("vulnerable")) and group["clearance_s"]:
        sentences.append(
            f"The last vulnerable household arrives after {duration(group['clearance_s'])}."
        )
    if stranded := metrics["no_road_out"]:
        sentences.append(
            f"About {counted(stranded, result.unit)} belong on streets with no road out."
        )
    if metrics["zone_left90_s"] is not None and metrics["mode"] != "walk":
        everyone = metrics["zone_left_s"]
        sentences.append(
            f"Nine in ten are out of the zone, or at a shelter in it, after "
            f"{duration(metrics['zone_left90_s'])}, "
            + ("but some never do." if everyone is None else f"and all after {duration(everyone)}.")
        )
    if buses:
        sentences.append(by_bus(result))
    if metrics["contraflow"]:
        sentences.append(advice(result))
    if metrics["free_plan"]:
        sentences.append(price_of_simplicity(result))
    return sentences


def cautions(result: Result) -> list[str]:
    metrics = result.metrics
    found = [*(metrics["diagnosis"] or "").splitlines(), *metrics["warnings"]]
    found += filter(None, [engine_caution(metrics["engine"])])
    return found + [note for note in metrics["assumptions"] if note.startswith("Estimated")]


def engine_caution(engine: str) -> str | None:
    meso = "The replay used SUMO's quick meso engine, whose times are more hopeful."
    return {"queue": NOT_FROM_SUMO, "meso": meso}.get(engine)


def proposal(sizing: dict[str, Any]) -> str:
    return (
        f"The plan needs {counted(sizing['places'], 'place')} in "
        f"{counted(sizing['sites'], 'shelter')}, where the scenario gives "
        f"{sizing['given_places']:,} in {sizing['given_sites']:,}. That is for all who would be "
        f"too late if their journey took {sizing['reserve']:.0%} longer than forecast."
    )


def price_of_simplicity(result: Result) -> str:
    simple, free = result.metrics, result.metrics["free_plan"]
    opening = "These orders give each zone one shelter and one route. With an order for each "
    opening += result.unit
    teleports = counted(free["teleports"], "teleport")
    if free["clearance_s"] is None:
        lost = counted(free["people_not_safe"], "person", "people")
        return f"{opening}, {lost} would not be safe ({teleports})."
    outcome = f"{opening}, all would be safe after {duration(free['clearance_s'])} ({teleports})"
    if simple["clearance_s"] is None:
        return f"{outcome}."
    price_s, each_s = (simple[key] - free[key] for key in ("clearance_s", "mean_evacuation_s"))
    last, mean = (duration(extra_s) if extra_s > 0 else "nothing" for extra_s in (price_s, each_s))
    return (
        f"{outcome}. In this replay, simple orders cost {last} in all and {mean} on the mean trip."
    )


def proof(model: dict[str, Any]) -> str:
    """What a method's solver has proved of its own objective."""
    if model["gap"] is None:
        return f"The heuristic {model['solver'].upper()} proves nothing of how good its plan is."
    within = f"within {math.ceil(10_000 * model['gap']) / 100:.2f}% of the least"
    if model["solves"] > 1:
        return (
            f"The plan was made {model['solves']} times, as capacities changed. Each time the "
            f"total travel time of those still at home was proven to be {within}; "
            "the whole plan's is not."
        )
    return f"For its routes and periods, the model's total travel time is proven to be {within}."


def _bound(result: Result) -> str:
    """Rounded down where it is rounded at all, so that it stays a bound."""
    bound_s = result.metrics["lower_bound_s"]
    return duration(bound_s if bound_s < 3600 else bound_s // 60 * 60)
