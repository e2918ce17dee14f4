"""What a release stored, every later one must open. Never regenerate anything in `stored/`."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import evacplan
from evacplan.web.workspace import Workspace
from evacplan.workflows.compare import redraw
from evacplan.workflows.confirm import confirm
from evacplan.workflows.replan import News, replan
from evacplan.workflows.stress import Stresses, stress
from evacplan.workflows.study.grid import Study
from evacplan.workflows.study.run import check_study
from running import ROOT
from towns import plain_sumo


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "copy"))


def test_the_scenario_and_the_study_open(stored):
    for path in (stored / "town.toml", stored / "run" / "scenario.toml"):
        scenario = evacplan.load_scenario(path)
        assert [origin.vehicles for origin in scenario.origins] == [4, 3]
        assert [shelter.name for shelter in scenario.shelters] == ["Hall", "Große Schule"]
        assert (scenario.riders, scenario.closures[0].from_s) == (5, 900)
    assert [fault for _, fault in check_study(Study.read(stored / "study.toml"))] == [None] * 8


def test_the_run_opens_whole_and_sumo_still_gives_its_figures(stored, tmp_path):
    result = evacplan.load_result(stored / "run")
    assert result.trips["mode"].value_counts().to_dict() == {"car": 7, "bus": 5}
    assert result.metrics["clearance_s"] == result.trips["arrive_s"].max()
    assert result.details.keys() == {"timetable", "front"}
    assert all(result.layers[name]["features"] for name in ("roads", "routes", "timetable"))
    records, _ = plain_sumo(stored / "run", tmp_path)
    cars = result.trips[result.trips["mode"] == "car"]
    assert [float(records[name]["arrival"]) for name in cars["id"]] == cars["arrive_s"].tolist()
    assert "nine in ten are safe" in redraw(stored / "run").read_text("utf-8")


@pytest.mark.slow
def test_its_plans_can_be_replayed(stored, tmp_path):
    metrics = evacplan.load_result(stored / "run").metrics
    again = evacplan.pick(stored / "run", metrics["front"]["chosen"])
    table = stress(stored / "run", Stresses(ignoring=[0.5]), 1, tmp_path / "stress")
    assert again.metrics["clearance_s"] == table["clearance_s"][0] == metrics["clearance_s"]


@pytest.mark.slow
def test_a_run_with_corrected_roads_and_clock_times_opens_and_replays(tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "stored" / "format-1-roads", tmp_path / "copy")
    for path in (stored / "town.toml", stored / "run" / "scenario.toml"):
        (closure,) = evacplan.load_scenario(path).closures
        assert (closure.street, closure.from_s, closure.until_s) == ("Bridge", 120, 900)
    result = evacplan.load_result(stored / "run")
    records, _ = plain_sumo(stored / "run", tmp_path)
    arrivals = [float(records[name]["arrival"]) for name in result.trips["id"]]
    assert arrivals == result.trips["arrive_s"].tolist()
    assert "Ranch Lane" in redraw(stored / "run").read_text("utf-8")
    table = stress(stored / "run", Stresses(ignoring=[0.5]), 1, tmp_path / "stress")
    # Half ignore the plan, and a new replay has them drive by today's rules for that.
    assert result.metrics["clearance_s"] == 599 == pytest.approx(table["clearance_s"][0], abs=2)


def test_a_run_with_no_plan_and_surveyed_people_opens_and_replays(tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "stored" / "format-1-unmanaged", tmp_path / "copy")
    for path in (stored / "town.toml", stored / "run" / "scenario.toml"):
        scenario = evacplan.load_scenario(path)
        # Of 24 people a quarter stay, and the rest go two to a car.
        assert (scenario.staying, scenario.origins[0].vehicles) == (6, 9)
        assert (scenario.drivers.profile, scenario.departures.curve) == ("evacuation", "at-home")
    result = evacplan.load_result(stored / "run")
    records, _ = plain_sumo(stored / "run", tmp_path)
    arrivals = [float(records[name]["arrival"]) for name in result.trips["id"]]
    assert arrivals == result.trips["arrive_s"].tolist()
    assert "6 people stay, and are not safe" in redraw(stored / "run").read_text("utf-8")
    table = stress(stored / "run", Stresses(demand=[2]), 1, tmp_path / "stress")
    assert table["clearance_s"][0] == result.metrics["clearance_s"] == 187


def controlled(name, tmp_path):
    """A copy of a run whose plan is more than routes: reversed lanes, shelter sizes or buses."""
    source = ROOT / "tests" / "stored" / "format-1-controls" / name
    return evacplan.load_result(shutil.copytree(source, tmp_path / "copy") / "run")


def assert_same_replay(again, stored):
    pd.testing.assert_frame_equal(again.trips[stored.trips.columns], stored.trips)
    use = ["name", "capacity_vehicles", "capacity_people", "vehicles", "people"]
    pd.testing.assert_frame_equal(again.shelters[use], stored.shelters[use])
    for figure in ("clearance_s", "mean_evacuation_s", "people_not_safe", "teleports"):
        assert again.metrics[figure] == stored.metrics[figure]


@pytest.mark.parametrize(
    ("name", "clearance_s", "tables", "shown"),
    [
        ("lanes", 236, {"reversed"}, "Main Street"),
        ("sizes", 440, {"sized_shelters"}, "Hall"),
        ("front", 373, {"front", "timetable"}, "Van"),
    ],
)
def test_a_run_with_controls_opens_and_is_drawn(tmp_path, name, clearance_s, tables, shown):
    result = controlled(name, tmp_path)
    given, kept = map(
        evacplan.load_scenario,
        (result.folder.with_name("town.toml"), result.folder / "scenario.toml"),
    )
    assert [s.capacity_people for s in kept.shelters] == [s.capacity_people for s in given.shelters]
    assert result.metrics["clearance_s"] == result.trips["arrive_s"].max() == clearance_s
    assert result.details.keys() == tables
    assert shown in redraw(result.folder).read_text("utf-8").partition("</main>")[0]


def stressed(result, out, **stresses):
    """The replay of each stress, once that "as planned" is found to be the stored one."""
    table = stress(result.folder, Stresses(**stresses), 1, out)
    as_planned, *others = (evacplan.load_result(out / name) for name in table["folder"])
    assert table["stress"][0] == "As planned"
    assert_same_replay(as_planned, result)
    return others


@pytest.mark.slow
def test_stored_reversed_lanes_hold_under_stress(tmp_path):
    result = controlled("lanes", tmp_path)
    more, lost = stressed(result, tmp_path / "stress", demand=[1.2], roads=[1])
    unchanged_s = result.metrics["contraflow"]["unchanged"]["clearance_s"]
    assert more.metrics["arrived"] == 108
    assert 236 < more.metrics["clearance_s"] < unchanged_s == 339
    assert lost.metrics["people_not_safe"] == 90


def test_stored_shelter_sizes_hold_under_stress(tmp_path):
    """The scenario gives Hall 4 places, and the plan 15."""
    (more,) = stressed(controlled("sizes", tmp_path), tmp_path / "stress", demand=[2])
    assert len(more.trips) == 60
    assert (more.trips["shelter"] == "Hall").sum() == 15


@pytest.mark.slow
def test_stored_buses_run_under_stress(tmp_path):
    result = controlled("front", tmp_path)
    more, lost = stressed(result, tmp_path / "stress", demand=[1.5], roads=[1])
    assert more.trips["mode"].value_counts().to_dict() == {"car": 18, "bus": 9}
    assert lost.metrics["people_not_safe"] == 0
    assert lost.trips["distance_m"].sum() != result.trips["distance_m"].sum()


def test_picking_the_chosen_plan_of_a_stored_front_gives_the_stored_replay(tmp_path):
    result = controlled("front", tmp_path)
    again = evacplan.pick(result.folder, "balanced")
    assert_same_replay(again, result)
    for name, table in result.details.items():
        pd.testing.assert_frame_equal(again.details[name][table.columns], table)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plan", "clearance_s", "shelters"),
    [(1, 404, 1), ("fewest-shelters", 436, 1), ("safest", 433, 2)],
)
def test_each_other_plan_of_a_stored_front_replays_as_it_did_in_its_release(
    tmp_path, plan, clearance_s, shelters
):
    picked = evacplan.pick(controlled("front", tmp_path).folder, plan)
    assert picked.metrics["clearance_s"] == clearance_s
    assert picked.trips["shelter"].nunique() == shelters


@pytest.mark.parametrize("name", ["lanes", "sizes"])
def test_a_stored_run_without_a_front_has_nothing_to_pick(tmp_path, name):
    with pytest.raises(evacplan.InputError, match="makes just one plan"):
        evacplan.pick(controlled(name, tmp_path).folder, 1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["officer", "gate"])
def test_a_run_with_zone_orders_opens_is_drawn_and_replays_with_its_controls(tmp_path, kind):
    copy = shutil.copytree(ROOT / "tests" / "stored" / "format-1-zonal" / kind, tmp_path / "copy")
    assert evacplan.load_scenario(copy / "town.toml").control.officer_setup_s in (60, 240)
    result = evacplan.load_result(copy / "run")
    (control,) = result.details["controls"].itertuples()
    assert control.kind == kind
    assert control.name in redraw(result.folder).read_text("utf-8").partition("</main>")[0]
    again = stress(result.folder, Stresses(ignoring=[0.1]), 1, tmp_path / "stress")
    assert again["clearance_s"][0] == result.metrics["clearance_s"]


@pytest.mark.slow
def test_a_run_with_everyone_opens_is_drawn_and_replays(tmp_path):
    copy = shutil.copytree(ROOT / "tests" / "stored" / "format-1-everyone", tmp_path / "copy")
    scenario, result = (
        evacplan.load_scenario(copy / "town.toml"),
        evacplan.load_result(copy / "run"),
    )
    assert (scenario.walkers, len(scenario.facilities), len(scenario.depots)) == (24, 2, 2)
    assert list(result.metrics["parts"]) == ["car", "walk", "bus", "care home", "hospital"]
    assert "From hospitals" in redraw(result.folder).read_text("utf-8")
    again = stress(result.folder, Stresses(ignoring=[0.1]), 1, tmp_path / "stress")
    assert again["clearance_s"][0] == result.metrics["clearance_s"]


@pytest.mark.slow
def test_an_estimate_is_confirmed_and_new_orders_open_replay_and_change_again(tmp_path):
    copy = shutil.copytree(ROOT / "tests" / "stored" / "format-1-replanned", tmp_path / "copy")
    assert evacplan.load_scenario(copy / "town.toml").simulation.engine == "queue"
    assert "SUMO has not checked" in redraw(copy / "estimate").read_text("utf-8")
    confirmed = confirm(copy / "estimate", tmp_path / "confirmed").metrics
    assert (confirmed["arrived"], confirmed["estimate"]["clearance_s"]) == (12, 923)

    result = evacplan.load_result(copy / "replanned")
    assert result.details["changes"]["vehicles"].tolist() == [5]
    assert "Hill Road" in redraw(result.folder).read_text("utf-8").partition("</main>")[0]
    records, _ = plain_sumo(result.folder, tmp_path)
    arrivals = [float(records[name]["arrival"]) for name in result.trips["id"]]
    assert arrivals == result.trips["arrive_s"].tolist()
    again = replan(result.folder, News(500, {}, None), tmp_path / "again")
    assert again.metrics["clearance_s"] == result.metrics["clearance_s"] == 936


@pytest.mark.slow
def test_a_folder_of_the_browser_app_opens_and_its_estimate_is_confirmed_with_its_post(tmp_path):
    copy = shutil.copytree(ROOT / "tests" / "stored" / "format-1-served", tmp_path / "copy")
    scenario = evacplan.load_scenario(copy / "town.toml")
    assert [post.name for post in scenario.control.posts] == ["Officer at Lane 0"]
    assert [weight for *_, weight in scenario.demand.homes] == [20, 10]
    assert Workspace(copy).titles()[0]["title"] == "Town"
    (folder,) = copy.glob("runs/*/zonal")
    result = confirm(folder, tmp_path / "confirmed")
    assert (result.metrics["zonal"]["officers"], result.metrics["people_not_safe"]) == (1, 0)
