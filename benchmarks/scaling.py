"""Time and memory outside SUMO, from 6,000 to 60,000 vehicles.

Each size gets two rounds, so both do about the same work. The figures are the CPU time and memory
of the planning process alone; SUMO runs in others.
"""

from figures import Rows
from harness import OUT, plan, probes_of, run_parts


def sizes() -> Rows:
    rows = {}
    for vehicles in (6000, 60_000):
        settings = (f"origins.Centre.vehicles={vehicles}", "method.joint.max_rounds=2")
        rows[f"scaling {vehicles}"] = plan(
            "luxembourg-60k", "joint", OUT / "scaling" / str(vehicles), *settings
        )
    return rows


if __name__ == "__main__":
    run_parts({"sizes": (probes_of("luxembourg-60k", "joint"), sizes)})
