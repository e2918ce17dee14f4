"""`joint` beside duaIterate on luxembourg.toml: plan quality against wall time."""

import json

import pandas as pd
from matplotlib.figure import Figure

from duaiterate import iterate
from evacplan.palette import colour_of
from harness import OUT, judge, plan, publish, verdict


def main() -> None:
    folder = OUT / "peer" / "joint"
    rows = {"joint": plan("luxembourg", "joint", folder) | judge(folder)}
    for engine in ("micro", "meso"):
        publish("peer", rows)
        rows[f"duaIterate, {engine}"], steps = iterate(folder, OUT / "peer" / engine, engine)
        steps.to_csv(OUT / "peer" / f"{engine}.csv", index=False)
    publish("peer", rows)
    print(pd.read_csv(folder / "iterations.csv").to_string())

    joint = rows["joint"]
    verdict("clearance", joint["clearance_s"], 1450)
    verdict("mean evacuation", joint["mean_s"], 430)
    verdict("teleports", joint["teleports"], 2)
    verdict(
        "wall time over duaIterate's", joint["wall_s"] / rows["duaIterate, micro"]["wall_s"], 1 / 8
    )
    verdict("cost in replays", joint["wall_s"] / joint["replay_s"], 6)
    verdict("memory in MB", joint["peak_mb"], 1500)
    draw()


def draw() -> None:
    """With the paper's methods too, if paper.py has measured them."""
    rows = json.loads((OUT / "peer.json").read_text(encoding="utf-8"))
    if (OUT / "paper.json").exists():
        paper = json.loads((OUT / "paper.json").read_text(encoding="utf-8"))
        rows |= {name: paper[name] for name in ("fixed", "dynamic")}
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    steps = pd.read_csv(OUT / "peer" / "micro.csv")
    label = "duaIterate, micro: each iteration, under its own seed"
    axes.plot(steps["wall_s"], steps["clearance_s"], ".-", color="0.65", label=label)
    for number, (name, row) in enumerate(rows.items()):
        axes.plot(
            row["wall_s"],
            row["clearance_s"],
            "osD^v"[number],
            c=colour_of(number),
            ms=8,
            label=name,
        )
    axes.axhline(rows["joint"]["lower_bound_s"], color="k", linestyle=":", label="lower bound")
    axes.set(xlabel="Wall time (s)", ylabel="Clearance time in micro (s)", xlim=0, ylim=0)
    axes.set_title("Luxembourg, 2,400 vehicles: mean of five unseen seeds", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(OUT / "quality.png", dpi=100)


if __name__ == "__main__":
    main()
