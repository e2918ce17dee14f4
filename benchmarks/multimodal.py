"""`multimodal` on generated grids and in Luxembourg. Arguments: exact, bomb, replays, tenfold."""

import sys
import time

import numpy as np

from evacplan import load_result, load_scenario
from evacplan.methods.papers.goerigk.genetic import evolve, hypervolume, reference_point
from evacplan.methods.papers.goerigk.options import MultimodalOptions
from evacplan.methods.papers.goerigk.planner import build_problem
from evacplan.support.context import TimeBudget
from figures import Rows
from harness import OUT, ROOT, judge, plan, probes_of, run_parts, timed
from reference.goerigk_exact import exact_front
from reference.goerigk_instances import generate

BOMB, FOLDER = "luxembourg-bomb", OUT / "multimodal"
HORIZON = 30
OBJECTIVES = ["clearance_s", "risk", "shelters"]


def exact() -> Rows:
    """The search against the exact fronts of ten grids.

    The reference point lies just beyond the exact front, so every miss counts.
    """
    rows, options = {}, MultimodalOptions()
    for seed in range(1, 11):
        instance = generate(seed, rows=2, columns=4, cars=8, riders=6, buses=2)
        started_s = time.perf_counter()
        best = exact_front(instance, HORIZON)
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


def _run(name: str, *settings: str, seed: int = 1, **options: int) -> dict[str, float]:
    own = [f"method.multimodal.{key}={value}" for key, value in options.items()]
    cost = plan(BOMB, "multimodal", FOLDER / name, *settings, *own, seed=seed)
    front = load_result(FOLDER / name).metrics["front"]
    return cost | {key: front[key] for key in ("generations", "supernodes", "plans")}


def _compile() -> None:
    """A short run that is not timed, as a real map needs inner loops that the grids do not."""
    _run("untimed", generations=1)


def _front(name: str):
    return load_result(FOLDER / name).details["front"]


def bomb() -> Rows:
    """The default run, one of ten times its generations, and three levels of aggregation."""
    _compile()
    rows = {"default": _run("default")}
    generations = 10 * int(rows["default"]["generations"])
    rows["long"] = _run("long", generations=generations, stall=generations + 1)
    for supernodes in (1000, 300, 100):
        rows[f"s{supernodes}"] = _run(f"s{supernodes}", supernodes=supernodes)
    fronts = {name: _front(name) for name in rows}
    reference = reference_point(np.vstack([fronts[n][OBJECTIVES] for n in ("default", "long")]))
    volume = {n: hypervolume(f[OBJECTIVES].to_numpy(), reference) for n, f in fronts.items()}
    for name, front in fronts.items():
        rows[name] |= {
            "percent": 100 * volume[name] / volume["long"],
            "fastest_s": front["clearance_s"].min(),
            "least_risk": front["risk"].min(),
        }
        for key in ("estimated_clearance_s", "estimated_risk"):
            rows[name][key] = front[key].min() if key in front else None
    return {f"bomb {name}": row for name, row in rows.items()}


def replays() -> Rows:
    """Each rule's plan from the default run: the forecast beside SUMO."""
    _run("default")
    rows = {}
    for rule in ("balanced", "fastest", "safest", "fewest-shelters"):
        folder = FOLDER / rule
        command = [sys.executable, "-m", "evacplan", "pick", str(FOLDER / "default"), rule]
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


def tenfold() -> Rows:
    """Ten times the people, the buses and the room, on the same roads."""
    scenario = load_scenario(ROOT / "sumo_configs" / f"{BOMB}.toml")
    keys = {
        "origins": ["vehicles"],
        "collection_points": ["people", "wheelchairs"],
        "buses": ["count"],
        "shelters": ["capacity_people", "capacity_vehicles"],
    }
    settings = [
        f"{kind}.{entry.name}.{key}={10 * getattr(entry, key)}"
        for kind, own in keys.items()
        for entry in getattr(scenario, kind)
        for key in own
    ]
    _compile()
    rows = {"default": _run("default"), "tenfold": _run("tenfold", *settings)}
    for name, row in rows.items():
        metrics = load_result(FOLDER / name).metrics
        row |= {key: metrics[key] for key in ("clearance_s", "teleports", "people_not_safe")}
        row["predicted_s"] = metrics["front"]["clearance_s"]
    return {f"tenfold {name}": row for name, row in rows.items()}


if __name__ == "__main__":
    on_the_map = [*probes_of(BOMB), "grid"]
    run_parts(
        {
            "exact": (["grid"], exact),
            "bomb": (on_the_map, bomb),
            "replays": (on_the_map, replays),
            "tenfold": (on_the_map, tenfold),
        }
    )
