"""Choosing the junctions for officers and signal plans, from the cars that each turn will carry."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from evacplan.decisions.junction_control import junction_plan
from evacplan.decisions.posted_officers import posted_sites
from evacplan.maps.junction_sites import JunctionSite, junction_sites
from evacplan.model.case import Case
from evacplan.model.junction_plan import JunctionPlan
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.capacities import service
from evacplan.traffic.junction_supply import JunctionSupply

_WORTH_IT_S = 300
"""In vehicle-seconds. Nobody is sent for less."""
_BUSY_SHARE = 0.6
"""Of the evacuation, in which a junction gets its traffic."""
_CHANGE_S = 12
"""The wait of a car that finds another road going, in light traffic."""
_USABLE = {"micro": 0.9, "meso": 0.75}
"""The share of a cycle that the busy roads get. In meso the empty ones have their turn too."""


@dataclass(frozen=True)
class Posts:
    """A quick estimate of what each junction would gain. The queue model and SUMO then judge."""

    case: Case
    supply: JunctionSupply

    def best(
        self, count: Floats, end_s: float, splits: Collection[int], shunned: Collection[str]
    ) -> tuple[JunctionPlan, ...]:
        """The plans that the town can field, for these cars in an evacuation of `end_s`.

        An officer stands at the end of each edge in `splits` anyway, and at the planner's posts.
        """
        graph, control = self.case.graph, self.case.scenario.control
        if not control.signal_plans + control.all_officers:
            return ()
        count = count * (graph.turn_onto >= 0)
        free = self.supply.unhindered
        vehicles, need_s = (
            np.bincount(graph.turn_edge, own).astype(float)
            for own in (count, count * free.headway_s / free.lanes.lengths)
        )
        gain_s = self._gain_s(count, vehicles, need_s, _BUSY_SHARE * end_s)

        def plan_at(number: int, kind: Literal["officer", "signal"]) -> JunctionPlan | None:
            edges = np.flatnonzero(self._site_of == number)
            traffic = {str(graph.edge_id[k]): (vehicles[k], need_s[k]) for k in edges}
            return junction_plan(self.case, self._sites[number], kind, traffic)

        plans = [plan for number in self._posted if (plan := plan_at(number, "officer"))]
        gain_s[self._posted] = 0
        staffed = set(self._site_of[list(splits)].tolist())
        left = {"signal": control.signal_plans, "officer": control.officers - len(splits)}
        # Junctions along one road can gain the same. NumPy's default sort orders such ties
        # differently from one processor to another.
        best_first = np.argsort(-gain_s, kind="stable")
        for number in best_first[: np.count_nonzero(gain_s > _WORTH_IT_S)].tolist():
            site = self._sites[number]
            is_retimed = site.program is not None and left["signal"] > 0
            if site.name in shunned or not (is_retimed or number in staffed or left["officer"] > 0):
                continue
            if plan := plan_at(number, "signal" if is_retimed else "officer"):
                plans.append(plan)
                left[plan.kind] -= is_retimed or number not in staffed
        return tuple(plans)

    def _gain_s(self, count: Floats, vehicles: Floats, need_s: Floats, span_s: float) -> Floats:
        """By site, the vehicle-seconds that are lost there now, less those under a plan."""
        graph, usual, free = self.case.graph, self.supply.usual, self.supply.unhindered
        headway_s, wait_s, _ = service(usual, count / span_s)
        busy_s = np.bincount(graph.turn_edge, count * headway_s / usual.lanes.lengths)
        lost_s = np.bincount(graph.turn_edge, count * (wait_s + usual.slowing_s - free.slowing_s))
        # A junction's roads take turns, but one signal may rule several junctions in a row.
        shared_s = np.bincount(graph.to_junction, need_s)[graph.to_junction]
        # Whoever gives way is served at the latest once the others have gone.
        lost_s += vehicles * np.clip(np.minimum(busy_s, 2.5 * shared_s) - span_s, 0, None) / 2
        load = shared_s / _USABLE[self.case.engine] / span_s
        others = 1 - need_s / np.maximum(shared_s, 1e-9)
        planned_s = _CHANGE_S * others / (1 - np.minimum(load, 0.75))
        planned_s += span_s * np.maximum(load - 1, 0) / 2
        lasts_s = np.maximum(busy_s, span_s / _BUSY_SHARE)
        in_time = np.clip(1 - (self._setup_s[self._site_of] / lasts_s) ** 2, 0, None)
        saved_s = in_time * (lost_s - vehicles * planned_s)
        gain_s = np.bincount(self._site_of + 1, saved_s, len(self._sites) + 1)
        return np.asarray(gain_s[1:], float)

    @cached_property
    def _setup_s(self) -> Floats:
        """For each site, and last for the edges that have none."""
        control = self.case.scenario.control
        is_retimed = [bool(site.program and control.signal_plans) for site in self._sites]
        return np.where([*is_retimed, False], control.signal_setup_s, control.officer_setup_s)

    @cached_property
    def _posted(self) -> list[int]:
        posted = posted_sites(self.case)
        return [number for number, site in enumerate(self._sites) if site.name in posted]

    @cached_property
    def _sites(self) -> list[JunctionSite]:
        return list(junction_sites(self.case.network.file).values())

    @cached_property
    def _site_of(self) -> Ints:
        """The site at the end of each edge, or -1."""
        known, site_of = self.case.graph.edge_number, np.full(self.case.graph.edges, -1)
        for number, site in enumerate(self._sites):
            site_of[[known[name] for name in site.conflicts if name in known]] = number
        return site_of
