"""Keeping a process to one folder and off the network, whatever a scenario names.

The commands are not confined. The workers of `evacplan serve` are, as its scenarios are uploads.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from evacplan.errors import InputError


class DownloadNotAsked(InputError):
    """The scenario's map would have to be downloaded, and the user has not asked for that."""


@dataclass(frozen=True)
class _Bounds:
    folder: Path
    may_download: bool


_bounds: _Bounds | None = None


@contextmanager
def confined(folder: Path, *, may_download: bool = False) -> Iterator[None]:
    """Within the block, no thread of this process reads a user's file outside `folder`."""
    global _bounds
    before, _bounds = _bounds, _Bounds(folder.resolve(), may_download)
    try:
        yield
    finally:
        _bounds = before


def named_file(folder: Path, name: str) -> Path:
    """The file that a scenario in `folder` names."""
    try:
        return allowed(folder / Path(name).expanduser())
    except RuntimeError:
        raise InputError(f"{name}: there is no such home folder.") from None


def allowed(path: Path) -> Path:
    """The path itself. Raises `InputError` if it, or a link in it, leads out of bounds."""
    if _bounds and not is_inside(path, _bounds.folder):
        raise InputError(
            f"{path}: this lies outside the folder that is served, so it is not read. Upload the "
            f'file, and name it as "{path.name}".'
        )
    return path


def is_inside(path: Path, folder: Path) -> bool:
    """Whether the path stays in the folder, once all links are followed."""
    try:
        # Asking after a share of another computer would already contact it.
        return path.absolute().drive == folder.drive and path.resolve().is_relative_to(folder)
    except (OSError, RuntimeError, ValueError):
        return False


def is_confined() -> bool:
    return _bounds is not None


def require_leave_to_download(url: str) -> None:
    if _bounds and not _bounds.may_download:
        raise DownloadNotAsked(
            f"The map is not here. It can be downloaded from {url.partition('?')[0]}, or you can "
            "upload it."
        )
