"""The GeoJSON layers of a run, as a GIS reads them."""

import xml.etree.ElementTree as ET

import geopandas
import pytest

import evacplan
from running import undrawn
from towns import (
    LAT,
    LON,
    grid_scenario,
)


def test_the_geojson_opens_in_gdal_as_qgis_would_read_it(tmp_path):
    name = '=HYPERLINK("x") <b>&'
    path = grid_scenario(tmp_path)
    scenario = evacplan.load_scenario(path, overrides={"shelters.East.name": name})
    result = undrawn(scenario, "nearest", tmp_path / "run")
    kinds = {
        "roads": "LineString",
        "routes": "LineString",
        "shelters": "Point",
        "origins": "Point",
        "areas": "MultiPolygon",
    }
    layers = {key: geopandas.read_file(tmp_path / "run" / f"{key}.geojson") for key in kinds}
    for key, layer in layers.items():
        assert (layer.crs.to_epsg(), set(layer.geom_type)) == (4326, {kinds[key]})
        assert layer.is_valid.all()
        assert layer.total_bounds == pytest.approx([LON, LAT] * 2, abs=0.012)
    assert (
        layers["shelters"].set_index("name")["vehicles"][name]
        == (result.trips["shelter"] == name).sum()
    )
    assert layers["routes"]["vehicles"].sum() == 120
    routes = ET.parse(tmp_path / "run" / "plan.rou.xml").iter("route")
    assert layers["roads"]["vehicles"].sum() == sum(
        len(route.get("edges").split()) for route in routes
    )
    assert "'=HYPERLINK" in (tmp_path / "run" / "orders.csv").read_text(encoding="utf-8")
    assert name in set(evacplan.load_result(tmp_path / "run").orders["shelter"])
