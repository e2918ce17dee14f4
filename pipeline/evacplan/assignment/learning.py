"""The learning loop of Flötteröd and Lämmel (2010), Algorithms 1 to 4, on the queue model."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from pydantic import Field

from evacplan.arrays import Floats, Ints, Ragged
from evacplan.assignment.delays import Delays, observe
from evacplan.assignment.model import TrafficModel, caught
from evacplan.assignment.router import Signposts, Starts, route_costs, search
from evacplan.assignment.shelters import open_at_free_flow
from evacplan.assignment.social import entry_cost, social_cost
from evacplan.assignment.swaps import Market
from evacplan.assignment.tolls import pays_toll, tolled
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


@dataclass(frozen=True)
class _Outlook:
    """What each agent knows after one iteration."""

    signposts: dict[int, Signposts]
    present_s: Floats
    market: Market

    @property
    def gap(self) -> float:
        """What all could still save by a route, a move or a switch, as a share of their costs.

        Tolls would swamp it. So those with no safe way are left out, and others' tolls are cut.
        """
        market = self.market
        own_s = market.cost_s[np.arange(len(market.shelter)), market.shelter]
        saving_s = np.maximum(self.present_s - own_s + market.untaken_s(), 0)
        can_be_safe = pays_toll(market.cost_s.min(axis=1)) == 0
        most_s = np.where(pays_toll(self.present_s) == 1, _TOLL_CUT_S, self.present_s)
        return float(np.minimum(saving_s, most_s) @ can_be_safe / max(most_s @ can_be_safe, 1))


def learn(
    case: Case, options: LearningOptions, rng: Generator, deadline: Deadline, *, for_all: bool
) -> Plan:
    """Load the roads, let some agents plan again on what that showed, and repeat.

    Agents go by their own travel time or, `for_all`, by that and the delay that they cause.
    """
    model, trips = TrafficModel.of(case).without_spillback(), without_a_plan(case)
    opened, horizon_s = np.flatnonzero(open_at_free_flow(case)), model.forecast(trips).trace.end_s
    rows: list[dict[str, float]] = []
    best, best_score, best_row = trips, (np.inf, np.inf), 0
    for iteration in range(options.max_iterations):
        traffic = model.forecast(trips, horizon_s)
        outlook = _look_ahead(case, trips, opened, *_costs(model, traffic, for_all), for_all)
        trace, gap = traffic.trace.evacuees, outlook.gap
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
        trips, horizon_s = _plan_again(case, trips, outlook, share, rng), trace.end_s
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


def _look_ahead(
    case: Case, trips: Trips, opened: Ints, delays: Delays, prices: Delays, for_all: bool
) -> _Outlook:
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(lambda shelter: search(case, shelter, delays, prices), opened)
    signposts = dict(zip(opened.tolist(), found, strict=True))
    starts, cost_s = (
        Starts.of(case, trips.vehicle, trips.depart_s),
        np.full(case.may_use.shape, np.inf),
    )
    cost_s[:, opened] = np.column_stack([each.cost(starts) for each in signposts.values()])
    present_s = route_costs(case.graph.links, *tolled(case, delays, prices), trips.routes, starts)
    size = case.evacuees.size
    room = case.room.less(trips.shelter, size)
    market = Market(trips.shelter, np.where(case.may_use, cost_s, np.inf), size, room, not for_all)
    return _Outlook(signposts, present_s, market)


def _plan_again(case: Case, trips: Trips, outlook: _Outlook, share: float, rng: Generator) -> Trips:
    agents = rng.permutation(len(trips))[: int(np.ceil(share * len(trips)))]
    luck = rng.random(len(agents))
    movers, switchers = (
        agents[(luck >= _REROUTE) & (luck < _REROUTE + _MOVE)],
        agents[luck >= _REROUTE + _MOVE],
    )
    shelter = outlook.market.after(movers, switchers, rng)
    rerouted = np.union1d(agents, np.flatnonzero(shelter != trips.shelter))
    groups = {number: rerouted[shelter[rerouted] == number] for number in outlook.signposts}
    fresh = [
        outlook.signposts[number].routes(Starts.of(case, group, trips.depart_s[group]))
        for number, group in groups.items()
    ]
    routes = trips.routes.replacing(np.concatenate(list(groups.values())), Ragged.stack(fresh))
    return replace(trips, shelter=shelter, routes=routes)
