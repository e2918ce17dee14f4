"""`fixed`: the baseline of Idoudi et al. (2022)."""

from numpy.random import Generator

from evacplan.assignment.equilibrium import EquilibriumOptions
from evacplan.assignment.horizon import RollingHorizon
from evacplan.assignment.shelters import allocate_at_free_flow
from evacplan.methods import Method
from evacplan.network.case import Case
from evacplan.progress import Deadline
from evacplan.simulation.plan import Plan


def plan_fixed(case: Case, options: EquilibriumOptions, rng: Generator, deadline: Deadline) -> Plan:
    """Allocate shelters once, on empty roads; then let each wave choose its routes."""
    shelter = allocate_at_free_flow(case)
    traffic = RollingHorizon(case, options, rng, deadline)
    for wave in traffic.waves:
        traffic.advance(wave, shelter[wave])
    return traffic.plan()


METHOD = Method(EquilibriumOptions, plan_fixed)
