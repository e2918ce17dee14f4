"""The keys of `[method.multimodal]`."""

from pydantic import Field, field_validator

from evacplan.methods.papers.goerigk.front import RULES
from evacplan.scenario.tables import Table
from evacplan.traffic.capacities import LANE_USE


class MultimodalOptions(Table):
    """The size of the genetic search, how finely it plans, and which plan is picked."""

    pick: int | str = "balanced"
    population: int = Field(default=60, ge=8, le=2000)
    generations: int = Field(default=400, ge=0)
    stall: int = Field(default=60, ge=1)
    max_plans: int = Field(default=30, ge=4, le=200)
    max_paths: int = Field(default=8, ge=2, le=100)
    packet_cars: int | None = Field(default=None, ge=1, le=100)
    packet_riders: int | None = Field(default=None, ge=1, le=500)
    lane_use: float = Field(default=LANE_USE, ge=0.1, le=1.5)
    supernodes: int | None = Field(default=None, ge=1)

    @field_validator("pick", mode="before")
    @classmethod
    def _is_a_plan(cls, pick: object) -> object:
        if pick not in RULES and not (type(pick) is int and pick > 0):
            raise ValueError(f"give a plan's number, or one of {', '.join(RULES)}")
        return pick
