"""Ways out, against small maps on which they can be counted, and against brute force."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from evacplan.evaluation.egress import egress_of
from evacplan.routing.ways_out import WaysOut, lane_flow
from running import command
from towns import ON_FOOT, Town, case_of, corners, place

AREA = {"name": "Town", "polygon": corners(-50, -50, 650, 650), "people": 300}


def valley(folder, shut=None, **tables):
    """High Street leads out at both ends. Loop Road hangs on Neck Lane, unless Fire Road opens."""
    town = Town()
    town.road(*((x, 0) for x in (-300, 0, 300, 600, 900)), name="High Street", lanes="4")
    town.road((300, 0), (300, 200), name="Neck Lane")
    town.road((300, 200), (100, 400), (300, 600), (500, 400), (300, 200), name="Loop Road")
    if shut is not None:
        town.road((500, 400), (700, 400), (900, 400), name="Fire Road", **shut.get("way", {}))
        town.road((900, 400), (900, 0), name="Farm Road")
        town.node_tags[700, 400] = shut.get("node", {})
    return town.scenario(folder, [AREA], [place("West", -300, 0), place("East", 900, 0)], **tables)


def test_the_command_finds_who_depends_on_the_neck(tmp_path):
    done = command("egress", valley(tmp_path), "--out=out", cwd=tmp_path)
    streets = pd.read_csv(tmp_path / "out" / "egress.csv").set_index("street")
    assert streets["ways_out"].to_dict() == {"Loop Road": 1, "Neck Lane": 1, "High Street": 2}
    assert streets["people"].sum() == 300
    assert set(streets.loc["Loop Road", "depends_on"].split(" at ")) == {"High Street", "Neck Lane"}
    worst = pd.read_csv(tmp_path / "out" / "critical_roads.csv").nlargest(1, "people").iloc[0]
    assert (worst["name"][:9], worst["people"]) == ("Neck Lane", streets.loc["Loop Road", "people"])
    one_way = streets["people"][streets["ways_out"] == 1].sum()
    assert f"{one_way:.0f} of 300 people, on 2 streets, have only one way out" in done.stdout
    assert "Loop Road</text>" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_the_neck_sets_the_time_and_the_lanes(tmp_path):
    case = case_of(valley(tmp_path, orders={"max_zones": 1}))
    ways, behind = WaysOut.of(case), case.graph.street[case.home_edge] != "High Street"
    time_s, roads = ways.passing_s(0.5)
    assert (time_s, case.graph.street[roads].tolist()) == (2 * behind.sum(), ["Neck Lane"])
    homes = np.unique(ways.homes[behind])
    assert (ways.separate(homes), ways.lanes_out(homes)) == (1, 1)
    (whole,) = egress_of(case).neighbourhoods.itertuples()
    assert (whole.ways_out, whole.lanes_out) == (2, 4)
    assert 1500 < 3600 * lane_flow(case) < 2000


@pytest.mark.parametrize(
    ("shut", "opens"),
    [
        ({"node": {"barrier": "gate", "locked": "yes"}}, True),
        ({"way": {"highway": "service", "service": "emergency_access"}}, True),
        ({"node": {"barrier": "block"}}, False),
    ],
)
def test_a_gate_gives_a_second_way_out_and_a_boulder_does_not(tmp_path, shut, opens):
    egress = egress_of(case_of(valley(tmp_path, shut)))
    streets, gates = egress.streets.set_index("street"), egress.roads.query("kind == 'gate'")
    assert streets.loc["Loop Road", "ways_out"] == 1
    assert len(gates) == opens
    for gate in gates.itertuples():
        assert gate.name.startswith("Fire Road")
        assert gate.people == egress.figures["one_way_out"]
        assert gate.passing_s == pytest.approx(egress.figures["passing_s"] / 2, abs=1)


def test_a_road_that_is_closed_from_the_start_is_no_way_out(tmp_path):
    closures = [{"street": "Farm Road"}]
    assert egress_of(case_of(valley(tmp_path, {}))).figures["one_way_out"] == 0
    assert egress_of(case_of(valley(tmp_path, {}, closures=closures))).figures["one_way_out"] > 150


@pytest.mark.parametrize("seed", range(4))
def test_one_way_out_means_that_some_one_place_cuts_the_home_off(tmp_path, seed):
    town, rng = Town(), np.random.default_rng(seed)
    whole = nx.grid_2d_graph(4, 4)
    for u, v in whole.edges:
        whole.edges[u, v]["weight"] = rng.random()
    kept = nx.minimum_spanning_tree(whole)
    kept.add_edges_from(edge for edge in whole.edges if rng.random() < 0.25)
    kept.add_edges_from([((0, 0), (-1, 0)), ((3, 3), (4, 3))])
    for u, v in kept.edges:
        town.road(tuple(200 * k for k in u), tuple(200 * k for k in v), name=repr((u, v)))
    area = AREA | {"polygon": corners(-1, -9, 601, 609)}
    case = case_of(town.scenario(tmp_path, [area], [place("A", -200, 0), place("B", 800, 600)]))
    roads = {repr(edge): edge for edge in kept.edges}
    kept.add_edges_from([((-1, 0), "out"), ((4, 3), "out")])
    for street, count in set(
        zip(case.graph.street[case.home_edge], WaysOut.of(case).count, strict=True)
    ):
        with_home = kept.copy()
        with_home.remove_edge(*roads[street])
        with_home.add_edges_from(("home", end) for end in roads[street])
        assert count == nx.node_connectivity(with_home, "home", "out"), street


def test_walkers_and_a_folder_of_other_files_are_refused(tmp_path):
    done = command("egress", valley(tmp_path), f"--out={tmp_path}")
    assert (done.returncode, "is left as it is" in done.stderr) == (2, True)
    done = command("egress", valley(tmp_path, **ON_FOOT), cwd=tmp_path)
    assert (done.returncode, "nobody here drives" in done.stderr) == (2, True)
