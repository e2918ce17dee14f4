"""Writes report.html for a run or a comparison, and the map page of `evacplan check`."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from evacplan.errors import InputError
from evacplan.evaluation.result import Result
from evacplan.report import charts, seeds, summary
from evacplan.report.estimates import was_planned_on_estimates
from evacplan.report.headline import grounds, headline
from evacplan.report.map_data import Layers, MapData
from evacplan.report.pages import MAX_ROWS, render
from evacplan.report.sections import SECTIONS, sections_of
from evacplan.report.table import figures, readable_rows
from evacplan.support.wording import judge_of
from evacplan.traffic.scoring import is_jam

_SIGNATURE = b'<meta name="generator" content="evacplan">'
_JAMS_SHOWN = 8


def write_report(
    results: Sequence[Result],
    versions: Mapping[str, Any],
    path: Path,
    comparison: pd.DataFrame | None = None,
) -> None:
    """Write report.html. Of several results, all are compared and the best is shown in full.

    `comparison` has a row for each method and seed, of which the results are those of the first.
    """
    table = figures([result.metrics for result in results]) if comparison is None else comparison
    # Beside the evacuation with no plan, `nearest` is only the worst case of it.
    has_no_plan = not all(result.metrics.get("has_orders", True) for result in results)
    rivals = [each for each in results if not (has_no_plan and each.metrics["method"] == "nearest")]
    best = min(rivals, key=lambda result: _standing(result, table))
    jams, map_data = best.jams[:_JAMS_SHOWN], MapData(best.layers, best.unit)
    drawn = map_data.base() | map_data.traffic(best.congestion, jams)
    plots = {"arrivals": charts.arrival_curves(results), "convergence": charts.convergence(best)}
    sections = [own for own in sections_of(results) if own.result is best or own.is_always_shown]
    for section in sections:
        drawn |= section.overlays(map_data)
        plots |= section.charts()
        if section.result is best and (search := section.search_chart()):
            plots["convergence"] = search
    orders, left_out = _shortened(best.orders)
    render(
        "report.html",
        path,
        title=best.metrics["scenario"],
        metrics=best.metrics,
        has_orders=best.metrics.get("has_orders", True),
        unit=best.unit,
        judge=judge_of(best.metrics["engine"]),
        trials_in="the queue model" if was_planned_on_estimates(best.metrics) else "SUMO",
        kinds=SECTIONS,
        sections=sections,
        is_nearest_aside=len(rivals) < len(results),
        is_comparison=comparison is not None,
        spread=_over_seeds(table),
        headline=headline(best, comparison),
        grounds=list(grounds(best)),
        answer=summary.answer(best),
        cautions=summary.cautions(best),
        rivals=[(r.metrics, headline(r, comparison)) for r in results] if len(results) > 1 else [],
        figures=readable_rows(results, omitted=["runtime_s"]),
        origins=best.origins.sort_values("not_safe", ascending=False, kind="stable"),
        shelters=_shelter_use(best.shelters),
        jams=jams,
        orders=orders,
        left_out=left_out,
        versions=versions,
        data={"map": drawn, "charts": plots},
    )


def write_check(
    title: str,
    cautions: list[str],
    summary: list[str],
    tables: list[list[list[str]]],
    layers: Layers,
    unit: str,
    path: Path,
) -> None:
    """Write the page that shows where each point of a scenario landed on the road network.

    A file that evacplan did not write is never replaced.
    """
    if path.exists() and not (path.is_file() and _SIGNATURE in path.read_bytes()[:1000]):
        raise InputError(
            f"{path} is not from evacplan, so it is left as it is. Choose another --out."
        )
    data = {"map": MapData(layers, unit).base(), "charts": {}}
    text = {"title": title, "cautions": cautions, "summary": summary, "tables": tables}
    render("check.html", path, unit=unit, data=data, **text)


def _over_seeds(table: pd.DataFrame) -> dict[str, Any] | None:
    """Return the methods' means and differences over the seeds. None for a single seed."""
    if (count := table["seed"].nunique()) == 1:
        return None
    return {
        "seeds": count,
        "means": seeds.mean_rows(table, ["method"]),
        "explanation": seeds.explanation(count),
        "verdicts": list(seeds.verdicts(table, "method")),
    }


def _standing(result: Result, table: pd.DataFrame) -> tuple[bool, float, float, float]:
    """Return the key by which plans are ranked, the best having the lowest.

    A plan that needs shelters to be built does not compete with those that make do.
    Nor does one that jams with those that flow: teleports flatter its times.
    """
    own = table[table["method"] == result.metrics["method"]]
    lost, time_s = own[["people_not_safe", "clearance_s"]].fillna(math.inf).mean()
    stuck = [count * is_jam(count, result.metrics["vehicles"]) for count in own["teleports"]]
    needs_building = any(section.needs_building for section in sections_of([result]))
    return needs_building, lost, sum(stuck) / len(stuck), time_s


def _shelter_use(shelters: pd.DataFrame) -> pd.DataFrame:
    """Return the shelters, busiest first, with their `number` on the map and how `full` they are.

    `full` is the share in use of the tighter limit, and missing for an exit.
    """
    used = [shelters[k] / shelters[f"capacity_{k}"].clip(lower=1) for k in ("vehicles", "people")]
    table = shelters.assign(full=pd.concat(used, axis=1).max(axis=1), number=range(len(shelters)))
    return table.sort_values("people", ascending=False, kind="stable")


def _shortened(orders: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Merge the orders by zone and shelter, and count the routes that this leaves out.

    Each row shows its most used route. Bus riders need no orders, as drivers have timetables.
    """
    orders = orders[orders["mode"] != "bus"] if "mode" in orders else orders
    merged = orders.groupby(["zone", "shelter"], sort=False, as_index=False).agg(
        around=("around", "first"),
        route=("route", "first"),
        on_route=("vehicles", "first"),
        routes=("vehicles", "size"),
        vehicles=("vehicles", "sum"),
        leave_from_s=("leave_from_s", "min"),
        leave_by_s=("leave_by_s", "max"),
        held=("held", "sum"),
        not_safe=("not_safe", "sum"),
    )
    return merged, len(orders) - min(len(merged), MAX_ROWS)
