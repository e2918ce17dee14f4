"""The cell model of `contraflow`, its solvers, its baselines and its generator."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from cell_checker import faults
from evacplan.methods.papers.moreno.benders import cut_at
from evacplan.methods.papers.moreno.dispatch import packets, whole_counts
from evacplan.methods.papers.moreno.instance import Design, Instance
from evacplan.methods.papers.moreno.program import FlowModel, Program
from evacplan.methods.papers.moreno.search import Search
from evacplan.methods.papers.moreno.solvers import NoDesignError, solve
from evacplan.support.context import TimeBudget
from reference import moreno_instances as generator
from reference.moreno_baselines import baseline, under_cells

SOLVERS = pytest.mark.parametrize("solver", ["benders", "direct", "rolling"])


def instance(roads, ready, shelters, **more):
    """Roads are (node, node, cells). Each has a lane both ways, for 10 vehicles a period."""
    tail, head, cells = np.array([*roads, *((b, a, n) for a, b, n in roads)]).T
    ones = np.ones(len(tail))
    fields = {
        "step_s": 18,
        "periods": 60,
        "lanes": ones,
        "spare": ones,
        "flow": 10 * ones,
        "storage": 100 * ones,
        "facing": np.arange(len(tail)).reshape(2, -1).T,
        "source": np.array(list(ready)),
        "ready": np.array(list(ready.values()), float),
        "shelter": np.array(list(shelters)),
        "capacity": np.array(list(shelters.values()), float),
        "min_use": np.zeros(len(shelters)),
        "min_flow": 0 * ones,
        "max_open": len(shelters),
        "max_reversed": len(roads),
    }
    return Instance(tail=tail, head=head, cells=cells, **(fields | more))


def checked(search):
    broken, total = faults(search.best)
    assert not broken
    assert total == pytest.approx(search.best.total)
    return search.best


def test_the_first_design_has_no_road_to_a_shelter_that_is_too_small_to_open():
    """The relaxation sends 10 of the 100 to the far shelter, which may not open for under 30."""
    limits = {"min_use": np.full(2, 30.0), "min_flow": np.full(4, 5.0), "max_reversed": 0}
    given = instance([(0, 1, 9), (0, 2, 1)], {0: [100]}, {1: 100, 2: 100}, **limits)
    search = solve(given, rounds=0)
    assert checked(search).design.is_open.tolist() == [False, True]


@SOLVERS
@pytest.mark.parametrize(("reversals", "batches"), [(0, 10), (1, 10), (2, 5)])
def test_a_road_of_two_links_clears_twice_as_fast_if_both_are_reversed(solver, reversals, batches):
    """Each spends a period in 7 cells, its source and its destination, and waits its turn."""
    given = instance([(0, 1, 3), (1, 2, 4)], {0: [100]}, {2: 100}, max_reversed=reversals)
    best = checked(solve(given, solver, 0))
    assert best.total == pytest.approx(100 * (9 + (batches - 1) / 2))
    assert best.clearance == 9 + batches - 1


def test_ready_times_and_a_capacity_that_changes_by_hand():
    """Five pass in each of periods 0 and 1, none in 2 and 3, and ten in each after that."""
    share = np.array([[0.5, 0.5, 0, 0, 1]])
    given = instance([(0, 1, 0)], {0: [20, 0, 0, 0, 0, 0, 7]}, {1: 99}, share=share, max_reversed=0)
    assert checked(solve(given, gap=0)).total == pytest.approx(27 * 2 + 5 * 1 + 10 * 4)


def test_a_short_cell_passes_only_what_its_backward_wave_allows():
    given = instance([(0, 1, 2)], {0: [300]}, {1: 300}, storage=np.full(2, 13.0), max_reversed=0)
    arriving = checked(solve(given, gap=0)).arriving[0]
    assert arriving[20:60] == pytest.approx(0.3 * 13 / 1.3, rel=0.01)


@pytest.mark.parametrize(("horizon", "periods"), [(3, 12), (60, 60)])
def test_a_horizon_that_is_too_short_is_extended(horizon, periods):
    given = instance([(0, 1, 3)], {0: [200]}, {1: 200}, periods=horizon)
    search = solve(given, gap=0)
    assert (checked(search).clearance, search.instance.periods) == (14, periods)
    assert search.horizon < 20


@SOLVERS
def test_every_solver_ends_at_once_if_the_first_bound_proves_the_first_design(solver):
    search = solve(instance([(0, 1, 2)], {0: [50]}, {1: 50}, max_reversed=0), solver)
    assert [row["step"] for row in search.rows] == ["first design", "relaxation"]
    assert search.gap == pytest.approx(0, abs=1e-6)


def drawn(seed):
    """A ring with a chord, with little room in its cells, and roads that narrow or close."""
    rng = np.random.default_rng(seed)
    pairs = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3)]
    roads = [(a, b, int(rng.integers(1, 4))) for a, b in pairs]
    share = np.ones((12, 14))
    for link in rng.choice(12, 7, replace=False):
        start = rng.integers(1, 9)
        share[link, start : start + rng.choice([3, 5, 20])] = rng.choice([0, 0.2])
    ready = {0: [rng.integers(10, 40), 0, 0, rng.integers(15)], 1: [rng.integers(10, 30), 5, 0, 0]}
    return instance(
        roads,
        ready,
        {2: 70, 3: 70, 4: 40},
        periods=30,
        share=share,
        storage=rng.choice([12.0, 20.0, 60.0], 12),
        min_flow=np.full(12, 3.0),
        min_use=np.full(3, 8.0),
        max_open=2,
        max_reversed=2,
        one_direction=seed % 3 > 0,
        reversal_cost=float(seed % 2),
    )


def trap(seed):
    """The short way's first link closes before its second opens, and cannot hold all who wait."""
    rng, share = np.random.default_rng(seed), np.ones((6, 12))
    share[0, rng.integers(6, 9) :] = share[1, :10] = 0
    roads, least = [(0, 1, 1), (1, 2, 1), (0, 2, 19)], np.full(6, 5.0)
    return instance(
        roads, {0: [rng.integers(30, 50)]}, {2: 60}, periods=22, share=share, min_flow=least
    )


def solved(given, solver):
    try:
        return solve(given, solver, 0, rounds=20)
    except NoDesignError:
        return None


@pytest.mark.slow
def test_benders_equals_the_direct_program_and_no_bound_or_heuristic_beats_it():
    steps = []
    for given in [*map(drawn, (0, 1, 3, 4, 7, 10, 16, 54)), trap(0), trap(1)]:
        benders, direct, rolling = (solved(given, s) for s in ("benders", "direct", "rolling"))
        assert (benders is None) == (direct is None)
        if benders:
            # The plain model: all cells for the whole horizon, with no start and nobody late.
            plain = Program(
                benders.instance, benders.instance.periods, FlowModel.CELLS
            ).model.solve()
            for search in (benders, direct):
                assert checked(search).cost == pytest.approx(plain.objective, rel=1e-5)
                assert search.gap < 1e-5
            assert max(benders.bound, rolling.bound) <= plain.objective * (1 + 1e-6)
            assert plain.objective * (1 - 1e-6) <= checked(rolling).cost <= 1.15 * plain.objective
            steps.append([row["step"] for row in benders.rows])
    assert any("feasibility cut" in own for own in steps)
    assert any(own.count("optimality cut") > 1 for own in steps)


@pytest.mark.parametrize("seed", range(2))
def test_a_cut_holds_for_every_design_even_with_links_that_it_never_saw(seed):
    rng = np.random.default_rng(seed)
    roads = [(0, 1, 2), (1, 2, 1), (0, 2, 3)]
    share = np.where(np.arange(9) < rng.integers(3, 9, (6, 1)), 1, rng.choice([0, 0.3], (6, 1)))
    tight = {"share": share, "storage": np.full(6, 25.0), "min_flow": np.full(6, 4.0)}
    given = instance(roads, {0: [60]}, {2: 60}, periods=14, reversal_cost=2.0, **tight)
    search, designs = Search(given, 0, TimeBudget(), 1, horizon=14), []
    for lanes in itertools.product(range(3), repeat=3):
        own = np.array([*lanes, 0, 0, 0])
        designs.append(Design(np.array([True]), own > 0, own > 1))
    costs = [search.best_flows(design, FlowModel.CELLS)[0].objective for design in designs]
    assert 0 < np.isinf(costs).sum() < len(costs)
    for design, cost in zip(designs, costs, strict=True):
        cut = cut_at(search, design, is_feasibility=cost == math.inf)
        least = np.array([cut.constant + cut.slope @ other.vector for other in designs])
        most = np.where(np.isinf(costs), np.inf, 0 if cost == math.inf else costs)
        assert (least <= most + 1e-5).all()
        assert cut.constant + cut.slope @ design.vector == pytest.approx(
            1 if cost == math.inf else cost
        )


@pytest.mark.parametrize(
    ("rule", "damage"),
    [
        ("flow of a cell", lambda given: {"flow": given.flow / 2}),
        ("room in a cell", lambda given: {"storage": given.storage / 4}),
        ("gone before ready", lambda given: {"ready": np.array([[0, 100.0]])}),
        ("conservation", lambda given: {"head": given.head[::-1]}),
        ("shelter capacity", lambda given: {"capacity": given.capacity - 1}),
        ("reversed links", lambda given: {"max_reversed": 1}),
        ("one direction", lambda given: {"facing": np.array([[0, 1]])}),
    ],
)
def test_the_checker_finds_each_fault(rule, damage):
    given = instance([(0, 1, 3), (1, 2, 4)], {0: [100]}, {2: 100})
    best = solve(given).best
    assert rule in faults(replace(best, instance=replace(given, **damage(given))))[0]


@pytest.mark.parametrize(
    ("changes", "limits"),
    [
        ({"max_open": 1}, ["max_open", "capacity"]),
        ({"min_use": np.array([55.0, 55.0])}, ["min_use", "capacity"]),
        ({"min_flow": np.full(4, 70.0)}, ["min_flow", "one_direction", "capacity"]),
        ({"capacity": np.array([40.0, 40.0])}, ["capacity"]),
        ({"share": np.array([[1, 1, 1, 0]])}, ["share"]),
        ({"source": np.array([3])}, ["roads"]),
    ],
)
def test_an_impossible_design_names_its_limit(changes, limits):
    with pytest.raises(NoDesignError) as caught:
        solve(replace(instance([(0, 1, 1), (0, 2, 1)], {0: [100]}, {1: 60, 2: 60}), **changes))
    assert caught.value.limits == limits


def test_the_baselines_take_the_short_road_alone_and_underrate_its_time():
    """A lane passes 2,000 an hour. The cells send who would wait over 2 periods the long way."""
    given = instance([(0, 1, 4), (0, 2, 3), (2, 1, 3)], {0: [200]}, {1: 200}, max_reversed=0)
    free, congested = (baseline(given, congested=kind) for kind in (False, True))
    assert free.total == pytest.approx(200 * 4)
    assert congested.total == pytest.approx(200 * 4 * (1 + 0.15 * 0.1**4))
    direct = replace(free.design, is_used=np.arange(6) == 0)
    assert under_cells(given, direct, 5).total == pytest.approx(200 * (6 + 9.5))
    assert solve(given, gap=0).best.total == pytest.approx(110 * (6 + 5) + 90 * (8 + 4))


def test_a_full_road_makes_the_congested_baseline_spread_out():
    """Both roads' marginal times are equal at 4 (1 + 0.75 (x / 2000) ** 4) = 5."""
    given = instance([(0, 1, 4), (0, 2, 2), (2, 1, 3)], {0: [1900]}, {1: 1900}, max_reversed=0)
    short = 2000 * (1 / 3) ** 0.25
    least = 4 * short * (1 + 0.15 / 3) + 5 * (1900 - short)
    assert baseline(given, congested=True).total == pytest.approx(least, rel=0.002)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_packets_carry_the_whole_flow_in_whole_vehicles(seed):
    best = solve(drawn(seed), gap=0.05).best
    found = packets(best)
    on_links = np.zeros(12)
    for packet in found:
        assert best.instance.head[packet.path[-1]] == best.instance.shelter[packet.shelter]
        np.add.at(on_links, list(packet.path), packet.amount)
    assert on_links == pytest.approx(best.entering.sum(axis=1), abs=1e-4)
    counts = whole_counts(best, found)
    assert np.bincount([p.source for p in found], counts).tolist() == best.instance.demand.tolist()
    assert (np.bincount([p.shelter for p in found], counts, 3) <= best.instance.capacity).all()


@pytest.mark.parametrize("topology", generator.TOPOLOGIES)
@pytest.mark.parametrize(
    ("size", "places", "roads", "sparse_roads"),
    [((4, 9), (2, 3), 59, 24), ((8, 15), (8, 12), 217, 87)],
)
def test_generated_instances_have_the_sizes_of_table_a1(
    topology, size, places, roads, sparse_roads
):
    given = generator.generate(topology, size, "aside", 3, seed=1)
    assert (len(given.source), len(given.shelter)) == places
    assert len(given.facing) == (sparse_roads if topology == "sparse" else roads)
    assert not set(given.source) & set(given.shelter)
    assert np.isfinite(given.distances(np.ones(given.links, bool))).all()
    assert given.capacity.sum() == pytest.approx(given.demand.sum() / 0.8)
    assert set(given.lanes) >= ({1} if topology == "sparse" else {1, 2, 3})
    if topology == "grid":
        assert dict(zip(given.lanes, given.cells, strict=True)) == {1: 7, 2: 5, 3: 4}


@pytest.mark.parametrize("topology", generator.TOPOLOGIES)
@pytest.mark.parametrize("placement", generator.PLACEMENTS)
def test_generated_roads_do_not_cross_and_shelters_keep_their_distance(topology, placement):
    rng = np.random.default_rng(2)
    xy, roads = generator._network(topology, (10, 12), rng)
    lines = shapely.linestrings(xy[roads])
    assert shapely.multilinestrings(lines).is_simple
    assert shapely.length(lines).max() <= 2
    source, shelter = generator._places(xy, placement, 3, (8, 12), rng)
    assert shapely.multipoints(xy[source]).distance(shapely.multipoints(xy[shelter])) >= 3


def test_a_generated_instance_is_solved_within_the_gap():
    search = solve(generator.generate("sparse", (4, 9), "aside", 3, seed=3, step_s=60))
    assert search.bound - 1e-6 <= checked(search).cost <= search.bound / 0.99
