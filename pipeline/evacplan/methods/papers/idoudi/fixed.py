"""`fixed`: the baseline of Idoudi et al. (2022)."""

from numpy.random import Generator

from evacplan.decisions.shelters.allocation import allocate_at_free_flow
from evacplan.methods import Method
from evacplan.methods.papers.idoudi.equilibrium import EquilibriumOptions
from evacplan.methods.papers.idoudi.rolling_horizon import RollingHorizon
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.support.progress import TimeBudget


def plan_fixed(case: Case, options: EquilibriumOptions, rng: Generator, budget: TimeBudget) -> Plan:
    """Allocate shelters once, on empty roads; then let each wave choose its routes."""
    shelter = allocate_at_free_flow(case)
    traffic = RollingHorizon(case, options, rng, budget)
    for wave in traffic.waves:
        traffic.advance(wave, shelter[wave])
    return traffic.plan()


METHOD = Method(EquilibriumOptions, plan_fixed)
