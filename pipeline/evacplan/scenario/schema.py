"""The scenario file, format 1."""

import unicodedata
from collections import Counter
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PrivateAttr, model_validator

MAX_VEHICLES = 2_000_000
MAX_TIME_S = 14 * 86_400


def _printable(name: str) -> str:
    if not name.strip():
        raise ValueError("must not be empty")
    if any(unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff" for char in name):
        raise ValueError("must not contain line breaks or other control characters")
    return name


Name = Annotated[str, AfterValidator(_printable)]
Engine = Literal["micro", "meso"]


class Table(BaseModel):
    """A TOML table that refuses unknown keys and never converts text to a number."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class NetworkSpec(Table):
    osm: Name | None = None
    sumo: Name | None = None
    place: Name | None = None
    bbox: list[float] | None = None
    url: Name | None = None
    sha256: str | None = None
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


class Place(Table):
    name: Name
    lon: float
    lat: float

    @model_validator(mode="after")
    def _on_earth(self) -> Self:
        if abs(self.lon) > 180 or abs(self.lat) > 90:
            fits_swapped = abs(self.lon) <= 90 and abs(self.lat) <= 180
            hint = "Are the two swapped?" if fits_swapped else "Give them in degrees (WGS 84)"
            raise ValueError(f"lon {self.lon} and lat {self.lat} are no place on Earth. {hint}")
        return self


class Origin(Place):
    vehicles: int = Field(ge=0, le=MAX_VEHICLES)
    radius_m: float | None = Field(default=None, gt=0)


class Shelter(Place):
    capacity_vehicles: int | None = Field(default=None, ge=0, le=10**9)
    capacity_people: int | None = Field(default=None, ge=0, le=10**9)


class Departures(Table):
    curve: Literal["uniform", "s-curve"] = "uniform"
    duration_s: float = Field(default=0, ge=0, le=MAX_TIME_S)
    half_time_s: float | None = Field(default=None, ge=0)
    steepness_per_s: float | None = Field(default=None, ge=1e-9)

    @model_validator(mode="after")
    def _fits_curve(self) -> Self:
        if self.curve != "s-curve" and (self.half_time_s, self.steepness_per_s) != (None, None):
            raise ValueError('half_time_s and steepness_per_s go with curve = "s-curve"')
        if self.curve == "s-curve" and self.duration_s == 0:
            raise ValueError("an s-curve needs a duration_s above 0")
        if (self.half_time_s or 0) > self.duration_s:
            raise ValueError("half_time_s must not exceed duration_s")
        return self


class Demand(Table):
    people_per_vehicle: float = Field(default=1, ge=1, le=100)


class AllocationSpec(Table):
    max_open_shelters: int | None = Field(default=None, ge=1)
    zone_size_m: float = Field(default=400, ge=10)


class Simulation(Table):
    engine: Engine = "micro"
    max_time_s: float | None = Field(default=None, ge=1, le=2 * MAX_TIME_S)


class Scenario(Table):
    """A checked scenario. Its fields are the keys of the file."""

    format: Literal[1] = 1
    name: Name | None = None
    network: NetworkSpec
    departures: Departures = Departures()
    demand: Demand = Demand()
    allocation: AllocationSpec = AllocationSpec()
    simulation: Simulation = Simulation()
    method: dict[str, dict[str, Any]] = Field(default_factory=dict)
    origins: list[Origin] = Field(min_length=1)
    shelters: list[Shelter] = Field(min_length=1)

    _path: Path = PrivateAttr(Path("scenario.toml"))

    @property
    def path(self) -> Path:
        """The file that this was read from. Paths in it are relative to its folder."""
        return self._path

    @property
    def title(self) -> str:
        return self.name or self.path.stem

    @property
    def end_s(self) -> float:
        """The simulated time at which a replay gives up."""
        return self.simulation.max_time_s or self.departures.duration_s + 86_400

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for kind, places in (("origins", self.origins), ("shelters", self.shelters)):
            name, uses = Counter(place.name for place in places).most_common(1)[0]
            if uses > 1:
                raise ValueError(f'{uses} {kind} are named "{name}"; give each its own name')
        vehicles = sum(origin.vehicles for origin in self.origins)
        if not 0 < vehicles <= MAX_VEHICLES:
            raise ValueError(
                f"the origins have {vehicles:,} vehicles; a scenario needs 1 to {MAX_VEHICLES:,}"
            )
        if self.end_s <= self.departures.duration_s:
            raise ValueError("simulation.max_time_s must exceed departures.duration_s")
        return self
