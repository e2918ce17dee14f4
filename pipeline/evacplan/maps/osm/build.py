"""From the roads of a map to a SUMO network, in two passes of netconvert."""

import re
import xml.etree.ElementTree as ET
from pathlib import Path

from evacplan.maps.net_file import CAVEATS_KEY, GUESSED_U_TURN_KEY, caveat_names
from evacplan.maps.osm.bans import Bans
from evacplan.maps.osm.draft import DraftNetwork
from evacplan.maps.osm.junctions import Changes, enforce_bans, post_signs
from evacplan.maps.osm.pieces import Roads, write_osm
from evacplan.model.graph import Caveat
from evacplan.scenario.schema import NetworkSpec
from evacplan.support.binaries import run_program, sumo_home

_MINOR_ROADS = {"road": 3, "service": 1, "track": 1}
"""Their priorities. SUMO's own types bar cars from them, or lack them."""
_EDGE = re.compile(r'<edge id="[^:].*?(?=    </edge>)', re.DOTALL)
_ORIGIN = re.compile(r'(?<=<param key="origId" value=")[^"]*')


def netconvert_options(spec: NetworkSpec) -> list[str]:
    """The options that shape a network. They are part of its cache key and its provenance."""
    # Detached parts stay in: dropping them would move an island's people to the mainland.
    return [
        "--geometry.remove",
        "--no-turnarounds.geometry=false",  # For those who meet a closure between junctions.
        "--ramps.guess",
        "--junctions.join",
        "--tls.guess-signals",
        "--tls.discard-simple",
        "--tls.join",
        f"--tls.default-type={spec.signals}",
        "--osm.lane-access",
        "--osm.turn-lanes",
        "--output.street-names",
        "--output.original-names",
        *(["--lefthand"] if spec.lefthand else []),
    ]


def build_network(roads: Roads, bans: Bans, spec: NetworkSpec, target: Path) -> set[int]:
    """Write the network, using its folder for scratch. Returns the relations that it ignores."""
    folder = target.parent
    turns = [ban.nodes for ban in bans.banned if len(ban.nodes) == 3 and not ban.buses_only]
    write_osm(roads, turns, folder / "roads.osm")
    _write_types(folder / "types.xml")
    _write_unjoined(roads, folder / "unjoined.xml")
    arguments = ["--osm-files=roads.osm", "--type-files=types.xml", "--node-files=unjoined.xml"]
    arguments += [f"--proj={roads.segments.frame.projection}", "--junctions.join-output=joins.xml"]
    arguments += ["--max-join-ids=-1", "--no-warnings", f"--output-file={target.name}"]
    run_program("netconvert", [*arguments, *netconvert_options(spec)], folder)

    draft, changes = DraftNetwork(roads, target, folder / "joins.xml"), Changes()
    lost = enforce_bans(draft, bans.banned, changes)
    post_signs(draft, changes)
    if files := [root for root in (changes.nodes, changes.edges, changes.connections) if len(root)]:
        signals = ["--tls.rebuild", f"--tls.default-type={spec.signals}"]
        amend_network(target, files, signals * (len(changes.connections) > 0))
    target.write_bytes(_with_sources(target.read_bytes().decode(), roads).encode())
    return bans.unread | lost


def amend_network(net_file: Path, files: list[ET.Element], options: list[str]) -> None:
    """Change a network in place, by netconvert's plain XML: nodes, edges or connections."""
    arguments = [f"--sumo-net-file={net_file.name}", f"--output-file={net_file.name}", *options]
    for root in files:
        ET.ElementTree(root).write(net_file.with_name(f"{root.tag}.xml"), encoding="utf-8")
        arguments.append(f"--{root.tag[:-1]}-files={root.tag}.xml")
    arguments += ["--no-warnings", "--output.street-names", "--offset.disable-normalization"]
    run_program("netconvert", arguments, net_file.parent)


def _write_types(path: Path) -> None:
    """Write SUMO's road types, with our own for the minor roads."""
    types = ET.parse(sumo_home() / "data" / "typemap" / "osmNetconvert.typ.xml").getroot()
    roads = {kind.attrib["id"]: kind for kind in types if "highway" in kind.attrib["id"]}
    for name, priority in _MINOR_ROADS.items():
        own = {"id": f"highway.{name}", "priority": str(priority)}
        roads[own["id"]] = ET.Element("type", roads["highway.residential"].attrib | own)
    types[:] = roads.values()
    ET.ElementTree(types).write(path, encoding="utf-8")


def _write_unjoined(roads: Roads, path: Path) -> None:
    """Write the nodes that netconvert must not join to others.

    A gate, ford or low bridge must not vanish inside a joined junction.
    """
    nodes = {
        str(roads.node_ids[node])
        for piece in roads.pieces
        if "bus" in piece.tags or piece.caveats & (Caveat.GATE | Caveat.OPENED | Caveat.FORD)
        for node in (piece.nodes[0], piece.nodes[-1])
    }
    root = ET.Element("nodes")
    root.extend(ET.Element("joinExclude", nodes=node) for node in sorted(nodes))
    ET.ElementTree(root).write(path, encoding="utf-8")


def _with_sources(network: str, roads: Roads) -> str:
    """The XML with each edge's OSM ways in place of its pieces, its caveats and our mark."""
    pieces = {str(piece.id): piece for piece in roads.pieces}

    def ways(noted: re.Match[str]) -> str:
        return " ".join(dict.fromkeys(str(pieces[k].way.id or "added") for k in noted[0].split()))

    def edge(found: re.Match[str]) -> str:
        caveats = Caveat(0)
        for name in " ".join(_ORIGIN.findall(found[0])).split():
            caveats |= pieces[name].caveats
        names = caveat_names(caveats)
        note = f'        <param key="{CAVEATS_KEY}" value="{names}"/>\n' * bool(names)
        note += f'        <param key="{GUESSED_U_TURN_KEY}" value="true"/>\n'
        return _ORIGIN.sub(ways, found[0]) + note

    return _EDGE.sub(edge, network)
