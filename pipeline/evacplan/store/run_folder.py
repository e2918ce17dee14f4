"""Replacing a run folder's files all together or not at all, by one run at a time.

A run writes into a hidden folder inside its destination. Once complete, that folder is renamed,
and its files move up. If the move is cut short, whoever opens the run next finishes it. Files
that a user has added are left alone.
"""

import json
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from evacplan.errors import InputError
from evacplan.support.cache import cache_key
from evacplan.support.disk import flush, locked, scratch_named

METRICS_FILE = "metrics.json"
HIDDEN = ".evacplan-"
WORK = f"{HIDDEN}work"
"""The finished steps of a run that is not finished."""
_PARTIAL, _COMPLETE = f"{HIDDEN}partial", f"{HIDDEN}complete"
_LOCK, _LIST = f"{HIDDEN}lock", f"{HIDDEN}files"
_PATIENCE_S = 2
"""For the lock of a process that has just been killed."""


def require_run_folder(folder: Path) -> dict[str, Any]:
    """The metrics of the run in `folder`."""
    if (metrics := _metrics(folder)) is not None:
        return metrics
    if not folder.exists():
        raise InputError(f"{folder}: there is no such folder.")
    inside = [str(path.parent) for path in sorted(folder.glob(f"*/{METRICS_FILE}"))]
    hint = f" Choose one of: {', '.join(inside)}." if inside else ""
    if (folder / WORK).exists():
        hint = " Its run has not finished. If that was stopped, repeat its command with --resume."
    raise InputError(f"{folder} is not a run folder: it has no readable {METRICS_FILE}.{hint}")


def is_whole(folder: Path) -> bool:
    """Whether it holds a run, with every file that the run wrote."""
    if _metrics(folder) is None:
        return False
    return bool(names := _listed(folder)) and all((folder / name).exists() for name in names)


def require_writable(folder: Path) -> None:
    """Refuse a destination that holds something other than a run."""
    if not (_is_empty(folder) or _metrics(folder) is not None or (folder / _LIST).exists()):
        raise InputError(
            f"{folder} exists and is not a run folder, so it is left as it is. "
            "Choose a new or empty folder."
        )


def require_another(source: Path, out: Path) -> None:
    """Refuse to write a run over the one that it is made from."""
    if source.resolve().is_relative_to(out.resolve()):
        raise InputError(f"--out: that would replace {source}. Name another folder.")


def require_own(folder: Path, mark: str, what: str) -> None:
    """Refuse a destination that is neither empty nor marked as holding such a thing."""
    if not (_is_empty(folder) or (folder / mark).exists()):
        raise InputError(
            f"{folder} exists and is not from an earlier {what}, so it is left as it is. "
            "Choose a new or empty folder."
        )


def beside(folder: Path, ending: str) -> Path:
    """The path next to a folder, named after it with an ending."""
    whole = folder.resolve() if folder.name in ("", "..") else folder
    return whole.with_name(f"{whole.name}-{ending}")


def _is_empty(folder: Path) -> bool:
    """But for our hidden files; or not there at all."""
    if not folder.is_dir():
        return not folder.exists()
    return all(path.name.startswith(HIDDEN) for path in folder.iterdir())


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Make the folder and keep other runs out. If it gets no content, it is removed again."""
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            is_free = stack.enter_context(locked(folder / _LOCK, _PATIENCE_S))
        except OSError as error:
            raise InputError(f"{folder}: cannot write here: {error.strerror}.") from error
        if not is_free:
            raise InputError(
                f"{folder}: another run is writing here. Wait for it, or choose another folder."
            )
        stack.enter_context(scratch_named(cache_key(folder.resolve())[:12]))
        try:
            _move_up(folder)
            yield
        finally:
            with suppress(OSError):
                if [path.name for path in folder.iterdir()] == [_LOCK]:
                    (folder / _LOCK).unlink()
                    for path in created:
                        path.rmdir()


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Yield a folder whose files replace those of the claimed `folder` if the block ends well."""
    partial = folder / _PARTIAL
    shutil.rmtree(partial, ignore_errors=True)
    try:
        partial.mkdir()
        yield partial
        names = sorted(path.name for path in partial.iterdir())
        (partial / _LIST).write_text("\n".join(names), encoding="utf-8")
        for path in partial.iterdir():
            flush(path)
        partial.rename(folder / _COMPLETE)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    _move_up(folder)


def _move_up(folder: Path) -> None:
    complete = folder / _COMPLETE
    if not complete.is_dir():
        return
    # The metrics go first and come last, so a mix of two runs never looks finished.
    if (complete / METRICS_FILE).exists():
        (folder / METRICS_FILE).unlink(missing_ok=True)
    if (complete / _LIST).exists():
        for name in _listed(folder) - _listed(complete):
            (folder / name).unlink(missing_ok=True)
    for path in sorted(complete.iterdir(), key=lambda path: path.name == METRICS_FILE):
        path.replace(folder / path.name)
    complete.rmdir()


def _listed(folder: Path) -> set[str]:
    try:
        names = (folder / _LIST).read_text(encoding="utf-8").split()
    except (OSError, ValueError):
        return set()
    return {name for name in names if Path(name).name == name and not name.startswith(".")}


def _metrics(folder: Path) -> dict[str, Any] | None:
    if (folder / _COMPLETE).is_dir():
        with locked(folder / _LOCK, _PATIENCE_S) as is_free:
            if is_free:
                _move_up(folder)
    try:
        metrics = json.loads((folder / METRICS_FILE).read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, RecursionError):
        return None
    is_ours = isinstance(metrics, dict) and {"format", "method", "teleports"} <= metrics.keys()
    return metrics if is_ours else None
