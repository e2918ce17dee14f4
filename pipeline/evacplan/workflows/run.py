"""One method on one scenario: plan, replay, measure, and write the run folder."""

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from evacplan.decisions.shelters.reach import warn_if_too_late
from evacplan.decisions.shelters.sizes import with_shelters
from evacplan.decisions.simple_orders import simplify
from evacplan.evaluation.assess import assess
from evacplan.evaluation.bound import Bound, lower_bound
from evacplan.evaluation.result import Result
from evacplan.evaluation.reversals import with_front, with_reversals
from evacplan.evaluation.sizes import with_proposal
from evacplan.methods import method_named, options_for
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.report.draw import draw
from evacplan.report.pages import REPORT_FILE
from evacplan.scenario.schema import Scenario
from evacplan.store.inputs import write_inputs
from evacplan.store.plans import save_plan
from evacplan.store.result_files import FORMAT, load_result, save_result
from evacplan.store.run_folder import claimed, require_writable, staging
from evacplan.support.disk import scratch_folder
from evacplan.support.journal import step
from evacplan.support.progress import TimeBudget, log, recording_warnings
from evacplan.support.wording import counted
from evacplan.workflows.cases import prepare_for
from evacplan.workflows.job import Inputs, Job, inputs_of, keeping_steps
from evacplan.workflows.scenarios import load_scenario

_COMPARED = ("clearance_s", "clearance90_s", "mean_evacuation_s", "people_not_safe", "teleports")


def run(
    scenario: Scenario | str | os.PathLike[str],
    method: str | None = None,
    out: str | os.PathLike[str] | None = None,
    seed: int = 1,
    *,
    time_limit_s: float | None = None,
    resume: bool = False,
) -> Result:
    """Plan an evacuation, and replay the plan in SUMO.

    The usual method is `joint` for cars, `system-optimum` on foot and `multimodal` with riders.

    The run folder is written to `out`; without it nothing is kept on disk. The same scenario and
    seed give the same plan, unless `time_limit_s` cuts the planning short. With `resume`, work in
    `out` that was done on the same inputs is not done again.

    Raises `InputError` for bad input, and `EvacuationError` if no plan can evacuate everyone. A
    plan that ends in gridlock, or lets a closure or the hazard catch anyone, is returned, with
    `None` as its `clearance_s`.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    job = Job.checked(scenario, method, seed, time_limit_s)
    return carry_out(job, None if out is None else Path(out), resume=resume)


@dataclass(frozen=True)
class Stored:
    """What stands in for the planning, if the plan comes from an earlier run."""

    plan: Callable[[Case, Any, Generator, TimeBudget], Plan]
    provenance: Mapping[str, object]
    """Of that run's map."""


def carry_out(
    job: Job,
    out: Path | None,
    *,
    resume: bool = False,
    draws: bool = True,
    stored: Stored | None = None,
) -> Result:
    started_s, budget = time.perf_counter(), TimeBudget.after(job.time_limit_s)
    if out is None:
        with scratch_folder() as folder:
            return _timed(_result(job, budget, folder, None, stored), started_s)
    require_writable(out)
    with claimed(out):
        inputs = job.inputs()
        if resume and inputs_of(out) == inputs:
            log.info("%s is finished already", out)
            result = load_result(out)
            if draws and not (out / REPORT_FILE).exists():
                draw(result, out)
            return result
        with keeping_steps(out, inputs, budget, resume=resume) as journal, staging(out) as folder:
            result = replace(_result(job, budget, folder, inputs, stored), folder=out)
            if draws:
                log.info("Drawing the report")
                draw(result, folder)
            save_result(_timed(result, started_s - journal.reused_s), folder)
    return result


def _timed(result: Result, started_s: float) -> Result:
    result.metrics["runtime_s"] = round(time.perf_counter() - started_s, 1)
    return result


def _result(
    job: Job, budget: TimeBudget, folder: Path, inputs: Inputs | None, stored: Stored | None
) -> Result:
    """Given `inputs`, the folder also gets all that it takes to make the run again."""
    scenario, method, seed = job.scenario, job.method, job.seed
    options = options_for(scenario, method)
    with recording_warnings() as warnings:
        case = given = prepare_for(scenario, method, seed, stored.provenance if stored else None)
        who = [counted(len(case.cars.demand), scenario.unit)] if case.cars else []
        who += [counted(scenario.riders, "bus rider")] if case.transit else []
        log.info("Planning for %s with %s", " and ".join(who), method)
        planner = stored.plan if stored else method_named(method).plan
        plan = planner(case, options, np.random.default_rng([seed, 1]), budget)
        if plan.resized:
            case = with_shelters(given, plan.resized)
            warn_if_too_late(case)
        contraflow = plan.contraflow
        case = contraflow.case if contraflow else case
        log.info("Working out the lower bound")
        bound, free = step("bound", lambda: lower_bound(case), case.network.file.name), None
        if scenario.orders.simple:
            free = _figures(case, plan, seed, bound)
            log.info("Giving each zone one shelter and one route")
            plan = _simplified(case, plan, seed, budget)
        unchanged = None
        if contraflow and contraflow.unchanged:
            before, rival = contraflow.unchanged[0], Plan(contraflow.unchanged[1])
            if scenario.orders.simple:
                rival = _simplified(before, rival, seed, budget)
            unchanged = _figures(before, rival, seed, bound)
        if budget.is_spent:
            log.warning("The time limit was reached, so another run may give another plan.")
        result = assess(case, plan, seed, bound, folder)

    if plan.resized:
        result = with_proposal(result, given, getattr(options, "reserve", 0))
    if contraflow:
        result = with_reversals(result, case, {**contraflow.figures, "unchanged": unchanged})
    if plan.front:
        result = with_front(result, plan.front)
    if inputs:
        save_plan(given, plan, folder, rebuilt=case if unchanged else None)
        origin = {"map": given.network.provenance, "inputs": inputs}
        write_inputs(given, method, options, origin, folder, is_rebuilt=unchanged is not None)
    metrics = {
        "format": FORMAT,
        "scenario": scenario.title,
        "method": method,
        **result.metrics,
        "free_plan": free,
        "stress": None,
        "interval_s": getattr(options, "interval_s", 300),
        "warnings": list(dict.fromkeys(record.getMessage() for record in warnings)),
    }
    return replace(result, metrics=metrics)


def _simplified(case: Case, free: Plan, seed: int, budget: TimeBudget) -> Plan:
    """A method's forecasts for each trip no longer hold. Those of `contraflow` are its lanes."""
    rng, inputs = np.random.default_rng([seed, 2]), (case.network.file.name, free.trips)
    trips, trunks = step("orders", lambda: simplify(case, free.trips, rng, budget), *inputs)
    forecasts = free.forecasts if free.contraflow else None
    return replace(free, trips=trips, trunks=trunks, forecasts=forecasts)


def _figures(case: Case, plan: Plan, seed: int, bound: Bound) -> dict[str, object]:
    """Of a plan that is replayed only to compare with."""
    with scratch_folder() as scratch:
        metrics = assess(case, plan, seed, bound, scratch).metrics
    return {key: metrics[key] for key in _COMPARED}
