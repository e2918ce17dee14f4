"""The requests that the page makes. They are no public interface."""

import uuid
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Request
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field

from evacplan.scenario.tables import Name
from evacplan.support.disk import flush
from evacplan.support.limits import require_size
from evacplan.web import downloads
from evacplan.web.desk import Desk, State
from evacplan.web.documents import Edit
from evacplan.web.workspace import CONFIRMED, Missing, Workspace

Text = Annotated[str, Body(embed=True)]
Title = Annotated[Name, Body(embed=True)]
Corner = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]
_REPORT_POLICY = "sandbox allow-scripts allow-modals allow-downloads; frame-ancestors 'none'"
"""A report's scripts can then make no request that the guard would let in."""


class Options(BaseModel):
    """Those of `init`'s `Request` that the page offers."""

    map_file: Name
    population: int | None = Field(default=None, ge=1)
    population_file: Name | None = None
    population_column: Name | None = None
    zone_file: Name | None = None
    zone_name: Name | None = None
    zone_layer: Name | None = None
    zone_crs: Name | None = None
    zone_where: list[Name] = []
    shelter_file: Name | None = None
    everyone: bool = False


class Start(BaseModel):
    title: Name
    corners: list[Corner] | None = Field(default=None, min_length=3)
    options: Options


def file_routes(workspace: Workspace) -> APIRouter:
    """Uploads, and all that is handed out."""
    routes = APIRouter()

    @routes.get("/files")
    def files() -> State:
        return {"files": [path.name for path in workspace.files()]}

    @routes.put("/files/{name}")
    async def upload(name: str, request: Request, replace: bool = False) -> State:
        limit = workspace.limit_of(name)
        require_size(Path(name), int(request.headers.get("content-length", 0)), limit)
        partial = workspace.inside(workspace.own / "scratch" / uuid.uuid4().hex)
        try:
            with partial.open("wb") as file:
                async for chunk in request.stream():
                    require_size(Path(name), file.tell() + len(chunk), limit)
                    file.write(chunk)
            flush(partial)
            workspace.keep(partial, name, replace=replace)
        finally:
            partial.unlink(missing_ok=True)
        return {"file": name}

    @routes.get("/maps/{key}")
    def base_map(key: str) -> FileResponse:
        return _file(workspace.base_map(key))

    @routes.get("/plans/{plan}/scenario.toml")
    def scenario(plan: str) -> FileResponse:
        return _file(workspace.scenario(plan), f"{plan}.toml")

    @routes.get("/plans/{plan}/scenario.zip")
    def scenario_with_files(plan: str) -> FileResponse:
        return _file(downloads.scenario_archive(workspace, plan), f"{plan}.zip")

    @routes.get("/results/{key}/layers.zip")
    def layers(key: str) -> FileResponse:
        return _file(downloads.layer_archive(workspace, key))

    @routes.get("/results/{key}/alerts.zip")
    def alerts(key: str) -> FileResponse:
        return _file(downloads.alert_archive(workspace, key))

    @routes.get("/results/{key}/{task}.json")
    def view(key: str, task: str) -> FileResponse:
        return _file(workspace.view(key, task))

    @routes.get("/results/{key}/briefing/{name:path}")
    def briefing(key: str, name: str) -> FileResponse:
        answer = _file(workspace.inside(workspace.results(key) / CONFIRMED / name))
        answer.headers["Content-Security-Policy"] = _REPORT_POLICY
        return answer

    return routes


def plan_routes(desk: Desk) -> APIRouter:
    """Each change names the version that it was made on, and returns the scenario's new state."""
    routes = APIRouter(prefix="/plans")

    @routes.get("")
    def plans() -> State:
        return {"plans": desk.workspace.titles()}

    @routes.get("/{plan}")
    def state(plan: str) -> State:
        return desk.state(plan)

    @routes.post("/{plan}/edits")
    def edit(plan: str, version: Text, edits: list[Edit]) -> State:
        desk.edit(plan, version, edits)
        return desk.state(plan)

    @routes.post("/{plan}/text")
    def rewrite(plan: str, version: Text, text: Text) -> State:
        desk.rewrite(plan, version, text)
        return desk.state(plan)

    @routes.post("/{plan}/history/{way}")
    def step(plan: str, way: Literal["undo", "redo"], version: Text) -> State:
        desk.step(plan, version, is_back=way == "undo")
        return desk.state(plan)

    @routes.post("/{plan}/confirm")
    def confirm(plan: str, key: Text) -> State:
        desk.confirm(plan, key)
        return desk.state(plan)

    @routes.post("/{plan}/cancel")
    def cancel(plan: str) -> State:
        desk.cancel(plan)
        return desk.state(plan)

    @routes.post("/{plan}/retry")
    def retry(plan: str) -> State:
        desk.retry()
        return desk.state(plan)

    @routes.post("/{plan}/copy")
    def copy(plan: str, title: Title) -> State:
        return {"plan": desk.copy(plan, title)}

    @routes.delete("/{plan}")
    def remove(plan: str) -> State:
        desk.remove(plan)
        return {}

    return routes


def job_routes(desk: Desk) -> APIRouter:
    """The jobs that lead up to a scenario."""
    routes = APIRouter()

    @routes.post("/demo")
    def demo() -> State:
        return {"plan": desk.workspace.add_demo()}

    @routes.post("/maps")
    def draw_map(network: dict[str, Any]) -> State:
        return desk.base_map(network)

    @routes.post("/places")
    def fetch_place(place: Title) -> State:
        return desk.errand("fetch_place", place=place)

    @routes.post("/plans/{plan}/map")
    def fetch_map(plan: str) -> State:
        return desk.errand("fetch_map", plan=plan)

    @routes.post("/zones")
    def outline_zones(options: Options) -> State:
        return desk.errand("outline_zones", options=options.model_dump())

    @routes.post("/plans")
    def begin(start: Start) -> State:
        return desk.errand("begin", **start.model_dump())

    @routes.get("/jobs/{name}")
    def job(name: str) -> State:
        return desk.errand_named(name).shown()

    @routes.delete("/jobs/{name}")
    def cancel(name: str) -> State:
        desk.errand_named(name).cancel.set()
        return {}

    return routes


def _file(path: Path, saved_as: str | None = None) -> FileResponse:
    if not path.is_file():
        raise Missing("There is no such file.")
    return FileResponse(path, filename=saved_as)
