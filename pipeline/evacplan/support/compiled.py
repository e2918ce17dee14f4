"""Numba compilation for hot loops: cached on disk, and announced the first time."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from evacplan.support.cache import cache_folder, can_write, own_folder
from evacplan.support.progress import log

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a kernel again for each constant that another passes to it, unless it is wrapped.
any_int = cast(Callable[[int], int], np.int64)
any_bool = cast(Callable[[bool], bool], np.bool_)


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, so threads can share the work.

    Assigning an array to a slice, as `np.diff` does, adds seconds to the compiling. Write a loop.
    """
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so need not count references to those that it is given.

    For a short kernel that takes tuples of many arrays, the counting costs more than the work.
    """
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: bool) -> Function:
    # Numba checks only a kernel's own file for changes, not those of the kernels that it calls.
    # Its cache is filed under this name, so a change to any of them starts a new one.
    function.__qualname__ += f"_{_source_digest()}"
    usual = numba.config.CACHE_DIR
    # In a read-only install Numba turns to the home folder, and fails if there is none.
    beside = Path(function.__code__.co_filename).parent / "__pycache__"
    if not can_write(Path(usual) if usual else beside):
        folder = cache_folder("compiled")
        numba.config.CACHE_DIR = str(folder if can_write(folder) else own_folder() / "compiled")
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **options)(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _source_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    compiled = (text for text in sources if b"kernel\ndef " in text or b"(NamedTuple)" in text)
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:8]


@cache
def _announce() -> None:
    log.info("Compiling the planner's inner loops. This takes up to a minute, once.")


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("evacplan."):
            _announce()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
