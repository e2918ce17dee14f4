"""What the scenario's tables are made of: names, times, places and departure curves."""

import unicodedata
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from evacplan.support.limits import MAX_TIME_S


def _printable(name: str) -> str:
    if not name.strip():
        raise ValueError("must not be empty")
    if any(unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff" for char in name):
        raise ValueError("must not contain line breaks or other control characters")
    return name


Name = Annotated[str, AfterValidator(_printable)]
Curve = Literal["uniform", "s-curve", "rayleigh", "table", "at-home", "with-commuters", "night"]
Seconds = Annotated[float, Field(ge=0, le=MAX_TIME_S)]
Polygon = str
"""Well-known text in degrees. Loading turns a file or a list of corners into this."""


class Table(BaseModel):
    """A TOML table that refuses unknown keys and never converts text to a number."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Point(Table):
    """A position in degrees (WGS 84)."""

    lon: float
    lat: float

    @model_validator(mode="after")
    def _on_earth(self) -> Self:
        if abs(self.lon) > 180 or abs(self.lat) > 90:
            fits_swapped = abs(self.lon) <= 90 and abs(self.lat) <= 180
            hint = "Are the two swapped?" if fits_swapped else "Give them in degrees (WGS 84)"
            raise ValueError(f"lon {self.lon} and lat {self.lat} are no place on Earth. {hint}")
        return self


class Extent(Point):
    """A point, a circle around it, or a polygon; loading gives a polygon a point inside it."""

    radius_m: float | None = Field(default=None, gt=0, le=10**6)
    polygon: Polygon | None = None

    @property
    def is_area(self) -> bool:
        return bool(self.radius_m or self.polygon)

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.radius_m and self.polygon:
            raise ValueError("give radius_m or polygon, not both")
        return self


class Zone(Extent):
    """`[zone]`: the area to clear, as a circle or a polygon."""

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if not self.is_area:
            raise ValueError("give a radius_m or a polygon")
        return self


class Departures(Table):
    """`[departures]`: the curve by which people become ready to leave, after a warning time."""

    curve: Curve = "uniform"
    duration_s: Seconds = 0
    warning_s: Seconds = 0
    half_time_s: float | None = Field(default=None, ge=0)
    steepness_per_s: float | None = Field(default=None, ge=1e-9)
    peak_s: float | None = Field(default=None, ge=1e-3, le=MAX_TIME_S)
    points: list[list[float]] | None = None

    @model_validator(mode="after")
    def _fits_curve(self) -> Self:
        owners = {"half_time_s": "s-curve", "steepness_per_s": "s-curve"}
        for key, curve in (owners | {"peak_s": "rayleigh", "points": "table"}).items():
            if getattr(self, key) is not None and self.curve != curve:
                raise ValueError(f'{key} goes with curve = "{curve}"')
        if self.curve == "table":
            _check_points(self.points, self.duration_s)
        if self.curve != "uniform" and self.duration_s == 0:
            raise ValueError(f'curve = "{self.curve}" needs a duration_s above 0')
        if (self.half_time_s or 0) > self.duration_s:
            raise ValueError("half_time_s must not exceed duration_s")
        return self


def _check_points(points: list[list[float]] | None, duration_s: float) -> None:
    if not points or any(len(point) != 2 for point in points):
        raise ValueError("a table needs a file, or points = [[seconds, share ready], ...]")
    for (before_s, fewer), (time_s, share) in pairwise([[0.0, 0.0], *points]):
        if time_s < before_s or share < fewer:
            raise ValueError(
                f"the curve goes back at {time_s:g} s. Times must rise, and each share counts "
                "all who are ready by then"
            )
    if points[-1][1] != 1:
        raise ValueError(f"the last share is {points[-1][1]:g}, but must be 1: everyone leaves")
    if points[-1][0] != duration_s:
        raise ValueError(f"the table ends at {points[-1][0]:g} s; leave duration_s out")


class Place(Point):
    """A named point."""

    name: Name
    estimated: bool = False


class Start(Extent, Place):
    """A place where people become ready to leave: an origin or a collection point."""

    warning_s: Seconds | None = None
    departures: Departures | None = None
