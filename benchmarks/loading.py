"""One loading of 60,000 vehicles in the queue model, and in UXsim's C++ engine."""

import time

import numpy as np
import uxsim

import evacplan
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.traffic.calibration import QueueModel
from evacplan.workflows.stress import stored_plan
from figures import Row, Rows
from harness import OUT, plan, run_parts

REPEATS = 3
SPARE_S = 900
"""UXsim steps through all the time that it is given, so it gets little more than ours takes."""


def in_uxsim(case: Case, trips: Trips, until_s: float, threads: int) -> Row:
    """Setting up is not timed. It gets only the roads in use, with no signals or route choice."""
    graph, used = case.graph, np.unique(case.graph.turn_edge[trips.routes.values])
    world = uxsim.World(
        cpp=True,
        threads=threads,
        deltan=1,
        tmax=until_s,
        duo_update_time=10 * until_s,
        random_seed=1,
        print_mode=0,
        save_mode=0,
        vehicle_logging_timestep_interval=-1,
        reduce_memory_delete_vehicle_route_pref=True,
    )
    start, end = graph.from_junction.astype(str).tolist(), graph.to_junction.astype(str).tolist()
    for junction in np.union1d(graph.from_junction[used], graph.to_junction[used]):
        world.addNode(str(junction), *graph.junction_xy[junction])
    for edge in used.tolist():
        # A link that is shorter than a car would let none in.
        length_m = max(graph.length_m[edge], case.driving.space_m)
        world.addLink(
            str(edge),
            start[edge],
            end[edge],
            length_m,
            free_flow_speed=graph.speed_mps[edge],
            jam_density_per_lane=1 / case.driving.space_m,
            number_of_lanes=int(graph.lanes[edge]),
        )
    for row in range(len(trips)):
        edges = graph.turn_edge[trips.routes.row(row)].tolist()
        vehicle = world.addVehicle(start[edges[0]], end[edges[-1]], int(trips.depart_s[row]))
        vehicle.enforce_route(list(map(str, edges)))
    world.finalize_scenario()
    started_s = time.perf_counter()
    world.exec_simulation(until_t=until_s - 1)
    wall_s = time.perf_counter() - started_s
    return {
        "wall_s": wall_s,
        "arrived": sum(each.state == "end" for each in world.VEHICLES.values()),
    }


def in_queues(model: QueueModel, trips: Trips) -> Row:
    started_s = time.perf_counter()
    trace = model.forecast(trips).trace
    return {"wall_s": time.perf_counter() - started_s, "arrived": np.isfinite(trace.arrive_s).sum()}


def loadings() -> Rows:
    folder = OUT / "loading"
    plan("luxembourg-60k", "joint", folder, "simulation.engine=queue")
    case, stored = stored_plan(evacplan.load_result(folder), folder)
    model, trips = QueueModel.of(case), stored.trips
    until_s = round(model.forecast(trips).trace.end_s) + SPARE_S
    runs = {
        "evacplan": lambda: in_queues(model, trips),
        "uxsim-1": lambda: in_uxsim(case, trips, until_s, 1),
        "uxsim-2": lambda: in_uxsim(case, trips, until_s, 2),
    }
    return {
        f"loading {name}": min((run() for _ in range(REPEATS)), key=lambda row: row["wall_s"])
        for name, run in runs.items()
    }


if __name__ == "__main__":
    run_parts({"uxsim": (["roads", "luxembourg-60k.toml", "joint queue"], loadings)})
