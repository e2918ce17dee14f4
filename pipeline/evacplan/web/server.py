"""`evacplan serve`: the page and its requests, on loopback."""

import mimetypes
import os
import secrets
import shutil
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from xstatic.pkg import leaflet

from evacplan.errors import InputError, explained
from evacplan.support.disk import locked
from evacplan.web.desk import Desk
from evacplan.web.guard import Guard
from evacplan.web.routes import file_routes, job_routes, plan_routes
from evacplan.web.workspace import Clash, Missing, Workspace

_USUAL_PORT = 8765
_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_STATUS: dict[type, int] = {Missing: 404, Clash: 409}


def serve(
    folder: Path, port: int | None, announce: Callable[[str], None], *, opens_browser: bool
) -> None:
    """Serve a folder until interrupted. `announce` gets the address once it can be opened."""
    workspace, token = Workspace(folder), secrets.token_urlsafe(18)
    with _listening(port) as listener, _taken(workspace), closing(Desk(workspace)) as desk:
        if not workspace.plans():
            workspace.add_demo()
        port = listener.getsockname()[1]
        announce(address := f"http://127.0.0.1:{port}/{token}/")
        if opens_browser and _has_screen():
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        config = uvicorn.Config(
            _app(desk, token, port),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _app(desk: Desk, token: str, port: int) -> Guard:
    # Windows may have another type on record, and browsers would then not run the scripts.
    mimetypes.add_type("text/javascript", ".js")
    app, tiles = FastAPI(openapi_url=None), os.environ.get("EVACPLAN_TILES_URL") or _TILES
    for routes in (file_routes(desk.workspace), plan_routes(desk), job_routes(desk)):
        app.include_router(routes, prefix=f"/{token}/api")
    app.add_api_route(f"/{token}/api/tiles", lambda: {"url": tiles})
    app.mount(f"/{token}/leaflet", StaticFiles(directory=leaflet.BASE_DIR))
    app.mount(f"/{token}", StaticFiles(directory=Path(__file__).with_name("page"), html=True))

    def refuse(_: Request, error: Exception) -> JSONResponse:
        if isinstance(error, RequestValidationError):
            causes = (f"{own['loc'][-1]}: {own['msg']}." for own in error.errors())
            return JSONResponse({"error": " ".join(causes).replace("Value error, ", "")}, 400)
        status = _STATUS.get(type(error), 400 if isinstance(error, InputError) else 500)
        return JSONResponse({"error": desk.workspace.plain(explained(error))}, status)

    for kind in (InputError, OSError, RequestValidationError):
        app.add_exception_handler(kind, refuse)
    policy = (
        f"default-src 'self'; img-src 'self' data: {'://'.join(urlsplit(tiles)[:2])}; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    return Guard(app, token, port, policy)


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        cause = os.strerror(error.errno or 0)
        raise InputError(f"--port {port}: {cause}. Choose another, or leave it out.") from None


@contextmanager
def _taken(workspace: Workspace) -> Iterator[None]:
    """Keep other servers out of the folder, and clear away what an earlier one has left."""
    scratch = workspace.inside(workspace.own / "scratch")
    with ExitStack() as stack:
        try:
            workspace.own.mkdir(parents=True, exist_ok=True)
            is_free = stack.enter_context(locked(workspace.own / "lock", 1))
        except OSError as error:
            raise InputError(f"{workspace.folder}: cannot write here: {error.strerror}.") from None
        if not is_free:
            raise InputError(f"{workspace.folder} is served already. Use that server, or stop it.")
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(exist_ok=True)
        yield


def _has_screen() -> bool:
    """Without one, a text browser might take over the terminal."""
    return sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
