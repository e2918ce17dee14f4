"""Digests of what the code does on small inputs. They change with its behaviour, not its text."""

import hashlib
import json
import shutil
import tempfile
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import osmium

import evacplan
from evacplan.maps.convert import load_network
from evacplan.methods.papers.dulebenets.model import total_travel_time_s
from evacplan.methods.papers.dulebenets.options import VulnerableOptions
from evacplan.methods.papers.dulebenets.periods import assign_in_periods
from evacplan.methods.papers.goerigk.genetic import evolve
from evacplan.methods.papers.goerigk.options import MultimodalOptions
from evacplan.methods.papers.goerigk.planner import build_problem
from evacplan.methods.papers.moreno.solvers import solve
from evacplan.support.context import TimeBudget
from evacplan.workflows.job import Job
from evacplan.workflows.run import carry_out
from reference import dulebenets_instances, goerigk_instances, moreno_instances
from reference.flotterod_town import write_coast
from reference.moreno_baselines import baseline

ROOT = Path(__file__).parents[1]
SAMPLE = Path(__file__).with_name("sample")
_OWN_KEYS = {
    "zonal": {
        "control.officers": 2,
        "control.signal_plans": 2,
        "control.officer_setup_s": 30,
        "method.zonal.iterations": 60,
    }
}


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
    """The digest of what a probe sees. docs/development/benchmarks.md lists the probes."""
    return hashlib.sha256(json.dumps(_seen(probe), sort_keys=True).encode()).hexdigest()[:12]


def _seen(probe: str) -> object:
    if probe.endswith(".toml"):
        return tomllib.loads((ROOT / "sumo_configs" / probe).read_text(encoding="utf-8"))
    kind, *words = probe.split()
    generated = {"county": _county, "cells": _cells, "grid": _grid, "coast": _coast}
    if kind in generated:
        return generated[kind](*words)
    with tempfile.TemporaryDirectory() as scratch:
        write_map(sample_map(), Path(scratch, "town.osm"))
        if kind == "walk":
            return _walks(shutil.copy(SAMPLE / "town-on-foot.toml", scratch), *words)
        path = shutil.copy(SAMPLE / "town.toml", scratch)
        if kind == "everyone":
            return _everyone(path, *words)
        if kind == "roads":
            return _roads(path)
        keys = ("simulation.engine", "drivers.profile")
        return _trips(path, kind, dict(zip(keys, words, strict=False)) | _OWN_KEYS.get(kind, {}))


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


def _trips(path: str, method: str, overrides: dict[str, object]) -> list[object]:
    """Where and when each evacuee went, in whole seconds."""
    scenario = evacplan.load_scenario(path, overrides=overrides)
    trips = carry_out(Job.checked(scenario, method, 1, None), None).trips
    return trips[["shelter", "planned_s", "arrive_s"]].round().to_numpy().tolist()


def _everyone(path: str, method: str) -> list[object]:
    """The trips if some walk and some ride, and each shelter has a gate."""
    scenario = evacplan.load_scenario(path)
    depot, overrides = scenario.shelters[0], dict(_OWN_KEYS.get(method, {}))
    overrides |= {"demand.walk_share": 0.1, "demand.ride_share": 0.2, "buses": [{"seats": 12}]}
    overrides |= {"depot.lon": depot.lon, "depot.lat": depot.lat}
    overrides |= {f"shelters.{each.name}.gate_vehicles_per_hour": 600 for each in scenario.shelters}
    return _trips(path, method, overrides)


def _walks(path: str, method: str, engine: str, *variants: str) -> list[object]:
    """The trips of walkers, as "sumo" or the "queue" model judges them."""
    options = {"sampled": ("sample", 0.5), "sized": ("size_shelters", True)}
    overrides = {f"method.{method}.{key}": value for key, value in map(options.get, variants)}
    if engine == "queue":
        overrides["walking.max_sumo_people"] = 0
    return _trips(path, method, overrides)


def _county(solver: str) -> int:
    """The total travel time that a solver of `vulnerable` reaches on a small county."""
    periods, instance = dulebenets_instances.PERIODS, dulebenets_instances.county(5000, 1)
    options = VulnerableOptions(solver=solver, periods=periods)
    staged = assign_in_periods(instance, options, periods, TimeBudget())
    return round(total_travel_time_s(instance, staged.assignment))


def _cells(solver: str) -> list[object]:
    """The total times that a solver of `contraflow`, or the "baselines", find on a few roads.

    The second instance needs a cut, and the solver's steps on it count too.
    """
    instance = moreno_instances.generate("sparse", (4, 9), "aside", 3, seed=1, step_s=60)
    if solver == "baselines":
        return [round(baseline(instance, congested=flag).total) for flag in (False, True)]
    failing = moreno_instances.generate("grid-like", (4, 9), "surrounding", 3, seed=1, step_s=60)
    search = solve(moreno_instances.with_failing_roads(failing, 1), solver, gap=1e-4)
    steps = [row["step"] for row in search.rows]
    return [round(solve(instance, solver).best.total), round(search.best.total), *steps]


def _grid() -> list[object]:
    """The front that a short search of `multimodal` finds on a small grid."""
    options = MultimodalOptions(generations=20)
    problem = build_problem(goerigk_instances.generate(1), options, 1)
    front = evolve(problem, options, np.random.default_rng(1), TimeBudget()).front
    return sorted(solution.objectives.tolist() for solution in front)


def _coast() -> list[str]:
    """The map and the scenario of the generated coastal town."""
    with tempfile.TemporaryDirectory() as scratch:
        path = write_coast(Path(scratch))
        return [file.read_text(encoding="utf-8") for file in (path, path.with_suffix(".osm"))]
