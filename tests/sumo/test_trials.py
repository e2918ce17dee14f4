"""Trials in SUMO during planning: saved states, cut networks and failures."""

import gzip
import xml.etree.ElementTree as ET

import numpy as np
import psutil
import pytest

from evacplan.decisions.feasibility import prepare
from evacplan.errors import SumoError
from evacplan.sumo.network_cut import NetworkCutter
from evacplan.sumo.plan_files import write_vehicles
from evacplan.sumo.trials import Simulator, State, Trial
from evacplan.support.binaries import run_program
from evacplan.support.context import OutOfTime, TimeBudget
from evacplan.workflows.scenarios import demo_scenario
from towns import case_of, grid_scenario, shortest_trips


@pytest.fixture
def case(tmp_path):
    return case_of(grid_scenario(tmp_path, seed=2))


def run(case, trial, backend="libsumo"):
    return Simulator(case, backend).run([trial], TimeBudget())[0]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_both_back_ends_carry_a_state_into_the_next_trial(case, engine):
    trips = shortest_trips(case)
    first, second = (trips.take(wave) for _, wave in case.demand.by_interval(60))
    traces = []
    for backend in ("libsumo", "traci"):
        before = run(case, Trial(first, engine, 5, 2000, save_s=60), backend)
        after = run(case, Trial(second, engine, 5, 2000, before.state), backend)
        under_way = before.trace.arrive_s >= 60
        assert under_way.sum() > 20
        assert after.trace.trips.vehicle.tolist() == [*second.vehicle, *first.vehicle[under_way]]
        assert not np.isnan(after.trace.exit_s).any()
        past, carried = (
            before.trace.take(np.flatnonzero(under_way)),
            after.trace.exit_s[len(second.routes.values) :],
        )
        assert (carried[past.exit_s < 60] == past.exit_s[past.exit_s < 60]).all()
        traces.append(after.trace)
    assert (traces[0].exit_s == traces[1].exit_s).all()


def test_a_trial_that_ends_early_shows_how_far_each_got(case):
    whole, part = (
        run(case, Trial(shortest_trips(case), "micro", 5, end)).trace for end in (2000, 90)
    )
    assert part.end_s == 90
    assert np.array_equal(
        part.exit_s, np.where(whole.exit_s < 90, whole.exit_s, np.nan), equal_nan=True
    )


def test_a_cut_network_behaves_as_the_whole_one(tmp_path):
    case = prepare(demo_scenario(), 1)
    trips = shortest_trips(case).take(np.arange(0, 700, 3))
    write_vehicles(case, trips, tmp_path)
    used = case.graph.edge_id[case.graph.turn_edge[trips.routes.values]]
    (tmp_path / "cut.net.xml").write_bytes(NetworkCutter(case.network.file).cut(used))
    assert (tmp_path / "cut.net.xml").stat().st_size < len(
        gzip.decompress(case.network.file.read_bytes())
    ) / 2
    # Random numbers are dealt out by lane, so only drivers without chance can be compared.
    (tmp_path / "calm.xml").write_text(
        '<additional><vType id="DEFAULT_VEHTYPE" sigma="0" speedDev="0"/></additional>'
    )
    arrivals = []
    for net in (str(case.network.file), "cut.net.xml"):
        run_program(
            "sumo",
            ["-n", net, "-r", "plan.rou.xml", "-a", "calm.xml", "--tripinfo-output=t.xml"],
            tmp_path,
        )
        arrivals.append(
            {t.get("id"): t.get("arrival") for t in ET.parse(tmp_path / "t.xml").getroot()}
        )
    assert len(arrivals[0]) == len(trips)
    assert arrivals[0] == arrivals[1]


@pytest.mark.parametrize("backend", ["libsumo", "traci"])
def test_a_failure_in_sumo_is_reported_and_leaves_no_process(case, backend):
    trips = shortest_trips(case)
    broken = State(b"<snapshot", 0, trips.take(np.arange(0)), frozenset())
    with pytest.raises(SumoError, match="A trial in SUMO failed"):
        run(case, Trial(trips, "micro", 1, 100, broken), backend)
    assert not psutil.Process().children(recursive=True)


def test_a_trial_is_abandoned_at_the_deadline(case):
    endless = Trial(shortest_trips(case), "micro", 1, 10**9, save_s=10**9)
    with pytest.raises(OutOfTime):
        Simulator(case).run([endless], TimeBudget.after(1))
    assert not psutil.Process().children(recursive=True)
