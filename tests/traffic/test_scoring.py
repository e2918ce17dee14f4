"""A plan that jams never wins, whatever its times."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from evacplan.methods.papers.moreno.planner import reversal_pays
from evacplan.model.trace import Trace
from evacplan.sumo.trials import Simulator, Trial
from evacplan.support.arrays import Ragged
from evacplan.support.context import TimeBudget
from evacplan.traffic.scoring import TrialScore, at_a_standstill, is_jam, rank
from running import undrawn
from towns import case_of, place, red_light, river, shortest_trips, straight


def city(stuck, time_s, caught=0):
    return TrialScore(60_000, stuck, caught, time_s)


@pytest.mark.parametrize(
    ("vehicles", "tolerated"), [(100, 0), (2400, 4), (20_000, 40), (60_000, 50), (1_000_000, 50)]
)
def test_a_handful_of_teleports_among_thousands_is_no_jam(vehicles, tolerated):
    assert not is_jam(tolerated, vehicles)
    assert is_jam(tolerated + 1, vehicles)


def test_plans_are_ranked_by_whom_they_fail_and_only_then_by_time():
    best_first = [
        [city(5, 11_000), city(8, 11_000)],
        [city(0, 90_000)],
        [city(0, 5000, caught=1)],
        [city(0, 4000), city(120, 4000)],
        [city(236, 3000), city(281, 3000)],
        [city(0, 2000, caught=1000)],
    ]
    assert all(rank(better) < rank(worse) for better, worse in pairwise(best_first))


def test_reversed_lanes_pay_if_they_end_a_jam_and_never_if_they_cause_one():
    flowing = [city(3, 10_000), city(0, 10_000)]
    jamming = [city(0, 5000), city(200, 5000)]
    assert reversal_pays(flowing, without=jamming)
    assert not reversal_pays(jamming, without=flowing)
    assert reversal_pays([city(9, 9700), city(9, 9700)], without=flowing)
    assert not reversal_pays([city(0, 5000), city(0, 9900)], without=flowing)


def one_street(folder, **method):
    origins, shelters = [place("Home", 0, 0, vehicles=20)], [place("Hall", 1000, 0)]
    return straight().scenario(folder, origins, shelters, method=method)


def scripted(monkeypatch, *scores):
    """SUMO runs as ever, but its trials are given these scores in turn."""
    left = list(scores)
    monkeypatch.setattr(TrialScore, "of", lambda *_: left.pop(0))
    return left


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scores", "kept"),
    [
        pytest.param(
            [city(236, 9000), city(5, 11_000), city(8, 11_000), city(281, 9000)],
            [False, True, True, False],
            id="the quicker one jams both times",
        ),
        pytest.param(
            [
                *(city(0, 9000), city(0, 9100), city(0, 12_000), city(300, 8000)),
                *(city(200, 9000), city(200, 9100), city(1, 12_000), city(300, 8000)),
            ],
            [False, False, True, False, False, False, True, False],
            id="both finalists were lucky",
        ),
    ],
)
def test_joint_keeps_the_plan_that_flows(tmp_path, monkeypatch, scores, kept):
    left = scripted(monkeypatch, *scores)
    path = one_street(tmp_path, joint={"max_rounds": len(scores) // 4, "iterations": 2})
    result = undrawn(path, "joint")
    assert result.iterations["kept"].tolist() == kept
    assert not left
    assert not any("jammed" in warning for warning in result.metrics["warnings"])


@pytest.mark.parametrize(
    ("stuck", "kept"),
    [
        pytest.param([300, 400, 2], 3, id="the one that flows"),
        pytest.param([60, 300, 100], 3, id="the nearer of two that jam alike"),
    ],
)
def test_which_trial_a_wave_keeps(tmp_path, monkeypatch, stuck, kept):
    scripted(monkeypatch, *(city(own, 100 * own) for own in stuck for _ in range(2)))
    # Each trial measures its gap, and its noise twice.
    gaps = iter(np.repeat([0.9, 0.7, 0.8], 3).tolist())
    monkeypatch.setattr("evacplan.routing.route_sets.Choice.gap", lambda *_: next(gaps))
    result = undrawn(one_street(tmp_path, fixed={"max_iterations": 3}), "fixed")
    assert result.iterations["jammed"].tolist() == [own > 50 for own in stuck]
    assert result.iterations.query("kept")["iteration"].tolist() == [kept]
    assert any("jammed" in warning for warning in result.metrics["warnings"]) == (min(stuck) > 50)


def test_teleports_past_a_red_light_do_not_beat_the_long_way_round(tmp_path):
    case = case_of(red_light(tmp_path, way_round=True, departures={"duration_s": 10}))
    graph, trips = case.graph, shortest_trips(case)
    ends = graph.turn_edge[trips.routes.row(0)[[0, -1]]]
    way_round = [ends[0], graph.length_m.argmax(), ends[1]]
    long_way = replace(trips, routes=graph.routes_along(Ragged.of([way_round] * 2)))
    trials = [Trial(plan, "micro", 1, 3000) for plan in (trips, long_way)]
    jam, flow = (outcome.trace for outcome in Simulator(case).run(trials, TimeBudget()))
    assert (jam.teleports, flow.teleports) == (2, 0)
    assert jam.arrive_s.max() < flow.arrive_s.min()
    jammed, flowed = (TrialScore.of(case, own, own.arrive_s.max()) for own in (jam, flow))
    assert rank([flowed]) < rank([jammed])


@pytest.mark.parametrize("method", ["joint", "dynamic"])
def test_a_warning_says_that_even_the_best_plan_jammed(tmp_path, method):
    options = {"joint": {"max_rounds": 1, "iterations": 2}, "dynamic": {"max_iterations": 1}}
    result = undrawn(red_light(tmp_path, way_round=False, method=options), method)
    assert result.metrics["teleports"] == 2
    assert sum("Even the best plan" in warning for warning in result.metrics["warnings"]) == 1


@pytest.mark.parametrize(("first_out_s", "stuck"), [(np.nan, 20), (150, 19), (900, 0)])
def test_vehicles_still_out_are_stuck_only_if_their_queue_stands(tmp_path, first_out_s, stuck):
    case = case_of(one_street(tmp_path))
    trips = shortest_trips(case)
    exit_s = np.full(len(trips.routes.values), np.nan)
    exit_s[: trips.routes.start[1]] = first_out_s
    trace = Trace(trips, np.zeros(len(trips)), exit_s, end_s=1000)
    assert TrialScore.of(case, trace, 0).stuck == stuck


@pytest.mark.parametrize(("until_s", "stuck"), [(2000, 0), (300, 30)])
def test_waiting_for_a_road_to_open_is_no_jam(tmp_path, until_s, stuck):
    closure = {"street": "East Road", "from_s": 0, "until_s": until_s}
    case = case_of(river(tmp_path, closures=[closure]))
    trips = shortest_trips(case)
    exit_s = np.full(len(trips.routes.values), np.nan)
    trace = Trace(trips, np.zeros(len(trips)), exit_s, end_s=1000)
    assert at_a_standstill(case, trace).sum() == stuck
