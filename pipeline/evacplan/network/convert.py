"""A map becomes a SUMO network and a routing graph, cached by content and options."""

import gzip
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from evacplan.binaries import run_program
from evacplan.cache import cache_folder, cache_key, file_sha256, lacking
from evacplan.disk import scratch_folder, writing
from evacplan.errors import InputError, SumoError
from evacplan.network.graph import RoadGraph
from evacplan.network.mapfile import unpack_osm, unpack_xml, without_header
from evacplan.network.netfile import read_graph
from evacplan.network.source import map_of
from evacplan.network.survey import Survey, survey_map
from evacplan.progress import log
from evacplan.scenario.schema import NetworkSpec, Scenario, Zone

_CACHE_VERSION = 7
"""Raise this whenever the same map and options would give another cached graph."""


@dataclass(frozen=True)
class Network:
    file: Path
    """The SUMO network, gzipped."""
    graph: RoadGraph
    survey: Survey | None
    """None for a ready SUMO network, which does not say what was guessed."""
    provenance: dict[str, object]


def load_network(scenario: Scenario) -> Network:
    return convert(map_of(scenario), scenario.network)


def network_for_zone(source: Path, spec: NetworkSpec, zone: Zone) -> Network:
    """The network for people who live all over the zone."""
    return convert(source, spec)


def convert(source: Path, spec: NetworkSpec) -> Network:
    """Convert a map file, unless the cache holds the result."""
    options = None if spec.sumo else _netconvert_options(spec)
    digest = file_sha256(source)
    key = cache_key(_CACHE_VERSION, version("eclipse-sumo"), digest, options)
    net_file = cache_folder("networks") / f"{key}.net.xml.gz"
    graph_file = cache_folder("networks") / f"{key}.npz"
    survey_file = cache_folder("networks") / f"{key}.json"

    with lacking(net_file, graph_file, *[survey_file] * (not spec.sumo)) as is_lacking:
        if is_lacking:
            log.info("Preparing the road network of %s", source.name)
            with scratch_folder() as scratch:
                plain = scratch / "map.net.xml"
                if options is None:
                    unpack_xml(source, "net", plain)
                else:
                    _netconvert(source, options, plain)
                    with writing(survey_file) as partial:
                        survey_map(plain.with_name("map.osm")).save(partial)
                graph = read_graph(plain, source)
                with writing(net_file) as partial:
                    partial.write_bytes(gzip.compress(plain.read_bytes(), compresslevel=4, mtime=0))
            with writing(graph_file) as partial:
                graph.save(partial)

    provenance = provenance_of(source, digest, spec) | {"netconvert": options}
    survey = None if spec.sumo else Survey.load(survey_file)
    return Network(net_file, RoadGraph.load(graph_file), survey, provenance)


def provenance_of(source: Path, digest: str, spec: NetworkSpec) -> dict[str, object]:
    named = spec.model_dump(include={"place", "bbox", "url"}, exclude_none=True)
    return {"file": source.name, "sha256": digest, **named}


def _netconvert_options(spec: NetworkSpec) -> list[str]:
    # Detached parts stay in: dropping them would move an island's people to the mainland.
    return [
        "--geometry.remove",
        "--ramps.guess",
        "--junctions.join",
        "--tls.guess-signals",
        "--tls.discard-simple",
        "--tls.join",
        f"--tls.default-type={spec.signals}",
        "--keep-edges.by-vclass=passenger",
        "--output.street-names",
        "--output.original-names",
        *(["--lefthand"] if spec.lefthand else []),
    ]


def _netconvert(source: Path, options: list[str], target: Path) -> None:
    unpack_osm(source, target.with_name("map.osm"))
    arguments = ["--osm-files=map.osm", f"--output-file={target.name}", "--no-warnings", *options]
    try:
        run_program("netconvert", arguments, target.parent)
    except SumoError as error:
        if "No nodes loaded" in str(error) or "No edges loaded" in str(error):
            raise InputError(f"{source}: the map has no roads for cars.") from error
        if "Error:" in str(error):
            raise InputError(f"{source}: the map cannot be converted: {error}") from error
        raise
    target.write_bytes(without_header(target.read_bytes()))
