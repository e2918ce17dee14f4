"""The report's opening in plain words: the summary under the headline, and the cautions."""

from collections.abc import Iterator

import pandas as pd

from evacplan.evaluation.result import Result
from evacplan.model.metrics import Metrics, Summary
from evacplan.report.estimates import CROWD, against_the_estimate, estimate_caution
from evacplan.report.sections import sections_of
from evacplan.support.wording import counted, duration, in_minutes, listed


def answer(result: Result) -> Iterator[str]:
    """Yield the sentences of the summary that follows the headline."""
    metrics, trips, sections = result.metrics, result.trips, sections_of([result])
    used = int((result.shelters["people"] > 0).sum())
    how = (
        "on foot" if metrics["mode"] == "walk" else f"in {counted(metrics['vehicles'], 'vehicle')}"
    )
    if buses := metrics["buses"]:
        how = f"in {counted(buses['cars'], 'car')} and {counted(buses['buses'], 'bus', 'buses')}"
    if "walk" in (parts := metrics.get("parts", {})):
        how = how if buses else f"in {counted((trips['mode'] == 'car').sum(), 'car')}"
        how += f", and {parts['walk']['people']:,} of them on foot,"
    people = counted(metrics["people"], "person", "people")
    go = "are sent to" if metrics.get("has_orders", True) else "find their own way to"
    yield f"{people} {how} {go} {counted(used, 'shelter or exit', 'shelters or exits')}."
    yield f"The last is ready to leave after {in_minutes(trips['ready_s'].max())}."
    if metrics["deadline_s"]:
        yield f"The deadline is {duration(metrics['deadline_s'])}."
    for section in sections:
        yield from section.premises()
    if metrics["clearance_s"] is not None:
        excess = f"this took {metrics['above_bound']:.0%} longer than that bound"
        caveat = ", which ignores the size of the fleet" if buses else ""
        yield f"Even the best plan could not finish in under {_bound(result)}; {excess}{caveat}."
    else:
        worst = result.origins[result.origins["not_safe"] > 0].sort_values("not_safe")["name"]
        names = (f'"{name}"' if "," in name else name for name in worst[::-1])
        yield f"Those who are not safe come from {listed(names)}."
        if metrics["arrived"]:
            yield f"The last of the others arrives after {in_minutes(trips['arrive_s'].max())}."
        yield f"Had nothing stopped anyone, the best plan would still take {_bound(result)}."
    if (group := (metrics["groups"] or {}).get("vulnerable")) and group["clearance_s"]:
        yield f"The last vulnerable household arrives after {in_minutes(group['clearance_s'])}."
    if stranded := metrics["no_road_out"]:
        yield f"About {counted(stranded, result.unit)} belong on streets with no road out."
    if metrics["zone_left90_s"] is not None and metrics["mode"] != "walk":
        most, all_s = in_minutes(metrics["zone_left90_s"]), metrics["zone_left_s"]
        rest = "but some never do" if all_s is None else f"and all after {in_minutes(all_s)}"
        yield f"Nine in ten are out of the zone, or at a shelter in it, after {most}, {rest}."
    for section in sections:
        yield from section.findings()
    yield from against_the_estimate(metrics)
    if free := metrics["free_plan"]:
        yield price_of_simplicity(metrics, free, result.unit)


def bound_cause(metrics: Metrics) -> str:
    """Say what sets the lower bound on the clearance time."""
    if roads := metrics["bottlenecks"]:
        more = f"; and {len(roads) - 3} more in metrics.json" if len(roads) > 3 else ""
        return f"The bound is set by the capacity of: {'; '.join(roads[:3])}{more}."
    if metrics["buses"]:
        return "The bound goes by ready times and distances, and ignores the size of the fleet."
    if metrics["mode"] == "walk":
        return "The bound goes by ready times and distances alone, at the quickest walker's pace."
    return "The bound is set by ready times and distances. Roads may jam all the same."


def cautions(result: Result) -> list[str]:
    """Return the reasons to distrust the figures, for the box "Take care"."""
    metrics = result.metrics
    found = [*(metrics["diagnosis"] or "").splitlines(), *metrics["warnings"]]
    found += engine_cautions(pd.DataFrame([metrics]))
    return found + [note for note in metrics["assumptions"] if note.startswith("Estimated")]


def engine_cautions(runs: pd.DataFrame) -> list[str]:
    """Warn of each hopeful engine among some runs, which have an engine and a method."""
    meso = "The replay used SUMO's quick meso engine, whose times are more hopeful."
    found = [meso] * bool((runs["engine"] == "meso").any())
    if len(estimated := runs[runs["engine"] == "queue"]):
        on_foot = "mode" in estimated and (estimated["mode"] == "walk").any()
        found.append(CROWD if on_foot else estimate_caution(estimated["method"]))
    return found


def price_of_simplicity(simple: Summary, free: Summary, unit: str) -> str:
    """Say what one order for each zone (`simple`) costs beside one for each evacuee (`free`)."""
    opening = "These orders give each zone one shelter and one route. With an order for each "
    opening += unit
    teleports = counted(free["teleports"], "teleport")
    if free["clearance_s"] is None:
        lost = counted(free["people_not_safe"], "person", "people")
        return f"{opening}, {lost} would not be safe ({teleports})."
    outcome = f"{opening}, all would be safe after {duration(free['clearance_s'])} ({teleports})"
    mean_s, free_mean_s = simple["mean_evacuation_s"], free["mean_evacuation_s"]
    if simple["clearance_s"] is None or mean_s is None or free_mean_s is None:
        return f"{outcome}."
    price_s, each_s = simple["clearance_s"] - free["clearance_s"], mean_s - free_mean_s
    last, mean = (duration(extra_s) if extra_s > 0 else "nothing" for extra_s in (price_s, each_s))
    cost = f"{last} in clearance time and {mean} on the mean trip"
    return f"{outcome}. In this replay, simple orders cost {cost}."


def _bound(result: Result) -> str:
    """Give the lower bound in words, rounded down, so that it stays a bound."""
    bound_s = result.metrics["lower_bound_s"]
    return duration(bound_s if bound_s < 60 else bound_s // 60 * 60)
