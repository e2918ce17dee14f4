"""What `contraflow` recommends, in words and figures."""

import math
from typing import Any

from evacplan.evaluation.result import Result
from evacplan.report.charts import Chart, chart_of
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted, duration

_REASONS = {
    "no lane to spare": "none of the roads that matter has a lane to spare",
    "not allowed": "max_reversed allows none",
    "no gain in the model": "in the model, no stretch saves enough time",
    "cuts someone off": "those that would help leave an evacuee or other traffic without a way",
    "no gain in SUMO": "the model expected a gain, but trials in SUMO did not bear it out",
    "not tried": "the time limit came before SUMO had tried the design",
    "not searched": "the search ended before it had found a design",
}


def advice(result: Result) -> str:
    own, table = result.metrics["contraflow"], result.details["reversed"]
    if own["verdict"] != "pays":
        return f"Reverse no lanes: {_REASONS[own['verdict']]}."
    stretches = counted(len(table), "stretch", "stretches")
    return f"Reverse lanes on {stretches} of road, {table['length_m'].sum() / 1000:,.1f} km in all."


def recommendation(result: Result) -> str:
    """The advice, with what it gains."""
    if not (before := result.metrics["contraflow"]["unchanged"]):
        return advice(result)
    caution = "Better routes alone may gain more than that, so compare with the method joint."
    return f"{advice(result)} {_gain(result.metrics, before)} {caution}"


def _gain(now: dict[str, Any], before: dict[str, Any]) -> str:
    teleports = counted(before["teleports"], "teleport")
    if now["clearance_s"] is None or before["clearance_s"] is None:
        lost = counted(before["people_not_safe"], "person", "people")
        instead = f"instead of {now['people_not_safe']:,}"
        return f"Without that, {lost} would not be safe {instead} ({teleports})."
    last, mean = (
        f"{abs(change):.0%} {'shorter' if change < 0 else 'longer'}"
        for change in (now[key] / before[key] - 1 for key in ("clearance_s", "mean_evacuation_s"))
    )
    return (
        f"Without that, this method clears after {duration(before['clearance_s'])} ({teleports}): "
        f"reversing makes the clearance time {last} and the mean time {mean}."
    )


def forecast(result: Result) -> str | None:
    model = result.metrics["contraflow"]["model"]
    if not model:
        return None
    proven = (
        "On the reduced map, the model's choice of shelters and lanes is proven to be within "
        f"{math.ceil(10_000 * model['gap']) / 100:.2f}% of the best."
    )
    if not model["plan"]:
        return proven
    return (
        f"The model expected a clearance time of {duration(model['plan']['clearance_s'])}. {proven}"
    )


def time_rows(result: Result) -> list[list[str]]:
    """For the plan, and for that without reversed lanes: the model's times beside SUMO's."""
    own = result.metrics["contraflow"]
    model = own["model"] or {}
    plans = {"This plan": (model.get("plan"), result.metrics)}
    if own["unchanged"]:
        plans["Without reversed lanes"] = model["unchanged"], own["unchanged"]
    return [
        [
            label,
            *(
                duration(figures[key]) if figures and figures[key] else "none"
                for key in ("clearance_s", "mean_evacuation_s")
                for figures in pair
            ),
            f"{pair[1]['teleports']:,}",
        ]
        for label, pair in plans.items()
    ]


def bound_lines(result: Result) -> list[tuple[str, list[int], list[float], str, bool]]:
    """For each design its best cost and its bound: label, steps, hours, colour, and which it is."""
    lines = []
    for number, (name, rows) in enumerate(result.iterations.groupby("design", sort=False)):
        for key, word in (("cost_h", "best design"), ("bound_h", "bound")):
            known = rows[rows[key].between(0, math.inf, inclusive="neither")]
            steps, hours = known["iteration"].tolist(), known[key].round(2).tolist()
            lines.append(
                (f"Roads {name}: {word}", steps, hours, colour_of(number), key == "bound_h")
            )
    return lines


def bound_chart(result: Result) -> Chart:
    traces = [
        {
            "name": label,
            "x": steps,
            "y": hours,
            "mode": "lines+markers",
            "marker": {"symbol": "x-thin-open" if is_bound else "circle", "size": 9},
            "line": {"color": colour, "dash": "dot" if is_bound else "solid"},
        }
        for label, steps, hours, colour, is_bound in bound_lines(result)
    ]
    return chart_of(traces, "Step of the solver", "Cost in the model (vehicle hours)", whole_x=True)
