"""Where cars were teleported."""

import gzip
import xml.etree.ElementTree as ET
from collections import Counter

from evacplan.evaluation.diagnosis import _where
from evacplan.sumo.teleports import teleports_by_edge
from towns import Town, case_of, grid_scenario, place

MESO = "Warning: Teleporting vehicle 'v1'; waited too long, from edge '{}':0, time=495.12.\n"
MICRO = "Warning: Teleporting vehicle 'v2'; waited too long (jam), lane='{}', time=9.00.\n"


def test_a_teleport_in_a_junction_counts_on_a_road_into_it(tmp_path):
    town = Town()
    town.road((-300, 0), (0, 0), (300, 0), highway="primary")
    town.road((0, -300), (0, 0), (0, 300))
    case = case_of(town.scenario(tmp_path, [place("A", -300, 0, vehicles=1)], [place("B", 300, 0)]))
    net = ET.fromstring(gzip.decompress(case.network.file.read_bytes()))
    ends = {edge.get("id"): edge.get("to") for edge in net.iter("edge")}
    inner = [name for name, end in ends.items() if end is None]
    assert any(each.get("via") for each in net.iter("connection") if each.get("from") in inner)
    for name in inner:
        found = teleports_by_edge(case.network, MESO.format(name) + MICRO.format(f"{name}_0"))
        ((edge, count),) = found.items()
        assert (ends[case.graph.edge_id[edge]], count) == (name[1:].rpartition("_")[0], 2)


def test_the_worst_places_come_first_and_the_rest_are_counted(tmp_path):
    case = case_of(grid_scenario(tmp_path))
    where = _where(case, Counter({0: 1, 1: 9, 2: 2, 3: 5, 4: 3}))
    assert [part.split()[0] for part in where.removeprefix(" Where: ").split("; ")] == [*"9533"]
    assert where.endswith("; 3 elsewhere.")
