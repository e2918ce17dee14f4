"""`fixed` and `dynamic`: route choice by trials, and shelters chosen once or for each wave."""

import math
import xml.etree.ElementTree as ET

import pytest

import evacplan
from evacplan.methods.papers.idoudi.equilibrium import has_settled, variation
from running import command, undrawn
from towns import (
    QUICK,
    Town,
    place,
    straight,
)


def two_roads(folder, shelters, **options):
    """A source of 3,600 vehicles an hour, and two one-lane roads, one 100 m the longer."""
    town = Town()
    town.road((0, 0), (300, 200), (700, 200), (1000, 0), oneway="yes")
    town.road((0, 0), (300, -300), (700, -300), (1000, 0), oneway="yes")
    town.road((0, 0), (-1400, 0), oneway="yes")
    options = {"interval_s": 100, "lookahead_s": 900} | options
    tables = {"departures": {"duration_s": 200}, "method": {"fixed": options, "dynamic": options}}
    return town.scenario(folder, [place("Home", 0, 0, vehicles=200)], shelters, **tables)


@pytest.mark.slow
def test_route_choice_settles_on_both_roads_and_beats_the_shortest_path(tmp_path):
    path = two_roads(tmp_path, [place("East", 1000, 0)])
    nearest, fixed = evacplan.run(path, "nearest"), undrawn(path, "fixed", tmp_path / "run")
    roads = [
        route.get("edges") for route in ET.parse(tmp_path / "run" / "plan.rou.xml").iter("route")
    ]
    assert 0.5 <= roads.count("1") / 200 <= 0.65
    assert fixed.metrics["mean_evacuation_s"] < 0.75 * nearest.metrics["mean_evacuation_s"]
    for _, rows in fixed.iterations.groupby("interval"):
        assert len(rows) < 20
        assert set(rows["engine"]) == {"micro"}
    assert [each["gap"] < 0.05 for each in fixed.metrics["equilibrium"]] == [True, True]
    assert not [text for text in fixed.metrics["warnings"] if "equilibrium" in text]


@pytest.mark.slow
def test_the_trial_nearest_to_equilibrium_is_kept_and_a_gap_that_is_left_is_said(tmp_path):
    options = {"max_iterations": 6, "micro_iterations": 4, "max_gap": 1e-9, "max_variation": 0}
    path = two_roads(tmp_path, [place("East", 1000, 0)], **options)
    done = command("run", path, "--method=fixed", "--out", tmp_path / "run")
    result = evacplan.load_result(tmp_path / "run")
    by_interval = result.iterations.groupby("interval")
    for (_, rows), final in zip(by_interval, result.metrics["equilibrium"], strict=True):
        assert rows["engine"].tolist() == ["meso"] * 2 + ["micro"] * 4
        (kept,) = rows[rows["kept"]].itertuples()
        assert kept.gap == rows["gap"][2:].min() == final["gap"]
        assert (final["engine"], final["noise"]) == ("micro", kept.noise)
    first, second = (f"{each['gap']:.1%}" for each in result.metrics["equilibrium"])
    (warning,) = [text for text in result.metrics["warnings"] if "equilibrium" in text]
    assert f"intervals 1 ({first}) and 2 ({second})" in warning
    assert f"gap by interval is {first} and {second}" in " ".join(done.stdout.split())
    noise = max(each["noise"] for each in result.metrics["equilibrium"])
    assert f"would show up to {noise:.1%}" in " ".join(done.stdout.split())
    assert f'<td class="n">{first}</td>' in (tmp_path / "run" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(("lookahead_s", "unfinished"), [(20, 1), (300, 0)])
def test_a_trial_that_ends_before_the_cars_arrive_is_said(tmp_path, lookahead_s, unfinished):
    # The drive takes about 100 s.
    options = {"interval_s": 20, "lookahead_s": lookahead_s, "max_iterations": 2}
    path = straight().scenario(
        tmp_path, [place("A", 0, 0, vehicles=4)], [place("B", 1000, 0)], method={"fixed": options}
    )
    metrics = undrawn(path, "fixed").metrics
    assert [each["unfinished"] for each in metrics["equilibrium"]] == [unfinished]
    assert sum("before 100% of interval 1" in text for text in metrics["warnings"]) == unfinished


def test_a_steady_mean_stops_the_loop_only_once_the_gap_has_stalled():
    steady, falling, stalled = [100] * 4, [0.2, 0.15, 0.16, 0.17], [0.1, 0.15, 0.12, 0.11]
    assert not has_settled(steady, falling, 0.02, 0.05)
    assert has_settled(steady, stalled, 0.02, 0.05)
    assert not has_settled([100, 120, 100, 120], stalled, 0.02, 0.05)
    assert has_settled(steady, falling, 0.02, 0)
    assert has_settled([100], [0.04], 0.02, 0.05)


@pytest.mark.slow
def test_either_rule_stops_the_inner_loop(tmp_path):
    def iterations(**rule):
        path = two_roads(
            tmp_path,
            [place("East", 1000, 0)],
            interval_s=200,
            max_iterations=6,
            micro_iterations=0,
            **rule,
        )
        return len(evacplan.run(path, "fixed").iterations)

    assert iterations(max_gap=0, max_variation=0) == 6
    assert iterations(max_gap=0, max_variation=9) == 4
    assert iterations(max_gap=9, max_variation=0) == 1


@pytest.mark.slow
def test_dynamic_turns_away_from_a_jammed_shelter_and_fixed_does_not(tmp_path):
    town = Town()
    town.road((0, 0), (1000, 0), oneway="yes")
    town.road((0, 0), (-1200, 0), oneway="yes")
    path = town.scenario(
        tmp_path,
        [place("Home", 0, 0, vehicles=120)],
        [place("East", 1000, 0), place("West", -1200, 0)],
        departures={"duration_s": 120},
        method={"fixed": QUICK, "dynamic": QUICK},
    )
    fixed, dynamic = (evacplan.run(path, method) for method in ("fixed", "dynamic"))
    assert set(fixed.trips["shelter"]) == {"East"}
    assert dynamic.trips["shelter"].tolist() == ["East"] * 60 + ["West"] * 60
    assert dynamic.metrics["clearance_s"] < fixed.metrics["clearance_s"]


def test_fixed_keeps_the_same_shares_in_each_interval(tmp_path):
    shelters = [place("East", 1000, 0, capacity_vehicles=50), place("West", -1400, 0)]
    trips = evacplan.run(two_roads(tmp_path, shelters, max_iterations=1), "fixed").trips
    assert (trips["shelter"] == "East").groupby(trips["ready_s"] > 100).sum().tolist() == [25, 25]


def test_the_papers_baseline_keeps_the_first_allocation_while_there_is_room(tmp_path):
    shelters = [place("East", 1000, 0, capacity_vehicles=130), place("West", -1400, 0)]
    options = {"interval_s": 50, "max_iterations": 1, "micro_iterations": 0}
    path = two_roads(tmp_path, shelters, **options)
    first = evacplan.load_scenario(path, overrides={"method.fixed.allocation": "first-interval"})
    kept, dynamic = evacplan.run(first, "fixed").trips, evacplan.run(path, "dynamic").trips
    assert (kept["shelter"] == "East").groupby(kept.index // 50).sum().tolist() == [50, 50, 30, 0]
    assert kept["shelter"][:50].equals(dynamic["shelter"][:50])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_papers_baseline_breaks_the_first_waves_ties_as_dynamic_does(tmp_path, seed):
    # All pass one fork, so it costs the same whoever gets the few places at East.
    town = Town()
    town.road((0, -1300), (0, 0), oneway="yes", maxspeed="47")
    town.road((-1400, 0), (0, 0), (1000, 0))
    origins = [place("Street", 0, -700, vehicles=60, radius_m=550)]
    shelters = [place("East", 1000, 0, capacity_vehicles=25), place("West", -1400, 0)]
    once = {"max_iterations": 1, "micro_iterations": 0}
    options = {"fixed": once | {"allocation": "first-interval"}, "dynamic": once}
    path = town.scenario(
        tmp_path, origins, shelters, departures={"duration_s": 200}, method=options
    )
    kept, dynamic = (evacplan.run(path, method, seed=seed) for method in options)
    assert kept.trips["shelter"].equals(dynamic.trips["shelter"])
    assert any("first interval's shelters" in note for note in kept.metrics["assumptions"])


def test_waves_far_apart_and_an_empty_origin(tmp_path):
    origins = [place("A", 0, 0, vehicles=2), place("Nobody", 500, 0, vehicles=0, radius_m=100)]
    path = straight().scenario(
        tmp_path, origins, [place("B", 1000, 0)], departures={"duration_s": 5000}
    )
    result = evacplan.run(path, "dynamic")
    assert result.iterations["interval"].unique().tolist() == [1, 17]
    assert 5085 < result.metrics["clearance_s"] < 5135


def test_the_coefficient_of_variation():
    assert math.isnan(variation([100]))
    assert variation([999, 90, 110, 90, 110]) == pytest.approx(0.1)
