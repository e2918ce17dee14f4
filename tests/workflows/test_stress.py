"""A stored plan under more demand, fewer who comply, and a lost road."""

import xml.etree.ElementTree as ET

import pandas as pd
import pytest

import evacplan
from evacplan import InputError
from evacplan.report.stress import stress_headline
from evacplan.workflows.job import Job
from evacplan.workflows.run import carry_out
from evacplan.workflows.stress import Stresses, stress
from running import command
from towns import FEW, Town, corridor, grid, lonlat, place, plain_sumo, river


def planned(path, method="nearest"):
    job = Job(evacplan.load_scenario(path), method, 3)
    return carry_out(job, path.parent / "run", draws=False)


@pytest.fixture
def stressed(tmp_path):
    """The table and each stress's trips. The first replay must be the run's own."""

    def replay(before, **stresses):
        table = stress(before.folder, Stresses(**stresses), 1, tmp_path / "stress")
        same, *trips = (
            evacplan.load_result(tmp_path / "stress" / k).trips for k in table["folder"]
        )
        pd.testing.assert_series_equal(same["arrive_s"], before.trips["arrive_s"])
        assert all((tmp_path / "stress" / k / "report.html").exists() for k in table["folder"])
        return table[1:].to_dict("records"), trips

    return replay


@pytest.mark.slow
def test_a_lost_bridge_means_the_way_round_and_a_lost_exit_leaves_people_behind(tmp_path):
    before = planned(river(tmp_path, vehicles=4, departures={"duration_s": 60}))
    done = command("stress", before.folder, "--lose-road=1", "--lose-road=2", "--seeds=2")
    assert done.returncode == 3, done.stderr
    out = tmp_path / "run-stress"
    table = pd.read_csv(out / "stress.csv")
    bridge, east = (table[table["stress"].str.contains(name)] for name in ("Old Way", "East Road"))
    assert table["clearance_s"][0] == before.metrics["clearance_s"]
    trips = evacplan.load_result(out / bridge["folder"].iloc[0]).trips
    assert (trips["distance_m"] - before.trips["distance_m"]).between(780, 820).all()
    records, _ = plain_sumo(out / bridge["folder"].iloc[0], tmp_path)
    assert max(float(r["arrival"]) for r in records.values()) == bridge["clearance_s"].iloc[0]
    assert east["people_not_safe"].tolist() == [4, 4]
    for text in (done.stdout, (out / "report.html").read_text("utf-8")):
        assert "none in 2 of 2" in text


def two_ways(folder, **tables):
    town = Town()
    town.road((0, 0), (200, 0), (600, 0), name="East Road", oneway="yes")
    town.road((0, 0), (-900, 0), name="West Road", oneway="yes")
    shelters = [
        place("East", 600, 0, capacity_vehicles=10),
        place("West", -900, 0, capacity_vehicles=14),
    ]
    return town.scenario(folder, [place("Home", 0, 0, vehicles=8)], shelters, **tables)


@pytest.mark.slow
def test_extra_cars_take_the_room_that_is_left_and_the_rest_are_not_safe(tmp_path, stressed):
    rows, (more, too_many, lost) = stressed(planned(two_ways(tmp_path)), demand=[2, 4], roads=[1])
    assert more["shelter"].value_counts().to_dict() == {"East": 10, "West": 6}
    assert too_many["fate"].value_counts().to_dict() == {"arrived": 24, "turned away": 8}
    assert pd.isna([row["clearance_s"] for row in rows]).tolist() == [False, True, False]
    assert set(lost["shelter"]) == {"West"}


def test_those_who_stop_complying_choose_their_own_shelter(tmp_path, stressed):
    risk = [{**lonlat(400, 0), "radius_m": 300, "level": 50}]
    path = two_ways(tmp_path, risk=risk, method={"multimodal": FEW | {"pick": "safest"}})
    before = planned(path, "multimodal")
    _, (trips,) = stressed(before, ignoring=[0.25])
    assert set(before.trips["shelter"]) == {"West"}
    assert trips["ignores_plan"].sum() == 2
    assert set(trips["shelter"][~trips["ignores_plan"]]) == {"West"}
    assert "East" in set(trips["shelter"][trips["ignores_plan"]])


@pytest.mark.slow
def test_buses_and_residents_get_round_a_lost_road(tmp_path, stressed):
    path = grid(3).scenario(
        tmp_path,
        [place("Area", 200, 200, vehicles=12, radius_m=300)],
        [place("Hall", 400, 400)],
        collection_points=[place("Stop", 100, -5, people=30)],
        depot=lonlat(-100, 0),
        buses=[{"seats": 20}],
        method={"multimodal": FEW},
    )
    rows, trips = stressed(planned(path, "multimodal"), demand=[1.5], roads=[1, 2])
    assert trips[0]["mode"].value_counts().to_dict() == {"bus": 30, "car": 18}
    assert [row["people_not_safe"] for row in rows] == [0, 0, 0]
    for row in rows[1:]:
        roads = evacplan.load_result(tmp_path / "stress" / row["folder"]).layers["roads"]
        closed = {
            r["properties"]["road"] for r in roads["features"] if r["properties"]["closed_s"] == 0
        }
        files = (tmp_path / "stress" / row["folder"]).glob("*.rou.xml")
        assert len(closed) == 2
        routes = [route.get("edges") for file in files for route in ET.parse(file).iter("route")]
        assert not closed & set(" ".join(routes).split())


@pytest.mark.slow
def test_walkers_keep_the_shelters_of_the_proposed_sizes(tmp_path, stressed):
    options = {"nash": {"size_shelters": True}}
    shelters = [place("Tower", 100, 0, capacity_people=0)]
    before = planned(corridor(tmp_path, 20, shelters, deadline_s=600, method=options), "nash")
    _, (trips,) = stressed(before, demand=[1.5])
    assert len(trips) == 30
    assert (trips["shelter"] == "Tower").sum() == before.metrics["sizing"]["places"] > 0


def test_a_bad_stress_a_taken_folder_and_a_changed_scenario_are_refused(tmp_path):
    folder = planned(two_ways(tmp_path)).folder
    for wanted, message in (({"demand": [0.2]}, "above 1"), ({"roads": [9]}, "give 1 to 1")):
        with pytest.raises(InputError, match=message):
            stress(folder, Stresses(**wanted), 1, tmp_path / "s")
    with pytest.raises(InputError, match="left as it is"):
        stress(folder, Stresses(), 1, folder)
    scenario = folder / "scenario.toml"
    scenario.write_text(scenario.read_text().replace("vehicles = 8", "vehicles = 9"))
    with pytest.raises(InputError, match="has changed"):
        stress(folder, Stresses(), 1, tmp_path / "s")


@pytest.mark.parametrize(
    ("teleports", "words"),
    [
        ([0, 0, 2, 0], "all who leave are safe"),
        ([0, 0, 188, 0], "locks up under 1 of 2 stresses"),
        ([3, 0, 188, 0], "locks up even with no stress"),
    ],
)
def test_the_headline_calls_nobody_safe_on_times_that_rest_on_teleports(teleports, words):
    stresses = ["As planned", "Lost road", "Lost road", "More cars"]
    table = {"stress": stresses, "clearance_s": 900, "vehicles": 1000, "teleports": teleports}
    assert words in stress_headline(pd.DataFrame(table).assign(engine="micro"))
