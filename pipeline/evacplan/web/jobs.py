"""Jobs, and the worker processes that do them. A crash takes nothing but its own job along."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any, Literal

from evacplan.web.workspace import Workspace

_POLITE_S, _FIRM_S = 1.5, 4.0
"""A cancelled job gets so long to stop by itself, and then to tidy up after a signal."""
_LOOK_EVERY_S = 0.1


@dataclass(eq=False)
class Job:
    """One call of a function of `tasks.py`."""

    task: str
    arguments: dict[str, Any]
    state: Literal["waiting", "running", "done", "failed", "cancelled"] = "waiting"
    news: str = ""
    """The latest progress; or, once it has failed, why."""
    step: list[int] | None = None
    result: Any = None
    needs_download: bool = False
    cancel: threading.Event = field(default_factory=threading.Event)

    @property
    def is_open(self) -> bool:
        return self.state in ("waiting", "running") and not self.cancel.is_set()

    def shown(self) -> dict[str, Any]:
        keys = ("state", "news", "step", "result", "needs_download")
        return {key: getattr(self, key) for key in keys}


class Lane:
    """One worker, which does its jobs in turn. It stays, as importing takes longer than a job."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._jobs: SimpleQueue[Job | None] = SimpleQueue()
        self._worker: _Worker | None = None
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def submit(self, job: Job) -> Job:
        self._jobs.put(job)
        return job

    def close(self) -> None:
        """Its jobs must have been cancelled."""
        self._jobs.put(None)
        self._thread.join()

    def _work(self) -> None:
        while job := self._jobs.get():
            if job.cancel.is_set():
                job.state = "cancelled"
                continue
            try:
                if not (self._worker and self._worker.is_alive):
                    self._worker = _Worker(self._workspace)
                self._worker.do(job)
            except OSError as error:
                job.news, job.state = f"No worker could be started: {error}", "failed"
        if self._worker:
            self._worker.stop()


class _Worker:
    """A process that runs `worker.py`. Messages are lines of JSON."""

    def __init__(self, workspace: Workspace) -> None:
        scratch = workspace.inside(workspace.own / "scratch")
        scratch.mkdir(parents=True, exist_ok=True)
        environment = os.environ | dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(scratch))
        cache = workspace.inside(workspace.own / "cache")
        environment |= {"EVACPLAN_CACHE": str(cache), "EVACPLAN_DATA": ""}
        self._process = subprocess.Popen(
            # With -P, nothing is imported from the folder.
            [sys.executable, "-P", "-m", "evacplan.web.worker"],
            cwd=workspace.folder,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self._messages: SimpleQueue[dict[str, Any]] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def do(self, job: Job) -> None:
        """Returns when the job has ended, in whatever way."""
        job.state, cancelled_s = "running", None
        self._send({"task": job.task, "arguments": job.arguments})
        while job.state == "running":
            if job.cancel.is_set() and cancelled_s is None:
                cancelled_s = time.monotonic()
                self._send({"cancel": True})
            if cancelled_s and time.monotonic() > cancelled_s + _POLITE_S:
                self.stop()
            try:
                vars(job).update(self._messages.get(timeout=_LOOK_EVERY_S))
            except Empty:
                if not self.is_alive:
                    self.stop()
                    job.news = (
                        f"The worker ended unexpectedly (code {self._process.returncode}), perhaps "
                        "for lack of memory. Nothing that was saved is lost."
                    )
                    job.state = "cancelled" if cancelled_s else "failed"

    def stop(self) -> None:
        """End it, and any SUMO that it has started."""
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_FIRM_S)
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()

    def _send(self, message: dict[str, Any]) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    self._messages.put(json.loads(line))
