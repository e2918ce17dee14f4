"""Handing cases to whichever worker is free."""

import os
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from time import sleep
from typing import Protocol

from evacplan.support.limits import MAX_CASES
from evacplan.support.progress import log
from evacplan.workflows.study.cases import StudyCase
from evacplan.workflows.study.task import Failure, Task
from evacplan.workflows.study.worker import Worker, WorkerLost

_ATTEMPTS = 3
_LOOK_AGAIN_S = 0.5


class Slot(Protocol):
    """A place in a pool that runs one case at a time."""

    def run(self, task: Task, out: Path) -> Failure | None: ...


class Pool(Protocol):
    """The workers of a study, on this machine or on a cluster."""

    def slots(self) -> list[Slot]:
        """The slots that there are now, busy or free."""

    def close(self) -> None:
        """Stop the cases under way."""


class LocalPool:
    """A pool of processes on this machine, by default one a core."""

    def __init__(self, workers: int | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._workers = [Worker() for _ in range(workers or cores or 1)]

    def slots(self) -> list[Slot]:
        return list(self._workers)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()


def run_all(
    cases: Iterable[StudyCase], out: Path, pool: Pool
) -> Generator[tuple[StudyCase, Failure | None]]:
    """Run the cases, one a slot at a time. Yield each as it ends, and then close the pool."""
    waiting = deque((case, 1) for case in cases)
    busy: dict[Future[Failure | None], tuple[Slot, StudyCase, int]] = {}
    with ThreadPoolExecutor(MAX_CASES) as threads:
        try:
            while waiting or busy:
                taken = {slot for slot, _, _ in busy.values()}
                for slot in [slot for slot in pool.slots() if slot not in taken][: len(waiting)]:
                    case, attempt = waiting.popleft()
                    assert isinstance(case.task, Task)
                    future = threads.submit(slot.run, case.task, out / case.folder)
                    busy[future] = slot, case, attempt
                if not busy:
                    sleep(_LOOK_AGAIN_S)
                for future in wait(busy, _LOOK_AGAIN_S, FIRST_COMPLETED).done:
                    (_, case, attempt), error = busy.pop(future), future.exception()
                    if isinstance(error, WorkerLost) and attempt < _ATTEMPTS:
                        log.info("Trying again, since %s: %s", error, case.name)
                        waiting.appendleft((case, attempt + 1))
                    elif isinstance(error, WorkerLost):
                        yield case, Failure(f"In each of {attempt} tries {error}. Out of memory?")
                    else:
                        yield case, Failure.of(error) if error else future.result()
        finally:
            pool.close()
