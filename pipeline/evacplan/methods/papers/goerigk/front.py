"""Choosing one plan, by number or by rule, from a front: plans of which none beats another."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
import pandas as pd

from evacplan.errors import InputError
from evacplan.model.case import Case
from evacplan.model.metrics import FrontFigures, SearchFigures
from evacplan.model.plan import Plan, Trips
from evacplan.model.proposal import FRONT, Diagnostics, Proposal
from evacplan.scenario.faults import suggest
from evacplan.support.arrays import Floats
from evacplan.support.progress import log
from evacplan.support.wording import counted, duration

RULES = ("balanced", "fastest", "safest", "fewest-shelters")
_DETOUR_S = 300
"""A route is far round if it takes this much longer than the quickest, and over twice as long."""


def best_by(rule: str, objectives: Floats) -> int:
    """For rows of time, risk and shelters, the one that a rule picks."""
    time_s, risk, shelters = objectives.T
    # By how much each is worse than the best. A further shelter weighs as a tenth more time.
    least = np.maximum(objectives.min(axis=0), [1, 0.01 * risk.max() + 1e-9, 1])
    regret = (objectives - objectives.min(axis=0)) / [least[0], least[1], 10]
    balance = np.linalg.norm(regret, axis=1)
    keys = {
        "balanced": (time_s, balance),
        "fastest": (shelters, risk, time_s),
        "safest": (shelters, time_s, risk),
        "fewest-shelters": (balance, shelters),
    }
    return int(np.lexsort(keys[rule])[0])


def choose(table: pd.DataFrame, wanted: str | int, where: str) -> int:
    """The row of a front's table that a number or a rule stands for."""
    wanted = "-".join(str(wanted).lower().replace("_", " ").split())
    if wanted in RULES:
        return int(np.flatnonzero(table["best"].fillna("").str.contains(wanted))[0])
    if not wanted.lstrip("-").isdecimal():
        raise InputError(f'{where}: "{wanted}" is no number or rule. {suggest(wanted, RULES)}')
    if not 1 <= int(wanted) <= len(table):
        raise InputError(f"{where}: there is no plan {wanted}; the front has 1 to {len(table)}.")
    return int(wanted) - 1


def proposal_of(
    case: Case,
    table: pd.DataFrame,
    plans: Sequence[Plan],
    chosen: int,
    search: SearchFigures,
    iterations: Sequence[Mapping[str, object]],
) -> Proposal:
    """The proposal to carry out one plan of a front."""
    row = table.iloc[chosen]
    _warn_of_detours(case, plans[chosen].trips)
    own = {"plans": len(table), "chosen": chosen + 1}
    forecast = {"clearance_s": float(row["clearance_s"]), "risk": float(row["risk"])}
    figures = cast(FrontFigures, {**search, **own, **forecast})
    diagnostics = Diagnostics(iterations, {"front": figures}, {FRONT: table.to_dict("list")})
    return Proposal(plans[chosen], diagnostics, front=plans)


def _warn_of_detours(case: Case, trips: Trips) -> None:
    """Only the last arrival counts as time, so a long way round may cost the search nothing."""
    cars, turns = trips.take(np.flatnonzero(~case.rides_bus(trips.vehicle))), case.graph.turns
    turn_s = (turns.drive_s + turns.cross_s)[cars.routes.values]
    whole_s = np.bincount(cars.routes.owner, turn_s, len(cars))
    own_s = whole_s - case.skipped_on(cars.vehicle, cars.routes)
    least_s = case.free_time_s[cars.vehicle, cars.shelter]
    extra_s = (own_s - least_s)[own_s > least_s + np.maximum(least_s, _DETOUR_S)]
    if len(extra_s):
        log.warning(
            f"The plan sends {counted(len(extra_s), 'car')} far round, by up to "
            f"{duration(extra_s.max())} more than the quickest way to the same shelter. Drivers "
            "may not follow that. The fastest plan of the front may do without it."
        )
