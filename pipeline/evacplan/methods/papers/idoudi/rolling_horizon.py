"""The rolling horizon: each wave is planned on the saved traffic of those before it."""

from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from evacplan.methods.papers.idoudi.equilibrium import EquilibriumOptions, Iteration, equilibrate
from evacplan.model.case import Case
from evacplan.model.plan import Plan, Trips
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.routing.route_sets import RouteSets
from evacplan.routing.time_dependent import quickest_routes
from evacplan.scenario.schema import Engine
from evacplan.sumo.trials import Outcome, Simulator, State, Trial, trial_seed
from evacplan.support.arrays import Ints
from evacplan.support.context import Context, OutOfTime
from evacplan.support.journal import step
from evacplan.support.progress import log
from evacplan.traffic.delays import Delays, free_flow, observe
from evacplan.traffic.scoring import TrialScore, warn_if_jammed

_States = dict[Engine, State | None]
_Rows = list[dict[str, object]]
_Settled = tuple[Trips, Delays, _States, _Rows, list[TrialScore]]


class RollingHorizon:
    """The traffic so far, to which one wave after another is added.

    A *wave* is the vehicles that become ready in one interval.
    """

    def __init__(self, case: Case, options: EquilibriumOptions, context: Context) -> None:
        self._case, self._options = case, options
        self._rng, self._budget = context.rng, context.budget
        self._simulator = Simulator(case, options.backend)
        self._states: _States = {}
        self._left: list[Trips] = []
        self._rows: _Rows = []
        self._kept: list[TrialScore] = []
        self._intervals, self.waves = zip(*case.demand.by_interval(options.interval_s), strict=True)
        self.observed = free_flow(case.graph)
        """The delays in the kept trial of the last wave, over its look-ahead."""

    @property
    def start_s(self) -> int:
        """When the next wave's interval begins."""
        return int(self._intervals[len(self._left)]) * self._options.interval_s

    def advance(self, vehicles: Ints, shelter: Ints) -> None:
        """Bring the next wave to equilibrium, and let it leave on the best routes tried."""
        work = partial(self._settle, vehicles, shelter)
        settled = step("wave", work, rngs=[self._rng])
        trips, self.observed, self._states, self._rows, self._kept = settled
        self._left.append(trips)

    def _settle(self, vehicles: Ints, shelter: Ints) -> _Settled:
        """Find a wave's routes. Returns all that it changes, so that a resumed run can skip it."""
        case, ready_s = self._case, self._case.demand.ready_s[vehicles]
        routes = quickest_routes(case, vehicles, shelter, ready_s, self.observed)
        trips, sets = Trips(vehicles, shelter, ready_s, routes), RouteSets(case, vehicles, shelter)
        stages = self._stages()
        with suppress(OutOfTime):
            for number, (engine, most) in enumerate(stages):
                simulate, best = partial(self._simulate, engine), None
                first_share = 1 / 4 if number else 1 / 2
                steps = equilibrate(
                    case, trips, sets, simulate, self._options, self._rng, first_share
                )
                for latest in islice(steps, most):
                    self._record(engine, latest)
                    if best is None or latest.rank < best.rank:
                        best, trips, self.observed = latest, latest.trips, latest.seen
            assert best is not None
            self._kept.append(best.score)
            self._states[engine] = best.outcome.state
            for rough, _ in stages[:-1] if best.outcome.state else []:
                self._states[rough] = self._simulate(rough, trips)[0].state
        return trips, self.observed, self._states, self._rows, self._kept

    def proposal(self) -> Proposal:
        """The plan of all the waves, once the last has left."""
        warn_if_jammed(self._kept)
        trips = Trips.join(self._left)
        diagnostics = Diagnostics(self._rows, {"interval_s": self._options.interval_s})
        return Proposal(Plan(trips.take(np.argsort(trips.vehicle))), diagnostics)

    def _stages(self) -> list[tuple[Engine, int]]:
        """The engines to use one after another, each with its most iterations.

        Meso does the rough work cheaply; micro, if it will judge the plan, the rest.
        """
        total = self._options.max_iterations
        is_micro = self._case.scenario.simulation.engine == "micro"
        micro = min(self._options.micro_iterations, total) if is_micro else 0
        stages: list[tuple[Engine, int]] = [("meso", total - micro), ("micro", micro)]
        return [stage for stage in stages if stage[1]]

    def _simulate(self, engine: Engine, trips: Trips) -> tuple[Outcome, Delays]:
        """Run over the look-ahead, and save the state from which the next wave would start."""
        until_s = self.start_s + self._options.lookahead_s
        following = self._intervals[len(self._left) + 1 :]
        save_s = following[0] * self._options.interval_s if following else None
        trial = Trial(
            trips, engine, trial_seed(self._rng), until_s, self._states.get(engine), save_s
        )
        (outcome,) = self._simulator.run([trial], self._budget)
        return outcome, observe(self._case, outcome.trace, self.start_s, until_s)

    def _record(self, engine: Engine, latest: Iteration) -> None:
        interval = self._intervals[len(self._left)] + 1
        iteration = 1 + sum(row["interval"] == interval for row in self._rows)
        self._rows.append(
            {
                "interval": interval,
                "iteration": iteration,
                "engine": engine,
                "mean_evacuation_s": latest.score.time_s,
                "variation": latest.variation,
                "gap": latest.gap,
                "teleports": latest.outcome.trace.teleports,
                "jammed": latest.score.jammed,
            }
        )
        log.info(
            f"Interval {interval} of {self._intervals[-1] + 1}, trial {iteration} ({engine}): "
            f"mean {latest.score.time_s:.0f} s, gap {latest.gap:.1%}"
        )
