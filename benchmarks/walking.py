"""On foot: the speed of the learning loop, the paper's four runs, and the two engines compared."""

import json
import re
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import evacplan
from evacplan.decisions.feasibility import prepare
from evacplan.decisions.shelters.allocation import open_at_free_flow
from evacplan.decisions.shelters.sizes import places
from evacplan.decisions.unplanned import without_a_plan
from evacplan.methods.papers.flotterod.learning import Learner, LearningOptions, State
from evacplan.methods.papers.flotterod.samples import Sample
from harness import OUT, plan, publish, verdict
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
    metrics = json.loads((folder / "metrics.json").read_text(encoding="utf-8"))
    shelters = pd.read_csv(folder / "shelters.csv")
    row = {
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


def speed(coast: Path) -> None:
    rows = {}
    for method in METHODS:
        few_s, all_s = (iteration_s(coast, method, share) for share in (SAMPLE, 1))
        rows[method] = {"sample_ms": 1000 * few_s, "all_ms": 1000 * all_s}
        verdict(f"{method}: an iteration of 225,000, in those of 22,500", all_s / few_s, 10)
    publish("walking-speed", rows)


def four_runs(coast: Path) -> None:
    scenario = str(coast.with_suffix(""))
    rows = {"nearest": run(scenario, "nearest", "coast-nearest")}
    for sized in ("false", "true"):
        for method in METHODS:
            name, key = f"{method}{'-sized' * (sized == 'true')}", f"method.{method}"
            settings = f"{key}.sample={SAMPLE}", f"{key}.size_shelters={sized}"
            rows[name] = run(scenario, method, f"coast-{name}", *settings)
            rows[name] |= settling(FOLDER / f"coast-{name}")
            verdict(f"{name}: an iteration of 22,500, ms", rows[name]["iteration_ms"], 500)
            verdict(f"{name}: the sample settles, s", rows[name]["settled_s"], 300)
            verdict(f"{name}: memory with all 225,000, MB", rows[name]["peak_mb"], 3000)
    publish("walking-coast", rows)


def engines() -> None:
    """Planning does not depend on the engine, so each pair of rows judges one plan."""
    rows = {}
    for method in ("nearest", *METHODS):
        for engine, settings in (("sumo", ()), ("queue", ("walking.max_sumo_people=0",))):
            name = f"{method}-{engine}"
            rows[name] = run("monaco-tsunami", method, f"monaco-{name}", *settings)
    publish("walking-engines", rows)


def main() -> None:
    coast = write_coast(FOLDER)
    speed(coast)
    four_runs(coast)
    engines()


if __name__ == "__main__":
    main()
