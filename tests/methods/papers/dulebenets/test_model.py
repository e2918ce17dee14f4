"""The model and the solvers of `vulnerable`, on instances without a map."""

import math

import numpy as np
import pytest

import evacplan
from eepop import (
    brute_force,
    checked_total,
    instance_of,
    per_household_optimum,
    random_instance,
    violations,
)
from evacplan.methods.papers.dulebenets.model import Assignment, remaining
from evacplan.methods.papers.dulebenets.options import VulnerableOptions
from evacplan.methods.papers.dulebenets.periods import assign_in_periods
from evacplan.support.context import TimeBudget

HEURISTICS = ["muef", "muel", "muegf", "muegl"]
INF = math.inf


def solved(instance, periods, solver="exact", budget=TimeBudget(), **more):  # noqa: B008
    """Every solution passes the independent checker. The total is infinite if there is none."""
    options = VulnerableOptions(solver=solver, periods=periods, **({"gap": 0} | more))
    try:
        staged = assign_in_periods(instance, options, 20, budget)
    except evacplan.EvacuationError:
        return None, INF
    return staged, checked_total(instance, staged.periods, staged.assignment)


def two_shelters(households, near=(0, 4, INF), far=(0, INF, INF), capacity=100):
    routes = [(0, 0, 100, {0: 0}), (0, 1, 300, {1: 0})]
    return instance_of(households, routes, [capacity] * 2, [near, far])


def test_the_checker_finds_each_kind_of_fault():
    instance = two_shelters([(0, 3, 1, 0, 0), (0, 2, 1, 1, 1)], far=(1, 9, 1), capacity=1)
    assert not violations(instance, 2, [(0, 0), (1, 1)])
    assert violations(instance, 2, [(0, 0), (0, 1)]) == [("not allowed", 1), ("beds", 0)]
    assert violations(instance, 2, [(1, 1), (1, 1)]) == [("road", 1, 1), ("parking", 1)]
    assert violations(instance, 2, [(0, 0), (1, 0)]) == [("not allowed", 1)]


@pytest.mark.parametrize(
    ("solver", "near", "total"),
    [
        # Four beds at 100 s, the rest at 300 s. The urgencies are 3.0, 2.2, 2.4 and 1.0.
        ("exact", [1, 2], (2.2 + 2.4) * 100 + 4 * 300),
        ("muef", [0, 3], 4 * 100 + (2.2 + 2.4) * 300),
        ("muel", [1, 3], 3.2 * 100 + 5.4 * 300),
    ],
)
def test_each_solver_by_hand(solver, near, total):
    instance = two_shelters(
        [(0, 3, 1, 0, 0), (0, 2, 1.1, 0, 0), (0, 2, 1.2, 0, 0), (0, 1, 1, 0, 0)]
    )
    staged, found = solved(instance, 1, solver)
    assert np.flatnonzero(staged.assignment.route == 0).tolist() == near
    assert found == pytest.approx(total)


def test_a_heuristic_waits_for_the_shortest_route_and_takes_another_only_at_the_horizon():
    routes = [(0, 0, 100, {0: 0}), (0, 0, 150, {1: 0})]
    instance = instance_of(
        [(0, k, 1, 0, 0) for k in (1, 2, 3, 4, 5)], routes, [2, 2], [(0, INF, INF)]
    )
    assert np.array(solved(instance, 3, "muef")[0].assignment).tolist() == [
        [0] * 5,
        [2, 1, 1, 0, 0],
    ]
    assert np.array(solved(instance, 2, "muef")[0].assignment).tolist() == [
        [1, 0, 0, 0, 0],
        [0, 1, 1, 0, 0],
    ]


@pytest.mark.parametrize(("group_size", "near"), [(1, [0, 1, 2]), (4, [0, 1]), (100, [0, 1])])
def test_a_group_goes_whole_to_the_nearest_shelter_that_holds_it(group_size, near):
    routes = [(0, shelter, 100 + shelter, {0: 0}) for shelter in range(3)]
    shelters = [(0, 7, INF), (0, 4, INF), (0, 4, INF)]
    instance = instance_of([(0, 2, 2 - k / 10, 0, 0) for k in range(4)], routes, [9], shelters)
    staged, _ = solved(instance, 1, "muegf", group_size=group_size)
    assert np.flatnonzero(staged.assignment.route == 0).tolist() == near


@pytest.mark.parametrize("solver", ["muegf", "muegl"])
def test_a_group_with_one_vulnerable_member_goes_whole_to_a_special_needs_shelter(solver):
    households = [(0, 1, 1, 0, 0), (0, 1, 1.1, 1, 0), (0, 1, 1.2, 0, 0)]
    instance = two_shelters(households, near=(0, 9, INF), far=(1, 9, INF))
    assert solved(instance, 1, solver, group_size=3)[0].assignment.route.tolist() == [1, 1, 1]
    assert solved(instance, 1, solver, group_size=1)[0].assignment.route.tolist() == [0, 1, 0]


@pytest.mark.parametrize("solver", ["muel", "muegl"])
def test_the_repair_frees_just_enough_special_needs_places(solver):
    households = [(0, 1, 1 + k / 100, 0, 0) for k in range(4)] + [(0, 3, 1, 1, 0)]
    staged, _ = solved(two_shelters(households, near=(1, 4, INF)), 1, solver)
    assert staged.assignment.route.tolist() == [0, 1, 1, 1, 0]


@pytest.mark.parametrize("seed", range(30))
def test_the_exact_solver_equals_brute_force(seed):
    instance = random_instance(seed, 5, 2)
    assert solved(instance, 2)[1] == pytest.approx(brute_force(instance, 2))


@pytest.mark.parametrize("seed", range(30))
def test_the_exact_solver_equals_the_papers_program_and_no_heuristic_beats_it(seed):
    instance = random_instance(seed, 24, 3)
    if seed % 3 == 0:
        instance.routes.last_period[::4] = 1
    staged, total = solved(instance, 3)
    assert total == pytest.approx(per_household_optimum(instance, 3))
    assert not staged or staged.bound_s == pytest.approx(total)
    for heuristic in HEURISTICS:
        assert solved(instance, 3, heuristic, group_size=8)[1] >= total - 1e-6
    rough, rough_total = solved(instance, 3, gap=0.05)
    assert not rough or 0.95 * rough_total - 1e-6 <= rough.bound_s <= total + 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_without_branching_the_optimum_still_lies_between_the_bound_and_the_plan(seed, monkeypatch):
    monkeypatch.setattr("evacplan.methods.papers.dulebenets.exact._MANY_ROAD_LIMITS", -1)
    instance = random_instance(seed, 24, 3)
    (staged, total), optimum = solved(instance, 3), per_household_optimum(instance, 3)
    assert (total == INF) == (optimum == INF)
    assert not staged or staged.bound_s - 1e-6 <= optimum <= total + 1e-6


def test_the_random_instances_are_neither_all_easy_nor_all_impossible():
    totals = [
        [solved(random_instance(s, 24, 3), 3, name)[1] for name in ("exact", "muef")]
        for s in range(30)
    ]
    assert sum(exact == INF for exact, _ in totals) in range(1, 15)
    assert sum(exact < heuristic < INF for exact, heuristic in totals) >= 5
    assert any(exact < heuristic == INF for exact, heuristic in totals)


@pytest.mark.parametrize("solver", ["exact", "muel"])
@pytest.mark.parametrize("seed", range(6))
def test_nobody_could_leave_a_period_sooner(seed, solver):
    instance = random_instance(seed, 16, 6)
    instance.beds[:] = 64
    choices = list(zip(*solved(instance, 8, solver)[0].assignment, strict=True))
    for number, (route, period) in enumerate(choices):
        for sooner in range(period):
            assert violations(
                instance, 8, [*choices[:number], (route, sooner), *choices[number + 1 :]]
            )


def test_routes_that_share_a_road_share_its_capacity_when_they_get_there():
    def periods(lag):
        routes = [(0, 0, 100, {0: 0}), (1, 0, 100, {0: lag})]
        households = [(origin, 1, 1, 0, 0) for origin in (0, 0, 1, 1)]
        return solved(instance_of(households, routes, [2], [(0, INF, INF)]), None)[0].periods

    assert (periods(0), periods(1)) == (2, 1)


@pytest.mark.parametrize(
    ("solver", "words"), [("exact", "at least 4 people"), ("muef", "for 4 people")]
)
def test_too_few_periods_name_the_shortfall_and_the_remedy(solver, words):
    instance = two_shelters(
        [(0, k, 1, 0, 0) for k in (1, 1, 2, 3, 3, 4, 4)], (0, INF, INF), capacity=1
    )
    with pytest.raises(
        evacplan.EvacuationError, match=f"in 2 periods.*{words}.*4 periods would do"
    ):
        assign_in_periods(instance, VulnerableOptions(solver=solver, periods=2), 20, TimeBudget())


def test_past_the_time_limit_the_exact_solver_returns_its_start_with_an_honest_bound():
    instance = random_instance(1, 24, 3)
    instance.beds[:] += 20
    staged, total = solved(instance, 8, budget=TimeBudget(0))
    assert staged.bound_s <= solved(instance, 8)[1] <= total == solved(instance, 8, "muef")[1]


def test_planning_again_uses_only_the_room_that_is_left():
    instance = two_shelters([(0, 1, 1, 0, 0)] * 6, near=(0, 5, INF), capacity=2)
    first = solved(instance, 3)[0].assignment
    left = (first.period == 0) & (first.route == 0)
    smaller = instance._replace(beds=np.array([3, INF]))
    second = solved(remaining(smaller, first, left, 1), 3)[0].assignment
    assert (np.sort(second.route).tolist(), second.period.min()) == ([0, 1, 1, 1], 1)
    whole = Assignment(*(np.append(a[left], b) for a, b in zip(first, second, strict=True)))
    assert checked_total(smaller, 3, whole) == 3 * 100 + 3 * 300
