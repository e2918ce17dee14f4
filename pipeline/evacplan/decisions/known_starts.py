"""When and where people start once an evacuation is under way, as a control."""

from dataclasses import dataclass, replace
from typing import Self

from evacplan.build.transfer import Layout
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.plan import Trips
from evacplan.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class KnownStarts(Control):
    """The starts of the run that a new plan goes on from. It follows any change of the network.

    A scenario with one more closure would put some people, and the other traffic, elsewhere.
    """

    ready_s: Floats
    source: Ints
    layout: Layout
    set_out: Trips
    """Those who had left without heeding the plan. Their habits would be drawn anew."""

    proviso = "The orders change part of the way through here too."

    @classmethod
    def of(cls, case: Case, set_out: Trips) -> Self:
        return cls(case.demand.ready_s, case.demand.source, Layout.of(case), set_out)

    def applied(self, case: Case) -> Case:
        case = self.layout.applied(case, case.network, (case.graph, case.closures))
        return replace(case, demand=replace(case.demand, ready_s=self.ready_s, source=self.source))
