"""OSRM's own programs, as a router that shares nothing with evacplan."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import osmium
import requests
from sumolib.miscutils import getFreeSocketPort

from evacplan.support.binaries import running
from fingerprint import ROOT

HOME = Path(os.environ.get("OSRM_HOME", ROOT / ".venv" / "osrm" / "osrm")).resolve()
_SNAP_M, _SNAP_DEGREES = 1, 20
_PROFILE = """
package.path = [[{profiles}/?.lua;]] .. package.path
local car = require("car")
local usual = car.setup
function car.setup()
  local profile = usual()
  profile.properties.weight_name = "distance"
  profile.route_speeds = {{}}
  profile.speeds.highway.road = 25
  profile.speeds.highway.track = 10
  return profile
end
return car
"""
"""Its car profile with all its rules of access, but for the shortest way, and on the kinds of way
that an evacuation may use: no ferries, but tracks and `highway=road`."""


class Position(NamedTuple):
    """A point on the centre line of an OSM way."""

    lon: float
    lat: float
    way: int
    bearing: int | None = None
    """None if a car may head either way."""


class Osrm:
    """A client of `osrm-routed`."""

    def __init__(self, port: int) -> None:
        self._url, self._session = f"http://127.0.0.1:{port}/route/v1/car", requests.Session()
        self._session.trust_env = False
        # It hangs up, unannounced, on a connection that has made many requests.
        self._session.headers["Connection"] = "close"

    def shortest(self, start: Position, end: Position) -> tuple[float, list[int]] | None:
        """The metres and OSM nodes of the shortest lawful way; None if there is none."""
        ends = start, end
        options = {
            "radiuses": f"{_SNAP_M};{_SNAP_M}",
            "snapping": "any",
            "overview": "false",
            "annotations": "nodes",
        }
        if start.bearing is not None:
            options["bearings"] = ";".join(f"{at.bearing},{_SNAP_DEGREES}" for at in ends)
        path = ";".join(f"{at.lon:.6f},{at.lat:.6f}" for at in ends)
        answer = self._session.get(f"{self._url}/{path}", params=options, timeout=60).json()
        if answer["code"] in ("NoRoute", "NoSegment"):
            return None
        if answer["code"] != "Ok":
            raise RuntimeError(f"OSRM answered {answer}")
        (leg,) = answer["routes"][0]["legs"]
        return leg["distance"], [int(node) for node in leg["annotation"]["nodes"]]


@contextmanager
def serving(source: Path, folder: Path) -> Iterator[Osrm]:
    """Prepare a map in `folder`, and serve it on loopback."""
    if not (HOME / "bin").is_dir():
        sys.exit(f"OSRM is not in {HOME}. Run `make routers`, or set OSRM_HOME.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "shortest.lua").write_text(_PROFILE.format(profiles=HOME / "share" / "profiles"))
    with osmium.SimpleWriter(folder / "map.osm.pbf", overwrite=True) as writer:
        for element in osmium.FileProcessor(source):
            writer.add(element)
    port = getFreeSocketPort()
    with (folder / "osrm.log").open("w") as log:
        options = {"cwd": folder, "stdout": log, "stderr": log}
        # With no component counted as small, it never moves a point to one that can be reached.
        extract = ["--profile=shortest.lua", "--small-component-size=1", "map.osm.pbf"]
        subprocess.run([HOME / "bin" / "osrm-extract", *extract], check=True, **options)
        subprocess.run([HOME / "bin" / "osrm-contract", "map.osrm"], check=True, **options)
        routed = [HOME / "bin" / "osrm-routed", "--ip=127.0.0.1", f"--port={port}", "map.osrm"]
        with running([*routed, "--verbosity=WARNING"], **options) as server:
            yield _when_ready(Osrm(port), server, folder)


def _when_ready(client: Osrm, server: subprocess.Popen[bytes], folder: Path) -> Osrm:
    nowhere = Position(0, 0, 0)
    while server.poll() is None:
        with suppress(requests.ConnectionError):
            client.shortest(nowhere, nowhere)
            return client
        time.sleep(0.1)
    sys.exit(f"osrm-routed failed; see {folder / 'osrm.log'}")
