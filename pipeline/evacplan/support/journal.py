"""The finished steps of a run, kept on disk so that it can go on after a crash.

A run is fixed by its inputs. So a resumed one starts from the top, and takes each finished step's
result, warnings and random state from here. Outside `journalling`, steps are simply done.
"""

import dataclasses
import hashlib
import io
import pickle
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.random import Generator

from evacplan.support.context import TimeBudget
from evacplan.support.disk import writing
from evacplan.support.progress import log, recording_warnings

Value = TypeVar("Value")
STEP_SUFFIX = ".step"
_WORTH_KEEPING_S = 0.1
_WORK_A_SAVE = 30
"""A search works at least so many times as long as it takes to save its state."""
_PLAIN_TYPES = {
    "builtins": {"frozenset", "set"},
    "collections": {"Counter"},
    "numpy": {"dtype", "ndarray"},
    "numpy._core.multiarray": {"_reconstruct", "scalar"},
    "numpy._core.numeric": {"_frombuffer"},
    pd.DataFrame.__module__: {"DataFrame"},
}


@dataclass
class Journal:
    """A run's time budget, and how many of its saved steps it has reused."""

    budget: TimeBudget
    """Steps that end after it is spent may have been cut short, and are not kept."""
    reused: int = 0
    reused_s: float = 0
    """How long the reused steps once took."""

    def now_s(self) -> float:
        """A clock that also counts the time which the reused steps once took."""
        return time.perf_counter() + self.reused_s


_place: ContextVar[tuple[Journal, Path] | None] = ContextVar("journal", default=None)


@contextmanager
def journalling(folder: Path, budget: TimeBudget) -> Iterator[Journal]:
    """Keep this thread's steps in `folder`, which must hold only those of the same inputs."""
    journal = Journal(budget)
    with _within(journal, folder):
        yield journal


def step(
    name: str,
    work: Callable[[], Value],
    *inputs: object,
    rngs: Sequence[Generator] = (),
    is_final: Callable[[Value], bool] = lambda _: True,
) -> Value:
    """The result of `work`, which must change nothing but `rngs`.

    The name, the `inputs` and the state of `rngs` must tell it from every other step of the run.
    Once it is kept, the steps inside it are dropped.
    """
    if not (entry := _Entry.of(name, inputs, rngs)):
        return work()
    if found := entry.load():
        return found[0]  # type: ignore[no-any-return]
    inner = entry.path.with_suffix("")
    with _within(entry.journal, inner), recording_warnings() as warnings:
        value = work()
    if is_final(value) and entry.save(value, warnings):
        shutil.rmtree(inner, ignore_errors=True)
    return value


def iterate(
    name: str,
    first: Callable[[], Value],
    advance: Callable[[Value], Value],
    is_over: Callable[[Value], bool],
    rngs: Sequence[Generator],
) -> Value:
    """Advance a state until it is over. Only the latest is kept."""
    entry = _Entry.of(name, (), rngs)
    state: Value = found[0] if entry and (found := entry.load()) else first()
    while not is_over(state):
        if entry and entry.is_due:
            entry.save(state)
        state = advance(state)
    if entry:
        entry.save(state)
    return state


@contextmanager
def _within(journal: Journal, folder: Path) -> Iterator[None]:
    token = _place.set((journal, folder))
    try:
        yield
    finally:
        _place.reset(token)


@dataclass
class _Entry:
    """One file: a checksum, then the pickled result."""

    journal: Journal
    path: Path
    rngs: Sequence[Generator]
    started_s: float
    due_s: float

    @classmethod
    def of(cls, name: str, inputs: object, rngs: Sequence[Generator]) -> "_Entry | None":
        if not (place := _place.get()):
            return None
        (journal, folder), digest = place, hashlib.sha256()
        for part in _parts((inputs, [_state_of(rng) for rng in rngs])):
            digest.update(part)
        path, now_s = folder / f"{name}-{digest.hexdigest()[:20]}{STEP_SUFFIX}", journal.now_s()
        return cls(journal, path, rngs, now_s, now_s + _WORTH_KEEPING_S)

    @property
    def is_due(self) -> bool:
        return self.journal.now_s() >= self.due_s

    def load(self) -> tuple[Any] | None:
        """None also for a damaged file, whose step is then done again."""
        try:
            stored = self.path.read_bytes()
            if hashlib.sha256(data := stored[32:]).digest() != stored[:32]:
                return None
            value, states, warnings, took_s = _Unpickler(io.BytesIO(data)).load()
        except (FileNotFoundError, pickle.UnpicklingError):
            return None
        for rng, (state, children) in zip(self.rngs, states, strict=True):
            rng.bit_generator.state = state
            rng.spawn(children - _state_of(rng)[1])
        for warning in warnings:
            log.warning("%s", warning)
        self.journal.reused += 1
        self.journal.reused_s += took_s
        return (value,)

    def save(self, value: object, warnings: Sequence[str] = ()) -> bool:
        now_s, buffer = self.journal.now_s(), io.BytesIO()
        if self.journal.budget.is_spent or now_s - self.started_s < _WORTH_KEEPING_S:
            return False
        states = [_state_of(rng) for rng in self.rngs]
        _Pickler(buffer, protocol=5).dump((value, states, warnings, now_s - self.started_s))
        with writing(self.path) as partial, partial.open("wb") as file:
            file.writelines([hashlib.sha256(buffer.getbuffer()).digest(), buffer.getbuffer()])
        self.due_s = now_s + _WORTH_KEEPING_S + _WORK_A_SAVE * (self.journal.now_s() - now_s)
        return True


def _state_of(rng: Generator) -> tuple[Any, int]:
    seeds: Any = rng.bit_generator.seed_seq
    return rng.bit_generator.state, seeds.n_children_spawned


def _parts(value: object) -> Iterator[bytes]:
    """Bytes that are equal for equal values, as a pickle's are not."""
    if isinstance(value, np.ndarray):
        yield from (f"{value.dtype}{value.shape}".encode(), value.tobytes())
    elif dataclasses.is_dataclass(value):
        yield from _parts([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, list | tuple):
        yield f"[{len(value)}".encode()
        for item in value:
            yield from _parts(item)
    else:
        yield f"{value!r},".encode()


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        if isinstance(value, pd.DataFrame):
            return pd.DataFrame, ({key: np.array(value[key]) for key in value},)
        return NotImplemented


class _Unpickler(pickle.Unpickler):
    """A run folder may come from anyone, so it may name nothing but plain data."""

    def find_class(self, module: str, name: str) -> Any:
        found = getattr(sys.modules.get(module), name, None)
        is_data = isinstance(found, type) and (
            issubclass(found, tuple | Enum) or dataclasses.is_dataclass(found)
        )
        if is_data and found.__module__.startswith("evacplan."):
            return found
        if name in _PLAIN_TYPES.get(module, ()):
            return super().find_class(module, name)
        raise pickle.UnpicklingError(f"{module}.{name} is not plain data")
