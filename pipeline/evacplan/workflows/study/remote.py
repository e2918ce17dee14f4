"""What runs on a Dask worker. It keeps inputs and unfinished cases in that machine's cache."""

import hashlib
import io
import shutil
import socket
import threading
import zipfile
from dataclasses import replace
from pathlib import Path

from evacplan.errors import InputError
from evacplan.store.run_folder import HIDDEN
from evacplan.support.cache import cache_folder, cache_key, file_sha256, turn_at
from evacplan.support.disk import writing
from evacplan.support.release import versions
from evacplan.workflows.study.task import Failure, InputFile, Task
from evacplan.workflows.study.worker import Worker

_IDLE_S = 10
"""After so long without a case, the process that runs them is stopped."""
_idle: dict[int, tuple[Worker, threading.Timer]] = {}
"""By Dask's thread."""


def describe() -> tuple[dict[str, str], str]:
    """This worker's versions, and a name for where it keeps inputs."""
    return versions(), f"{socket.gethostname()}:{cache_folder('inputs')}"


def holds(file: InputFile) -> bool:
    """Whether this machine has an intact copy of the file."""
    path = _local_copy(file).path
    return path.is_file() and file_sha256(path) == file.sha256


def store(file: InputFile, data: bytes) -> None:
    """Keep a copy of the file on this machine, after checking its hash."""
    if hashlib.sha256(data).hexdigest() != file.sha256:
        raise InputError(f"{file.path} has changed since the study began. Run it again.")
    with writing(_local_copy(file).path) as partial:
        partial.write_bytes(data)


def run(task: Task) -> bytes | Failure:
    """Run a case, and return its run folder as a ZIP file."""
    task = replace(task, scenario=_local_copy(task.scenario), map=_local_copy(task.map))
    out = cache_folder("cases") / cache_key(task.inputs)
    # Two situations can come to the same case.
    with turn_at(out):
        if failure := _run_until_cancelled(task, out):
            return failure
        with zipfile.ZipFile(
            packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as files:
            for path in sorted(out.iterdir()):
                if not path.name.startswith(HIDDEN):
                    files.write(path, path.name)
        shutil.rmtree(out)
    return packed.getvalue()


def stop_idle() -> None:
    for thread in list(_idle):
        _stop(thread)


def _run_until_cancelled(task: Task, out: Path) -> Failure | None:
    """Run a case in this thread's process, and stop it if its task is cancelled.

    Dask cannot stop a task whose client has gone, so it is stopped from here.
    """
    from distributed import get_worker

    dask, thread, ended = get_worker(), threading.get_ident(), threading.Event()
    state = dask.state.tasks[dask.get_current_task()]
    worker, timer = _idle.pop(thread, (Worker(), None))
    if timer:
        timer.cancel()

    def watch() -> None:
        while not ended.wait(0.5):
            if state.state == "cancelled":
                worker.close()

    threading.Thread(target=watch, daemon=True).start()
    try:
        failure = worker.run(task, out)
    except BaseException:
        worker.close()
        raise
    finally:
        ended.set()
    timer = threading.Timer(_IDLE_S, _stop, [thread])
    timer.daemon, _idle[thread] = True, (worker, timer)
    timer.start()
    return failure


def _stop(thread: int) -> None:
    if idle := _idle.pop(thread, None):
        idle[1].cancel()
        idle[0].close()


def _local_copy(file: InputFile) -> InputFile:
    """The file's place in the local cache. A map keeps its name, whose ending is its format."""
    return replace(file, path=cache_folder("inputs") / file.sha256 / file.path.name)
