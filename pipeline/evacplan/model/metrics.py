"""The keys of metrics.json. A time is None if it needs someone who did not arrive."""

from typing import Any, NotRequired, TypedDict


class Summary(TypedDict):
    """The headline figures of a replay, which also stand for a plan that is only compared with."""

    clearance_s: float | None
    clearance90_s: float | None
    mean_evacuation_s: float | None
    people_not_safe: int
    teleports: int


class Times(TypedDict):
    """How long the evacuation took, and where the time went."""

    clearance_s: float | None
    clearance90_s: float | None
    mean_evacuation_s: float | None
    mean_waiting_s: float | None
    mean_hold_s: float | None
    mean_speed_mps: float | None
    atd_s: float | None
    aetd_s: float | None


class ModelFigures(TypedDict):
    """What the model of `vulnerable` says of its plan."""

    solver: str
    gap: float | None
    solves: int
    period_s: int
    periods: int
    routes: int
    clearance_s: float


class ContraflowFigures(TypedDict):
    """Whether reversed lanes pay, and the replay of the best plan without them."""

    verdict: str
    trial_gain: float | None
    model: dict[str, Any] | None
    unchanged: Summary | None
    is_nearest: NotRequired[bool]


class SearchFigures(TypedDict):
    """How the genetic search of `multimodal` went."""

    generations: int
    stopped_by: str | None
    packets: int
    period_s: float
    junctions: int
    supernodes: int | None


class FrontFigures(SearchFigures):
    """The size of the front, the plan that was chosen, and that plan's forecast."""

    plans: int
    chosen: int
    clearance_s: float
    risk: float


class IntervalGap(TypedDict):
    """How near one interval's routes came to equilibrium. None if time ran out before a trial."""

    interval: int
    engine: str | None
    gap: float | None
    noise: float | None
    unfinished: float | None
    max_gap: float


class ReplanFigures(TypedDict):
    """When orders were changed, for how many, and what keeping the old ones would come to."""

    at_s: float
    arrived: int
    under_way: int
    at_home: int
    changed: int
    old_orders: Summary | None
    routeless: NotRequired[list[str]]
    """The zones with people at home whose route is closed, and for which no other was found."""
    closed: NotRequired[list[str]]
    """The streets, or else the names, of the closures that came with the news."""


class FleetFigures(TypedDict):
    """How many vehicles of each type the model needs to get the riders out in good time."""

    types: list[dict[str, Any]]
    """Each has its `name`, and the numbers `given` and `needed`."""
    beyond_help: int
    """The riders for whom even that many are too few, or come too late."""
    spare_s: float | None
    """The least time that a vehicle of the given fleet has to spare, on its way in or out."""


class PartFigures(TypedDict):
    """Those who leave in one way: by car, on foot, by bus, or from one kind of facility."""

    people: int
    people_not_safe: int
    clearance_s: float | None
    clearance90_s: float | None
    mean_evacuation_s: float | None


class MethodFigures(TypedDict, total=False):
    """The keys that a method may fill itself. They hold forecasts, and are shown as such."""

    model: ModelFigures | None
    contraflow: ContraflowFigures | None
    front: FrontFigures | None
    equilibrium: list[IntervalGap]
    estimate: Summary | None
    replan: ReplanFigures | None
    fleet: FleetFigures
    interval_s: int


class SizingFigures(TypedDict):
    """The sites and places that a plan proposes, beside those that were given."""

    sites: int
    places: int
    reserve: float
    given_sites: int
    given_places: int


class ZonalFigures(TypedDict):
    """What zone orders ask of the town, and the replay of the same people with no plan."""

    zones: int
    officers: int
    signal_plans: int
    reversals: int
    gates: int
    ignoring_share: float
    unmanaged: Summary | None


class BusFigures(TypedDict):
    """The bus riders, apart from the cars."""

    buses: int
    trips: int
    cars: int
    riders: int
    not_safe: int
    clearance_s: float | None
    mean_evacuation_s: float | None
    mean_wait_s: float | None
    car_clearance_s: float | None


class RiskFigures(TypedDict):
    """The person-minutes of risk, and what risk means in this scenario."""

    total: float | None
    meaning: str


class Sensitivity(TypedDict):
    """What the queue model forecasts that one change of an input would add to the times."""

    input: str
    clearance90_s: float
    clearance_s: float


class MixedFigures(TypedDict, total=False):
    """The keys of a run in which some ride, or walk among the cars."""

    parts: dict[str, PartFigures]
    crossings: int
    carless_latest_order_s: float | None


class Metrics(Times, MixedFigures):
    """All the figures of a run. docs/reference/metrics.md defines each."""

    format: int
    scenario: str
    method: str
    has_orders: NotRequired[bool]
    mode: str
    engine: str
    seed: int
    vehicles: int
    arrived: int
    teleports: int
    zone_left_s: float | None
    zone_left90_s: float | None
    people: int
    people_not_safe: int
    people_staying: NotRequired[int]
    overtaken: int
    cut_off: int
    deadline_s: float | None
    whole_walks: dict[str, float | None] | None
    no_road_out: int
    other_vehicles: int
    lower_bound_s: float
    above_bound: float | None
    bottlenecks: list[str]
    diagnosis: str | None
    groups: dict[str, dict[str, Any]] | None
    sizing: SizingFigures | None
    contraflow: ContraflowFigures | None
    zonal: NotRequired[ZonalFigures | None]
    buses: BusFigures | None
    fleet: NotRequired[FleetFigures]
    risk: RiskFigures | None
    front: FrontFigures | None
    model: ModelFigures | None
    equilibrium: NotRequired[list[IntervalGap]]
    sensitivity: NotRequired[list[Sensitivity]]
    details: list[str]
    assumptions: list[str]
    free_plan: Summary | None
    stress: str | None
    estimate: NotRequired[Summary | None]
    replan: NotRequired[ReplanFigures | None]
    interval_s: int
    warnings: list[str]
    runtime_s: float | None
