"""`init` with a planner's own file of zones."""

import tomllib

import geopandas
import pytest
import shapely

import evacplan
from evacplan.workflows.init.scenario import Request, start
from running import command
from towns import Town, case_of, corners

WEST, EAST = (-50, -50, 300, 50), (300, -50, 400, 50)
FIELD, FAR = (0, 60, 400, 200), (0, 5000, 400, 6000)


def zones(boxes, **columns):
    shapes = [shapely.Polygon(corners(*box)) for box in boxes]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326)


@pytest.fixture
def folder(tmp_path):
    town = Town()
    town.road((0, 0), (1000, 0), highway="primary", name="Long Street")
    (tmp_path / "town.osm").write_bytes(town.xml())
    return tmp_path


def init(folder, table, **options):
    table.to_file(folder / "zones.geojson")
    request = Request(
        40, folder / "town.osm", None, None, folder / "zones.geojson", None, None, **options
    )
    path, said = start(request, folder / "town.toml")
    return people_of(path), said


def people_of(path):
    """By origin, as the file has them: with those who stay."""
    origins = tomllib.loads(path.read_text(encoding="utf-8"))["origins"]
    assert [o.name for o in case_of(path).scenario.origins] == [o["name"] for o in origins]
    return {origin["name"]: origin["people"] for origin in origins}


def test_zones_keep_their_ids_and_share_the_people_by_their_streets(folder):
    table = zones(
        [WEST, EAST, FIELD, FAR],
        name=["Longtown"] * 4,
        zone_id=["QX-1", 'QX "2"', "QX-3", "QX-4"],
        status=["Order", "Order", "Normal", "Order"],
    )
    people, said = init(folder, table)
    assert people == {"QX-1": 30, 'QX "2"': 10, "QX-3": 0}
    for remark in ('"status" is not used', '"Normal": QX-3', "in or near QX-4", "fall to QX-3"):
        assert remark in said
        assert remark in (folder / "town.toml").read_text(encoding="utf-8")


def test_zones_without_ids_are_named_by_their_place(folder):
    assert init(folder, zones([WEST, EAST]))[0] == {"zones, feature 1": 30, "zones, feature 2": 10}


def test_rows_of_one_id_are_one_zone_and_the_smaller_of_two_that_overlap_has_the_people(folder):
    table = zones(
        [(-50, -50, 400, 50), EAST, (200, -50, 300, 50)], sector=[7, 12, 12], name=["a", "b", "c"]
    )
    assert init(folder, table, zone_name="sector")[0] == {"7": 20, "12": 20}


def test_only_the_zones_under_order_are_cleared(folder):
    table = zones([WEST, EAST], zone_id=["A", "B"], status=["Evacuation Order", "Normal"])
    people, said = init(folder, table, zone_where=("status=Evacuation Order",))
    assert people == {"A": 40}
    assert "is not used" not in said
    zone = shapely.from_wkt(evacplan.load_scenario(folder / "town.toml").zone.polygon)
    assert zone.area == pytest.approx(table.geometry[0].area, rel=1e-3)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_layer_without_a_coordinate_system_is_read_as_the_options_say(folder):
    table = zones([WEST, EAST], kennung=["N1", "N2"]).to_crs(25832)
    table = table.set_crs(None, allow_override=True)
    for layer in ("flood", "fire"):
        table[: 1 + (layer == "fire")].to_file(folder / "zones.gpkg", layer=layer)
    given = ["init", "--map=town.osm", "--population=40", "--zone=zones.gpkg"]
    refused = command(*given, cwd=folder)
    assert (refused.returncode, "--zone-layer" in refused.stderr) == (2, True)
    options = ["--zone-layer=fire", "--zone-crs=EPSG:25832", "--zone-name=kennung"]
    done = command(*given, *options, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert people_of(folder / "town.toml") == {"N1": 30, "N2": 10}
