"""The arguments that several commands share, and how failures become exit codes."""

import sys
import traceback
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperCommand

from evacplan.errors import EvacplanError, explained
from evacplan.methods import NAMES
from evacplan.scenario.load import parse_setting
from evacplan.scenario.schema import Scenario
from evacplan.workflows.scenarios import load_scenario

ScenarioFile = Annotated[Path, Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
MethodName = Annotated[
    str | None,
    Option(
        "--method",
        metavar="NAME",
        help=f"{', '.join(NAMES)}.  "
        "[default: joint; on foot system-optimum; by bus multimodal, if it can]",
    ),
]
Seed = Annotated[int, Option(metavar="N", help="Fixes the demand, the plan and the replay.")]
Engine = Annotated[
    str | None, Option(metavar="micro|meso|queue|auto", help="What gives the figures.")
]
TimeLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="Stop planning after this long, and replay the plan so far."),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Replace a value of the scenario. Repeatable."),
]
SimpleOrders = Annotated[
    bool, Option("--simple-orders", help="One shelter and route a zone, and what that costs.")
]
Resume = Annotated[bool, Option("--resume", help="Go on from where an earlier try stopped.")]
Debug = Annotated[bool, Option("--debug", help="Show a traceback on failure.")]


def load(
    path: Path, settings: list[str] | None, engine: str | None = None, simple_orders: bool = False
) -> Scenario:
    """Load a scenario, with the values of --set, --engine and --simple-orders over its own."""
    overrides = dict(map(parse_setting, settings or []))
    if engine is not None:
        overrides["simulation.engine"] = engine
    if simple_orders:
        overrides["orders.simple"] = True
    return load_scenario(path, overrides=overrides)


class Command(TyperCommand):
    """A command that turns any failure into a message and an exit code.

    Its function must take `debug: Debug`, which adds the traceback.
    """

    # The context is click's or Typer's own, depending on the version of Typer.
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt as error:
            print("Interrupted.", *getattr(error, "__notes__", []), file=sys.stderr)
            raise typer.Exit(130) from None
        except Exception as error:
            if ctx.params["debug"] or ctx.parent.params["debug"]:
                traceback.print_exc()
            is_known = isinstance(error, EvacplanError | OSError)
            message = explained(error) + " --debug shows where." * (not is_known)
            notes = getattr(error, "__notes__", [])
            print(f"Error: {message}", *notes, sep="\n", file=sys.stderr)
            raise typer.Exit(error.exit_code if isinstance(error, EvacplanError) else 1) from None
