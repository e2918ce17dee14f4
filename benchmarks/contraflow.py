"""`contraflow` on generated instances and on real maps.

Arguments: 36-nodes, 60-nodes, 120-nodes, tables-36, tables-60, tables-120, solvers, town.
"""

import sys
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from statistics import fmean

from evacplan.methods.papers.moreno.instance import TINY, Instance
from evacplan.methods.papers.moreno.solvers import solve
from evacplan.support.context import TimeBudget
from figures import Rows
from harness import EVACPLAN, OUT, judge, metrics_of, plan, probes_of, run_parts, timed
from reference.moreno_baselines import baseline, under_cells
from reference.moreno_instances import (
    PLACEMENTS,
    RADII,
    SIZES,
    TOPOLOGIES,
    generate,
    with_failing_roads,
)

INSTANCES = {36: 8, 60: 4, 120: 4}
LIMIT_S = {36: 69, 60: 437, 120: 2824}
"""By the number of nodes. The time limits are the paper's mean times."""
SOLVERS_LIMIT_S, SOLVERS_STEP_S, SOLVERS_GAP = 60, 60, 1e-4
TABLES_LIMIT_S = {36: 120, 60: 120, 120: 200}
TABLES_STEP_S = {36: 36, 60: 36, 120: 72}
TABLES_GAP, TABLES_INSTANCES = 0.005, 4
TOWN = "luxembourg-contraflow"


def sample(nodes: int, count: int, step_s: int = 18):
    """The topologies in turn, with the shapes, placements and radii cycling through them."""
    shapes = [size for size in SIZES if size[0] * size[1] == nodes]
    for k in range(count):
        drawn = TOPOLOGIES[k % 4], shapes[k % 3], PLACEMENTS[(k + k // 4) % 2], RADII[k // 2 % 2]
        yield " ".join(map(str, drawn)), generate(*drawn, seed=k, step_s=step_s)


def timed_solves(
    instances: Iterable[tuple[str, Instance]],
    solver: str,
    gap: float,
    limit_s: float,
    rounds: int = 1000,
) -> dict[str, float]:
    """A solver's times and gaps over a sample. One that meets the limit counts with that time."""
    times_s, searches = [], []
    for name, instance in instances:
        started_s = time.perf_counter()
        searches.append(solve(instance, solver, gap, TimeBudget.after(limit_s), rounds))
        times_s.append(time.perf_counter() - started_s)
        print(f"{name}: {times_s[-1]:.1f} s, gap {searches[-1].gap:.3%}", file=sys.stderr)
    steps = [[row["step"] for row in search.rows] for search in searches]
    return {
        "instances": len(searches),
        "proven": sum(search.gap <= gap + TINY for search in searches),
        "mean_s": fmean(times_s),
        "longest_s": max(times_s),
        "worst_gap_percent": 100 * max(search.gap for search in searches),
        "limit_s": limit_s,
        "with_master": sum("master" in own for own in steps),
        "with_cut": sum(any(step.endswith("cut") for step in own) for own in steps),
    }


def one_percent(nodes: int) -> Rows:
    """Benders decomposition to a gap of 1%, on the instances of one size."""
    instances = sample(nodes, INSTANCES[nodes])
    return {f"cells {nodes}": timed_solves(instances, "benders", 0.01, LIMIT_S[nodes])}


def solvers() -> Rows:
    """Each solver from the same start, and Benders cut short, on roads that hold and that fail."""
    steady = list(sample(36, INSTANCES[36], SOLVERS_STEP_S))
    failing = [(name, with_failing_roads(own, k)) for k, (name, own) in enumerate(steady)]
    runs = {"start": ("benders", 0), "one-round": ("benders", 1)}
    runs |= {solver: (solver, 1000) for solver in ("benders", "direct", "rolling")}
    return {
        f"solvers {kind} {name}": timed_solves(
            instances, solver, SOLVERS_GAP, SOLVERS_LIMIT_S, rounds
        )
        for kind, instances in (("steady", steady), ("failing", failing))
        for name, (solver, rounds) in runs.items()
    }


def tables(nodes: int) -> Rows:
    """The paper's Table 6 and the contraflow row of its Table 8, on instances of one size."""
    percents = defaultdict(list)
    for name, instance in sample(nodes, TABLES_INSTANCES, TABLES_STEP_S[nodes]):
        search, plain = (
            solve(own, gap=TABLES_GAP, budget=TimeBudget.after(TABLES_LIMIT_S[nodes]))
            for own in (instance, replace(instance, max_reversed=0))
        )
        if not ((best := search.best) and plain.best):
            sys.exit(f"No design for {name} was found in time. Is the machine busy?")
        row = {
            "reversible": 100 * (instance.spare > 0).mean(),
            "gap": 100 * max(search.gap, plain.gap),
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
        print(f"Solved {name}: {row}", file=sys.stderr)
    return {
        f"baselines {nodes} {key}": {
            "percent": fmean(own),
            "most_percent": max(own),
            "instances": len(own),
        }
        for key, own in percents.items()
    }


def town() -> Rows:
    """`contraflow` on two real maps, and whether its lanes also help `joint`."""
    demo = OUT / "contraflow-demo"
    command = [*EVACPLAN, "demo", "--method=contraflow", f"--out={demo}"]
    timed(command, demo.with_suffix(".log"))
    rows = {}
    for label, scenario in (("demo", str(demo / "scenario")), ("luxembourg", TOWN)):
        folder = OUT / f"contraflow-{label}-runs"
        cost = plan(scenario, "contraflow", folder / "contraflow")
        metrics = metrics_of(folder / "contraflow")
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
            f"tables-{nodes}": ([*benders, "cells baselines"], partial(tables, nodes))
            for nodes in INSTANCES
        }
        | {
            "solvers": ([*benders, "cells direct", "cells rolling"], solvers),
            "town": ([*benders, *probes_of(TOWN, "joint")], town),
        }
    )
