"""How long a piece of work will still take."""

import logging
import time
from collections.abc import Callable

from evacplan.support.progress import TICK, log
from evacplan.support.wording import duration

_SETTLED_S, _SETTLED_SHARE = 5, 0.03
"""Before so much is done, the pace says little."""
_LOG_EVERY_S = 60


class Countdown:
    """Tells the progress of one stage, and the time that it has left at its pace so far.

    A terminal gets each note, and a log file one a minute.
    """

    def __init__(self, stage: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._stage, self._clock = stage, clock
        self._started_s = self._logged_s = clock()

    def note(self, share: float, news: str) -> None:
        """`share` of the work is done."""
        now_s, level = self._clock(), TICK
        if (spent_s := now_s - self._started_s) >= _SETTLED_S and share >= _SETTLED_SHARE:
            left_s = spent_s * (1 - share) / share
            step_s = 10 if left_s < 55 else 60
            news += f"; about {duration(step_s * max(round(left_s / step_s), 1))} to go"
        if now_s - self._logged_s >= _LOG_EVERY_S:
            self._logged_s, level = now_s, logging.INFO
        log.log(level, "%s: %s", self._stage, news)
