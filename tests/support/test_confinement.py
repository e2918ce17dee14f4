"""A confined process reads no file outside its folder, by any key that can name one."""

import gzip

import pytest

import evacplan
from evacplan.support.confinement import DownloadNotAsked, confined
from evacplan.workflows.check import inspect
from towns import place, straight

OUTSIDE = "outside the folder that is served"
WALKERS = {"origins.A.walkers": 2}


@pytest.fixture
def path(tmp_path):
    (folder := tmp_path / "served").mkdir()
    return straight().scenario(folder, [place("A", 0, 0, vehicles=2)], [place("B", 1000, 0)])


def laid_out(path, overrides, **options):
    with confined(path.parent, **options):
        return inspect(evacplan.load_scenario(path, overrides=overrides))


@pytest.mark.parametrize(
    "overrides",
    [
        {"network.osm": "../town.osm"},
        {"network.osm": "~/town.osm"},
        {"shelters": "../secret.csv"},
        {"hazard": "../secret.asc"},
        {"zone.polygon": "../secret.geojson"},
        {"demand.homes": "../secret.csv"},
        {"departures.file": "../secret.csv"},
        {"households": "../secret.csv"},
        {"network.footways": "../foot.net.xml"} | WALKERS,
        {"walking.elevation": "../secret.asc"} | WALKERS,
    ],
    ids=str,
)
def test_a_file_outside_is_refused_whether_it_exists_or_not(path, overrides):
    with pytest.raises(evacplan.InputError, match=OUTSIDE):
        laid_out(path, overrides)


@pytest.mark.parametrize(
    ("link", "named"), [("a.csv", "a.csv"), ("a.dbf", "a.shp"), ("a.prj", "a.asc")]
)
def test_a_link_that_leads_out_is_not_followed_even_for_a_part_of_a_file(path, link, named):
    (secret := path.parents[1] / "secret").write_text("name,lon,lat\nHall,9,48\n")
    (path.parent / link).symlink_to(secret)
    (path.parent / named).touch()
    with pytest.raises(evacplan.InputError, match=OUTSIDE):
        laid_out(path, {"hazard": named})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("</net>", '<include href="../secret.xml"/></net>'),
        ("</net>", '<inductionLoop id="a" lane="a_0" pos="1" file="../out.xml"/></net>'),
        ("</net>", '<tlLogic id="a"><param key="file" value="../out.xml"/></tlLogic></net>'),
        ('projParameter="', 'projParameter="+init=../secret:1 '),
    ],
)
def test_a_sumo_network_may_not_name_further_files(path, old, new):
    text = gzip.decompress(laid_out(path, {}).case.network.file.read_bytes()).decode()
    (network := path.with_name("town.net.xml")).write_text(text)
    assert laid_out(path, {"network": {"sumo": network.name}}).case.graph.edges
    network.write_text(text.replace(old, new))
    with pytest.raises(evacplan.InputError, match="may name other files"):
        laid_out(path, {"network": {"sumo": network.name}})


def test_files_inside_are_read_and_the_bounds_end_with_the_block(path):
    assert len(laid_out(path, {"network.osm": "../served/town.osm"}).case.demand) == 2
    (path.parents[1] / "halls.csv").write_text("name,lon,lat\nHall,9,48\n")
    assert evacplan.load_scenario(path, overrides={"shelters": "../halls.csv"}).shelters


def test_a_map_is_downloaded_only_with_leave(path, server):
    server.answers["/far.osm"] = [path.with_name("town.osm").read_bytes()]
    far = {"network.osm": "far.osm", "network.url": f"{server.url}/far.osm"}
    with pytest.raises(DownloadNotAsked, match=server.url):
        laid_out(path, far)
    assert not server.requests
    assert len(laid_out(path, far, may_download=True).case.demand) == 2
