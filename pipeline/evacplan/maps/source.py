"""Finding the map that a scenario names: beside it, in the data folders, or on the web."""

import os
from pathlib import Path

from evacplan.errors import InputError
from evacplan.maps.download import DownloadError, download
from evacplan.maps.map_file import warn_of_gaps
from evacplan.maps.overpass import fetch_area
from evacplan.scenario.schema import NetworkSpec, Scenario
from evacplan.support.cache import cache_folder, cache_key, file_sha256, lacking
from evacplan.support.confinement import named_file
from evacplan.support.disk import writing
from evacplan.support.progress import log


def map_of(scenario: Scenario) -> Path:
    """A scenario's map file, with a warning of what its format lacks."""
    path = scenario._map or find_map(scenario.network, scenario.path)
    warn_of_gaps(path)
    return path


def find_map(spec: NetworkSpec, scenario: Path) -> Path:
    """The map file of the scenario at that path, checked against `network.sha256` if given."""
    name = spec.osm or spec.sumo
    if name is None:
        return fetch_area(spec)
    beside = named_file(scenario.parent, name)
    data = os.environ.get("EVACPLAN_DATA", "").split(os.pathsep)
    folders = [Path(folder).expanduser() for folder in data if folder]
    elsewhere = [folder / part for folder in folders for part in (name, beside.name)]
    cached = cache_folder("maps") / f"{cache_key(spec.url, spec.sha256)}-{beside.name}"

    found = [path for path in (beside, *elsewhere) if path.is_file()]
    # The file beside the scenario is the one meant; others may merely share its name.
    for path in [beside] if beside.is_file() else [*found, cached]:
        if path.is_file() and _matches(path, spec):
            return path
    if found and (beside.is_file() or not spec.url):
        raise InputError(_mismatch(found[0], spec))

    where = f"as {beside}, or in a folder that EVACPLAN_DATA names"
    if folders:
        where += f" (now {', '.join(map(str, folders))})"
    if not spec.url:
        raise InputError(f"{scenario}: the map {name} is missing. Put it {where}.")
    for path in found[:1]:
        log.warning("%s", _mismatch(path, spec))
    try:
        _download(spec.url, cached, spec)
    except DownloadError as error:
        raise InputError(
            f"{scenario}: the map {name} is missing and cannot be downloaded: {error}.\n"
            f"  Get it from {spec.url}\n"
            f"  Save it {where}.\n"
            "  `make demo` (or `evacplan demo`) needs no map."
        ) from error
    return cached


def _download(url: str, path: Path, spec: NetworkSpec) -> None:
    if path.is_file() and not _matches(path, spec):
        path.unlink(missing_ok=True)
    with lacking(path) as is_lacking:
        if not is_lacking:
            return
        log.info("Downloading %s", url)
        with writing(path) as partial:
            download(url, partial, spec.timeout_s)
            if not _matches(partial, spec):
                raise DownloadError("what arrived does not have the SHA-256 of network.sha256")


def _matches(path: Path, spec: NetworkSpec) -> bool:
    return spec.sha256 is None or file_sha256(path) == spec.sha256.lower()


def _mismatch(path: Path, spec: NetworkSpec) -> str:
    return (
        f"{path}: its SHA-256 is {file_sha256(path)}, but network.sha256 is {spec.sha256}. "
        "The file is cut off, or is another map. Replace it, or correct the key."
    )
