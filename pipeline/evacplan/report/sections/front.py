"""The report's section on the Pareto front that `multimodal` finds."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from evacplan.evaluation.result import Result
from evacplan.model.metrics import FrontFigures, RiskFigures
from evacplan.model.proposal import FRONT
from evacplan.report.charts import Chart, as_text, chart_of
from evacplan.report.sections.base import Section
from evacplan.report.sections.buses import TIMETABLES_FILE, Buses
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted, duration

PROGRESS = {
    "hypervolume": ("Hypervolume of the front", "% of the reference box", 100),
    "fastest_s": ("The fastest plan in the model", "Minutes", 1 / 60),
    "least_risk": ("The safest plan in the model", "Person-minutes", 1),
}
"""The columns of iterations.csv that are plotted by generation: title, unit and scale."""
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")


@dataclass
class Front(Section[FrontFigures]):
    """The plans that trade clearance time against risk and shelters, and the one chosen."""

    risk: RiskFigures
    template, is_always_shown = "front.html", True

    @classmethod
    def find(cls, results: Sequence[Result]) -> list[Self]:
        found = ((result, result.metrics["front"], result.metrics["risk"]) for result in results)
        return [cls(result, front, risk) for result, front, risk in found if front and risk]

    def choice(self) -> str:
        """Say which plan was replayed, and set its forecast beside the outcome in SUMO."""
        own, risk, time_s = self.figures, self.risk["total"], self.result.metrics["clearance_s"]
        rules = self.result.details[FRONT]["best"].fillna("")[own["chosen"] - 1]
        outcome = f"{duration(time_s)} and {risk:,.0f}" if time_s else "that not everyone is safe"
        return (
            f"This is plan {own['chosen']} of {own['plans']}{f' ({rules})' * bool(rules)}. The "
            f"method's own model forecast {duration(own['clearance_s'])} and a risk of "
            f"{own['risk']:,.0f} person-minutes; SUMO found {outcome}."
        )

    def printed(self) -> list[str]:
        by_bus = [line for buses in Buses.find([self.result]) for line in buses.findings()]
        folder = shlex.quote(str(self.result.folder))
        return [
            " ".join(["multimodal:", *by_bus, self.choice()]),
            self.risk["meaning"],
            f"Another:  evacplan pick {folder} fastest  (or safest, fewest-shelters, a number)",
            *([f"Print it: {Path(self.result.folder or '', TIMETABLES_FILE)}"] if by_bus else []),
        ]

    def charts(self) -> dict[str, Chart]:
        """Plot risk against clearance time, with a line for each number of shelters."""
        table, time_s = self.result.details[FRONT], self.result.metrics["clearance_s"]
        traces = [
            _plans(counted(n, "shelter"), rows, color=colour_of(k), symbol=_SYMBOLS[k % 5], size=10)
            | {"mode": "lines+markers", "line": {"shape": "hv", "width": 1}}
            for k, (n, rows) in enumerate(table.groupby("shelters"))
        ]
        chosen = table[table["plan"] == self.figures["chosen"]]
        traces.append(_plans("This plan", chosen, symbol="circle-open", size=20, color="black"))
        if time_s:
            real = chosen.assign(clearance_s=time_s, risk=self.risk["total"])
            traces.append(_plans("This plan in SUMO", real, symbol="star", size=14, color="black"))
        chart = chart_of(traces, "Clearance time (min)", "Risk (person-minutes)")
        for axis in ("xaxis", "yaxis"):
            chart["layout"][axis] |= {"rangemode": "nonnegative", "fixedrange": False}
        chart["layout"] |= {"dragmode": "zoom", "hovermode": "closest"}
        return {"front": chart}

    def search_chart(self) -> Chart:
        """Plot the hypervolume of the front in each generation of the genetic search."""
        table, (_, unit, scale) = self.result.iterations, PROGRESS["hypervolume"]
        x, y = table["iteration"].tolist(), (scale * table["hypervolume"]).round(3).tolist()
        style = {"mode": "lines+markers", "marker": {"color": colour_of(0), "size": 3}}
        return chart_of([{"x": x, "y": y} | style], "Generation", f"Hypervolume ({unit})")


def _plans(name: str, rows: pd.DataFrame, **marker: Any) -> Chart:
    """Return a trace with a point for each of these rows of front.csv."""
    return {
        "name": name,
        "x": (rows["clearance_s"] / 60).round(3).tolist(),
        "y": rows["risk"].tolist(),
        "mode": "markers",
        "marker": marker,
        "hoverinfo": "text",
        "hovertext": [
            f"Plan {row.plan}: {duration(row.clearance_s)}, risk {row.risk:,.0f}"
            f"<br>{as_text(row.open)}"
            for row in rows.itertuples()
        ],
    }
