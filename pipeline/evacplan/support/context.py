"""What a run is given beside its case: random numbers, time, and someone who listens or cancels."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np
from numpy.random import Generator

from evacplan.support.progress import Listener, Progress, listeners, listening, log, mute

Value = TypeVar("Value")


@dataclass(frozen=True)
class TimeBudget:
    """The wall-clock time that planning may take. Without a limit the clock has no say."""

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
    """Work was abandoned because the time budget is spent."""


class Cancelled(BaseException):
    """The run was cancelled. As with Ctrl-C, no handler of errors may take it for a failure."""


@dataclass(frozen=True)
class Context:
    """The surroundings of one run.

    While it is `active`, all that is logged comes here, and HiGHS keeps to the budget.
    """

    rng: Generator
    """The random stream of the planning. Demand has another, so all methods see the same people."""
    budget: TimeBudget = field(default_factory=TimeBudget)
    cancel: threading.Event = field(default_factory=threading.Event)
    """Once set, the run raises `Cancelled` at its next news, or while it awaits SUMO or HiGHS."""
    on_progress: Listener | None = None
    warnings: list[str] = field(default_factory=list)
    """Those of this run alone, each once."""

    @contextmanager
    def active(self) -> Iterator[None]:
        """Make this the context of the thread, and of its `thread_pool`s, within the block."""
        with nullcontext() if _active.get() is self else listening(self._hear):
            token = _active.set(self)
            try:
                yield
            finally:
                _active.reset(token)

    @contextmanager
    def meanwhile(self, work: Callable[[], Value]) -> Iterator[Callable[[], Value]]:
        """Do `work` in another thread during the block, and yield a function that awaits it.

        It says nothing until then, so the order of the warnings is the same in every run. It is
        cancelled if the block ends first.
        """
        own = replace(self, cancel=threading.Event(), on_progress=None, warnings=[])

        def quietly() -> Value:
            mute()
            with own.active():
                return work()

        def awaited() -> Value:
            while not wait([future], 0.2).done:
                stop_if_cancelled()
            for warning in own.warnings:
                log.warning("%s", warning)
            return future.result()

        with ThreadPoolExecutor(1) as pool:
            try:
                future = pool.submit(copy_context().run, quietly)
                yield awaited
            finally:
                own.cancel.set()

    def _hear(self, news: Progress) -> None:
        if self.on_progress:
            self.on_progress(news)
        if news.level < logging.WARNING:
            stop_if_cancelled()
        elif news.text not in self.warnings:
            self.warnings.append(news.text)


_active: ContextVar[Context | None] = ContextVar("context", default=None)


def time_left_s() -> float:
    """What is left of the active context's budget; infinite outside any."""
    return context.budget.left_s if (context := _active.get()) else math.inf


def stop_if_cancelled() -> None:
    """Raise `Cancelled` if the active context has been cancelled."""
    if (context := _active.get()) and context.cancel.is_set():
        raise Cancelled


def two_at_a_time(tasks: Sequence[Callable[[], Value]]) -> list[Value]:
    """The results in order. If the caller fails or is interrupted, the tasks are cancelled."""
    outer = _active.get() or Context(np.random.default_rng(0))
    own = replace(outer, cancel=threading.Event(), on_progress=None)

    def do(task: Callable[[], Value]) -> Value:
        with own.active():
            stop_if_cancelled()
            return task()

    with ThreadPoolExecutor(2) as pool:
        try:
            futures = [pool.submit(copy_context().run, do, task) for task in tasks]
            while (ended := wait(futures, 0.2, FIRST_EXCEPTION)).not_done:
                stop_if_cancelled()
                for future in ended.done:
                    future.result()
            return [future.result() for future in futures]
        finally:
            own.cancel.set()


def thread_pool(threads: int) -> ThreadPoolExecutor:
    """Threads that work for the caller's run: with its budget, its listeners and its warnings."""
    context, own = _active.get(), listeners.get()
    return ThreadPoolExecutor(
        threads, initializer=lambda: (_active.set(context), listeners.set(own))
    )
