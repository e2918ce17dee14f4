"""GeoTIFF and ASCII grids: their cells, and where those lie."""

import shutil
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from evacplan.errors import InputError
from evacplan.scenario.files.polygons import off_earth
from evacplan.scenario.files.shapes import in_degrees
from evacplan.scenario.files.sheet import FileSpec, damaged, refuse_doctype
from evacplan.support.confinement import allowed, named_file
from evacplan.support.disk import scratch_folder
from evacplan.support.limits import MAX_CELLS, MAX_TABLE_BYTES, require_size

# The driver is named, since GDAL goes by content and other formats point at further files.
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid"}


@dataclass(frozen=True)
class Raster:
    """One band of a raster."""

    path: Path
    values: NDArray[Any]
    """NaN where it has none."""
    transform: tuple[float, ...]
    """The a to f of x = a column + b row + c, and y = d column + e row + f."""
    crs: Any
    unit: str | None

    def to_degrees(self, shapes: Any) -> list[Any]:
        """Convert shapes whose coordinates are columns and rows to degrees."""
        matrix = np.reshape(self.transform, (2, 3))
        placed = shapely.transform(shapes, lambda xy: xy @ matrix[:, :2].T + matrix[:, 2])
        return in_degrees(list(placed), self.crs, self.path)

    def at(self, lonlat: NDArray[Any]) -> NDArray[Any]:
        """The values at rows of degrees, between the cells' middles; NaN where there is none."""
        from pyproj import Transformer
        from scipy.ndimage import map_coordinates

        x, y = Transformer.from_crs(4326, self.crs or 4326, always_xy=True).transform(*lonlat.T)
        matrix = np.reshape(self.transform, (2, 3))
        column, row = np.linalg.solve(matrix[:, :2], np.array([x, y]) - matrix[:, 2:])
        rows, columns = self.values.shape
        values = map_coordinates(self.values, [row - 0.5, column - 0.5], order=1, mode="nearest")
        return np.where(
            (row >= 0) & (row <= rows) & (column >= 0) & (column <= columns), values, np.nan
        )

    @property
    def cell_m(self) -> float:
        """The longer side of the cell in the middle."""
        from pyproj import Geod

        middle = np.array(self.values.shape[::-1]) // 2
        sides = self.to_degrees([shapely.LineString([middle, middle + x]) for x in np.eye(2)])
        return max(map(Geod(ellps="WGS84").geometry_length, sides))

    def cropped(self) -> Self:
        """The raster without the empty rows and columns around its values."""
        has_value = ~np.isnan(self.values)
        (top, *_, bottom), (left, *_, right) = (
            np.flatnonzero(has_value.any(axis=axis))[[0, -1]].tolist() for axis in (1, 0)
        )
        a, b, c, d, e, f = self.transform
        moved = (a, b, c + a * left + b * top, d, e, f + d * left + e * top)
        return replace(
            self, values=self.values[top : bottom + 1, left : right + 1], transform=moved
        )

    def halved(self) -> Self:
        """The raster with cells twice as wide, each of which has the least of its four values."""
        padding = [(0, size % 2) for size in self.values.shape]
        even = np.pad(self.values, padding, constant_values=np.nan)
        rows = np.fmin(even[::2], even[1::2])
        a, b, c, d, e, f = self.transform
        wider = (2 * a, 2 * b, c, 2 * d, 2 * e, f)
        return replace(self, values=np.fmin(rows[:, ::2], rows[:, 1::2]), transform=wider)


def is_raster(spec: FileSpec) -> bool:
    return Path(spec.file).suffix.lower() in _DRIVERS


def read_raster(spec: FileSpec, folder: Path, lowest: float = 0) -> Raster:
    """Read one band, cropped to its values. It has at least one, and none is below `lowest`."""
    path = named_file(folder, spec.file)
    for key in sorted(spec.model_fields_set & {"columns", "where", "skip_rows", "sheet", "layer"}):
        raise InputError(f"{path}: a raster has no rows, columns or layers, so remove {key}.")
    try:
        require_size(path, path.stat().st_size, MAX_TABLE_BYTES)
        with scratch_folder() as scratch:
            raster = _read_band(_copied(path, scratch), path, spec)
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}.") from None
    if np.isnan(raster.values).all():
        raise InputError(f"{path}: no cell of the raster has a value.")
    raster = raster.cropped()
    if (least := np.nanmin(raster.values)) < lowest:
        limit = f"below {lowest:g}" if lowest else "negative"
        raise InputError(
            f"{path}: it has cells of {least:g}, and none may be {limit}. If that stands for no "
            f"value, add nodata = {least:.9g} beside the file."
        )
    (frame,) = raster.to_degrees([shapely.box(0, 0, *raster.values.shape[::-1])])
    if raster.crs is None and (off_earth(frame) or abs(raster.transform[0]) >= 1):
        raise InputError(
            f"{path}: the raster does not say what its coordinates are, and they are not degrees. "
            'Name their system beside the file, as in crs = "EPSG:32613" for UTM zone 13N.'
        )
    if cause := off_earth(frame):
        raise InputError(f"{path}: {cause}")
    return raster


def _copied(path: Path, scratch: Path) -> Path:
    """The raster with just the files beside it that say where it lies."""
    copy = scratch / f"copy{path.suffix.lower()}"
    shutil.copyfile(path, copy)
    beside = {f"{path.stem}{end}".lower(): f"copy{end}" for end in (".prj", ".tfw")}
    beside[f"{path.name}.aux.xml".lower()] = f"{copy.name}.aux.xml"
    for part in (part for part in path.parent.iterdir() if part.name.lower() in beside):
        require_size(part, allowed(part).stat().st_size, MAX_TABLE_BYTES)
        refuse_doctype(part, data := part.read_bytes())
        (scratch / beside[part.name.lower()]).write_bytes(data)
    return copy


def _read_band(copy: Path, path: Path, spec: FileSpec) -> Raster:
    import rasterio
    from rasterio.errors import CRSError, RasterioError

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(AAIGRID_DATATYPE="Float64"),
            rasterio.open(copy, driver=_DRIVERS[copy.suffix]) as source,
        ):
            band = _band(source, path, spec)
            cells = source.read(band, masked=True)
            crs = spec.crs or (source.crs.to_wkt() if source.crs else None)
            transform, unit = tuple(source.transform)[:6], source.units[band - 1]
            scale, offset = source.scales[band - 1], source.offsets[band - 1]
    except (RasterioError, CRSError) as error:
        cause = str(error.__cause__ or error).replace(str(copy), path.name)
        raise damaged(path, cause.replace(copy.name, path.name)) from error
    values = cells.data.astype(np.result_type(cells.dtype, np.float32), copy=False)
    is_empty = np.ma.getmaskarray(cells) | ~np.isfinite(values)
    if spec.nodata is not None:
        is_empty |= np.isclose(values, spec.nodata, rtol=1e-6, atol=0)
    values[is_empty] = np.nan
    values *= scale
    values += offset
    return Raster(path, values, transform, crs, unit)


def _band(source: Any, path: Path, spec: FileSpec) -> int:
    """The number of the band to read, once it is known to be fit to."""
    blocks = [rows * columns for rows, columns in source.block_shapes]
    if max(source.width * source.height, sum(blocks)) > MAX_CELLS:
        raise InputError(
            f"{path}: the raster has more than the limit of {MAX_CELLS:,} cells. Cut it down to "
            "the area that you need."
        )
    if source.transform.is_identity or source.transform.is_degenerate:
        raise InputError(f"{path}: this is a picture with no position. Export it as a GeoTIFF.")
    if (spec.band or source.count) > (source.count if spec.band else 1):
        raise InputError(
            f"{path}: its bands are numbered 1 to {source.count}. Name one, as in band = 1."
        )
    if "complex" in source.dtypes[0]:
        raise damaged(path, "its cells are complex numbers")
    return spec.band or 1
