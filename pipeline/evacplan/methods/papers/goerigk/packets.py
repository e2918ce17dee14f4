"""The flow packets of section 3.1: cars or riders who are planned as one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evacplan.decisions.shelters.cars_and_riders import CarsAndRiders
from evacplan.errors import EvacuationError
from evacplan.methods.papers.goerigk.instance import Fleet, Instance
from evacplan.methods.papers.goerigk.paths import Paths
from evacplan.support.arrays import Bools, Floats, Ints, Ragged


class Packets(NamedTuple):
    """All packets, one entry each. Those of riders come first."""

    riders: int
    """The number of rider packets."""
    members: Ragged
    """Rows of the demand, in the order in which they are ready."""
    start: Ints
    """A row of `Instance.ends`."""
    node: Ints
    units: Ints
    """The number of cars or riders in each."""
    people: Floats
    kind: Ints
    """1 for riders in wheelchairs."""
    ready_s: Floats
    gathering_risk: Floats
    """The risk that its members run until the last of them is ready."""
    boarded_s: Floats
    """By bus, for riders: when all could be on board if it were there before them."""
    reach_s: Floats
    """By shelter, the quickest path's time; infinite where it cannot or may not go."""
    fallback: Ints
    """Shelters at which all packets are known to fit, and as few as can be."""


def make_packets(instance: Instance, paths: Paths, cars: int, riders: int | None) -> Packets:
    """Bundle the demand: at most `cars` that are ready within a period, or `riders` at one stop."""
    demand, fleet, stops = instance.demand, instance.fleet, instance.stops
    places = 1 + len(stops) + len(instance.sinks)
    start = np.where(
        demand.rides,
        1 + np.searchsorted(stops, demand.node),
        places + np.searchsorted(instance.sources, demand.node),
    )
    reach_s = least_to_shelters(paths, paths.time_s, start, demand.rides, len(instance.sinks))
    reach_s[~demand.may_use] = np.inf
    alike = np.column_stack([~demand.rides, start, demand.wheelchair, np.isfinite(reach_s)])
    shelter = _feasible_shelters(instance, alike, np.isfinite(reach_s))
    group = np.unique(np.column_stack([alike, shelter]), axis=0, return_inverse=True)[1].ravel()
    order = np.lexsort((demand.ready_s, group))
    seats = min(riders or _riders_a_packet(fleet), fleet.places[:, 0].max(initial=1))

    def cut(units: Ints) -> Iterator[Ints]:
        rides = demand.rides[units[0]]
        most = 1 if demand.wheelchair[units[0]] else seats if rides else cars
        while len(units):
            spread_s = demand.ready_s[units[:most]] - demand.ready_s[units[0]]
            size = most if rides else int((spread_s <= instance.period_s).sum())
            yield units[:size]
            units = units[size:]

    groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    members = Ragged.of(packet for units in groups for packet in cut(units))
    last, unit, owner = members.values[members.start[1:] - 1], members.values, members.owner
    ready_s, count = demand.ready_s[last], int(demand.rides[last].sum())
    waited = instance.waiting.take(demand.node[unit]).between(demand.ready_s[unit], ready_s[owner])
    boarded_s = np.zeros((count, len(fleet.ready_s)))
    for packet in range(count):
        own, each_s = members.row(packet), fleet.boarding_s[:, int(demand.wheelchair[last[packet]])]
        behind = np.arange(len(own), 0, -1)
        boarded_s[packet] = (demand.ready_s[own] + each_s[:, None] * behind).max(axis=1)
    return Packets(
        riders=count,
        members=members,
        start=start[last],
        node=demand.node[last].astype(np.int64),
        units=members.lengths,
        people=members.sums(demand.people),
        kind=demand.wheelchair[last].astype(np.int64),
        ready_s=ready_s,
        gathering_risk=np.bincount(owner, waited * demand.people[unit]).astype(float),
        boarded_s=boarded_s,
        reach_s=reach_s[last],
        fallback=shelter[last],
    )


def least_to_shelters(
    paths: Paths, values: Floats, start: Ints, rides: Bools, shelters: int
) -> Floats:
    """From each start, the least of the values of the paths to each shelter."""
    least, exists = np.full(paths.choices.shape, np.inf), paths.choices > 0
    least[exists] = np.minimum.reduceat(values, paths.first[exists])
    doors, sinks = least[start, -2 * shelters : -shelters], least[start, -shelters:]
    return np.where(rides[:, None], doors, sinks)


def _riders_a_packet(fleet: Fleet) -> int:
    """About a quarter of the smallest bus, and of a size that leaves few seats empty."""
    seats = fleet.places[fleet.places[:, 0] > 0, 0]
    if not len(seats):
        return 1
    sizes = np.arange(max(seats.min() // 3, 1), max(seats.min() // 8, 1) - 1, -1)
    return int(sizes[(seats % sizes[:, None]).sum(axis=1).argmin()])


def _feasible_shelters(instance: Instance, alike: Ints, may_use: Bools) -> Ints:
    """A shelter for each unit, by appendix B. Packets are cut along it, so they fit as well."""
    demand = instance.demand
    keys = np.column_stack([~demand.rides, demand.people, may_use])
    _, first, group, units = np.unique(
        keys, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    cars = (~demand.rides[first]).astype(int)
    room = instance.beds, instance.parking, instance.max_open
    allocation = CarsAndRiders(units, demand.people[first], cars, may_use[first], *room)
    if (flows := allocation.fewest_shelters()) is None:
        raise EvacuationError("The shelters that open roads lead to have no room for everyone.")
    shelter = np.empty(len(keys), np.int64)
    order = np.lexsort((demand.ready_s, *alike.T, group.ravel()))
    shelter[order] = np.tile(np.arange(flows.shape[1]), len(flows)).repeat(flows.ravel())
    return shelter
