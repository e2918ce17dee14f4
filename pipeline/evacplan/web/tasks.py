"""What workers do: each task calls a workflow of the commands, and leaves a view for the page."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import shapely

from evacplan.errors import EvacuationError, InputError
from evacplan.maps.base_map import base_map
from evacplan.maps.overpass import fetch_extract
from evacplan.maps.source import find_map
from evacplan.scenario.engines import sumo_engine, with_engine
from evacplan.scenario.faults import validate
from evacplan.scenario.schema import NetworkSpec, Scenario
from evacplan.store.result_files import write_json
from evacplan.support.confinement import DownloadNotAsked
from evacplan.support.context import Cancelled
from evacplan.support.disk import writing
from evacplan.support.progress import log, recording_warnings
from evacplan.web import views
from evacplan.web.documents import Edit, edited
from evacplan.web.workspace import CONFIRMED, Workspace
from evacplan.workflows.check import inspect
from evacplan.workflows.egress import egress
from evacplan.workflows.init.scenario import Request, start, zone_spec_of
from evacplan.workflows.init.zone_file import read_zones
from evacplan.workflows.job import Job
from evacplan.workflows.plan import brief_estimates
from evacplan.workflows.run import carry_out
from evacplan.workflows.scenarios import load_scenario

_SEEDS = range(1, 4)
"""As `evacplan plan` has them."""


def check(workspace: Workspace, plan: str, key: str) -> None:
    """What `evacplan check` finds. Even a scenario that it refuses is drawn as far as possible."""
    scenario = found = fault = None
    try:
        found = inspect(scenario := _scenario(workspace, plan, key))
    except DownloadNotAsked:
        raise
    except (InputError, EvacuationError) as error:
        fault = str(error)
    _require_unchanged(workspace, plan, key)
    _leave(workspace, views.of_check(scenario, found, fault), key, "check")


def estimate(workspace: Workspace, plan: str, key: str, method: str) -> None:
    """As `evacplan run --engine queue`, without the report."""
    if (scenario := _scenario(workspace, plan, key)).on_foot:
        raise InputError(
            "Here everyone walks, and this page gives orders to drivers. For such a scenario use "
            f"`evacplan run {scenario.path.name}`."
        )
    job = Job.checked(with_engine(scenario, "queue"), method, _SEEDS[0], None)
    result = carry_out(job, workspace.results(key) / method, draws=False)
    _leave(workspace, views.of_traffic(result), key, f"{method}-traffic")
    _leave(workspace, views.of_estimate(result), key, method)


def confirm(workspace: Workspace, plan: str, key: str) -> None:
    """As `evacplan confirm` on the briefing of an estimate."""
    scenario, folder = _scenario(workspace, plan, key), workspace.results(key)
    engine, ways_out = sumo_engine(scenario), partial(egress, scenario)
    briefing = brief_estimates(folder, folder / CONFIRMED, engine, _SEEDS, ways_out)
    for method, result in (("unmanaged", briefing.unmanaged), ("zonal", briefing.zonal)):
        _leave(workspace, views.of_traffic(result), key, f"{CONFIRMED}-{method}-traffic")
    _leave(workspace, views.of_briefing(briefing), key, CONFIRMED)


def draw_map(workspace: Workspace, network: dict[str, Any], key: str) -> None:
    spec = validate(NetworkSpec, network, "network")
    source = find_map(spec, workspace.folder / "network")
    log.info("Reading the map")
    drawn = vars(base_map(source, is_network=bool(spec.sumo)))
    with writing(workspace.base_map(key)) as partial_file:
        write_json(drawn, partial_file, indent=None)


def fetch_place(workspace: Workspace, place: str) -> dict[str, str]:
    """Download a place into a file of the folder."""
    name = workspace.free_name(place.partition(",")[0], ".osm") + ".osm"
    found = fetch_extract(place, workspace.file(name))
    return {"file": name, "remark": f"That is {found.name}. {found.doubt}".strip()}


def fetch_map(workspace: Workspace, plan: str) -> None:
    """Download the map that a scenario names by its address, place or box."""
    path = workspace.scenario(plan)
    find_map(validate(NetworkSpec, workspace.document(plan).get("network"), path, "network"), path)


def outline_zones(workspace: Workspace, options: dict[str, Any]) -> dict[str, Any]:
    """The zones of an upload, as `init` will read them."""
    request = _request(workspace, options)
    spec = zone_spec_of(request)
    assert spec
    found = read_zones(spec, request.zone_name)
    zones = found.zones or {"": found.whole}
    shapes = [views.feature(area, name=name) for name, area in zones.items()]
    return {"shapes": shapes, "remarks": found.remarks}


def begin(
    workspace: Workspace, title: str, corners: list[list[float]] | None, options: dict[str, Any]
) -> dict[str, Any]:
    """As `evacplan init`. A zone that was drawn becomes a file like any other."""
    plan, drawn = workspace.free_name(title), None
    if corners:
        drawn = Path(workspace.free_name(plan, "-zone.geojson") + "-zone.geojson")
        options = options | {"zone_file": drawn.name}
        with writing(drawn) as partial_file:
            write_json(views.feature(shapely.Polygon(corners)), partial_file)
    try:
        with recording_warnings() as warnings:
            path, summary = start(_request(workspace, options), Path(f"{plan}.toml"))
    except BaseException:
        if drawn:
            drawn.unlink()
        raise
    workspace.save(plan, edited(workspace.text(plan), [Edit(path=["name"], value=title)], path))
    # The page has its own list of the exits, and its own marks for the guesses.
    sentences = [line for line in summary.splitlines()[:-1] if line.endswith(".")]
    return {"plan": plan, "remarks": [*sentences, *map(workspace.plain, warnings)]}


def _request(workspace: Workspace, options: dict[str, Any]) -> Request:
    names = {key: name for key, name in options.items() if key.endswith("_file") and name}
    files: dict[str, Any] = {key: Path(workspace.file(name).name) for key, name in names.items()}
    return Request(place=None, bbox=None, circle=None, **options | files)


def _scenario(workspace: Workspace, plan: str, key: str) -> Scenario:
    scenario = load_scenario(workspace.scenario(plan))
    _require_unchanged(workspace, plan, key)
    return scenario


def _require_unchanged(workspace: Workspace, plan: str, key: str) -> None:
    """The results of one version must never be filed under another."""
    if workspace.key(plan, workspace.document(plan)) != key:
        raise Cancelled


def _leave(workspace: Workspace, view: object, key: str, name: str) -> None:
    text = json.dumps(view, allow_nan=False, separators=(",", ":"))
    # As JSON writes the folder's path.
    folder = json.dumps(str(workspace.folder / "_"))[1:-2]
    with writing(workspace.view(key, name)) as partial_file:
        partial_file.write_text(text.replace(folder, ""), encoding="ascii")


TASKS: dict[str, Callable[..., object]] = {
    "check": check,
    "unmanaged": partial(estimate, method="unmanaged"),
    "zonal": partial(estimate, method="zonal"),
    CONFIRMED: confirm,
    **{task.__name__: task for task in (draw_map, fetch_place, fetch_map, outline_zones, begin)},
}
