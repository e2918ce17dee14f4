"""`vulnerable` on a map, and the households' needs that every method must meet."""

import xml.etree.ElementTree as ET

import pytest

import evacplan
from eepop import checked_total
from evacplan.methods import NAMES
from evacplan.methods.papers import dulebenets as vulnerable
from evacplan.report.sections.periods import Periods
from running import command, undrawn
from towns import (
    HOUSEHOLDS,
    Town,
    grid_scenario,
    place,
    plain_sumo,
    two_halls,
)

NEEDS = {"vulnerable_age": 80}
TIGHT = {
    "shelters.West": {"capacity_people": 45, "special_needs": True},
    "shelters.East": {"capacity_people": 45, "special_needs": True},
    "shelters.North": {"capacity_people": 212, "capacity_vehicles": 95},
}
SETTINGS = {f"{name}.{key}": value for name, own in TIGHT.items() for key, value in own.items()}


@pytest.fixture(autouse=True)
def _check_every_solution(monkeypatch):
    def checked(instance, *arguments):
        staged = assign_in_periods(instance, *arguments)
        checked_total(instance, staged.periods, staged.assignment)
        return staged

    assign_in_periods = vulnerable.assign_in_periods
    monkeypatch.setattr(vulnerable, "assign_in_periods", checked)


def test_a_table_of_households(tmp_path):
    result = evacplan.run(two_halls(tmp_path, HOUSEHOLDS), "vulnerable", tmp_path / "a")
    trips = evacplan.load_result(tmp_path / "a").trips.set_index("household").sort_index()
    assert trips[["people", "driver_age", "shelter", "pace"]].to_numpy().tolist() == [
        [3, 44, "Clinic", 0.97],
        [2, 30, "Hall", 1],
        [2, 40, "Clinic", 0.98],
        [1, 64, "Hall", 0.92],
    ]
    groups = result.metrics["groups"]
    assert (groups["vulnerable"]["people"], groups["other"]["people"]) == (5, 3)
    assert groups["vulnerable"]["clearance_s"] == result.metrics["clearance_s"]
    (tmp_path / "h.csv").unlink()
    undrawn(tmp_path / "a" / "scenario.toml", "vulnerable", tmp_path / "b")
    assert (tmp_path / "a" / "trips.csv").read_bytes() == (
        tmp_path / "b" / "trips.csv"
    ).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name in NAMES if name != "zonal"])
def test_every_method_keeps_eligibility_and_counts_people(tmp_path, method):
    path = grid_scenario(tmp_path, 1, households=NEEDS, drivers={"ignoring_share": 0.1})
    result = evacplan.run(
        evacplan.load_scenario(path, overrides=SETTINGS), method, tmp_path / "run"
    )
    trips = result.trips
    assert set(trips["shelter"][trips["vulnerable"]]) == {"West", "East"}
    assert (trips["people"].sum(), set(trips["people"])) == (300, {1, 2, 3, 4})
    # Two beds are spare. So the last who have no plan may find none that hold their household.
    arrived, refused = trips.query("fate == 'arrived'"), trips.query("fate != 'arrived'")
    assert len(refused) <= 2
    assert (refused["ignores_plan"] & (refused["fate"] == "turned away")).all()
    assert result.metrics["people_not_safe"] == refused["people"].sum()
    sent = arrived.groupby("shelter")["people"].agg(["sum", "size"])
    assert (sent["sum"] <= [45, 212, 45]).all()
    assert (sent["size"] <= [60, 95, 40]).all()
    records, _ = plain_sumo(tmp_path / "run", tmp_path)
    last_s = max(float(records[name]["arrival"]) for name in arrived["id"])
    assert result.metrics["lower_bound_s"] < last_s == arrived["arrive_s"].max()
    assert result.metrics["clearance_s"] == (None if len(refused) else last_s)


@pytest.mark.slow
def test_zonal_needs_room_for_whole_zones_and_keeps_eligibility(tmp_path):
    path = grid_scenario(tmp_path, 1, households=NEEDS, drivers={"ignoring_share": 0.1})
    with pytest.raises(evacplan.EvacuationError, match="cannot take them all whole"):
        evacplan.run(evacplan.load_scenario(path, overrides=SETTINGS), "zonal")
    beds = {f"shelters.{name}.capacity_people": 70 for name in ("West", "East")}
    settings = SETTINGS | beds | {"method.zonal.iterations": 20}
    result = evacplan.run(
        evacplan.load_scenario(path, overrides=settings), "zonal", tmp_path / "run"
    )
    trips = result.trips
    assert set(trips["shelter"][trips["vulnerable"]]) <= {"West", "East"}
    assert (trips["people"].sum(), set(trips["fate"])) == (300, {"arrived"})
    sent = trips.groupby("shelter")["people"].agg(["sum", "size"])
    assert (sent["sum"] <= [70, 212, 70]).all()
    assert (sent["size"] <= [60, 95, 40]).all()
    records, _ = plain_sumo(tmp_path / "run", tmp_path)
    assert result.metrics["clearance_s"] == max(float(records[k]["arrival"]) for k in trips["id"])


def test_simple_orders_keep_eligibility(tmp_path):
    path = grid_scenario(tmp_path, households=NEEDS, orders={"simple": True})
    settings = {"shelters.West.special_needs": True, "shelters.East.capacity_vehicles": 120}
    orders = evacplan.run(evacplan.load_scenario(path, overrides=settings), "vulnerable").orders
    assert orders["zone"].is_unique
    assert set(orders["shelter"][orders["zone"].str.endswith(", special needs")]) == {"West"}


def test_too_few_places_or_periods_are_exit_3_with_the_shortfall(tmp_path):
    path = two_halls(tmp_path, HOUSEHOLDS)
    done = command("run", path, "--set=shelters.Clinic.capacity_people=3", cwd=tmp_path)
    assert done.returncode == 3
    assert "too few special-needs places" in done.stderr
    assert "5 people must leave, but the shelters open to them hold 3: 2 too few" in done.stderr
    settings = ["periods=1", "period_s=60", "vehicles_per_hour=60"]
    done = command(
        "run",
        path,
        "--method=vulnerable",
        *(f"--set=method.vulnerable.{s}" for s in settings),
        cwd=tmp_path,
    )
    assert done.returncode == 3
    assert "at least 3 people have no place. 2 periods would do" in done.stderr


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_slower_drivers_are_slower_in_the_replay_as_predicted(tmp_path, engine):
    slow = (
        "age,place,quick_decisions,space_headway\n"
        + "18,Home,1,100\n" * 30
        + "60,Home,0,5000\n" * 30
    )
    path = two_halls(
        tmp_path, slow, departures={"duration_s": 12_000}, simulation={"engine": engine}
    )
    trips = evacplan.run(path, "vulnerable").trips
    # Equation 13 gives 11.48 and 19.53 minutes.
    means = (
        trips.assign(took_s=trips["arrive_s"] - trips["planned_s"])
        .groupby("pace")[["took_s", "predicted_travel_s"]]
        .mean()
    )
    assert means.index.tolist() == [0.58, 1]
    assert means["took_s"][0.58] / means["took_s"][1] == pytest.approx(19.53 / 11.48, rel=0.1)
    assert means["took_s"].tolist() == pytest.approx(means["predicted_travel_s"].tolist(), rel=0.1)


def test_the_regression_predicts_from_length_alone(tmp_path):
    path = two_halls(
        tmp_path, "age,place\n18,Home\n", method={"vulnerable": {"travel_time": "regression"}}
    )
    predicted_s = evacplan.run(path, "vulnerable").trips["predicted_travel_s"][0]
    assert predicted_s == pytest.approx(11.48 * 60 * 1000 / 16_093, rel=0.01)


def fork(folder, **options):
    """Two routes to each of two shelters. All four end on one lane."""
    town = Town()
    town.road((0, 0), (300, 200), (700, 200), (1000, 0), oneway="yes", name="Upper")
    town.road((0, 0), (300, -300), (700, -300), (1000, 0), oneway="yes", name="Lower")
    town.road((1000, 0), (1100, 0), oneway="yes", name="Narrows")
    town.road((1100, 0), (1150, 50), oneway="yes")
    town.road((1100, 0), (1200, -100), oneway="yes")
    shelters = [place("Near", 1150, 50, capacity_vehicles=100), place("Far", 1200, -100)]
    options = {"period_s": 120, "vehicles_per_hour": 600} | options
    return town.scenario(
        folder, [place("Home", 0, 0, vehicles=160)], shelters, method={"vulnerable": options}
    )


@pytest.mark.parametrize(("shared", "periods", "routes"), [(True, 8, 2), (False, 2, 4)])
def test_shared_roads_need_more_periods_than_the_papers_independent_routes(
    tmp_path, shared, periods, routes
):
    result = evacplan.run(fork(tmp_path, shared_roads=shared), "vulnerable")
    model, trips = result.metrics["model"], result.trips
    assert (model["routes"], model["periods"], trips["route_number"].nunique()) == (
        4,
        periods,
        routes,
    )
    assert (trips["planned_s"] // 120 + 1 == trips["period"]).all()
    assert result.details["route_use"]["use"].max() == 1
    # The model that ignores the Narrows promises far more than SUMO delivers.
    assert (result.metrics["clearance_s"] > 1.3 * model["clearance_s"]) == (not shared)
    assert "each vehicle is taken as one" in result.metrics["assumptions"][-1]


def test_a_change_of_capacity_plans_again_only_for_those_who_have_not_left(tmp_path):
    before = evacplan.run(fork(tmp_path), "vulnerable").trips
    left = before["planned_s"] < 300
    gone = int((before["shelter"][left] == "Near").sum())
    changes = [
        {"at_s": 300, "shelter": "Near", "capacity_people": gone + 5},
        {"at_s": 300, "street": "Upper", "vehicles_per_hour": 0},
    ]
    result = evacplan.run(fork(tmp_path, changes=changes), "vulnerable", tmp_path / "run")
    after, orders = result.trips, ["shelter", "route_number", "planned_s"]
    assert after[orders][left].equals(before[orders][left])
    assert (after["shelter"] == "Near").sum() == gone + 5
    assert after["planned_s"][~left].min() >= 300
    firsts = {
        v.get("id"): v[0].get("edges").split()[0]
        for v in ET.parse(tmp_path / "run" / "plan.rou.xml").iter("vehicle")
    }
    assert set(after["id"][~left].map(firsts)) == {"2"}
    assert result.iterations["households"].tolist() == [160, 160 - left.sum()]
    assert "the whole plan's is not" in Periods.find([result])[0].proof()


def test_a_change_that_leaves_room_changes_nothing(tmp_path):
    before = evacplan.run(fork(tmp_path), "vulnerable")
    harmless = [{"at_s": 121, "shelter": "Near", "capacity_people": 100}]
    after = evacplan.run(fork(tmp_path, changes=harmless), "vulnerable")
    assert after.trips.equals(before.trips)
    assert after.metrics["model"] == before.metrics["model"]


def test_those_who_left_for_places_that_are_then_lost_are_not_safe(tmp_path):
    lost = [{"at_s": 5000, "shelter": "Near", "capacity_people": 93}]
    result = evacplan.run(fork(tmp_path, changes=lost), "vulnerable")
    near = result.trips[result.trips["shelter"] == "Near"].sort_values("planned_s", kind="stable")
    assert near["fate"].tolist() == ["arrived"] * 93 + ["turned away"] * 7
    assert (result.metrics["clearance_s"], result.metrics["people_not_safe"]) == (None, 7)


def test_a_change_brings_routes_around_its_road_or_says_at_once_that_there_are_none(tmp_path):
    def shut(street):
        changes = [{"at_s": 200, "street": street, "vehicles_per_hour": 0}]
        return evacplan.run(fork(tmp_path, routes=1, changes=changes), "vulnerable")

    trips = shut("Upper").trips
    assert ((trips["route_number"] > 2) == (trips["planned_s"] >= 200)).all()
    with pytest.raises(evacplan.EvacuationError, match=r"at 3 min 20 s: in \d periods.*not help"):
        shut("Narrows")


def test_changes_are_refused_where_drivers_would_not_keep_to_them(tmp_path):
    path = fork(tmp_path, changes=[{"at_s": 9, "shelter": "Near", "capacity_people": 9}])
    for setting in ({"orders.simple": True}, {"drivers.ignoring_share": 0.1}):
        with pytest.raises(evacplan.InputError, match="Use one or the other"):
            evacplan.run(evacplan.load_scenario(path, overrides=setting), "vulnerable")


def test_a_road_that_closes_too_soon_for_the_model_names_its_limit(tmp_path):
    closures = [{"street": "Narrows", "from_s": 600}]
    scenario = evacplan.load_scenario(fork(tmp_path), overrides={"closures": closures})
    with pytest.raises(evacplan.EvacuationError, match=r"600 vehicles an hour.*joint"):
        evacplan.run(scenario, "vulnerable")


def test_a_comparison_goes_on_without_a_method_that_finds_no_plan(tmp_path):
    done = command(
        "compare", fork(tmp_path, periods=1), "--methods=vulnerable,nearest", cwd=tmp_path
    )
    assert done.returncode == 3
    assert "vulnerable found no plan" in done.stderr
    assert "Clearance time" in done.stdout
    assert (tmp_path / "runs" / "town" / "report.html").exists()
