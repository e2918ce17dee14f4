"""Scenarios and results as the page shows them. Every figure is put into words here."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from evacplan.build.closures import named_roads
from evacplan.evaluation.alert_text import NO_ROUTE
from evacplan.evaluation.briefing import Briefing
from evacplan.evaluation.result import CONTROLS, ZONES, Result
from evacplan.model.case import Case
from evacplan.report.estimates import against_the_estimate, short_caution
from evacplan.report.first_page import FirstPage, count_range, time_range
from evacplan.report.headline import obedience, readiness, turned_away
from evacplan.report.map_data import jam_levels
from evacplan.report.sections.posts import NO_BETTER, WORSE, clearly_beats
from evacplan.scenario.schema import Scenario
from evacplan.support.palette import colour_of
from evacplan.support.wording import duration, in_minutes, judge_of
from evacplan.workflows.check import Inspection

View = dict[str, Any]
_LISTS = ("origins", "shelters", "hazard", "closures", "roads", "facilities", "collection_points")


def feature(shape: Any, **properties: object) -> View:
    geometry = json.loads(shapely.to_geojson(shape)) if shape else None
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def of_check(scenario: Scenario | None, found: Inspection | None, fault: str | None) -> View:
    """`shapes` are None if not even the scenario's files could be read."""
    shortfall = found and found.description.shortfall
    return {
        "faults": fault.splitlines() if fault else [shortfall] if shortfall else [],
        "warnings": list(dict.fromkeys(found.warnings)) if found else [],
        "summary": found.description.summary if found else [],
        "shapes": scenario and list(_shapes(scenario, found.case if found else None)),
    }


def _shapes(scenario: Scenario, case: Case | None) -> Iterator[View]:
    """Each entry of the scenario's lists, with the file and row that it came from, if any."""
    lists: dict[str, Any] = {kind: getattr(scenario, kind) for kind in _LISTS}
    lists |= {"zone": [scenario.zone] if scenario.zone else [], "depots": scenario.all_depots}
    for kind, entries in lists.items():
        for number, entry in enumerate(entries):
            keys = entry.model_dump(exclude_defaults=True, exclude={"departures"})
            shape = shapely.from_wkt(keys.pop("polygon", None))
            if kind == "closures" and case and entry in case.scenario.closures:
                lines = case.graph.lines[named_roads(entry, case.graph, "")]
                shape = shapely.transform(shapely.multilinestrings(lines), case.graph.unproject)
            file, _, row = scenario._rows.get((kind, keys.get("name")), "").rpartition(", ")
            source = {"file": Path(file).name, "row": int(row.split()[-1])} if file else None
            yield feature(shape, kind=kind, number=number, keys=keys, source=source)


def of_estimate(result: Result) -> View:
    metrics, zonal = result.metrics, result.metrics.get("zonal")
    view = {
        "figures": _figures(result, pd.DataFrame([metrics])),
        "warnings": metrics["warnings"],
        "faults": [metrics["diagnosis"]] if metrics["diagnosis"] else [],
        "notes": list(turned_away(result)),
    }
    if not zonal:
        return view
    verdict = []
    if (unmanaged := zonal["unmanaged"]) and not clearly_beats([metrics], [unmanaged]):
        verdict = [NO_BETTER, *[WORSE] * clearly_beats([unmanaged], [metrics])]
    return view | {
        "verdict": " ".join(verdict),
        "notes": [readiness(result), obedience(result)],
        "caution": short_caution(),
        "orders": _orders(result),
    }


def of_briefing(briefing: Briefing) -> View:
    first, metrics = FirstPage(briefing), briefing.zonal.metrics
    results = {"unmanaged": briefing.unmanaged, "zonal": briefing.zonal}
    return {
        "figures": {key: _figures(own, briefing.runs(key)) for key, own in results.items()},
        "judge": f"{judge_of(metrics['engine'])}, over {len(briefing.runs('zonal'))} runs",
        "headline": first.headline(),
        "notes": [*against_the_estimate(metrics), *first.at_risk()],
        "guesses": list(first.guesses()),
        "warnings": metrics["warnings"],
        "faults": [metrics["diagnosis"]] if metrics["diagnosis"] else [],
        "orders": _orders(briefing.zonal),
    }


def _figures(result: Result, runs: pd.DataFrame) -> dict[str, str]:
    """By their labels. Those who are in no time of the table have a row of their own."""
    metrics = result.metrics
    figures = {
        "Nine in ten are safe after": time_range(runs, "clearance90_s"),
        "The last is safe after": time_range(runs, "clearance_s"),
        "Leave, but do not get out": count_range(runs, "people_not_safe"),
    }
    left_out = {
        "Assumed to stay behind": metrics.get("people_staying"),
        "Cars with no road out": metrics["no_road_out"],
    }
    figures |= {label: f"{count:,}" for label, count in left_out.items() if count}
    if metrics["engine"] != "queue":
        figures["Stuck cars that SUMO freed"] = count_range(runs, "teleports")
    return figures


def _orders(result: Result) -> View:
    """The zones with their routes, and the posts."""
    colour = {name: colour_of(k) for k, name in enumerate(result.shelters["name"])}
    orders = [
        {
            "number": int(own.number),
            "zone": own.zone,
            "shelter": own.shelter,
            "colour": colour.get(own.shelter, "#555"),
            "when": f"after {in_minutes(own.phase_s)}" if own.phase_s else "at once",
            "route": own.route if isinstance(own.route, str) else "",
            "is_routeless": own.directions == NO_ROUTE,
            "not_safe": int(own.people_not_safe),
        }
        for own in result.orders.itertuples()
    ]

    def shapes(layer: str) -> View:
        features = result.layers[layer]["features"]
        return {own["properties"]["zone"]: own["geometry"] for own in reversed(features)}

    posts = result.details[CONTROLS][["kind", "name", "lon", "lat"]].to_dict("records")
    return {"zones": orders, "areas": shapes(ZONES), "routes": shapes("routes"), "posts": posts}


def of_traffic(result: Result) -> View:
    """For each slice of time: the roads in use, each with its cars and how badly it is jammed."""
    used = set(result.congestion["road"])
    roads = [x for x in result.layers["roads"]["features"] if x["properties"]["road"] in used]
    number = {road["properties"]["road"]: k for k, road in enumerate(roads)}
    table = result.congestion.assign(number=result.congestion["road"].map(number)).dropna()
    table = table.assign(level=jam_levels(table["speed_share"]))
    step_s = int((table["until_s"] - table["from_s"]).max()) if len(table) else 60
    loads = {s: own[["number", "vehicles", "level"]] for s, own in table.groupby("until_s")}
    arrive_s, people = result.trips["arrive_s"], result.trips["people"]
    end_s = np.nanmax([0, *table["until_s"], *arrive_s])
    slices = [
        {
            "time_s": until_s,
            "label": f"{duration(until_s)}: {people[arrive_s <= until_s].sum():,.0f} of "
            f"{people.sum():,.0f} people are safe",
            "roads": loads[until_s].to_numpy().tolist() if until_s in loads else [],
        }
        for until_s in range(step_s, int(max(end_s, 1)) + step_s, step_s)
    ]
    return {"roads": [road["geometry"]["coordinates"] for road in roads], "slices": slices}
