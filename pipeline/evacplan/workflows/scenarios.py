"""Opening scenarios: a user's file, or the demo."""

import os
from collections.abc import Mapping
from pathlib import Path

from evacplan.methods import options_for
from evacplan.scenario.load import read_scenario
from evacplan.scenario.schema import Scenario
from evacplan.support.binaries import sumo_home

_DEMOS: dict[str | None, str] = {
    "vulnerable": "demo-households.toml",
    "contraflow": "demo-contraflow.toml",
    "multimodal": "demo-buses.toml",
    "nash": "demo-walk.toml",
    "system-optimum": "demo-walk.toml",
}


def load_scenario(
    path: str | os.PathLike[str], *, overrides: Mapping[str, object] | None = None
) -> Scenario:
    """Read and check a scenario file, without opening its map.

    `overrides` replaces values by their dotted keys, as `--set` does.
    """
    scenario = read_scenario(Path(path), overrides or {})
    for name in scenario.method:
        options_for(scenario, name)
    return scenario


def demo_scenario(method: str | None = None, *, everyone: bool = False) -> Scenario:
    """An evacuation of Berlin-Adlershof, on the network that comes with SUMO, to suit a method."""
    name = "demo-everyone.toml" if everyone else _DEMOS.get(method, "demo.toml")
    path = Path(__file__).parents[1] / "data" / name
    return load_scenario(path, overrides={"network.sumo": str(demo_network())})


def demo_network() -> Path:
    return sumo_home() / "tools" / "game" / "DRT" / "osm.net.xml"
