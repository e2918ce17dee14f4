"""The buses' tours, and the size of the fleet."""

import pytest

import evacplan
from running import command
from towns import LEAST, Town, corners, everyone, fork, lonlat, place


def shuttle(folder, people=30, east_m=1200, **tables):
    """From the stop to the hall is 1,000 m, or about two minutes with the halt."""
    town = Town()
    town.road((0, 0), (east_m, 0), name="Main Street")
    defaults = {
        "collection_points": [place("Stop", 200, 0, people=people)],
        "depot": lonlat(0, 0),
        "buses": [{"seats": 10}],
        "method": LEAST,
    }
    return town.scenario(folder, [], [place("Hall", 1200, 0)], **defaults | tables)


@pytest.mark.parametrize("engine", ["micro", "meso", "queue"])
def test_one_bus_makes_as_many_trips_as_its_seats_need(tmp_path, engine):
    result = evacplan.run(shuttle(tmp_path, simulation={"engine": engine}), "joint")
    calls = result.details["timetable"]
    assert calls["board"][calls["board"] > 0].tolist() == [10, 10, 10]
    # To the stop, three times out, and twice back to turn at 0 m; 40 s at each of six halts.
    by_hand_s = (200 + 3 * 1000 + 2 * 1400) / 9.35 + 6 * 40
    assert result.metrics["clearance_s"] == pytest.approx(by_hand_s, rel=0.25)
    halts = calls.dropna(subset="arrive_s")
    assert (halts["leave_s"] - halts["arrive_s"]).min() >= 29


def test_each_bus_starts_from_its_own_depot_and_serves_the_stop_beside_it(tmp_path):
    tables = {
        "collection_points": [place("West", 200, 0, people=10), place("East", 2200, 0, people=10)],
        "depots": [place("East yard", 2390, 0)],
        "buses": [{"name": "One", "seats": 10}, {"name": "Two", "seats": 10, "depot": "East yard"}],
    }
    calls = evacplan.run(shuttle(tmp_path, east_m=2400, **tables), "joint").details["timetable"]
    assert calls.groupby("bus")["stop"].agg(list).to_dict() == {
        "One": ["Depot", "West", "Hall"],
        "Two": ["East yard", "East", "Hall"],
    }


@pytest.mark.parametrize(
    ("given", "deadline_s", "needed"), [(1, 420, 3), (5, 420, 3), (3, 3000, 1)]
)
def test_the_fleet_that_is_said_to_meet_the_deadline_does_and_one_bus_fewer_does_not(
    tmp_path, given, deadline_s, needed
):
    def run(count):
        path = shuttle(tmp_path, buses=[{"seats": 10, "count": count}], deadline_s=deadline_s)
        return evacplan.run(path, "joint").metrics

    fleet = run(given)["fleet"]
    assert fleet["types"] == [{"name": "Bus", "given": given, "needed": needed}]
    assert fleet["beyond_help"] == 0
    assert run(needed)["people_not_safe"] == 0
    assert needed == 1 or run(needed - 1)["people_not_safe"] > 0


def test_no_fleet_helps_those_who_are_ready_after_the_deadline(tmp_path):
    points = [place("Stop", 200, 0, people=10), place("Late", 600, 0, people=4, warning_s=2000)]
    path = shuttle(tmp_path, collection_points=points, deadline_s=1000)
    result = evacplan.run(path, "joint", tmp_path / "run")
    assert result.metrics["fleet"]["beyond_help"] == result.metrics["people_not_safe"] == 4
    assert "No number of vehicles" in (tmp_path / "run" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(("from_s", "first"), [(350, "Far"), (4000, "Near")])
def test_the_farther_stop_is_served_first_only_if_the_hazard_is_soon_there(tmp_path, from_s, first):
    """The bus can be clear of Far after about 200 s, or after 450 s if it serves Near first."""
    town = Town()
    town.road((-200, 0), (500, 0), (1200, 0), name="Main Street")
    town.road((500, 0), (500, 100), (500, 200))
    tables = {
        "collection_points": [place("Near", 900, 0, people=10), place("Far", -100, 0, people=10)],
        "depot": lonlat(500, 150),
        "buses": [{"seats": 10}],
        "hazard": [{"polygon": corners(-250, -50, -10, 50), "from_s": from_s}],
    }
    result = evacplan.run(town.scenario(tmp_path, [], [place("Hall", 1200, 0)], **tables), "joint")
    assert result.details["timetable"]["stop"][1] == first
    assert result.metrics["people_not_safe"] == 0


@pytest.mark.parametrize("method", ["joint", "multimodal"])
def test_two_points_far_apart_on_one_road_each_have_a_stop(tmp_path, method):
    points = [place("West", 200, 0, people=3), place("East", 900, 0, people=3)]
    calls = evacplan.run(shuttle(tmp_path, collection_points=points), method).details["timetable"]
    stops = calls[calls["board"] > 0].set_index("stop")["lon"].to_dict()
    assert stops == pytest.approx({point["name"]: point["lon"] for point in points}, abs=2e-4)


def test_later_trips_go_round_a_road_that_has_closed_by_then(tmp_path):
    path = fork().scenario(
        tmp_path,
        [],
        [place("Hall", 1400, 0)],
        collection_points=[place("Stop", 100, 0, people=20)],
        depot=lonlat(10, 0),
        buses=[{"seats": 10}],
        closures=[{"street": "Short Cut", "from_s": 400}],
    )
    result = evacplan.run(path, "joint")
    routes = result.details["timetable"].query("alight > 0")["route"].tolist()
    assert "Short Cut" in routes[0]
    assert "Long Way" in routes[-1]
    assert result.metrics["people_not_safe"] == 0


def test_a_shelter_from_which_no_road_leads_back_is_named_and_takes_a_bus_for_each_trip(
    tmp_path, caplog
):
    town = Town()
    town.road((0, 0), (600, 0), name="Main Street")
    town.road((600, 0), (1200, 0), name="Slip Road", oneway="yes")
    tables = {
        "collection_points": [place("Stop", 200, 0, people=20)],
        "depot": lonlat(0, 0),
        "buses": [{"seats": 10, "count": 3}],
        "deadline_s": 3000,
    }
    result = evacplan.run(town.scenario(tmp_path, [], [place("Hall", 1200, 0)], **tables), "joint")
    assert "No road leads a bus back from Hall" in caplog.text
    assert result.metrics["fleet"]["types"][0]["needed"] == 2


def test_slow_loading_is_shared_between_buses_to_meet_the_deadline(tmp_path):
    """One bus would load for 24 x 63 s. Each of four is gone after a quarter of that."""
    town = Town()
    town.road((0, 0), (600, 0), (1200, 0), name="Main Street")
    town.road((600, 0), (600, 100))
    tables = {
        "facilities": [place("Home", 200, 0, kind="care home", people=24, loading_s=60)],
        "zone": {"polygon": corners(100, -50, 300, 50)},
        "depot": lonlat(0, 0),
        "buses": [{"seats": 50}],
        "deadline_s": 700,
    }
    shelters = [place("Hall", 1200, 0, special_needs=True)]
    path = town.scenario(tmp_path, [], shelters, **tables)
    alone = evacplan.run(path, "joint", tmp_path / "run")
    fleet = alone.metrics["fleet"]
    assert fleet["beyond_help"] == 0
    assert fleet["types"][0]["needed"] == 4
    assert alone.details["timetable"]["not_safe"].sum() == alone.metrics["people_not_safe"] < 24
    assert "Too late for" in (tmp_path / "run" / "timetables.html").read_text("utf-8")
    more = evacplan.load_scenario(path, overrides={"buses": [{"seats": 50, "count": 4}]})
    assert evacplan.run(more, "joint").metrics["people_not_safe"] == 0


def test_orders_for_the_cars_keep_the_tours_of_no_plan(tmp_path):
    path = everyone(tmp_path, simulation={"engine": "queue"})
    calls = [evacplan.run(path, method).details["timetable"] for method in ("zonal", "unmanaged")]
    assert calls[0][["bus", "stop"]].equals(calls[1][["bus", "stop"]])


def test_check_counts_the_riders_whose_bus_is_ready_after_the_deadline(tmp_path):
    path = shuttle(tmp_path, buses=[{"seats": 10, "ready_s": 900}], deadline_s=600)
    done = command("check", path, cwd=tmp_path)
    assert done.returncode == 3
    assert "30 riders are not ready, or have no vehicle ready, before the deadline" in done.stderr


def test_a_depot_from_which_nothing_starts_is_named(tmp_path):
    scenario = evacplan.load_scenario(shuttle(tmp_path, depots=[place("Garage", 600, 0)]))
    assert 'No vehicle starts from "Garage"' in "".join(scenario._warnings)
