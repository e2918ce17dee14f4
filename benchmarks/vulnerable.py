"""The solvers of `vulnerable` on generated counties. With a size and a seed, one exact solve."""

import json
import sys
import time
from statistics import fmean

from evacplan.methods.papers.dulebenets.model import total_travel_time_s
from evacplan.methods.papers.dulebenets.options import VulnerableOptions
from evacplan.methods.papers.dulebenets.periods import stage
from evacplan.support.context import TimeBudget
from harness import OUT, judge, plan, publish, timed, verdict
from reference.dulebenets_instances import PERIODS, county

HEURISTICS = ("muef", "muel", "muegf", "muegl")
SIZES = (20, 400, 5000, 100_000)
SEEDS = (1, 2, 3)


def solve(people: int, seed: int, solver: str, **more: int) -> dict[str, float]:
    instance, options = (
        county(people, seed),
        VulnerableOptions(solver=solver, periods=PERIODS, **more),
    )
    started_s = time.perf_counter()
    staged = stage(instance, options, PERIODS, TimeBudget())
    seconds = time.perf_counter() - started_s
    total_s = total_travel_time_s(instance, staged.assignment)
    return {"seconds": seconds, "total_s": total_s, "bound_s": staged.bound_s}


def main() -> None:
    solve(20, 0, "muef")  # loads the compiled code
    rows = {}
    for people in SIZES:
        exact = []
        for seed in SEEDS:
            log = OUT / "vulnerable" / f"{people}-{seed}.json"
            cost = timed([sys.executable, __file__, str(people), str(seed)], log)
            exact.append(json.loads(log.read_text(encoding="utf-8")) | cost)
        rows[f"exact, {people:,}"] = {
            "seconds": max(run["seconds"] for run in exact),
            "gap_ppm": 1e6 * max(1 - run["bound_s"] / run["total_s"] for run in exact),
            "peak_mb": max(run["peak_mb"] for run in exact),
        }
        smaller = {f"muegf in {size}s": ("muegf", {"group_size": size}) for size in (100, 20)}
        for name, (solver, more) in ({name: (name, {}) for name in HEURISTICS} | smaller).items():
            runs = [solve(people, seed, solver, **more) for seed in SEEDS]
            gaps = [
                100 * (a["total_s"] / b["total_s"] - 1) for a, b in zip(runs, exact, strict=True)
            ]
            rows[f"{name}, {people:,}"] = {
                "ms": 1000 * max(run["seconds"] for run in runs),
                "gap_percent": fmean(gaps),
            }
            print(people, name, "gap by seed, %:", [round(gap, 3) for gap in gaps], flush=True)
    for name in HEURISTICS:
        rows[f"{name}, 1,000,000"] = {"ms": 1000 * solve(10**6, 1, name)["seconds"]}
    publish("vulnerable", rows)
    for name in HEURISTICS:
        verdict(f"{name} on 100,000, in ms", rows[f"{name}, 100,000"]["ms"], 2000)
        verdict(f"{name} on a million, in ms", rows[f"{name}, 1,000,000"]["ms"], 20_000)
    for key, limit in (("seconds", 60), ("gap_ppm", 1000), ("peak_mb", 2000)):
        verdict(f"exact on 100,000, {key}", rows["exact, 100,000"][key], limit)
    on_a_map()


def on_a_map() -> None:
    """What each choice is worth in SUMO, on the Luxembourg example."""
    variants = {
        "exact": ("vulnerable",),
        "muef": ("vulnerable", "method.vulnerable.solver=muef"),
        "independent routes": ("vulnerable", "method.vulnerable.shared_roads=false"),
        "joint": ("joint",),
    }
    rows = {}
    for name, (method, *settings) in variants.items():
        folder = OUT / "vulnerable" / name.replace(" ", "-")
        rows[name] = plan("luxembourg-households", method, folder, *settings) | judge(folder)
        model = json.loads((folder / "metrics.json").read_text(encoding="utf-8"))["model"] or {}
        rows[name] |= {"predicted_s": model.get("clearance_s"), "periods": model.get("periods")}
    publish("households", rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(solve(int(sys.argv[1]), int(sys.argv[2]), "exact")))
    else:
        main()
