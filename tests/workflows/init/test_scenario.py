"""`init`: from a map and a zone to a scenario that runs."""

import gzip
import json
import math
import socket
import tomllib
import xml.etree.ElementTree as ET

import geopandas
import numpy as np
import pytest
import shapely

import evacplan
from evacplan.build.map_quality import map_notes
from evacplan.workflows.init.scenario import Request, start
from running import command
from towns import (
    Town,
    case_of,
    corners,
    grid,
    lonlat,
    place,
    straight,
)

CIRCLE = "{lon},{lat},500".format(**lonlat(300, 300))
SCHOOL = '"Alte" Schule \\ # ü'


def roundabout(town, x, y, clockwise):
    angles = np.linspace(0, 2 * np.pi, 9) * (-1 if clockwise else 1)
    ring = [(x + round(30 * math.cos(a)), y + round(30 * math.sin(a))) for a in angles]
    town.road(*ring, junction="roundabout")


def block(town, x, y, side, **tags):
    ring = [(x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)]
    town.ways.append(([town.nodes.setdefault(p, len(town.nodes) + 1) for p in ring], tags))


def small_town(buildings=True):
    """A grid with two main roads and a cul-de-sac out of it, and a school on the way east."""
    town = grid()
    town.road((800, 0), (1200, 0), (2000, 0), highway="primary", name="East Road", lanes="2")
    town.road((1200, 0), (1200, 100))
    town.road((-200, 600), (-700, 600), (-1500, 600), highway="secondary", name="West Road")
    town.road((-700, 600), (-700, 700))
    town.road((400, 600), (400, 900), highway="tertiary", name="Pier")
    block(town, 1210, 10, 90, amenity="school", name=SCHOOL)
    block(town, 1220, 20, 70, building="school")
    block(town, 210, 210, 40, amenity="school", name="In the zone")
    for x in range(10, 600, 100) if buildings else []:
        for y in range(10, 600, 100):
            block(town, x, y, 10, building="house", **{"building:levels": "9" if x < 300 else "1"})
    block(town, 500, 450, 50, building="warehouse")
    return town


def init(folder, town, *options):
    (folder / "town.osm").write_bytes(town.xml())
    return command("init", "--map=town.osm", "--population=400", *options, cwd=folder)


def test_from_a_map_and_a_circle_to_a_report_in_three_commands(tmp_path):
    done = init(tmp_path, small_town(), f"--circle={CIRCLE}")
    assert done.returncode == 0, done.stderr
    text = (tmp_path / "town.toml").read_text(encoding="utf-8")
    written = tomllib.loads(text)
    shelters = {shelter["name"]: shelter for shelter in written["shelters"]}
    assert set(shelters) == {"Exit east (East Road)", "Exit west (West Road)", SCHOOL}
    assert shelters["Exit east (East Road)"]["lon"] == pytest.approx(
        lonlat(1200, 0)["lon"], abs=1e-5
    )
    assert shelters[SCHOOL]["capacity_people"] == 70 * 70 / 7
    assert sum(origin["people"] for origin in written["origins"]) == 400
    guesses = [
        line for line in text.splitlines() if line.startswith(("people", "capacity", "curve"))
    ]
    assert all("ESTIMATE" in line for line in guesses)
    scenario = evacplan.load_scenario(tmp_path / "town.toml")
    assert (scenario.drivers.profile, scenario.departures.duration_s) == ("evacuation", 8100)
    assert (scenario.staying, scenario.demand.shelter_share) == (32, 0.02)
    assert sum(origin.vehicles for origin in scenario.origins) == pytest.approx(261, abs=3)

    case = case_of(tmp_path / "town.toml")
    # Nine tenths of the floor area of homes lies in the west.
    west_m = case.graph.to_xy(**lonlat(290, 0))[0]
    assert (case.demand.xy[:, 0] < west_m).mean() == pytest.approx(0.9, abs=0.02)
    assert command("check", "town.toml", cwd=tmp_path).returncode == 0
    assert command("run", "town.toml", "--method=nearest", cwd=tmp_path).returncode == 0
    assert "Estimated, not known" in (tmp_path / "runs/town/nearest/report.html").read_text("utf-8")

    again = init(tmp_path, small_town(), f"--circle={CIRCLE}")
    assert (again.returncode, (tmp_path / "town.toml").read_text(encoding="utf-8")) == (2, text)
    examples = text[text.index("# [[closures]]") :].replace("\n# ", "\n").removeprefix("# ")
    assert set(tomllib.loads(examples)) < set(evacplan.Scenario.model_fields)


def test_a_polygon_a_shelter_list_and_a_map_without_buildings(tmp_path):
    zone = shapely.Polygon(corners(-100, -700, 700, 700))
    geopandas.GeoSeries([zone], crs=4326).to_crs(25832).to_file(tmp_path / "zone.shp")
    (tmp_path / "ours.csv").write_text(
        "Name;X;Y;Beds\nHall;{lon};{lat};500\n".format(**lonlat(2000, 0))
    )
    town = small_town(buildings=False)
    town.road((0, 0), (0, -500), (30, -500))
    roundabout(town, 0, -500, clockwise=True)
    done = init(tmp_path, town, "plans/flood.toml", "--zone=zone.shp", "--shelters=ours.csv")
    assert "spread over the streets" in done.stdout, done.stderr
    scenario = evacplan.load_scenario(tmp_path / "plans" / "flood.toml")
    assert [(s.name, s.capacity_people) for s in scenario.shelters] == [("Hall", 500)]
    assert scenario.network.lefthand
    parts = [shapely.from_wkt(origin.polygon) for origin in scenario.origins]
    assert len(parts) == 2
    assert sum(part.area for part in parts) == pytest.approx(zone.area, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "either --zone FILE or --circle"),
        (["--circle=48.003,9.004,500"], "longitude comes first"),
        (["--circle=9,004,48,003,500"], "write LON,LAT,RADIUS_M"),
        (["--circle=9.004,48.003,9000"], "No road of the map leads out"),
        ([f"--circle={CIRCLE}", "--place=Longtown"], "exactly one of"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, options, message):
    done = init(tmp_path, small_town(), *options)
    assert (done.returncode, [path.name for path in tmp_path.iterdir()]) == (2, ["town.osm"])
    assert message in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("answer", ["whole", "in part", 429])
def test_a_box_gets_its_shelters_through_osmnx(tmp_path, server, caplog, answer):
    school = {"type": "node", "id": 1, "tags": {"amenity": "school", "name": "Online"}} | lonlat(
        1200, 90
    )
    remark = {"remark": "Query timed out"} if answer == "in part" else {}
    features = json.dumps({"elements": [school], **remark}).encode()
    server.answers["/interpreter"] = [small_town().xml(), 429 if answer == 429 else features]
    resolve = socket.getaddrinfo
    request = Request(100, None, None, "8.97,47.99,9.03,48.01", None, CIRCLE, None)
    path, _ = start(request, tmp_path / "box.toml")
    names = {shelter.name for shelter in case_of(path).scenario.shelters}
    assert ("Online" in names) == (answer == "whole")
    assert ("cannot be downloaded" in caplog.text) == (answer != "whole")
    assert len(server.requests) == (4 if answer == 429 else 3)
    assert socket.getaddrinfo is resolve


@pytest.mark.parametrize("left", [True, False])
@pytest.mark.parametrize("sign", ["roundabout", "divided road"])
def test_the_side_of_the_road_is_read_from_the_map(tmp_path, caplog, left, sign):
    town = straight()
    if sign == "roundabout":
        roundabout(town, 1030, 0, clockwise=left)
    else:
        eastbound, westbound = (210, 200) if left else (200, 210)
        town.road((0, eastbound), (500, eastbound), highway="trunk", oneway="yes")
        town.road((500, westbound), (0, westbound), highway="trunk", oneway="yes")
    path = town.scenario(tmp_path, [place("A", 0, 0, vehicles=1)], [place("B", 1000, 0)])
    case_of(path, **{"network.lefthand": left})
    assert "lefthand" not in caplog.text
    case_of(path, **{"network.lefthand": not left})
    assert f"Set lefthand = {str(left).lower()}" in caplog.text


def test_what_a_map_lacks_is_said(tmp_path):
    town = Town()
    town.road((0, 0), (500, 0), lanes="2", name="Known")
    town.road((500, 0), (1000, 0), (1000, 300), (1000, 700), name="Cut")
    town.road((500, 0), (500, 200), (600, 300), (500, 400), name="Loop")
    town.road((0, 500), (200, 500), name="Island")
    del town.ways[-1][1]["maxspeed"]
    path = town.scenario(tmp_path, [place("A", 0, 0, vehicles=1)], [place("B", 1000, 300)])
    root = ET.fromstring(town.xml())
    for outside in ((1000, 700), (600, 300)):
        root.remove(root.find(f"node[@id='{town.nodes[outside]}']"))
    ET.ElementTree(root).write(tmp_path / "town.osm")
    notes = " ".join(map_notes(case_of(path)))
    assert "2 sections (0.4 km) lead to no shelter, among them parts of Island" in notes
    assert "the lanes of 6 sections (2.8 km) and the speed limit of 2 sections (0.4 km)." in notes
    assert "2 roads end at its edge. 1 leave it and come back" in notes


def test_a_map_that_unpacks_beyond_all_reason_is_refused(tmp_path):
    path = straight().scenario(tmp_path, [place("A", 0, 0, vehicles=1)], [place("B", 1000, 0)])
    (tmp_path / "town.osm").write_bytes(gzip.compress(b"<osm>" + b" " * 60 * 10**6, 6))
    with pytest.raises(evacplan.InputError, match=r"town\.osm: the file unpacks to more than"):
        case_of(path)


def test_init_writes_a_scenario_on_foot_that_runs(tmp_path):
    (tmp_path / "town.osm").write_bytes(grid().xml())
    centre = ",".join(map(str, lonlat(300, 300).values()))
    arguments = ["--map=town.osm", f"--circle={centre},250", "--population=40", "--on-foot"]
    assert command("init", "town.toml", *arguments, cwd=tmp_path).returncode == 0
    trips = evacplan.run(tmp_path / "town.toml", "nearest").trips
    assert trips["mode"].tolist() == ["walk"] * 40
    assert set(trips["fate"]) == {"arrived"}


def cared_for_town():
    town = small_town()
    block(
        town, 410, 210, 60, amenity="social_facility", social_facility="nursing_home", name=SCHOOL
    )
    town.ways[-1][1]["capacity"] = "10"
    block(town, 420, 220, 20, amenity="nursing_home", name="Its east wing")
    block(town, 1110, 10, 60, amenity="hospital", name="County")
    return town


def test_with_everyone_the_care_home_is_found_and_the_scenario_runs(tmp_path):
    done = init(tmp_path, cared_for_town(), f"--circle={CIRCLE}", "--everyone")
    assert "1 care home, 0 hospitals, 1 school" in done.stdout
    scenario = evacplan.load_scenario(tmp_path / "town.toml")
    (home,) = scenario.facilities
    assert (home.name, home.people, home.wheelchairs, home.stretchers) == (SCHOOL, 10, 3, 1)
    result = evacplan.run(tmp_path / "town.toml", "unmanaged")
    assert result.metrics["people_not_safe"] == 0
    people = {part: own["people"] for part, own in result.metrics["parts"].items()}
    # Of the 400, 8% stay. Of the rest, 2% walk and 6% ride.
    assert people == pytest.approx({"car": 339, "walk": 7, "bus": 22, "care home": 10}, abs=2)
    assert set(result.trips.query("part == 'care home'")["shelter"]) == {"County, for patients"}


def test_without_everyone_all_drive_and_the_care_home_is_named(tmp_path):
    done = init(tmp_path, cared_for_town(), f"--circle={CIRCLE}")
    assert "1 care home" in done.stdout
    assert "add --everyone" in done.stdout
    scenario = evacplan.load_scenario(tmp_path / "town.toml")
    assert (scenario.facilities, scenario.riders) == ([], 0)
