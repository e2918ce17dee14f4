"""The keys that correct and reopen roads, as files and corners give them."""

import geopandas
import shapely

import evacplan
from towns import place, write_scenario

HOME, SCHOOL = [place("Home", 0, 0, vehicles=5)], [place("School", 1000, 0)]
SQUARE = shapely.box(9.0, 48.0, 9.01, 48.01)


def test_a_road_correction_takes_its_polygon_from_corners_or_a_file(tmp_path):
    geopandas.GeoDataFrame(geometry=[SQUARE], crs=4326).to_file(tmp_path / "area.geojson")
    corners = shapely.get_coordinates(SQUARE).tolist()
    roads = [{"polygon": corners, "lanes": 2}, {"polygon": "area.geojson", "open": True}]
    scenario = evacplan.load_scenario(write_scenario(tmp_path, HOME, SCHOOL, roads=roads))
    assert [shapely.from_wkt(road.polygon).equals(SQUARE) for road in scenario.roads] == [True] * 2


def test_a_file_of_closures_says_when_each_opens_again(tmp_path):
    (tmp_path / "c.csv").write_text("Road,From (min),Until (min)\nHigh St,5,20\nLow St,0,\n")
    path = write_scenario(tmp_path, HOME, SCHOOL, closures=[{"file": "c.csv"}])
    closures = evacplan.load_scenario(path).closures
    assert [(c.from_s, c.until_s) for c in closures] == [(300, 1200), (0, None)]
