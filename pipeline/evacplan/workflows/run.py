"""One method on one scenario: plan, replay, measure, and write the run folder."""

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from evacplan.build.case import lay_out
from evacplan.decisions.simple_orders import simplify
from evacplan.decisions.unplanned import NoOrders
from evacplan.decisions.zone_orders import ZoneOrders
from evacplan.evaluation.assess import assess
from evacplan.evaluation.bound import Bound, lower_bound
from evacplan.evaluation.controls import Setting, with_control
from evacplan.evaluation.metrics import summary_of
from evacplan.evaluation.result import Result
from evacplan.methods import method_named
from evacplan.model.case import Case
from evacplan.model.metrics import Summary
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.report.draw import draw
from evacplan.report.pages import REPORT_FILE
from evacplan.scenario.schema import Scenario
from evacplan.store.inputs import write_inputs
from evacplan.store.plans import save_plans
from evacplan.store.result_files import load_result, save_result
from evacplan.store.run_folder import claimed, require_writable, staging
from evacplan.support.context import Context
from evacplan.support.disk import scratch_folder
from evacplan.support.journal import step
from evacplan.support.progress import log
from evacplan.workflows.job import Inputs, Job, inputs_of, keeping_steps
from evacplan.workflows.scenarios import load_scenario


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

    The usual method is `joint` for cars, `system-optimum` on foot and `multimodal` with riders
    whom it can plan for.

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

    propose: Callable[[Case], Proposal]
    provenance: Mapping[str, object]
    """Of that run's map."""
    is_final: bool = False
    """Whether any simple orders have been made already."""
    finish: Callable[[Result, Path], None] | None = None
    """Adds to the result of the replay, whose files are in that folder."""


def carry_out(
    job: Job,
    out: Path | None,
    *,
    resume: bool = False,
    draws: bool = True,
    stored: Stored | None = None,
    context: Context | None = None,
) -> Result:
    """Do a job, into `out` if that is given. With a `context` of its own a caller can cancel it."""
    started_s, context = time.perf_counter(), context or job.context()
    if out is None:
        with scratch_folder() as folder:
            return _timed(_result(job, context, folder, None, stored), started_s)
    require_writable(out)
    with claimed(out):
        inputs = job.inputs()
        if resume and inputs_of(out) == inputs:
            log.info("%s is finished already", out)
            result = load_result(out)
            if draws and not (out / REPORT_FILE).exists():
                draw(result, out)
            return result
        with (
            keeping_steps(
                out, inputs, context.budget, resume=resume, can_resume=not stored
            ) as journal,
            staging(out) as folder,
        ):
            result = replace(_result(job, context, folder, inputs, stored), folder=out)
            if draws:
                log.info("Drawing the report")
                draw(result, folder)
            save_result(_timed(result, started_s - journal.reused_s), folder)
    return result


def _timed(result: Result, started_s: float) -> Result:
    result.metrics["runtime_s"] = round(time.perf_counter() - started_s, 1)
    return result


def _result(
    job: Job, context: Context, folder: Path, inputs: Inputs | None, stored: Stored | None
) -> Result:
    """Given `inputs`, the folder also gets all that it takes to make the run again."""
    method, seed = method_named(job.method), job.seed
    options = method.options_in(job.scenario)
    with context.active():
        given = lay_out(job.scenario, seed, stored.provenance if stored else None)
        proposal = stored.propose(given) if stored else method.plan(given, context)
        plan, baseline, diagnostics = proposal.plan, proposal.baseline, proposal.diagnostics
        case = given.under(plan.controls)
        log.info("Working out the lower bound")
        bound, free = step("bound", lambda: lower_bound(case), case.network.file.name), None
        is_simple = any(isinstance(control, NoOrders | ZoneOrders) for control in plan.controls)
        if job.scenario.orders.simple and not (is_simple or (stored and stored.is_final)):
            free = summary_in_replay(case, plan, seed, bound)
            log.info("Giving each zone one shelter and one route")
            plan, diagnostics = (
                _simplified(case, plan, seed, context),
                diagnostics.for_other_trips(),
            )
            baseline = baseline and _simplified(given, baseline, seed, context)
        if context.budget.is_spent:
            log.warning("The time limit was reached, so another run may give another plan.")
        weighs_risk = method.weighs_risk(job.scenario)
        with context.meanwhile(
            lambda: summary_in_replay(given, baseline, seed, bound) if baseline else None
        ) as other:
            result = assess(
                case,
                plan,
                seed,
                bound,
                folder,
                diagnostics,
                weighs_risk=weighs_risk,
                varies_inputs=True,
            )
            if baseline:
                log.info("Finishing the replay to compare with")
            without_controls = other()
        for control in plan.controls:
            result = with_control(control, result, Setting(given, case, without_controls))
        if stored and stored.finish:
            stored.finish(result, folder)
    if inputs:
        save_plans(given, plan, proposal.front, folder)
        origin = {"map": given.network.provenance, "inputs": inputs}
        is_rebuilt = case.network is not given.network or bool(
            case.junction_plans or case.pedestrians
        )
        write_inputs(given, job.method, options, origin, folder, is_rebuilt=is_rebuilt)
    result.metrics.update({"method": job.method, "free_plan": free, "warnings": context.warnings})
    return result


def _simplified(case: Case, free: Plan, seed: int, context: Context) -> Plan:
    case, rng = case.under(free.controls), np.random.default_rng([seed, 2])
    work = partial(simplify, case, free.trips, rng, context.budget)
    trips, trunks = step("orders", work, case.network.file.name, free.trips)
    return replace(free, trips=trips, trunks=trunks)


def summary_in_replay(case: Case, plan: Plan, seed: int, bound: Bound) -> Summary:
    """Of a plan that is replayed only to compare with."""
    with scratch_folder() as scratch:
        return summary_of(assess(case, plan, seed, bound, scratch, is_yardstick=True).metrics)
