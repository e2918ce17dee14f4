"""The engines "queue" and "auto", and `confirm`."""

import logging

import numpy as np
import pandas as pd
import pytest

import evacplan
from evacplan.errors import InputError
from evacplan.scenario.engines import engine_of, sumo_engine
from evacplan.sumo import replay, trials
from evacplan.support.countdown import Countdown
from evacplan.traffic.town_driving import FITTED
from evacplan.workflows import run as running_a_job
from evacplan.workflows.confirm import confirm
from running import command, undrawn
from towns import LEAST, corners, grid_scenario, mixed, place, plain_sumo, river, straight

QUEUE = {"simulation": {"engine": "queue"}}


@pytest.fixture
def no_sumo(monkeypatch):
    for module in (replay, trials):
        monkeypatch.setattr(module, "running", lambda *_, **__: pytest.fail("SUMO ran."))
    return monkeypatch


@pytest.mark.parametrize("method", ["unmanaged", "nearest", "joint", "zonal"])
def test_an_estimate_runs_no_sumo_and_sumo_confirms_its_plan(tmp_path, no_sumo, method):
    path = grid_scenario(tmp_path, 2, method=LEAST, orders={"max_zones": 4}, **QUEUE)
    estimate = undrawn(path, method, tmp_path / "guess")
    assert (estimate.metrics["engine"], estimate.metrics["arrived"]) == ("queue", 120)
    assert (estimate.shelters["vehicles"] <= estimate.shelters["capacity_vehicles"]).all()
    no_sumo.undo()
    no_sumo.setattr(running_a_job, "draw", lambda *_: None)
    sure = confirm(estimate.folder, tmp_path / "sure")
    assert sure.metrics["engine"] == "micro"
    assert sure.metrics["estimate"]["clearance_s"] == estimate.metrics["clearance_s"]
    assert sure.trips["planned_s"].equals(estimate.trips["planned_s"])
    assert sure.orders["route"].equals(estimate.orders["route"])
    mean_s = estimate.metrics["mean_evacuation_s"]
    assert sure.metrics["mean_evacuation_s"] == pytest.approx(mean_s, rel=0.25)
    assert len(plain_sumo(estimate.folder, tmp_path)[0]) == 120
    with pytest.raises(InputError, match="needs no confirming"):
        confirm(sure.folder, tmp_path / "surer")


@pytest.mark.parametrize(
    "news",
    [
        {"closures": [{"street": "Old Way", "from_s": 305}]},
        {"closures": [{"street": "West Road", "from_s": 105, "until_s": 250}]},
        {"closures": [{"street": "East Road", "from_s": 305, "until_s": 500}]},
        {"closures": [{"street": "East Road", "from_s": 395}]},
        {"hazard": [{"polygon": corners(600, -30, 700, 30), "from_s": 305}]},
    ],
)
def test_an_estimate_meets_closures_as_sumo_does(tmp_path, monkeypatch, news):
    # These few cars form no platoons.
    monkeypatch.setitem(FITTED, "platoons", 0)
    fates = {}
    for engine in ("queue", "micro"):
        drivers = {"navigating_share": 0}
        path = river(tmp_path, simulation={"engine": engine}, drivers=drivers, **news)
        fates[engine] = undrawn(path, "unmanaged").trips
    guess, sumo = fates.values()
    assert (guess["fate"] != sumo["fate"]).sum() <= 1
    is_safe = guess["arrive_s"].notna() & sumo["arrive_s"].notna()
    assert (abs(guess["distance_m"] - sumo["distance_m"])[is_safe] > 50).sum() <= 1
    # SUMO's drivers differ in pace.
    assert abs((guess["arrive_s"] - sumo["arrive_s"])[is_safe].mean()) < 15


def test_drivers_under_no_plan_go_on_from_a_full_shelter(tmp_path, no_sumo):
    town = straight(500)
    town.road((500, 0), (3000, 0))
    shelters = [
        place("Near", 500, 0, capacity_vehicles=4),
        place("Far", 3000, 0, capacity_vehicles=20),
    ]
    tables = {"departures": {"duration_s": 200}, **QUEUE}
    path = town.scenario(tmp_path, [place("Home", 0, 0, vehicles=20)], shelters, **tables)
    trips = undrawn(path, "unmanaged").trips
    assert trips["shelter"].value_counts().to_dict() == {"Far": 16, "Near": 4}
    assert np.allclose(
        trips["distance_m"], trips["shelter"].map({"Near": 500, "Far": 3000}), atol=20
    )


def test_an_estimate_is_called_one_wherever_it_is_shown(tmp_path):
    path = grid_scenario(tmp_path, method=LEAST, orders={"max_zones": 3})
    done = command("plan", path, "--engine=queue", "--seeds=1", "--out=brief", cwd=tmp_path)
    assert "In this estimate" in done.stdout
    assert "evacplan confirm brief" in done.stdout
    assert "SUMO's clearance time was from" in done.stderr
    for folder in ("brief", "brief/zonal", "brief/unmanaged"):
        page = (tmp_path / folder / "report.html").read_text(encoding="utf-8")
        assert "SUMO has not checked" in page
        assert "In this simulation" not in page
    done = command("confirm", "brief", cwd=tmp_path)
    assert "In this simulation" in done.stdout
    orders = (
        pd.read_csv(tmp_path / k / "zonal" / "orders.csv") for k in ("brief", "brief-confirmed")
    )
    assert next(orders)["alert"].equals(next(orders)["alert"])


@pytest.mark.parametrize(
    ("vehicles", "engine", "files_for"),
    [(10_000, "micro", "micro"), (10_001, "meso", "meso"), (100_001, "queue", "meso")],
)
def test_auto_chooses_by_size(tmp_path, vehicles, engine, files_for):
    scenario = evacplan.load_scenario(river(tmp_path, vehicles, simulation={"engine": "auto"}))
    assert (engine_of(scenario), sumo_engine(scenario)) == (engine, files_for)


def test_auto_says_why_and_the_run_keeps_its_choice(tmp_path, caplog):
    with caplog.at_level(logging.INFO, "evacplan"):
        result = undrawn(
            river(tmp_path, simulation={"engine": "auto"}), "nearest", tmp_path / "run"
        )
    assert "The engine is micro, as 30 vehicles are few enough" in caplog.text
    assert evacplan.load_scenario(result.folder / "scenario.toml").simulation.engine == "micro"


def test_what_the_queue_model_cannot_estimate_is_refused(tmp_path):
    with pytest.raises(InputError, match="Add --engine micro"):
        undrawn(river(tmp_path, **QUEUE), "dynamic")
    with pytest.raises(InputError, match="multimodal does not run on the engine"):
        undrawn(mixed(tmp_path, **QUEUE), "multimodal")


def test_long_work_says_how_long_it_has_to_go(caplog):
    clock = iter([0, 2, 30, 61, 62])
    countdown = Countdown("Replay", clock.__next__)
    with caplog.at_level(logging.INFO, "evacplan"):
        for share in (0.01, 0.1, 0.25, 0.3):
            countdown.note(share, "going")
    assert caplog.messages == ["Replay: going; about 3 min to go"]


def test_a_long_rehearsal_reaches_the_log(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("evacplan.support.countdown._LOG_EVERY_S", 0)
    with caplog.at_level(logging.INFO, "evacplan"):
        undrawn(river(tmp_path, vehicles=3), "unmanaged", tmp_path / "run")
    assert "Finding what drivers do on the way: pass 1 of at most 12" in caplog.messages
