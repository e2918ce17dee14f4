"""What drivers, buses and walkers do at a closed road, and at one that opens again."""

import xml.etree.ElementTree as ET
from itertools import pairwise

import numpy as np
import pytest

import evacplan
from evacplan.decisions.shelters.reach import beyond_help
from evacplan.evaluation.assess import assess
from evacplan.evaluation.bound import lower_bound
from evacplan.model.plan import Plan, Unmanaged
from evacplan.routing.habits import habitual_trips
from evacplan.sumo.trials import Simulator, Trial
from evacplan.support.binaries import run_program
from evacplan.support.context import TimeBudget
from evacplan.traffic.scoring import caught
from running import command, undrawn
from towns import (
    FEW,
    Town,
    case_of,
    corners,
    corridor,
    entry_times,
    grid,
    grid_scenario,
    lonlat,
    place,
    river,
    shortest_trips,
)

ENGINES = pytest.mark.parametrize("engine", ["micro", "meso"])


def replayed(make, folder, engine, **tables):
    """The result of a plan that knows of no closure, checked against plain SUMO."""
    blind = shortest_trips(case_of(make(folder)))
    case = case_of(make(folder, simulation={"engine": engine}, **tables))
    (run := folder / "run").mkdir()
    result = assess(case, Plan(blind), 1, lower_bound(case), run)
    drives = driven(run)
    safe = result.trips[result.trips["fate"] == "arrived"]
    assert [drives[name][-1][2] for name in safe["id"]] == safe["arrive_s"].tolist()
    closed = {}
    for edge, *span_s in zip(*case.closures.windows, strict=True):
        closed.setdefault(case.graph.edge_id[edge], []).append(span_s)
    for name, legs in drives.items():
        for edge, time_s, _ in legs:
            assert not any(a < time_s < b for a, b in closed.get(edge, [])), (name, edge, time_s)
    return result


def driven(run):
    """Each vehicle's edges in plain SUMO, with the times of entering and leaving them."""
    options = ["--vehroute-output=o.xml", "--vehroute-output.exit-times"]
    run_program("sumo", ["-c", "plan.sumocfg", *options, "--vehroute-output.last-route"], run)
    drives = {}
    for vehicle in ET.parse(run / "o.xml").iter("vehicle"):
        edges, exits = (vehicle[0].get(key).split() for key in ("edges", "exitTimes"))
        times_s = [float(time_s) for time_s in (vehicle.get("depart"), *exits)]
        drives[vehicle.get("id")] = list(zip(edges, times_s[:-1], times_s[1:], strict=True))
    return drives


def two_entrances(folder, **tables):
    return river(folder, 20, [place("Hall", 1200, 0)], departures={"duration_s": 380}, **tables)


def fork(folder, far=None, **tables):
    """One leaves every 20 s, and needs 20 s to the fork. Ways 2 and 3 lead to one shelter each."""
    town = Town()
    for ends in (((0, 0), (200, 0)), ((200, 0), (700, 0)), ((200, 0), (200, 900))):
        town.road(*ends, oneway="yes")
    shelters = [place("Near", 700, 0), place("Far", 200, 900, capacity_vehicles=far or 6)]
    origins = [place("Home", 0, 0, vehicles=20)]
    return town.scenario(folder, origins, shelters, departures={"duration_s": 380}, **tables)


@pytest.mark.slow
@ENGINES
def test_a_driver_takes_another_entrance_of_the_same_shelter(tmp_path, engine):
    trips = replayed(two_entrances, tmp_path, engine, closures=[{"way": 2, "from_s": 112}]).trips
    assert set(trips["fate"]) == {"arrived"}
    assert trips["distance_m"].tolist() == pytest.approx([1200] * 5 + [2000] * 15, abs=40)


@pytest.mark.slow
@ENGINES
def test_drivers_fill_another_shelter_and_the_rest_are_cut_off_at_the_closure(tmp_path, engine):
    result = replayed(fork, tmp_path, engine, closures=[{"way": 2, "from_s": 112}])
    trips = result.trips
    assert trips["shelter"].fillna("").tolist() == ["Near"] * 5 + ["Far"] * 6 + [""] * 9
    assert trips["fate"].tolist() == ["arrived"] * 11 + ["cut off"] * 9
    assert set(trips["planned_shelter"]) == {"Near"}
    assert result.shelters["vehicles"].tolist() == [5, 6]
    assert trips["distance_m"][11:].max() < 201


@pytest.mark.slow
@ENGINES
def test_who_is_shut_in_waits_for_each_opening(tmp_path, engine):
    """The second wait is longer than SUMO lets a car stand on the road."""
    closures = [
        {"way": 2, "from_s": 52, "until_s": 130},
        {"way": 2, "from_s": 212, "until_s": 900},
        {"way": 3},
    ]
    result = replayed(fork, tmp_path, engine, closures=closures)
    arrive_s = result.trips["arrive_s"]
    assert arrive_s[:2].max() < 110
    assert arrive_s[2:10].between(170, 280).all()
    assert arrive_s[10:].between(940, 1020).all()
    assert result.metrics["teleports"] == 0
    assert result.metrics["lower_bound_s"] <= result.metrics["clearance_s"]


@pytest.mark.slow
@ENGINES
def test_who_has_waited_at_one_closure_is_turned_away_at_the_next(tmp_path, engine):
    def make(folder, **tables):
        town = Town()
        for ends_m in pairwise([0, 200, 400, 600, 800, 1400, 1900, 2100]):
            town.road(*((x, 0) for x in ends_m), oneway="yes", name=f"From {ends_m[0]}")
        town.road((1400, 0), (1400, 400), (1900, 400), (1900, 0), oneway="yes")
        origins, shelters = [place("Home", 0, 0, vehicles=3)], [place("Hall", 2100, 0)]
        return town.scenario(folder, origins, shelters, departures={"duration_s": 20}, **tables)

    closures = [{"street": "From 600", "until_s": 200}, {"street": "From 1400", "from_s": 220}]
    trips = replayed(make, tmp_path, engine, closures=closures).trips
    assert trips["fate"].tolist() == ["arrived"] * 3
    assert trips["distance_m"].tolist() == pytest.approx([2900] * 3, abs=60)


@ENGINES
def test_who_lives_behind_the_closure_waits_at_home_or_never_leaves(tmp_path, engine):
    closures = [{"way": 1, "from_s": 50, "until_s": 190}, {"way": 1, "from_s": 290}]
    trips = replayed(fork, tmp_path, engine, closures=closures).trips
    assert trips["depart_s"][3:10].between(190, 220).all()
    assert trips["fate"].tolist() == ["arrived"] * 15 + ["cut off"] * 5
    assert trips["depart_s"][15:].isna().all()


@pytest.mark.slow
@ENGINES
def test_nobody_slips_past_in_dense_traffic_on_several_lanes(tmp_path, engine):
    def town(folder, **tables):
        return grid_scenario(folder, 3, **tables)

    closures = [
        {"polygon": corners(-110, -10, -90, 10), "from_s": 90},
        {"polygon": corners(690, 590, 710, 610), "from_s": 100, "until_s": 300},
        {"polygon": corners(-110, 590, -90, 610), "from_s": 130, "until_s": 500},
    ]
    result = replayed(town, tmp_path, engine, closures=closures)
    assert set(result.trips["fate"]) == {"arrived"}
    assert (result.trips["shelter"] != result.trips["planned_shelter"]).sum() > 20
    assert (result.shelters["vehicles"] <= result.shelters["capacity_vehicles"]).all()


def test_a_household_is_not_diverted_to_a_shelter_that_it_may_not_use(tmp_path):
    def town(folder, **tables):
        path = fork(folder, 20, households={"special_needs_share": 0.1}, **tables)
        path.write_text(path.read_text().replace('"Near"', '"Near", special_needs = true'))
        return path

    trips = replayed(town, tmp_path, "meso", closures=[{"way": 2}]).trips
    needs = case_of(town(tmp_path)).demand.occupants.is_vulnerable
    assert 0 < needs.sum() < 20
    assert trips["fate"].tolist() == np.where(needs, "cut off", "arrived").tolist()


@pytest.mark.slow
@pytest.mark.parametrize(("engine", "backend"), [("micro", "traci"), ("meso", "libsumo")])
def test_trials_enforce_closures_across_a_saved_state(tmp_path, engine, backend):
    blind = shortest_trips(case_of(fork(tmp_path)))
    closures = [{"way": 2, "from_s": 112}, {"way": 1, "from_s": 230, "until_s": 270}]
    case = case_of(fork(tmp_path, 20, closures=[*closures, {"way": 3, "from_s": 352}]))
    simulator, early = Simulator(case, backend), np.arange(13)
    (first,) = simulator.run([Trial(blind.take(early), engine, 1, 260, save_s=250)], TimeBudget())
    later = Trial(blind.take(np.arange(13, 20)), engine, 1, 900, first.state)
    trace = simulator.run([later], TimeBudget())[0].trace
    assert first.trace.trips.shelter[:11].tolist() == [0] * 5 + [1] * 6
    assert trace.trips.vehicle[trace.is_stopped].tolist() == [17, 18, 19]
    assert caught(case, trace) == 3
    assert not np.isnan(trace.arrive_s).any()
    assert trace.enter_s[trace.trips.vehicle == 12] >= 270


def test_a_plan_uses_a_road_again_once_it_has_opened(tmp_path):
    path = river(tmp_path, closures=[{"way": 2, "until_s": 300}])
    result = undrawn(path, "nearest", tmp_path / "run")
    is_short = result.trips["distance_m"] < 1500
    assert not is_short[:13].any()
    assert is_short[17:].all()
    assert result.metrics["lower_bound_s"] == pytest.approx(580 + 140 / 1.5, abs=6)
    assert "routeDistribution" not in (tmp_path / "run/plan.rou.xml").read_text()


@pytest.mark.parametrize(("until_s", "lost"), [(300, 0), (700, 15)])
def test_a_wait_is_no_loss_unless_the_way_on_closes_meanwhile(tmp_path, until_s, lost):
    closures = [{"way": [2, 3], "from_s": 112, "until_s": until_s}, {"way": 4, "from_s": 750}]
    path = river(tmp_path, 20, departures={"duration_s": 380}, closures=closures)
    assert beyond_help(case_of(path)) == lost


@pytest.mark.slow
def test_a_bus_waits_for_its_road_to_open(tmp_path):
    town = Town()
    for west in (0, 400, 800):
        town.road((west, 0), (west + 400, 0))
        town.road((west, 0), (west, 100))
    path = town.scenario(
        tmp_path,
        [place("Home", 0, 0, vehicles=2)],
        [place("Hall", 1200, 0)],
        collection_points=[place("Stop", 200, -5, people=10)],
        depot=lonlat(50, -5),
        buses=[{"seats": 20}],
        closures=[{"way": 3, "from_s": 5, "until_s": 600}],
        method={"multimodal": FEW},
    )
    trips = undrawn(path, "multimodal", tmp_path / "run").trips
    assert trips["arrive_s"].between(660, 760).all()


def test_walkers_wait_for_their_street_to_open(tmp_path):
    closures = [{"way": 1, "until_s": 300}]
    trips = undrawn(
        corridor(tmp_path, 10, [], closures=closures), "nearest", tmp_path / "run"
    ).trips
    assert set(trips["fate"]) == {"arrived"}
    assert trips["depart_s"].between(300, 320).all()


@pytest.mark.slow
def test_a_hazard_in_many_stages_leaves_few_stretches_and_small_files(tmp_path):
    """It spreads from behind the home at 2 m/s, and reaches its own 200 m of road by 600 s."""
    turn = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    hazard = []
    for from_s in range(10, 1010, 10):
        ring = np.column_stack([np.cos(turn), np.sin(turn)]) * 2 * from_s - [1000, 0]
        hazard.append({"from_s": from_s, "polygon": [[*lonlat(*xy).values()] for xy in ring]})
    path = river(tmp_path, 11, departures={"duration_s": 900}, hazard=hazard)
    result = undrawn(path, "nearest", tmp_path / "run")
    assert result.trips["fate"].tolist() == ["arrived"] * 6 + ["overtaken"] * 5
    case = case_of(path)
    assert (case.graph.edge_id[case.closures.hazard.edge] == "1").sum() <= 12
    assert (tmp_path / "run/areas.geojson").stat().st_size < 500_000


@pytest.mark.slow
@ENGINES
@pytest.mark.parametrize("highway", ["residential", "primary"])
def test_who_is_past_the_last_junction_turns_round_in_the_road(tmp_path, engine, highway):
    """One leaves every 20 s. The bridge closes at 112 s, 800 m out and 600 m past the fork."""

    def town(folder, **tables):
        town = Town()
        town.road((0, 0), (200, 0), highway=highway)
        town.road((200, 0), (800, 0), highway=highway, name="Approach")
        town.road((800, 0), (1000, 0), highway=highway, name="Bridge", maxspeed="35")
        town.road((200, 0), (200, 500), (1000, 500), (1000, 0), highway=highway)
        origins, shelters = [place("Home", 0, 0, vehicles=8)], [place("Hall", 1000, 0)]
        return town.scenario(folder, origins, shelters, departures={"duration_s": 140}, **tables)

    trips = replayed(town, tmp_path, engine, closures=[{"street": "Bridge", "from_s": 112}]).trips
    assert trips["distance_m"].tolist() == pytest.approx(
        [1000] * 2 + [3200] * 3 + [2000] * 3, abs=50
    )


@pytest.mark.slow
@ENGINES
def test_who_is_on_a_street_as_it_closes_gets_no_further_than_its_next_junction(tmp_path, engine):
    """A second home splits its first block. At 30 s the first car is 300 m along it."""

    def town(folder, **tables):
        town = Town()
        town.road((0, 0), (600, 0), (1000, 0), name="Long Street")
        town.road((600, 0), (600, 300), (1000, 300), (1000, 0))
        origins = [place("Home", 0, 0, vehicles=1), place("Next", 450, 0, vehicles=1)]
        return town.scenario(
            folder, origins, [place("Hall", 1000, 0)], departures=at_once, **tables
        )

    at_once, closures = {"duration_s": 0}, [{"street": "Long Street", "from_s": 30}]
    blind = shortest_trips(case_of(town(tmp_path)))
    case = case_of(town(tmp_path, simulation={"engine": engine}, closures=closures))
    (run := tmp_path / "run").mkdir()
    trips = assess(case, Plan(blind), 1, lower_bound(case), run).trips.set_index("origin")
    assert set(trips["fate"]) == {"arrived"}
    assert trips["distance_m"][["Home", "Next"]].tolist() == pytest.approx([1600, 550], abs=40)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_the_replay_turns_away_a_plan_that_ignores_a_closure(tmp_path, engine):
    blind = shortest_trips(case_of(river(tmp_path)))
    closures = [{"way": 2, "from_s": 300}]
    case = case_of(river(tmp_path, closures=closures, simulation={"engine": engine}))
    (tmp_path / "run").mkdir()
    trips = assess(case, Plan(blind), 1, lower_bound(case), tmp_path / "run").trips
    crossed = entry_times(tmp_path / "run", "2")
    assert max(crossed.values()) <= 300
    assert set(trips["fate"]) == {"arrived"}
    assert len(crossed) == pytest.approx(14.5, abs=1)
    assert (trips["distance_m"] > 2100).tolist() == [key not in crossed for key in trips["id"]]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_those_with_no_open_road_are_cut_off_and_counted(tmp_path, engine):
    closures = [{"way": 2, "from_s": 100}, {"way": 3, "from_s": 330}]
    path = river(tmp_path, closures=closures, simulation={"engine": engine})
    done = command("run", path, "--method=nearest", "--out=run", cwd=tmp_path)
    result = evacplan.load_result(tmp_path / "run")
    # One leaves every 20 s and needs 20 s to the fork, so the last to get by is ready at 300 s.
    assert result.trips["fate"].tolist() == ["arrived"] * 16 + ["cut off"] * 14
    assert (done.returncode, result.metrics["clearance_s"], result.metrics["cut_off"]) == (
        3,
        None,
        14,
    )
    assert '14 were cut off by a closed road: 14 from "Home"' in done.stderr
    assert result.trips["distance_m"][16:].max() < 210
    assert result.steps["arrived"].max() == 16
    checked = command("check", path, cwd=tmp_path)
    assert checked.returncode == 3
    assert "at the speed limit, 14 vehicles cannot" in checked.stderr


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_a_meso_trial_records_drivers_whose_phones_keep_changing_their_minds(tmp_path, seed):
    tables = {"drivers": {"navigating_share": 1}, "simulation": {"engine": "meso"}}
    area = {"name": "Town", "polygon": corners(-20, -20, 820, 820), "vehicles": 1500}
    shelters = [place("West", -200, 0), place("East", 1000, 800)]
    case = case_of(
        grid(5, seed=seed).scenario(
            tmp_path, [area], shelters, departures={"duration_s": 60}, **tables
        )
    )
    everyone = Unmanaged(np.arange(1500), np.ones(2, bool))
    given = habitual_trips(case, everyone)
    trial = Trial(given, "meso", seed, 9000, unmanaged=everyone)
    trace = Simulator(case).run([trial], TimeBudget())[0].trace
    driven, graph = trace.trips.routes, case.graph
    assert (driven.lengths != given.routes.lengths).sum() > 50
    goes_on = graph.turn_onto[driven.values[:-1]] >= 0
    assert (graph.turn_onto[driven.values[:-1]] == graph.turn_edge[driven.values[1:]])[
        goes_on
    ].all()
    assert not np.isnan(trace.arrive_s).any()
