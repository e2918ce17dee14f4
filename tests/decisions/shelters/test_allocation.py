"""Sending people to shelters: the capacitated p-median, and its use wave by wave."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import evacplan
from evacplan.decisions.shelters.allocation import allocate_wave, interleave
from evacplan.decisions.shelters.p_median import PMedian
from evacplan.model.shelter_capacity import ShelterCapacity
from towns import case_of, grid, place

INF = np.inf


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "optimum"), [(1, 5819), (2, 4093), (3, 4250), (4, 3034), (5, 1355)]
)
def test_the_published_optima_of_or_library(public_data, number, optimum):
    (nodes, _, medians), *edges = np.loadtxt(public_data(f"pmed{number}.txt"), dtype=int)
    cost = np.zeros((nodes, nodes))
    for first, second, length in edges:
        cost[first - 1, second - 1] = cost[second - 1, first - 1] = length
    allocation = evacplan.allocate(shortest_path(cost), np.ones(nodes), max_open=medians)
    assert allocation.objective == optimum
    assert allocation.gap < 1e-9
    assert allocation.flows.any(axis=0).sum() <= medians


def test_a_case_worked_out_by_hand():
    # The near shelter holds 10. The second origin loses 7 a vehicle elsewhere, the first only 1.
    allocation = evacplan.allocate([[1, 2], [2, 9]], [8, 6], capacity=[10, None])
    assert allocation.flows.tolist() == [[4, 4], [6, 0]]
    assert allocation.objective == 4 + 8 + 12


def test_fractions_stay_fractions():
    allocation = evacplan.allocate([[1, 2]], [2.5], capacity=[1.25, 5])
    assert allocation.flows.tolist() == [[1.25, 1.25]]


def brute_force(times, demand, capacity, max_open):
    """Try each shelter for each vehicle."""
    origin = np.repeat(np.arange(len(demand)), demand)
    best = INF
    for shelter in product(range(len(capacity)), repeat=len(origin)):
        load = np.bincount(shelter, minlength=len(capacity))
        if (load <= capacity).all() and np.count_nonzero(load) <= max_open:
            best = min(best, times[origin, shelter].sum())
    return best


@settings(max_examples=120)
@given(st.integers(0, 10**6))
def test_small_cases_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    times = np.where(rng.random((3, 3)) < 0.15, INF, rng.integers(0, 20, (3, 3)))
    demand, capacity = rng.integers(0, 3, 3) + np.array([1, 0, 0]), rng.integers(0, 6, 3)
    max_open = int(rng.integers(1, 4))
    best = brute_force(times, demand, capacity, max_open)
    if best == INF:
        with pytest.raises(evacplan.EvacuationError):
            evacplan.allocate(times, demand, capacity, max_open)
        return
    allocation = evacplan.allocate(times, demand, capacity, max_open)
    assert allocation.objective == best
    assert (allocation.flows.sum(axis=1) == demand).all()
    assert (allocation.flows.sum(axis=0) <= capacity).all()
    assert allocation.flows.any(axis=0).sum() <= max_open


@pytest.mark.parametrize(
    ("times", "capacity", "max_open", "message"),
    [
        ([[1, 1, 1]], [30, 30, 30], None, "the shelters hold 90: 10 too few"),
        ([[1, 1, 1]], [50, 30, 45], 2, "the largest hold 95: 5 too few"),
        ([[1, INF, 1]], [50, 90, 30], None, "can reach hold 80: 20 too few"),
    ],
)
def test_a_shortfall_is_counted(times, capacity, max_open, message):
    with pytest.raises(evacplan.EvacuationError, match=message):
        evacplan.allocate(times, [100], capacity, max_open)


@pytest.mark.parametrize(
    "arguments",
    [([1, 2], [1]), ([[1, 2]], [1, 1]), ([[1, np.nan]], [1]), ([[1]], [-1]), ([[1]], [1], [1, 2]),
     ([[1]], [1], None, 0), ([["a"]], [1]), ([[1]], [INF])],
)  # fmt: skip
def test_arrays_that_do_not_fit_are_refused(arguments):
    with pytest.raises(evacplan.InputError):
        evacplan.allocate(*arguments)


@pytest.mark.parametrize(
    ("max_open", "expected"), [(1, [0, 0, 30]), (2, [10, 0, 20]), (3, [10, 10, 10])]
)
def test_an_early_wave_leaves_room_and_openings_for_later_ones(tmp_path, max_open, expected):
    shelters = [
        place("Near", -200, 0, capacity_vehicles=10),
        place("Middle", -200, 600, capacity_vehicles=10),
        place("Far", 800, 600, capacity_vehicles=30),
    ]
    path = grid().scenario(tmp_path, [place("Home", 0, 0, vehicles=30)], shelters)
    case, placed = case_of(path, **{"allocation.max_open_shelters": max_open}), np.full(30, -1)
    for wave in np.arange(30).reshape(3, 10):
        placed[wave] = allocate_wave(case, wave, case.free_time_s[wave], placed)
    assert np.bincount(placed).tolist() == expected


@given(st.lists(st.integers(0, 40), min_size=1, max_size=4).filter(sum))
def test_interleaving_keeps_the_shares_throughout(counts):
    order = interleave(np.array(counts))
    so_far = np.cumsum(order[:, None] == np.arange(len(counts)), axis=0)
    due = np.outer(np.arange(1, len(order) + 1), counts) / sum(counts)
    assert so_far[-1].tolist() == counts
    assert np.abs(so_far - due).max() < 2


@pytest.mark.parametrize("seed", range(10))
def test_allocation_packs_whole_households_into_the_last_bed(seed):
    rng = np.random.default_rng(seed)
    size, secret = rng.integers(1, 5, 60), rng.integers(0, 4, 60)
    beds, times = np.bincount(secret, size, 4), rng.uniform(50, 500, (60, 4))
    flows = (
        PMedian.of(times, np.ones(60, int), size, ShelterCapacity(np.full(4, np.inf), beds))
        .solve()
        .flows
    )
    assert (flows.sum(axis=1).tolist(), (size @ flows).tolist()) == ([1] * 60, beds.tolist())
