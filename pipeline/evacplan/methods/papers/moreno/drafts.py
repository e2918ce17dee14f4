"""Plans from the model, with junction capacities that fit the plan's own traffic.

The model knows nothing of streams that cross. So each draft's flows give the next its capacities.
"""

from dataclasses import dataclass, replace

import numpy as np

from evacplan.errors import EvacuationError
from evacplan.maps.opposite import Opposites
from evacplan.methods.papers.moreno.capacities import Capacities
from evacplan.methods.papers.moreno.corridors import Corridors
from evacplan.methods.papers.moreno.dispatch import trips_of
from evacplan.methods.papers.moreno.instance import Instance
from evacplan.methods.papers.moreno.options import ContraflowOptions
from evacplan.methods.papers.moreno.search import Search
from evacplan.methods.papers.moreno.solvers import NoDesignError, solve
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.support.arrays import Floats, Ints
from evacplan.support.context import TimeBudget
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.scoring import score

_LEAST_SPAN_S = 300
_LIMITS = {
    "min_flow": "method.contraflow.min_road_vehicles",
    "min_use": "method.contraflow.min_shelter_vehicles",
    "max_open": "allocation.max_open_shelters",
    "capacity": "the shelters' capacities",
    "roads": "the roads that are open",
}


@dataclass(frozen=True)
class Draft:
    """One solve of the model on a reduced map, and the trips that come of it."""

    corridors: Corridors
    search: Search
    trips: Trips

    @property
    def ignores_closures(self) -> bool:
        """Whether it was made as if the roads stayed open, as the closures left no design."""
        return self.search.instance.share.shape != self.corridors.instance.share.shape


def draft(corridors: Corridors, instance: Instance, budget: TimeBudget) -> Draft | None:
    """Solve an instance of these corridors; None if a limit ends the search too soon.

    If closures leave no design, they are ignored.
    """
    options = corridors.capacities.options
    try:
        limits = options.gap, budget, options.max_rounds, options.max_nodes
        search = solve(instance, options.solver, *limits)
    except NoDesignError as error:
        if error.limits == ["share"]:
            return draft(corridors, replace(instance, share=np.ones((1, 1))), budget)
        causes = (
            " together with ".join(map(_LIMITS.__getitem__, k.split("+"))) for k in error.limits
        )
        raise EvacuationError(
            f"{corridors.case.scenario.path}: no design places everyone. What prevents it: "
            f"{'; or '.join(causes)}."
        ) from None
    return Draft(corridors, search, trips_of(corridors, search.best)) if search.best else None


def best_draft(case: Case, options: ContraflowOptions, budget: TimeBudget) -> Draft | None:
    """Of several drafts that reverse no lane, the one that does best in the queue model."""
    model, opposites = QueueModel.of(case), Opposites(case.network)
    mean_flow, best, least = np.zeros(len(case.graph.turn_edge)), None, np.inf
    known_s = None
    for number in range(options.drafts):
        corridors = Corridors.of(Capacities(case, options, opposites, mean_flow), known_s)
        found = draft(corridors, replace(corridors.instance, max_reversed=0), budget)
        if found is None:
            break
        trace = model.forecast(found.trips).trace
        if (cost := score(case, trace)) < least:
            best, least, known_s = found, cost, trace.end_s
        if budget.is_spent:
            break
        flow = _turn_flows(len(mean_flow), trace.trips.routes.values, trace.exit_s)
        mean_flow = mean_flow + (flow - mean_flow) / (number + 1)
    return best


def _turn_flows(turns: int, turn: Ints, time_s: Floats) -> Floats:
    """The vehicles a second on each turn, as if they came evenly with the spread that they have."""
    count = np.bincount(turn, minlength=turns)
    mean_s, square = (np.bincount(turn, time_s**k, turns) / np.maximum(count, 1) for k in (1, 2))
    span_s = np.sqrt(12 * np.maximum(square - mean_s**2, 0))
    return np.asarray(count / np.maximum(span_s, _LEAST_SPAN_S))
