import gc
import os
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# With all of evacplan's libraries loaded, frequent collections take much of a short test's time.
gc.set_threshold(50_000)

DATA = [Path(p) for p in os.environ.get("EVACPLAN_DATA", "").split(os.pathsep) if p]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EVACPLAN_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("EVACPLAN_DATA", raising=False)
        yield


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("EVACPLAN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def public_data():
    """Find a file in the folders of EVACPLAN_DATA, or skip the test."""

    def find(name):
        for folder in DATA:
            if (folder / name).exists():
                return folder / name
        return pytest.skip(f"{name} is not in EVACPLAN_DATA")

    return find


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.path, body))
        answers = self.server.answers[self.path.partition("?")[0]]
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if answer == "silence":
            self.server.closing.wait(10)
            return
        answer, headers = answer if isinstance(answer, tuple) else (answer, {})
        status, content = (answer, b"") if isinstance(answer, int) else (200, answer)
        self.send_response_only(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(b"<?xml" if answer == "break off" else content)

    do_POST = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, empty_cache):
    """A web server on loopback. `answers` maps a path to its answers in turn; the last repeats.

    An answer may be a pair with its headers. The client's pauses are skipped, and put in `pauses`.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as web:
        web.answers, web.requests, web.closing = {}, [], threading.Event()
        web.url = f"http://127.0.0.1:{web.server_port}"
        for name in ("EVACPLAN_OVERPASS_URL", "EVACPLAN_NOMINATIM_URL"):
            monkeypatch.setenv(name, web.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        web.pauses = []
        monkeypatch.setattr("evacplan.maps.download.sleep", web.pauses.append)
        threading.Thread(target=web.serve_forever, args=(0.02,), daemon=True).start()
        yield web
        web.closing.set()
        web.shutdown()
