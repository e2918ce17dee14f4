"""Writing a commented first scenario for a map and a zone."""

import json
import os
import re
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import shapely

from evacplan.build.exits import WaysOut
from evacplan.build.snapping import Snapper
from evacplan.errors import InputError
from evacplan.maps.convert import network_for_zone
from evacplan.maps.features import Feature, download_features, read_features
from evacplan.maps.map_file import unpack_osm
from evacplan.maps.source import find_map
from evacplan.model.areas import outline, polygon_xy
from evacplan.model.graph import RoadGraph
from evacplan.model.network import Network
from evacplan.scenario.faults import validate
from evacplan.scenario.files.polygons import shape_keys
from evacplan.scenario.files.sheet import FileSpec
from evacplan.scenario.schema import NetworkSpec, Scenario
from evacplan.scenario.tables import Zone
from evacplan.store.result_files import write_csv, write_json
from evacplan.support.disk import scratch_folder, writing
from evacplan.support.limits import MAX_VEHICLES
from evacplan.support.progress import log, recording_warnings
from evacplan.support.wording import counted, listed
from evacplan.workflows.init.carless import propose_carless
from evacplan.workflows.init.census import read_census
from evacplan.workflows.init.exits import PassedOver, Reason, Selection, propose_exits
from evacplan.workflows.init.proposals import SEARCH_M, Neighbourhood, Proposer
from evacplan.workflows.init.zone_file import ZoneFile, read_zones
from evacplan.workflows.scenarios import load_scenario

_PEOPLE_PER_HOUSEHOLD, _CARS_PER_HOUSEHOLD = 2.4, 1.7
_PEOPLE_PER_VEHICLE = _PEOPLE_PER_HOUSEHOLD / _CARS_PER_HOUSEHOLD


@dataclass(frozen=True)
class Request:
    """The options of `evacplan init`."""

    population: int | None
    map_file: Path | None
    place: str | None
    bbox: str | None
    zone_file: Path | None
    circle: str | None
    shelter_file: Path | None
    on_foot: bool = False
    everyone: bool = False
    zone_crs: str | None = None
    zone_layer: str | None = None
    zone_name: str | None = None
    """The column that holds the zones' ids."""
    zone_where: tuple[str, ...] = ()
    """Each is COLUMN=VALUE."""
    population_file: Path | None = None
    population_column: str | None = None


def start(request: Request, path: Path | None) -> tuple[Path, str]:
    """Write the scenario and the files that it reads. Returns its path, and what it holds."""
    spec, zone_spec = _network_spec(request), zone_spec_of(request)
    own = read_zones(zone_spec, request.zone_name) if zone_spec else None
    zone = Zone(**shape_keys(own.whole)) if own else _circle(str(request.circle))
    title = request.place or (
        request.map_file.name.partition(".")[0] if request.map_file else "town"
    )
    path = path or Path(re.sub(r"\W+", "-", title.partition(",")[0]).strip("-").lower() + ".toml")
    areas_file = path.with_name(f"{path.stem}-areas.geojson")
    homes_file = path.with_name(f"{path.stem}-homes.csv")
    stops_file = path.with_name(f"{path.stem}-stops.csv")
    _require(request, [path, areas_file, homes_file, *[stops_file] * request.everyone])

    source = find_map(spec, Path("init"))
    network = _open_map(source, spec, zone)
    graph, area = network.graph, outline(network.graph, zone)
    with recording_warnings() as unread:
        features = _features(source, spec, graph, area)
    proposer = Proposer(Snapper(graph, Scenario.model_construct(network=spec)), area, features)
    if not len(proposer.streets.edge):
        raise InputError(_no_streets(graph, zone))
    population, census = request.population or 0, None
    if request.population_file:
        census = read_census(request.population_file, request.population_column, graph, area)
        population = population or census.people
        proposer = replace(proposer, residents=(census.xy, census.counts))
        _require_few(population, on_foot=request.on_foot)
    parts, remarks = _origins(population, proposer, own)
    remarks += census.remarks if census else []
    exits, shelters = _destinations(request, proposer, WaysOut(network, area))
    passed_over = _by_reason([*exits.passed_over, *shelters.passed_over])

    carless = propose_carless(proposer, population, shelters.chosen or exits.chosen)
    text = _template().render(
        title=title,
        on_foot=request.on_foot,
        spec=spec,
        map_file=_relative(source, path) if request.map_file else None,
        keeps_left=bool(graph.keeps_left),
        side=network.survey.side if network.survey else None,
        zone=zone,
        zone_keys=zone_spec
        and zone_spec.model_dump(exclude_defaults=True)
        | {"file": _relative(Path(zone_spec.file), path)},
        remarks=remarks,
        shelter_file=request.shelter_file and _relative(request.shelter_file, path),
        areas_file=areas_file.name,
        homes_file=homes_file.name if proposer.homes else None,
        population=population,
        has_census=bool(census),
        is_counted=not request.population,
        people_per_household=_PEOPLE_PER_HOUSEHOLD,
        cars_per_household=_CARS_PER_HOUSEHOLD,
        parts=parts,
        has_own_zones=bool(own and own.zones),
        exits=exits.chosen,
        shelters=shelters.chosen,
        passed_over=passed_over,
        sites_passed_over=bool(shelters.passed_over),
        features_read=bool(features) and not unread,
        carless=carless,
        stops_file=request.everyone and stops_file.name,
        everyone=request.everyone,
        lonlat=graph.to_lonlat,
    )
    _write_areas(graph, parts, areas_file)
    if proposer.homes:
        xy, weight = proposer.homes
        weight = weight.round(4) if census else np.ceil(weight).astype(int)
        homes = pd.DataFrame(graph.unproject(xy).round(6), columns=["lon", "lat"])
        with writing(homes_file) as partial:
            homes.assign(weight=weight).to_csv(partial, index=False)
    if request.everyone and carless.stops:
        lonlat = graph.unproject(np.array([stop.xy for stop in carless.stops])).round(6)
        stops = pd.DataFrame(lonlat, columns=["lon", "lat"])
        with writing(stops_file) as partial:
            write_csv(stops.assign(name=[stop.name for stop in carless.stops]), partial)
    with writing(path) as partial:
        partial.write_text(text, encoding="utf-8")
    _warn_unless_it_loads(path)
    basis = f"{len(proposer.homes[0]):,} buildings" if proposer.homes else "the streets"
    basis = f"the homes of {request.population_file.name}" if request.population_file else basis
    ends = f"{counted(len(exits.chosen), 'exit')} and "
    ends += f"{counted(len(shelters.chosen), 'shelter')} proposed"
    ends = "they walk out of the zone, or to any shelter inside it" if request.on_foot else ends
    kind = "zone" if own and own.zones else "neighbourhood"
    lines = [
        f"Wrote {path}: {counted(population, 'person', 'people')} in "
        f"{counted(len(parts), kind)}, spread over {basis}; {ends}.",
        *remarks,
        *(x.name + f": {x.doubt}." * bool(x.doubt) for x in exits.chosen),
        *_reasons(passed_over),
        *([] if request.on_foot else [carless.summary(is_on=request.everyone)]),
        "Each guess in it is marked ESTIMATE. Replace those that you know better.",
    ]
    return path, "\n".join(lines)


def _origins(
    population: int, proposer: Proposer, own: ZoneFile | None
) -> tuple[list[Neighbourhood], list[str]]:
    """The planner's own zones or else proposed ones, and what there is to say about them."""
    remarks = [*own.remarks] if own else []
    if not (own and own.zones):
        return proposer.neighbourhoods(population), remarks
    zones = {name: polygon_xy(proposer.snapper.graph, area.wkt) for name, area in own.zones.items()}
    parts = proposer.own_zones(zones, population)
    kept = {part.name for part in parts}
    if lost := [name for name in zones if name not in kept]:
        remarks.append(
            f"No street of the map is in or near {listed(lost, 20)}, so nobody is planned for "
            "there. If people live there, use a larger map."
        )
    if empty := [part.name for part in parts if not part.people]:
        remarks.append(f"No people fall to {listed(empty, 20)}. Write in any who live there.")
    return parts, remarks


def _destinations(
    request: Request, proposer: Proposer, ways: WaysOut
) -> tuple[Selection, Selection]:
    """The exits and the shelters."""
    if request.on_foot:
        return Selection(), Selection()
    exits = propose_exits(ways)
    shelters = Selection() if request.shelter_file else proposer.shelters(ways)
    if not (exits.chosen or shelters.chosen or request.shelter_file):
        refusal = (
            "No road of the map leads out of the zone. Use a map that reaches further, a smaller "
            "zone, or name shelters inside it with --shelters."
        )
        passed_over = _by_reason([*exits.passed_over, *shelters.passed_over])
        raise InputError("\n".join([refusal, *_reasons(passed_over)]))
    return exits, shelters


def _by_reason(places: list[PassedOver]) -> dict[Reason, list[PassedOver]]:
    groups = {reason: [x for x in places if x.reason is reason] for reason in Reason}
    return {reason: group for reason, group in groups.items() if group}


def _reasons(passed_over: dict[Reason, list[PassedOver]]) -> list[str]:
    return [
        f"Passed over, because {reason}: {listed(dict.fromkeys(x.name for x in group), 8)}."
        for reason, group in passed_over.items()
    ]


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
        bbox = _numbers("--bbox", request.bbox, "W,S,E,N")
        return validate(NetworkSpec, {"bbox": bbox}, "--bbox")
    if request.map_file is None:
        return validate(NetworkSpec, {"place": request.place}, "--place")
    key = "sumo" if ".net.xml" in request.map_file.name else "osm"
    return validate(NetworkSpec, {key: str(request.map_file)}, "--map")


def zone_spec_of(request: Request) -> FileSpec | None:
    """How to read the zone's file; None for a circle."""
    if (request.zone_file is None) == (request.circle is None):
        raise InputError("Give the zone to clear: either --zone FILE or --circle LON,LAT,RADIUS_M.")
    where: dict[str, list[str]] = {}
    for condition in request.zone_where:
        column, equals, value = condition.partition("=")
        if not (column and equals):
            raise InputError(f'--zone-where "{condition}": write COLUMN=VALUE.')
        where.setdefault(column, []).append(value)
    keys = {"crs": request.zone_crs, "layer": request.zone_layer, "where": where}
    given = {key: value for key, value in keys.items() if value}
    if request.zone_file is not None:
        return validate(FileSpec, {"file": str(request.zone_file), **given}, "--zone")
    for key in [*given, *["name"] * bool(request.zone_name)]:
        raise InputError(f"--zone-{key} describes the file of --zone, and not a --circle.")
    return None


def _circle(text: str) -> Zone:
    lon, lat, radius_m = _numbers("--circle", text, "LON,LAT,RADIUS_M")
    return validate(Zone, {"lon": lon, "lat": lat, "radius_m": radius_m}, "--circle")


def _require_few(population: int, *, on_foot: bool) -> None:
    if population > (1 if on_foot else _PEOPLE_PER_VEHICLE) * MAX_VEHICLES:
        raise InputError(f"--population: a scenario has at most {MAX_VEHICLES:,} cars or walkers.")


def _require(request: Request, targets: list[Path]) -> None:
    if not (request.population or request.population_file):
        raise InputError("Give the people in the zone: --population N, or --population-file FILE.")
    if request.population_column and not request.population_file:
        raise InputError("--population-column names a column of --population-file.")
    _require_few(request.population or 0, on_foot=request.on_foot)
    if request.everyone and request.on_foot:
        raise InputError("Give --everyone, for cars, walkers and buses together, or --on-foot.")
    if request.shelter_file and not request.shelter_file.is_file():
        raise InputError(f"--shelters: there is no file {request.shelter_file}.")
    for path in filter(Path.exists, targets):
        raise InputError(
            f"{path} exists, and is left as it is. Delete it, or name another scenario."
        )


def _open_map(source: Path, spec: NetworkSpec, zone: Zone) -> Network:
    """The network, built for the side that its traffic seems to keep."""
    margin_m = SEARCH_M + spec.max_snap_m
    network = network_for_zone(source, spec, zone, margin_m)
    if network.survey and network.survey.side == "left":
        return network_for_zone(source, spec.model_copy(update={"lefthand": True}), zone, margin_m)
    return network


def _features(source: Path, spec: NetworkSpec, graph: RoadGraph, area: Any) -> list[Feature]:
    """Buildings, sites and place names. Whatever cannot be read gives a warning."""
    if spec.sumo or not area:
        return []
    if not spec.osm:
        inner, outer = (_in_degrees(graph, shape) for shape in (area, area.buffer(SEARCH_M)))
        return download_features(inner, outer, spec.timeout_s)
    log.info("Reading the buildings of %s", source.name)
    with scratch_folder() as scratch:
        unpack_osm(source, plain := scratch / "map.osm")
        return read_features(plain)


def _in_degrees(graph: RoadGraph, area: Any) -> Any:
    return shapely.transform(area, graph.unproject)


def _no_streets(graph: RoadGraph, zone: Zone) -> str:
    west, south = graph.to_lonlat(graph.junction_xy.min(axis=0))
    east, north = graph.to_lonlat(graph.junction_xy.max(axis=0))
    return (
        f"The zone, around lon {zone.lon:g} and lat {zone.lat:g}, holds no street of the map, "
        f"which spans lon {west:.4f} to {east:.4f} and lat {south:.4f} to {north:.4f}. The "
        "longitude comes first, and a radius is in metres."
    )


def _relative(file: Path, scenario: Path) -> str:
    """A file's path as a scenario names it: relative if the two are likely to move together."""
    file, folder = file.absolute(), scenario.absolute().parent
    is_near = file.is_relative_to(folder.parent) and folder.parent != Path(folder.anchor)
    return Path(os.path.relpath(file, folder) if is_near else file).as_posix()


def _template() -> jinja2.Template:
    texts = jinja2.Environment(
        undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    texts.filters["toml"] = _toml
    return texts.from_string(
        files("evacplan").joinpath("data", "start.toml.jinja").read_text("utf-8")
    )


def _toml(value: object) -> str:
    """A value as TOML on one line. JSON's strings, numbers and lists are TOML's too."""
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    keys = (key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _toml(key) for key in value)
    pairs = (f"{key} = {_toml(own)}" for key, own in zip(keys, value.values(), strict=True))
    return f"{{ {', '.join(pairs)} }}"


def _write_areas(graph: RoadGraph, parts: list[Neighbourhood], path: Path) -> None:
    features = []
    for part in parts:
        shape = shapely.set_precision(_in_degrees(graph, part.area), 1e-6).__geo_interface__
        features.append({"type": "Feature", "properties": {"name": part.name}, "geometry": shape})
    with writing(path) as partial:
        write_json({"type": "FeatureCollection", "features": features}, partial, indent=None)


def _warn_unless_it_loads(path: Path) -> None:
    """Warn if the new scenario cannot be loaded: the user's own shelter list may need attention."""
    try:
        load_scenario(path)
    except InputError as error:
        log.warning("Before the scenario can run:\n%s", error)
