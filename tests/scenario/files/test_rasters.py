"""Hazards as rasters and isochrones, and people as grids and census blocks."""

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Transformer

import evacplan
from towns import place, write_scenario

HOME, SCHOOL = [place("Home", 0, 0, vehicles=5)], [place("School", 1000, 0)]
WEST, NORTH, UTM = 500_000, 5_320_000, "EPSG:32632"
TO_DEGREES = Transformer.from_crs(UTM, 4326, always_xy=True).transform


def load(folder, origins=HOME, **tables):
    return evacplan.load_scenario(write_scenario(folder, origins, SCHOOL, **tables))


def write_tiff(path, cells, cell_m=30):
    bands = np.array(cells, "float32", ndmin=3)
    count, height, width = bands.shape
    at = rasterio.Affine(cell_m, 0, WEST, 0, -cell_m, NORTH)
    with rasterio.open(path, "w", "GTiff", width, height, count, UTM, at, "float32", -9999) as file:
        file.write(bands)


def write_ascii(path, *rows):
    head = f"ncols {len(rows[0].split())}\nnrows {len(rows)}\nxllcorner {WEST}\n"
    head += f"yllcorner {NORTH - 30 * len(rows)}\ncellsize 30\nNODATA_value -9999\n"
    path.write_text(head + "\n".join(rows) + "\n")


def reached_s(scenario, lon, lat):
    times_s = np.full(np.shape(lon), np.inf)
    for stage in scenario.hazard:
        inside = shapely.intersects_xy(shapely.from_wkt(stage.polygon), lon, lat)
        times_s[inside] = np.minimum(times_s[inside], stage.from_s)
    return times_s


def cells_reached_s(scenario, shape, within=0.5):
    rows, columns = np.indices(shape) + within
    return reached_s(scenario, *TO_DEGREES(WEST + 30 * columns, NORTH - 30 * rows))


def test_an_ascii_grid_gives_each_cell_its_time(tmp_path):
    write_ascii(tmp_path / "f.asc", "-9999 -9999 -9999", "-9999 10 20.5", "-9999 -9999 40")
    keys = {"file": "f.asc", "crs": UTM, "unit": "min"}
    never = np.inf
    assert cells_reached_s(load(tmp_path, hazard=[keys]), (3, 3)).tolist() == [
        [never, never, never],
        [never, 600, 1230],
        [never, never, 2400],
    ]
    sooner = load(tmp_path, hazard=[keys | {"zero_s": "13:15"}], order_time="13:30")
    assert [stage.from_s for stage in sooner.hazard] == [0, 330, 1500]
    for key in ("crs", "unit"):
        with pytest.raises(evacplan.InputError, match=f"{key} = "):
            load(tmp_path, hazard=[{k: x for k, x in keys.items() if k != key}])


@pytest.mark.slow
@pytest.mark.parametrize("noise_min", [0, 20])
def test_a_fire_is_never_later_or_smaller_than_its_raster(tmp_path, noise_min):
    rows, columns = np.indices((301, 301))
    minutes = np.hypot(rows - 150, columns - 100) + 0.37
    minutes += noise_min * np.random.default_rng(1).random(minutes.shape)
    burns = minutes < 140
    write_tiff(tmp_path / "f.tif", np.where(burns, minutes, -9999))
    scenario = load(tmp_path, hazard=[{"file": "f.tif", "unit": "min"}])
    for within in (0, 0.999):
        early_s = (60 * minutes - cells_reached_s(scenario, burns.shape, within))[burns]
        assert -0.01 <= early_s.min() <= early_s.max() < 60 * (7 + noise_min + 3 * bool(noise_min))
    assert np.isinf(cells_reached_s(scenario, burns.shape)[minutes > 170]).all()
    assert len(scenario.hazard) <= 60
    assert sum(stage.polygon.count(",") for stage in scenario.hazard) < 100_000
    assert ("were joined" in scenario._notes[0]) == bool(noise_min)


@pytest.mark.parametrize(
    ("cells", "keys", "message"),
    [
        ([[5, -1]], {}, "nodata = -1"),
        ([[5, 1e9]], {}, "past the limit of 14 days"),
        ([[-9999, np.nan]], {}, "no cell of the raster has a value"),
        ([[[5]], [[6]]], {}, "band = 1"),
        ([[5]], {"band": 2}, "numbered 1 to 1"),
        ([[5]], {"from_s": 0}, "no use for from_s"),
    ],
)
def test_a_raster_in_doubt_is_refused(tmp_path, cells, keys, message):
    write_tiff(tmp_path / "f.tif", cells)
    with pytest.raises(evacplan.InputError, match=message):
        load(tmp_path, hazard=[{"file": "f.tif", "unit": "s", **keys}])


def test_a_raster_that_is_too_large_cut_short_or_something_else_is_refused(tmp_path):
    write_ascii(tmp_path / "f.asc", "1 2 3", "4 5 6")
    whole = (tmp_path / "f.asc").read_text()
    for text, message in (
        (whole.replace("ncols 3", "ncols 9000").replace("nrows 2", "nrows 9000"), "50,000,000"),
        (whole.removesuffix("4 5 6\n"), "damaged"),
        ('<VRTDataset rasterXSize="1" rasterYSize="1"/>', "damaged"),
    ):
        (tmp_path / "f.asc").write_text(text)
        with pytest.raises(evacplan.InputError, match=message):
            load(tmp_path, hazard=[{"file": "f.asc", "unit": "s", "crs": UTM}])


def isochrones(folder, *timed):
    minutes, lines = zip(*timed, strict=True)
    shapes = [shapely.LineString(np.array(line) / 100 + [9, 48]) for line in lines]
    frame = geopandas.GeoDataFrame({"time_min": minutes}, geometry=shapes, crs=4326)
    frame.to_file(folder / "f.geojson")
    return load(folder, hazard="f.geojson")


def test_the_pieces_of_a_closed_isochrone_enclose_its_stage(tmp_path):
    halves = [(0, 0), (2, 0), (2, 2)], [(0, 0), (0, 2), (2, 2)]
    scenario = isochrones(tmp_path, *((10, half) for half in halves))
    times_s = reached_s(scenario, [9.001, 9.019, 9.03], [48.019, 48.001, 48.01])
    assert times_s.tolist() == [600, 600, np.inf]


def test_open_isochrones_cover_the_ground_behind_them_and_up_to_the_next(tmp_path):
    fronts = [(minutes, [(x, 0), (x, 2)]) for minutes, x in ((10, 0), (20, 1), (30, 2))]
    scenario = isochrones(tmp_path, *fronts)
    times_s = reached_s(scenario, [8.99, 9.005, 9.015, 9.025], [48.01] * 4)
    assert times_s.tolist() == [600, 600, 1200, np.inf]
    assert "its lines are open" in scenario._warnings[0]
    with pytest.raises(evacplan.InputError, match="which side"):
        isochrones(tmp_path, fronts[0])


def test_a_grid_of_people_keeps_its_total_as_origins_and_as_homes(tmp_path):
    write_tiff(tmp_path / "p.tif", [[0.4] * 4 + [0] * 4 + [2.3] * 4] * 4, cell_m=100)
    scenario = load(tmp_path, [{"file": "p.tif"}], demand={"homes": "p.tif"})
    # 6.4 and 36.8 people make 44 in all.
    assert [(o.name, o.vehicles) for o in scenario.origins] == [("p 1-1", 7), ("p 1-3", 37)]
    homes = np.array(scenario.demand.homes)
    east = shapely.contains_xy(shapely.from_wkt(scenario.origins[1].polygon), *homes.T[:2])
    assert (len(homes), homes[east, 2].sum()) == (32, pytest.approx(36.8))
    assert homes[0, :2] == pytest.approx(TO_DEGREES(WEST + 50, NORTH - 50), abs=1e-5)


def test_census_blocks_are_weighed_by_their_people(tmp_path):
    boxes = [shapely.box(9, 48, 9.001, 48.001), shapely.box(9.01, 48, 9.02, 48.01)]

    def blocks(heading):
        table = {"GEOID20": ["060070018001000", "060070018001001"], heading: [0, 40]}
        geopandas.GeoDataFrame(table, geometry=boxes, crs=4326).to_file(tmp_path / "b.geojson")

    for heading in ("POP20", "P1_001N", "总人口"):
        blocks(heading)
        scenario = load(tmp_path, [{"file": "b.geojson"}], demand={"homes": "b.geojson"})
        assert [(o.name[-4:], o.vehicles) for o in scenario.origins] == [("1000", 0), ("1001", 40)]
    lon, _, weight = np.array(scenario.demand.homes).T
    assert [weight[lon < x].sum() for x in (9.01, 9.015, 9.02)] == pytest.approx([0, 20, 40])

    blocks("HOUSING20")
    assert '"HOUSING20" was not read' in load(tmp_path, demand={"homes": "b.geojson"})._warnings[0]
    with pytest.raises(evacplan.InputError, match=r"columns = \{ people = "):
        load(tmp_path, [{"file": "b.geojson"}])


def test_reports_at_points_become_circles_of_a_stated_radius(tmp_path):
    lon, lat = TO_DEGREES(WEST, NORTH)
    (tmp_path / "spots.csv").write_text(f"WKT,start_time\nPOINT ({lon} {lat}),10 min\n")
    with pytest.raises(evacplan.InputError, match=r"it has 1 point, .* Give radius_m"):
        load(tmp_path, hazard=[{"file": "spots.csv"}])
    scenario = load(tmp_path, hazard=[{"file": "spots.csv", "radius_m": 200}])
    around = TO_DEGREES(WEST + np.array([199, 0, 204, 0]), NORTH + np.array([0, -199, 0, 204]))
    assert reached_s(scenario, *around).tolist() == [600, 600, np.inf, np.inf]


def test_a_raster_of_clock_times_is_refused(tmp_path):
    write_ascii(tmp_path / "f.asc", "820 830")
    with pytest.raises(evacplan.InputError, match='cannot have times = "clock"'):
        load(tmp_path, hazard=[{"file": "f.asc", "crs": UTM, "times": "clock", "unit": "min"}])
