"""`contraflow` on maps: which lanes it reverses, and what that gains in the replay."""

import json

import numpy as np
import pytest

import evacplan
from evacplan.errors import EvacuationError
from evacplan.workflows.stress import Stresses, stress
from running import command
from towns import Town, case_of, corners, divided, place, plain_sumo, straight

QUICK = {"drafts": 1}


def corridor(folder, vehicles=150, town=None, tables=None, **options):
    """Everyone is ready at once, at one end of 600 m of road."""
    origins, shelters = [place("Home", 0, 0, vehicles=vehicles)], [place("Hall", 600, 0)]
    method = {"method": {"contraflow": QUICK | options}}
    return (town or straight(600)).scenario(folder, origins, shelters, **method | (tables or {}))


def throughput(trips):
    arrive_s = np.sort(trips["arrive_s"])[15:-15]
    return (len(arrive_s) - 1) / np.ptp(arrive_s)


@pytest.fixture(scope="module")
def reversed_run(tmp_path_factory):
    folder, town = tmp_path_factory.mktemp("corridor"), Town()
    town.road((0, 0), (600, 0), name="=Long <Street>")
    town.road((600, 0), (600, 100), name="Hall Lane")
    path = corridor(folder, town=town, inbound_lanes=0)
    done = command("run", path, "--method=contraflow", "--out", folder / "run")
    assert done.returncode == 0, done.stderr
    return path, evacplan.load_result(folder / "run"), done.stdout


@pytest.mark.slow
def test_a_second_lane_doubles_the_throughput_in_sumo(reversed_run, tmp_path):
    path, result, _ = reversed_run
    # With no plan, the one lane carries all that it can.
    one_lane = throughput(evacplan.run(path, "nearest").trips)
    scenario = evacplan.load_scenario(
        result.folder / "scenario.toml", overrides={"network.sumo": "network.net.xml.gz"}
    )
    assert throughput(evacplan.run(scenario, "nearest").trips) == pytest.approx(
        2 * one_lane, rel=0.1
    )
    assert throughput(result.trips) > 1.6 * one_lane
    own = result.metrics["contraflow"]
    assert own["unchanged"]["clearance_s"] == pytest.approx(150 / one_lane + 65, rel=0.1)
    # On one road nothing beats leaving at once, and the model's proof is not of that plan.
    assert own["model"]["plan"] is own["model"]["gap"] is None
    records, _ = plain_sumo(result.folder, tmp_path)
    assert max(float(r["arrival"]) for r in records.values()) == result.metrics["clearance_s"]


def test_the_planner_is_told_which_road_how_many_lanes_and_what_it_gains(reversed_run):
    _, result, printed = reversed_run
    (row,) = result.details["reversed"].to_dict("records")
    assert (row["street"], row["to_street"]) == ("=Long <Street>", "Hall Lane")
    assert (row["reversed_lanes"], row["outbound_lanes"], row["inbound_lanes"]) == (1, 2, 0)
    assert row["length_m"] == pytest.approx(600, abs=10)
    assert "'=Long" in (result.folder / "reversed.csv").read_text("utf-8")
    (line,) = json.loads((result.folder / "reversed.geojson").read_text("utf-8"))["features"]
    assert line["geometry"]["coordinates"][0][0] < line["geometry"]["coordinates"][-1][0]
    page = (result.folder / "report.html").read_text("utf-8")
    assert "=Long &lt;Street&gt;" in page
    assert "with lanes reversed" in page
    for text in (page, printed):
        assert "Reverse lanes on 1 stretch of road, 0.6 km in all" in text
        assert "proven" not in text


@pytest.mark.slow
def test_a_plan_of_the_model_comes_with_its_own_proof(tmp_path, monkeypatch):
    monkeypatch.setattr("evacplan.methods.papers.moreno.planner._CHANCE", 0)
    result = evacplan.run(corridor(tmp_path, 150, inbound_lanes=0), "contraflow", tmp_path / "run")
    own = result.metrics["contraflow"]
    assert own["verdict"] == "pays"
    assert 0 <= own["model"]["gap"] <= 0.01
    rival = {"routes": "on the same lanes", "routes and lanes": "with any lanes reversed"}
    page = (tmp_path / "run" / "report.html").read_text("utf-8")
    assert f"% of the best {rival[own['model']['gap_of']]}." in page


def test_a_stress_test_keeps_the_reversed_lanes(reversed_run, tmp_path):
    result = reversed_run[1]
    same, more = stress(result.folder, Stresses(demand=[1.2]), 1, tmp_path)["clearance_s"]
    assert result.metrics["clearance_s"] == same < more


def test_the_folders_scenario_starts_from_the_roads_as_they_were(reversed_run):
    folder = reversed_run[1].folder
    assert case_of(folder / "scenario.toml").graph.lanes.tolist() == [1] * 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("vehicles", "options", "verdict"),
    [
        (30, {}, "no lane to spare"),
        (30, {"inbound_lanes": 0, "max_reversed": 0}, "not allowed"),
        (2, {"inbound_lanes": 0}, "no gain in the model"),
        # A model that underrates each lane sees a gain where a bolder plan would do.
        (20, {"inbound_lanes": 0, "lane_use": 0.1}, "no gain in SUMO"),
    ],
)
def test_where_reversing_does_not_pay_none_is_recommended(tmp_path, vehicles, options, verdict):
    path = corridor(tmp_path, vehicles, tables={"departures": {"duration_s": 200}}, **options)
    result = evacplan.run(path, "contraflow", tmp_path / "run")
    assert result.metrics["contraflow"]["verdict"] == verdict
    assert result.metrics["arrived"] == vehicles
    assert evacplan.load_result(tmp_path / "run").details["reversed"].empty
    page = (tmp_path / "run" / "report.html").read_text("utf-8")
    assert "Reverse no lanes" in page
    # A design that was rejected proves nothing of this plan.
    model, steps = result.metrics["contraflow"]["model"], result.iterations
    assert "with any lanes reversed" not in page
    assert ("is proven to be within" in page) == bool(model["plan"])
    assert ("it gives no forecast" in page) != bool(model["plan"])
    assert ("are those of nearest" in page) == result.metrics["contraflow"]["is_nearest"]
    if result.metrics["contraflow"]["is_nearest"]:
        assert result.trips["arrive_s"].equals(evacplan.run(path, "nearest").trips["arrive_s"])
    own_gap = steps["gap"][steps["design"] == "unchanged"].iloc[-1]
    assert model["gap"] == (pytest.approx(own_gap, abs=1e-5) if model["plan"] else None)
    assert case_of(tmp_path / "run" / "scenario.toml").graph.lanes.tolist() == [1, 1]


@pytest.mark.slow
def test_a_dead_end_is_no_second_way_through_a_junction(tmp_path):
    town = Town()
    town.road((0, 0), (300, 0), (600, 0))
    town.road((300, 0), (300, 100))
    result = evacplan.run(corridor(tmp_path, 100, town, inbound_lanes=0, drafts=2), "contraflow")
    assert result.trips["distance_m"].max() < 620


@pytest.mark.slow
def test_simple_orders_keep_the_reversed_lanes(tmp_path):
    path = corridor(tmp_path, 80, tables={"orders": {"simple": True}}, inbound_lanes=0)
    result = evacplan.run(path, "contraflow")
    assert result.details["reversed"]["vehicles"].tolist() == [80]
    assert result.metrics["clearance_s"] < result.metrics["contraflow"]["unchanged"]["clearance_s"]


@pytest.mark.slow
def test_a_design_that_ignores_the_hazard_claims_nothing(tmp_path):
    hazard = {"hazard": [{"polygon": corners(-50, -50, 500, 50), "from_s": 100}]}
    metrics = evacplan.run(corridor(tmp_path, 60, tables=hazard), "contraflow").metrics
    assert 0 < metrics["arrived"] < 60
    assert metrics["contraflow"]["model"] is None


@pytest.mark.slow
def test_a_divided_road_keeps_its_lane_for_rescue(tmp_path):
    result = evacplan.run(corridor(tmp_path, 250, divided()), "contraflow", tmp_path / "run")
    (row,) = result.details["reversed"].to_dict("records")
    assert (row["divided"], row["outbound_lanes"], row["inbound_lanes"]) == (True, 3, 1)
    lanes = {
        road["properties"]["road"]: road["properties"]["lanes"]
        for road in result.layers["roads"]["features"]
    }
    assert lanes == {"1": 3, "2": 2, "3": 1}


def test_nobody_is_cut_off_by_a_road_that_becomes_one_way(tmp_path):
    """The town leaves eastward. The farm, further east, may only use the shelter in the west."""
    town = Town()
    town.road((-200, 0), (0, 0), name="West Road")
    town.road((0, 0), (600, 0), name="Main Road")
    town.road((600, 0), (600, 200), name="Farm Lane")
    origins = [place("Town", 0, 0, vehicles=120), place("Farm", 600, 200, vehicles=3)]
    (tmp_path / "people.csv").write_text("origin,size,special needs\n" + "Farm,1,yes\n" * 3)
    shelters = [
        place("Care", -200, 0, capacity_people=3, special_needs=True),
        place("East", 600, 0),
    ]
    tables = {
        "households": {"file": "people.csv", "vulnerable_age": 200},
        "method": {"contraflow": QUICK | {"inbound_lanes": 0}},
    }
    result = evacplan.run(town.scenario(tmp_path, origins, shelters, **tables), "contraflow")
    assert result.metrics["arrived"] == 123
    assert set(result.trips["shelter"][result.trips["origin"] == "Farm"]) == {"Care"}
    assert "Main Road" not in set(result.details["reversed"]["street"])


@pytest.mark.slow
def test_residents_and_other_traffic_get_off_a_direction_that_is_gone(tmp_path):
    town = Town()
    town.road((0, 0), (300, 0), (600, 0), name="Main Road")
    town.road((0, 0), (0, -900), (600, -900), (600, 0), name="Way Round", maxspeed="20")
    town.road((0, 0), (-100, 0))
    town.road((600, 0), (700, 0))
    origins = [
        place("Home", 0, 0, vehicles=150),
        {"name": "Street", "polygon": corners(50, -30, 550, 30), "vehicles": 20},
    ]
    tables = {
        "background": {"vehicles_per_hour": 60, "duration_s": 600},
        "method": {"contraflow": QUICK | {"inbound_lanes": 0}},
    }
    path = town.scenario(tmp_path, origins, [place("Hall", 600, 0)], **tables)
    result, case = evacplan.run(path, "contraflow"), case_of(path)
    assert result.details["reversed"].set_index("street")["inbound_lanes"]["Main Road"] == 0
    assert (result.metrics["arrived"], result.metrics["other_vehicles"]) == (
        170,
        len(case.background),
    )
    residents = (result.trips["origin"] == "Street").to_numpy()
    to_end_m = case.shelter_junctions[0].xy[0] - case.demand.xy[residents, 0]
    assert result.trips["distance_m"][residents].to_numpy() == pytest.approx(to_end_m, abs=15)


def test_shelters_keep_their_least_use_or_the_limit_is_named(tmp_path):
    town = straight(600)
    town.road((0, 0), (-900, 0))
    shelters = [
        place("Near", 600, 0, capacity_vehicles=25),
        place("Far", -900, 0, capacity_vehicles=25),
    ]

    def run(least):
        method = {"contraflow": QUICK | {"min_shelter_vehicles": least}}
        path = town.scenario(tmp_path, [place("Home", 0, 0, vehicles=30)], shelters, method=method)
        return evacplan.run(path, "contraflow").shelters["vehicles"].tolist()

    assert run(14) == [16, 14]
    with pytest.raises(
        EvacuationError, match=r"prevents it: method\.contraflow\.min_shelter_vehicles"
    ):
        run(16)
