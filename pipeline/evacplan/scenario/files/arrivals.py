"""A hazard's stages from a raster of arrival times. They are never later or smaller than it."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from evacplan.errors import InputError
from evacplan.scenario.files.columns import SECONDS, plain
from evacplan.scenario.files.polygons import as_area, shape_keys
from evacplan.scenario.files.rasters import Raster
from evacplan.scenario.files.sheet import FileSpec
from evacplan.support.limits import MAX_TIME_S
from evacplan.support.wording import counted, duration

_MOST_STAGES = 60
_MOST_CORNERS = 40_000
_MOST_CELLS = 4_000_000
_EVEN_FOR_S = 1800
"""Stages are about evenly spaced until then, and further apart as time goes on."""
_OVERLAP = 0.02
"""Of a cell, so that rounding and reprojection leave no gap between stages."""


def raster_stages(
    raster: Raster, spec: FileSpec, warnings: list[str]
) -> tuple[list[dict[str, Any]], str]:
    """The hazard's stages, and a note on how they were made.

    Each stage is the ground newly reached, at its earliest time.
    """
    name, unit = raster.path.name, spec.unit or plain(raster.unit or "")
    if spec.times == "clock":
        raise InputError(
            f'{raster.path}: a raster cannot have times = "clock". Turn its cells into minutes '
            'since some moment, and give that as zero_s, with unit = "min".'
        )
    if unit not in SECONDS:
        raise InputError(
            f"{raster.path}: the raster does not say what its arrival times, up to "
            f'{np.nanmax(raster.values):,.0f}, are counted in. Add unit = "s", "min" or "h" beside '
            "the file."
        )
    if (latest := float(np.nanmax(raster.values))) * SECONDS[unit] + spec.zero_s > MAX_TIME_S:
        raise InputError(
            f"{raster.path}: an arrival time of {latest:g} {unit} is past the limit of 14 days. "
            f"If it stands for never, add nodata = {latest:.9g} beside the file."
        )
    if (zeros := (raster.values == 0).sum() / np.isfinite(raster.values).sum()) > 0.25:
        warnings.append(
            f"{name}: {zeros:.0%} of its values are 0, so the hazard is there from the start. If 0 "
            "stands for never, add nodata = 0 beside the file."
        )
    cell_m = raster.cell_m
    while raster.values.size > _MOST_CELLS:
        raster = raster.halved()
    # A millisecond makes up for single precision, in which 0.7 min is under 42 s.
    times_s = np.floor(raster.values.astype(float) * SECONDS[unit] + spec.zero_s + 1e-3).clip(0)
    raster = replace(raster, values=times_s)
    starts_s = _starts_s(np.unique(times_s[np.isfinite(times_s)]))
    while _corners(stage := _stage_of(raster.values, starts_s)) > _MOST_CORNERS:
        raster = raster.halved()
    stages = [
        {"polygon": shape_keys(as_area(area))["polygon"], "from_s": float(starts_s[number])}
        for number, area in _outlines(raster, stage).items()
    ]
    known_s = times_s[np.isfinite(times_s)]
    early_s = known_s - starts_s[_stage_of(known_s, starts_s) - 1]
    note = f"From {name}: {counted(len(stages), 'stage')} of the hazard, with times in {unit}."
    if early_s.any():
        soon_s = early_s[known_s <= starts_s[0] + 3600].max()
        note += f" Times are rounded down, by at most {duration(early_s.max())}"
        note += f" ({duration(soon_s)} in its first hour)." if soon_s < early_s.max() else "."
    if raster.cell_m > 1.5 * cell_m:
        note += (
            f" Its cells of {cell_m:,.0f} m were joined into ones of {raster.cell_m:,.0f} m, each "
            "with its earliest time. Cut the raster down to keep more detail."
        )
    return stages, note


def _starts_s(times_s: NDArray[Any]) -> NDArray[Any]:
    """Of these distinct times in order, those at which a stage begins."""
    if len(times_s) <= _MOST_STAGES:
        return times_s
    first_s, last_s = times_s[[0, -1]] + _EVEN_FOR_S
    steps_s = np.geomspace(first_s, last_s, _MOST_STAGES, endpoint=False)
    return np.asarray(times_s[np.unique(np.searchsorted(times_s, steps_s - _EVEN_FOR_S - 1e-6))])


def _stage_of(times_s: NDArray[Any], starts_s: NDArray[Any]) -> NDArray[Any]:
    """The stage of each time, counted from 1, with 0 for never."""
    return np.asarray(np.searchsorted(starts_s, times_s, "right") * np.isfinite(times_s), np.uint8)


def _corners(stage: NDArray[Any]) -> int:
    """Count the points of the grid at which an outline turns or two meet."""
    padded = np.pad(stage, 1)
    a, b, c, d = padded[:-1, :-1], padded[:-1, 1:], padded[1:, :-1], padded[1:, 1:]
    return int((~(((a == b) & (c == d)) | ((a == c) & (b == d)))).sum())


def _outlines(raster: Raster, stage: NDArray[Any]) -> dict[int, Any]:
    """Each stage's area in degrees, by its number from 0."""
    from rasterio.features import shapes

    patches: dict[int, list[Any]] = {}
    for patch, number in shapes(stage, stage > 0):
        patches.setdefault(int(number) - 1, []).append(shapely.geometry.shape(patch))
    numbers = sorted(patches)
    areas = [
        shapely.union_all(shapely.buffer(patches[k], _OVERLAP, join_style="mitre")) for k in numbers
    ]
    return dict(zip(numbers, raster.to_degrees(shapely.segmentize(areas, 10)), strict=True))
