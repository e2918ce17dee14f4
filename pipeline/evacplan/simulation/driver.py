"""Drives one trial through TraCI. Run as a script, with the trial's folder as working directory.

Each trial has a process of its own: libsumo holds one simulation a process, carries random state
from one run into the next, and takes the process with it if it crashes. The script imports
nothing of evacplan, so that it starts quickly.
"""

import json
import sys
from pathlib import Path
from typing import Any

_STEP_S = 30


def connect(job: dict[str, Any]) -> Any:
    """libsumo in this process, or a socket to the SUMO that is waiting on the job's port."""
    if job["port"] is None:
        import libsumo

        libsumo.start(["sumo", *job["arguments"]])
        return libsumo
    import traci

    return traci.connect(job["port"], numRetries=3000, host="127.0.0.1", waitBetweenRetries=0.1)


def add(sumo: Any, job: dict[str, Any], key: str) -> None:
    for name, kind, depart_s, start_m, edges in job[key]:
        sumo.route.add(name, edges.split())
        position = f"{start_m:.1f}" if start_m else "base"
        sumo.vehicle.add(
            name, name, kind, depart=f"{depart_s:.2f}", departPos=position, **job["departure"]
        )


def evacuees_remain(sumo: Any) -> bool:
    return any(name.startswith("v") for name in sumo.vehicle.getLoadedIDList())


def drive(sumo: Any, job: dict[str, Any]) -> None:
    add(sumo, job, "vehicles")
    if job["save_s"] is not None:
        sumo.simulationStep(float(job["save_s"]))
        sumo.simulation.saveState(job["state_file"])
    add(sumo, job, "after_saving")
    while evacuees_remain(sumo) and sumo.simulation.getTime() < job["until_s"]:
        sumo.simulationStep(float(min(sumo.simulation.getTime() + _STEP_S, job["until_s"])))
    sumo.close()


if __name__ == "__main__":
    # SUMO's Python tools can do without these, and they would take a quarter of the start-up.
    sys.modules.update(dict.fromkeys(["numpy", "pyproj"]))  # type: ignore[arg-type]
    description = json.loads(Path("job.json").read_text(encoding="utf-8"))
    drive(connect(description), description)
