"""One method on one scenario: plan, replay, measure, and write the run folder."""

import os
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from evacplan.assignment.simple import simplify
from evacplan.assignment.sizing import require_sizable, with_room_to_grow
from evacplan.cache import scratch_folder, writing
from evacplan.errors import InputError
from evacplan.methods import method_named, name_for, options_for
from evacplan.network.case import Case
from evacplan.progress import Deadline, log
from evacplan.report.html import REPORT_FILE, write_report, write_timetables
from evacplan.report.plots import plot_convergence, plot_traffic
from evacplan.results.assess import assess
from evacplan.results.bound import Bound, lower_bound
from evacplan.results.folder import staging
from evacplan.results.front import save_front, with_front
from evacplan.results.inputs import VERSIONS_FILE, write_inputs
from evacplan.results.result import FORMAT, Result, read_json, save_result
from evacplan.results.reversals import with_reversals
from evacplan.results.sizes import with_proposal
from evacplan.scenario.schema import Scenario
from evacplan.simulation.plan import Plan
from evacplan.simulation.trials import MAX_SEED
from evacplan.study.cases import (
    lay_out,
    recording_warnings,
    require_places,
    warn_if_too_late,
    with_shelters,
)
from evacplan.study.scenarios import load_scenario
from evacplan.wording import counted

_COMPARED = ("clearance_s", "clearance90_s", "mean_evacuation_s", "people_not_safe", "teleports")


def run(
    scenario: Scenario | str | os.PathLike[str],
    method: str | None = None,
    out: str | os.PathLike[str] | None = None,
    seed: int = 1,
    *,
    time_limit_s: float | None = None,
) -> Result:
    """Plan an evacuation, and replay the plan in SUMO.

    The usual method is `joint` for cars and `system-optimum` on foot.

    The run folder is written to `out`; without it nothing is kept on disk. The same scenario and
    seed give the same plan, unless `time_limit_s` cuts the planning short.

    Raises `InputError` for bad input, and `EvacuationError` if no plan can evacuate everyone. A
    plan that ends in gridlock, or lets a closure or the hazard catch anyone, is returned, with
    `None` as its `clearance_s`.
    """
    if not isinstance(seed, Integral) or not 0 <= int(seed) <= MAX_SEED:
        raise InputError(f"The seed must be a whole number from 0 to {MAX_SEED}, but is {seed!r}.")
    if time_limit_s is not None and not (isinstance(time_limit_s, Real) and time_limit_s > 0):
        raise InputError(f"The time limit must be above 0 seconds, but is {time_limit_s!r}.")
    deadline = Deadline.after(time_limit_s)
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    method = name_for(scenario, method)
    return carry_out(scenario, method, method_named(method).plan, out, int(seed), deadline)


def carry_out(
    scenario: Scenario,
    method: str,
    planner: Callable[[Case, Any, Generator, Deadline], Plan],
    out: str | os.PathLike[str] | None,
    seed: int,
    deadline: Deadline,
    provenance: Mapping[str, object] | None = None,
) -> Result:
    """`provenance` is that of the map, if the scenario has its network from an earlier run."""
    started_s, options = time.perf_counter(), options_for(scenario, method)
    with ExitStack() as stack:
        kept = None if out is None else Path(out)
        folder = stack.enter_context(staging(kept) if kept else scratch_folder())
        warnings = stack.enter_context(recording_warnings())
        case = given = lay_out(scenario, seed)
        if provenance:
            given = replace(case, network=replace(case.network, provenance=dict(provenance)))
        if getattr(options, "size_shelters", False):
            require_sizable(case)
            require_places(with_room_to_grow(case))
        else:
            require_places(case)
            warn_if_too_late(case)
        if scenario.risk and method != "multimodal":
            log.warning("%s does not weigh the risk on roads; only multimodal does.", method)
        who = [counted(len(case.cars.evacuees), scenario.unit)] if case.cars else []
        who += [counted(scenario.riders, "bus rider")] if case.transit else []
        log.info("Planning for %s with %s", " and ".join(who), method)
        plan = planner(case, options, np.random.default_rng([seed, 1]), deadline)
        front = plan.front
        if plan.resized:
            case = with_shelters(given, plan.resized)
            warn_if_too_late(case)
        contraflow = plan.contraflow
        case = contraflow.case if contraflow else case
        log.info("Working out the lower bound")
        bound, free = lower_bound(case), None
        if scenario.orders.simple:
            free = _figures(case, plan, seed, bound)
            log.info("Giving each zone one shelter and one route")
            simple = simplify(case, plan, np.random.default_rng([seed, 2]), deadline)
            plan = replace(simple, forecasts=plan.forecasts) if contraflow else simple
            plan = replace(plan, front=front)
        unchanged = None
        if contraflow and contraflow.unchanged:
            before, rival = contraflow.unchanged[0], Plan(contraflow.unchanged[1])
            if scenario.orders.simple:
                rival = simplify(before, rival, np.random.default_rng([seed, 2]), deadline)
            unchanged = _figures(before, rival, seed, bound)
        if deadline.passed:
            log.warning("The time limit was reached, so another run may give another plan.")

        result = assess(case, plan, seed, bound, folder)
        if plan.resized:
            result = with_proposal(result, given, getattr(options, "reserve", 0))
        if contraflow:
            result = with_reversals(result, case, {**contraflow.figures, "unchanged": unchanged})
        if front:
            result = with_front(result, front)
            save_front(case, front, folder)
        metrics = {
            "format": FORMAT,
            "scenario": scenario.title,
            "method": method,
            **result.metrics,
            "free_plan": free,
            "interval_s": getattr(options, "interval_s", 300),
            "warnings": list(dict.fromkeys(record.getMessage() for record in warnings)),
        }
        result = replace(result, metrics=metrics, folder=kept)
        if kept:
            log.info("Drawing the report")
            write_inputs(given, method, options, folder, is_rebuilt=unchanged is not None)
            draw(result, folder)
        metrics["runtime_s"] = round(time.perf_counter() - started_s, 1)
        if kept:
            save_result(result, folder)
    return result


def _figures(case: Case, plan: Plan, seed: int, bound: Bound) -> dict[str, object]:
    """Of a plan that is replayed only to compare with."""
    with scratch_folder() as scratch:
        metrics = assess(case, plan, seed, bound, scratch).metrics
    return {key: metrics[key] for key in _COMPARED}


def draw(result: Result, folder: Path) -> None:
    """Write the report and the plots into a run folder."""
    with writing(folder / "traffic.png") as partial:
        plot_traffic([result], partial)
    with writing(folder / "convergence.png") as partial:
        plot_convergence(result, partial)
    versions = read_json(folder / VERSIONS_FILE)
    write_report([result], versions, folder / REPORT_FILE, is_comparison=False)
    if result.metrics["buses"]:
        write_timetables(result, folder)
