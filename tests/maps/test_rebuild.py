"""Rebuilding a network with lanes moved from one direction to the other."""

import gzip
import xml.etree.ElementTree as ET
from itertools import pairwise

import numpy as np
import pytest

from evacplan.maps.opposite import Opposites
from evacplan.maps.rebuild import LaneChanges, rebuilt
from towns import case_of, grid, place, straight

QUICK = {"drafts": 1}


def corridor(folder, vehicles=150, town=None, tables=None, **options):
    """Everyone is ready at once, at one end of 600 m of road."""
    origins, shelters = [place("Home", 0, 0, vehicles=vehicles)], [place("Hall", 600, 0)]
    method = {"method": {"contraflow": QUICK | options}}
    return (town or straight(600)).scenario(folder, origins, shelters, **method | (tables or {}))


def network_of(network):
    return ET.fromstring(gzip.decompress(network.file.read_bytes()))


def adjacency_of(graph):
    return {
        (graph.edge_id[a], graph.edge_id[b])
        for a, b in zip(graph.turn_edge, graph.turn_onto, strict=True)
        if b >= 0
    }


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "lefthand"), [(1, False), (2, True), (3, False)])
def test_new_lanes_are_joined_up_and_all_turns_and_signal_plans_stay(tmp_path, seed, lefthand):
    town, rng = grid(seed=seed), np.random.default_rng(seed)
    for _, tags in town.ways:
        tags["lanes"] = "4"
    case = case_of(corridor(tmp_path, town=town), **{"network.lefthand": lefthand})
    graph, opposites, path = (
        case.graph,
        Opposites(case.network),
        [int(rng.integers(case.graph.edges))],
    )
    while len(path) < 6:
        barred = {*path, *(opposites.of(edge)[0] for edge in path)}
        onward = [
            k for k in graph.turn_onto[graph.turn_edge == path[-1]] if k >= 0 and k not in barred
        ]
        path = [*path, int(rng.choice(onward))] if onward else [int(rng.integers(graph.edges))]
    names, givers = graph.edge_id[path].tolist(), [graph.edge_id[opposites.of(k)[0]] for k in path]
    gained = dict.fromkeys(names, 1) | dict.fromkeys(givers, -1)
    new = rebuilt(case.network, LaneChanges(gained, dict(pairwise(names)), frozenset()))

    assert adjacency_of(new.graph) == adjacency_of(graph)
    assert (
        dict(zip(new.graph.edge_id, new.graph.lanes - 2, strict=True))
        == dict.fromkeys(graph.edge_id, 0) | gained
    )
    before, after = network_of(case.network), network_of(new)
    assert [p.attrib for p in after.iter("phase")] == [p.attrib for p in before.iter("phase")]

    def joins(root, here, there):
        return root.findall(f"connection[@from='{here}'][@to='{there}']")

    for here, there in pairwise(names):
        old, now = joins(before, here, there), joins(after, here, there)
        assert (
            len({c.get("fromLane") for c in now})
            == len({c.get("toLane") for c in now})
            == len(old) + 1
        )
        assert {c.get("linkIndex") for c in now} == {c.get("linkIndex") for c in old}
