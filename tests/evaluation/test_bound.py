"""The lower bound on the clearance time: exact by hand, and never beaten by a run."""

import numpy as np
import pytest

import evacplan
from evacplan.evaluation.bound import lower_bound
from towns import Town, case_of, grid, place, straight

HOME = place("Home", 0, 0, vehicles=1)


def test_the_last_to_be_ready_still_has_to_drive(tmp_path):
    path = straight(1500).scenario(
        tmp_path, [HOME], [place("B", 1500, 0)], departures={"duration_s": 600}
    )
    bound = lower_bound(case_of(path))
    # 1,500 m at one and a half times 10 m/s, less 3 s of slack.
    assert bound.clearance_s == pytest.approx(600 + 100 - 3, abs=1)
    assert bound.bottlenecks == []


def test_a_full_shelter_sends_someone_further(tmp_path):
    town = Town()
    town.road((-3000, 0), (0, 0), name="west")
    town.road((0, 0), (300, 0), name="east", maxspeed="30")
    shelters = [place("Near", 300, 0, capacity_vehicles=1), place("Far", -3000, 0)]
    path = town.scenario(tmp_path, [HOME | {"vehicles": 2}], shelters)
    assert lower_bound(case_of(path)).clearance_s == pytest.approx(200 - 3, abs=1)


def test_a_bridge_binds_and_is_named(tmp_path):
    town = Town()
    town.road((0, 0), (300, 0), oneway="yes", lanes="3")
    town.road((300, 0), (600, 0), oneway="yes", lanes="1", name="The Bridge")
    town.road((600, 0), (900, 0), oneway="yes", lanes="3")
    path = town.scenario(tmp_path, [HOME | {"vehicles": 400}], [place("B", 900, 0)])
    metrics = evacplan.run(path, "nearest").metrics
    # One lane passes a car each 1 s + 7.5 m / 15 m/s at best; the last then drives 40 s more.
    assert metrics["lower_bound_s"] == pytest.approx(399 * 1.5 + 40, abs=25)
    assert [road.split(" (")[0] for road in metrics["bottlenecks"]] in (["The Bridge"], ["way 1"])
    assert metrics["above_bound"] == pytest.approx(
        metrics["clearance_s"] / metrics["lower_bound_s"] - 1, abs=1e-4
    )
    assert 0 < metrics["above_bound"] < 0.7


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["micro", "meso"])
@pytest.mark.parametrize("seed", range(1, 9))
def test_no_run_beats_the_bound(tmp_path, seed, engine):
    rng = np.random.default_rng(seed)
    origins = [
        place(f"o{k}", *rng.integers(0, 600, 2), vehicles=int(rng.choice([1, 30, 150])), **area)
        for k, area in enumerate([{}, {"radius_m": 250}][: rng.integers(1, 3)])
    ]
    total = sum(origin["vehicles"] for origin in origins)
    shelters = [
        place("a", -200, 0, capacity_vehicles=int(rng.integers(0, total + 1))),
        place("b", *rng.integers(0, 800, 2)),
    ]
    tables = {
        "network": {"osm": "town.osm", "signals": str(rng.choice(["static", "actuated"]))},
        "departures": {"duration_s": int(rng.choice([0, 100]))},
        "simulation": {"engine": engine},
        "method": {"joint": {"max_rounds": 0}},
    }
    path = grid(seed=seed).scenario(tmp_path, origins, shelters, **tables)
    for method in ("nearest", "joint"):
        metrics = evacplan.run(path, method, seed=seed).metrics
        assert 1 < metrics["lower_bound_s"] <= metrics["clearance_s"]


@pytest.mark.parametrize("engine", ["micro", "meso"])
@pytest.mark.parametrize("signals", ["static", "actuated"])
def test_a_slow_lane_onto_a_wide_road_does_not_beat_the_bound(tmp_path, engine, signals):
    town = Town()
    town.road(
        (-400, 0), (0, 0), (600, 0), oneway="yes", lanes="3", maxspeed="100", highway="primary"
    )
    town.road((0, -300), (0, 0), oneway="yes", maxspeed="30")
    town.signals = {(0, 0)}
    tables = {"network": {"osm": "town.osm", "signals": signals}, "simulation": {"engine": engine}}
    path = town.scenario(
        tmp_path, [place("A", 0, -300, vehicles=400)], [place("B", 600, 0)], **tables
    )
    metrics = evacplan.run(path, "nearest").metrics
    assert metrics["bottlenecks"]
    assert metrics["lower_bound_s"] < metrics["clearance_s"]
