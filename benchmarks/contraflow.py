"""`contraflow`: its solvers on generated instances, the paper's tables, and a real town."""

import json
import sys
import time
from dataclasses import replace
from statistics import fmean

from evacplan.methods.papers.moreno.solvers import solve, under_cells
from evacplan.support.context import TimeBudget
from harness import OUT, judge, plan, publish, run_parts, timed, verdict
from reference.moreno_baselines import baseline
from reference.moreno_instances import PLACEMENTS, RADII, SIZES, TOPOLOGIES, generate

PAPER_S = {36: 69, 60: 437, 120: 2824}
DIRECT_LIMIT_S = 60
TOWN = "luxembourg-contraflow"


def sample(nodes: int, count: int):
    """The topologies in turn, with the shapes, placements and radii cycling through them."""
    shapes = [size for size in SIZES if size[0] * size[1] == nodes]
    for k in range(count):
        drawn = TOPOLOGIES[k % 4], shapes[k % 3], PLACEMENTS[(k + k // 4) % 2], RADII[k // 2 % 2]
        yield " ".join(map(str, drawn)), generate(*drawn, seed=k)


def timed_solve(instance, solver: str, gap: float, limit_s: float):
    started_s = time.perf_counter()
    search = solve(instance, solver, gap, TimeBudget.after(limit_s))
    return time.perf_counter() - started_s, search


def one_percent() -> None:
    rows = {}
    for nodes, count in ((36, 8), (60, 4), (120, 4)):
        own = []
        for name, instance in sample(nodes, count):
            time_s, search = timed_solve(instance, "benders", 0.01, PAPER_S[nodes])
            own.append({"time_s": time_s, "gap_permille": 1000 * search.gap})
            rows[name] = own[-1]
            print(name, own[-1], file=sys.stderr)
        verdict(f"{nodes} nodes: mean time, s", fmean(r["time_s"] for r in own), PAPER_S[nodes])
        verdict(f"{nodes} nodes: worst gap, per mille", max(r["gap_permille"] for r in own), 10)
    publish("contraflow-sizes", rows)


def solvers() -> None:
    rows = {}
    for name, instance in sample(36, 4):
        rows[name] = {}
        for solver, gap in (
            ("benders", 0.01),
            ("direct", 0.01),
            ("rolling", 0.01),
            ("benders", 1e-4),
        ):
            time_s, search = timed_solve(instance, solver, gap, DIRECT_LIMIT_S)
            figures = {"s": time_s, "gap_per_10000": 1e4 * search.gap}
            rows[name] |= {f"{solver}_{gap}_{key}": value for key, value in figures.items()}
    publish("contraflow-solvers", rows)
    benders_s, direct_s = (
        fmean(r[f"{s}_0.01_s"] for r in rows.values()) for s in ("benders", "direct")
    )
    verdict("Benders' time over that of the direct program", benders_s / direct_s, 0.2)


def tables() -> None:
    """Table 6, and the contraflow row of Table 8, in percent."""
    rows = {}
    for name, instance in sample(36, 8):
        search, plain = (
            solve(own, gap=0.005) for own in (instance, replace(instance, max_reversed=0))
        )
        best = search.best
        row = {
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
        rows[name] = row
        print(name, file=sys.stderr)
    keys = dict.fromkeys(key for own in rows.values() for key in own)
    rows["mean"] = {key: fmean(own[key] for own in rows.values() if key in own) for key in keys}
    publish("contraflow-tables", rows)


def town() -> None:
    """And whether the lanes also help `joint`, which plans better."""
    demo = OUT / "contraflow-demo"
    command = [sys.executable, "-m", "evacplan", "demo", "--method=contraflow", f"--out={demo}"]
    timed(command, demo.with_suffix(".log"))
    rows = {}
    for label, scenario in (("demo", str(demo / "scenario")), ("luxembourg", TOWN)):
        folder = OUT / f"contraflow-{label}-runs"
        cost = plan(scenario, "contraflow", folder / "contraflow")
        metrics = json.loads((folder / "contraflow" / "metrics.json").read_text(encoding="utf-8"))
        print(metrics["contraflow"])
        verdict(f"{label}: wall time, s", cost["wall_s"], 600)
        verdict(f"{label}: memory, MB", cost["peak_mb"], 4000)
        rows[f"{label} contraflow"] = cost | judge(folder / "contraflow")
        networks = {"joint": []}
        if metrics["contraflow"]["unchanged"]:
            networks["joint-reversed"] = ["network.sumo=network.net.xml.gz"]
        for name, settings in networks.items():
            cost = plan(str(folder / "contraflow" / "scenario"), "joint", folder / name, *settings)
            rows[f"{label} {name}"] = cost | judge(folder / name)
    publish("contraflow-town", rows)


if __name__ == "__main__":
    run_parts(one_percent, solvers, tables, town)
