"""`fixed`: shelters that heed no traffic, as in the baseline of Idoudi et al. (2022)."""

import numpy as np

from evacplan.decisions.shelters.allocation import allocate_at_free_flow, allocate_wave
from evacplan.methods.method import Feature, Method
from evacplan.methods.papers.idoudi.options import FixedOptions
from evacplan.methods.papers.idoudi.rolling_horizon import RollingHorizon
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.routing.time_dependent import costs_to_shelters
from evacplan.support.arrays import Ints
from evacplan.support.context import Context
from evacplan.traffic.delays import free_flow

_ALLOCATIONS = {
    "whole-demand": "Shelters are allocated once, for everyone, as if the roads were empty.",
    "first-interval": "The first interval's shelters are kept for as long as they have room.",
}


def plan_fixed(case: Case, options: FixedOptions, context: Context, start: Plan | None) -> Proposal:
    """Allocate shelters on empty roads; then let each wave choose its routes."""
    traffic = RollingHorizon(case, options, context)
    if options.allocation == "first-interval":
        shelter = _first_allocation_kept(case, traffic.waves)
    else:
        shelter = allocate_at_free_flow(case)
    for wave in traffic.waves:
        traffic.advance(wave, shelter[wave])
    return traffic.proposal(_ALLOCATIONS[options.allocation])


def _first_allocation_kept(case: Case, waves: tuple[Ints, ...]) -> Ints:
    """Each wave gets the first one's costs, and so its shelters, for as long as they have room.

    The costs are found just as `dynamic` finds them, or rounding would break ties another way.
    """
    shelter, empty = np.full(len(case.demand), -1), free_flow(case.graph)
    for wave in waves:
        cost_s = costs_to_shelters(case, wave, case.demand.ready_s[wave], empty)
        shelter[wave] = allocate_wave(case, wave, cost_s, shelter)
    return shelter


METHOD = Method("fixed", FixedOptions, plan_fixed, Feature.BASICS | Feature.BACKGROUND_TRAFFIC)
