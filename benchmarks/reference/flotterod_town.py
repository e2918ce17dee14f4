"""A generated coastal town of the size of Padang in Flötteröd and Lämmel (2010).

It has 4,500 junctions, 12,500 one-way turns, 224,798 people who all leave at once, and 42
shelters of 750. The paper's map is not at hand. Ours is a grid with gaps, 11.6 by 1.6 km, with a
canal near its landward edge that 20 bridges cross.
"""

import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import tomli_w
from scipy import sparse
from scipy.sparse import csgraph

ALONG, INLAND, BLOCK_M = 180, 25, 65
FOOTWAYS, BRIDGES, CANAL_ROW = 6250, 20, 19
PEOPLE, SHELTERS, PLACES, DEADLINE_S = 224_798, 42, 750, 1800
M_PER_DEGREE = 111_000


def lonlat(x, y):
    """The longitude and latitude of a point that is given in metres east and north."""
    return [round(99 + x / M_PER_DEGREE, 7), round(-1 + y / M_PER_DEGREE, 7)]


def streets(rng):
    """The streets, each as its pair of junctions and its OSM `highway` value.

    A random spanning tree connects each bank of the canal, and more streets are added at random.
    """
    number = np.arange(ALONG * INLAND).reshape(INLAND, ALONG)
    pairs = [(a, a + 1) for a in number[:-1, :-1].ravel()]
    pairs += [(a, a + ALONG) for a in np.delete(number[:-1], CANAL_ROW, axis=0).ravel()]
    bridges = [(a, a + ALONG) for a in number[CANAL_ROW, 4 :: ALONG // BRIDGES]]
    pairs = np.array(pairs)
    weights = sparse.coo_array((1 + rng.random(len(pairs)), pairs.T), shape=(number.size,) * 2)
    tree = set(zip(*csgraph.minimum_spanning_tree(weights).nonzero(), strict=True))
    rest = [pair for pair in map(tuple, rng.permutation(pairs)) if pair not in tree]
    small = [*sorted(tree), *rest][: FOOTWAYS - BRIDGES]
    kinds = rng.choice(["residential", "service", "footway"], len(small), p=[0.5, 0.3, 0.2])
    return [*zip(small, kinds, strict=True), *((pair, "secondary") for pair in bridges)]


def write_coast(folder: Path, people: int = PEOPLE, seed: int = 1) -> Path:
    """Write the town's map and scenario into the folder, and return the scenario's path."""
    rng, root = np.random.default_rng(seed), ET.Element("osm", version="0.6")
    row, column = np.divmod(np.arange(ALONG * INLAND), ALONG)
    xy = BLOCK_M * np.column_stack([column, row]) + rng.uniform(-15, 15, (len(row), 2))
    for number, point in enumerate(xy, 1):
        lon, lat = lonlat(*point)
        ET.SubElement(root, "node", id=str(number), lon=str(lon), lat=str(lat), version="1")
    for number, (ends, kind) in enumerate(streets(rng), 1):
        way = ET.SubElement(root, "way", id=str(number), version="1")
        for end in ends:
            ET.SubElement(way, "nd", ref=str(end + 1))
        ET.SubElement(way, "tag", k="highway", v=str(kind))
    folder.mkdir(parents=True, exist_ok=True)
    ET.ElementTree(root).write(folder / "coast.osm", encoding="utf-8")

    east, north = BLOCK_M * ALONG, BLOCK_M * (INLAND - 1.5)
    zone = [lonlat(x, y) for x, y in ((-99, -99), (east, -99), (east, north), (-99, north))]
    sites = rng.choice(np.flatnonzero(row < CANAL_ROW - 4), SHELTERS, replace=False)
    scenario = {
        "name": "Coast",
        "deadline_s": DEADLINE_S,
        "network": {"osm": "coast.osm"},
        "demand": {"mode": "walk"},
        "zone": {"polygon": zone},
        "origins": [{"name": "City", "polygon": zone, "people": people}],
        "shelters": [
            {
                "name": f"Shelter {k}",
                "lon": lon,
                "lat": lat,
                "capacity_people": PLACES * people // PEOPLE,
            }
            for k, (lon, lat) in enumerate((lonlat(*xy[site].tolist()) for site in sites), 1)
        ],
    }
    (folder / "coast.toml").write_text(tomli_w.dumps(scenario), encoding="utf-8")
    return folder / "coast.toml"
