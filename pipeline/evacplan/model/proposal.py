"""What every method returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from evacplan.model.controls import Control
from evacplan.model.metrics import MethodFigures
from evacplan.model.plan import Plan
from evacplan.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Diagnostics:
    """What a method says of its own work, to stand beside the replay. None of it is a result."""

    iterations: Sequence[Mapping[str, object]] = ()
    """The rows of iterations.csv."""
    figures: MethodFigures = field(default_factory=lambda: MethodFigures())
    tables: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """Further CSV files, by name and column."""
    assumptions: Sequence[str] = ()
    trip_columns: Mapping[str, Ints | Floats] = field(default_factory=dict)
    """Forecasts for each trip, as further columns of trips.csv."""

    def for_other_trips(self) -> "Diagnostics":
        """What still holds once the trips are changed. A model of each trip no longer does."""
        return Diagnostics(self.iterations) if self.trip_columns else self


@dataclass(frozen=True)
class Proposal:
    """A method's plan, any others that it has found, and its diagnostics."""

    plan: Plan
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    baseline: Plan | None = None
    """The best plan without the controls. It is replayed too, to show what they save."""
    front: Sequence[Plan] = ()
    """Plans of which none beats another in every aim. They are stored, to be picked later."""

    def after(self, controls: tuple[Control, ...]) -> "Proposal":
        """With these controls ahead of each plan's own."""

        def kept(plan: Plan) -> Plan:
            return replace(plan, controls=(*controls, *plan.controls))

        baseline, front = self.baseline and kept(self.baseline), [*map(kept, self.front)]
        return Proposal(kept(self.plan), self.diagnostics, baseline, front)


FRONT = "front"
"""The table that has a row for each plan of a front."""
