"""What a release stored, every later one must open. Never regenerate anything in `stored/`."""

import shutil
from pathlib import Path

import pytest

import evacplan
from evacplan.workflows.compare import redraw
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
    assert "Everyone is safe" in redraw(stored / "run").read_text("utf-8")


def test_its_plans_can_be_replayed(stored, tmp_path, monkeypatch):
    for module in ("run", "stress"):
        monkeypatch.setattr(f"evacplan.workflows.{module}.draw", lambda *_: None)
    metrics = evacplan.load_result(stored / "run").metrics
    again = evacplan.pick(stored / "run", metrics["front"]["chosen"])
    table = stress(stored / "run", Stresses(ignoring=[0.5]), 1, tmp_path / "stress")
    assert again.metrics["clearance_s"] == table["clearance_s"][0] == metrics["clearance_s"]


def test_a_run_with_corrected_roads_and_clock_times_opens_and_replays(tmp_path, monkeypatch):
    stored = shutil.copytree(ROOT / "tests" / "stored" / "format-1-roads", tmp_path / "copy")
    for path in (stored / "town.toml", stored / "run" / "scenario.toml"):
        (closure,) = evacplan.load_scenario(path).closures
        assert (closure.street, closure.from_s, closure.until_s) == ("Bridge", 120, 900)
    result = evacplan.load_result(stored / "run")
    records, _ = plain_sumo(stored / "run", tmp_path)
    arrivals = [float(records[name]["arrival"]) for name in result.trips["id"]]
    assert arrivals == result.trips["arrive_s"].tolist()
    assert "Ranch Lane" in redraw(stored / "run").read_text("utf-8")
    monkeypatch.setattr("evacplan.workflows.stress.draw", lambda *_: None)
    table = stress(stored / "run", Stresses(ignoring=[0.5]), 1, tmp_path / "stress")
    assert table["clearance_s"][0] == result.metrics["clearance_s"] == 599
