"""Walkers in the replay: their speed, flow and fate, in SUMO and in the queue model."""

import json
import xml.etree.ElementTree as ET

import numpy as np
import pytest

import evacplan
from evacplan.support.binaries import run_program
from running import command, undrawn
from towns import (
    ON_FOOT,
    Town,
    corners,
    corridor,
    grid,
    place,
    straight,
    walk,
)

IN_QUEUES = {"walking": {"max_sumo_people": 0}}
ENGINES = pytest.mark.parametrize("engine", [{}, IN_QUEUES], ids=["sumo", "queue"])


def times_s(path, method="nearest", **options):
    trips = evacplan.run(path, method, **options).trips
    return (trips["walk_ends_s"] - trips["ready_s"]).to_numpy()


@ENGINES
@pytest.mark.parametrize(
    ("tags", "speed_mps"),
    [({"oneway": "-1"}, 1.25), ({"highway": "footway"}, 1.25), ({"highway": "steps"}, 0.569)],
)
def test_walkers_keep_their_speed_on_any_kind_of_way_and_against_one(
    tmp_path, engine, tags, speed_mps
):
    town = Town()
    town.road((0, 0), (500, 0), **tags)
    path = walk(town, tmp_path, departures={"duration_s": 900}, **engine)
    assert np.median(times_s(path)) == pytest.approx(500 / speed_mps, rel=0.06)


@ENGINES
@pytest.mark.parametrize(("width", "files"), [("1.3", 2), ("2,6 m", 4)])
def test_a_narrow_passes_1_3_people_a_metre_and_second(tmp_path, engine, width, files):
    town = Town()
    town.road((0, 0), (60, 0), width="8")
    town.road((60, 0), (90, 0), width=width)
    ends_s = np.sort(times_s(walk(town, tmp_path, 300, end=(90, 0), **engine)))
    assert 200 / (ends_s[249] - ends_s[49]) == pytest.approx(1.3 * 0.64 * files, rel=0.07)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 4))
def test_sumo_walks_the_planned_way_round_loops_and_twin_paths(tmp_path, seed):
    town = grid(seed=seed)
    town.road((0, 0), (60, 90), (200, 0), highway="footway")
    town.road((400, 400), (450, 430), (430, 480), (400, 400), highway="path")
    origins = [place("All", 300, 300, radius_m=450, people=150)]
    shelters = [place("A", 110, 200, capacity_people=50), place("B", 600, 330)]
    path = town.scenario(tmp_path, origins, shelters, **ON_FOOT)
    result = undrawn(path, "nash", tmp_path / "run", seed)
    run_program(
        "sumo", ["-c", "plan.sumocfg", f"--tripinfo-output={tmp_path}/t.xml"], result.folder
    )
    walked_m = {
        p.get("id"): float(p[0].get("routeLength")) for p in ET.parse(tmp_path / "t.xml").getroot()
    }
    assert result.trips["id"].map(walked_m).tolist() == pytest.approx(
        result.trips["distance_m"].tolist(), abs=0.5
    )
    assert result.shelters["people"].tolist() == [50, 100]
    assert result.metrics["lower_bound_s"] <= result.metrics["clearance_s"]


@pytest.mark.slow
@ENGINES
@pytest.mark.parametrize("limit", ["deadline", "hazard"])
def test_who_is_too_late_is_counted_and_located(tmp_path, engine, limit):
    """1,000 m of street and 400 s: those who live over 500 m from the edge cannot get out."""
    wave = {"hazard": [{"polygon": corners(-50, -50, 999.9, 50), "from_s": 400}]}
    tables = engine | ({"deadline_s": 400} if limit == "deadline" else wave)
    done = command("run", corridor(tmp_path, 200, [], **tables), "--out", tmp_path / "run")
    assert done.returncode == 3
    assert "100 walkers cannot reach a shelter" in done.stderr
    result = evacplan.load_result(tmp_path / "run")
    late = result.trips[result.trips["fate"] == "overtaken"]
    assert len(result.trips) == 200
    assert len(late) == result.metrics["people_not_safe"] == pytest.approx(103, abs=6)
    assert late["arrive_s"].isna().all()
    assert late["walk_ends_s"].min() > 400 >= result.trips["arrive_s"].max()
    assert result.metrics["clearance_s"] is None
    assert {home["properties"]["id"] for home in result.layers["not_safe"]["features"]} == set(
        late["id"]
    )


def test_a_crowd_too_large_for_sumo_says_so_everywhere(tmp_path):
    done = command("run", walk(straight(500), tmp_path, **IN_QUEUES), "--out", tmp_path / "run")
    assert done.returncode == 0
    assert json.loads((tmp_path / "run" / "metrics.json").read_text())["engine"] == "queue"
    for text in (done.stderr, (tmp_path / "run" / "report.html").read_text("utf-8")):
        assert "SUMO has not checked them" in text
    assert "in SUMO" not in done.stdout


def test_walkers_go_round_a_closed_street(tmp_path):
    town = straight(500)
    town.road((0, 0), (0, 200), (500, 200), (500, 0))
    trips = evacplan.run(walk(town, tmp_path, closures=[{"street": "Long Street"}])).trips
    assert trips["distance_m"].tolist() == pytest.approx([900] * 30, abs=5)
    assert set(trips["fate"]) == {"arrived"}


@ENGINES
def test_walkers_still_out_at_the_end_have_not_arrived(tmp_path, engine):
    path = walk(
        straight(500),
        tmp_path,
        departures={"duration_s": 300},
        simulation={"max_time_s": 550},
        **engine,
    )
    result = evacplan.run(path, "nearest")
    assert 10 < (result.trips["fate"] == "under way").sum() < 20
    assert result.metrics["clearance_s"] is result.metrics["whole_walks"]["mean_s"] is None
