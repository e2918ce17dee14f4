"""Flows without time: the baselines of appendix C, and the limit that makes a design impossible."""

from dataclasses import dataclass, replace

import numpy as np

from evacplan.methods.papers.moreno.choices import Choices
from evacplan.methods.papers.moreno.instance import Design, Instance
from evacplan.support.arrays import Floats, Ints
from evacplan.support.solver import Model

_ALPHA, _BETA = 0.15, 4
_PIECES = 20
_HOUR_S = 3600


@dataclass(frozen=True)
class Estimate:
    design: Design
    total: float
    """The total evacuation time that the baseline expects, in periods."""


def _static(instance: Instance, cost: Floats, *, whole: bool = True) -> tuple[Model, Choices, Ints]:
    """Constraints (A2) to (A14), but for the capacity of a link that is used."""
    model, links = Model(), np.arange(instance.links)
    choices = Choices.free(model, instance, np.ones(instance.links, bool), whole=whole)
    flow, arriving = model.variables(cost), model.variables(np.zeros(len(instance.shelter)))
    demand = np.bincount(instance.source, instance.demand, instance.nodes)
    terms = (instance.tail, flow, 1), (instance.head, flow, -1), (instance.shelter, arriving, 1)
    model.constraints(instance.nodes, *terms, lower=demand, upper=demand)
    # A flow in circles may be needed to reach the minimum on a link.
    most = demand.sum() + instance.min_flow.sum()
    model.constraints(len(links), (links, flow, 1), (links, choices.uses, -most), upper=0)
    choices.limit_totals(model, [(links, flow, 1)], [(np.arange(len(arriving)), arriving, 1)])
    return model, choices, flow


def baseline(instance: Instance, *, congested: bool, seconds: float = np.inf) -> Estimate | None:
    """ENDPP or, if `congested`, ENDPPTC-BPR. Each link carries at most an hour's flow.

    Where their objective does not care, lanes are reversed: that gives their designs the best
    chance under the cell model.
    """
    links, hourly = np.arange(instance.links), instance.flow * _HOUR_S / instance.step_s
    model, choices, flow = _static(instance, instance.cells.astype(float))
    model.constraints(len(links), (links, flow, 1), *choices.less_lanes(links, hourly), upper=0)
    if congested:
        # The flow splits between the link as it is and as widened; only one of them exists.
        parts = []
        for is_wide in (False, True):
            width = hourly * (instance.lanes + is_wide * instance.spare) / _PIECES
            steps = np.diff(np.linspace(0, 1, _PIECES + 1) ** (_BETA + 1)) * _PIECES * _ALPHA
            pieces = model.variables(np.outer(instance.cells, steps))
            link, rows = np.repeat(links, _PIECES), np.arange(len(pieces))
            exists = [(rows, choices.reverses[link], width[link] * (-1 if is_wide else 1))]
            exists += [(rows, choices.uses[link], -width[link])] * (not is_wide)
            model.constraints(len(rows), (rows, pieces, 1), *exists, upper=0)
            parts.append((link, pieces, -1))
        model.constraints(len(links), (links, flow, 1), *parts, lower=0, upper=0)
    found = model.solve(gap=1e-4, seconds=seconds)
    if not len(found.values):
        return None
    design, values = choices.design(found.values), found.values
    wanted = np.flatnonzero(design.is_used & ~design.is_reversed & (instance.spare > 0))
    wanted = wanted[np.argsort(-values[flow[wanted]] / hourly[wanted], kind="stable")]
    total = found.objective - instance.reversal_cost * design.is_reversed.sum()
    if instance.one_direction:
        design.is_reversed[wanted[: instance.max_reversed - design.is_reversed.sum()]] = True
    return Estimate(design, total)


def least_periods(instance: Instance) -> float:
    """For how long the tightest cut is busy, with every spare lane in use."""
    links = np.arange(instance.links)
    model, _, flow = _static(instance, np.zeros(len(links)), whole=False)
    each = np.minimum(instance.flow, instance.steady_flow)
    widest = each * (instance.lanes + instance.spare * (instance.max_reversed > 0))
    busy = model.variables([1])
    model.constraints(len(links), (links, flow, 1), (links, busy, -widest), upper=0)
    return model.solve().objective


def obstacles(instance: Instance) -> list[str]:
    """The fields that each rule out every design at any horizon, or else all that must go."""

    def is_feasible(**changes: object) -> bool:
        relaxed = replace(instance, reversal_cost=0, **changes)  # type: ignore[arg-type]
        return len(_static(relaxed, np.zeros(instance.links))[0].solve().values) > 0

    if is_feasible():
        return []
    lifted = {
        "min_flow": 0 * instance.min_flow,
        "min_use": 0 * instance.min_use,
        "one_direction": False,
        "max_open": len(instance.shelter),
        "capacity": instance.capacity + np.inf,
    }
    if alone := [name for name, value in lifted.items() if is_feasible(**{name: value})]:
        return alone
    if not is_feasible(**lifted):
        return ["roads"]
    for name in list(lifted):
        rest = {key: value for key, value in lifted.items() if key != name}
        lifted = rest if is_feasible(**rest) else lifted
    return ["+".join(lifted)]
