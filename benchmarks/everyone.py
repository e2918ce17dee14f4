"""Cars, buses, walkers and care homes in one plan.

Arguments: bomb, tenfold, newport-unmanaged, newport-zonal, newport-joint.
"""

from functools import partial

from evacplan import load_result
from figures import Rows
from harness import OUT, judge, plan, probes_of, replay, run_parts
from multimodal import BOMB, ten_times

FOLDER, NEWPORT = OUT / "everyone", "newport-everyone"


def bomb() -> Rows:
    """`joint` beside the fastest plan of `multimodal`, after a run of each that is not timed."""
    plan(BOMB, "multimodal", FOLDER / "untimed", "method.multimodal.generations=1")
    plan(BOMB, "joint", FOLDER / "untimed", "method.joint.max_rounds=1")
    settings = {"joint": [], "multimodal": ["method.multimodal.pick=fastest"]}
    return {
        f"everyone bomb {method}": plan(BOMB, method, FOLDER / method, *own)
        | judge(FOLDER / method)
        for method, own in settings.items()
    }


def tenfold() -> Rows:
    folder = FOLDER / "tenfold"
    return {"everyone bomb tenfold": plan(BOMB, "joint", folder, *ten_times()) | judge(folder)}


def newport(method: str) -> Rows:
    """Drivers answer the traffic of their own seed, so this is the run's own replay."""
    cost = plan(NEWPORT, method, folder := FOLDER / f"newport-{method}")
    metrics = load_result(folder).metrics
    row = {key: metrics[key] for key in ("clearance_s", "teleports", "people_not_safe")}
    row |= {part: own["clearance_s"] for part, own in metrics["parts"].items()}
    row |= {"reversals": (metrics["zonal"] or {}).get("reversals", 0)}
    return {f"everyone newport {method}": cost | row | {"replay_s": replay(folder, 1)["replay_s"]}}


if __name__ == "__main__":
    of_bomb = [*probes_of(BOMB), "everyone joint"]
    run_parts(
        {
            "bomb": ([*of_bomb, "grid"], bomb),
            "tenfold": (of_bomb, tenfold),
            **{
                f"newport-{method}": (
                    [*probes_of(NEWPORT), f"everyone {method}"],
                    partial(newport, method),
                )
                for method in ("unmanaged", "zonal", "joint")
            },
        }
    )
