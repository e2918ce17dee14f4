"""`evacplan replan`: new orders for a stored plan, from some time on, after things have changed."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from evacplan.decisions.known_starts import KnownStarts
from evacplan.decisions.unplanned import as_followed, unmanaged_among
from evacplan.decisions.zone_orders import ZoneOrders
from evacplan.errors import InputError
from evacplan.evaluation.bound import Bound
from evacplan.evaluation.changes import change_table, revise_cards, warn_of_needs
from evacplan.evaluation.result import CHANGES, WALKS, Result
from evacplan.methods.replanning import Revision, revise
from evacplan.methods.replanning.situation import NOTICE_S
from evacplan.model.case import Case
from evacplan.model.metrics import ReplanFigures
from evacplan.model.plan import Plan, Trips
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.model.trace import Trace
from evacplan.scenario.changes import as_changes, from_then_on
from evacplan.scenario.schema import Scenario
from evacplan.store.result_files import load_result
from evacplan.store.run_folder import require_another, require_writable
from evacplan.sumo.traffic_file import load_traffic
from evacplan.sumo.trials import Simulator, Trial
from evacplan.support.arrays import Floats
from evacplan.support.context import Context, TimeBudget
from evacplan.support.limits import MAX_TIME_S
from evacplan.support.progress import log
from evacplan.support.wording import counted
from evacplan.workflows.job import Job
from evacplan.workflows.known import Known
from evacplan.workflows.run import Stored, carry_out, summary_in_replay
from evacplan.workflows.scenarios import load_scenario
from evacplan.workflows.stress import stored_plan


@dataclass(frozen=True)
class News:
    """What is different at some time."""

    at_s: float
    settings: Mapping[str, object]
    known: Path | None = None


def replan(
    folder: Path,
    news: News,
    out: Path,
    engine: str | None = None,
    on_orders: Callable[[pd.DataFrame], None] = lambda _: None,
) -> Result:
    """Change the orders of a run, and replay the whole from time 0 beside the old orders.

    `on_orders` gets the table of changes before the replays begin.
    """
    require_another(folder, out)
    require_writable(out)
    before, at_s = load_result(folder), news.at_s
    _require_replannable(before, at_s)
    overrides = as_changes(news.settings) | ({"simulation.engine": engine} if engine else {})
    scenario = load_scenario(folder / "scenario.toml", overrides=overrides)
    job = Job(scenario, before.metrics["method"], before.metrics["seed"])
    context = job.context()
    with context.active(), ExitStack() as stack:
        case, old = stored_plan(before, folder)
        _require_orders(before, case)
        scenario = from_then_on(case.scenario, scenario, at_s)
        scenario = _with_exits_as_they_were(scenario, case)
        known = Known.read(news.known, case) if news.known else Known()
        case, trips = known.departures(case, old.trips, at_s)
        followed, seen = as_followed(case, trips), None if known.left else load_traffic(folder)
        seen = seen or _traffic(case, trips, followed, job.seed, at_s)
        set_out = followed.take(np.flatnonzero(case.demand.ignores & (seen.enter_s <= at_s)))
        controls = [each for each in old.controls if not isinstance(each, KnownStarts)]
        old = replace(old, trips=trips, controls=(*controls, KnownStarts.of(case, set_out)))
        job = replace(job, scenario=known.places(scenario, case, seen, at_s))
        fresh = (each for each in scenario.closures if each not in case.scenario.closures)
        closed = [each.street or each.name for each in fresh if each.from_s >= at_s]
        steps = _Steps(
            before, list(filter(None, closed)), old, seen, at_s, job.seed, context, stack, on_orders
        )
        stored = Stored(steps.propose, case.network.provenance, is_final=True, finish=steps.finish)
        return carry_out(job, out, stored=stored, context=context)


@dataclass
class _Steps:
    """What stands in for the planning, and what follows the replay."""

    before: Result
    closed: list[str]
    old: Plan
    seen: Trace
    at_s: float
    seed: int
    context: Context
    stack: ExitStack
    on_orders: Callable[[pd.DataFrame], None]

    def propose(self, given: Case) -> Proposal:
        log.info("Looking for new orders")
        self._revision = revision = revise(given, self.old, self.seen, self.at_s, self.context.rng)
        case = given.under(revision.plan.controls)
        table = change_table(case, self.old.trips, revision)
        warn_of_needs(case, self.old, revision)
        self._setup_s = case.scenario.control.officer_setup_s
        self.on_orders(table)
        self._old_orders = self.stack.enter_context(
            self.context.meanwhile(
                lambda: summary_in_replay(
                    given, revision.kept, self.seed, Bound(self.at_s + NOTICE_S, [])
                )
            )
        )
        tables = {CHANGES: table.to_dict("list")}
        told = np.array([where or None for where in revision.told])
        return Proposal(revision.plan, Diagnostics(tables=tables, trip_columns={"told": told}))

    def finish(self, result: Result, folder: Path) -> None:
        log.info("Finishing the replay of the old orders")
        trips, at_s = result.trips, self.at_s
        arrived, left = (int((trips[key] <= at_s).sum()) for key in ("arrive_s", "depart_s"))
        result.metrics["replan"] = ReplanFigures(
            at_s=at_s,
            arrived=arrived,
            under_way=left - arrived,
            at_home=len(trips) - left,
            changed=int(trips["told"].count()),
            old_orders=self._old_orders(),
            closed=self.closed,
            routeless=self._revision.routeless,
        )
        revise_cards(result, self.before, self._setup_s)
        _warn_if_past_differs(self.seen, trips["arrive_s"].to_numpy(), at_s)
        if replayed := load_traffic(folder):
            _warn_if_too_soon(self._revision, replayed, at_s)


def _with_exits_as_they_were(scenario: Scenario, case: Case) -> Scenario:
    """Nobody stays at an exit, so one in use serves until the hazard closes its roads."""
    serves = case.shelters.is_exit & ~case.shelters.is_unsafe & bool(scenario.hazard)
    shelters = [
        own.model_copy(update={"safe_in_hazard": True}) if keeps else own
        for own, keeps in zip(scenario.shelters, serves, strict=True)
    ]
    return scenario.model_copy(update={"shelters": shelters})


def _traffic(case: Case, planned: Trips, followed: Trips, seed: int, at_s: float) -> Trace:
    log.info("Running the old plan until then")
    unmanaged = unmanaged_among(case, planned)
    trial = Trial(followed, case.engine, seed, at_s + NOTICE_S + 1, unmanaged=unmanaged)
    return Simulator(case).run([trial], TimeBudget())[0].trace.evacuees


def _warn_if_past_differs(seen: Trace, arrive_s: Floats, at_s: float) -> None:
    before_s, now_s = (np.fmin(times_s, at_s) for times_s in (seen.arrive_s, arrive_s))
    if others := int((np.abs(now_s - before_s) > NOTICE_S).sum()):
        log.warning(
            f"The replay does not quite repeat the time before the new orders: "
            f"{counted(others, 'arrival differs', 'arrivals differ')} by more than a minute."
        )


def _warn_if_too_soon(revision: Revision, replayed: Trace, at_s: float) -> None:
    """The replay knows each new route from the start, and need not repeat the past exactly."""
    routes = replayed.trips.routes
    fork = routes.start[:-1] + np.minimum(revision.fork, routes.lengths - 1)
    if early := int(((revision.told != "") & (replayed.exit_s[fork] < at_s)).sum()):
        log.warning(
            f"In the replay, {counted(early, 'driver gets', 'drivers get')} to the place for a new "
            "order before it is given, and obeys it all the same. That flatters the new orders."
        )


def _require_replannable(before: Result, at_s: float) -> None:
    metrics = before.metrics
    if not 0 <= at_s <= MAX_TIME_S:
        raise InputError(f"--at: give the seconds since the order, from 0 to {MAX_TIME_S:,}.")
    if (earlier := metrics.get("replan")) and at_s < earlier["at_s"] + NOTICE_S:
        raise InputError(
            f"--at: the orders of {before.folder} changed at {earlier['at_s']:g} s. Give a time at "
            f"least {NOTICE_S:g} s later, or start from the run that it came from."
        )
    causes = {
        "has no orders to change": not metrics.get("has_orders", True),
        "has walkers": metrics["mode"] == "walk" or WALKS in metrics["details"],
        "has buses": metrics["buses"],
        "has shelters that are yet to be built": metrics["sizing"],
    }
    for cause in (cause for cause, holds in causes.items() if holds):
        raise InputError(
            f"{before.folder} {cause}. replan takes a plan for cars alone, with orders."
        )


def _require_orders(before: Result, case: Case) -> None:
    has_zones = any(isinstance(control, ZoneOrders) for control in case.controls)
    if not has_zones and before.metrics.get("zonal"):
        raise InputError(f"{before.folder} is too old to keep its zones' routes. Run it again.")
    if not has_zones and case.scenario.orders.simple:
        raise InputError(f"{before.folder} has simple orders, which replan cannot keep. Use zonal.")
