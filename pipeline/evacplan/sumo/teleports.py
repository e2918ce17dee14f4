"""Where SUMO teleported someone, which only its warnings tell."""

import gzip
import re
from collections import Counter
from pathlib import Path

from evacplan.model.network import Network

_TELEPORT = re.compile(
    r"(?:Teleporting vehicle|is jammed) .*?(?:lane='(.+?)_\d+'|edge '(.+?)(?::\d+)?')"
)
_CONNECTION = re.compile(r'<connection from="([^"]+)"[^>]* via="([^"]+)_\d+"')


def teleports_by_edge(network: Network, messages: str) -> Counter[int]:
    """Count the teleports in SUMO's messages. One in a junction counts on the road into it."""
    names, number = [a or b for a, b in _TELEPORT.findall(messages)], network.graph.edge_number
    if any(name.startswith(":") for name in names):
        before = _edges_before(network.file)
        # Where cars wait in the middle of a junction, two internal edges follow one another.
        for _ in range(2):
            names = [before.get(name, name) for name in names]
    return Counter(number[name] for name in names if name in number)


def _edges_before(net: Path) -> dict[str, str]:
    """The edge that leads onto each internal edge. Parsing the XML would take far longer."""
    with gzip.open(net, "rt", encoding="utf-8", errors="replace") as lines:
        found = (_CONNECTION.search(line) for line in lines if ' via="' in line)
        return {match[2]: match[1] for match in found if match}
