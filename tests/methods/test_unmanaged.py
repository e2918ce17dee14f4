"""`unmanaged`, and those who ignore a plan: what drivers do with no orders."""

import math

import numpy as np
import pytest

import evacplan
from evacplan import InputError
from evacplan.decisions.unplanned import NoOrders, as_followed, unmanaged_among, without_a_plan
from evacplan.routing.queue_drivers import as_steered
from evacplan.traffic.calibration import QueueModel
from evacplan.workflows.stress import Stresses, stress
from running import command, undrawn
from towns import Town, case_of, corners, fork, grid_scenario, place, plain_sumo, straight

ENGINES = ["micro", "meso", "queue"]


def setting_out(path, **overrides):
    case = NoOrders().applied(case_of(path, **overrides))
    return case, as_followed(case, without_a_plan(case))


def driven(path, engine, out=None):
    """Each car's shelter, the length of its route and its arrival."""
    if engine != "queue":
        scenario = evacplan.load_scenario(path, overrides={"simulation.engine": engine})
        trips = undrawn(scenario, "unmanaged", out).trips
        if out:
            assert_replays(trips, out)
        return trips["shelter"].to_numpy(), trips["distance_m"].to_numpy(), trips["arrive_s"]
    case, trips = setting_out(path)
    model = QueueModel.of(case)
    trips = as_steered(model, trips, unmanaged_among(case, trips))
    names = np.array([shelter.name for shelter in case.scenario.shelters])
    length_m = trips.routes.sums(case.graph.length_m[case.graph.turn_edge])
    return names[trips.shelter], length_m, model.forecast(trips).trace.arrive_s


def assert_replays(trips, folder):
    plain, _ = plain_sumo(folder, folder.parent)
    arrived = trips.dropna(subset="arrive_s")
    assert [float(plain[name]["arrival"]) for name in arrived["id"]] == arrived["arrive_s"].tolist()


def two_exits(folder, vehicles, east=None, **tables):
    """East is 1,000 m from home, and West 2,000 m."""
    town = Town()
    town.road((0, -200), (0, 0), oneway="yes", highway="primary")
    town.road((-2000, 0), (0, 0), (1000, 0), (1200, 0), highway="primary", lanes="2")
    shelters = [place("East", 1000, 0, **east or {}), place("West", -2000, 0)]
    return town.scenario(folder, [place("Home", 0, -200, vehicles=vehicles)], shelters, **tables)


def test_a_shelter_is_chosen_by_logit_on_its_nearness(tmp_path):
    _, trips = setting_out(two_exits(tmp_path, 4000))
    # With dawdling and the junction, the drives take about 130 s and 236 s. Each counts 60 s more.
    assert trips.shelter.mean() == pytest.approx(1 / (1 + (296 / 190) ** 5), abs=0.02)


def parallel(folder, vehicles, longer_m=0, north="primary", **tables):
    town, one_lane = Town(), {"oneway": "yes", "lanes": "1"}
    town.road((-300, 0), (0, 0), highway="primary", **one_lane)
    for y, kind in ((300, north), (-300 - longer_m / 2, "primary")):
        town.road((0, 0), (0, y), (1000, y), (1000, 0), highway=kind, **one_lane)
    town.road((1000, 0), (1300, 0), highway="primary", **one_lane)
    origins = [place("Home", -300, 0, vehicles=vehicles)]
    return town.scenario(folder, origins, [place("Exit", 1300, 0)], **tables)


@pytest.mark.parametrize(
    ("longer_m", "north", "south_costs_s"),
    [(0, "primary", 0), (500, "primary", 53), (0, "residential", -48)],
)
def test_routes_are_shared_by_logit_and_main_roads_are_liked(
    tmp_path, longer_m, north, south_costs_s
):
    case, trips = setting_out(parallel(tmp_path, 3000, longer_m, north))
    graph = case.graph
    south = np.isin(graph.turn_edge, graph.way_edge[graph.way_id == 3])
    expected = 1 / (1 + math.exp(0.02 * south_costs_s))
    assert (trips.routes.sums(south) > 0).mean() == pytest.approx(expected, abs=0.04)


def narrow_shortcut(folder, navigating, **tables):
    """Short Cut has 50 m at walking pace, which pass a car in 7 s. Long Way is 170 s longer."""
    town = Town()
    town.road((-600, 0), (0, 0), oneway="yes", highway="primary", lanes="1")
    town.road((0, 0), (900, 0), oneway="yes", highway="primary", lanes="1")
    town.road((900, 0), (950, 0), oneway="yes", highway="primary", lanes="1", maxspeed="5")
    town.road((950, 0), (1000, 0), (1200, 0), oneway="yes", highway="primary", lanes="1")
    town.road(
        (0, 0), (0, 1000), (1000, 1000), (1000, 0), oneway="yes", highway="primary", lanes="1"
    )
    tables = {"departures": {"duration_s": 900}} | tables
    tables["drivers"] = {"navigating_share": navigating} | tables.get("drivers", {})
    origins = [place("Home", -600, 0, vehicles=300)]
    return town.scenario(folder, origins, [place("Exit", 1200, 0)], **tables)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_phones_turn_drivers_away_from_a_jam_once_it_has_formed(tmp_path, engine):
    _, by_habit_m, by_habit_s = driven(narrow_shortcut(tmp_path, 0), engine)
    _, by_phone_m, by_phone_s = driven(narrow_shortcut(tmp_path, 1), engine, tmp_path / "run")
    assert (by_habit_m > 3000).mean() < 0.08
    assert not (by_phone_m[:30] > 3000).any()
    assert 0.2 < (by_phone_m > 3000).mean() < 0.7
    assert by_phone_s.max() < 0.8 * by_habit_s.max()


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_a_phone_changes_the_exit_too(tmp_path, engine):
    town = Town()
    town.road((0, -600), (0, 0), oneway="yes")
    town.road((0, 0), (900, 0), oneway="yes")
    town.road((900, 0), (950, 0), oneway="yes", maxspeed="5")
    town.road((0, 0), (-3000, 0), oneway="yes")
    exits = [place("Near", 950, 0), place("Far", -3000, 0)]
    far = []
    for share in (0, 1):
        tables = {"departures": {"duration_s": 900}, "drivers": {"navigating_share": share}}
        path = town.scenario(tmp_path, [place("Home", 0, -600, vehicles=300)], exits, **tables)
        far.append((driven(path, engine)[0] == "Far").mean())
    assert far[0] < 0.15
    assert far[1] > max(2 * far[0], 0.25)


@pytest.mark.parametrize("engine", ENGINES)
def test_who_finds_a_shelter_full_drives_on(tmp_path, engine):
    path = two_exits(tmp_path, 30, {"capacity_vehicles": 10}, departures={"duration_s": 300})
    wanted = setting_out(path)[1].shelter
    shelter, length_m, arrive_s = driven(path, engine, tmp_path / "run")
    to_east = np.flatnonzero(wanted == 0)
    assert np.flatnonzero(shelter == "East").tolist() == to_east[:10].tolist()
    # They go to East, turn round there or 200 m further, and drive the 3,000 m to West.
    assert length_m[to_east[10:]] == pytest.approx(np.full(len(to_east) - 10, 4400), abs=250)
    assert np.isfinite(arrive_s).all()


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_who_has_no_way_on_from_a_full_shelter_is_not_safe(tmp_path, engine):
    town = Town()
    town.road((0, -200), (0, 0), (500, 0), oneway="yes")
    town.road((0, 0), (-5000, 0), oneway="yes")
    shelters = [place("Small", 500, 0, capacity_vehicles=3), place("Far", -5000, 0)]
    origins = [place("Home", 0, -200, vehicles=5)]
    path = town.scenario(tmp_path, origins, shelters, simulation={"engine": engine})
    result = undrawn(path, "unmanaged")
    assert result.trips["fate"].tolist() == ["arrived"] * 3 + ["turned away"] * 2
    assert (result.metrics["clearance_s"], result.metrics["people_not_safe"]) == (None, 2)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("navigating", [0, 1])
def test_nobody_knows_of_a_closure_before_it_comes(tmp_path, engine, navigating):
    def lengths_m(**tables):
        tables |= {"departures": {"duration_s": 600}, "drivers": {"navigating_share": navigating}}
        origins, shelters = [place("Home", 0, 0, vehicles=21)], [place("Hall", 1400, 0)]
        path = fork().scenario(tmp_path, origins, shelters, **tables)
        return driven(path, engine, tmp_path / "run")[1].round(-2)

    usual_m, closing_m = lengths_m(), lengths_m(closures=[{"street": "Short Cut", "from_s": 400}])
    # One sets out each 30 s, and is at the fork 20 s later.
    assert closing_m[:12].tolist() == usual_m[:12].tolist()
    assert (usual_m[14:] < 1500).any()
    assert (closing_m[14:] > 2000).all()


@pytest.mark.slow
def test_a_deadline_stops_those_who_steer_for_themselves(tmp_path):
    tables = {"deadline_s": 600, "zone": {"polygon": corners(-700, -100, 1100, 1100)}}
    result = undrawn(narrow_shortcut(tmp_path, 1, **tables), "unmanaged", tmp_path / "run")
    assert_replays(result.trips, tmp_path / "run")
    assert set(result.trips["fate"]) == {"arrived", "overtaken"}
    assert result.trips["left_zone_s"].max() <= 600


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_on_any_grid_plain_sumo_agrees_and_no_shelter_is_overfull(tmp_path, seed):
    tables = {"drivers": {"navigating_share": 0.7}, "background": {"vehicles_per_hour": 300}}
    path = grid_scenario(tmp_path, seed, vehicles=250, **tables)
    result = undrawn(path, "unmanaged", tmp_path / "run", seed)
    assert_replays(result.trips, tmp_path / "run")
    assert result.metrics["arrived"] == len(result.trips)
    assert not (result.shelters["vehicles"] > result.shelters["capacity_vehicles"]).any()
    assert (result.trips["shelter"] != result.trips["planned_shelter"]).any()
    under_another_seed, _ = plain_sumo(tmp_path / "run", tmp_path, "--seed=101")
    assert set(result.trips["id"]) <= set(under_another_seed)


@pytest.mark.slow
def test_those_who_all_ignore_a_plan_do_just_as_with_none(tmp_path):
    path = narrow_shortcut(tmp_path, 0.5, drivers={"ignoring_share": 1})
    none, ignored = (undrawn(path, method).trips for method in ("unmanaged", "nearest"))
    assert ignored["arrive_s"].equals(none["arrive_s"])


@pytest.mark.slow
def test_joint_foresees_and_tries_what_those_do_who_ignore_it(tmp_path):
    options = {"joint": {"max_rounds": 1, "iterations": 6}}
    path = narrow_shortcut(tmp_path, 1, drivers={"ignoring_share": 0.9}, method=options)
    result = undrawn(path, "joint")
    (kept,) = result.iterations.query("kept").itertuples()
    # Had nobody turned away, 270 cars would take over 7 s each.
    assert result.trips.query("ignores_plan")["arrive_s"].max() < 1890
    foreseen = (kept.clearance_s, kept.model_clearance_s)
    assert foreseen == pytest.approx((result.metrics["clearance_s"],) * 2, rel=0.15)


@pytest.mark.slow
def test_the_folder_has_no_orders_and_can_be_stressed(tmp_path):
    path = two_exits(tmp_path, 20, {"capacity_vehicles": 20}, departures={"duration_s": 100})
    done = command("run", path, "--method=unmanaged", "--simple-orders", "--out", tmp_path / "run")
    assert done.returncode == 0
    result, page = evacplan.load_result(tmp_path / "run"), tmp_path / "run" / "report.html"
    assert result.orders.empty
    assert 'id="orders"' not in page.read_text("utf-8")
    assert "are sent to" not in page.read_text("utf-8")
    table = stress(tmp_path / "run", Stresses(demand=(2,)), 1, tmp_path / "stress")
    assert table["clearance_s"][0] == result.metrics["clearance_s"]
    more = evacplan.load_result(tmp_path / "stress" / "100-more-vehicles")
    assert more.shelters["vehicles"].tolist() == [20, 20]
    with pytest.raises(InputError, match="no orders that anyone could ignore"):
        stress(tmp_path / "run", Stresses(ignoring=(0.5,)), 1, tmp_path / "stress")


def test_only_those_who_need_it_make_for_a_special_needs_shelter(tmp_path):
    shelters = [place("Care", 300, 0, special_needs=True), place("Hall", 1000, 0)]
    households = {"special_needs_share": 0.1, "vulnerable_age": 120}
    origins = [place("Home", 0, 0, vehicles=60)]
    case, trips = setting_out(
        straight().scenario(tmp_path, origins, shelters, households=households)
    )
    assert (trips.shelter == 0).tolist() == case.demand.occupants.is_vulnerable.tolist()


def test_nobody_takes_a_loop_up_a_side_street_for_another_route(tmp_path):
    town = Town()
    town.road(*((x, 0) for x in range(0, 1001, 200)), name="High Street")
    for x in range(200, 1000, 200):
        town.road((x, 0), (x, 30), name="Close")
    path = town.scenario(tmp_path, [place("Home", 0, 0, vehicles=60)], [place("Hall", 1000, 0)])
    assert undrawn(path, "unmanaged").trips["distance_m"].max() < 1010


def test_who_was_shut_in_at_home_or_found_no_public_shelter_is_said(tmp_path):
    tables = {"closures": [{"way": 1, "until_s": 600}], "demand": {"shelter_share": 0.5}}
    origins, exits = [place("Home", 0, 0, vehicles=6)], [place("Exit", 1000, 0)]
    path = straight().scenario(tmp_path, origins, exits, departures={"duration_s": 60}, **tables)
    metrics = undrawn(path, "unmanaged").metrics
    shut_in, no_shelter = metrics["diagnosis"].splitlines()
    assert shut_in.startswith("6 vehicles waited at home for a closed road to open, for up to 1")
    assert no_shelter.startswith("Of 3 vehicles in need of a public shelter, 3 found none")
    assert metrics["sensitivity"] == []
