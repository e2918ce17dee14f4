"""The commands that start from a stored plan: `confirm` and `replan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from evacplan.cli.arguments import Debug, Engine
from evacplan.cli.briefings import print_briefing
from evacplan.cli.output import print_results, showing_progress
from evacplan.scenario.load import parse_setting
from evacplan.support.wording import counted

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 25


def confirm(
    run_dir: Annotated[
        Path, Argument(metavar="RUN_DIR", help="A run or a plan of the engine queue.")
    ],
    engine: Annotated[
        str | None, Option(metavar="micro|meso", help="SUMO's engine.  [default: by size]")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write.  [default: RUN_DIR-confirmed]")
    ] = None,
    debug: Debug = False,
) -> None:
    """Replay the plan of an estimate in SUMO, without planning again."""
    with showing_progress():
        from evacplan.store.run_folder import beside
        from evacplan.workflows.confirm import confirm
        from evacplan.workflows.plan import confirm_briefing, is_briefing

        out = out or beside(run_dir, "confirmed")
        briefing = confirm_briefing(run_dir, out, engine) if is_briefing(run_dir) else None
        results = [] if briefing else [confirm(run_dir, out, engine)]
    if briefing:
        print_briefing(briefing, out)
    else:
        print_results(results, out)


def replan(
    run_dir: Annotated[
        Path, Argument(metavar="RUN_DIR", help="The run or the plan that is being carried out.")
    ],
    at: Annotated[float, Option(metavar="SECONDS", help="The time now, since the order to leave.")],
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A closure, hazard or capacity. Repeatable."),
    ] = None,
    known: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of who has left each zone and reached each shelter."),
    ] = None,
    engine: Engine = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write.  [default: RUN_DIR-replanned]")
    ] = None,
    debug: Debug = False,
) -> None:
    """Change as few orders as will do, part of the way through, and replay the whole."""
    changes = dict(map(parse_setting, settings or []))
    with showing_progress():
        from evacplan.store.run_folder import beside
        from evacplan.workflows.plan import is_briefing
        from evacplan.workflows.replan import News, replan

        out = out or beside(run_dir, "replanned")
        folder = run_dir / "zonal" if is_briefing(run_dir) else run_dir
        result = replan(folder, News(at, changes, known), out, engine, _print_orders)
    print_results([result], out)


def _print_orders(changes: "pd.DataFrame") -> None:
    print("\nNew orders, not yet replayed:" if len(changes) else "\nNo order needs to change.")
    for row in changes[:_ROWS_SHOWN].fillna({"route": "unnamed roads"}).to_dict("records"):
        instead = f", not {row['old_shelter']}," * (row["shelter"] != row["old_shelter"])
        lost = f" ({row['not_safe']:,} will not get out)" if row["not_safe"] else ""
        print(
            f"{row['zone']}, {counted(row['vehicles'], 'vehicle')} {row['told']}: "
            f"{'leave now for' if row['leave_now'] else 'to'} {row['shelter']}{instead} "
            f"by {row['route']}{lost}"
        )
    if len(rest := changes[_ROWS_SHOWN:]):
        print(f"And {counted(len(rest), 'more order')}, for {rest['vehicles'].sum():,} vehicles.")
    print(flush=True)
