"""How a plan looks in sumo-gui, and opening it there."""

import os
import subprocess
import sys
import xml.etree.ElementTree as ET
from importlib.resources import files
from pathlib import Path

import numpy as np
import shapely

from evacplan.errors import EvacplanError
from evacplan.model.areas import outline, unsafe_area
from evacplan.model.case import Case
from evacplan.model.mode import WALK
from evacplan.model.plan import Trips
from evacplan.sumo.plan_files import CONFIG_FILE, write_xml
from evacplan.support.arrays import Floats
from evacplan.support.binaries import failure, program, running
from evacplan.support.palette import colour_of

_PLACES_FILE = "places.add.xml"
_VIEW_FILE = "view.xml"
_ORIGIN_COLOUR = "#B00020"
_HAZARD_COLOUR = "#0072B230"
_CLOSED_COLOUR = "black"
_EDGE_COLOUR = "#332288"
_CONTROL_COLOUR = "#D55E00"
_MARGIN = 1.2
_WINDOW = np.array([1.6, 1.0])
"""The proportions of the map in a usual window."""


def write_view(case: Case, trips: Trips, folder: Path) -> dict[str, str]:
    """Write the markers and view settings, and return the options that load them."""
    graph = case.graph
    used = np.isin(graph.shape_edge, graph.turn_edge[trips.routes.values])
    action = np.vstack(
        [graph.shape_xy[used], [place.xy for place in case.origins + case.shelter_junctions]]
    )
    size_m = np.maximum(np.ptp(action, axis=0), 200)
    centre = action.min(axis=0) + np.ptp(action, axis=0) / 2
    write_xml(_markers(case, size_m.max() / 55), folder / _PLACES_FILE)

    view = ET.fromstring(files("evacplan").joinpath("data", "view.xml").read_bytes())
    if case.mode is WALK or case.pedestrians:
        for footway in view.iterfind(".//entry[@name='sidewalk']"):
            footway.set("color", "200,200,200")
    # At zoom 100 the whole network just fits the window.
    zoom = 100 * (graph.extent_m / _WINDOW).max() / (size_m / _WINDOW).max() / _MARGIN
    ET.SubElement(view, "viewport", zoom=f"{zoom:.1f}", x=f"{centre[0]:.1f}", y=f"{centre[1]:.1f}")
    # About two minutes on the screen, but never slower than ten times real time.
    drive_s = case.free_time_s[trips.vehicle, trips.shelter]
    span_s = trips.depart_s.max(initial=1) + 2 * drive_s.max(initial=0)
    ET.SubElement(view, "delay", value=f"{np.clip(120_000 / span_s, 20, 100):.0f}")
    write_xml(view, folder / _VIEW_FILE)
    return {"additional-files": _PLACES_FILE, "gui-settings-file": _VIEW_FILE}


def _markers(case: Case, radius_m: float) -> ET.Element:
    """A triangle for an origin, in a ring for an area; a square in its colour for a shelter.

    The hazard is shaded, and closed roads are black, whenever their time comes. Officers and
    signal plans are ringed, and reversed lanes lined, in orange.
    """
    root = ET.Element("additional")

    def draw(lines: object, colour: str, *, fill: bool = False) -> None:
        for line in shapely.get_parts(lines):
            looks = {"color": colour, "fill": str(fill).lower(), "layer": "-1" if fill else "4"}
            shape, width = _shape(shapely.get_coordinates(line)), f"{radius_m / 8:.1f}"
            ET.SubElement(root, "poly", looks, id=f"line{len(root)}", shape=shape, lineWidth=width)

    def mark(key: str, name: str, xy: Floats, colour: str, corners: int, turn: float) -> None:
        shape = _polygon(xy, radius_m, corners, turn)
        fill = str(colour != _CONTROL_COLOUR).lower()  # The junction must stay in sight.
        looks = {"color": colour, "fill": fill, "layer": "199", "lineWidth": f"{radius_m / 8:.1f}"}
        ET.SubElement(root, "poly", looks, id=key, shape=shape)
        x, y = f"{xy[0]:.1f}", f"{xy[1] + 2.2 * radius_m:.1f}"
        label = ET.SubElement(root, "poi", id=key, x=x, y=y, color="0,0,0,0", layer="200")
        ET.SubElement(label, "param", key="name", value=name)

    for number, (origin, at) in enumerate(zip(case.scenario.starts, case.origins, strict=True)):
        mark(f"origin{number}", origin.name, at.xy, _ORIGIN_COLOUR, 3, 1 / 4)
        draw(shapely.get_rings(shapely.get_parts(outline(case.graph, origin))), _ORIGIN_COLOUR)
    if case.scenario.has_safe_area:
        draw(
            shapely.get_rings(shapely.get_parts(unsafe_area(case.graph, case.scenario))),
            _EDGE_COLOUR,
        )
    for stage in case.closures.outlines(len(case.scenario.hazard)):
        parts = shapely.get_parts(stage)
        draw(shapely.get_exterior_ring(parts), _HAZARD_COLOUR, fill=True)
    draw(case.graph.lines[np.isfinite(case.closures.barred_s)], _CLOSED_COLOUR)
    draw(case.graph.lines[case.graph.reversed_lanes > 0], _CONTROL_COLOUR)
    for number, plan in enumerate(case.junction_plans):
        name = "Officer" if plan.kind == "officer" else "Signal plan"
        mark(f"control{number}", name, plan.xy(case.graph), _CONTROL_COLOUR, 12, 0)
    for number, (shelter, at) in enumerate(
        zip(case.scenario.shelters, case.shelter_junctions, strict=True)
    ):
        if shelter.capacity_people != 0:
            mark(f"shelter{number}", shelter.name, at.xy, colour_of(number), 4, 1 / 8)
    return root


def _polygon(centre: Floats, radius_m: float, corners: int, turn: float) -> str:
    angles = 2 * np.pi * (np.arange(corners + 1) / corners + turn)
    return _shape(centre + radius_m * np.column_stack([np.cos(angles), np.sin(angles)]))


def _shape(points: Floats) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def play(folder: Path) -> None:
    """Open a run folder in sumo-gui, and wait until its window is closed."""
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise EvacplanError(
            "sumo-gui needs a display, and DISPLAY is not set. Use a desktop or `ssh -X`, or copy "
            f"{folder} to a machine with a screen: the folder is self-contained."
        )
    command = [program("sumo-gui"), "-c", CONFIG_FILE, "--start", "--window-size=1280,900"]
    command += ["--window-pos=0,0", "--no-warnings"]
    with running(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        _, errors = process.communicate()
    if process.returncode:
        raise failure("sumo-gui", process.returncode, errors.decode(errors="replace"))
