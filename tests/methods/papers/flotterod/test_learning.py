"""`nash` and `system-optimum`, judged in the queue model that they plan on, and in SUMO."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import evacplan
from evacplan.methods.papers.flotterod.learning import learn
from evacplan.methods.papers.flotterod.options import LearningOptions
from evacplan.methods.papers.flotterod.swaps import ShelterSwaps
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.delays import Delays
from evacplan.traffic.marginal_costs import entry_cost
from running import context_of
from towns import Town, case_of, grid_scenario, place

WIDE = {"oneway": "yes", "lanes": "3"}
NARROW = {"oneway": "yes", "lanes": "1", "maxspeed": "5", "name": "Narrows"}
HOME = [place("Home", -300, 0, vehicles=200)]
WINDOW = {"duration_s": 600}


def learnt(case, for_all, **options):
    proposal = learn(case, LearningOptions(**options), context_of(), None, for_all=for_all)
    trace = QueueModel.of(case).without_spillback().forecast(proposal.plan.trips).trace
    return proposal, trace.arrive_s - case.demand.ready_s


def uses(case, trips, street):
    on_it = case.graph.street[case.graph.turn_edge[trips.routes.values]] == street
    return np.bincount(trips.routes.owner, on_it) > 0


@pytest.fixture(scope="module")
def two_routes(tmp_path_factory):
    """One vehicle every 3 s. The short way passes one every 6.85 s; the long way takes them all."""
    town = Town()
    town.road((-300, 0), (0, 0), **WIDE)
    town.road((0, 0), (500, 0), oneway="yes")
    town.road((500, 0), (520, 0), **NARROW)
    town.road((0, 0), (0, 1000), (520, 1000), oneway="yes")
    shelters = [place("Near", 520, 0), place("Far", 520, 1000)]
    return case_of(town.scenario(tmp_path_factory.mktemp("two"), HOME, shelters, departures=WINDOW))


def test_nash_queues_on_the_short_way_until_it_is_as_slow_as_the_long_one(two_routes):
    proposal, time_s = learnt(two_routes, for_all=False)
    short = uses(two_routes, proposal.plan.trips, "Narrows")
    detour_s = np.median(time_s[~short]) - time_s[0]
    assert detour_s == pytest.approx(93, abs=10)
    # The Narrows are busy from the first arrival until the last, which waits for the detour's time.
    assert short.sum() == pytest.approx((600 + detour_s) / 6.85, abs=5)
    assert short[:15].all()
    assert np.mean(time_s[short][30:]) == pytest.approx(np.mean(time_s[~short]), rel=0.06)


def test_the_optimum_is_near_that_of_the_time_expanded_program(two_routes):
    proposal, time_s = learnt(two_routes, for_all=True)
    short, ready_s = uses(two_routes, proposal.plan.trips, "Narrows"), two_routes.demand.ready_s
    near_s, far_s = time_s[short].min(), np.median(time_s[~short])
    # Each vehicle gets a slot at the Narrows that it can reach, or takes the long way.
    wait_s = 6.85 * np.arange(200) - ready_s[:, None]
    cost_s = np.hstack([np.where(wait_s >= 0, near_s + wait_s, 1e9), np.full((200, 200), far_s)])
    least_s = cost_s[linear_sum_assignment(cost_s)].mean()
    assert 0.99 * least_s < time_s.mean() < 1.08 * least_s
    assert learnt(two_routes, for_all=False)[1].mean() > 1.15 * least_s


def test_in_braesss_network_the_optimum_beats_nash_in_sumo_too(tmp_path):
    town = Town()
    town.road((-300, 0), (0, 0), **WIDE)
    town.road((0, 0), (500, 0), oneway="yes")
    town.road((500, 0), (520, 0), **NARROW)
    town.road((520, 0), (520, 700), (1200, 700), (1200, 0), oneway="yes")
    town.road((0, 0), (0, -700), (620, -700), (620, 0), oneway="yes")
    town.road((520, 0), (620, 0), oneway="yes", name="Short cut")
    town.road((620, 0), (1180, 0), oneway="yes")
    town.road((1180, 0), (1200, 0), **NARROW)
    path = town.scenario(tmp_path, HOME, [place("End", 1200, 0)], departures={"duration_s": 700})
    case = case_of(path)
    (nash, selfish_s), (optimum, shared_s) = (learnt(case, for_all) for for_all in (False, True))
    assert shared_s.mean() < 0.95 * selfish_s.mean()
    selfish, shared = (uses(case, own.plan.trips, "Short cut").sum() for own in (nash, optimum))
    assert shared < selfish
    nash_s, optimum_s = (
        evacplan.run(path, m).metrics["mean_evacuation_s"] for m in ("nash", "system-optimum")
    )
    assert optimum_s < nash_s


def test_one_more_in_the_queue_to_enter_costs_the_time_until_it_is_gone():
    # 100 are ready 1 s apart and enter 3 s apart, so the last enters 300 s after the first.
    wait_s = np.minimum(2.0 * np.arange(0, 400, 20), np.maximum(300 - np.arange(0, 400, 20), 0))
    cost_s = entry_cost(Delays(0.0, 20.0, np.zeros((20, 1)), wait_s[:, None]))[:, 0]
    enter_s = 3.0 * np.arange(100)
    with_one_more = np.sum(3.0 * np.arange(101)) - 40
    assert cost_s[2] == with_one_more - enter_s.sum() == 260
    assert not cost_s[15:].any()


def swaps(cost_s, shelter, needs_consent, room=0):
    cost_s = np.array(cost_s, float)
    left = ShelterCapacity(np.full(cost_s.shape[1], float(room)), np.full(cost_s.shape[1], np.inf))
    return ShelterSwaps(np.array(shelter), cost_s, np.ones(len(shelter), int), left, needs_consent)


@pytest.mark.parametrize(
    ("second", "needs_consent", "switches"),
    [([5, 9], True, True), ([12, 9], True, False), ([12, 9], False, True), ([30, 9], False, False)],
)
def test_nash_switches_only_if_both_gain_and_the_optimum_if_the_sum_does(
    second, needs_consent, switches
):
    two = swaps([[20, 10], second], [0, 1], needs_consent)
    after = two.after(np.arange(2), np.arange(2), np.random.default_rng(0))
    assert after.tolist() == ([1, 0] if switches else [0, 1])
    assert two.remaining_gain_s().sum() == switches * (10 + 9 - second[0])


@pytest.mark.parametrize("needs_consent", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_trading_keeps_the_capacities_and_ends_when_nothing_gainful_is_left(seed, needs_consent):
    rng = np.random.default_rng(seed)
    cost_s, shelter = rng.uniform(0, 100, (30, 4)), np.arange(30) % 4
    limit = ShelterCapacity(np.full(4, 9.0), np.full(4, np.inf))
    everyone = np.arange(30)
    for _ in range(200):
        now = ShelterSwaps(
            shelter, cost_s, np.ones(30, int), limit.less(shelter, np.ones(30)), needs_consent
        )
        if not now.remaining_gain_s().any():
            break
        shelter = now.after(everyone, everyone, rng)
        assert np.bincount(shelter).max() <= 9
    gain_s = cost_s[everyone, shelter, None] - cost_s
    assert (gain_s[:, np.bincount(shelter, minlength=4) < 9] <= 0).all()
    for a, b in itertools.combinations(everyone, 2):
        gains = gain_s[a, shelter[b]], gain_s[b, shelter[a]]
        assert (min(gains) if needs_consent else sum(gains)) <= 0


def test_nash_stops_on_its_gap_or_says_that_it_did_not(tmp_path, caplog):
    case = case_of(grid_scenario(tmp_path, 2, vehicles=150))
    rows = learnt(case, False, max_gap=0.05)[0].diagnostics.iterations
    assert rows[-1]["kept"]
    assert rows[-1]["gap"] <= 0.05 < min(row["gap"] for row in rows[:-1])
    assert "settled" not in caplog.text
    assert len(learnt(case, False, max_gap=0, max_iterations=3)[0].diagnostics.iterations) == 3
    assert "has not fully settled" in caplog.text
