"""Finding and starting the programs of the eclipse-sumo wheel."""

import ctypes
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from evacplan.errors import SumoError

_PR_SET_PDEATHSIG = 1
_STOPS = [stop for stop in signal.Signals if stop.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_DEBIAN = "libgl1 libx11-6 libxext6 libxrender1 libatomic1 libexpat1"
_FEDORA = "mesa-libGL libX11 libXext libXrender libatomic expat"


def sumo_home() -> Path:
    """The wheel's folder. Importing `sumo` would set PROJ variables for this whole process."""
    spec = find_spec("sumo")
    if spec is None or spec.origin is None:
        raise SumoError("The eclipse-sumo package is missing. Install evacplan again with pip.")
    return Path(spec.origin).parent


def environment() -> dict[str, str]:
    """Variables that keep SUMO on the wheel's own data, whatever else is installed."""
    proj = str(sumo_home() / "data" / "proj")
    return os.environ | {"SUMO_HOME": str(sumo_home()), "PROJ_DATA": proj, "PROJ_LIB": proj}


@cache
def program(name: str) -> str:
    """The path of one of SUMO's programs, checked to start on this machine."""
    path = shutil.which(name, path=sumo_home() / "bin")
    if path is None:
        raise SumoError(f"{name} is missing from {sumo_home() / 'bin'}. Install evacplan again.")
    probe = subprocess.run(
        [path, "--version"], capture_output=True, text=True, errors="replace", env=environment()
    )
    if probe.returncode:
        raise failure(name, probe.returncode, probe.stderr)
    return path


def failure(name: str, code: int | None, output: str) -> SumoError:
    """Explain a failed program from what it printed."""
    if missing := re.search(r"(\S+\.so[.\d]*): cannot open shared object file", output):
        return SumoError(
            f"{name} needs the system library {missing[1]}. Install SUMO's libraries:\n"
            f"  Debian, Ubuntu:  sudo apt-get install {_DEBIAN}\n"
            f"  Fedora, RHEL:    sudo dnf install {_FEDORA}"
        )
    lines = [line for line in output.splitlines() if line.strip()]
    errors = [line for line in lines if line.startswith("Error")][:3] or lines[-3:]
    return SumoError("\n  ".join([f"{name} failed ({ending(code)}).", *errors]))


def ending(code: int | None) -> str:
    """How a process ended."""
    if code is None or code >= 0:
        return f"exit code {code}"
    return f"signal {-code}: {signal.strsignal(-code)}"


def cut_off(path: Path) -> SumoError:
    """The error for an output file that ends too soon. SUMO does not notice a failed write."""
    return SumoError(f"SUMO's output {path} is cut off. Is that disk full? TMPDIR names another.")


@contextmanager
def running(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Start a process that does not outlive the block; on Linux, not even if this one is killed."""
    if sys.platform == "linux":
        options["preexec_fn"] = partial(_die_with, os.getpid(), ctypes.CDLL(None).prctl)
    with ExitStack() as stack:
        with _signals_held():
            process = stack.enter_context(subprocess.Popen(command, env=environment(), **options))
            stack.callback(process.wait)
            stack.callback(process.kill)
        yield process


@contextmanager
def _signals_held() -> Iterator[None]:
    """Put off the handlers that stop a run until the block ends.

    Python drops an exception that is raised in its fork hooks, and with it a Ctrl-C. Masking the
    signals would not do, as another thread would take them and the child inherit the mask.
    """
    caught: list[int] = []
    try:
        with ExitStack() as stack:
            for number in _STOPS if threading.current_thread() is threading.main_thread() else ():
                if callable(handler := signal.getsignal(number)):
                    stack.callback(signal.signal, number, handler)
                    signal.signal(number, lambda stop, _: caught.append(stop))
            yield
    finally:
        for stop in caught:
            signal.raise_signal(stop)


def _die_with(parent: int, prctl: Callable[[int, int], int]) -> None:
    prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def run_program(name: str, arguments: Sequence[str], folder: Path) -> None:
    """Run a program in `folder`. Give it relative names: SUMO splits paths at commas."""
    command = [program(name), *arguments]
    with running(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        _, errors = process.communicate()
    if process.returncode:
        raise failure(name, process.returncode, errors.decode(errors="replace"))
