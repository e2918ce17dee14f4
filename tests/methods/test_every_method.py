import xml.etree.ElementTree as ET

import numpy as np
import pytest

import evacplan
from evacplan.methods import NAMES
from running import undrawn
from towns import LEAST, QUICK, Town, grid_scenario, place, plain_sumo, straight


def test_a_lone_car_takes_about_length_over_speed(tmp_path):
    path = straight().scenario(tmp_path, [place("A", 0, 0, vehicles=1)], [place("B", 1000, 0)])
    result = evacplan.run(path, "nearest")
    assert result.folder is None
    # SUMO's drivers keep a pace of their own, within about a fifth of the limit.
    assert 85 < result.metrics["clearance_s"] < 135
    assert result.metrics["mean_evacuation_s"] == result.metrics["clearance_s"]
    assert result.metrics["mean_speed_mps"] == pytest.approx(
        1000 / result.metrics["clearance_s"], rel=0.03
    )


def test_the_wait_to_enter_the_road_counts(tmp_path):
    path = straight().scenario(tmp_path, [place("A", 0, 0, vehicles=100)], [place("B", 1000, 0)])
    result = evacplan.run(path, "nearest")
    assert result.trips["depart_s"].mean() > 50
    assert result.metrics["mean_evacuation_s"] == pytest.approx(result.trips["arrive_s"].mean())


@pytest.mark.parametrize("method", NAMES)
@pytest.mark.parametrize(("seed", "engine"), [(1, "micro"), (2, "meso")])
def test_every_method_keeps_the_rules_and_plain_sumo_agrees(tmp_path, method, seed, engine):
    tables = {"allocation": {"max_open_shelters": 2}, "demand": {"people_per_vehicle": 2.5}}
    path = grid_scenario(tmp_path, seed, **tables, **({"method": LEAST} if seed > 1 else {}))
    overrides = {
        "simulation.engine": engine,
        "shelters.West.capacity_vehicles": 70,
        "shelters.West.capacity_people": 163,
    }
    run = evacplan.run if engine == "micro" else undrawn
    run(evacplan.load_scenario(path, overrides=overrides), method, tmp_path / "run", seed)
    moved = (tmp_path / "run").rename(tmp_path / "moved here")
    result = evacplan.load_result(moved)
    trips, shelters = result.trips, result.shelters.set_index("name")

    assert trips["origin"].value_counts().to_dict() == {"Point": 60, "Area": 60}
    assert trips["people"].sum() == shelters["people"].sum() == 300
    assert trips["shelter"].nunique() == 2
    assert (shelters["vehicles"] <= shelters["capacity_vehicles"]).all()
    assert shelters.loc["West", "people"] <= 163
    assert (trips["depart_s"] >= trips["ready_s"]).all()
    assert 120 < result.metrics["lower_bound_s"] < result.metrics["clearance_s"]

    records, teleports = plain_sumo(moved, tmp_path)
    assert {key: float(r["arrival"]) for key, r in records.items()} == dict(
        zip(trips["id"], trips["arrive_s"], strict=True)
    )
    assert result.metrics["teleports"] == teleports
    assert result.metrics["clearance_s"] == max(float(r["arrival"]) for r in records.values())
    waiting_s = np.mean([float(r["waitingTime"]) for r in records.values()])
    assert result.metrics["mean_waiting_s"] == pytest.approx(waiting_s, abs=0.01)
    ends = trips["id"].map(lambda key: records[key]["arrivalLane"].rsplit("_", 1)[0])
    assert ends.groupby(trips["shelter"]).nunique().tolist() == [1, 1]
    assert ends.nunique() == 2


@pytest.mark.parametrize("method", NAMES[1:])
def test_a_seed_fixes_every_byte_of_the_plan(tmp_path, method):
    path = grid_scenario(tmp_path, 3, departures={"curve": "s-curve", "duration_s": 120})
    undrawn(path, method, tmp_path / "a", seed=7)
    # The folder's own scenario gives the same run again.
    undrawn(tmp_path / "a" / "scenario.toml", method, tmp_path / "b", seed=7)
    for name in ("plan.rou.xml", "trips.csv", "iterations.csv"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_another_seed_gives_another_plan(tmp_path):
    one, other = (evacplan.run(grid_scenario(tmp_path), "nash", seed=seed) for seed in (7, 8))
    assert not one.trips.equals(other.trips)
    assert not one.iterations.equals(other.iterations)


def two_roads(folder, shelters, **options):
    """A source of 3,600 vehicles an hour, and two one-lane roads, one 100 m the longer."""
    town = Town()
    town.road((0, 0), (300, 200), (700, 200), (1000, 0), oneway="yes")
    town.road((0, 0), (300, -300), (700, -300), (1000, 0), oneway="yes")
    town.road((0, 0), (-1400, 0), oneway="yes")
    options = {"interval_s": 100, "lookahead_s": 900} | options
    tables = {"departures": {"duration_s": 200}, "method": {"fixed": options, "dynamic": options}}
    return town.scenario(folder, [place("Home", 0, 0, vehicles=200)], shelters, **tables)


def test_route_choice_settles_on_both_roads_and_beats_the_shortest_path(tmp_path):
    path = two_roads(tmp_path, [place("East", 1000, 0)])
    nearest, fixed = evacplan.run(path, "nearest"), undrawn(path, "fixed", tmp_path / "run")
    roads = [
        route.get("edges") for route in ET.parse(tmp_path / "run" / "plan.rou.xml").iter("route")
    ]
    assert 0.5 <= roads.count("1") / 200 <= 0.65
    assert fixed.metrics["mean_evacuation_s"] < 0.75 * nearest.metrics["mean_evacuation_s"]
    for _, rows in fixed.iterations.groupby("interval"):
        assert len(rows) < 20
        assert rows["gap"].iloc[-1] < 0.05
        assert rows["engine"].iloc[[0, -1]].tolist() == ["meso", "micro"]


def test_either_rule_stops_the_inner_loop(tmp_path):
    def iterations(**rule):
        path = two_roads(
            tmp_path,
            [place("East", 1000, 0)],
            interval_s=200,
            max_iterations=6,
            micro_iterations=0,
            **rule,
        )
        return len(evacplan.run(path, "fixed").iterations)

    assert iterations(max_gap=0, max_variation=0) == 6
    assert iterations(max_gap=0, max_variation=9) == 4
    assert iterations(max_gap=9, max_variation=0) == 1


def test_dynamic_turns_away_from_a_jammed_shelter_and_fixed_does_not(tmp_path):
    town = Town()
    town.road((0, 0), (1000, 0), oneway="yes")
    town.road((0, 0), (-1200, 0), oneway="yes")
    path = town.scenario(
        tmp_path,
        [place("Home", 0, 0, vehicles=120)],
        [place("East", 1000, 0), place("West", -1200, 0)],
        departures={"duration_s": 120},
        method={"fixed": QUICK, "dynamic": QUICK},
    )
    fixed, dynamic = (evacplan.run(path, method) for method in ("fixed", "dynamic"))
    assert set(fixed.trips["shelter"]) == {"East"}
    assert dynamic.trips["shelter"].tolist() == ["East"] * 60 + ["West"] * 60
    assert dynamic.metrics["clearance_s"] < fixed.metrics["clearance_s"]


def test_fixed_keeps_the_same_shares_in_each_interval(tmp_path):
    shelters = [place("East", 1000, 0, capacity_vehicles=50), place("West", -1400, 0)]
    trips = evacplan.run(two_roads(tmp_path, shelters, max_iterations=1), "fixed").trips
    assert (trips["shelter"] == "East").groupby(trips["ready_s"] > 100).sum().tolist() == [25, 25]


def test_waves_far_apart_and_an_empty_origin(tmp_path):
    origins = [place("A", 0, 0, vehicles=2), place("Nobody", 500, 0, vehicles=0, radius_m=100)]
    path = straight().scenario(
        tmp_path, origins, [place("B", 1000, 0)], departures={"duration_s": 5000}
    )
    result = evacplan.run(path, "dynamic")
    assert result.iterations["interval"].unique().tolist() == [1, 17]
    assert 5085 < result.metrics["clearance_s"] < 5135


@pytest.mark.parametrize("method", NAMES[1:])
def test_a_time_limit_still_gives_a_whole_plan(tmp_path, method):
    result = evacplan.run(grid_scenario(tmp_path), method, time_limit_s=0.001)
    assert result.metrics["arrived"] == 120
    assert "time limit" in result.metrics["warnings"][-1]
