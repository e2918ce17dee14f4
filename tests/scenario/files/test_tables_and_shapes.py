"""Reading tables and shapes: formats, encodings, numbers, and the faults that are named."""

import zipfile

import geopandas
import openpyxl
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import evacplan
from evacplan.scenario.files.columns import SHELTERS
from evacplan.scenario.files.numbers import read_number
from towns import place, write_scenario

HOME, SCHOOL = [place("Home", 0, 0, vehicles=5)], [place("School", 1000, 0)]
WANTED = [("Mühle", 9.015, 48.002, 1200), ("Süd, Halle", 9.0205, 47.998, 80)]
CLEAN = 'name,lon,lat,capacity\nMühle,9.015,48.002,1200\n"Süd, Halle",9.0205,47.998,80\n'
SQUARE = shapely.box(9.0, 48.0, 9.01, 48.01)


def load(folder, file, content=None, **keys):
    if content is not None:
        (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
    return evacplan.load_scenario(write_scenario(folder, HOME, [{"file": file, **keys}]))


def read(*arguments, **keys):
    shelters = load(*arguments, **keys).shelters
    return [(s.name, round(s.lon, 6), round(s.lat, 6), s.capacity_people) for s in shelters]


def faults(*arguments, **keys):
    with pytest.raises(evacplan.InputError) as refusal:
        load(*arguments, **keys)
    return str(refusal.value).splitlines()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850"]
)
def test_every_encoding_gives_the_same_shelters(tmp_path, encoding):
    assert read(tmp_path, "s.csv", CLEAN.replace("\n", "\r\n").encode(encoding)) == WANTED
    guessed = [warning for warning in load(tmp_path, "s.csv")._warnings if encoding in warning]
    assert len(guessed) == (not encoding.startswith("utf"))


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        ("cp932", "名称,経度,緯度,想定収容人数", "船橋小学校"),
        ("cp1251", "Название,Долгота,Широта,Вместимость", "Школа"),
    ],
)
def test_a_code_page_is_known_by_its_headings(tmp_path, encoding, header, name):
    content = f"{header}\n{name},9.5,48.5,70\n".encode(encoding)
    assert read(tmp_path, "s.csv", content) == [(name, 9.5, 48.5, 70)]


@pytest.mark.parametrize(
    "content",
    [
        "Name;Länge;Breite;Kapazität\nMühle;9,015;48,002;1.200\nSüd, Halle;9,0205;47,998;80,0\n",
        "NAME\tX\tY\tBeds\nMühle\t9.015\t48.002\t1\xa0200\nSüd, Halle\t9.0205\t47.998\t80 people\n",
        "Shelter|Latitude|Longitude|Capacity (persons)\n"
        "Mühle|48°0'7.2\"N|9°0'54\"E|1'200\nSüd, Halle|47.998°|9.0205 E|８０人\n",
        "Shelters, as of May\n\n"
        + CLEAN.replace("1200\n", '"1,200"\n,,,\n\n')
        + "Total,18.0355,96,1280\n",
        "sep=;\r name ; lon ; lat ; capacity ;\r Mühle ; 9.015 ; 48.002 ; 1200 ;\r"
        '"Süd, Halle" ; 9.0205 ; 47.998 ; 80 ;\r',
        'WKT,name,capacity\nPOINT (9.015 48.002),Mühle,1200\nPOINT(9.0205 47.998),"Süd, Halle",80',
    ],
    ids=range(6),
)
def test_tables_as_people_write_them(tmp_path, content):
    assert read(tmp_path, "s.csv", content) == WANTED


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    content = CLEAN.replace("Halle", "Bühne").encode() + b"Caf\xe9,9,48,1\n"
    assert "line 4: not utf-8" in faults(tmp_path, "s.csv", content)[0]


def frame():
    names, lon, lat, room = zip(*WANTED, strict=True)
    table = {"Name": names, "Capacity": room}
    return geopandas.GeoDataFrame(table, geometry=geopandas.points_from_xy(lon, lat), crs=4326)


@pytest.mark.parametrize(
    ("file", "crs"),
    [
        ("s.geojson", 4326),
        ("s.geojson", 25832),
        ("s.gpkg", 3857),
        ("s.shp", 25832),
        ("s.kml", 4326),
    ],
)
def test_shapes_are_reprojected(tmp_path, file, crs):
    frame().to_crs(crs).to_file(tmp_path / file, driver="LIBKML" if "kml" in file else None)
    assert read(tmp_path, file) == WANTED


def test_a_shapefile_may_be_zipped_and_in_a_code_page_but_not_in_part(tmp_path):
    frame().to_file(tmp_path / "s.shp", encoding="cp1252")
    (tmp_path / "s.cpg").unlink(missing_ok=True)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in tmp_path.glob("s.*"):
            archive.write(part, f"export/{part.name}")
    assert read(tmp_path, "all.zip") == WANTED
    (tmp_path / "s.dbf").unlink()
    assert ".dbf file is missing" in faults(tmp_path, "s.shp")[0]


def test_among_layers_and_sheets_none_is_guessed(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for year, rows in (("2025", WANTED[:1]), ("2026", WANTED)):
        frame()[: len(rows)].to_file(tmp_path / "s.gpkg", layer=year)
        sheet = book.create_sheet(year)
        for row in (["Shelters"], [], [None, "Name", "Lon", "Lat", "Capacity"]):
            sheet.append(row)
        for row in rows:
            sheet.append([None, *row])
        book.save(tmp_path / "s.xlsx")
        assert year == "2026" or read(tmp_path, "s.xlsx") == read(tmp_path, "s.gpkg") == rows
    assert 'the sheets "2025", "2026"' in faults(tmp_path, "s.xlsx")[0]
    assert 'the layers "2025", "2026"' in faults(tmp_path, "s.gpkg")[0]
    assert (
        read(tmp_path, "s.xlsx", sheet="2026") == read(tmp_path, "s.gpkg", layer="2026") == WANTED
    )
    sheet["E5"] = "ask the caretaker"
    book.save(tmp_path / "s.xlsx")
    assert 's.xlsx, row 5, column "Capacity"' in faults(tmp_path, "s.xlsx", sheet="2026")[0]


def test_other_headings_and_a_projected_table_are_named_in_the_scenario(tmp_path):
    rows = [f'"{row.Name}",{row.geometry.x:.3f},{row.geometry.y:.3f},{row.Capacity}'
            for row in frame().to_crs(25832).itertuples()]  # fmt: skip
    content = "\n".join(["Objekt,Ost,Nord,Liegen", *rows])
    assert "columns = { lon" in faults(tmp_path, "s.csv", content)[0]
    columns = {"name": "Objekt", "lon": "ost", "lat": "Nord", "capacity": "Liegen"}
    assert "row 2: lon 50" in faults(tmp_path, "s.csv", columns=columns)[0]
    assert read(tmp_path, "s.csv", columns=columns, crs="EPSG:25832") == WANTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1200", "about 300", 'row 2, column "capacity": "about 300" is not a plain number'),
        ("1200", "300-400", 'row 2, column "capacity": "300-400" is not a plain number'),
        ("1200", "300 cars", 'row 2, column "capacity": "300 cars" is not a plain number for'),
        ("1200", "1.200", 'row 2, column "capacity": "1.200" could be 1200 or 1.2'),
        ("1200", "-5", 'row 2, column "capacity": "-5" must not be negative'),
        ("1200", "12.5", "must be a whole number"),
        ("1200", "1,200", "row 2: it has 5 cells, and the header 4"),
        (",80", ",", 'row 3, column "capacity": the capacity of "Süd, Halle" is empty'),
        ("48.002", "", 'row 2, column "lat": the cell is empty'),
        (
            "9.015,48.002",
            "48.002,139.9",
            "row 2: lon 48.002 and lat 139.9 are no place on Earth. Are",
        ),
        (
            '"Süd, Halle",9.0205,47.998',
            "Mühle,9.015,48.002",
            'row 3, column "name": row 2 is named "Mühle" too, at the same place',
        ),
        ('"Süd, Halle"', '"Süd', "row 3: a quote is out of place"),
        ("capacity", "shel_cap", "no column was recognised as capacity_people"),
        ("capacity", "capacity,Beds", 'both "capacity" and "Beds" could be capacity_people'),
    ],
)
def test_a_fault_names_file_row_and_column(tmp_path, old, new, message):
    (fault,) = faults(tmp_path, "s.csv", CLEAN.replace(old, new))
    assert fault.startswith(str(tmp_path / "s.csv"))
    assert message in fault


def test_a_grouped_number_with_no_other_clue_is_refused_until_the_mark_is_stated(tmp_path):
    frame().assign(Capacity=["1,200", "80"]).to_file(tmp_path / "s.geojson")
    (fault,) = faults(tmp_path, "s.geojson")
    assert 'feature 1, column "Capacity": "1,200" could be 1200 or 1.2' in fault
    assert 'decimal = "."' in fault
    assert read(tmp_path, "s.geojson", decimal=".") == WANTED


@given(
    st.integers(0, 10**9), st.sampled_from([*",. \xa0\u202f'", ""]), st.sampled_from(["", " pax"])
)
def test_any_grouping_of_a_count_reads_back(number, separator, unit):
    cell = f"{number:,}".replace(",", separator) + unit
    column = next(column for column in SHELTERS if column.key == "capacity_people")
    assert read_number(cell, column, "," if separator == "." else ".", None) == number


def test_no_limit_must_be_said(tmp_path):
    gap = CLEAN.replace(",80", ",")
    assert read(tmp_path, "s.csv", gap, capacity_people=80) == WANTED
    assert read(tmp_path, "s.csv", skip_rows=[3]) == WANTED[:1]
    assert read(tmp_path, "s.csv", CLEAN.replace(",80", ",Unlimited"))[1][3] is None
    exits = load(tmp_path, "s.csv", CLEAN.replace("capacity", "Liegen"))
    assert "each of its places is an exit" in exits._warnings[0]
    assert "Not read: Liegen" in exits._warnings[0]


def test_the_public_shelter_lists_name_just_the_rows_that_need_attention(tmp_path, public_data):
    funabashi = str(public_data("jp-funabashi-utf8bom.csv"))
    rows = [fault.split(", ")[1] for fault in faults(tmp_path, funabashi)]
    assert rows == ["row 132", "row 146"]
    shelters = read(tmp_path, funabashi, skip_rows=[132, 146])
    assert (len(shelters), shelters[0]) == (143, ("船橋小学校", 139.987886, 35.700025, 2054))

    cambridge = str(public_data("us-cambridge.geojson"))
    (fault,) = faults(tmp_path, cambridge)
    assert 'feature 12, column "Capacity": the capacity of "Gately Youth Center" is empty' in fault
    assert len(read(tmp_path, cambridge, capacity_people=0)) == 15


def test_origins_from_a_file_stand_beside_inline_ones_and_can_be_set(tmp_path):
    (tmp_path / "o.csv").write_text(
        "District;Lon;Lat;Population;Radius (km);Warning\n"
        "A;9,1;48,1;1.001;0,25;5 min\nB;9,2;48,2;0;;\n"
    )
    geopandas.GeoDataFrame({"cars": [7]}, geometry=[SQUARE], crs=4326).to_file(tmp_path / "o.gpkg")
    origins = [*HOME, {"file": "o.csv"}, {"file": "o.gpkg", "warning_s": 60}]
    path = write_scenario(tmp_path, origins, SCHOOL, demand={"people_per_vehicle": 2.5})
    loaded = evacplan.load_scenario(path, overrides={"origins.B.people": 10}).origins
    assert [(o.name, o.vehicles, o.radius_m, o.warning_s) for o in loaded] == [
        ("Home", 5, None, None),
        ("A", 401, 250, 300),
        ("B", 4, None, None),
        ("o, feature 1", 7, None, 60),
    ]
    assert shapely.from_wkt(loaded[3].polygon).equals(SQUARE)


@pytest.mark.parametrize(
    ("heading", "cell", "columns", "warning_s", "said"),
    [
        ("warning_mi", "45", {}, None, 'the column "warning_mi" was not read'),
        ("warning_mi", "45", {"warning_min": "warning_mi"}, 2700, None),
        ("Minutes until told", "45", {"warning_s": "Minutes until told"}, 2700, None),
        ("warning", "2:05:00", {}, 7500, "not as a time of day"),
        ("population", "900", {}, None, "900 people but 2 vehicles"),
    ],
)
def test_what_would_flatter_if_it_were_missed_is_said(
    tmp_path, heading, cell, columns, warning_s, said
):
    (tmp_path / "o.csv").write_text(f"name,lon,lat,cars,{heading}\nA,9.1,48.1,2,{cell}\n")
    path = write_scenario(tmp_path, [{"file": "o.csv", "columns": columns}], SCHOOL)
    scenario = evacplan.load_scenario(path)
    assert scenario.origins[0].warning_s == warning_s
    assert [said in warning for warning in scenario._warnings] == [True] * bool(said)
    assert '"cars" as vehicles' in scenario._notes[0]


def test_a_polygon_may_be_corners_a_file_or_one_named_feature(tmp_path):
    other = shapely.box(9.1, 48.0, 9.2, 48.01)
    shapes = geopandas.GeoDataFrame({"name": ["a", "b"]}, geometry=[SQUARE, other], crs=4326)
    shapes.to_crs(25832).to_file(tmp_path / "z.shp")

    def zone(polygon):
        path = write_scenario(tmp_path, HOME, SCHOOL, zone={"polygon": polygon})
        return shapely.from_wkt(evacplan.load_scenario(path).zone.polygon)

    assert zone([list(corner) for corner in SQUARE.exterior.coords[:4]]).equals(SQUARE)
    assert zone("z.shp").equals(SQUARE | other)
    assert zone({"file": "z.shp", "name": "b"}).equals(other)
    bow_tie = [[9.0, 48.0], [9.01, 48.01], [9.01, 48.0], [9.0, 48.01]]
    assert zone(bow_tie).area == pytest.approx(SQUARE.area / 2)
    frame().to_file(tmp_path / "points.geojson")
    for polygon, message in (("points.geojson", "no polygon"), ([[9, 48]], "three or more")):
        with pytest.raises(evacplan.InputError, match=message):
            zone(polygon)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Time (min);Cumulative %\n0;0\n5;12,5\n20;100\n", None),
        ("time,share\n0,0\n0:05:00,0.125\n1200 s,1\n", None),
        ("time,share\n0,0\n300,0.125\n", 'row 3, column "time": "300" has no unit'),
        ("time_s,share\n60,0.3\n120,0.5\n180,0.2\n", 'row 4, column "share": it falls'),
        ("time_s,share\n60,0.3\n120,0.9\n", "row 3.*the last must be 1"),
    ],
)
def test_a_departure_curve_from_a_table(tmp_path, content, expected):
    (tmp_path / "c.csv").write_text(content)
    path = write_scenario(tmp_path, HOME, SCHOOL, departures={"file": "c.csv"})
    if expected:
        with pytest.raises(evacplan.InputError, match=expected):
            evacplan.load_scenario(path)
    else:
        curve = evacplan.load_scenario(path).departures
        assert (curve.duration_s, curve.points) == (1200, [[0, 0], [300, 0.125], [1200, 1]])


def test_entities_are_never_expanded(tmp_path):
    (tmp_path / "secret.txt").write_text("secret")
    kml = (
        f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{tmp_path}/secret.txt">]><kml><Placemark>'
        "<name>&a;</name><Point><coordinates>9,48</coordinates></Point></Placemark></kml>"
    )
    for encoding in ("utf-8", "utf-16"):
        assert "DOCTYPE" in faults(tmp_path, "s.kml", kml.encode(encoding))[0]
    with zipfile.ZipFile(tmp_path / "s.xlsx", "w") as book:
        book.writestr("xl/sharedStrings.xml", '<!DOCTYPE sst [<!ENTITY a "b">]><sst>&a;</sst>')
    assert "DOCTYPE" in faults(tmp_path, "s.xlsx")[0]


@pytest.mark.parametrize("file", ["s.xlsx", "s.gpkg", "s.kml", "s.zip", "s.geojson", "s.xls"])
@pytest.mark.parametrize("content", [b"", b"<OGRVRTDataSource/>", b'{"type": 1, "features": [3]}'])
def test_a_file_that_is_not_what_it_says_is_named(tmp_path, file, content):
    assert faults(tmp_path, file, content)[0].startswith(str(tmp_path / file))


def test_what_is_past_a_limit_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(201 * 10**6)
    assert "larger than the limit of 200 MB" in faults(tmp_path, "big.csv")[0]
    assert "500,000 rows" in faults(tmp_path, "long.csv", CLEAN + "a,9,48,1\n" * 500_000)[0]

    with (
        zipfile.ZipFile(tmp_path / "s.kmz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("doc.kml", "w") as member,
    ):
        for _ in range(201):
            member.write(bytes(10**6))
    assert "unpacks to more than" in faults(tmp_path, "s.kmz")[0]

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD400000"] = "name"
    book.save(tmp_path / "s.xlsx")
    assert "reaches to XFD400000" in faults(tmp_path, "s.xlsx")[0]
