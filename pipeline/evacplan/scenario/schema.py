"""The tables and keys of the scenario file, format 1, and their checks."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from evacplan.scenario.faults import suggest
from evacplan.scenario.files.sheet import FileSpec
from evacplan.scenario.tables import (
    Departures,
    Name,
    Place,
    Point,
    Polygon,
    Seconds,
    Start,
    Table,
    Zone,
)
from evacplan.scenario.transit import Bus, CollectionPoint, Depot, Facility, Pickup
from evacplan.support.limits import (
    MAX_BUSES,
    MAX_COLLECTION_POINTS,
    MAX_HOUSEHOLD,
    MAX_ORIGINS,
    MAX_PAIRS,
    MAX_SHELTERS,
    MAX_TIME_S,
    MAX_VEHICLES,
)
from evacplan.support.wording import unit_of

ADULT_AGE = 18
SAFE_AREA = "Safe area"
COUNT_OF_MODE = {"car": "vehicles", "walk": "walkers", "ride": "riders"}
"""For each mode of an origin or household, the key of the origin that counts it."""
_LEAST_CAPACITY = 0.5
WIDTHS_M = {
    **dict.fromkeys(["trunk", "primary", "secondary", "tertiary"], 6.0),
    **dict.fromkeys(["unclassified", "residential", "road"], 5.0),
    **dict.fromkeys(["living_street", "pedestrian"], 4.0),
    **dict.fromkeys(["service", "track"], 3.0),
    **dict.fromkeys(["footway", "cycleway"], 2.0),
    **dict.fromkeys(["path", "bridleway", "steps"], 1.5),
}
"""The kinds of OSM highway that people walk on, and their widths where the map gives none."""


Engine = Literal["micro", "meso"]


class NetworkSpec(Table):
    """`[network]`: where the map comes from, and how to convert it."""

    osm: Name | None = None
    sumo: Name | None = None
    place: Name | None = None
    bbox: list[float] | None = None
    url: Name | None = None
    sha256: str | None = None
    footways: Name | None = None
    """A ready SUMO network for those who walk among cars, as a run folder has."""
    lefthand: bool = False
    signals: Literal["actuated", "static"] = "actuated"
    max_snap_m: float = Field(default=1000, gt=0)
    timeout_s: float = Field(default=180, gt=0, le=3600)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [key for key in ("osm", "sumo", "place", "bbox") if getattr(self, key) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise ValueError(f"give exactly one of osm, sumo, place and bbox (found {found})")
        if (self.url or self.sha256) and not (self.osm or self.sumo):
            raise ValueError("url and sha256 describe a file, so they go with osm or sumo")
        if self.url and not self.url.lower().startswith(("http://", "https://")):
            raise ValueError("url must begin with http:// or https://")
        digest = self.sha256
        if digest is not None and (len(digest) != 64 or digest.lower().strip("0123456789abcdef")):
            raise ValueError("sha256 must be 64 hexadecimal digits")
        if self.sumo and (unused := sorted({"lefthand", "signals"} & self.model_fields_set)):
            raise ValueError(f"{unused[0]} cannot change a ready SUMO network; remove the key")
        if self.bbox is not None and not _is_box(self.bbox):
            raise ValueError("bbox must be [west, south, east, north], in degrees")
        return self


def _is_box(box: list[float]) -> bool:
    return len(box) == 4 and -180 <= box[0] < box[2] <= 180 and -90 <= box[1] < box[3] <= 90


class Origin(Start):
    """`[[origins]]`: a point or an area from which vehicles or walkers leave."""

    vehicles: int = Field(ge=0, le=MAX_VEHICLES)
    people: int | None = Field(default=None, ge=0, exclude=True)
    mode: Literal["car", "walk", "ride"] | None = Field(default=None, exclude=True)
    """Loading turns these two into vehicles, walkers and riders."""
    walkers: int = Field(default=0, ge=0, le=MAX_VEHICLES)
    """People who walk to safety while others drive."""
    riders: int = Field(default=0, ge=0, le=MAX_VEHICLES)
    """People who walk to a collection point."""
    wheelchairs: int = Field(default=0, ge=0)
    staying: int = Field(default=0, ge=0, le=10**9)
    """People who do not leave, beside those who do."""
    keep_whole: bool = False
    """Whether it is a planner's own zone, which `zonal` never splits or merges."""

    @property
    def carless(self) -> int:
        return self.walkers + self.riders

    @model_validator(mode="after")
    def _chairs_ride(self) -> Self:
        if self.wheelchairs > self.riders:
            raise ValueError("wheelchairs count among the riders, so they cannot be more")
        return self


class Risk(Zone):
    """`[[risk]]`: an area in which it is dangerous to be, and how dangerous."""

    name: Name | None = None
    level: float = Field(default=1, ge=0, le=10**6)


class Shelter(Place):
    """`[[shelters]]`: a destination. One without a capacity is an exit."""

    capacity_vehicles: int | None = Field(default=None, ge=0, le=10**9)
    capacity_people: int | None = Field(default=None, ge=0, le=10**9)
    special_needs: bool = False
    medical: bool = False
    """Whether it takes patients. It then takes only riders who need care."""
    safe_in_hazard: bool = False
    gate_vehicles_per_hour: float | None = Field(default=None, ge=20, le=10**5)

    @property
    def is_exit(self) -> bool:
        limits = self.capacity_vehicles, self.capacity_people
        return limits == (None, None) and not (self.special_needs or self.medical)


class RoadChoice(Table):
    """The keys that choose roads of the map. A road must meet all that are given."""

    name: Name | None = None
    way: list[int] | int | None = None
    street: Name | None = None
    polygon: Polygon | None = None


class Closure(RoadChoice):
    """`[[closures]]`: roads that are closed from a time on, for good or until another."""

    from_s: Seconds = 0
    until_s: Seconds | None = None

    @model_validator(mode="after")
    def _names_roads(self) -> Self:
        if not (self.way or self.street or self.polygon):
            raise ValueError("say which roads close: by way, street or polygon")
        if self.until_s is not None and self.until_s <= self.from_s:
            raise ValueError("until_s, when the road opens again, must come after from_s")
        return self


class Road(RoadChoice):
    """`[[roads]]`: a correction of the roads that it chooses, or a new road along `line`."""

    line: list[list[float]] | None = None
    lanes: int | None = Field(default=None, ge=1, le=8)
    """In each direction."""
    speed_kmh: float | None = Field(default=None, ge=1, le=200)
    open: bool | None = None

    @model_validator(mode="after")
    def _corrects_or_adds(self) -> Self:
        chooses = bool(self.way or self.street or self.polygon)
        if chooses == (self.line is not None):
            raise ValueError("choose roads by way, street or polygon, or else add one by line")
        if chooses and (self.lanes, self.speed_kmh, self.open) == (None, None, None):
            raise ValueError("say what to correct: lanes, speed_kmh or open")
        if self.line is not None and (
            len(self.line) < 2
            or any(len(p) != 2 or abs(p[0]) > 180 or abs(p[1]) > 90 for p in self.line)
        ):
            raise ValueError("line must be [[lon, lat], [lon, lat], ...], in degrees")
        return self


class Hazard(Table):
    """`[[hazard]]`: an area that the flood or fire covers from a time on."""

    name: Name | None = None
    polygon: Polygon
    from_s: Seconds


class Background(Table):
    """`[background]`: everyday trips that share the roads with the evacuees."""

    vehicles_per_hour: float = Field(ge=0)
    duration_s: Seconds | None = None


class Shadow(Table):
    """`[shadow]`: people around the zone who leave without being told to."""

    share: float = Field(ge=0, le=1)
    people: int = Field(ge=0)
    distance_m: float = Field(default=2000, gt=0, le=10**6)


class Demand(Table):
    """`[demand]`: how people travel, how many share a vehicle, and where they live."""

    mode: Literal["car", "walk"] = "car"
    people_per_vehicle: float = Field(default=1, ge=1, le=100)
    people_per_household: float | None = Field(default=None, ge=1, le=100, exclude=True)
    cars_per_household: float | None = Field(default=None, ge=0.1, le=10, exclude=True)
    staying_share: float = Field(default=0, ge=0, lt=1, exclude=True)
    scale: float = Field(default=1, gt=0, le=1000, exclude=True)
    walk_share: float = Field(default=0, ge=0, le=1, exclude=True)
    ride_share: float = Field(default=0, ge=0, le=1, exclude=True)
    wheelchair_share: float = Field(default=0, ge=0, le=1, exclude=True)
    """Loading multiplies these seven out."""
    shelter_share: float | None = Field(default=None, ge=0, le=1)
    """Those who need a public shelter. The rest drive to an exit. With None, either will do."""
    homes: list[list[float]] | None = Field(default=None, repr=False)
    """Rows of lon, lat and weight. Loading turns a file into these."""


Score = Annotated[float, Field(ge=0, le=10)]
Headway = Annotated[float, Field(ge=0, le=5000)]


class Predictors(Table):
    """What predicts a driver's travel time, beside age.

    Dulebenets et al. give no values; these are ours.
    """

    driving_frequency: Score = 1
    distance_driven: Score = 1
    difficulty_evacuating: Score = 1
    quick_decisions: Score = 1
    simulator_experience: Score = 1
    space_headway: Headway = 100


class Household(Table):
    """One row of a table of households."""

    name: Name
    origin: Name = "?"
    lon: float | None = None
    lat: float | None = None
    size: int = Field(ge=1, le=MAX_HOUSEHOLD)
    ages: list[Annotated[int, Field(ge=0, le=125)]]
    special_needs: bool = False
    vehicles: int | None = Field(default=None, ge=0)
    """How many it owns."""
    mode: str | None = None
    """One of car, walk and ride. Only with `Households.own_cars` do these two count."""
    driving_frequency: Score | None = None
    distance_driven: Score | None = None
    difficulty_evacuating: Score | None = None
    quick_decisions: Score | None = None
    simulator_experience: Score | None = None
    space_headway: Headway | None = None


class Households(Predictors):
    """`[households]`: the sizes and ages from which households are drawn, or a table of them."""

    sizes: list[Annotated[float, Field(ge=0)]] = Field(
        default=[1, 1, 1, 1], max_length=MAX_HOUSEHOLD
    )
    ages: list[list[float]] = Field(
        default=[[0, 17, 21], [18, 39, 28], [40, 64, 34], [65, 79, 12], [80, 94, 5]]
    )
    special_needs_share: float = Field(default=0, ge=0, le=1)
    vulnerable_age: int = Field(default=65, ge=0)
    own_cars: bool = False
    """Whether each row takes the cars that it has, and not just one."""
    rows: list[Household] = Field(default_factory=list, repr=False, exclude=True)
    """Loading turns a file into these."""

    @property
    def mean_size(self) -> float:
        return sum(size * weight for size, weight in enumerate(self.sizes, 1)) / sum(self.sizes)

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if not sum(self.sizes):
            raise ValueError("sizes needs a weight above 0: of one person, then of two, and so on")
        if any(len(x) != 3 or not 0 <= x[0] <= x[1] <= 125 or x[2] < 0 for x in self.ages):
            raise ValueError("ages must be [[first age, last age, weight], ...]")
        if not any(last >= ADULT_AGE and weight for _, last, weight in self.ages):
            raise ValueError(f"ages has nobody of {ADULT_AGE} or more, so nobody could drive")
        return self


class Drivers(Table):
    """`[drivers]`: how they drive, what the weather costs, and how many ignore the plan."""

    profile: Literal["everyday", "evacuation"] = "everyday"
    speed_factor: float = Field(default=1, ge=0.1, le=1)
    capacity_factor: float | None = Field(default=None, ge=_LEAST_CAPACITY, le=1)
    ignoring_share: float = Field(default=0, ge=0, le=1)
    navigating_share: float = Field(default=0.5, ge=0, le=1)

    @property
    def capacity_share(self) -> float:
        """`capacity_factor`, or its default: evacuees lose as much capacity as speed."""
        implied = max(self.speed_factor, _LEAST_CAPACITY) if self.profile == "evacuation" else 1
        return self.capacity_factor or implied


class Walking(Table):
    """`[walking]`: the settings for those on foot."""

    speed_mps: float = Field(default=1.25, ge=0.3, le=2)
    safe_area: bool = True
    widths_m: dict[str, Annotated[float, Field(ge=0.5, le=30)]] = Field(default_factory=dict)
    max_sumo_people: int = Field(default=25_000, ge=0)
    max_walk_m: float = Field(default=500, ge=50, le=10_000)
    """To a collection point."""
    elevation: FileSpec | None = None

    @model_validator(mode="after")
    def _known_kinds(self) -> Self:
        for kind in sorted(self.widths_m.keys() - WIDTHS_M.keys()):
            raise ValueError(f'widths_m: nobody walks on "{kind}". Use {", ".join(WIDTHS_M)}')
        return self


class AllocationSpec(Table):
    """`[allocation]`: how many shelters may open, and the size of the zones that get orders."""

    max_open_shelters: int | None = Field(default=None, ge=1)
    zone_size_m: float = Field(default=400, ge=10)


class Orders(Table):
    """`[orders]`: whether each zone gets one order, and how many zones `zonal` may make."""

    simple: bool = False
    max_zones: int = Field(default=25, ge=1, le=1000)


class Post(Point):
    """`[[control.posts]]`: an officer who is sent to this junction, whether that pays or not."""

    name: Name


class TrafficControl(Table):
    """`[control]`: what the town can field for `zonal`, and how long that takes to set up."""

    officers: int = Field(default=0, ge=0, le=10_000)
    signal_plans: int = Field(default=0, ge=0, le=10_000)
    reversed_km: float = Field(default=0, ge=0, le=10_000)
    gates: int = Field(default=0, ge=0, le=10_000)
    officer_setup_s: Seconds = 600
    """A gate takes as long."""
    signal_setup_s: Seconds = 120
    reversal_setup_s: Seconds = 1200
    max_wait_s: int = Field(default=150, ge=30, le=240)
    """Of the first in line on any road. SUMO would teleport one who waited 300 s."""
    posts: list[Post] = Field(default_factory=list, max_length=1000)
    """Beside the `officers`, whose posts the search chooses."""

    @property
    def all_officers(self) -> int:
        return self.officers + len(self.posts)


class Simulation(Table):
    """`[simulation]`: what replays a plan, and when it gives up."""

    engine: Literal[Engine, "queue", "auto"] = "micro"
    max_time_s: float | None = Field(default=None, ge=1, le=2 * MAX_TIME_S)


class Scenario(Table):
    """A checked scenario. Its fields are the keys of the file, with the files it names read in."""

    format: Literal[1] = 1
    name: Name | None = None
    order_time: Name | None = None
    """When the order is given. Loading turns dates and times of day into seconds since then."""
    network: NetworkSpec
    deadline_s: float | None = Field(default=None, gt=0, le=2 * MAX_TIME_S)
    zone: Zone | None = None
    departures: Departures = Departures()
    demand: Demand = Demand()
    households: Households | None = None
    drivers: Drivers = Drivers()
    walking: Walking = Walking()
    background: Background | None = None
    shadow: Shadow | None = None
    allocation: AllocationSpec = AllocationSpec()
    orders: Orders = Orders()
    control: TrafficControl = TrafficControl()
    simulation: Simulation = Simulation()
    method: dict[str, dict[str, Any]] = Field(default_factory=dict)
    depot: Depot | None = None
    origins: list[Origin] = Field(default_factory=list, max_length=MAX_ORIGINS)
    collection_points: list[CollectionPoint] = Field(
        default_factory=list, max_length=MAX_COLLECTION_POINTS
    )
    facilities: list[Facility] = Field(default_factory=list, max_length=MAX_COLLECTION_POINTS)
    depots: list[Depot] = Field(default_factory=list, max_length=MAX_COLLECTION_POINTS)
    buses: list[Bus] = Field(default_factory=list, max_length=MAX_BUSES)
    shelters: list[Shelter] = Field(default_factory=list, max_length=MAX_SHELTERS)
    roads: list[Road] = Field(default_factory=list)
    closures: list[Closure] = Field(default_factory=list)
    hazard: list[Hazard] = Field(default_factory=list)
    risk: list[Risk] = Field(default_factory=list)

    _path: Path = PrivateAttr(Path("scenario.toml"))
    _map: Path | None = PrivateAttr(None)
    """The map file, where it was found beforehand."""
    _rows: dict[tuple[str, str], str] = PrivateAttr(default_factory=dict)
    _may_skip: set[tuple[str, str]] = PrivateAttr(default_factory=set)
    """By list and name, the rows that are left out if they lie off the map."""
    _notes: list[str] = PrivateAttr(default_factory=list)
    _warnings: list[str] = PrivateAttr(default_factory=list)

    @property
    def path(self) -> Path:
        """The file that this was read from. Paths in it are relative to its folder."""
        return self._path

    @property
    def title(self) -> str:
        return self.name or self.path.stem

    @property
    def on_foot(self) -> bool:
        """Whether everyone walks. Each walker then counts as a vehicle that carries one."""
        return self.demand.mode == "walk"

    @property
    def unit(self) -> str:
        """What messages call one trip: "vehicle" or "walker"."""
        return unit_of(self.demand.mode)

    @property
    def starts(self) -> list[Start]:
        return [*self.origins, *self.pickups]

    @property
    def pickups(self) -> list[Pickup]:
        """The places at which buses take people on."""
        return [*self.collection_points, *self.facilities]

    @property
    def all_depots(self) -> list[Depot]:
        return [*filter(None, [self.depot]), *self.depots]

    @property
    def walkers(self) -> int:
        """How many people walk to safety while others drive or ride."""
        return sum(origin.walkers for origin in self.origins)

    @property
    def has_pedestrians(self) -> bool:
        """Whether anyone walks among the traffic, to safety or to a collection point."""
        return any(origin.carless for origin in self.origins)

    @property
    def riders(self) -> int:
        """How many people need a bus."""
        waiting = sum(point.people for point in self.pickups)
        return waiting + sum(origin.riders for origin in self.origins)

    @property
    def staying(self) -> int:
        """How many people do not leave."""
        return sum(origin.staying for origin in self.origins)

    @property
    def fleet(self) -> list[Bus]:
        """The buses, with one entry each. Those that would share a name are numbered."""
        each = [bus for bus in self.buses for _ in range(bus.count)]
        uses, seen, fleet = Counter(bus.name for bus in each), Counter[str](), []
        for bus in each:
            seen[bus.name] += 1
            name = bus.name + f" {seen[bus.name]}" * (uses[bus.name] > 1)
            fleet.append(bus.model_copy(update={"name": name, "count": 1}))
        return fleet

    @property
    def has_safe_area(self) -> bool:
        """Whether walkers are safe as soon as they leave the zone."""
        return self.on_foot and self.walking.safe_area and self.zone is not None

    @property
    def end_s(self) -> float:
        """The simulated time at which a replay gives up."""
        return self.simulation.max_time_s or last_ready_s(self) + 86_400

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.shelters and not self.has_safe_area:
            raise ValueError("give at least one of [[shelters]]" + ", or a [zone]" * self.on_foot)
        if not self.starts:
            raise ValueError("give at least one of [[origins]]")
        starts = "origins" + " and collection points" * bool(self.collection_points)
        starts += " and facilities" * bool(self.facilities)
        named: dict[str, Sequence[Place]] = {
            starts: self.starts,
            "shelters": self.shelters,
            "depots": self.all_depots,
        }
        for kind, places in named.items():
            for name, uses in Counter(place.name for place in places).most_common(1):
                if uses > 1:
                    raise ValueError(f'{uses} {kind} are named "{name}"; give each its own name')
        vehicles = sum(origin.vehicles for origin in self.origins) + self.riders + self.walkers
        if not 0 < vehicles <= MAX_VEHICLES:
            raise ValueError(
                f"the origins have {vehicles:,} {self.unit}s; a scenario needs 1 to "
                f"{MAX_VEHICLES:,}"
            )
        if vehicles + (others := sum(other_vehicles(self))) > MAX_VEHICLES:
            raise ValueError(
                f"background and shadow add {others:,} vehicles; the limit in all is "
                f"{MAX_VEHICLES:,}"
            )
        if vehicles * len(self.shelters) > MAX_PAIRS:
            raise ValueError(f"vehicles times shelters must not exceed {MAX_PAIRS:,}")
        if self.households and self.demand.people_per_vehicle != 1:
            raise ValueError(
                "each household fills one vehicle, so remove demand.people_per_vehicle"
            )
        if last_ready_s(self) > MAX_TIME_S:
            raise ValueError(f"a warning time and its window add up to more than {MAX_TIME_S:,} s")
        if self.end_s <= last_ready_s(self):
            raise ValueError(
                f"simulation.max_time_s must exceed the last ready time, {last_ready_s(self):g} s"
            )
        return self

    @model_validator(mode="after")
    def _fits_buses(self) -> Self:
        if not (self.pickups or self.riders):
            if self.buses or self.all_depots:
                raise ValueError(
                    "buses and their depot need [[collection_points]] to serve, or [[facilities]], "
                    "or origins with riders"
                )
            return self
        if not any(origin.riders for origin in self.origins):
            for point in (x for x in self.collection_points if "people" not in x.model_fields_set):
                raise ValueError(
                    f'the collection point "{point.name}" needs its people, as no origin has '
                    "riders who would walk there"
                )
        if self.buses and not self.all_depots:
            raise ValueError("the buses need a [depot], with its lon and lat")
        depots = [depot.name for depot in self.all_depots]
        for bus in (bus for bus in self.buses if bus.depot and bus.depot not in depots):
            raise ValueError(
                f'the buses "{bus.name}" have the depot "{bus.depot}", and there is none of that '
                f"name. {suggest(str(bus.depot), depots).removesuffix('.')}"
            )
        if sum(bus.count for bus in self.buses) > MAX_BUSES:
            raise ValueError(f"a fleet may have at most {MAX_BUSES:,} buses")
        for name, uses in Counter(bus.name for bus in self.fleet).most_common(1):
            if uses > 1:
                raise ValueError(f'{uses} buses would be named "{name}"; rename one')
        if self.riders and self.orders.simple:
            raise ValueError("simple orders are not made where there are collection points")
        return self

    @model_validator(mode="after")
    def _fits_mode(self) -> Self:
        if not self.on_foot:
            if self.walking != Walking() and not self.has_pedestrians:
                raise ValueError(
                    '[walking] goes with demand.mode = "walk", or with walkers or riders'
                )
            if self.has_pedestrians and self.orders.simple:
                raise ValueError("simple orders are for cars alone; use zonal for everyone")
            self._require_own_footways()
            return self
        for_cars = {
            "[households]": self.households,
            "[background]": self.background,
            "[shadow]": self.shadow,
            "[[collection_points]]": self.collection_points,
            "[[facilities]]": self.facilities,
            "[[risk]]": self.risk,
            "demand.people_per_vehicle": self.demand.people_per_vehicle != 1,
            "demand.shelter_share": self.demand.shelter_share is not None,
            "drivers.profile": self.drivers.profile != "everyday",
            "drivers.capacity_factor": self.drivers.capacity_share != 1,
            "drivers.speed_factor": self.drivers.speed_factor != 1,
            'the engine "meso"': self.simulation.engine == "meso",
            'the engine "queue"': self.simulation.engine == "queue",
        }
        for key in (key for key, given in for_cars.items() if given):
            raise ValueError(f'{key} is for cars, but demand.mode is "walk"; remove it')
        for shelter in self.shelters:
            if shelter.capacity_vehicles is not None and shelter.capacity_people is None:
                raise ValueError(f'on foot, the shelter "{shelter.name}" needs a capacity_people')
            if shelter.name == SAFE_AREA and self.has_safe_area:
                raise ValueError(
                    f'"{SAFE_AREA}" stands for all beyond the zone; rename the shelter'
                )
        self._require_own_footways()
        return self

    def _require_own_footways(self) -> None:
        if self.walking.widths_m and self.network.sumo:
            raise ValueError("walking.widths_m cannot change a ready SUMO network; remove the key")


def departures_of(scenario: Scenario, origin: Start) -> Departures:
    """The origin's own curve and warning time where it has them, and the scenario's where not."""
    own = origin.departures or scenario.departures
    stated = "warning_s" in own.model_fields_set
    usual_s = (own if stated else scenario.departures).warning_s
    return own.model_copy(
        update={"warning_s": usual_s if origin.warning_s is None else origin.warning_s}
    )


def last_ready_s(scenario: Scenario) -> float:
    """The time at which the last evacuee is ready to leave."""
    starts: list[Start] = [x for x in scenario.origins if x.vehicles + x.carless]
    starts += [point for point in scenario.pickups if point.people]
    curves = (departures_of(scenario, start) for start in starts)
    return max((curve.warning_s + curve.duration_s for curve in curves), default=0)


def background_s(scenario: Scenario) -> float:
    """For how long after the order background trips keep beginning."""
    stated_s = scenario.background.duration_s if scenario.background else None
    return last_ready_s(scenario) + 3600 if stated_s is None else stated_s


def other_vehicles(scenario: Scenario) -> tuple[int, int]:
    """How many background trips begin after the order, and how many shadow evacuees leave."""
    background, shadow = scenario.background, scenario.shadow
    each = (
        scenario.households.mean_size if scenario.households else scenario.demand.people_per_vehicle
    )
    return (
        round(background.vehicles_per_hour * background_s(scenario) / 3600) if background else 0,
        round(shadow.share * shadow.people / each) if shadow else 0,
    )


def where(scenario: Scenario, kind: str, name: str) -> str:
    """How a message names an origin or shelter: by its file, and its row if it has one."""
    return f'{scenario._rows.get((list_of(kind), name), scenario.path)}, {kind} "{name}"'


def list_of(kind: str) -> str:
    """The key of the scenario's list of such places."""
    return "facilities" if kind == "facility" else f"{kind}s".replace(" ", "_")
