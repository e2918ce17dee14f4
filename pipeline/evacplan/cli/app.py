"""The `evacplan` command. Heavy packages are imported late, so help and refusals come at once."""

import io
import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from evacplan.cli.output import print_results, print_table, showing_progress
from evacplan.errors import EvacplanError
from evacplan.methods import DEFAULT, NAMES
from evacplan.scenario.load import parse_setting
from evacplan.scenario.schema import Scenario
from evacplan.study.scenarios import demo_scenario, load_scenario

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

ScenarioFile = Annotated[Path, Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
Seed = Annotated[int, Option(metavar="N", help="Fixes the demand, the plan and the replay.")]
Engine = Annotated[str | None, Option(metavar="micro|meso", help="The engine of the replay.")]
TimeLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="Stop planning after this long, and replay the plan so far."),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Replace a value of the scenario. Repeatable."),
]
Debug = Annotated[bool, Option("--debug", help="Show a traceback on failure.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"evacplan {version('evacplan')}, SUMO {version('eclipse-sumo')}")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    debug: Debug = False,
    _: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan who goes to which shelter, when and by which road, and prove it in SUMO."""
    context.obj = debug


@app.command()
def demo(
    context: typer.Context,
    out: Annotated[Path, Option(metavar="DIR", help="The run folder.")] = Path("runs/demo"),
    debug: Debug = False,
) -> None:
    """Plan a small evacuation in Berlin. Needs no download."""
    with _exit_codes(context, debug):
        with showing_progress():
            from evacplan.study.run import run

            result = run(demo_scenario(), DEFAULT, out)
        print_results([result])


@app.command()
def run(
    context: typer.Context,
    scenario: ScenarioFile,
    method: Annotated[str, Option(metavar="NAME", help=f"{', '.join(NAMES)}.")] = DEFAULT,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run folder.  [default: runs/SCENARIO/METHOD]")
    ] = None,
    seed: Seed = 1,
    engine: Engine = None,
    time_limit: TimeLimit = None,
    settings: Settings = None,
    debug: Debug = False,
) -> None:
    """Plan an evacuation, replay it in SUMO and write a run folder."""
    with _exit_codes(context, debug):
        loaded = _load(scenario, settings, engine)
        with showing_progress():
            from evacplan.study.run import run

            out = out or Path("runs", scenario.stem, method)
            result = run(loaded, method, out, seed, time_limit_s=time_limit)
        print_results([result])


@app.command()
def compare(
    context: typer.Context,
    scenario: ScenarioFile,
    methods: Annotated[str, Option(metavar="A,B,...", help="The methods.")] = ",".join(NAMES),
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Gets one run folder a method.  [default: runs/SCENARIO]"),
    ] = None,
    seed: Seed = 1,
    engine: Engine = None,
    time_limit: TimeLimit = None,
    settings: Settings = None,
    debug: Debug = False,
) -> None:
    """Run several methods on one scenario, and print them side by side."""
    with _exit_codes(context, debug):
        loaded = _load(scenario, settings, engine)
        with showing_progress():
            from evacplan.study.compare import compare

            names = methods.replace(",", " ").split()
            results = compare(loaded, names, out or Path("runs", scenario.stem), seed, time_limit)
        print_results(results)


@app.command()
def check(
    context: typer.Context, scenario: ScenarioFile, settings: Settings = None, debug: Debug = False
) -> None:
    """Validate a scenario against its map and describe it, without planning."""
    with _exit_codes(context, debug):
        loaded = _load(scenario, settings, None)
        with showing_progress():
            from evacplan.study.check import describe
            from evacplan.study.run import prepare

            description = describe(prepare(loaded, seed=1))
        print(loaded.title, *description.summary, sep="\n")
        for header, *rows in (description.origins, description.shelters):
            print_table(header, rows)
        print("The scenario is valid, and every vehicle can reach a shelter with room.")


@app.command()
def play(
    context: typer.Context,
    run_dir: Annotated[Path, Argument(metavar="RUN_DIR", help="A run folder.")],
    debug: Debug = False,
) -> None:
    """Open a plan in sumo-gui."""
    with _exit_codes(context, debug):
        from evacplan.results.folder import require_run_folder
        from evacplan.simulation.view import play

        require_run_folder(run_dir)
        play(run_dir)


def _load(path: Path, settings: list[str] | None, engine: str | None) -> Scenario:
    overrides = dict(map(parse_setting, settings or []))
    if engine is not None:
        overrides["simulation.engine"] = engine
    return load_scenario(path, overrides=overrides)


@contextmanager
def _exit_codes(context: typer.Context, debug: bool) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        raise typer.Exit(130) from None
    except Exception as error:
        if debug or context.obj:
            traceback.print_exc()
        known = isinstance(error, EvacplanError | OSError)
        message = (
            error if known else f"{error!r}. This is a fault in evacplan; --debug shows where."
        )
        print(f"Error: {message}", file=sys.stderr)
        raise typer.Exit(error.exit_code if isinstance(error, EvacplanError) else 1) from None


def main() -> None:
    # Leave by an exception, as on Ctrl-C, so that SUMO is stopped and partial files are removed.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="evacplan")
