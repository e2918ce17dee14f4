"""Reversed lanes, as a control."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from evacplan.build.transfer import Layout
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.network import Network


@dataclass(frozen=True, eq=False)
class LaneReversal(Control):
    """The stretches of road, if any, that take lanes from the other direction."""

    stretches: Mapping[str, Sequence[object]]
    """The columns of reversed.csv."""
    rebuilt: tuple[Network, Layout] | None = None
    """The network with those lanes, and where everyone is on it. None if it stays as it is."""

    proviso = "Any lanes that the plan reverses are reversed here too."

    @classmethod
    def between(cls, given: Case, changed: Case, stretches: Mapping[str, Sequence[object]]) -> Self:
        """The control that makes the one case of the other."""
        return cls(stretches, None if changed is given else (changed.network, Layout.of(changed)))

    def applied(self, case: Case) -> Case:
        return self.rebuilt[1].applied(case, self.rebuilt[0]) if self.rebuilt else case
