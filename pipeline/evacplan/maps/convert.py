"""Converting a map to a SUMO network and a routing graph, cached by content and options."""

import gzip
import xml.etree.ElementTree as ET
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

import numpy as np

from evacplan.errors import InputError, SumoError
from evacplan.maps.map_file import unpack_osm, unpack_xml, without_header
from evacplan.maps.net_file import read_graph
from evacplan.maps.network_cache import (
    cached_files,
    load_graph,
    load_survey,
    save_graph,
    save_survey,
)
from evacplan.maps.osm.access import CAR, Traveller
from evacplan.maps.osm.bans import read_bans
from evacplan.maps.osm.build import amend_network, build_network, netconvert_options
from evacplan.maps.osm.corrections import corrected
from evacplan.maps.osm.cropping import cropped
from evacplan.maps.osm.elements import read_elements
from evacplan.maps.osm.pieces import roads_of
from evacplan.maps.osm.segments import Segments, segments_of
from evacplan.maps.osm.serving import Needs, needed_roads
from evacplan.maps.source import map_of
from evacplan.maps.splits import splits_for
from evacplan.maps.survey import survey_roads
from evacplan.model.graph import RoadGraph
from evacplan.model.network import Network
from evacplan.scenario.schema import NetworkSpec, Road, Scenario
from evacplan.scenario.tables import Extent, Zone
from evacplan.support.cache import cache_folder, cache_key, file_sha256, lacking
from evacplan.support.disk import scratch_folder, writing
from evacplan.support.garbage import uncollected
from evacplan.support.progress import log

POINTS_JOIN = "points_join"
"""In a network's provenance. The runs of the first release, which joined junctions, lack it."""
_CACHE_VERSION = 14
"""Raise this whenever the same map and options would give another cached graph."""


@uncollected()
def load_network(scenario: Scenario) -> Network:
    """The network for a scenario's cars.

    It has the roads that the scenario's people need, and a junction beside each of its points.
    """
    source, spec = map_of(scenario), scenario.network
    network = convert(source, spec, Needs.of(scenario), scenario.roads, str(scenario.path))
    return with_splits(network, splits_for(network.graph, scenario))


def with_splits(network: Network, splits: ET.Element) -> Network:
    """The network with its roads split as netconvert's XML says."""
    if not len(splits):
        return network
    places = [sorted(element.items()) for element in splits.iter()]
    return amended(network, places, lambda target: amend_network(target, [splits], []))


def amended(network: Network, change: object, amend: Callable[[Path], None]) -> Network:
    """The network after `amend` has worked on its plain file. `change` tells it in the cache."""

    def write(target: Path) -> None:
        target.write_bytes(gzip.decompress(network.file.read_bytes()))
        amend(target)
        target.write_bytes(without_header(target.read_bytes()))

    file, graph = _cached(cache_key(network.file.name, change), network.file, write)
    return Network(file, graph, network.survey, network.provenance)


def stored_network(scenario: Scenario) -> Network:
    """The network of a run folder, unchanged, since its plans refer to edges by number."""
    return convert(map_of(scenario), scenario.network)


def network_for_zone(source: Path, spec: NetworkSpec, zone: Zone, margin_m: float) -> Network:
    """The network for people who live all over the zone, with the streets this far around it."""
    return convert(source, spec, Needs(areas=[Extent(**dict(zone))], margin_m=margin_m))


@uncollected()
def convert(
    source: Path,
    spec: NetworkSpec,
    needs: Needs | None = None,
    roads: Sequence[Road] = (),
    where: str = "",
) -> Network:
    """Convert a map file, unless the cache holds the result. `where` is the scenario's path."""
    require_correctable(spec, roads, where)
    digest = file_sha256(source)
    options = None if spec.sumo else netconvert_options(spec)
    provenance = provenance_of(source, digest, spec) | {"netconvert": options}
    key = cache_key(_CACHE_VERSION, version("eclipse-sumo"), digest, options)
    if spec.sumo:
        file, graph = _cached(key, source, lambda target: unpack_xml(source, "net", target))
        return Network(file, graph, None, provenance)

    # Most changes of a scenario leave its roads as they are, and so find their network.
    pointer = cache_folder("networks") / f"{cache_key(key, needs, roads)}.txt"
    with lacking(pointer) as is_lacking:
        if is_lacking or not all(map(Path.exists, cached_files(pointer.read_text("utf-8")))):
            log.info("Preparing the road network of %s", source.name)
            segments = read_segments(source, CAR, needs or Needs(), roads, where)
            with writing(pointer) as partial:
                partial.write_text(_convert_roads(segments, source, spec, key, roads), "utf-8")
    net_file, graph_file, survey_file = cached_files(pointer.read_text("utf-8"))
    return Network(net_file, load_graph(graph_file), load_survey(survey_file), provenance)


def require_correctable(spec: NetworkSpec, roads: Sequence[Road], where: str) -> None:
    """Refuse `[[roads]]` together with a ready SUMO network."""
    if spec.sumo and roads:
        raise InputError(
            f"{where}: [[roads]] cannot change a ready SUMO network. Edit that in netedit, or "
            "give the map as network.osm."
        )


def read_segments(
    source: Path, who: Traveller, needs: Needs, roads: Sequence[Road], where: str
) -> Segments:
    """The road segments of an OSM file that `who` may use, after the scenario's corrections."""
    named = {int(way) for road in roads for way in np.atleast_1d(road.way or [])}
    segments = all_segments(source, who, named)
    if segments and len((segments := corrected(segments, roads, where)).table):
        segments = needed_roads(cropped(segments, needs) if who is CAR else segments, needs)
    if not segments or not len(segments.table):
        lacking = "roads for cars" if who is CAR else "streets or paths for walkers"
        raise InputError(f"{source}: the map has no {lacking}.")
    return segments


def all_segments(source: Path, who: Traveller, named: set[int]) -> Segments | None:
    """Every road of an OSM file, open or not, and the `named` ways."""
    with scratch_folder() as scratch:
        unpack_osm(source, scratch / "map.osm")
        return segments_of(read_elements(scratch / "map.osm", source), who, named)


def provenance_of(source: Path, digest: str, spec: NetworkSpec) -> dict[str, object]:
    """What a run records of its map: the file, its hash and where it came from."""
    named = spec.model_dump(include={"place", "bbox", "url"}, exclude_none=True)
    return {"file": source.name, "sha256": digest, **named, POINTS_JOIN: "road"}


def _convert_roads(
    segments: Segments, source: Path, spec: NetworkSpec, map_key: str, corrections: Sequence[Road]
) -> str:
    """Build the network of these segments into the cache, and return its key."""
    roads = roads_of(segments, keeps_left=spec.lefthand)
    xy = roads.segments.xy
    drawn = [(p.id, p.tags, p.caveats, xy[p.nodes].tobytes()) for p in roads.pieces]
    key = cache_key(map_key, corrections, drawn)

    def build(target: Path) -> None:
        try:
            unread = build_network(roads, read_bans(roads), spec, target)
        except SumoError as error:
            if "Error:" not in str(error):
                raise
            raise InputError(f"{source}: the map cannot be converted: {error}") from error
        target.write_bytes(without_header(target.read_bytes()))
        save_survey(survey_roads(roads, len(unread)), cached_files(key)[2])

    _cached(key, source, build, cached_files(key)[2])
    return key


def _cached(
    key: str, source: Path, write: Callable[[Path], None], *others: Path
) -> tuple[Path, RoadGraph]:
    """A network's file and graph from the cache.

    If the cache lacks either, or any of `others`, `write` makes the plain network and the `others`.
    """
    net_file, graph_file, _ = cached_files(key)
    with lacking(net_file, graph_file, *others) as is_lacking:
        if is_lacking:
            with scratch_folder() as scratch:
                write(plain := scratch / "map.net.xml")
                with ThreadPoolExecutor(1) as pool:
                    packed = pool.submit(gzip.compress, plain.read_bytes(), 4, mtime=0)
                    graph = read_graph(plain, source)
                with writing(net_file) as partial:
                    partial.write_bytes(packed.result())
            save_graph(graph, graph_file)
    return net_file, load_graph(graph_file)
