"""Follows each car, bus and rider of a schedule through the instance, with none of its code."""

from collections import Counter, defaultdict

import pytest

from evacplan.methods.papers.goerigk.decoder import BUS, ORDER, SHELTER
from evacplan.methods.papers.goerigk.instance import FULL_CAPACITY


def exposure(level, reached_s, from_s, until_s):
    """By trapezoids, on either side of the time at which the rate stops rising."""
    kink_s = min(max(reached_s, from_s), until_s)
    total = level * (until_s - from_s) + until_s - kink_s
    return total + (kink_s - from_s) * (from_s + kink_s) / 2 / (reached_s or 1)


def check(instance, problem, genes, schedule):
    """Assert every limit, and return the time, the risk and the number of shelters."""
    arcs, demand, fleet, packets = instance.arcs, instance.demand, instance.fleet, problem.packets
    load, arrivals, risk = Counter(), {}, defaultdict(float)

    def stay(units, node, from_s, until_s):
        rates = instance.waiting.level[node], instance.waiting.reached_s[node]
        assert until_s >= from_s
        for unit in units:
            risk[unit] += exposure(*rates, from_s, until_s)

    def travel(leg, units, node, now_s, is_bus):
        if schedule.path[leg] < 0:
            return node, now_s
        path = problem.paths.arcs.row(schedule.path[leg])
        for arc, period in zip(path, schedule.period[leg], strict=False):
            assert arcs.tail[arc] == node, "continuity"
            assert (arcs.buses if is_bus else arcs.cars)[arc]
            assert now_s < (period + 1) * instance.period_s + 1e-6, "sets out before it is there"
            stay(units, node, now_s, now_s := max(now_s, period * instance.period_s))
            if arcs.road[arc] >= 0:
                load[arcs.road[arc], period] += arcs.load[arc] * (2 if is_bus else len(units))
            until_s = now_s + arcs.time_s[arc] * (instance.bus_slowness if is_bus else 1)
            for unit in units:
                risk[unit] += exposure(arcs.level[arc], arcs.reached_s[arc], now_s, until_s)
            node, now_s = arcs.head[arc], until_s
        return node, now_s

    def arrive(units, shelter, now_s):
        for unit in units:
            assert unit not in arrivals
            assert demand.may_use[unit, shelter]
            arrivals[unit] = shelter, now_s

    for packet in range(packets.riders, len(packets.units)):
        cars = packets.members.row(packet)
        (node,), now_s = set(demand.node[cars]), max(demand.ready_s[cars])
        assert not demand.rides[cars].any()
        for car in cars:
            stay([car], node, demand.ready_s[car], now_s)
        node, now_s = travel(packet, cars, node, now_s, is_bus=False)
        assert node == instance.sinks[genes[SHELTER, packet]]
        arrive(cars, genes[SHELTER, packet], now_s)

    for bus, ready_s in enumerate(fleet.ready_s):
        node, now_s, on_board = instance.depot, ready_s, []
        each_s = fleet.boarding_s[bus][demand.wheelchair.astype(int)]
        for packet in (p for p in genes[ORDER, : packets.riders] if genes[BUS, p] == bus):
            node, now_s = travel(packet, on_board, node, now_s, is_bus=True)
            came_s, riders = now_s, packets.members.row(packet).tolist()
            for rider in riders:
                assert demand.rides[rider]
                assert demand.node[rider] == node
                now_s = max(now_s, demand.ready_s[rider]) + each_s[rider]
            stay(on_board, node, came_s, now_s)
            for rider in riders:
                stay([rider], node, demand.ready_s[rider], now_s)
            on_board += riders
            chairs = demand.wheelchair[on_board].sum()
            assert len(on_board) - chairs <= fleet.places[bus, 0], "seats"
            assert chairs <= fleet.places[bus, 1], "wheelchair places"
            if schedule.ends_trip[packet]:
                leg = len(packets.units) + packet
                node, now_s = travel(leg, on_board, node, now_s, is_bus=True)
                now_s += each_s[on_board].sum()
                assert node == instance.doors[genes[SHELTER, packet]]
                arrive(on_board, genes[SHELTER, packet], now_s)
                on_board = []

    assert sorted(arrivals) == list(range(len(demand.node))), "everyone arrives"
    assert max(load.values(), default=0) <= FULL_CAPACITY, "road capacity"
    beds, parked = Counter(), Counter()
    for unit, (shelter, _) in arrivals.items():
        beds[shelter] += demand.people[unit]
        parked[shelter] += not demand.rides[unit]
    assert all(beds[k] <= instance.beds[k] + 1e-6 for k in beds), "beds"
    assert all(parked[k] <= instance.parking[k] for k in parked), "parking"
    assert len(beds) <= instance.max_open
    total = sum(demand.people[unit] * own for unit, own in risk.items())
    return max(time_s for _, time_s in arrivals.values()), total, len(beds)


def check_solution(instance, problem, solution, schedule):
    assert check(instance, problem, solution.genes, schedule) == pytest.approx(
        solution.objectives, abs=1 - 1e-7
    )
