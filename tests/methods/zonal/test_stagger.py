"""Zones that leave in turn."""

import numpy as np
import pytest

from evacplan.methods.zonal.holds import PHASE_S
from evacplan.methods.zonal.stagger import Loads
from evacplan.report.sections.posts import Posts
from running import undrawn
from towns import Town, place


def loads(busy_s, others_s=(0, 0), ready_s=0.0):
    zones = len(busy_s)
    ready_s = np.broadcast_to(ready_s, zones)
    return Loads(np.array(busy_s, float), np.array(others_s, float), ready_s, np.ones(zones))


@pytest.mark.parametrize(
    ("given", "lead_s", "phases"),
    [
        # The first road is free after 700 s and again after 1,100. Nobody else takes the second.
        (loads([[700, 0], [400, 0], [100, 0], [0, 900]]), 0, [0, 600, 900, 0]),
        (loads([[700, 0], [400, 0], [100, 0], [0, 900]]), 250, [0, 300, 600, 0]),
        (loads([[700, 0], [0, 400]], others_s=[0, 350]), 0, [0, 300]),
        # Who is ready only when the road is free needs no phase.
        (loads([[700, 0], [400, 0]], ready_s=[0, 650]), 0, [0, 0]),
    ],
)
def test_a_zone_goes_when_those_ahead_have_left_its_road(given, lead_s, phases):
    order = np.arange(len(phases))
    assert given.in_turn(order, order >= 0, 1, lead_s).tolist() == phases


@pytest.mark.parametrize("seed", range(10))
def test_zones_in_the_hazards_path_go_at_once_and_the_others_after_them(seed):
    rng = np.random.default_rng(seed)
    given, may_wait = loads(rng.uniform(700, 900, (6, 2))), np.arange(6) % 2 == 0
    phase_s = given.proposal(may_wait, 6 * 900, rng)
    assert not phase_s[~may_wait].any()
    assert not (phase_s % PHASE_S).any()
    # Three zones at the quickest pace, less the longest lead and the rounding.
    assert phase_s[may_wait].min() > 0.8 * 3 * 700 - 2 * PHASE_S


@pytest.mark.slow
def test_side_streets_that_never_get_a_gap_are_given_phases(tmp_path):
    """Six zones share one slow lane, onto which five turn from side streets, with no officer."""
    town, xs = Town(), [200 * k for k in range(6)]
    town.road((-400, 0), *((x, 0) for x in xs), (1200, 0), highway="primary", name="High Street")
    town.road((1200, 0), (1400, 0), highway="primary", name="High Street", maxspeed="20")
    for x in xs[1:]:
        town.road((x, -300), (x, 0), highway="residential", name=f"Lane {x}")
    origins = [place("West", -400, 0, vehicles=200)]
    origins += [place(f"Lane {x}", x, -300, vehicles=50) for x in xs[1:]]
    tables = {
        "departures": {"duration_s": 1},
        "method": {"zonal": {"iterations": 12, "max_rounds": 1}},
    }
    path = town.scenario(tmp_path, origins, [place("East", 1400, 0)], **tables)
    result = undrawn(path, "zonal")
    teleports = result.iterations.groupby("tried")["teleports"].mean()
    assert teleports["phases"] < teleports["orders"] / 2
    assert set(result.iterations.query("kept")["tried"]) == {"phases"}
    assert result.metrics["teleports"] < teleports["orders"] / 2
    stuck = result.metrics["zonal"]["unmanaged"]["teleports"]
    assert (
        f"That rests on {stuck} teleports, and is too good." in Posts.find([result])[0].findings()
    )
