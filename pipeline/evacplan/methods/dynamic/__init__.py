"""`dynamic`: the method of Idoudi et al. (2022)."""

import numpy as np
from numpy.random import Generator

from evacplan.assignment.equilibrium import EquilibriumOptions
from evacplan.assignment.horizon import RollingHorizon
from evacplan.assignment.router import costs_to_shelters
from evacplan.assignment.shelters import allocate_wave
from evacplan.methods import Method
from evacplan.network.case import Case
from evacplan.progress import Deadline
from evacplan.simulation.plan import Plan


def plan_dynamic(
    case: Case, options: EquilibriumOptions, rng: Generator, deadline: Deadline
) -> Plan:
    """Reallocate shelters each interval from observed travel times (the paper's figure 1)."""
    shelter = np.full(len(case.evacuees), -1)
    traffic = RollingHorizon(case, options, rng, deadline)
    for wave in traffic.waves:
        # The paper reads travel times as the interval begins; but a road may close during it.
        now_s = (
            case.evacuees.ready_s[wave] if case.closures else np.full(len(wave), traffic.start_s)
        )
        time_s = costs_to_shelters(case, wave, now_s.astype(float), traffic.observed)
        shelter[wave] = allocate_wave(case, wave, time_s, shelter)
        traffic.advance(wave, shelter[wave])
    return traffic.plan()


METHOD = Method(EquilibriumOptions, plan_dynamic)
