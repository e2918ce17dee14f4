"""`evacplan serve` as a process of its own, and a client for it."""

import os
import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import psutil
import requests

from running import COMMAND


def eventually(condition, seconds=180):
    """The first true value that it returns."""
    end_s = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end_s, "it never came to that"
        time.sleep(0.05)
    return value


@dataclass
class Served:
    folder: Path
    address: str
    process: subprocess.Popen

    def ask(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, f"{self.address}api/{path}", timeout=60, **options)

    def get(self, path):
        answer = self.ask("GET", path)
        assert answer.ok, answer.text
        return answer.json()

    def post(self, path, **body):
        answer = self.ask("POST", path, json=body)
        assert answer.ok, answer.text
        return answer.json()

    def upload(self, name, data, **options):
        return self.ask("PUT", f"files/{quote(name, safe='')}", data=data, **options)

    def edit(self, plan, *edits):
        version = self.get(f"plans/{plan}")["version"]
        edits = [{"path": path, "value": value} for path, value in edits]
        return self.post(f"plans/{plan}/edits", version=version, edits=edits)

    def settled(self, plan):
        """The scenario's state once no job is at work on it."""

        def state():
            own = self.get(f"plans/{plan}")
            return not any(map(is_busy, own["jobs"].values())) and own

        return eventually(state)

    def view(self, state, task):
        return self.get(f"results/{state['key']}/{task}.json")

    def outcome(self, started):
        return eventually(lambda: not is_busy(job := self.get(f"jobs/{started['job']}")) and job)

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)


def is_busy(job):
    return bool(job) and job["state"] in ("waiting", "running")


@contextmanager
def serving(folder, **environment):
    arguments = [*COMMAND, "serve", str(folder), "--port=0", "--no-browser"]
    options = {"env": os.environ | environment, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, **options) as process:
        try:
            yield Served(folder, process.stdout.readline().strip(), process)
        finally:
            process.terminate()
