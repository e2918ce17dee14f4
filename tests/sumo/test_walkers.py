"""Walkers: their network, their speed and flow in SUMO and in the queue model, and the deadline."""

import gzip
import json
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest

import evacplan
from evacplan.decisions.unplanned import without_a_plan
from evacplan.errors import InputError
from evacplan.methods.papers.flotterod.counterflow import counterflow_cost
from evacplan.support.binaries import run_program
from evacplan.traffic.capacities import supply_of
from evacplan.traffic.marginal_costs import social_cost
from evacplan.traffic.queue_model import forecast
from running import command, undrawn
from towns import (
    ON_FOOT,
    Town,
    case_of,
    corners,
    corridor,
    grid,
    lonlat,
    place,
    river,
    straight,
    write_scenario,
)

IN_QUEUES = {"walking": {"max_sumo_people": 0}}
ENGINES = pytest.mark.parametrize("engine", [{}, IN_QUEUES], ids=["sumo", "queue"])


def walk(town, folder, people=30, start=(0, 0), end=(500, 0), **tables):
    origins, shelters = [place("Home", *start, people=people)], [place("Hall", *end)]
    return town.scenario(folder, origins, shelters, **(ON_FOOT | tables))


def times_s(path, method="nearest", **options):
    trips = evacplan.run(path, method, **options).trips
    return (trips["walk_ends_s"] - trips["ready_s"]).to_numpy()


@ENGINES
@pytest.mark.parametrize(
    ("tags", "speed_mps"),
    [({"oneway": "-1"}, 1.25), ({"highway": "footway"}, 1.25), ({"highway": "steps"}, 0.569)],
)
def test_walkers_keep_their_speed_on_any_kind_of_way_and_against_one(
    tmp_path, engine, tags, speed_mps
):
    town = Town()
    town.road((0, 0), (500, 0), **tags)
    path = walk(town, tmp_path, departures={"duration_s": 900}, **engine)
    assert np.median(times_s(path)) == pytest.approx(500 / speed_mps, rel=0.06)


@pytest.mark.parametrize(
    "tags",
    [{"highway": "motorway"}, {"foot": "no"}, {"access": "private"}, {"highway": "trunk"}],
)
def test_nobody_walks_where_that_is_forbidden(tmp_path, tags):
    town = Town()
    town.road((0, 0), (500, 0), **tags)
    town.road((0, 0), (0, 200), (500, 200), (500, 0), highway="path")
    assert case_of(walk(town, tmp_path)).free_time_s == pytest.approx(900 / 1.25, rel=0.01)


def test_a_lift_is_no_way_up_and_a_bridge_is_no_junction(tmp_path):
    town = Town()
    town.road((0, 0), (250, 0), (500, 0), highway="footway")
    town.road((0, 0), (0, 200), (100, 200), (100, -300), (500, -300), (500, 0), bridge="yes")
    town.node_tags[250, 0] = {"highway": "elevator"}
    assert case_of(walk(town, tmp_path)).free_time_s == pytest.approx(1500 / 1.25, rel=0.01)


@ENGINES
@pytest.mark.parametrize(("width", "files"), [("1.3", 2), ("2,6 m", 4)])
def test_a_narrow_passes_1_3_people_a_metre_and_second(tmp_path, engine, width, files):
    town = Town()
    town.road((0, 0), (60, 0), width="8")
    town.road((60, 0), (90, 0), width=width)
    ends_s = np.sort(times_s(walk(town, tmp_path, 300, end=(90, 0), **engine)))
    assert 200 / (ends_s[249] - ends_s[49]) == pytest.approx(1.3 * 0.64 * files, rel=0.07)


def through_a_narrow(folder):
    """A walker every 0.8 s for 400 s, and a narrow that passes one every 1.224 s."""
    town = Town()
    town.road((0, 0), (200, 0))
    town.road((200, 0), (220, 0), width="0.7")
    case = case_of(walk(town, folder, 500, end=(220, 0), departures={"duration_s": 400}))
    roads = supply_of(case.graph, "micro")
    return case, roads._replace(storage=roads.storage + np.inf), without_a_plan(case)


@pytest.mark.parametrize("ready_s", [60, 180, 300])
def test_the_social_cost_is_the_delay_that_one_more_walker_causes(tmp_path, ready_s):
    case, roads, trips = through_a_narrow(tmp_path)
    added = np.searchsorted(trips.depart_s, ready_s)
    others = np.delete(np.arange(500), added)
    without, beside = (forecast(case, roads, t, 10, 100) for t in (trips.take(others), trips))
    caused_s = (beside.trace.arrive_s[others] - without.trace.arrive_s).sum()
    assert caused_s == pytest.approx(1.224 * (499 - added), rel=0.02)
    cost_s = social_cost(roads, without, np.ones(499))
    rows = (beside.trace.entered_s.reshape(500, 2)[added] / 10).round().astype(int)
    assert cost_s[rows, trips.routes.row(added)].sum() == pytest.approx(caused_s, rel=0.1)


def test_only_going_against_a_stream_has_a_price_and_only_while_it_lasts(tmp_path):
    case, roads, trips = through_a_narrow(tmp_path)
    cost_s = counterflow_cost(roads, forecast(case, roads, trips, 60, 20))
    wide, narrow = case.graph.turn_edge[trips.routes.row(0)]
    on = {edge: cost_s[:, case.graph.turn_edge == edge].max(axis=1) for edge in range(4)}
    assert on[narrow ^ 1][7] == pytest.approx(5 * (16 + 10), rel=0.05)
    assert on[wide ^ 1][7] < on[narrow ^ 1][7] / 2
    assert on[wide].max() == on[narrow].max() == cost_s[16:].max() == 0


def test_init_writes_a_scenario_on_foot_that_runs(tmp_path):
    (tmp_path / "town.osm").write_bytes(grid().xml())
    centre = ",".join(map(str, lonlat(300, 300).values()))
    arguments = ["--map=town.osm", f"--circle={centre},250", "--population=40", "--on-foot"]
    assert command("init", "town.toml", *arguments, cwd=tmp_path).returncode == 0
    trips = evacplan.run(tmp_path / "town.toml", "nearest").trips
    assert trips["mode"].tolist() == ["walk"] * 40
    assert set(trips["fate"]) == {"arrived"}


def test_widths_come_from_the_map_then_the_scenario_then_the_kind_of_way(tmp_path):
    town = Town()
    kinds = [{"width": "7"}, {"lanes": "3"}, {"width": "wide"}, {"oneway": "yes"}]
    for k, tags in enumerate([*kinds, {"highway": "path"}]):
        town.road((100 * k, 0), (100 * k + 100, 0), **tags)
    case = case_of(walk(town, tmp_path, walking={"widths_m": {"path": 1.0}}))
    assert case.graph.width_m[::2].tolist() == [7, 9, 5, 3, 1]
    assert case.network.survey.no_lanes == [2, 3, 4, 5]


def test_each_walker_sets_out_toward_the_nearer_edge_and_is_safe_there(tmp_path):
    origins = [place("Town", 500, 0, radius_m=400, people=100)]
    zone = {"polygon": corners(100, -50, 900, 50)}
    path = straight().scenario(tmp_path, origins, [], zone=zone, **ON_FOOT)
    case, result = case_of(path), undrawn(path, "nearest", tmp_path / "run")
    along_m = case.demand.xy[:, 0] - case.graph.shape_xy[:, 0].min()
    nearer_m = np.minimum(along_m, 800 - along_m)
    assert result.trips["distance_m"].to_numpy() == pytest.approx(nearer_m, abs=1)
    assert set(result.trips["shelter"]) == {"Safe area"}

    # Plain SUMO, read with none of our parsers, gives the same walks.
    run_program(
        "sumo", ["-c", "plan.sumocfg", f"--tripinfo-output={tmp_path}/t.xml"], result.folder
    )
    walks = {p.get("id"): p[0].attrib for p in ET.parse(tmp_path / "t.xml").getroot()}
    for trip in result.trips.itertuples():
        assert (trip.mode, trip.people) == ("walk", 1)
        assert float(walks[trip.id]["arrival"]) == trip.arrive_s
        assert float(walks[trip.id]["routeLength"]) == pytest.approx(trip.distance_m, abs=0.2)
    assert result.metrics["lower_bound_s"] <= result.metrics["clearance_s"]


def test_a_tunnel_is_no_way_out_of_the_zone(tmp_path):
    town = Town()
    town.road((-200, 0), (0, 0), tunnel="yes")
    town.road((0, 0), (900, 0))
    zone = {"polygon": corners(-100, -50, 800, 50)}
    path = town.scenario(tmp_path, [place("Home", 0, 0, people=1)], [], zone=zone, **ON_FOOT)
    assert case_of(path).free_time_s == pytest.approx(800 / 1.25, rel=0.01)


@pytest.mark.parametrize("seed", range(1, 4))
def test_sumo_walks_the_planned_way_round_loops_and_twin_paths(tmp_path, seed):
    town = grid(seed=seed)
    town.road((0, 0), (60, 90), (200, 0), highway="footway")
    town.road((400, 400), (450, 430), (430, 480), (400, 400), highway="path")
    origins = [place("All", 300, 300, radius_m=450, people=150)]
    shelters = [place("A", 110, 200, capacity_people=50), place("B", 600, 330)]
    path = town.scenario(tmp_path, origins, shelters, **ON_FOOT)
    result = undrawn(path, "nash", tmp_path / "run", seed)
    run_program(
        "sumo", ["-c", "plan.sumocfg", f"--tripinfo-output={tmp_path}/t.xml"], result.folder
    )
    walked_m = {
        p.get("id"): float(p[0].get("routeLength")) for p in ET.parse(tmp_path / "t.xml").getroot()
    }
    assert result.trips["id"].map(walked_m).tolist() == pytest.approx(
        result.trips["distance_m"].tolist(), abs=0.5
    )
    assert result.shelters["people"].tolist() == [50, 100]
    assert result.metrics["lower_bound_s"] <= result.metrics["clearance_s"]


@ENGINES
@pytest.mark.parametrize("limit", ["deadline", "hazard"])
def test_who_is_too_late_is_counted_and_located(tmp_path, engine, limit):
    """1,000 m of street and 400 s: those who live over 500 m from the edge cannot get out."""
    wave = {"hazard": [{"polygon": corners(-50, -50, 999.9, 50), "from_s": 400}]}
    tables = engine | ({"deadline_s": 400} if limit == "deadline" else wave)
    done = command("run", corridor(tmp_path, 200, [], **tables), "--out", tmp_path / "run")
    assert done.returncode == 3
    assert "100 walkers cannot reach a shelter" in done.stderr
    result = evacplan.load_result(tmp_path / "run")
    late = result.trips[result.trips["fate"] == "overtaken"]
    assert len(result.trips) == 200
    assert len(late) == result.metrics["people_not_safe"] == pytest.approx(103, abs=6)
    assert late["arrive_s"].isna().all()
    assert late["walk_ends_s"].min() > 400 >= result.trips["arrive_s"].max()
    assert result.metrics["clearance_s"] is None
    assert {home["properties"]["id"] for home in result.layers["not_safe"]["features"]} == set(
        late["id"]
    )


def test_a_crowd_too_large_for_sumo_says_so_everywhere(tmp_path):
    done = command("run", walk(straight(500), tmp_path, **IN_QUEUES), "--out", tmp_path / "run")
    assert done.returncode == 0
    assert json.loads((tmp_path / "run" / "metrics.json").read_text())["engine"] == "queue"
    for text in (done.stderr, (tmp_path / "run" / "report.html").read_text("utf-8")):
        assert "SUMO has not checked them" in text
    assert "in SUMO" not in done.stdout


def test_walkers_go_round_a_closed_street(tmp_path):
    town = straight(500)
    town.road((0, 0), (0, 200), (500, 200), (500, 0))
    trips = evacplan.run(walk(town, tmp_path, closures=[{"street": "Long Street"}])).trips
    assert trips["distance_m"].tolist() == pytest.approx([900] * 30, abs=5)
    assert set(trips["fate"]) == {"arrived"}


def test_the_way_from_home_to_an_open_street_takes_its_time(tmp_path):
    town = Town()
    town.road((0, 0), (250, 0), (500, 0))
    town.road((250, 0), (250, 200), name="Closed Lane")
    origins = [{"name": "Lane", "polygon": corners(240, 100, 260, 200), "people": 20}]
    tables = ON_FOOT | {"closures": [{"street": "Closed Lane"}]}
    case = case_of(town.scenario(tmp_path, origins, [place("Hall", 500, 0)], **tables))
    assert case.demand.ready_s.mean() == pytest.approx(150 / 1.25, rel=0.05)
    assert case_of(walk(town, tmp_path, start=(0, -100))).demand.ready_s == pytest.approx(80, abs=1)


@ENGINES
def test_walkers_still_out_at_the_end_have_not_arrived(tmp_path, engine):
    path = walk(
        straight(500),
        tmp_path,
        departures={"duration_s": 300},
        simulation={"max_time_s": 550},
        **engine,
    )
    result = evacplan.run(path, "nearest")
    assert 10 < (result.trips["fate"] == "under way").sum() < 20
    assert result.metrics["clearance_s"] is result.metrics["whole_walks"]["mean_s"] is None


def test_simple_orders_and_strays_work_on_foot(tmp_path):
    origins = [place("All", 300, 300, radius_m=350, people=200)]
    shelters = [place("A", 200, 200, capacity_people=80), place("B", 800, 600)]
    tables = {
        "orders": {"simple": True},
        "drivers": {"ignoring_share": 0.2},
        "allocation": {"zone_size_m": 250},
    }
    result = evacplan.run(grid().scenario(tmp_path, origins, shelters, **ON_FOOT | tables), "nash")
    assert result.orders["zone"].is_unique
    assert result.metrics["arrived"] == 200
    assert 0 < result.shelters["people"][0] <= 80


def test_the_scenario_in_a_run_folder_gives_the_same_walks(tmp_path):
    shelters = [place("Hall <&>", 200, 0, capacity_people=20)]
    first = undrawn(corridor(tmp_path, 60, shelters), "nearest", tmp_path / "run")
    again = evacplan.run(tmp_path / "run" / "scenario.toml", "nearest")
    pd.testing.assert_frame_equal(first.shelters, again.shelters, atol=1e-5)
    assert again.metrics["mean_evacuation_s"] == pytest.approx(
        first.metrics["mean_evacuation_s"], rel=0.02
    )
    network = ET.fromstring(gzip.decompress((tmp_path / "run" / "network.net.xml.gz").read_bytes()))
    assert {lane.get("allow") for lane in network.iter("lane")} == {"pedestrian"}


def test_the_limit_on_open_shelters_leaves_the_safe_area_open(tmp_path):
    shelters = [place(name, x, 0, capacity_people=30) for name, x in (("A", 100), ("B", 400))]
    case = case_of(corridor(tmp_path, 50, shelters, allocation={"max_open_shelters": 1}))
    assert set(without_a_plan(case).shelter) in ({0, 2}, {1, 2})


def test_a_shelter_beyond_the_edge_is_not_used(tmp_path, caplog):
    case = case_of(corridor(tmp_path, 10, [place("Hill", 1100, 0, capacity_people=5)]))
    assert [shelter.name for shelter in case.scenario.shelters] == ["Safe area"]
    assert "Outside the zone, and so not used: Hill" in caplog.text


HOME, HALL = place("Home", 0, 0, people=5), place("Hall", 500, 0)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"origins": [place("Home", 0, 0, vehicles=5)]}, "on foot, give people"),
        ({"shelters": [HALL | {"capacity_vehicles": 9}]}, "needs a capacity_people"),
        ({"shelters": []}, r"or a \[zone\]"),
        ({"background": {"vehicles_per_hour": 9}}, r"\[background\] is for cars"),
        ({"simulation": {"engine": "meso"}}, "is for cars"),
        ({"walking": {"widths_m": {"alley": 2}}}, 'nobody walks on "alley"'),
        ({"demand": {}, "walking": {"speed_mps": 1}}, "goes with demand.mode"),
        ({"zone": place("", 300, 0, radius_m=100)}, "where walkers are safe already"),
        ({"zone": place("", 300, 0, radius_m=5000)}, "no street or path of the map leads out"),
        ({"zone": place("", 300, 900, radius_m=100)}, "no street or path lies in it"),
    ],
)
def test_what_does_not_fit_walkers_is_refused(tmp_path, tables, message):
    tables.get("zone", {}).pop("name", None)
    (tmp_path / "town.osm").write_bytes(straight().xml())
    path = write_scenario(tmp_path, **({"origins": [HOME], "shelters": [HALL]} | ON_FOOT | tables))
    with pytest.raises(InputError, match=message):
        evacplan.run(path, "nearest")


def test_a_method_for_cars_refuses_walkers(tmp_path):
    with pytest.raises(InputError, match="joint plans for cars alone"):
        evacplan.run(walk(straight(), tmp_path), "joint")


def test_a_deadline_stops_the_cars_that_would_have_arrived_after_it(tmp_path):
    free = evacplan.run(river(tmp_path / "free"), "nearest").trips
    timed = evacplan.run(river(tmp_path, deadline_s=450), "nearest").trips
    is_late = free["arrive_s"] > 450
    assert 0 < is_late.sum() < len(free)
    assert timed["fate"].tolist() == ["overtaken" if late else "arrived" for late in is_late]


def test_with_a_zone_the_deadline_stops_only_the_cars_inside(tmp_path):
    """One leaves every 20 s, and takes 22 s to leave the zone: too late from 440 s on."""
    zone = {"polygon": corners(-50, -50, 200, 50)}
    metrics = evacplan.run(river(tmp_path, deadline_s=450, zone=zone), "nearest").metrics
    assert 30 - metrics["arrived"] == metrics["overtaken"] == 8
