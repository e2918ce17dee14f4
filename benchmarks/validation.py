"""What docs/validation.md shows: evacplan beside hand calculations, observations and SUMO's own.

Arguments: verification, flows, rerouting, rerouting-room, arahama, camp-fire, camp-fire-2.
"""

import math
import tempfile
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np
import pandas as pd

from evacplan import load_scenario, run
from figures import Rows
from fingerprint import ROOT
from harness import OUT, metrics_of, plan, probes_of, replay, run_parts
from reference.arahama import WAVE_S, write_arahama
from reference.bottlenecks import ENGINES, ROADS, lane_flow
from reference.ring import on_ring
from reference.verification import CHECKS

PROFILES = ("everyday", "evacuation")
SEEDS = (1, 2, 3)
DENSITIES = (5, 10, 20, 40, 70)
MAPS = ("krems", "luxembourg")
DEVICE = ("--device.rerouting.probability=1", "--device.rerouting.period=60")
CARS_PER_HOUSEHOLD = {"camp-fire": (1, 1.5), "camp-fire-2": (2,)}
"""By part. The second takes nearly two hours."""
CAMP_FIRE_BEGINS_S = 7 * 3600 + 22 * 60


def verification() -> Rows:
    rows = {}
    for name, check in CHECKS.items():
        with tempfile.TemporaryDirectory() as scratch:
            measured = check.measure(Path(scratch))
        rows[f"verification {name}"] = {"measured": measured, "low": check.low, "high": check.high}
    return rows


def flows() -> Rows:
    """What a lane carries through each bottleneck, and its speed on a ring at each density."""
    rows = {}
    for profile in PROFILES:
        for engine in ENGINES:
            folder, row = OUT / "flows", {}
            for road in ROADS:
                row[road] = fmean(
                    lane_flow(folder, road, engine, k, profile=profile) for k in SEEDS
                )
            for cars in DENSITIES:
                traffic = on_ring(folder, cars, 105, engine, profile=profile)
                row |= {f"kmh {cars}": traffic.kmh, f"flow {cars}": traffic.per_hour}
            rows[f"flows {profile} {engine}"] = row
    return rows


def rerouting(towns: tuple[str, ...], *, has_room: bool = False) -> Rows:
    """With everyone navigating: our phones, and SUMO's device on the way to the same shelters."""
    rows = {}
    for town in towns:
        runs, settings = {"ours": [], "device": []}, ["drivers.navigating_share=1"]
        if has_room:
            shelters = load_scenario(ROOT / "sumo_configs" / f"{town}.toml").shelters
            settings += [f"shelters.{each.name}.capacity_vehicles=100000" for each in shelters]
        label = town + "-room" * has_room
        for seed in SEEDS:
            folder = OUT / "rerouting" / f"{label}-{seed}"
            plan(town, "unmanaged", folder, *settings, seed=seed)
            runs["ours"].append(replay(folder, seed))
            runs["device"].append(replay(folder, seed, more=DEVICE))
        for name, own in runs.items():
            rows[f"rerouting {label} {name}"] = _extremes(
                pd.DataFrame(own).drop(columns="replay_s")
            )
    return rows


def _clock_s(time_s: pd.Series, percent: int) -> float:
    """The time of day by which that share had passed; infinite if they never do."""
    in_order = np.sort(time_s.fillna(math.inf))
    rank = math.ceil(percent / 100 * len(in_order))
    return CAMP_FIRE_BEGINS_S + in_order[rank - 1] if rank else math.inf


def camp_fire(part: str) -> Rows:
    rows = {}
    for cars in CARS_PER_HOUSEHOLD[part]:
        folder = OUT / "camp-fire" / f"{cars:g}"
        plan("camp-fire", "unmanaged", folder, f"demand.cars_per_household={cars}")
        trips, metrics = pd.read_csv(folder / "trips.csv"), metrics_of(folder)
        own = trips[trips["origin"] != "Magalia"]
        row = {key: metrics[key] for key in ("vehicles", "teleports", "cut_off")}
        row |= {f"ready_{k}": _clock_s(own["ready_s"], k) for k in (50, 90)}
        row |= {f"out_{k}": _clock_s(own["left_zone_s"], k) for k in (50, 75, 90)}
        for road in ("Clark Road", "Neal Road"):
            row[road] = _clock_s(trips["arrive_s"][trips["shelter"] == road], 90)
        rows[f"camp-fire {cars:g}"] = row
    return rows


def arahama() -> Rows:
    rows = {}
    for peak_min in (10, 20, 30):
        path, runs = write_arahama(OUT / "arahama" / str(peak_min), 60 * peak_min), []
        for seed in SEEDS:
            result = run(path, "unmanaged", path.with_name(f"seed-{seed}"), seed)
            trips = result.trips
            people, is_safe = trips["people"], trips["arrive_s"].notna()
            in_school = is_safe & (trips["shelter"] == "School")
            runs.append(
                {
                    "ready": 100 * people[trips["ready_s"] < WAVE_S].sum() / people.sum(),
                    "safe": 100 * people[is_safe].sum() / people.sum(),
                    "school": people[in_school].sum(),
                    "school_by_car": people[in_school & (trips["mode"] == "car")].sum(),
                    "teleports": result.metrics["teleports"],
                }
            )
        rows[f"arahama {peak_min}"] = _extremes(pd.DataFrame(runs))
    return rows


def _extremes(table: pd.DataFrame) -> dict[str, float]:
    return pd.concat([table.min().add_prefix("least_"), table.max().add_prefix("most_")]).to_dict()


if __name__ == "__main__":
    careful = {engine: f"unmanaged {engine} evacuation" for engine in ("micro", "meso")}
    run_parts(
        {
            "verification": (["roads", careful["micro"], "walk nearest sumo"], verification),
            "flows": (["roads", *careful.values(), "joint micro evacuation"], flows),
            "rerouting": (
                [probe for town in MAPS for probe in probes_of(town, "unmanaged")],
                partial(rerouting, MAPS),
            ),
            "rerouting-room": (
                probes_of("krems", "unmanaged"),
                partial(rerouting, ("krems",), has_room=True),
            ),
            "arahama": (["roads", "everyone unmanaged"], arahama),
            **{
                part: (["roads", "camp-fire.toml", careful["meso"]], partial(camp_fire, part))
                for part in CARS_PER_HOUSEHOLD
            },
        }
    )
