"""The archives that the page hands out."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

from evacplan.support.disk import writing
from evacplan.web.workspace import CONFIRMED, Missing, Workspace

_METHODS = {"zonal": "orders", "unmanaged": "no-plan"}


def scenario_archive(workspace: Workspace, plan: str) -> Path:
    """The scenario with the files that it reads."""
    files = [workspace.scenario(plan), *workspace.named_in(workspace.document(plan))]
    members = {path.relative_to(workspace.folder).as_posix(): path for path in files}
    return _archive(workspace, members, f"{plan}.zip")


def layer_archive(workspace: Workspace, key: str) -> Path:
    """The layers and tables of both runs. The folders' names say if SUMO has not checked them."""
    is_confirmed, folder = workspace.view(key, CONFIRMED).exists(), workspace.results(key)
    folder, source = (folder / CONFIRMED, "sumo") if is_confirmed else (folder, "estimate")
    members = {
        f"{name}-{source}/{path.name}": path
        for method, name in _METHODS.items()
        for path in (folder / method).glob("*")
        if path.suffix in (".geojson", ".csv")
    }
    return _archive(workspace, members, f"{key}-layers.zip")


def alert_archive(workspace: Workspace, key: str) -> Path:
    alerts = (workspace.results(key) / CONFIRMED / "alerts").glob("*.xml")
    return _archive(workspace, {path.name: path for path in alerts}, f"{key}-alerts.zip")


def _archive(workspace: Workspace, members: Mapping[str, Path], name: str) -> Path:
    if not members:
        raise Missing("There are no such results yet.")
    with (
        writing(path := workspace.inside(workspace.own / "scratch" / name)) as partial,
        zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        for member, file in sorted(members.items()):
            archive.write(workspace.inside(file), member)
    return path
