"""From genes to a schedule: the greedy routing of section 3.1, as a rule buses before cars.

Genes are a matrix with a column for each packet. A choice of path counts round the paths that
there are, so it stays valid when the shelter or the stop before it changes.
"""

from typing import NamedTuple, Self

import numpy as np

from evacplan.methods.papers.goerigk.instance import BUS_CARS, FULL_CAPACITY, Arcs, Fleet, Instance
from evacplan.methods.papers.goerigk.packets import Packets
from evacplan.methods.papers.goerigk.paths import Paths
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.compiled import any_bool, any_int, kernel, lean_kernel

SHELTER, PATH, BUS, JOINS, APPROACH, ORDER = range(6)
"""The rows of the genes.

`JOINS` asks to share a trip with the packet before; `APPROACH` is the path to the stop. `ORDER`
lists the riders' packets as they are fetched, bus after bus. For cars it is a rank: the lower
book their roads first, and those below 0 even before the buses.
"""
CAUGHT, INVALID = 5.0, 1e9
"""Faults: for each person who comes to a road after it has closed, and for an invalid plan."""
_MARGIN = 0.2
"""Forecasts err, so within this last share of the time until a road closes the fault builds up."""


class Problem(NamedTuple):
    """An instance with its paths and packets, in the form that compiled code takes."""

    arcs: Arcs
    node_level: Floats
    node_reached_s: Floats
    period_s: float
    paths: Paths
    packets: Packets
    fleet: Fleet
    bus_slowness: float
    beds: Floats
    parking: Floats
    max_open: int

    @classmethod
    def of(cls, instance: Instance, paths: Paths, packets: Packets) -> Self:
        """Put a problem together. Only the roads that some path takes keep a number."""
        arcs, waiting = instance.arcs, instance.waiting
        used = np.unique(np.append(arcs.road[paths.arcs.values], -1))
        road = np.where(np.isin(arcs.road, used), np.searchsorted(used, arcs.road) - 1, -1)
        return cls(
            arcs._replace(road=road), waiting.level, waiting.reached_s, float(instance.period_s),
            paths, packets, instance.fleet, instance.bus_slowness,
            instance.beds, instance.parking, int(instance.max_open),
        )  # fmt: skip


class Schedule(NamedTuple):
    """Decoded genes: when each car and bus drives which path, and the capacity that they take.

    A *leg* is a drive along one path. Each packet has one: a car's to its shelter, a rider's that
    of the bus to the stop. After those come the legs from each rider packet to a shelter.
    """

    taken: Ints
    """Road by period: how much of `FULL_CAPACITY` is booked."""
    path: Ints
    """For each leg; -1 if it is not driven."""
    period: Ints
    """For each leg, in which period it sets out on each arc."""
    held_s: Floats
    """For each packet of cars, how long it stays at home once it is ready."""
    arrive_s: Floats
    risk: Floats
    fault: Floats
    """For one person on the leg."""
    ends_trip: Bools
    """For each rider packet, whether its bus goes on to the shelter once it has boarded."""
    done_s: Floats
    """For each bus, when its last riders have alighted."""

    @classmethod
    def empty(cls, problem: Problem, horizon_s: float) -> Self:
        riders = problem.packets.riders
        legs, periods = len(problem.packets.units) + riders, int(horizon_s / problem.period_s) + 1
        return cls(
            np.zeros((problem.arcs.road.max(initial=0) + 1, periods), np.int32),
            np.full(legs, -1),
            np.zeros((legs, problem.paths.arcs.lengths.max()), np.int32),
            np.zeros(legs),
            np.zeros(legs),
            np.zeros(legs),
            np.zeros(legs),
            np.zeros(riders, bool),
            np.zeros(len(problem.fleet.ready_s)),
        )


class Aim(NamedTuple):
    """The weights that make one cost for a local search: of risk, lateness and everyone's time.

    Lateness is the time after `target_s`.
    """

    target_s: float
    per_risk: float
    per_late_s: float
    per_person_s: float


@kernel
def cost_of(aim: Aim, people: float, arrive_s: float, risk: float, fault: float) -> float:
    """The aim's cost for one car packet or bus trip."""
    late_s = max(arrive_s - aim.target_s, 0.0)
    own = aim.per_risk * risk + aim.per_late_s * late_s + aim.per_person_s * people * arrive_s
    return own + 1e3 * fault


@kernel
def decode(problem: Problem, plan: Schedule, genes: Ints, aim: Aim) -> Floats:
    """Fill in the schedule. Returns the time, risk, shelters and faults, and the aim's cost."""
    packets, paths = problem.packets, problem.paths
    riders, count, shelters = packets.riders, len(packets.units), len(problem.beds)
    for leg in range(len(plan.path)):
        release(problem, plan, leg)
    order = genes[ORDER, :riders].copy()
    run_buses(problem, plan, genes, order, aim, any_bool(False))
    chosen, priority = np.empty(count, np.int64), np.empty(count)
    for k in range(riders):
        priority[k] = -plan.done_s[genes[BUS, order[k]]]
    for packet in range(riders, count):
        column = paths.first.shape[1] - shelters + genes[SHELTER, packet]
        chosen[packet] = _path(paths, packets.start[packet], column, genes[PATH, packet])
        priority[packet] = -packets.ready_s[packet] - paths.time_s[chosen[packet]]
        priority[packet] += 1e9 * genes[ORDER, packet]
    for k, position in enumerate(np.argsort(priority[:riders], kind="mergesort")):
        order[k] = genes[ORDER, position]
    cars = riders + np.argsort(priority[riders:], kind="mergesort")
    ahead = (genes[ORDER, riders:] < 0).sum()
    for packet in cars[:ahead]:
        drive_cars(problem, plan, packet, chosen[packet], any_bool(True))
    time_s, risk, fault, cost = run_buses(problem, plan, genes, order, aim, any_bool(True))
    for packet in cars[ahead:]:
        drive_cars(problem, plan, packet, chosen[packet], any_bool(True))
    for packet in cars:
        people, arrive_s = packets.people[packet], plan.arrive_s[packet]
        own = people * plan.risk[packet] + packets.gathering_risk[packet]
        late = people * plan.fault[packet]
        time_s, risk, fault = max(time_s, arrive_s), risk + own, fault + late
        cost += cost_of(aim, people, arrive_s, own, late)
    beds, parking = room_left(problem, genes)
    is_open = np.zeros(shelters)
    for packet in range(count):
        is_open[genes[SHELTER, packet]] = 1
    excess = max(is_open.sum() - problem.max_open, 0.0)
    for shelter in range(shelters):
        excess += max(-beds[shelter], 0.0) + max(-parking[shelter], 0.0)
    fault += INVALID * np.ceil(excess)
    return np.array([time_s, risk, is_open.sum(), fault, cost + 1e3 * INVALID * excess])


@kernel
def room_left(problem: Problem, genes: Ints) -> tuple[Floats, Floats]:
    """The beds and the parking places that the genes leave in each shelter.

    `ShelterCapacity` will not do: compiled code cannot take it, and riders need beds but no
    parking.
    """
    packets, beds, parking = problem.packets, problem.beds.copy(), problem.parking.copy()
    for shelter in range(len(beds)):
        beds[shelter] += 1e-6  # The people in a car are a mean, so their sum is not exact.
    for packet in range(len(packets.units)):
        beds[genes[SHELTER, packet]] -= packets.people[packet]
        if packet >= packets.riders:
            parking[genes[SHELTER, packet]] -= packets.units[packet]
    return beds, parking


@lean_kernel
def run_buses(
    problem: Problem, plan: Schedule, genes: Ints, order: Ints, aim: Aim, book: bool
) -> tuple[float, float, float, float]:
    """Drive the buses that fetch the packets in `order`; return the time, risk, faults and cost.

    Unless they `book` the roads, buses are never held up.
    """
    packets, fleet, paths = problem.packets, problem.fleet, problem.paths
    doors = paths.first.shape[1] - 2 * len(problem.beds)
    last_s = all_risk = all_faults = cost = now_s = alight_s = risk = fault = 0.0
    bus, at, seated, chairs = -1, 0, 0, 0
    for k, packet in enumerate(order):
        if genes[BUS, packet] != bus:
            bus = genes[BUS, packet]
            at, now_s, fault = 0, fleet.ready_s[bus], 0.0
        node, count, kind = packets.node[packet], packets.units[packet], packets.kind[packet]
        level, reached_s = problem.node_level[node], problem.node_reached_s[node]
        for leaves in range(2):
            if leaves:
                leg, to, choice = len(packets.units) + packet, doors + genes[SHELTER, packet], PATH
            else:
                leg, to, choice = packet, packets.start[packet], APPROACH
            if at != to:
                path, own, late = _path(paths, at, to, genes[choice, packet]), 0.0, INVALID
                if path >= 0 and book:
                    now_s, own, late = drive(problem, plan, leg, path, any_int(0), now_s)
                elif path >= 0:
                    lag_s = (problem.bus_slowness - 1) * paths.time_s[path]
                    late = _fault(now_s + lag_s, paths.start_by_s[path])
                    own = problem.bus_slowness * paths.risk[path]
                    now_s += paths.time_s[path] + lag_s
                at, risk, fault = to, risk + own * (seated + chairs), max(fault, late)
            if leaves:
                now_s += alight_s
                people = float(seated + chairs)
                cost += cost_of(aim, people, now_s, risk, fault * people)
                last_s, plan.done_s[bus] = max(last_s, now_s), now_s
                all_risk, all_faults = all_risk + risk, all_faults + fault * people
                seated, chairs, alight_s, risk = 0, 0, 0.0, 0.0
                continue
            boarding_s = count * fleet.boarding_s[bus, kind]
            leave_s = max(now_s + boarding_s, packets.boarded_s[packet, bus])
            risk += (seated + chairs) * _exposure(level, reached_s, now_s, leave_s)
            risk += count * _exposure(level, reached_s, packets.ready_s[packet], leave_s)
            risk += packets.gathering_risk[packet]
            now_s, alight_s = leave_s, alight_s + boarding_s
            seated, chairs = seated + count * (1 - kind), chairs + count * kind
            if count > fleet.places[bus, kind]:
                fault = INVALID
            after = order[min(k + 1, len(order) - 1)]
            on_board = packets.units[after] + (chairs if packets.kind[after] else seated)
            plan.ends_trip[packet] = not (
                after != packet
                and genes[JOINS, after] > 0
                and genes[BUS, after] == bus
                and genes[SHELTER, after] == genes[SHELTER, packet]
                and on_board <= fleet.places[bus, packets.kind[after]]
            )
            if not plan.ends_trip[packet]:
                break
    return last_s, all_risk, all_faults, cost


@lean_kernel
def drive_cars(
    problem: Problem, plan: Schedule, packet: int, path: int, book: bool
) -> tuple[float, float, float]:
    """As `drive`, for a packet of cars. They wait at home, if that is safer and no slower."""
    packets, leg = problem.packets, packet if book else -1
    cars, ready_s, home = packets.units[packet], packets.ready_s[packet], packets.node[packet]
    level, reached_s = problem.node_level[home], problem.node_reached_s[home]
    arrive_s, risk, fault = drive(problem, plan, leg, path, cars, ready_s)
    held_s, waited_s = 0.0, arrive_s - ready_s - problem.paths.time_s[path]
    # One try is enough to tell whether the whole wait is better spent at home.
    at_home = _exposure(level, reached_s, ready_s, ready_s + waited_s)
    if waited_s >= problem.period_s and at_home + problem.paths.risk[path] < risk - 1e-6:
        if book:
            release(problem, plan, packet)
        later = drive(problem, plan, any_int(-1), path, cars, ready_s + waited_s)
        if later[0] <= arrive_s + 1e-6 and later[1] + at_home < risk and later[2] <= fault:
            held_s, risk = waited_s, later[1] + at_home
        if book:
            drive(problem, plan, packet, path, cars, ready_s + held_s)
    if book:
        plan.held_s[packet], plan.risk[packet] = held_s, risk
    return arrive_s, risk, fault


@lean_kernel
def drive(
    problem: Problem, plan: Schedule, leg: int, path: int, cars: int, now_s: float
) -> tuple[float, float, float]:
    """Take a path with so many cars, or with a bus for 0, waiting wherever a road is full.

    Returns the arrival, and one person's risk and fault. For a leg of -1 nothing is booked.
    """
    arcs, taken, period_s = problem.arcs, plan.taken, problem.period_s
    slowness, size = (1.0, cars) if cars else (problem.bus_slowness, BUS_CARS)
    first, risk, fault = problem.paths.arcs.start[path], 0.0, 0.0
    for k, arc in enumerate(problem.paths.arcs.values[first : problem.paths.arcs.start[path + 1]]):
        road, period = arcs.road[arc], int(now_s / period_s)
        if road >= 0:
            need, due = size * arcs.load[arc], period
            while period < taken.shape[1] and taken[road, period] + need > FULL_CAPACITY:
                period += 1
            if period > due:
                node, until_s = arcs.tail[arc], period * period_s
                level, reached_s = problem.node_level[node], problem.node_reached_s[node]
                risk += _exposure(level, reached_s, now_s, until_s)
                now_s = until_s
            if period >= taken.shape[1]:
                fault = INVALID
            elif leg >= 0:
                taken[road, period] += need
        if leg >= 0:
            plan.period[leg, k] = period
        fault = max(fault, _fault(now_s, arcs.open_s[arc]))
        until_s = now_s + slowness * arcs.time_s[arc]
        risk += _exposure(arcs.level[arc], arcs.reached_s[arc], now_s, until_s)
        now_s = until_s
    if leg >= 0:
        plan.path[leg], plan.arrive_s[leg] = path, now_s
        plan.risk[leg], plan.fault[leg] = risk, fault
    return now_s, risk, fault


@lean_kernel
def release(problem: Problem, plan: Schedule, leg: int) -> None:
    """Give back what a leg has booked."""
    path, packets, arcs = plan.path[leg], problem.packets, problem.paths.arcs
    if path >= 0:
        size = packets.units[leg] if packets.riders <= leg < len(packets.units) else BUS_CARS
        for k, arc in enumerate(arcs.values[arcs.start[path] : arcs.start[path + 1]]):
            road, period = problem.arcs.road[arc], plan.period[leg, k]
            if road >= 0 and period < plan.taken.shape[1]:
                plan.taken[road, period] -= size * problem.arcs.load[arc]
        plan.path[leg] = -1


@lean_kernel
def _path(paths: Paths, start: int, column: int, choice: int) -> int:
    """The path that a gene chooses between a start and a target; -1 if there is none."""
    count = paths.choices[start, column]
    return paths.first[start, column] + choice % count if count else -1


@kernel
def _fault(now_s: float, open_s: float) -> float:
    """One person's fault for entering, at `now_s`, a road that is open until `open_s`.

    It rises in whole steps, so that plans of equal fault can still form a front.
    """
    if now_s <= (1 - _MARGIN) * open_s:
        return 0.0
    spare = (open_s - now_s) / (_MARGIN * max(open_s, 1e-9))
    return min(CAUGHT, float(np.ceil((CAUGHT - 1) * (1 - spare))))


@kernel
def _exposure(level: float, reached_s: float, from_s: float, until_s: float) -> float:
    """One person's risk between two times: `Rates.between`, for compiled code."""
    if reached_s == np.inf:
        return level * (until_s - from_s)
    first_s, last_s = min(from_s, reached_s), min(until_s, reached_s)
    ramp = (last_s**2 - first_s**2) / (2 * max(reached_s, 1e-9))
    return (level + 1) * (until_s - from_s) - (last_s - first_s) + ramp
