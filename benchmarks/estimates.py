"""The engine `queue` beside SUMO. Arguments name a town and a method, as newport-joint does."""

from functools import partial
from statistics import fmean

from figures import Row, Rows, load
from harness import (
    EVACPLAN,
    OUT,
    UNSEEN_SEEDS,
    judge,
    metrics_of,
    plan,
    probes_of,
    run_parts,
    timed,
)
from zonal import TOWNS as FORCES

TOWNS = ("luxembourg", "krems", "monaco", "newport", "roxborough")
METHODS = ("unmanaged", "joint", "zonal")
QUEUE = "simulation.engine=queue"


def estimated(town: str, method: str, *settings: str, seed: int = 1) -> dict[str, float]:
    folder = OUT / "estimates" / f"{town}-{method}"
    cost = plan(town, method, folder, QUEUE, *settings, seed=seed)
    said = metrics_of(folder)
    return cost | {"said_s": said["clearance_s"], "said_mean_s": said["mean_evacuation_s"]}


def unmanaged(town: str) -> Row:
    """Under the seeds of the town's recorded runs in SUMO, which have the same people."""
    runs = [estimated(town, "unmanaged", seed=seed) for seed in UNSEEN_SEEDS]
    means = {key: fmean(run[key] for run in runs) for key in runs[0]}
    return load()[f"{town} unmanaged"]["figures"] | means


def joint(town: str) -> Row:
    return estimated(town, "joint") | judge(OUT / "estimates" / f"{town}-joint")


def zonal(town: str) -> Row:
    """Those who ignore the orders get their routes from the run that confirms the plan."""
    said = estimated(town, "zonal", *FORCES[town], "drivers.ignoring_share=0.25")
    folder = OUT / "estimates" / f"{town}-zonal-confirmed"
    timed([*EVACPLAN, "confirm", f"{town}-zonal"], folder.with_suffix(".log"))
    return said | judge(folder)


def row(town: str, method: str) -> Rows:
    measure = {"unmanaged": unmanaged, "joint": joint, "zonal": zonal}[method]
    return {f"estimate {method} {town}": measure(town)}


if __name__ == "__main__":
    run_parts(
        {
            f"{town}-{method}": (
                [*probes_of(town, "unmanaged"), f"{method} queue"],
                partial(row, town, method),
            )
            for method in METHODS
            for town in TOWNS
        }
    )
