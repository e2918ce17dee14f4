"""Plan with and without reversed lanes, and recommend them only if SUMO says that they pay."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from evacplan.decisions.lanes import LaneReversal
from evacplan.decisions.reversal import COLUMNS
from evacplan.decisions.unplanned import without_a_plan
from evacplan.methods.papers.moreno.drafts import Draft, best_draft, draft
from evacplan.methods.papers.moreno.options import ContraflowOptions
from evacplan.methods.papers.moreno.reversal import DesignedReversal, carried
from evacplan.model.case import Case
from evacplan.model.metrics import ContraflowFigures
from evacplan.model.plan import Plan, Trips
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.sumo.trials import Simulator, Trial, trial_seed
from evacplan.support.arrays import Floats
from evacplan.support.context import Context, OutOfTime, TimeBudget
from evacplan.support.progress import log
from evacplan.support.wording import counted, duration
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.scoring import TrialScore, rank, score, warn_if_jammed

_PAYS = 0.02
"""The share of the mean plus the clearance time that reversing must save, in each trial."""
_CHANCE = 1.5
"""The plan of `nearest` is tried in SUMO unless its forecast is over this many times the best."""
_SHORT_M = 50


@dataclass(frozen=True)
class Alternative:
    """One plan that competes for the verdict: its roads, its trips, and its trials in SUMO."""

    case: Case
    trips: Trips
    draft: Draft | None
    """None if the model does not describe these trips on these roads."""
    trials: tuple[TrialScore, ...] = ()
    is_nearest: bool = False

    @classmethod
    def nearest(cls, case: Case) -> Self:
        """The plan of `nearest` on these roads."""
        return cls(case, without_a_plan(case), None, is_nearest=True)

    def plan(self, given: Case, stretches: Mapping[str, Sequence[object]]) -> Plan:
        """The plan, with the lanes that differ from those of the `given` case as its control."""
        return Plan(self.trips, controls=(LaneReversal.between(given, self.case, stretches),))


@dataclass(frozen=True)
class Advice:
    """Whether reversing lanes pays, the plan that follows from that, and the evidence."""

    verdict: str
    chosen: Alternative
    designs: dict[str, Draft] = field(default_factory=dict)
    trial_gain: float | None = None
    reversal: DesignedReversal | None = None
    unchanged: Alternative | None = None
    """The best without reversed lanes, if they pay."""


def plan_contraflow(
    case: Case, options: ContraflowOptions, context: Context, start: Plan | None
) -> Proposal:
    """Propose reversed lanes if they pay, and otherwise the best plan for the roads as they are."""
    log.info("Planning on the roads as they are")
    if plain := best_draft(case, options, _part_of(context.budget, 0.25)):
        advice = _advice(plain, context.rng, context.budget)
    else:
        log.warning("The search found no design within its limits, so this is the plan of nearest.")
        advice = Advice("not searched", Alternative.nearest(case))
    chosen, unchanged = advice.chosen, advice.unchanged
    _warn(advice, options)
    last = [*advice.designs.values()][-1] if advice.designs else None
    model = _model_figures(last, advice) if last and not last.ignores_closures else None
    figures: ContraflowFigures = {
        "verdict": advice.verdict,
        "trial_gain": advice.trial_gain,
        "model": model,
        "unchanged": None,
        "is_nearest": chosen.is_nearest,
    }
    rows = [{"design": key} | row for key, own in advice.designs.items() for row in own.search.rows]
    table = advice.reversal.table() if advice.reversal else {name: [] for name in COLUMNS}
    if short := sum(length_m < _SHORT_M for length_m in table["length_m"]):
        log.warning(
            f"Of the stretches to reverse, {short} are under {_SHORT_M} m long. They only widen a "
            "junction, and may be impossible to set up; the gain counts on them."
        )
    rows = [{"iteration": number} | row for number, row in enumerate(rows, 1)]
    diagnostics = Diagnostics(rows, {"contraflow": figures}, assumptions=_assumptions(advice))
    baseline = unchanged.plan(case, {}) if unchanged else None
    return Proposal(chosen.plan(case, table), diagnostics, baseline)


def _advice(plain: Draft, rng: Generator, budget: TimeBudget) -> Advice:
    corridors, case = plain.corridors, plain.corridors.case
    options, instance = corridors.capacities.options, corridors.instance
    rivals = _with_nearest([Alternative(case, plain.trips, plain)], options)
    keep = Advice("no lane to spare", rivals[0], {"unchanged": plain})
    if not instance.spare.any():
        return keep
    if not instance.max_reversed:
        return replace(keep, verdict="not allowed")
    log.info("Choosing lanes to reverse, among %s", counted(instance.links, "link"))
    priced = replace(instance, reversal_cost=options.min_gain * plain.search.cost)
    if not (wide := draft(corridors, priced, _part_of(budget, 0.4))):
        return replace(keep, verdict="not searched")
    keep = replace(keep, designs=keep.designs | {"reversed": wide})
    if wide.search.cost >= plain.search.cost or not (wanted := DesignedReversal.of(wide)).gained:
        return replace(keep, verdict="no gain in the model")
    log.info("Rebuilding the network")
    reversal = wanted.without_cutting_off()
    if not reversal.gained or not (applied := reversal.applied()):
        return replace(keep, verdict="cuts someone off")

    changed = [Alternative(*applied, wide)]
    if again := best_draft(applied[0], options, _part_of(budget, 0.3)):
        changed.append(Alternative(applied[0], again.trips, again))
    changed = _with_nearest(changed, options)
    # A plan that is merely bolder must not pass for a gain of the lanes, so it is tried without.
    rivals.append(Alternative(case, wide.trips, None))
    if (rebuilt := reversal.rebuilt_unchanged(applied[0])) and rebuilt.case:
        rivals += [Alternative(rebuilt.case, carried(rebuilt, o.trips), o.draft) for o in rivals]
    log.info("Trying the plans in SUMO, with and without reversed lanes")
    seeds = [trial_seed(rng) for _ in range(2)]
    try:
        changed, rivals = (
            _ranked_in_sumo(side, seeds, corridors.guess_s, budget) for side in (changed, rivals)
        )
    except OutOfTime:
        return replace(keep, verdict="not tried")
    best, rival = changed[0], rivals[0]
    keep = replace(keep, trial_gain=round(float(_gains(best.trials, rival.trials).mean()), 4))
    if (
        reversal_pays(best.trials, rival.trials)
        and (used := reversal.used_by(best.case, best.trips)).gained
    ):
        if used.gained != reversal.gained:
            on_used, trips = used.carrying(best.case, best.trips)
            reversal, best = used, replace(best, case=on_used, trips=trips)
        return replace(keep, verdict="pays", chosen=best, reversal=reversal, unchanged=rival)
    chosen = next(rival for rival in rivals if rival.case is case)
    return replace(keep, verdict="no gain in SUMO", chosen=chosen)


def reversal_pays(with_lanes: Sequence[TrialScore], without: Sequence[TrialScore]) -> bool:
    """Whether reversed lanes fail fewer vehicles, or as few and save time under each seed."""
    failed, before = rank(with_lanes).failed, rank(without).failed
    if failed != before:
        return failed < before
    return bool(_gains(with_lanes, without).min() >= _PAYS)


def _gains(with_lanes: Sequence[TrialScore], without: Sequence[TrialScore]) -> Floats:
    pairs = zip(with_lanes, without, strict=True)
    return np.array([1 - trial.time_s / rival.time_s for trial, rival in pairs])


def _with_nearest(side: list[Alternative], options: ContraflowOptions) -> list[Alternative]:
    """The plans, best forecast first, with that of `nearest` if it has a chance."""
    case, model = side[0].case, QueueModel.of(side[0].case)
    every = [*side, Alternative.nearest(case)]
    scores = [score(case, model.forecast(plan.trips).trace) for plan in every]
    if scores[-1] > _CHANCE * min(scores[:-1]) or _underfills(every[-1].trips, options):
        scores.pop()
    return [every[k] for k in np.argsort(scores, kind="stable")]


def _underfills(trips: Trips, options: ContraflowOptions) -> bool:
    """Whether a shelter in use gets fewer than `min_shelter_vehicles`."""
    _, vehicles = np.unique(trips.shelter, return_counts=True)
    return bool(vehicles.min() < options.min_shelter_vehicles)


def _part_of(budget: TimeBudget, share: float) -> TimeBudget:
    return TimeBudget.after(share * budget.left_s)


def _ranked_in_sumo(
    side: list[Alternative], seeds: list[int], guess_s: float, budget: TimeBudget
) -> list[Alternative]:
    """The plans with a trial under each seed, the best first."""
    tried = []
    for plan in side:
        case, trips = plan.case, plan.trips
        until_s = min(case.scenario.end_s, trips.depart_s.max() + guess_s + 900)
        trials = [Trial(trips, case.engine, seed, until_s) for seed in seeds]
        traces = [outcome.trace for outcome in Simulator(case).run(trials, budget)]
        scores = tuple(TrialScore.of(case, trace, score(case, trace)) for trace in traces)
        tried.append(replace(plan, trials=scores))
    return sorted(tried, key=lambda plan: rank(plan.trials))


def _model_figures(last: Draft, advice: Advice) -> dict[str, object]:
    def times(plan: Alternative | None) -> dict[str, float] | None:
        own = plan and plan.draft
        if not (plan and own and (schedule := own.search.best)) or own.ignores_closures:
            return None
        if plan.case.scenario.orders.simple:
            return None
        step_s = schedule.instance.step_s
        mean_s = round(step_s * schedule.total / len(plan.trips), 1)
        return {"clearance_s": step_s * schedule.clearance, "mean_evacuation_s": mean_s}

    forecast, own = times(advice.chosen), advice.chosen.draft
    proof = _proof(own, advice) if own and forecast else {"gap": None, "gap_of": None}
    return {
        "solver": last.corridors.capacities.options.solver,
        "step_s": last.corridors.step_s,
        "sources": last.corridors.sources.members.size,
        "links": len(last.corridors.links),
        **proof,
        "plan": forecast,
        "unchanged": times(advice.unchanged),
    }


def _proof(own: Draft, advice: Advice) -> dict[str, object]:
    """The gap of the chosen plan's own draft, and what that draft was free to choose.

    There is none if the lanes that are reversed are not those of its design.
    """
    gap = round(own.search.gap, 6)
    if own is not advice.designs.get("reversed"):
        return {"gap": gap, "gap_of": "routes"}
    if advice.reversal and advice.reversal.gained == DesignedReversal.of(own).gained:
        return {"gap": gap, "gap_of": "routes and lanes"}
    return {"gap": None, "gap_of": None}


def _warn(advice: Advice, options: ContraflowOptions) -> None:
    chosen = advice.chosen
    warn_if_jammed(chosen.trials)
    if (own := chosen.draft or advice.designs.get("unchanged")) and own.ignores_closures:
        log.warning(
            "No design gets everyone out with time to spare before the roads close, so this one "
            "was made as if they stayed open. Those who would then meet a closure leave at once, "
            "by the quickest way."
        )
    if _underfills(chosen.trips, options):
        log.warning("In this plan a shelter gets fewer than min_shelter_vehicles.")


def _assumptions(advice: Advice) -> list[str]:
    notes = [
        f"The design is for a reduced map: {counted(own.corridors.sources.members.size, 'source')} "
        f"and {counted(len(own.corridors.links), 'link')}, in steps of "
        f"{duration(own.corridors.step_s)}."
        for own in [*advice.designs.values()][-1:]
    ]
    if not (advice.chosen.draft or advice.chosen.is_nearest):
        notes.append(
            "The routes and times are those that were meant for reversed lanes. In SUMO they did "
            "best on the roads as they are too."
        )
    if advice.chosen.case.scenario.households:
        notes.append(
            "The design counts all vehicles alike. Special needs and beds were then met by "
            "sending some to other shelters."
        )
    if advice.reversal:
        notes.append(
            "Reversed lanes are clear and signed when the order comes, and carry "
            f"{advice.chosen.case.driving.reversed_share:.0%} of what the others do. Drivers "
            "change onto them anywhere, across a median too. Signal plans stay as they are."
        )
    return notes
