"""report.html, and the map of `check`: each one file that needs no network."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from evacplan.errors import InputError
from evacplan.evaluation.result import REVERSED, TIMETABLE, Result
from evacplan.model.proposal import FRONT
from evacplan.report import charts, spread, words
from evacplan.report.atlas import Atlas, Layers
from evacplan.report.pages import MAX_ROWS, render
from evacplan.report.sections import front
from evacplan.report.sections import lanes as contraflow
from evacplan.report.sections.learning import PANELS, fairness, learning_charts
from evacplan.report.sections.periods import period_charts
from evacplan.report.table import figures, readable_rows
from evacplan.support.palette import colour_of
from evacplan.support.wording import judge_of
from evacplan.traffic.scoring import is_jam

TIMETABLES_FILE = "timetables.html"
_SIGNATURE = b'<meta name="generator" content="evacplan">'
_JAMS_SHOWN = 8


def write_report(
    results: Sequence[Result],
    versions: Mapping[str, Any],
    path: Path,
    comparison: pd.DataFrame | None = None,
) -> None:
    """Of several results, all are compared and the best is shown in full.

    `comparison` has a row for each method and seed, of which the results are those of the first.
    """
    table = figures([result.metrics for result in results]) if comparison is None else comparison
    best = min(results, key=lambda result: _standing(result, table))
    jams, atlas = best.jams[:_JAMS_SHOWN], Atlas(best.layers, best.unit)
    plots = {"arrivals": charts.arrival_curves(results), "convergence": charts.convergence(best)}
    plots |= period_charts(best) | learning_charts(results)
    reversing = next((result for result in results if result.metrics["contraflow"]), None)
    if "design" in best.iterations:
        plots["convergence"] = contraflow.bound_chart(best)
    choosing = next((result for result in results if result.metrics["front"]), None)
    plots |= {"front": front.front_chart(choosing)} if choosing else {}
    plots |= {"convergence": front.progress_chart(best)} if best is choosing else {}
    orders, left_out = _shortened(best.orders)
    drawn = atlas.base() | atlas.traffic(best.congestion, jams)
    drawn["reversed"] = atlas.lines(reversing.layers[REVERSED]) if reversing else []
    drawn["tours"] = atlas.tours()
    render(
        "report.html",
        path,
        title=best.metrics["scenario"],
        metrics=best.metrics,
        unit=best.unit,
        judge=judge_of(best.metrics["engine"]),
        panels={key: title for key, (title, *_) in PANELS.items() if key in plots},
        fairness=fairness(results),
        spread=_over_seeds(table),
        contraflow=reversing and _contraflow(reversing),
        front=choosing and _front(choosing),
        buses=best.metrics["buses"] and _buses(best, comparison is not None),
        headline=words.headline(best),
        answer=words.answer(best),
        cautions=words.cautions(best),
        proof=best.metrics["model"] and words.proof(best.metrics["model"]),
        rivals=[(r.metrics, words.headline(r)) for r in results] if len(results) > 1 else [],
        figures=readable_rows(results, omitted=["runtime_s"]),
        origins=_rows(best.origins.sort_values("not_safe", ascending=False, kind="stable")),
        shelters=_shelter_use(best.shelters),
        jams=_rows(jams),
        orders=_rows(orders),
        left_out=left_out,
        versions=versions,
        data={"map": drawn, "charts": plots},
    )


def write_timetables(result: Result, folder: Path) -> None:
    """One page for each driver."""
    calls, metrics = result.details[TIMETABLE].groupby("bus", sort=False), result.metrics
    values = {"title": metrics["scenario"], "plan": (metrics["front"] or {}).get("chosen")}
    buses = [(bus, _rows(own)) for bus, own in calls]
    render(TIMETABLES_FILE, folder / TIMETABLES_FILE, buses=buses, **values)


def write_check(
    title: str,
    cautions: list[str],
    summary: list[str],
    tables: list[list[list[str]]],
    layers: Layers,
    unit: str,
    path: Path,
) -> None:
    if path.exists() and not (path.is_file() and _SIGNATURE in path.read_bytes()[:1000]):
        raise InputError(
            f"{path} is not from evacplan, so it is left as it is. Choose another --out."
        )
    data = {"map": Atlas(layers, unit).base(), "charts": {}}
    render(
        "check.html",
        path,
        title=title,
        unit=unit,
        cautions=cautions,
        summary=summary,
        tables=tables,
        data=data,
    )


def _contraflow(result: Result) -> dict[str, Any]:
    return {
        "sentences": filter(None, [contraflow.recommendation(result), contraflow.forecast(result)]),
        "stretches": _rows(result.details[REVERSED]),
        "times": contraflow.time_rows(result),
    }


def _front(result: Result) -> dict[str, Any]:
    return {
        "sentence": front.choice(result),
        "meaning": result.metrics["risk"]["meaning"],
        "rows": _rows(result.details[FRONT]),
        "chosen": result.metrics["front"]["chosen"],
        "aggregated": result.metrics["front"]["supernodes"],
    }


def _buses(result: Result, is_comparison: bool) -> dict[str, Any]:
    """The report of a comparison lies one folder above the timetables."""
    return {
        "sentence": front.by_bus(result),
        "rows": _rows(front.bus_table(result)),
        "file": f"{result.metrics['method']}/" * is_comparison + TIMETABLES_FILE,
    }


def _over_seeds(table: pd.DataFrame) -> dict[str, Any] | None:
    if (seeds := table["seed"].nunique()) == 1:
        return None
    return {
        "seeds": seeds,
        "means": spread.mean_rows(table, ["method"]),
        "explanation": spread.explanation(seeds),
        "verdicts": list(spread.verdicts(table, "method")),
    }


def _standing(result: Result, table: pd.DataFrame) -> tuple[bool, float, float, float]:
    """A plan that needs shelters to be built does not compete with those that make do.

    Nor does one that jams with those that flow: teleports flatter its times.
    """
    own = table[table["method"] == result.metrics["method"]]
    lost, time_s = own[["people_not_safe", "clearance_s"]].fillna(math.inf).mean()
    stuck = [count * is_jam(count, result.metrics["vehicles"]) for count in own["teleports"]]
    return bool(result.metrics["sizing"]), lost, sum(stuck) / len(stuck), time_s


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    cells = table[:MAX_ROWS].astype(object)
    return list(cells.where(cells.notna(), None).to_dict("records"))


def _shelter_use(shelters: pd.DataFrame) -> list[dict[str, Any]]:
    """`full` is the share in use of the tighter limit, and None for an exit."""
    used = [
        shelters[key] / shelters[f"capacity_{key}"].clip(lower=1) for key in ("vehicles", "people")
    ]
    table = shelters.assign(
        full=pd.concat(used, axis=1).max(axis=1),
        colour=[colour_of(k) for k in range(len(shelters))],
    )
    return _rows(table.sort_values("people", ascending=False, kind="stable"))


def _shortened(orders: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """One row for each zone and shelter, with its most used route; and the routes left out.

    Bus riders need no orders, as their drivers have timetables.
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
