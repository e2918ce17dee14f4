"""`contraflow` on generated instances and on real maps.

Arguments: 36-nodes, 60-nodes, 120-nodes, tables, solvers, town.
"""

import json
import sys
import time
from collections import defaultdict
from dataclasses import replace
from functools import partial
from statistics import fmean

from evacplan.methods.papers.moreno.instance import TINY
from evacplan.methods.papers.moreno.solvers import solve
from evacplan.support.context import TimeBudget
from figures import Rows
from harness import OUT, judge, plan, probes_of, run_parts, timed
from reference.moreno_baselines import baseline, under_cells
from reference.moreno_instances import PLACEMENTS, RADII, SIZES, TOPOLOGIES, generate

INSTANCES = {36: 8, 60: 4, 120: 4}
LIMIT_S = {36: 69, 60: 437, 120: 2824}
"""By the number of nodes. The time limits are the paper's mean times."""
SOLVERS_LIMIT_S = 60
TOWN = "luxembourg-contraflow"


def sample(nodes: int, count: int):
    """The topologies in turn, with the shapes, placements and radii cycling through them."""
    shapes = [size for size in SIZES if size[0] * size[1] == nodes]
    for k in range(count):
        drawn = TOPOLOGIES[k % 4], shapes[k % 3], PLACEMENTS[(k + k // 4) % 2], RADII[k // 2 % 2]
        yield " ".join(map(str, drawn)), generate(*drawn, seed=k)


def timed_solves(
    nodes: int, count: int, solver: str, gap: float, limit_s: float
) -> dict[str, float]:
    """A solver's times and gaps over a sample. One that meets the limit counts with that time."""
    times_s, gaps = [], []
    for name, instance in sample(nodes, count):
        started_s = time.perf_counter()
        search = solve(instance, solver, gap, TimeBudget.after(limit_s))
        times_s.append(time.perf_counter() - started_s)
        gaps.append(search.gap)
        print(f"{name}: {times_s[-1]:.1f} s, gap {search.gap:.3%}", file=sys.stderr)
    return {
        "instances": count,
        "proven": sum(own <= gap + TINY for own in gaps),
        "mean_s": fmean(times_s),
        "longest_s": max(times_s),
        "worst_gap_percent": 100 * max(gaps),
        "limit_s": limit_s,
    }


def one_percent(nodes: int) -> Rows:
    """Benders decomposition to a gap of 1%, on the instances of one size."""
    return {
        f"cells {nodes}": timed_solves(nodes, INSTANCES[nodes], "benders", 0.01, LIMIT_S[nodes])
    }


def solvers() -> Rows:
    """Each solver on the first four instances of the smallest size."""
    runs = (("benders", 0.01), ("direct", 0.01), ("rolling", 0.01), ("benders", 1e-4))
    return {
        f"solvers {solver} {gap:.2%}": timed_solves(36, 4, solver, gap, SOLVERS_LIMIT_S)
        for solver, gap in runs
    }


def tables() -> Rows:
    """The paper's Table 6 and the contraflow row of its Table 8, on the smallest size."""
    percents = defaultdict(list)
    for name, instance in sample(36, INSTANCES[36]):
        search, plain = (
            solve(own, gap=0.005) for own in (instance, replace(instance, max_reversed=0))
        )
        best = search.best
        row = {
            "reversible": 100 * (instance.spare > 0).mean(),
            "total_without": 100 * (plain.best.total / best.total - 1),
            "clearance_without": 100 * (plain.best.clearance / best.clearance - 1),
        }
        for label, congested in (("free", False), ("bpr", True)):
            # An hour's flow on each link, which is all that they allow, may be too little.
            if not (estimate := baseline(instance, congested=congested)):
                continue
            judged = under_cells(instance, estimate.design, search.horizon)
            row[f"{label}_under"] = 100 * (1 - estimate.total / best.total)
            row[f"{label}_worse"] = 100 * (judged.total / best.total - 1)
        for key, percent in row.items():
            percents[key].append(percent)
        print(f"Solved {name}", file=sys.stderr)
    return {
        f"baselines {key}": {"percent": fmean(own), "instances": len(own)}
        for key, own in percents.items()
    }


def town() -> Rows:
    """`contraflow` on two real maps, and whether its lanes also help `joint`."""
    demo = OUT / "contraflow-demo"
    command = [sys.executable, "-m", "evacplan", "demo", "--method=contraflow", f"--out={demo}"]
    timed(command, demo.with_suffix(".log"))
    rows = {}
    for label, scenario in (("demo", str(demo / "scenario")), ("luxembourg", TOWN)):
        folder = OUT / f"contraflow-{label}-runs"
        cost = plan(scenario, "contraflow", folder / "contraflow")
        metrics = json.loads((folder / "contraflow" / "metrics.json").read_text(encoding="utf-8"))
        print(metrics["contraflow"], file=sys.stderr)
        reverses = bool(metrics["contraflow"]["unchanged"])
        rows[f"lanes {label} contraflow"] = (
            cost | judge(folder / "contraflow") | {"reverses": reverses}
        )
        networks = {"joint": []}
        if reverses:
            networks["joint-reversed"] = ["network.sumo=network.net.xml.gz"]
        for name, settings in networks.items():
            cost = plan(str(folder / "contraflow" / "scenario"), "joint", folder / name, *settings)
            rows[f"lanes {label} {name}"] = (
                cost | judge(folder / name) | {"reverses": bool(settings)}
            )
    return rows


if __name__ == "__main__":
    benders = ["cells benders"]
    run_parts(
        {f"{nodes}-nodes": (benders, partial(one_percent, nodes)) for nodes in INSTANCES}
        | {
            "tables": ([*benders, "cells baselines"], tables),
            "solvers": ([*benders, "cells direct", "cells rolling"], solvers),
            "town": ([*benders, *probes_of(TOWN, "joint")], town),
        }
    )
