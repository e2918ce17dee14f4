"""From a plan to its result: the replay, and all that is measured in it."""

from pathlib import Path

import numpy as np
import pandas as pd

from evacplan.build.reliance import warn_of_reliance
from evacplan.decisions.unplanned import NoOrders, as_followed, unmanaged_among
from evacplan.evaluation import layers, tables
from evacplan.evaluation.assumptions import assumptions
from evacplan.evaluation.bound import Bound
from evacplan.evaluation.buses import bus_figures, timetable
from evacplan.evaluation.diagnosis import diagnosis
from evacplan.evaluation.households import group_figures
from evacplan.evaluation.metrics import clearance_s, measure, measure_walks
from evacplan.evaluation.orders import order_table
from evacplan.evaluation.pedestrians import (
    homes_of,
    latest_order,
    part_figures,
    parts_of,
    walk_table,
    way_table,
    with_pedestrians,
)
from evacplan.evaluation.result import FORMAT, TIMETABLE, WALKS, Result
from evacplan.evaluation.risk import measure_risk
from evacplan.evaluation.sensitivity import sensitivity
from evacplan.evaluation.streets import Passages, congestion_table, jam_table
from evacplan.model.case import Case
from evacplan.model.metrics import Metrics, MixedFigures
from evacplan.model.plan import Plan
from evacplan.model.proposal import Diagnostics
from evacplan.scenario.schema import background_s, other_vehicles
from evacplan.sumo.replay import engine_for, replay
from evacplan.sumo.traffic_file import save_traffic
from evacplan.support.arrays import Ragged
from evacplan.support.progress import log
from evacplan.support.wording import judge_of


def assess(
    case: Case,
    plan: Plan,
    seed: int,
    bound: Bound,
    folder: Path,
    diagnostics: Diagnostics | None = None,
    *,
    weighs_risk: bool = False,
    varies_inputs: bool = False,
    is_yardstick: bool = False,
) -> Result:
    """Write the plan into `folder`, replay it there under its controls, and measure it.

    Risk is measured if the scenario states any, or the method `weighs_risk`. If it
    `varies_inputs`, it also finds which of them move the result most. One that `is_yardstick`
    is only compared with, so nobody is warned of the roads that it takes.
    """
    case, diagnostics = case.under(plan.controls), diagnostics or Diagnostics()
    engine = engine_for(case)
    log.info("Replaying the plan in %s", judge_of(engine))
    followed = as_followed(case, plan.trips)
    replayed = replay(case, followed, seed, folder, plan.tours, unmanaged_among(case, plan.trips))
    if (
        engine != "queue"
        and case.mode.is_steered
        and not (plan.tours or case.pedestrians or is_yardstick)
    ):
        save_traffic(replayed.trace, folder)
    passages = Passages(case, replayed.trace.take(np.flatnonzero(~case.demand.rides)))
    trips = tables.trip_table(case, followed, replayed, plan.turned_away | replayed.turned_away)
    trips = trips.assign(**diagnostics.trip_columns)
    steps = tables.step_table(trips, replayed, passages)
    # With no orders, the map shows the routes that were driven.
    has_orders = NoOrders() not in case.controls
    orders, routes = order_table(case, plan if has_orders else Plan(replayed.trace.trips), trips)
    details, tours = {}, {}
    if case.pedestrians and replayed.walks:
        walks = walk_table(case.pedestrians, replayed.walks)
        details[WALKS], tours[WALKS] = way_table(case.pedestrians, walks)
        trips = with_pedestrians(case, trips, walks)
        steps = tables.with_later_arrivals(steps, trips)
    mixed = MixedFigures()
    if case.is_mixed:
        trips = trips.assign(part=parts_of(case, trips))
        mixed = {"parts": part_figures(trips), "crossings": replayed.crossings}
        mixed |= latest_order(case, replayed, trips, diagnostics.figures.get("fleet"))
    origins, shelters = tables.origin_table(case, trips), tables.shelter_table(case, trips)
    if replayed.runs:
        details[TIMETABLE], roads = timetable(
            case, replayed.runs, trips["arrive_s"].isna().to_numpy()
        )
        tours[TIMETABLE] = layers.stretch_layer(case, details[TIMETABLE].assign(roads=roads))
    details |= {name: pd.DataFrame(table) for name, table in diagnostics.tables.items()}
    _warn_if_background_ends(case, trips)
    own = replayed.trace.trips.routes.take(np.flatnonzero(~case.demand.rides))
    driven = Ragged.stack([own, Ragged.of(tour.route for tour in plan.tours)])
    who = "The plan relies" if has_orders else "The evacuation relies"
    relied_on = (
        [] if is_yardstick else warn_of_reliance(case.graph, driven, who, case.scenario.unit)
    )
    not_safe, times = trips["arrive_s"].isna().to_numpy(), measure(trips, steps)
    weighs_risk |= bool(case.scenario.risk)
    varies_inputs &= not not_safe.any()
    metrics: Metrics = {
        "format": FORMAT,
        "scenario": case.scenario.title,
        "method": "",
        "has_orders": has_orders,
        "mode": case.mode.name,
        "engine": engine,
        "seed": seed,
        "vehicles": len(trips),
        "arrived": int(trips["arrive_s"].count()),
        "teleports": replayed.trace.teleports
        + (replayed.walks.trace.teleports if replayed.walks else 0),
        **times,
        "zone_left_s": clearance_s(trips["left_zone_s"]),
        "zone_left90_s": clearance_s(trips["left_zone_s"], 90),
        "people": int(trips["people"].sum()),
        "people_not_safe": int(trips["people"][not_safe].sum()),
        "people_staying": case.scenario.staying,
        "overtaken": int((trips["fate"] == "overtaken").sum()),
        "cut_off": int((trips["fate"] == "cut off").sum()),
        "deadline_s": case.scenario.deadline_s,
        "whole_walks": measure_walks(trips),
        "no_road_out": case.no_road_out,
        "other_vehicles": len(case.background),
        "lower_bound_s": bound.clearance_s,
        "above_bound": bound.excess(times["clearance_s"]),
        "bottlenecks": [case.graph.describe(edge) for edge in bound.bottlenecks],
        "diagnosis": diagnosis(case, trips, replayed),
        "groups": group_figures(trips),
        "sizing": None,
        "contraflow": None,
        "zonal": None,
        "buses": bus_figures(trips, details[TIMETABLE]) if replayed.runs else None,
        "risk": measure_risk(case, replayed, trips) if weighs_risk else None,
        "front": None,
        "model": None,
        "sensitivity": sensitivity(case, replayed.trace.trips) if varies_inputs else [],
        "details": list(details),
        "assumptions": [*assumptions(case), *relied_on, *diagnostics.assumptions],
        "free_plan": None,
        "stress": None,
        "estimate": None,
        "replan": None,
        "interval_s": 300,
        "warnings": [],
        "runtime_s": None,
        **mixed,
        **diagnostics.figures,
    }
    return Result(
        metrics=metrics,
        trips=trips,
        origins=origins,
        shelters=shelters,
        orders=orders if has_orders else orders[:0],
        jams=jam_table(passages),
        congestion=congestion_table(passages),
        iterations=pd.DataFrame(diagnostics.iterations or {"iteration": []}).round(5),
        steps=steps,
        details=details,
        layers={
            "roads": layers.road_layer(case, passages),
            "routes": layers.route_layer(case, orders, routes),
            "origins": layers.place_layer(case, origins, case.origins),
            "shelters": layers.place_layer(case, shelters, case.shelter_junctions),
            "areas": layers.area_layer(case),
            "not_safe": layers.point_layer(
                case, homes_of(case), not_safe, trips[["id", "origin", "people", "fate"]]
            ),
            **tours,
        },
        folder=None,
    )


def _warn_if_background_ends(case: Case, trips: pd.DataFrame) -> None:
    if other_vehicles(case.scenario)[0] and trips["arrive_s"].max() > background_s(case.scenario):
        log.warning(
            "The background traffic ends before the evacuation does, so the last to leave have "
            "the roads to themselves. Raise background.duration_s."
        )
