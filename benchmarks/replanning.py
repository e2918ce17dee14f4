"""`replan`, after a plan's busiest street is lost. Arguments: luxembourg, paradise."""

import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import evacplan
from evacplan.evaluation.disruptions import busiest_roads
from evacplan.workflows.stress import stored_plan
from figures import Rows
from harness import EVACPLAN, OUT, metrics_of, plan, probes_of, run_parts

LOST_AFTER = 1 / 3
"""Of the time in which nine in ten would have arrived."""


def busiest_way(folder: Path) -> int:
    case, stored = stored_plan(evacplan.load_result(folder), folder)
    graph = case.graph
    return int(graph.way_id[graph.way_edge == busiest_roads(case, stored)[0]][0])


def until_orders_s(command: list[str], log: Path) -> float:
    """Run `replan` to its end, and return how long it took to print the new orders."""
    started_s, orders_s = time.perf_counter(), None
    with (
        log.open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as job,
    ):
        for line in job.stdout:
            if line.startswith(("New orders", "No order")):
                orders_s = time.perf_counter() - started_s
    if orders_s is None or job.returncode not in (0, evacplan.EvacuationError.exit_code):
        sys.exit(f"{command} failed; see {log}")
    return orders_s


def road_lost(town: str) -> Rows:
    first, new = (OUT / "replanning" / name for name in (town, f"{town}-replanned"))
    cost = plan(town, "joint", first)
    at_s = round(LOST_AFTER * metrics_of(first)["clearance90_s"])
    options = [f"--at={at_s}", f"--set=closures=[{{way={busiest_way(first)}}}]"]
    orders_s = until_orders_s([*EVACPLAN, "replan", str(first), *options], new.with_suffix(".log"))
    metrics = metrics_of(new)
    row = {"first_s": cost["wall_s"], "orders_s": orders_s, "at_s": at_s}
    row |= {"vehicles": metrics["vehicles"], "changed": metrics["replan"]["changed"]}
    for key in ("clearance_s", "clearance90_s", "teleports", "people_not_safe"):
        row |= {key: metrics[key], f"old_{key}": metrics["replan"]["old_orders"][key]}
    return {f"replan {town}": row}


if __name__ == "__main__":
    towns = ("luxembourg", "paradise")
    run_parts({town: (probes_of(town, "joint"), partial(road_lost, town)) for town in towns})
