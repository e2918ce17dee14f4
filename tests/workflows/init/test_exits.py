"""The exits that `init` proposes, and those that `check` warns of."""

import tomllib
import xml.etree.ElementTree as ET

import pytest

from evacplan import InputError
from evacplan.workflows.init.scenario import Request, start
from towns import Town, case_of, corners, lonlat, place

ZONE = lonlat(0, 0) | {"radius_m": 400}
WEST = place("West", -900, 0)
EXIT_WEST = "Exit west (Valley Road)"


def valley():
    """A village on a main road that comes from the map's western edge and ends in the village.

    Lanes that are joined to nothing show that the map reaches 4 km in the other directions.
    """
    town = Town()
    road = [(-4000, 0), (-900, 0), (-200, 0), (0, 0), (200, 0)]
    town.road(*road, highway="secondary", name="Valley Road")
    town.road((-900, 0), (-900, -100), name="West Close")
    town.road((-200, 0), (-200, 200), (0, 200), (200, 200), (200, 0), name="Wren Loop")
    for x, y in ((-3900, 4000), (3900, 4000), (3900, -4000), (-3900, -4000)):
        town.road((x, y), (x + 100, y))
    return town


def canyon(town, kind, shape):
    """A road north, with a junction 500 m beyond the zone, from which no way leads on."""
    town.road((0, 200), (0, 900), (0, 3000), highway=kind, name="Gulch Road")
    town.road((0, 900), (100, 900), name="Top Close")
    if shape == "loop at the rim":
        town.road((0, 3000), (300, 4500), (-300, 4500), (0, 3000), highway=kind)
    elif shape == "lane to the rim":
        town.road((0, 3000), (0, 4500), name="Gulch Lane")
    elif shape == "back into the zone":
        town.road((0, 3000), (600, 3000), (600, 200), (200, 200), highway=kind, name="Gulch Road")
    return town


def school(town, x, y, name):
    town.nodes[x, y] = len(town.nodes) + 1
    town.node_tags[x, y] = {"amenity": "school", "name": name}


def init(folder, town, xml=None):
    """The proposed places by name, the scenario's text, and what the terminal shows."""
    (folder / "town.osm").write_bytes(xml or town.xml())
    circle = "{lon},{lat},{radius_m}".format(**ZONE)
    request = Request(40, folder / "town.osm", None, None, None, circle, None)
    path, said = start(request, folder / "init.toml")
    text = path.read_text(encoding="utf-8")
    return {own["name"]: own for own in tomllib.loads(text)["shelters"]}, text, said


def line_with(said, name):
    (line,) = (x for x in said.splitlines() if name in x and x.startswith("Passed over"))
    return line


def is_at(proposed, x, y, within_m=3):
    return [proposed["lon"], proposed["lat"]] == pytest.approx(
        list(lonlat(x, y).values()), abs=within_m / 111_000
    )


def laid_out(folder, town, shelters, **tables):
    origins = [place("Village", 0, 0, vehicles=4, radius_m=300)]
    return case_of(town.scenario(folder, origins, shelters, **tables))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["residential", "tertiary"])
@pytest.mark.parametrize(
    "shape", ["end", "loop at the rim", "lane to the rim", "back into the zone"]
)
def test_a_dead_end_is_passed_over_and_warned_of(tmp_path, caplog, kind, shape):
    town = canyon(valley(), kind, shape)
    school(town, 110, 910, "Gulch School")
    school(town, -910, -110, "West School")
    places, text, said = init(tmp_path, town)
    assert set(places) == {EXIT_WEST, "West School"}
    assert is_at(places[EXIT_WEST], -900, 0)
    for name in ("Gulch Road", "Gulch School"):
        assert "dead end" in line_with(said, name)
        assert f"\n#   {name} (lon " in text
    case_of(tmp_path / "init.toml")
    assert not caplog.text

    laid_out(tmp_path, town, [WEST, place("North", 0, 900)], zone=ZONE)
    assert 'Up a dead end: the exit "North".' in caplog.text


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"hazard": [{"polygon": corners(-2100, -50, -2000, 50), "from_s": 600}]}, "after 10 min"),
        ({"closures": [{"polygon": corners(-2100, -50, -2000, 50)}]}, "from the start"),
        ({"closures": [{"polygon": corners(-2100, -50, -2000, 50), "until_s": 60}]}, None),
        ({"hazard": [{"polygon": corners(-950, -150, -850, -80), "from_s": 0}]}, None),
        ({"deadline_s": 600}, None),
    ],
)
def test_an_exit_whose_way_on_is_cut_is_warned_of(tmp_path, caplog, tables, said):
    laid_out(tmp_path, valley(), [WEST], zone=ZONE, **tables)
    assert (f'No way on: the exit "West" ({said}).' in caplog.text) if said else not caplog.text


def test_a_main_road_that_forks_just_outside_the_zone_gets_an_exit_on_each_branch(tmp_path):
    town = valley()
    town.road((200, 0), (460, 0), (900, 0), (4500, 0), highway="secondary", name="East Road")
    town.road((460, 0), (900, 600), (4500, 3000), highway="tertiary", name="Park View")
    for x, y in ((900, 0), (900, 600)):
        town.road((x, y), (x, y - 100))
    places, _, _ = init(tmp_path, town)
    assert set(places) == {EXIT_WEST, "Exit east (East Road)", "Exit north-east (Park View)"}


def test_without_a_zone_a_dead_end_is_judged_by_the_origins(tmp_path, caplog):
    laid_out(tmp_path, canyon(valley(), "residential", "end"), [WEST, place("North", 0, 900)])
    assert 'Up a dead end: the exit "North".' in caplog.text


def test_a_shelter_on_a_one_way_drive_is_judged_by_the_road_that_the_drive_leaves(tmp_path, caplog):
    town = canyon(valley(), "residential", "end")
    for x, y in ((-900, 0), (0, 900)):
        drive = [(x, y), (x - 100, y + 100), (x - 200, y + 100), (x - 300, y + 100)]
        town.road(*drive, highway="service", oneway="yes")
    halls = [place("Valley", -1100, 105), place("Gulch", -200, 1005)]
    laid_out(tmp_path, town, [hall | {"capacity_people": 50} for hall in halls], zone=ZONE)
    assert 'Up a dead end: the shelter "Gulch".' in caplog.text


def test_an_exit_or_shelter_in_the_zone_is_warned_of_unless_it_is_a_refuge(tmp_path, caplog):
    laid_out(tmp_path, valley(), [WEST, place("Hall", 200, 0, safe_in_hazard=True)], zone=ZONE)
    assert "Inside the zone" not in caplog.text
    laid_out(tmp_path, valley(), [WEST, place("Hall", 200, 0)], zone=ZONE)
    assert 'Inside the zone: the exit "Hall".' in caplog.text
    laid_out(tmp_path, valley(), [WEST, place("Gym", 200, 0, capacity_people=9)], zone=ZONE)
    assert 'Inside the zone: the shelter "Gym".' in caplog.text


def test_a_divided_road_gets_one_exit_on_the_carriageway_that_leads_out(tmp_path, caplog):
    town = valley()
    tags = {"highway": "primary", "oneway": "yes", "name": "Skyway"}
    town.road((200, 0), (300, -30), (800, -30), (4000, -30), **tags)
    town.road((4000, 30), (800, 30), (300, 30), (200, 0), **tags)
    town.road((800, -30), (800, -130))
    town.road((800, 30), (800, 130))
    places, _, _ = init(tmp_path, town)
    assert set(places) == {EXIT_WEST, "Exit east (Skyway)"}
    assert is_at(places["Exit east (Skyway)"], 800, -30)
    case_of(tmp_path / "init.toml")
    assert not caplog.text

    laid_out(tmp_path, town, [WEST], zone=ZONE)
    assert "A main road leaves the zone with no exit on it: Skyway (lon 9.005" in caplog.text


def test_an_exit_far_down_a_road_serves_it_and_one_on_another_road_does_not(tmp_path, caplog):
    town = valley()
    town.road((200, 0), (900, 0), (2500, 0), (4000, 0), highway="primary", name="East Road")
    town.road((2500, 0), (2500, 100))
    town.road((-900, 0), (-900, 900), (900, 900), (900, 0), name="Bypass")
    laid_out(tmp_path, town, [WEST, place("East", 2500, 0)], zone=ZONE)
    assert not caplog.text
    laid_out(tmp_path, town, [WEST], zone=ZONE)
    assert "no exit on it: East Road" in caplog.text


@pytest.mark.parametrize(("kind", "end_m"), [("tertiary", 560), ("secondary", 450)])
def test_a_main_road_that_ends_at_the_edge_of_the_map_gets_its_exit_there(tmp_path, kind, end_m):
    town = valley()
    del town.ways[-2:]
    town.road((0, 0), (0, -end_m), highway=kind, name="Town Road")
    # A long way that sticks out of the extract's box does not move the map's edge.
    town.road((-900, -100), (-900, -3000), (3000, -3000))
    places, text, _ = init(tmp_path, town)
    assert is_at(places["Exit south (Town Road)"], 0, -end_m)
    assert "# Take care: the map stops on this road." in text


@pytest.mark.parametrize(("end_m", "reason"), [(300, "before the road leaves"), (480, "150 m")])
def test_a_main_road_on_which_the_map_stops_too_soon_is_listed(tmp_path, end_m, reason):
    town = valley()
    del town.ways[-2:]
    town.road((0, 0), (0, -end_m), highway="tertiary", name="Town Road")
    places, _, said = init(tmp_path, town)
    assert set(places) == {EXIT_WEST}
    assert reason in line_with(said, "Town Road")


def test_a_minor_road_that_leads_away_counts_unless_two_main_roads_do(tmp_path):
    town = valley()
    town.road((0, 200), (0, 900), (0, 1500), name="Back Lane")
    town.road((0, 900), (100, 900))
    town.road((-4000, 1500), (0, 1500), (4000, 1500), highway="primary", name="Highway")
    (one := tmp_path / "one").mkdir()
    places, _, _ = init(one, town)
    assert set(places) == {EXIT_WEST, "Exit north (Back Lane)"}
    assert is_at(places["Exit north (Back Lane)"], 0, 900)

    town.road((200, 0), (4000, 0), highway="primary", name="East Road")
    # The people of this lane have no other way out.
    town.road((-300, 200), (-700, 700), (-4000, 1500), name="Farm Lane")
    town.road((-700, 700), (-700, 600))
    places, _, said = init(tmp_path, town)
    assert set(places) == {EXIT_WEST, "Exit east (East Road)", "Exit north-west (Farm Lane)"}
    assert "the road is minor" in line_with(said, "Back Lane")
    # No junction comes before the map's edge, so the exit lies 500 m beyond the zone.
    assert is_at(places["Exit east (East Road)"], 910, 0, within_m=20)


def test_on_a_map_of_minor_roads_one_that_reaches_its_edge_is_proposed_with_a_doubt(tmp_path):
    town = canyon(valley(), "residential", "end")
    town.ways[0][1]["highway"] = "unclassified"
    places, _, said = init(tmp_path, town)
    assert set(places) == {EXIT_WEST}
    assert "Make sure that it is no dead end" in said


def test_a_minor_road_that_the_extract_cuts_is_known_to_go_on(tmp_path):
    town = valley()
    town.road((0, 200), (0, 900), (0, 5000), name="Hill Lane")
    root = ET.fromstring(town.xml())
    root.remove(root.find(f"node[@id='{town.nodes[0, 5000]}']"))
    places, _, _ = init(tmp_path, town, ET.tostring(root))
    assert is_at(places["Exit north (Hill Lane)"], 0, 900)


@pytest.mark.parametrize(
    "barrier", [{"barrier": "bollard"}, {"barrier": "gate", "locked": "yes"}], ids=str
)
def test_a_main_road_that_is_barred_short_of_the_map_s_edge_is_a_dead_end(tmp_path, barrier):
    town = valley()
    del town.ways[-2:]
    town.road((0, 0), (0, -900), (0, -4000), highway="secondary", name="Pass Road")
    town.node_tags[0, -900] = barrier
    places, _, said = init(tmp_path, town)
    assert set(places) == {EXIT_WEST}
    assert "dead end" in line_with(said, "Pass Road")


def test_a_private_road_gets_an_exit_only_if_nothing_else_leads_out(tmp_path):
    town = valley()
    town.road((0, 200), (0, 900), (0, 1500), name="Ranch Drive", access="private")
    town.road((-4000, 1500), (0, 1500), (4000, 1500), highway="primary", name="Highway")
    (both := tmp_path / "both").mkdir()
    assert set(init(both, town)[0]) == {EXIT_WEST}
    del town.ways[1], town.ways[0][0][:2]
    places, _, said = init(tmp_path, town)
    assert set(places) == {"Exit north (Ranch Drive)"}
    assert "Make sure that it is open" in said


def test_a_dead_end_is_no_exit_even_if_nothing_else_leaves_the_zone(tmp_path):
    town = canyon(valley(), "tertiary", "loop at the rim")
    del town.ways[1], town.ways[0][0][:2]
    with pytest.raises(InputError, match=r"(?s)No road of the map leads out.*dead end.*Gulch Road"):
        init(tmp_path, town)


def test_no_school_is_said_to_be_missing_from_a_map_whose_sites_were_not_read(tmp_path):
    _, text, _ = init(tmp_path, town := valley())
    assert "could not be read" in text
    assert "No school" not in text
    school(town, 10, 10, "In the zone")
    (other := tmp_path / "other").mkdir()
    assert "No school" in init(other, town)[1]
