"""Reading dates and times of day as people write them."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<m>{'|'.join(_MONTHS)})[a-z]*\.?"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_DATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?P<y>\d{4})[-/.年년] ?(?P<m>\d\d?)[-/.月월] ?(?P<d>\d\d?)[日일.]?",
        r"(?P<y>20\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)(?=T|\d{4}|$| \d)",
        r"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?(?P<y>\d{4}|\d\d)\b",
        r"(?P<d>\d\d?)(?P<either>[-/])(?P<m>\d\d?)[-/](?P<y>\d{4}|\d\d)\b",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[- ]?{_MONTH},?[- ]?(?P<y>\d{{4}}|\d\d)\b(?!:)",
        rf"{_MONTH} (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{{4}})\b",
    )
]
_HALF = r"(?P<half>[ap])\.?m\b\.?"
_TIMES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<h>\d\d?)(?:[:.](?P<m>\d\d)(?::(?P<s>\d\d))?)? ?{_HALF}",
        r"(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?(?: ?(?:hrs?|hours|h|uhr)\b)?",
        r"(?P<h>\d\d?)(?:\.(?P<m>\d\d))? ?uhr",
        r"(?P<h>\d\d?) ?[h時时点시] ?(?P<m>\d\d)[分분]?",
    )
]
_MILITARY = re.compile(r"(?P<h>\d\d)(?P<m>\d\d)(?P<s>\d\d)?(?: ?(?:hrs?|hours|h)\b\.?)?", re.I)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?):?([0-5]\d)?", re.IGNORECASE)
# Those that mean one thing. CST, IST and BST do not.
_ZONES_H = {
    "Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3,
    "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "HST": -10, "AKST": -9,
    "AKDT": -8, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6, "CDT": -5, "EST": -5, "EDT": -4,
}  # fmt: skip
_LONGEST = 80


@dataclass(frozen=True)
class Moment:
    """A date, a time of day or both."""

    text: str
    dates: tuple[dt.date, ...]
    """None, one, or both readings of a date such as 04/07/2031."""
    since_midnight: dt.timedelta | None
    zone: dt.tzinfo | None = None


def read_moment(value: object, *, military: bool = False) -> Moment | None:
    """Read a date or time of day; None if the value looks like neither.

    Raises `ValueError` if it is an impossible one. Four digits alone, as in 1405, are a time of day
    only if `military` is true.
    """
    if isinstance(value, dt.date | dt.time):
        value = value.isoformat()
    if not isinstance(value, str) or len(value) > _LONGEST:
        return None
    text = " ".join(unicodedata.normalize("NFKC", value).replace("\u2212", "-").split())
    dates, rest = _dates(_WEEKDAY.sub("", text.lstrip("'")))
    if dates and not rest:
        return Moment(text, dates, None)
    forms = [*_TIMES, _MILITARY] if dates or military or _is_military(rest) else _TIMES
    found = next(filter(None, (form.match(rest) for form in forms)), None)
    if not found:
        if dates:
            raise ValueError("has no time that can be read. Write it as in 2031-07-04 14:05")
        return None
    return Moment(text, dates, _since_midnight(found.groupdict()), _zone(rest[found.end() :]))


def _is_military(text: str) -> bool:
    """Whether a text is like 0130, 1405 hrs or 1405Z. Nobody writes a span of time so."""
    found = re.fullmatch(r"([0-2]\d[0-5]\d) ?([A-Za-z]*)\.?( [A-Z]+)?", text)
    if not found:
        return False
    word = found[2].upper()
    return word in ("H", "HR", "HRS", "HOURS", *_ZONES_H) or (text[0] == "0" and not word)


def _dates(text: str) -> tuple[tuple[dt.date, ...], str]:
    """The readings of the date with which a text begins, and what follows it."""
    found = next(filter(None, (form.match(text) for form in _DATES)), None)
    if not found:
        return (), text
    year, day = int(found["y"]) + 2000 * (len(found["y"]) == 2), int(found["d"])
    month = int(found["m"]) if found["m"].isdigit() else _MONTHS.index(found["m"].lower()) + 1
    dates = set()
    for pair in [(month, day), *[(day, month)] * ("either" in found.groupdict())]:
        with suppress(ValueError):
            dates.add(dt.date(year, *pair))
    if not dates:
        raise ValueError("is no day of the calendar")
    return tuple(sorted(dates)), re.sub(r"^(T|,? (at |@ )?)", "", text[found.end() :])


def _since_midnight(parts: dict[str, str | None]) -> dt.timedelta:
    hour, minute, second = (float((parts.get(k) or "0").replace(",", ".")) for k in "hms")
    half = (parts.get("half") or "").lower()
    if minute > 59 or second >= 60 or hour + minute / 60 > (13 - 1e-6 if half else 24):
        raise ValueError("is no time of day")
    if half:
        hour = hour % 12 + 12 * (half == "p")
    return dt.timedelta(hours=hour, minutes=minute, seconds=second)


def _zone(text: str) -> dt.tzinfo | None:
    if not (name := text.strip(" ()[]")):
        return None
    if name.upper() in _ZONES_H:
        return dt.timezone(dt.timedelta(hours=_ZONES_H[name.upper()]))
    if (offset := _OFFSET.fullmatch(name)) and int(offset[2]) <= 14:
        ahead = dt.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return dt.timezone(-ahead if offset[1] == "-" else ahead)
    if re.fullmatch(r"[A-Za-z]+(/[\w-]+)+", name):
        with suppress(ZoneInfoNotFoundError, OSError):
            return ZoneInfo(name)
    raise ValueError(
        f'ends in "{name}", which is no known time zone. Write one time, with at most an offset '
        "such as -06:00 or a zone such as America/Denver"
    )
