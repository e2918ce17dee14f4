"""The candidate paths of section 3.1: Pareto-optimal in time and risk, and a few detours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evacplan.methods.papers.goerigk.instance import Instance
from evacplan.routing.alternatives import MAX_DETOUR, detours
from evacplan.support.arrays import Bools, Floats, Ints, Ragged, offsets
from evacplan.support.compiled import kernel
from evacplan.support.heap import heap_pop, heap_push

_LABELS = 2_000_000
_DETOURS = 4
_TYPICAL_DRIVE_S = 300


class Paths(NamedTuple):
    """The candidate paths, stored pair by pair of a start and a target, the quickest first."""

    arcs: Ragged
    first: Ints
    choices: Ints
    """Start by target: the pair's first path, and its number of paths.

    Both run along `Instance.ends`, but the targets leave out the sources.
    """
    time_s: Floats
    risk: Floats
    """For one person, at a typical time."""
    start_by_s: Floats
    """The last time to set out and get through before any of its arcs closes."""


def find_paths(instance: Instance, most: int) -> Paths:
    """At most `most` Pareto-optimal paths for each pair, spread from quickest to safest."""
    ends, stops, shelters = instance.ends, len(instance.stops), len(instance.sinks)
    places, found = 1 + stops + shelters, []
    sources = places + np.arange(len(instance.sources))
    wanted = [
        (places + k, sink, sources, instance.arcs.cars) for k, sink in enumerate(instance.sinks)
    ]
    for place in range(1, places):
        starts = np.arange(places) if place <= stops else np.arange(1, 1 + stops)
        wanted.append((place, ends[place], starts, instance.arcs.buses))
    for column, target, starts, usable in wanted:
        if len(starts):
            for start, arcs in _paths_to(instance, target, ends[starts], usable, most):
                found.append((starts[start] * (places + shelters) + column, arcs))
    pair, arcs = np.concatenate([own for own, _ in found]), Ragged.stack([own for _, own in found])
    time_s = arcs.sums(instance.arcs.time_s)
    fingerprints = np.random.default_rng(0).integers(2**40, size=len(instance.arcs.tail))
    keys = np.column_stack([pair, time_s, arcs.sums(fingerprints)])
    kept = np.unique(keys, axis=0, return_index=True)[1]
    shape = places + len(sources), places + shelters
    count = np.bincount(pair[kept], minlength=shape[0] * shape[1])
    first = offsets(count)[:-1].reshape(shape)
    return with_costs(instance, arcs.take(kept), first, count.reshape(shape))


def with_costs(instance: Instance, arcs: Ragged, first: Ints, count: Ints) -> Paths:
    """Paths along these arcs, with their times, risks and latest starts."""
    own_s = instance.arcs.time_s[arcs.values]
    passed_s = np.append(0, np.cumsum(own_s))
    before_s = passed_s[:-1] - passed_s[arcs.start[arcs.owner]]
    start_by_s = np.full(arcs.size, np.inf)
    np.minimum.at(start_by_s, arcs.owner, instance.arcs.open_s[arcs.values] - before_s)
    time_s, risk = arcs.sums(instance.arcs.time_s), arcs.sums(typical_risk(instance))
    return Paths(arcs, first, count, time_s, risk, start_by_s)


def typical_risk(instance: Instance) -> Floats:
    """One person's risk on each arc, at a typical time of the evacuation."""
    arcs, time_s = instance.arcs, instance.demand.ready_s.mean() + _TYPICAL_DRIVE_S
    return np.asarray(arcs.time_s * (arcs.level + time_s / np.maximum(arcs.reached_s, time_s)))


def _paths_to(
    instance: Instance, target: int, starts: Ints, usable: Bools, most: int
) -> Iterator[tuple[Ints, Ragged]]:
    """Batches of paths, each with its position in `starts`."""
    arcs, search = instance.arcs, LabelSearch(instance, usable)
    yield search.paths(target, starts, arcs.time_s, typical_risk(instance), most)
    start, quickest = search.paths(target, starts, arcs.time_s)

    def again(factor: Floats) -> Ragged:
        return search.paths(target, starts, arcs.time_s * factor)[1]

    for paths, is_short in detours(again, arcs.time_s, quickest, _DETOURS):
        yield start[is_short], paths.take(np.flatnonzero(is_short))
    yield from _by_each_way_out(instance, search, target, starts[start], start, quickest)
    if np.isfinite(arcs.open_s).any():
        for urgency in (1e4, 1e7):
            closing_s = urgency / (np.maximum(arcs.open_s, 0) + 60)
            yield search.paths(target, starts, arcs.time_s + closing_s)


def _by_each_way_out(
    instance: Instance,
    search: "LabelSearch",
    target: int,
    nodes: Ints,
    start: Ints,
    quickest: Ragged,
) -> Iterator[tuple[Ints, Ragged]]:
    """The quickest and the safest path by each arc out of each of `nodes`.

    A path that another beats in both may still be better than queueing for that one. So it is kept
    if it is no long detour, or is safer than waiting at the start for as long as it loses.
    """
    arcs, risk = instance.arcs, typical_risk(instance)
    usable = search.into.values
    leaving = Ragged.grouping(arcs.tail[usable], instance.nodes).take(nodes)
    first = usable[leaving.values]
    for cost in (arcs.time_s, risk + 1e-6 * arcs.time_s):
        way, rest = search.paths(target, arcs.head[first], cost)
        values = np.insert(rest.values, rest.start[:-1], first[way])
        paths, own = Ragged(offsets(rest.lengths + 1), values), leaving.owner[way]
        least_s = quickest.sums(arcs.time_s)[own]
        lost_s = paths.sums(arcs.time_s) - least_s
        waiting = quickest.sums(risk)[own] + instance.waiting.level[nodes[own]] * lost_s
        is_useful = (paths.sums(risk) < waiting) | (lost_s <= (MAX_DETOUR - 1) * least_s)
        kept = np.flatnonzero(is_useful & (nodes[own] != target))
        yield start[own[kept]], paths.take(kept)


class LabelSearch:
    """The paths to a target that are Pareto-optimal in time and risk.

    It sets labels backward from the target, so one search serves all starts. `PathTree` will not
    do, as it keeps one path a node, under one cost.
    """

    def __init__(self, instance: Instance, usable: Bools) -> None:
        self.tail, own = instance.arcs.tail, np.flatnonzero(usable).astype(np.int32)
        into = Ragged.grouping(instance.arcs.head[own], instance.nodes)
        self.into = Ragged(into.start, own[into.values])

    def paths(
        self, target: int, starts: Ints, time_s: Floats, risk: Floats | None = None, most: int = 1
    ) -> tuple[Ints, Ragged]:
        """Up to `most` paths from each start, and for each path its position in `starts`.

        Without `risk`, the quickest. A front too large to hold is thinned during the search.
        """
        room = len(self.tail) + 1 + _LABELS * (risk is not None)
        risk, gain = np.zeros(len(time_s)) if risk is None else risk, 1e-9
        while not len(
            labels := _set_labels(self.into, self.tail, int(target), time_s, risk, gain, room)
        ):
            gain = max(4 * gain, 0.002)
        by_node = Ragged.grouping(labels[:, 0], self.into.size).take(starts)
        length = by_node.lengths[by_node.owner]
        rank = np.arange(len(length)) - by_node.start[by_node.owner]
        step = np.maximum((length - 1) / max(most - 1, 1), 1)
        kept = np.round(np.round(rank / step) * step) == rank
        return by_node.owner[kept], _label_paths(labels, by_node.values[kept])


def _label_paths(labels: Ints, label: Ints) -> Ragged:
    """The arcs from each of these labels to the target."""
    count, owner = len(label), np.arange(len(label))
    owners, arcs = [owner[:0]], [label[:0]]
    while (going := label > 0).any():
        owner, label = owner[going], label[going]
        owners.append(owner)
        arcs.append(labels[label, 1])
        label = labels[label, 2]
    rows = Ragged.grouping(np.concatenate(owners), count)
    return Ragged(rows.start, np.concatenate(arcs)[rows.values].astype(np.int32))


@kernel
def _set_labels(
    into: Ragged, tail: Ints, target: int, time_s: Floats, risk: Floats, gain: float, room: int
) -> Ints:
    """Rows of a node, its next arc and the next label, by time; none if `room` is too little.

    A slower label is kept if it is safer by the share `gain`.
    """
    least, labels, kept = np.full(len(into.start), np.inf), np.empty((room, 3), np.int32), 0
    arc_of, after, risk_of = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
    keys, items = np.empty(room), np.empty(room, np.int32)
    arc_of[0], after[0], risk_of[0], made = -1, -1, 0.0, 1
    size = heap_push(keys, items, 0, 0.0, 0)
    while size:
        item, own_s = items[0], keys[0]
        size = heap_pop(keys, items, size)
        node = target if item == 0 else tail[arc_of[item]]
        if risk_of[item] >= least[node]:
            continue
        least[node] = risk_of[item] * (1 - gain)
        labels[kept, 0], labels[kept, 1], labels[kept, 2] = node, arc_of[item], after[item]
        for arc in into.values[into.start[node] : into.start[node + 1]]:
            own = risk_of[item] + risk[arc]
            if own < least[tail[arc]]:
                if made == room:
                    return labels[:0]
                arc_of[made], after[made], risk_of[made] = arc, kept, own
                # Of two that are equally quick, the safer comes first.
                size = heap_push(keys, items, size, own_s + time_s[arc] + 1e-9 * risk[arc], made)
                made += 1
        kept += 1
    return labels[:kept]
