"""Made-up maps and scenarios, laid out in metres."""

import math
import xml.etree.ElementTree as ET

import tomli_w

LON, LAT = 9.0, 48.0


def lonlat(x, y):
    lon = LON + x / (111_525 * math.cos(math.radians(LAT)))
    return {"lon": round(lon, 7), "lat": round(LAT + y / 111_190, 7)}


def place(name, x, y, **more):
    return {"name": name, **lonlat(x, y), **more}


def corners(west, south, east, north):
    ring = ((west, south), (east, south), (east, north), (west, north))
    return [list(lonlat(*corner).values()) for corner in ring]


class Town:
    def __init__(self):
        self.nodes, self.ways, self.bans, self.signals = {}, [], [], set()
        self.node_tags = {}

    def road(self, *points, **tags):
        """Add a way, by default one lane each way at 36 km/h, which is 10 m/s."""
        tags = {"highway": "residential", "maxspeed": "36"} | tags
        refs = [self.nodes.setdefault(point, len(self.nodes) + 1) for point in points]
        self.ways.append((refs, {key: value for key, value in tags.items() if value is not None}))
        return len(self.ways)

    def ban(self, way, via, onto, kind="no_left_turn"):
        """`via` is a point, or a list of ways. `kind` is the restriction, or the tags."""
        vias = [("way", k) for k in via] if isinstance(via, list) else [("node", self.nodes[via])]
        members = [("way", way, "from"), *((*k, "via") for k in vias), ("way", onto, "to")]
        self.bans.append((members, {"restriction": kind} if isinstance(kind, str) else kind))

    def xml(self):
        root = ET.Element("osm", version="0.6")
        for point, number in self.nodes.items():
            position = {key: str(value) for key, value in lonlat(*point).items()}
            node = ET.SubElement(root, "node", position, id=str(number), version="1")
            if point in self.signals:
                ET.SubElement(node, "tag", k="highway", v="traffic_signals")
            for key, value in self.node_tags.get(point, {}).items():
                ET.SubElement(node, "tag", k=key, v=value)
        for number, (refs, tags) in enumerate(self.ways, 1):
            way = ET.SubElement(root, "way", id=str(number), version="1")
            for ref in refs:
                ET.SubElement(way, "nd", ref=str(ref))
            for key, value in tags.items():
                ET.SubElement(way, "tag", k=key, v=value)
        for number, (members, tags) in enumerate(self.bans, 1):
            relation = ET.SubElement(root, "relation", id=str(number), version="1")
            for kind, ref, role in members:
                ET.SubElement(relation, "member", type=kind, ref=str(ref), role=role)
            for key, value in ({"type": "restriction"} | tags).items():
                ET.SubElement(relation, "tag", k=key, v=value)
        return ET.tostring(root, encoding="utf-8", xml_declaration=True)

    def scenario(self, folder, origins, shelters, **tables):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "town.osm").write_bytes(self.xml())
        return write_scenario(folder, origins, shelters, **tables)


def write_scenario(folder, origins, shelters, **tables):
    document = {
        "format": 1,
        "network": {"osm": "town.osm"},
        "origins": origins,
        "shelters": shelters,
    }
    path = folder / "town.toml"
    path.write_text(tomli_w.dumps(document | tables), encoding="utf-8")
    return path
