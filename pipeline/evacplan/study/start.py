"""`init`: a commented scenario for a map and a zone."""

import json
import os
import re
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import shapely

from evacplan.disk import scratch_folder, writing
from evacplan.errors import InputError
from evacplan.limits import MAX_VEHICLES
from evacplan.network.areas import outline
from evacplan.network.convert import Network, convert
from evacplan.network.features import Feature, download_features, read_features
from evacplan.network.graph import RoadGraph
from evacplan.network.mapfile import unpack_osm
from evacplan.network.snap import Snapper
from evacplan.network.source import find_map
from evacplan.network.survey import survey_map
from evacplan.progress import log
from evacplan.results.result import write_json
from evacplan.scenario.faults import validate
from evacplan.scenario.files.entries import Reader
from evacplan.scenario.files.polygons import shape_keys
from evacplan.scenario.files.sheet import FileSpec
from evacplan.scenario.schema import NetworkSpec, Scenario, Zone
from evacplan.study.proposals import SEARCH_M, Neighbourhood, Proposer
from evacplan.study.scenarios import load_scenario
from evacplan.wording import counted

_PEOPLE_PER_VEHICLE = 2


@dataclass(frozen=True)
class Request:
    population: int
    map_file: Path | None
    place: str | None
    bbox: str | None
    zone_file: Path | None
    circle: str | None
    shelter_file: Path | None
    on_foot: bool = False


def start(request: Request, path: Path | None) -> tuple[Path, str]:
    """Write the scenario and the files that it reads. Returns its path, and what it holds."""
    spec, zone = _network_spec(request), _zone(request)
    title = request.place or (
        request.map_file.name.partition(".")[0] if request.map_file else "town"
    )
    path = path or Path(re.sub(r"\W+", "-", title.partition(",")[0]).strip("-").lower() + ".toml")
    areas_file, homes_file = (
        path.with_name(f"{path.stem}-{x}") for x in ("areas.geojson", "homes.csv")
    )
    _require(request, [path, areas_file, homes_file])

    source = find_map(spec, Path("init"))
    network, features = _open_map(source, spec)
    graph, area = network.graph, outline(network.graph, zone)
    if area and not request.map_file:
        inner, outer = (_in_degrees(graph, shape) for shape in (area, area.buffer(SEARCH_M)))
        features = download_features(inner, outer, spec.timeout_s)
    proposer = Proposer(Snapper(graph, Scenario.model_construct(network=spec)), area, features)
    if not len(proposer.streets.edge):
        raise InputError(_no_streets(graph, zone))
    each = 1 if request.on_foot else _PEOPLE_PER_VEHICLE
    parts = proposer.neighbourhoods(request.population, each)
    exits = [] if request.on_foot else proposer.exits()
    shelters = [] if request.shelter_file or request.on_foot else proposer.shelters()
    if not (exits or shelters or request.shelter_file or request.on_foot):
        raise InputError(
            "No road of the map leads out of the zone. Use a map that reaches further, a smaller "
            "zone, or name shelters inside it with --shelters."
        )

    text = _template().render(
        title=title,
        on_foot=request.on_foot,
        spec=spec,
        map_file=_relative(source, path) if request.map_file else None,
        keeps_left=bool(graph.keeps_left),
        side=network.survey.side if network.survey else None,
        zone=zone,
        zone_file=request.zone_file and _relative(request.zone_file, path),
        shelter_file=request.shelter_file and _relative(request.shelter_file, path),
        areas_file=areas_file.name,
        homes_file=homes_file.name if proposer.homes else None,
        population=request.population,
        people_per_vehicle=_PEOPLE_PER_VEHICLE,
        parts=parts,
        exits=exits,
        shelters=shelters,
        lonlat=graph.to_lonlat,
    )
    _write_areas(graph, parts, areas_file)
    if proposer.homes:
        xy, floor_m2 = proposer.homes
        homes = pd.DataFrame(graph.unproject(xy).round(6), columns=["lon", "lat"])
        with writing(homes_file) as partial:
            homes.assign(weight=np.ceil(floor_m2).astype(int)).to_csv(partial, index=False)
    with writing(path) as partial:
        partial.write_text(text, encoding="utf-8")
    _warn_unless_it_loads(path)
    basis = f"{len(proposer.homes[0]):,} buildings" if proposer.homes else "the streets"
    ends = f"{counted(len(exits), 'exit')} and {counted(len(shelters), 'shelter')} proposed"
    ends = "they walk out of the zone, or to any shelter inside it" if request.on_foot else ends
    return path, (
        f"Wrote {path}: {counted(request.population, 'person', 'people')} in "
        f"{counted(len(parts), 'neighbourhood')}, spread over {basis}; {ends}.\n"
        "Each guess in it is marked ESTIMATE. Replace those that you know better."
    )


def _numbers(option: str, text: str, form: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != len(form.split(",")):
        raise InputError(f'{option} "{text}": write {form}, with points for decimals.')
    return numbers


def _network_spec(request: Request) -> NetworkSpec:
    if [request.map_file, request.place, request.bbox].count(None) != 2:
        raise InputError("Give exactly one of --map, --place and --bbox.")
    if request.bbox is not None:
        return validate(
            NetworkSpec, {"bbox": _numbers("--bbox", request.bbox, "W,S,E,N")}, "--bbox"
        )
    if request.map_file is None:
        return validate(NetworkSpec, {"place": request.place}, "--place")
    key = "sumo" if ".net.xml" in request.map_file.name else "osm"
    return validate(NetworkSpec, {key: str(request.map_file)}, "--map")


def _zone(request: Request) -> Zone:
    if (request.zone_file is None) == (request.circle is None):
        raise InputError("Give the zone to clear: either --zone FILE or --circle LON,LAT,RADIUS_M.")
    if request.circle is not None:
        lon, lat, radius_m = _numbers("--circle", request.circle, "LON,LAT,RADIUS_M")
        return validate(Zone, {"lon": lon, "lat": lat, "radius_m": radius_m}, "--circle")
    area = Reader(Path(), []).shape(FileSpec(file=str(request.zone_file)), None)
    return Zone(**shape_keys(area))


def _require(request: Request, targets: list[Path]) -> None:
    if request.population > (1 if request.on_foot else _PEOPLE_PER_VEHICLE) * MAX_VEHICLES:
        raise InputError(f"--population: a scenario has at most {MAX_VEHICLES:,} cars or walkers.")
    if request.shelter_file and not request.shelter_file.is_file():
        raise InputError(f"--shelters: there is no file {request.shelter_file}.")
    for path in filter(Path.exists, targets):
        raise InputError(
            f"{path} exists, and is left as it is. Delete it, or name another scenario."
        )


def _open_map(source: Path, spec: NetworkSpec) -> tuple[Network, list[Feature]]:
    """The network, built for the side that its traffic seems to keep, and the file's features."""
    if spec.sumo:
        return convert(source, spec), []
    log.info("Reading %s", source.name)
    with scratch_folder() as scratch:
        unpack_osm(source, plain := scratch / "map.osm")
        keeps_left, features = survey_map(plain).side == "left", read_features(plain)
    return convert(source, spec.model_copy(update={"lefthand": keeps_left})), features


def _in_degrees(graph: RoadGraph, area: Any) -> Any:
    return shapely.transform(area, graph.unproject)


def _no_streets(graph: RoadGraph, zone: Zone) -> str:
    (west, south), (east, north) = (
        graph.to_lonlat(f(graph.junction_xy, axis=0)) for f in (np.min, np.max)
    )
    return (
        f"The zone, around lon {zone.lon:g} and lat {zone.lat:g}, holds no street of the map, "
        f"which spans lon {west:.4f} to {east:.4f} and lat {south:.4f} to {north:.4f}. The "
        "longitude comes first, and a radius is in metres."
    )


def _relative(file: Path, scenario: Path) -> str:
    """Relative if the two are likely to move together."""
    file, folder = file.absolute(), scenario.absolute().parent
    is_near = file.is_relative_to(folder.parent) and folder.parent != Path(folder.anchor)
    return Path(os.path.relpath(file, folder) if is_near else file).as_posix()


def _template() -> jinja2.Template:
    texts = jinja2.Environment(
        undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    # A JSON string is a TOML string.
    texts.filters["toml"] = lambda value: json.dumps(value, ensure_ascii=False)
    return texts.from_string(
        files("evacplan").joinpath("data", "start.toml.jinja").read_text("utf-8")
    )


def _write_areas(graph: RoadGraph, parts: list[Neighbourhood], path: Path) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {"name": part.name},
            "geometry": shapely.set_precision(
                _in_degrees(graph, part.area), 1e-6
            ).__geo_interface__,
        }
        for part in parts
    ]
    with writing(path) as partial:
        write_json({"type": "FeatureCollection", "features": features}, partial, indent=None)


def _warn_unless_it_loads(path: Path) -> None:
    """The user's own shelter list may need attention."""
    try:
        load_scenario(path)
    except InputError as error:
        log.warning("Before the scenario can run:\n%s", error)
