"""The model of Dulebenets et al. once more, household by household, sharing no code with ours."""

import itertools
import math
from collections import Counter

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from evacplan.methods.papers.dulebenets.model import NEVER, Households, Instance, Routes
from evacplan.support.arrays import Ragged


def instance_of(households, routes, capacity, shelters):
    """Households as (origin, size, slowness, is vulnerable, first period), routes as (origin,
    shelter, seconds, {road: lag}), and shelters as (is special, beds, parking)."""
    origin, size, slowness, needs, first = map(np.array, zip(*households, strict=True))
    start, shelter, time_s, roads = zip(*routes, strict=True)
    special, beds, parking = zip(*shelters, strict=True)
    lags = np.array([lag for own in roads for lag in own.values()])
    return Instance(
        Households(
            origin, size, slowness * 1.0, needs > 0, first, 0 * size + NEVER, 0 * size + NEVER + 1
        ),
        Routes(
            np.array(start),
            np.array(shelter),
            np.array(time_s, float),
            np.full(len(routes), NEVER),
            Ragged.of(map(list, roads)),
            lags,
        ),
        np.array(capacity, float).reshape(len(capacity), -1),
        np.array(special) > 0,
        np.array(beds, float),
        np.array(parking, float),
    )


def random_instance(seed, count, periods):
    """Two origins, three shelters, and roads that are shared, narrow and changing."""
    rng = np.random.default_rng(seed)
    households = [
        (
            k % 2,
            rng.integers(1, 5),
            rng.choice([1, 1.1, 1.3]),
            rng.random() < 0.3,
            rng.integers(2) % periods,
        )
        for k in range(count)
    ]
    routes = [
        (
            origin,
            shelter,
            rng.integers(50, 400),
            {road: rng.integers(2) for road in rng.permutation(6)[:2]},
        )
        for origin, shelter, _ in itertools.product(range(2), range(3), range(1 + (count > 6)))
    ]
    capacity = rng.integers(1, 2 + 1.5 * count / periods, (6, 3))
    beds = np.round(count * rng.uniform(0.7, 1.6, 3))
    return instance_of(
        households,
        routes,
        capacity,
        zip([1, 0, seed % 2], beds, [count // 2, math.inf, math.inf], strict=True),
    )


def options(instance, periods, household):
    """Constraints 4 and 5, with the periods in which it can leave."""
    own, routes = instance.households, instance.routes
    return [
        (route, period)
        for route in range(len(routes.time_s))
        for period in range(own.first_period[household], periods)
        if routes.origin[route] == own.origin[household]
        and (instance.is_special[routes.shelter[route]] or not own.is_vulnerable[household])
        and period <= own.last_period[household]
        and (
            period <= routes.last_period[route] or routes.last_period[route] >= own.grace[household]
        )
    ]


def uses(instance, household, route, period):
    """Each limit that a choice counts against, and by how much."""
    routes, shelter = instance.routes, instance.routes.shelter[route]
    own = range(routes.roads.start[route], routes.roads.start[route + 1])
    on_roads = {("road", routes.roads.values[k], period + routes.lag[k]): 1 for k in own}
    return on_roads | {
        ("beds", shelter): instance.households.size[household],
        ("parking", shelter): 1,
    }


def limit(instance, key):
    if key[0] == "road":
        return instance.capacity[key[1], min(key[2], instance.capacity.shape[1] - 1)]
    return getattr(instance, key[0])[key[1]]


def violations(instance, periods, choices):
    """Constraints 2 to 7. `choices` must have one route and period a household: 2 and 3."""
    found, load = [], Counter()
    for household, choice in zip(range(len(instance.households.size)), choices, strict=True):
        if tuple(choice) not in options(instance, periods, household):
            found.append(("not allowed", household))
        load.update(uses(instance, household, *choice))
    return found + [key for key, amount in load.items() if amount > limit(instance, key)]


def cost(instance, household, route):
    own = instance.households
    return own.size[household] * own.slowness[household] * instance.routes.time_s[route]


def checked_total(instance, periods, assignment):
    choices = list(zip(*assignment, strict=True))
    assert not violations(instance, periods, choices)
    return sum(cost(instance, household, route) for household, (route, _) in enumerate(choices))


def brute_force(instance, periods):
    everyone = [options(instance, periods, k) for k in range(len(instance.households.size))]
    totals = {
        choices: sum(cost(instance, k, route) for k, (route, _) in enumerate(choices))
        for choices in itertools.product(*everyone)
    }
    feasible = (
        totals[c] for c in sorted(totals, key=totals.get) if not violations(instance, periods, c)
    )
    return next(feasible, math.inf)


def per_household_optimum(instance, periods):
    """The paper's program, with a binary for each household, route and period."""
    count = len(instance.households.size)
    columns = [(k, *choice) for k in range(count) for choice in options(instance, periods, k)]
    used = [uses(instance, *column) for column in columns]
    keys = list({key: None for own in used for key in own})
    once = LinearConstraint([[column[0] == k for column in columns] for k in range(count)], 1, 1)
    limits = LinearConstraint(
        [[own.get(key, 0) for own in used] for key in keys],
        ub=[limit(instance, key) for key in keys],
    )
    costs = [cost(instance, k, route) for k, route, _ in columns]
    solved = milp(
        costs,
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=[once, limits],
        options={"mip_rel_gap": 0},
    )
    return solved.fun if solved.success else math.inf
