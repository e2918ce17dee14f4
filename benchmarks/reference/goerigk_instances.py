"""Random instances of `multimodal` that are small enough for the exact program."""

import numpy as np

from evacplan.methods.papers.goerigk.instance import FULL_CAPACITY, Arcs, Demand, Fleet, Instance
from evacplan.model.risk import Rates


def generate(
    seed: int, rows: int = 3, columns: int = 3, cars: int = 12, riders: int = 8, buses: int = 2
) -> Instance:
    """A random grid with two origins, two bus stops and three shelters.

    Arcs take whole periods. The risk falls off from the first origin.
    """
    rng, nodes = np.random.default_rng(seed), rows * columns
    xy = np.column_stack(np.divmod(np.arange(nodes), columns))
    apart = np.abs(xy[:, None] - xy).sum(axis=2)
    (tail, head), special = np.nonzero(apart == 1), rng.permutation(nodes)
    sources, stops, shelters, depot = special[:2], special[2:4], special[4:7], special[-1]
    level = np.maximum(4 - apart[sources[0]], 1).astype(float)
    arcs = Arcs(
        tail=tail.copy(),
        head=head.copy(),
        time_s=rng.integers(1, 4, len(tail)).astype(float),
        road=np.arange(len(tail)),
        load=FULL_CAPACITY // rng.integers(2, 5, len(tail)),
        level=rng.integers(0, 2 * level[head], endpoint=True).astype(float),
        reached_s=np.full(len(tail), np.inf),
        open_s=np.full(len(tail), np.inf),
        cars=np.ones(len(tail), bool),
        buses=np.ones(len(tail), bool),
    )
    unit = np.arange(cars + riders)
    rides, people = unit >= cars, 2 * cars + riders
    demand = Demand(
        node=np.where(rides, rng.choice(stops, len(unit)), rng.choice(sources, len(unit))),
        ready_s=rng.integers(0, 4, len(unit)).astype(float),
        people=np.where(rides, 1.0, 2.0),
        rides=rides,
        wheelchair=unit == cars,
        may_use=np.ones((len(unit), 3), bool),
    )
    places = np.column_stack([rng.integers(3, 6, buses), np.arange(buses) == 0])
    return Instance(
        arcs=arcs,
        waiting=Rates(level, np.full(nodes, np.inf)),
        period_s=1,
        demand=demand,
        sinks=shelters,
        doors=shelters,
        beds=np.ceil(people * rng.uniform(0.55, 1.2, 3)),
        parking=np.ceil(cars * rng.uniform(0.55, 1.2, 3)),
        max_open=3,
        fleet=Fleet(places, np.zeros((buses, 2)), np.zeros(buses)),
        depot=int(depot),
        bus_slowness=1.0,
    )
