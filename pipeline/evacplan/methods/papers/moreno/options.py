"""The keys of `[method.contraflow]`."""

from pydantic import Field

from evacplan.methods.papers.moreno.solvers import Solver
from evacplan.scenario.tables import Table
from evacplan.traffic.capacities import LANE_USE


class ContraflowOptions(Table):
    """The limits on a design, the solver, and how far the map is reduced."""

    inbound_lanes: int = Field(default=1, ge=0)
    max_reversed: int | None = Field(default=None, ge=0)
    min_gain: float = Field(default=0.01, ge=0, le=1)
    min_shelter_vehicles: int = Field(default=0, ge=0)
    min_road_vehicles: int = Field(default=0, ge=0)
    lane_use: float = Field(default=LANE_USE, ge=0.1, le=1.5)
    solver: Solver = "benders"
    gap: float = Field(default=0.01, ge=0, lt=1)
    max_rounds: int = Field(default=5, ge=0)
    max_nodes: int = Field(default=50, ge=1, le=10**9)
    drafts: int = Field(default=6, ge=1, le=100)
    step_s: int | None = Field(default=None, ge=1, le=3600)
    max_sources: int = Field(default=16, ge=1, le=500)
    max_links: int = Field(default=400, ge=1, le=10_000)
