"""Starting real processes, and catching them at the right moment."""

import subprocess
import time
from contextlib import contextmanager, suppress

import psutil

from running import COMMAND


@contextmanager
def started(*arguments, program=COMMAND, **options):
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True} | options
    with psutil.Popen([*program, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            with suppress(psutil.Error):
                process.kill()


def until(condition, process=None):
    """Fails if the process ends first."""
    end_s = time.monotonic() + 150
    while True:
        with suppress(FileNotFoundError):
            if found := condition():
                return found
        assert process is None or process.poll() is None, process.stderr and process.stderr.read()
        assert time.monotonic() < end_s
        time.sleep(0.02)


def children_with(process, sign):
    def fits(child):
        with suppress(psutil.Error):
            return sign in " ".join(child.cmdline())

    return list(filter(fits, process.children(recursive=True)))


def child_with(process, sign):
    return until(lambda: children_with(process, sign), process)[0]


def none_left(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    until(lambda: not any(map(is_alive, processes)))
