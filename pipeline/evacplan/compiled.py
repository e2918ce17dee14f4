"""Numba compilation for hot loops: cached on disk, and announced the first time."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from evacplan.progress import log

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, so threads can share the work."""
    return cast(Function, numba.njit(cache=True, nogil=True)(function))


@cache
def _announce() -> None:
    log.info("Compiling the planner's inner loops. This happens once after installing.")


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("evacplan."):
            _announce()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
