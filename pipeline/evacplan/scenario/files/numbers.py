"""Reading numbers as people write them. What could mean two things is refused."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable

from evacplan.scenario.files.columns import Column, plain

_NUMBER = re.compile(r"([+-]?[\d.,' ]*\d[.,]?(?:[eE][+-]?\d+)?) ?(\D{0,20})")
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d)")
_ANGLE = re.compile(
    r"([NSEW+-])? ?([\d.,]+) ?[°o]? ?(?:([\d.,]+) ?' ?)?(?:([\d.,]+) ?(?:\"|'') ?)?([NSEW])?"
)
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019\u2032\u201d\u066b\u066c", "--''\".'")


def tidy(cell: str) -> str:
    """A cell with plain digits, spaces and signs in place of full-width or typographic ones."""
    return unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES).strip().lstrip("'")


def decimal_marks(cells: Iterable[object], *, degrees: bool = False) -> set[str]:
    """The decimal marks that these cells prove. Degrees are never grouped in thousands."""
    marks: set[str] = set()
    for cell in cells:
        found = _NUMBER.fullmatch(tidy(cell)) if isinstance(cell, str) else None
        if found and len(readings := _readings(found[1])) == 1:
            marks |= readings.keys()
        elif found and degrees:
            marks |= {mark for mark in readings if mark in found[1]}
    return marks


def read_number(cell: object, column: Column, decimal: str | None, unit: float | None) -> float:
    """A cell's number in the column's base unit, such as seconds or metres.

    `unit` is that of the heading. Raises `ValueError` with the cause and the remedy.
    """
    if isinstance(cell, datetime.time):
        cell = cell.isoformat("seconds")
    if column.kind == "time" and isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell)
    elif column.kind == "time" and (clock := _CLOCK.fullmatch(tidy(str(cell)))):
        return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])
    else:
        value, suffix = _split(tidy(str(cell)), column, decimal)
        unit = column.units[suffix] if suffix else unit
    if not math.isfinite(value):
        raise ValueError("is not a number")
    if unit is None and column.kind == "time" and value:
        raise ValueError('has no unit. End the heading in "(s)", "(min)" or "(h)"')
    if column.kind != "coordinate" and value < 0:
        raise ValueError("must not be negative")
    if column.kind == "count" and value % 1:
        raise ValueError("must be a whole number")
    return int(value) if column.kind == "count" else round(value * (unit or 1), 9)


def read_degrees(cell: object, column: Column) -> float:
    """A decimal angle, or degrees, minutes and seconds, with a sign or a compass point."""
    found = _ANGLE.fullmatch(tidy(cell)) if isinstance(cell, str) else None
    if not found:
        return read_number(cell, column, ".", None)
    before, *parts, after = found.groups()
    if {before, after} & set("NS" if column.key == "lon" else "EW"):
        raise ValueError(f"is no {column.key}. Are the columns swapped?")
    try:
        angle = sum(float(x.replace(",", ".")) / 60**k for k, x in enumerate(parts) if x)
    except ValueError:
        raise ValueError("is not an angle in degrees, such as 49.61") from None
    return -angle if {before, after} & set("-SW") else angle


def _split(text: str, column: Column, decimal: str | None) -> tuple[float, str]:
    found = _NUMBER.fullmatch(text)
    readings = _readings(found[1]) if found else {}
    if not found or not readings:
        raise ValueError("is not a plain number. Write one, with at most a unit after it")
    suffix = plain(found[2])
    if suffix not in column.units and found[2].strip(" ."):
        raise ValueError(f"is not a plain number for {column.key}. Write the number alone")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values())), suffix
    # Nobody counts people to three decimals, so a count that would be read so is in doubt.
    if decimal is None or (column.kind == "count" and decimal in found[1]):
        low, high = sorted(readings.values())
        grouped = "," if "." in found[1] else "."
        raise ValueError(
            f"could be {high:.0f} or {low:g}. Write it without a separator, or say which mark "
            f'is decimal, as in decimal = "{grouped}"'
        )
    return readings[decimal], suffix


def _readings(digits: str) -> dict[str, float]:
    """The number's value under each decimal mark that it could be written with."""
    readings = {}
    for mark, other in (".,", ",."):
        western = rf"[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+"
        indian = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
        whole = r"\d*" if "e" in digits.lower() else rf"\d*|{western}|{indian}"
        if re.fullmatch(rf"[+-]?(?:{whole})(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?", digits):
            readings[mark] = float(re.sub(rf"[{other} ']", "", digits).replace(",", "."))
    return readings
