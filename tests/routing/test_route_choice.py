"""Time-dependent routing, observed delays and the C-logit choice among routes."""

import heapq
import math
import xml.etree.ElementTree as ET

import numpy as np
import pytest

from evacplan.maps.net_file import GUESSED_U_TURN_KEY
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.routing.clogit import SUMO_THETA, commonality, overlap, sensitivity
from evacplan.routing.route_sets import Choice, Logit, RouteSets
from evacplan.routing.time_dependent import Starts, quickest_routes, route_cost, search
from evacplan.support.arrays import Ragged
from evacplan.support.binaries import run_program
from evacplan.traffic.delays import Delays, empty_road_delay, free_flow, observe
from towns import case_of, edge_ids, fork, grid_scenario, place, straight


def probabilities(cost_s, penalty_s, theta_per_s):
    weights = np.exp(-sensitivity(cost_s, theta_per_s) * (cost_s + penalty_s))
    return weights / weights.sum()


def test_drivers_who_take_what_seems_quickest_share_the_routes_as_c_logit_says(tmp_path):
    drivers = 20_000
    origins, shelters = [place("A", 0, 0, vehicles=drivers)], [place("B", 1400, 0)]
    case = case_of(fork().scenario(tmp_path, origins, shelters))
    cars, empty = np.arange(drivers), free_flow(case.graph)
    sets = RouteSets(case, cars, 0 * cars, np.random.default_rng(1))
    short = sets.add(quickest_routes(case, cars, 0 * cars, 0.0 * cars, empty))
    jammed = empty._replace(turn_s=empty.turn_s.copy())
    jammed.turn_s[0, sets.routes.row(0)] = 500
    sets.add(quickest_routes(case, cars, 0 * cars, 0.0 * cars, jammed))
    choice = sets.choice(empty, Logit(0.0125, 25.0, 1.0))
    # Long Way takes about 80 s more, and the two overlap equally, so it is e times less likely.
    extra_s = choice.time_s[1] - choice.time_s[0]
    assert extra_s == pytest.approx(80, abs=5)
    share = 1 / (1 + math.exp(-0.0125 * extra_s))
    assert np.mean(choice.best == short) == pytest.approx(share, abs=0.01)
    assert choice.gap(choice.best) == 0
    # With everyone on Short Cut, the mean saving is the log-sum: ln(1 / share) / θ.
    gap = math.log(1 / share) / 0.0125 / choice.time_s[0]
    assert choice.gap(short) == pytest.approx(gap, rel=0.04)


def test_commonality_worked_out_by_hand():
    # Three routes of 100 s; the first two share 60 s. With β = 1/θ their weights are 1/1.6.
    shared_s = np.array([[100.0, 60, 0], [60, 100, 0], [0, 0, 100]])
    penalty_s = commonality(shared_s, 20.0, 1.0)
    assert penalty_s == pytest.approx([20 * math.log(1.6)] * 2 + [0])
    assert probabilities(np.full(3, 100.0), penalty_s, 0.05) == pytest.approx(
        [5 / 18, 5 / 18, 8 / 18]
    )
    assert commonality(shared_s, 20.0, 2.0)[0] == pytest.approx(20 * math.log(1.36))


def random_delays(case, seed, times=40):
    """Delays that change slowly enough for nobody to overtake."""
    rng, graph = np.random.default_rng(seed), case.graph
    phase = rng.uniform(0, 2 * np.pi, len(graph.turn_edge))
    waves = 1 + np.sin(np.arange(times)[:, None] / 3 + phase)
    turn_s = (waves * rng.uniform(0, 25, len(phase))).astype(np.float32)
    entry_s = np.tile(rng.uniform(0, 30, graph.edges).astype(np.float32), (times, 1))
    return Delays(0.0, 30.0, turn_s, entry_s)


@pytest.mark.parametrize(
    ("theta", "beta", "gamma"), [(0.04, 25, 1), (0.1, 10, 2), (SUMO_THETA, 0.15, 1)]
)
def test_probabilities_match_duarouter(tmp_path, theta, beta, gamma):
    # Without lanes inside junctions, both sides price a route by its edges alone.
    source = case_of(grid_scenario(tmp_path, seed=2)).network.file
    run_program("netconvert", ["-s", source, "--no-internal-links", "-o", "bare.net.xml"], tmp_path)
    # And without our mark, both may turn back at any junction.
    bare = tmp_path / "bare.net.xml"
    bare.write_text(bare.read_text().replace(GUESSED_U_TURN_KEY, "unmarked"))
    case = case_of(tmp_path / "town.toml", network={"sumo": bare.name})
    turns, one = case.graph.turns, np.flatnonzero(case.demand.origin == 1)[:1]
    found = [
        quickest_routes(case, one, np.array([1]), np.zeros(1), random_delays(case, k))
        for k in range(40)
    ]
    found.append(quickest_routes(case, one, np.array([1]), np.zeros(1), free_flow(case.graph)))
    routes = Ragged.of(sorted({tuple(route.values) for route in found}))
    assert routes.size >= 3

    root = ET.Element("routes")
    options = ET.SubElement(
        ET.SubElement(root, "vehicle", id="v", depart="0"), "routeDistribution", last="0"
    )
    for row in range(routes.size):
        ET.SubElement(
            options, "route", edges=" ".join(edge_ids(case, routes.row(row))), probability="0.1"
        )
    ET.ElementTree(root).write(tmp_path / "in.xml")
    logit = [f"--logit.theta={theta}", f"--logit.beta={beta}", f"--logit.gamma={gamma}"]
    fixed = [
        "--route-choice-method=logit",
        "--max-alternatives=99",
        "--precision=8",
        "--weights.minor-penalty=0",
    ]
    run_program(
        "duarouter", ["-n", "bare.net.xml", "-r", "in.xml", "-o", "o.xml", *logit, *fixed], tmp_path
    )
    theirs = [float(r.get("probability")) for r in ET.parse(tmp_path / "o.alt.xml").iter("route")]

    shared_s = overlap(turns, routes, np.arange(routes.size))
    penalty_s = commonality(shared_s, float(beta), float(gamma))
    assert probabilities(shared_s.diagonal().copy(), penalty_s, theta) == pytest.approx(
        theirs, abs=1e-4
    )


def exact_arrival(case, delays, first_edges, depart_s, entrances):
    """A forward Dijkstra search in continuous time."""
    turns, times = case.graph.turns, delays.step_s * np.arange(len(delays.turn_s))
    queue = [(depart_s + np.interp(depart_s, times, delays.entry_s[:, e]), e) for e in first_edges]
    heapq.heapify(queue)
    done = set()
    while True:
        time_s, edge = heapq.heappop(queue)
        if edge < 0:
            return time_s
        for turn in range(turns.start[edge], turns.start[edge + 1]) if edge not in done else []:
            if turns.onto[turn] >= 0 or edge in entrances:
                free_s = turns.drive_s[turn] + turns.cross_s[turn]
                delay_s = np.interp(time_s, times, delays.turn_s[:, turn])
                heapq.heappush(queue, (time_s + free_s + delay_s, turns.onto[turn]))
        done.add(edge)


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_backward_search_finds_what_a_forward_search_does(tmp_path, seed):
    case = case_of(grid_scenario(tmp_path, seed=seed))
    delays, turns = random_delays(case, seed), case.graph.turns
    vehicles = np.flatnonzero(case.demand.origin == 0)[:25]
    starts = Starts.of(case, vehicles, np.linspace(0, 1300, 25))
    signposts = search(case, 1, delays)
    routes, estimates = signposts.routes(starts), signposts.cost(starts)
    for row, depart_s in enumerate(starts.depart_s):
        route = routes.row(row)
        assert (turns.onto[route[:-1]] == turns.edge[route[1:]]).all()
        assert turns.edge[route[-1]] in case.shelter_junctions[1].edges
        best_s = (
            exact_arrival(
                case, delays, case.origins[0].edges, depart_s, case.shelter_junctions[1].edges
            )
            - depart_s
        )
        assert (
            best_s - 0.01
            <= route_cost(turns, delays, delays, route, depart_s, 0.0)
            <= 1.04 * best_s
        )
        assert estimates[row] == pytest.approx(best_s, rel=0.04)


def test_a_standing_queue_is_seen_though_nobody_leaves_it(tmp_path):
    case = case_of(
        straight().scenario(tmp_path, [place("A", 0, 0, vehicles=20)], [place("B", 1000, 0)])
    )
    cars, zeros = np.arange(20), np.zeros(20)
    routes = quickest_routes(case, cars, cars * 0, zeros, free_flow(case.graph))
    enter_s = np.where(cars < 10, 0.0, np.nan)
    trace = Trace(Trips(cars, cars * 0, zeros, routes), enter_s, np.full(20, np.nan), end_s=900)
    delays, turn = observe(case, trace, 0, 900), routes.values[0]
    # The drive takes 100 s, so ten have lost 800 s so far. The mean wait to enter is 900 s / 2.
    assert delays.turn_s[[0, 5], turn] == pytest.approx([800, 500], abs=25)
    assert delays.entry_s[[0, 5], case.graph.turn_edge[turn]].tolist() == [450, 150]
    unused = np.arange(len(case.graph.turn_edge)) // 2 != turn // 2
    assert delays.turn_s[5, unused] == pytest.approx(empty_road_delay(case.graph)[unused])


def test_errors_in_opposite_directions_do_not_cancel_in_the_gap():
    # Both routes take 100 s. The first driver believes in route 7, the second in route 9.
    perceived_s = np.array([90.0, 120, 110, 100])
    choice = Choice(Ragged.of([[7, 9]] * 2), np.full(4, 100.0), perceived_s)
    assert choice.best.tolist() == [7, 9]
    assert choice.gap(np.array([7, 9])) == 0
    assert choice.gap(np.array([9, 7])) == pytest.approx((30 + 10) / 200)
