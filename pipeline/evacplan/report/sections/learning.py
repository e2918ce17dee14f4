"""The course of the learning loop, and the price of fairness (Flötteröd and Lämmel 2010)."""

from collections.abc import Sequence
from dataclasses import dataclass

from evacplan.evaluation.result import Result
from evacplan.report.charts import Chart, chart_of
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted, duration

PANELS = {
    "model_mean_s": ("Mean evacuation time", "Minutes", 1 / 60),
    "too_late": ("People too late", "People", 1),
    "capacity": ("Places in the shelters", "People", 1),
    "gap": ("Gap", "%", 100),
}
"""The paper's figures 3, 5 and 4, and the gap: each column's title, unit and scale."""


@dataclass(frozen=True)
class Fairness:
    sentence: str
    rows: list[list[str]]
    """A label, then the figures of `nash` and of `system-optimum`."""


def has_learnt(result: Result) -> bool:
    return "too_late" in result.iterations


def learning_charts(results: Sequence[Result]) -> dict[str, Chart]:
    """One chart a panel, with a line for each method that learns."""
    learnt = list(filter(has_learnt, results))
    charts = {}
    for key, (_, unit, scale) in PANELS.items() if learnt else ():
        lines = [(key, "", "solid"), *[("sheltered", ", in use", "dot")] * (key == "capacity")]
        traces = [
            {
                "name": result.metrics["method"] + suffix,
                "x": result.iterations["iteration"].tolist(),
                "y": (scale * result.iterations[column]).round(2).tolist(),
                "mode": "lines" if len(result.iterations) > 1 else "markers",
                "line": {"color": colour_of(number), "dash": dash},
            }
            for number, result in enumerate(learnt)
            for column, suffix, dash in lines
        ]
        charts[key] = chart_of(traces, "Iteration", unit)
    return charts


def fairness(results: Sequence[Result]) -> Fairness | None:
    """None unless both methods are among the results, and both or neither sized the shelters."""
    by_method = {result.metrics["method"]: result for result in results}
    if not {"nash", "system-optimum"} <= by_method.keys():
        return None
    pair = by_method["nash"], by_method["system-optimum"]
    if bool(pair[0].metrics["sizing"]) != bool(pair[1].metrics["sizing"]):
        return None
    means_s = [_mean_s(result) for result in pair]
    lost = [result.metrics["people_not_safe"] for result in pair]
    places = [_sheltered(result) for result in pair]
    rows = [
        ["Mean evacuation time", *("none" if s is None else duration(s) for s in means_s)],
        ["People not safe", *map("{:,}".format, lost)],
        ["Places used in shelters", *map("{:,}".format, places)],
        ["Gap left in the model", *(f"{_kept_gap(result):.1%}" for result in pair)],
    ]
    parts = [
        _more(lost[0] - lost[1], "person not safe", "people not safe"),
        _more(places[0] - places[1], "place in shelters", "places in shelters"),
    ]
    if means_s[0] and means_s[1]:
        excess = means_s[0] / means_s[1] - 1
        parts.insert(0, f"a mean time {abs(excess):.1%} {'longer' if excess > 0 else 'shorter'}")
    sentence = f"Beside the optimum, the fair plan has {', '.join(parts[:-1])}, and {parts[-1]}."
    return Fairness(sentence, rows)


def _mean_s(result: Result) -> float | None:
    """On foot, those who are too late count with their whole walk."""
    walks = result.metrics["whole_walks"]
    mean_s: float | None = walks["mean_s"] if walks else result.metrics["mean_evacuation_s"]
    return mean_s


def _sheltered(result: Result) -> int:
    shelters = result.shelters
    has_limit = shelters[["capacity_people", "capacity_vehicles"]].notna().any(axis=1)
    return int(shelters["people"][has_limit].sum())


def _kept_gap(result: Result) -> float:
    return float(result.iterations["gap"][result.iterations["kept"]].iloc[0])


def _more(difference: int, one: str, several: str) -> str:
    word = "more" if difference > 0 else "fewer"
    return (
        counted(abs(difference), f"{word} {one}", f"{word} {several}")
        if difference
        else f"as many {several}"
    )
