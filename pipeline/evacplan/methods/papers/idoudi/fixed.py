"""`fixed`: shelters that heed no traffic, as in the baseline of Idoudi et al. (2022)."""

import numpy as np

from evacplan.decisions.shelters.allocation import (
    allocate_at_free_flow,
    allocate_wave,
    empty_road_cost,
)
from evacplan.methods.method import Feature, Method
from evacplan.methods.papers.idoudi.options import FixedOptions
from evacplan.methods.papers.idoudi.rolling_horizon import RollingHorizon
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.support.arrays import Ints
from evacplan.support.context import Context


def plan_fixed(case: Case, options: FixedOptions, context: Context, start: Plan | None) -> Proposal:
    """Allocate shelters on empty roads; then let each wave choose its routes."""
    traffic = RollingHorizon(case, options, context)
    if options.allocation == "first-interval":
        shelter = _first_allocation_kept(case, traffic.waves)
    else:
        shelter = allocate_at_free_flow(case)
    for wave in traffic.waves:
        traffic.advance(wave, shelter[wave])
    return traffic.proposal()


def _first_allocation_kept(case: Case, waves: tuple[Ints, ...]) -> Ints:
    """Each wave gets the first one's costs, and so its shelters, for as long as they have room."""
    shelter, cost_s = np.full(len(case.demand), -1), empty_road_cost(case)
    for wave in waves:
        shelter[wave] = allocate_wave(case, wave, cost_s[wave], shelter)
    return shelter


METHOD = Method("fixed", FixedOptions, plan_fixed, Feature.BASICS | Feature.BACKGROUND_TRAFFIC)
