"""On foot: the generated coastal town, the time of an iteration, and the two engines.

Arguments: nearest, nash, system-optimum, nash-sized, system-optimum-sized, which each plan for the
coastal town; speed; engines.
"""

import re
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import evacplan
from evacplan.decisions.feasibility import prepare
from evacplan.decisions.shelters.allocation import open_at_free_flow
from evacplan.decisions.shelters.sizes import places
from evacplan.decisions.unplanned import without_a_plan
from evacplan.methods.papers.flotterod.learner import Learner, State
from evacplan.methods.papers.flotterod.options import LearningOptions
from evacplan.methods.papers.flotterod.samples import Sample
from figures import Rows
from harness import OUT, metrics_of, plan, run_parts
from reference.flotterod_town import write_coast

FOLDER = OUT / "walking"
METHODS = ("nash", "system-optimum")
SAMPLE, TIMED = 0.1, 10


def iteration_s(path: Path, method: str, share: float) -> float:
    """The mean of the first iterations, in which the most agents plan again."""
    case = prepare(evacplan.load_scenario(path), 1)
    state, room = (
        State(without_a_plan(case), open_at_free_flow(case), places(case)),
        case.shelters.capacity,
    )
    if share < 1:
        sample = Sample.of(case, share)
        trips, room = sample.start(state.trips, state.is_open)
        case, state = sample.case, replace(state, trips=trips)
    learner = Learner(case, room, LearningOptions(), method == "system-optimum", share)
    rng = np.random.default_rng(1)
    _, loop = learner.iteration(learner.loop_from(state), rng)
    started_s = time.perf_counter()
    for _ in range(TIMED):
        _, loop = learner.iteration(loop, rng)
    return (time.perf_counter() - started_s) / TIMED


def run(scenario: str, method: str, name: str, *settings: str) -> dict[str, float]:
    folder = FOLDER / name
    cost = plan(scenario, method, folder, *settings)
    metrics = metrics_of(folder)
    shelters = pd.read_csv(folder / "shelters.csv")
    row = {
        "people": metrics["people"],
        "mean_s": metrics["whole_walks"]["mean_s"],
        "last_s": metrics["whole_walks"]["last_s"],
        "too_late": metrics["people_not_safe"],
        "squeezed": metrics["teleports"],
        "places": float(shelters["capacity_people"].sum()),
        "wall_s": cost["wall_s"],
        "peak_mb": cost["peak_mb"],
    }
    if method in METHODS:
        table = pd.read_csv(folder / "iterations.csv")
        gap = float(table["gap"][table["kept"]].iloc[0])
        row |= {"iterations": len(table), "gap_percent": 100 * gap}
    return row


def settling(folder: Path) -> dict[str, float]:
    """The sample's part of a run, its first plan included, by the clock in the log."""
    text = folder.with_suffix(".log").read_text(encoding="utf-8")
    begun, ended = (
        re.search(rf"\[(\d+):(\d+)\] {step}", text) for step in ("Planning", "Carrying")
    )
    settled_s = 60 * (int(ended[1]) - int(begun[1])) + int(ended[2]) - int(begun[2])
    count = int((pd.read_csv(folder / "iterations.csv")["sample"] < 1).sum())
    return {"settled_s": settled_s, "iteration_ms": 1000 * settled_s / count}


def speed() -> Rows:
    """The time of an iteration on the coastal town, with the sample and with everyone."""
    path = write_coast(FOLDER)
    return {
        f"iteration {method}": {
            "sample_s": iteration_s(path, method, SAMPLE),
            "all_s": iteration_s(path, method, 1),
        }
        for method in METHODS
    }


def coast(name: str) -> Rows:
    """One plan for the coastal town. The name is a method's, with "-sized" to size the shelters."""
    scenario, method = str(write_coast(FOLDER).with_suffix("")), name.removesuffix("-sized")
    if method not in METHODS:
        return {f"coast {name}": run(scenario, method, f"coast-{name}")}
    key, sized = f"method.{method}", "true" if name != method else "false"
    settings = f"{key}.sample={SAMPLE}", f"{key}.size_shelters={sized}"
    row = run(scenario, method, f"coast-{name}", *settings)
    return {f"coast {name}": row | settling(FOLDER / f"coast-{name}")}


def engines() -> Rows:
    """SUMO and the queue model as judges of the same plans: planning does not depend on them."""
    rows = {}
    for method in ("nearest", *METHODS):
        for engine, settings in (("sumo", ()), ("queue", ("walking.max_sumo_people=0",))):
            folder = f"monaco-{method}-{engine}"
            rows[f"engines {method} {engine}"] = run("monaco-tsunami", method, folder, *settings)
    return rows


def main() -> None:
    walks = {"nearest": "walk nearest queue"}
    walks |= {method: f"walk {method} queue sampled" for method in METHODS}
    walks |= {f"{method}-sized": f"{walks[method]} sized" for method in METHODS}
    judged = [f"walk {method} {by}" for method in ("nearest", *METHODS) for by in ("sumo", "queue")]
    run_parts(
        {name: (["coast", probe], partial(coast, name)) for name, probe in walks.items()}
        | {
            "speed": (["coast", *(walks[method] for method in METHODS)], speed),
            "engines": (["monaco-tsunami.toml", *judged], engines),
        }
    )


if __name__ == "__main__":
    main()
