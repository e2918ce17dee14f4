"""The report's section on contraflow: which lanes to reverse, and what that gains."""

import math
from typing import Any

from evacplan.evaluation.result import REVERSED, Result
from evacplan.model.metrics import ContraflowFigures, Summary
from evacplan.report.charts import Chart, chart_of
from evacplan.report.map_data import MapData
from evacplan.report.sections.base import Section
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted, duration

_STRETCHES_PRINTED = 10
_REASONS = {
    "no lane to spare": "none of the roads that matter has a lane to spare",
    "not allowed": "max_reversed allows none",
    "no gain in the model": "in the model, no stretch saves enough time",
    "cuts someone off": "those that would help leave an evacuee or other traffic without a way",
    "no gain in SUMO": "the model expected a gain, but a trial in SUMO did not bear it out",
    "not tried": "the time limit came before SUMO had tried the design",
    "not searched": "the search ended before it had found a design",
}
_RIVALS = {"routes": "on the same lanes", "routes and lanes": "with any lanes reversed"}


class Lanes(Section[ContraflowFigures]):
    """The stretches on which to reverse lanes, or the reason for reversing none."""

    template, is_always_shown = "lanes.html", True

    @staticmethod
    def figures_of(result: Result) -> ContraflowFigures | None:
        return result.metrics["contraflow"]

    def proviso(self) -> str:
        return ", with lanes reversed" if self.figures["unchanged"] else ""

    def findings(self) -> list[str]:
        if self.figures["verdict"] != "pays":
            return [f"Reverse no lanes: {_REASONS[self.figures['verdict']]}."]
        table = self.result.details[REVERSED]
        stretches, km = counted(len(table), "stretch", "stretches"), table["length_m"].sum() / 1000
        return [f"Reverse lanes on {stretches} of road, {km:,.1f} km in all."]

    def recommendation(self) -> str:
        """Give the advice, with what it gains in SUMO and what the model forecast and proved."""
        sentences = self.findings()
        if before := self.figures["unchanged"]:
            sentences += [
                _gain(self.result.metrics, before),
                "Better routes alone may gain more than that, so compare with the method joint.",
            ]
        if self.figures.get("is_nearest"):
            sentences.append(
                "The routes and shelters are those of nearest, as the model found none better."
            )
        if model := self.figures["model"]:
            if model["plan"]:
                expected, last_s = model["plan"]["clearance_s"], self.result.metrics["clearance_s"]
                replayed = f"it took {duration(last_s)}" if last_s else "not everyone arrived"
                sentences.append(
                    f"The model expected a clearance time of {duration(expected)}; in SUMO "
                    f"{replayed}."
                )
            else:
                sentences.append("The model did not solve this plan, so it gives no forecast.")
            # A folder without `gap_of` does not say which design its gap is of.
            if rival := _RIVALS.get(model.get("gap_of", "")):
                sentences.append(
                    "In the model, on its reduced map, this plan is proven to be within "
                    f"{math.ceil(10_000 * model['gap']) / 100:.2f}% of the best {rival}."
                )
        return " ".join(sentences)

    def printed(self) -> list[str]:
        lines, table = [f"contraflow: {self.recommendation()}"], self.result.details[REVERSED]
        for row in table[:_STRETCHES_PRINTED].itertuples():
            where = f"{row.street}, from {row.from_street} to {row.to_street}"
            one_way = "" if row.inbound_lanes else ", making it one-way"
            lines.append(f"  {where}: {counted(row.reversed_lanes, 'lane')}{one_way}")
        return lines + ["  The rest are in reversed.csv."] * (len(table) > _STRETCHES_PRINTED)

    def overlays(self, map_data: MapData) -> dict[str, Any]:
        return {"reversed": map_data.lines(self.result.layers[REVERSED])}

    def search_chart(self) -> Chart | None:
        return bound_chart(self.result) if "design" in self.result.iterations else None


def _gain(now: Summary, before: Summary) -> str:
    """Compare the replay with reversed lanes (`now`) with the one without (`before`)."""
    teleports = counted(before["teleports"], "teleport")
    last_s, mean_s = now["clearance_s"], now["mean_evacuation_s"]
    old_last_s, old_mean_s = before["clearance_s"], before["mean_evacuation_s"]
    if last_s is None or mean_s is None or old_last_s is None or old_mean_s is None:
        lost = counted(before["people_not_safe"], "person", "people")
        instead = f"instead of {now['people_not_safe']:,}"
        return f"Without that, {lost} would not be safe {instead} ({teleports})."
    last, mean = (
        f"{abs(change):.0%} {'shorter' if change < 0 else 'longer'}"
        for change in (last_s / old_last_s - 1, mean_s / old_mean_s - 1)
    )
    return (
        f"Without that, this method clears after {duration(old_last_s)} ({teleports}): "
        f"reversing makes the clearance time {last} and the mean time {mean}."
    )


def bound_chart(result: Result) -> Chart:
    """Plot each road design's best cost and its lower bound at each step of the solver."""
    traces = []
    lines = ("cost_h", "best design", "circle", "solid"), ("bound_h", "bound", "x-thin-open", "dot")
    for number, (name, rows) in enumerate(result.iterations.groupby("design", sort=False)):
        for key, word, symbol, dash in lines:
            known = rows[rows[key].between(0, math.inf, inclusive="neither")]
            x, y = known["iteration"].tolist(), known[key].round(2).tolist()
            trace = {"name": f"Roads {name}: {word}", "x": x, "y": y, "mode": "lines+markers"}
            marker, line = {"symbol": symbol, "size": 9}, {"color": colour_of(number), "dash": dash}
            traces.append(trace | {"marker": marker, "line": line})
    return chart_of(traces, "Step of the solver", "Cost in the model (vehicle hours)", whole_x=True)
