"""The choice of junctions, before any trial."""

import numpy as np

from evacplan.maps.junction_sites import junction_sites
from evacplan.methods.zonal.posts import Posts
from evacplan.traffic.junction_supply import JunctionSupply
from towns import Town, case_of, place


def test_of_junctions_that_gain_the_same_the_first_in_the_network_are_chosen(tmp_path):
    """Left to the default sort, the choice would depend on the processor."""
    town, crossings = Town(), range(200, 4200, 200)
    town.road((0, 0), *((x, 0) for x in crossings), (4200, 0), name="High Street")
    for x in crossings:
        town.road((x, -200), (x, 0), (x, 200))
    town.signals |= {(x, 0) for x in crossings[::2]}
    path = town.scenario(
        tmp_path,
        [place("West", 0, 0, vehicles=1)],
        [place("East", 4200, 0)],
        network={"osm": "town.osm", "signals": "static"},
        control={"signal_plans": 5, "signal_setup_s": 0},
    )
    case = case_of(path)
    graph = case.graph
    on_high_street = np.array(["High Street" in label for label in graph.labels])
    count = 600.0 * (on_high_street[graph.turn_edge] & on_high_street[graph.turn_onto])
    plans = Posts(case, JunctionSupply.of(case)).best(count, 1800, (), ())
    signals = [site.name for site in junction_sites(case.network.file).values() if site.program]
    assert len(signals) == 10
    assert [plan.site for plan in plans] == signals[:5]
