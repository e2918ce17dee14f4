"""Times, counts and lists as a reader wants them."""

import math
from collections.abc import Iterable


def duration(seconds: float) -> str:
    """A time in words.

    Such as "23 min 41 s" or "2 h 30 min". Rounded up, so that it never flatters.
    """
    minutes, rest = divmod(math.ceil(seconds), 60)
    if minutes < 60:
        return " ".join(
            [f"{minutes} min"] * (minutes > 0) + [f"{rest} s"] * (rest > 0 or not minutes)
        )
    hours, minutes = divmod(minutes + (rest > 0), 60)
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def in_minutes(*seconds: float) -> str:
    """A time, or the range of several, in whole minutes and rounded up: such as "31 to 34 min"."""
    low, high = (duration(60 * math.ceil(pick(seconds) / 60)) for pick in (min, max))
    if low == high:
        return high
    return f"{low if 'h' in high else low.removesuffix(' min')} to {high}"


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """A number with its noun, such as "1 bus" or "1,200 buses"."""
    return f"{number:,.0f} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 5) -> str:
    """Names as a list in words, such as "A, B and C", or "A, B and 12 more"."""
    *others, last = names = list(names)
    if len(names) > most:
        others, last = names[: most - 1], f"{len(names) - most + 1:,} more"
    return f"{', '.join(others)} and {last}" if others else last


def numbered(noun: str, numbers: Iterable[int], most: int) -> str:
    """Things by their numbers, such as "zone 4" or "zones 1 and 2"."""
    names = list(map(str, numbers))
    return f"{noun}{'s' * (len(names) > 1)} {listed(names, most)}"


def judge_of(engine: str) -> str:
    """What gave a run's figures."""
    return "evacplan's own queue model" if engine == "queue" else f"SUMO ({engine})"


def unit_of(mode: str) -> str:
    """What one trip is called."""
    return "walker" if mode == "walk" else "vehicle"
