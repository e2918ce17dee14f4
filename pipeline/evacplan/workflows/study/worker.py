"""A process that runs cases one after another, so that a crash in one takes nothing else along.

`Worker` is the handle on it, and `serve` is what it runs: it reads each task from standard input,
and answers on standard output.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, cast

from evacplan.support.binaries import ending, running
from evacplan.workflows.study.task import Failure, Task

_GRACE_S = 5


class WorkerLost(Exception):
    """A worker died or left with its case unfinished, so the case may be tried again."""


class Worker:
    """The handle on a process that runs cases. It starts on first use, and again after dying."""

    def __init__(self) -> None:
        self._stack, self._guard, self._is_closed = ExitStack(), threading.Lock(), False
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, task: Task, out: Path) -> Failure | None:
        """Run a case into `out`. Returns its failure, if any. A crash raises `WorkerLost`."""
        with self._guard:
            if self._is_closed:
                raise WorkerLost("its worker was stopped")
            if not self._process or self._process.poll() is not None:
                self._start()
            process = self._process
        assert process
        tasks, answers = cast(tuple[IO[bytes], IO[bytes]], (process.stdin, process.stdout))
        try:
            _send((task, out.absolute()), tasks)
            failure: Failure | None = pickle.load(answers)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise WorkerLost(f"its worker ended ({ending(process.wait())}){self._last}") from None
        return failure

    def close(self) -> None:
        """Stop the process, from any thread. A case under way keeps its finished steps."""
        with self._guard:
            self._is_closed = True
            self._stop()

    def _start(self) -> None:
        self._stop()
        self._errors = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        code = f"from {__name__} import serve; serve()"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self._errors}
        # In a session of its own, since Ctrl-C is for the study to handle.
        self._process = self._stack.enter_context(
            running([sys.executable, "-P", "-c", code], start_new_session=True, **pipes)
        )

    def _stop(self) -> None:
        if self._process:
            self._process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_GRACE_S)
        with suppress(OSError):
            self._stack.close()

    @property
    def _last(self) -> str:
        """What it last printed."""
        with suppress(ValueError, IndexError):
            self._errors.seek(0)
            return f": {self._errors.read().decode(errors='replace').strip().splitlines()[-1]}"
        return ""


def serve() -> None:
    """The worker process's main loop: run each task that arrives, until the input ends."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with suppress(EOFError):
        while True:
            _send(_carry_out(*pickle.load(sys.stdin.buffer)), answers)


def _carry_out(task: Task, out: Path) -> Failure | None:
    from evacplan.workflows.run import carry_out

    try:
        carry_out(task.job(), out, resume=True, draws=task.draws)
    except Exception as error:
        return Failure.of(error)
    return None


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
