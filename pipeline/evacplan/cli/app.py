"""The `evacplan` command. Heavy packages are imported late, so help and refusals come at once."""

import io
import os
import shlex
import signal
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from evacplan.cli import briefings, reruns, studies
from evacplan.cli.arguments import (
    Command,
    Debug,
    Engine,
    MethodName,
    Resume,
    ScenarioFile,
    Seed,
    Settings,
    SimpleOrders,
    TimeLimit,
    load,
)
from evacplan.cli.output import print_results, print_table, showing_progress
from evacplan.errors import EvacuationError
from evacplan.methods import name_for
from evacplan.support.cache import house_libraries
from evacplan.support.wording import counted
from evacplan.workflows.scenarios import demo_scenario

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
command = app.command(cls=Command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"evacplan {version('evacplan')}, SUMO {version('eclipse-sumo')}")
        raise typer.Exit


def _matched(place: str | None) -> list[str]:
    """Return a line that says what the geocoder took the place for, if there is a place."""
    from evacplan.maps.overpass import matched_place

    found = matched_place(place) if place else None
    return [f"Place: {found.name}."] if found else []


@app.callback()
def _root(
    debug: Debug = False,
    _: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan who goes to which shelter, when and by which road, and prove it in SUMO."""


@command
def demo(
    method: MethodName = None,
    out: Annotated[Path, Option(metavar="DIR", help="The run folder.")] = Path("runs/demo"),
    everyone: Annotated[
        bool, Option("--everyone", help="With walkers, buses and a care home beside the cars.")
    ] = False,
    debug: Debug = False,
) -> None:
    """Plan a small evacuation in Berlin. Needs no download."""
    with showing_progress():
        from evacplan.workflows.run import run

        result = run(demo_scenario(method, everyone=everyone), method, out)
    print_results([result], out)


@command
def init(
    population: Annotated[
        int | None, Option(metavar="N", min=1, help="The people in the zone.")
    ] = None,
    population_file: Annotated[
        Path | None, Option(metavar="FILE", help="Or where they live: census blocks, or a raster.")
    ] = None,
    population_column: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of that file with the people.")
    ] = None,
    scenario: Annotated[
        Path | None, Argument(metavar="[SCENARIO]", help="The file to write.  [default: NAME.toml]")
    ] = None,
    map_file: Annotated[
        Path | None,
        Option("--map", "--osm", metavar="FILE", help="An OSM extract or SUMO network."),
    ] = None,
    place: Annotated[str | None, Option(metavar="NAME", help="Or a place to download.")] = None,
    bbox: Annotated[str | None, Option(metavar="W,S,E,N", help="Or a box to download.")] = None,
    zone: Annotated[
        Path | None, Option(metavar="FILE", help="The zone to clear, as a polygon from a GIS.")
    ] = None,
    zone_name: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of that file with the zones' ids.")
    ] = None,
    zone_where: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="Clear only these of its zones. May be repeated."),
    ] = None,
    zone_layer: Annotated[
        str | None, Option(metavar="NAME", help="Its layer, if it has several.")
    ] = None,
    zone_crs: Annotated[
        str | None, Option(metavar="EPSG:N", help="Its coordinate system, if it states none.")
    ] = None,
    circle: Annotated[
        str | None, Option(metavar="LON,LAT,RADIUS_M", help="Or the zone as a circle.")
    ] = None,
    shelters: Annotated[
        Path | None, Option(metavar="FILE", help="Your own shelter list, instead of proposals.")
    ] = None,
    on_foot: Annotated[bool, Option("--on-foot", help="People walk, and do not drive.")] = False,
    everyone: Annotated[
        bool, Option("--everyone", help="Plan for those with no car too, and for care homes.")
    ] = False,
    debug: Debug = False,
) -> None:
    """Write a commented scenario for a map and a zone, with proposed exits and shelters."""
    with showing_progress():
        from evacplan.workflows.init.scenario import Request, start

        request = Request(
            population,
            map_file,
            place,
            bbox,
            zone,
            circle,
            shelters,
            on_foot,
            everyone=everyone,
            zone_crs=zone_crs,
            zone_layer=zone_layer,
            zone_name=zone_name,
            zone_where=tuple(zone_where or ()),
            population_file=population_file,
            population_column=population_column,
        )
        path, summary = start(request, scenario)
    print(*_matched(place), summary, f"Next: evacplan check {shlex.quote(str(path))}", sep="\n")


@command
def run(
    scenario: ScenarioFile,
    method: MethodName = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run folder.  [default: runs/SCENARIO/METHOD]")
    ] = None,
    seed: Seed = 1,
    engine: Engine = None,
    time_limit: TimeLimit = None,
    simple_orders: SimpleOrders = False,
    settings: Settings = None,
    resume: Resume = False,
    debug: Debug = False,
) -> None:
    """Plan an evacuation, replay it in SUMO and write a run folder."""
    loaded = load(scenario, settings, engine, simple_orders)
    with showing_progress():
        from evacplan.workflows.run import run

        out = out or Path("runs", scenario.stem, name_for(loaded, method))
        result = run(loaded, method, out, seed, time_limit_s=time_limit, resume=resume)
    print_results([result], out)


@command
def pick(
    run_dir: Annotated[Path, Argument(metavar="RUN_DIR", help="A run folder of multimodal.")],
    plan: Annotated[
        str,
        Argument(metavar="PLAN", help="Its number, or fastest, safest, fewest-shelters, balanced."),
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The new run folder.  [default: RUN_DIR-PLAN]")
    ] = None,
    debug: Debug = False,
) -> None:
    """Replay another plan of a run's front, without searching again."""
    with showing_progress():
        from evacplan.workflows.pick import pick

        result = pick(run_dir, plan, out)
    print_results([result], Path(result.folder or ""))


@command
def check(
    scenario: ScenarioFile,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The map.  [default: runs/SCENARIO-check.html]")
    ] = None,
    settings: Settings = None,
    debug: Debug = False,
) -> None:
    """Validate a scenario, describe it and draw where each point landed, without planning."""
    loaded = load(scenario, settings)
    with showing_progress():
        from evacplan.workflows.check import check

        out = out or Path("runs", f"{scenario.stem}-check.html")
        description = check(loaded, out)
    print(loaded.title, *_matched(loaded.network.place), *description.summary, sep="\n")
    print_table(description.origins)
    print_table(description.shelters)
    print(f"Where each point landed: {out}", flush=True)
    if description.shortfall:
        raise EvacuationError(description.shortfall)
    who = loaded.unit + ", walker" * (loaded.walkers > 0) + " and bus rider" * (loaded.riders > 0)
    if description.no_road_out:
        shut_in = counted(description.no_road_out, loaded.unit)
        print(f"The scenario is valid, but there is no road out for about {shut_in}.")
    else:
        print(f"The scenario is valid, and every {who} can reach a shelter with room.")


@command
def report(
    run_dir: Annotated[
        Path, Argument(metavar="RUN_DIR", help="A run folder, a comparison or a plan.")
    ],
    debug: Debug = False,
) -> None:
    """Draw the report again, from the figures in the folder."""
    from evacplan.workflows.compare import redraw

    print(redraw(run_dir))


@command
def play(
    run_dir: Annotated[Path, Argument(metavar="RUN_DIR", help="A run folder.")],
    debug: Debug = False,
) -> None:
    """Open a plan in sumo-gui."""
    from evacplan.store.run_folder import require_run_folder
    from evacplan.sumo.view import play

    require_run_folder(run_dir)
    play(run_dir)


@command
def serve(
    folder: Annotated[
        Path, Argument(metavar="[FOLDER]", help="Where its scenarios, maps and runs are kept.")
    ] = Path("plans"),
    port: Annotated[
        int | None, Option(metavar="N", min=0, max=65535, help="[default: 8765, or any free one]")
    ] = None,
    browser: Annotated[bool, Option(help="Open the page in a browser.")] = True,
    debug: Debug = False,
) -> None:
    """Plan in a browser: draw a zone on the map, and get a clearance time and a briefing."""
    from evacplan.web.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        print(f"Open that address. All is saved in {folder}. Ctrl-C stops.", file=sys.stderr)

    serve(folder, port, announce, opens_browser=browser)


for function in (
    *(briefings.plan, briefings.egress, reruns.confirm, reruns.replan),
    *(studies.compare, studies.stress, studies.study),
):
    command(function)


def main() -> None:
    """Run the `evacplan` command as a program, and end tidily on a signal."""
    # Leave by an exception, as on Ctrl-C, so that SUMO is stopped and partial files are removed.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    house_libraries()
    try:
        app(prog_name="evacplan")
    except SystemExit as ending:
        # All is tidied up by now, and an interrupted HiGHS may take minutes to notice.
        if (solver := sys.modules.get("evacplan.support.solver")) and solver.is_solving():
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 1)
        raise
