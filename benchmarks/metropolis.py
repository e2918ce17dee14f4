"""Porto, planned on the queue model. Arguments: map, 300000, 1000000."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

from evacplan import load_scenario
from evacplan.maps.map_file import unpack_osm
from evacplan.maps.osm.build import netconvert_options
from evacplan.maps.source import map_of
from evacplan.support.binaries import program
from figures import Rows
from fingerprint import ROOT
from harness import OUT, UNSEEN_SEEDS, metrics_of, plan, replay, run_parts, timed

SCENARIO = ROOT / "sumo_configs" / "porto-300k.toml"
LOAD = (
    "import sys, evacplan; from evacplan.maps.convert import load_network; "
    "load_network(evacplan.load_scenario(sys.argv[1]))"
)


def conversion() -> Rows:
    """Ours from an empty cache, and one pass of netconvert over the same file's roads for cars."""
    scenario = load_scenario(SCENARIO)
    source = map_of(scenario)
    with tempfile.TemporaryDirectory() as scratch:
        unpack_osm(source, Path(scratch, "map.osm"))
        options = [*netconvert_options(scenario.network), "--keep-edges.by-vclass=passenger"]
        files = [f"--osm-files={scratch}/map.osm", f"--output-file={scratch}/map.net.xml"]
        peer = timed([program("netconvert"), *files, *options], OUT / "porto" / "netconvert.log")
        with mock.patch.dict(os.environ, EVACPLAN_CACHE=scratch, EVACPLAN_DATA=str(source.parent)):
            ours = timed([sys.executable, "-c", LOAD, str(SCENARIO)], OUT / "porto" / "map.log")
    return {"porto-map netconvert": peer, "porto-map evacplan": ours}


def planned(vehicles: int, *, replays: bool) -> Rows:
    folder = OUT / "porto" / str(vehicles)
    settings = "simulation.engine=queue", f"origins.Porto.vehicles={vehicles}"
    cost = plan(SCENARIO.stem, "joint", folder, *settings)
    row = cost | {"said_s": metrics_of(folder)["clearance_s"], "vehicles": vehicles}
    return {f"porto {vehicles}": row | (replay(folder, UNSEEN_SEEDS[0]) if replays else {})}


if __name__ == "__main__":
    probes = ["roads", SCENARIO.name, "joint queue"]
    run_parts(
        {
            "map": (probes[:2], conversion),
            "300000": (probes, partial(planned, 300_000, replays=True)),
            "1000000": (probes, partial(planned, 1_000_000, replays=False)),
        }
    )
