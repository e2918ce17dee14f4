"""What each method declares is what it does, and is what the manual's table says."""

from functools import partial

import pytest

import capabilities
import evacplan
from evacplan.methods import NAMES, method_named
from evacplan.methods.method import Feature
from running import context_of, undrawn
from towns import (
    FEW,
    LEAST,
    ON_FOOT,
    QUICK,
    Town,
    case_of,
    corners,
    corridor,
    fork,
    lonlat,
    place,
    straight,
)

EVERY_METHOD = pytest.mark.parametrize("method", NAMES)
EVERY_PLANNER = pytest.mark.parametrize("method", capabilities.PLANNERS)
FORK_ENDS = [place("Hall", 1400, 0)]
SITUATIONS = {
    Feature.BACKGROUND_TRAFFIC: {
        "background.vehicles_per_hour": 2500,
        "background.duration_s": 900,
    },
    Feature.IGNORING_DRIVERS: {"drivers.ignoring_share": 0.5},
    Feature.SIMPLE_ORDERS: {"orders.simple": True},
    Feature.RISK: {"risk": [lonlat(700, 0) | {"radius_m": 350, "level": 50}]},
}


def replayed(path, method, **overrides):
    return undrawn(evacplan.load_scenario(path, overrides=overrides), method)


def orders(path, method, **overrides):
    """Each vehicle's shelter, time to leave and streets, before anything is replayed."""
    case = case_of(path, **overrides)
    plan = method_named(method).plan(case, context_of()).plan
    trips, graph = plan.trips, case.under(plan.controls).graph
    streets = [set(graph.street[graph.turn_edge[trips.routes.row(k)]]) for k in trips.vehicle]
    return list(zip(trips.shelter.tolist(), trips.depart_s.tolist(), streets, strict=True))


def test_the_manual_has_the_table_that_the_methods_declare():
    page = capabilities.PAGE.read_text("utf-8")
    assert page == capabilities.filled(page), "Run python tools/capabilities.py"
    wrong = page.replace("| only measured | only measured |", "| plans | plans |")
    assert wrong != page == capabilities.filled(wrong)


def star(folder):
    """Six arms from Home. Each but the longest two is ruled out by a feature, or too small."""
    town, arms = Town(), {"Closed": (200, 0), "Flooded": (0, 250), "Small": (-300, 0)}
    arms |= {"Plain": (0, -400), "Care": (500, 500), "Far": (-900, -900)}
    for name, (x, y) in arms.items():
        town.road((0, 0), (x / 2, y / 2), (x, y), name=name)
    shelters = [
        place(name, *end, special_needs=name != "Plain" and name != "Small")
        | ({"capacity_vehicles": 5} if name == "Small" else {})
        for name, end in arms.items()
    ]
    return town.scenario(
        folder,
        [place("Home", 0, 0, vehicles=16)],
        shelters,
        departures={"duration_s": 60},
        households={"special_needs_share": 0.2},
        allocation={"max_open_shelters": 2},
        closures=[{"street": "Closed"}],
        hazard=[{"polygon": corners(-40, 80, 40, 160), "from_s": 1}],
        background={"vehicles_per_hour": 300, "duration_s": 400},
        drivers={"speed_factor": 0.5, "ignoring_share": 0.25},
        orders={"simple": True},
        risk=[lonlat(0, 0) | {"radius_m": 100}],
        method=LEAST,
    )


@pytest.mark.slow
@EVERY_PLANNER
def test_every_limit_holds_with_all_the_features_of_cars_at_once(tmp_path, method):
    assert Feature.BASICS in method_named(method).plans_for
    result = replayed(star(tmp_path), method)
    metrics, trips, sent = result.metrics, result.trips, result.trips["shelter"]
    assert (sent == "Small").sum() <= 5
    assert sent.nunique() <= 2
    assert set() < set(sent[trips["vulnerable"]]) <= {"Care", "Far"}
    assert not {"Closed", "Flooded"} & set(sent)
    assert metrics["cut_off"] == metrics["overtaken"] == 0
    assert (trips["distance_m"] / (trips["arrive_s"] - trips["depart_s"])).max() < 7
    assert result.orders["zone"].is_unique
    is_warned = f"{method} does not weigh the risk" in " ".join(metrics["warnings"])
    assert is_warned == (method != "multimodal")


@pytest.mark.slow
def test_with_no_plan_every_limit_holds_too(tmp_path):
    result = replayed(star(tmp_path), "unmanaged")
    trips, went = result.trips, result.trips["shelter"].dropna()
    assert went.nunique() <= 2
    assert (went == "Small").sum() <= 5
    assert set() < set(went[trips["vulnerable"]]) <= {"Care", "Far"}
    assert not {"Closed", "Flooded"} & set(went)
    assert (trips["distance_m"] / (trips["arrive_s"] - trips["depart_s"])).max() < 7


@pytest.mark.slow
@EVERY_PLANNER
def test_in_bad_weather_a_plan_keeps_off_a_road_that_will_be_closed_by_then(tmp_path, method):
    # The fork is 320 s from home at the limit, and 1,067 s in that weather.
    town = fork()
    town.road((-3000, 0), (0, 0))
    closures, origins = [{"street": "Short Cut", "from_s": 900}], [place("A", -3000, 0, vehicles=3)]
    path = town.scenario(tmp_path, origins, FORK_ENDS, closures=closures, method=LEAST)
    for speed_factor, street in ((1, "Short Cut"), (0.3, "Long Way")):
        given = orders(path, method, **{"drivers.speed_factor": speed_factor})
        assert all(street in streets for *_, streets in given)


@pytest.mark.slow
@EVERY_PLANNER
def test_a_feature_changes_the_plan_just_if_the_method_declares_it(tmp_path, method):
    # Two origins, two shelters and several ways, so that each method has choices to make.
    town = fork()
    town.road((200, 0), (200, -900), name="South Road", maxspeed="30")
    shelters = [*FORK_ENDS, place("School", 200, -900, capacity_vehicles=30)]
    origins = [place("A", 0, 0, vehicles=50), place("B", 200, 400, vehicles=30)]
    options = LEAST | {"fixed": QUICK, "dynamic": QUICK, "multimodal": FEW | {"pick": "safest"}}
    path = town.scenario(tmp_path, origins, shelters, departures={"duration_s": 45}, method=options)
    usual, figures = orders(path, method), replayed(path, method).metrics

    def seen(feature):
        weight = {}
        if feature is Feature.RISK and method in ("joint", "zonal"):
            weight = {f"method.{method}.risk_weight": 1}
        before = orders(path, method, **weight) if weight else usual
        if orders(path, method, **SITUATIONS[feature], **weight) != before:
            return "plans"
        metrics = replayed(path, method, **SITUATIONS[feature]).metrics
        keys = ("mean_evacuation_s", "risk", "free_plan")
        return "only measured" if any(metrics[key] != figures[key] for key in keys) else "no effect"

    expected = {feature: capabilities.declared(method, feature) for feature in SITUATIONS}
    if method == "zonal":
        expected[Feature.SIMPLE_ORDERS] = "no effect"  # They are simple anyway.
        # Two whole zones leave too little choice here. Its own tests have a case for that.
        del expected[Feature.BACKGROUND_TRAFFIC]
    assert {feature: seen(feature) for feature in expected} == expected


@pytest.mark.slow
@EVERY_METHOD
def test_riders_walkers_and_sizing_are_planned_for_or_refused_by_name(tmp_path, method):
    def riders(walkers=0, **more):
        stop = {"collection_points": [place("Stop", 300, -5, people=3)], "depot": lonlat(10, -5)}
        tables = stop | {"buses": [{"seats": 4}], "method": LEAST} | more
        origins = [place("Home", 0, 0, vehicles=1, walkers=walkers)]
        path = straight().scenario(tmp_path / "bus", origins, [place("Hall", 1000, 0)], **tables)
        return replayed(path, method).metrics["buses"]["not_safe"] == 0

    def walkers():
        trips = replayed(corridor(tmp_path / "walk", 5, [], **ON_FOOT), method).trips
        return set(trips["mode"]) == {"walk"} and trips["arrive_s"].notna().all()

    def sizing():
        town, origins = straight(200), [place("A", 0, 0, vehicles=4)]
        town.road((200, 0), (3000, 0))
        town.road((200, 0), (200, 100))
        shelters = [place("Hall", 200, 100, capacity_people=1), place("Exit", 3000, 0)]
        path = town.scenario(tmp_path / "size", origins, shelters, deadline_s=150)
        sized = replayed(path, method, **{f"method.{method}.size_shelters": True})
        return sized.metrics["sizing"]["places"] == 4

    def seen(check, name):
        try:
            return "plans" if check() else "ignored"
        except evacplan.InputError as error:
            return "refuses" if name in str(error) else f"refuses without naming it: {error}"

    school = place("School", 600, 0, kind="school", people=2)
    found = {
        Feature.BUS_RIDERS: seen(riders, "collection_points"),
        Feature.WALKERS: seen(walkers, '"walk"'),
        Feature.SIZING: seen(sizing, "size_shelters"),
        Feature.MIXED_MODES: seen(partial(riders, walkers=1), "walkers or riders"),
        Feature.FACILITIES: seen(partial(riders, facilities=[school]), "[[facilities]]"),
        Feature.DEPOTS: seen(partial(riders, depots=[place("Yard", 900, 0)]), "one depot"),
    }
    assert found == {feature: capabilities.declared(method, feature) for feature in Feature.REFUSED}
