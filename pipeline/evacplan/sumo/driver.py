"""Drives one trial or rehearsal through TraCI. Run as a script, in the folder of its job.

Each trial has a process of its own: libsumo holds one simulation a process, carries random state
from one run into the next, and takes the process with it if it crashes. The script imports
nothing of evacplan unless drivers must be steered, so that it starts quickly.
"""

import json
import pickle
import sys
from pathlib import Path
from typing import Any

_STEP_S = 30


def connect(job: dict[str, Any]) -> Any:
    """libsumo in this process, or a socket to the SUMO that is waiting on the job's port."""
    if job.get("port") is None:
        import libsumo

        libsumo.start(["sumo", *job["arguments"]])
        return libsumo
    import traci

    return traci.connect(job["port"], numRetries=3000, host="127.0.0.1", waitBetweenRetries=0.1)


def add(sumo: Any, job: dict[str, Any], key: str) -> None:
    """Add the vehicles that the job lists under `key`."""
    for name, kind, depart_s, start_m, edges in job[key]:
        sumo.route.add(name, edges.split())
        position = f"{start_m:.1f}" if start_m else "base"
        sumo.vehicle.add(
            name, name, kind, depart=f"{depart_s:.2f}", departPos=position, **job["departure"]
        )


def evacuees_remain(sumo: Any) -> bool:
    return any(name.startswith("v") for name in sumo.vehicle.getLoadedIDList())


def drive(sumo: Any, job: dict[str, Any]) -> None:
    """Step until the evacuees have arrived or the job's time is up, saving the state if asked."""
    add(sumo, job, "vehicles")
    if job["save_s"] is not None:
        sumo.simulationStep(float(job["save_s"]))
        sumo.simulation.saveState(job["state_file"])
    add(sumo, job, "after_saving")
    while evacuees_remain(sumo) and sumo.simulation.getTime() < job["until_s"]:
        sumo.simulationStep(float(min(sumo.simulation.getTime() + _STEP_S, job["until_s"])))
    sumo.close()


def drive_with_marshal(sumo: Any, job: dict[str, Any]) -> None:
    """As `drive`, with the marshal turning drivers away at closed roads.

    A job without vehicles is a rehearsal, which is over when the marshal's work is.
    """
    sys.path.insert(0, job["marshal"]["source"])
    from evacplan.sumo.marshal import Marshal
    from evacplan.sumo.self_steering import SelfSteering

    briefing = pickle.loads(Path(job["marshal"]["briefing"]).read_bytes())
    kind = SelfSteering if any(car.aversion for car in briefing.cars) else Marshal
    marshal, time_s = kind(sumo, briefing, job["departure"]), sumo.simulation.getTime

    def run_to(end_s: float) -> None:
        while time_s() < end_s:
            marshal.step()

    def report(name: str) -> None:
        Path(name).write_bytes(pickle.dumps(([*briefing.cars, *briefing.buses], marshal.paces)))

    if "vehicles" not in job:
        while not marshal.is_done and time_s() < job["until_s"]:
            marshal.step()
    else:
        add(sumo, job, "vehicles")
        if job["save_s"] is not None:
            run_to(job["save_s"])
            sumo.simulation.saveState(job["state_file"])
            report(job["state_report"])
        add(sumo, job, "after_saving")
        # No forecast knows of the wait for a road to open, so a trial to the end gets that too.
        waits = job["save_s"] is None
        while evacuees_remain(sumo) and time_s() < (
            until_s := job["until_s"] + waits * marshal.last_opening_s
        ):
            run_to(min(time_s() + _STEP_S, until_s))
    report(job["marshal"]["report"])
    sumo.close()


if __name__ == "__main__":
    description = json.loads(Path("job.json").read_text(encoding="utf-8"))
    if "marshal" in description:
        drive_with_marshal(connect(description), description)
    else:
        # SUMO's Python tools can do without these, and they would take a quarter of the start-up.
        sys.modules.update(dict.fromkeys(["numpy", "pyproj"]))  # type: ignore[arg-type]
        drive(connect(description), description)
