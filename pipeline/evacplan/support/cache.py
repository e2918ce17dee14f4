"""The folder of downloaded maps and converted networks, which any number of runs may share."""

import atexit
import glob
import hashlib
import math
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from evacplan.support.disk import locked, remove_partials


def cache_folder(kind: str) -> Path:
    root = os.environ.get("EVACPLAN_CACHE")
    return (Path(root).expanduser().absolute() if root else own_folder()) / kind


def own_folder() -> Path:
    """The user's cache folder or, for one without a home to write in, a private temporary one."""
    return _usual_folder() or _temporary_folder(tempfile.gettempdir())


def house_libraries() -> None:
    """Give Matplotlib a folder if the user has none: it would index the fonts on every run."""
    if not _usual_folder():
        os.environ.setdefault("MPLCONFIGDIR", str(own_folder() / "matplotlib"))


def can_write(folder: Path) -> bool:
    """Whether files can be made in the folder, once it has been made itself."""
    nearest = next((p for p in (folder, *folder.parents) if os.access(p, os.F_OK)), folder)
    return os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()


def _usual_folder() -> Path | None:
    try:
        folder = user_cache_path("evacplan")
    except (KeyError, RuntimeError):
        return None
    # Without a home, the path still begins with "~".
    return folder if folder.is_absolute() and can_write(folder) else None


@cache
def _temporary_folder(parent: str) -> Path:
    """Compiled code is loaded from it, so one that another user could have filled is not used."""
    if sys.platform != "win32":
        folder = Path(parent, f"evacplan-cache-{os.getuid()}")
        with suppress(OSError):
            folder.mkdir(mode=0o700, exist_ok=True)
            found = folder.lstat()
            if found.st_uid == os.getuid() and stat.filemode(found.st_mode) == "drwx------":
                return folder
    folder = Path(tempfile.mkdtemp(prefix="evacplan-cache-", dir=parent))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def cache_key(*parts: object) -> str:
    """A short digest of these values, for a file name."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


@contextmanager
def turn_at(path: Path) -> Iterator[None]:
    """Wait until no other process or thread is at work on this part of the cache."""
    cache_folder("locks").mkdir(parents=True, exist_ok=True)
    with locked(cache_folder("locks") / cache_key(path.name), math.inf):
        yield


@contextmanager
def lacking(*paths: Path) -> Iterator[bool]:
    """Yield whether to make these files. Of several runs that lack them, the others wait."""
    if all(path.exists() for path in paths):
        yield False
        return
    with turn_at(paths[0]):
        for path in paths:
            remove_partials(path.parent, glob.escape(path.name))
        yield not all(path.exists() for path in paths)
