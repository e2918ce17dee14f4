"""Digests of what the code does on a made-up town. They change with its behaviour, not its text."""

import hashlib
import json
import shutil
import tempfile
import tomllib
from functools import cache
from pathlib import Path

import osmium

import evacplan
from evacplan.maps.convert import load_network
from evacplan.workflows.job import Job
from evacplan.workflows.run import carry_out

ROOT = Path(__file__).parents[1]
SAMPLE = Path(__file__).with_name("sample")


def write_map(opl: str, path: Path) -> Path:
    """Save a map that is given as OPL text in the format that the path names."""
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for element in osmium.FileProcessor(osmium.io.FileBuffer(opl.encode(), "opl")):
            writer.add(element)
    return path


def sample_map() -> str:
    return (SAMPLE / "town.opl").read_text(encoding="utf-8")


@cache
def digest(probe: str) -> str:
    """Of "roads", of a method and engine such as "joint micro", or of a scenario's file."""
    if probe.endswith(".toml"):
        seen = tomllib.loads((ROOT / "sumo_configs" / probe).read_text(encoding="utf-8"))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            write_map(sample_map(), Path(scratch, "town.osm"))
            path = shutil.copy(SAMPLE / "town.toml", scratch)
            seen = _roads(path) if probe == "roads" else _trips(path, *probe.split())
    return hashlib.sha256(json.dumps(seen, sort_keys=True).encode()).hexdigest()[:12]


def _roads(path: str) -> list[object]:
    """Each turn, between roads that are known by their OSM ways and not by name or number."""
    graph = load_network(evacplan.load_scenario(path)).graph
    roads = [
        (
            sorted(graph.way_id[graph.way_edge == edge].tolist()),
            round(float(graph.length_m[edge])),
            round(float(graph.speed_mps[edge]), 1),
            int(graph.lanes[edge]),
        )
        for edge in range(graph.edges)
    ]
    turns = zip(graph.turn_edge, graph.turn_onto, graph.turn_yields, graph.turn_lanes, strict=True)
    return sorted(
        (roads[edge], roads[onto], bool(yields), int(lanes))
        for edge, onto, yields, lanes in turns
        if onto >= 0
    )


def _trips(path: str, method: str, engine: str) -> list[object]:
    """Where and when each vehicle went, with the method's default options, in whole seconds."""
    scenario = evacplan.load_scenario(path, overrides={"simulation.engine": engine})
    trips = carry_out(Job.checked(scenario, method, 1, None), None).trips
    return trips[["shelter", "planned_s", "arrive_s"]].round().to_numpy().tolist()
