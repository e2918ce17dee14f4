"""The solvers of `vulnerable`. Arguments: counties, million, households.

`--exact PEOPLE SEED` makes one exact solve, so that its memory can be measured from outside.
"""

import json
import sys
import time
from statistics import fmean

from evacplan.methods.papers.dulebenets.model import total_travel_time_s
from evacplan.methods.papers.dulebenets.options import VulnerableOptions
from evacplan.methods.papers.dulebenets.periods import assign_in_periods
from evacplan.support.context import TimeBudget
from figures import Rows
from harness import OUT, judge, plan, probes_of, run_parts, timed
from reference.dulebenets_instances import PERIODS, county

HEURISTICS = ("muef", "muel", "muegf", "muegl")
SIZES = (20, 400, 5000, 100_000)
SEEDS = (1, 2, 3)
HOUSEHOLDS = "luxembourg-households"


def solve(people: int, seed: int, solver: str, **more: int) -> dict[str, float]:
    instance, options = (
        county(people, seed),
        VulnerableOptions(solver=solver, periods=PERIODS, **more),
    )
    started_s = time.perf_counter()
    staged = assign_in_periods(instance, options, PERIODS, TimeBudget())
    seconds = time.perf_counter() - started_s
    total_s = total_travel_time_s(instance, staged.assignment)
    return {"seconds": seconds, "total_s": total_s, "bound_s": staged.bound_s}


def counties() -> Rows:
    """Each solver at each size: its longest time, and how far its plans are from the best."""
    rows = {}
    for people in SIZES:
        exact = []
        for seed in SEEDS:
            log = OUT / "vulnerable" / f"{people}-{seed}.json"
            cost = timed([sys.executable, __file__, "--exact", str(people), str(seed)], log)
            exact.append(json.loads(log.read_text(encoding="utf-8")) | cost)
        rows[f"county {people} exact"] = {
            "seconds": max(run["seconds"] for run in exact),
            "proven_gap_percent": 100 * max(1 - run["bound_s"] / run["total_s"] for run in exact),
            "peak_mb": max(run["peak_mb"] for run in exact),
        }
        smaller = {f"muegf-{size}": ("muegf", {"group_size": size}) for size in (100, 20)}
        for name, (solver, more) in ({name: (name, {}) for name in HEURISTICS} | smaller).items():
            runs = [solve(people, seed, solver, **more) for seed in SEEDS]
            gaps = [
                100 * (a["total_s"] / b["total_s"] - 1) for a, b in zip(runs, exact, strict=True)
            ]
            rows[f"county {people} {name}"] = {
                "seconds": max(run["seconds"] for run in runs),
                "gap_percent": fmean(gaps),
                "worst_gap_percent": max(gaps),
            }
    return rows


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
        row = plan(HOUSEHOLDS, method, folder, *settings) | judge(folder)
        model = json.loads((folder / "metrics.json").read_text(encoding="utf-8"))["model"] or {}
        forecast = {"predicted_s": model.get("clearance_s"), "periods": model.get("periods")}
        rows[f"households {name}"] = row | forecast
    return rows


if __name__ == "__main__":
    if sys.argv[1:2] == ["--exact"]:
        print(json.dumps(solve(int(sys.argv[2]), int(sys.argv[3]), "exact")))
    else:
        heuristics = [f"county {name}" for name in HEURISTICS]
        run_parts(
            {
                "counties": (["county exact", *heuristics], counties),
                "million": (heuristics, million),
                "households": (probes_of(HOUSEHOLDS, "vulnerable", "joint"), households),
            }
        )
