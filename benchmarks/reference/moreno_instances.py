"""Random instances of `contraflow`, after section 5.1 and appendix B of Moreno et al. (2024).

Lengths are in miles.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Literal

import numpy as np
import shapely
from numpy.random import Generator
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import distance_matrix

from evacplan.methods.papers.moreno.instance import Instance
from evacplan.support.arrays import Floats, Ints

Topology = Literal["grid", "grid-like", "irregular", "sparse"]
Placement = Literal["aside", "surrounding"]
TOPOLOGIES: tuple[Topology, ...] = ("grid", "grid-like", "irregular", "sparse")
PLACEMENTS: tuple[Placement, ...] = ("aside", "surrounding")
SIZES = ((3, 12), (4, 9), (6, 6), (4, 15), (5, 12), (6, 10), (6, 20), (8, 15), (10, 12))
RADII = (3, 5)

_FLOW_PER_H = np.array([1800, 1200, 600])
_SPEED_MPH = np.array([65, 40, 30])
_LANES = np.array([3, 2, 1])
"""Table 2: freeways, arterial streets and local streets."""
_JAM_PER_MILE = 180
_TRIES = 10_000


def generate(
    topology: Topology,
    size: tuple[int, int],
    placement: Placement,
    radius: float,
    seed: int,
    step_s: float = 18,
) -> Instance:
    """A random road network with its sources, shelters and demand.

    No shelter is nearer to a source than `radius`. Where no drawing leaves room for that, it is
    cut by half a mile until one does.
    """
    rng, (height, width) = np.random.default_rng(seed), size
    shelters, sources = height * width // 10, 7 * height * width // 100
    xy, roads = _network(topology, size, rng)
    source, shelter = _places(xy, placement, radius, (sources, shelters), rng)
    kind = np.tile(_kinds(xy, roads, size, topology, rng), 2)
    tail, head = np.concatenate([roads, roads[:, ::-1]]).T
    miles, hours = np.hypot(*(xy[tail] - xy[head]).T), step_s / 3600
    demand = rng.integers(50, 551, sources).astype(float)
    return Instance(
        step_s=step_s,
        periods=round((2 if topology == "sparse" else 1.5) / hours),
        tail=tail,
        head=head,
        cells=np.ceil(miles / _SPEED_MPH[kind] / hours - 1e-9).astype(np.int64),
        lanes=_LANES[kind].astype(float),
        spare=_LANES[kind] - 1.0,
        flow=_FLOW_PER_H[kind] * hours,
        storage=_JAM_PER_MILE * _SPEED_MPH[kind] * hours,
        facing=np.arange(2 * len(roads)).reshape(2, -1).T,
        source=source,
        ready=demand[:, None],
        shelter=shelter,
        capacity=np.full(shelters, demand.sum() / (0.8 * shelters)),
        min_use=np.full(shelters, 0.05 * demand.sum()),
        min_flow=np.full(len(tail), 0.01 * demand.sum()),
        max_open=shelters,
        max_reversed=len(roads),
    )


def with_failing_roads(instance: Instance, seed: int) -> Instance:
    """A third of the roads lose three quarters of their flow, each at some time in half an hour.

    Queues then take up room on the roads, which the master problem of Benders does not see.
    """
    rng, roads = np.random.default_rng(seed), instance.links // 2
    periods = round(1800 / instance.step_s)
    fails_at = np.where(rng.random(roads) < 1 / 3, rng.integers(1, periods, roads), np.inf)
    has_failed = np.arange(periods + 1) >= np.tile(fails_at, 2)[:, None]
    return replace(instance, share=np.where(has_failed, 0.25, 1))


def _network(topology: Topology, size: tuple[int, int], rng: Generator) -> tuple[Floats, Ints]:
    """A random planar graph of roads up to 2 miles long, drawn again until it hangs together."""
    (height, width), share = size, 0.4 if topology == "sparse" else 1
    nodes, wanted = (
        math.ceil(share * n) for n in (height * width, 2 * height * width - height - width)
    )
    for _ in range(_TRIES):
        xy = np.indices((width, height)).reshape(2, -1).T.astype(float)
        if topology in ("irregular", "sparse"):
            xy = rng.random((nodes, 2)) * [width, height]
        near = distance_matrix(xy, xy) <= (1 if topology == "grid" else 2)
        if csgraph.connected_components(near)[0] > 1:
            continue
        pairs = rng.permutation(np.argwhere(np.triu(near, 1)))
        lines = shapely.linestrings(xy[pairs])
        # On a lattice a road may run through a third node.
        is_free = (shapely.distance(lines[:, None], shapely.points(xy)) < 1e-9).sum(axis=1) == 2
        crosses, chosen = shapely.crosses(lines[:, None], lines), list[int]()
        for number in range(len(pairs)):
            if is_free[number] and len(chosen) < wanted:
                chosen.append(number)
                is_free &= ~crosses[number]
        if (
            len(chosen) == wanted
            and csgraph.connected_components(_graph(xy, pairs[chosen]))[0] == 1
        ):
            return xy, pairs[chosen]
    raise ValueError(f"no {topology} network of {height} by {width} hangs together")


def _graph(xy: Floats, roads: Ints) -> sparse.csr_array:
    """The roads as a sparse matrix of their lengths."""
    miles = np.hypot(*(xy[roads[:, 0]] - xy[roads[:, 1]]).T)
    return sparse.csr_array((miles, roads.T), shape=(len(xy), len(xy)))


def _places(
    xy: Floats, placement: Placement, radius: float, counts: tuple[int, int], rng: Generator
) -> tuple[Ints, Ints]:
    """The nodes of the sources and of the shelters.

    Sources lie in the leftmost or innermost quarter, shelters in the right third or outer half.
    """
    low, high = xy.min(axis=0), xy.max(axis=0)
    outward = np.abs(2 * (xy - low) / (high - low) - 1).max(axis=1)
    order = np.lexsort((rng.random(len(xy)), xy[:, 0] if placement == "aside" else outward))
    inner = order[: max(len(xy) // 4, counts[0])]
    outer = order[-max(len(xy) // (3 if placement == "aside" else 2), counts[1]) :]
    for attempt in range(_TRIES):
        source = rng.choice(inner, counts[0], replace=False)
        far = outer[
            distance_matrix(xy[outer], xy[source]).min(axis=1) >= radius - attempt // 200 / 2
        ]
        if len(far) >= counts[1]:
            break
    return source, rng.choice(far, counts[1], replace=False)


def _kinds(
    xy: Floats, roads: Ints, size: tuple[int, int], topology: Topology, rng: Generator
) -> Ints:
    """The class of each road: 0 for a freeway, 1 for an arterial street and 2 for a local one.

    Freeways and then arterial streets are shortest paths from side to side (Algorithm A1).
    """
    kind = np.full(len(roads), 2)
    number = {frozenset(road): k for k, road in enumerate(roads.tolist())}
    for rank, spacing in enumerate((7, 4)):
        for axis, across in enumerate(size):
            count = max(across // spacing - (topology == "sparse"), 0)
            section = np.minimum(xy[:, 1 - axis] * count / across, count - 1).astype(int)
            for own in (np.flatnonzero(section == k) for k in range(count)):
                along = xy[own, axis]
                start, end = (rng.choice(own[x <= x.min() + 1]) for x in (along, -along))
                # A street keeps off the freeways, unless they bar its way.
                graph = _graph(xy, roads) + 1000 * _graph(xy, roads[kind < rank])
                before = csgraph.dijkstra(graph, False, start, return_predecessors=True)[1]
                path = [int(end)]
                while path[-1] != start:
                    path.append(int(before[path[-1]]))
                on_path = [number[frozenset(pair)] for pair in pairwise(path)]
                kind[on_path] = np.minimum(kind[on_path], rank)
    return kind
