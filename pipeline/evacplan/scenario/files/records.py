"""From any table or shape file to values by key, with the row and column of each fault."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import shapely

from evacplan.errors import InputError
from evacplan.scenario.clock import MOMENT_KEYS, Clock, TimeError
from evacplan.scenario.faults import suggest
from evacplan.scenario.files.choosing import chosen_rows
from evacplan.scenario.files.columns import FALLBACK, LAT, LON, SECONDS, WKT, Column, plain
from evacplan.scenario.files.grids import NO_VALUE, is_blank, read_delimited, read_workbook
from evacplan.scenario.files.jsons import read_json
from evacplan.scenario.files.numbers import decimal_marks, read_degrees, read_number
from evacplan.scenario.files.polygons import from_text, off_earth
from evacplan.scenario.files.shapes import in_degrees, read_gis
from evacplan.scenario.files.sheet import FileSpec, Row, Sheet, cell_text
from evacplan.scenario.files.times import TimeColumn, on_day
from evacplan.scenario.files.units import unit_labels
from evacplan.support.confinement import named_file
from evacplan.support.limits import MAX_TABLE_BYTES, require_size

Entry = dict[str, Any]
"""One entry of a scenario's list, such as a shelter, before it is validated."""

_YES_WORDS = "yes y true 1 x ja oui si wahr sn specialneeds 是 예"
_NO_WORDS = "no n false 0 nein non falsch none gp general 否 아니오"
_YES = {plain(word) for word in _YES_WORDS.split()}
_NO = {plain(word) for word in _NO_WORDS.split()}
_NO_LIMIT = {"unlimited", "nolimit", "exit", "inf", "infinite", "unbegrenzt", "illimite"}
_ERROR = re.compile(r"#(N/A|NAME\?|DIV/0!|[A-Z_]+!)")


@dataclass
class Record:
    """One row of a file, with its values by key and its faults."""

    where: str
    values: dict[str, Any]
    """Without the cells that are empty or faulty."""
    geometry: Any
    """In degrees; None if the row has no place."""
    faults: list[str]
    unread: dict[str, Any] = field(default_factory=dict)
    """Its other cells, by their headings."""

    @property
    def row(self) -> str:
        """Its place in the file, such as "row 7"."""
        return self.where.rpartition(", ")[2]


@dataclass(frozen=True)
class Records:
    """The rows of one file, and which of its columns were recognised."""

    path: Path
    rows: list[Record]
    headings: dict[str, str]
    """The file's own heading for each key that it has."""
    unread: list[str]
    warnings: list[str]

    def fault(self, record: Record, key: str, cause: str) -> None:
        """Add a fault to a row, naming the column that holds `key`."""
        column = f', column "{self.headings[key]}"' if key in self.headings else ""
        record.faults.append(f"{record.where}{column}: {cause}")

    def unread_cells(self) -> dict[str, list[Any]]:
        """The cells of each column that was not recognised, by its heading."""
        return {heading: [row.unread[heading] for row in self.rows] for heading in self.unread}

    def lacks(self, *keys: str) -> InputError:
        """The refusal of a file that has a column for none of these keys."""
        examples = " or ".join(f'columns = {{ {key} = "..." }}' for key in keys)
        found = ", ".join(f'"{name}"' for name in [*self.headings.values(), *self.unread][:40])
        return InputError(
            f"{self.path}: no column was recognised as {' or '.join(keys)}. "
            f"It has: {found or 'none'}. Name the right one, as in {examples}."
        )


def read_records(
    spec: FileSpec, folder: Path, columns: Sequence[Column], clock: Clock | None = None
) -> Records:
    """Read a file's rows, matching its headings to `columns`. A cell's fault stays with its row."""
    path, clock = named_file(folder, spec.file), clock or Clock()
    for key in sorted(spec.model_fields_set & {"band", "nodata"}):
        raise InputError(f"{path}: {key} goes with a raster, and this is none. Remove the key.")
    named = _named_columns(path, spec, columns)
    stated = {plain(heading) for heading in [*(x for x, _ in named.values()), *spec.where]}
    sheet = _read_sheet(
        path, spec, lambda x: plain(x) in stated or any(c.rank(x) is not None for c in columns)
    )
    if sheet.has_shapes and any(row.geometry for row in sheet.rows):
        columns = [column for column in columns if column not in (LON, LAT, WKT)]
    rows = [row for row in sheet.rows if row.number not in spec.skip_rows]
    headings, labels = {key: heading for key, (heading, _) in named.items()}, sheet.header
    found = _find_columns(path, sheet.header, labels, columns, headings)
    if rows and not sheet.has_shapes:
        by_index = {index: column for column, index in found}
        if with_units := unit_labels(path, sheet.header, rows[0], by_index, columns):
            rows, labels = rows[1:], with_units
            found = _find_columns(path, sheet.header, labels, columns, headings)
    rows, chosen_by = chosen_rows(path, sheet.header, rows, spec.where, sheet.warnings)
    dates = _find_dates(sheet.header, columns, found) if clock.order else {}
    read = {*chosen_by, *dates.values(), *(index for _, index in found)}
    unread = {heading: k for k, heading in enumerate(sheet.header) if heading and k not in read}
    records = Records(
        path,
        [],
        {key: sheet.header[k] for key, k in (dates | {c.key: k for c, k in found}).items()},
        list(unread),
        sheet.warnings,
    )
    crs, units = spec.crs or sheet.crs, {key: unit for key, (_, unit) in named.items()}
    readers = _readers(rows, found, labels, spec, units, clock, degrees=_is_angular(crs))
    noun = "feature" if sheet.has_shapes else "row"
    for row in rows:
        others = {heading: row.cell(index) for heading, index in unread.items()}
        record = Record(f"{path}, {noun} {row.number}", {}, row.geometry, [], others)
        if not sheet.has_shapes and _is_remark(row, is_last=row is rows[-1]):
            records.warnings.append(
                f"{path.name}, row {row.number} was taken for a remark or a sum."
            )
            continue
        records.rows.append(record)
        if not all(map(is_blank, row.cells[len(sheet.header) :])):
            record.faults.append(
                f"{record.where}: it has {len(row.cells)} cells, and the header "
                f"{len(sheet.header)}. Put quotes around a value that holds the delimiter."
            )
            continue
        for (column, index), reader in zip(found, readers, strict=True):
            _read_cell(records, record, column.key, row.cell(index), reader)
        _count_times(records, record, {key: row.cell(k) for key, k in dates.items()}, clock, spec)
        _locate(record, records)
    records.warnings.extend(clock.doubts(path.name))
    if not (clock.order or spec.times):
        _warn_of_clocks(records, rows, found)
    if not records.rows:
        raise InputError(f"{path}: the file has no entries.")
    placed = in_degrees([record.geometry for record in records.rows], crs, path)
    for record, geometry in zip(records.rows, placed, strict=True):
        record.geometry = geometry
        if geometry is not None and (misplaced := off_earth(geometry)):
            record.faults.append(f"{record.where}: {misplaced}")
    return records


def _read_cell(
    records: Records, record: Record, key: str, cell: Any, reader: Callable[[Any], Any]
) -> None:
    if cell == NO_VALUE:
        cause = "its formula has no result. Open the file in a spreadsheet program and save it."
        records.fault(record, key, cause)
    elif isinstance(cell, str) and _ERROR.fullmatch(cell.strip()):
        records.fault(record, key, f'"{cell}" is a spreadsheet\'s error. Mend its formula.')
    elif not is_blank(cell):
        try:
            record.values[key] = reader(cell)
        except ValueError as error:
            cause = f'"{cell!s:.80}" {error}'
            records.fault(record, key, cause + "." * (cause[-1] != "?"))


def _count_times(
    records: Records, record: Record, days: dict[str, Any], clock: Clock, spec: FileSpec
) -> None:
    """Make the row's times seconds since the order. `days` are the cells with their dates."""
    values = record.values
    times = {key: values.pop(key) for key in MOMENT_KEYS if key in values}
    for key, value in times.items():
        if isinstance(value, int | float):
            times[key] = max(value + spec.zero_s, 0.0)
    try:
        for key, day in days.items():
            if (moment := on_day(key, times.get(key), day)) is not None:
                times[key] = moment
        clock.count(times)
        values |= times
    except TimeError as error:
        records.fault(record, error.key, str(error))


def _find_dates(
    header: list[str], columns: Sequence[Column], found: list[tuple[Column, int]]
) -> dict[str, int]:
    """By the key of a time, the column that holds its date."""
    taken = {index for _, index in found}
    free = {plain(heading): k for k, heading in enumerate(header) if k not in taken}
    return {c.key: free[name] for c in columns for name in reversed(c.dates) if name in free}


def _read_sheet(path: Path, spec: FileSpec, is_heading: Callable[[str], bool]) -> Sheet:
    suffix = path.suffix.lower()
    try:
        require_size(path, path.stat().st_size, MAX_TABLE_BYTES)
        with path.open("rb") as file:
            is_zipped = file.read(4) == b"PK\x03\x04"
        if suffix in (".geojson", ".json", ".topojson", ".esrijson"):
            return read_json(path, spec)
        if suffix in (".gpkg", ".shp", ".zip", ".kml", ".kmz"):
            return read_gis(path, spec)
        if suffix in (".xlsx", ".xlsm") or (is_zipped and suffix == ".csv"):
            return read_workbook(path, spec, is_heading)
        if suffix in (".csv", ".tsv", ".tab", ".txt"):
            return read_delimited(path, spec, is_heading)
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}.") from None
    raise InputError(
        f"{path}: this kind of file is not read. Save it as .csv, .tsv, .xlsx, .geojson, .gpkg, "
        ".shp or .kml. A raster, .tif or .asc, can hold a hazard, homes or origins."
    )


def _named_columns(
    path: Path, spec: FileSpec, columns: Sequence[Column]
) -> dict[str, tuple[str, float | None]]:
    """By key, the heading that the scenario names, and the unit that it gives the key."""
    named = {}
    for key, heading in spec.columns.items():
        ranked = [(rank, k) for k, c in enumerate(columns) if (rank := c.rank(key)) is not None]
        if not ranked:
            raise InputError(
                f'{path}: in columns, "{key}" is not one of our keys, which go on the left, as in '
                f'name = "Your heading". {suggest(key, (column.key for column in columns))}'
            )
        column = columns[min(ranked)[1]]
        named[column.key] = heading, column.unit_of(key)
    return named


def _find_columns(
    path: Path,
    header: list[str],
    labels: list[str],
    columns: Sequence[Column],
    named: dict[str, str],
) -> list[tuple[Column, int]]:
    """Match the known columns to their places in the header.

    `labels` are the headings with any units that stand below them.
    """
    found, taken = [], {plain(heading) for heading in named.values()}
    for column in columns:
        if (wanted := named.get(column.key)) is not None:
            ranks = [
                (int(x != wanted), k) for k, x in enumerate(header) if plain(x) == plain(wanted)
            ]
            if not ranks:
                raise InputError(f'{path}: it has no column "{wanted}". {suggest(wanted, header)}')
        else:
            free = [(k, x) for k, x in enumerate(labels) if plain(header[k]) not in taken]
            ranks = [(rank, k) for k, x in free if (rank := column.rank(x)) is not None]
            ranks = [pair for pair in ranks if pair[0] < FALLBACK] or ranks
        best, *others = sorted(ranks) or [(0, -1)]
        # Of two names or positions the likelier will do, but a wrong number would spoil the plan.
        is_number = column.kind not in ("text", "coordinate") and wanted is None
        if others and (others[0][0] == best[0] or (is_number and best[0])):
            first, second = header[best[1]], header[others[0][1]]
            raise InputError(
                f'{path}: both "{first}" and "{second}" could be {column.key}. Rename one, or '
                f'choose, as in columns = {{ {column.key} = "{first}" }}.'
            )
        found += [(column, best[1])] * bool(ranks)
    return found


def _readers(
    rows: list[Row],
    found: list[tuple[Column, int]],
    header: list[str],
    spec: FileSpec,
    units: dict[str, float | None],
    clock: Clock,
    *,
    degrees: bool,
) -> list[Callable[[Any], Any]]:
    """For each column, how to read a cell. Its own cells show the decimal mark, or else all do."""
    marks = {
        column.key: decimal_marks(
            (row.cell(index) for row in rows), degrees=degrees and column.kind == "coordinate"
        )
        for column, index in found
        if column.kind not in ("text", "flag")
    }

    def reader(column: Column, index: int) -> Callable[[Any], Any]:
        if column.kind == "text":
            return cell_text
        if column.kind == "flag":
            return _flag
        if column.kind == "coordinate" and degrees:
            return lambda cell: read_degrees(cell, column)
        proven = marks[column.key] or set().union(*marks.values())
        decimal = spec.decimal or (min(proven) if len(proven) == 1 else None)
        # The key in `columns` implies seconds, which must not outweigh a unit that is stated.
        given = SECONDS[spec.unit] if column.kind == "time" and spec.unit else None
        unit = column.unit_of(header[index]) or given or units.get(column.key)
        if column.key in MOMENT_KEYS:
            return TimeColumn.of(
                [row.cell(index) for row in rows],
                header[index],
                lambda cell: read_number(cell, column, decimal, unit),
                unit,
                spec.times,
                has_order_time=clock.order is not None,
                is_unit_stated=bool(column.unit_of(header[index]) or spec.unit)
                or unit not in (1, None),
            )
        may_be_endless = column.key.startswith("capacity")
        return lambda cell: (
            math.inf
            if may_be_endless and plain(str(cell)) in _NO_LIMIT
            else read_number(cell, column, decimal, unit)
        )

    return [reader(column, index) for column, index in found]


def _is_angular(crs: Any) -> bool:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return crs is None or bool(CRS.from_user_input(crs).is_geographic)
    except CRSError:
        return False


def _flag(cell: Any) -> bool:
    word = plain(cell_text(cell))
    if word not in _YES | _NO:
        raise ValueError('is neither "yes" nor "no"')
    return word in _YES


def _warn_of_clocks(records: Records, rows: list[Row], found: list[tuple[Column, int]]) -> None:
    for column, index in (pair for pair in found if pair[0].key in MOMENT_KEYS):
        clocks = [str(cell) for row in rows if ":" in str(cell := row.cell(index))]
        if clocks and min(r.values.get(column.key, math.inf) for r in records.rows) >= 3600:
            records.warnings.append(
                f'{records.path.name}: "{clocks[0]}" was read as a time since the order, '
                "not as a time of day. For times of day, give order_time."
            )


def _is_remark(row: Row, *, is_last: bool) -> bool:
    """Whether a row is a comment, or the sum below the table."""
    filled = [str(cell).strip() for cell in row.cells if not is_blank(cell)]
    is_sum = plain(filled[0]) in ("total", "totals", "sum", "summe", "gesamt", "合計")
    return (is_sum and is_last) or (filled[0].startswith("#") and len(filled) == 1)


def _locate(record: Record, records: Records) -> None:
    """Turn the cells of a position into a geometry."""
    lon, lat, wkt = (record.values.pop(key, None) for key in ("lon", "lat", "polygon"))
    if wkt:
        record.geometry = from_text(wkt)
        if record.geometry is None:
            records.fault(record, "polygon", "this is not well-known text, such as POLYGON((...)).")
    elif lon is not None and lat is not None:
        record.geometry = shapely.Point(lon, lat)
    elif not record.faults and (lon, lat) != (None, None):
        records.fault(record, "lon" if lon is None else "lat", "the cell is empty.")
