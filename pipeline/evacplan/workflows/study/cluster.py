"""The client's side of a Dask cluster: admitting workers, sending inputs, taking results."""

import io
import threading
import time
import uuid
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from evacplan.errors import EvacplanError, InputError
from evacplan.store.run_folder import claimed, require_writable, staging
from evacplan.support.progress import log
from evacplan.support.release import versions
from evacplan.workflows.study import remote
from evacplan.workflows.study.pool import Slot
from evacplan.workflows.study.task import Failure, InputFile, Task
from evacplan.workflows.study.worker import WorkerLost

_MUST_MATCH = ("evacplan", "source", "eclipse-sumo", "libsumo")
_CONNECT_S, _POLL_S = 15, 1.0


class ClusterPool:
    """A pool of Dask workers that admits only those with the same evacplan and SUMO.

    Each case is sent to one admitted worker, so Dask never moves it to a refused one.
    """

    def __init__(self, address: str) -> None:
        self.client = _connect(address)
        self._address, self._refreshed_s, self._is_waiting = address, -_POLL_S, False
        self._slots: dict[str, list[Slot]] = {}
        self._refused: dict[str, str] = {}
        self._sent: set[tuple[str, str]] = set()
        self._sending: dict[str, threading.Lock] = defaultdict(threading.Lock)
        self.is_closed = False

    def slots(self) -> list[Slot]:
        if time.monotonic() - self._refreshed_s >= _POLL_S:
            self._refresh()
        return [slot for own in self._slots.values() for slot in own]

    def close(self) -> None:
        if not self.is_closed and self.client.status == "running":
            with suppress(OSError):
                self.client.run(remote.stop_idle, workers=list(self._slots), on_error="ignore")
        self.is_closed = True
        self.client.close()

    def has(self, worker: str) -> bool:
        """Whether a worker is still admitted."""
        return worker in self._slots and not self.is_closed

    def drop(self, worker: str) -> None:
        """Forget a worker that seems gone. If it is still there after all, it is admitted anew."""
        self._slots = {key: own for key, own in self._slots.items() if key != worker}

    def supply(self, worker: str, store: str, file: InputFile) -> None:
        """Send an input file to a worker.

        Workers that share a `store` get a file once, and only if an earlier study left none.
        """
        with self._sending[store]:
            if (store, file.sha256) in self._sent:
                return
            if not self.client.run(remote.holds, file, workers=[worker])[worker]:
                log.debug("Sending %s to %s", file.path.name, store)
                self.client.run(remote.store, file, file.path.read_bytes(), workers=[worker])
            self._sent.add((store, file.sha256))

    def _refresh(self) -> None:
        """Admit or refuse the workers that have joined, and forget those that have left."""
        try:
            if self.client.status != "running":
                raise OSError
            present = self.client.nthreads()
            new = [key for key in present if key not in self._slots and key not in self._refused]
            answers = (
                self.client.run(remote.describe, workers=new, on_error="return") if new else {}
            )
        except OSError as error:
            raise EvacplanError(
                f"The scheduler at {self._address} is gone. The finished cases are kept, and the "
                "same command goes on from them."
            ) from error
        slots = {key: own for key, own in self._slots.items() if key in present}
        for worker, answer in answers.items():
            if isinstance(answer, OSError):
                continue
            if reason := _reason_to_refuse(worker, answer):
                self._refused[worker] = f"The worker {worker} is refused: {reason}."
                log.warning("%s", self._refused[worker])
            else:
                slots[worker] = [_DaskSlot(self, worker, answer[1]) for _ in range(present[worker])]
        self._slots, self._refreshed_s = slots, time.monotonic()
        if present and present.keys() <= self._refused.keys():
            raise InputError(
                f"No worker of {self._address} can be used. {self._refused[next(iter(present))]} "
                "Install the same evacplan on them as here."
            )
        if not present and not self._is_waiting:
            log.info("Waiting for a worker to join %s", self._address)
        self._is_waiting = not present


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install evacplan again with the extra, as in "
            'pip install ".[cluster]"'
        ) from None
    answers = SimpleQueue[Any]()

    def attempt() -> None:
        try:
            answers.put(Client(address, timeout=_CONNECT_S, set_as_default=False))
        except Exception as error:
            answers.put(error)

    # Dask waits for ever on a port that listens but is no scheduler's.
    threading.Thread(target=attempt, daemon=True).start()
    try:
        answer = answers.get(timeout=_CONNECT_S + 2)
    except Empty:
        answer = OSError("no scheduler answers there. Is that the dashboard's port?")
    if isinstance(answer, Exception):
        raise InputError(f"--scheduler {address}: cannot connect: {answer}") from answer
    return answer


def _reason_to_refuse(worker: str, answer: Any) -> str | None:
    if isinstance(answer, BaseException):
        return f"it cannot load this evacplan ({answer!r})"
    theirs = answer[0]
    for name, own in versions().items():
        difference = f"its {name} is {theirs.get(name)}, but here it is {own}"
        if theirs.get(name) != own and name in _MUST_MATCH:
            return difference
        if theirs.get(name) != own:
            log.warning("The worker %s may find other plans: %s.", worker, difference)
    return None


@dataclass(eq=False)
class _DaskSlot:
    """One thread of a Dask worker."""

    pool: ClusterPool
    worker: str
    store: str

    def run(self, task: Task, out: Path) -> Failure | None:
        require_writable(out)
        answer = self._answer(task)
        if isinstance(answer, Failure):
            return answer
        with claimed(out), staging(out) as folder, zipfile.ZipFile(io.BytesIO(answer)) as files:
            files.extractall(folder)
        return None

    def _answer(self, task: Task) -> bytes | Failure:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError
        from distributed.comm import CommClosedError

        try:
            for file in (task.map, task.scenario):
                self.pool.supply(self.worker, self.store, file)
            key = f"evacplan-{uuid.uuid4().hex}"
            future = self.pool.client.submit(remote.run, task, key=key, workers=[self.worker])
            try:
                while self.pool.has(self.worker):
                    with suppress(TimeoutError):
                        return future.result(_POLL_S)  # type: ignore[no-any-return]
            finally:
                future.release()
        except (KilledWorker, FutureCancelledError, CommClosedError, KeyError):
            self.pool.drop(self.worker)
        except OSError as error:
            if error.errno:
                raise
            self.pool.drop(self.worker)
        raise WorkerLost(f"the worker {self.worker} has left")
