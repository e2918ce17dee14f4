"""`multimodal` on generated grids and real maps.

Arguments: exact, bomb, aggregation, replays, tenfold.
"""

import sys
import time
from functools import partial

import numpy as np

from evacplan import load_result, load_scenario
from evacplan.methods.papers.goerigk.genetic import evolve, hypervolume, reference_point
from evacplan.methods.papers.goerigk.options import MultimodalOptions
from evacplan.methods.papers.goerigk.planner import build_problem
from evacplan.support.context import TimeBudget
from figures import Rows
from harness import EVACPLAN, OUT, ROOT, interval, judge, plan, probes_of, run_parts, timed
from reference.goerigk_exact import whole_front
from reference.goerigk_instances import generate

BOMB, FOLDER = "luxembourg-bomb", OUT / "multimodal"
LARGER, SHARES, SEEDS = "newport-bomb", (30, 45, 64), (1, 2, 3)
"""The paper merges its maps to 30 to 64% of their junctions."""
EQUAL_BUDGET = {"generations": 80, "stall": 80}
OBJECTIVES = ["clearance_s", "risk", "shelters"]


def exact() -> Rows:
    """The search against the exact fronts of forty grids.

    The reference point lies just beyond the exact front, so every miss counts.
    """
    rows, options = {}, MultimodalOptions()
    for seed in range(1, 41):
        instance = generate(seed, rows=2, columns=4, cars=8, riders=6, buses=2)
        started_s = time.perf_counter()
        best = whole_front(instance)
        between_s = time.perf_counter()
        problem, rng = build_problem(instance, options, 1), np.random.default_rng(1)
        found = np.array([s.objectives for s in evolve(problem, options, rng, TimeBudget()).front])
        reference = reference_point(best)
        rows[f"grid {seed}"] = {
            "exact_plans": len(best),
            "found": int(sum((found == point).all(axis=1).any() for point in best)),
            "percent": 100 * hypervolume(found, reference) / hypervolume(best, reference),
            "exact_s": between_s - started_s,
            "genetic_s": time.perf_counter() - between_s,
        }
        print(f"Solved grid {seed}", file=sys.stderr)
    return rows


def _run(
    name: str, *settings: str, scenario: str = BOMB, seed: int = 1, **options: int
) -> dict[str, float]:
    own = [f"method.multimodal.{key}={value}" for key, value in options.items()]
    cost = plan(scenario, "multimodal", FOLDER / name, *settings, *own, seed=seed)
    front = load_result(FOLDER / name).metrics["front"]
    return cost | {key: front[key] for key in ("generations", "junctions", "supernodes", "plans")}


def _compile(scenario: str = BOMB) -> None:
    """A short run that is not timed, as a real map needs inner loops that the grids do not."""
    _run("untimed", scenario=scenario, generations=1)


def _front(name: str):
    return load_result(FOLDER / name).details["front"]


def _volumes(names: list[str]) -> list[float]:
    """The hypervolumes of these runs' fronts, from one point beyond them all."""
    fronts = [_front(name)[OBJECTIVES].to_numpy() for name in names]
    return [hypervolume(front, reference_point(np.vstack(fronts))) for front in fronts]


def bomb() -> Rows:
    """The default run, and one of ten times its generations."""
    _compile()
    rows = {"default": _run("default")}
    generations = 10 * int(rows["default"]["generations"])
    rows["long"] = _run("long", generations=generations, stall=generations + 1)
    volumes = _volumes(list(rows))
    for (name, row), volume in zip(rows.items(), volumes, strict=True):
        least = _front(name)[OBJECTIVES].min()
        row |= {"fastest_s": least["clearance_s"], "least_risk": least["risk"]}
        row["percent"] = 100 * volume / volumes[-1]
    return {f"bomb {name}": row for name, row in rows.items()}


def aggregation() -> Rows:
    """Each level of aggregation beside the whole network, with the same seeds and generations."""
    _compile(LARGER)
    search = partial(_run, scenario=LARGER, **EQUAL_BUDGET)
    runs: dict[int, list[dict[str, float]]] = {share: [] for share in (100, *SHARES)}
    for seed in SEEDS:
        names = {share: f"newport-{share}-{seed}" for share in runs}
        whole = search(names[100], seed=seed)
        own = {100: whole | {"supernodes": whole["junctions"]}}
        for share in SHARES:
            supernodes = round(share / 100 * whole["junctions"])
            own[share] = search(names[share], seed=seed, supernodes=supernodes)
        volumes = dict(zip(names, _volumes(list(names.values())), strict=True))
        for share, row in own.items():
            least = _front(names[share])[OBJECTIVES].min()
            row |= {"fastest_s": least["clearance_s"], "least_risk": least["risk"]}
            runs[share].append(row | {"percent": 100 * volumes[share] / volumes[100]})
    keys = ("supernodes", "own_cpu_s", "percent", "fastest_s", "least_risk")
    return {
        f"aggregation {share}": {"seeds": len(SEEDS)}
        | {name: x for key in keys for name, x in interval(key, (r[key] for r in own)).items()}
        for share, own in runs.items()
    }


def replays() -> Rows:
    """Each rule's plan from the default run: the forecast beside SUMO."""
    _run("default")
    rows = {}
    for rule in ("balanced", "fastest", "safest", "fewest-shelters"):
        folder = FOLDER / rule
        command = [*EVACPLAN, "pick", str(FOLDER / "default"), rule]
        cost = timed([*command, f"--out={folder}"], folder.with_suffix(".log"))
        result = load_result(folder)
        forecast = result.metrics["front"]
        rows[f"picked {rule}"] = judge(folder) | {
            "wall_s": cost["wall_s"],
            "shelters": result.trips["shelter"].nunique(),
            "predicted_s": forecast["clearance_s"],
            "predicted_risk": forecast["risk"],
            "risk_seed_1": result.metrics["risk"]["total"],
        }
    return rows


def ten_times() -> list[str]:
    """The settings for ten times the people, the buses and the room, on the same roads."""
    scenario = load_scenario(ROOT / "sumo_configs" / f"{BOMB}.toml")
    keys = {
        "origins": ["vehicles"],
        "collection_points": ["people", "wheelchairs"],
        "buses": ["count"],
        "shelters": ["capacity_people", "capacity_vehicles"],
    }
    return [
        f"{kind}.{entry.name}.{key}={10 * getattr(entry, key)}"
        for kind, own in keys.items()
        for entry in getattr(scenario, kind)
        for key in own
    ]


def tenfold() -> Rows:
    _compile()
    rows = {"default": _run("default"), "tenfold": _run("tenfold", *ten_times())}
    for name, row in rows.items():
        metrics = load_result(FOLDER / name).metrics
        row |= judge(FOLDER / name) | {"mean_hold_s": metrics["mean_hold_s"]}
        row["predicted_s"] = metrics["front"]["clearance_s"]
    return {f"tenfold {name}": row for name, row in rows.items()}


if __name__ == "__main__":
    on_the_map = [*probes_of(BOMB), "grid"]
    run_parts(
        {
            "exact": (["grid"], exact),
            "bomb": (on_the_map, bomb),
            "aggregation": ([*probes_of(LARGER), "grid"], aggregation),
            "replays": (on_the_map, replays),
            "tenfold": (on_the_map, tenfold),
        }
    )
