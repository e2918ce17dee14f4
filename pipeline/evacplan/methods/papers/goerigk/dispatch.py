"""A schedule as orders: each car's route, and each bus's tour."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from evacplan.methods.papers.goerigk.decoder import BUS, ORDER, SHELTER, Problem, Schedule
from evacplan.methods.papers.goerigk.mapping import MappedCase
from evacplan.model.plan import Call, Plan, Tour, Trips, rides_of
from evacplan.support.arrays import Ints, Ragged


def dispatch(mapped: MappedCase, problem: Problem, genes: Ints, schedule: Schedule) -> Plan:
    """The plan that the genes and their decoded schedule stand for, on the case's own roads."""
    graph, packets = mapped.case.graph, problem.packets
    packet = np.empty(len(packets.members.values), np.int64)
    packet[packets.members.values] = packets.members.owner
    legs = mapped.edges_of(problem.paths.arcs.take(np.maximum(schedule.path, 0)))
    tours, edges = list(_tours(mapped, problem, genes, schedule, legs)), legs.take(packet)
    rides = [
        (rider, graph.turn_edge[tour.route[boarding.position : arrival.position + 1]])
        for tour in tours
        for boarding, arrival in rides_of(tour)
        for rider in boarding.riders
    ]
    riders = np.array([rider for rider, _ in rides], np.int64)
    routes = graph.routes_along(edges.replacing(riders, Ragged.of(own for _, own in rides)))
    depart_s = mapped.case.demand.ready_s + schedule.held_s[packet]
    return Plan(Trips(np.arange(len(packet)), genes[SHELTER, packet], depart_s, routes), tours)


def _tours(
    mapped: MappedCase, problem: Problem, genes: Ints, schedule: Schedule, legs: Ragged
) -> Iterator[Tour]:
    packets, count = problem.packets, len(problem.packets.units)
    for bus, fetched in groupby(genes[ORDER, : packets.riders], lambda packet: genes[BUS, packet]):
        edges: list[int] = []
        calls: list[Call] = []
        on_board: list[int] = []
        for packet in fetched:
            riders = packets.members.row(packet)
            on_board += riders.tolist()
            if schedule.path[packet] >= 0:
                edges += legs.row(packet).tolist()
                calls.append(Call(len(edges) - 1, riders, None, schedule.arrive_s[packet]))
            else:
                calls[-1] = replace(calls[-1], riders=np.append(calls[-1].riders, riders))
            if schedule.ends_trip[packet]:
                edges += legs.row(count + packet).tolist()
                shelter, arrive_s = int(genes[SHELTER, packet]), schedule.arrive_s[count + packet]
                calls.append(Call(len(edges) - 1, np.array(on_board), shelter, arrive_s))
                on_board = []
        yield Tour(int(bus), mapped.case.graph.routes_along(Ragged.of([edges])).values, calls)
