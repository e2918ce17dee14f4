"""The keys of `[method.nash]` and `[method.system-optimum]`."""

from typing import Self

from pydantic import Field, model_validator

from evacplan.scenario.tables import Table


class LearningOptions(Table):
    """When the learning stops, whether it begins with a sample, and whether it sizes shelters."""

    max_gap: float = Field(default=0.01, ge=0)
    max_iterations: int = Field(default=300, ge=1, le=10_000)
    sample: float = Field(default=1, ge=0.01, le=1)
    size_shelters: bool = False
    max_sites: int | None = Field(default=None, ge=1)
    reserve: float = Field(default=0.25, ge=0, le=5)

    @model_validator(mode="after")
    def _sizes_first(self) -> Self:
        if self.max_sites and not self.size_shelters:
            raise ValueError("max_sites goes with size_shelters = true")
        return self
