"""How risky it is to be on each road, or at home: a rate for each person and second."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from evacplan.errors import InputError
from evacplan.model.areas import outline
from evacplan.support.arrays import Floats

if TYPE_CHECKING:
    from evacplan.model.case import Case
    from evacplan.model.trace import Trace

AROUND_POINT_M = 500
_SAMPLE_M = 10


@dataclass(frozen=True)
class Rates:
    """The rate of risk at each of some places, over time."""

    level: Floats
    reached_s: Floats
    """On top of the level comes a rate that rises from 0 at the order to 1 at this time."""

    def take(self, rows: Any) -> "Rates":
        return Rates(self.level[rows], self.reached_s[rows])

    def between(self, from_s: Floats, until_s: Floats) -> Floats:
        """The risk that one person runs at each place between two times."""
        return np.asarray(self._by(until_s) - self._by(from_s))

    def _by(self, time_s: Floats) -> Floats:
        rising_s = np.minimum(time_s, self.reached_s)
        ramp = rising_s**2 / (2 * np.maximum(self.reached_s, 1e-9))
        return np.asarray(self.level * time_s + ramp + time_s - rising_s)


@dataclass(frozen=True)
class RiskMap:
    """The rates of risk on a case's roads and at its homes."""

    case: "Case"

    @cached_property
    def roads(self) -> Rates:
        """The rates on each edge.

        A road has its mean level, and counts as reached by the hazard once any of it is.
        """
        graph = self.case.graph
        level, tree = np.zeros(graph.edges), shapely.STRtree(graph.lines)
        for area, peak, radius_m in self._areas:
            edge = tree.query(area, predicate="intersects")
            spots = np.ceil(graph.length_m[edge] / _SAMPLE_M).astype(int)
            own = np.repeat(np.arange(len(edge)), spots)
            share = (np.arange(len(own)) - (np.cumsum(spots) - spots)[own] + 0.5) / spots[own]
            points = shapely.line_interpolate_point(graph.lines[edge[own]], share, normalized=True)
            each = _level(area, peak, radius_m, shapely.get_coordinates(points))
            level[edge] += np.bincount(own, each, len(edge)) / spots
        return Rates(level, self.case.hazard_reaches_s)

    @cached_property
    def homes(self) -> Rates:
        """The rates at each evacuee's home. A bus rider's is the collection point."""
        xy = self.case.demand.xy
        level = sum((_level(*area, xy) for area in self._areas), np.zeros(len(xy)))
        return Rates(level, self.case.closures.reached_s(xy, self._stages))

    def road_price_s(self, spent_s: Floats, from_s: Floats | float) -> Floats:
        """For each turn: what the risk of so long on it, from that time, is worth in time."""
        rates, start_s = self.roads.take(self.case.graph.turn_edge), from_s + 0 * spent_s
        return self.case.risk_weight * rates.between(start_s, start_s + spent_s)

    def run_by(self, trace: "Trace") -> Floats:
        """The risk that one person of each evacuee's trip ran, as far as it got."""
        routes = trace.trips.routes
        roads = self.roads.take(self.case.graph.turn_edge[routes.values])
        times_s = (np.nan_to_num(k, nan=trace.end_s) for k in (trace.entered_s, trace.exit_s))
        on_roads = np.bincount(routes.owner, roads.between(*times_s))
        left_s, own = np.nan_to_num(trace.enter_s, nan=trace.end_s), trace.trips.vehicle
        ready_s = np.minimum(self.case.demand.ready_s[own], left_s)
        return np.asarray(on_roads + self.homes.take(own).between(ready_s, left_s))

    @property
    def meaning(self) -> str:
        """What risk means in this scenario, in words for the planner."""
        scenario = self.case.scenario
        if not (scenario.risk or scenario.hazard):
            around = "the zone" if scenario.zone else "the origins' area"
            has_points = not scenario.zone and not all(s.is_area for s in scenario.starts)
            points = f", which reaches {AROUND_POINT_M} m around a point" * has_points
            return (
                "The scenario has no risk data, so risk is the time that people spend inside "
                f"{around}{points}, from being ready."
            )
        weights = ["the scenario's risk levels"] * bool(scenario.risk)
        weights += ["how soon the hazard comes"] * bool(scenario.hazard)
        return (
            "Risk is the time that people spend in danger, from being ready, weighted by "
            f"{' and '.join(weights)}."
        )

    def require_roads(self) -> None:
        """Raise `InputError` unless some road lies in a risk area."""
        scenario, graph = self.case.scenario, self.case.graph
        areas = [outline(graph, risk) for risk in scenario.risk]
        if not len(shapely.STRtree(graph.lines).query(areas, predicate="intersects")[0]):
            raise InputError(
                f"{scenario.path}, risk: no road of the map lies in it. Are lon and lat swapped?"
            )

    @property
    def _stages(self) -> int:
        return len(self.case.scenario.hazard)

    @cached_property
    def _areas(self) -> list[tuple[Any, float, float | None]]:
        """Each with its level and, if that falls off with the distance, its radius."""
        scenario, graph = self.case.scenario, self.case.graph
        if scenario.risk or scenario.hazard:
            return [(outline(graph, risk), risk.level, risk.radius_m) for risk in scenario.risk]
        wider = {"radius_m": AROUND_POINT_M}
        parts = [s if s.is_area else s.model_copy(update=wider) for s in scenario.starts]
        areas = [outline(graph, part) for part in ([scenario.zone] if scenario.zone else parts)]
        return [(shapely.union_all(areas), 1.0, None)]


def _level(area: Any, peak: float, radius_m: float | None, xy: Floats) -> Floats:
    if radius_m is None:
        return np.asarray(peak * shapely.intersects_xy(area, *xy.T), float)
    away_m = np.hypot(*(xy - shapely.get_coordinates(area.centroid)).T)
    return np.asarray(peak * np.maximum(1 - away_m / radius_m, 0))
