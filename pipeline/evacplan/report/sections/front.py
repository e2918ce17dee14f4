"""What `multimodal` found: its front of plans, and what the buses of the chosen one do."""

from typing import Any

import pandas as pd

from evacplan.evaluation.result import TIMETABLE, Result
from evacplan.model.proposal import FRONT
from evacplan.report.charts import Chart, as_text, chart_of
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted, duration

PROGRESS = {
    "hypervolume": ("Hypervolume of the front", "% of the reference box", 100),
    "fastest_s": ("The fastest plan in the model", "Minutes", 1 / 60),
    "least_risk": ("The safest plan in the model", "Person-minutes", 1),
}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")


def choice(result: Result) -> str:
    """Which plan was replayed, and its forecast beside the outcome."""
    metrics, front = result.metrics, result.metrics["front"]
    rules = result.details[FRONT]["best"].fillna("")[front["chosen"] - 1]
    risk, time_s = metrics["risk"]["total"], metrics["clearance_s"]
    outcome = f"{duration(time_s)} and {risk:,.0f}" if time_s else "that not everyone is safe"
    return (
        f"This is plan {front['chosen']} of {front['plans']}{f' ({rules})' * bool(rules)}. The "
        f"method's own model forecast {duration(front['clearance_s'])} and a risk of "
        f"{front['risk']:,.0f} person-minutes; SUMO found {outcome}."
    )


def by_bus(result: Result) -> str:
    own = result.metrics["buses"]
    trips = (
        f"{counted(own['buses'], 'bus makes', 'buses make')} {counted(own['trips'], 'trip')} for "
        f"{counted(own['riders'], 'rider')}"
    )
    if own["not_safe"]:
        return f"{trips}, of whom {counted(own['not_safe'], 'does', 'do')} not arrive."
    return (
        f"{trips}, who wait {duration(own['mean_wait_s'])} on average. The last of them arrives "
        f"after {duration(own['clearance_s'])}."
    )


def front_chart(result: Result) -> Chart:
    """Time against risk, with a line for each number of shelters."""
    table, metrics = result.details[FRONT], result.metrics

    def points(name: str, rows: pd.DataFrame, **marker: Any) -> Chart:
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

    traces = [
        points(counted(count, "shelter"), rows, color=colour_of(k), symbol=_SYMBOLS[k % 5], size=10)
        | {"mode": "lines+markers", "line": {"shape": "hv", "width": 1}}
        for k, (count, rows) in enumerate(table.groupby("shelters"))
    ]
    chosen = table[table["plan"] == metrics["front"]["chosen"]]
    traces.append(points("This plan", chosen, symbol="circle-open", size=20, color="black"))
    if metrics["clearance_s"]:
        real = chosen.assign(clearance_s=metrics["clearance_s"], risk=metrics["risk"]["total"])
        traces.append(points("This plan in SUMO", real, symbol="star", size=14, color="black"))
    chart = chart_of(traces, "Clearance time (min)", "Risk (person-minutes)")
    for axis in ("xaxis", "yaxis"):
        chart["layout"][axis] |= {"rangemode": "nonnegative", "fixedrange": False}
    chart["layout"] |= {"dragmode": "zoom", "hovermode": "closest"}
    return chart


def progress_chart(result: Result) -> Chart:
    table, (_, unit, scale) = result.iterations, PROGRESS["hypervolume"]
    trace = {
        "x": table["iteration"].tolist(),
        "y": (scale * table["hypervolume"]).round(3).tolist(),
    }
    style = {"mode": "lines+markers", "marker": {"color": colour_of(0), "size": 3}}
    return chart_of([trace | style], "Generation", f"Hypervolume ({unit})")


def bus_table(result: Result) -> pd.DataFrame:
    """One row a bus."""
    calls = result.details[TIMETABLE]
    table = calls.groupby("bus", sort=False, as_index=False).agg(
        trips=("trip", "max"),
        riders=("board", "sum"),
        fullest=("on_board", "max"),
        done_s=("leave_s", lambda times: times.iloc[-1]),
    )
    return table.assign(colour=[colour_of(k) for k in range(len(table))])
