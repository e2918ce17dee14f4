"""`joint` beside duaIterate on luxembourg.toml. Arguments: joint, micro, meso."""

from functools import partial

from matplotlib.figure import Figure

from duaiterate import iterate
from evacplan.support.palette import colour_of
from figures import Rows, load
from harness import OUT, chosen, measure, plan, probes_of, publish


def duaiterate(engine: str) -> Rows:
    """It takes the network and the vehicles from a run folder, whose own plan plays no part."""
    run, hasty = OUT / "peer" / "run", ("method.joint.max_rounds=0", "method.joint.iterations=2")
    bound_s = plan("luxembourg", "joint", run, *hasty)["lower_bound_s"]
    row, steps = iterate(run, OUT / "peer" / engine, engine)
    steps.to_csv(OUT / "peer" / f"{engine}.csv", index=False)
    return {f"luxembourg duaiterate-{engine}": row | {"lower_bound_s": bound_s}}


def main() -> None:
    for part in chosen("joint", "micro", "meso"):
        if part == "joint":
            measure("luxembourg", part, part)
        else:
            publish(part, probes_of("luxembourg", "fixed"), partial(duaiterate, part))
    draw()


def draw() -> None:
    """Plan quality against wall time, for every method that is recorded and clears the city."""
    rows = {
        name.removeprefix("luxembourg "): entry["figures"]
        for name, entry in load().items()
        if name.startswith("luxembourg ") and entry["figures"]["clearance_s"]
    }
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for number, (name, row) in enumerate(rows.items()):
        marker, colour = "osD^vP"[number], colour_of(number)
        axes.plot(row["wall_s"], row["clearance_s"], marker, c=colour, ms=8, label=name)
    axes.set(xlabel="Wall time (s)", ylabel="Clearance time in micro (s)", xlim=0, ylim=0)
    axes.set_title("Luxembourg, 2,400 vehicles: mean of five unseen seeds", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(OUT / "quality.png", dpi=100)


if __name__ == "__main__":
    main()
