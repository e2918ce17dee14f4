"""Progress events and warnings. Each reaches the logger `evacplan`, and its own run's listeners."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

TICK = 15
"""The level of passing news: a terminal shows the latest one, and a log file none."""


class Progress(NamedTuple):
    """One thing that a run says: passing news, the start of a stage, or a warning."""

    level: int
    """`TICK`, `logging.INFO` or `logging.WARNING`."""
    text: str
    step: tuple[int, int] | None = None
    """If it begins one of several runs: its number, and how many there are."""


Listener = Callable[[Progress], None]
listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())
"""Each thread has its own, so two runs in one process do not hear each other."""
_is_muted = ContextVar("is_muted", default=False)


class _Log(logging.LoggerAdapter[logging.Logger]):
    """Listeners hear everything, whatever level the user has given the logger."""

    def log(self, level: int, msg: object, *args: object, **kwargs: Any) -> None:
        step = kwargs.pop("step", None)
        for listener in listeners.get():
            listener(Progress(level, str(msg) % args if args else str(msg), step))
        if not _is_muted.get():
            super().log(level, msg, *args, **kwargs)


log = _Log(logging.getLogger("evacplan"))


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Hand `listener` all that this thread logs within the block."""
    token = listeners.set((*listeners.get(), listener))
    try:
        yield
    finally:
        listeners.reset(token)


def mute() -> None:
    """From now on only new listeners hear this thread, and the logger does not."""
    listeners.set(())
    _is_muted.set(True)


@contextmanager
def unheard() -> Iterator[None]:
    """Drop what this thread logs within the block, as when it would only repeat itself."""
    tokens = listeners.set(()), _is_muted.set(True)
    try:
        yield
    finally:
        listeners.reset(tokens[0])
        _is_muted.reset(tokens[1])


@contextmanager
def recording_warnings() -> Iterator[list[str]]:
    """Collect the warnings that this thread logs within the block."""
    warnings: list[str] = []
    with listening(lambda news: warnings.extend([news.text] * (news.level >= logging.WARNING))):
        yield warnings
