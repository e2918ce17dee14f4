"""The mutations of section 3.2, and the local search over the same neighbourhoods."""

import numpy as np
from numpy.random import Generator

from evacplan.methods.papers.goerigk.decoder import (
    APPROACH,
    BUS,
    INVALID,
    JOINS,
    ORDER,
    PATH,
    SHELTER,
    Aim,
    Problem,
    Schedule,
    cost_of,
    decode,
    drive_cars,
    release,
    room_left,
    run_buses,
)  # fmt: skip
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.compiled import any_bool, any_int, kernel, lean_kernel

ANY_PATH = 720_720
"""Drawn from so many, a choice is fair among any few paths."""
_RERANKING = 0.3
"""The share of the cars' mutations that also change who gets a full road first."""
_BUS_TRIES, _CAR_TRIES = 200, 20


def mutate(problem: Problem, plan: Schedule, genes: Ints, aim: Aim, rng: Generator) -> Bools:
    """Change `genes` at random. Returns the shelters that the local search may use.

    One packet is enough to open a shelter, but all must leave to close one. So, beyond the
    paper, a whole shelter may also be given up or exchanged.
    """
    packets = problem.packets
    usable = (problem.beds > 0) & np.isfinite(packets.reach_s).any(axis=0)
    allowed = np.bincount(genes[SHELTER], minlength=len(usable)) > 0
    used, unused = np.flatnonzero(allowed), np.flatnonzero(usable & ~allowed)
    closes, opens, by_car, by_bus = rng.random(4) < (0.15, 0.2, 0.5, 0.5)
    if opens and len(unused):
        allowed[rng.choice(unused)] = True
    surplus = min(max(allowed.sum() - problem.max_open, int(closes)), allowed.sum() - 1)
    allowed[rng.permutation(used)[:surplus]] = False
    cars = len(packets.units) - packets.riders
    if by_car and cars:
        # (a) Neighbours in the list have the same origin and follow one another.
        first = packets.riders + int(rng.integers(cars))
        some = np.arange(first, len(packets.units))[: int(cars ** (rng.random() ** 2))]
        shelter = rng.choice(np.flatnonzero(allowed))
        if rng.random() < 0.5:
            genes[SHELTER, some[np.isfinite(packets.reach_s[some, shelter])]] = shelter
        if rng.random() < _RERANKING:
            genes[ORDER, some] = rng.integers(-1, 2)
        genes[PATH, some] = rng.integers(ANY_PATH)
    if by_bus and packets.riders:
        for _ in range(rng.geometric(0.5)):
            run_buses(problem, plan, genes, genes[ORDER, : packets.riders], aim, False)
            _move_riders(problem, plan.ends_trip, genes, np.flatnonzero(allowed), rng)
    _repair_shelters(problem, genes, allowed, rng.permutation(len(packets.units)))
    return allowed


def improve(
    problem: Problem, plan: Schedule, genes: Ints, allowed: Bools, aim: Aim, rng: Generator
) -> Floats:
    """Search near `genes`, in place, for a set number of steps. Returns what `decode` does."""
    riders, shelters = problem.packets.riders, np.flatnonzero(allowed)
    if riders:
        _improve_buses(problem, plan, genes, shelters, aim, _BUS_TRIES + 3 * riders, rng)
    before, tried = decode(problem, plan, genes, aim), genes.copy()
    if cars := genes.shape[1] - riders:
        _improve_cars(problem, plan, tried, shelters, aim, _CAR_TRIES + cars // 3, rng)
    after = before if np.array_equal(tried, genes) else decode(problem, plan, tried, aim)
    if after[-1] > before[-1]:
        return before
    genes[:] = tried
    return after


@kernel
def _draw(rng: Generator, count: int) -> int:
    """A whole number below `count`, at random."""
    return int(rng.random() * count)


@kernel
def _repair_shelters(problem: Problem, genes: Ints, allowed: Bools, order: Ints) -> None:
    """Send those whose shelter is closed or too full to the nearest with room, if any has."""
    packets, (beds, parking) = problem.packets, room_left(problem, genes)
    for packet in order:
        own, people, best_s = genes[SHELTER, packet], packets.people[packet], np.inf
        cars = packets.units[packet] * (packet >= packets.riders)
        if allowed[own] and beds[own] >= 0 and (parking[own] >= 0 or not cars):
            continue
        for shelter in range(len(beds)):
            fits = allowed[shelter] and beds[shelter] >= people and parking[shelter] >= cars
            if fits and packets.reach_s[packet, shelter] < best_s:
                genes[SHELTER, packet], best_s = shelter, packets.reach_s[packet, shelter]
        beds[own], parking[own] = beds[own] + people, parking[own] + cars
        beds[genes[SHELTER, packet]] -= people
        parking[genes[SHELTER, packet]] -= cars


@kernel
def _trip_around(ends_trip: Bools, order: Ints, position: int) -> tuple[int, int]:
    """The first position in `order`, and one past the last, of the bus trip at `position`."""
    first, last = position, position
    while first and not ends_trip[order[first - 1]]:
        first -= 1
    while not ends_trip[order[last]]:
        last += 1
    return first, last + 1


@kernel
def _move_riders(
    problem: Problem, ends_trip: Bools, genes: Ints, shelters: Ints, rng: Generator
) -> tuple[int, int, int]:
    """Change the riders' genes by one random move.

    That is the paper's (b), another shelter or path; its (c), another place in any bus's schedule;
    or an exchange.

    Returns the buses whose schedules it may have changed.
    """
    count = problem.packets.riders
    order, key = genes[ORDER, :count], np.empty(count)
    for k in range(count):
        key[k] = k
    here, there, kind = _draw(rng, count), _draw(rng, count), _draw(rng, any_int(8))
    first, end = _trip_around(ends_trip, order, here)
    other_first, other_end = _trip_around(ends_trip, order, there)
    if kind < 5 and rng.random() < 0.5:
        first, end = here, here + 1
    own, other, step = order[here], order[there], 0.5 / count
    own_bus, other_bus, shelter = genes[BUS, own], genes[BUS, other], genes[SHELTER, other]
    bus = other_bus
    if kind == 0:
        shelter = shelters[_draw(rng, len(shelters))]
        for k in range(first, end):
            genes[SHELTER, order[k]] = shelter
        genes[PATH, order[end - 1]] = _draw(rng, any_int(ANY_PATH))
    elif kind == 1:
        genes[PATH, order[end - 1]] = _draw(rng, any_int(ANY_PATH))
    elif kind == 2:
        genes[APPROACH, order[first]] = _draw(rng, any_int(ANY_PATH)) * (rng.random() < 0.5)
    elif kind == 3:
        side, path = rng.random() < 0.5, genes[PATH, order[other_end - 1]]
        genes[JOINS, other] |= not side
        for k in range(first, end):
            key[k], packet = there - 0.75 + side + step * (k - first), order[k]
            genes[BUS, packet], genes[SHELTER, packet], genes[PATH, packet] = bus, shelter, path
            genes[JOINS, packet] = side or k > first or there > other_first
    elif kind == 4:
        place = other_first - 0.75 if rng.random() < 0.5 else other_end - 0.75
        bus = bus if rng.random() < 0.7 else _draw(rng, len(problem.fleet.ready_s))
        genes[JOINS, order[first]] = genes[JOINS, order[other_first]] = 0
        for k in range(first, end):
            key[k], genes[BUS, order[k]] = place + step * (k - first), bus
    elif kind == 5:
        genes[JOINS, own] ^= 1
    elif kind == 6:
        key[here], key[there] = there, here
        for row in range(ORDER):
            genes[row, own], genes[row, other] = genes[row, other], genes[row, own]
    elif first != other_first:
        genes[JOINS, order[first]] = genes[JOINS, order[other_first]] = 0
        for k in range(first, end):
            key[k], genes[BUS, order[k]] = other_first + step * (k - first), bus
        for k in range(other_first, other_end):
            key[k], genes[BUS, order[k]] = first + step * (k - other_first), own_bus
    # By insertion, since few are out of order.
    for k in range(count):
        packet, own_key = order[k], key[k] + (count + 2.0) * genes[BUS, order[k]]
        hole = k
        while hole and key[hole - 1] > own_key:
            key[hole], order[hole] = key[hole - 1], order[hole - 1]
            hole -= 1
        key[hole], order[hole] = own_key, packet
    return (own_bus, own_bus, own_bus) if kind in (0, 1, 2, 5) else (own_bus, other_bus, bus)


@kernel
def _improve_buses(
    problem: Problem,
    plan: Schedule,
    genes: Ints,
    shelters: Ints,
    aim: Aim,
    tries: int,
    rng: Generator,
) -> None:
    """Local search on the riders' genes: keep each random move that is no worse.

    Buses are routed before the cars, so each can be judged alone, and only when it changes.
    """
    packets, beds = problem.packets, room_left(problem, genes)[0]
    best, ends_trip, least = genes.copy(), plan.ends_trip.copy(), np.inf
    order, left = genes[ORDER, : packets.riders], beds.copy()
    costs = np.zeros(len(problem.fleet.ready_s))
    best_costs, is_changed = costs.copy(), np.ones(len(costs), np.bool_)
    for packet in range(packets.riders):
        beds[genes[SHELTER, packet]] += packets.people[packet]
    for attempt in range(tries):
        if attempt:
            for bus in _move_riders(problem, ends_trip, genes, shelters, rng):
                is_changed[bus] = True
        cost, end = 0.0, 0
        for shelter in range(len(beds)):
            left[shelter] = beds[shelter]
        for bus in range(len(costs)):
            first, costs[bus] = end, best_costs[bus]
            while end < len(order) and genes[BUS, order[end]] == bus:
                left[genes[SHELTER, order[end]]] -= packets.people[order[end]]
                end += 1
            if is_changed[bus]:
                own = order[first:end]
                costs[bus] = run_buses(problem, plan, genes, own, aim, any_bool(False))[3]
            cost += costs[bus]
        for shelter in range(len(beds)):
            cost += 1e3 * INVALID * max(-left[shelter], 0.0)
        if cost <= least:
            least, costs, best_costs = cost, best_costs, costs
            for packet in range(packets.riders):
                if is_changed[genes[BUS, packet]]:
                    ends_trip[packet] = plan.ends_trip[packet]
            _copy_riders(genes, best, packets.riders, is_changed)
        else:
            _copy_riders(best, genes, packets.riders, is_changed)
        for bus in range(len(costs)):
            is_changed[bus] = False


@lean_kernel
def _copy_riders(source: Ints, target: Ints, riders: int, of_bus: Bools) -> None:
    for packet in range(riders):
        target[ORDER, packet] = source[ORDER, packet]
        if of_bus[source[BUS, packet]]:
            for row in range(ORDER):
                target[row, packet] = source[row, packet]


@kernel
def _improve_cars(
    problem: Problem,
    plan: Schedule,
    genes: Ints,
    shelters: Ints,
    aim: Aim,
    tries: int,
    rng: Generator,
) -> None:
    """Local search on the cars' genes: move one packet at a time, in the capacity that is left.

    If its new shelter is full, it swaps with a packet there.
    """
    packets, (beds, parking) = problem.packets, room_left(problem, genes)
    riders, cars = packets.riders, len(packets.units) - packets.riders
    for _ in range(tries):
        packet = riders + _draw(rng, cars)
        for _ in range(_draw(rng, any_int(3)) ** 4):
            rival = riders + _draw(rng, cars)
            worse = plan.fault[rival] - plan.fault[packet]
            if worse > 0 or (worse == 0 and plan.arrive_s[rival] > plan.arrive_s[packet]):
                packet = rival
        own, new, other = genes[SHELTER, packet], shelters[_draw(rng, len(shelters))], packet
        people, count = packets.people[packet], packets.units[packet]
        if new != own and (beds[new] < people or parking[new] < count):
            for _ in range(4 * len(shelters)):
                other = riders + _draw(rng, cars)
                if genes[SHELTER, other] == new:
                    break
            people, count = people - packets.people[other], count - packets.units[other]
            room = min(
                beds[new] - people, parking[new] - count, beds[own] + people, parking[own] + count
            )
            if genes[SHELTER, other] != new or room < 0 or packets.reach_s[other, own] == np.inf:
                continue
        if packets.reach_s[packet, new] == np.inf:
            continue
        old_paths, gain = (plan.path[packet], plan.path[other]), 0.0
        movers = 1 + (other != packet)
        for mover in (packet, other):
            if plan.path[mover] >= 0:
                size = packets.people[mover]
                risk, fault = size * plan.risk[mover], size * plan.fault[mover]
                gain += cost_of(aim, size, plan.arrive_s[mover], risk, fault)
                release(problem, plan, mover)
        choice, cost = _best_path(problem, plan, packet, new, aim)
        other_choice, other_cost = choice, 0.0
        if movers > 1:
            other_choice, other_cost = _best_path(problem, plan, other, own, aim)
        if cost + other_cost < gain:
            genes[SHELTER, other], genes[PATH, other] = own, other_choice
            genes[SHELTER, packet], genes[PATH, packet] = new, choice
            beds[own], parking[own] = beds[own] + people, parking[own] + count
            beds[new], parking[new] = beds[new] - people, parking[new] - count
            continue
        release(problem, plan, packet)
        release(problem, plan, other)
        for k in range(movers):
            mover = other if k else packet
            drive_cars(problem, plan, mover, old_paths[k], any_bool(True))


@lean_kernel
def _best_path(
    problem: Problem, plan: Schedule, packet: int, shelter: int, aim: Aim
) -> tuple[int, float]:
    """Book the cheapest path to the shelter. Returns it as a gene, and its cost."""
    packets, paths, best, least = problem.packets, problem.paths, 0, np.inf
    pair = packets.start[packet], paths.first.shape[1] - len(problem.beds) + shelter
    people, ready_s = packets.people[packet], packets.ready_s[packet]
    for choice in range(paths.choices[pair]):
        path = paths.first[pair] + choice
        if cost_of(aim, people, ready_s + paths.time_s[path], 0.0, 0.0) >= least:
            break
        arrive_s, risk, fault = drive_cars(problem, plan, packet, path, any_bool(False))
        cost = cost_of(aim, people, arrive_s, people * risk, people * fault)
        if cost < least:
            best, least = choice, cost
    drive_cars(problem, plan, packet, paths.first[pair] + best, any_bool(True))
    return best, least
