"""Timing a command, and judging a plan in plain SUMO with none of evacplan's own metrics."""

import csv
import json
import math
import subprocess
import sys
import tempfile
import time
import xml.etree.ElementTree as ET
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import numpy as np
import pandas as pd
import psutil

from evacplan import EvacuationError, load_scenario
from evacplan.evaluation.intervals import Interval
from evacplan.support.binaries import environment, run_program
from figures import Rows, record
from fingerprint import ROOT

OUT = ROOT / "runs" / "benchmarks"
UNSEEN_SEEDS = (101, 102, 103, 104, 105)
EVACPLAN = (sys.executable, "-m", "evacplan")


def timed(command: list[str], log: Path) -> dict[str, float]:
    """Wall time, and the peak memory of the command together with all its children."""
    log.parent.mkdir(parents=True, exist_ok=True)
    started_s, peak, own_peak, own_cpu_s = time.perf_counter(), 0, 0, 0.0
    with (
        log.open("w") as output,
        psutil.Popen(
            command, cwd=log.parent, env=environment(), stdout=output, stderr=output
        ) as job,
    ):
        while job.poll() is None:
            with suppress(psutil.Error):
                own, own_cpu_s = job.memory_info().rss, sum(job.cpu_times()[:2])
                children = sum(child.memory_info().rss for child in job.children(recursive=True))
                peak, own_peak = max(peak, own + children), max(own_peak, own)
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                job.wait(0.25)
    # A plan that leaves someone on the road is a result too.
    if job.returncode not in (0, EvacuationError.exit_code):
        sys.exit(f"{command} failed; see {log}")
    wall_s = time.perf_counter() - started_s
    return {
        "wall_s": wall_s,
        "peak_mb": peak / 1e6,
        "own_cpu_s": own_cpu_s,
        "own_mb": own_peak / 1e6,
    }


def plan(
    scenario: str, method: str, folder: Path, *settings: str, seed: int = 1
) -> dict[str, float]:
    """Run a method as a user would, on a network that is already in the cache."""
    path = str(ROOT / "sumo_configs" / f"{scenario}.toml")
    _convert(path, *(setting for setting in settings if setting.startswith("network.")))
    command = [*EVACPLAN, "run", path, *(f"--set={setting}" for setting in settings)]
    command += [f"--method={method}", f"--out={folder}", f"--seed={seed}"]
    cost = timed(command, folder.with_suffix(".log"))
    metrics = metrics_of(folder)
    for each in metrics.get("equilibrium", []):
        cost |= {f"{key}_{each['interval']}": 100 * each[key] for key in ("gap", "noise")}
        cost["trials"] = len(pd.read_csv(folder / "iterations.csv"))
    return cost | {"lower_bound_s": metrics["lower_bound_s"]}


@cache
def _convert(path: str, *settings: str) -> None:
    """Put a scenario's network into the cache."""
    with tempfile.TemporaryDirectory() as scratch:
        options = [*(f"--set={setting}" for setting in settings), f"--out={scratch}/check.html"]
        timed([*EVACPLAN, "check", path, *options], OUT / f"check-{Path(path).stem}.log")


def metrics_of(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "metrics.json").read_text(encoding="utf-8"))


def interval(name: str, values: Iterable[float]) -> dict[str, float]:
    """A mean under `name`, and the half-width of its 95% interval under `name ±`."""
    found = Interval.of(np.array(list(values), float))
    return {name: found.mean, f"{name} ±": found.high - found.mean}


def replay(
    folder: Path, seed: int, routes: Path | None = None, more: Iterable[str] = ()
) -> dict[str, float]:
    """One run of the folder's configuration, with any other routes and `more` options of SUMO."""
    with (folder / "trips.csv").open(encoding="utf-8", newline="") as file:
        ready_s = {row["id"]: float(row["ready_s"]) for row in csv.DictReader(file)}
    with tempfile.TemporaryDirectory() as scratch:
        options = [
            f"--tripinfo-output={scratch}/trips.xml",
            f"--statistic-output={scratch}/all.xml",
            f"--vehroute-output={scratch}/routes.xml",
        ]
        options += [f"--seed={seed}", *more, *([f"--route-files={routes}"] if routes else [])]
        started_s = time.perf_counter()
        run_program("sumo", ["-c", "plan.sumocfg", *options], folder)
        wall_s = time.perf_counter() - started_s
        trips = ET.parse(f"{scratch}/trips.xml").getroot()
        cars = ET.parse(f"{scratch}/routes.xml").iter("vehicle")
        gone_s = {car.attrib["id"]: float(car.attrib["arrival"]) for car in cars}
        teleports = next(ET.parse(f"{scratch}/all.xml").iter("teleports")).attrib["total"]
    # A bus rider has arrived when the ride has ended.
    ends = {trip.attrib["id"]: trip[-1] if trip.tag == "personinfo" else trip for trip in trips}
    arrive_s = {key: float(end.attrib["arrival"]) for key, end in ends.items()}
    # A car that meso teleports beyond its last road has an arrival only among the routes.
    arrive_s = gone_s | {key: time_s for key, time_s in arrive_s.items() if time_s >= 0}
    times_s = sorted(arrive_s.get(key, math.inf) for key in ready_s)
    return {
        "clearance90_s": times_s[math.ceil(0.9 * len(times_s)) - 1],
        "left_behind": times_s.count(math.inf),
        "clearance_s": times_s[-1],
        "mean_s": fmean(arrive_s.get(key, math.inf) - ready for key, ready in ready_s.items()),
        "teleports": int(teleports),
        "replay_s": wall_s,
    }


def judge(
    folder: Path, seeds: tuple[int, ...] = UNSEEN_SEEDS, routes: Path | None = None
) -> dict[str, float]:
    """Means over seeds that planning did not see. The first replay runs alone, and is timed."""
    runs = [replay(folder, seeds[0], routes)]
    with ThreadPoolExecutor(2) as pool:
        runs += pool.map(lambda seed: replay(folder, seed, routes), seeds[1:])
    return over_seeds(runs)


def over_seeds(runs: list[dict[str, float]]) -> dict[str, float]:
    """The means of some replays, the spread of their clearance times, and the first's run time."""
    means = {key: fmean(run[key] for run in runs) for key in runs[0]}
    has_spread = len(runs) > 1 and not means["left_behind"]
    spread_s = stdev(run["clearance_s"] for run in runs) if has_spread else math.nan
    means |= {f"most_{key}": max(run[key] for run in runs) for key in ("clearance_s", "teleports")}
    return means | {"clearance_sd_s": spread_s, "replay_s": runs[0]["replay_s"]}


def with_no_plan(scenario: str) -> dict[str, float]:
    """The means of `unmanaged`. Drivers answer the traffic of their seed, so each is a run."""
    folders = {seed: OUT / scenario / f"unmanaged-{seed}" for seed in UNSEEN_SEEDS}
    costs = [plan(scenario, "unmanaged", folder, seed=seed) for seed, folder in folders.items()]
    runs = [replay(folder, seed) for seed, folder in folders.items()]
    return {key: fmean(cost[key] for cost in costs) for key in costs[0]} | over_seeds(runs)


def measure(scenario: str, method: str, part: str, seeds: tuple[int, ...] = UNSEEN_SEEDS) -> Path:
    """Plan with the default options, judge, and record the row. Returns the run folder."""
    folder = OUT / scenario / method
    publish(
        part,
        probes_of(scenario, method),
        lambda: {f"{scenario} {method}": plan(scenario, method, folder) | judge(folder, seeds)},
    )
    return folder


def probes_of(scenario: str, *methods: str) -> list[str]:
    """The probes that make the fingerprint of those methods on a scenario of sumo_configs/."""
    engine = load_scenario(ROOT / "sumo_configs" / f"{scenario}.toml").simulation.engine
    return ["roads", f"{scenario}.toml", *(f"{method} {engine}" for method in methods)]


def publish(part: str, probes: Iterable[str], measure: Callable[[], Rows]) -> Rows:
    """Measure rows, record them, and print all their figures."""
    rows = record(part, probes, measure)
    for name, row in rows.items():
        figures = (f"{key} {value:.7g}" for key, value in row.items() if value is not None)
        print(f"{name}: {', '.join(figures)}", flush=True)
    return rows


def chosen(*parts: str) -> list[str]:
    """Those that the command line names, or all."""
    if unknown := [name for name in sys.argv[1:] if name not in parts]:
        sys.exit(f"There is no part {unknown[0]}. Choose from: {', '.join(parts)}.")
    OUT.mkdir(parents=True, exist_ok=True)
    return sys.argv[1:] or list(parts)


def run_parts(parts: dict[str, tuple[Iterable[str], Callable[[], Rows]]]) -> None:
    """Publish the chosen parts. Each is given by its probes and the function that measures it."""
    for name in chosen(*parts):
        publish(name, *parts[name])
