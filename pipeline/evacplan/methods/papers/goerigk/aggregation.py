"""Section 4: junctions merged into supernodes, and paths extended to the whole network again."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from evacplan.methods.papers.goerigk.instance import FULL_CAPACITY, Instance
from evacplan.methods.papers.goerigk.mapping import MappedCase
from evacplan.methods.papers.goerigk.paths import LabelSearch, Paths, typical_risk, with_costs
from evacplan.support.arrays import Ints, Ragged

_ASTRAY, _ASTRAY_S = 20, 60
"""An arc off the path counts so many times its time, and so much more."""


@dataclass(frozen=True)
class Aggregation:
    """A smaller instance, in which neighbouring junctions are merged into supernodes."""

    mapped: MappedCase
    instance: Instance
    """Nodes keep their numbers. One edge's end stands for each supernode."""
    supernode: Ints
    """For each node, the one that stands for it."""
    original: Ints
    """For each arc, the one that it was made from."""
    supernodes: int

    def extend(self, paths: Paths, used: Ints) -> Paths:
        """The `used` paths in the whole network, by the quickest way through each supernode.

        Where a turn ban blocks that, a path strays from its supernodes as little as it can.
        """
        whole, reduced = self.mapped.instance, self.instance.arcs
        arcs, count, rows = whole.arcs, paths.choices.copy(), []
        searches = LabelSearch(whole, arcs.cars), LabelSearch(whole, arcs.buses)
        is_inside = self.supernode[arcs.tail] == self.supernode[arcs.head]
        for path in used:
            own = paths.arcs.row(path)
            start, target = reduced.tail[own[:1]], reduced.head[own[-1]]
            is_passed = np.isin(self.supernode[arcs.head], reduced.head[own], kind="table")
            is_entry = np.isin(arcs.head, arcs.head[self.original[own]], kind="table")
            follows = (is_inside & is_passed) | is_entry
            time_s = np.where(follows, arcs.time_s, _ASTRAY * arcs.time_s + _ASTRAY_S)
            rows.append(searches[target not in whole.sinks].paths(target, start, time_s)[1].values)
            if not len(rows[-1]):
                count[(paths.first <= path) & (path < paths.first + paths.choices)] = 0
        nothing = Ragged.of([[]] * paths.arcs.size)
        return with_costs(whole, nothing.replacing(used, Ragged.of(rows)), paths.first, count)


def aggregate(mapped: MappedCase, supernodes: int) -> Aggregation:
    """Merge along the least important streets until `supernodes` are left, or none can be."""
    graph, whole, arcs = mapped.case.graph, mapped.instance, mapped.instance.arcs
    merged = _merged_junctions(mapped, supernodes)
    _, first, own = np.unique(merged, return_index=True, return_inverse=True)
    supernode = np.append(first[own], np.arange(graph.edges, whole.nodes))
    tail, head = supernode[arcs.tail], supernode[arcs.head]
    # Of the turns onto an edge from one supernode, the quickest stays, with that edge's capacity.
    order = np.flatnonzero(tail != head)
    order = order[np.argsort(arcs.time_s[order], kind="stable")]
    keys = np.column_stack([tail, arcs.head, arcs.cars, arcs.buses])[order]
    kept = order[np.unique(keys, axis=0, return_index=True)[1]]
    is_exit, widest = (
        (arcs.road >= 0) & (arcs.road < graph.edges),
        np.full(whole.nodes, FULL_CAPACITY // 2),
    )
    np.minimum.at(widest, arcs.road[is_exit], arcs.load[is_exit])
    reduced = arcs._replace(
        tail=tail,
        head=head,
        road=np.where(is_exit, mapped.enters, arcs.road),
        load=np.where(is_exit, np.minimum(widest[arcs.head], arcs.load.max()), arcs.load),
    )
    return Aggregation(mapped, replace(whole, arcs=reduced.take(kept)), supernode, kept, len(first))


def _merged_junctions(mapped: MappedCase, supernodes: int) -> Ints:
    """For each edge, one junction of the supernode in which it ends."""
    case, graph, instance = mapped.case, mapped.case.graph, mapped.instance
    arcs, importance = instance.arcs, np.full(graph.edges, np.inf)
    turns = np.flatnonzero((mapped.enters >= 0) & arcs.cars & np.isinf(arcs.open_s))
    if len(turns):
        costs = arcs.time_s[turns], typical_risk(instance)[turns]
        value = sum((cost - cost.min()) / (np.ptp(cost) or 1) for cost in costs)
        np.minimum.at(importance, mapped.enters[turns], value)
    if case.transit:
        importance[graph.bus_lane < 0] = np.inf
    sets, waiting = DisjointSet(np.unique(graph.to_junction)), np.argsort(importance, kind="stable")
    waiting = waiting[np.isfinite(importance[waiting])]
    ends = np.column_stack([graph.from_junction, graph.to_junction])[waiting]
    streets = [(tail, head) for tail, head in ends.tolist() if tail in sets]
    origins = zip(case.origins, case.scenario.starts, strict=True)
    places = [*(at for at, start in origins if not start.is_area), *case.shelter_junctions]
    anchors = {graph.to_junction[place.edges[0]] for place in places if len(place.edges)}
    # A supernode must be strongly connected, so a one-way street has to wait for a way back.
    before = 0
    while before != sets.n_subsets:
        before = sets.n_subsets
        joined = {(sets[tail], sets[head]) for tail, head in streets}
        both_ways = [(tail, head) for tail, head in streets if (sets[head], sets[tail]) in joined]
        for tail, head in both_ways:
            roots = {sets[tail], sets[head]}
            if sets.n_subsets > supernodes and len(roots & anchors) < 2:
                sets.merge(tail, head)
                anchors |= {sets[tail]} if roots & anchors else set()
    return np.array([sets[junction] for junction in graph.to_junction])
