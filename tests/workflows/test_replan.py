"""New orders part of the way through."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import evacplan
from evacplan.errors import InputError
from evacplan.sumo.traffic_file import load_traffic
from evacplan.workflows import run as running_a_job
from evacplan.workflows.replan import News, replan
from evacplan.workflows.stress import stored_plan
from running import ROOT, command, undrawn
from towns import LEAST, Town, corners, grid_scenario, place, plain_sumo

BRIDGE = {"closures": [{"name": "Washed out", "street": "Bridge"}]}


@pytest.fixture(autouse=True)
def _undrawn(request, monkeypatch):
    if "drawn" not in request.node.name:
        monkeypatch.setattr(running_a_job, "draw", lambda *_: None)


def valley(folder, method="joint", shelters=None, navigating=0.5, **tables):
    """A car every 10 s for 600 s. Hall is 2,600 m away by the bridge, and 3,200 m by Hill Road.

    Hill Road turns off after 1,200 m. Who finds the bridge shut has 5,400 m to drive in all.
    """
    town = Town()
    town.road((0, 0), (1200, 0), name="Home Street", oneway="yes")
    town.road((1200, 0), (2200, 0), name="Valley Road", oneway="yes")
    town.road((2200, 0), (2400, 0), name="Bridge", oneway="yes")
    town.road((2200, 0), (2200, -1400), (2400, -1400), (2400, 0), name="Ford", oneway="yes")
    town.road((1200, 0), (1200, 300), (2400, 300), (2400, 0), name="Hill Road", oneway="yes")
    town.road((2400, 0), (2600, 0), name="Hall Street", oneway="yes")
    town.road((2600, 0), (3600, 0), name="Far Road", oneway="yes")
    tables = {"departures": {"duration_s": 600}, "method": LEAST} | tables
    tables["drivers"] = {"navigating_share": navigating} | tables.get("drivers", {})
    origins, shelters = [place("Home", 0, 0, vehicles=60)], shelters or [place("Hall", 2600, 0)]
    return undrawn(town.scenario(folder, origins, shelters, **tables), method, folder / "old")


def again(old, at_s, settings=None, known=None, out="new", engine=None):
    return replan(old.folder, News(at_s, settings or {}, known), old.folder.with_name(out), engine)


def assert_same_past(old, new, at_s):
    times = (run.trips[["depart_s", "arrive_s"]] for run in (old, new))
    before, after = (each.where(each <= at_s) for each in times)
    assert before["depart_s"].count()
    assert np.allclose(before, after, atol=1, equal_nan=True)


@pytest.mark.parametrize("engine", ["micro", "meso", "queue"])
def test_only_those_who_can_be_told_avoid_a_lost_bridge(tmp_path, engine):
    old = valley(tmp_path, simulation={"engine": engine})
    new, navigates = again(old, 300, BRIDGE), stored_plan(old, old.folder)[0].demand.navigates
    trips, figures = new.trips, new.metrics["replan"]
    assert_same_past(old, new, 300)
    # Home Street takes about two minutes, and an order takes 60 s to arrive.
    at_home, before_the_fork = trips["ready_s"] > 360, trips["ready_s"].between(280, 358)
    assert (trips["told"][at_home] == "at home").all()
    assert ((trips["told"] == "on the road") == navigates)[before_the_fork].all()
    assert trips["told"][~at_home & ~navigates & (trips["ready_s"] < 358)].isna().all()
    is_too_late = trips["ready_s"].between(130, 190) | (before_the_fork & ~navigates)
    assert np.allclose(trips["distance_m"][is_too_late], 5400, rtol=0.03)
    assert np.allclose(
        trips["distance_m"][at_home | (before_the_fork & navigates)], 3200, rtol=0.03
    )
    assert figures["changed"] == trips["told"].count() == new.details["changes"]["vehicles"].sum()
    assert figures["arrived"] == (old.trips["arrive_s"] <= 300).sum()
    # The last car saves 2,200 m.
    assert figures["old_orders"]["clearance_s"] - new.metrics["clearance_s"] > 120
    assert not [each for each in new.metrics["warnings"] if "replay" in each]
    if engine != "queue":
        records, _ = plain_sumo(new.folder, tmp_path)
        assert max(float(x["arrival"]) for x in records.values()) == new.metrics["clearance_s"]


def test_a_zone_gets_one_new_order_which_reaches_those_at_home(tmp_path):
    old = valley(tmp_path, "zonal")
    new = again(old, 300, BRIDGE)
    assert "Bridge" in old.orders["route"][0]
    assert new.orders["alert"][0].startswith("NEW ORDER. Closed: Bridge. EVACUATE")
    assert "Hill Road" in new.orders["alert"][0]
    assert again(old, 300, out="same").orders["alert"].equals(old.orders["alert"])
    (change,) = new.details["changes"].to_dict("records")
    assert (change["told"], change["route"]) == ("at home", new.orders["route"][0])
    assert change["vehicles"] == (old.trips["depart_s"] > 360).sum()
    assert_same_past(old, new, 300)


@pytest.mark.parametrize("method", ["joint", "zonal", "nearest"])
def test_with_no_news_no_order_changes(tmp_path, method):
    old = valley(tmp_path, method)
    new = again(old, 300)
    assert new.metrics["replan"]["changed"] == 0
    assert new.trips["arrive_s"].equals(old.trips["arrive_s"])
    assert evacplan.load_result(new.folder).details["changes"].empty


TWO = [place("Hall", 2600, 0, capacity_vehicles=60), place("Far", 3600, 0, capacity_vehicles=60)]


@pytest.mark.parametrize("method", ["joint", "zonal"])
def test_a_full_shelter_keeps_those_in_it_and_takes_nobody_more(tmp_path, method):
    old = valley(tmp_path, method, TWO, navigating=0)
    new = again(old, 300, {"shelters.Hall.capacity_vehicles": 0})
    trips, was_in = new.trips, old.trips["arrive_s"] <= 300
    assert (trips["shelter"] == np.where(was_in, "Hall", "Far")).all()
    assert new.shelters["capacity_vehicles"][0] == was_in.sum()
    assert (trips["told"][~was_in & (trips["depart_s"] < 360)] == "at the gate").all()
    assert new.metrics["arrived"] == 60


def test_those_for_whom_no_room_is_left_are_not_safe(tmp_path):
    old = valley(tmp_path, shelters=TWO)
    new = again(old, 300, {f"shelters.{name}.capacity_vehicles": 20 for name in ("Hall", "Far")})
    assert (new.metrics["arrived"], new.metrics["clearance_s"]) == (40, None)
    assert new.metrics["replan"]["old_orders"]["people_not_safe"] == 20


def test_those_in_a_shelter_that_the_fire_will_reach_are_not_safe(tmp_path):
    old = valley(tmp_path, shelters=TWO)
    fire = {"hazard": [{"polygon": corners(2550, -50, 2650, 50), "from_s": 3000}]}
    new = again(old, 300, fire)
    assert new.metrics["people_not_safe"] == (old.trips["arrive_s"] <= 300).sum() > 0
    assert any("moving them on" in each for each in new.metrics["warnings"])


def test_those_who_have_passed_an_exit_are_safe_when_the_fire_reaches_it(tmp_path):
    old = valley(tmp_path, shelters=[place("Out", 2600, 0)])
    new = again(old, 300, {"hazard": [{"polygon": corners(2550, -50, 2650, 50), "from_s": 3000}]})
    assert (new.metrics["arrived"], new.metrics["replan"]["changed"]) == (60, 0)


@pytest.mark.parametrize("method", ["joint", "zonal"])
def test_nobody_is_sent_onto_a_closed_road_and_the_trapped_are_named(tmp_path, method):
    lost = {"closures": [{"street": "Valley Road"}, {"street": "Hill Road"}]}
    new = again(valley(tmp_path, method), 300, lost)
    (warning,) = (each for each in new.metrics["warnings"] if "rescue" in each)
    assert "Home Street" in warning
    assert int(re.search(r"gets (\d+)", warning)[1]) == pytest.approx(new.metrics["cut_off"], abs=2)
    assert new.metrics["cut_off"] > 30
    assert new.details["changes"].empty
    if method == "zonal":
        assert "any open road" in new.orders["alert"][0]
        assert "Take" not in new.orders["alert"][0]


def test_a_fire_that_moves_is_read_from_the_working_folder(tmp_path, monkeypatch):
    far_off = {"polygon": corners(0, -900, 100, -800), "from_s": 100}
    old = valley(tmp_path, hazard=[far_off, far_off | {"from_s": 900}])
    ring = corners(2250, -30, 2350, 30)
    shape = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
    feature = {"type": "Feature", "geometry": shape, "properties": {"from_s": 0}}
    (tmp_path / "fire.geojson").write_text(json.dumps(feature))
    monkeypatch.chdir(tmp_path)
    new = again(old, 300, {"hazard": {"file": "fire.geojson"}})
    stages = evacplan.load_scenario(new.folder / "scenario.toml").hazard
    assert [stage.from_s for stage in stages] == [100, 300]
    assert (new.trips["told"][new.trips["ready_s"] > 360] == "at home").all()


@pytest.mark.parametrize(("left", "arrived"), [(10, 25), (50, 0)])
def test_counts_take_the_place_of_the_simulated_past(tmp_path, left, arrived):
    old = valley(tmp_path, shelters=TWO)
    (known := tmp_path / "known.csv").write_text(
        f"Name;Left;Arrived\nHome;{left};\nHall;;{arrived}"
    )
    new = again(old, 300, BRIDGE, known)
    assert (new.trips["ready_s"] <= 300).sum() == left
    simulated = new.metrics["replan"]["arrived"]
    assert new.shelters["capacity_vehicles"][0] == 60 - max(arrived - simulated, 0)
    assert new.metrics["arrived"] == 60
    case, _ = stored_plan(new, new.folder)
    assert np.allclose(case.demand.ready_s, new.trips["ready_s"], atol=0.01)


def test_every_fault_of_the_counts_is_named(tmp_path):
    old = valley(tmp_path, "nearest")
    (known := tmp_path / "k.csv").write_text(
        "name,left,arrived\nHom,1,\nHome,61,\nHall,,x\nHome,2,\nHall,3,"
    )
    with pytest.raises(InputError) as refusal:
        again(old, 300, known=known)
    for words in (
        "Use the column",
        '"Hom" is no zone',
        "only 60 vehicles",
        'row 4, column "arrived"',
        "earlier row",
    ):
        assert words in str(refusal.value)


def test_more_cannot_have_arrived_than_leave(tmp_path):
    (known := tmp_path / "k.csv").write_text("name,arrived\nHall,40\nFar,21")
    with pytest.raises(InputError, match="only 60 vehicles leave in all"):
        again(valley(tmp_path, "nearest", TWO), 300, known=known)


def test_new_orders_keep_the_miles_and_the_guesses_of_the_map(tmp_path):
    old = valley(tmp_path, "zonal")
    survey = old.folder / "survey.json"
    survey.write_text(json.dumps(json.loads(survey.read_text()) | {"country": "US"}))
    new = again(again(old, 200, BRIDGE), 400, out="newer")
    assert "miles" in new.orders["directions"][0]
    assert any(each.startswith("Guessed") for each in new.metrics["assumptions"])


def test_orders_can_change_again_and_a_road_open_again(tmp_path):
    first = again(valley(tmp_path), 200, BRIDGE)
    second = again(first, 600, {"closures.Washed out.until_s": 250}, out="newer")
    (closure,) = evacplan.load_scenario(second.folder / "scenario.toml").closures
    assert (closure.from_s, closure.until_s) == (200, 600)
    assert_same_past(first, second, 600)
    with pytest.raises(InputError, match="changed at 200 s"):
        again(first, 100, out="other")
    with pytest.raises(InputError, match="the past cannot change"):
        again(first, 300, {"closures.Washed out.street": "Ford"}, out="other")


def test_without_its_stored_traffic_a_run_gets_the_same_orders(tmp_path):
    old = valley(tmp_path, drivers={"ignoring_share": 0.25})
    told = again(old, 300, BRIDGE).trips["told"]
    (old.folder / "traffic.npz").unlink()
    assert told.count()
    assert again(old, 300, BRIDGE, out="other").trips["told"].equals(told)


@pytest.mark.parametrize("seed", range(1, 7))
def test_the_past_stays_and_shelters_hold_whatever_is_lost(tmp_path, seed):
    rng = np.random.default_rng(seed)
    drivers = {"ignoring_share": 0.25 * (seed % 3 == 0)}
    tables = {"simulation": {"engine": "meso"}, "method": LEAST, "drivers": drivers}
    tables |= {"departures": {"duration_s": 400}, "background": {"vehicles_per_hour": 200}}
    path = grid_scenario(tmp_path, seed, vehicles=90, orders={"max_zones": 4}, **tables)
    if seed % 2:
        path.write_text(
            path.read_text().replace("capacity_vehicles = 90", "capacity_vehicles = 150")
        )
    old = undrawn(path, "zonal" if seed % 2 else "joint", tmp_path / "old")
    x, y, at_s = 200 * rng.integers(3) + 100, 200 * rng.integers(1, 4), rng.integers(120, 250)
    news = {"closures": [{"polygon": corners(x - 20, y - 20, x + 20, y + 20)}]}
    new = again(old, float(at_s), news | {"shelters.West.capacity_vehicles": 30})
    assert_same_past(old, new, at_s)
    assert (new.shelters["vehicles"] <= new.shelters["capacity_vehicles"]).all()
    assert new.metrics["arrived"] == 180
    assert new.trips["told"][old.trips["arrive_s"] <= at_s].isna().all()
    assert load_traffic(new.folder).arrive_s.max() == new.metrics["clearance_s"]


@pytest.mark.parametrize("name", ["format-1-roads", "format-1-controls/lanes"])
def test_the_folders_of_older_releases_can_be_replanned(tmp_path, name):
    stored = ROOT / "tests" / "stored" / name / "run"
    old = evacplan.load_result(shutil.copytree(stored, tmp_path / "old"))
    at_s = old.trips["arrive_s"].quantile(0.2)
    new = again(old, at_s)
    assert new.metrics["replan"]["arrived"] > 0
    assert new.metrics["arrived"] == old.metrics["arrived"]


def test_the_command_prints_the_orders_first_and_its_report_is_drawn(tmp_path):
    valley(tmp_path, "zonal")
    lost = 'closures=[{street="Bridge"}]'
    done = command("replan", "old", "--at", 300, "--set", lost, "--engine=queue", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.index("at home: to Hall by") < done.stdout.index("With the old orders")
    page = (tmp_path / "old-replanned" / "report.html").read_text(encoding="utf-8")
    assert "The new orders, after 5 min" in page
    assert command("confirm", "old-replanned", "--out=sure", cwd=tmp_path).returncode == 0
    changes = (pd.read_csv(tmp_path / name / "changes.csv") for name in ("sure", "old-replanned"))
    assert next(changes).equals(next(changes))


def test_what_cannot_be_replanned_is_refused_and_nothing_is_lost(tmp_path):
    valley(tmp_path, "nearest")
    refusals = {
        ("--at=-1",): "seconds since the order",
        ("--at=nan",): "seconds since the order",
        ("--at=5000",): "nobody is left",
        ("--at=300", "--set=origins.Home.vehicles=5"): "cannot change once people",
        ("--at=300", "--set=deadline_s=200"): "once it is past",
        ("--at=300", '--set=closures=[{street="Bridge", until_s=200}]'): "would end by 300 s",
        ("--at=300", '--set=closures=[{street="Brige"}]'): "Bridge",
        ("--at=300", "--known=nowhere.csv"): "nowhere.csv",
        ("--at=300", "--out=old"): "would replace",
    }
    for options, words in refusals.items():
        done = command("replan", "old", *options, cwd=tmp_path)
        assert (done.returncode, words in done.stderr) == (2, True), done.stderr
    assert not (tmp_path / "old-replanned").exists()
    assert evacplan.load_result(tmp_path / "old").metrics["arrived"] == 60
    with pytest.raises(InputError, match="no orders to change"):
        again(valley(tmp_path, "unmanaged"), 300)
