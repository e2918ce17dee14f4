"""The whole path in a real Chromium, from a map file to a briefing."""

import json
import re
import tomllib
import zipfile
from urllib.parse import urlsplit

import pytest
import shapely
from playwright.sync_api import expect

from serving import serving
from towns import LEAST, Town, corners, fork, lonlat, place

pytestmark = pytest.mark.slow
expect.set_options(timeout=120_000)
HOSTILE = "<img src=x onerror=alert(1)>&amp;"
CONFIRM = "Confirm in SUMO, and write the briefing"
SHORT, LONG = "3 min", "5 min"
"""Rounded up: 140 s by Short Cut, and by Long Way 220 s and the slowing for four corners."""
TO_SCREEN = """async ({ lon, lat }) => {
  const { map } = await import("./map.js"), frame = map.getContainer().getBoundingClientRect();
  const { x, y } = map.latLngToContainerPoint([lat, lon]);
  return [frame.x + x, frame.y + y];
}"""
CENTRE = """async ([{ lon, lat }, zoom]) => {
  (await import("./map.js")).map.setView([lat, lon], zoom, { animate: false });
}"""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    # With a scenario there already, no time goes into the demo.
    (folder / "empty.toml").touch()
    with serving(folder) as own:
        yield own


class User:
    """Uses the page by what it shows. Places are in the metres of the test towns."""

    def __init__(self, page, served):
        self.page, self.served = page, served

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def look_at(self, x, y, zoom=16):
        self.page.evaluate(CENTRE, [lonlat(x, y), zoom])

    def on_screen(self, x, y):
        return self.page.evaluate(TO_SCREEN, lonlat(x, y))

    def click(self, *points):
        for point in points:
            self.page.mouse.click(*self.on_screen(*point))

    def open(self, path, *others):
        self.press("New plan for your town")
        self.page.set_input_files("#scenario-file", [path, *others])
        expect(self.page.locator("#start")).to_be_hidden()

    @property
    def file(self):
        return self.served.folder / f"{urlsplit(self.page.url).fragment}.toml"

    @property
    def saved(self):
        return tomllib.loads(self.file.read_text("utf-8"))

    def sees_listed(self, text):
        expect(self.page.locator("#things")).to_contain_text(text)

    def figure(self, label="The last is safe after"):
        """With orders, once that with no plan stands beside it."""
        ready = self.page.get_by_role("link", name="GIS layers")
        expect(ready).to_be_visible()
        cells = self.page.locator("#results tr", has_text=label).locator("td")
        no_plan, ordered = (text.split("\n")[0] for text in cells.all_inner_texts())
        assert no_plan[0].isdigit()
        return ordered.replace("\xa0", " ")

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name, exact=True).click()
        return download.value.path()


@pytest.fixture
def user(browser, served):
    """Fails if the page raises an error, breaks its policy, or asks anyone else for anything."""
    page, noise = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.on("pageerror", noise.append)
    page.on("dialog", lambda dialog: (noise.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda x: "status of 40" in x.text or noise.append(x.text))
    page.on("request", lambda x: x.url.startswith(served.address) or noise.append(x.url))
    page.goto(f"{served.address}#empty")
    expect(page.locator("#results")).to_contain_text("network: this key is required")
    yield User(page, served)
    assert not page.locator("img[src=x]").count()
    page.close()
    assert not noise


def two_ways(folder, name, town=None, **tables):
    """One car on the roads of `fork`."""
    tables = {"name": name, "method": {"zonal": LEAST["zonal"]}} | tables
    tables.setdefault("shelters", [place("Hall", 1400, 0)])
    path = (town or fork()).scenario(
        folder, [place("Home", 0, 0, vehicles=1)], tables.pop("shelters"), **tables
    )
    text = "# Written by hand.\n" + path.read_text("utf-8").replace("town.osm", f"{name}.osm")
    (folder / f"{name}.toml").write_text(text, "utf-8")
    return folder / f"{name}.toml", (folder / "town.osm").rename(folder / f"{name}.osm")


def village(folder):
    town = Town()
    town.road((-1500, 0), (-900, 0), (0, 0), (200, 0), (900, 0), (1500, 0), highway="primary")
    town.ways[0][1]["name"] = HOSTILE
    for x, y in ((0, 200), (200, -200), (-900, 100), (900, 100)):
        town.road((x, 0), (x, y), name=f"Lane {x}")
    (folder / "village.osm").write_bytes(town.xml())
    return folder / "village.osm"


def test_from_a_map_file_and_a_drawn_zone_to_a_briefing_and_the_downloads(user, tmp_path):
    page = user.page
    user.press("New plan for your town")
    page.set_input_files("#map-file", village(tmp_path))
    expect(page.locator("#hint")).to_contain_text("Click each corner")
    user.look_at(100, 0)
    user.press("Make the plan")
    expect(page.locator("#begin-status")).to_contain_text("Draw the zone on the map first")
    user.click((-200, -250), (400, -250), (400, 250), (-200, 250), (-200, -250))
    page.keyboard.type("40\n")
    assert user.figure("Leave, but do not get out") == "0"
    assert sum(origin["people"] for origin in user.saved["origins"]) == 40
    zone = shapely.from_geojson((user.served.folder / user.saved["zone"]["polygon"]).read_text())
    assert zone.bounds == pytest.approx(
        shapely.Polygon(corners(-200, -250, 400, 250)).bounds, abs=5e-5
    )
    expect(page.locator("#things li", has_text=HOSTILE).locator(".tag")).to_have_text(
        ["estimate"] * 3
    )
    expect(page.locator("#results h2")).to_contain_text("quick estimate")
    assert (
        "orders-estimate/zones.geojson" in zipfile.ZipFile(user.download("GIS layers")).namelist()
    )

    page.get_by_text("Assumptions", exact=True).click()
    page.get_by_label("Minutes until the last is ready").fill("2")
    page.keyboard.press("Enter")
    expect(page.locator("#results")).to_contain_text("was 2")
    user.press(CONFIRM)
    user.press("Cancel")
    user.press(CONFIRM)
    expect(page.locator("#progress")).to_contain_text("of 9")
    expect(page.locator("#results h2")).to_contain_text("confirmed in SUMO")
    headline = page.locator("#results > p").inner_text()
    with page.expect_popup() as popup:
        page.get_by_role("link", name="Open the briefing").click()
    expect(popup.value.locator("body")).to_contain_text(headline.partition(". ")[0])
    assert "Village" in user.download("briefing").read_text("utf-8")
    assert zipfile.ZipFile(user.download("draft alerts")).namelist()[0] == "zone-01.cap.xml"
    assert "no-plan-sumo/roads.geojson" in zipfile.ZipFile(user.download("GIS layers")).namelist()
    assert user.download("scenario").read_bytes() == user.file.read_bytes()

    user.press("Play")
    expect(page.locator("#clock")).to_contain_text("SUMO")
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator("#clock")).to_contain_text(re.compile(r" (\d+) of \1 people are safe"))


def test_uploaded_zones_and_people_and_the_commands_words_beside_a_bad_file(user, tmp_path):
    page, features = user.page, []
    for name, box in {HOSTILE: (-200, -250, 100, 250), "B": (100, -250, 400, 250)}.items():
        shape = shapely.Polygon(corners(*box)).__geo_interface__
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": shape})
    zones, people = tmp_path / "zones.geojson", tmp_path / "people.csv"
    zones.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    rows = (
        "{lon},{lat},{n}".format(**lonlat(x, y), n=n) for x, y, n in [(0, 99, 9), (200, -99, 5)]
    )
    people.write_text("\n".join(["lon,lat,P7", *rows]))
    (broken := tmp_path / "broken.osm").write_text("<osm><node")
    user.press("New plan for your town")
    page.set_input_files("#map-file", broken)
    expect(page.locator("#map-status")).to_contain_text("broken.osm: the map is cut off")
    page.set_input_files("#map-file", village(tmp_path))
    expect(page.locator("#hint")).to_contain_text("Click each corner")
    page.set_input_files("#zone-file", zones)
    expect(page.locator("#zone-status")).to_contain_text("2 zones kept")
    page.get_by_text("Or upload where they live").click()
    page.set_input_files("#population-file", people)
    user.press("Make the plan")
    expect(page.locator("#begin-status")).to_contain_text("no column was recognised as people")
    page.get_by_label("Its column of people").fill("P7")
    user.press("Make the plan")
    user.figure()
    assert {x["name"]: x["people"] for x in user.saved["origins"]} == {HOSTILE: 9, "B": 5}


def test_a_closure_changes_the_estimate_undo_takes_it_back_and_what_ifs_compare(user, tmp_path):
    page, (path, osm) = user.page, two_ways(tmp_path, "fork")
    user.open(path, osm)
    assert user.figure() == SHORT
    user.press("Copy as a what-if")
    page.keyboard.type("No short cut\n")
    expect(page).to_have_title("No short cut – evacplan")  # noqa: RUF001
    user.figure()
    before = user.file.read_text("utf-8")
    user.look_at(700, 100, 15)
    user.press("Close a road")
    user.click((700, -300))
    expect(page.locator("#hint")).to_contain_text("No road is there")
    user.click((500, 10))
    user.sees_listed("Closure of Short Cut")
    assert user.figure() == LONG
    assert user.file.read_text("utf-8").startswith(before)
    user.press("Undo")
    expect(page.locator("#things")).not_to_contain_text("Closure")
    assert (user.figure(), user.file.read_text("utf-8")) == (SHORT, before)
    page.keyboard.press("Control+y")
    user.sees_listed("Closure of Short Cut")
    page.reload()
    assert user.figure() == LONG

    user.press("Compare")
    row = page.locator("#compared tr", has_text="The last is safe after").first
    expect(row.locator("td")).to_have_text([SHORT, LONG])
    expect(page.locator("#compared")).to_contain_text("With Closure of Short Cut")
    assert (user.served.folder / "fork.toml").read_bytes() == path.read_bytes()


def test_closing_a_divided_road_closes_both_sides_and_nobody_is_sent_along_it(user, tmp_path):
    page, town = user.page, Town()
    town.road((0, 0), (200, 0), name="Home Street")
    town.road((200, 0), (300, -12), (1100, -12), (1200, 0), name="Avenue", oneway="yes")
    town.road((1200, 0), (1100, 12), (300, 12), (200, 0), name="Avenue", oneway="yes")
    town.road((1200, 0), (1400, 0), name="Hall Street")
    user.open(*two_ways(tmp_path, "divided", town))
    assert user.figure() == SHORT
    user.look_at(1200, 0, 17)
    page.mouse.move(*user.on_screen(1400, 0))
    page.mouse.down()
    page.mouse.move(*user.on_screen(1300, 150), steps=5)
    page.mouse.up()
    expect(page.locator("#alert")).to_contain_text("The exit stays where it was")
    user.press("Close a road")
    user.click((1000, 16))
    expect(page.locator("#results")).to_contain_text("never")
    assert user.saved["closures"][0]["way"] == [3, 2]
    expect(page.locator("#orders")).to_contain_text("Home: no open route")
    assert user.saved["shelters"] == [place("Hall", 1400, 0)]


def test_a_gate_lanes_an_officer_and_a_hazard_are_saved_as_ordinary_entries(user, tmp_path):
    page, town = user.page, fork({"barrier": "gate", "locked": "yes"})
    user.open(*two_ways(tmp_path, "gated", town))
    assert user.figure() == LONG
    user.look_at(700, 100, 15)
    user.press("Open a gate")
    user.click((700, 0))
    user.sees_listed("Gate on Short Cut")
    assert user.figure() == SHORT
    expect(page.locator("#notices")).to_contain_text("someone must unlock")
    expect(page.locator(".pin.notice")).to_have_count(1)
    user.press("Correct lanes")
    user.click((400, 400))
    page.keyboard.type("2\n")
    user.sees_listed("lanes: 2")
    assert user.saved["roads"] == [
        {"name": "Gate on Short Cut", "way": [2], "open": True},
        {"name": "Lanes of Long Way", "way": 3, "lanes": 2},
    ]
    user.press("Post an officer")
    user.click((210, 10))
    user.sees_listed("Officer at Home Street and Short Cut")
    user.figure()
    expect(page.locator("#orders")).to_contain_text("officer: ")
    user.press("Draw a hazard")
    user.click((-80, -100), (300, -100), (300, 100), (-80, 100))
    user.press("Finish")
    page.keyboard.type("0.1\n")
    user.sees_listed("from 0.1 min")
    assert user.saved["hazard"][0]["from_s"] == 6
    expect(page.locator("#results .fault").first).to_be_visible()


def test_shelters_are_added_moved_and_removed_and_a_fault_stands_beside_its_own(user, tmp_path):
    page, halls = user.page, tmp_path / "halls.csv"
    rows = place(HOSTILE, 1400, 0, beds=50), place("Full", 1200, 400, beds=0)
    halls.write_text(
        "name,lon,lat,beds" + "".join("\n{name},{lon},{lat},{beds}".format(**x) for x in rows)
    )
    listed = halls.read_bytes()
    user.open(*two_ways(tmp_path, "halls", shelters="halls.csv"), halls)
    assert user.figure() == SHORT
    user.look_at(700, 100, 15)
    page.mouse.move(*user.on_screen(1400, 0))
    expect(page.locator(".leaflet-tooltip")).to_contain_text(HOSTILE)
    page.mouse.down()
    page.mouse.move(*user.on_screen(700, 0), steps=5)
    page.mouse.up()
    expect(page.locator("#results")).to_contain_text("was 3")
    assert user.figure() == "2 min"
    from_file, moved = user.saved["shelters"]
    assert from_file == {"file": "halls.csv", "skip_rows": [2]}
    assert (moved["name"], moved["capacity_people"]) == (HOSTILE, 50)
    assert (user.served.folder / "halls.csv").read_bytes() == listed

    user.press("Add a shelter")
    user.click((200, 300))
    page.keyboard.type("-5\n")
    expect(page.locator(".pin.faulty")).to_have_count(1)
    page.locator(".pin.faulty").click()
    expect(page.locator("#editor .fault")).to_contain_text(
        'halls.toml, shelters "Shelter", capacity_people: must be greater than or equal to 0'
    )
    user.press("Remove")
    assert user.figure() == "2 min"
    user.press("Full")
    user.press("Remove")
    expect(page.locator("#things")).not_to_contain_text("Full")
    assert (user.figure(), user.saved["shelters"]) == ("2 min", [moved])


def test_a_tablet_needs_no_sideways_scrolling_and_the_keyboard_is_enough(user, tmp_path):
    page, keys = user.page, user.page.keyboard
    page.set_viewport_size({"width": 768, "height": 1024})
    user.open(*two_ways(tmp_path, "keys"))
    user.figure()
    assert page.evaluate("document.documentElement.scrollWidth") == 768
    assert page.locator("#map").bounding_box()["height"] > 350

    def reach(name):
        for _ in range(80):
            keys.press("Tab")
            if page.evaluate("document.activeElement.textContent") == name:
                return keys.press("Enter")
        return pytest.fail(f"Tab never reaches {name}")

    user.look_at(400, 0)
    reach("Skip to the map's tools")
    keys.press("Enter")
    keys.press("Enter")
    user.sees_listed("Exit on Short Cut")
    assert user.figure() == "1 min"
    reach("Exit on Short Cut")
    expect(page.get_by_label("Name", exact=True)).to_be_focused()
    reach("Remove")
    expect(page.locator("#things")).not_to_contain_text("Exit on")
    assert user.figure() == SHORT


def test_the_text_can_be_edited_and_a_change_by_another_program_shows(user, tmp_path):
    page = user.page
    user.open(*two_ways(tmp_path, "text"))
    user.figure()
    page.get_by_text("The scenario file", exact=True).click()
    text = page.input_value("#text")
    page.fill("#text", text + "[zone")
    user.press("Save the text")
    expect(page.locator("#text-status")).to_contain_text("text.toml: not valid TOML")
    page.fill("#text", text.replace('"Hall"', '"Barn"'))
    page.select_option("#plans", "empty")
    expect(page.locator("#file-name")).to_have_text("empty.toml")
    page.select_option("#plans", "text")
    expect(page.locator("#text-status")).to_contain_text("not saved yet")
    user.press("Save the text")
    user.sees_listed("Barn")
    user.file.write_text(text.replace('"Hall"', '"Inn"'), "utf-8")
    user.sees_listed("Inn")


def test_tiles_come_only_on_request_and_another_site_gets_nothing(browser, server, tmp_path):
    two_ways(tmp_path, "town-a")
    (tmp_path / "town.toml").unlink()
    server.answers |= {"/tile": [404], "/": [(b"<p>Another site", {"Content-Type": "text/html"})]}
    server.answers["/favicon.ico"] = [404]
    with serving(tmp_path, EVACPLAN_TILES_URL=server.url + "/tile?{z}/{x}/{y}") as served:
        page = browser.new_page()
        page.goto(served.address)
        expect(page.get_by_role("button", name="Add an exit")).to_be_enabled()
        assert not server.requests
        with page.expect_request(lambda x: x.url.startswith(server.url)) as tile:
            page.get_by_label("Online map").check()
        assert urlsplit(served.address).path not in str(tile.value.all_headers())
        expect(page.locator("#alert")).to_contain_text("The online map cannot be reached")

        root = served.address.removesuffix(urlsplit(served.address).path)
        assert page.goto(root).status == 403
        page.goto(server.url)
        page.evaluate(
            "url => fetch(url, { method: 'POST', mode: 'no-cors' }).then(() => null)",
            f"{served.address}api/demo",
        )
        page.close()
    assert not (tmp_path / "demo.toml").exists()
