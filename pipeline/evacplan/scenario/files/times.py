"""A column of times: spans since the order, or dates and times of day. Its cells show which."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal, Self

from evacplan.scenario.clock import EXAMPLE, TimeError
from evacplan.scenario.files.columns import plain
from evacplan.scenario.files.grids import is_blank
from evacplan.scenario.files.numbers import tidy
from evacplan.scenario.moments import Moment, read_moment
from evacplan.support.limits import MAX_TIME_S

_HOUR_S = 3600
_SPAN = re.compile(r"(\d+):([0-5]\d):([0-5]\d)")
_HHMM = re.compile(r"([01]?\d|2[0-3])[0-5]\d(\.0)?")
_DIGITS = re.compile(r"(\d{1,4})(?:\.0)?( ?(?:h|hrs?|hours)\.?)?", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumn:
    """Reads the cells of one column of times.

    It holds how to take those that could be a span or a time of day, such as 1:30:00 and 130.
    """

    number: Callable[[Any], float]
    colons_are_clock: bool
    digits_are_clock: bool
    has_order_time: bool
    digits_are_doubtful: bool = False

    @classmethod
    def of(
        cls,
        cells: Sequence[Any],
        heading: str,
        number: Callable[[Any], float],
        unit: float | None,
        stated: Literal["clock", "elapsed"] | None,
        *,
        has_order_time: bool,
        is_unit_stated: bool,
    ) -> Self:
        """Decide from a column's heading and cells how to read it.

        The `unit` of a bare number is not stated if only the name of the key implies it.
        """
        if stated is None and re.search("elapsed|since|after", plain(heading)):
            stated = "elapsed"
        if stated:
            return cls(number, stated == "clock", stated == "clock", has_order_time)
        texts = [_text(cell) for cell in cells if not is_blank(cell)]
        spans = [found for text in texts if (found := _SPAN.fullmatch(text))]
        spans_s = sorted(int(x[1]) * _HOUR_S + int(x[2]) * 60 + int(x[3]) for x in spans)
        passes_a_day = bool(spans_s) and spans_s[-1] > 24 * _HOUR_S
        colons = not passes_a_day and (has_order_time or _look_like_clock(spans_s, cells))
        digits = re.search(r"hhmm(?!ss)|military", plain(heading)) or any(
            _is_hhmm(text, unit) for text in texts
        )
        is_doubtful = (
            not (digits or is_unit_stated)
            and all(map(_HHMM.fullmatch, texts))
            and (has_order_time or any(text[0] == "0" for text in texts))
        )
        return cls(number, colons, bool(digits), has_order_time, is_doubtful)

    def __call__(self, cell: Any) -> float | Moment:
        """A cell as seconds or as a moment. Raises `ValueError` with the cause and the remedy."""
        text = _text(cell)
        if self.digits_are_doubtful:
            raise ValueError(
                'could be a time of day or a span of time. Add times = "clock" beside the file, '
                'or unit = "s", "min" or "h"'
            )
        if isinstance(cell, dt.timedelta) or (_SPAN.fullmatch(text) and not self.colons_are_clock):
            return self.number(cell)
        if self.digits_are_clock and (digits := _DIGITS.fullmatch(text)):
            text = digits[1].zfill(4)
        elif re.fullmatch(r"0\d{3}", text):
            return self.number(cell)
        if (moment := read_moment(text, military=self.digits_are_clock and len(text) == 4)) is None:
            return self._number(cell)
        if _SPAN.fullmatch(text) and not self.has_order_time:
            raise ValueError(
                "looks like a time of day. Say when the order is given, at the top of the "
                f'scenario, as in {EXAMPLE}. If it is a time since the order, add times = "elapsed"'
                " beside the file"
            )
        return replace(moment, text=_text(cell))

    def _number(self, cell: Any) -> float:
        try:
            return self.number(cell)
        except ValueError as error:
            if "no unit" in str(error) and re.fullmatch(r"[45]\d{4}([.,]\d+)?", _text(cell)):
                raise ValueError(
                    f"{error}. If it is a spreadsheet's number for a day, format it as a date"
                ) from None
            hint = (
                'For times of day such as 1405, add times = "clock" beside the file'
                if _DIGITS.fullmatch(_text(cell))
                else "A date or time of day, as in 2031-07-04 14:05, counts from order_time"
            )
            raise ValueError(f"{error}. {hint}") from None


def on_day(key: str, time: float | Moment | None, day: Any) -> float | Moment | None:
    """A time of day, with the date that a column of its own gives it. Raises `TimeError`."""
    if is_blank(day) or not (time is None or (isinstance(time, Moment) and not time.dates)):
        return time
    date = None
    with suppress(ValueError):
        date = read_moment(_text(day))
    if date is None or not date.dates:
        raise TimeError(key, f'its date, "{day!s:.80}", cannot be read. Write it as in 2031-07-04.')
    if time is None:
        return date
    return replace(time, text=f"{date.text} {time.text}", dates=date.dates)


def _text(cell: Any) -> str:
    if isinstance(cell, dt.time):
        return f"{cell.hour}:{cell:%M:%S}"
    text = cell.isoformat() if isinstance(cell, dt.date) else tidy(str(cell))
    if re.fullmatch(r"[12]\d{9}(\d{3})?(\.0)?", text):
        # ArcGIS gives dates as milliseconds since 1970.
        return dt.datetime.fromtimestamp(int(text[:10]), dt.UTC).isoformat()
    return text


def _look_like_clock(spans_s: list[int], cells: Sequence[Any]) -> bool:
    """Whether cells such as 1:30:00 seem to be times of day.

    Times since the order begin soon after it, and do not skip half a day.
    """
    if any(later - sooner > 12 * _HOUR_S for sooner, later in pairwise(spans_s)):
        return True
    is_typed_span = any(isinstance(x, str) and re.match(r"[1-3]:", x.strip()) for x in cells)
    return bool(spans_s) and spans_s[0] >= _HOUR_S and not is_typed_span


def _is_hhmm(text: str, unit: float | None) -> bool:
    """Whether hours, or digits with no unit, can only be a time of day."""
    found = _DIGITS.fullmatch(text)
    if not found or not (found[2] or unit in (None, _HOUR_S)):
        return False
    is_padded = len(found[1]) == 4 and text[0] == "0"
    return is_padded or (bool(found[2] or unit) and int(found[1]) * _HOUR_S > MAX_TIME_S)
