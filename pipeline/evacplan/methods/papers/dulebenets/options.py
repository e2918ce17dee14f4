"""The keys of `[method.vulnerable]`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from evacplan.scenario.tables import Name, Seconds, Table


class Change(Table):
    """An event that the plan could not foresee: from `at_s` on, a shelter or a road takes fewer."""

    at_s: Seconds
    shelter: Name | None = None
    capacity_people: int | None = Field(default=None, ge=0)
    street: Name | None = None
    way: list[int] | int | None = None
    vehicles_per_hour: float | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = (
            self.shelter,
            self.capacity_people,
            self.street or self.way,
            self.vehicles_per_hour,
        )
        if [value is not None for value in given] not in ([1, 1, 0, 0], [0, 0, 1, 1]):
            raise ValueError(
                "give shelter with capacity_people, or street or way with vehicles_per_hour"
            )
        return self


class VulnerableOptions(Table):
    """The solver, and how time is cut into periods and the map into routes."""

    solver: Literal["exact", "muef", "muel", "muegf", "muegl"] = "exact"
    gap: float = Field(default=0.001, ge=0, lt=1)
    group_size: int = Field(default=380, ge=1)
    """In people: the paper's choice for its large instances."""
    period_s: int | None = Field(default=None, ge=30, le=86_400)
    periods: int | None = Field(default=None, ge=1, le=2000)
    routes: int = Field(default=3, ge=1, le=10)
    shared_roads: bool = True
    vehicles_per_hour: float = Field(default=550, ge=1)
    travel_time: Literal["network", "regression"] = "network"
    changes: list[Change] = Field(default_factory=list)
