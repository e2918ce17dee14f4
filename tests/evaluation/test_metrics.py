import csv
import gzip
import re
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest

import evacplan
from evacplan.evaluation.metrics import measure
from evacplan.store import run_folder
from running import undrawn
from towns import Town, case_of, place, plain_sumo, straight, write_scenario

TRIPS = pd.DataFrame(
    {
        "origin": ["a", "a", "a", "b"],
        "shelter": ["x", "x", "y", "x"],
        "ready_s": [0.0, 10, 20, 0],
        "planned_s": [0.0, 10, 60, 0],
        "arrive_s": [100.0, 150, 220, 60],
        "waiting_s": [0.0, 8, 12, 0],
    }
)
STEPS = pd.DataFrame({"speed_mps": [np.nan, 10, 6, np.nan]})


def test_metrics_worked_out_by_hand():
    # The evacuation times are 100, 140, 200 and 60.
    assert measure(TRIPS, STEPS) == {
        "clearance_s": 220,
        "clearance90_s": 220,
        "mean_evacuation_s": 125,
        "mean_waiting_s": 5,
        "mean_hold_s": 10,
        "mean_speed_mps": 8,
        "atd_s": 40 / 4,
        "aetd_s": (40 + 100) / 4,
    }


def test_someone_left_behind_never_shortens_a_figure():
    trips = pd.concat([TRIPS] * 5, ignore_index=True).assign(arrive_s=[*range(101, 120), np.nan])
    figures = measure(trips, STEPS)
    assert figures.pop("clearance90_s") == 118
    assert figures.pop("mean_speed_mps") == 8
    assert figures.pop("mean_hold_s") == 10
    assert set(figures.values()) == {None}


@pytest.fixture
def path(tmp_path):
    return straight().scenario(tmp_path, [place("A", 0, 0, vehicles=3)], [place("B", 1000, 0)])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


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


def stuck_signal(folder, **simulation):
    """A crossing whose signal shows green to one road for an hour."""
    town = Town()
    town.road(
        (0, 0), (300, 0), (1000, 0), highway="primary", lanes="1", oneway="yes", name="High Street"
    )
    town.road((300, -200), (300, 0), (300, 200), oneway="yes")
    town.signals = {(300, 0)}
    origins = [place("Main", 0, 0, vehicles=10), place("Side", 300, -200, vehicles=3)]
    shelters = [place("B", 1000, 0)]
    path = town.scenario(folder, origins, shelters)
    net = gzip.decompress(case_of(path, **{"network.signals": "static"}).network.file.read_bytes())
    (folder / "n.xml").write_bytes(re.sub(rb'duration="\d+"', b'duration="3600"', net))
    return write_scenario(
        folder, origins, shelters, network={"sumo": "n.xml"}, simulation=simulation
    )


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_teleports_are_counted_and_located(tmp_path, engine):
    result = undrawn(stuck_signal(tmp_path, engine=engine), "nearest", tmp_path / "run")
    assert result.metrics["teleports"] == plain_sumo(tmp_path / "run", tmp_path)[1] > 0
    assert "High Street" in result.metrics["diagnosis"]


def test_a_jam_that_outlasts_the_limit_ends_with_a_diagnosis(tmp_path):
    result = evacplan.run(stuck_signal(tmp_path, max_time_s=250), "nearest", tmp_path / "run")
    records, _ = plain_sumo(tmp_path / "run", tmp_path)
    assert result.metrics["clearance_s"] is None
    assert result.metrics["arrived"] == len(records) == result.trips["arrive_s"].count() > 0
    assert len(result.trips) == 13
    assert f"{13 - len(records)} of 13 vehicles had not arrived" in result.metrics["diagnosis"]
    assert "High Street" in result.metrics["diagnosis"]
