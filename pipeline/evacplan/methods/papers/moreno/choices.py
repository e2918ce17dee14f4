"""The design's variables in a program, and the rules that hold whatever the traffic."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from evacplan.methods.papers.moreno.instance import Design, Instance
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.solver import Model

Term = tuple[ArrayLike, ArrayLike, ArrayLike]


@dataclass(frozen=True)
class DesignChoices:
    """The variables for which shelters open, and which links are used and reversed."""

    instance: Instance
    opens: Ints
    uses: Ints
    reverses: Ints

    @classmethod
    def free(cls, model: Model, instance: Instance, kept: Bools, *, whole: bool) -> Self:
        """Add variables for the solver to choose, under constraints (1m) to (1p).

        Only links that are `kept` may be used.
        """
        links, (one, other) = instance.links, instance.facing.T
        may_rest = instance.min_flow > 0
        may_rest[one] = may_rest[other] = True
        shelters = np.zeros(len(instance.shelter))
        opens = model.variables(shelters, lower=instance.must_open, upper=1, whole=whole)
        uses = model.variables(np.zeros(links), lower=kept & ~may_rest, upper=kept, whole=whole)
        cost = np.full(links, instance.reversal_cost)
        reverses = model.variables(cost, upper=kept & (instance.spare > 0), whole=whole)
        each, pairs = np.arange(links), np.arange(len(one))
        model.constraints(1, (0, opens, 1), upper=instance.max_open)
        model.constraints(1, (0, reverses, 1), upper=instance.max_reversed)
        model.constraints(links, (each, reverses, 1), (each, uses, -1), upper=0)
        takes = uses if instance.one_direction else reverses
        for here, there in ((one, other), (other, one))[: 2 - instance.one_direction]:
            model.constraints(len(one), (pairs, takes[here], 1), (pairs, uses[there], 1), upper=1)
        return cls(instance, opens, uses, reverses)

    @classmethod
    def fixed(cls, model: Model, instance: Instance, design: Design) -> Self:
        """Add variables that are held at a given design.

        The model's first rows hold them, so their duals say what a change is worth.
        """
        opens = model.variables(np.zeros(len(instance.shelter)), lower=-np.inf)
        uses = model.variables(np.zeros(instance.links), lower=-np.inf)
        reverses = model.variables(np.full(instance.links, instance.reversal_cost), lower=-np.inf)
        choices = cls(instance, opens, uses, reverses)
        vector = design.vector
        rows = (np.arange(len(vector)), choices.columns, 1)
        model.constraints(len(vector), rows, lower=vector, upper=vector)
        return choices

    @property
    def columns(self) -> Ints:
        return np.concatenate([self.opens, self.uses, self.reverses])

    def design(self, values: Floats) -> Design:
        return Design(*(values[own] > 0.5 for own in (self.opens, self.uses, self.reverses)))

    def less_lanes(self, link: Ints, each: Floats) -> list[Term]:
        """Terms that take from each row what the lanes of its link give, at `each` a lane."""
        rows, instance = np.arange(len(link)), self.instance
        return [
            (rows, self.uses[link], -each * instance.lanes[link]),
            (rows, self.reverses[link], -each * instance.spare[link]),
        ]

    def limit_totals(
        self, model: Model, on_links: list[Term], at_shelters: list[Term], short: Ints | None = None
    ) -> None:
        """Add the limits on the total flow of each link and shelter: (1j) to (1l).

        The variable `short` makes up for any minimum.
        """
        instance = self.instance
        links, shelters = np.arange(len(self.uses)), np.arange(len(self.opens))
        most = np.minimum(instance.capacity, instance.demand.sum())
        model.constraints(len(shelters), *at_shelters, (shelters, self.opens, -most), upper=0)
        for rows, terms, chosen, least in (
            (shelters, at_shelters, self.opens, instance.min_use),
            (links, on_links, self.uses, instance.min_flow),
        ):
            excused = [] if short is None else [(rows, short, 1)]
            if least.any():
                model.constraints(len(rows), *terms, *excused, (rows, chosen, -least), lower=0)
