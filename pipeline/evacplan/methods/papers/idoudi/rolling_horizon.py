"""The rolling horizon: each wave is planned on the saved traffic of those before it."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

import numpy as np

from evacplan.methods.papers.idoudi.equilibrium import Assignment, Iteration, nearest_to_equilibrium
from evacplan.methods.papers.idoudi.options import EquilibriumOptions
from evacplan.methods.papers.idoudi.surrogate import Surrogate
from evacplan.model.case import Case
from evacplan.model.metrics import IntervalGap, MethodFigures
from evacplan.model.plan import Plan, Trips
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.routing.time_dependent import quickest_routes
from evacplan.scenario.schema import Engine
from evacplan.sumo.trials import Outcome, Simulator, State, Trial, trial_seed
from evacplan.support.arrays import Ints
from evacplan.support.context import Context, OutOfTime
from evacplan.support.journal import step
from evacplan.support.progress import log
from evacplan.support.wording import listed
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.capacities import supply_of
from evacplan.traffic.delays import Delays, free_flow, observe
from evacplan.traffic.scoring import TrialScore, warn_if_jammed

_ROUGH = 3
"""Meso stops at so many times `max_gap` if micro follows: the two engines differ by as much."""
_MOST_UNFINISHED = 0.1
"""With more of a wave still out when its trial ends, its gap is not to be trusted."""


@dataclass(frozen=True)
class _Wave:
    """All that planning a wave comes to, so that a resumed run can skip it."""

    trips: Trips
    seen: Delays
    gap: IntervalGap
    states: dict[Engine, State | None]
    rows: list[dict[str, object]] = field(default_factory=list)
    scores: list[TrialScore] = field(default_factory=list)


class RollingHorizon:
    """The traffic so far, to which one wave after another is added.

    A *wave* is the vehicles that become ready in one interval.
    """

    def __init__(self, case: Case, options: EquilibriumOptions, context: Context) -> None:
        self._case, self._options = case, options
        self._rng, self._budget = context.rng, context.budget
        self._simulator = Simulator(case, options.backend)
        self._states: dict[Engine, State | None] = {}
        self._left: list[Trips] = []
        self._rows: list[dict[str, object]] = []
        self._gaps: list[IntervalGap] = []
        self._kept: list[TrialScore] = []
        self._intervals, self.waves = zip(*case.demand.by_interval(options.interval_s), strict=True)
        self.observed = free_flow(case.graph)
        """The delays in the kept trial of the last wave, over its look-ahead."""

    @property
    def start_s(self) -> int:
        """When the next wave's interval begins."""
        return (self._interval - 1) * self._options.interval_s

    @property
    def _interval(self) -> int:
        return int(self._intervals[len(self._left)]) + 1

    def advance(self, vehicles: Ints, shelter: Ints) -> None:
        """Bring the next wave to equilibrium, and let it leave on the routes that came nearest."""
        wave = step("wave", partial(self._settle, vehicles, shelter), rngs=[self._rng])
        self.observed, self._states = wave.seen, wave.states
        self._left.append(wave.trips)
        self._gaps.append(wave.gap)
        self._rows += wave.rows
        self._kept += wave.scores

    def proposal(self, *assumptions: str) -> Proposal:
        """The plan of all the waves, once the last has left."""
        warn_if_jammed(self._kept)
        _warn_if_unsettled(self._gaps, self._options)
        _warn_if_short_sighted(self._gaps, self._options)
        trips = Trips.join(self._left)
        figures = MethodFigures(interval_s=self._options.interval_s, equilibrium=self._gaps)
        diagnostics = Diagnostics(self._rows, figures, assumptions=list(assumptions))
        return Proposal(Plan(trips.take(np.argsort(trips.vehicle))), diagnostics)

    def _settle(self, vehicles: Ints, shelter: Ints) -> _Wave:
        case, ready_s = self._case, self._case.demand.ready_s[vehicles]
        routes = quickest_routes(case, vehicles, shelter, ready_s, self.observed)
        trips = Trips(vehicles, shelter, ready_s, routes)
        assignment = Assignment(case, trips, self._options, self._rng)
        states, stages = dict(self._states), self._stages()
        tried: list[Iteration] = []
        rows: list[dict[str, object]] = []
        with suppress(OutOfTime):
            for engine, most in stages:
                max_gap = self._options.max_gap * (1 if engine == stages[-1][0] else _ROUGH)
                simulate, surrogate = partial(self._simulate, engine), self._surrogate(engine)
                steps = assignment.iterations(simulate, surrogate, max_gap, self._budget)
                for latest in islice(steps, most):
                    tried.append(latest)
                    rows.append(self._row(len(tried), engine, latest))
                best = tried[_kept(tried, rows)]
                assignment.start_from(best.trips)
                states[engine] = best.outcomes[0].state
            for rough, _ in stages[:-1] if states[engine] else []:
                states[rough] = self._simulate(rough, best.trips, runs=1)[0][0].state
        gap = IntervalGap(
            interval=self._interval,
            engine=None,
            gap=None,
            noise=None,
            unfinished=None,
            max_gap=self._options.max_gap,
        )
        if not tried:
            return _Wave(trips, self.observed, gap, states)
        best, row = tried[kept := _kept(tried, rows)], rows[kept]
        row["kept"] = True
        gap |= {
            "engine": str(row["engine"]),
            "gap": round(best.gap, 5),
            "noise": round(best.noise, 5),
            "unfinished": round(best.unfinished, 5),
        }
        return _Wave(best.trips, best.seen, gap, states, rows, best.scores)

    def _stages(self) -> list[tuple[Engine, int]]:
        """The engines to use one after another, each with its most iterations.

        Meso does the rough work cheaply; micro, if it will judge the plan, the rest.
        """
        total = self._options.max_iterations
        is_micro = self._case.engine == "micro"
        micro = min(self._options.micro_iterations, total) if is_micro else 0
        stages: list[tuple[Engine, int]] = [("meso", total - micro), ("micro", micro)]
        return [stage for stage in stages if stage[1]]

    def _surrogate(self, engine: Engine) -> Surrogate:
        model = replace(QueueModel.of(self._case), roads=supply_of(self._case, engine))
        earlier = [state.under_way] if (state := self._states.get(engine)) else []
        evacuees = [trips.take(np.flatnonzero(trips.vehicle >= 0)) for trips in earlier]
        return Surrogate(model, evacuees, self.start_s, self.start_s + self._options.lookahead_s)

    def _simulate(
        self, engine: Engine, trips: Trips, runs: int = 2
    ) -> list[tuple[Outcome, Delays]]:
        """Run over the look-ahead, and save the state from which the next wave would start."""
        until_s = self.start_s + self._options.lookahead_s
        following = self._intervals[len(self._left) + 1 :]
        save_s = following[0] * self._options.interval_s if following else None
        start = self._states.get(engine)
        trials = [
            Trial(trips, engine, trial_seed(self._rng), until_s, start, save_s) for _ in range(runs)
        ]
        return [
            (outcome, observe(self._case, outcome.trace, self.start_s, until_s))
            for outcome in self._simulator.run(trials, self._budget)
        ]

    def _row(self, number: int, engine: Engine, latest: Iteration) -> dict[str, object]:
        log.info(
            f"Interval {self._interval} of {self._intervals[-1] + 1}, trial {number} ({engine}): "
            f"mean {latest.mean_s:.0f} s, gap {latest.gap:.1%}, noise {latest.noise:.1%}"
        )
        return {
            "interval": self._interval,
            "iteration": number,
            "engine": engine,
            "mean_evacuation_s": latest.mean_s,
            "variation": latest.variation,
            "gap": latest.gap,
            "teleports": max(outcome.trace.teleports for outcome in latest.outcomes),
            "jammed": any(score.jammed for score in latest.scores),
            "noise": latest.noise,
            "kept": False,
            "unfinished": latest.unfinished,
        }


def _kept(tried: list[Iteration], rows: list[dict[str, object]]) -> int:
    """Which trial to keep: one of those in the last engine that ran."""
    first = [row["engine"] for row in rows].index(rows[-1]["engine"])
    return first + nearest_to_equilibrium(tried[first:])


def _warn_if_unsettled(gaps: list[IntervalGap], options: EquilibriumOptions) -> None:
    missed = [
        f"{each['interval']} ({'no trial' if each['gap'] is None else format(each['gap'], '.1%')})"
        for each in gaps
        if each["gap"] is None or each["gap"] > options.max_gap
    ]
    if missed and options.max_gap and options.max_iterations > 1:
        log.warning(
            f"Route choice did not reach an equilibrium. The gap is above {options.max_gap:.1%} in "
            f"{'intervals' if missed[1:] else 'interval'} {listed(missed)}. Drivers who knew the "
            "traffic would take other routes, and the times could be longer or shorter. For more "
            "trials, set max_variation to 0 and raise max_iterations."
        )


def _warn_if_short_sighted(gaps: list[IntervalGap], options: EquilibriumOptions) -> None:
    cut_short = [
        f"{share:.0%} of interval {each['interval']}"
        for each in gaps
        if (share := each["unfinished"] or 0) > _MOST_UNFINISHED
    ]
    if cut_short and options.max_iterations > 1:
        log.warning(
            f"The trials ended before {listed(cut_short)} had arrived. Route choice did not see "
            "their later delays, so the true equilibrium gap may be far above the one given. "
            f"Raise lookahead_s above {options.lookahead_s}."
        )
