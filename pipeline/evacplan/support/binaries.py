"""Finding and starting the programs of the eclipse-sumo wheel."""

import ctypes
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from evacplan.errors import SumoError

_PR_SET_PDEATHSIG = 1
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
    with subprocess.Popen(command, env=environment(), **options) as process:
        try:
            yield process
        finally:
            process.kill()
            process.wait()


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
