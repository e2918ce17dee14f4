"""The folder of downloaded maps and converted networks, which any number of runs may share."""

import glob
import hashlib
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from platformdirs import user_cache_path

from evacplan.disk import locked, remove_partials


def cache_folder(kind: str) -> Path:
    root = os.environ.get("EVACPLAN_CACHE") or user_cache_path("evacplan")
    return Path(root).expanduser().absolute() / kind


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def cache_key(*parts: object) -> str:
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
