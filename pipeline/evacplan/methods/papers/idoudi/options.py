"""The options of `fixed` and `dynamic`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from evacplan.routing.clogit import SUMO_THETA
from evacplan.routing.route_sets import Logit
from evacplan.scenario.tables import Table
from evacplan.sumo.trials import Backend


class EquilibriumOptions(Table):
    """The keys of `[method.dynamic]`, which `[method.fixed]` has too."""

    interval_s: int = Field(default=300, ge=10)
    lookahead_s: int = Field(default=1200, ge=10, le=86_400)
    max_iterations: int = Field(default=20, ge=1, le=1000)
    micro_iterations: int = Field(default=20, ge=0)
    max_variation: float = Field(default=0.02, ge=0)
    max_gap: float = Field(default=0.05, ge=0)
    logit: Literal["stated", "sumo"] = "stated"
    theta_per_s: float = Field(default=0.04, gt=0)
    beta_s: float = Field(default=25.0, ge=0)
    gamma: float = Field(default=1.0, gt=0)
    backend: Backend = "libsumo"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.lookahead_s < self.interval_s:
            raise ValueError("lookahead_s must be at least interval_s")
        fields = type(self).model_fields
        changed = [key for key in Logit._fields if getattr(self, key) != fields[key].default]
        if self.logit == "sumo" and changed:
            raise ValueError(f'logit = "sumo" brings its own {changed[0]}; remove one of the two')
        return self

    @property
    def parameters(self) -> Logit:
        """The parameters of the C-logit route choice."""
        if self.logit == "sumo":
            return Logit(SUMO_THETA, 0.15, 1.0)
        return Logit(float(self.theta_per_s), float(self.beta_s), float(self.gamma))


class FixedOptions(EquilibriumOptions):
    """The keys of `[method.fixed]`."""

    allocation: Literal["whole-demand", "first-interval"] = "whole-demand"
