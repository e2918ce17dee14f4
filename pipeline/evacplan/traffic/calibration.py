"""The queue model as a search uses it: prices, scores, and corrections from SUMO's trials."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.junction_plan import JunctionPlan
from evacplan.model.mode import CAR, WALK
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.support.arrays import Floats
from evacplan.support.context import thread_pool
from evacplan.traffic.capacities import RoadSupply
from evacplan.traffic.delays import STEP_S, Delays, least_delay_s, observe
from evacplan.traffic.exposure import margins, safety_margin_s
from evacplan.traffic.junction_supply import JunctionSupply
from evacplan.traffic.marginal_costs import social_cost
from evacplan.traffic.queue_model import Forecast, forecast
from evacplan.traffic.town_driving import FITTED, in_town

_MAX_ROWS = {CAR: 60, WALK: 24}
"""A long evacuation gets longer time steps, so that a search costs about the same."""
_SOCIAL_SHARE = 0.25
"""The whole social cost overshoots: it is exact for one more vehicle, and many move at once."""
_ENTRY_PRICE = 1.5
_URGENCY = 5
"""The added weight of delaying someone who has little time to spare."""
_FIT_STEPS = 10
_FIT_RANGE = (-0.3, 0.8)
"""How far one correction may move the logarithm of a headway."""


@dataclass(frozen=True)
class QueueModel:
    """The queue model of one case, with any corrections that SUMO's trials have given it."""

    case: Case
    roads: RoadSupply
    bias_s: Floats
    """For each turn, the delay in SUMO that the queues do not explain."""
    at_first: tuple[RoadSupply, float] | None = None
    """The roads before all junction plans are set up, and until when that is."""

    @classmethod
    def of(cls, case: Case) -> Self:
        return cls.under(JunctionSupply.of(case), case.junction_plans)

    @classmethod
    def under(cls, supply: JunctionSupply, plans: tuple[JunctionPlan, ...]) -> Self:
        """With these junction plans. The last to be set up come in time, and others at once."""
        roads, last_s = supply.under(plans), max((plan.from_s for plan in plans), default=0)
        sooner = tuple(plan for plan in plans if plan.from_s < last_s)
        at_first = (supply.under(sooner), last_s) if last_s else None
        return cls(supply.case, roads, np.zeros(len(roads.headway_s), np.float32), at_first)

    def in_town(self, fitted: Mapping[str, float] | None = None) -> Self:
        """With what micro's drivers lose at junctions and in changing lanes. Meso's do neither."""
        if self.case.engine != "micro" or self.case.mode is not CAR:
            return self
        correct = partial(in_town, graph=self.case.graph, fitted=fitted or FITTED)
        at_first = self.at_first and (correct(self.at_first[0]), self.at_first[1])
        return replace(self, roads=correct(self.roads), at_first=at_first)

    def without_spillback(self) -> Self:
        """The same model with endless room on each edge, so that no queue blocks another."""
        endless = np.full_like(self.roads.storage, np.inf)
        return replace(self, roads=self.roads._replace(storage=endless))

    def forecast(self, trips: Trips, horizon_s: float = 0) -> Forecast:
        """Run these trips. The tables, which only `costs` needs, reach as far as `horizon_s`."""
        step_s = STEP_S * max(1, np.ceil(horizon_s / STEP_S / _MAX_ROWS[self.case.mode]))
        times = int(horizon_s / step_s) + 2
        return forecast(self.case, self.roads, trips, float(step_s), times, self.at_first)

    def costs(self, traffic: Forecast) -> tuple[Delays, Delays]:
        """The delays, and the prices: the delays with a share of the harm done to others."""
        trace, step_s, turns = traffic.trace, traffic.step_s, self.roads.turns
        end_s = (len(traffic.unused_s) - 1) * step_s
        # Delaying the last to arrive counts threefold: it is they who set the clearance time.
        weight = 1 + 2 * (trace.arrive_s / max(trace.end_s, 1)) ** 8
        if self.case.closures:
            weight += _URGENCY * (
                margins(self.case, trace).least_s < safety_margin_s(trace.arrive_s)
            )
        weight[trace.trips.vehicle < 0] = 0
        with thread_pool(1) as pool:
            harm_s = pool.submit(social_cost, self.roads, traffic, weight)
            delays = observe(self.case, trace, 0, end_s, step_s, traffic.unused_s)
        price_s = delays.turn_s + _SOCIAL_SHARE * harm_s.result()
        if self.case.risk_weight:
            from_s = step_s * np.arange(len(price_s))[:, None]
            spent_s = turns.drive_s + turns.cross_s + delays.turn_s
            price_s += self.case.risk.road_price_s(spent_s, from_s)
        price_s = np.maximum(price_s + self.bias_s, least_delay_s(turns))
        return delays, delays._replace(turn_s=price_s, entry_s=_ENTRY_PRICE * delays.entry_s)

    def corrected(self, traces: Sequence[Trace]) -> Self:
        """Stretch or shorten headways until the model's delays match SUMO's on the same plans.

        What is left over becomes the bias, as far as enough vehicles vouch for it.
        """
        count, seen_s = np.sum([self._totals(trace) for trace in traces], axis=0)
        model, turns = self, len(self.bias_s)
        stretch, last_error = np.zeros((2, len(count)))
        rate = np.full(len(count), 0.35)
        with thread_pool(2) as pool:
            _, model_s = np.sum(list(pool.map(model._foreseen_totals, traces)), axis=0)
            for _ in range(_FIT_STEPS):
                # A few seconds a vehicle, or a few vehicles, are no evidence of a bottleneck.
                scale_s = np.maximum(seen_s, model_s) + 20 * count + 600 * len(traces)
                error = (seen_s - model_s) / scale_s
                rate, last_error = np.where(error * last_error < 0, rate / 2, rate), error
                stretch = np.clip(stretch + rate * error, *_FIT_RANGE)
                roads = self.roads._replace(
                    headway_s=self.roads.headway_s * np.exp(stretch[:turns]),
                    entry_s=self.roads.entry_s * np.exp(stretch[turns:]),
                )
                model = replace(self, roads=roads)
                _, model_s = np.sum(list(pool.map(model._foreseen_totals, traces)), axis=0)
        count, missed_s = count[:turns], (seen_s - model_s)[:turns]
        bias_s = self.bias_s + 0.7 * (missed_s - count * self.bias_s) / (count + 5)
        return replace(model, bias_s=bias_s.astype(np.float32))

    def _foreseen_totals(self, trace: Trace) -> Floats:
        return self._totals(self.forecast(trace.evacuees.trips).trace)

    def _totals(self, trace: Trace) -> Floats:
        """The vehicles and their total delay: on each turn, then in entering each edge."""
        turns, routes = self.roads.turns, trace.trips.routes
        first = routes.start[:-1]
        due_s = np.roll(trace.exit_s + turns.cross_s[routes.values], 1)
        due_s[first] = trace.enter_s - self.case.skipped_s[trace.trips.vehicle]
        due_s = np.concatenate([due_s + turns.drive_s[routes.values], trace.trips.depart_s])
        left_s = np.nan_to_num(np.concatenate([trace.exit_s, trace.enter_s]), nan=trace.end_s)
        where = np.concatenate([routes.values, len(turns.edge) + turns.edge[routes.values[first]]])
        reached, size = due_s < trace.end_s + STEP_S, len(turns.edge) + len(self.roads.entry_s)
        delay_s = (left_s - due_s)[reached]
        return np.array([np.bincount(where[reached], weights, size) for weights in (None, delay_s)])
