"""The methods of Idoudi et al. on luxembourg.toml.

Arguments: unmanaged, nearest, fixed, dynamic, meso, table-3, one-trial.
"""

from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from figures import Rows
from harness import (
    OUT,
    interval,
    judge,
    metrics_of,
    plan,
    probes_of,
    replay,
    run_parts,
    with_no_plan,
)

METHODS = ("fixed", "dynamic")
SEEDS = (1, 2, 3)
TABLE_3 = ("clearance_s", "mean_evacuation_s", "mean_waiting_s", "atd_s", "aetd_s", "teleports")
PLANS = {
    "dynamic": ("dynamic",),
    "first-interval": ("fixed", "method.fixed.allocation=first-interval"),
    "whole-demand": ("fixed",),
}


@cache
def planned(seed: int, method: str, *settings: str) -> tuple[Path, dict[str, float]]:
    """A run's folder and its cost. The parts of one command share their runs."""
    values = [setting.partition("=")[2] for setting in settings]
    folder = OUT / "luxembourg" / "-".join([method, *values, str(seed)])
    return folder, plan("luxembourg", method, folder, *settings, seed=seed)


def by_default(method: str) -> Rows:
    """One plan with the default options. It prints what each interval sends to each shelter."""
    folder, cost = planned(1, method)
    trips = pd.read_csv(folder / "trips.csv")
    wave = pd.cut(trips["ready_s"], [-1, 300, 600, 900], labels=[1, 2, 3])
    print(pd.crosstab(wave, trips["shelter"]))
    return {f"luxembourg {method}": cost | judge(folder)}


def unmanaged() -> Rows:
    """A replay of the plan of `joint` is timed beside it, as the yardstick of its cost."""
    row = with_no_plan("luxembourg")
    row["joint_replay_s"] = replay(planned(1, "joint")[0], 101)["replay_s"]
    return {"luxembourg unmanaged": row}


def in_meso() -> Rows:
    """The equilibrium gaps and their cost, when meso runs both the trials and the replay."""
    rows = {}
    for method in METHODS:
        folder = OUT / "paper" / f"{method}-meso"
        cost = plan("luxembourg", method, folder, "simulation.engine=meso")
        rows[f"meso {method}"] = cost | judge(folder)
    return rows


def table_3() -> Rows:
    """`dynamic` against both baselines. Each is planned and replayed anew under each seed."""
    figures = {}
    for name, (method, *settings) in PLANS.items():
        runs = [metrics_of(planned(seed, method, *settings)[0]) for seed in SEEDS]
        figures[name] = {key: np.array([run[key] for run in runs], float) for key in TABLE_3}
        gaps = [[each["gap"] for each in run["equilibrium"]] for run in runs]
        figures[name]["worst_gap_percent"] = 100 * np.max(gaps, axis=1)
    rows = {}
    for key, own in figures["dynamic"].items():
        row = {"seeds": len(SEEDS)}
        for name, theirs in figures.items():
            row |= interval(name, theirs[key])
            if name != "dynamic":
                row |= interval(f"against {name}", own - theirs[key])
        rows[f"table-3 {key}"] = row
    return rows


def one_trial() -> Rows:
    """What route choice is worth: the same methods without it."""
    rows = {}
    for method in METHODS:
        folder = OUT / "paper" / f"{method}-one-trial"
        cost = plan("luxembourg", method, folder, f"method.{method}.max_iterations=1")
        rows[f"one-trial {method}"] = cost | judge(folder)
    return rows


def main() -> None:
    probes = partial(probes_of, "luxembourg")
    run_parts(
        {name: (probes(name), partial(by_default, name)) for name in ("nearest", *METHODS)}
        | {
            "unmanaged": (probes("unmanaged"), unmanaged),
            "meso": ([*probes(), *(f"{method} meso" for method in METHODS)], in_meso),
            "table-3": (probes(*METHODS), table_3),
            "one-trial": (probes(*METHODS), one_trial),
        }
    )


if __name__ == "__main__":
    main()
