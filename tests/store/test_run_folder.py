"""The run folder: what it holds, how it is read back, and what a new run may replace."""

import csv
import gzip
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest

import evacplan
from evacplan.store import run_folder
from running import undrawn
from towns import (
    case_of,
    corners,
    corridor,
    grid_scenario,
    place,
    straight,
)


@pytest.fixture
def path(tmp_path):
    return straight().scenario(tmp_path, [place("A", 0, 0, vehicles=3)], [place("B", 1000, 0)])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["007", "NA", "=1+1", "'@x", '<b>"Ü" & $x^$, [red]', "避難所"])
def test_names_stay_text(tmp_path, name):
    path = straight().scenario(
        tmp_path, [place(name, 0, 0, vehicles=2)], [place(name, 1000, 0)], name="$x^$"
    )
    result = evacplan.run(path, "nearest", tmp_path / "run")
    loaded = evacplan.load_result(tmp_path / "run")
    assert loaded.metrics == result.metrics
    for table in ("trips", "shelters", "steps"):
        pd.testing.assert_frame_equal(getattr(loaded, table), getattr(result, table))
    assert set(loaded.trips["origin"]) == set(loaded.shelters["name"]) == {name}
    with (tmp_path / "run" / "trips.csv").open(encoding="utf-8", newline="") as file:
        assert next(csv.DictReader(file))["origin"][0] not in "=+-@"
    assert {
        p.get("value") for p in ET.parse(tmp_path / "run" / "places.add.xml").iter("param")
    } == {name}


def test_only_a_run_folder_is_overwritten(path, tmp_path):
    (tmp_path / "metrics.json").write_text('{"format": 1}')
    before = contents(tmp_path)
    for out in (tmp_path, path):
        with pytest.raises(evacplan.InputError, match="not a run folder"):
            evacplan.run(path, "nearest", out)
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_a_new_run_keeps_the_users_notes_and_a_failed_one_changes_nothing(
    path, tmp_path, monkeypatch
):
    out = tmp_path / "run"
    evacplan.run(path, "nearest", out, seed=1)
    (out / "notes.txt").write_text("mine")
    evacplan.run(path, "nearest", out, seed=2)
    before = contents(out)
    assert before["notes.txt"] == b"mine"
    assert evacplan.load_result(out).metrics["seed"] == 2

    def full_disk(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr("evacplan.workflows.run.save_result", full_disk)
    for target in (out, tmp_path / "new" / "run"):
        with pytest.raises(OSError, match="No space"):
            evacplan.run(path, "nearest", target, seed=3)
    assert contents(out) == before
    with pytest.raises(evacplan.InputError, match="not a run folder"):
        evacplan.load_result(tmp_path / "new" / "run")


def test_a_replacement_that_was_cut_short_is_finished_on_opening(path, tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    undrawn(path, "nearest", old, seed=1)
    undrawn(path, "nearest", new, seed=2)
    expected = contents(new)
    (new / "trips.csv").replace(old / "trips.csv")
    new.rename(old / run_folder._COMPLETE)
    assert evacplan.load_result(old).metrics["seed"] == 2
    assert contents(old) == expected


@pytest.mark.slow
def test_a_run_folder_holds_the_whole_situation(tmp_path):
    (tmp_path / "homes.csv").write_text(
        f"lon,lat\n{','.join(map(str, corners(400, 300, 0, 0)[0]))}\n"
    )
    path = grid_scenario(
        tmp_path,
        demand={"homes": "homes.csv"},
        closures=[{"way": 9, "from_s": 50}],
        hazard=[{"polygon": corners(150, 150, 250, 250), "from_s": 400}],
        background={"vehicles_per_hour": 300, "duration_s": 400},
        shadow={"people": 100, "share": 0.1},
        drivers={"speed_factor": 0.8, "ignoring_share": 0.1},
    )
    overrides = {"departures.warning_s": 5, "origins.Area.departures": {"curve": "rayleigh"}}
    scenario = evacplan.load_scenario(path, overrides=overrides)
    case = case_of(path)
    assert np.ptp(case.demand.xy[case.demand.origin == 1], axis=0).max() < 15
    evacplan.run(scenario, "joint", tmp_path / "a")
    (tmp_path / "homes.csv").unlink()
    undrawn(tmp_path / "a" / "scenario.toml", "joint", tmp_path / "b")
    for name in ("plan.rou.xml", "closures.add.xml", "trips.csv", "orders.csv"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_the_scenario_in_a_run_folder_gives_the_same_walks(tmp_path):
    shelters = [place("Hall <&>", 200, 0, capacity_people=20)]
    first = evacplan.run(corridor(tmp_path, 60, shelters), "nearest", tmp_path / "run")
    again = evacplan.run(tmp_path / "run" / "scenario.toml", "nearest")
    pd.testing.assert_frame_equal(first.shelters, again.shelters, atol=1e-5)
    assert again.metrics["mean_evacuation_s"] == pytest.approx(
        first.metrics["mean_evacuation_s"], rel=0.02
    )
    network = ET.fromstring(gzip.decompress((tmp_path / "run" / "network.net.xml.gz").read_bytes()))
    assert {lane.get("allow") for lane in network.iter("lane")} == {"pedestrian"}
