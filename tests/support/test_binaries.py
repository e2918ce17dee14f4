"""Starting programs."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from evacplan.support.binaries import running

STOPPED_WHILE_FORKING = """
import os, signal, sys
from evacplan.support.binaries import running

signal.signal({stop}, lambda number, _: sys.exit(128 + number))
os.register_at_fork(after_in_parent=lambda: signal.raise_signal({stop}))
try:
    with running(["sleep", "60"]):
        print("went on")
finally:
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        print("no child")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only there do Python's fork hooks run")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_the_fork_still_stops_the_run(stop):
    code = STOPPED_WHILE_FORKING.format(stop=int(stop))
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (128 + stop, "no child\n", "")


def exit_code():
    with running([sys.executable, "-c", "raise SystemExit(7)"]) as process:
        return process.wait()


def test_any_thread_can_start_a_program_and_the_handlers_stay():
    before = signal.getsignal(signal.SIGINT)
    with ThreadPoolExecutor(1) as pool:
        assert (exit_code(), pool.submit(exit_code).result()) == (7, 7)
    assert signal.getsignal(signal.SIGINT) is before
