"""Trials in SUMO, which choose among drafts and keep only the controls that pay under two seeds."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from evacplan.decisions.ignoring import IgnoringDrivers
from evacplan.decisions.junction_control import JunctionControl
from evacplan.decisions.posted_officers import posted_sites
from evacplan.model.case import Case
from evacplan.model.junction_plan import JunctionPlan
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.sumo.trials import Simulator, Trial, trial_seed
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.context import TimeBudget
from evacplan.support.progress import log
from evacplan.support.wording import counted, duration, listed
from evacplan.traffic.scoring import Rank, TrialScore, rank, score

_SEEDS = 2
_NOISE_S = 1
_QUEUE_M = 400
"""Time that is lost this far before a junction counts as lost there."""


@dataclass(frozen=True, eq=False)
class Tried:
    """How some trips did with some junction plans, under each seed."""

    case: Case
    trips: Trips
    plans: tuple[JunctionPlan, ...]
    until_s: float
    traces: list[Trace]
    scores: list[TrialScore]
    follows: list[Bools]
    """Who kept to the orders."""

    @property
    def rank(self) -> Rank:
        return rank(self.scores)

    def beats(self, other: "Tried") -> bool:
        """Whether it fails fewer, or as few and is quicker under every seed."""
        failed, before = self.rank.failed, other.rank.failed
        pairs = zip(self.scores, other.scores, strict=True)
        return failed < before or (failed == before and all(a.time_s < b.time_s for a, b in pairs))

    @cached_property
    def arrive_s(self) -> Floats:
        """Seed by evacuee. Who was still out has the rest of the way to go at free flow."""
        return np.array([t.evacuees.earliest_arrival_s(self.case.graph) for t in self.traces])

    def saves_s(self, other: "Tried") -> float:
        """How much sooner an evacuee arrives, on average."""
        return float(other.arrive_s.mean() - self.arrive_s.mean())


@dataclass
class Proof:
    """Tries everything under the same seeds, and with the same drivers ignoring their orders."""

    case: Case
    rng: Generator
    budget: TimeBudget
    tried: list[Tried] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._simulator = Simulator(self.case)
        self._seeds = [trial_seed(self.rng) for _ in range(_SEEDS)]

    def run(
        self, case: Case, trips: Trips, plans: tuple[JunctionPlan, ...], until_s: float
    ) -> Tried:
        trials, follows = [], []
        ignoring, engine = IgnoringDrivers.of(case, trips), case.engine
        for seed in self._seeds:
            setting_out, who = ignoring.setting_out(trips, np.random.default_rng(seed))
            trials.append(Trial(setting_out, engine, seed, until_s, unmanaged=who))
            follows.append(~np.isin(trips.vehicle, who.vehicles if who else []))
        self._simulator = self._simulator.of(replace(case, junction_plans=plans))
        traces = [each.trace for each in self._simulator.run(trials, self.budget)]
        scores = [TrialScore.of(case, trace, score(case, trace)) for trace in traces]
        self.tried.append(tried := Tried(case, trips, plans, until_s, traces, scores, follows))
        ends = " and ".join(f"{end_s:.0f}" for end_s in tried.arrive_s.max(axis=1))
        log.info(
            f"Trials with {counted(len(plans), 'junction')} under control: clear after {ends} s, "
            f"{counted(sum(trace.teleports for trace in traces), 'teleport')}"
        )
        return tried

    def paying(self, every: Tried) -> tuple[Tried, JunctionControl]:
        """The trials with those of the plans that pay, and what each saves.

        A plan pays if it shortens the wait at its own junction. One that does not may only have got
        the queue from another upstream, so all such are tried once more: without them.
        The planner's own posts stay in any case.
        """
        if not (plans := every.plans):
            return every, JunctionControl(())
        none = self.run(every.case, every.trips, (), every.until_s)
        saves_s = self._waits_s(none, plans) - self._waits_s(every, plans)
        best, is_proven, saves_s = every, saves_s.min(axis=0) > _NOISE_S, saves_s.mean(axis=0)
        posted = posted_sites(every.case)
        is_proven |= [plan.site in posted for plan in plans]
        least = none
        if own := tuple(plan for plan in plans if plan.site in posted):
            least = every if own == plans else self.run(every.case, every.trips, own, every.until_s)
            _warn_unless_they_pay(list(posted.values()), least, none)
        if not is_proven.all():
            proven = tuple(plan for plan, pays in zip(plans, is_proven, strict=True) if pays)
            fewer = self.run(every.case, every.trips, proven, every.until_s) if proven else none
            together_s = every.saves_s(fewer) * len(every.trips)
            if every.beats(fewer) and together_s > 0:
                stages = [stage for plan in plans if plan not in proven for stage in plan.stages]
                saves_s[~is_proven] = together_s / sum(stage.vehicles for stage in stages)
            else:
                best = fewer
        best = best if best.beats(least) else least
        by_site = {plan.site: float(own_s) for plan, own_s in zip(plans, saves_s, strict=True)}
        return best, JunctionControl(best.plans, by_site)

    def _waits_s(self, tried: Tried, plans: tuple[JunctionPlan, ...]) -> Floats:
        """Seed by plan: the time that an evacuee lost before that junction, on average."""
        graph, plan_of = tried.case.graph, np.full(tried.case.graph.edges, -1)
        for number, plan in enumerate(plans):
            plan_of[plan.edges(graph)] = number
        traces = (trace.evacuees for trace in tried.traces)
        return np.array([_waits_s(tried.case, trace, plan_of, len(plans)) for trace in traces])


def _warn_unless_they_pay(posts: list[str], staffed: Tried, none: Tried) -> None:
    if not staffed.beats(none):
        lost_s = none.saves_s(staffed)
        cost = f" Each car took {duration(lost_s)} longer, on average." if lost_s >= 1 else ""
        names = listed(f'"{name}"' for name in posts)
        log.warning(f"In trials, the officers that you posted did not help: {names}.{cost}")


def _waits_s(case: Case, trace: Trace, plan_of: Ints, plans: int) -> Floats:
    graph, routes = case.graph, trace.trips.routes
    edge, first = graph.turn_edge[routes.values], routes.start[:-1]
    since_s = trace.entered_s
    since_s[first] = trace.trips.depart_s - case.skipped_s[trace.trips.vehicle]
    spent_s = np.nan_to_num(np.nan_to_num(trace.exit_s, nan=trace.end_s) - since_s)
    lost_s = spent_s - np.where(np.isnan(since_s), 0, graph.turns.drive_s[routes.values])
    passes = np.flatnonzero((plan_of[edge] >= 0) & (graph.turn_onto[routes.values] >= 0))
    if not len(passes):
        return np.zeros(plans)
    ahead = passes[np.minimum(np.searchsorted(passes, np.arange(len(edge))), len(passes) - 1)]
    along_m = np.cumsum(graph.length_m[edge])
    counts = (routes.owner[ahead] == routes.owner) & (ahead >= np.arange(len(edge)))
    counts &= along_m[ahead] - along_m < _QUEUE_M
    total_s = np.bincount(plan_of[edge[ahead[counts]]], lost_s[counts], plans)
    return np.asarray(total_s / np.maximum(np.bincount(plan_of[edge[passes]], minlength=plans), 1))
