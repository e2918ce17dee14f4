"""`fixed`: the baseline of Idoudi et al. (2022)."""

from evacplan.decisions.shelters.allocation import allocate_at_free_flow
from evacplan.methods.method import Feature, Method
from evacplan.methods.papers.idoudi.equilibrium import EquilibriumOptions
from evacplan.methods.papers.idoudi.rolling_horizon import RollingHorizon
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.support.context import Context


def plan_fixed(
    case: Case, options: EquilibriumOptions, context: Context, start: Plan | None
) -> Proposal:
    """Allocate shelters once, on empty roads; then let each wave choose its routes."""
    shelter = allocate_at_free_flow(case)
    traffic = RollingHorizon(case, options, context)
    for wave in traffic.waves:
        traffic.advance(wave, shelter[wave])
    return traffic.proposal()


METHOD = Method(
    "fixed", EquilibriumOptions, plan_fixed, Feature.BASICS | Feature.BACKGROUND_TRAFFIC
)
