"""The learning loop of Flötteröd and Lämmel (2010), Algorithms 1 to 4, on the queue model."""

import numpy as np
from numpy.random import Generator
from pydantic import Field

from evacplan.assignment.delays import Delays, observe
from evacplan.assignment.model import TrafficModel, caught
from evacplan.assignment.offers import Offers
from evacplan.assignment.shelters import open_at_free_flow
from evacplan.assignment.social import entry_cost, social_cost
from evacplan.assignment.swaps import Market
from evacplan.assignment.tolls import pays_toll
from evacplan.assignment.unplanned import without_a_plan
from evacplan.network.case import Case
from evacplan.progress import TICK, Deadline, log
from evacplan.scenario.schema import Table
from evacplan.simulation.plan import Plan, Trips
from evacplan.simulation.queues import Forecast

_REPLANNING = (0.2, 0.01)
"""The share of agents that plan again: at first, and at least. The paper gives none."""
_FALL = 0.1
_REROUTE, _MOVE = 0.4, 0.3
"""Of those, the shares that only reroute and that try a move. The rest try a switch."""
_TOLL_CUT_S = 3600
_PATIENCE = 60
"""The iterations without a better plan after which the search ends."""


class LearningOptions(Table):
    """The keys of `[method.nash]` and `[method.system-optimum]`."""

    max_gap: float = Field(default=0.02, ge=0)
    max_iterations: int = Field(default=300, ge=1, le=10_000)


def learn(
    case: Case, options: LearningOptions, rng: Generator, deadline: Deadline, *, for_all: bool
) -> Plan:
    """Load the roads, let some agents plan again on what that showed, and repeat.

    Agents go by their own travel time or, `for_all`, by that and the delay that they cause.
    """
    model, trips = TrafficModel.of(case).without_spillback(), without_a_plan(case)
    is_open, horizon_s = open_at_free_flow(case), model.forecast(trips).trace.end_s
    rows: list[dict[str, float]] = []
    best, best_score, best_row = trips, (np.inf, np.inf), 0
    for iteration in range(options.max_iterations):
        traffic = model.forecast(trips, horizon_s)
        offers = Offers.of(case, trips, is_open, *_costs(model, traffic, for_all))
        room = case.room.less(trips.shelter, case.evacuees.size)
        market = Market(trips.shelter, offers.cost_s, case.evacuees.size, room, not for_all)
        trace, gap = traffic.trace.evacuees, _gap(offers, market)
        late, mean_s = caught(case, trace), float(np.mean(trace.arrive_s - trips.depart_s))
        rows.append(
            {
                "iteration": iteration + 1,
                "model_mean_s": mean_s,
                "model_clearance_s": trace.end_s,
                "too_late": late,
                "gap": gap,
            }
        )
        log.log(TICK, "Iteration %d: mean %.0f s, gap %.1f%%", iteration + 1, mean_s, 100 * gap)
        if (score := (late, mean_s if for_all else gap)) < best_score:
            best, best_score, best_row = trips, score, iteration
        if gap <= options.max_gap or iteration - best_row >= _PATIENCE or deadline.passed:
            break
        share = max(_REPLANNING[0] / (1 + _FALL * iteration), _REPLANNING[1])
        trips, horizon_s = _plan_again(offers, market, share, rng), trace.end_s
    if (gap := rows[best_row]["gap"]) > options.max_gap:
        log.warning(
            "The search ended with a gap of %.1f%%, so it has not fully settled.", 100 * gap
        )
    return Plan(best, [row | {"kept": k == best_row} for k, row in enumerate(rows)])


def _costs(model: TrafficModel, traffic: Forecast, for_all: bool) -> tuple[Delays, Delays]:
    """The delays, and what agents go by (Algorithms 1 and 2)."""
    end_s = (len(traffic.unused_s) - 1) * traffic.step_s
    delays = observe(model.case, traffic.trace, 0, end_s, traffic.step_s, traffic.unused_s)
    if not for_all:
        return delays, delays
    harm_s = social_cost(model.roads, traffic, (traffic.trace.trips.vehicle >= 0).astype(float))
    return delays, delays._replace(link_s=delays.link_s + harm_s, entry_s=entry_cost(delays))


def _gap(offers: Offers, market: Market) -> float:
    """What all could still save by a route, a move or a switch, as a share of their costs.

    Tolls would swamp it. So those with no safe way are left out, and others' tolls are cut.
    """
    own_s = offers.cost_s[offers.trips.vehicle, market.shelter]
    saving_s = np.maximum(offers.present_s - own_s + market.untaken_s(), 0)
    can_be_safe = pays_toll(offers.cost_s.min(axis=1)) == 0
    most_s = np.where(pays_toll(offers.present_s) == 1, _TOLL_CUT_S, offers.present_s)
    return float(np.minimum(saving_s, most_s) @ can_be_safe / max(most_s @ can_be_safe, 1))


def _plan_again(offers: Offers, market: Market, share: float, rng: Generator) -> Trips:
    count = len(market.shelter)
    agents = rng.permutation(count)[: int(np.ceil(share * count))]
    step = np.digitize(rng.random(len(agents)), [_REROUTE, _REROUTE + _MOVE])
    shelter = market.after(agents[step == 1], agents[step == 2], rng)
    return offers.taken(np.union1d(agents, np.flatnonzero(shelter != market.shelter)), shelter)
