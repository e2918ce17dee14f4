"""The queue model: bottlenecks, spillback, junctions, and its correction by SUMO."""

from dataclasses import replace

import numpy as np
import pytest

from evacplan.sumo.trials import Simulator, Trial
from evacplan.support.context import TimeBudget
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.capacities import service, supply_of
from evacplan.traffic.marginal_costs import social_cost
from evacplan.traffic.queue_model import forecast
from towns import Town, case_of, grid_scenario, place, shortest_trips


def corridor(folder, vehicles, duration_s, **more):
    """Roads of 150 m and 500 m in a row, and one more after them."""
    town = Town()
    town.road((0, 0), (150, 0), oneway="yes", name="first")
    town.road((150, 0), (650, 0), oneway="yes", name="second", maxspeed="50")
    town.road((650, 0), (800, 0), oneway="yes", name="last")
    origins, shelters = [place("A", 0, 0, vehicles=vehicles)], [place("B", 800, 0)]
    case = case_of(town.scenario(folder, origins, shelters, departures={"duration_s": duration_s}))
    trips = shortest_trips(case)
    roads = supply_of(case)
    plain = {"slowing_s": 0 * roads.slowing_s, "headway_s": np.ones_like(roads.headway_s)}
    return case, trips, roads._replace(entry_s=np.full(case.graph.edges, 0.5), **plain | more)


def narrowed(roads, turn, headway_s):
    return roads._replace(
        headway_s=np.where(np.arange(len(roads.headway_s)) == turn, headway_s, 1.0)
    )


def test_a_lone_vehicle_drives_at_free_flow(tmp_path):
    case, trips, roads = corridor(tmp_path, 1, 0)
    trace = forecast(case, roads, trips, 60, 2).trace
    assert trace.arrive_s[0] == pytest.approx(case.free_time_s[0, 0])


def test_a_bottleneck_lets_one_through_each_headway(tmp_path):
    case, trips, roads = corridor(tmp_path, 40, 0)
    trace = forecast(case, narrowed(roads, trips.routes.row(0)[1], 5), trips, 60, 2).trace
    assert trace.arrive_s == pytest.approx(case.free_time_s[0, 0] + 5 * np.arange(40))


def test_a_full_road_blocks_the_one_before_it_and_then_the_way_in(tmp_path):
    case, trips, roads = corridor(tmp_path, 200, 0)
    roads = narrowed(roads, trips.routes.row(0)[1], 10)
    trace = forecast(case, roads, trips, 60, 2).trace
    first_exit_s, second_exit_s, _ = trace.exit_s.reshape(200, 3).T
    # 500 m and 150 m hold 67 and 20 cars of 7.5 m, and each junction one or two more.
    assert ((first_exit_s < 600) & (second_exit_s > 600)).sum() == pytest.approx(68, abs=2)
    assert ((trace.enter_s < 600) & (first_exit_s > 600)).sum() == pytest.approx(22, abs=2)
    endless = forecast(case, roads._replace(storage=roads.storage + np.inf), trips, 60, 2).trace
    assert endless.enter_s.max() < 120
    assert endless.arrive_s == pytest.approx(trace.arrive_s)


def test_the_social_cost_is_what_one_more_vehicle_does_to_the_others(tmp_path):
    case, trips, roads = corridor(tmp_path, 200, 400)
    turn = trips.routes.row(0)[1]
    roads = narrowed(roads, turn, 6)._replace(storage=roads.storage + np.inf)
    traffic = forecast(case, roads, trips, 60, 30)
    # Vehicle 100 is served at about 650 s, and each of the 99 behind it loses one headway.
    others = np.delete(np.arange(200), 100)
    harm_s = (
        traffic.trace.arrive_s[others]
        - forecast(case, roads, trips.take(others), 60, 30).trace.arrive_s
    ).sum()
    assert harm_s == pytest.approx(99 * 6)
    reached_s = traffic.trace.exit_s[3 * 100]
    cost_s = social_cost(roads, traffic, np.ones(200))[:, turn]
    assert np.interp(reached_s, 60 * np.arange(30), cost_s) == pytest.approx(harm_s, rel=0.15)


def crossing(folder, signals):
    town = Town()
    town.road((0, 0), (300, 0), (600, 0), oneway="yes", name="main", highway="secondary", lanes="1")
    town.road((300, -300), (300, 0), (300, 300), oneway="yes", name="side")
    town.signals = {(300, 0)} if signals else set()
    path = town.scenario(folder, [place("A", 0, 0, vehicles=1)], [place("B", 600, 0)])
    case = case_of(path, **{"network.signals": signals or "static"})
    graph = case.graph
    onward = (graph.turn_onto >= 0) & (
        graph.street[graph.turn_edge] == graph.street[graph.turn_onto]
    )
    main, side = (
        np.flatnonzero(onward & (graph.street[graph.turn_edge] == s))[0] for s in ("main", "side")
    )
    return graph, supply_of(case), main, side


def test_a_fixed_signal_is_a_capacity_and_websters_wait(tmp_path):
    graph, roads, main, _ = crossing(tmp_path, "static")
    cycle_s, green_s = graph.phase_s[:, 0].sum(), graph.phase_s[roads.green.row(main), 0].sum()
    assert (cycle_s, 30 < green_s < 60) == (90, True)
    headway_s, wait_s, _ = service(roads, np.zeros(len(graph.turn_edge)))
    assert headway_s[main] == pytest.approx(roads.headway_s[main] * 90 / green_s)
    assert wait_s[main] == pytest.approx((90 - green_s) ** 2 / 180)


def test_an_actuated_signal_gives_an_idle_roads_time_to_the_busy_one(tmp_path):
    graph, roads, main, side = crossing(tmp_path, "actuated")
    flow = np.zeros(len(graph.turn_edge))
    flow[main] = 0.3
    alone_s = service(roads, flow)[0][main]
    flow[side] = 0.3
    assert (
        alone_s
        < 1.4 * roads.headway_s[main]
        < 2 * roads.headway_s[main]
        < service(roads, flow)[0][main]
    )


def test_a_minor_road_waits_for_gaps_and_the_major_one_does_not(tmp_path):
    graph, roads, main, side = crossing(tmp_path, None)
    flow = np.zeros(len(graph.turn_edge))
    flow[[main, side]] = 0.2
    headway_s = service(roads, flow)[0]
    assert headway_s[main] == roads.headway_s[main]
    # At 10 m/s a gap is 5 s, and e^(-0.2 * 5) of the time is free of them.
    assert headway_s[side] == pytest.approx(roads.headway_s[side] * np.e)


@pytest.mark.parametrize("seed", range(1, 5))
def test_everyone_arrives_in_order_and_never_faster_than_free_flow(tmp_path, seed):
    case = case_of(grid_scenario(tmp_path, seed, vehicles=300), seed)
    trips, turns = shortest_trips(case), case.graph.turns
    trace = QueueModel.of(case).forecast(trips).trace
    assert (trace.enter_s >= trips.depart_s).all()
    assert (
        trace.arrive_s - trace.enter_s >= case.free_time_s[trips.vehicle, trips.shelter] - 1e-6
    ).all()
    inner = np.delete(np.arange(len(trace.exit_s)), trips.routes.start[:-1])
    assert (
        np.diff(trace.exit_s)[inner - 1] >= turns.drive_s[trips.routes.values[inner]] - 1e-6
    ).all()


def test_correcting_brings_a_wrong_model_closer_to_sumo_under_another_seed(tmp_path):
    case = case_of(grid_scenario(tmp_path, 2, vehicles=200))
    trips = shortest_trips(case)
    seen, unseen = (
        o.trace
        for o in Simulator(case).run([Trial(trips, "micro", k, 9000) for k in (1, 2)], TimeBudget())
    )
    model = QueueModel.of(case)
    wrong = replace(
        model,
        roads=model.roads._replace(
            headway_s=model.roads.headway_s / 2, entry_s=model.roads.entry_s / 2
        ),
    )

    def error_s(model):
        return np.abs(model.forecast(trips).trace.arrive_s - unseen.arrive_s).mean()

    once = wrong.corrected([seen])
    assert error_s(once.corrected([seen])) < error_s(once) < error_s(wrong)


@pytest.mark.parametrize("sign", ["stop", "give_way"])
def test_a_queue_passes_a_sign_in_the_calibrated_model_as_in_micro(tmp_path, sign):
    town = Town()
    town.road((0, -300), (0, -10), (0, 0), oneway="yes")
    town.road((-300, 0), (0, 0), (300, 0), oneway="yes", highway="primary")
    town.node_tags[0, -10] = {"highway": sign, "direction": "forward"}
    origins, shelters = [place("A", 0, -300, vehicles=80)], [place("B", 300, 0)]
    case = case_of(town.scenario(tmp_path, origins, shelters, departures={"duration_s": 0}))
    trips = shortest_trips(case)
    (seen,) = Simulator(case).run([Trial(trips, "micro", 1, 2000)], TimeBudget())
    said_s = QueueModel.of(case).in_town().forecast(trips).trace.end_s
    assert said_s == pytest.approx(seen.trace.end_s, rel=0.12)
    assert (said_s > 500) == (sign == "stop")
