"""Junctions, gates and roads whose best control can be worked out by hand."""

import re

import numpy as np
import pytest

import evacplan
from evacplan.decisions.road_changes import with_barriers
from evacplan.methods.zonal.bars import bars_for
from evacplan.methods.zonal.proof import Proof
from evacplan.report.sections.posts import NO_BETTER, Posts
from evacplan.support.context import TimeBudget
from evacplan.workflows.stress import Stresses, stress
from order_checker import order_faults, signal_faults
from running import command, undrawn
from towns import LEAST, Town, case_of, grid_scenario, lonlat, place, shortest_trips, straight

pytestmark = pytest.mark.slow
AT_ONCE = {"departures": {"duration_s": 1}, "method": LEAST}
HEADWAY_S = (2.0, 2.6)
"""Of a standing queue on one lane at 50 km/h: about 1,400 to 1,800 cars an hour."""


def two_signals(folder, side=0, **control):
    """150 cars on High Street pass a signal that gives them under half of its time.

    The other signal, on Back Lane, has no traffic.
    """
    town, fast = Town(), {"maxspeed": "50"}
    town.road((-600, 0), (0, 0), (300, 0), name="High Street", **fast)
    town.road((0, -300), (0, 0), (0, 300), (0, 500), name="Cross Street", **fast)
    town.road((-200, 300), (0, 300), (200, 300), name="Back Lane", **fast)
    town.signals |= {(0, 0), (0, 300)}
    origins = [place("West", -600, 0, vehicles=150)]
    origins += [place("South", 0, -300, vehicles=side)] * bool(side)
    network = {"osm": "town.osm", "signals": "static"}
    return town.scenario(
        folder, origins, [place("East", 300, 0)], network=network, control=control, **AT_ONCE
    )


@pytest.mark.parametrize(("kind", "key"), [("signal", "signal_plans"), ("officer", "officers")])
def test_the_only_stream_gets_all_the_green_at_the_only_busy_signal(tmp_path, kind, key):
    path = two_signals(tmp_path, signal_setup_s=0, officer_setup_s=0, **{key: 2})
    result = undrawn(path, "zonal", tmp_path / "run")
    (control,) = result.details["controls"].itertuples()
    assert (control.kind, set(control.name.split(" at "))) == (
        kind,
        {"High Street", "Cross Street"},
    )
    assert (control.lon, control.lat) == pytest.approx(tuple(lonlat(0, 0).values()), abs=1e-5)
    assert control.instruction.startswith("Let High Street from the west go")
    # The drive takes 65 s. With under half of the green, the queue takes over twice as long.
    low_s, high_s = (65 + 150 * headway_s for headway_s in HEADWAY_S)
    assert low_s < result.metrics["clearance_s"] < high_s
    assert result.metrics["zonal"]["unmanaged"]["clearance_s"] > 65 + 2 * 150 * HEADWAY_S[0]
    assert control.saves_s > 30


def test_a_control_does_nothing_before_it_is_set_up(tmp_path):
    path = two_signals(tmp_path, officers=1, officer_setup_s=270)
    result = undrawn(path, "zonal", tmp_path / "run")
    assert result.details["controls"]["from_s"].tolist() == [270]
    plain = undrawn(path, "nearest").trips["arrive_s"]
    assert (result.trips["arrive_s"] < 270).sum() == pytest.approx((plain < 270).sum(), abs=2)
    assert signal_faults(tmp_path / "run", 150) == []


def test_an_officer_who_comes_after_the_last_car_is_not_sent(tmp_path):
    result = undrawn(two_signals(tmp_path, officers=1, officer_setup_s=1500), "zonal")
    assert result.details["controls"].empty


def test_a_side_street_is_served_within_the_stated_wait_and_the_checker_can_tell(tmp_path):
    path, run = (
        two_signals(tmp_path, 12, signal_plans=1, signal_setup_s=0, max_wait_s=60),
        tmp_path / "run",
    )
    result = undrawn(path, "zonal", run)
    assert len(result.details["controls"]) == 1
    assert signal_faults(run, 60) == []
    assert any("waiting" in fault for fault in signal_faults(run, 15))
    programs = run / "controls.add.xml"
    whole = programs.read_text("utf-8")
    for was, wrong, fault in (
        ('state="r+"', "G", "conflicting"),
        ('state="[ry]*y[ry]*"', "r", "amber"),
    ):
        text = re.sub(was, lambda found, k=wrong: f'state="{k * (len(found[0]) - 8)}"', whole)
        programs.write_text(text, "utf-8")
        assert any(fault in each for each in signal_faults(run, 60))


def test_an_officer_waves_a_queue_past_a_stop_sign(tmp_path):
    town = Town()
    town.road((0, -600), (0, -10), (0, 0), name="Mill Lane", maxspeed="50")
    town.road((-300, 0), (0, 0), (300, 0), name="High Street", highway="primary", maxspeed="50")
    town.node_tags[0, -10] = {"highway": "stop", "direction": "forward"}
    control = {"officers": 3, "signal_plans": 3, "officer_setup_s": 0}
    origins, shelters = [place("Mill", 0, -600, vehicles=120)], [place("East", 300, 0)]
    # It takes a second round: the queue model learns what the sign costs from the first trials.
    tables = AT_ONCE | {"control": control, "method": {"zonal": {"iterations": 12}}}
    result = undrawn(
        town.scenario(tmp_path, origins, shelters, **tables), "zonal", tmp_path / "run"
    )
    assert result.details["controls"]["kind"].tolist() == ["officer"]
    # From a standstill each car takes over 3.5 s. Round a corner without a stop, it is under 3.
    assert result.metrics["clearance_s"] < 75 + 120 * 3
    assert result.metrics["zonal"]["unmanaged"]["clearance_s"] > 65 + 120 * 3.5
    assert signal_faults(tmp_path / "run", 150) == []


def test_on_one_open_road_nothing_helps_and_the_report_says_so(tmp_path):
    control = {"officers": 3, "signal_plans": 3, "gates": 3}
    origins, shelters = [place("Home", 0, 0, vehicles=40)], [place("Hall", 1000, 0)]
    result = undrawn(
        straight().scenario(tmp_path, origins, shelters, control=control, **AT_ONCE), "zonal"
    )
    assert result.details["controls"].empty
    assert NO_BETTER in Posts.find([result])[0].findings()


def gated(folder, **control):
    """Two zones share Only Road, unless the upper one can leave by the gate on Fire Road."""
    town = Town()
    town.road((0, 0), (300, 0), (600, 0), (1200, 0), name="Only Road", maxspeed="50")
    town.road((300, 0), (300, 200), (300, 400), name="Upper Close", maxspeed="50")
    town.road((300, 400), (450, 400), (600, 400), name="Fire Road", maxspeed="50")
    town.road((600, 400), (1200, 400), name="Farm Road", maxspeed="50")
    town.node_tags[450, 400] = {"barrier": "gate", "locked": "yes"}
    town.road((1200, 400), (1500, 400), (1500, 0), (1200, 0), name="Highway")
    origins = [place("Lower", 0, 0, vehicles=260), place("Upper", 300, 200, vehicles=240)]
    shelters = [place("South", 1200, 0), place("North", 1200, 400)]
    tables = AT_ONCE | {
        "control": control,
        "method": {"zonal": {"iterations": 90, "max_rounds": 1}},
    }
    return town.scenario(folder, origins, shelters, **tables)


def test_a_gate_is_unlocked_for_a_second_queue_which_waits_until_it_is_open(tmp_path):
    result = undrawn(gated(tmp_path, gates=1, officer_setup_s=240), "zonal", tmp_path / "run")
    (gate,), orders = result.details["controls"].itertuples(), result.orders.set_index("zone")
    assert (gate.kind, gate.from_s, gate.name.split(" near ")[0]) == ("gate", 240, "Fire Road")
    assert orders["shelter"].to_dict() == {"Lower": "South", "Upper": "North"}
    assert orders["phase_s"].to_dict() == {"Lower": 0, "Upper": 300}
    assert "through a gate that must be unlocked" in orders.loc["Upper", "directions"]
    # One queue of 500 takes over 1,100 s; one of 240 that starts at 300 s ends by 900 s.
    assert result.metrics["clearance_s"] < result.metrics["zonal"]["unmanaged"]["clearance_s"]
    assert result.trips["arrive_s"][result.trips["zone"] == "Upper"].min() > 300
    assert order_faults(tmp_path / "run", tmp_path) == []
    again = stress(tmp_path / "run", Stresses(ignoring=[0.1]), 1, tmp_path / "stress")
    assert again["clearance_s"][0] == result.metrics["clearance_s"]


def test_a_gate_that_opens_too_late_stays_locked(tmp_path):
    result = undrawn(gated(tmp_path, gates=1, officer_setup_s=1800), "zonal")
    assert result.details["controls"].empty
    assert set(result.trips["shelter"]) == {"South"}


def bridge(folder, *, way_in, **control):
    """Two lanes lead to a bridge with one each way. Any other way in is a one-way street."""
    town, wide = Town(), {"lanes": "4", "maxspeed": "50", "highway": "primary"}
    town.road((0, 0), (500, 0), name="West Road", **wide)
    town.road((500, 0), (1000, 0), name="Bridge", **wide | {"lanes": "2"})
    town.road((1000, 0), (1500, 0), name="East Road", **wide)
    if way_in:
        town.road((1500, 0), (1500, 500), (0, 500), (0, 0), name="Back Road", oneway="yes")
    origins, shelters = [place("Home", 0, 0, vehicles=400)], [place("Exit", 1500, 0)]
    return town.scenario(folder, origins, shelters, control=control, **AT_ONCE)


def test_a_bridge_is_reversed_once_it_is_ready_and_responders_go_round(tmp_path):
    path = bridge(tmp_path, way_in=True, reversed_km=1, reversal_setup_s=0)
    result = undrawn(path, "zonal", tmp_path / "run")
    (reversal,) = result.details["controls"].itertuples()
    assert (reversal.kind, reversal.name) == ("reversal", "Bridge")
    assert (
        result.metrics["clearance_s"] < 0.75 * result.metrics["zonal"]["unmanaged"]["clearance_s"]
    )
    (way,) = result.details["responders"].itertuples()
    assert (way.usual_s, way.time_s) == pytest.approx((1500 / 13.9, 2500 / 10), rel=0.08)


@pytest.mark.parametrize(
    "limits",
    [
        {"way_in": False, "reversed_km": 1, "reversal_setup_s": 0},
        {"way_in": True, "reversed_km": 0.3, "reversal_setup_s": 0},
        # By then one lane has carried nearly everyone.
        {"way_in": True, "reversed_km": 1, "reversal_setup_s": 900},
    ],
)
def test_no_reversal_shuts_responders_out_is_too_long_or_comes_too_late(tmp_path, limits):
    assert undrawn(bridge(tmp_path, **limits), "zonal").details["controls"].empty


@pytest.mark.parametrize(("seed", "engine"), [(3, "micro"), (4, "micro"), (5, "meso")])
def test_on_any_grid_the_orders_and_programs_pass_the_checker(tmp_path, seed, engine):
    tables = {
        "control": {"officers": 2, "signal_plans": 2, "officer_setup_s": 60, "signal_setup_s": 30},
        "drivers": {"ignoring_share": 0.25},
        "orders": {"max_zones": 4},
        "simulation": {"engine": engine},
    }
    shelters = [place("West", -200, 0), place("East", 800, 600)]
    path = grid_scenario(tmp_path, seed, vehicles=150, **AT_ONCE | tables)
    overrides = {"shelters": shelters}
    result = undrawn(evacplan.load_scenario(path, overrides=overrides), "zonal", tmp_path / "run")
    kinds = result.details["controls"]["kind"].value_counts()
    assert kinds.get("officer", 0) <= 2 >= kinds.get("signal", 0)
    assert len(result.orders) == result.trips["zone"].nunique() <= 4
    assert order_faults(tmp_path / "run", tmp_path) == []
    assert engine == "meso" or signal_faults(tmp_path / "run", 150) == []
    orders = tmp_path / "run" / "orders.csv"
    result.orders.assign(phase_s=60, roads=result.orders["roads"][0]).to_csv(orders)
    assert {fault.split(" ", 1)[1] for fault in order_faults(tmp_path / "run", tmp_path)} == {
        "leaves early",
        "is off its route",
    }


def test_an_officer_may_bar_a_short_cut_that_only_looks_quick(tmp_path):
    """Most of those who ignore the order take Short Cut, and queue at its stop sign."""
    town, main = Town(), {"highway": "primary", "maxspeed": "50"}
    town.road(
        (-600, 0), (0, 0), (0, 300), (1000, 300), (1000, 0), (1400, 0), name="Long Way", **main
    )
    town.road((0, 0), (990, 0), (1000, 0), name="Short Cut", maxspeed="60")
    town.node_tags[990, 0] = {"highway": "stop", "direction": "forward"}
    origins, shelters = [place("Home", -600, 0, vehicles=240)], [place("Hall", 1400, 0)]
    tables = {
        "drivers": {"ignoring_share": 0.5, "navigating_share": 0},
        "control": {"officer_setup_s": 0},
    }
    path = town.scenario(tmp_path, origins, shelters, **AT_ONCE | tables)
    case, long_way = (
        case_of(path),
        shortest_trips(case_of(path, closures=[{"street": "Short Cut"}])),
    )
    proof, zone = Proof(case, np.random.default_rng(1), TimeBudget()), np.zeros(240, int)
    tried = proof.run(case, long_way, (), 3000)
    (bar,) = bars_for(tried, zone, long_way.routes.values, 2)
    assert bar.instruction.startswith("Bar the way into Short Cut")
    barred = proof.run(with_barriers(case, (bar,)), long_way, (), 3000)
    assert barred.beats(tried)
    assert barred.rank.failed == 0


def test_a_posted_officer_stays_where_it_saves_nothing_and_the_planner_is_told(tmp_path):
    path = two_signals(tmp_path, officer_setup_s=0, posts=[place("Back", 5, 310)])
    result = undrawn(path, "zonal", tmp_path / "run")
    (control,) = result.details["controls"].itertuples()
    assert (control.kind, control.saves_s) == ("officer", 0)
    assert (control.lon, control.lat) == pytest.approx(tuple(lonlat(0, 300).values()), abs=1e-5)
    assert any('posted did not help: "Back"' in line for line in result.metrics["warnings"])
    assert result.metrics["clearance_s"] > 65 + 2 * 150 * HEADWAY_S[0]


@pytest.mark.parametrize(("y", "officers", "posted"), [(0, 0, 1), (0, 1, 1), (300, 1, 2)])
def test_posts_come_on_top_of_the_officers_that_the_search_places(tmp_path, y, officers, posted):
    path = two_signals(tmp_path, officer_setup_s=0, officers=officers, posts=[place("Own", 0, y)])
    metrics = undrawn(path, "zonal").metrics
    assert metrics["zonal"]["officers"] == posted
    assert metrics["clearance_s"] < 65 + 150 * HEADWAY_S[1]
    assert any("did not help" in line for line in metrics["warnings"]) == (y == 300)


@pytest.mark.parametrize(
    ("posts", "fault"),
    [
        ([place("Far", -300, 0)], '"Far": within 40 m there is no junction'),
        ([place("A", 0, 0), place("B", 9, 9)], '"B": "A" has that junction already'),
    ],
)
def test_check_refuses_a_post_off_a_junction_or_two_at_one(tmp_path, posts, fault):
    done = command("check", two_signals(tmp_path, posts=posts), cwd=tmp_path)
    assert done.returncode == 2
    assert f"control.posts {fault}" in done.stderr
