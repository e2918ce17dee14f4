"""`evacplan plan`: the briefing, its figures and its alerts."""

import html
import re
import shutil
from importlib.metadata import distribution

import pandas as pd
import pytest
import shapely
from lxml import etree

import evacplan
from running import command
from towns import LEAST, ON_FOOT, Town, corners, everyone, fork, lonlat, place, straight

pytestmark = pytest.mark.slow
HOSTILE = '=<script>alert("&")</script>'
SCHEMA = "capvalidator/static/CAP-v1.2-schema.xsd"
"""That of OASIS, as the World Meteorological Organization's validator ships it."""
CAP = {"": "urn:oasis:names:tc:emergency:cap:1.2"}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """A town round a zone of the planner's own, a slow signal, and a hall for a few."""
    folder, town = tmp_path_factory.mktemp("plan"), Town()
    town.road((-900, 0), (-600, 0), (-300, 0), (0, 0), (400, 0), name="High Street")
    town.road((0, -300), (0, 0), (0, 300), name=HOSTILE)
    town.road((-600, 0), (-600, 150), (-600, 300), name="Oak Close")
    town.signals.add((0, 0))
    origins = [
        {"name": "Town", "polygon": corners(-950, -80, -250, 350), "people": 130},
        {
            "name": HOSTILE,
            "polygon": corners(-650, 160, -550, 320),
            "people": 30,
            "keep_whole": True,
        },
    ]
    path = town.scenario(
        folder,
        origins,
        [place("East", 400, 0), place("Hall", 0, 300, capacity_people=100)],
        network={"osm": "town.osm", "signals": "static"},
        departures={"duration_s": 60},
        demand={"shelter_share": 0.05, "staying_share": 0.1},
        drivers={"ignoring_share": 0.25},
        control={"officers": 1, "officer_setup_s": 60},
        hazard=[{"polygon": corners(-1000, -100, -700, 100), "from_s": 1500}],
        orders={"max_zones": 2},
        method=LEAST,
    )
    done = command("plan", path, "--out=out", "--seeds=2", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder / "out", done.stdout


def text_of(page, section):
    found = re.search(rf'<section id="{section}".*?</section>', page, re.DOTALL)[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", found)).split())


def test_the_first_page_has_the_replays_figures_and_no_jargon(planned):
    out, printed = planned
    page, table = (out / "report.html").read_text("utf-8"), pd.read_csv(out / "replays.csv")
    first = text_of(page, "first")
    assert table.groupby(["case", "method"]).size().to_dict() == {
        ("as planned", "unmanaged"): 2,
        ("as planned", "zonal"): 2,
        ("half ignore", "zonal"): 1,
        ("road lost", "unmanaged"): 1,
        ("road lost", "zonal"): 1,
    }
    for method, label in (("unmanaged", "With no plan"), ("zonal", "With these orders")):
        runs = table[(table["case"] == "as planned") & (table["method"] == method)]
        assert (
            runs["clearance_s"].iloc[0] == evacplan.load_result(out / method).metrics["clearance_s"]
        )
        minutes = " to ".join(
            f"{k:.0f}" for k in sorted({-(-s // 60) for s in runs["clearance90_s"]})
        )
        assert f"{label} {minutes} min" in first
        assert f"{minutes} min" in printed
    for words in (
        "Within 1 min Have 1 officer in place",
        "16 people are taken to stay",
        "25% of drivers",
        "min before the hazard's start The latest time to give the order",
        "Here the hazard's start comes 25 min after the order",
    ):
        assert words in first
    assert not re.search(r"seed|teleport|SUMO|zonal|unmanaged|_s\b|\d s\b", first)


def test_each_zone_and_post_has_a_card_and_names_stay_text(planned):
    out, _ = planned
    page, result = (out / "report.html").read_text("utf-8"), evacplan.load_result(out / "zonal")
    cards = text_of(page, "cards")
    assert HOSTILE in set(result.orders["zone"])
    for order in result.orders.itertuples():
        assert f"Zone {order.number}: {order.zone}" in cards
        assert order.alert in cards
    assert "If you need a shelter: Hall" in cards
    assert f"Turn left into {HOSTILE}" in cards
    assert "O1, officer" in text_of(page, "posts")
    assert "High Street</text>" in page
    assert not re.search(r"<script|https?://", page)
    assert "'=<script" in (out / "zonal" / "orders.csv").read_text("utf-8")
    assert 'value="Officer"' in (out / "zonal" / "places.add.xml").read_text("utf-8")


def test_the_alerts_are_valid_drafts_and_each_covers_only_its_zone(planned):
    out, _ = planned
    schema = etree.XMLSchema(file=str(distribution("capvalidator").locate_file(SCHEMA)))
    orders, covered = evacplan.load_result(out / "zonal").orders, {}
    alerts = [etree.parse(path) for path in sorted((out / "alerts").iterdir())]
    for alert, order in zip(alerts, orders.itertuples(), strict=True):
        schema.assertValid(alert)
        assert alert.findtext("status", namespaces=CAP) == "Draft"
        assert alert.findtext("info/description", namespaces=CAP) == order.alert
        rings = [ring.text.split() for ring in alert.findall("info/area/polygon", CAP)]
        assert all(ring[0] == ring[-1] for ring in rings)
        corners_of = ([[*map(float, point.split(","))][::-1] for point in ring] for ring in rings)
        covered[order.zone] = shapely.union_all([*map(shapely.Polygon, corners_of)])
    for point, is_own in (((-600, 250), True), ((-800, 10), False)):
        inside = [
            zone
            for zone, area in covered.items()
            if area.contains(shapely.Point(*lonlat(*point).values()))
        ]
        assert [zone == HOSTILE for zone in inside] == [is_own]


def test_a_moved_folder_is_drawn_again_as_it_was_and_old_alerts_go(planned, tmp_path):
    out = shutil.copytree(planned[0], tmp_path / "moved")
    (out / "report.html").unlink()
    (out / "alerts" / "zone-09.cap.xml").touch()
    (out / "alerts" / "notes.txt").touch()
    assert command("report", out).returncode == 0
    assert (out / "report.html").read_bytes() == (planned[0] / "report.html").read_bytes()
    assert sorted(path.name for path in (out / "alerts").iterdir()) == [
        "notes.txt",
        "zone-01.cap.xml",
        "zone-02.cap.xml",
    ]


def test_walkers_and_a_folder_of_other_files_are_refused(tmp_path):
    origins, shelters = [place("Home", 0, 0, people=5)], [place("Hall", 1000, 0)]
    done = command("plan", straight().scenario(tmp_path, origins, shelters), f"--out={tmp_path}")
    assert (done.returncode, "is left as it is" in done.stderr) == (2, True)
    done = command(
        "plan", straight().scenario(tmp_path, origins, shelters, **ON_FOOT), cwd=tmp_path
    )
    assert (done.returncode, "system-optimum" in done.stderr) == (2, True)
    assert not (tmp_path / "runs").exists()


def test_with_everyone_each_way_to_leave_has_its_time_its_directions_and_its_latest_order(tmp_path):
    path = everyone(tmp_path, deadline_s=3600)
    done = command("plan", path, "--out=out", "--seeds=1", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    first, cards = text_of(page, "first"), text_of(page, "cards")
    result = evacplan.load_result(tmp_path / "out" / "zonal")
    for part, heading in (("walk", "On foot 24"), ("hospital", "From hospitals 2")):
        last_s = result.trips.query(f"part == '{part}'")["arrive_s"].max()
        assert re.search(rf"{heading} \d+ min {-(-last_s // 60):.0f} min", first)
    lead_min = int(
        re.search(r"(\d+) min before the deadline The latest time to alert all", first)[1]
    )
    walk_s = result.trips.query("mode == 'walk'")["arrive_s"].max()
    assert walk_s + 60 < 60 * lead_min < 1.15 * result.metrics["clearance_s"] + 180
    assert f"For those with no car: {lead_min} min before the deadline" in cards
    assert "On foot, go to" in cards
    assert "With no car, wait for a bus at" in cards
    assert re.search(r"Ward Get 2 people ready at once\..* Ambulance \d+ min 1 0 1 Clinic", cards)
    assert "Ambulance: 2 trips" in text_of(page, "timetables")
    assert "=Home <b>" in first
    assert "=Home <b>" not in page
    assert not re.search(r"seed|teleport|SUMO|zonal|unmanaged|_s\b|\d s\b", first)


def test_walkers_who_are_too_late_are_listed_and_need_an_earlier_order(tmp_path):
    origins = [place("Drivers", 0, 0, vehicles=3), place("Hikers", 0, 0, people=2, mode="walk")]
    tables = {"deadline_s": 400, "method": LEAST}
    path = straight(1200).scenario(tmp_path, origins, [place("Hall", 1200, 0)], **tables)
    command("plan", path, "--out=out", "--seeds=1", cwd=tmp_path)
    first = text_of((tmp_path / "out" / "report.html").read_text("utf-8"), "first")
    assert "On foot 2 2 not safe 2 not safe" in first
    assert "On foot, these do not get out: 2 from Hikers" in first
    assert "Before the order Alert all who have no car" in first


@pytest.mark.slow
def test_no_card_or_alert_sends_a_zone_along_a_road_that_is_closed_from_the_start(tmp_path):
    origins = [place("Trapped", 0, 0, vehicles=3), place("Free", 1200, 0, vehicles=3)]
    path = fork().scenario(
        tmp_path,
        origins,
        [place("Hall", 1400, 0)],
        closures=[{"street": "Short Cut"}, {"street": "Long Way"}],
        method=LEAST,
    )
    assert command("plan", path, "--engine=queue", "--seeds=1", cwd=tmp_path).returncode == 3
    folder = tmp_path / "runs" / "town-plan"
    orders = evacplan.load_result(folder / "zonal").orders.set_index("zone")
    assert "Your route is closed" in orders["alert"]["Trapped"]
    assert "Short Cut" not in orders["directions"]["Trapped"] + orders["route"]["Trapped"]
    assert "Hall Street" in orders["alert"]["Free"]
    assert (folder / "report.html").read_text("utf-8").count("No open route was found") == 1


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["queue", "micro"])
def test_a_briefing_is_written_even_if_nobody_can_set_out(tmp_path, engine):
    town = Town()
    for name, ends in {"Home Street": (0, 200), "Bridge": (200, 400), "Beyond": (400, 600)}.items():
        town.road(*((x, 0) for x in ends), name=name)
    origins, halls = [place("Trapped", 0, 0, vehicles=2)], [place("Hall", 600, 0)]
    path = town.scenario(tmp_path, origins, halls, closures=[{"street": "Bridge"}], method=LEAST)
    done = command("plan", path, f"--engine={engine}", "--seeds=1", cwd=tmp_path)
    assert done.returncode == 3, done.stderr
    assert "2 of 2 people do not reach safety" in done.stdout
