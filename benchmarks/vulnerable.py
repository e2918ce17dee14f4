"""The solvers of `vulnerable`. Arguments: counties, shared, million, households, forecasts, city.

`--exact PEOPLE SEED SHARED` makes one exact solve, so that its memory can be measured from outside.
"""

import json
import sys
import time
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import numpy as np

from evacplan import load_scenario
from evacplan.methods.papers.dulebenets.model import total_travel_time_s
from evacplan.methods.papers.dulebenets.options import VulnerableOptions
from evacplan.methods.papers.dulebenets.periods import assign_in_periods
from evacplan.support.context import TimeBudget
from figures import Rows
from fingerprint import ROOT
from harness import EVACPLAN, OUT, interval, judge, metrics_of, plan, probes_of, run_parts, timed
from reference.dulebenets_instances import PERIODS, county, shared_county

HEURISTICS = ("muef", "muel", "muegf", "muegl")
SIZES = (20, 400, 5000, 100_000)
SEEDS = {False: range(1, 11), True: range(1, 6)}
"""By whether the roads are shared, which takes the exact solver far longer."""
HOUSEHOLDS = "luxembourg-households"
TOWNS = ("krems", "monaco", "newport")


def solve(
    people: int, seed: int, solver: str, shared: bool = False, **more: int
) -> dict[str, float]:
    """With `shared` roads, the solver finds the fewest periods, as it does by default."""
    instance = (shared_county if shared else county)(people, seed)
    options = VulnerableOptions(solver=solver, periods=None if shared else PERIODS, **more)
    started_s = time.perf_counter()
    staged = assign_in_periods(instance, options, 10 * PERIODS, TimeBudget())
    seconds, assignment = time.perf_counter() - started_s, staged.assignment
    return {
        "seconds": seconds,
        "total_s": total_travel_time_s(instance, assignment),
        "bound_s": staged.bound_s,
        "periods": int(assignment.period.max()) + 1,
    }


def compared(people: int, name: str, *, shared: bool) -> Rows:
    """Each solver's longest time and periods, and how far its plans are from the exact ones."""
    exact = []
    for seed in SEEDS[shared]:
        log = OUT / "vulnerable" / f"{name}-{seed}.json"
        arguments = map(str, (people, seed, int(shared)))
        cost = timed([sys.executable, __file__, "--exact", *arguments], log)
        exact.append(json.loads(log.read_text(encoding="utf-8")) | cost)
    runs = {"exact": exact} | {
        solver: [solve(people, seed, solver, shared) for seed in SEEDS[shared]]
        for solver in HEURISTICS
    }
    runs["muegf-20"] = [
        solve(people, seed, "muegf", shared, group_size=20) for seed in SEEDS[shared]
    ]
    best_s = np.array([run["total_s"] for run in exact])
    gaps = {
        solver: 100 * (np.array([run["total_s"] for run in own]) / best_s - 1)
        for solver, own in runs.items()
    }
    ranked = sorted(HEURISTICS, key=lambda solver: gaps[solver].mean())
    rows = {
        solver: interval("gap_percent", gaps[solver])
        | {
            "instances": len(own),
            "seconds": max(run["seconds"] for run in own),
            "periods": fmean(run["periods"] for run in own),
        }
        for solver, own in runs.items()
    }
    for better, worse in pairwise(ranked):
        rows[worse] |= interval("behind_percent", gaps[worse] - gaps[better])
    rows["exact"] |= {
        "proven_gap_percent": 100 * max(1 - run["bound_s"] / run["total_s"] for run in exact),
        "peak_mb": max(run["peak_mb"] for run in exact),
    }
    return {f"county {name} {solver}": row for solver, row in rows.items()}


def counties() -> Rows:
    """The paper's kind of instance, at each size."""
    sized = (compared(people, str(people), shared=False) for people in SIZES)
    return {name: row for rows in sized for name, row in rows.items()}


def million() -> Rows:
    """The time of each heuristic on one county of a million people."""
    return {
        f"county million {name}": {"seconds": solve(10**6, 1, name)["seconds"]}
        for name in HEURISTICS
    }


def households() -> Rows:
    """What each choice is worth in SUMO, on the Luxembourg example."""
    variants = {
        "exact": ("vulnerable",),
        "muef": ("vulnerable", "method.vulnerable.solver=muef"),
        "independent": ("vulnerable", "method.vulnerable.shared_roads=false"),
        "joint": ("joint",),
    }
    rows = {}
    for name, (method, *settings) in variants.items():
        folder = OUT / "vulnerable" / name
        rows[f"households {name}"] = plan(HOUSEHOLDS, method, folder, *settings) | _judged(folder)
    return rows


def forecasts() -> Rows:
    """The model's clearance time beside SUMO's, on the demo's map and in three more towns."""
    demo, rows = OUT / "vulnerable" / "demo-scenario", {}
    command = [*EVACPLAN, "demo", "--method=vulnerable", f"--out={demo}"]
    timed(command, demo.with_suffix(".log"))
    for name, scenario in ({"demo": str(demo / "scenario")} | {k: k for k in TOWNS}).items():
        folder = OUT / "vulnerable" / name
        rows[f"households {name}"] = plan(scenario, "vulnerable", folder) | _judged(folder)
    return rows


def city() -> Rows:
    """The default options on a real map, for about 100,000 people in 40,000 households."""
    scenario = load_scenario(ROOT / "sumo_configs" / f"{HOUSEHOLDS}.toml")
    settings = [f"origins.{origin.name}.vehicles=10000" for origin in scenario.origins]
    settings += [
        f"shelters.{shelter.name}.capacity_people={shelter.capacity_people * 50 // 3}"
        for shelter in scenario.shelters
    ]
    folder = OUT / "vulnerable" / "city"
    cost = plan(HOUSEHOLDS, "vulnerable", folder, *settings, "simulation.engine=meso")
    return {"households city": cost | _judged(folder)}


def _judged(folder: Path) -> dict[str, float]:
    model = metrics_of(folder)["model"] or {}
    return judge(folder) | {
        "predicted_s": model.get("clearance_s"),
        "periods": model.get("periods"),
        "proven_gap_percent": None if model.get("gap") is None else 100 * model["gap"],
    }


if __name__ == "__main__":
    if sys.argv[1:2] == ["--exact"]:
        people, seed, shared = map(int, sys.argv[2:])
        print(json.dumps(solve(people, seed, "exact", bool(shared))))
    else:
        heuristics = [f"county {name}" for name in HEURISTICS]
        solvers, mapped = ["county exact", *heuristics], probes_of(HOUSEHOLDS, "vulnerable")
        run_parts(
            {
                "counties": (solvers, counties),
                "shared": (solvers, partial(compared, SIZES[-1], "shared", shared=True)),
                "million": (heuristics, million),
                "households": (probes_of(HOUSEHOLDS, "vulnerable", "joint"), households),
                "forecasts": ([*mapped, *(f"{town}.toml" for town in TOWNS)], forecasts),
                "city": (mapped, city),
            }
        )
