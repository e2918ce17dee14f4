"""The steps of `joint`, and what it remembers between them."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from evacplan.decisions.ignoring import IgnoringDrivers
from evacplan.decisions.shelters.allocation import open_at_free_flow
from evacplan.decisions.shelters.p_median import PMedian
from evacplan.methods.joint.search import Draft, descend, first_draft
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.model.trace import Trace
from evacplan.routing.queue_drivers import as_steered
from evacplan.scenario.engines import engine_of
from evacplan.sumo.trials import Simulator, Trial, trial_seed
from evacplan.support.arrays import Bools, Floats
from evacplan.support.context import Context, OutOfTime, thread_pool
from evacplan.support.countdown import Countdown
from evacplan.support.journal import step
from evacplan.support.progress import TICK, log
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.capacities import RoadSupply
from evacplan.traffic.scoring import Rank, TrialScore, rank, score, warn_if_jammed

_REPAIR_SHARE = 0.07
_AS_FORESEEN = 0.04
_WORTH_A_ROUND = 0.02
_MAX_CHECKS = 2
_UNTRIED_ALLOWANCE_S = {"micro": 20.0, "meso": 60.0}
"""A plan that SUMO will not try keeps its queues short: long ones lock in ways the model misses."""


@dataclass(eq=False)
class Candidate:
    """A draft, and how it did in SUMO."""

    draft: Draft
    round: int
    trials: list[TrialScore] = field(default_factory=list)
    foreseen_s: float = 0
    """The score that the queue model gave it."""

    @property
    def rank(self) -> Rank:
        return rank(self.trials)

    @property
    def jammed(self) -> bool:
        return any(trial.jammed for trial in self.trials)


class Planner:
    """The search of `joint`. It holds a valid plan at all times, so that it can stop at any."""

    def __init__(self, case: Case, staged: bool, context: Context, start: Plan | None) -> None:
        self._case, self._staged = case, staged
        self._rng, self._budget = context.rng, context.budget
        self._model, self._simulator = QueueModel.of(case).in_town(), Simulator(case)
        self._draft = self._first_draft(self._model, open_at_free_flow(case, start))
        if start:
            horizon_s = self._model.forecast(start.trips).trace.end_s
            self._draft = replace(self._draft, trips=start.trips, horizon_s=horizon_s)
        self._ignoring = IgnoringDrivers.of(case, self._draft.trips)
        self._tried: list[Candidate] = []
        self._rows: list[tuple[Candidate, dict[str, object]]] = []
        self._round = 0

    def _first_draft(self, model: QueueModel, is_open: Bools) -> Draft:
        draft = first_draft(model, is_open, self._staged)
        if not self._case.is_estimated:
            return draft
        return replace(draft, allowance_s=_UNTRIED_ALLOWANCE_S[self._case.engine])

    def choose_shelters(self, iterations: int) -> None:
        """If not all may open, open the best on empty roads, or those that the traffic favours."""
        case, model, shares = self._case, self._model.without_spillback(), _falling(iterations)
        if case.shelters.may_all_open:
            return
        log.info("Choosing the shelters to open")
        all_open = self._first_draft(model, np.ones(len(case.shelters), bool))
        (all_open,) = self._descend(model, [all_open], shares)
        favoured = self._first_draft(model, _busiest(case, all_open))
        rivals = self._descend(model, [self._draft, favoured], shares)
        self._draft = min(rivals, key=lambda draft: score(case, model.forecast(draft.trips).trace))

    def search(self, iterations: int) -> None:
        """Improve the draft on the queue model.

        There is no spillback, which in the jams of a first draft would hide where they begin.
        """
        log.info("Searching on the queue model")
        model = self._model.without_spillback()

        def work() -> Draft:
            for (draft,) in self._in_step(model, [self._draft], _falling(iterations)):
                self._draft = draft
            return self._draft

        self._draft = step("search", work, rngs=[self._rng])

    def try_as_it_is(self) -> list[Trace]:
        """Try the plan that was started from, so that only a better one can take its place."""
        return self._enter([self._draft])

    def try_variations(self, iterations: int) -> list[Trace]:
        """Repair the best plan in two ways, holding more people at home and fewer, and try both.

        If every plan so far has jammed, neither holds fewer. An estimate cannot show a jam that
        the model misses, so it has one repair, with the holds as they are.
        """
        allowance_s = self._draft.allowance_s
        has_jammed = self._tried and self._ranking()[0].jammed
        factors = [1.0] if self._case.is_estimated else [1 / 4, 1] if has_jammed else [1 / 2, 2]
        self._ignoring = self._ignoring.facing(self._model, self._draft.trips, self._rng)
        drafts = [replace(self._draft, allowance_s=allowance_s * k) for k in factors]
        return self._enter(self._descend(self._model, drafts, [_REPAIR_SHARE] * iterations))

    def _enter(self, drafts: list[Draft]) -> list[Trace]:
        candidates = [Candidate(draft, self._round + 1) for draft in drafts]
        traces = self._try(candidates)
        self._tried += candidates
        self._draft = self._ranking()[0].draft
        return traces

    @property
    def is_settled(self) -> bool:
        """Whether the best plan did not jam, and another round is unlikely to pay.

        That is so if the last round gained little; or if the model foresaw the trial, and holding
        fewer at home no longer pays. Teleports in a first trial show a place that could lock under
        another seed, so they always earn the model one correction.
        """
        best = self._ranking()[0]
        if best.jammed or (self._round == 1 and best.trials[0].stuck):
            return False
        is_foreseen = best.rank.time_s <= (1 + _AS_FORESEEN) * best.foreseen_s
        # Where one trial has a car caught, the other may have been lucky.
        is_safe = not any(trial.caught for each in self._tried for trial in each.trials)
        if is_foreseen and is_safe and not self._pays_to_hold_fewer(best):
            return True
        before = min((each.rank for each in self._tried if each.round < self._round), default=None)
        return bool(
            before and best.rank > Rank(before.failed, (1 - _WORTH_A_ROUND) * before.time_s)
        )

    def _pays_to_hold_fewer(self, best: Candidate) -> bool:
        """Whether it is the bolder plan of the last round, and clearly beat the other."""
        return best.round == self._round and any(
            each.round == best.round
            and each.draft.allowance_s < best.draft.allowance_s
            and best.rank.time_s < (1 - _WORTH_A_ROUND) * each.rank.time_s
            for each in self._tried
        )

    def learn(self, traces: Sequence[Trace]) -> None:
        """Correct the queue model by what these trials showed."""
        if self._budget.is_spent:
            raise OutOfTime
        log.log(TICK, "Correcting the queue model")

        def work() -> tuple[RoadSupply, Floats]:
            corrected = self._model.corrected(traces)
            return corrected.roads, corrected.bias_s

        roads, bias_s = step("correction", work, self._round)
        self._model = replace(self._model, roads=roads, bias_s=bias_s)

    def rule_out_luck(self) -> None:
        """Where plans jammed or were caught, the best may have been lucky: try it under new seeds.

        Jams before its round do not count, as the model has learnt from them.
        If both jam now, the next best get their turn. No plan is dropped, so one that never
        jammed stays ahead of them.
        """
        if not self._tried:
            return
        best = self._ranking()[0]
        recent = [each for each in self._tried if each.round >= best.round]
        if not any(each.jammed or each.rank.failed > best.rank.failed for each in recent):
            return
        for _ in range(_MAX_CHECKS):
            ranking = self._ranking()
            if len(ranking[0].trials) > 1:
                return
            self._try([each for each in ranking if len(each.trials) == 1][:2])

    def proposal(self) -> Proposal:
        """The best that SUMO has seen or, before any trial, the latest draft."""
        if not self._tried:
            return Proposal(Plan(self._draft.trips))
        best = self._ranking()[0]
        warn_if_jammed(best.trials)
        rows = [row | {"kept": of is best} for of, row in self._rows]
        return Proposal(Plan(best.draft.trips), Diagnostics(rows))

    def _ranking(self) -> list[Candidate]:
        return sorted(self._tried, key=lambda candidate: candidate.rank)

    def _descend(self, model: QueueModel, drafts: list[Draft], shares: list[float]) -> list[Draft]:
        def work() -> list[Draft]:
            return deque(self._in_step(model, drafts, shares), maxlen=1).pop()

        return step("search", work, rngs=[self._rng])

    def _in_step(
        self, model: QueueModel, drafts: list[Draft], shares: list[float]
    ) -> Iterator[list[Draft]]:
        """Search from each draft on a thread, returning to this one after each iteration."""
        rngs = self._rng.spawn(len(drafts))
        searches = [
            descend(model, self._ignoring, d, shares, rng)
            for d, rng in zip(drafts, rngs, strict=True)
        ]
        countdown = Countdown("Searching on the queue model")
        with thread_pool(len(searches)) as pool:
            for done in range(1, len(shares) + 1):
                if self._budget.is_spent:
                    raise OutOfTime
                drafts = list(pool.map(next, searches))
                countdown.note(done / len(shares), f"clear after about {drafts[0].horizon_s:.0f} s")
                yield drafts

    def _try(self, candidates: list[Candidate]) -> list[Trace]:
        engine = self._case.engine
        starts = [self._ignoring.setting_out(each.draft.trips, self._rng) for each in candidates]
        driven = [as_steered(self._model, trips, own) if own else trips for trips, own in starts]
        with thread_pool(len(driven)) as pool:
            foreseen = list(
                pool.map(lambda trips: self._model.forecast(trips).trace.evacuees, driven)
            )
        # A plan that overruns its forecast this far has jammed, and the rest would teach nothing.
        trials = [
            Trial(trips, engine, trial_seed(self._rng), 1.3 * forecast.end_s + 300, unmanaged=own)
            for (trips, own), forecast in zip(starts, foreseen, strict=True)
        ]
        log.log(TICK, "Round %d: trying plans", self._round + 1)
        traces = [outcome.trace for outcome in self._simulator.run(trials, self._budget)]
        self._round += 1
        for candidate, trace, forecast in zip(candidates, traces, foreseen, strict=True):
            scored = TrialScore.of(self._case, trace, score(self._case, trace))
            candidate.trials.append(scored)
            candidate.foreseen_s = score(self._case, forecast)
            self._rows.append((candidate, self._describe(trace.evacuees, forecast, scored)))
        return traces

    def _describe(self, trace: Trace, forecast: Trace, scored: TrialScore) -> dict[str, object]:
        ready_s, arrive_s = self._case.demand.ready_s, trace.earliest_arrival_s(self._case.graph)
        mean_s, unfinished = np.mean(arrive_s - ready_s), int(np.isnan(trace.arrive_s).sum())
        log.info(
            f"Round {self._round}, trial: {'not ' if unfinished else ''}clear after "
            f"{arrive_s.max():.0f} s, mean {mean_s:.0f} s, {trace.teleports} teleports"
        )
        return {
            "iteration": self._round,
            "engine": engine_of(self._case.scenario),
            "mean_evacuation_s": mean_s,
            "clearance_s": arrive_s.max(),
            "teleports": trace.teleports,
            "unfinished": unfinished,
            "caught": scored.caught,
            "jammed": scored.jammed,
            "mean_hold_s": np.mean(trace.trips.depart_s - ready_s),
            "model_mean_s": np.mean(forecast.arrive_s - ready_s),
            "model_clearance_s": forecast.end_s,
            "model_error_s": np.median(np.abs(forecast.arrive_s - arrive_s)),
        }


def _falling(iterations: int) -> list[float]:
    return [max(1 / (4 + 0.8 * number), 0.03) for number in range(iterations)]


def _busiest(case: Case, all_open: Draft) -> Bools:
    """The shelters, as many as may open, that let the most vehicles keep the one they chose."""
    shelters = len(case.shelters)
    keys = np.column_stack(
        [all_open.trips.shelter, np.isfinite(case.free_time_s), case.demand.size]
    )
    groups, demand = np.unique(keys, axis=0, return_counts=True)
    moves = np.where(groups[:, 1:-1], groups[:, :1] != np.arange(shelters), np.inf)
    problem = PMedian.of(
        moves, demand, groups[:, -1], case.shelters.capacity, case.shelters.max_open
    )
    return np.asarray(problem.solve().flows.any(axis=0))
