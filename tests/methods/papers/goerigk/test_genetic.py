"""The genetic algorithm and the exact model of `multimodal`, on instances without a map."""

from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

from evacplan.methods.papers.goerigk.decoder import BUS, INVALID, SHELTER
from evacplan.methods.papers.goerigk.front import RULES, best_by
from evacplan.methods.papers.goerigk.genetic import (
    NO_AIM,
    Solution,
    evaluate,
    evolve,
    hypervolume,
    reference_point,
    schedule_of,
    thinned,
)
from evacplan.methods.papers.goerigk.instance import FULL_CAPACITY, Arcs, Demand, Fleet, Instance
from evacplan.methods.papers.goerigk.moves import mutate
from evacplan.methods.papers.goerigk.options import MultimodalOptions
from evacplan.methods.papers.goerigk.paths import find_paths
from evacplan.methods.papers.goerigk.planner import build_problem
from evacplan.methods.papers.goerigk.starts import starting_genes
from evacplan.model.risk import Rates
from evacplan.support.context import TimeBudget
from reference.goerigk_exact import exact_front, whole_front
from reference.goerigk_instances import generate
from tour_checker import check, check_solution

OPTIONS = MultimodalOptions(population=24, generations=40)


def small(roads, cars=(), riders=(), shelters=(1,), seats=4, boarding_s=0, waiting=1):
    """Roads are (tail, head, time, cars a second, risk), and demand (node, ready). Depot: 0."""
    tail, head, time_s, capacity, level = np.array(roads).T.copy()
    node, ready_s = np.array([*cars, *riders]).T.copy()
    nodes, never, every = 1 + max(*tail, *head), np.full(len(tail), np.inf), tail >= 0
    rides, endless = np.arange(len(node)) >= len(cars), np.full(len(shelters), np.inf)
    road, may_use = np.arange(len(tail)), np.ones((len(node), len(shelters)), bool)
    load = FULL_CAPACITY // capacity
    return Instance(
        Arcs(tail, head, 1.0 * time_s, road, load, 1.0 * level, never, never, every, every),
        Rates(np.full(nodes, float(waiting)), np.full(nodes, np.inf)),
        1,
        Demand(node, 1.0 * ready_s, np.ones(len(node)), rides, node < 0, may_use),
        np.array(shelters), np.array(shelters), endless, endless, len(shelters),
        Fleet(np.array([[seats, 0]]), np.full((1, 2), float(boarding_s)), np.zeros(1)),
        0,
        1.0,
    )  # fmt: skip


def front_of(instance, options=OPTIONS, seed=1, cars=1):
    """Each solution is checked, and so is that none dominates another."""
    problem = build_problem(instance, options, cars)
    front = evolve(problem, options, np.random.default_rng(seed), TimeBudget()).front
    for solution in front:
        check_solution(instance, problem, solution, schedule_of(problem, solution.genes)[0])
    values = np.array([solution.objectives for solution in front])
    assert not any((one <= other).all() for one, other in permutations(values, 2))
    return sorted(values.tolist())


SHUTTLE = [(0, 1, 2, 2, 0), (1, 2, 3, 2, 0), (2, 1, 4, 2, 0)]


def test_a_shuttle_keeps_the_schedule_worked_out_by_hand():
    # Ten riders and four seats: it leaves the stop at 2, 9 and 16, and ends at 19.
    instance = small(SHUTTLE, riders=[(1, 0)] * 10, shelters=[2])
    assert (
        front_of(instance)
        == exact_front(instance, 21).tolist()
        == [[19, 4 * 2 + 4 * 9 + 2 * 16, 1]]
    )


def test_boarding_and_alighting_take_time():
    # A second each: it leaves at 2 + 4, at 6 + 3 + 4 + 4 + 4 and at 21 + 3 + 4 + 4 + 2. Then 3 + 2.
    instance = small(SHUTTLE, riders=[(1, 0)] * 10, shelters=[2], boarding_s=1)
    assert front_of(instance) == [[39, 4 * 6 + 4 * 21 + 2 * 34, 1]]


def test_a_bus_fills_up_at_several_points_and_waits_for_the_last():
    roads = [(0, 1, 1, 2, 0), (1, 2, 1, 2, 0), (2, 3, 5, 2, 0), (3, 1, 5, 2, 0)]
    instance = small(roads, riders=[(1, 0), (1, 0), (2, 0), (2, 4)], shelters=[3])
    # It leaves at 4. The first two spend one second of that on a road without risk.
    assert front_of(instance) == exact_front(instance, 22).tolist() == [[9, 3 + 3 + 4 + 0, 1]]


def test_cars_wait_for_a_bus_that_fills_the_road():
    instance = small([(0, 1, 3, 2, 0)], cars=[(0, 0)] * 4, riders=[(0, 0)] * 4)
    assert front_of(instance) == exact_front(instance, 8).tolist() == [[5, 2 * 1 + 2 * 2, 1]]


def test_a_car_takes_a_worse_road_rather_than_queue_for_the_best():
    # Three cars and room for one a second. The way round is slower and riskier, and is too long a
    # detour, but the third car would wait for two seconds at a risk of 5.
    roads = [(0, 1, 1, 1, 0), (0, 2, 1, 1, 3), (2, 1, 2, 1, 0)]
    instance = small(roads, cars=[(0, 0)] * 3, shelters=[1], waiting=5)
    assert front_of(instance) == exact_front(instance, 8).tolist() == [[3, 5 + 3, 1]]


def test_time_risk_and_shelters_trade_off():
    # From 0: a quick and risky road to shelter 1, a slow and safe one, and one to shelter 2.
    roads = [(0, 1, 2, 1, 5), (0, 1, 6, 1, 0), (0, 2, 2, 1, 6)]
    instance = small(roads, cars=[(0, 0)] * 2, shelters=[1, 2], waiting=0)
    by_hand = [[2, 22, 2], [3, 20, 1], [6, 10, 1], [7, 0, 1]]
    assert front_of(instance) == exact_front(instance, 8).tolist() == by_hand


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "cars", "riders", "buses"),
    [(101, 6, 4, 1), (102, 6, 4, 1), (103, 6, 4, 1), (1, 2, 2, 1), (7, 8, 6, 2)],
)
def test_no_solution_beats_the_whole_exact_front_and_they_come_close(seed, cars, riders, buses):
    instance = generate(seed, rows=2, columns=4, cars=cars, riders=riders, buses=buses)
    found, exact = np.array(front_of(instance)), whole_front(instance)
    assert all((exact <= point).all(axis=1).any() for point in found)
    reference = reference_point(exact)
    assert hypervolume(found, reference) >= 0.95 * hypervolume(exact, reference)


@pytest.mark.parametrize("seed", range(6))
def test_whatever_mutation_yields_is_valid_or_marked_as_broken(seed):
    rng, instance = np.random.default_rng(seed), generate(seed, 4, 4, cars=40, riders=30, buses=3)
    arcs = instance.arcs._replace(reached_s=rng.choice([np.inf, 5, 30], len(instance.arcs.tail)))
    fleet = instance.fleet._replace(
        boarding_s=rng.uniform(0, 2, (3, 2)), ready_s=rng.uniform(0, 5, 3)
    )
    instance = replace(instance, arcs=arcs, fleet=fleet, bus_slowness=1.2, max_open=2)
    problem = build_problem(instance, MultimodalOptions(packet_riders=2), 2)
    genes, verdicts = starting_genes(problem, 1, rng, TimeBudget())[0], []
    for _ in range(40):
        child = genes.copy()
        mutate(problem, schedule_of(problem, child)[0], child, NO_AIM, rng)
        (solution,), schedule = evaluate(problem, [child]), schedule_of(problem, child)[0]
        verdicts.append(solution.fault < INVALID)
        if verdicts[-1]:
            check_solution(instance, problem, solution, schedule)
            genes = child
        else:
            with pytest.raises(AssertionError):
                check(instance, problem, child, schedule)
    assert sum(verdicts) > 10


def test_the_checker_notices_each_broken_limit():
    instance = small(SHUTTLE, cars=[(1, 0)] * 4, riders=[(1, 0)] * 4, shelters=[2])
    problem = build_problem(instance, OPTIONS, 1)
    genes = starting_genes(problem, 1, np.random.default_rng(1), TimeBudget())[0]
    schedule, arcs = schedule_of(problem, genes)[0], instance.arcs
    for limit, change in {
        "seats": {"fleet": instance.fleet._replace(places=np.array([[3, 0]]))},
        "beds": {"beds": [7]},
        "parking": {"parking": [3]},
        "road capacity": {"arcs": arcs._replace(load=arcs.load + 1)},
        "continuity": {"depot": 2},
    }.items():
        with pytest.raises(AssertionError, match=limit):
            check(replace(instance, **change), problem, genes, schedule)


@pytest.mark.parametrize("seed", range(4))
def test_the_candidates_include_every_pareto_optimal_path(seed):
    instance = generate(seed, 3, 4)
    arcs, (source, *_), sink = instance.arcs, instance.sources, instance.sinks[-1]

    def onward(node, seen, time_s, risk):
        if node == sink:
            yield time_s, risk
            return
        for arc in np.flatnonzero((arcs.tail == node) & ~np.isin(arcs.head, seen)):
            own_s, head = arcs.time_s[arc], arcs.head[arc]
            yield from onward(head, [*seen, head], time_s + own_s, risk + own_s * arcs.level[arc])

    # A path may come back through its start, as a way to let a queue pass.
    every = set(onward(source, [], 0, 0))
    best = {p for p in every if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in every)}
    paths, row = find_paths(instance, 100), -len(instance.sources)
    own = paths.first[row, -1] + np.arange(paths.choices[row, -1])
    assert best <= set(zip(paths.time_s[own], paths.risk[own], strict=True)) <= every
    assert all(one <= other for one, other in pairwise(paths.time_s[own]))


def test_a_start_opens_the_fewest_shelters_and_keeps_wheelchairs_to_their_bus():
    instance = replace(generate(1), beds=np.array([20.0, 20, 32]), parking=np.array([12.0, 12, 11]))
    problem = build_problem(instance, OPTIONS, 1)
    starts = starting_genes(problem, 8, np.random.default_rng(1), TimeBudget())
    assert len(set(starts[0][SHELTER])) == 2
    assert all(solution.fault == 0 for solution in evaluate(problem, starts))
    assert {genes[BUS, problem.packets.kind > 0].item() for genes in starts} == {0}


def test_the_search_stops_on_generations_or_a_stalled_front():
    problem = build_problem(small(SHUTTLE, riders=[(1, 0)], shelters=[2]), OPTIONS, 1)
    for limits, expected in (
        ({"generations": 3}, (4, "generations")),
        ({"stall": 5}, (6, "stall")),
    ):
        options = OPTIONS.model_copy(update=limits)
        evolution = evolve(problem, options, np.random.default_rng(1), TimeBudget())
        assert (len(evolution.history), evolution.stopped_by) == expected


def test_the_rules_and_the_thinning_keep_the_best():
    values = np.array([[900, 100, 1], [500, 300, 3], [530, 104, 2], [531, 103.9, 2], [990, 99, 3]])
    assert [best_by(rule, values) for rule in RULES] == [2, 1, 4, 0]
    kept = thinned([Solution(k, row, 0) for k, row in enumerate(values)], 4)
    assert [solution.genes for solution in kept] == [0, 1, 2, 4]
