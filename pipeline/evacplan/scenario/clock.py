"""Counting dates and times of day from `order_time`, the moment of the order to leave."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from evacplan.errors import InputError
from evacplan.scenario.moments import Moment, read_moment
from evacplan.support.limits import MAX_TIME_S
from evacplan.support.wording import listed

MOMENT_KEYS = ("from_s", "until_s", "warning_s", "ready_s", "deadline_s", "time_s", "zero_s")
"""The keys that say when something happens. Other times say how long it takes."""
EXAMPLE = 'order_time = "2031-07-04 13:30"'
_DAY_S = 86_400
_ANY_DAY = dt.date(2001, 1, 15)


class TimeError(ValueError):
    """A time that cannot be used. `key` says where it stands, and the text says why."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


@dataclass
class Clock:
    """Turns moments into seconds since the order, and remembers what it had to assume."""

    order: Moment | None = None
    _earlier: dict[str, None] = field(default_factory=dict)
    _next_day: dict[str, None] = field(default_factory=dict)

    @classmethod
    def of(cls, order_time: object, path: Path) -> Self:
        """The clock for the `order_time` of the scenario at `path`."""
        if order_time is None:
            return cls()
        try:
            order = read_moment(order_time, military=True)
        except ValueError as error:
            raise InputError(f'{path}, order_time: "{order_time}" {error}.') from None
        if order is None or order.since_midnight is None or len(order.dates) > 1:
            raise InputError(
                f"{path}, order_time: give the date, year first, and the time, as in {EXAMPLE}."
            )
        if order.zone and not order.dates and order.zone.utcoffset(None) is None:
            raise InputError(f"{path}, order_time: with a named time zone it needs a date too.")
        return cls(order)

    def count(self, table: dict[str, Any]) -> None:
        """Replace each moment under one of `MOMENT_KEYS` by its seconds. Raises `TimeError`.

        An `until_s` that is past stays negative, and one that is beyond the limit is removed.
        """
        began_s = table["from_s"] if isinstance(table.get("from_s"), int | float) else 0.0
        for key in (key for key in MOMENT_KEYS if key in table):
            value = table[key]
            try:
                moment = value if isinstance(value, Moment) else read_moment(value)
                if moment is None:
                    continue
                seconds = self._seconds(moment, began_s if key == "until_s" else None)
                if key == "until_s" and seconds <= began_s and "from_s" in table:
                    raise ValueError("must come after the time at which the road closes")
                if seconds < 0 and key not in ("from_s", "until_s", "zero_s"):
                    raise ValueError("lies before order_time. If it is a later day, give its date")
            except ValueError as error:
                text = value.text if isinstance(value, Moment) else value
                raise TimeError(key, f'"{text}" {error}.') from None
            if key == "from_s":
                began_s = seconds
                if seconds < 0:
                    self._earlier[f'"{moment.text}"'] = None
            table[key] = max(seconds, 0.0) if key == "from_s" else seconds
            if key == "until_s" and seconds > MAX_TIME_S:
                del table[key]

    def doubts(self, source: str) -> list[str]:
        """Warnings on what was assumed since the last call."""
        assumed = (
            (self._earlier, "taken to lie before the order, and so to hold from the start"),
            (self._next_day, "taken to be on the day after the order"),
        )
        warnings = [f"{source}: {listed(texts)}: {how}." for texts, how in assumed if texts]
        self._earlier, self._next_day = {}, {}
        return warnings

    def _seconds(self, moment: Moment, after_s: float | None) -> float:
        """A moment as seconds since the order. With `after_s`, it ends what began then."""
        order = self.order
        if order is None:
            raise ValueError(
                f"is a {'date' if moment.dates else 'time of day'}, and times count from the "
                f"order to leave. Say when that is, at the top of the scenario, as in {EXAMPLE}"
            )
        if moment.dates and not order.dates:
            raise ValueError(f"has a date, so order_time needs one too, as in {EXAMPLE}")
        if moment.zone and not order.zone:
            raise ValueError(
                f"is in the time zone {moment.zone}, so order_time needs its own, as in "
                f'order_time = "{order.text} -06:00" or "{order.text} America/Denver"'
            )
        today = (*order.dates, _ANY_DAY)[0]
        since_midnight = moment.since_midnight
        if since_midnight is None:
            since_midnight = dt.timedelta(days=after_s is not None)
        zone = moment.zone or order.zone
        zero = _stamp(today, order.since_midnight or dt.timedelta(), order.zone)
        if moment.dates:
            return _likeliest([_stamp(day, since_midnight, zone) - zero for day in moment.dates])
        days = [today + dt.timedelta(days=k) for k in range(-2, 17)]
        times_s = [_stamp(day, since_midnight, zone) - zero for day in days]
        midnight_s = _stamp(today, dt.timedelta(days=1), order.zone) - zero
        if after_s is None:
            # Up to 12 h earlier on the same day, or 6 h earlier on the day before, is the past.
            past_s = min(max(_DAY_S - midnight_s, _DAY_S / 4), _DAY_S / 2)
            seconds = next(time_s for time_s in times_s if time_s > -past_s)
        else:
            seconds = next((time_s for time_s in times_s if time_s > after_s), times_s[-1])
        if seconds >= midnight_s:
            if moment.text.startswith("0:") and seconds > _DAY_S / 4:
                raise ValueError(
                    "could be a time since the order, or one after midnight. Write it with a "
                    'unit or a date, or add times = "elapsed" beside its file'
                )
            self._next_day[f'"{moment.text}"'] = None
        return seconds


def _stamp(day: dt.date, since_midnight: dt.timedelta, zone: dt.tzinfo | None) -> float:
    # Databases write the last day of 9999 for "never", and no day can be added to it.
    midnight = dt.datetime.combine(min(day, dt.date(9000, 1, 1)), dt.time(), zone or dt.UTC)
    return (midnight + since_midnight).timestamp()


def _likeliest(readings_s: list[float]) -> float:
    """The reading of an ambiguous date that is meant.

    Day and month swapped are weeks apart, so at most one reading is near the order.
    """
    near = [time_s for time_s in readings_s if abs(time_s) < MAX_TIME_S]
    if len(near) != 1 and min(readings_s) < 0 < max(readings_s):
        raise ValueError("could have its day or its month first. Write it as in 2031-07-04")
    return (near or readings_s)[0]
