"""Writing files so that a crash, or another run, never leaves half of one in view."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from filelock import FileLock, Timeout

_scratch_prefix = ContextVar("scratch_prefix", default="evacplan-")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder that is removed when the block ends."""
    with tempfile.TemporaryDirectory(prefix=_scratch_prefix.get()) as name:
        yield Path(name)


@contextmanager
def scratch_named(owner: str) -> Iterator[None]:
    """Name scratch folders after `owner`, and remove those that it left when it was killed."""
    prefix = f"evacplan-{owner}-"
    for left in Path(tempfile.gettempdir()).glob(f"{prefix}*"):
        shutil.rmtree(left, ignore_errors=True)
    token = _scratch_prefix.set(prefix)
    try:
        yield
    finally:
        _scratch_prefix.reset(token)


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a path to write to. It becomes `path` only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}-{path.name}")
    try:
        yield partial
        flush(partial)
        partial.replace(path)
    except OSError as error:
        # A failed write does not say to which file.
        if error.errno and error.filename in (None, str(partial)):
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def remove_partials(folder: Path, name: str = "*") -> None:
    """Remove what `writing` left unfinished. Call it only under a lock that keeps writers out."""
    for partial in folder.glob(f".{'[0-9a-f]' * 32}-{name}"):
        partial.unlink(missing_ok=True)


def flush(path: Path) -> None:
    """Force a file's content onto the disk.

    Without this, a power cut can leave a renamed file empty.
    """
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def locked(path: Path, wait_s: float) -> Iterator[bool]:
    """Yield whether the lock was had in time. The system frees it when its process dies."""
    lock = FileLock(path)
    with suppress(Timeout):
        lock.acquire(wait_s)
    try:
        yield lock.is_locked
    finally:
        lock.release()
