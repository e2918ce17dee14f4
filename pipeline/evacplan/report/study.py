"""The report of a study: each case's times, and how they depend on each axis."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evacplan.evaluation.intervals import Interval, by_seed, groups
from evacplan.report.charts import DASHES, MINUTES, Chart, as_text, chart_of
from evacplan.report.estimates import source_of
from evacplan.report.headline import of_those_staying
from evacplan.report.pages import MAX_ROWS, REPORT_FILE, render
from evacplan.report.seeds import explanation, mean_rows, verdicts
from evacplan.report.summary import engine_cautions
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted, in_minutes

_PLOTTED = {"clearance_s": "100% safe", "clearance90_s": "90% safe"}
_MAX_CURVES, _CURVE_POINTS, _MAX_VERDICTS = 12, 400, 200


def write_study(title: str, table: pd.DataFrame, axes: Sequence[str], out: Path) -> None:
    """Write a study's report.html from results.csv (`table`), whose run folders lie in `out`."""
    seeds, charts = table["seed"].nunique(), dict[str, Chart | None]()
    panels: dict[str, list[tuple[str, str]]] = {}
    for axis in [axis for axis in axes if table[axis].nunique() > 1] or ["method"]:
        for figure, heading in _PLOTTED.items():
            panels.setdefault(axis, []).append((key := f"chart{len(charts)}", heading))
            charts[key] = _sensitivity(table, axis, figure)
    charts["driving"] = _under_way(table, axes, out)
    by = [*axes, "method"]
    pairs = [
        f"{keys['case']}: " * bool(axes) + sentence
        for keys, own in (groups(table, ["case"]) if seeds > 1 else [])
        for sentence in verdicts(own, "method")
    ]
    render(
        "study.html",
        out / REPORT_FILE,
        title=title,
        headline=headline(table),
        is_safe=table["clearance_s"].notna().all(),
        explanation=explanation(seeds),
        cautions=_cautions(table),
        leading=len(by),
        means=mean_rows(table, by),
        links=[_links(own, out) for _, own in groups(table, by)],
        verdicts=pairs[:_MAX_VERDICTS],
        panels=panels,
        others=len(panels) > 1,
        problems=table[table["error"].notna()][:MAX_ROWS].to_dict("records"),
        data={"charts": charts},
    )


def headline(table: pd.DataFrame) -> str:
    """Say in how many cases all who leave are safe, and after how long."""
    safe, cases = table.dropna(subset="clearance_s"), counted(len(table), "case")
    if safe.empty:
        return f"In none of {cases} is everyone shown to be safe.{of_those_staying(table)}"
    most, last = (in_minutes(*safe[key]) for key in ("clearance90_s", "clearance_s"))
    share = "all " * (len(table) > 1) if len(safe) == len(table) else f"only {len(safe):,} of "
    return (
        f"In this {source_of(safe['engine'])}, all who leave are safe in {share}{cases}: "
        f"nine in ten after {most}, and the last after {last}.{of_those_staying(table)}"
    )


def _cautions(table: pd.DataFrame) -> list[str]:
    counts = table["status"][table["error"].notna()].value_counts()
    found = [f"{counted(count, 'case')}: {status}." for status, count in counts.items()]
    if jammed := int((table["teleports"] > 0).sum()):
        cases = counted(jammed, "case has", "cases have")
        found.append(f"{cases} teleports, which make times too good.")
    return [*found, *engine_cautions(table)]


def _links(own: pd.DataFrame, out: Path) -> list[tuple[int, str]]:
    folders = own.dropna(subset="folder")
    return [
        (seed, f"{folder}/" + REPORT_FILE * (out / folder / REPORT_FILE).exists())
        for seed, folder in zip(folders["seed"], folders["folder"], strict=True)
    ]


def _sensitivity(table: pd.DataFrame, axis: str, figure: str) -> Chart:
    """Plot a figure against one axis of the study, with a line for each method.

    The line is the mean over the other axes, with its interval. Each case is a dot.
    """
    is_number, traces = table[axis].dtype.kind in "if", []

    def placed(values: Sequence[Any]) -> list[Any]:
        return [float(value) if is_number else as_text(value) for value in values]

    for number, (method, own) in enumerate(table.groupby("method", sort=False)):
        means = {}
        for value, rows in own.groupby(axis, sort=is_number):
            times_s = by_seed(rows, figure).reshape(rows["seed"].nunique(), -1)
            means[value] = Interval.of(times_s.mean(axis=1))
        style = {"color": colour_of(number), "symbol": number % 5}
        halves = _minutes([mean.high - mean.mean for mean in means.values()])
        both = {"legendgroup": method, "name": method, "offsetgroup": method}
        cases = own[:MAX_ROWS]
        traces += [
            both
            | {"x": placed(list(means)), "y": _minutes([mean.mean for mean in means.values()])}
            | {"mode": "lines+markers" if is_number else "markers", "marker": style | {"size": 10}}
            | {"line": {"dash": DASHES[number % len(DASHES)]}}
            | {"error_y": {"array": halves, "color": colour_of(number)}},
            both
            | {"x": placed(cases[axis]), "y": _minutes(cases[figure])}
            | {"mode": "markers", "marker": style | {"size": 5, "opacity": 0.4}}
            | {"showlegend": False, "hovertext": list(map(as_text, cases["case"]))},
        ]
    chart = chart_of(traces, as_text(axis), MINUTES)
    # Left to itself, the axis would hide a value at which not everyone is safe.
    values = placed(table[axis].unique())
    if is_number:
        margin = 0.07 * (max(values) - min(values))
        chart["layout"]["xaxis"]["range"] = [min(values) - margin, max(values) + margin]
    else:
        span = {"range": [-0.5, len(values) - 0.5], "categoryarray": values}
        # Long names are turned upright. Slanted, they and the side margins never settle.
        chart["layout"]["xaxis"] |= {"type": "category", "autotickangles": [0, 90]} | span
        chart["layout"] |= {"scattermode": "group", "scattergap": 0.6}
    return chart


def _under_way(table: pd.DataFrame, axes: Sequence[str], out: Path) -> Chart | None:
    """Plot the vehicles on the road over time, as in figures 5 and 6 of Idoudi et al. (2022).

    None if the curves are too many to read.
    """
    first = table[table["seed"] == table["seed"].iloc[0]].dropna(subset="folder")
    if not 0 < len(first) <= _MAX_CURVES:
        return None
    varied, traces = [key for key in (*axes, "method") if table[key].nunique() > 1], []
    for number, row in enumerate(first.to_dict("records")):
        steps = pd.read_csv(out / row["folder"] / "steps.csv")
        steps = steps[:: len(steps) // _CURVE_POINTS + 1]
        name = as_text(", ".join(str(row[key]) for key in varied or ["method"]))
        line = {"color": colour_of(number), "dash": DASHES[number % len(DASHES)]}
        x, y = _minutes(steps["time_s"]), steps["driving"].tolist()
        traces.append({"name": name, "x": x, "y": y, "mode": "lines", "line": line})
    chart = chart_of(traces, MINUTES, "Under way")
    chart["layout"]["legend"]["title"] = {"text": as_text(", ".join(varied))}
    return chart


def _minutes(times_s: Any) -> list[float | None]:
    return [None if np.isnan(time_s) else round(float(time_s) / 60, 2) for time_s in times_s]
