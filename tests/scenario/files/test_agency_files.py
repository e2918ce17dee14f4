"""Lists and shapes as agencies publish them."""

import json
import zipfile

import geopandas
import openpyxl
import pytest
import shapely

import evacplan
from evacplan.build.case import lay_out
from evacplan.scenario.load import parse_setting, read_toml
from running import undrawn
from towns import lonlat, place, straight, write_scenario

HOME, SCHOOL = [place("Home", 0, 0, vehicles=5)], [place("School", 1000, 0)]
OUTER, HOLE = shapely.box(9, 48, 9.03, 48.03), shapely.box(9.01, 48.01, 9.02, 48.02)


def shelters(folder, content=None, file="s.csv", **keys):
    if content is not None:
        (folder / file).write_text(content, encoding="utf-8")
    return evacplan.load_scenario(write_scenario(folder, HOME, [{"file": file, **keys}]))


def names(scenario):
    return [shelter.name for shelter in scenario.shelters]


def zone(folder, file, **keys):
    path = write_scenario(folder, HOME, SCHOOL, zone={"polygon": {"file": file, **keys}})
    return shapely.from_wkt(evacplan.load_scenario(path).zone.polygon)


LIST = """name,lon,lat,capacity,SHELTER_STATUS,災害種別_津波
A,9.1,48,10,CLOSED,1
B,9.2,48,10,Open,
C,9.3,48,10,standby,1.0
"""


def test_where_chooses_rows_and_an_unused_status_or_hazard_column_gets_a_warning(tmp_path):
    status, hazard = shelters(tmp_path, LIST)._warnings
    assert '"CLOSED" (1)' in status
    assert 'where = { SHELTER_STATUS = "Open" }' in status
    assert 'where = { "災害種別_津波" = "1" }' in hazard
    where = {"shelter status": ["OPEN", "Standby"]}
    assert names(shelters(tmp_path, where=where)) == ["B", "C"]
    both = shelters(tmp_path, where=where | {"災害種別_津波": 1})
    assert (names(both), both._warnings) == (["C"], [])
    misspelt = shelters(tmp_path, where={"SHELTER_STATUS": ["open", "stanby"]})
    assert 'no row has "stanby"' in misspelt._warnings[0]
    for where, message in (({"name": "D"}, "no row meets"), ({"STATUS": "x"}, "SHELTER_STATUS")):
        with pytest.raises(evacplan.InputError, match=message):
            shelters(tmp_path, where=where)


def test_repeated_names_are_told_apart_by_town_row_or_file(tmp_path):
    table = "Name,Town,lon,lat,beds\nHall,Westby,9.1,48,3\nHall,Eastby,9.2,48,2\n"
    scenario = shelters(tmp_path, table)
    assert names(scenario) == ["Hall (Westby)", "Hall (Eastby)"]
    assert "told apart" in scenario._notes[0]
    assert names(shelters(tmp_path, table.replace("East", "West"))) == [
        "Hall (row 2)",
        "Hall (row 3)",
    ]
    (tmp_path / "s.csv").write_text("name,lon,lat,beds\nSchool,9.5,48,3\n")
    path = write_scenario(tmp_path, HOME, [{"file": "s.csv"}, *SCHOOL])
    assert names(evacplan.load_scenario(path)) == ["School (s)", "School"]


def test_a_row_of_units_belongs_to_the_header(tmp_path):
    (shelter,) = shelters(tmp_path, "name,lon,lat,capacity\n-,°,[deg],cars\nA,9,48,7\n").shelters
    assert (shelter.capacity_vehicles, shelter.capacity_people) == (7, None)
    (shelter,) = shelters(tmp_path, "name,lon,lat,beds\n-,-,-,-\nA,9,48,2.345E+03\n").shelters
    assert shelter.capacity_people == 2345
    with pytest.raises(evacplan.InputError, match="row 2"):
        shelters(tmp_path, "name,lon,lat,beds\nB,-,-,-\nA,9,48,7\n")
    table = "name,lon,lat,cars,radius,warning\n,,,,km,(min)\nA,9,48,7,0.5,3\n"
    path = write_scenario(tmp_path, [{"file": "o.csv"}], SCHOOL)
    (tmp_path / "o.csv").write_text(table)
    (origin,) = evacplan.load_scenario(path).origins
    assert (origin.radius_m, origin.warning_s) == (500, 180)
    for old, new in (("warning", "warning_s"), ("km", "min"), ("km", "furlongs")):
        (tmp_path / "o.csv").write_text(table.replace(old, new))
        with pytest.raises(evacplan.InputError, match="row 2"):
            evacplan.load_scenario(path)


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        ("gb18030", "场所名称,经度,纬度,可容纳人数（人）", "人民公园"),  # noqa: RUF001
        ("big5", "避難收容處所名稱,經度,緯度,預計收容人數", "中山國小"),
        ("cp949", "대피소명,경도,위도,최대수용인원(명)", "시민회관"),
    ],
)
def test_chinese_and_korean_headings(tmp_path, encoding, header, name):
    (tmp_path / "s.csv").write_text(f"{header}\n{name},9.5,48.5,70\n", encoding=encoding)
    (shelter,) = shelters(tmp_path).shelters
    assert (shelter.name, shelter.lon, shelter.capacity_people) == (name, 9.5, 70)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("euc_jp", "船橋"), ("mac_roman", "Mühle"), ("utf_8", "Mühle"), ("1251", "Школа")],
)
def test_a_shapefiles_code_page_goes_by_pythons_name(tmp_path, encoding, name):
    table = {"name": [name.encode(encoding).decode("latin-1")], "beds": [1]}
    frame = geopandas.GeoDataFrame(table, geometry=[shapely.Point(9, 48)], crs=4326)
    frame.to_file(tmp_path / "s.shp", encoding="ISO-8859-1")
    assert names(shelters(tmp_path, file="s.shp", encoding=encoding)) == [name]
    (tmp_path / "s.cpg").write_text(encoding)
    assert names(shelters(tmp_path, file="s.shp")) == [name]


@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "error"), ("=1+1", "has no result")])
def test_a_spreadsheets_error_is_no_empty_cell(tmp_path, cell, cause):
    book = openpyxl.Workbook()
    book.active.append(["name", "lon", "lat", "cars", "warning_s", "remark"])
    book.active.append(["A", 9, 48, 5, cell, "#REF!"])
    book.save(tmp_path / "o.xlsx")
    with pytest.raises(evacplan.InputError, match=f'row 2, column "warning_s": .*{cause}[^\n]*$'):
        evacplan.load_scenario(write_scenario(tmp_path, [{"file": "o.xlsx"}], SCHOOL))


def test_esri_json_keeps_its_holes_and_its_projection(tmp_path):
    area = geopandas.GeoSeries([OUTER - HOLE], crs=4326).to_crs(3857)[0]
    area = shapely.orient_polygons(area, exterior_cw=True)
    rings = [list(ring.coords) for ring in (area.exterior, *area.interiors)]
    features = [{"attributes": {"ZONE": "A"}, "geometry": {"rings": rings}}]
    document = {"spatialReference": {"wkid": 102100}, "features": features}
    (tmp_path / "z.json").write_text(json.dumps(document))
    assert zone(tmp_path, "z.json", name="A").equals(OUTER - HOLE)

    features = [{"attributes": {"Name": "A", "Beds": 3}, "geometry": {"x": 9.5, "y": 48}}]
    part = json.dumps({"features": features, "exceededTransferLimit": True})
    scenario = shelters(tmp_path, part, "s.json")
    assert [(s.name, s.lon, s.capacity_people) for s in scenario.shelters] == [("A", 9.5, 3)]
    assert "only a part of its layer" in scenario._warnings[0]


def test_topojson_joins_its_arcs_and_is_limited_by_what_they_unfold_to(tmp_path):
    square = {"type": "Polygon", "arcs": [[0, -2]], "properties": {"zone_id": "Q1"}}
    document = {
        "type": "Topology",
        "transform": {"scale": [0.01, 0.01], "translate": [9, 48]},
        "arcs": [[[0, 0], [3, 0], [0, 3]], [[0, 0], [0, 3], [3, 0]]],
        "objects": {"zones": {"type": "GeometryCollection", "geometries": [square]}},
    }
    (tmp_path / "z.topojson").write_text(json.dumps(document))
    with pytest.raises(evacplan.InputError, match=r'columns = \{ name = "zone_id" \}'):
        zone(tmp_path, "z.topojson", name="Q1")
    assert zone(tmp_path, "z.topojson", name="Q1", columns={"name": "zone_id"}).equals(OUTER)
    document["arcs"][0] *= 2000
    square["arcs"] = [[0] * 2000]
    (tmp_path / "z.topojson").write_text(json.dumps(document))
    with pytest.raises(evacplan.InputError, match="10,000,000 corners"):
        zone(tmp_path, "z.topojson")


def test_a_picture_in_kml_is_no_polygon(tmp_path):
    (tmp_path / "z.kml").write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><Polygon>'
        "<outerBoundaryIs><LinearRing><coordinates>9,48 9.01,48 9,48.01 9,48</coordinates>"
        "</LinearRing></outerBoundaryIs></Polygon></Placemark><GroundOverlay><Icon><href>a.png"
        "</href></Icon><LatLonBox><north>49</north><south>47</south><east>10</east><west>8</west>"
        "</LatLonBox></GroundOverlay></Document></kml>"
    )
    assert zone(tmp_path, "z.kml").bounds == (9, 48, 9.01, 48.01)


def test_a_line_in_kml_closes_a_road_from_the_start(tmp_path):
    line = geopandas.GeoSeries([shapely.LineString([(9, 48), (9, 48.01)])], crs=4326)
    line.to_file(tmp_path / "c.kml", driver="LIBKML")
    scenario = evacplan.load_scenario(write_scenario(tmp_path, HOME, SCHOOL, closures="c.kml"))
    assert [(closure.from_s, closure.until_s) for closure in scenario.closures] == [(0, None)]


def test_layers_of_one_name_in_a_zip_go_by_their_folders(tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        for folder, area in (("100yr", HOLE), ("500yr", OUTER)):
            geopandas.GeoSeries([area], crs=4326).to_file(tmp_path / "flood.shp")
            for part in tmp_path.glob("flood.*"):
                archive.write(part, f"{folder}/{part.name}")
    with pytest.raises(evacplan.InputError, match='"100yr/flood", "500yr/flood"'):
        zone(tmp_path, "two.zip")
    assert zone(tmp_path, "two.zip", layer="100yr/flood").equals(HOLE)
    assert zone(tmp_path, "two.zip", layer="500yr/flood").equals(OUTER)


def test_households_without_a_car_are_counted(tmp_path):
    (tmp_path / "h.csv").write_text("origin,size,cars\nA,4,3\nA,1,0\nA,2,none\nA,2,\n")
    path = write_scenario(tmp_path, [place("A", 0, 0)], SCHOOL, households="h.csv")
    carless, several = evacplan.load_scenario(path)._warnings
    assert "no car in 2 households with 3 people" in carless
    assert "lacks up to 2 cars" in several


def rows_at(heading, *places):
    rows = ("{},{lon},{lat},10\n".format(name, **lonlat(x, 0)) for name, x in places)
    return f"name,lon,lat,{heading}\n" + "".join(rows)


def test_rows_off_the_map_are_listed_together_or_left_out_and_the_run_folder_loads(tmp_path):
    straight().scenario(tmp_path, HOME, SCHOOL)
    table = rows_at("beds", ("Near", 1000), ("Far", 5000), ("Further", 30_000))
    with pytest.raises(evacplan.InputError) as refusal:
        lay_out(shelters(tmp_path, table), 1)
    far, further, remedy = str(refusal.value).splitlines()
    assert 'row 3, shelter "Far"' in far
    assert "(4.0 km)" in far
    assert 'row 4, shelter "Further"' in further
    assert "skip_off_map = true" in remedy

    (tmp_path / "h.csv").write_text(rows_at("size", ("Here", 100), ("Away", -9000)))
    files = [{"file": name, "skip_off_map": True} for name in ("s.csv", "h.csv")]
    tables = {"households": files[1], "order_time": "2031-07-04 13:30 MDT", "deadline_s": "14:00"}
    path = write_scenario(tmp_path, [place("Home", 0, 0, radius_m=300)], files[:1], **tables)
    said = " ".join(undrawn(path, "nearest", tmp_path / "run").metrics["warnings"])
    assert '1 household ("Away"), with 10 people that no figure counts' in said
    assert '2 shelters ("Far" and "Further")' in said
    again = evacplan.load_scenario(tmp_path / "run" / "scenario.toml")
    assert (names(again), again.origins[0].vehicles, again.deadline_s) == (["Near"], 1, 1800)
    assert again.order_time == tables["order_time"]


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * 5000 + "]" * 5000,
        "a = " + "[" * 100 + "]" * 100,
        "a = " + "{a = " * 5000 + "1" + "}" * 5000,
        "a" + ".a" * 200_000 + " = 1",
        "[a" + ".a" * 200_000 + "]",
    ],
    ids=range(5),
)
def test_absurd_nesting_is_refused(tmp_path, text):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(evacplan.InputError, match="nested more deeply"):
        read_toml(tmp_path / "s.toml", "study")
    if text.startswith("a = "):
        with pytest.raises(evacplan.InputError, match="nested more deeply"):
            parse_setting(text)


@pytest.mark.parametrize("depth", [400, 100_000])
def test_absurd_nesting_in_a_file_of_shapes_is_refused(tmp_path, depth):
    nested = '{"type": "Feature", "properties": {"name": ' + "[" * depth + "]" * depth + "}}"
    with pytest.raises(evacplan.InputError, match="nested more deeply"):
        shelters(tmp_path, nested, "s.json")
    wkt = "GEOMETRYCOLLECTION(" * depth + "POINT(9 48)" + ")" * depth
    with pytest.raises(evacplan.InputError, match="not well-known text"):
        shelters(tmp_path, f"name,wkt\nA,{wkt}\n")
