"""`joint` beside its first release and duaIterate. Arguments: joint, released, meso, micro."""

import math
import os
import subprocess
import tempfile
import tomllib
from pathlib import Path
from unittest import mock

import tomli_w
from matplotlib.figure import Figure

from duaiterate import OPTIONS, iterate
from evacplan.sumo.plan_files import NET_FILE
from evacplan.support.palette import colour_of
from figures import Row, Rows, load
from fingerprint import ROOT
from harness import EVACPLAN, OUT, chosen, judge, measure, plan, probes_of, publish, timed

RELEASED = "e9a3be3"


def lend_network() -> tuple[Path, float]:
    """A run folder with our network and vehicles, whose plan plays no part, and its lower bound."""
    run, hasty = OUT / "peer" / "run", ("method.joint.max_rounds=0", "method.joint.iterations=2")
    return run, plan("luxembourg", "joint", run, *hasty)["lower_bound_s"]


def released() -> Rows:
    """That commit's `joint`, on today's network file. A hasty run first fills its caches."""
    (run, bound_s), folder = lend_network(), OUT / "peer" / "released"
    given = tomllib.loads((ROOT / "sumo_configs" / "luxembourg.toml").read_text(encoding="utf-8"))
    given["network"], path = {"sumo": str(run / NET_FILE)}, folder.with_suffix(".toml")
    path.write_text(tomli_w.dumps(given), encoding="utf-8")
    command = [*EVACPLAN, "run", str(path), "--method=joint", f"--out={folder}"]
    with tempfile.TemporaryDirectory() as scratch:
        code = subprocess.check_output(["git", "archive", RELEASED, "pipeline"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=code, cwd=scratch, check=True)
        with mock.patch.dict(os.environ, PYTHONPATH=f"{scratch}/pipeline", EVACPLAN_CACHE=scratch):
            timed([*command, "--set=method.joint.max_rounds=0"], folder.with_suffix(".log"))
            cost = timed(command, folder.with_suffix(".log"))
    return {"luxembourg released": cost | judge(folder) | {"lower_bound_s": bound_s}}


def duaiterate(run: Path, engine: str, options: str) -> Row:
    folder = OUT / "peer" / f"{engine}-{options}"
    row, steps = iterate(run, folder, engine, options)
    steps.to_csv(folder / "steps.csv", index=False)
    return row


def best_options(rows: Rows) -> str:
    return min(OPTIONS, key=lambda name: rows[f"duaiterate {name}"]["clearance_s"] or math.inf)


def search_in_meso() -> Rows:
    run, _ = lend_network()
    return {f"duaiterate {name}": duaiterate(run, "meso", name) for name in OPTIONS}


def best_in_micro() -> Rows:
    """With the options that the part `meso` has recorded as the best."""
    options = best_options({name: entry["figures"] for name, entry in load().items()})
    run, bound_s = lend_network()
    row = duaiterate(run, "micro", options)
    return {"luxembourg duaiterate-micro": row | {"lower_bound_s": bound_s}}


def main() -> None:
    peers = {"released": released, "meso": search_in_meso, "micro": best_in_micro}
    for part in chosen("joint", *peers):
        if part == "joint":
            measure("luxembourg", part, part)
        else:
            publish(part, probes_of("luxembourg", "nearest"), peers[part])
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
        marker, colour = "osD^vPX*h"[number], colour_of(number)
        axes.plot(row["wall_s"], row["clearance_s"], marker, c=colour, ms=8, label=name)
    axes.set(xlabel="Wall time (s)", ylabel="Clearance time in micro (s)", xlim=0, ylim=0)
    axes.set_title("Luxembourg, 2,400 vehicles: mean of five unseen seeds", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(OUT / "quality.png", dpi=100)


if __name__ == "__main__":
    main()
