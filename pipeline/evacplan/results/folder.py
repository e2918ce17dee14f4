"""Replacing a run folder's files all together or not at all.

A run writes into a hidden folder inside its destination. Once complete, that folder is renamed,
and its files move up. If the move is cut short, whoever opens the run next finishes it. Files
that a user has added are left alone.
"""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from evacplan.errors import InputError

METRICS_FILE = "metrics.json"
_PARTIAL = ".evacplan-partial-"
_COMPLETE = ".evacplan-complete"


def require_run_folder(folder: Path) -> dict[str, Any]:
    """The metrics of the run in `folder`."""
    if (metrics := _metrics(folder)) is not None:
        return metrics
    if not folder.exists():
        raise InputError(f"{folder}: there is no such folder.")
    inside = [str(path.parent) for path in sorted(folder.glob(f"*/{METRICS_FILE}"))]
    hint = f" Choose one of: {', '.join(inside)}." if inside else ""
    raise InputError(f"{folder} is not a run folder: it has no readable {METRICS_FILE}.{hint}")


def require_writable(folder: Path) -> None:
    """Refuse a destination that holds something other than a run."""
    if not folder.exists() or _metrics(folder) is not None:
        return
    if not folder.is_dir() or any(not p.name.startswith(_PARTIAL) for p in folder.iterdir()):
        raise InputError(
            f"{folder} exists and is not a run folder, so it is left as it is. "
            "Choose a new or empty folder."
        )


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Yield a folder whose files replace those of `folder` if the block ends well."""
    require_writable(folder)
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        partial = Path(tempfile.mkdtemp(prefix=_PARTIAL, dir=folder))
    except OSError as error:
        raise InputError(f"{folder}: cannot write here: {error.strerror}.") from error
    try:
        yield partial
        partial.rename(folder / _COMPLETE)
    except BaseException:
        shutil.rmtree(partial, ignore_errors=True)
        with suppress(OSError):
            for path in created:
                path.rmdir()
        raise
    _move_up(folder)


def _move_up(folder: Path) -> None:
    complete = folder / _COMPLETE
    if not complete.is_dir():
        return
    # The metrics go first and come last, so a mix of two runs never looks finished.
    if (complete / METRICS_FILE).exists():
        (folder / METRICS_FILE).unlink(missing_ok=True)
    for path in sorted(complete.iterdir(), key=lambda path: path.name == METRICS_FILE):
        path.replace(folder / path.name)
    complete.rmdir()


def _metrics(folder: Path) -> dict[str, Any] | None:
    _move_up(folder)
    try:
        metrics = json.loads((folder / METRICS_FILE).read_text(encoding="utf-8-sig"))
    except (OSError, ValueError):
        return None
    is_ours = isinstance(metrics, dict) and {"format", "method", "teleports"} <= metrics.keys()
    return metrics if is_ours else None
