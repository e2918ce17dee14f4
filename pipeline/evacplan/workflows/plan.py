"""`evacplan plan`: no plan and zone orders over seeds, what could go wrong, and a briefing."""

import itertools
import logging
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
import shapely

from evacplan.evaluation import disruptions
from evacplan.evaluation.assess import assess
from evacplan.evaluation.bound import Bound
from evacplan.evaluation.briefing import AS_PLANNED, MORE_IGNORE, ROAD_LOST, Briefing
from evacplan.evaluation.metrics import summary_of
from evacplan.evaluation.result import Result
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.streets import Streets
from evacplan.report.alerts import write_alerts
from evacplan.report.briefing import write_briefing
from evacplan.report.pages import REPORT_FILE
from evacplan.scenario.schema import Scenario
from evacplan.store.egress import load_egress
from evacplan.store.result_files import load_result, read_csv, write_csv
from evacplan.store.run_folder import (
    HIDDEN,
    claimed,
    require_another,
    require_own,
    require_writable,
)
from evacplan.support.context import two_at_a_time
from evacplan.support.disk import scratch_folder, writing
from evacplan.support.progress import log
from evacplan.workflows.confirm import confirming
from evacplan.workflows.egress import egress
from evacplan.workflows.job import Job
from evacplan.workflows.run import Stored, carry_out
from evacplan.workflows.stress import stored_plan

_MARK, _TABLE_FILE = f"{HIDDEN}briefing", "replays.csv"
_METHODS = ("zonal", "unmanaged")
_HALF = 0.5
Row = dict[str, object]


def plan(
    scenario: Scenario, out: Path, seeds: range, time_limit_s: float | None, *, resume: bool = False
) -> Briefing:
    """Plan under the first seed, replay the same orders under the others, and write it all."""
    jobs = [Job.checked(scenario, method, seeds[0], time_limit_s) for method in _METHODS]
    return _brief(jobs, {}, partial(egress, scenario), out, seeds, resume=resume)


def confirm_briefing(folder: Path, out: Path, engine: str | None) -> Briefing:
    """The briefing of an estimate anew, with the same orders and every replay in SUMO."""
    require_another(folder, out)
    seeds = read_csv(folder / _TABLE_FILE)["seed"]
    copy_egress = partial(shutil.copytree, folder / "egress", dirs_exist_ok=True)
    return brief_estimates(folder, out, engine, range(seeds.min(), seeds.max() + 1), copy_egress)


def brief_estimates(
    folder: Path,
    out: Path,
    engine: str | None,
    seeds: range,
    write_egress: Callable[[Path], object],
) -> Briefing:
    """A briefing from SUMO's replays of the estimates `zonal` and `unmanaged` in `folder`."""
    jobs, plans = zip(*(confirming(folder / method, engine) for method in _METHODS), strict=True)
    stored = dict(zip(_METHODS, plans, strict=True))
    return _brief(jobs, stored, write_egress, out, seeds, resume=False)


def _brief(
    jobs: Sequence[Job],
    stored: Mapping[str, Stored],
    write_egress: Callable[[Path], object],
    out: Path,
    seeds: range,
    *,
    resume: bool,
) -> Briefing:
    require_own(out, _MARK, "plan")
    for job in jobs:
        require_writable(out / job.method)
    with claimed(out):
        results = []
        runs = _Runs(2 * len(seeds) + 2 + (jobs[0].scenario.drivers.ignoring_share < _HALF))
        for job in jobs:
            runs.begin(f"{job.method}, {AS_PLANNED}, seed {job.seed}")
            try:
                own = stored.get(job.method)
                results.append(carry_out(job, out / job.method, resume=resume, stored=own))
            finally:
                if (out / job.method).exists():
                    (out / _MARK).touch()
            # An earlier briefing no longer agrees with the folders.
            for name in (REPORT_FILE, _TABLE_FILE):
                (out / name).unlink(missing_ok=True)
            write_alerts(None, out)
        write_egress(out / "egress")
        zonal, unmanaged = (Replayer.of(result, runs) for result in results)
        table = pd.DataFrame(_replays(zonal, unmanaged, seeds))
        with writing(out / _TABLE_FILE) as file:
            write_csv(table, file, every_text=True)
        return draw_briefing(out)


def is_briefing(folder: Path) -> bool:
    return (folder / _TABLE_FILE).is_file() and (folder / "zonal").is_dir()


def draw_briefing(folder: Path) -> Briefing:
    """Write the briefing and the alerts from the figures in its folder."""
    zonal, unmanaged = (load_result(folder / method) for method in _METHODS)
    briefing = Briefing(
        unmanaged, zonal, read_csv(folder / _TABLE_FILE), load_egress(folder / "egress")
    )
    log.info("Writing the briefing")
    write_alerts(zonal, folder)
    write_briefing(briefing, folder / REPORT_FILE)
    return briefing


@dataclass
class _Runs:
    """Counts the runs of a briefing as they begin."""

    total: int
    numbers: Iterator[int] = field(default_factory=lambda: itertools.count(1))

    def begin(self, what: str) -> None:
        step = next(self.numbers), self.total
        log.log(logging.INFO, "Run %d of %d: %s", *step, what, step=step)


@dataclass(frozen=True)
class Replayer:
    """Replays a stored run, with other drivers or a disruption."""

    result: Result
    case: Case
    plan: Plan
    runs: _Runs

    @classmethod
    def of(cls, result: Result, runs: _Runs) -> Self:
        assert result.folder
        return cls(result, *stored_plan(result, result.folder), runs)

    def under(self, seed: int) -> Row:
        """Under any seed but its own, other drivers ignore the plan and all have other habits."""
        if seed == self.result.metrics["seed"]:
            return self._row(AS_PLANNED, self.result)
        case = disruptions.with_other_drivers(self.case, np.random.default_rng([seed, 4]))
        return self.disrupted(AS_PLANNED, case, self.plan, seed)

    def disrupted(
        self, label: str, case: Case, plan: Plan, seed: int, road: str | None = None
    ) -> Row:
        self.runs.begin(f"{self.result.metrics['method']}, {label}, seed {seed}")
        with scratch_folder() as scratch:
            bound = Bound(self.result.metrics["lower_bound_s"], [])
            return self._row(label, assess(case, plan, seed, bound, scratch)) | {"road": road}

    def _row(self, label: str, result: Result) -> Row:
        row: Row = {
            "case": label,
            "method": self.result.metrics["method"],
            "seed": result.metrics["seed"],
        }
        return row | summary_of(result.metrics) | {"road": None, "engine": result.metrics["engine"]}


def _replays(zonal: Replayer, unmanaged: Replayer, seeds: range) -> list[Row]:
    replays = [partial(own.under, seed) for seed in seeds for own in (unmanaged, zonal)]
    if (share := zonal.case.scenario.drivers.ignoring_share) < _HALF:
        rng, more = np.random.default_rng([seeds[0], 3]), (_HALF - share) / (1 - share)
        disrupted = disruptions.with_fewer_complying(zonal.case, zonal.plan, more, rng)
        replays.append(partial(zonal.disrupted, MORE_IGNORE, *disrupted, seeds[0]))
    graph, busiest = zonal.case.graph, disruptions.busiest_roads(zonal.case, zonal.plan)[:1]
    middle = graph.middles(busiest)
    name = Streets.of(graph).place_on(str(graph.street[busiest[0]]), middle[0])
    for own in (unmanaged, zonal):
        # With gates or lanes, the orders have a network of their own.
        point = shapely.Point(own.case.graph.project(graph.unproject(middle))[0])
        edge = int(shapely.distance(own.case.graph.lines, point).argmin())
        disrupted = disruptions.with_road_lost(own.case, own.plan, edge)
        replays.append(partial(own.disrupted, ROAD_LOST, *disrupted, seeds[0], name))
    return two_at_a_time(replays)
