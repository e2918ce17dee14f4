"""A stored plan, replayed under conditions that it was not made for."""

import math
import re
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from evacplan.build.case import lay_out
from evacplan.decisions.unplanned import NoOrders
from evacplan.errors import InputError
from evacplan.evaluation import disruptions
from evacplan.evaluation.assess import assess
from evacplan.evaluation.bound import Bound
from evacplan.evaluation.result import Result
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.report.draw import draw
from evacplan.report.pages import REPORT_FILE
from evacplan.report.stress import write_stress
from evacplan.report.table import figures
from evacplan.store.inputs import VERSIONS_FILE
from evacplan.store.plans import load_plans
from evacplan.store.result_files import load_result, read_json, save_result, write_csv, write_json
from evacplan.store.run_folder import HIDDEN, claimed, require_own, require_writable, staging
from evacplan.support.disk import scratch_folder, writing
from evacplan.support.limits import MAX_VEHICLES
from evacplan.support.progress import log
from evacplan.workflows.scenarios import load_scenario

_MARK, _TABLE_FILE = f"{HIDDEN}stress", "stress.csv"


@dataclass(frozen=True)
class Stresses:
    """The disruptions to replay a plan under."""

    demand: Sequence[float] = ()
    """Factors."""
    ignoring: Sequence[float] = ()
    """Shares of those who would have complied."""
    roads: Sequence[int] = ()
    """1 stands for the busiest."""

    def __post_init__(self) -> None:
        if not all(1 < factor < math.inf for factor in self.demand):
            raise InputError("--demand: give a factor above 1, as in 1.2 for a fifth more.")
        if not all(0 < share <= 1 for share in self.ignoring):
            raise InputError("--ignoring: give a share above 0 and at most 1, as in 0.25.")
        if not all(rank > 0 for rank in self.roads):
            raise InputError("--lose-road: give 1 for the busiest road, 2 for the next, and so on.")


_USUAL = Stresses((1.1, 1.25), (0.25,), (1, 2, 3))
Disruption = Callable[[Generator], tuple[Case, Plan]]


def stress(folder: Path, wanted: Stresses, seeds: int, out: Path) -> pd.DataFrame:
    """Replay a stored plan under each stress and seed. The first row is the run's own replay.

    The evacuees stay those of the run. Under its seed, each stress gets a run folder in `out`.
    """
    before = load_result(folder)
    require_own(out, _MARK, "stress test")
    case, plan = stored_plan(before, folder)
    bound = Bound(before.metrics["lower_bound_s"], [])
    first, rows = before.metrics["seed"], list[dict[str, Any]]()
    chosen = _disruptions(case, plan, wanted)
    with claimed(out):
        (out / _MARK).touch()
        for name in (_TABLE_FILE, REPORT_FILE):
            (out / name).unlink(missing_ok=True)
        for label, disrupt in chosen.items():
            own = out / "-".join(re.findall(r"[a-z0-9]+", label.partition(":")[0].lower()))
            for seed in range(first, first + seeds):
                log.info("%s, seed %d", label, seed)
                disrupted_case, disrupted_plan = disrupt(np.random.default_rng([seed, 3]))
                with scratch_folder() as scratch:
                    result = assess(disrupted_case, disrupted_plan, seed, bound, scratch)
                    if seed == first:
                        _keep(result, before, plan, label, scratch, own)
                kept = {"folder": own.name if seed == first else None}
                rows.append(
                    result.metrics | kept | {"method": before.metrics["method"], "stress": label}
                )
        table = figures(rows, before=["stress"], after=["diagnosis", "folder"]).drop(
            columns="runtime_s"
        )
        with writing(out / _TABLE_FILE) as partial_file:
            write_csv(table, partial_file, every_text=True)
        write_stress(before.metrics, table, out / REPORT_FILE)
    return table


def stored_plan(before: Result, folder: Path) -> tuple[Case, Plan]:
    """The plan, and its case as it was replayed: under its controls."""
    if before.metrics.get("stress"):
        raise InputError(f"{folder} is itself from a stress test. Name the run that it came from.")
    scenario, made_on = load_scenario(folder / "scenario.toml"), read_json(folder / VERSIONS_FILE)
    case = lay_out(scenario, before.metrics["seed"], made_on["map"])
    plan = load_plans(case, before)[0]
    return case.under(plan.controls), plan


def _disruptions(case: Case, plan: Plan, wanted: Stresses) -> dict[str, Disruption]:
    roads, who = (
        disruptions.busiest_roads(case, plan),
        "cars" if case.transit else f"{case.scenario.unit}s",
    )
    has_orders = NoOrders() not in plan.controls
    if not (wanted.demand or wanted.ignoring or wanted.roads):
        wanted = replace(_USUAL if case.cars else Stresses(), roads=_USUAL.roads[: len(roads)])
        wanted = wanted if has_orders else replace(wanted, ignoring=())
    if wanted.ignoring and not has_orders:
        raise InputError("--ignoring: this run has no orders that anyone could ignore.")
    if (wanted.demand or wanted.ignoring) and not case.cars:
        raise InputError("This plan has only bus riders, so only --lose-road can stress it.")
    if max(wanted.roads, default=0) > len(roads):
        raise InputError(f"--lose-road: give 1 to {len(roads)}; the plan uses no more streets.")
    if max(wanted.demand, default=1) * len(plan.trips) > MAX_VEHICLES:
        raise InputError(f"--demand: that makes more than {MAX_VEHICLES:,} {who}.")
    chosen: dict[str, Disruption] = {"As planned": lambda _: (case, plan)}
    for factor in wanted.demand:
        label = f"{100 * (factor - 1):.6g}% more {who}"
        chosen[label] = partial(disruptions.with_more_demand, case, plan, factor)
    for share in wanted.ignoring:
        label = f"{100 * share:.6g}% fewer comply"
        chosen[label] = partial(disruptions.with_fewer_complying, case, plan, share)
    for rank in wanted.roads:
        label = f"Road {rank} lost: {case.graph.describe(roads[rank - 1])}"
        chosen[label] = partial(_without, case, plan, int(roads[rank - 1]))
    return chosen


def _without(case: Case, plan: Plan, edge: int, _: Generator) -> tuple[Case, Plan]:
    return disruptions.with_road_lost(case, plan, edge)


def _keep(result: Result, before: Result, plan: Plan, label: str, played: Path, out: Path) -> None:
    """A run folder to read and to watch. It has no scenario, which would not give this run."""
    assert before.folder
    metrics = result.metrics | {
        "scenario": f"{before.metrics['scenario']}. {label}",
        "method": before.metrics["method"],
        "stress": label,
        "interval_s": before.metrics["interval_s"],
        "warnings": [control.proviso for control in plan.controls],
    }
    versions = read_json(before.folder / VERSIONS_FILE)
    require_writable(out)
    with claimed(out), staging(out) as folder:
        shutil.copytree(played, folder, dirs_exist_ok=True)
        write_json(versions | {"inputs": {}}, folder / VERSIONS_FILE)
        draw(replace(result, metrics=metrics), folder)
        save_result(replace(result, metrics=metrics), folder)
