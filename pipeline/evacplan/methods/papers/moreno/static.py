"""Flows without time: how long the tightest cut is busy, and what makes a design impossible."""

from dataclasses import replace

import numpy as np

from evacplan.methods.papers.moreno.choices import DesignChoices
from evacplan.methods.papers.moreno.instance import Instance
from evacplan.support.arrays import Floats, Ints
from evacplan.support.solver import Model


def static_program(
    instance: Instance, cost: Floats, *, whole: bool = True
) -> tuple[Model, DesignChoices, Ints]:
    """The design problem without time: the model, its design variables and its links' flows.

    It has constraints (A2) to (A14), but for the capacity of a link that is used.
    """
    model, links = Model(), np.arange(instance.links)
    choices = DesignChoices.free(model, instance, np.ones(instance.links, bool), whole=whole)
    flow, arriving = model.variables(cost), model.variables(np.zeros(len(instance.shelter)))
    demand = np.bincount(instance.source, instance.demand, instance.nodes)
    terms = (instance.tail, flow, 1), (instance.head, flow, -1), (instance.shelter, arriving, 1)
    model.constraints(instance.nodes, *terms, lower=demand, upper=demand)
    # A flow in circles may be needed to reach the minimum on a link.
    most = demand.sum() + instance.min_flow.sum()
    model.constraints(len(links), (links, flow, 1), (links, choices.uses, -most), upper=0)
    choices.limit_totals(model, [(links, flow, 1)], [(np.arange(len(arriving)), arriving, 1)])
    return model, choices, flow


def least_periods(instance: Instance) -> float:
    """A lower bound on the periods: how long the tightest cut is busy, with all spare lanes."""
    links = np.arange(instance.links)
    model, _, flow = static_program(instance, np.zeros(len(links)), whole=False)
    each = np.minimum(instance.flow, instance.steady_flow)
    widest = each * (instance.lanes + instance.spare * (instance.max_reversed > 0))
    busy = model.variables([1])
    model.constraints(len(links), (links, flow, 1), (links, busy, -widest), upper=0)
    return model.solve().objective


def obstacles(instance: Instance) -> list[str]:
    """The limits that rule out every design at any horizon; none if there is a design.

    Each is a field of the instance that is enough to lift, several that must all go (joined by
    "+"), or "roads".
    """

    def is_feasible(**changes: object) -> bool:
        relaxed = replace(instance, reversal_cost=0, **changes)  # type: ignore[arg-type]
        return len(static_program(relaxed, np.zeros(instance.links))[0].solve().values) > 0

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
