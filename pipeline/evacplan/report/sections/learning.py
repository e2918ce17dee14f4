"""The report's sections on `nash` and `system-optimum` (Flötteröd and Lämmel 2010)."""

from collections.abc import Sequence
from typing import Self

from evacplan.evaluation.result import Result
from evacplan.report.charts import Chart, chart_of
from evacplan.report.sections.base import Section
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted, duration

PANELS = {
    "model_mean_s": ("Mean evacuation time", "Minutes", 1 / 60),
    "too_late": ("People too late", "People", 1),
    "capacity": ("Places in the shelters", "People", 1),
    "gap": ("Gap", "%", 100),
}
"""The columns of iterations.csv that are plotted: title, unit and scale.

The first three are the paper's figures 3, 5 and 4.
"""


def has_learnt(result: Result) -> bool:
    """Tell whether the plan was found by the learning loop."""
    return "too_late" in result.iterations


class Learning(Section[list[Result]]):
    """The course of the learning loop, with a line for each run that used it (`figures`)."""

    template, place, is_always_shown, panels = "learning.html", "method", True, PANELS

    @classmethod
    def find(cls, results: Sequence[Result]) -> list[Self]:
        learners = list(filter(has_learnt, results))
        return [cls(learners[0], learners)] if learners else []

    def charts(self) -> dict[str, Chart]:
        charts = {}
        for key, (_, unit, scale) in PANELS.items():
            lines = [(key, "", "solid"), *[("sheltered", ", in use", "dot")] * (key == "capacity")]
            traces = [
                {
                    "name": result.metrics["method"] + suffix,
                    "x": result.iterations["iteration"].tolist(),
                    "y": (scale * result.iterations[column]).round(2).tolist(),
                    "mode": "lines" if len(result.iterations) > 1 else "markers",
                    "line": {"color": colour_of(number), "dash": dash},
                }
                for number, result in enumerate(self.figures)
                for column, suffix, dash in lines
            ]
            charts[key] = chart_of(traces, "Iteration", unit)
        return charts


class Fairness(Section[tuple[Result, Result]]):
    """The price of fairness: the user equilibrium beside the system optimum (`figures`)."""

    template, place, is_always_shown = "fairness.html", "comparison", True

    @classmethod
    def find(cls, results: Sequence[Result]) -> list[Self]:
        """Find one if both methods are among the results, and both or neither sized shelters."""
        by_method = {result.metrics["method"]: result for result in results}
        nash, optimum = by_method.get("nash"), by_method.get("system-optimum")
        if nash and optimum and bool(nash.metrics["sizing"]) == bool(optimum.metrics["sizing"]):
            return [cls(nash, (nash, optimum))]
        return []

    def rows(self) -> list[list[str]]:
        """Return the table: a label, then the figures of `nash` and of `system-optimum`."""
        pair = self.figures
        means = ["none" if mean_s is None else duration(mean_s) for mean_s in map(_mean_s, pair)]
        return [
            ["Mean evacuation time", *means],
            ["People not safe", *(f"{result.metrics['people_not_safe']:,}" for result in pair)],
            ["Places used in shelters", *map(_places, pair)],
            ["Gap left in the model", *(f"{_kept_gap(result):.1%}" for result in pair)],
        ]

    def printed(self) -> list[str]:
        nash, optimum = self.figures
        lost = nash.metrics["people_not_safe"] - optimum.metrics["people_not_safe"]
        price = _more(lost, "person not safe", "people not safe")
        if (nash_s := _mean_s(nash)) and (optimum_s := _mean_s(optimum)):
            change = "longer" if nash_s > optimum_s else "shorter"
            price = f"a mean time {abs(nash_s / optimum_s - 1):.1%} {change}, {price}"
        places = _sheltered(nash) - _sheltered(optimum)
        room = _more(places, "place in shelters", "places in shelters")
        return [f"Beside the optimum, the fair plan has {price}, and {room}."]


def _mean_s(result: Result) -> float | None:
    """Return the mean evacuation time. Walkers who are too late count with their whole walk."""
    walks = result.metrics["whole_walks"]
    return walks["mean_s"] if walks else result.metrics["mean_evacuation_s"]


def _sheltered(result: Result) -> int:
    """Count the people sent to shelters, as opposed to exits, which have no limit."""
    shelters = result.shelters
    has_limit = shelters[["capacity_people", "capacity_vehicles"]].notna().any(axis=1)
    return int(shelters["people"][has_limit].sum())


def _places(result: Result) -> str:
    """Give the places in use, with the reserve of time by which they were sized."""
    sizing = result.metrics["sizing"]
    reserve = f" (with {sizing['reserve']:.0%} of time in reserve)" if sizing else ""
    return f"{_sheltered(result):,}{reserve}"


def _kept_gap(result: Result) -> float:
    """Return the equilibrium gap of the iteration whose plan was kept."""
    return float(result.iterations["gap"][result.iterations["kept"]].iloc[0])


def _more(difference: int, one: str, several: str) -> str:
    word = "more" if difference > 0 else "fewer"
    count = counted(abs(difference), f"{word} {one}", f"{word} {several}")
    return count if difference else f"as many {several}"
