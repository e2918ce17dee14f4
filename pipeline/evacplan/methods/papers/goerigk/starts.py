"""The starting population of section 3.2: shelters from the integer programs, paths at random."""

import numpy as np
from numpy.random import Generator

from evacplan.decisions.shelters.cars_and_riders import CarsAndRiders
from evacplan.methods.papers.goerigk.decoder import BUS, JOINS, ORDER, PATH, SHELTER, Problem
from evacplan.methods.papers.goerigk.moves import ANY_PATH
from evacplan.methods.papers.goerigk.packets import least_to_shelters
from evacplan.support.arrays import Floats, Ints
from evacplan.support.context import TimeBudget


def starting_genes(problem: Problem, count: int, rng: Generator, budget: TimeBudget) -> list[Ints]:
    """The genes of the first `count` plans.

    Their allocations are the quickest and the safest with the fewest shelters, one more, and all.
    """
    packets, paths = problem.packets, problem.paths
    rides = np.arange(len(packets.units)) < packets.riders
    risk = least_to_shelters(paths, paths.risk, packets.start, rides, len(problem.beds))
    fewest = len(np.unique(packets.fallback))
    found: list[Ints | None] = []
    for limit in sorted({fewest, min(fewest + 1, problem.max_open), problem.max_open}):
        for cost in (packets.reach_s, risk + 1e-3 * packets.reach_s):
            if not (found and budget.is_spent):
                found.append(_cheapest_shelters(problem, cost, limit))
    allocations = [own for own in found if own is not None] + [packets.fallback]
    population: list[Ints] = []
    for k in range(count):
        genes = np.zeros((ORDER + 1, len(rides)), np.int64)
        genes[SHELTER] = allocations[k % len(allocations)]
        genes[PATH] = rng.integers(ANY_PATH, size=len(rides)) * (k >= len(allocations))
        _fill_buses(problem, genes)
        population.append(genes)
    return population


def _cheapest_shelters(problem: Problem, cost: Floats, max_open: int) -> Ints | None:
    """Each packet's shelter at the least cost (appendix C). Like packets are one group."""
    packets = problem.packets
    cars = packets.units * (np.arange(len(cost)) >= packets.riders)
    may_use = np.isfinite(packets.reach_s)
    keys = np.column_stack([packets.start, packets.people, cars, may_use])
    _, first, group, units = np.unique(
        keys, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    people, room = packets.people[first], (problem.beds, problem.parking, max_open)
    allocation = CarsAndRiders(units, people, cars[first], may_use[first], *room)
    if (flows := allocation.cheapest(people[:, None] * cost[first])) is None:
        return None
    # Within a group, the last to be ready get the nearest shelters.
    farthest = np.argsort(-packets.reach_s[first], axis=1, kind="stable")
    shelter = np.empty(len(cost), np.int64)
    shelter[np.lexsort((packets.ready_s, group.ravel()))] = farthest.ravel().repeat(
        np.take_along_axis(flows, farthest, axis=1).ravel()
    )
    return shelter


def _fill_buses(problem: Problem, genes: Ints) -> None:
    """Give each rider packet a bus and a place in its order, in `genes`.

    The bus that is free first takes the first who waits, and all who are bound the same way.
    """
    packets, fleet, paths = problem.packets, problem.fleet, problem.paths
    riders, doors = packets.riders, paths.first.shape[1] - 2 * len(problem.beds)
    waiting = np.argsort(packets.ready_s[:riders], kind="stable").tolist()
    free_s, at, fetched = fleet.ready_s.copy(), np.zeros(len(fleet.ready_s), int), []
    while waiting:
        first = waiting[0]
        stop, shelter = packets.start[first], genes[SHELTER, first]
        has_room = fleet.places[:, packets.kind[first]] >= packets.units[first]
        can = has_room & (paths.choices[at, stop] > 0)
        due_s = free_s + paths.time_s[np.minimum(paths.first[at, stop], len(paths.time_s) - 1)]
        bus = int(np.where(can, due_s, np.inf).argmin())
        room, now_s = fleet.places[bus].copy(), due_s[bus]
        same_way = (packets.start == stop) & (genes[SHELTER] == shelter)
        for packet in [own for own in waiting if same_way[own]]:
            kind, count = packets.kind[packet], packets.units[packet]
            if room[kind] >= count or packet == first:
                room[kind] -= count
                now_s = max(now_s, packets.ready_s[packet])
                now_s += 2 * count * fleet.boarding_s[bus, kind]
                genes[BUS, packet], genes[JOINS, packet] = bus, packet != first
                waiting.remove(packet)
                fetched.append(packet)
        free_s[bus], at[bus] = now_s + packets.reach_s[first, shelter], doors + shelter
    genes[ORDER, :riders] = sorted(fetched, key=lambda packet: genes[BUS, packet])
