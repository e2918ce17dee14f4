"""Time and memory outside SUMO, from 6,000 to 60,000 vehicles.

Each size gets two rounds, so both do about the same work. The figures are the CPU time and memory
of the planning process alone; SUMO runs in others.
"""

from harness import OUT, plan, publish, verdict


def main() -> None:
    rows = {}
    for vehicles in (6000, 60_000):
        settings = (f"origins.Centre.vehicles={vehicles}", "method.joint.max_rounds=2")
        rows[f"{vehicles:,}"] = plan(
            "luxembourg-60k", "joint", OUT / "scaling" / str(vehicles), *settings
        )
    publish("scaling", rows)
    for key in ("own_cpu_s", "own_mb"):
        verdict(f"growth of {key}", rows["60,000"][key] / rows["6,000"][key], 10)


if __name__ == "__main__":
    main()
