"""The best routes to all shelters at once."""

import numpy as np
import pytest

from evacplan.routing.skims import Skims
from evacplan.traffic.delays import free_flow
from towns import case_of, grid, place, shortest_trips


@pytest.mark.parametrize("seed", range(3))
def test_one_search_for_all_exits_finds_each_vehicle_the_best_of_them(tmp_path, seed):
    shelters = [
        place("Hall", -200, 600, capacity_vehicles=5),
        place("West", -200, 0),
        place("East", 800, 600),
    ]
    origins = [place("All", 300, 300, vehicles=40, radius_m=400)]
    case = case_of(grid(seed=seed).scenario(tmp_path, origins, shelters))
    given = case, shortest_trips(case), np.ones(3, bool), *[free_flow(case.graph)] * 2
    apart, pooled = Skims.of(*given), Skims.of(*given, pools_exits=True)
    assert (len(apart.tree), len(pooled.tree)) == (3, 2)
    assert pooled.cost_s[:, 0] == pytest.approx(apart.cost_s[:, 0])
    assert pooled.cost_s[:, 2] == pytest.approx(apart.cost_s[:, 1:].min(axis=1))

    everyone = np.arange(40)
    trips = pooled.taken(everyone, np.full(40, 2))
    assert set(trips.shelter) == {1, 2}
    assert apart.cost_s[everyone, trips.shelter] == pytest.approx(pooled.cost_s[:, 2])
    for vehicle, shelter in enumerate(trips.shelter):
        last_edge = case.graph.turn_edge[trips.routes.row(vehicle)[-1]]
        assert last_edge in case.shelters.entrances.row(shelter)
