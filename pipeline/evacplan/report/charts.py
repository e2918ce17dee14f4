"""The Plotly charts that every report has, and the parts from which the others are built."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from evacplan.evaluation.result import Result
from evacplan.support.palette import colour_of

Chart = dict[str, Any]
DASHES = ("solid", "dash", "dashdot", "dot")
_POINTS = 400
MINUTES = "Minutes after the order"


def as_text(name: object) -> str:
    """Escape a name for a label, since Plotly reads some HTML tags in its labels."""
    return html.escape(str(name), quote=False)


def arrival_curves(results: Sequence[Result]) -> Chart:
    """Plot cumulative arrivals over time, with the lower bound on the clearance time.

    For a single run, the curves of setting out and of leaving the zone are drawn as well.
    """
    trips = results[0].trips
    curves = [(result.metrics["method"], result.trips["arrive_s"]) for result in results]
    if len(results) == 1:
        set_out = trips["depart_s"].where(trips["fate"] != "overtaken")
        curves = [
            ("Safe", trips["arrive_s"]),
            ("Out of the zone", trips["left_zone_s"]),
            ("Set out", set_out),
        ]
    traces = [
        _cumulative(label, time_s, colour_of(number), DASHES[number % len(DASHES)])
        for number, (label, time_s) in enumerate(curves)
    ]
    traces.append(_cumulative("Ready", trips["ready_s"], "#555", "dot"))
    chart = chart_of(traces, MINUTES, results[0].counting)
    bound = results[0].metrics["lower_bound_s"] / 60
    line = {"type": "line", "line": {"color": "#555", "width": 1}}
    chart["layout"] |= {
        "shapes": [
            line | {"x0": bound, "x1": bound, "y0": 0, "y1": 1, "yref": "paper"},
            line | {"x0": 0, "x1": 1, "xref": "paper", "y0": len(trips), "y1": len(trips)},
        ],
        "annotations": [
            {"x": bound, "y": 0, "yref": "paper", "text": "lower bound", "showarrow": False}
            | {"xanchor": "left", "yanchor": "bottom", "textangle": -90}
        ],
    }
    return chart


def convergence(result: Result) -> Chart | None:
    """Plot the times of the trials in SUMO. None for a method that makes no trials."""
    table = result.iterations
    if "mean_evacuation_s" not in table:
        return None
    if "interval" in table:
        traces = [
            marks(f"Interval {key}", rows["iteration"], rows["mean_evacuation_s"], number)
            | {"mode": "lines+markers", "showlegend": number < 12}
            for number, (key, rows) in enumerate(table.groupby("interval"))
        ]
        return chart_of(traces, "Trial", "Mean evacuation time (min)", whole_x=True)
    x = trial_positions(table)
    kept = marks("Kept", x[table["kept"]], table["clearance_s"][table["kept"]], 0)
    traces = [
        marks("Clearance time", x, table["clearance_s"], 0),
        marks("Mean evacuation time", x, table["mean_evacuation_s"], 1),
        kept | {"marker": {"symbol": "circle-open", "size": 18, "color": "black"}},
    ]
    return chart_of(traces, "Round of two trials", "Minutes", whole_x=True)


def trial_positions(iterations: pd.DataFrame) -> pd.Series:
    """Return each trial's place on the x axis, with the two of a round side by side."""
    return iterations["iteration"] + 0.2 * iterations.groupby("iteration").cumcount() - 0.1


def _cumulative(label: str, time_s: pd.Series, colour: str, dash: str) -> Chart:
    """Return a trace of how many of these times have passed, by the minute."""
    times_s = np.sort(time_s.dropna())
    ranks = np.unique(np.linspace(0, len(times_s) - 1, min(_POINTS, len(times_s))).astype(int))
    shape = "hv" if len(ranks) < _POINTS else "linear"
    return {
        "name": as_text(label),
        "x": [0, *(times_s[ranks] / 60).round(2).tolist()],
        "y": [0, *(ranks + 1).tolist()],
        "mode": "lines",
        "line": {"color": colour, "dash": dash, "shape": shape},
    }


def marks(label: str, x: pd.Series, time_s: pd.Series, number: int, mode: str = "markers") -> Chart:
    """Return a trace of times in minutes, in the colour and symbol of series `number`."""
    return {
        "name": label,
        "x": x.round(2).tolist(),
        "y": (time_s / 60).round(2).tolist(),
        "mode": mode,
        "marker": {"color": colour_of(number), "size": 9, "symbol": number % 5},
    }


def chart_of(traces: list[Chart], x: str, y: str, *, whole_x: bool = False) -> Chart:
    """Make a Plotly figure with axes titled `x` and `y`; `whole_x` puts ticks on integers."""
    axis = {"rangemode": "tozero", "fixedrange": True, "automargin": True, "gridcolor": "#e4e4e4"}
    span = max((max(trace["x"], default=0) for trace in traces if whole_x), default=0)
    whole = {"dtick": 1 + span // 20, "rangemode": "normal"} if whole_x else {}
    return {
        "data": traces,
        "layout": {
            "xaxis": axis | {"title": {"text": x}} | whole,
            "yaxis": axis | {"title": {"text": y}, "tickformat": ",~r"},
            "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom"},
            "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
            "dragmode": False,
        },
    }
