"""Trials: the simulations that a method runs while it plans. Only the replay gives results."""

import json
import subprocess
import sys
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.random import Generator
from sumolib.miscutils import getFreeSocketPort

from evacplan.model.case import Case
from evacplan.model.plan import Trips, Unmanaged, background_trips
from evacplan.model.trace import Trace
from evacplan.routing.queue_drivers import drive_in_queues
from evacplan.scenario.schema import Engine
from evacplan.sumo.journeys import (
    Journeys,
    as_driven,
    at_risk,
    brief,
    journeys_of,
    read_report,
    with_stops,
)
from evacplan.sumo.junction_programs import programs, with_officers
from evacplan.sumo.network_cut import NetworkCutter
from evacplan.sumo.outputs import read_trace
from evacplan.sumo.plan_files import (
    DEPARTURE,
    departures,
    driver_types,
    model_options,
    sumo_id,
    type_of,
    write_xml,
)
from evacplan.sumo.time_gaps import gap_options, longer_gaps
from evacplan.support.arrays import Bools
from evacplan.support.binaries import cut_off, failure, program, running
from evacplan.support.context import OutOfTime, TimeBudget, stop_if_cancelled, thread_pool
from evacplan.support.disk import scratch_folder
from evacplan.support.journal import step
from evacplan.support.limits import MAX_SEED
from evacplan.traffic.calibration import QueueModel

Backend = Literal["libsumo", "traci"]
_DRIVER = Path(__file__).with_name("driver.py")
_STATE_REPORT = "state.pickle"


def trial_seed(rng: Generator) -> int:
    """A seed that no replay can have, so that no plan is judged on the luck it was tuned to."""
    return int(rng.integers(MAX_SEED + 1, 2**31))


def road_state(case: Case) -> tuple[object, ...]:
    """All that the simulations of one run may differ in, beside their traffic and seed."""
    return case.network.file.name, case.closures.impassable, *map(repr, case.junction_plans)


@dataclass(frozen=True)
class State:
    """A saved simulation, and the trips that are still in it. It fits one engine only."""

    xml: bytes
    time_s: int
    under_way: Trips
    edges: frozenset[int]
    """The roads of the network that it was saved on. It loads on any that has them all."""
    journeys: Journeys = field(default_factory=dict)
    """Of those under way who may meet a closure, or have."""


@dataclass(frozen=True)
class Trial:
    """Add `trips` to `start`, or to empty roads, and drive until all arrive or `until_s`."""

    trips: Trips
    engine: Engine
    seed: int
    until_s: float
    start: State | None = None
    save_s: int | None = None
    unmanaged: Unmanaged | None = None


@dataclass(frozen=True)
class Outcome:
    """What a trial recorded, and the state that it saved if it was asked to."""

    trace: Trace
    """First the trial's own trips, then background traffic, then those under way at its start."""
    state: State | None


@dataclass(frozen=True)
class Simulator:
    """Runs trials of one case in SUMO, each in a process of its own.

    Those of a case that is only estimated run in the queue model.
    """

    case: Case
    backend: Backend = "libsumo"

    def run(self, trials: Sequence[Trial], budget: TimeBudget) -> list[Outcome]:
        """Run trials side by side. Raises `OutOfTime` if the budget is spent first."""
        if budget.is_spent:
            raise OutOfTime
        inputs = [(trial.trips, trial.engine, trial.seed, trial.until_s) for trial in trials]
        return step("trial", lambda: self._run(trials, budget), road_state(self.case), inputs)

    def _run(self, trials: Sequence[Trial], budget: TimeBudget) -> list[Outcome]:
        if self.case.is_estimated:
            return self._estimated(trials)
        with ExitStack() as stack:
            scratch = stack.enter_context(scratch_folder())
            folders = [scratch / str(number) for number in range(len(trials))]
            jobs = list(zip(trials, folders, strict=True))
            started = [self._start(trial, folder, stack) for trial, folder in jobs]
            for processes, folder in zip(started, folders, strict=True):
                _wait(processes, folder, budget)
            return [self._collect(trial, folder) for trial, folder in jobs]

    def _estimated(self, trials: Sequence[Trial]) -> list[Outcome]:
        model = QueueModel.of(self.case).in_town()

        def outcome(trial: Trial) -> Outcome:
            driven = drive_in_queues(model, trial.trips, trial.unmanaged, trial.until_s)
            return Outcome(driven.trace, None)

        with thread_pool(len(trials)) as pool:
            return list(pool.map(outcome, trials))

    def of(self, case: Case) -> "Simulator":
        """A simulator of another case. On the same network, that is not parsed again."""
        other = replace(self, case=case)
        if case.network.file == self.case.network.file and not case.is_estimated:
            vars(other)["_cutter"] = self._cutter
        return other

    @cached_property
    def _cutter(self) -> NetworkCutter:
        return NetworkCutter(self.case.network.file)

    def _added(self, trial: Trial) -> Trips:
        """The trial's own trips, and those of the background traffic that set out while it runs."""
        others, from_s = background_trips(self.case), trial.start.time_s if trial.start else 0
        until_s = max(trial.until_s, trial.save_s or 0)
        during = np.flatnonzero((others.depart_s >= from_s) & (others.depart_s < until_s))
        return Trips.join([trial.trips, others.take(during)])

    def _edges(self, trial: Trial) -> frozenset[int]:
        added = self._added(trial)
        if trial.unmanaged or at_risk(self.case, added).any():
            # A driver who meets a closure, or is under no plan, may turn off anywhere.
            return frozenset(range(self.case.graph.edges))
        graph = self.case.graph
        used = np.unique(graph.turn_edge[added.routes.values]).tolist()
        used += [edge for plan in self.case.junction_plans for edge in plan.edges(graph).tolist()]
        return frozenset(used) | (trial.start.edges if trial.start else frozenset())

    def _everyone(self, trial: Trial) -> Trips:
        return Trips.join([self._added(trial), *([trial.start.under_way] if trial.start else [])])

    def _journeys(self, trial: Trial) -> Journeys:
        earlier = trial.start.journeys if trial.start else {}
        return {**earlier, **journeys_of(self.case, self._added(trial), trial.unmanaged)}

    def _start(self, trial: Trial, folder: Path, stack: ExitStack) -> list[subprocess.Popen[bytes]]:
        folder.mkdir()
        roads = self._cutter.cut(self.case.graph.edge_id[list(self._edges(trial))])
        (folder / "net.xml").write_bytes(with_officers(roads, self.case))
        if trial.start:
            (folder / "start.xml").write_bytes(trial.start.xml)
        types = ET.Element("additional")
        # A state brings its own vehicle types.
        types.extend([] if trial.start else driver_types(self.case, trial.engine))
        types.extend(longer_gaps(self.case, trial.engine, self._edges(trial)))
        types.extend(programs(self.case))
        write_xml(types, folder / "types.xml")
        added = self._added(trial)
        late, pace = _after_saving(trial, added), self.case.pace[added.vehicle]
        orders = [
            (late[row], (sumo_id(added.vehicle[row]), type_of(pace[row]), depart_s, start_m, edges))
            for row, depart_s, start_m, edges in departures(self.case, added)
        ]
        job: dict[str, Any] = {
            "arguments": _arguments(self.case, trial),
            "port": getFreeSocketPort() if self.backend == "traci" else None,
            "vehicles": [order for is_late, order in orders if not is_late],
            "after_saving": [order for is_late, order in orders if is_late],
            "save_s": trial.save_s,
            "state_file": "state.xml",
            "until_s": trial.until_s,
        }
        if journeys := self._journeys(trial):
            everyone, own = self._everyone(trial), trial.unmanaged
            marshal = brief(self.case, everyone, journeys, trial.engine, folder, unmanaged=own)
            job |= {"marshal": marshal, "state_report": _STATE_REPORT}
        return _launch(job, folder, stack)

    def _collect(self, trial: Trial, folder: Path) -> Outcome:
        trips, given = self._everyone(trial), self._journeys(trial)
        journeys = {**given, **read_report(folder)[0]} if given else {}
        outputs = folder / "vehroutes.xml", folder / "statistics.xml"
        trace = read_trace(*outputs, as_driven(self.case, trips, journeys), self.case.graph)
        trace = _as_marshalled(trace, journeys) if journeys else trace
        if trial.save_s is None:
            return Outcome(trace, None)
        saved = ~(trace.arrive_s < trial.save_s) & ~_after_saving(trial, trips)
        under_way = trips.take(np.flatnonzero(saved))
        xml = (folder / "state.xml").read_bytes()
        if not xml.rstrip().endswith(b"</snapshot>"):
            raise cut_off(folder / "state.xml")
        if journeys:
            then = {**given, **read_report(folder, _STATE_REPORT)[0]}
            names = map(sumo_id, under_way.vehicle.tolist())
            journeys = {name: then[name] for name in names if name in then}
        return Outcome(trace, State(xml, trial.save_s, under_way, self._edges(trial), journeys))


def drive(job: dict[str, Any], folder: Path, budget: TimeBudget) -> None:
    """Run one job of `driver.py` to its end."""
    with ExitStack() as stack:
        _wait(_launch(job, folder, stack), folder, budget)


def _launch(job: dict[str, Any], folder: Path, stack: ExitStack) -> list[subprocess.Popen[bytes]]:
    binary = program("sumo")
    if job.get("marshal", {}).get("engine") == "meso":
        # With each change of route, meso adds a car's past stops again, and fails on them.
        job = job | {"arguments": [*job["arguments"], "--ignore-route-errors"]}
    (folder / "job.json").write_text(json.dumps(job | {"departure": DEPARTURE}), encoding="utf-8")
    commands = [[sys.executable, "-P", str(_DRIVER)]]
    if job.get("port"):
        commands.append([binary, *job["arguments"], f"--remote-port={job['port']}"])
    errors = stack.enter_context((folder / "errors.txt").open("ab"))
    return [
        stack.enter_context(running(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors))
        for command in commands
    ]


def _as_marshalled(trace: Trace, journeys: Journeys) -> Trace:
    """Neither one who is cut off at home nor one who waits at a barrier is stuck in a jam."""
    enter_s, exit_s, start = trace.enter_s.copy(), trace.exit_s.copy(), trace.trips.routes.start
    entered_s = trace.entered_s
    for row, vehicle in enumerate(trace.trips.vehicle.tolist()):
        if journey := journeys.get(sumo_id(vehicle)):
            if journey.stays_home:
                enter_s[row] = exit_s[start[row]] = journey.stopped_s
            for wait in journey.waits:
                if not np.isnan(entered_s[passage := start[row] + wait.place]):
                    exit_s[passage] = np.fmax(exit_s[passage], wait.until_s)
    return with_stops(replace(trace, enter_s=enter_s, exit_s=exit_s), journeys)


def _after_saving(trial: Trial, trips: Trips) -> Bools:
    """Background traffic that sets out after the save stays out of it: the next trial adds it."""
    return (trips.vehicle < 0) & (trips.depart_s >= (trial.save_s or np.inf))


def _arguments(case: Case, trial: Trial) -> list[str]:
    options = model_options(trial.engine) | gap_options(case, trial.engine)
    options |= {
        "net-file": "net.xml",
        "additional-files": "types.xml",
        "seed": str(trial.seed),
        "vehroute-output": "vehroutes.xml",
        "vehroute-output.exit-times": "true",
        "vehroute-output.write-unfinished": "true",
        "statistic-output": "statistics.xml",
        "save-state.rng": "true",
        "save-state.precision": "17",
        "xml-validation": "never",
        "no-step-log": "true",
        "no-warnings": "true",
    }
    # A state is loaded at start-up: rewinding a running simulation gridlocks or crashes it.
    if trial.start:
        options |= {"load-state": "start.xml", "begin": str(trial.start.time_s)}
    return [f"--{name}={value}" for name, value in options.items()]


def _wait(processes: list[subprocess.Popen[bytes]], folder: Path, budget: TimeBudget) -> None:
    """Wait for a driver, and for the SUMO that it talks to if there is one."""
    while True:
        codes = [process.poll() for process in processes]
        if failed := next(filter(None, codes), None):
            raise failure(
                "A trial in SUMO", failed, (folder / "errors.txt").read_text("utf-8", "replace")
            )
        if None not in codes:
            return
        stop_if_cancelled()
        if budget.is_spent:
            raise OutOfTime
        with suppress(subprocess.TimeoutExpired):
            processes[codes.index(None)].wait(0.2)
