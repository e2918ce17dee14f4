"""The PNG plots: traffic over time (Idoudi et al. 2022, figures 3 and 4), and convergence."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from evacplan.evaluation.metrics import delay_s
from evacplan.evaluation.result import Result
from evacplan.model.demand import interval_of
from evacplan.report.charts import MINUTES, trial_positions
from evacplan.report.estimates import was_planned_on_estimates
from evacplan.report.sections.front import PROGRESS
from evacplan.report.sections.lanes import bound_chart
from evacplan.report.sections.learning import PANELS, has_learnt
from evacplan.support.palette import colour_of

_DASHES = ("-", "--", "-.", ":")


def plot_traffic(results: Sequence[Result], path: Path) -> None:
    """Plot traffic, speed, arrivals and delays in six panels, with a line for each run."""
    figure, legend = Figure(figsize=(13, 7.5)), 0.03 * -(-len(results) // 2)
    # Fixed margins, since working them out takes longer than the drawing.
    figure.subplots_adjust(0.065, 0.085 + legend, 0.985, 0.91, wspace=0.25, hspace=0.33)
    driving, queued, speed, arrivals, atd, aetd = figure.subplots(2, 3).ravel()
    interval_s = results[0].metrics["interval_s"]
    for number, result in enumerate(results):
        style = {"color": colour_of(number), "linestyle": _DASHES[number % len(_DASHES)]}
        steps, trips = result.steps, result.trips
        minutes = steps["time_s"] / 60
        driving.plot(minutes, steps["driving"], label=_legend_entry(result), **style)
        queued.plot(minutes, steps["queued"] + steps["held"], **style)
        smooth = steps["speed_mps"].rolling(30, min_periods=1, center=True).mean()
        speed.plot(minutes, 3.6 * smooth, **style)
        counts = np.bincount(interval_of(trips["arrive_s"].dropna().to_numpy(), interval_s))
        edges = np.arange(len(counts) + 1) * interval_s / 60
        arrivals.stairs(counts, edges, linewidth=1.5, **style)
        wave = interval_of(trips["ready_s"].to_numpy(), interval_s)
        for axes, by in ((atd, ["origin", "shelter"]), (aetd, ["origin"])):
            means = delay_s(trips, by).groupby(wave).agg(lambda wave: wave.mean(skipna=False))
            axes.plot(means.index + 1, means, marker="o", **style)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))

    waves = f"Departure interval ({interval_s / 60:g} min each)"
    units = results[0].counting
    _label(driving, f"{units} under way", MINUTES, units)
    _label(queued, f"{units} held at home or waiting to enter", MINUTES, units)
    _label(speed, "Mean speed, over 30 s", MINUTES, "km/h")
    _label(arrivals, f"Arrivals in each {interval_s / 60:g} minutes", MINUTES, units)
    _label(atd, "ATD: delay against the same origin and shelter", waves, "Seconds")
    _label(aetd, "AETD: delay against the same origin", waves, "Seconds")
    figure.suptitle(results[0].metrics["scenario"], parse_math=False, fontweight="bold")
    figure.legend(loc="lower center", ncols=min(len(results), 2), frameon=False)
    figure.savefig(path, dpi=100)


def plot_convergence(result: Result, path: Path) -> None:
    """Plot how the method's search went, iteration by iteration."""
    has_legend = not (has_learnt(result) or result.metrics["front"])
    figure, table = Figure(figsize=(13, 4.2)), result.iterations
    figure.subplots_adjust(0.06, 0.12, 0.81 if has_legend else 0.985, 0.92, wspace=0.3)
    if has_learnt(result):
        _plot_panels(figure, result, PANELS, "Iteration in the queue model")
    elif result.metrics["front"]:
        _plot_panels(figure, result, PROGRESS, "Generation")
    elif "design" in table:
        _plot_bounds(figure, result)
    elif "mean_evacuation_s" not in table:
        text = f"This run of {result.metrics['method']} has no trials."
        figure.text(0.5, 0.5, text, ha="center")
    else:
        (_plot_intervals if "interval" in table else _plot_rounds)(figure, result)
        figure.legend(loc="center right", frameon=False)
    for axes in figure.axes:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.savefig(path, dpi=100)


def _plot_panels(
    figure: Figure, result: Result, panels: Mapping[str, tuple[str, str, float]], x: str
) -> None:
    table = result.iterations
    row = figure.subplots(1, len(panels))
    for axes, (key, (title, unit, scale)) in zip(row, panels.items(), strict=True):
        axes.plot(table["iteration"], scale * table[key], ".-", c=colour_of(0), ms=3)
        _label(axes, title, x, unit)


def _plot_bounds(figure: Figure, result: Result) -> None:
    axes = figure.subplots()
    for line in bound_chart(result)["data"]:
        style, size = ("o-", 6) if line["line"]["dash"] == "solid" else ("x:", 11)
        axes.plot(line["x"], line["y"], style, c=line["line"]["color"], label=line["name"], ms=size)
    _label(axes, "Cost in the model", "Step of the solver", "Vehicle hours")
    figure.legend(loc="center right", frameon=False)


def _plot_intervals(figure: Figure, result: Result) -> None:
    """Plot the trials of each departure interval as one line."""
    panels = [
        ("mean_evacuation_s", "Mean evacuation time in the trial", "Seconds", 1),
        ("gap", "Equilibrium gap", "%", 100),
        ("variation", "Coefficient of variation", "%", 100),
    ]
    table = result.iterations
    for axes, (key, title, unit, scale) in zip(figure.subplots(1, 3), panels, strict=True):
        for number, (interval, rows) in enumerate(table.groupby("interval")):
            label = f"Interval {interval}" if key == "gap" and number < 12 else None
            meso, colour = rows[rows["engine"] == "meso"], colour_of(number)
            axes.plot(rows["iteration"], scale * rows[key], "o-", c=colour, label=label)
            axes.plot(meso["iteration"], scale * meso[key], "o", c=colour, mfc="w")
        if "kept" in table:
            kept, label = table[table["kept"]], "Kept" if key == "gap" else None
            axes.plot(kept["iteration"], scale * kept[key], "ko", mfc="none", ms=13, label=label)
        _label(axes, title, "Trial" + " (hollow: in meso)" * ("meso" in set(table["engine"])), unit)
    if (gaps := result.metrics.get("equilibrium")) and (max_gap := gaps[0]["max_gap"]):
        figure.axes[1].axhline(100 * max_gap, c="k", ls="--", lw=1, label="max_gap")


def _plot_rounds(figure: Figure, result: Result) -> None:
    """Plot each trial in SUMO beside the queue model's forecast of it."""
    table, metrics = result.iterations, result.metrics
    x, kept = trial_positions(table), table["kept"]
    trials_in = "the queue model" if was_planned_on_estimates(metrics) else "SUMO"
    panels = [
        ("clearance_s", "model_clearance_s", metrics["clearance_s"], "Clearance time"),
        ("mean_evacuation_s", "model_mean_s", metrics["mean_evacuation_s"], "Mean evacuation time"),
    ]
    for axes, (key, foreseen, replay_s, title) in zip(figure.subplots(1, 2), panels, strict=True):
        axes.plot(x, table[key], "o", c=colour_of(0), label=f"Trial in {trials_in}")
        axes.plot(x, table[foreseen], "x", c=colour_of(1), label="Queue model's forecast")
        axes.plot(x[kept], table[key][kept], "o", c="k", mfc="none", ms=13, label="Kept")
        axes.axhline(replay_s or np.nan, c=colour_of(2), ls="--", label="Its replay")
        _label(axes, title, "Round", "Seconds")
    for artist in figure.axes[1].lines:
        artist.set_label(None)


def _legend_entry(result: Result) -> str:
    metrics = result.metrics
    if metrics["clearance_s"] is None:
        outcome = f"{metrics['vehicles'] - metrics['arrived']:,} do not arrive"
    else:
        outcome = f"clear after {metrics['clearance_s'] / 60:.1f} min"
    return f"{metrics['method']}: {outcome}, {metrics['teleports']:,} teleports"


def _label(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(title, fontsize=11)
    axes.set_ylim(0, max(1, 1.03 * axes.get_ylim()[1]))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
