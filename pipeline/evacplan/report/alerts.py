"""Each zone's alert as a draft in the Common Alerting Protocol 1.2. Nothing is ever sent."""

import hashlib
import xml.etree.ElementTree as ET
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import shapely

from evacplan.evaluation.result import STEP, ZONES, Result
from evacplan.report.street_map import shapes_of
from evacplan.support.disk import writing

_FOLDER = "alerts"
_NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
_MOST_POINTS = 100
"""Of all the polygons of a Wireless Emergency Alert."""
_TOLERANCES = (2e-5, 5e-5, 1e-4, 2e-4, 4e-4)
"""In degrees. A boundary moves by no more than the last, about 40 m, to keep to that."""
_NOTE = (
    "A draft from a traffic model. An authority must set the sender, times, severity and status."
)


def write_alerts(zonal: Result | None, folder: Path) -> None:
    """Replace the drafts in the folder `alerts` with those of a run of `zonal`, or with none."""
    for path in (folder / _FOLDER).glob("zone-[0-9]*.cap.xml"):
        path.unlink()
    if zonal is None:
        return
    (folder / _FOLDER).mkdir(exist_ok=True)
    shapes = {row["number"]: shape for row, shape in shapes_of(zonal.layers[ZONES])}
    for order in zonal.orders.to_dict("records"):
        alert = _alert(order, shapes.get(order["number"], shapely.Polygon()))
        ET.indent(alert)
        with writing(folder / _FOLDER / f"zone-{order['number']:02}.cap.xml") as partial:
            ET.ElementTree(alert).write(partial, encoding="utf-8", xml_declaration=True)


def _alert(order: dict[Any, Any], shape: Any) -> ET.Element:
    def add(parent: ET.Element, **texts: str) -> ET.Element:
        for tag, text in texts.items():
            ET.SubElement(parent, tag).text = text
        return parent

    sent = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}-00:00"
    digest = hashlib.sha256(f"{order['alert']}{shape.wkt}{sent}".encode()).hexdigest()[:16]
    alert = add(ET.Element("alert", xmlns=_NAMESPACE), identifier=f"evacplan-{digest}")
    add(
        alert,
        sender="evacplan",
        sent=sent,
        status="Draft",
        msgType="Alert",
        scope="Public",
        note=_NOTE,
    )
    info = add(ET.SubElement(alert, "info"), language="en", category="Safety", event="Evacuation")
    add(info, responseType="Evacuate", urgency="Expected" if order["phase_s"] else "Immediate")
    add(info, severity="Unknown", certainty="Unknown", headline=f"Evacuate {order['zone']}"[:160])
    add(info, description=order["alert"], instruction=order["directions"].replace(STEP, " "))
    add(ET.SubElement(info, "parameter"), valueName="CMAMlongtext", value=order["alert"])
    area = add(ET.SubElement(info, "area"), areaDesc=order["zone"])
    for ring in _rings(shape):
        add(area, polygon=" ".join(f"{lat:.5f},{lon:.5f}" for lon, lat in ring.coords))
    return alert


def _rings(shape: Any) -> list[Any]:
    for tolerance in _TOLERANCES:
        rings = [part.exterior for part in _without_holes(shapely.simplify(shape, tolerance))]
        if sum(len(ring.coords) for ring in rings) <= _MOST_POINTS:
            break
    return rings


def _without_holes(shape: Any) -> list[Any]:
    """CAP's polygons have none, and a hole is another zone. So a polygon is cut through each."""
    parts = []
    for part in (
        each
        for each in shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
        if each.area
    ):
        if not part.interiors:
            parts.append(part)
            continue
        (west, south, east, north), cut = part.bounds, shapely.Polygon(part.interiors[0]).centroid.x
        for half in (shapely.box(west, south, cut, north), shapely.box(cut, south, east, north)):
            parts += _without_holes(part & half)
    return parts
