"""The program of a worker: it does the jobs on its standard input, within its working folder."""

import json
import logging
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from evacplan.errors import EvacplanError, explained
from evacplan.support.cache import house_libraries
from evacplan.support.confinement import DownloadNotAsked, confined
from evacplan.support.context import Cancelled
from evacplan.support.progress import Progress, listening, log
from evacplan.web.workspace import Workspace

Message = dict[str, Any]
_DOWNLOADING = ("fetch_place", "fetch_map")


def main() -> None:
    """Serve until the server has gone."""
    # Whatever a library prints must not get among the messages.
    answers, lock = os.fdopen(os.dup(1), "w"), threading.Lock()
    os.dup2(2, 1)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    log.logger.addHandler(logging.NullHandler())
    house_libraries()

    def send(message: Message) -> None:
        with lock:
            print(json.dumps(message), file=answers, flush=True)

    jobs: SimpleQueue[tuple[Message, threading.Event]] = SimpleQueue()
    threading.Thread(target=_listen, args=[jobs], daemon=True).start()
    while True:
        send(_outcome(*jobs.get(), send))


def _listen(jobs: SimpleQueue[tuple[Message, threading.Event]]) -> None:
    cancel = threading.Event()
    # Not sys.stdin, whose lock would keep the interpreter from ending.
    for message in map(json.loads, os.fdopen(os.dup(0), "rb")):
        if "cancel" in message:
            cancel.set()
        else:
            jobs.put((message, cancel := threading.Event()))
    os.kill(os.getpid(), signal.SIGTERM)


def _outcome(job: Message, cancel: threading.Event, send: Callable[[Message], None]) -> Message:
    from evacplan.web.tasks import TASKS

    workspace = Workspace(Path())

    def hear(news: Progress) -> None:
        if cancel.is_set():
            raise Cancelled
        if news.step:
            send({"step": news.step})
        elif news.level < logging.WARNING:
            send({"news": workspace.plain(news.text)})

    try:
        with confined(workspace.folder, may_download=job["task"] in _DOWNLOADING), listening(hear):
            return {"result": TASKS[job["task"]](workspace, **job["arguments"]), "state": "done"}
    except Cancelled:
        return {"state": "cancelled"}
    except Exception as error:
        if not isinstance(error, EvacplanError | OSError):
            traceback.print_exc()
        return {
            "news": workspace.plain(explained(error)),
            "needs_download": isinstance(error, DownloadNotAsked),
            "state": "failed",
        }


if __name__ == "__main__":
    main()
