"""What counts as a jam, and the one rule by which plans that ran in SUMO are ranked.

SUMO lifts a vehicle out of a jam after 300 s, so a plan that jams has times that are too good. No
penalty in seconds mends that: times are compared only between plans that fail equally many.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple, Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.trace import Trace
from evacplan.support.arrays import Bools
from evacplan.support.progress import log
from evacplan.support.wording import counted
from evacplan.traffic.exposure import margins

_TOLERATED_SHARE = 1 / 500
_MOST_TOLERATED = 50
"""A few teleports come from flaws of single junctions, and hardly move a figure."""
_STANDSTILL_S = 300


class Rank(NamedTuple):
    """A plan's place among others: the lower the better, by the first field that differs."""

    failed: float
    """Vehicles that a closure or the hazard caught, and those that were stuck in a jam."""
    time_s: float


@dataclass(frozen=True)
class TrialScore:
    """How a plan did in one trial."""

    vehicles: int
    stuck: int
    """Teleports, and vehicles at a standstill when the trial ended."""
    caught: int
    time_s: float
    """What the method seeks to shorten."""

    @classmethod
    def of(cls, case: Case, trace: Trace, time_s: float) -> Self:
        trace = trace.evacuees
        is_caught = margins(case, trace).is_caught
        standing = int((at_a_standstill(case, trace) & ~is_caught).sum())
        return cls(len(trace.trips), trace.teleports + standing, int(is_caught.sum()), time_s)

    @property
    def jammed(self) -> bool:
        return is_jam(self.stuck, self.vehicles)


def is_jam(stuck: float, vehicles: float) -> bool:
    """Whether more than one vehicle in 500 got stuck, or more than 50 in all."""
    return bool(stuck > min(_TOLERATED_SHARE * vehicles, _MOST_TOLERATED))


def rank(trials: Sequence[TrialScore]) -> Rank:
    """A plan's rank from all its trials. One that jams under any seed is behind those that flow."""
    failed = fmean(trial.caught + trial.stuck * trial.jammed for trial in trials)
    return Rank(failed, fmean(trial.time_s for trial in trials))


def warn_if_jammed(kept: Sequence[TrialScore]) -> None:
    """Warn if the plan that was chosen jammed in any of its trials."""
    if jams := [trial.stuck for trial in kept if trial.jammed]:
        log.warning(
            f"Even the best plan that was tried jammed, in {len(jams)} of its "
            f"{counted(len(kept), 'run')}, with up to {counted(max(jams), 'vehicle')} stuck. A "
            "real evacuation could take much longer than its figures say. Spread the departures, "
            "or add ways out."
        )


def at_a_standstill(case: Case, trace: Trace) -> Bools:
    """Trips that are long overdue at the end of a road which nobody has left for as long.

    Those who are merely late, in a queue that moves, or bound for a road that is yet to open
    again, are not stuck.
    """
    turns, routes = case.graph.turns, trace.trips.routes
    edge, since_s = turns.edge[routes.values], trace.end_s - _STANDSTILL_S
    is_overdue = np.isnan(trace.exit_s) & (trace.entered_s + turns.drive_s[routes.values] < since_s)
    is_still = is_overdue & ~np.isin(edge, edge[trace.exit_s >= since_s])
    is_stuck = np.bincount(routes.owner[is_still], minlength=len(trace.trips)) > 0
    if case.closures:
        windows = case.closures.windows
        is_shut = (windows.from_s < trace.end_s) & (windows.until_s > since_s)
        awaited = np.isin(edge, windows.edge[is_shut & np.isfinite(windows.until_s)])
        is_stuck[routes.owner[awaited & np.isnan(trace.exit_s)]] = False
    return is_stuck


_STUCK_S = 60_000
"""The score's penalty if every vehicle got stuck: 300 s for one in two hundred."""
_CAUGHT_S = 1000
"""The penalty for each vehicle that a closure or the hazard catches."""


def score(case: Case, trace: Trace) -> float:
    """The mean evacuation time plus the clearance time, in seconds, and the risk by its weight.

    The last arrival is partly luck, so the last hundredth of the arrivals counts as much as it.
    """
    trace = trace.evacuees
    arrive_s = np.sort(trace.earliest_arrival_s(case.graph))
    tail_s = (arrive_s[-1] + arrive_s[-len(arrive_s) // 100 :].mean()) / 2
    mean_s = arrive_s.mean() - case.demand.ready_s.mean()
    penalty_s = _STUCK_S * stuck(trace) / len(arrive_s) + _CAUGHT_S * caught(case, trace)
    risk_s = case.risk_weight and case.risk_weight * case.risk.run_by(trace).mean()
    return float(mean_s + tail_s + penalty_s + risk_s)


def stuck(trace: Trace) -> int:
    """How many vehicles were teleported or had not arrived."""
    return trace.teleports + int(np.isnan(trace.arrive_s).sum())


def caught(case: Case, trace: Trace) -> int:
    """How many vehicles a closure, the hazard or the deadline caught."""
    return int(margins(case, trace).is_caught.sum())
