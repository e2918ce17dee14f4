"""One method on one scenario: plan, replay, measure, and write the run folder."""

import logging
import os
import platform
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.metadata import version
from logging.handlers import BufferingHandler
from numbers import Integral, Real
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from evacplan.assignment.shelters import require_room
from evacplan.errors import InputError
from evacplan.methods import DEFAULT, method_named, options_for
from evacplan.network.case import Case, build_case
from evacplan.network.convert import load_network
from evacplan.progress import Deadline, log
from evacplan.report.plots import plot_convergence, plot_traffic
from evacplan.results.bound import lower_bound
from evacplan.results.folder import staging
from evacplan.results.metrics import measure
from evacplan.results.result import FORMAT, Result, save_result, write_json
from evacplan.results.tables import diagnosis, shelter_table, step_table, trip_table
from evacplan.scenario.schema import Scenario, Table
from evacplan.simulation.plan import NET_FILE, Plan
from evacplan.simulation.replay import replay
from evacplan.simulation.trials import MAX_SEED
from evacplan.study.scenarios import load_scenario

_PACKAGES = ("evacplan", "eclipse-sumo", "libsumo", "highspy", "numpy", "scipy", "numba")


def prepare(scenario: Scenario, seed: int) -> Case:
    """Lay a scenario onto its map, and refuse it if no plan could evacuate everyone."""
    case = build_case(scenario, load_network(scenario), np.random.default_rng([seed, 0]))
    require_room(case)
    return case


def run(
    scenario: Scenario | str | os.PathLike[str],
    method: str = DEFAULT,
    out: str | os.PathLike[str] | None = None,
    seed: int = 1,
    *,
    time_limit_s: float | None = None,
) -> Result:
    """Plan an evacuation, and replay the plan in SUMO.

    The run folder is written to `out`; without it nothing is kept on disk. The same scenario and
    seed give the same plan, unless `time_limit_s` cuts the planning short.

    Raises `InputError` for bad input, and `EvacuationError` if no plan can evacuate everyone. A
    plan that ends in gridlock is returned, with `None` as its `clearance_s`.
    """
    started_s = time.perf_counter()
    if not isinstance(seed, Integral) or not 0 <= int(seed) <= MAX_SEED:
        raise InputError(f"The seed must be a whole number from 0 to {MAX_SEED}, but is {seed!r}.")
    if time_limit_s is not None and not (isinstance(time_limit_s, Real) and time_limit_s > 0):
        raise InputError(f"The time limit must be above 0 seconds, but is {time_limit_s!r}.")
    seed, deadline = int(seed), Deadline.after(time_limit_s)
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    options = options_for(scenario, method)

    with ExitStack() as stack:
        kept = None if out is None else Path(out)
        place = staging(kept) if kept else tempfile.TemporaryDirectory(prefix="evacplan-")
        folder = Path(stack.enter_context(place))
        warnings = stack.enter_context(_recording_warnings())
        case = prepare(scenario, seed)
        log.info("Planning for %s vehicles with %s", f"{len(case.evacuees):,}", method)
        plan = method_named(method).plan(case, options, np.random.default_rng([seed, 1]), deadline)
        if deadline.passed:
            log.warning("The time limit was reached, so another run may give another plan.")

        result = _prove(case, plan, seed, folder)
        metrics = {
            "format": FORMAT,
            "scenario": scenario.title,
            "method": method,
            **result.metrics,
            "interval_s": getattr(options, "interval_s", 300),
            "warnings": [record.getMessage() for record in warnings],
        }
        result = replace(result, metrics=metrics, folder=kept)
        if kept:
            plot_traffic([result], folder / "traffic.png")
            plot_convergence(result, folder / "convergence.png")
            _write_inputs(case, method, options, folder)
        metrics["runtime_s"] = round(time.perf_counter() - started_s, 1)
        save_result(result, folder)
    return result


def _prove(case: Case, plan: Plan, seed: int, folder: Path) -> Result:
    engine = case.scenario.simulation.engine
    log.info("Replaying the plan in SUMO (%s)", engine)
    replayed = replay(case, plan.trips, seed, folder)
    log.info("Working out the lower bound")
    bound = lower_bound(case)
    trips = trip_table(case, plan.trips, replayed)
    steps = step_table(trips, replayed)
    figures = measure(trips, steps)
    metrics = {
        "engine": engine,
        "seed": seed,
        "vehicles": len(trips),
        "arrived": int(trips["arrive_s"].count()),
        "teleports": replayed.teleports,
        **figures,
        "lower_bound_s": bound.clearance_s,
        "above_bound": bound.excess(figures["clearance_s"]),
        "bottlenecks": [case.graph.describe(edge) for edge in bound.bottlenecks],
        "diagnosis": diagnosis(case, plan.trips, replayed),
    }
    iterations = pd.DataFrame(plan.iterations or {"iteration": []}).round(5)
    return Result(metrics, trips, shelter_table(case, trips), iterations, steps, None)


def _write_inputs(case: Case, method: str, options: Table, folder: Path) -> None:
    """The scenario with every default spelled out, on the folder's own copy of the network."""
    scenario = case.scenario
    resolved = scenario.model_dump(exclude_none=True) | {
        "name": scenario.title,
        "network": {"sumo": NET_FILE, "max_snap_m": scenario.network.max_snap_m},
        "method": scenario.method | {method: options.model_dump(exclude_none=True)},
    }
    (folder / "scenario.toml").write_text(tomli_w.dumps(resolved), encoding="utf-8", newline="\n")
    versions = {name: version(name) for name in _PACKAGES} | {"python": platform.python_version()}
    write_json(versions | {"map": case.network.provenance}, folder / "versions.json")


@contextmanager
def _recording_warnings() -> Iterator[list[logging.LogRecord]]:
    handler = BufferingHandler(capacity=10**9)
    handler.setLevel(logging.WARNING)
    log.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        log.removeHandler(handler)
