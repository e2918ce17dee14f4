"""`dynamic`: the method of Idoudi et al. (2022)."""

import numpy as np

from evacplan.decisions.shelters.allocation import allocate_wave
from evacplan.methods.method import Feature, Method
from evacplan.methods.papers.idoudi.options import EquilibriumOptions
from evacplan.methods.papers.idoudi.rolling_horizon import RollingHorizon
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.routing.time_dependent import costs_to_shelters
from evacplan.support.context import Context


def plan_dynamic(
    case: Case, options: EquilibriumOptions, context: Context, start: Plan | None
) -> Proposal:
    """Reallocate shelters each interval from observed travel times (the paper's figure 1)."""
    shelter = np.full(len(case.demand), -1)
    traffic = RollingHorizon(case, options, context)
    for wave in traffic.waves:
        # The paper reads travel times as the interval begins; but a road may close during it.
        now_s = case.demand.ready_s[wave] if case.closures else np.full(len(wave), traffic.start_s)
        time_s = costs_to_shelters(case, wave, now_s.astype(float), traffic.observed)
        shelter[wave] = allocate_wave(case, wave, time_s, shelter)
        traffic.advance(wave, shelter[wave])
    return traffic.proposal()


METHOD = Method(
    "dynamic", EquilibriumOptions, plan_dynamic, Feature.BASICS | Feature.BACKGROUND_TRAFFIC
)
