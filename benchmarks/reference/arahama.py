"""Arahama in 2011, as a map and a scenario. docs/validation.md gives the source of each input."""

import os
import sys
from pathlib import Path

import osmium
import pandas as pd
from pyproj import Transformer

from reference.town_builder import write_scenario

WAVE_S = 67 * 60
_UTM_54N = 32654
_PEAKS_A_WINDOW = 4
"""Rayleigh's curve is cut this far out, where fewer than one in a thousand are left."""


def _table(name):
    folders = filter(None, os.environ.get("EVACPLAN_DATA", "").split(os.pathsep))
    for path in (path for folder in folders if (path := Path(folder, name)).is_file()):
        return pd.read_csv(path, skipinitialspace=True).rename(columns=lambda x: x.strip("# "))
    sys.exit(f"{name} is in no folder of EVACPLAN_DATA. See docs/development/benchmarks.md.")


def write_arahama(folder, peak_s):
    """Returns the scenario's path. The school is the place of safety that is nearest to the sea."""
    folder.mkdir(parents=True, exist_ok=True)
    nodes, links, agents = (_table(f"{name}db.csv") for name in ("nodes", "links", "agents"))
    to_degrees = Transformer.from_crs(_UTM_54N, 4326, always_xy=True).transform
    nodes["lon"], nodes["lat"] = to_degrees(nodes["coord_x"], nodes["coord_y"])
    with osmium.SimpleWriter(folder / "town.osm", overwrite=True) as writer:
        for node in nodes.itertuples():
            writer.add(osmium.osm.mutable.Node(id=node.number + 1, location=(node.lon, node.lat)))
        for link in links.itertuples():
            ends, tags = (
                [link.node1 + 1, link.node2 + 1],
                {"highway": "residential", "maxspeed": "30"},
            )
            writer.add(osmium.osm.mutable.Way(id=link.number + 1, nodes=ends, tags=tags))
    homes = nodes.join(agents["CloseNode"].value_counts().rename("weight"), on="number").dropna()
    homes[["lon", "lat", "weight"]].to_csv(folder / "homes.csv", index=False)
    safe = nodes[nodes["evacuation"] == 1].sort_values("lon", ascending=False)
    shelters = [
        {"name": name, "lon": node.lon, "lat": node.lat}
        for name, node in zip(("School", "Inland 1", "Inland 2"), safe.itertuples(), strict=True)
    ]
    centre = {key: float(nodes[key].mean()) for key in ("lon", "lat")}
    return write_scenario(
        folder,
        [{"name": "Arahama", **centre, "radius_m": 2000, "vehicles": 410, "walkers": 631}],
        shelters,
        network={"osm": "town.osm", "lefthand": True},
        deadline_s=WAVE_S,
        departures={"curve": "rayleigh", "peak_s": peak_s, "duration_s": _PEAKS_A_WINDOW * peak_s},
        demand={"people_per_vehicle": 4, "homes": "homes.csv"},
        drivers={"profile": "evacuation"},
        walking={"speed_mps": 1.33},
    )
