"""One map gives one network, whatever its form and the order of its elements."""

import bz2
import gzip
import json
import random
import xml.etree.ElementTree as ET
from itertools import pairwise

import networkx as nx
import numpy as np
import osmium
import osmnx
import pytest

import evacplan
from evacplan.maps import map_file as mapfile
from evacplan.maps.features import read_features
from evacplan.maps.map_file import unpack_osm
from evacplan.support.disk import scratch_folder
from towns import ON_FOOT, Town, case_of, grid, lonlat, place, shortest_trips, write_scenario


def unpacked(folder, content):
    (folder / "given").write_bytes(content)
    unpack_osm(folder / "given", folder / "plain.osm")
    return (folder / "plain.osm").read_bytes()


def osm(*elements):
    return f'<osm version="0.6">{"".join(elements)}</osm>'.encode()


def tags_of(element):
    return {tag.get("k"): tag.get("v") for tag in element.iter("tag")}


def shuffled(xml, seed):
    """The elements in any order, and so are the tags of each."""
    root, rng = ET.fromstring(xml), random.Random(seed)
    root[:] = rng.sample(list(root), len(root))
    for element in root:
        tags = element.findall("tag")
        element[:] = [part for part in element if part not in tags] + rng.sample(tags, len(tags))
    return ET.tostring(root)


def as_json(xml, **more):
    elements = []
    for element in ET.fromstring(xml):
        own = {"type": element.tag, "id": int(element.get("id")), "tags": tags_of(element)}
        if element.tag == "node":
            own |= {axis: float(element.get(axis)) for axis in ("lat", "lon")}
        elif element.tag == "way":
            own["nodes"] = [int(node.get("ref")) for node in element.iter("nd")]
        else:
            own["members"] = [m.attrib | {"ref": int(m.get("ref"))} for m in element.iter("member")]
        elements.append(own)
    return json.dumps({"version": 0.6, "elements": elements} | more).encode()


def as_pbf(xml, options="pbf"):
    with scratch_folder() as folder:
        (folder / "in.osm").write_bytes(xml)
        target = osmium.io.File(str(folder / "out"), options)
        header = osmium.io.Header()
        header.has_multiple_object_versions = "osh" in options
        with osmium.SimpleWriter(target, header=header) as writer:
            osmium.apply(osmium.io.Reader(str(folder / "in.osm")), writer)
        return (folder / "out").read_bytes()


def with_geometry(xml):
    """As after Overpass's `out geom`: only nodes with tags are listed by themselves."""
    root = ET.fromstring(xml)
    nodes = {node.get("id"): node for node in root.iter("node")}
    for ref in root.iter("nd"):
        ref.attrib |= {axis: nodes[ref.get("ref")].get(axis) for axis in ("lat", "lon")}
    root[:] = [element for element in root if len(element)]
    return ET.tostring(root)


def with_json_geometry(xml):
    document = json.loads(as_json(xml))
    nodes = {e["id"]: e for e in document["elements"] if e["type"] == "node"}
    for way in (e for e in document["elements"] if e["type"] == "way"):
        way["geometry"] = [{axis: nodes[n][axis] for axis in ("lat", "lon")} for n in way["nodes"]]
    document["elements"] = [element for element in document["elements"] if element["tags"]]
    return json.dumps(document).encode()


def with_skeletons(xml):
    """As after Overpass's `out body; >; out skel;`."""
    root = ET.fromstring(xml)
    for node in root.findall("node"):
        node.attrib.pop("version", None)
        ET.SubElement(root, "node", node.attrib)
    return ET.tostring(root)


FORMS = {
    "xml": lambda xml: xml,
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "pbf": as_pbf,
    "json": as_json,
    "json.gz": lambda xml: gzip.compress(as_json(xml)),
    "utf-16 json": lambda xml: as_json(xml).decode().encode("utf-16"),
    "geom": with_geometry,
    "json geom": with_json_geometry,
    "skel": with_skeletons,
}


def varied_town(seed):
    town = grid(seed=seed)
    town.road((200, 200), (260, 330), (400, 400), oneway="yes", name='Große <"A&B\'s">\tWay')
    town.road((0, 200), (120, 330), (200, 400), oneway="-1", maxspeed="70")
    town.signals.add((400, 200))
    return town


@pytest.mark.parametrize("seed", range(1, 6))
def test_every_form_and_order_unpacks_to_the_same_bytes(tmp_path, seed):
    town = varied_town(seed)
    town.ban(1, (200, 0), 8)
    plain = unpacked(tmp_path, town.xml())
    assert len(ET.fromstring(plain)) == len(town.nodes) + len(town.ways) + 1
    assert 'Große <"A&B\'s">\tWay' in [tags_of(way).get("name") for way in ET.fromstring(plain)]
    for name, save in FORMS.items():
        for xml in (town.xml(), shuffled(town.xml(), seed)):
            assert unpacked(tmp_path, save(xml)) == plain, name


def routes(folder, content, **tables):
    """Each trip's shelter, time on empty roads, and the places where its roads end."""
    folder.mkdir()
    (folder / "town.osm").write_bytes(content)
    homes = [(-200, 0), (800, 0), (0, 200), (200, 200), (400, 400), (-200, 600)]
    count = {"people" if tables else "vehicles": 1}
    origins = [place(f"Home {k}", *xy, **count) for k, xy in enumerate(homes)]
    case = case_of(write_scenario(folder, origins, [place("Hall", 800, 600)], **tables))
    trips, graph = shortest_trips(case), case.graph
    edges = [graph.turn_edge[trips.routes.row(k)] for k in range(len(homes))]
    return case.free_time_s, [graph.length_m[own].tolist() for own in edges]


@pytest.mark.slow
@pytest.mark.parametrize("tables", [{}, ON_FOOT], ids=["cars", "walkers"])
@pytest.mark.parametrize("seed", [1, 2])
def test_no_order_or_form_changes_a_route(tmp_path, tables, seed):
    xml = varied_town(seed).xml()
    times, lengths = routes(tmp_path / "first", xml, **tables)
    assert np.isfinite(times).all()
    for form in ("xml", *random.Random(seed).sample(list(FORMS)[1:], 2)):
        other = routes(tmp_path / form, FORMS[form](shuffled(xml, seed)), **tables)
        assert (other[0].tolist(), other[1]) == (times.tolist(), lengths), form
    graphml = as_graphml(tmp_path, xml, simplify=True, project=seed == 2)
    other = routes(tmp_path / "graphml", graphml, **tables)
    assert other[0] == pytest.approx(times, abs=0.5)


def two_ways():
    town = Town()
    town.road((0, 0), (200, 0))
    town.road((200, 0), (1200, 0), name="Short Cut")
    town.road((200, 0), (200, 400), (1200, 400), (1200, 0), name="Long Way")
    town.road((1200, 0), (1400, 0))
    return town


@pytest.mark.parametrize("tables", [{}, ON_FOOT], ids=["cars", "walkers"])
@pytest.mark.parametrize("mark", ['action="delete"', 'visible="false"'])
def test_nobody_takes_a_deleted_way(tmp_path, mark, tables):
    home = place("Home", 0, 0, **{"people" if tables else "vehicles": 1})
    path = two_ways().scenario(tmp_path, [home], [place("Hall", 1400, 0)], **tables)
    xml = two_ways().xml().replace(b'<way id="2"', f'<way id="2" {mark}'.encode())
    (tmp_path / "town.osm").write_bytes(shuffled(xml, 1))
    case = case_of(path)
    edges = case.graph.turn_edge[shortest_trips(case).routes.row(0)]
    assert case.graph.length_m[np.unique(edges)].sum() == pytest.approx(2200, abs=40)


def node(number, more="", lon=9, **tags):
    inner = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
    return f'<node id="{number}" lat="48" lon="{lon}" {more}>{inner}</node>'


COPIES = [
    *(node(1, 'version="1"', barrier="gate"), node(1, 'version="10"'), node(1, 'version="9"', a=1)),
    *(node(2, 'version="1"', barrier="gate"), node(2, 'version="2" visible="false"')),
    *(node(3, 'version="1" visible="false"'), node(3, 'version="2"', ford="yes")),
    *(node(4, lon=9.1), node(4, lon=9.2), node(-2), node(-10), node(-1)),
]


@pytest.mark.parametrize("save", [FORMS["xml"], lambda xml: as_pbf(xml, "osh.pbf")])
def test_the_latest_copy_of_an_element_wins_and_negative_ids_come_first(tmp_path, save):
    (plain,) = {unpacked(tmp_path, save(shuffled(osm(*COPIES), seed))) for seed in range(6)}
    found = [(int(element.get("id")), tags_of(element)) for element in ET.fromstring(plain)]
    assert found == [(-1, {}), (-2, {}), (-10, {}), (1, {}), (3, {"ford": "yes"}), (4, {})]


def test_a_large_sorted_file_is_not_read_element_by_element(tmp_path, monkeypatch):
    town = Town()
    for y in range(25_000):
        town.road((0, y), (50, y), name=f"Street {y}")
    expected = unpacked(tmp_path, town.xml().replace(b'version="1"', b'action="modify"', 1))
    assert len(expected) > 2**22
    monkeypatch.delattr(mapfile, "write_sorted")
    assert unpacked(tmp_path, as_pbf(expected)) == expected
    assert unpacked(tmp_path, expected) == expected


TIMED_OUT = 'runtime error: Query timed out in "query" at line 1 after 26 seconds.'
XML = two_ways().xml()
ROAD = '<way id="7">{}<tag k="highway" v="residential"/></way>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (as_json(XML, remark=TIMED_OUT), "incomplete. Overpass said: runtime error: Query timed"),
        (XML.replace(b"</osm>", f"<remark> {TIMED_OUT} </remark></osm>".encode()), "incomplete"),
        (as_json(XML)[:-30], "cut off or damaged"),
        (as_pbf(XML)[:-30], "cut off or damaged"),
        (b'{"type": "FeatureCollection", "features": []}', "not GeoJSON"),
        (b'{"elements": [{"type": "node", "id": 5, "lat": 48}]}', "node 5: it lacks 'lon'"),
        (b'{"elements": [3]}', "damaged"),
        (b'{"elements":' + b"[" * 100_000, "damaged"),
        (osm(node(5, lon=500_000)), "node 5 lies at lon 500000"),
        (osm(node(5, lon=190)), "node 5 lies at lon 190"),
        (osm(node(2**70)), "damaged"),
        (osm(ROAD.format('<nd ref="1"/><nd ref="2"/>')), "none of their nodes"),
        (osm(ROAD.format('<nd lat="48" lon="9"/>')), "way 7 does not list its nodes"),
        (b'<graphml><graph><node id="a"/></graph></graphml>', "not OSMnx's"),
        (b'<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "DOCTYPE"),
        (gzip.compress(b"{" + b" " * 60_000_000), "unpacks to more than"),
        (gzip.compress(b"<graphml>" + b" " * 60_000_000), "unpacks to more than"),
    ],
    ids=range(17),
)
def test_a_bad_map_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(evacplan.InputError, match=f"given: .*{message}"):
        unpacked(tmp_path, content)


@pytest.mark.parametrize("head", [b'{"elements": [', b"<graphml>"])
def test_a_map_that_would_not_fit_in_memory_is_refused_unread(tmp_path, head):
    with (tmp_path / "large").open("wb") as file:
        file.write(head + b" " * 5000)
        file.truncate(201 * 10**6)
    with pytest.raises(evacplan.InputError, match="larger than the limit of 200 MB"):
        unpack_osm(tmp_path / "large", tmp_path / "plain.osm")


@pytest.mark.parametrize(("form", "gap"), [("graphml", "no turn bans"), ("geom", "bollards")])
def test_what_a_form_lacks_is_said_on_every_run(tmp_path, caplog, form, gap):
    path = two_ways().scenario(tmp_path, [place("Home", 0, 0, vehicles=1)], [place("B", 1400, 0)])
    content = as_graphml(tmp_path, XML) if form == "graphml" else with_geometry(XML)
    (tmp_path / "town.osm").write_bytes(content)
    for _ in range(2):
        caplog.clear()
        case_of(path)
        assert gap in caplog.text


def school(sign=1):
    town = two_ways()
    town.road((300, 50), (340, 50), (340, 90), (300, 90), (300, 50))
    town.ways[-1] = (town.ways[-1][0], {"amenity": "school", "name": "Birch School"})
    root = ET.fromstring(town.xml())
    for part in (*root, *root.iter("nd")):
        key = "ref" if part.tag == "nd" else "id"
        part.set(key, str(int(part.get(key)) * (sign if int(part.get(key)) % 2 else 1)))
    return root


@pytest.mark.parametrize("sign", [1, -1])
def test_buildings_are_read_in_any_order_and_with_negative_ids(tmp_path, caplog, sign):
    unpacked(tmp_path, shuffled(ET.tostring(school(sign)), 1))
    (found,) = read_features(tmp_path / "plain.osm")
    assert found.tags["name"] == "Birch School"
    assert found.shape.bounds == (*lonlat(300, 50).values(), *lonlat(340, 90).values())
    assert not caplog.text


def test_a_school_whose_outline_is_cut_off_is_named(tmp_path, caplog):
    root = school()
    root.remove(root.findall("node")[-1])
    unpacked(tmp_path, ET.tostring(root))
    assert not read_features(tmp_path / "plain.osm")
    assert "no whole outline of them: Birch School" in caplog.text


def as_graphml(folder, xml, *, simplify=False, project=False, change=None):
    """As OSMnx itself saves the map."""
    (folder / "raw.osm").write_bytes(unpacked(folder, xml))
    graph = osmnx.graph_from_xml(folder / "raw.osm", simplify=False, retain_all=True)
    if simplify:
        differing = None if simplify == "fully" else ["osmid"]
        graph = osmnx.simplify_graph(graph, edge_attrs_differ=differing)
    graph = osmnx.project_graph(graph) if project else graph
    osmnx.save_graphml(change(graph) if change else graph, folder / "graph.graphml")
    return (folder / "graph.graphml").read_bytes()


def ways_of(plain):
    """By id: the positions along each way, and its tags."""
    root = ET.fromstring(plain)
    at = {n.get("id"): (float(n.get("lon")), float(n.get("lat"))) for n in root.iter("node")}
    return {
        int(way.get("id")): ([at[ref.get("ref")] for ref in way.iter("nd")], tags_of(way))
        for way in root.iter("way")
    }


def drivable(plain):
    """Each step that a car may take, with the way and the tags that it is under."""
    steps = set()
    for number, (line, tags) in ways_of(plain).items():
        oneway = tags.pop("oneway", "yes" if tags.get("junction") else "no")
        lines = {"yes": [line], "-1": [line[::-1]], "no": [line, line[::-1]]}[oneway]
        steps |= {(step, number, *tags.items()) for own in lines for step in pairwise(own)}
    return steps


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"simplify": True},
        {"simplify": True, "project": True},
        {"project": True},
        {"simplify": True, "change": osmnx.convert.to_undirected},
    ],
    ids=["plain", "simplified", "both", "projected", "undirected"],
)
def test_graphml_keeps_directions_shapes_ids_and_tags(tmp_path, options):
    town = varied_town(3)
    town.road((800, 0), (830, -30), (860, 0), (830, 30), (800, 0), junction="roundabout")
    town.road((860, 0), (900, 20), (1000, 0), (1100, 30), (1200, 0), lanes="4", name="Long Road")
    town.road((1000, 0), (1000, 100), (1050, 100), (1000, 0), name="Loop")
    plain = unpacked(tmp_path, as_graphml(tmp_path, town.xml(), **options))
    assert drivable(plain) == drivable(unpacked(tmp_path, town.xml()))
    assert plain.count(b"traffic_signals") == len(town.signals)


def test_an_edge_of_several_ways_is_as_good_as_the_worst(tmp_path):
    town = Town()
    town.road(
        (0, 0), (100, 0), highway="primary", lanes="10", maxspeed="60", name="A", access="yes"
    )
    town.road((100, 0), (200, 50), lanes="2", maxspeed="45 mph", name="B", access="private")
    plain = unpacked(tmp_path, as_graphml(tmp_path, town.xml(), simplify="fully"))
    ((line, tags),) = ways_of(plain).values()
    assert len(line) == 3
    assert tags == {
        **{"highway": "residential", "lanes": "2", "maxspeed": "60"},
        **{"name": "A;B", "access": "private", "oneway": "no"},
    }


def test_an_id_never_stands_for_part_of_its_way(tmp_path):
    town = Town()
    town.road((0, 0), (100, 0), (200, 0))
    town.road((200, 0), (300, 0))
    town.road((100, 0), (100, 100))
    found = ways_of(unpacked(tmp_path, as_graphml(tmp_path, town.xml(), simplify="fully")))
    assert sorted(found)[:2] == [2, 3]
    assert len(found) == 3


def test_a_direction_that_was_taken_out_of_the_graph_stays_out(tmp_path):
    def without_return(graph):
        graph.remove_edge(2, 1)
        return nx.relabel_nodes(graph, {1: "west"})

    town = Town()
    town.road((0, 0), (100, 0), lanes="4")
    line, tags = ways_of(
        unpacked(tmp_path, as_graphml(tmp_path, town.xml(), change=without_return))
    )[1]
    assert (tags["oneway"], tags["lanes"]) == ("yes", "2")
    assert line[0][0] < line[1][0]
