"""How a long run reports on itself, and how it knows when to stop."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from logging.handlers import BufferingHandler
from typing import Self

log = logging.getLogger("evacplan")

TICK = 15
"""The level of passing news: a terminal shows the latest one, and a log file none."""


@dataclass(frozen=True)
class TimeBudget:
    """The wall-clock time at which planning ends. Without a limit the clock has no say."""

    at_s: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> Self:
        return cls() if seconds is None else cls(time.monotonic() + seconds)

    @property
    def left_s(self) -> float:
        return self.at_s - time.monotonic()

    @property
    def is_spent(self) -> bool:
        return self.left_s <= 0


class OutOfTime(Exception):
    """Work was abandoned at the deadline."""


@contextmanager
def recording_warnings() -> Iterator[list[logging.LogRecord]]:
    handler = BufferingHandler(capacity=10**9)
    handler.setLevel(logging.WARNING)
    log.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        log.removeHandler(handler)
